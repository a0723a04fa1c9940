//! Decides a failure's tier by where the failing value came from.
//!
//! `user.name` fails only on a wrong argument, so that is a defect. In `Enum.find(users, f).name` no
//! argument is wrong: the code itself produces the `nil`. So in the project's code, an operation is
//! also tried on each [variant](Shape::variants) of its operands alone. If it can then only fail,
//! and not on purpose, those failures are errors. So are those of one that can only fail as it is.
//!
//! This moves failures between the tiers, and never takes one away.

use super::observer::Doomed;
use super::{Interpreter, Shapes};
use crate::base::limits;
use crate::domain::Owner;
use crate::domain::effects::{Action, Blame, Class, Culprit, Event, Fact, Outcome, Tier};
use crate::domain::ir::Expr;
use crate::domain::patterns::Witness;
use crate::domain::shape::{Kinds, Shape};

/// What became of an operation that was tried by itself.
struct Trial {
    outcome: Outcome,
    /// Whether it can only fail, and not on purpose.
    is_doomed: bool,
}

impl Interpreter<'_> {
    /// Runs an operation on `args`, which are the values of `operands`. `run` is told which operand
    /// is on trial, if any.
    pub(super) fn blaming<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expr>,
        args: &[Shape],
        run: impl Fn(&mut Self, &[Shape], Option<usize>) -> Shape,
    ) -> Shape {
        if self.frame.place.owner != Owner::Project || self.guard.is_some() || !self.blames {
            return run(self, args, None);
        }
        let (mut first, mut doomed) = (None, None);
        for (position, (operand, arg)) in operands.into_iter().zip(args).enumerate() {
            first.get_or_insert(operand);
            let mut variants =
                if operand.as_const().is_some() { Vec::new() } else { arg.variants() };
            variants.retain(|variant| {
                !variant.is(Kinds::FALSY)
                    || !self.is_assign(operand) && (variant == arg || self.answers_for_nil(operand))
            });
            let mut failing = None;
            let mut survives = variants.len() > limits::VARIANTS || Shape::union(&variants) != *arg;
            for variant in variants.into_iter().take(limits::VARIANTS) {
                let blame = Blame { culprit: culprit(&variant), source: self.source(operand) };
                let mut narrowed: Shapes = args.into();
                narrowed.iter_mut().skip(position).take(1).for_each(|arg| *arg = variant.clone());
                let trial = self.try_out(|this| run(this, &narrowed, Some(position)));
                survives |= !trial.is_doomed;
                failing = self.blame(&trial, &blame).or(failing);
            }
            doomed = doomed.or(failing.filter(|_| !survives));
        }
        let value = run(self, args, None);
        // What a macro wrote only hands values on, so it is not where they meet.
        let is_written = || {
            let function = self.lookup.definition(self.frame.place.function);
            function.is_none_or(|found| !found.function.generated)
        };
        if value.is_none() && doomed.is_none() && is_written() {
            let trial = self.try_out(|this| run(this, args, None));
            doomed = self
                .blame(&trial, &Blame { culprit: Culprit::Every, source: None })
                .filter(|_| trial.is_doomed);
        }
        if let Some((observer, operand)) = self.watching().zip(first) {
            observer.operation(operand, doomed);
        }
        value
    }

    fn try_out(&mut self, run: impl FnOnce(&mut Self) -> Shape) -> Trial {
        let (outer, observed) =
            (std::mem::take(&mut self.provisional), std::mem::take(&mut self.frame.observed));
        let outcome = self.isolated(|this| {
            let trial = this.fuel.begin_trial();
            let value = run(this);
            this.fuel.end_trial(trial);
            value
        });
        // A recursive call has no value until its fixpoint gives it one.
        let is_settled = self.provisional.is_empty();
        self.provisional.add(outer);
        self.frame.observed = observed;
        let is_doomed =
            is_settled && outcome.value.is_none() && !outcome.effects.facts().iter().any(is_meant);
        Trial { outcome, is_doomed }
    }

    /// Adds as errors the failures that are this culprit's doing, and gives the first.
    fn blame(&mut self, trial: &Trial, blame: &Blame) -> Option<Doomed> {
        let (facts, mut first) = (trial.outcome.effects.facts(), None);
        // Where a callee shows which operation stops it, those before that only may fail.
        let is_last = |fact: &Fact| {
            fact.trace.blame().is_some_and(|inner| {
                inner.culprit == Culprit::Every || inner.culprit == blame.culprit
            })
        };
        let is_unmatched = |fact: &Fact| {
            let is_own = fact.trace.steps().all(|step| step.site.place.owner == Owner::Project);
            is_own && fact.trace.steps().any(|step| matches!(step.action, Action::NoMatch(..)))
        };
        let is_shown = facts.iter().any(is_last);
        for fact in facts.iter().filter(|fact| !is_shown || is_last(fact) || is_unmatched(fact)) {
            let Event::Failure(Class::Error, _, value) = &fact.event else { continue };
            // A callee may fail on the variant in only some of its branches.
            let is_passed_on = || {
                fact.trace
                    .blame()
                    .is_some_and(|inner| inner.culprit == blame.culprit && inner.source.is_none())
            };
            if trial.is_doomed || is_passed_on() {
                let is_explained = blame.culprit == Culprit::Every && fact.trace.blame().is_some();
                let trace = if is_explained {
                    fact.trace.clone()
                } else {
                    fact.trace.blamed(blame.clone())
                };
                self.record(&Event::error(value.clone()), None, Some(&trace));
                first.get_or_insert(Doomed { reason: value.clone(), trace });
            }
        }
        first
    }
}

fn culprit(variant: &Shape) -> Culprit {
    if variant.is(Kinds::NEGATIVE) {
        Culprit::Negative
    } else {
        Culprit::Variant(Witness::outline(variant))
    }
}

/// Whether the fact is a way of not returning that its author chose.
fn is_meant(fact: &Fact) -> bool {
    let is_raised = || {
        fact.trace
            .steps()
            .last()
            .is_some_and(|step| matches!(step.action, Action::Raise | Action::Declared))
    };
    match &fact.event {
        Event::Failure(Class::Error, Tier::Defect, _) => false,
        Event::Failure(Class::Error, Tier::Error, value) => {
            fact.trace.blame().is_none() && (value.may_be(Kinds::MAP) || is_raised())
        }
        Event::Failure(..) | Event::Tag(..) | Event::Unknown | Event::Diverges | Event::Killed => {
            true
        }
        Event::Runs(_) | Event::Forwards(_) | Event::Endless | Event::ClosedWorld => false,
    }
}
