//! Makes any sequence of calls to the extension API, with valid, stale and invented cookies.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| awk::fuzzing::extension_api(data));
