//! Safe wrappers over libc, one file per topic. Outside `host/` and `capi/`, the library calls libc only through these.

pub mod c_stdout;
pub mod call;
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
pub mod signal_mask;
pub mod standard_extensions;
pub mod time;
