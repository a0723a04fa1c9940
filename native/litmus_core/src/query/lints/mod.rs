//! Findings about code that breaks no promise.
//!
//! One that says "cannot", as of a dead handler, rests on all that may happen. One that says "can" is
//! first a candidate, and stands only if the [search for evidence](crate::analysis::evidence) shows it.

mod catch_all;
mod contradiction;
mod dead_handler;
mod shown;
mod specs;
mod variants;

pub use contradiction::contradiction;

use crate::analysis::evaluate::{self, Miss, Mode, Observer};
use crate::analysis::evidence::Goal;
use crate::analysis::lookup::Lookup;
use crate::analysis::tiers::Doomed;
use crate::base::name::{Atom, Mfa};
use crate::domain::Owner;
use crate::domain::effects::{Action, Class, Construct, Effects, Source};
use crate::domain::ir::{Clause, Expr, Function, Handler, Line};
use crate::domain::patterns::{Matcher, Witness};
use crate::domain::shape::Shape;
use crate::program::Definition;
use rustc_hash::FxHashMap;
use shown::shown;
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
        /// For each of them, the call in the function that gives it.
        sources: Vec<Option<Source>>,
        /// The function that makes the first of them.
        maker: Option<Mfa>,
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

    let stands = |(subject, lint): (Subject, Option<Lint>)| match (subject, lint?) {
        (
            Subject::Clauses(clauses),
            Lint::MissingVariants { line, construct, by_spec, missing, sources, .. },
        ) => {
            let standing = missing.into_iter().zip(sources).filter_map(|(variant, source)| {
                let evidence = shown(
                    lookup,
                    definition,
                    &Goal::Gets { clauses, variant: &variant, named: !by_spec },
                )?;
                Some((variant, source, evidence.maker))
            });
            let (missing, sources, makers): (Vec<_>, Vec<_>, Vec<_>) = standing.collect();
            Some(Lint::MissingVariants {
                line,
                construct,
                by_spec,
                missing,
                sources,
                maker: *makers.first()?,
            })
        }
        (Subject::Operand(operand), lint) => {
            shown(lookup, definition, &Goal::Reaches(operand)).map(|_| lint)
        }
        (_, lint) => Some(lint),
    };
    // The evaluator's memo makes each search depend on those before it, so they have a fixed order.
    let mut found: Vec<_> = found.into_iter().filter(|(_, lint)| lint.is_some()).collect();
    found.sort_by_cached_key(|(subject, _)| position(&definition.function, *subject));
    found.into_iter().filter_map(stands).collect()
}

/// Where the subject stands among the function's expressions.
fn position(function: &Function, subject: Subject) -> usize {
    let (mut count, mut found) = (0, 0);
    function.body.walk(&mut |expr| {
        count += 1;
        let clauses = match expr {
            Expr::Case(case) => &*case.clauses,
            Expr::With(with) => with.otherwise.as_deref().unwrap_or_default(),
            Expr::Lambda(lambda) => &lambda.body.clauses,
            _ => &[],
        };
        if subject == Subject::Operand(expr) || subject == Subject::Clauses(clauses.as_ptr()) {
            found = count;
        }
    });
    found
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
        // A step of a `with` that may give anything would hide the variants of the others.
        for (_, value) in
            miss.rest.sources.iter().filter(|_| miss.values.iter().any(Shape::is_vague))
        {
            let (values, rest) = (std::slice::from_ref(value), miss.rest.within(value));
            let more = variants::missing(matcher, Miss { values, rest: &rest, ..miss });
            missing.extend(
                more.into_iter().filter(|variant| !missing.contains(variant)).collect::<Vec<_>>(),
            );
        }
        let source_of = |variant: &Witness| {
            let mut sources = miss.rest.sources.iter();
            sources
                .clone()
                .find(|(_, value)| !value.is_vague() && value.overlaps(&variant.shape()))
                .or_else(|| sources.find(|(_, value)| value.overlaps(&variant.shape())))
                .map(|(source, _)| *source)
        };
        let sources = missing.iter().map(source_of).collect();
        if let Some(first) = miss.clauses.first().filter(|_| !missing.is_empty()) {
            let Miss { line, construct, .. } = miss;
            let lint = Lint::MissingVariants {
                line,
                construct,
                by_spec: self.trusts_specs,
                missing,
                sources,
                maker: None,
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
