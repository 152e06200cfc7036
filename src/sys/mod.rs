//! Safe wrappers over libc, one file per topic. Other layers reach libc only through these.

pub mod directory;
pub mod fd;
pub mod gettext;
pub mod gmp;
pub mod identity;
pub mod locale;
pub mod memory;
pub mod net;
pub mod process;
pub mod pty;
pub mod standard_extensions;
pub mod time;
