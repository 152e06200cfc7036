// Generated from include/gawkapi.h by `REGENERATE=1 cargo test -p generated-tests`.

pub const gawk_api_major_version: i32 = 4;
pub const gawk_api_minor_version: i32 = 1;
pub const INVALID_HANDLE: i32 = -1;
pub const gawk_do_lint: i32 = 0;
pub const gawk_do_traditional: i32 = 1;
pub const gawk_do_profile: i32 = 2;
pub const gawk_do_sandbox: i32 = 3;
pub const gawk_do_debug: i32 = 4;
pub const gawk_do_mpfr: i32 = 5;
pub const gawk_do_csv: i32 = 6;
pub const DO_FLAGS_SIZE: i32 = 7;
pub const GAWK_API_MAJOR_VERSION: _bindgen_ty_1 = 4;
pub const GAWK_API_MINOR_VERSION: _bindgen_ty_1 = 1;
pub type _bindgen_ty_1 = ::core::ffi::c_uint;
pub const awk_false: awk_bool = 0;
pub const awk_true: awk_bool = 1;
pub type awk_bool = ::core::ffi::c_uint;
pub use self::awk_bool as awk_bool_t;
pub type awk_ext_id_t = *mut ::core::ffi::c_void;
pub type awk_array_t = *mut ::core::ffi::c_void;
pub type awk_scalar_t = *mut ::core::ffi::c_void;
pub type awk_value_cookie_t = *mut ::core::ffi::c_void;
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct awk_string {
    pub str_: *mut ::core::ffi::c_char,
    pub len: usize,
}
impl Default for awk_string {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_string_t = awk_string;
pub const AWK_NUMBER_TYPE_DOUBLE: AWK_NUMBER_TYPE = 0;
pub const AWK_NUMBER_TYPE_MPFR: AWK_NUMBER_TYPE = 1;
pub const AWK_NUMBER_TYPE_MPZ: AWK_NUMBER_TYPE = 2;
pub type AWK_NUMBER_TYPE = ::core::ffi::c_uint;
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct awk_number {
    pub d: f64,
    pub type_: AWK_NUMBER_TYPE,
    pub ptr: *mut ::core::ffi::c_void,
}
impl Default for awk_number {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_number_t = awk_number;
pub const AWK_UNDEFINED: awk_valtype_t = 0;
pub const AWK_NUMBER: awk_valtype_t = 1;
pub const AWK_STRING: awk_valtype_t = 2;
pub const AWK_REGEX: awk_valtype_t = 3;
pub const AWK_STRNUM: awk_valtype_t = 4;
pub const AWK_ARRAY: awk_valtype_t = 5;
pub const AWK_SCALAR: awk_valtype_t = 6;
pub const AWK_VALUE_COOKIE: awk_valtype_t = 7;
pub const AWK_BOOL: awk_valtype_t = 8;
pub type awk_valtype_t = ::core::ffi::c_uint;
#[repr(C)]
#[derive(Copy, Clone)]
pub struct awk_value {
    pub val_type: awk_valtype_t,
    pub u: awk_value__bindgen_ty_1,
}
#[repr(C)]
#[derive(Copy, Clone)]
pub union awk_value__bindgen_ty_1 {
    pub s: awk_string_t,
    pub n: awk_number_t,
    pub a: awk_array_t,
    pub scl: awk_scalar_t,
    pub vc: awk_value_cookie_t,
    pub b: awk_bool_t,
}
impl Default for awk_value__bindgen_ty_1 {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
impl Default for awk_value {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_value_t = awk_value;
#[repr(C)]
#[derive(Copy, Clone)]
pub struct awk_element {
    pub next: *mut awk_element,
    pub flags: awk_element__bindgen_ty_1,
    pub index: awk_value_t,
    pub value: awk_value_t,
}
pub const AWK_ELEMENT_DEFAULT: awk_element__bindgen_ty_1 = 0;
pub const AWK_ELEMENT_DELETE: awk_element__bindgen_ty_1 = 1;
pub type awk_element__bindgen_ty_1 = ::core::ffi::c_uint;
impl Default for awk_element {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_element_t = awk_element;
#[repr(C)]
#[derive(Copy, Clone)]
pub struct awk_flat_array {
    pub opaque1: *mut ::core::ffi::c_void,
    pub opaque2: *mut ::core::ffi::c_void,
    pub count: usize,
    pub elements: [awk_element_t; 1usize],
}
impl Default for awk_flat_array {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_flat_array_t = awk_flat_array;
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct awk_ext_func {
    pub name: *const ::core::ffi::c_char,
    pub function: ::core::option::Option<
        unsafe extern "C" fn(
            num_actual_args: ::core::ffi::c_int,
            result: *mut awk_value_t,
            finfo: *mut awk_ext_func,
        ) -> *mut awk_value_t,
    >,
    pub max_expected_args: usize,
    pub min_required_args: usize,
    pub suppress_lint: awk_bool_t,
    pub data: *mut ::core::ffi::c_void,
}
impl Default for awk_ext_func {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_ext_func_t = awk_ext_func;
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct awk_fieldwidth_info_t {
    pub use_chars: awk_bool_t,
    pub nf: usize,
    pub fields: [awk_fieldwidth_info_t_awk_field_info; 1usize],
}
#[repr(C)]
#[derive(Debug, Default, Copy, Clone)]
pub struct awk_fieldwidth_info_t_awk_field_info {
    pub skip: usize,
    pub len: usize,
}
impl Default for awk_fieldwidth_info_t {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
#[repr(C)]
#[derive(Copy, Clone)]
pub struct awk_input {
    pub name: *const ::core::ffi::c_char,
    pub fd: ::core::ffi::c_int,
    pub opaque: *mut ::core::ffi::c_void,
    pub get_record: ::core::option::Option<
        unsafe extern "C" fn(
            out: *mut *mut ::core::ffi::c_char,
            iobuf: *mut awk_input,
            errcode: *mut ::core::ffi::c_int,
            rt_start: *mut *mut ::core::ffi::c_char,
            rt_len: *mut usize,
            field_width: *mut *const awk_fieldwidth_info_t,
        ) -> ::core::ffi::c_int,
    >,
    pub read_func: ::core::option::Option<
        unsafe extern "C" fn(fd: ::core::ffi::c_int, buffer: *mut ::core::ffi::c_void, size: usize) -> isize,
    >,
    pub close_func: ::core::option::Option<unsafe extern "C" fn(iobuf: *mut awk_input)>,
    pub sbuf: stat,
}
impl Default for awk_input {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_input_buf_t = awk_input;
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct awk_input_parser {
    pub name: *const ::core::ffi::c_char,
    pub can_take_file: ::core::option::Option<unsafe extern "C" fn(iobuf: *const awk_input_buf_t) -> awk_bool_t>,
    pub take_control_of: ::core::option::Option<unsafe extern "C" fn(iobuf: *mut awk_input_buf_t) -> awk_bool_t>,
    pub next: *mut awk_input_parser,
}
impl Default for awk_input_parser {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_input_parser_t = awk_input_parser;
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct awk_output_buf {
    pub name: *const ::core::ffi::c_char,
    pub mode: *const ::core::ffi::c_char,
    pub fp: *mut FILE,
    pub redirected: awk_bool_t,
    pub opaque: *mut ::core::ffi::c_void,
    pub gawk_fwrite: ::core::option::Option<
        unsafe extern "C" fn(
            buf: *const ::core::ffi::c_void,
            size: usize,
            count: usize,
            fp: *mut FILE,
            opaque: *mut ::core::ffi::c_void,
        ) -> usize,
    >,
    pub gawk_fflush: ::core::option::Option<
        unsafe extern "C" fn(fp: *mut FILE, opaque: *mut ::core::ffi::c_void) -> ::core::ffi::c_int,
    >,
    pub gawk_ferror: ::core::option::Option<
        unsafe extern "C" fn(fp: *mut FILE, opaque: *mut ::core::ffi::c_void) -> ::core::ffi::c_int,
    >,
    pub gawk_fclose: ::core::option::Option<
        unsafe extern "C" fn(fp: *mut FILE, opaque: *mut ::core::ffi::c_void) -> ::core::ffi::c_int,
    >,
}
impl Default for awk_output_buf {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_output_buf_t = awk_output_buf;
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct awk_output_wrapper {
    pub name: *const ::core::ffi::c_char,
    pub can_take_file: ::core::option::Option<unsafe extern "C" fn(outbuf: *const awk_output_buf_t) -> awk_bool_t>,
    pub take_control_of: ::core::option::Option<unsafe extern "C" fn(outbuf: *mut awk_output_buf_t) -> awk_bool_t>,
    pub next: *mut awk_output_wrapper,
}
impl Default for awk_output_wrapper {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_output_wrapper_t = awk_output_wrapper;
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct awk_two_way_processor {
    pub name: *const ::core::ffi::c_char,
    pub can_take_two_way: ::core::option::Option<unsafe extern "C" fn(name: *const ::core::ffi::c_char) -> awk_bool_t>,
    pub take_control_of: ::core::option::Option<
        unsafe extern "C" fn(
            name: *const ::core::ffi::c_char,
            inbuf: *mut awk_input_buf_t,
            outbuf: *mut awk_output_buf_t,
        ) -> awk_bool_t,
    >,
    pub next: *mut awk_two_way_processor,
}
impl Default for awk_two_way_processor {
    fn default() -> Self {
        let mut s = ::core::mem::MaybeUninit::<Self>::uninit();
        unsafe {
            ::core::ptr::write_bytes(s.as_mut_ptr(), 0, 1);
            s.assume_init()
        }
    }
}
pub type awk_two_way_processor_t = awk_two_way_processor;
#[repr(C)]
#[derive(Debug, Default, Copy, Clone)]
pub struct gawk_api {
    pub major_version: ::core::ffi::c_int,
    pub minor_version: ::core::ffi::c_int,
    pub gmp_major_version: ::core::ffi::c_int,
    pub gmp_minor_version: ::core::ffi::c_int,
    pub mpfr_major_version: ::core::ffi::c_int,
    pub mpfr_minor_version: ::core::ffi::c_int,
    pub do_flags: [::core::ffi::c_int; 7usize],
    pub api_add_ext_func: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            name_space: *const ::core::ffi::c_char,
            func: *mut awk_ext_func_t,
        ) -> awk_bool_t,
    >,
    pub api_register_input_parser:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, input_parser: *mut awk_input_parser_t)>,
    pub api_register_output_wrapper:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, output_wrapper: *mut awk_output_wrapper_t)>,
    pub api_register_two_way_processor:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, two_way_processor: *mut awk_two_way_processor_t)>,
    pub api_awk_atexit: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            funcp: ::core::option::Option<
                unsafe extern "C" fn(data: *mut ::core::ffi::c_void, exit_status: ::core::ffi::c_int),
            >,
            arg0: *mut ::core::ffi::c_void,
        ),
    >,
    pub api_register_ext_version:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, version: *const ::core::ffi::c_char)>,
    pub api_fatal:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, format: *const ::core::ffi::c_char, ...)>,
    pub api_warning:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, format: *const ::core::ffi::c_char, ...)>,
    pub api_lintwarn:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, format: *const ::core::ffi::c_char, ...)>,
    pub api_nonfatal:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, format: *const ::core::ffi::c_char, ...)>,
    pub api_update_ERRNO_int:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, errno_val: ::core::ffi::c_int)>,
    pub api_update_ERRNO_string:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, string: *const ::core::ffi::c_char)>,
    pub api_unset_ERRNO: ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t)>,
    pub api_get_argument: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            count: usize,
            wanted: awk_valtype_t,
            result: *mut awk_value_t,
        ) -> awk_bool_t,
    >,
    pub api_set_argument:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, count: usize, array: awk_array_t) -> awk_bool_t>,
    pub api_sym_lookup: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            name_space: *const ::core::ffi::c_char,
            name: *const ::core::ffi::c_char,
            wanted: awk_valtype_t,
            result: *mut awk_value_t,
        ) -> awk_bool_t,
    >,
    pub api_sym_update: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            name_space: *const ::core::ffi::c_char,
            name: *const ::core::ffi::c_char,
            value: *mut awk_value_t,
        ) -> awk_bool_t,
    >,
    pub api_sym_lookup_scalar: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            cookie: awk_scalar_t,
            wanted: awk_valtype_t,
            result: *mut awk_value_t,
        ) -> awk_bool_t,
    >,
    pub api_sym_update_scalar: ::core::option::Option<
        unsafe extern "C" fn(id: awk_ext_id_t, cookie: awk_scalar_t, value: *mut awk_value_t) -> awk_bool_t,
    >,
    pub api_create_value: ::core::option::Option<
        unsafe extern "C" fn(id: awk_ext_id_t, value: *mut awk_value_t, result: *mut awk_value_cookie_t) -> awk_bool_t,
    >,
    pub api_release_value:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, vc: awk_value_cookie_t) -> awk_bool_t>,
    pub api_get_element_count: ::core::option::Option<
        unsafe extern "C" fn(id: awk_ext_id_t, a_cookie: awk_array_t, count: *mut usize) -> awk_bool_t,
    >,
    pub api_get_array_element: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            a_cookie: awk_array_t,
            index: *const awk_value_t,
            wanted: awk_valtype_t,
            result: *mut awk_value_t,
        ) -> awk_bool_t,
    >,
    pub api_set_array_element: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            a_cookie: awk_array_t,
            index: *const awk_value_t,
            value: *const awk_value_t,
        ) -> awk_bool_t,
    >,
    pub api_del_array_element: ::core::option::Option<
        unsafe extern "C" fn(id: awk_ext_id_t, a_cookie: awk_array_t, index: *const awk_value_t) -> awk_bool_t,
    >,
    pub api_create_array: ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t) -> awk_array_t>,
    pub api_clear_array:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, a_cookie: awk_array_t) -> awk_bool_t>,
    pub api_flatten_array_typed: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            a_cookie: awk_array_t,
            data: *mut *mut awk_flat_array_t,
            index_type: awk_valtype_t,
            value_type: awk_valtype_t,
        ) -> awk_bool_t,
    >,
    pub api_release_flattened_array: ::core::option::Option<
        unsafe extern "C" fn(id: awk_ext_id_t, a_cookie: awk_array_t, data: *mut awk_flat_array_t) -> awk_bool_t,
    >,
    pub api_malloc: ::core::option::Option<unsafe extern "C" fn(size: usize) -> *mut ::core::ffi::c_void>,
    pub api_calloc: ::core::option::Option<unsafe extern "C" fn(nmemb: usize, size: usize) -> *mut ::core::ffi::c_void>,
    pub api_realloc: ::core::option::Option<
        unsafe extern "C" fn(ptr: *mut ::core::ffi::c_void, size: usize) -> *mut ::core::ffi::c_void,
    >,
    pub api_free: ::core::option::Option<unsafe extern "C" fn(ptr: *mut ::core::ffi::c_void)>,
    pub api_get_mpfr: ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t) -> *mut ::core::ffi::c_void>,
    pub api_get_mpz: ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t) -> *mut ::core::ffi::c_void>,
    pub api_get_file: ::core::option::Option<
        unsafe extern "C" fn(
            id: awk_ext_id_t,
            name: *const ::core::ffi::c_char,
            name_len: usize,
            filetype: *const ::core::ffi::c_char,
            fd: ::core::ffi::c_int,
            ibufp: *mut *const awk_input_buf_t,
            obufp: *mut *const awk_output_buf_t,
        ) -> awk_bool_t,
    >,
    pub api_destroy_array:
        ::core::option::Option<unsafe extern "C" fn(id: awk_ext_id_t, a_cookie: awk_array_t) -> awk_bool_t>,
}
pub type gawk_api_t = gawk_api;
