//! "Runs code from argument n, under these handlers."

use super::{Bound, Class};
use crate::base::name::{Atom, Mfa, atom};

use crate::domain::shape::{Origins, Shape};

#[derive(Clone, Debug, PartialEq)]
pub struct Callback {
    /// One of the sources of [`Origins`].
    pub source: usize,
    pub usage: Usage,
    /// The code that it may be handed.
    pub passed: Shape,
    pub shield: Shield,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Usage {
    /// As a fun of this arity, or of any.
    Call(Option<usize>),
    Protocol(Protocol),
}

/// One use of a built-in protocol.
#[derive(Clone, Copy, Debug, PartialEq)]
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

/// What the handlers around a callback are certain to stop.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shield {
    classes: [bool; 3],
    pub rescued: Vec<Atom>,
    /// A handler raises errors again as structs.
    pub normalizes: bool,
    /// A handler may look at what the callback fails with.
    pub watched: bool,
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
}

impl Usage {
    pub fn digest(self) -> u64 {
        match self {
            Usage::Call(arity) => 64 + arity.map_or(0, |arity| arity as u64 + 1),
            Usage::Protocol(protocol) => protocol as u64,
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

impl Shield {
    pub fn of(classes: &[Class]) -> Shield {
        Shield { classes: Class::ALL.map(|class| classes.contains(&class)), ..Shield::default() }
    }

    pub fn stops(&self, class: Class) -> bool {
        self.classes[class as usize]
    }

    pub fn is_empty(&self) -> bool {
        *self == Shield::default()
    }

    /// This shield inside `outer`.
    pub fn inside(&self, outer: &Shield) -> Shield {
        let mut rescued = [&self.rescued[..], &outer.rescued[..]].concat();
        rescued.sort();
        rescued.dedup();
        Shield {
            classes: Class::ALL.map(|class| self.stops(class) || outer.stops(class)),
            rescued,
            normalizes: self.normalizes || outer.normalizes,
            watched: self.watched || outer.watched,
        }
    }

    /// What both stop.
    pub fn common(&self, other: &Shield) -> Shield {
        let stopped = |shield: &Shield, name: &Atom| {
            shield.stops(Class::Error) || shield.rescued.contains(name)
        };
        let mut rescued = self.inside(other).rescued;
        rescued.retain(|name| stopped(self, name) && stopped(other, name));
        let classes = Class::ALL.map(|class| self.stops(class) && other.stops(class));
        if classes[Class::Error as usize] {
            rescued.clone_from(&self.rescued);
        }
        Shield {
            classes,
            rescued,
            normalizes: self.normalizes || other.normalizes,
            watched: self.watched || other.watched,
        }
    }
}
