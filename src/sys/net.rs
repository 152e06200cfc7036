//! The sockets behind `/inet` files.

use std::ffi::{CStr, c_int};
use std::io;
use std::ptr::{null, null_mut};

use super::call::{c_string, checked, uninterrupted};
use super::fd::{Descriptor, Patience};

/// The parts of `/inet[46]/PROTOCOL/LOCAL-PORT/REMOTE-HOST/REMOTE-PORT`.
#[derive(Debug, PartialEq, Eq)]
pub struct Endpoint<'a> {
    family: c_int,
    pub udp: bool,
    local_port: &'a [u8],
    /// `0` waits for anyone to call.
    host: &'a [u8],
    remote_port: &'a [u8],
}

/// Why there is no connection.
pub enum Failure {
    /// A host or port means nothing, so trying again is useless. The text says which and why.
    Unresolved(String),
    Io(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Io(error)
    }
}

impl Endpoint<'_> {
    /// `None` if `name` is an ordinary file name.
    pub fn parse(name: &[u8]) -> Option<Endpoint<'_>> {
        let parts: Vec<&[u8]> = name.strip_prefix(b"/inet")?.splitn(5, |&byte| byte == b'/').collect();
        let &[version, protocol @ (b"tcp" | b"udp"), local_port, host, remote_port] = &parts[..] else { return None };
        let family = match version {
            b"" => libc::AF_UNSPEC,
            b"4" => libc::AF_INET,
            b"6" => libc::AF_INET6,
            _ => return None,
        };
        let complete = !(local_port.is_empty() || host.is_empty() || remote_port.is_empty());
        complete.then_some(Endpoint { family, udp: protocol == b"udp", local_port, host, remote_port })
    }

    /// Connects, or waits to be connected to.
    pub fn open(&self, cancellable: bool) -> Result<Descriptor, Failure> {
        let patience = Patience { timeout: None, cancellable };
        let is_server = self.host == b"0";
        let candidates = match is_server {
            true => self.resolve(None, self.local_port, self.family)?,
            false => self.resolve(Some(self.host), self.remote_port, self.family)?,
        };
        let mut failure = Failure::Io(io::Error::from_raw_os_error(libc::EADDRNOTAVAIL));
        for address in candidates.iter() {
            match if is_server { self.serve(address, patience) } else { self.call(address, patience) } {
                Ok(socket) => return Ok(socket),
                Err(latest) => failure = latest,
            }
        }
        Err(failure)
    }

    fn resolve(&self, host: Option<&[u8]>, port: &[u8], family: c_int) -> Result<Addresses, Failure> {
        let (c_host, c_port) = (host.map(c_string), c_string(port));
        let mut list = null_mut();
        // SAFETY: zeroed hints are valid, the strings end in NUL, and `gai_strerror` returns a static string.
        let reason = unsafe {
            let mut hints: libc::addrinfo = std::mem::zeroed();
            hints.ai_family = family;
            hints.ai_socktype = if self.udp { libc::SOCK_DGRAM } else { libc::SOCK_STREAM };
            hints.ai_flags = libc::AI_PASSIVE;
            match libc::getaddrinfo(c_host.as_deref().map_or(null(), CStr::as_ptr), c_port.as_ptr(), &hints, &mut list)
            {
                0 => return Ok(Addresses(list)),
                code => CStr::from_ptr(libc::gai_strerror(code)).to_string_lossy(),
            }
        };
        let port = c_port.to_string_lossy();
        Err(Failure::Unresolved(match c_host {
            Some(host) => format!("cannot find host `{}' with port `{port}': {reason}", host.to_string_lossy()),
            None => format!("cannot use `{port}' as a local port: {reason}"),
        }))
    }

    fn call(&self, remote: &libc::addrinfo, patience: Patience) -> Result<Descriptor, Failure> {
        let socket = new_socket(remote)?;
        if self.local_port != b"0" {
            self.resolve(None, self.local_port, remote.ai_family)?
                .iter()
                .take(1)
                .try_for_each(|at| bind(&socket, at))?;
        }
        let mut code: c_int = 0;
        let mut size = size_of::<c_int>() as libc::socklen_t;
        // SAFETY: the address comes from `getaddrinfo`, and `code` is writable for `size` bytes.
        unsafe {
            libc::fcntl(socket.raw(), libc::F_SETFL, libc::O_NONBLOCK);
            match checked(libc::connect(socket.raw(), remote.ai_addr, remote.ai_addrlen)) {
                Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => return Err(error.into()),
                _ => socket.wait_for(libc::POLLOUT, patience)?,
            }
            libc::getsockopt(socket.raw(), libc::SOL_SOCKET, libc::SO_ERROR, (&raw mut code).cast(), &mut size);
            libc::fcntl(socket.raw(), libc::F_SETFL, 0);
        }
        if code == 0 { Ok(socket) } else { Err(io::Error::from_raw_os_error(code).into()) }
    }

    fn serve(&self, local: &libc::addrinfo, patience: Patience) -> Result<Descriptor, Failure> {
        let socket = new_socket(local)?;
        bind(&socket, local)?;
        let raw = socket.raw();
        if self.udp {
            socket.wait_for(libc::POLLIN, patience)?;
            // SAFETY: zeroed storage is valid, and is writable for `size` bytes. No data is asked for.
            unsafe {
                let mut storage: libc::sockaddr_storage = std::mem::zeroed();
                let (sender, mut size) = ((&raw mut storage).cast(), size_of_val(&storage) as libc::socklen_t);
                checked(libc::recvfrom(raw, null_mut(), 0, libc::MSG_PEEK, sender, &mut size))?;
                checked(libc::connect(raw, sender, size))?;
            }
            return Ok(socket);
        }
        // SAFETY: the call takes no pointers.
        checked(unsafe { libc::listen(raw, 1) })?;
        socket.wait_for(libc::POLLIN, patience)?;
        // SAFETY: the caller's address is not asked for.
        let accept = || checked(unsafe { libc::accept4(raw, null_mut(), null_mut(), libc::SOCK_CLOEXEC) });
        Ok(Descriptor::adopt(uninterrupted(accept)?))
    }
}

fn new_socket(address: &libc::addrinfo) -> io::Result<Descriptor> {
    let kind = address.ai_socktype | libc::SOCK_CLOEXEC;
    // SAFETY: the call takes no pointers.
    checked(unsafe { libc::socket(address.ai_family, kind, address.ai_protocol) }).map(Descriptor::adopt)
}

fn bind(socket: &Descriptor, address: &libc::addrinfo) -> io::Result<()> {
    let (on, size): (c_int, _) = (1, size_of::<c_int>() as libc::socklen_t);
    // SAFETY: `on` is readable for `size` bytes, and the address comes from `getaddrinfo`.
    unsafe {
        libc::setsockopt(socket.raw(), libc::SOL_SOCKET, libc::SO_REUSEADDR, (&raw const on).cast(), size);
        checked(libc::bind(socket.raw(), address.ai_addr, address.ai_addrlen)).map(drop)
    }
}

/// Tells the peer that nothing more will be sent, although the socket stays open for reading.
pub fn stop_sending(socket: &Descriptor) {
    // SAFETY: the call takes no pointers. It fails only when the peer has gone already.
    unsafe { libc::shutdown(socket.raw(), libc::SHUT_WR) };
}

/// The list that `getaddrinfo` returned.
struct Addresses(*mut libc::addrinfo);

impl Addresses {
    fn iter(&self) -> impl Iterator<Item = &libc::addrinfo> {
        // SAFETY: each link is null or points to an entry that lives until the list is freed.
        std::iter::successors(unsafe { self.0.as_ref() }, |entry| unsafe { entry.ai_next.as_ref() })
    }
}

impl Drop for Addresses {
    fn drop(&mut self) {
        // SAFETY: the list came from `getaddrinfo` and is freed once.
        unsafe { libc::freeaddrinfo(self.0) };
    }
}
