//! Applies `infer` entries to what was inferred for their functions.

use crate::analysis::evaluate::{Interpreter, Via};
use crate::domain::Owner;
use crate::domain::effects::{Action, Class, Effects, Event, Outcome, Step, Tier, Trace};
use crate::domain::models::{Entry, admit_all};
use crate::domain::shape::{Origins, Shape};
use crate::program::Definition;

impl Interpreter<'_> {
    pub fn correct(
        &mut self,
        definition: &Definition,
        mut outcome: Outcome,
        args: &[Shape],
    ) -> Outcome {
        let Some(entry) = definition.correction().map(|entry| entry.select(args)) else {
            return outcome;
        };
        outcome.effects = sort_out(definition, &outcome.effects, entry, args);
        let via = Via::new(definition.function.body.site(), Action::Declared);
        for event in
            entry.events.iter().filter(|event| !matches!(event, Event::Failure(Class::Error, ..)))
        {
            outcome.effects.add_traced(event, &Trace::new(via.step().clone(), None));
        }
        if entry.returns.is_some() || !entry.calls.is_empty() {
            let replaced = self.isolated(|this| this.run_calls(entry, args, &via));
            outcome.effects.extend(&replaced.effects, None);
            if entry.returns.is_some() && !outcome.value.is_none() {
                outcome.value = replaced.value;
            }
        }
        outcome
    }

    /// Instantiates a summary, with the case of its entry that these arguments select.
    pub fn apply_summary(
        &mut self,
        definition: &Definition,
        summary: &Outcome,
        args: &[Shape],
        via: &Via,
    ) -> Shape {
        let Some(summary) = by_case(definition, summary, args) else {
            return self.instantiate(summary, args, via);
        };
        let value = self.instantiate(&summary, args, via);
        let returns = definition.correction().and_then(|entry| entry.select(args).returns.as_ref());
        returns.map_or(value.clone(), |returns| value.meet(&returns.bound()))
    }
}

/// An outcome that was found for wider arguments than these, if their entry has cases.
pub fn by_case(definition: &Definition, outcome: &Outcome, args: &[Shape]) -> Option<Outcome> {
    let entry = definition.correction().filter(|entry| !entry.cases.is_empty())?;
    let effects = sort_out(definition, &outcome.effects, entry.select(args), args);
    Some(Outcome { value: outcome.value.clone(), effects })
}

/// Puts each failure in the tier that the entry gives it, and takes out what the entry drops.
fn sort_out(definition: &Definition, effects: &Effects, entry: &Entry, args: &[Shape]) -> Effects {
    let fits = entry.takes.as_ref().is_some_and(|takes| admit_all(takes, args));
    effects.map(|fact| match &fact.event {
        // What a user's callback does is not the entry's to change, nor what unknown code raises.
        event if !is_own(definition, &fact.trace) => Some(event.clone()),
        event if entry.drops(event) => None,
        Event::Failure(Class::Error, tier, value) if !value.origins().meets(Origins::UNTRACKED) => {
            let (error, defect) = (Event::error(value.clone()), Event::defect(value.clone()));
            let is_error = match entry.lists_errors {
                true => entry.events.iter().any(|listed| listed.resembles(&error)),
                false => {
                    *tier == Tier::Error
                        && !entry.defects.iter().any(|listed| listed.resembles(&defect))
                }
            };
            if is_error { Some(error) } else { (!fits).then_some(defect) }
        }
        event => Some(event.clone()),
    })
}

/// Whether a library does this by itself. A function that its macro wrote is the library's too.
fn is_own(definition: &Definition, trace: &Trace) -> bool {
    let library = definition.owner().min(Owner::Dependency);
    let is_macros = |step: &Step| step.site.place.function == definition.mfa();
    trace.owner() <= library
        || definition.owner() == Owner::Project
            && trace.steps().all(|step| step.site.place.owner <= library || is_macros(step))
}
