//! The host's layout of API 3.2 is the one that bindgen finds in the header of Debian's gawk 5.2.

#[allow(dead_code, reason = "the layouts of API 1 are not checked here")]
#[path = "../../../src/host/abi/layouts.rs"]
mod layouts;

use std::collections::BTreeMap;
use std::mem::offset_of;

use awk_ext::sys;
use layouts::{Element, Entry, FlatHeader, Table3, position};

/// Every size and offset that bindgen asserts, under names like `awk_value` and `awk_value::u`.
fn real_layout() -> BTreeMap<String, usize> {
    let includes = ["stddef.h", "stdio.h", "string.h", "sys/types.h", "sys/stat.h", "gawkapi.h"];
    let bindings = bindgen::builder()
        .header_contents("real.h", &includes.map(|header| format!("#include <{header}>\n")).concat())
        .allowlist_file("/usr/include/gawkapi\\.h")
        .allowlist_recursively(false)
        .formatter(bindgen::Formatter::None)
        .generate()
        .expect("gawk's header is installed")
        .to_string();
    let version = ["major_version : u32 = 3 ;", "minor_version : u32 = 2 ;"];
    assert!(version.iter().all(|line| bindings.contains(line)), "the system's gawk must have API 3.2");
    let assertions = bindings.split("[\"Size of ").skip(1).flat_map(|rest| rest.split("[\"Offset of field: "));
    let parse = |assertion: &str| {
        let (name, rest) = assertion.split_once('"')?;
        let figure = rest.split_once("usize]")?.0.rsplit(' ').next()?;
        Some((name.to_owned(), figure.parse().ok()?))
    };
    assertions.map(|assertion| parse(assertion).expect("bindgen's assertions have their usual form")).collect()
}

fn our_layout() -> BTreeMap<String, usize> {
    let mut layout = BTreeMap::new();
    let mut add = |name: &str, figure| layout.insert(name.to_owned(), figure);
    macro_rules! structure {
        ($name:ident as $ours:ty: $($field:ident)*) => {
            add(stringify!($name), size_of::<$ours>());
            $(add(concat!(stringify!($name), "::", stringify!($field)), offset_of!($ours, $field));)*
        };
        ($name:ident: $($field:ident)*) => { structure!($name as sys::$name: $($field)*) };
    }
    macro_rules! entries {
        ($($entry:ident)*) => {$(
            add(concat!("gawk_api::", stringify!($entry)), offset_of!(Table3, entries) + position!($entry) * size_of::<Entry>());
        )*};
    }
    use sys::gawk_api;
    structure!(gawk_api as Table3: major_version minor_version gmp_major_version gmp_minor_version
        mpfr_major_version mpfr_minor_version do_flags);
    entries!(api_add_ext_func api_register_input_parser api_register_output_wrapper api_register_two_way_processor
        api_awk_atexit api_register_ext_version api_fatal api_warning api_lintwarn api_nonfatal api_update_ERRNO_int
        api_update_ERRNO_string api_unset_ERRNO api_get_argument api_set_argument api_sym_lookup api_sym_update
        api_sym_lookup_scalar api_sym_update_scalar api_create_value api_release_value api_get_element_count
        api_get_array_element api_set_array_element api_del_array_element api_create_array api_clear_array
        api_flatten_array_typed api_release_flattened_array api_malloc api_calloc api_realloc api_free api_get_mpfr
        api_get_mpz api_get_file api_destroy_array);
    structure!(awk_value: val_type u);
    structure!(awk_value__bindgen_ty_1: s n a scl vc b);
    structure!(awk_string: str_ len);
    structure!(awk_number: d type_ ptr);
    structure!(awk_element as Element<sys::awk_value>: next flags index value);
    structure!(awk_ext_func: name function max_expected_args min_required_args suppress_lint data);
    structure!(awk_fieldwidth_info_t: use_chars nf fields);
    structure!(awk_fieldwidth_info_t_awk_field_info: skip len);
    structure!(awk_input: name fd opaque get_record read_func close_func sbuf);
    structure!(awk_input_parser: name can_take_file take_control_of next);
    structure!(awk_output_buf: name mode fp redirected opaque gawk_fwrite gawk_fflush gawk_ferror gawk_fclose);
    structure!(awk_output_wrapper: name can_take_file take_control_of next);
    structure!(awk_two_way_processor: name can_take_two_way take_control_of next);
    structure!(awk_flat_array as FlatHeader: opaque1 opaque2 count);
    add("awk_flat_array::elements", size_of::<FlatHeader>());
    add("awk_flat_array", size_of::<FlatHeader>() + size_of::<Element<sys::awk_value>>());
    layout
}

#[test]
fn api_3_2_has_the_sizes_and_offsets_of_the_real_header() {
    assert_eq!(our_layout(), real_layout());
}
