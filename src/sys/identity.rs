//! Who this process is.

/// Each id under the name that `PROCINFO` gives it.
pub fn ids() -> [(&'static str, f64); 7] {
    // SAFETY: none of these takes an argument or can fail.
    unsafe {
        [
            ("pid", libc::getpid().into()),
            ("ppid", libc::getppid().into()),
            ("pgrpid", libc::getpgrp().into()),
            ("uid", libc::getuid().into()),
            ("euid", libc::geteuid().into()),
            ("gid", libc::getgid().into()),
            ("egid", libc::getegid().into()),
        ]
    }
}

/// The supplementary groups.
pub fn groups() -> Vec<libc::gid_t> {
    // SAFETY: the first call only counts, and the second writes no more than the vector holds.
    unsafe {
        let mut groups = vec![0; libc::getgroups(0, std::ptr::null_mut()).max(0) as usize];
        let count = libc::getgroups(groups.len() as libc::c_int, groups.as_mut_ptr());
        groups.truncate(count.max(0) as usize);
        groups
    }
}
