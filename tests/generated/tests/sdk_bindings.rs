//! `awk_ext::sys` is what bindgen makes of `include/gawkapi.h`.

use generated_tests::{assert_up_to_date, repository_path};

#[test]
fn bindings_are_up_to_date() {
    let bindings = bindgen::builder()
        .header(repository_path("include/gawkapi.h").to_string_lossy())
        .clang_arg("-DGAWK")
        .allowlist_file(".*/gawkapi\\.h")
        .allowlist_recursively(false)
        .default_macro_constant_type(bindgen::MacroTypeVariation::Signed)
        .prepend_enum_name(false)
        .layout_tests(false)
        .use_core()
        .parse_callbacks(Box::new(LibcTypes))
        .derive_default(true)
        .formatter(bindgen::Formatter::Rustfmt)
        .rustfmt_configuration_file(Some(repository_path("rustfmt.toml")))
        .disable_header_comment()
        .raw_line("// Generated from include/gawkapi.h by `REGENERATE=1 cargo test -p generated-tests`.")
        .generate_comments(false)
        .generate()
        .expect("the header parses");
    assert_up_to_date("ext-sdk/src/sys/bindings.rs", &bindings.to_string());
}

/// Tells bindgen that the types taken from `libc` can be copied.
#[derive(Debug)]
struct LibcTypes;

impl bindgen::callbacks::ParseCallbacks for LibcTypes {
    fn blocklisted_type_implements_trait(
        &self,
        name: &str,
        derive: bindgen::callbacks::DeriveTrait,
    ) -> Option<bindgen::callbacks::ImplementsTrait> {
        use bindgen::callbacks::{DeriveTrait, ImplementsTrait};
        let is_integer = name.ends_with("size_t");
        Some(if is_integer || derive == DeriveTrait::Copy { ImplementsTrait::Yes } else { ImplementsTrait::No })
    }
}
