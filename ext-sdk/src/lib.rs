//! Write extensions for gawk and oxawk in safe Rust.

pub mod sys;
