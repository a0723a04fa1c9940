//! The questions that can be asked of a program, and their answers.

use super::answer;
use super::observe::{Observations, observe};
use super::private::{self, Arguments};
use crate::analysis::evaluate;
use crate::analysis::lookup::Lookup;
use crate::analysis::solve::solve;
use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa, atom};
use crate::base::term::Value;
use crate::base::workers;
use crate::domain::Owner;
use crate::domain::effects::{Event, Tier};
use crate::domain::ir::{Function, FunctionKind, Role};
use crate::domain::shape::Shape;
use crate::program::{Definition, Module, Target, World};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Summaries,
    /// With `promised`, of only the functions that have a marked block or that a contract names.
    Details {
        paths: bool,
        lints: bool,
        promised: bool,
    },
    Contracts,
    /// The shape of what each function returns.
    Results,
}

impl Question {
    fn number(self) -> u8 {
        match self {
            Question::Summaries => 0,
            Question::Contracts => 1,
            Question::Results => 10,
            Question::Details { paths, lints, promised } => {
                2 + u8::from(paths) + 2 * u8::from(lints) + 4 * u8::from(promised)
            }
        }
    }

    /// Paths can be many times the size of the code, and are wanted only to word a message.
    fn is_kept(self) -> bool {
        !matches!(self, Question::Details { paths: true, .. })
    }
}

/// As much of a module's answer as could be given so far.
#[derive(Default)]
struct Draft {
    given: Option<Arguments>,
    functions: FxHashMap<Mfa, Value>,
    whole: Option<Vec<u8>>,
}

/// For each module, `{:ok, answer}` or `{:error, reason}` in external term format.
pub fn answer(world: &World, question: Question, modules: &[Atom]) -> Vec<Vec<u8>> {
    let known =
        |name: &Atom| world.program.cache.lock().answer(*name, question.number()).map(Vec::from);
    let answers: Vec<(Atom, Option<Vec<u8>>)> =
        modules.iter().map(|name| (*name, known(name))).collect();
    let wanted: Vec<Atom> =
        answers.iter().filter(|(_, known)| known.is_none()).map(|(name, _)| *name).collect();
    if wanted.is_empty() {
        return answers.into_iter().filter_map(|(_, known)| known).collect();
    }
    world.preload(wanted.clone(), |_| question != Question::Contracts);
    if question != Question::Contracts {
        let roots = wanted
            .iter()
            .flat_map(|name| definitions(&world.module(*name), question).unwrap_or_default());
        solve(world, roots.filter(|root| root.replacement().is_none()).collect());
    }
    // An observation can reach a function that no summary did. That is solved, and the rest resumed.
    let mut drafts: Vec<(Atom, Draft)> = answers
        .into_iter()
        .map(|(name, whole)| (name, Draft { whole, ..Draft::default() }))
        .collect();
    loop {
        let attempts = workers::map(drafts, |(name, mut draft)| {
            let missing = attempt(world, question, name, &mut draft);
            ((name, draft), missing)
        });
        let missing: Vec<Vec<_>>;
        (drafts, missing) = attempts.into_iter().unzip();
        if missing.iter().all(Vec::is_empty) || world.is_cancelled() {
            return drafts.into_iter().filter_map(|(_, draft)| draft.whole).collect();
        }
        solve(world, missing.concat());
    }
}

/// `[{mfa, info}]` for the whitelisted functions that exist.
pub fn whitelist(world: &World) -> Value {
    let (whole, mut functions): (Vec<Mfa>, Vec<Mfa>) =
        world.program.models.whitelist().partition(|mfa| (mfa.name, mfa.arity) == (atom!("*"), 0));
    // OTP's `"*"` entries are left out: they would draw in whole applications, such as `ssl`.
    for name in whole.iter().map(|mfa| mfa.module).filter(|name| name.is_alias()) {
        let all = definitions(&world.module(name), Question::Summaries).unwrap_or_default();
        functions.extend(all.iter().map(|definition| definition.mfa()));
    }
    functions.sort_unstable_by_key(|mfa| mfa.alphabetical());
    functions.dedup();
    world.preload(functions.iter().map(|mfa| mfa.module).collect(), |_| false);
    let targets: Vec<Target> = functions.iter().map(|mfa| world.target(*mfa, false)).collect();
    let inferred = targets.iter().filter_map(|target| match target {
        Target::Defined(definition) => Some(definition.clone()),
        _ => None,
    });
    solve(world, inferred.collect());
    let infos = functions.iter().zip(targets).filter_map(|(mfa, target)| {
        let effects = match target {
            Target::Entry(entry) => with_callees(world, |lookup| {
                evaluate::summarize_entry(lookup, &entry, atom!("")).effects
            }),
            Target::Defined(definition) => {
                let solved = definition.summary()?;
                with_callees(world, |lookup| {
                    evaluate::exposed(lookup, &definition, &solved, None, None)
                })
            }
            _ => return None,
        };
        Some(Value::tuple([(*mfa).into(), answer::info(&effects, &world.program.raw_reasons)]))
    });
    Value::list(infos)
}

fn with_callees<T>(world: &World, evaluate: impl Fn(&Lookup) -> T) -> T {
    loop {
        let lookup = Lookup::new(world, 0);
        let result = evaluate(&lookup);
        match lookup.take_missing() {
            missing if missing.is_empty() || world.is_cancelled() => return result,
            missing => solve(world, missing),
        }
    }
}

/// The functions that a question is about, in the order in which they are listed.
fn definitions(module: &Module, question: Question) -> Result<Vec<Arc<Definition>>, ModuleError> {
    let named = &module.header.as_ref().map_err(ModuleError::clone)?.attributes.named;
    let is_wanted = |function: &Function| match question {
        Question::Details { promised, .. } => {
            !promised
                || !function.marks.is_empty()
                || named.contains(&(function.mfa.name, function.mfa.arity))
        }
        _ => matches!(function.kind, FunctionKind::Public | FunctionKind::Private),
    };
    let all = module.code()?.definitions();
    let mut definitions: Vec<_> = all.filter(|each| is_wanted(&each.function)).cloned().collect();
    definitions.sort_unstable_by_key(|definition| definition.mfa().alphabetical());
    Ok(definitions)
}

/// Goes on with a module's answer, and gives the functions that have to be solved first.
fn attempt(
    world: &World,
    question: Question,
    name: Atom,
    draft: &mut Draft,
) -> Vec<Arc<Definition>> {
    if draft.whole.is_some() {
        return Vec::new();
    }
    let (module, mut missing) = (world.module(name), Vec::new());
    if draft.given.is_none() {
        let given;
        (given, missing) = private_arguments(world, &module, question);
        draft.given = missing.is_empty().then_some(given);
    }
    let mut describe = |definition: &Arc<Definition>| {
        let (mfa, solved) = (definition.mfa(), definition.summary());
        let is_early = draft.given.is_none() && private::is_private(definition);
        if !is_early && !draft.functions.contains_key(&mfa) {
            let lookup = Lookup::new(world, solved.as_ref().map_or(0, |solved| solved.component));
            let given = draft.given.as_ref().and_then(|given| given.get(&mfa));
            let (described, unsolved) =
                (describe(&lookup, definition, given, question), lookup.take_missing());
            draft.functions.extend(unsolved.is_empty().then_some((mfa, described)));
            missing.extend(unsolved);
            lookup.commit([name].into_iter());
        }
        draft.functions.get(&mfa).cloned().unwrap_or(Value::Atom("nil"))
    };
    let answer = match question {
        Question::Contracts => module
            .header
            .as_ref()
            .map(|_| answer::module(&module, Vec::new()))
            .map_err(ModuleError::clone),
        Question::Summaries | Question::Results => {
            definitions(&module, question).map(|all| Value::list(all.iter().map(describe)))
        }
        Question::Details { .. } => definitions(&module, question).and_then(|all| {
            let file = Value::text(module.code()?.file.as_str());
            Ok(answer::module(
                &module,
                vec![("file", file), ("functions", Value::list(all.iter().map(&mut describe)))],
            ))
        }),
    };
    if !missing.is_empty() {
        return missing;
    }
    let answer = answer.map_or_else(
        |error| Value::tagged("error", answer::module_error(&error)),
        |found| Value::tagged("ok", found),
    );
    let bytes = answer.encode();
    if question.is_kept() && !world.is_cancelled() {
        world.program.cache.lock().remember(name, question.number(), bytes.clone());
    }
    *draft = Draft { whole: Some(bytes), ..Draft::default() };
    missing
}

/// What the private functions that are asked about are called with, and what is unsolved.
fn private_arguments(
    world: &World,
    module: &Module,
    question: Question,
) -> (Arguments, Vec<Arc<Definition>>) {
    let is_asked = !matches!(question, Question::Contracts | Question::Results);
    let Some(code) = is_asked.then(|| module.code().ok()).flatten() else {
        return Default::default();
    };
    // Nobody makes promises about a library's private functions.
    let is_worth_it = |definition: &&Arc<Definition>| {
        definition.owner() == Owner::Project && !definition.function.generated
    };
    let asked = definitions(module, question).unwrap_or_default();
    let wanted = asked.iter().filter(|each| private::is_private(each)).filter(is_worth_it);
    let lookup = Lookup::new(world, 0);
    let arguments = private::arguments(&lookup, code, wanted.map(|each| each.mfa()).collect());
    lookup.commit([module.context.module].into_iter());
    (arguments, lookup.take_missing())
}

/// A function that has an entry is described by that, which is what its callers get.
fn describe(
    lookup: &Lookup,
    definition: &Arc<Definition>,
    given: Option<&Vec<Shape>>,
    question: Question,
) -> Value {
    let (raw_reasons, function) = (lookup.raw_reasons(), &definition.function);
    let (given, assumed) = (given.map(Vec::as_slice), lookup.world.assumed(function.mfa));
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
        Question::Details { lints, .. } if definition.replacement().is_none() => {
            Some(observe(lookup, definition, given, lints))
        }
        _ => None,
    };
    let watched = observed.as_ref().map(|observed| &observed.causes);
    let inferred = || Some(evaluate::exposed(lookup, definition, solved.as_ref()?, given, watched));
    let effects = by_entry.map(|outcome| outcome.effects).or_else(inferred);
    let is_stub = function.role == Role::Nif && definition.declared.raises.is_none();
    let is_unknown = is_stub && entry.is_none();
    let seen = answer::Seen {
        function,
        effects: effects.as_ref(),
        is_unknown,
        is_assumed: assumed.is_some(),
        raw_reasons,
    };
    let Question::Details { paths, promised, .. } = question else { return seen.summary() };
    let mut observations = observed.unwrap_or_else(|| Observations {
        causes: effects.clone().unwrap_or_default(),
        ..Observations::default()
    });
    for cycle in solved.iter().flat_map(|solved| &solved.cycle) {
        observations.causes.add_traced(&Event::Diverges, cycle);
    }
    // No contract is about defects, and they are most of an answer.
    if promised {
        let is_defect = |event: &Event| matches!(event, Event::Failure(_, Tier::Defect, _));
        observations.causes = observations
            .causes
            .map(|fact| Some(fact.event.clone()).filter(|event| !is_defect(event)));
    }
    seen.details(&observations, paths)
}
