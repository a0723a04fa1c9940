//! Reasons to think that a missing variant cannot come, or was left out on purpose. Shapes say
//! what a callee can return, and not always what it can return here.

use super::variants::may_match;
use crate::analysis::evaluate::Miss;
use crate::analysis::lookup::{Lookup, Summary};
use crate::base::limits;
use crate::base::name::{Mfa, atom};
use crate::domain::Owner;
use crate::domain::effects::{Event, Source};
use crate::domain::ir::{Body, Clause, Expr, Function, FunctionKind, Pattern};
use crate::domain::patterns::{Lists, Matcher, Witness};
use crate::domain::shape::{Kinds, Shape};
use crate::program::{Definition, Target};
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub struct Doubts<'a> {
    pub lookup: &'a Lookup<'a>,
    /// The function that the clauses are in.
    pub function: &'a Function,
    pub matcher: Matcher<'a>,
    pub miss: Miss<'a>,
}

impl Doubts<'_> {
    pub fn cover(&self, variant: &Witness, source: Option<Source>) -> bool {
        let Some(source) = source else {
            return match variant {
                Witness::Row(columns) => is_mode(columns),
                _ => {
                    self.is_recursive(self.function.mfa)
                        && self.lookup.specs(self.function.mfa, |_| ()).is_empty()
                }
            };
        };
        let is_toolchains = self.lookup.outline(source.callee.module).owner() == Owner::Toolchain;
        let is_started = || {
            self.miss
                .values
                .iter()
                .any(|value| value.meet(&variant.shape()).element(1).is(Kinds::PID))
        };
        if is_success(variant) && (is_toolchains || is_started()) && self.takes_success() {
            return true;
        }
        match is_toolchains {
            true => {
                self.is_up_to_the_caller(variant, source.callee) || self.is_assertion(source.callee)
            }
            false => {
                self.is_of_another_call(variant, source) || self.is_fallback(variant, source.callee)
            }
        }
    }

    /// Which form a success takes is up to the caller's options, or to its own child.
    fn takes_success(&self) -> bool {
        let ok = Shape::atom(atom!("ok"));
        may_match(self.matcher, self.miss, &[Shape::tagged(atom!("ok"), Shape::DATA).join(&ok)])
    }

    /// A task gives `{:exit, reason}` only to a caller that traps exits. In OTP, how a socket or a
    /// stream was opened decides which tuples come from it, errors aside.
    fn is_up_to_the_caller(&self, variant: &Witness, callee: Mfa) -> bool {
        let Some(tag) = variant.shape().element(0).single_atom() else { return false };
        match callee.module.is_alias() {
            true => (callee.module, tag) == (atom!("Elixir.Task"), atom!("exit")),
            false => tag != atom!("error") && tag != atom!("ok") && self.has_tags(callee),
        }
    }

    /// Several clauses that take only some `{:ok, _}` of a lookup or a parse say what the data
    /// holds, as a match does.
    fn is_assertion(&self, callee: Mfa) -> bool {
        let is_tuple = |clause: &Clause| matches!(&*clause.patterns, [Pattern::Tuple(_)]);
        let is_partly_taken = |left: &Witness| {
            let left = left.variant().shape();
            left.is(Kinds::TUPLE) && may_match(self.matcher, self.miss, &[left])
        };
        self.miss.clauses.len() > 1
            && self.miss.clauses.iter().all(is_tuple)
            && !self.has_tags(callee)
            && self
                .miss
                .rest
                .missing(self.matcher, Lists::Proper, limits::LINTED_WITNESSES)
                .iter()
                .any(is_partly_taken)
    }

    /// A recursive function has one result for all of its calls. A variant is surely this call's
    /// if a spec or the callee's own text names it, and no atom tells the callee what to do.
    fn is_of_another_call(&self, variant: &Witness, source: Source) -> bool {
        let Some(callee) = self.lookup.definition(source.callee) else { return false };
        let mut has_mode = source.callee == self.function.mfa;
        self.function.body.walk(&mut |expr| {
            has_mode |= matches!(expr, Expr::Call(call)
                if (call.callee, call.line) == (source.callee, source.line)
                    && call.args.iter().filter_map(Expr::as_const).any(|arg| arg.is(Kinds::OTHER_ATOM)))
        });
        callee.function.kind == FunctionKind::Private
            && (has_mode || !writes(&callee.function.body, variant))
            && self.lookup.specs(source.callee, |_| ()).is_empty()
            && self.is_recursive(source.callee)
    }

    /// The last clause's answer to arguments that do not go together, after heads that repeat a
    /// variable. A private function's callers have mostly seen to that.
    fn is_fallback(&self, variant: &Witness, callee: Mfa) -> bool {
        let Some(callee) = self.lookup.definition(callee) else { return false };
        let Some((last, others)) = callee.function.body.clauses.split_last() else { return false };
        self.function.kind == FunctionKind::Private
            && last.body.as_const() == Some(&variant.shape())
            && others.iter().any(|clause| clause.patterns.iter().any(Pattern::has_pin))
    }

    /// Whether it reaches a cycle of functions in its own module.
    fn is_recursive(&self, function: Mfa) -> bool {
        let (mut pending, mut seen) = (vec![function], FxHashSet::default());
        while let Some(definition) = pending.pop().and_then(|next| self.lookup.definition(next)) {
            let (mfa, calls) = (definition.mfa(), &definition.function.calls);
            if calls.contains(&mfa) || self.is_in_cycle(&definition) {
                return true;
            }
            let local = calls.iter().filter(|callee| callee.module == mfa.module);
            pending.extend(local.filter(|callee| seen.insert(**callee)));
        }
        false
    }

    fn is_in_cycle(&self, definition: &Arc<Definition>) -> bool {
        matches!(self.lookup.summary(definition), Summary::Solved(solved) if solved.members > 1)
    }

    fn has_tags(&self, callee: Mfa) -> bool {
        let is_tag = |event: &Event| matches!(event, Event::Tag(..) | Event::Unknown);
        match self.lookup.target(callee, false) {
            Target::Entry(entry) => entry.events.iter().any(is_tag),
            Target::Defined(found) => matches!(self.lookup.summary(&found), Summary::Solved(solved)
                if solved.outcome.effects.facts().iter().any(|fact| is_tag(&fact.event))),
            _ => true,
        }
    }
}

/// `:ok`, or `{:ok, _, _}` with anything in it.
fn is_success(variant: &Witness) -> bool {
    let is_ok = |tag: &Witness| matches!(tag, Witness::Atom(name) if *name == atom!("ok"));
    is_ok(variant)
        || matches!(variant, Witness::Tuple(items) if items.len() > 2 && is_ok(&items[0]))
}

/// A variant that lacks a clause only together with a flag does not support that flag.
fn is_mode(columns: &[Witness]) -> bool {
    let named = || columns.iter().filter(|column| column.is_informative()).map(Witness::shape);
    named().any(|column| column.is(Kinds::BOOLEAN))
        && named().any(|column| !column.is(Kinds::BOOLEAN))
}

/// Whether the variant is written out in the text.
fn writes(body: &Body, variant: &Witness) -> bool {
    let (wanted, mut found) = (variant.shape(), false);
    body.walk(&mut |expr| {
        found |= match expr {
            Expr::Const(shape) => shape.overlaps(&wanted),
            Expr::Tuple(items) => {
                Shape::tuple(
                    items.iter().map(|item| item.as_const().cloned().unwrap_or(Shape::DATA)),
                )
                .overlaps(&wanted)
                    && items.first().is_some_and(|tag| tag.as_const().is_some())
            }
            _ => false,
        }
    });
    found
}
