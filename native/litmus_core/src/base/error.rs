//! Why a module's code cannot be had.

use crate::base::name::Atom;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ModuleError {
    NotFound,
    NoDebugInfo,
    Unreadable(String),
    Malformed(String),
    TooLarge(String),
    /// The word of whoever was asked to find the module.
    Unavailable(Atom),
}

impl ModuleError {
    pub fn malformed(what: &str) -> ModuleError {
        ModuleError::Malformed(what.to_owned())
    }

    pub fn too_many_bytes() -> ModuleError {
        ModuleError::TooLarge(format!("more than {} MB", crate::base::limits::INPUT_BYTES >> 20))
    }
}
