//! Lets an [`Observer`] watch a solved function being evaluated once more.
//!
//! Only the function's own text is observed, and each fun in it as if it could be called with
//! anything, so that no observation depends on one particular caller.

use super::{Frame, Interpreter, Mode, Passed};
use crate::analysis::evaluate::expressions::clauses::Rest;
use crate::analysis::lookup::Lookup;
use crate::analysis::tiers::Doomed;
use crate::base::limits;
use crate::base::name::{Mfa, atom};
use crate::domain::Owner;
use crate::domain::effects::{Action, Class, Construct, Effects, Outcome, Place};
use crate::domain::ir::{Body, Call, Clause, Expr, Handler, Lambda, Line, Mark, Marked, Slot};
use crate::domain::patterns::Matcher;
use crate::domain::shape::Shape;
use crate::program::Definition;
use std::sync::Arc;

/// Clauses that may leave some of the values unmatched.
#[derive(Clone, Copy)]
pub struct Miss<'m> {
    pub clauses: &'m [Clause],
    pub values: &'m [Shape],
    pub rest: &'m Rest<'m>,
    pub construct: Construct,
    pub line: Line,
}

/// A part of the text may be evaluated several times, and is then reported each time.
pub trait Observer {
    fn clause(&self, _clause: &Clause, _values: &[Shape], _is_reached: bool) {}

    /// `pending` is what the handlers before this one let through.
    fn handler(&self, _: Matcher, _handler: &Handler, _is_reached: bool, _pending: &Effects) {}

    fn miss(&self, _: Matcher, _miss: Miss) {}

    /// An operation, known by its first operand, and how it fails if it can do nothing else.
    fn operation(&self, _operand: &Expr, _doomed: Option<Doomed>) {}

    /// A call of a function with code. What this returns is taken for the call's value.
    fn call(&self, _callee: Mfa, _args: &[Shape], value: Shape) -> Shape {
        value
    }

    /// A call that is about to be made. If this says so it is not, and its value may be anything.
    fn passes_over(&self, _call: &Call, _args: &[Shape]) -> bool {
        false
    }

    /// Whether it stands in for some callees. It cannot do that inside a summary.
    fn has_stand_ins(&self) -> bool {
        false
    }

    /// How a call that the code does not name ends, if the callee is not to be evaluated: with a
    /// failure of some class, or with a value.
    fn stand_in(&self, _callee: Mfa, _args: &[Shape]) -> Option<Vec<(Option<Class>, Shape)>> {
        None
    }

    fn passed(&self, _passed: Passed) {}

    /// A limit was reached, so some of the text is not reported.
    fn gave_up(&self) {}

    /// `history` is what can have happened on the way here, in a function that shows it.
    fn marked(&self, _marked: &Marked, _outside: Vec<Shape>, _history: Option<&Effects>) {}
}

/// What the function's own text does on these arguments, with a fact for each call site.
pub fn watch<'a>(
    lookup: &'a Lookup<'a>,
    definition: &Definition,
    args: &[Shape],
    mode: Mode<'a>,
) -> Outcome {
    let shows = definition.function.marks.iter().any(|marked| marked.mark == Mark::Show);
    let mut interpreter = Interpreter::new(lookup, &definition.function.body, mode);
    interpreter.effects = Effects::by_site();
    interpreter.history = shows.then(Effects::by_site);

    let value = interpreter.run_text(definition, args, true);
    let mut effects = std::mem::take(&mut interpreter.effects);
    interpreter.count_handed_funs(&mut effects);
    (interpreter.mode, interpreter.history) = (Mode::Effects, None);
    interpreter.correct(definition, Outcome { value, effects }, args)
}

/// Shows the observer the function's own text, with little fuel for its calls.
pub fn watch_cheaply(
    lookup: &Lookup,
    definition: &Definition,
    args: &[Shape],
    observer: &dyn Observer,
) {
    let body = &definition.function.body;
    let mut interpreter = Interpreter::new(lookup, body, Mode::WatchedValues(observer));
    interpreter.fuel.ration(limits::current().dependency.call);

    interpreter.run_text(definition, args, true);
}

/// What a call does when the project makes it.
pub fn watch_call(
    lookup: &Lookup,
    callee: Mfa,
    args: &[Shape],
    observer: &dyn Observer,
) -> Outcome {
    let function = Mfa::new(atom!("$caller"), atom!("call"), 0);
    let body = Body::empty(Place { function, file: atom!(""), start: 0, owner: Owner::Project });
    let mut interpreter = Interpreter::new(lookup, &body, Mode::WatchedEffects(observer));
    interpreter
        .isolated(|this| this.reach_computed(callee, args, &this.via(0, Action::Call(callee))))
}

/// Like [`watch`] for one expression in the function, given the variables that it reads.
pub fn watch_block(
    lookup: &Lookup,
    definition: &Definition,
    block: &Expr,
    variables: impl Iterator<Item = (Slot, Shape)>,
) -> Effects {
    let mut interpreter = Interpreter::new(lookup, &definition.function.body, Mode::Effects);
    interpreter.effects = Effects::by_site();
    interpreter.frame = Frame::of(&definition.function.body, false);
    variables.for_each(|(slot, shape)| interpreter.set(slot, shape));
    interpreter.eval(block);
    interpreter.effects
}

impl<'a> Interpreter<'a> {
    pub fn watching(&self) -> Option<&'a dyn Observer> {
        self.mode.observer().filter(|_| self.frame.observed)
    }

    pub fn marked(&mut self, marked: &Marked) -> Shape {
        if let Some(observer) = self.watching() {
            let outside = marked.outside.iter().map(|(slot, _)| self.variable(*slot));
            observer.marked(marked, outside.collect(), self.history.as_ref());
        }
        self.eval(&marked.body)
    }

    pub fn observe_lambda(&mut self, lambda: &Arc<Lambda>, captured: &[Shape]) {
        if self.watching().is_some() {
            let history = self.history.clone();
            self.isolated(|this| {
                this.history = history;
                this.run_lambda(lambda, captured, &vec![Shape::LOST; lambda.body.arity], true)
            });
        }
    }
}
