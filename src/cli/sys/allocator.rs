//! The command's allocator, which turns a lack of memory into an error instead of an abort.
//!
//! Large buffers grow through calls that may fail, but Rust aborts when a small allocation does. So a
//! reserve is given up at that moment, which lets the run go on until it can stop in good order.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

const RESERVE_SIZE: usize = 8 << 20;
/// A failure above this size is left to the caller, who may still make do with less.
const SMALL: usize = 1 << 20;

static RESERVE: AtomicPtr<c_void> = AtomicPtr::new(null_mut());

struct WithReserve;

#[global_allocator]
static ALLOCATOR: WithReserve = WithReserve;

/// Takes address space, but no memory: its pages are never touched.
pub fn set_reserve_aside() {
    let (protection, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping disturbs nothing.
    let reserve = unsafe { libc::mmap(null_mut(), RESERVE_SIZE, protection, flags, -1, 0) };
    if reserve != libc::MAP_FAILED {
        RESERVE.store(reserve, Ordering::Relaxed);
    }
}

#[inline(always)]
fn persist(size: usize, attempt: impl Fn() -> *mut u8) -> *mut u8 {
    let block = attempt();
    if block.is_null() { retry(size, &attempt) } else { block }
}

#[cold]
fn retry(size: usize, attempt: &dyn Fn() -> *mut u8) -> *mut u8 {
    let block = if give_up_reserve(size) { attempt() } else { null_mut() };
    if block.is_null() && !awk::process::allocation_may_fail() {
        crate::cli::out_of_memory();
    }
    block
}

fn give_up_reserve(size: usize) -> bool {
    let reserve = if size <= SMALL { RESERVE.swap(null_mut(), Ordering::Relaxed) } else { null_mut() };
    if reserve.is_null() {
        return false;
    }
    // SAFETY: the swap made this the only holder of the mapping.
    unsafe { libc::munmap(reserve, RESERVE_SIZE) };
    awk::process::report_memory_exhausted();
    true
}

// SAFETY: every call goes to the system's allocator, with the caller's own arguments. A failed call
// changes nothing, so it may be repeated.
#[expect(clippy::undocumented_unsafe_blocks, reason = "all have the one reason above")]
unsafe impl GlobalAlloc for WithReserve {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        persist(layout.size(), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        persist(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        persist(size, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
