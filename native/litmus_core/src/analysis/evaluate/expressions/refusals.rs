//! The values on which an operation is all but certain to fail, though evaluating it gives a value.
//!
//! An entry's result does not depend on whether its arguments are right, so this looks at the heads
//! of the function's clauses, at the entry's `takes`, and at what the entry does first.

use crate::analysis::evaluate::Interpreter;
use crate::base::limits;
use crate::base::name::{Mfa, atom};
use crate::domain::Owner;
use crate::domain::effects::{Event, Protocol, reason};
use crate::domain::ir::{Call, Clause, Expr, Pattern, Role};
use crate::domain::models::Entry;
use crate::domain::patterns::{Bindings, Matcher, Structs};
use crate::domain::shape::{Key, Kinds, MapShape, Shape};
use crate::program::Target;

/// What to make of a clause that only raises.
#[derive(Clone, Copy, PartialEq)]
pub enum Raising {
    /// It takes the value, unless it is there for another argument. So the call may not fail for want of a clause.
    Takes,
    /// It is passed over, because the call fails either way.
    Refuses,
}

impl Interpreter<'_> {
    /// Whether every value is a struct that `defstruct` does not give one of the keys. Only `Map.put/3`
    /// and its kin could have added it.
    pub fn lacks_a_field(&self, value: &Shape, keys: &[Key]) -> bool {
        let lacks = |map: &MapShape, key: &Key| {
            let is_declared = |name| {
                self.lookup.outline(name).fields().is_none() || self.lookup.has_field(name, *key)
            };
            map.field(*key).is_none() && map.struct_name().is_some_and(|name| !is_declared(name))
        };
        self.frame.place.owner == Owner::Project
            && value.is(Kinds::MAP)
            && value.all_maps().all(|map| keys.iter().any(|key| lacks(&map, key)))
    }

    /// The reason with which a call of a function that has an entry fails on a fun of the wrong arity.
    pub fn wrong_arity(&self, entry: &Entry, args: &[Shape]) -> Option<Shape> {
        let is_wrong = |(position, fun): &(usize, &Shape)| {
            fun.is(Kinds::FUN)
                && entry.arity_of_fun(*position).is_some_and(|arity| !fun.may_be(Kinds::fun(arity)))
        };
        let (position, fun) = args.iter().enumerate().find(is_wrong)?;
        Some(self.refusal(entry, position, fun, Raising::Takes).unwrap_or(reason!("badarity", 2)))
    }

    /// The reason with which a call of a function that has an entry fails on this argument, if any.
    pub fn refusal(
        &self,
        entry: &Entry,
        position: usize,
        value: &Shape,
        raising: Raising,
    ) -> Option<Shape> {
        // The whitelist's `takes` is only what is certain to work. A model's is the function's head.
        let is_model = !self.lookup.models().is_whitelisted(entry.mfa.module);
        let defects = entry.defects.iter().filter_map(|event| match event {
            Event::Failure(_, _, reason) => Some(reason),
            _ => None,
        });
        let reasons =
            Shape::union(defects.filter(|_| is_model && is_not_taken(entry, position, value)));
        self.refusal_in_code(entry.mfa, position, value, raising)
            .or((!reasons.is_none()).then_some(reasons))
    }

    /// The reason with which a call that cannot return fails, if its heads refuse an argument. It is
    /// then none of the other failures that its entry lists.
    pub fn first_refusal(&self, entry: &Entry, args: &[Shape]) -> Option<Shape> {
        args.iter()
            .zip(0..)
            .find_map(|(arg, position)| self.refusal(entry, position, arg, Raising::Takes))
    }

    /// The search for evidence takes no path through a call that is all but certain to fail.
    pub fn is_refused_in_search(&self, callee: Mfa, local: bool, args: &[Shape]) -> bool {
        if !self.mode.is_for_search() {
            return false;
        }
        let target = self.lookup.target(callee, local);
        // The heads of the clauses take no fuel, so they count whether or not the callee is evaluated.
        let refusal = |position, arg| match &target {
            Target::Entry(entry) => self.refusal(entry, position, arg, Raising::Refuses),
            _ => self.refusal_in_code(callee, position, arg, Raising::Refuses),
        };
        args.iter()
            .zip(0..)
            .any(|(arg, position)| arg.is_informative() && refusal(position, arg).is_some())
    }

    fn refusal_in_code(
        &self,
        mut callee: Mfa,
        mut position: usize,
        variant: &Shape,
        raising: Raising,
    ) -> Option<Shape> {
        for _ in 0..limits::DELEGATIONS {
            let entry = self.lookup.models().entry(callee).filter(|entry| !entry.infer);
            if entry.is_some_and(|entry| lacks_protocol(entry, position, variant)) {
                return Some(Shape::exception(
                    atom!("Elixir.Protocol.UndefinedError"),
                    &Shape::LOST,
                ));
            }
            if entry.is_some_and(|entry| is_bad_map(entry, position, variant)) {
                return Some(reason!("badmap", 2));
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
                let only_raises =
                    || clause.body.last().as_primitive().is_some_and(|(op, _)| op.fails());
                let is_for_others =
                    !clause.is_catch_all() && pattern.is_some_and(Pattern::is_irrefutable);
                !((raising == Raising::Refuses || is_for_others) && only_raises())
                    && pattern.is_none_or(|pattern| {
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

/// Where the call that a clause makes first hands the argument at `position`.
fn delegation(clause: &Clause, position: usize) -> Option<(Mfa, usize)> {
    let (slot, call) = (clause.patterns.get(position)?.whole()?, first_call(&clause.body)?);
    let handed =
        call.args.iter().position(|arg| matches!(arg, Expr::Var(found) if *found == slot))?;
    Some((call.callee, handed))
}

fn first_call(expr: &Expr) -> Option<&Call> {
    match expr {
        Expr::Call(call) => Some(call),
        Expr::Block(exprs) => first_call(exprs.first()?),
        Expr::Match(matched) => first_call(&matched.value),
        Expr::Case(case) => first_call(case.subject.as_ref()?),
        Expr::With(with) => first_call(&with.steps.first()?.1),
        _ => None,
    }
}

fn lacks_protocol(entry: &Entry, position: usize, variant: &Shape) -> bool {
    let uses = |protocol| entry.uses(protocol, position);
    uses(Protocol::String) && variant.is(Kinds::TUPLE)
        || !variant.may_be(Kinds::LIST | Kinds::MAP | Kinds::FUN)
            && [Protocol::Enumerate, Protocol::Count, Protocol::Member, Protocol::Slice]
                .into_iter()
                .any(uses)
}

/// A built-in has no clauses, and `takes` has all the kinds that it takes.
fn is_bad_argument(entry: &Entry, position: usize, variant: &Shape) -> bool {
    is_not_taken(entry, position, variant)
        && entry.defects.contains(&Event::defect(reason!("badarg")))
}

/// Whether the entry takes only a map there, and fails on anything else as the VM does.
fn is_bad_map(entry: &Entry, position: usize, variant: &Shape) -> bool {
    let taken = entry.takes.as_ref().and_then(|takes| takes.get(position));
    let bad_map = Event::defect(reason!("badmap", 2));
    taken.is_some_and(|taken| taken.bound().is(Kinds::MAP))
        && !variant.may_be(Kinds::MAP)
        && entry.defects.iter().any(|defect| defect.resembles(&bad_map))
}

fn is_not_taken(entry: &Entry, position: usize, variant: &Shape) -> bool {
    let taken = entry.takes.as_ref().and_then(|takes| takes.get(position));
    taken.is_some_and(|taken| !taken.bound().overlaps(variant))
}
