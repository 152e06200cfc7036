//! The bundled layer.
