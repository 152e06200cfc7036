//! The vm layer.
