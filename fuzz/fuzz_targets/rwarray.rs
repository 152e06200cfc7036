//! Reads any bytes as a file of the `rwarray` extension.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| awk::fuzzing::rwarray(data));
