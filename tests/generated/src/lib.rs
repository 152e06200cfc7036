//! Support for the tests that need bindgen or cbindgen. They are a crate of their own so that other
//! builds do not pay for those tools.

use std::path::{Path, PathBuf};

/// The absolute form of a path inside the repository.
pub fn repository_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(relative)
}

/// Fails unless the committed file equals `fresh`. With `REGENERATE` set in the environment, rewrites it.
pub fn assert_up_to_date(relative: &str, fresh: &str) {
    let path = repository_path(relative);
    if std::env::var_os("REGENERATE").is_some() {
        std::fs::write(&path, fresh).expect("the file is writable");
    }
    let committed = std::fs::read_to_string(&path).expect("the file is committed");
    assert!(committed == fresh, "{relative} is stale: run `REGENERATE=1 cargo test -p generated-tests`");
}
