//! GMP and MPFR numbers, which cross the API as those libraries' own structures under `-M`.

use std::ffi::{CStr, c_char, c_int, c_long, c_void};
use std::mem::MaybeUninit;
use std::rc::Rc;
use std::sync::Arc;

use super::door::{Answer, Refusal, Session};
use super::library::Library;
use super::values::CValue;
use super::version::Api;
use crate::error::fatal;
use crate::guard::Guard;
use crate::sys::gmp::{self, FloatFormat, Mpfr, Mpz};
use crate::value::Value;
use crate::value::big::{Big, BigContext, Float, FloatOperator, Integer};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BigKind {
    Mpz,
    Mpfr,
}

impl BigKind {
    fn size(self) -> usize {
        match self {
            BigKind::Mpz => size_of::<Mpz>(),
            BigKind::Mpfr => size_of::<Mpfr>(),
        }
    }
}

fn structure_of(number: &Big) -> (BigKind, *mut c_void) {
    match number {
        Big::Integer(integer) => (BigKind::Mpz, integer.as_ptr().cast_mut().cast()),
        Big::Float(float) => (BigKind::Mpfr, float.as_ptr().cast_mut().cast()),
    }
}

/// The major and minor versions that go in the table. An extension that includes `mpfr.h` exits if
/// they are older than its own.
#[derive(Clone, Copy)]
pub struct LibraryVersions {
    pub gmp: (i32, i32),
    pub mpfr: (i32, i32),
}

impl LibraryVersions {
    /// The newest releases with the ABIs that `-M` loads.
    const SUPPORTED: LibraryVersions = LibraryVersions { gmp: (6, 3), mpfr: (4, 2) };

    /// The versions that `-M` has loaded or that the extension is linked with. Neither is loaded just for this.
    pub fn find(bignum: bool, library: Option<&Library>) -> LibraryVersions {
        if bignum && let Ok(loaded) = gmp::load() {
            let [gmp, mpfr] = loaded.version_numbers();
            return LibraryVersions { gmp, mpfr };
        }
        let symbol = |name| library?.symbol(name);
        // SAFETY: these are the types that GMP and MPFR give the two symbols, and both lead to C strings.
        let (gmp, mpfr) = unsafe {
            let call = |function| std::mem::transmute::<*const u8, extern "C" fn() -> *const c_char>(function)();
            let gmp = symbol("__gmp_version").map(|text| CStr::from_ptr(*text.cast()));
            (gmp, symbol("mpfr_get_version").map(|function| CStr::from_ptr(call(function))))
        };
        let parse = |text: Option<&CStr>| {
            let mut parts = text?.to_str().ok()?.split('.').map(str::parse);
            Some((parts.next()?.ok()?, parts.next()?.ok()?))
        };
        let supported = LibraryVersions::SUPPORTED;
        LibraryVersions { gmp: parse(gmp).unwrap_or(supported.gmp), mpfr: parse(mpfr).unwrap_or(supported.mpfr) }
    }
}

/// While this lives, MPFR's defaults are `PREC` and `ROUNDMODE`, which extensions expect of `mpfr_init`.
pub struct FloatDefaults(&'static gmp::Libraries, (c_long, c_int));

impl FloatDefaults {
    pub fn set(context: &BigContext) -> Option<FloatDefaults> {
        let libraries = gmp::load().ok()?;
        Some(FloatDefaults(
            libraries,
            libraries.replace_float_defaults((context.precision() as _, context.rounding() as _)),
        ))
    }
}

impl Drop for FloatDefaults {
    #[cold]
    fn drop(&mut self) {
        self.0.replace_float_defaults(self.1);
    }
}

impl Session<'_> {
    pub(super) fn lend_big(&self, value: &Value, context: &BigContext) -> CValue {
        let conversion = &self.vm.conversion;
        let number = value.to_big().unwrap_or_else(|| {
            Rc::new(match value.text() {
                Some(text) => context.parse_prefix(text, conversion.syntax),
                None => Big::from_f64(conversion.number(value)),
            })
        });
        let ((kind, structure), approximation) = (structure_of(&number), number.to_f64());
        self.host.loans.borrow_mut().keep_number(Value::big(number), structure as usize);
        CValue::Big(kind, structure, approximation)
    }

    pub(super) fn accept_big(&self, kind: BigKind, structure: *mut c_void) -> Answer<Value> {
        let Some(context) = &self.vm.conversion.format.big else {
            return Err(fatal!("{}: an extension can pass GMP and MPFR numbers only under -M", self.call.what).into());
        };
        // SAFETY: the extension says that this is such a structure.
        let number = unsafe {
            match kind {
                BigKind::Mpz => Big::Integer(Integer::copy_of(structure.cast())),
                // Multiplying by 1 rounds it to `PREC`, as gawk does.
                BigKind::Mpfr => context.apply(
                    FloatOperator::Multiply,
                    &Big::Float(Float::copy_of(structure.cast())),
                    &Big::from_f64(1.0),
                )?,
            }
        };
        Ok(number.into_value())
    }

    /// Up to API 3.0 the host frees the structure, which came from [`Session::allocate_big`], and its digits.
    /// In 3.1 it frees neither, and from 3.2 only the digits.
    pub(super) fn consume_big(&self, kind: BigKind, structure: *mut c_void) {
        let allocated = self.host.allocated_numbers.borrow_mut().remove(&(structure as usize));
        if !allocated && (self.api < Api::V3_2 || self.host.loans.borrow().has_number(structure as usize)) {
            return;
        }
        // SAFETY: the extension has given the number up.
        unsafe {
            match kind {
                BigKind::Mpz => Integer::clear(structure.cast()),
                BigKind::Mpfr => Float::clear(structure.cast()),
            }
            if allocated {
                libc::free(structure);
            }
        }
    }

    /// Moves a function's result out of the dead stack frame that it may be in.
    #[inline(always)]
    pub(super) fn rescue_big(&self, result: CValue, home: &mut MaybeUninit<Mpfr>) -> CValue {
        let CValue::Big(kind, structure, _) = result else { return result };
        // SAFETY: the extension says that this is such a structure, and `home` fits either kind.
        unsafe { std::ptr::copy_nonoverlapping(structure.cast::<u8>(), home.as_mut_ptr().cast(), kind.size()) };
        let is_ours = self.api <= Api::V3_0 || self.host.loans.borrow().has_number(structure as usize);
        if is_ours { result } else { CValue::Big(kind, home.as_mut_ptr().cast(), 0.0) }
    }

    /// `get_mpz` and `get_mpfr`: an initialized structure from `malloc`.
    pub fn allocate_big(&self, kind: BigKind) -> Answer<*mut c_void> {
        let context = self.vm.conversion.format.big.map_or_else(BigContext::new, Ok)?;
        // SAFETY: `malloc` has no preconditions.
        let structure = unsafe { libc::malloc(kind.size()) };
        if structure.is_null() {
            return Err(Refusal::No);
        }
        // The extension's memory is not charged to the run.
        let zero = Guard::new(None, Arc::default()).enter(|| {
            Ok(match kind {
                BigKind::Mpz => Big::Integer(Integer::from_f64(0.0)),
                BigKind::Mpfr => Big::Float(Float::parse(c"0", 10, FloatFormat::exact(context.precision()))),
            })
        })?;
        // SAFETY: both are of this size, and the original is never used again.
        unsafe { std::ptr::copy_nonoverlapping(structure_of(&zero).1.cast::<u8>(), structure.cast(), kind.size()) };
        std::mem::forget(zero);
        if self.api <= Api::V3_0 {
            self.host.allocated_numbers.borrow_mut().insert(structure as usize);
        }
        Ok(structure)
    }
}
