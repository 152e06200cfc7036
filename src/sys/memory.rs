//! Advice to the kernel about memory.

const HUGE_PAGE: usize = 2 << 20;
const PAGE: usize = 4096;

/// Asks for huge pages behind a large vector, which then takes far fewer page faults and TLB misses.
#[inline]
pub fn prefer_huge_pages<T>(vector: &Vec<T>) {
    let (start, size) = (vector.as_ptr() as usize, vector.capacity() * size_of::<T>());
    #[cfg(target_os = "linux")]
    if size >= 2 * HUGE_PAGE {
        // Covering the allocator's header too keeps the mapping in one piece, so that it can still be remapped.
        let first_page = start - start % PAGE;
        // SAFETY: this advice changes no contents, and a failure is harmless.
        unsafe { libc::madvise(first_page as *mut libc::c_void, start + size - first_page, libc::MADV_HUGEPAGE) };
    }
}
