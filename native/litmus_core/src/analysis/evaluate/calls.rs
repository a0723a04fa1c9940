//! Calls of named functions.

use super::closures::anything_from;
use super::{Interpreter, Via};
use crate::analysis::lookup::Summary;
use crate::base::limits;
use crate::base::name::{Mfa, atom, mix};
use crate::domain::Owner;
use crate::domain::effects::{
    Action, Class, Construct, Effects, Event, Fact, Outcome, Reason, Tier, Trace, reason,
};
use crate::domain::ir::{Call, Expr, Primitive, Role};
use crate::domain::shape::Shape;
use crate::program::{Definition, Solved, Target};
use std::sync::Arc;

impl Interpreter<'_> {
    pub(super) fn call(&mut self, call: &Call, expr: &Expr) -> Shape {
        if let (Some(Primitive::Error), Some(Expr::Apply(made))) =
            (call.primitive, call.args.first())
            && let Some(exception) = self.raised(made)
        {
            self.eval_all(call.args.iter().skip(1));
            self.fail(Class::Error, &exception, self.site(call.line));
            return Shape::NONE;
        }
        let Some(args) = self.eval_all(&call.args) else { return Shape::NONE };
        if self.watching().is_some_and(|observer| observer.passes_over(call, &args)) {
            return Shape::UNTRACKED;
        }
        let via = self.via(call.line, Action::Call(call.callee));
        match call.primitive {
            Some(op) if op.fails() || op.is_test() => {
                self.written_primitive(op, call, expr, &args, &via)
            }
            Some(op) => self.blaming(&call.args, &args, |this, args, _| {
                this.written_primitive(op, call, expr, args, &via)
            }),
            None => self.blaming(&call.args, &args, |this, args, tried| match tried {
                Some(position)
                    if matches!(this.lookup.target(call.callee, call.local), Target::Entry(_)) =>
                {
                    this.try_entry(call.callee, position, args, &via)
                }
                _ => {
                    let value = this.call_function(call.callee, call.local, args, &via);
                    this.as_a_field(call, args, this.as_the_vm_knows(call, args, value))
                }
            }),
        }
    }

    fn try_entry(&mut self, callee: Mfa, position: usize, args: &[Shape], via: &Via) -> Shape {
        let refusal =
            args.get(position).and_then(|variant| self.refusal(callee, position, variant));
        refusal.map_or(Shape::DATA, |reason| {
            self.emit(&Event::defect(reason), via);
            Shape::NONE
        })
    }

    /// Calls a function that the code does not name.
    pub(super) fn call_computed(&mut self, callee: Mfa, args: &[Shape], via: &Via) -> Shape {
        if let Some(endings) = self.observer.and_then(|observer| observer.stand_in(callee, args)) {
            return endings.into_iter().fold(Shape::NONE, |all, (class, value)| {
                class.inspect(|class| self.fail(*class, &value, via.site));
                if class.is_none() { all.join(&value) } else { all }
            });
        }
        self.lookup.note_computed_call(self.root, callee);
        if self.fuel.is_out() {
            return self.give_up(via.site);
        }
        self.fuel.depth += 1;
        let value = match Primitive::of(callee) {
            Some(op) => self.primitive(op, args, via),
            None => self.call_function(callee, false, args, via),
        };
        self.fuel.depth -= 1;
        value
    }

    fn call_function(&mut self, callee: Mfa, local: bool, args: &[Shape], via: &Via) -> Shape {
        let (models, owner) = (self.lookup.models(), self.frame.place.owner);
        if let Some(entry) = models.internal(callee).filter(|_| owner == Owner::Toolchain) {
            return self.run_entry(entry, args, via);
        }
        let target = self.lookup.target(callee, local);
        if owner != Owner::Dependency || !models.is_indexing(callee) {
            return self.call_target(callee, target, args, via);
        }
        let outcome = self.isolated(|this| this.call_target(callee, target, args, via));
        self.relay(&demoted(&outcome.effects, |fact| fact.trace.owner() <= owner), None);
        outcome.value
    }

    fn call_target(&mut self, callee: Mfa, target: Target, args: &[Shape], via: &Via) -> Shape {
        match target {
            Target::Entry(entry) if self.is_modelled(callee) => {
                self.once_at(via, mix(entry.id, callee.digest()), args, |this| {
                    this.run_entry(&entry, args, via)
                })
            }
            Target::Entry(entry) => self.run_entry(&entry, args, via),
            Target::Defined(definition) if self.is_constructor(callee) => {
                let outcome = self.isolated(|this| this.call_definition(&definition, args, via));
                self.relay(
                    &demoted(&outcome.effects, |fact| {
                        !raises_itself(&fact.trace) && !outcome.value.is_none()
                    }),
                    None,
                );
                outcome.value
            }
            Target::Defined(definition) => {
                let value = self.call_definition(&definition, args, via);
                match self.watching() {
                    Some(observer) => observer.call(callee, args, value),
                    None => value,
                }
            }
            Target::Implicit => {
                if callee.arity == 1 {
                    let reasons = reason!("badarg").join(&reason!("function_clause"));
                    self.emit(&Event::defect(reasons), via);
                }
                Shape::DATA
            }
            Target::Undefined => {
                self.emit(
                    &Event::error(reason!("undef")),
                    &Via::new(via.site, Action::Undefined(callee)),
                );
                Shape::NONE
            }
            Target::Unknown(error) => {
                self.unknown_at(via.site, None, Reason::Module(callee, error))
            }
        }
    }

    /// A library's entry may run a good part of the project, which the toolchain's seldom does.
    fn is_modelled(&self, callee: Mfa) -> bool {
        self.frame.place.owner == Owner::Project
            && !self.lookup.models().is_whitelisted(callee.module)
    }

    /// Formatting an exception's message is no error of the code that raises it, unless that can only fail.
    fn is_constructor(&self, callee: Mfa) -> bool {
        (callee.name, callee.arity) == (atom!("exception"), 1)
            && self.lookup.outline(callee.module).implements(atom!("Elixir.Exception"))
    }

    pub(super) fn call_definition(
        &mut self,
        definition: &Arc<Definition>,
        args: &[Shape],
        via: &Via,
    ) -> Shape {
        if let Some(case) =
            definition.correction().map(|entry| entry.select(args)).filter(|case| !case.infer)
        {
            return self.run_entry(case, args, via);
        }
        self.choices += u64::from(definition.owner() > self.frame.place.owner);
        let Some(solved) = self.summary_of(definition) else { return Shape::NONE };
        self.pass_arguments(definition, &solved.outcome.effects, args, via);
        // Each round of a cycle's fixpoint would evaluate the others again.
        let is_costly = self.lookup.is_own(&solved)
            && (self.owner != Owner::Project || solved.members > limits::current().revisited_cycle);
        let outcome = match self.reenter(definition.mfa().digest(), args) {
            Some(outcome) => outcome,
            None if is_costly => return self.apply_summary(definition, &solved.outcome, args, via),
            None if self.fuel.callees == 0
                || self.frame.place.function == self.root && !self.is_active(self.root) =>
            {
                return self.call_with_fuel(definition, &solved, args, via);
            }
            None if self.can_afford(definition, &solved, args) => {
                self.specialize(definition, &solved, args, via)
            }
            None => return self.call_by_summary(definition, &solved, args, via),
        };
        self.relay(&outcome.effects, Some(via));
        outcome.value
    }

    /// Without one the evaluation is void, and will be repeated.
    pub(super) fn summary_of(&mut self, definition: &Arc<Definition>) -> Option<Arc<Solved>> {
        let summary = self.lookup.summary(definition);
        self.provisional.summaries |= !matches!(summary, Summary::Solved(_));
        match summary {
            Summary::Growing(solved) | Summary::Solved(solved) => Some(solved),
            Summary::Missing => None,
        }
    }

    /// What callers see of a function on these arguments.
    pub(super) fn run_definition(&mut self, definition: &Definition, args: &[Shape]) -> Outcome {
        let outcome = self.isolated(|this| this.run_text(definition, args, false));
        let mut outcome = self.correct(definition, outcome, args);
        self.add_declared(definition, &mut outcome.effects);
        outcome
    }

    /// Adds what callers have to expect beyond what the text does.
    pub(super) fn add_declared(&self, definition: &Definition, effects: &mut Effects) {
        let site = definition.function.body.site();
        if definition.function.inlined {
            let is_own = |fact: &&Fact| {
                matches!(fact.trace.first().action, Action::NoMatch(Construct::Function, _))
            };
            let unmatched = effects.facts().iter().find(is_own).map(|fact| fact.trace.clone());
            unmatched.inspect(|trace| {
                effects.add_traced(&Event::defect(reason!("case_clause", 2)), trace)
            });
        }
        // A real path explains more than the declaration, however much longer it is.
        for event in definition.declared.events(self.lookup.raw_reasons()) {
            let real = effects
                .facts()
                .iter()
                .find(|fact| fact.event.resembles(&event))
                .map(|fact| fact.trace.clone());
            effects
                .add_traced(&event, &real.unwrap_or_else(|| Trace::origin(site, Action::Declared)));
        }
    }

    /// What the function itself does.
    pub(super) fn run_text(
        &mut self,
        definition: &Definition,
        args: &[Shape],
        observed: bool,
    ) -> Shape {
        let body = &definition.function.body;
        let site = body.site();
        match definition.function.role {
            Role::Plain => self.run_body(body, &[], args, observed),
            Role::Protocol => self.dispatch(definition.mfa(), args, site),
            Role::Implementations(among, first) => {
                self.call_candidates(among, definition.mfa(), first, site)
            }
            Role::Functions(module, dispatcher) => {
                self.call_functions(module, dispatcher, args, site)
            }
            Role::Nif if definition.declared.raises.is_none() => self.native_code(site),
            Role::Nif => {
                self.emit(&Event::tag(atom!("nif")), &Via::new(site, Action::Declared));
                anything_from(args).join(&Shape::LOST)
            }
        }
    }
}

/// Whether a trace leads to a `raise` in the callee's own text.
fn raises_itself(trace: &Trace) -> bool {
    trace.length() == 2 && trace.steps().any(|step| matches!(step.action, Action::Raise))
}

/// The same effects, with the errors that pass the test as defects.
fn demoted(effects: &Effects, is_defect: impl Fn(&Fact) -> bool) -> Effects {
    effects.map(|fact| match &fact.event {
        Event::Failure(Class::Error, Tier::Error, value) if is_defect(fact) => {
            Some(Event::defect(value.clone()))
        }
        other => Some(other.clone()),
    })
}
