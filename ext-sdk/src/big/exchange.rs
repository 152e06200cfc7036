//! Gives big numbers to the host.
//!
//! The host clears each one with GMP or MPFR, so the same libraries must make it. They are found in the
//! process when first needed, which spares every extension from linking to them.

use std::cell::{Cell, OnceCell, UnsafeCell};
use std::ffi::{CStr, c_int, c_long, c_void};
use std::mem::{MaybeUninit, transmute};

use super::{BigFloat, BigInt, Mpfr};
use crate::awk::Awk;
use crate::error::{Error, Result};
use crate::sys::{self, awk_value_t};

const GMP_LIBRARY: &CStr = c"libgmp.so.10";
const MPFR_LIBRARY: &CStr = c"libmpfr.so.6";
const ROUND_TO_NEAREST: c_int = 0;

type MpzInitSet = unsafe extern "C" fn(*mut c_void, *const c_void);
type MpfrInit = unsafe extern "C" fn(*mut c_void, c_long);
type MpfrSet = unsafe extern "C" fn(*mut c_void, *const c_void, c_int) -> c_int;

struct Functions {
    mpz_init_set: MpzInitSet,
    mpfr_init2: MpfrInit,
    mpfr_set: MpfrSet,
}

pub(crate) struct Exchange {
    functions: OnceCell<Option<Functions>>,
    /// Room for the structs. A result's must outlive the function, and one call takes at most two: a
    /// subscript and a value.
    slots: [UnsafeCell<MaybeUninit<Mpfr>>; 2],
    last_slot: Cell<usize>,
}

impl Default for Exchange {
    fn default() -> Exchange {
        let slots = [const { UnsafeCell::new(MaybeUninit::uninit()) }; 2];
        Exchange { functions: OnceCell::new(), slots, last_slot: Cell::new(0) }
    }
}

impl Exchange {
    pub fn give_int(&self, awk: &Awk, number: &BigInt) -> Result<awk_value_t> {
        let (functions, slot) = (self.functions()?, self.slot(awk)?);
        // SAFETY: the slot has room for an `mpz_t`, and the source is only read.
        number.with_mpz(|source| unsafe { (functions.mpz_init_set)(slot, source) });
        Ok(big_value(sys::AWK_NUMBER_TYPE_MPZ, slot, number.to_f64()))
    }

    pub fn give_float(&self, awk: &Awk, number: &BigFloat) -> Result<awk_value_t> {
        let (functions, slot) = (self.functions()?, self.slot(awk)?);
        // SAFETY: the slot has room for an `mpfr_t`, the precision is valid, and the source is only read.
        number.with_mpfr(|source| unsafe {
            (functions.mpfr_init2)(slot, number.precision);
            (functions.mpfr_set)(slot, source, ROUND_TO_NEAREST)
        });
        Ok(big_value(sys::AWK_NUMBER_TYPE_MPFR, slot, number.to_f64()))
    }

    fn slot(&self, awk: &Awk) -> Result<*mut c_void> {
        // In API 3.0 the host takes the struct too.
        if awk.api_version() < (3, 1) {
            return awk.allocate(size_of::<Mpfr>());
        }
        self.last_slot.set((self.last_slot.get() + 1) % self.slots.len());
        Ok(self.slots[self.last_slot.get()].get().cast())
    }

    fn functions(&self) -> Result<&Functions> {
        // SAFETY: these are the functions' signatures in gmp.h and mpfr.h.
        let find = || unsafe {
            Some(Functions {
                mpz_init_set: transmute::<*mut c_void, MpzInitSet>(symbol(GMP_LIBRARY, c"__gmpz_init_set")?),
                mpfr_init2: transmute::<*mut c_void, MpfrInit>(symbol(MPFR_LIBRARY, c"mpfr_init2")?),
                mpfr_set: transmute::<*mut c_void, MpfrSet>(symbol(MPFR_LIBRARY, c"mpfr_set")?),
            })
        };
        let found = self.functions.get_or_init(find).as_ref();
        found.ok_or_else(|| Error::fatal("cannot make a big number: this awk has no shared GMP and MPFR libraries"))
    }
}

/// A symbol that the host has loaded, for everyone or privately from `library`.
fn symbol(library: &CStr, name: &CStr) -> Option<*mut c_void> {
    // SAFETY: the names are C strings, and RTLD_NOLOAD runs no code. The handle stays open to keep the
    // address valid.
    let address = unsafe {
        let handle = libc::dlopen(library.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        libc::dlsym(if handle.is_null() { libc::RTLD_DEFAULT } else { handle }, name.as_ptr())
    };
    (!address.is_null()).then_some(address)
}

fn big_value(form: sys::AWK_NUMBER_TYPE, number: *mut c_void, nearest: f64) -> awk_value_t {
    let mut value = awk_value_t { val_type: sys::AWK_NUMBER, ..Default::default() };
    value.u.n = sys::awk_number { d: nearest, type_: form, ptr: number };
    value
}
