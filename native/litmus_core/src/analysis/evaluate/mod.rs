//! Evaluates functions on shapes.
//!
//! A function's summary comes from evaluating it on arguments of which nothing is known but their
//! position. At a call, the callee's summary is *instantiated*: its callbacks are run on the code
//! in the actual arguments. While fuel lasts, a callee about whose arguments something is known is
//! instead evaluated again with them, which is what tells `div(n, 2)` from `div(n, m)` through a
//! helper. Both give sound answers, so every limit here costs only precision.

mod answers;
mod calls;
mod expressions;
mod frame;
mod observer;
mod probe;
mod recording;
mod targets;

pub use answers::{
    Summarized, effects_by_site, standalone_effects, summarize, summarize_entry, unsupplied,
};
pub use calls::bounded::Passed;
pub use observer::{Miss, Observer, watch, watch_block, watch_call, watch_cheaply};

pub use probe::{Probed, blurred, kinds_taken, probe_call, probe_expr};

use super::fuel::Fuel;
use super::memo::Provisional;
use crate::analysis::lookup::Lookup;
use crate::base::name::Mfa;
use crate::domain::Owner;
use crate::domain::effects::{Effects, Place};
use crate::domain::ir::Body;
use crate::domain::patterns::Matcher;
use crate::domain::shape::Shape;
use calls::recursion::Active;
use frame::{Frame, Via};
use smallvec::SmallVec;

type Shapes = SmallVec<[Shape; 4]>;

/// What an evaluation is for.
#[derive(Clone, Copy)]
pub enum Mode<'a> {
    /// The value and the effects, with each failure in its tier.
    Effects,
    /// The same, while an observer is shown the function's own text.
    WatchedEffects(&'a dyn Observer),
    /// The observer is after values alone, so no work is spent on tiers.
    WatchedValues(&'a dyn Observer),
    /// The value alone.
    Values,
    /// The part of the value that does not depend on what a callback returns, nor on what an entry
    /// calls only possible. Those are [`blurred`].
    Witnessed,
}

struct Interpreter<'a> {
    lookup: &'a Lookup<'a>,
    mode: Mode<'a>,
    /// The function being summarised.
    root: Mfa,
    /// Its owner.
    owner: Owner,
    /// Whoever wrote its text. For a function that a library's macro wrote, that is the library.
    author: Owner,

    frame: Frame,
    effects: Effects,
    /// Inside a guard nothing is recorded but whether something may fail.
    guard: Option<bool>,
    /// What can have happened on the way here, in a function that asks to be shown that.
    history: Option<Effects>,
    /// How often the world or a callback has decided a value.
    choices: u64,

    fuel: Fuel,
    /// The budget that is left for narrowing a condition, in nested `case`s.
    narrowing_budget: u32,
    /// The code that is being evaluated in place, outermost first.
    active: Vec<Active>,
    /// Calls that summaries put off, and that are being made now.
    resumed: usize,
    /// Tells this evaluation from the others that share the memo.
    serial: u64,
    provisional: Provisional,
}

impl<'a> Mode<'a> {
    fn observer(self) -> Option<&'a dyn Observer> {
        match self {
            Mode::Effects | Mode::Values | Mode::Witnessed => None,
            Mode::WatchedEffects(observer) | Mode::WatchedValues(observer) => Some(observer),
        }
    }

    fn is_for_search(self) -> bool {
        matches!(self, Mode::Values | Mode::Witnessed)
    }

    fn decides_tiers(self) -> bool {
        matches!(self, Mode::Effects | Mode::WatchedEffects(_))
    }
}

impl<'a> Interpreter<'a> {
    fn new(lookup: &'a Lookup<'a>, root: &Body, mode: Mode<'a>) -> Interpreter<'a> {
        // A function that joins implementations belongs to no library, but may look at the whole build.
        let is_joining = root.place.file == Place::nowhere();

        // Code that a library's macro wrote gets as little fuel as that library's own code.
        let is_plumbing = || {
            let writer =
                lookup.definition(root.place.function).and_then(|found| found.function.written_by);
            writer.is_some_and(|writer| lookup.outline(writer).owner() == Owner::Dependency)
        };
        let author = match root.place.owner {
            Owner::Project if is_plumbing() => Owner::Dependency,
            owner => owner,
        };
        let payer = match author {
            _ if is_joining => Owner::Project,
            Owner::Project if lookup.is_costly() => Owner::Dependency,
            author => author,
        };
        let allowance = payer.allowance(root.place.function.module);
        Interpreter {
            lookup,
            mode,
            author,
            root: root.place.function,
            owner: if is_joining { Owner::Dependency } else { root.place.owner },
            frame: Frame::new(root.place, root.line, 0, false),
            effects: Effects::default(),
            guard: None,
            active: Vec::new(),
            fuel: Fuel::new(allowance, root.size),
            narrowing_budget: 0,
            choices: 0,
            resumed: 0,

            serial: lookup.memo.borrow_mut().serial(),
            provisional: Provisional::default(),

            history: None,
        }
    }

    /// Counts the work of handling these shapes.
    fn spend(&mut self, shapes: &[Shape]) {
        self.fuel.spend(shapes.iter().map(|shape| 1 + u64::from(shape.weight()) / 4).sum::<u64>());
    }

    fn matcher(&self) -> Matcher<'_> {
        Matcher { slots: &self.frame.slots, structs: self.lookup }
    }
}
