//! "Runs code from argument n, under these handlers."

use super::{Bound, Shield};
use crate::base::name::{Atom, Mfa, atom, mix};
use crate::domain::shape::{Address, Origins, Shape};

#[derive(Clone, Debug, PartialEq)]
pub struct Callback {
    /// One of the sources of [`Origins`].
    pub source: usize,
    /// Where in the argument the code lies, if that is known.
    pub address: Address,
    pub usage: Usage,
    pub demand: Demand,
    /// The code that it may be handed. For a module, the whole call: `{module, name, arguments}`.
    pub passed: Shape,
    pub shield: Shield,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Usage {
    /// As a fun of this arity, or of any.
    Call(Option<usize>),
    Protocol(Protocol),
    /// As a module, with the function's name and arity where the code gives them.
    Module(Option<Atom>, Option<usize>),
    /// As `value.field`, which is a call if the value is a module.
    Field(Atom),
    /// Not at all, but it is kept for later, so it has to be code that can be seen.
    Kept,
}

/// What follows when the supplied value comes from a table, a message or the like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Demand {
    /// It has to be code, so it is code that is not known.
    Required,
    /// It is data, of which only the code that can be seen is run.
    Offered,
    /// The same, where nothing suggests that it holds code, so that answers do not list it.
    Incidental,
}

/// One use of a built-in protocol.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Protocol {
    Enumerate,
    Count,
    Member,
    Slice,
    Collect,
    String,
    Charlist,
    Inspect,
    Fetch,
    Update,
    Pop,
}

/// "Hands argument n to a parameter that `@param_raises` bounds", so that the bound holds for the
/// function's own callers too.
#[derive(Clone, Debug, PartialEq)]
pub struct Forwarded {
    /// From 0, as is `position`.
    pub argument: usize,
    pub callee: Mfa,
    pub position: usize,
    pub bound: Bound,
}

impl Callback {
    /// The argument that the code goes back to, from 0.
    pub fn argument(&self) -> usize {
        self.source % Origins::ARGUMENT_COUNT
    }

    /// Whether it is a call whose module or name the caller is to supply.
    pub fn awaits_module(&self) -> bool {
        matches!(self.usage, Usage::Module(..)) && self.demand == Demand::Required
    }

    /// Callbacks with one key are merged. Modules are kept apart, since a caller gets exactly the
    /// one that it supplies.
    pub(super) fn key(&self) -> u64 {
        let how =
            (self.source as u64 + 64) << 8 | (self.demand as u64) << 4 | self.shield.process as u64;
        let address = if self.awaits_module() { self.address.bits() } else { 0 };
        mix(mix(how, self.usage.digest()), address)
    }
}

impl Usage {
    pub fn digest(self) -> u64 {
        match self {
            Usage::Call(arity) => 64 + arity.map_or(0, |arity| arity as u64 + 1),
            Usage::Protocol(protocol) => protocol as u64,
            Usage::Module(name, arity) => {
                mix(name.map_or(0, Atom::digest), Usage::Call(arity).digest())
            }
            Usage::Field(name) => name.digest(),
            Usage::Kept => 63,
        }
    }
}

impl Protocol {
    pub fn module(self) -> Atom {
        match self {
            Protocol::Enumerate | Protocol::Count | Protocol::Member | Protocol::Slice => {
                atom!("Elixir.Enumerable")
            }
            Protocol::Collect => atom!("Elixir.Collectable"),
            Protocol::String => atom!("Elixir.String.Chars"),
            Protocol::Charlist => atom!("Elixir.List.Chars"),
            Protocol::Inspect => atom!("Elixir.Inspect"),
            Protocol::Fetch | Protocol::Update | Protocol::Pop => atom!("Elixir.Access"),
        }
    }
}
