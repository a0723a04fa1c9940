//! Where a fact comes from: a chain of steps that ends at its origin.

use super::Protocol;
use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa, atom, mix};
use crate::domain::Owner;
use crate::domain::ir::Line;
use crate::domain::patterns::Witness;
use std::sync::Arc;

/// The function in whose text something stands.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct Place {
    pub function: Mfa,
    pub file: Atom,
    /// The function's first line.
    pub start: Line,
    pub owner: Owner,
}

#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub place: Place,
    pub line: Line,
}

#[derive(Debug)]
pub struct Step {
    pub site: Site,
    pub action: Action,
    /// Why a failure here is an error, though only a wrong kind of value brings it about.
    pub blame: Option<Box<Blame>>,
}

#[derive(Clone, Debug)]
pub struct Blame {
    pub culprit: Culprit,
    pub source: Option<Source>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Culprit {
    Variant(Witness),
    Negative,
    /// The operation fails on every value that reaches it.
    Every,
}

/// The call that gave a value.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub callee: Mfa,
    pub line: Line,
}

#[derive(Clone, Debug)]
pub enum Action {
    Call(Mfa),
    CallFun,
    Dispatch(Atom),
    /// A call of this name and arity on a module that is not known where it is written.
    CallModule(Option<Atom>, Option<usize>),
    Raise,
    Throw,
    Exit,
    Receive,
    NoMatch(Construct, Vec<Witness>),
    Field(Atom),
    MapUpdate,
    BuildBinary,
    Boolean,
    Comprehension,
    Undefined(Mfa),
    Declared,
    Cycle(Vec<Mfa>),
    Unknown(Box<Reason>),
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Construct {
    Match,
    Case,
    Cond,
    With,
    Try,
    Function,
    If,
    Maybe,
    /// The check that an Erlang record is of the named type.
    Record,
    /// The same in `%Name{struct | key: value}`.
    Struct,
}

/// Why the engine does not know.
#[derive(Clone, Debug, Hash)]
pub enum Reason {
    Module(Mfa, ModuleError),
    DynamicCall(Option<Atom>, Option<usize>),
    LostFun,
    LostValue(Protocol),
    Nif,
    Form(String),
    Limit(&'static str),
}

#[derive(Clone, Debug)]
pub struct Trace(Arc<Node>);

#[derive(Debug)]
struct Node {
    step: Arc<Step>,
    rest: Option<Trace>,
    length: u32,
    owner: Owner,
}

impl Place {
    /// How far into the function a line is. Code that has no line is on line 0.
    pub fn offset(self, line: Line) -> u64 {
        if line == 0 { u64::MAX } else { line.wrapping_sub(self.start).into() }
    }

    /// The file of a function that the analysis made up, whose steps are not shown.
    pub fn nowhere() -> Atom {
        atom!("$nowhere")
    }
}

impl Site {
    /// It stays the same when the function moves.
    pub fn digest(self) -> u64 {
        mix(self.place.function.digest(), self.place.offset(self.line))
    }
}

impl Action {
    pub fn callee(&self) -> Option<Mfa> {
        match self {
            Action::Call(callee) => Some(*callee),
            _ => None,
        }
    }
}

impl Step {
    pub fn digest(&self) -> u64 {
        let action = match &self.action {
            Action::Call(callee) | Action::Undefined(callee) => callee.digest(),
            Action::Field(name) | Action::Dispatch(name) => name.digest(),
            _ => 0,
        };
        mix(self.site.digest(), action)
    }
}

impl Trace {
    pub fn new(step: Arc<Step>, rest: Option<&Trace>) -> Trace {
        Trace(Arc::new(Node {
            length: rest.map_or(0, Trace::length) + 1,
            owner: Trace::owner_of(Some(&step), rest),
            rest: rest.cloned(),
            step,
        }))
    }

    pub fn origin(site: Site, action: Action) -> Trace {
        Trace::new(Arc::new(Step { site, action, blame: None }), None)
    }

    /// This trace, with `rest` in the place of its last step.
    pub fn leading_to(&self, rest: &Trace) -> Trace {
        let nodes: Vec<&Trace> = std::iter::successors(Some(self), |trace| trace.rest()).collect();
        nodes
            .iter()
            .rev()
            .skip(1)
            .fold(rest.clone(), |rest, node| Trace::new(node.0.step.clone(), Some(&rest)))
    }

    /// The same, with the blame on its first step.
    pub fn blamed(&self, blame: Blame) -> Trace {
        let Step { site, action, .. } = self.first();
        Trace::new(
            Arc::new(Step { site: *site, action: action.clone(), blame: Some(Box::new(blame)) }),
            self.rest(),
        )
    }

    pub fn blame(&self) -> Option<&Blame> {
        self.steps().find_map(|step| step.blame.as_deref())
    }

    /// The same for every clone of it, if there is any.
    pub(super) fn address(&self) -> Option<*const ()> {
        (Arc::strong_count(&self.0) > 1).then(|| Arc::as_ptr(&self.0).cast())
    }

    pub fn length(&self) -> u32 {
        self.0.length
    }

    /// Of the owners of its steps, the nearest to the user.
    pub fn owner(&self) -> Owner {
        self.0.owner
    }

    /// The same for the trace that these would make.
    pub fn owner_of(step: Option<&Arc<Step>>, rest: Option<&Trace>) -> Owner {
        let first = step.map(|step| step.site.place.owner);
        first.max(rest.map(Trace::owner)).unwrap_or(Owner::Toolchain)
    }

    pub fn first(&self) -> &Step {
        &self.0.step
    }

    pub fn rest(&self) -> Option<&Trace> {
        self.0.rest.as_ref()
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        std::iter::successors(Some(self), |trace| trace.rest()).map(Trace::first)
    }
}

/// A chain is as long as a chain of calls, so it is not freed by recursion.
impl Drop for Node {
    fn drop(&mut self) {
        let mut rest = self.rest.take();
        while let Some(mut node) = rest.and_then(|trace| Arc::into_inner(trace.0)) {
            rest = node.rest.take();
        }
    }
}
