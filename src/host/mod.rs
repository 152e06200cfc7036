//! Hosts extensions written for gawk's C API, in any of its generations.
//!
//! Every call into an extension, and every call back, goes through [`door`]. The files in [`abi`] turn
//! each generation's structures into plain Rust values, and [`Session`](door::Session) answers the
//! requests in the same way for all of them. Nothing that an extension passes is trusted if it can be checked.

mod abi;
mod arrays;
mod cookies;
mod door;
mod extension;
mod flatten;
mod functions;
mod handles;
mod hooks;
mod library;
mod loader;
mod loans;
mod messages;
mod numbers;
mod probe;
mod search;
mod symbols;
mod values;
mod version;

pub mod coerce;
#[cfg(any(test, fuzzing))]
pub mod fuzz;

use std::cell::RefCell;
use std::rc::Rc;

pub use awk_ext::sys::DlLoad;
pub use door::{flush_during_call, write_current_call};
pub use loader::{Sources, describe, load, versions};
pub use search::{SearchPath, Sought};
pub use version::NamedVersions;

use crate::value::Value;
use crate::vm::Vm;

/// What one interpreter keeps for all its extensions. No borrow of a part lasts across a call into C.
#[derive(Default)]
struct Host {
    fixed_flags: u8,
    /// Registers past this one are variables or temporaries.
    last_constant: usize,
    arrays: RefCell<cookies::ArrayCookies>,
    scalars: RefCell<cookies::ScalarCookies>,
    cached_values: RefCell<handles::Handles<Value, { handles::VALUE }>>,
    flattened: RefCell<flatten::FlatArrays>,
    hooks: hooks::Hooks,
    loans: RefCell<loans::Loans>,
    /// What `get_mpz` and `get_mpfr` have allocated for extensions that will hand it back.
    allocated_numbers: RefCell<foldhash::HashSet<usize>>,
    extensions: RefCell<Vec<Rc<extension::Extension>>>,
}

impl Host {
    fn of(vm: &Vm) -> Option<Rc<Host>> {
        vm.host.clone()?.downcast().ok()
    }
}
