//! Strings, numbers and arrays: how they are held, typed, compared and converted.

mod array;
mod char_index;
mod convert;
mod elements;
mod heap;
mod key;
mod scalar;
mod string;
mod table;

pub mod big;
pub mod format;
pub mod number;

pub use array::{ArrayCell, ArrayRef, WeakArray};
pub use char_index::CharIndexes;
pub use convert::{Conversion, Type};
pub use elements::Array;
pub use key::Key;
pub use scalar::{Kind, Value};
pub use string::INLINE_CAPACITY;

/// `number as i64` for numbers in range, and some `i64` far from 0 or 0 itself for the rest. The
/// saturating cast costs several instructions on every subscript and field number.
#[inline(always)]
pub fn truncate(number: f64) -> i64 {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_mm_cvttsd_si64, _mm_set_sd};
        // SAFETY: SSE2 is part of x86-64.
        unsafe { _mm_cvttsd_si64(_mm_set_sd(number)) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        number as i64
    }
}
