//! The raw C declarations of API 4.1, as in `gawkapi.h`.
#![allow(missing_docs, non_camel_case_types, non_snake_case, non_upper_case_globals)]
#![allow(clippy::undocumented_unsafe_blocks)]

use libc::{FILE, stat};

include!("bindings.rs");

/// The signature of an extension's entry point, which returns nonzero for success.
pub type DlLoad = unsafe extern "C" fn(api: *const gawk_api_t, id: awk_ext_id_t) -> std::ffi::c_int;
