//! What a call can reach: a named function, a closure, a protocol's implementations, or the functions
//! of a module that is a value.
//!
//! The functions here are named `reach_*`. Each finds its targets and leaves it to
//! [`calls`](super::calls) to apply them.

mod closed_world;
pub mod closures;
mod computed_names;
mod configured;
mod dispatch;
mod inspection;
pub mod module_values;
mod named;
pub mod protocols;
mod reflection;
