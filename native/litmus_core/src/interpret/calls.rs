//! Calls of named functions.

use super::closures::anything_from;
use super::corrections::by_case;
use super::{Interpreter, Via};
use crate::effects::{
    Action, Class, Construct, Effects, Event, Fact, Outcome, Reason, Tier, Trace, reason,
};
use crate::ir::{Call, Expr, Primitive, Role};
use crate::limits;
use crate::name::{Mfa, atom, mix};
use crate::program::{Definition, Solved, Target};
use crate::shape::Shape;
use crate::solve::Summary;
use std::sync::Arc;

impl Interpreter<'_> {
    pub(super) fn call(&mut self, call: &Call, expr: &Expr) -> Shape {
        let Some(args) = self.eval_all(&call.args) else { return Shape::NONE };
        let via = self.via(call.line, Action::Call(call.callee));
        match call.primitive {
            Some(op) => self.written_primitive(op, call, expr, &args, via),
            None => self.call_function(call.callee, call.local, &args, &via),
        }
    }

    /// Calls a function that the code does not name.
    pub(super) fn call_computed(&mut self, callee: Mfa, args: &[Shape], via: &Via) -> Shape {
        self.lookup.note_computed_call(self.root, callee);
        if self.is_abandoned() || self.is_exhausted() {
            return self.give_up(via.site);
        }
        self.budget.depth += 1;
        let value = match Primitive::of(callee) {
            Some(op) => self.primitive(op, args, via),
            None => self.call_function(callee, false, args, via),
        };
        self.budget.depth -= 1;
        value
    }

    fn call_function(&mut self, callee: Mfa, local: bool, args: &[Shape], via: &Via) -> Shape {
        match self.lookup.target(callee, local) {
            _ if self.is_deprecation_notice(callee) => Shape::atom(atom!("ok")),
            Target::Entry(entry) => self.run_entry(&entry, args, via),
            Target::Defined(definition) if is_constructor(callee) => {
                let outcome = self.isolated(|this| this.call_definition(&definition, args, via));
                self.relay(&as_constructor(&outcome.effects), None);
                outcome.value
            }
            Target::Defined(definition) => {
                let value = self.call_definition(&definition, args, via);
                self.as_specified(callee, args, value)
            }
            Target::Assumed(declared) => {
                self.trust(&declared.events(self.lookup.dialect()), args, via)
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

    /// Elixir warns of deprecated arguments as it runs, which is no effect of `1..n`.
    fn is_deprecation_notice(&self, callee: Mfa) -> bool {
        let io = atom!("Elixir.IO");
        callee.module == io
            && callee.name.as_str().starts_with("warn")
            && self.frame.place.toolchain
            && self.frame.place.function.module != io
    }

    /// A call of code that is taken at its word. It may still run the funs that it is given.
    pub(super) fn trust(&mut self, events: &[Event], args: &[Shape], via: &Via) -> Shape {
        events.iter().for_each(|event| self.emit(event, via));
        let given = anything_from(args).join(&Shape::LOST);
        let results = self.escape_closures(&Shape::union(args), &given, via);
        anything_from(&[given, results])
    }

    fn call_definition(
        &mut self,
        definition: &Arc<Definition>,
        args: &[Shape],
        via: &Via,
    ) -> Shape {
        if let Some(case) = definition
            .correction
            .as_ref()
            .map(|entry| entry.select(args))
            .filter(|case| !case.infer)
        {
            return self.run_entry(case, args, via);
        }
        let summary = self.lookup.summary(definition);
        self.provisional.summaries |= !matches!(summary, Summary::Solved(_));
        let (Summary::Growing(solved) | Summary::Solved(solved)) = summary else {
            return Shape::NONE;
        };
        self.pass_arguments(definition, &solved.outcome.effects, args, via);
        // Each round of a cycle's fixpoint would evaluate the others again.
        let is_costly = self.lookup.is_own(&solved)
            && (self.toolchain || solved.members > limits::REVISITED_CYCLE);
        let outcome = match self.reenter(definition.mfa().digest(), args) {
            Some(outcome) => outcome,
            None if is_costly => return self.apply_summary(definition, &solved.outcome, args, via),
            None if self.budget.callees == 0
                || self.frame.place.function == self.root && !self.is_active(self.root) =>
            {
                return self.call_with_fuel(definition, &solved, args, via);
            }
            None if self.can_afford(definition, &solved, args) => {
                self.specialize(definition, &solved, args, via)
            }
            None => return self.apply_summary(definition, &solved.outcome, args, via),
        };
        self.relay(&outcome.effects, Some(via));
        outcome.value
    }

    /// Each call in the function's own text has fuel of its own.
    fn call_with_fuel(
        &mut self,
        definition: &Definition,
        solved: &Solved,
        args: &[Shape],
        via: &Via,
    ) -> Shape {
        // A helper that only raises its argument says nothing until it is given one.
        let least = if solved.outcome.value.is_none() { limits::RAISING_HELPER_FUEL } else { 0 };
        let fuel = self.budget.fuel.max(least);
        let (start, outer_end, outer_starved) =
            (self.budget.steps, self.budget.fuel_ends, self.budget.starved);
        if self.is_abandoned() {
            return Shape::NONE;
        }
        let outer_abandon = std::mem::replace(&mut self.budget.abandon_at, u64::MAX);
        self.budget.fuel_ends = (start + fuel).min(self.budget.generous);
        let value = if self.can_afford(definition, solved, args) {
            let id = mix(definition.mfa().digest(), fuel);
            let special = self.remembered(id, args, |this| {
                this.specialize_or_summary(definition, solved, args, via)
            });
            self.relay(&special.effects, Some(via));
            special.value
        } else {
            self.apply_summary(definition, &solved.outcome, args, via)
        };
        self.budget.fuel_ends = outer_end + (self.budget.steps - start);
        self.budget.abandon_at = outer_abandon.saturating_add(self.budget.steps - start);
        self.budget.starved = outer_starved;
        value
    }

    /// The summary had fuel for each of its own calls, so it may know better than a starved run.
    fn specialize_or_summary(
        &mut self,
        definition: &Definition,
        solved: &Solved,
        args: &[Shape],
        via: &Via,
    ) -> Outcome {
        let fuel = self.budget.fuel_ends.saturating_sub(self.budget.steps);
        self.budget.abandon_at = self.budget.steps + fuel * limits::CALL_OVERRUN;
        let special = self.specialize(definition, solved, args, via);
        let abandoned = self.is_abandoned();
        self.budget.abandon_at = u64::MAX;
        let starved = std::mem::take(&mut self.budget.starved);
        if !abandoned && (!starved || !self.is_noisier(&special.effects, &solved.outcome.effects)) {
            return special;
        }
        let general =
            self.isolated(|this| this.apply_summary(definition, &solved.outcome, args, via));
        self.budget.starved = false;
        match abandoned || self.is_noisier(&special.effects, &general.effects) {
            true => Outcome { value: general.value, effects: general.effects.beyond_first_step() },
            false => special,
        }
    }

    /// Whether evaluating the callee again could tell more than its summary, and there is fuel.
    fn can_afford(&mut self, definition: &Definition, solved: &Solved, args: &[Shape]) -> bool {
        let is_settled =
            solved.outcome.effects.facts().is_empty() && solved.outcome.value.is_single();
        if is_settled
            || definition.function.role == Role::Nif
            || !args.iter().any(Shape::is_informative)
        {
            return false;
        }
        // Inside Elixir and OTP, an answer that is unknown already is not worth refining.
        if self.toolchain && self.effects.has(&Event::Unknown) {
            return false;
        }
        let cost = (definition.function.body.size as u64).min(limits::USER_ALLOWANCE.call) / 2;
        let affordable = self.budget.steps + cost <= self.budget.fuel_ends
            && self.budget.callees < limits::CALL_DEPTH;
        self.budget.starved |= !affordable;
        affordable
    }

    fn specialize(
        &mut self,
        definition: &Definition,
        solved: &Solved,
        args: &[Shape],
        via: &Via,
    ) -> Outcome {
        self.budget.callees += 1;
        let id = definition.mfa().digest();
        let run = |this: &mut Self, args: &[Shape]| this.run_definition(definition, args);
        let outcome = self.remembered(id, args, |this| this.settle(id, args, via.site, false, run));
        let mut outcome = by_case(definition, &outcome, args).unwrap_or(outcome);
        self.budget.callees -= 1;
        solved.cycle.iter().for_each(|trace| outcome.effects.add_traced(&Event::Diverges, trace));
        outcome
    }

    fn is_noisier(&self, special: &Effects, general: &Effects) -> bool {
        let dialect = self.lookup.dialect();
        let reported = |effects: &Effects| -> Vec<_> {
            let failures = effects.failures().filter(|(_, tier, _)| *tier == Tier::Error);
            let names = |class, value| {
                if class == Class::Error { dialect.names(value) } else { vec![None] }
            };
            failures
                .flat_map(|(class, _, value)| {
                    names(class, value).into_iter().map(move |name| (class, name))
                })
                .collect()
        };
        let (more, fewer) = (reported(special), reported(general));
        let is_covered = |(class, name): &(Class, _)| {
            fewer.contains(&(*class, *name)) || fewer.contains(&(*class, None))
        };
        special.level() > general.level() || !more.iter().all(is_covered)
    }

    /// What callers see of a function on these arguments.
    pub(super) fn run_definition(&mut self, definition: &Definition, args: &[Shape]) -> Outcome {
        let outcome = self.isolated(|this| this.run_text(definition, args, false));
        let mut outcome = self.correct(definition, outcome, args);
        let site = definition.function.body.site();
        if definition.function.inlined {
            let is_own = |fact: &&Fact| {
                matches!(fact.trace.first().action, Action::NoMatch(Construct::Function, _))
            };
            let unmatched =
                outcome.effects.facts().iter().find(is_own).map(|fact| fact.trace.clone());
            unmatched.inspect(|trace| {
                outcome.effects.add_traced(&Event::defect(reason!("case_clause", 2)), trace)
            });
        }
        // A real path explains more than the declaration, however much longer it is.
        for event in definition.declared.events(self.lookup.dialect()) {
            let real = outcome
                .effects
                .facts()
                .iter()
                .find(|fact| fact.event.resembles(&event))
                .map(|fact| fact.trace.clone());
            outcome
                .effects
                .add_traced(&event, &real.unwrap_or_else(|| Trace::origin(site, Action::Declared)));
        }
        outcome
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
            Role::Nif if definition.declared.raises.is_none() => self.native_code(site),
            Role::Nif => {
                self.emit(&Event::tag(atom!("nif")), &Via::new(site, Action::Declared));
                anything_from(args).join(&Shape::LOST)
            }
        }
    }
}

fn is_constructor(callee: Mfa) -> bool {
    callee.arity == 1 && callee.name == atom!("exception")
}

/// Formatting an exception's message is no error of the code that raises it; a `raise` in the
/// constructor itself is.
fn as_constructor(effects: &Effects) -> Effects {
    effects.map(|fact| match &fact.event {
        Event::Failure(Class::Error, Tier::Error, value) => {
            let is_own = fact.trace.length() == 2
                && fact.trace.steps().any(|step| matches!(step.action, Action::Raise));
            Some(if is_own { fact.event.clone() } else { Event::defect(value.clone()) })
        }
        other => Some(other.clone()),
    })
}
