//! A second look at a solved function, which keeps what a summary leaves out: the cause at each
//! call site, the marked blocks, and what the lints need.
//!
//! Only the function's own text is observed, and each fun in it as if it could be called with
//! anything, so that no observation depends on one particular caller.

use super::closures::Args;
use super::{Frame, Interpreter, Via};
use crate::effects::{Class, Construct, Effects, Event, Forwarded, Outcome, Usage};
use crate::ir::{Catches, Clause, Handler, Lambda, Line, Mark, Marked, Pattern};
use crate::name::{Atom, Mfa, atom};
use crate::patterns::{Bindings, Witness};
use crate::program::{Bound, Definition};
use crate::shape::{Kinds, Origins, Shape};
use crate::solve::Lookup;
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Observations {
    pub causes: Effects,
    /// In the order of the function's marks. A block's callbacks count its outside variables.
    pub marks: Vec<Effects>,
    pub passed: Vec<Passed>,
    pub lints: Vec<Lint>,
}

pub struct Passed {
    pub callee: Mfa,
    pub position: usize,
    pub line: Line,
    pub bound: Bound,
    pub causes: Effects,
}

#[derive(Clone)]
pub enum Lint {
    DeadHandler { line: Line, rescue: bool, raw: Vec<Atom> },
    MissingVariants { line: Line, construct: Construct, by_spec: bool, missing: Vec<Witness> },
    UnreachableCatchAll { line: Line },
}

#[derive(Default)]
pub struct Observer {
    /// What can have happened on the way here.
    history: Option<Effects>,
    shown: FxHashMap<i64, Effects>,
    outside: FxHashMap<i64, Vec<Shape>>,
    passed: Vec<Passed>,
    pub(super) wants_lints: bool,
    /// Whether values are taken to be what their specs say.
    pub(super) trusts_specs: bool,
    /// By the address of a clause: a lint, unless some evaluation spoke against it.
    pub(super) lints: FxHashMap<*const Clause, Option<Lint>>,
}

pub fn observe(lookup: &Lookup, definition: &Definition, wants_lints: bool) -> Observations {
    let function = &definition.function;
    let wants_lints = wants_lints && !function.generated;
    let shows = function.marks.iter().any(|marked| marked.mark == Mark::Show);
    let args: Vec<Shape> = (0..function.mfa.arity).map(Shape::argument).collect();
    let observer =
        Observer { history: shows.then(Effects::by_site), wants_lints, ..Observer::default() };
    let (causes, mut observer) = watch(lookup, definition, &args, observer);
    let marks = function.marks.iter().map(|marked| match marked.mark {
        Mark::Show => observer.shown.get(&marked.id).cloned().unwrap_or_default(),
        Mark::Pure => block(lookup, definition, marked, observer.outside.get(&marked.id)),
    });
    let marks = marks.collect();
    if wants_lints {
        let specs = Observer { wants_lints, trusts_specs: true, ..Observer::default() };
        let (_, specs) = watch(
            lookup,
            definition,
            &super::variants::parameters(lookup, function.mfa, &args),
            specs,
        );
        // A callee may return, for other arguments, a variant that its spec leaves out.
        observer.lints.retain(|clause, lint| {
            !matches!(lint, Some(Lint::MissingVariants { .. }))
                || specs
                    .lints
                    .get(clause)
                    .is_some_and(|lint| matches!(lint, Some(Lint::MissingVariants { .. })))
        });
        for (clause, lint) in specs
            .lints
            .into_iter()
            .filter(|(_, lint)| matches!(lint, Some(Lint::MissingVariants { .. })))
        {
            observer.lints.entry(clause).or_insert(lint);
        }
    }
    Observations {
        causes,
        marks,
        passed: observer.passed,
        lints: observer.lints.into_values().flatten().collect(),
    }
}

fn watch(
    lookup: &Lookup,
    definition: &Definition,
    args: &[Shape],
    observer: Observer,
) -> (Effects, Observer) {
    let mut interpreter = Interpreter::new(lookup, &definition.function.body);
    interpreter.effects = Effects::by_site();
    interpreter.observer = Some(Box::new(observer));
    let value = interpreter.run_text(definition, args, true);
    let mut effects = std::mem::take(&mut interpreter.effects);
    interpreter.expose(&mut effects);
    let observer = interpreter.observer.take().map(|observer| *observer).unwrap_or_default();
    (interpreter.correct(definition, Outcome { value, effects }, args).effects, observer)
}

/// Evaluates a `pure` block with its outside variables as arguments. Their data is known if the
/// block was reached, but none of their code.
fn block(
    lookup: &Lookup,
    definition: &Definition,
    marked: &Marked,
    seen: Option<&Vec<Shape>>,
) -> Effects {
    let mut interpreter = Interpreter::new(lookup, &definition.function.body);
    interpreter.effects = Effects::by_site();
    interpreter.frame = Frame::new(&definition.function.body, false);
    for (position, (slot, _)) in marked.outside.iter().enumerate() {
        let origins = if position < Origins::ARGUMENT_COUNT {
            Origins::argument(position)
        } else {
            Origins::LOST
        };
        interpreter.set(
            *slot,
            seen.and_then(|seen| seen.get(position)).unwrap_or(&Shape::DATA).supplied_by(origins),
        );
    }
    interpreter.eval(&marked.body);
    interpreter.effects
}

impl Interpreter<'_> {
    pub(super) fn history(&mut self) -> Option<&mut Effects> {
        self.observer.as_mut()?.history.as_mut()
    }

    pub(super) fn swap_history(&mut self, history: Option<Effects>) -> Option<Effects> {
        std::mem::replace(&mut self.observer.as_mut()?.history, history)
    }

    pub(super) fn watching(&mut self) -> Option<&mut Observer> {
        self.observer.as_deref_mut().filter(|_| self.frame.observed)
    }

    pub(super) fn marked(&mut self, marked: &Marked) -> Shape {
        let outside: Vec<Shape> =
            marked.outside.iter().map(|(slot, _)| self.variable(*slot)).collect();
        if let Some(observer) = self.watching() {
            let seen = observer.outside.entry(marked.id).or_insert_with(|| outside.clone());
            seen.iter_mut().zip(&outside).for_each(|(seen, shape)| seen.include(shape));
            if let Some(history) = observer.history.as_ref().filter(|_| marked.mark == Mark::Show) {
                observer
                    .shown
                    .entry(marked.id)
                    .or_insert_with(Effects::by_site)
                    .extend(history, None);
            }
        }
        self.eval(&marked.body)
    }

    pub(super) fn observe_lambda(&mut self, lambda: &Arc<Lambda>, captured: &[Shape]) {
        if self.watching().is_some() {
            let history = self.history().cloned();
            self.isolated(|this| {
                this.swap_history(history);
                this.run_lambda(lambda, captured, &vec![Shape::LOST; lambda.body.arity], true)
            });
        }
    }

    /// Holds the arguments to the callee's bounds, and to those of the functions it hands them to.
    pub(super) fn pass_arguments(
        &mut self,
        callee: &Definition,
        summary: &Effects,
        args: &[Shape],
        via: &Via,
    ) {
        let own = callee.declared.parameters.iter().map(|(position, bound)| Forwarded {
            argument: *position,
            callee: callee.mfa(),
            position: *position,
            bound: bound.clone(),
        });
        // Recursion and default arguments lead to the same declaration.
        let is_own = |forwarded: &Forwarded| {
            forwarded.callee.name == callee.mfa().name
                && callee
                    .declared
                    .parameters
                    .iter()
                    .any(|(position, _)| *position == forwarded.argument)
        };
        let further = summary.facts().iter().filter_map(|fact| match &fact.event {
            Event::Forwards(forwarded) if !is_own(forwarded) => Some(Forwarded::clone(forwarded)),
            _ => None,
        });
        for forwarded in own.chain(further) {
            let Some(value) = args.get(forwarded.argument) else { continue };
            // The bound is on the fun; any funs that it is given in turn are the callee's.
            let causes = self
                .isolated(|this| this.run_funs(&value.contents(), Args::Any(&Shape::DATA), via))
                .effects;
            for (callback, _) in causes.callbacks() {
                let is_called =
                    matches!(callback.usage, Usage::Call(_)) && callback.shield.is_empty();
                if is_called && callback.source == callback.argument() {
                    self.emit(
                        &Event::Forwards(Arc::new(Forwarded {
                            argument: callback.source,
                            ..forwarded.clone()
                        })),
                        via,
                    );
                }
            }
            let Forwarded { callee, position, bound, .. } = forwarded;
            let passed = Passed { callee, position, line: via.site.line, bound, causes };
            if let Some(observer) = self.watching() {
                observer.passed.push(passed);
            }
        }
    }

    /// A catch-all that only raises says that it is not meant to be reached.
    pub(super) fn observe_clause(&mut self, clause: &Clause, values: &[Shape], is_reached: bool) {
        if self.watching().is_some_and(|observer| observer.wants_lints)
            && clause.is_catch_all()
            && !clause.generated
        {
            // One possible value is usually configuration, which another build sets otherwise.
            let is_constant = values.iter().all(|value| {
                value.alternatives().count() == 1 && value.opaque_kinds().count() <= 1
            });
            let is_idle = !is_reached
                && !is_constant
                && !clause.body.last().as_primitive().is_some_and(|(op, _)| op.fails());
            self.note(clause, is_idle.then_some(Lint::UnreachableCatchAll { line: clause.line }));
        }
    }

    pub(super) fn observe_handler(
        &mut self,
        handler: &Handler,
        is_reached: bool,
        pending: &Effects,
    ) {
        if !self.watching().is_some_and(|observer| observer.wants_lints) || handler.clause.generated
        {
            return;
        }
        // The analysis assumes that no system limit is reached, and such a handler does not.
        let dialect = self.lookup.dialect();
        let matches = |pattern: &Pattern, value: &Shape| {
            !self.matcher().destructure(pattern, value, &mut Bindings::new()).is_none()
        };
        let (is_for_limits, pattern) = match (&handler.catches, &*handler.clause.patterns) {
            (Catches::Exceptions(names), _) => {
                (names.contains(&atom!("Elixir.SystemLimitError")), None)
            }
            (Catches::Patterns, [_, pattern]) => (
                !pattern.is_irrefutable() && matches(pattern, &Shape::atom(atom!("system_limit"))),
                Some(pattern),
            ),
            _ => (false, None),
        };
        let reasons = pending
            .failures()
            .filter(|(class, _, value)| *class == Class::Error && !value.may_be(Kinds::MAP));
        let mut raw: Vec<Atom> =
            reasons.flat_map(|(_, _, value)| dialect.names(value)).flatten().collect();
        raw.retain(|name| {
            pattern.is_some_and(|pattern| matches(pattern, &Shape::exception(*name, &Shape::DATA)))
        });
        let is_dead = !is_reached && !is_for_limits && !pending.has(&Event::Unknown);
        let lint = Lint::DeadHandler { line: handler.clause.line, rescue: pattern.is_none(), raw };
        self.note(&handler.clause, is_dead.then_some(lint));
    }

    /// A lint stands only if every evaluation of its clause finds it.
    fn note(&mut self, clause: &Clause, lint: Option<Lint>) {
        if let Some(observer) = self.watching() {
            let known = observer.lints.entry(clause).or_insert_with(|| lint.clone());
            *known = known.take().and(lint);
        }
    }
}
