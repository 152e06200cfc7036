//! Holds the source to the rules of `docs/architecture.md`: the order of the layers, and where `unsafe` lives.

use std::fs;
use std::path::Path;

/// A layer may import those before it.
const LAYERS: [&str; 15] = [
    "error", "guard", "sys", "text", "value", "regex", "io", "syntax", "compile", "vm", "host", "bundled", "embed",
    "capi", "cli",
];

/// Modules that are no layer: the two crate roots, and what exists only for fuzzing and for tests.
const OUTSIDE: [&str; 4] = ["lib", "main", "fuzzing", "testing"];

const MAY_BE_UNSAFE: [&str; 14] = [
    "capi/",
    "cli/sys/",
    "host/",
    "io/scan/",
    "sys/",
    "value/format/tests.rs",
    "value/heap.rs",
    "value/mod.rs",
    "value/scalar.rs",
    "value/string.rs",
    "vm/code.rs",
    "vm/dispatch.rs",
    "vm/fields.rs",
    "vm/registers.rs",
];

/// Each Rust file by its path below `src/`, without its comment lines.
fn sources() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut pending, mut found) = (vec![root.clone()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|suffix| suffix == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code: Vec<_> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
            found.push((path.strip_prefix(&root).unwrap().to_str().unwrap().to_owned(), code.join("\n")));
        }
    }
    assert!(found.len() > LAYERS.len());
    found
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric() && character != '_').filter(|word| !word.is_empty())
}

/// The first name of every path that starts at the crate's root, also within `crate::{a, b::c}`.
fn imports(code: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        match path.strip_prefix('{') {
            Some(group) => {
                names.extend(group.split(';').next().unwrap().split(',').filter_map(|item| words(item).next()))
            }
            None => names.extend(words(path).next()),
        }
    }
    names
}

#[test]
fn no_layer_imports_a_later_one() {
    let rank = |name: &str| LAYERS.iter().position(|&layer| layer == name);
    for (path, code) in sources() {
        let layer = words(&path).next().unwrap();
        if OUTSIDE.contains(&layer) {
            continue;
        }
        let own = rank(layer).unwrap_or_else(|| panic!("src/{path} is in no layer"));
        for name in imports(&code).into_iter().filter(|&name| name != "testing") {
            // Any other name at the root is one of the public API.
            let needed = rank(name).or(rank("embed")).unwrap();
            assert!(needed <= own, "src/{path} imports crate::{name}");
        }
    }
}

#[test]
fn unsafe_code_stays_in_its_places() {
    for (path, code) in sources() {
        let allowed = MAY_BE_UNSAFE.iter().any(|place| path.starts_with(place));
        assert!(allowed || words(&code).all(|word| word != "unsafe"), "src/{path} has unsafe code");
    }
}
