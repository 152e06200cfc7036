//! The system's GMP and MPFR, loaded at first use, and owned numbers in their own structs.

mod exchange;
mod float;
mod integer;
mod random;

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_long, c_ulong};
use std::sync::OnceLock;

use crate::error::{Error, ErrorKind, Result};
use crate::guard;

pub use exchange::float_notation;
pub use float::{Float, FloatFormat, FloatFunction, FloatOperator, Mpfr, Rounding};
pub use integer::{Integer, IntegerOperator, Mpz};
use random::RandomState;
pub use random::Twister;

/// The most bits in an integer: about 80 million digits.
pub const MAX_INTEGER_BITS: u64 = 1 << 28;
/// The most bits of precision: about 5 million digits.
pub const MAX_PRECISION: u64 = 1 << 24;

/// Declares a table of functions and the code that fills it from a library.
macro_rules! functions {
    ($table:ident, $prefix:literal: $($($name:ident)+: fn($($argument:ty),*) $(-> $result:ty)?;)*) => {
        functions!(@typed $table, $prefix: $($($name)+: unsafe extern "C" fn($($argument),*) $(-> $result)?;)*);
    };
    (@typed $table:ident, $prefix:literal: $($($name:ident)+: $type:ty;)*) => {
        struct $table {
            $($($name: $type,)+)*
        }

        impl $table {
            fn find(library: &libloading::Library) -> Found<$table> {
                // SAFETY: each type is the function's documented one, and the library is never unloaded.
                unsafe { Ok($table { $($($name: *library.get(concat!($prefix, stringify!($name)).as_bytes())?,)+)* }) }
            }
        }
    };
}

type Found<T> = std::result::Result<T, libloading::Error>;

functions! { Gmp, "__gmp":
    z_init z_clear: fn(*mut Mpz);
    z_set z_neg z_com: fn(*mut Mpz, *const Mpz);
    z_set_d: fn(*mut Mpz, f64);
    z_set_str: fn(*mut Mpz, *const c_char, c_int) -> c_int;
    z_get_d: fn(*const Mpz) -> f64;
    z_get_str: fn(*mut c_char, c_int, *const Mpz) -> *mut c_char;
    z_sizeinbase: fn(*const Mpz, c_int) -> usize;
    z_scan1: fn(*const Mpz, c_ulong) -> c_ulong;
    z_cmp: fn(*const Mpz, *const Mpz) -> c_int;
    z_add z_sub z_mul z_tdiv_q z_tdiv_r z_and z_ior z_xor: fn(*mut Mpz, *const Mpz, *const Mpz);
    z_pow_ui z_mul_2exp z_fdiv_q_2exp: fn(*mut Mpz, *const Mpz, c_ulong);
    _randinit_mt _randclear: fn(*mut RandomState);
    _randseed: fn(*mut RandomState, *const Mpz);
}

functions! { MpfrFunctions, "mpfr_":
    get_version: fn() -> *const c_char;
    init2: fn(*mut Mpfr, c_long);
    clear: fn(*mut Mpfr);
    set_d: fn(*mut Mpfr, f64, Rounding) -> c_int;
    set_z: fn(*mut Mpfr, *const Mpz, Rounding) -> c_int;
    strtofr: fn(*mut Mpfr, *const c_char, *mut *mut c_char, c_int, Rounding) -> c_int;
    get_d: fn(*const Mpfr, Rounding) -> f64;
    get_str: fn(*mut c_char, *mut c_long, c_int, usize, *const Mpfr, Rounding) -> *mut c_char;
    get_z: fn(*mut Mpz, *const Mpfr, Rounding) -> c_int;
    nan_p number_p regular_p zero_p integer_p signbit: fn(*const Mpfr) -> c_int;
    cmp: fn(*const Mpfr, *const Mpfr) -> c_int;
    set neg sqrt exp log sin cos: fn(*mut Mpfr, *const Mpfr, Rounding) -> c_int;
    add sub mul div fmod pow atan2: fn(*mut Mpfr, *const Mpfr, *const Mpfr, Rounding) -> c_int;
    setsign: fn(*mut Mpfr, *const Mpfr, c_int, Rounding) -> c_int;
    get_emin get_emax get_default_prec: fn() -> c_long;
    set_default_prec: fn(c_long);
    get_default_rounding_mode: fn() -> c_int;
    set_default_rounding_mode: fn(c_int);
    set_emin set_emax: fn(c_long) -> c_int;
    check_range subnormalize: fn(*mut Mpfr, c_int, Rounding) -> c_int;
    urandomb: fn(*mut Mpfr, *mut RandomState) -> c_int;
}

/// Both libraries, once they are loaded.
pub struct Libraries {
    gmp: Gmp,
    mpfr: MpfrFunctions,
    mpfr_snprintf: unsafe extern "C" fn(*mut c_char, usize, *const c_char, ...) -> c_int,
    /// GMP's version, such as `6.2.1`.
    pub gmp_version: String,
    /// MPFR's version, such as `4.2.0`.
    pub mpfr_version: String,
    _handles: [libloading::Library; 2],
}

impl Libraries {
    fn open(gmp_name: &str, mpfr_name: &str) -> Found<Libraries> {
        // SAFETY: neither library runs code of note when it is loaded. The symbols have their documented
        // types, and both versions are terminated static strings.
        unsafe {
            let [gmp_handle, mpfr_handle] = [libloading::Library::new(gmp_name)?, libloading::Library::new(mpfr_name)?];
            let mpfr = MpfrFunctions::find(&mpfr_handle)?;
            let text = |version| CStr::from_ptr(version).to_string_lossy().into_owned();
            Ok(Libraries {
                gmp: Gmp::find(&gmp_handle)?,
                mpfr_snprintf: *mpfr_handle.get(b"mpfr_snprintf")?,
                gmp_version: text(**gmp_handle.get::<*const *const c_char>(b"__gmp_version")?),
                mpfr_version: text((mpfr.get_version)()),
                mpfr,
                _handles: [gmp_handle, mpfr_handle],
            })
        }
    }

    /// Sets the precision and rounding that MPFR uses on this thread where none is given, and returns the old ones.
    pub fn replace_float_defaults(&self, (precision, rounding): (c_long, c_int)) -> (c_long, c_int) {
        // SAFETY: these only read and write MPFR's thread-local settings.
        unsafe {
            let old = ((self.mpfr.get_default_prec)(), (self.mpfr.get_default_rounding_mode)());
            (self.mpfr.set_default_prec)(precision.max(1));
            (self.mpfr.set_default_rounding_mode)(rounding);
            old
        }
    }

    /// The major and minor versions of GMP, then of MPFR.
    pub fn version_numbers(&self) -> [(c_int, c_int); 2] {
        [&self.gmp_version, &self.mpfr_version].map(|version| {
            let mut parts = version.split('.').map(|part| part.parse().unwrap_or(0));
            (parts.next().unwrap_or(0), parts.next().unwrap_or(0))
        })
    }
}

fn open_or_explain(gmp_name: &str, mpfr_name: &str) -> Result<Libraries> {
    Libraries::open(gmp_name, mpfr_name).map_err(|reason| {
        let packages = "libmpfr6 on Debian and Ubuntu, mpfr on Fedora and Arch";
        Error::fatal(format!("big numbers need the GMP and MPFR libraries (install {packages}): {reason}"))
    })
}

/// Loads the libraries, or says what to install.
pub fn load() -> Result<&'static Libraries> {
    static LIBRARIES: OnceLock<Result<Libraries>> = OnceLock::new();
    LIBRARIES.get_or_init(|| open_or_explain("libgmp.so.10", "libmpfr.so.6")).as_ref().map_err(Error::clone)
}

fn libraries() -> &'static Libraries {
    load().unwrap_or_else(|error| guard::stop(error))
}

/// Stops the run unless a number of this size can be worked on. GMP itself aborts when memory runs out.
fn make_room(bits: u64) {
    /// Small numbers share one look at the memory, which asks for room for many of them.
    const BYTES_BETWEEN_LOOKS: usize = 16 << 10;
    const HEADROOM: usize = 4 * BYTES_BETWEEN_LOOKS;
    /// Multiplication and conversion use scratch space of several times their result.
    const WORKING_FACTOR: usize = 8;
    if bits > MAX_INTEGER_BITS {
        guard::stop(Error::new(ErrorKind::Limit, format!("a big number is over the limit of {MAX_INTEGER_BITS} bits")));
    }
    thread_local!(static BYTES_SINCE_LOOK: Cell<usize> = const { Cell::new(0) });
    let bytes = bits as usize / 8;
    BYTES_SINCE_LOOK.set(BYTES_SINCE_LOOK.get() + bytes + size_of::<Float>());
    if BYTES_SINCE_LOOK.get() > BYTES_BETWEEN_LOOKS {
        BYTES_SINCE_LOOK.set(0);
        guard::reserve(std::hint::black_box(&mut Vec::<u8>::new()), bytes * WORKING_FACTOR + HEADROOM);
    }
}

/// Memory that counts against the run's limit until this is dropped.
#[derive(Default)]
struct Charge(usize);

impl Charge {
    fn new(bytes: usize) -> Charge {
        guard::charge(bytes);
        Charge(bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        guard::refund(self.0);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_missing_library_names_its_package() {
        let error = super::open_or_explain("libgmp.so.10", "libmpfr-absent.so").err().unwrap();
        assert!(error.message().contains("libmpfr6") && error.message().contains("libmpfr-absent.so"), "{error}");
    }
}
