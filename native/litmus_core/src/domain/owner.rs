//! Whose code a function is, and what follows from that.

use crate::base::limits::{self, Allowance};
use crate::base::name::Atom;

/// In order of nearness to the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Owner {
    /// Elixir and OTP.
    Toolchain,
    Dependency,
    Project,
}

impl Owner {
    /// Whether a match or an index that fails is a defect: its authors know that it holds.
    pub fn has_assertions(self) -> bool {
        self != Owner::Project
    }

    /// Whether its recursion is taken to end on finite data.
    pub fn is_taken_to_end(self) -> bool {
        self == Owner::Toolchain
    }

    /// Whether an answer that is unknown already is still worked out in full, to be explained.
    pub fn explains_unknowns(self) -> bool {
        self == Owner::Project
    }

    /// Whether its calls on unknown modules may join the implementations in the build. The
    /// toolchain's own callers are not in the build.
    pub fn sees_the_build(self) -> bool {
        self != Owner::Toolchain
    }

    pub fn allowance(self, module: Atom) -> Allowance {
        let limits = limits::current();
        match self {
            Owner::Project => limits.project,
            Owner::Dependency => limits.dependency,
            Owner::Toolchain if module.is_alias() => limits.elixir,
            Owner::Toolchain => limits.otp,
        }
    }
}
