//! The regex layer.
