//! The generations of gawk's extension API, and how a user names one.

use std::fmt;

use crate::error::{Error, ErrorKind, Result};

/// A layout of the API table, with the version number that goes in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Api {
    V1_0,
    V1_1,
    /// API 2.0 as gawk 4.2 has it, without namespaces in `sym_lookup` and `sym_update`.
    V2_0Gawk4,
    V2_0,
    V3_0,
    V3_1,
    V3_2,
    V4_0,
    V4_1,
}

/// Each generation with its version number and the gawk release that brought it, oldest first.
const GENERATIONS: [(Api, (i32, i32), &str); 9] = [
    (Api::V1_0, (1, 0), "4.1.0"),
    (Api::V1_1, (1, 1), "4.1"),
    (Api::V2_0Gawk4, (2, 0), "4.2"),
    (Api::V2_0, (2, 0), "5.0"),
    (Api::V3_0, (3, 0), "5.1.0"),
    (Api::V3_1, (3, 1), "5.1"),
    (Api::V3_2, (3, 2), "5.2"),
    (Api::V4_0, (4, 0), "5.3"),
    (Api::V4_1, (4, 1), "5.4"),
];

impl Api {
    /// The generation of `include/gawkapi.h`.
    pub const NEWEST: Api = Api::V4_1;

    pub fn newest_first() -> impl Iterator<Item = Api> {
        GENERATIONS.iter().rev().map(|generation| generation.0)
    }

    /// The major and minor version.
    pub const fn number(self) -> (i32, i32) {
        GENERATIONS[self as usize].1
    }

    /// The newest generation with this number.
    pub fn numbered(number: (i32, i32)) -> Option<Api> {
        Api::newest_first().find(|api| api.number() == number)
    }

    /// Reads `3.2` or `gawk-5.2`.
    fn named(name: &str) -> Option<Api> {
        match name.strip_prefix("gawk-") {
            Some(release) => {
                let is_it = |known: &str| {
                    release.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
                };
                GENERATIONS.iter().find(|generation| is_it(generation.2)).map(|generation| generation.0)
            }
            None => name
                .split_once('.')
                .and_then(|(major, minor)| Api::numbered((major.parse().ok()?, minor.parse().ok()?))),
        }
    }
}

impl fmt::Display for Api {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, (major, minor), release) = GENERATIONS[*self as usize];
        write!(f, "{major}.{minor} (gawk {release})")
    }
}

/// The API versions that the user has named.
#[derive(Clone, Debug, Default)]
pub struct NamedVersions {
    by_extension: Vec<(String, Api)>,
    fallback: Option<Api>,
}

impl NamedVersions {
    /// Takes `VERSION`, for every extension that does not state its own, or `NAME=VERSION`, for one
    /// extension, which is then not probed.
    pub fn add(&mut self, setting: &str) -> Result<()> {
        let (name, version) = setting.rsplit_once('=').map_or((None, setting), |(name, version)| (Some(name), version));
        let api = Api::named(version).ok_or_else(|| {
            let known = "1.0, 1.1, 2.0, 3.0, 3.1, 3.2, 4.0, 4.1, or a release from gawk-4.1 to gawk-5.4";
            Error::new(ErrorKind::Usage, format!("unknown extension API version `{version}': use {known}"))
        })?;
        match name {
            Some(name) => self.by_extension.push((name.into(), api)),
            None => self.fallback = Some(api),
        }
        Ok(())
    }

    pub(super) fn of(&self, extension: &str) -> Option<Api> {
        self.by_extension.iter().rev().find(|(name, _)| stem(name) == stem(extension)).map(|&(_, api)| api)
    }

    pub(super) fn fallback(&self) -> Option<Api> {
        self.fallback
    }
}

/// An extension's name without its folder and suffix.
fn stem(name: &str) -> &str {
    let file = name.rsplit('/').next().unwrap_or(name);
    file.strip_suffix(".so").unwrap_or(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_named_by_number_or_release() {
        let named =
            ["2.0", "gawk-4.2.1", "gawk-5.1.0", "gawk-5.1.1", "gawk-4.1", "3.3", "gawk-5.10", "4"].map(Api::named);
        let known = [Api::V2_0, Api::V2_0Gawk4, Api::V3_0, Api::V3_1, Api::V1_1].map(Some);
        assert_eq!((&named[..5], &named[5..]), (&known[..], &[None; 3][..]));
    }
}
