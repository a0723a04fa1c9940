//! Findings about code that breaks no promise. Each would rather miss a fault than invent one.

mod catch_all;
mod dead_handler;
mod specs;
mod variants;

use crate::analysis::evaluate::{self, Observer, Rest};
use crate::analysis::lookup::Lookup;
use crate::base::name::{Atom, Mfa};
use crate::domain::effects::{Construct, Effects};
use crate::domain::ir::{Clause, Handler, Line};
use crate::domain::patterns::{Matcher, Witness};
use crate::domain::shape::Shape;
use crate::program::Definition;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

#[derive(Clone)]
pub enum Lint {
    DeadHandler { line: Line, rescue: bool, raw: Vec<Atom> },
    MissingVariants { line: Line, construct: Construct, by_spec: bool, missing: Vec<Witness> },
    UnreachableCatchAll { line: Line },
}

/// By the address of a clause: a lint, unless some evaluation spoke against it.
type Found = FxHashMap<*const Clause, Option<Lint>>;

struct Linter<'a> {
    lookup: &'a Lookup<'a>,
    /// Whether values are taken to be what their specs say.
    trusts_specs: bool,
    found: RefCell<Found>,
}

pub fn find(lookup: &Lookup, definition: &Definition, args: &[Shape]) -> Vec<Lint> {
    if definition.function.generated {
        return Vec::new();
    }
    let run = |args: &[Shape], trusts_specs| {
        let linter = Linter { lookup, trusts_specs, found: RefCell::default() };
        evaluate::watch(lookup, definition, args, &linter);
        linter.found.take()
    };
    let misses_variants = |lint: &Option<Lint>| matches!(lint, Some(Lint::MissingVariants { .. }));
    let mut found = run(args, false);
    let mut by_spec = run(&specs::parameters(lookup, definition.mfa(), args), true);
    by_spec.retain(|_, lint| misses_variants(lint));
    // A callee may return, for other arguments, a variant that its spec leaves out.
    found.retain(|clause, lint| !misses_variants(lint) || by_spec.contains_key(clause));
    for (clause, lint) in by_spec {
        found.entry(clause).or_insert(lint);
    }
    found.into_values().flatten().collect()
}

impl Linter<'_> {
    /// A lint stands only if every evaluation of its clause finds it.
    fn note(&self, clause: &Clause, lint: Option<Lint>) {
        let mut found = self.found.borrow_mut();
        let known = found.entry(clause).or_insert_with(|| lint.clone());
        *known = known.take().and(lint);
    }
}

impl Observer for Linter<'_> {
    fn clause(&self, clause: &Clause, values: &[Shape], is_reached: bool) {
        if clause.is_catch_all() && !clause.generated {
            self.note(clause, catch_all::check(clause, values, is_reached));
        }
    }

    fn handler(&self, matcher: Matcher, handler: &Handler, is_reached: bool, pending: &Effects) {
        if !handler.clause.generated {
            let check =
                || dead_handler::check(matcher, self.lookup.raw_reasons(), handler, pending);
            self.note(&handler.clause, (!is_reached).then(check).flatten());
        }
    }

    fn miss(
        &self,
        matcher: Matcher,
        clauses: &[Clause],
        rest: &Rest,
        construct: Construct,
        line: Line,
    ) {
        let missing = variants::missing(matcher, clauses, rest, construct);
        if let Some(first) = clauses.first().filter(|_| !missing.is_empty()) {
            let lint =
                Lint::MissingVariants { line, construct, by_spec: self.trusts_specs, missing };
            self.found.borrow_mut().insert(first, Some(lint));
        }
    }

    fn call(&self, callee: Mfa, args: &[Shape], value: Shape) -> Shape {
        if self.trusts_specs { specs::result(self.lookup, callee, args, value) } else { value }
    }
}
