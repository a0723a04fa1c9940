//! Whether a function that an entry stands in for fails on a variant. An entry's result does not
//! say, so this looks at the heads of the function's clauses, and at what the entry does first.

use crate::analysis::evaluate::Interpreter;
use crate::base::limits;
use crate::base::name::{Mfa, atom};
use crate::domain::effects::{Event, Protocol, reason};
use crate::domain::ir::{Clause, Expr, Role};
use crate::domain::models::Entry;
use crate::domain::patterns::{Bindings, Matcher};
use crate::domain::shape::{Kinds, Shape};

impl Interpreter<'_> {
    /// The reason with which the call is certain to fail, if any.
    pub fn refusal(&self, mut callee: Mfa, mut position: usize, variant: &Shape) -> Option<Shape> {
        for _ in 0..limits::DELEGATIONS {
            let entry = self.lookup.models().entry(callee).filter(|entry| !entry.infer);
            if entry.is_some_and(|entry| lacks_protocol(entry, position, variant)) {
                return Some(Shape::exception(
                    atom!("Elixir.Protocol.UndefinedError"),
                    &Shape::LOST,
                ));
            }
            let definition = self.lookup.definition(callee);
            let Some(definition) = definition.filter(|found| found.function.role == Role::Plain)
            else {
                return entry
                    .filter(|entry| is_bad_argument(entry, position, variant))
                    .map(|_| reason!("badarg"));
            };
            let matcher = Matcher { slots: &[], structs: self.lookup };
            let takes = |clause: &&Clause| {
                let pattern = clause.patterns.get(position);
                pattern.is_none_or(|pattern| {
                    !matcher.destructure(pattern, variant, &mut Bindings::new()).is_none()
                })
            };
            (callee, position) =
                match &*definition.function.body.clauses.iter().filter(takes).collect::<Vec<_>>() {
                    [] => return Some(reason!("function_clause")),
                    [only] => delegation(only, position)?,
                    _ => return None,
                };
        }
        None
    }
}

/// Where a clause that is one call hands the argument at `position`.
fn delegation(clause: &Clause, position: usize) -> Option<(Mfa, usize)> {
    let (slot, Expr::Call(call)) = (clause.patterns.get(position)?.whole()?, &clause.body) else {
        return None;
    };
    let handed =
        call.args.iter().position(|arg| matches!(arg, Expr::Var(found) if *found == slot))?;
    Some((call.callee, handed))
}

fn lacks_protocol(entry: &Entry, position: usize, variant: &Shape) -> bool {
    let uses = |protocol| entry.uses(protocol, position);
    uses(Protocol::String) && variant.is(Kinds::TUPLE)
        || !variant.may_be(Kinds::LIST)
            && [Protocol::Enumerate, Protocol::Count, Protocol::Member, Protocol::Slice]
                .into_iter()
                .any(uses)
}

/// A built-in has no clauses, and `takes` has all the kinds that it takes.
fn is_bad_argument(entry: &Entry, position: usize, variant: &Shape) -> bool {
    let taken = entry.takes.as_ref().and_then(|takes| takes.get(position));
    taken.is_some_and(|taken| !taken.bound().overlaps(variant))
        && entry.defects.contains(&Event::defect(reason!("badarg")))
}
