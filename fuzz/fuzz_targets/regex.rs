//! Compiles any regex and checks that all engines agree on any text. Input: options, regex, text.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choice, [pattern, text]) = oxawk_fuzz::parts(data);
    awk::fuzzing::regex(choice, pattern, text);
});
