//! The evaluations that give an answer about one function.

use super::{Interpreter, Mode};
use crate::analysis::lookup::Lookup;
use crate::base::name::Atom;
use crate::domain::effects::{Action, Effects, Event, Outcome, Place};
use crate::domain::ir::Body;
use crate::domain::models::Entry;
use crate::domain::shape::{Address, Shape};
use crate::program::{Definition, Solved};

/// What one evaluation of a function for its summary gives. The fields are those of [`Solved`].
pub struct Summarized {
    pub outcome: Outcome,
    pub sites: Option<Effects>,
    pub steps: u64,
}

/// The summary of a function, given what `lookup` has for its callees. For one of the project's,
/// which is likely to be asked about, also what its text does at each site.
pub fn summarize(lookup: &Lookup, definition: &Definition) -> Summarized {
    let args: Vec<Shape> = (0..definition.mfa().arity).map(Shape::argument).collect();
    let mut interpreter = Interpreter::new(lookup, &definition.function.body, Mode::Effects);
    let (outcome, sites) = if definition.owner().explains_unknowns() {
        interpreter.effects = Effects::by_site();
        let value = interpreter.run_text(definition, &args, false);
        lookup.spend(interpreter.fuel.steps());
        let effects = std::mem::take(&mut interpreter.effects);
        let Outcome { value, effects: sites } =
            interpreter.correct(definition, Outcome { value, effects }, &args);
        let mut effects = Effects::default();
        effects.extend(&sites, None);
        interpreter.add_declared(definition, &mut effects);
        (Outcome { value, effects }, Some(sites))
    } else {
        let mut outcome = interpreter.run_definition(definition, &args);
        outcome.saturate();
        (outcome, None)
    };
    let clauses = definition.function.body.clauses.len().max(1) as u64;
    Summarized { outcome, sites, steps: interpreter.fuel.own_steps() / clauses }
}

/// What the function does at each site on any arguments, if the summary's own evaluation has shown
/// that. The calls that it put off until a caller supplies their module are made now.
pub fn effects_by_site(
    lookup: &Lookup,
    definition: &Definition,
    solved: &Solved,
) -> Option<Effects> {
    let sites = solved.sites.as_ref()?;
    let mut interpreter = Interpreter::new(lookup, &definition.function.body, Mode::Effects);
    let mut effects = match sites.callbacks().any(|(callback, _)| callback.awaits_module()) {
        // What such a call returns matters most in the text that makes it.
        true if definition.function.computes_a_callee() => return None,
        true => interpreter.resume_unsupplied(definition, &solved.outcome.value, sites)?,
        false => sites.clone(),
    };
    interpreter.count_handed_funs(&mut effects);
    Some(effects)
}

/// Arguments that no caller supplies, so that nothing is put off until one does.
pub fn unsupplied(arity: usize) -> Vec<Shape> {
    (0..arity).map(|position| Shape::argument(position).at(Address::NONE)).collect()
}

/// An answer about the function alone: for the arguments that it is `given`, or else for any.
/// What was `watched` on the same arguments saves evaluating it again.
pub fn standalone_effects(
    lookup: &Lookup,
    definition: &Definition,
    solved: &Solved,
    given: Option<&[Shape]>,
    watched: Option<&Effects>,
) -> Effects {
    let mut interpreter = Interpreter::new(lookup, &definition.function.body, Mode::Effects);
    let summary = &solved.outcome.effects;
    let awaits = summary.callbacks().any(|(callback, _)| callback.awaits_module());
    let any = unsupplied(definition.mfa().arity);
    let resumed = (awaits && given.is_none() && watched.is_none())
        .then(|| effects_by_site(lookup, definition, solved))
        .flatten();
    let mut effects = match (given, watched.or(resumed.as_ref())) {
        (None, _) if !awaits => summary.clone(),
        (_, Some(watched)) => {
            let mut effects = Effects::default();
            effects.extend(watched, None);
            interpreter.add_declared(definition, &mut effects);
            effects
        }
        (None, None) if summary.has(&Event::Unknown) => {
            let via = interpreter.via(interpreter.frame.line, Action::Call(definition.mfa()));
            interpreter.fuel.ration(0);
            interpreter.isolated(|this| this.instantiate(&solved.outcome, &any, &via)).effects
        }
        _ => interpreter.run_definition(definition, given.unwrap_or(&any)).effects,
    };
    solved.cycle.iter().for_each(|trace| effects.add_traced(&Event::Diverges, trace));
    interpreter.count_handed_funs(&mut effects);
    effects
}

/// The answer about a function that an entry stands in for.
pub fn summarize_entry(lookup: &Lookup, entry: &Entry, file: Atom) -> Outcome {
    let owner = lookup.outline(entry.mfa.module).owner();
    let body = Body::empty(Place { function: entry.mfa, file, start: 0, owner });
    let args = unsupplied(body.arity);
    Interpreter::new(lookup, &body, Mode::Effects)
        .isolated(|this| this.run_entry(entry, &args, &this.via(0, Action::Call(entry.mfa))))
}
