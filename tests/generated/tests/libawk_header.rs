//! `include/awk.h` is what cbindgen makes of `src/capi/`.

use generated_tests::{assert_up_to_date, repository_path};

#[test]
fn the_header_is_up_to_date() {
    let config = cbindgen::Config::from_file(repository_path("src/capi/cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(repository_path("src/capi/mod.rs"));
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    assert_up_to_date("include/awk.h", &String::from_utf8(header).unwrap());
}
