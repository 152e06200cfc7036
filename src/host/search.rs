//! Where extensions and program files are looked for: `AWKLIBPATH`, `AWKPATH` and the system's folders.

use std::env::consts::ARCH;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// What a path finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sought {
    /// Along `AWKLIBPATH`.
    Extensions,
    /// Along `AWKPATH`.
    Programs,
}

/// The folders to search. Whatever is bundled comes between the user's and the system's.
#[derive(Clone, Debug)]
pub struct SearchPath {
    sought: Sought,
    setting: Option<OsString>,
}

impl SearchPath {
    /// A path from the value of its variable. An empty value is the same as none.
    pub fn new(sought: Sought, setting: Option<OsString>) -> SearchPath {
        SearchPath { sought, setting: setting.filter(|setting| !setting.is_empty()) }
    }

    /// What `ENVIRON` shows: the user's setting, or else the default.
    pub fn shown(&self) -> OsString {
        self.setting.clone().unwrap_or_else(|| {
            let folders: Vec<OsString> =
                self.user_folders().into_iter().chain(self.shown_folders()).map(Into::into).collect();
            folders.join(OsStr::new(":"))
        })
    }

    /// The system's folders that exist, and always the one that gawk's own `make install` uses.
    fn shown_folders(&self) -> Vec<PathBuf> {
        let folders = self.system_folders().into_iter().enumerate();
        folders
            .filter(|(index, folder)| *index == 0 || is_folder_of_its_own(folder))
            .map(|(_, folder)| folder)
            .collect()
    }

    /// The file for a name in the user's folders. A name with a slash is a path, and is not searched for.
    pub fn find_in_user_folders(&self, name: &[u8]) -> Option<PathBuf> {
        self.find(name, if name.contains(&b'/') { vec![PathBuf::new()] } else { self.chosen_folders() })
    }

    /// Makefiles add a folder to the default and pass that on. The default then still means what it did.
    fn chosen_folders(&self) -> Vec<PathBuf> {
        let mut folders = self.user_folders();
        if folders.len() > 1 {
            // A default of one folder cannot be told from a user who names that folder.
            let default = self.shown_folders();
            if default.len() > 1 && folders.ends_with(&default) {
                folders.truncate(folders.len() - default.len());
            }
        }
        folders
    }

    /// The file for a name in the folders where distributions and gawk's `make install` put theirs.
    pub fn find_in_system_folders(&self, name: &[u8]) -> Option<PathBuf> {
        self.find(name, if name.contains(&b'/') { vec![] } else { self.system_folders() })
    }

    /// Every place that was searched for a name, for a message. `bundled` names what is built in.
    pub fn places(&self, name: &[u8], bundled: &str) -> String {
        if name.contains(&b'/') {
            return format!("tried it with and without `{}'", self.suffix());
        }
        let shown = |folders: Vec<PathBuf>| folders.into_iter().map(|folder| folder.display().to_string());
        let places: Vec<String> =
            shown(self.chosen_folders()).chain([bundled.into()]).chain(shown(self.system_folders())).collect();
        format!("looked in {}", places.join(", "))
    }

    fn suffix(&self) -> &'static str {
        match self.sought {
            Sought::Extensions => ".so",
            Sought::Programs => ".awk",
        }
    }

    /// Like gawk, tries the bare name in every folder before the name with its suffix.
    fn find(&self, name: &[u8], folders: Vec<PathBuf>) -> Option<PathBuf> {
        [name, &[name, self.suffix().as_bytes()].concat()]
            .into_iter()
            .flat_map(|file| folders.iter().map(move |folder| folder.join(OsStr::from_bytes(file))))
            .find(|path| path.metadata().is_ok_and(|found| !found.is_dir()))
    }

    fn user_folders(&self) -> Vec<PathBuf> {
        let folder = |text: &[u8]| OsStr::from_bytes(if text.is_empty() { b"." } else { text }).into();
        match (&self.setting, self.sought) {
            (Some(setting), _) => setting.as_bytes().split(|&byte| byte == b':').map(folder).collect(),
            (None, Sought::Programs) => vec![".".into()],
            (None, Sought::Extensions) => vec![],
        }
    }

    fn system_folders(&self) -> Vec<PathBuf> {
        match self.sought {
            Sought::Programs => vec!["/usr/local/share/awk".into(), "/usr/share/awk".into()],
            Sought::Extensions => {
                let multiarch = format!("/usr/lib/{ARCH}-linux-gnu");
                let libraries = ["/usr/local/lib", "/usr/local/lib64", &multiarch, "/usr/lib64", "/usr/lib"];
                libraries.iter().map(|library| Path::new(library).join("gawk")).collect()
            }
        }
    }
}

/// Some systems link `lib64` to `lib`, which would show one folder twice.
fn is_folder_of_its_own(folder: &Path) -> bool {
    folder.is_dir() && !folder.parent().is_some_and(Path::is_symlink)
}
