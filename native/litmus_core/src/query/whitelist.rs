//! The answers about the whitelist's own functions.

use super::answer;
use super::question::{Question, definitions};
use crate::analysis::evaluate;
use crate::analysis::lookup::Lookup;
use crate::analysis::solve::solve;
use crate::base::name::{Mfa, atom};
use crate::base::term::Value;
use crate::program::{Target, World};

/// `[{mfa, info}]` for the whitelisted functions that exist.
pub fn whitelist(world: &World) -> Value {
    world.drop_outdated_records();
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
    let inferred = targets.iter().cloned().filter_map(Target::definition);
    solve(world, inferred.collect());
    let infos = functions.iter().zip(targets).filter_map(|(mfa, target)| {
        let effects = match target {
            Target::Entry(entry) => with_callees(world, |lookup| {
                evaluate::summarize_entry(lookup, &entry, atom!("")).effects
            }),
            Target::Defined(definition) => {
                let solved = definition.summary()?;
                with_callees(world, |lookup| {
                    evaluate::standalone_effects(lookup, &definition, &solved, None, None)
                })
            }
            _ => return None,
        };
        Some(Value::tuple([(*mfa).into(), answer::info(&effects, &world.program.raw_reasons)]))
    });
    Value::list(infos)
}

/// Evaluates something again until every function that it reaches has been solved.
pub fn with_callees<T>(world: &World, evaluate: impl Fn(&Lookup) -> T) -> T {
    loop {
        let lookup = Lookup::new(world, 0);
        let result = evaluate(&lookup);
        match lookup.take_missing() {
            missing if missing.is_empty() || world.is_cancelled() => return result,
            missing => solve(world, missing),
        }
    }
}
