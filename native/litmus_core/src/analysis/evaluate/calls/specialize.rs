//! Evaluates a callee again with a call's arguments, while there is fuel for that.

use super::corrections::by_case;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::limits;
use crate::base::name::mix;
use crate::domain::Owner;
use crate::domain::effects::{Class, Effects, Event, Outcome, Tier, Usage};
use crate::domain::ir::Role;
use crate::domain::models::Entry;
use crate::domain::shape::{Origins, Shape};
use crate::program::{Definition, Solved};

impl Interpreter<'_> {
    /// Each call in the function's own text has fuel of its own.
    pub fn apply_with_fuel(
        &mut self,
        definition: &Definition,
        solved: &Solved,
        args: &[Shape],
        via: &Via,
    ) -> Shape {
        // A helper that raises its argument says nothing until it is given one, so it always gets fuel.
        let is_argument = |(_, _, reason): (_, _, &Shape)| {
            reason.origins().meets(Origins::SUPPLIED - Origins::RESULTS)
        };
        let raises =
            solved.outcome.value.is_none() || solved.outcome.effects.failures().any(is_argument);
        let least = if raises { limits::RAISING_HELPER_FUEL } else { 0 };
        let fuel = self.fuel.per_call().max(least);
        if self.fuel.is_out() {
            return self.give_up(via.site);
        }
        let outer = self.fuel.begin_call(fuel);
        if raises {
            self.fuel.grant(fuel.min(limits::current().dependency.call).max(least));
        }
        let value = if self.can_afford(definition, solved, args) {
            let id = mix(definition.mfa().digest(), fuel);
            let special = self.remembered(id, args, |this| {
                this.specialize_or_summary(definition, solved, args, via)
            });
            self.relay(&special.effects, Some(via));
            special.value
        } else {
            self.apply_summary_once(definition, solved, args, via)
        };
        self.fuel.end_call(outer);
        value
    }

    /// A library's entry does the same work wherever the project calls it. That is not charged to the
    /// functions around the call, which would otherwise be given up for their summaries.
    pub fn run_model(&mut self, entry: &Entry, args: &[Shape], via: &Via) -> Shape {
        // Further in, only a fun among the arguments is worth that: a summary knows least about those.
        let is_worth_it = self.fuel.callees <= 1
            || args.iter().any(|arg| arg.contents().closures().next().is_some());
        if !is_worth_it
            || self.frame.place.owner != Owner::Project
            || self.fuel.is_spent()
            || self.fuel.is_out()
        {
            return self.run_entry(entry, args, via);
        }
        let was_own = std::mem::take(&mut self.fuel.is_own);
        let outer = self.fuel.begin_call(self.fuel.per_call());
        let value = self.run_entry(entry, args, via);
        self.fuel.end_call(outer);
        self.fuel.is_own = was_own;
        value
    }

    /// A summary that runs code is applied only once to the same arguments.
    pub fn apply_summary_once(
        &mut self,
        definition: &Definition,
        solved: &Solved,
        args: &[Shape],
        via: &Via,
    ) -> Shape {
        let apply = |this: &mut Self| this.apply_summary(definition, &solved.outcome, args, via);
        let puts_off = solved
            .outcome
            .effects
            .callbacks()
            .any(|(callback, _)| matches!(callback.usage, Usage::Module(..)));
        if !puts_off || self.lookup.is_own(solved) || !args.iter().any(Shape::lists_code) {
            return apply(self);
        }
        self.once_at(via, definition.mfa().digest(), args, apply)
    }

    /// Evaluates the callee again, but falls back on its summary if that says less. It can, because
    /// the summary had fuel for each of its own calls and this run may go without.
    fn specialize_or_summary(
        &mut self,
        definition: &Definition,
        solved: &Solved,
        args: &[Shape],
        via: &Via,
    ) -> Outcome {
        self.fuel.begin_attempt();
        let special = self.specialize(definition, solved, args, via);
        let abandoned = self.fuel.end_attempt();
        let starved = self.fuel.replace_starved(false);
        if !abandoned && (!starved || !self.is_noisier(&special.effects, &solved.outcome.effects)) {
            return special;
        }
        // What is remembered of this must not outlast a summary that is still growing.
        self.provisional.summaries |= self.lookup.is_own(solved);
        let general =
            self.isolated(|this| this.apply_summary(definition, &solved.outcome, args, via));
        self.fuel.replace_starved(false);
        match abandoned || self.is_noisier(&special.effects, &general.effects) {
            true => Outcome { value: general.value, effects: general.effects.beyond_first_step() },
            false => special,
        }
    }

    /// Whether evaluating the callee again could tell more than its summary, and there is fuel.
    pub fn can_afford(&mut self, definition: &Definition, solved: &Solved, args: &[Shape]) -> bool {
        let is_settled =
            solved.outcome.effects.facts().is_empty() && solved.outcome.value.is_single();
        if is_settled
            || !matches!(definition.function.role, Role::Plain | Role::Protocol)
            || !args.iter().any(Shape::is_informative)
        {
            return false;
        }
        if !self.author.explains_unknowns() && self.effects.has(&Event::Unknown) {
            return false;
        }
        // The toolchain's functions mostly choose a short way by their arguments.
        let steps = if definition.owner() == Owner::Toolchain { 0 } else { solved.steps };
        self.fuel.affords(definition.function.body.size, steps)
    }

    pub fn specialize(
        &mut self,
        definition: &Definition,
        solved: &Solved,
        args: &[Shape],
        via: &Via,
    ) -> Outcome {
        self.fuel.callees += 1;
        let id = definition.mfa().digest();
        let run = |this: &mut Self, args: &[Shape]| this.run_definition(definition, args);
        let outcome = self.remembered(id, args, |this| this.settle(id, args, via.site, false, run));
        let mut outcome = by_case(definition, &outcome, args).unwrap_or(outcome);
        self.fuel.callees -= 1;
        solved.cycle.iter().for_each(|trace| outcome.effects.add_traced(&Event::Diverges, trace));
        outcome
    }

    fn is_noisier(&self, special: &Effects, general: &Effects) -> bool {
        let raw_reasons = self.lookup.raw_reasons();
        let reported = |effects: &Effects| -> Vec<_> {
            let failures = effects.failures().filter(|(_, tier, _)| *tier == Tier::Error);
            let names = |class, value| {
                if class == Class::Error { raw_reasons.names(value) } else { vec![None] }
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
}
