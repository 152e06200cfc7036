//! Numbers of any size.

pub enum Big {}
