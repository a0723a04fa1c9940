//! Where the search for a finding's evidence starts.
//!
//! It starts at a public function, whose arguments are free within its `@spec`. For a finding in a
//! private function, that is each public one which leads to it.

use super::specs::{self, Reading};
use crate::analysis::evaluate::unsupplied;
use crate::analysis::evidence::{self, Evidence, Goal, Start};
use crate::analysis::lookup::Lookup;
use crate::domain::ir::FunctionKind;

use crate::program::Definition;
use crate::query::private;

pub fn shown(lookup: &Lookup, function: &Definition, goal: &Goal) -> Option<Evidence> {
    if !is_private(function) || matches!(goal, Goal::Returns(_)) {
        return evidence::search(lookup, function, goal, &[start(lookup, function)], &[]);
    }
    let module = lookup.module(function.mfa().module);
    let leading = private::leading_to(module.code().ok()?, vec![function.mfa()]);
    let (between, public): (Vec<&Definition>, Vec<_>) =
        leading.iter().map(|each| &**each).partition(|each| is_private(each));
    let starts: Vec<Start> = public.into_iter().map(|caller| start(lookup, caller)).collect();
    evidence::search(lookup, function, goal, &starts, &between)
}

fn start<'d>(lookup: &Lookup, function: &'d Definition) -> Start<'d> {
    let any = unsupplied(function.mfa().arity);
    Start { function, args: specs::parameters(lookup, function.mfa(), &any, Reading::Variants) }
}

fn is_private(definition: &Definition) -> bool {
    matches!(definition.function.kind, FunctionKind::Private | FunctionKind::PrivateMacro)
}
