//! Evaluates functions on shapes.
//!
//! A function's summary comes from evaluating it on arguments of which nothing is known but their
//! position. At a call, the callee's summary is *instantiated*: its callbacks are run on the code
//! in the actual arguments. While fuel lasts, a callee about whose arguments something is known is
//! instead evaluated again with them, which is what tells `div(n, 2)` from `div(n, m)` through a
//! helper. Both give sound answers, so every limit here costs only precision.

mod apply;
mod assume;
mod blame;
mod bounded;
mod branches;
mod callbacks;
mod calls;
mod clauses;
mod closed_world;
mod closures;
mod comprehensions;
mod computed_names;
mod configured;
mod corrections;
mod data;
mod dispatch;
mod entries;
mod handlers;
mod inspection;
mod internal_forms;
mod introspection;
mod observer;
mod primitives;
mod protocols;
mod provenance;
mod recursion;
mod reflection;
mod refusals;
mod remember;
mod specialize;

pub use bounded::Passed;

pub use observer::{Doomed, Miss, Observer, glance, watch, watch_block, watch_call};

use super::fuel::Fuel;
use super::memo::Provisional;
use crate::analysis::lookup::Lookup;
use crate::base::name::{Atom, Mfa};
use crate::domain::Owner;
use crate::domain::effects::{Action, Effects, Event, Outcome, Place, Reason, Site, Step, Trace};
use crate::domain::ir::{Body, Expr, Line, Slot};
use crate::domain::models::Entry;
use crate::domain::patterns::Matcher;
use crate::domain::shape::{Address, Shape};
use crate::program::{Definition, Solved};
use provenance::Provenance;
use smallvec::SmallVec;
use std::cell::OnceCell;
use std::sync::Arc;

type Shapes = SmallVec<[Shape; 4]>;

/// What one evaluation of a function for its summary gives. The fields are those of [`Solved`].
pub struct Summarized {
    pub outcome: Outcome,
    pub sites: Option<Effects>,
    pub steps: u64,
}

/// The summary of a function, given what `lookup` has for its callees. For one of the project's,
/// which is likely to be asked about, also what its text does at each site.
pub fn summarize(lookup: &Lookup, definition: &Definition) -> Summarized {
    let args: Vec<Shape> = (0..definition.mfa().arity).map(Shape::argument).collect();
    let mut interpreter = Interpreter::new(lookup, &definition.function.body);
    let (outcome, sites) = if definition.owner().explains_unknowns() {
        interpreter.effects = Effects::by_site();
        let value = interpreter.run_text(definition, &args, false);
        lookup.spend(interpreter.fuel.steps());
        let effects = std::mem::take(&mut interpreter.effects);
        let Outcome { value, effects: sites } =
            interpreter.correct(definition, Outcome { value, effects }, &args);
        let mut effects = Effects::default();
        effects.extend(&sites, None);
        interpreter.add_declared(definition, &mut effects);
        (Outcome { value, effects }, Some(sites))
    } else {
        let mut outcome = interpreter.run_definition(definition, &args);
        outcome.saturate();
        (outcome, None)
    };
    let clauses = definition.function.body.clauses.len().max(1) as u64;
    Summarized { outcome, sites, steps: interpreter.fuel.own_steps() / clauses }
}

/// What the function does at each site on any arguments, if the summary's own evaluation has shown
/// that. The calls that it put off until a caller supplies their module are made now.
pub fn recalled(lookup: &Lookup, definition: &Definition, solved: &Solved) -> Option<Effects> {
    let sites = solved.sites.as_ref()?;
    let mut interpreter = Interpreter::new(lookup, &definition.function.body);
    let mut effects = match sites.callbacks().any(|(callback, _)| callback.awaits_module()) {
        // What such a call returns matters most in the text that makes it.
        true if definition.function.computes_a_callee() => return None,
        true => interpreter.resume_unsupplied(definition, &solved.outcome.value, sites)?,
        false => sites.clone(),
    };
    interpreter.expose(&mut effects);
    Some(effects)
}

/// Arguments that no caller supplies, so that nothing is put off until one does.
pub fn unsupplied(arity: usize) -> Vec<Shape> {
    (0..arity).map(|position| Shape::argument(position).at(Address::NONE)).collect()
}

/// An answer about the function alone: for the arguments that it is `given`, or else for any.
/// What was `watched` on the same arguments saves evaluating it again.
pub fn exposed(
    lookup: &Lookup,
    definition: &Definition,
    solved: &Solved,
    given: Option<&[Shape]>,
    watched: Option<&Effects>,
) -> Effects {
    let mut interpreter = Interpreter::new(lookup, &definition.function.body);
    let summary = &solved.outcome.effects;
    let awaits = summary.callbacks().any(|(callback, _)| callback.awaits_module());
    let any = unsupplied(definition.mfa().arity);
    let resumed = (awaits && given.is_none() && watched.is_none())
        .then(|| recalled(lookup, definition, solved))
        .flatten();
    let mut effects = match (given, watched.or(resumed.as_ref())) {
        (None, _) if !awaits => summary.clone(),
        (_, Some(watched)) => {
            let mut effects = Effects::default();
            effects.extend(watched, None);
            interpreter.add_declared(definition, &mut effects);
            effects
        }
        (None, None) if summary.has(&Event::Unknown) => {
            let via = interpreter.via(interpreter.frame.line, Action::Call(definition.mfa()));
            interpreter.fuel.ration(0);
            interpreter.isolated(|this| this.instantiate(&solved.outcome, &any, &via)).effects
        }
        _ => interpreter.run_definition(definition, given.unwrap_or(&any)).effects,
    };
    solved.cycle.iter().for_each(|trace| effects.add_traced(&Event::Diverges, trace));
    interpreter.expose(&mut effects);
    effects
}

/// The answer about a function that an entry stands in for.
pub fn summarize_entry(lookup: &Lookup, entry: &Entry, file: Atom) -> Outcome {
    let owner = lookup.outline(entry.mfa.module).owner();
    let body = Body::empty(Place { function: entry.mfa, file, start: 0, owner });
    let args = unsupplied(body.arity);
    Interpreter::new(lookup, &body)
        .isolated(|this| this.run_entry(entry, &args, &this.via(0, Action::Call(entry.mfa))))
}

struct Interpreter<'a> {
    lookup: &'a Lookup<'a>,
    /// The function being summarised.
    root: Mfa,
    /// Its owner.
    owner: Owner,
    /// Whether callees are still evaluated again once it is unknown.
    explains_unknowns: bool,
    frame: Frame,
    effects: Effects,
    /// Inside a guard nothing is recorded but whether something may fail.
    guard: Option<bool>,
    active: Vec<recursion::Active>,
    fuel: Fuel,
    /// Branches that the current assumption may still look into.
    assumptions: u32,
    /// Counts the times that the world or a callback had a say in a value.
    choices: u64,
    /// Calls that summaries put off, and that are being made now.
    resumed: usize,
    /// The function whose template is being run where it is written.
    template: Option<Mfa>,

    serial: u64,
    provisional: Provisional,
    observer: Option<&'a dyn Observer>,
    /// Whether the tiers of failures matter, and not only values.
    blames: bool,
    /// What can have happened on the way here, when that is being observed.
    history: Option<Effects>,
}

/// The variables of one call.
struct Frame {
    place: Place,
    line: Line,
    slots: Vec<Shape>,
    /// The earlier value of each slot that was set, so that a branch can be undone.
    trail: Vec<(Slot, Shape)>,
    caught: Vec<handlers::Caught>,
    /// In a dependency, the variables whose value the world or a callback chose.
    chosen: Vec<Slot>,
    provenance: Provenance,
    /// Whether this is the evaluation of its text that the observer is after.
    observed: bool,
    /// Whether it is a fun or a private function.
    is_local: bool,
}

/// The step by which some facts are reached. It is allocated only if there are any.
struct Via {
    site: Site,
    action: Action,
    step: OnceCell<Arc<Step>>,
}

impl Via {
    fn new(site: Site, action: Action) -> Via {
        Via { site, action, step: OnceCell::new() }
    }

    fn first_of(trace: &Trace) -> Via {
        Via::new(trace.first().site, trace.first().action.clone())
    }

    fn step(&self) -> &Arc<Step> {
        self.step.get_or_init(|| {
            Arc::new(Step { site: self.site, action: self.action.clone(), blame: None })
        })
    }
}

impl Frame {
    fn new(place: Place, line: Line, slots: usize, observed: bool) -> Frame {
        Frame {
            place,
            line,
            slots: vec![Shape::NONE; slots],
            trail: Vec::new(),
            caught: Vec::new(),
            chosen: Vec::new(),
            provenance: Provenance::default(),
            is_local: false,
            observed,
        }
    }

    fn of(body: &Body, observed: bool) -> Frame {
        Frame { is_local: body.is_local, ..Frame::new(body.place, body.line, body.slots, observed) }
    }
}

impl<'a> Interpreter<'a> {
    fn new(lookup: &'a Lookup<'a>, root: &Body) -> Interpreter<'a> {
        // The function that joins implementations is made for the build, and so sees it.
        let is_joining = root.place.file == Place::nowhere();

        // The plumbing that a library's macro wrote is read as that library's own code is.
        let is_plumbing = || {
            let writer =
                lookup.definition(root.place.function).and_then(|found| found.function.written_by);
            writer.is_some_and(|writer| lookup.outline(writer).owner() == Owner::Dependency)
        };
        let reader = match root.place.owner {
            Owner::Project if is_plumbing() => Owner::Dependency,
            owner => owner,
        };
        let payer = match reader {
            _ if is_joining => Owner::Project,
            Owner::Project if lookup.is_costly() => Owner::Dependency,
            reader => reader,
        };
        let allowance = payer.allowance(root.place.function.module);
        Interpreter {
            lookup,
            explains_unknowns: reader.explains_unknowns(),
            root: root.place.function,
            owner: if is_joining { Owner::Dependency } else { root.place.owner },
            frame: Frame::new(root.place, root.line, 0, false),
            effects: Effects::default(),
            guard: None,
            active: Vec::new(),
            fuel: Fuel::new(allowance, root.size),
            assumptions: 0,
            choices: 0,
            resumed: 0,
            template: None,
            serial: lookup.memo.borrow_mut().serial(),
            provisional: Provisional::default(),
            observer: None,
            blames: true,
            history: None,
        }
    }

    /// The value of an expression, which is none if it cannot return. Its effects are added.
    fn eval(&mut self, expr: &Expr) -> Shape {
        self.fuel.spend(1);
        match expr {
            Expr::Const(shape) => return shape.clone(),
            Expr::Var(slot) => {
                self.choices += u64::from(self.frame.chosen.contains(slot));
                return self.variable(*slot);
            }
            _ => {}
        }
        if self.fuel.is_out() {
            return self.give_up(self.site(self.frame.line));
        }
        self.fuel.depth += 1;
        let value = self.eval_compound(expr);
        self.fuel.depth -= 1;
        value
    }

    /// What is given up is unknown, even in a call that is abandoned. No value would say that it
    /// never returns, and so that the code after it is dead.
    fn give_up(&mut self, site: Site) -> Shape {
        self.watching().inspect(|observer| observer.gave_up());
        self.unknown_at(site, None, Reason::Limit("the function takes too long to analyse"))
    }

    fn eval_compound(&mut self, expr: &Expr) -> Shape {
        match expr {
            Expr::Const(_) | Expr::Var(_) => self.eval(expr),
            Expr::Tuple(items) => self.eval_all(&**items).map_or(Shape::NONE, Shape::tuple),
            Expr::List(items, tail) => self.list(items, tail),
            Expr::Map(map) => self.map(map),
            Expr::Bits(bits) => self.bits(bits),
            Expr::Field(field) => self.field(field),
            Expr::Replace(record, updates) => self.replace(record, updates),
            Expr::Block(exprs) => self.block(exprs),
            Expr::Match(matched) => self.matching(matched),
            Expr::Matches(value, pattern) => self.matches(value, pattern),
            Expr::Case(case) => self.case(case),
            Expr::Cond(arms, line) => self.cond(arms, *line),
            Expr::Logic(logic) => self.logic(logic),
            Expr::With(with) => self.with(with),
            Expr::For(comprehension) => self.comprehension(comprehension),
            Expr::Try(attempt) => self.attempt(attempt),
            Expr::Receive(receive) => self.receive(receive),
            Expr::Lambda(lambda) => self.lambda(lambda),
            Expr::Call(call) => self.call(call, expr),
            Expr::CallFun(call) => self.call_fun_expr(call),
            Expr::Apply(call) => self.apply_expr(call),
            Expr::Marked(marked) => self.marked(marked),
            Expr::Unknown(reason, line) => self.unknown(*line, Reason::clone(reason)),
        }
    }

    /// The order among operands is not promised, so all of them count even if one never returns,
    /// and none sees what another has found out about a variable.
    fn eval_all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<Shapes> {
        let (start, mut found) = (self.frame.trail.len(), Vec::new());
        let operand = |expr| {
            self.set_aside(start, &mut found);
            self.eval(expr)
        };
        let shapes: Shapes = exprs.into_iter().map(operand).collect();
        found.into_iter().for_each(|(slot, shape)| self.set(slot, shape));
        shapes.iter().all(|shape| !shape.is_none()).then_some(shapes)
    }

    fn block(&mut self, exprs: &[Expr]) -> Shape {
        let mut value = Shape::NONE;
        for expr in exprs {
            value = self.eval(expr);
            if value.is_none() {
                break;
            }
        }
        value
    }

    /// A variable that was never set comes from code that was not understood.
    fn variable(&self, slot: Slot) -> Shape {
        self.frame
            .slots
            .get(slot)
            .filter(|shape| !shape.is_none())
            .cloned()
            .unwrap_or(Shape::UNTRACKED)
    }

    /// Counts the work of handling these shapes.
    fn spend(&mut self, shapes: &[Shape]) {
        self.fuel.spend(shapes.iter().map(|shape| 1 + u64::from(shape.weight()) / 4).sum::<u64>());
    }

    fn matcher(&self) -> Matcher<'_> {
        Matcher { slots: &self.frame.slots, structs: self.lookup }
    }

    fn site(&self, line: Line) -> Site {
        Site { place: self.frame.place, line }
    }

    fn via(&self, line: Line, action: Action) -> Via {
        Via::new(self.site(line), action)
    }

    /// Adds an event whose origin is this step.
    fn emit(&mut self, event: &Event, via: &Via) {
        self.record(event, Some(via), None);
    }

    /// Adds what happened at the other end of this step.
    fn relay(&mut self, effects: &Effects, via: Option<&Via>) {
        if effects.facts().is_empty() || self.fails_in_guard() {
            return;
        }
        self.fuel.spend(effects.facts().len() as u64 / 8);
        if self.frame.place.owner == Owner::Dependency {
            self.choices += u64::from(effects.facts().iter().any(|fact| fact.event.is_choice()));
        }
        self.effects.extend(effects, via.map(Via::step));
        if let Some(history) = &mut self.history {
            history.extend(effects, via.map(Via::step));
        }
    }

    fn record(&mut self, event: &Event, via: Option<&Via>, rest: Option<&Trace>) {
        if self.fails_in_guard() {
            return;
        }
        self.choices += u64::from(event.is_choice());
        self.effects.add(event, via.map(Via::step), rest);
        if let Some(history) = &mut self.history {
            history.add(event, via.map(Via::step), rest);
        }
    }

    /// Notes a failure if this is a guard, and says whether it is.
    fn fails_in_guard(&mut self) -> bool {
        self.guard.as_mut().map(|may_fail| *may_fail = true).is_some()
    }

    fn unknown(&mut self, line: Line, reason: Reason) -> Shape {
        self.unknown_at(self.site(line), None, reason)
    }

    fn unknown_at(&mut self, site: Site, via: Option<&Via>, reason: Reason) -> Shape {
        let trace = Trace::origin(site, Action::Unknown(Box::new(reason)));
        Event::unknown().iter().for_each(|event| self.record(event, via, Some(&trace)));
        Shape::UNTRACKED
    }

    /// Runs something and hands back its effects instead of adding them.
    fn isolated(&mut self, run: impl FnOnce(&mut Self) -> Shape) -> Outcome {
        let (outer, guard, history) =
            (std::mem::take(&mut self.effects), self.guard.take(), self.history.take());
        let value = run(self);
        self.guard = guard;
        self.history = history;
        Outcome { value, effects: std::mem::replace(&mut self.effects, outer) }
    }

    /// Evaluates as a guard does, and says whether it may fail.
    fn quietly(&mut self, expr: &Expr) -> (Shape, bool) {
        let outer = self.guard.replace(false);
        let value = self.eval(expr);
        (value, std::mem::replace(&mut self.guard, outer) == Some(true))
    }
}
