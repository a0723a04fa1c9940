//! A second look at a solved function, which keeps what a summary leaves out: the cause at each
//! call site, the marked blocks, and the funs that it hands to bounded parameters.

use crate::analysis::evaluate::{self, Mode, Observer, Passed};
use crate::analysis::lookup::{Lookup, Summary};
use crate::domain::effects::{Effects, Event, Fact};
use crate::domain::ir::{Mark, Marked};
use crate::domain::shape::{Origins, Shape};
use crate::program::Definition;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

#[derive(Default)]
pub struct Observations {
    pub causes: Effects,
    /// In the order of the function's marks. A block's callbacks count its outside variables.
    pub marks: Vec<Effects>,
    pub passed: Vec<Passed>,
}

/// Marks are known by their ids.
#[derive(Default)]
struct Sites {
    shown: RefCell<FxHashMap<i64, Effects>>,
    outside: RefCell<FxHashMap<i64, Vec<Shape>>>,
    passed: RefCell<Vec<Passed>>,
}

pub fn observe(lookup: &Lookup, definition: &Definition, given: Option<&[Shape]>) -> Observations {
    let function = &definition.function;
    let is_plain =
        || given.is_none() && function.marks.is_empty() && !may_pass_to_a_bound(lookup, definition);
    let known = definition
        .summary()
        .filter(|_| is_plain())
        .and_then(|solved| evaluate::effects_by_site(lookup, definition, &solved));
    if let Some(causes) = known {
        return Observations { causes, ..Observations::default() };
    }
    let args = evaluate::unsupplied(function.mfa.arity);
    let sites = Sites::default();
    let causes =
        evaluate::watch(lookup, definition, given.unwrap_or(&args), Mode::WatchedEffects(&sites))
            .effects;
    let (shown, outside) = (sites.shown.take(), sites.outside.take());
    let marks = function.marks.iter().map(|marked| match marked.mark {
        Mark::Show => shown.get(&marked.id).cloned().unwrap_or_default(),
        Mark::Pure => block(lookup, definition, marked, outside.get(&marked.id)),
    });
    Observations { causes, marks: marks.collect(), passed: sites.passed.take() }
}

fn may_pass_to_a_bound(lookup: &Lookup, definition: &Definition) -> bool {
    let forwards = |fact: &Fact| matches!(fact.event, Event::Forwards(_));
    definition.function.computes_a_callee() || definition.function.calls.iter().filter(|callee| !lookup.world.is_cut(**callee)).any(|callee| {
        let found = lookup.target(*callee, callee.module == definition.mfa().module).definition();
        found.is_some_and(|found| {
            !found.declared.parameters.is_empty()
                || matches!(lookup.summary(&found), Summary::Solved(solved) if solved.outcome.effects.facts().iter().any(forwards))
        })
    })
}

/// Evaluates a `pure` block with its outside variables as arguments. Their data is known if the
/// block was reached, but none of their code.
fn block(
    lookup: &Lookup,
    definition: &Definition,
    marked: &Marked,
    seen: Option<&Vec<Shape>>,
) -> Effects {
    let variables = marked.outside.iter().enumerate().map(|(position, (slot, _))| {
        let is_followed = position < Origins::ARGUMENT_COUNT;
        let origins = if is_followed { Origins::argument(position) } else { Origins::LOST };
        let data = seen.and_then(|seen| seen.get(position)).cloned().unwrap_or(Shape::DATA);
        (*slot, data.supplied_by(origins))
    });
    evaluate::watch_block(lookup, definition, &marked.body, variables)
}

impl Observer for Sites {
    fn passed(&self, passed: Passed) {
        self.passed.borrow_mut().push(passed);
    }

    fn marked(&self, marked: &Marked, outside: Vec<Shape>, history: Option<&Effects>) {
        let mut all = self.outside.borrow_mut();
        let seen = all.entry(marked.id).or_insert_with(|| outside.clone());
        seen.iter_mut().zip(&outside).for_each(|(seen, shape)| seen.include(shape));
        if let Some(history) = history.filter(|_| marked.mark == Mark::Show) {
            let mut shown = self.shown.borrow_mut();
            shown.entry(marked.id).or_insert_with(Effects::by_site).extend(history, None);
        }
    }
}
