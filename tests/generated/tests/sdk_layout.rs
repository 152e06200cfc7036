//! `include/gawkapi.h` has the layouts and constants of gawk's own header.

use std::collections::BTreeMap;

use generated_tests::repository_path;

/// Every size, alignment, field offset and constant that bindgen finds in a header, by description.
fn facts(header: &str) -> BTreeMap<String, i64> {
    let source = format!("#include <stdio.h>\n#include <string.h>\n#include <sys/stat.h>\n#include \"{header}\"\n");
    let builder = bindgen::builder().header_contents("wrapper.h", &source).allowlist_file(".*/gawkapi\\.h");
    let bindings = builder.generate_comments(false).formatter(bindgen::Formatter::None).generate().unwrap().to_string();
    let number = |text: &str| text.replace([' ', ']'], "").trim_end_matches("usize").parse::<i64>().ok();
    let fact = |statement: &str| {
        // A layout test reads `["Size of T"][size_of::<T>() - 8usize]`.
        if let Some((_, test)) = statement.split_once("[\"") {
            return Some((test.split_once('"')?.0.to_string(), number(test.rsplit_once('-')?.1)?));
        }
        let constant = statement.rsplit_once("pub const ")?.1;
        Some((constant.split_once(' ')?.0.to_string(), number(constant.rsplit_once('=')?.1)?))
    };
    bindings.split(';').filter_map(fact).collect()
}

#[test]
fn layouts_are_gawks() {
    let ours = facts(repository_path("include/gawkapi.h").to_str().unwrap());
    let mut wanted = facts("/usr/include/gawkapi.h");
    assert!(wanted.len() > 150, "only {} facts were found", wanted.len());

    // API 4 differs from 3.2 by one more flag, which moves every function by a pointer's width.
    if wanted["gawk_api_major_version"] == 3 {
        for (fact, value) in &mut wanted {
            if fact.starts_with("Offset of field: gawk_api::api_") || fact == "Size of gawk_api" {
                *value += 8;
            }
        }
        wanted.extend([("DO_FLAGS_SIZE".into(), 7), ("gawk_do_csv".into(), 6)]);
    }
    for (fact, value) in &mut wanted {
        match fact.to_lowercase().as_str() {
            "gawk_api_major_version" => *value = 4,
            "gawk_api_minor_version" => *value = 1,
            _ => {}
        }
    }
    assert_eq!(ours, wanted);
    assert_eq!((ours["Size of gawk_api"], ours["Offset of field: gawk_api::api_add_ext_func"]), (352, 56));
}
