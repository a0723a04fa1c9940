//! Decides a failure's tier by where the failing value came from.
//!
//! `user.name` fails only on a wrong argument, so that is a defect. In `Enum.find(users, f).name` no
//! argument is wrong: the code itself produces the `nil`. So in the project's code, an operation is
//! also tried on each [variant](Shape::variants) of its operands alone. If it can then only fail,
//! and not on purpose, those failures are errors. So are those of one that can only fail as it is.
//!
//! This moves failures between the tiers, and never takes one away.

use crate::domain::Owner;
use crate::domain::effects::{Action, Blame, Class, Culprit, Event, Fact, Outcome, Tier, Trace};
use crate::domain::patterns::Witness;
use crate::domain::shape::{Kinds, Shape};

/// What became of an operation that was tried by itself.
pub struct Trial {
    outcome: Outcome,
    /// Whether it can only fail, and not on purpose.
    pub is_doomed: bool,
}

/// A failure that an operation cannot avoid.
#[derive(Clone)]
pub struct Doomed {
    pub reason: Shape,
    pub trace: Trace,
}

impl Trial {
    /// The outcome is not settled if it rests on a recursive call that has no value yet.
    pub fn new(outcome: Outcome, is_settled: bool) -> Trial {
        let is_doomed =
            is_settled && outcome.value.is_none() && !outcome.effects.facts().iter().any(is_meant);
        Trial { outcome, is_doomed }
    }

    /// The failures that the culprit causes.
    pub fn errors(&self, blame: &Blame) -> Vec<Doomed> {
        let (facts, mut errors) = (self.outcome.effects.facts(), Vec::new());
        // If a callee shows which operation stops it, the operations before that one only may fail.
        let is_last = |fact: &Fact| {
            fact.trace.blame().is_some_and(|inner| {
                [&inner.culprit, &blame.culprit].contains(&&Culprit::Every)
                    || inner.culprit == blame.culprit
            })
        };
        let is_unmatched = |fact: &Fact| {
            let is_own = fact.trace.steps().all(|step| step.site.place.owner == Owner::Project);
            is_own && fact.trace.steps().any(|step| matches!(step.action, Action::NoMatch(..)))
        };
        let has_no_clause = |fact: &Fact| {
            matches!(fact.event, Event::Failure(_, Tier::Error, _)) && is_unmatched(fact)
        };
        let is_shown = facts.iter().any(|fact| is_last(fact) || has_no_clause(fact));
        let mut stopping: Vec<&Fact> =
            facts.iter().filter(|fact| !is_shown || is_last(fact) || is_unmatched(fact)).collect();
        stopping.sort_by_key(|fact| (!is_last(fact), !has_no_clause(fact)));
        for fact in stopping {
            let Event::Failure(Class::Error, _, value) = &fact.event else { continue };
            // A callee may fail on the variant in only some of its branches.
            let is_passed_on = || {
                fact.trace
                    .blame()
                    .is_some_and(|inner| inner.culprit == blame.culprit && inner.source.is_none())
            };
            if self.is_doomed || is_passed_on() {
                let is_explained = blame.culprit == Culprit::Every && fact.trace.blame().is_some();
                let trace = if is_explained {
                    fact.trace.clone()
                } else {
                    fact.trace.blamed(blame.clone())
                };
                errors.push(Doomed { reason: value.clone(), trace });
            }
        }
        errors
    }
}

pub fn culprit(variant: &Shape) -> Culprit {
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
