//! The answer about one function.

use super::observe::{Observations, observe};
use super::question::Question;
use super::{answer, lints};
use crate::analysis::evaluate;
use crate::analysis::lookup::Lookup;
use crate::base::term::Value;
use crate::domain::effects::{Effects, Event, Tier};
use crate::domain::ir::Role;
use crate::domain::shape::Shape;
use crate::program::Definition;
use std::sync::Arc;

/// A function that has an entry is described by that, which is what its callers get.
pub fn describe(
    lookup: &Lookup,
    definition: &Arc<Definition>,
    given: Option<&Vec<Shape>>,
    question: Question,
) -> Value {
    let function = &definition.function;
    let (given, assumed) = (given.map(Vec::as_slice), lookup.world.assumed(function.mfa));
    if let Question::Lints { contradictions } = question {
        let mut found = Vec::new();
        if definition.replacement().is_none() {
            found = lints::find(lookup, definition, given);
            found.extend(
                contradictions.then(|| lints::contradiction(lookup, definition, given)).flatten(),
            );
        }
        return answer::lints(lookup, function, &found);
    }
    let entry = assumed.as_ref().or(definition.replacement());
    let by_entry =
        entry.map(|entry| evaluate::summarize_entry(lookup, entry, function.body.place.file));
    let solved = definition.summary().filter(|_| definition.replacement().is_none());
    if question == Question::Results {
        let outcome = by_entry.as_ref().or(solved.as_ref().map(|solved| &solved.outcome));
        return answer::result(
            function.mfa,
            &outcome.map_or(Shape::DATA, |outcome| outcome.value.clone()),
        );
    }
    // An assumed function's own text is still held to its promises.
    let observed = match question {
        Question::Details { .. } if definition.replacement().is_none() => {
            Some(observe(lookup, definition, given))
        }
        _ => None,
    };
    let watched = observed.as_ref().map(|observed| &observed.causes);
    let inferred =
        || Some(evaluate::standalone_effects(lookup, definition, solved.as_ref()?, given, watched));
    let wanted = |effects: Effects| match question {
        Question::Details { defects: false, .. } => without_defects(&effects),
        _ => effects,
    };
    let effects = by_entry.map(|outcome| outcome.effects).or_else(inferred).map(wanted);
    let is_stub = function.role == Role::Nif && definition.declared.raises.is_none();
    let is_unknown = is_stub && entry.is_none();
    let seen = answer::Seen {
        function,
        effects: effects.as_ref(),
        is_unknown,
        is_assumed: assumed.is_some(),
        lookup,
    };
    let Question::Details { paths, .. } = question else { return seen.summary() };
    let mut observations = observed.unwrap_or_else(|| Observations {
        causes: effects.clone().unwrap_or_default(),
        ..Observations::default()
    });
    for cycle in solved.iter().flat_map(|solved| &solved.cycle) {
        observations.causes.add_traced(&Event::Diverges, cycle);
    }
    observations.causes = wanted(observations.causes);
    seen.details(&observations, paths)
}

fn without_defects(effects: &Effects) -> Effects {
    let is_defect = |event: &Event| matches!(event, Event::Failure(_, Tier::Defect, _));
    effects.map(|fact| (!is_defect(&fact.event)).then(|| fact.event.clone()))
}
