//! The analysis behind Litmus: what a BEAM function can raise, throw or exit with, and why.
//!
//! It does no I/O and needs no VM: code comes through a [`program::Loader`], and answers leave as
//! bytes. Each layer imports only those after it: `query`, `analysis`, `program`, `lower`, `domain`,
//! `base`. `guides/architecture.md` describes them.

mod analysis;
pub mod base;
pub mod domain;
mod lower;
pub mod program;
pub mod query;

/// A hash of the source that this library was built from, if the build gave one.
pub const BUILD_ID: Option<&str> = option_env!("LITMUS_BUILD_ID");
