//! The analysis behind Litmus: what a BEAM function can raise, throw or exit with, and why.
//!
//! It does no I/O and needs no VM: code comes through a [`program::Loader`], and answers leave as
//! bytes. `guides/architecture.md` describes the layers.

mod beam;
mod effects;
pub mod error;
mod interpret;
mod ir;
pub mod limits;
mod lower;
pub mod name;
mod patterns;
pub mod program;
pub mod question;
pub mod reach;
mod report;
mod shape;
mod solve;
pub mod term;
#[cfg(test)]
mod testing;
pub mod whitelist;
pub mod workers;

pub use effects::Dialect;

/// A hash of the source that this library was built from, if the build gave one.
pub const BUILD_ID: Option<&str> = option_env!("LITMUS_BUILD_ID");
