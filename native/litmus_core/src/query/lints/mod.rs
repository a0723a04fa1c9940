//! Findings about code that breaks no promise. Each would rather miss a fault than invent one.

mod catch_all;
mod contradiction;
mod dead_handler;
mod doubts;
mod specs;
mod variants;

pub use contradiction::contradiction;

use crate::analysis::evaluate::{self, Miss, Mode, Observer};
use crate::analysis::lookup::Lookup;
use crate::analysis::tiers::Doomed;
use crate::base::name::{Atom, Mfa};
use crate::domain::Owner;
use crate::domain::effects::{Action, Class, Construct, Effects, Source};
use crate::domain::ir::{Clause, Expr, Function, Handler, Line};
use crate::domain::patterns::{Matcher, Witness};
use crate::domain::shape::Shape;
use crate::program::Definition;
use doubts::Doubts;
use rustc_hash::FxHashMap;
use specs::Reading;
use std::cell::{Cell, RefCell};

#[derive(Clone)]
pub enum Lint {
    /// `near` is a real reason with the tag that the handler looks for.
    DeadHandler {
        line: Line,
        rescue: bool,
        raw: Vec<Atom>,
        near: Option<(Class, Witness)>,
    },
    MissingVariants {
        line: Line,
        construct: Construct,
        by_spec: bool,
        missing: Vec<Witness>,
        source: Option<Source>,
    },
    UnreachableCatchAll {
        line: Line,
    },
    CanOnlyFail(Doomed),
    /// With nothing left out, the function never returns.
    ContradictedSpec {
        line: Line,
        left_out: Vec<Witness>,
    },
}

/// The part of the text that a lint is about, by its address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Clause(*const Clause),
    /// The clauses that begin with this one.
    Clauses(*const Clause),
    Operand(*const Expr),
}

/// A lint, unless some evaluation spoke against it.
type Found = FxHashMap<Subject, Option<Lint>>;

struct Linter<'a> {
    lookup: &'a Lookup<'a>,
    function: &'a Function,
    /// Whether values are taken to be what their specs say.
    trusts_specs: bool,

    found: RefCell<Found>,
    /// Whether some clauses inside the function may not match, and a spec says more of some call.
    may_miss: Cell<bool>,
    has_specs: Cell<bool>,
}

/// `given` is what a private function is called with.
pub fn find(lookup: &Lookup, definition: &Definition, given: Option<&[Shape]>) -> Vec<Lint> {
    let run = |args: &[Shape], trusts_specs, wants_blame| {
        let linter = Linter {
            lookup,
            function: &definition.function,
            trusts_specs,
            found: RefCell::default(),
            may_miss: Cell::new(false),
            has_specs: Cell::new(false),
        };
        let mode =
            if wants_blame { Mode::WatchedEffects(&linter) } else { Mode::WatchedValues(&linter) };
        evaluate::watch(lookup, definition, args, mode);
        (linter.found.take(), linter.may_miss.get() && linter.has_specs.get())
    };
    let misses_variants = |subject: &Subject| matches!(subject, Subject::Clauses(_));
    let args = evaluate::unsupplied(definition.mfa().arity);
    let (mut found, specs_matter) = run(&args, false, true);
    let specified = specs::parameters(lookup, definition.mfa(), &args, Reading::Variants);
    if specs_matter || specified != args {
        let (mut by_spec, _) = run(&specified, true, false);
        by_spec.retain(|subject, _| misses_variants(subject));
        // A callee may return, for other arguments, a variant that its spec leaves out.
        found.retain(|subject, _| !misses_variants(subject) || by_spec.contains_key(subject));
        for (subject, lint) in by_spec {
            found.entry(subject).or_insert(lint);
        }
    }
    let needs_callers = |(subject, lint): (&Subject, &Option<Lint>)| {
        lint.is_some() && !matches!(subject, Subject::Clause(_))
    };
    if let Some(given) = given.filter(|_| found.iter().any(needs_callers)) {
        let (called, _) =
            run(&specs::parameters(lookup, definition.mfa(), given, Reading::Variants), true, true);
        found.retain(|subject, _| {
            matches!(subject, Subject::Clause(_)) || called.contains_key(subject)
        });
    }
    found.into_values().flatten().collect()
}

impl Linter<'_> {
    /// A lint stands only if every evaluation of its subject finds it.
    fn note(&self, subject: Subject, lint: Option<Lint>) {
        let mut found = self.found.borrow_mut();
        let known = found.entry(subject).or_insert_with(|| lint.clone());
        *known = known.take().and(lint);
    }

    /// Whether the failure is in a callee that never returns, where it is reported if it is a fault.
    fn is_callees(&self, doomed: &Doomed) -> bool {
        doomed.trace.first().action.callee().is_some_and(|callee| {
            let found = self.lookup.target(callee, true).definition();
            found.is_some_and(|found| {
                found.summary().is_none_or(|solved| solved.outcome.value.is_none())
            })
        })
    }

    /// The compiler warns of these, and code for several versions of a library has them on purpose.
    fn is_of_another_version(&self, doomed: &Doomed) -> bool {
        matches!(doomed.trace.first().action, Action::Undefined(callee)
            if self.lookup.outline(callee.module).owner() != Owner::Project)
    }
}

impl Observer for Linter<'_> {
    fn clause(&self, clause: &Clause, values: &[Shape], is_reached: bool) {
        if clause.is_catch_all() && !clause.generated {
            self.note(Subject::Clause(clause), catch_all::check(clause, values, is_reached));
        }
    }

    fn handler(&self, matcher: Matcher, handler: &Handler, is_reached: bool, pending: &Effects) {
        if !handler.clause.generated {
            let check =
                || dead_handler::check(matcher, self.lookup.raw_reasons(), handler, pending);
            self.note(Subject::Clause(&handler.clause), (!is_reached).then(check).flatten());
        }
    }

    fn miss(&self, matcher: Matcher, miss: Miss) {
        let is_head = std::ptr::eq(miss.clauses, &*self.function.body.clauses);
        self.may_miss.set(self.may_miss.get() || !is_head && variants::is_checked(miss));
        let mut missing = variants::missing(matcher, miss);
        let source_of = |variant: &Witness| {
            let mut sources = miss.rest.sources.iter();
            sources.find(|(_, value)| value.overlaps(&variant.shape())).map(|(source, _)| *source)
        };
        let doubts = Doubts { lookup: self.lookup, function: self.function, matcher, miss };
        missing.retain(|variant| !doubts.cover(variant, source_of(variant)));
        let source = missing.first().and_then(source_of);
        if let Some(first) = miss.clauses.first().filter(|_| !missing.is_empty()) {
            let Miss { line, construct, .. } = miss;
            let lint = Lint::MissingVariants {
                line,
                construct,
                by_spec: self.trusts_specs,
                missing,
                source,
            };
            self.found.borrow_mut().insert(Subject::Clauses(first), Some(lint));
        }
    }

    fn operation(&self, operand: &Expr, doomed: Option<Doomed>) {
        self.note(
            Subject::Operand(operand),
            doomed
                .filter(|doomed| !self.is_callees(doomed) && !self.is_of_another_version(doomed))
                .map(Lint::CanOnlyFail),
        );
    }

    fn call(&self, callee: Mfa, args: &[Shape], value: Shape) -> Shape {
        let specified = specs::result(self.lookup, callee, args, value.clone());
        self.has_specs.set(self.has_specs.get() || specified != value);
        if self.trusts_specs { specified } else { value }
    }
}
