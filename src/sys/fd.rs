//! Descriptors: reads and writes that survive signals, closed pipes and non-blocking mode, and can be cancelled.

use std::cell::OnceCell;
use std::ffi::{CString, c_int};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::time::{Duration, Instant};

use super::call::{c_string, checked, uninterrupted};
use super::signal_mask::{SignalsHeld, sigpipe_is_ignored};
use crate::guard;

/// How long a blocked run goes without checking whether it has been cancelled.
pub const CANCEL_INTERVAL: Duration = Duration::from_millis(20);

/// What a blocking call may be ended by.
#[derive(Clone, Copy, Debug, Default)]
pub struct Patience {
    pub timeout: Option<Duration>,
    /// Whether another thread may cancel the run.
    pub cancellable: bool,
}

/// What is behind a descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Directory,
    /// A pipe or a socket.
    Channel,
    Terminal,
    Other,
}

/// How a file is opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Truncate,
    Append,
    /// Both ways, without becoming the controlling terminal.
    Terminal,
}

/// An open descriptor, which is closed on drop if it is owned.
#[derive(Debug)]
pub struct Descriptor {
    raw: RawFd,
    owned: bool,
    kind: OnceCell<Kind>,
    /// Whether a write could raise `SIGPIPE`, once that is known.
    signals: OnceCell<bool>,
}

impl From<OwnedFd> for Descriptor {
    fn from(fd: OwnedFd) -> Descriptor {
        Descriptor::adopt(fd.into_raw_fd())
    }
}

impl Descriptor {
    /// A descriptor that somebody else closes.
    pub fn borrow(raw: RawFd) -> Descriptor {
        Descriptor { raw, owned: false, kind: OnceCell::new(), signals: OnceCell::new() }
    }

    /// A descriptor that its previous owner has given up.
    pub fn adopt(raw: RawFd) -> Descriptor {
        Descriptor { raw, owned: true, kind: OnceCell::new(), signals: OnceCell::new() }
    }

    /// Opens a file. Children do not inherit it.
    pub fn open(path: &[u8], access: Access, cancellable: bool) -> io::Result<Descriptor> {
        let path = c_string(path);
        let flags = libc::O_CLOEXEC
            | match access {
                Access::Read => libc::O_RDONLY,
                Access::Truncate => libc::O_WRONLY | libc::O_CREAT | libc::O_TRUNC,
                Access::Append => libc::O_WRONLY | libc::O_CREAT | libc::O_APPEND,
                Access::Terminal => libc::O_RDWR | libc::O_NOCTTY,
            };
        // SAFETY: `path` ends in NUL.
        let open = |flags| uninterrupted(|| checked(unsafe { libc::open(path.as_ptr(), flags, 0o666 as c_int) }));
        if !cancellable {
            return open(flags).map(Descriptor::adopt);
        }
        // Opening a FIFO would wait for its other end. A reader does that waiting in `poll`.
        loop {
            match open(flags | libc::O_NONBLOCK) {
                Err(error) if error.raw_os_error() == Some(libc::ENXIO) && is_fifo(&path) => sleep(CANCEL_INTERVAL),
                Err(error) => return Err(error),
                Ok(raw) => {
                    // SAFETY: the call takes no pointers.
                    unsafe { libc::fcntl(raw, libc::F_SETFL, flags) };
                    return Ok(Descriptor::adopt(raw));
                }
            }
        }
    }

    /// The reading and the writing end of a new pipe.
    pub fn pipe() -> io::Result<(Descriptor, Descriptor)> {
        let (reader, writer) = io::pipe()?;
        Ok((OwnedFd::from(reader).into(), OwnedFd::from(writer).into()))
    }

    /// A new file that has no name.
    pub fn anonymous_file() -> io::Result<Descriptor> {
        // SAFETY: the label ends in NUL.
        checked(unsafe { libc::memfd_create(c"awk".as_ptr(), libc::MFD_CLOEXEC) }).map(Descriptor::adopt)
    }

    pub fn rewind(&self) -> io::Result<()> {
        // SAFETY: the call takes no pointers.
        checked(unsafe { libc::lseek(self.raw, 0, libc::SEEK_SET) }).map(drop)
    }

    /// A second descriptor for the same open file.
    pub fn duplicate(&self) -> io::Result<Descriptor> {
        // SAFETY: the call takes no pointers.
        checked(unsafe { libc::fcntl(self.raw, libc::F_DUPFD_CLOEXEC, 3) }).map(Descriptor::adopt)
    }

    /// An owned descriptor for the standard library, duplicated if this one is borrowed.
    pub fn into_owned(self) -> io::Result<OwnedFd> {
        let owned = if self.owned { self } else { self.duplicate()? };
        // SAFETY: the descriptor is open, and `release` gives up its only owner.
        Ok(unsafe { OwnedFd::from_raw_fd(owned.release()) })
    }

    pub fn raw(&self) -> RawFd {
        self.raw
    }

    pub fn closes_on_exec(&self) -> bool {
        // SAFETY: the call takes no pointers.
        checked(unsafe { libc::fcntl(self.raw, libc::F_GETFD) }).is_ok_and(|flags| flags & libc::FD_CLOEXEC != 0)
    }

    pub fn is_owned(&self) -> bool {
        self.owned
    }

    /// Leaves the closing to somebody else.
    pub fn release(mut self) -> RawFd {
        self.owned = false;
        self.raw
    }

    /// Fails unless the descriptor is open, and in a mode that allows `access`.
    pub fn allows(&self, access: Access) -> io::Result<()> {
        // SAFETY: the call takes no pointers.
        let mode = checked(unsafe { libc::fcntl(self.raw, libc::F_GETFL) })? & libc::O_ACCMODE;
        let forbidden = if access == Access::Read { libc::O_WRONLY } else { libc::O_RDONLY };
        if mode == forbidden { Err(io::Error::from_raw_os_error(libc::EBADF)) } else { Ok(()) }
    }

    pub fn kind(&self) -> Kind {
        *self.kind.get_or_init(|| {
            let mut status = MaybeUninit::<libc::stat>::zeroed();
            // SAFETY: `status` is writable, and is valid even if the call fails and leaves it zeroed.
            let mode = unsafe {
                libc::fstat(self.raw, status.as_mut_ptr());
                status.assume_init().st_mode
            };
            match mode & libc::S_IFMT {
                libc::S_IFREG => Kind::File,
                libc::S_IFDIR => Kind::Directory,
                libc::S_IFIFO | libc::S_IFSOCK => Kind::Channel,
                // SAFETY: the call takes no pointers.
                libc::S_IFCHR if unsafe { libc::isatty(self.raw) } == 1 => Kind::Terminal,
                _ => Kind::Other,
            }
        })
    }

    /// Waits for one of `poll`'s `events`.
    pub fn wait_for(&self, events: libc::c_short, patience: Patience) -> io::Result<()> {
        let deadline = patience.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        loop {
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let step = left.into_iter().chain(patience.cancellable.then_some(CANCEL_INTERVAL)).min();
            let milliseconds = step.map_or(-1, |step| step.as_micros().div_ceil(1000).try_into().unwrap_or(c_int::MAX));
            let mut entry = libc::pollfd { fd: self.raw, events, revents: 0 };
            // SAFETY: `entry` is one valid entry.
            match checked(unsafe { libc::poll(&mut entry, 1, milliseconds) }) {
                Ok(1..) => return Ok(()),
                Ok(_) if left == step => return Err(io::Error::from_raw_os_error(libc::ETIMEDOUT)),
                Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
                _ => guard::poll(),
            }
        }
    }

    /// Reads once. An interruption and `EAGAIN` are the caller's to handle.
    pub fn read(&self, buffer: &mut [u8], patience: Patience) -> io::Result<usize> {
        if (patience.cancellable || patience.timeout.is_some()) && self.kind() != Kind::File {
            self.wait_for(libc::POLLIN, patience)?;
        }
        // SAFETY: the buffer is writable for its length.
        checked(unsafe { libc::read(self.raw, buffer.as_mut_ptr().cast(), buffer.len()) }).map(|count| count as usize)
    }

    /// Makes writing to this descriptor safe from `SIGPIPE` for as long as the result lives.
    pub fn block_sigpipe(&self) -> Option<SignalsHeld> {
        let signals = self.signals.get_or_init(|| self.kind() == Kind::Channel && !sigpipe_is_ignored());
        signals.then(|| SignalsHeld::new(&[libc::SIGPIPE]))
    }

    /// Writes all of `bytes`. A closed pipe is an error and never a signal.
    pub fn write_all(&self, bytes: &[u8], cancellable: bool) -> io::Result<()> {
        let _blocked = self.block_sigpipe();
        let patience = Patience { timeout: None, cancellable };
        let in_steps = cancellable && matches!(self.kind(), Kind::Channel | Kind::Terminal);
        let mut rest = bytes;
        while !rest.is_empty() {
            let mut size = rest.len();
            if in_steps {
                // This much never blocks once `poll` has reported room.
                size = size.min(libc::PIPE_BUF);
                self.wait_for(libc::POLLOUT, patience)?;
            }
            // SAFETY: `rest` is readable for `size` bytes.
            match uninterrupted(|| checked(unsafe { libc::write(self.raw, rest.as_ptr().cast(), size) })) {
                Ok(0) => return Err(io::Error::from_raw_os_error(libc::ENOSPC)),
                Ok(count) => rest = &rest[count as usize..],
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.wait_for(libc::POLLOUT, patience)?,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Closes an owned descriptor. Some file systems report a failed write only here.
    pub fn close(mut self) -> io::Result<()> {
        self.close_once()
    }

    fn close_once(&mut self) -> io::Result<()> {
        // SAFETY: the descriptor is ours, and is not closed again.
        match std::mem::take(&mut self.owned).then(|| checked(unsafe { libc::close(self.raw) })) {
            Some(Err(error)) if error.kind() != io::ErrorKind::Interrupted => Err(error),
            _ => Ok(()),
        }
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        // Whoever cares about the outcome calls `close`.
        let _ = self.close_once();
    }
}

fn is_fifo(path: &CString) -> bool {
    use std::os::unix::{ffi::OsStrExt, fs::FileTypeExt};
    std::fs::metadata(std::ffi::OsStr::from_bytes(path.as_bytes())).is_ok_and(|data| data.file_type().is_fifo())
}

/// Sleeps, unless the run is cancelled.
pub fn sleep(mut time: Duration) {
    while !time.is_zero() {
        guard::poll();
        std::thread::sleep(time.min(CANCEL_INTERVAL));
        time = time.saturating_sub(CANCEL_INTERVAL);
    }
}
