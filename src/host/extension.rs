//! One loaded extension, and what it has registered.

use std::cell::RefCell;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::abi::Table;
use super::library::Library;
use super::probe::Identity;
use super::version::Api;

/// Where an extension's code comes from.
pub enum Origin {
    File(PathBuf),
    Bundled,
    Linked,
}

pub struct Extension {
    /// The name that it was loaded by.
    pub name: String,
    pub origin: Origin,
    pub identity: Identity,
    pub api: Api,
    /// How `api` was arrived at, unless the extension stated it.
    pub api_note: Option<&'static str>,
    pub versions: RefCell<Vec<String>>,
    /// Its functions and hooks, as a label and a description.
    pub contents: RefCell<Vec<(&'static str, String)>>,
    /// Comes before the table, which the library's destructors may still read.
    pub _library: Option<Library>,
    pub table: Arc<Table>,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::File(path) => path.display().fmt(f),
            Origin::Bundled => f.write_str("bundled"),
            Origin::Linked => f.write_str("linked into the program"),
        }
    }
}

/// The report of `--extension-info`.
impl fmt::Display for Extension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = |label: &str, text: &dyn fmt::Display| writeln!(f, "{:<19}{text}", format!("{label}:"));
        line("name", &self.name)?;
        line("file", &self.origin)?;
        line("API version", &format!("{}{}", self.api, self.api_note.unwrap_or_default()))?;
        self.versions.borrow().iter().try_for_each(|version| line("version", version))?;
        self.contents.borrow().iter().try_for_each(|(label, text)| line(label, text))
    }
}
