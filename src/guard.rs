//! Keeps a run within its memory and stack, and lets another thread cancel it.
//!
//! Strings and arrays allocate in too many places for each to return a `Result`, so a run that must
//! stop unwinds to [`catch`], which turns the reason back into an [`Error`]. The thread-local state
//! belongs to whichever interpreter is running on the thread: [`Guard::enter`] swaps it in and out.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, ErrorKind, Result};

/// Leaves room for frees of memory that was charged to no interpreter.
const UNLIMITED: isize = isize::MAX / 2;
const EXHAUSTED: isize = isize::MIN / 2;
const STACK_MARGIN: usize = 128 << 10;
const STACK_SEGMENT: usize = 2 << 20;

thread_local! {
    static BYTES_LEFT: Cell<isize> = const { Cell::new(UNLIMITED) };
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
    static CANCELLED: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// One interpreter's memory allowance and cancellation flag.
#[derive(Clone)]
pub struct Guard {
    bytes_left: Cell<isize>,
    cancelled: Arc<AtomicBool>,
}

impl Guard {
    pub fn new(memory_limit: Option<usize>, cancelled: Arc<AtomicBool>) -> Guard {
        let allowance = memory_limit.map_or(UNLIMITED, |limit| limit.min(UNLIMITED as usize) as isize);
        Guard { bytes_left: Cell::new(allowance), cancelled }
    }

    /// Runs `work` under this guard. Calls for one guard must not nest.
    pub fn enter<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let outer_bytes = BYTES_LEFT.replace(self.bytes_left.get());
        let outer_flag = CANCELLED.replace(Some(self.cancelled.clone()));
        let result = catch(work);
        CANCELLED.set(outer_flag);
        self.bytes_left.set(BYTES_LEFT.replace(outer_bytes));
        result
    }
}

/// Runs `work`, turning a [`stop`] or a panic into an error.
#[inline]
pub fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(unwound_error(payload)))
}

#[cold]
fn unwound_error(payload: Box<dyn std::any::Any + Send>) -> Error {
    let payload = match payload.downcast::<Error>() {
        Ok(error) => return *error,
        Err(other) => other,
    };
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    Error::new(ErrorKind::Panic, format!("internal error: {}", text.unwrap_or("panic")))
}

/// Unwinds to the nearest [`catch`] without running the panic hook.
#[cold]
pub fn stop(error: Error) -> ! {
    panic::resume_unwind(Box::new(error))
}

#[cold]
pub fn out_of_memory(bytes: usize) -> ! {
    stop(Error::new(ErrorKind::Limit, format!("out of memory: cannot allocate {bytes} bytes")))
}

#[cold]
fn over_limit() -> ! {
    stop(Error::new(ErrorKind::Limit, "memory limit exceeded"))
}

/// Stops the run if it has been cancelled. Long loops call this every millisecond or so.
pub fn poll() {
    if CANCELLED.with_borrow(|flag| flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        stop(Error::new(ErrorKind::Cancelled, "cancelled"));
    }
}

/// Counts long-lived memory against the limit, before it is allocated.
#[inline]
pub fn charge(bytes: usize) {
    check(bytes);
    BYTES_LEFT.set(BYTES_LEFT.get() - bytes as isize);
}

/// A [`charge`] for a working buffer that stays while more of the program runs. Dropping it undoes it.
pub struct Charge(usize);

impl Charge {
    pub fn new(bytes: usize) -> Charge {
        charge(bytes);
        Charge(bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        refund(self.0);
    }
}

/// Runs an allocation whose failure the caller handles. It must not unwind.
#[inline(always)]
pub fn fallibly<T>(allocate: impl FnOnce() -> T) -> T {
    MAY_FAIL.set(true);
    let result = allocate();
    MAY_FAIL.set(false);
    result
}

/// Whether this thread is inside [`fallibly`].
pub fn allocation_may_fail() -> bool {
    MAY_FAIL.get()
}

/// Makes the run stop for lack of memory at its next allocation, when it cannot stop just now.
pub fn exhaust() {
    BYTES_LEFT.set(EXHAUSTED);
}

/// Undoes [`charge`].
#[inline]
pub fn refund(bytes: usize) {
    BYTES_LEFT.set(BYTES_LEFT.get().saturating_add_unsigned(bytes));
}

#[inline]
fn check(bytes: usize) {
    if bytes > BYTES_LEFT.get().max(0) as usize {
        if bytes > UNLIMITED as usize / 2 || BYTES_LEFT.get() < EXHAUSTED / 2 {
            out_of_memory(bytes)
        } else {
            over_limit()
        }
    }
}

/// `Vec::reserve` for a working buffer whose size the program or its input controls. The buffer must
/// fit in what the limit leaves, but is not charged.
#[inline]
pub fn reserve<T>(buffer: &mut Vec<T>, additional: usize) {
    if buffer.capacity() - buffer.len() < additional {
        grow(buffer, additional);
    }
}

#[cold]
fn grow<T>(buffer: &mut Vec<T>, additional: usize) {
    poll();
    let bytes = buffer.len().saturating_add(additional).saturating_mul(size_of::<T>());
    check(bytes);
    if fallibly(|| buffer.try_reserve(additional)).is_ok() {
        return;
    }
    // Doubling failed. Growing by just enough would mean system calls for each element from here on.
    let mut spare = buffer.len() / 2;
    while fallibly(|| buffer.try_reserve_exact(additional.saturating_add(spare))).is_err() {
        if spare == 0 {
            out_of_memory(bytes);
        }
        spare /= 2;
    }
}

/// `extend_from_slice` through [`reserve`].
#[inline]
pub fn append(buffer: &mut Vec<u8>, bytes: &[u8]) {
    reserve(buffer, bytes.len());
    buffer.extend_from_slice(bytes);
}

/// Runs one level of a recursion whose depth the input controls, on a fresh stack if need be.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, level)
}
