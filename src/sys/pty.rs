//! Pseudo-terminals for coprocesses.

use std::ffi::CStr;
use std::io;

use super::call::checked;
use super::fd::{Access, Descriptor};

const END_OF_FILE: u8 = 4;

/// Our end and the command's end of a new terminal, which passes whole lines without echoing or changing them.
pub fn open() -> io::Result<(Descriptor, Descriptor)> {
    let ours = Descriptor::open(b"/dev/ptmx", Access::Terminal, false)?;
    let mut name = [0_u8; 128];
    // SAFETY: `name` is writable for the length given.
    unsafe {
        checked(libc::grantpt(ours.raw()))?;
        checked(libc::unlockpt(ours.raw()))?;
        if libc::ptsname_r(ours.raw(), name.as_mut_ptr().cast(), name.len()) != 0 {
            return Err(io::Error::last_os_error());
        }
    }
    let name = CStr::from_bytes_until_nul(&name).map_err(io::Error::other)?;
    let theirs = Descriptor::open(name.to_bytes(), Access::Terminal, false)?;
    // SAFETY: a zeroed `termios` is valid, and both calls are given a pointer to it.
    unsafe {
        let mut modes: libc::termios = std::mem::zeroed();
        checked(libc::tcgetattr(theirs.raw(), &mut modes))?;
        modes.c_iflag &= !(libc::ISTRIP | libc::IGNCR | libc::INLCR | libc::IXOFF);
        modes.c_oflag &= !libc::OPOST;
        modes.c_lflag &= !(libc::ECHO | libc::ECHOE | libc::ECHOK);
        modes.c_lflag |= libc::ICANON;
        modes.c_cc[libc::VEOF] = END_OF_FILE;
        checked(libc::tcsetattr(theirs.raw(), libc::TCSANOW, &modes))?;
    }
    Ok((ours, theirs))
}

/// Tells the command that its input has ended. The first mark may only complete an unfinished line.
pub fn end_input(ours: &Descriptor, cancellable: bool) {
    // A command that has gone needs no telling.
    let _ = ours.write_all(&[END_OF_FILE; 2], cancellable);
}
