//! The questions that can be asked of a program, and their answers.

use super::answer;
use super::draft::{self, Draft};
use crate::analysis::solve::solve;
use crate::base::error::ModuleError;
use crate::base::name::Atom;
use crate::base::term::Value;
use crate::base::workers;
use crate::domain::ir::{Function, FunctionKind};
use crate::program::{Definition, Module, World};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Summaries,
    /// With `promised`, of only the functions that have a marked block or that a contract names.
    Details {
        paths: bool,
        promised: bool,
        /// Whether they are among a function's own causes and in its `info`. They are most of an answer.
        defects: bool,
    },
    Contracts,
    /// These take no summary of a function that nothing calls. A contradicted `@spec` costs one
    /// more evaluation, so it is looked for on request.
    Lints {
        contradictions: bool,
    },
    /// The shape of what each function returns.
    Results,
}

impl Question {
    pub(super) fn number(self) -> u8 {
        match self {
            Question::Summaries => 0,
            Question::Contracts => 1,
            Question::Results => 2,
            Question::Lints { contradictions } => 3 + u8::from(contradictions),
            Question::Details { paths, promised, defects } => {
                5 + u8::from(paths) + 2 * u8::from(promised) + 4 * u8::from(defects)
            }
        }
    }

    /// Paths can be many times the size of the code, and are wanted only to word a message.
    pub(super) fn is_kept(self) -> bool {
        !matches!(self, Question::Details { paths: true, .. })
    }
}

pub use super::whitelist::whitelist;

/// For each module, `{:ok, answer}` or `{:error, reason}` in external term format.
pub fn answer(world: &World, question: Question, modules: &[Atom]) -> Vec<Vec<u8>> {
    // Contracts are asked for while the compiler is at work, when many files are missing.
    if question == Question::Contracts {
        world.preload(modules.to_vec(), |_| false);
        return modules.iter().map(|name| contracts(&world.module(*name)).encode()).collect();
    }
    world.drop_outdated_records();
    let known: Vec<_> =
        modules.iter().map(|name| (*name, draft::known(world, question, *name))).collect();
    let wanted = known.iter().filter(|(_, known)| known.is_none());
    world.preload(wanted.map(|(name, _)| *name).collect(), |_| true);
    let mut drafts = workers::map(known, |(name, known)| Draft::new(world, question, name, known));
    let mut unsolved: Vec<_> = drafts.iter().flat_map(|draft| draft.roots(world)).collect();
    // An observation can reach a function that no summary did. That is solved, and the rest resumed.
    loop {
        solve(world, unsolved);
        unsolved = workers::map(drafts.iter_mut().collect(), |draft| draft.resume(world)).concat();
        if unsolved.is_empty() || world.is_cancelled() {
            return drafts.into_iter().filter_map(Draft::finish).collect();
        }
    }
}

fn contracts(module: &Module) -> Value {
    match &module.header {
        Ok(_) => Value::tagged("ok", answer::module(module, Vec::new())),
        Err(error) => Value::tagged("error", answer::module_error(error)),
    }
}

/// The functions that a question is about, in the order in which they are listed.
pub(super) fn definitions(
    module: &Module,
    question: Question,
) -> Result<Vec<Arc<Definition>>, ModuleError> {
    let named = &module.header.as_ref().map_err(ModuleError::clone)?.attributes.named;
    let is_wanted = |function: &Function| match question {
        Question::Details { promised, .. } => {
            !promised
                || !function.marks.is_empty()
                || named.contains(&(function.mfa.name, function.mfa.arity))
        }
        Question::Lints { .. } => !function.generated,
        _ => matches!(function.kind, FunctionKind::Public | FunctionKind::Private),
    };
    let all = module.code()?.definitions();
    let mut definitions: Vec<_> = all.filter(|each| is_wanted(&each.function)).cloned().collect();
    definitions.sort_unstable_by_key(|definition| definition.mfa().alphabetical());
    Ok(definitions)
}
