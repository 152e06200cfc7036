//! Safe wrappers over libc, one file per topic. Other layers reach libc only through these.

pub mod directory;
pub mod fd;
pub mod identity;
pub mod gmp;
pub mod locale;
pub mod standard_extensions;
