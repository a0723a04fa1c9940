//! Applies a function that has a text, and runs that text.

use crate::analysis::evaluate::targets::closures::anything_from;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::analysis::lookup::Summary;
use crate::base::limits;
use crate::base::name::atom;
use crate::domain::Owner;
use crate::domain::effects::{Action, Construct, Effects, Event, Fact, Outcome, Trace, reason};
use crate::domain::ir::Role;
use crate::domain::shape::Shape;
use crate::program::{Definition, Solved};
use std::sync::Arc;

impl Interpreter<'_> {
    pub fn apply_definition(
        &mut self,
        definition: &Arc<Definition>,
        args: &[Shape],
        via: &Via,
    ) -> Shape {
        if let Some(case) =
            definition.correction().map(|entry| entry.select(args)).filter(|case| !case.infer)
        {
            return self.run_model(case, args, via);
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
                return self.apply_with_fuel(definition, &solved, args, via);
            }
            None if self.can_afford(definition, &solved, args) => {
                self.specialize(definition, &solved, args, via)
            }
            None => return self.apply_summary_once(definition, &solved, args, via),
        };
        self.relay(&outcome.effects, Some(via));
        outcome.value
    }

    /// Without one the evaluation is void, and will be repeated.
    pub fn summary_of(&mut self, definition: &Arc<Definition>) -> Option<Arc<Solved>> {
        let summary = self.lookup.summary(definition);
        self.provisional.summaries |= !matches!(summary, Summary::Solved(_));
        match summary {
            Summary::Growing(solved) | Summary::Solved(solved) => Some(solved),
            Summary::Missing => None,
        }
    }

    /// What callers see of a function on these arguments.
    pub fn run_definition(&mut self, definition: &Definition, args: &[Shape]) -> Outcome {
        let outcome = self.isolated(|this| this.run_text(definition, args, false));
        let mut outcome = self.correct(definition, outcome, args);
        self.add_declared(definition, &mut outcome.effects);
        outcome
    }

    /// Adds what callers have to expect beyond what the text does.
    pub fn add_declared(&self, definition: &Definition, effects: &mut Effects) {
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
    pub fn run_text(&mut self, definition: &Definition, args: &[Shape], observed: bool) -> Shape {
        let body = &definition.function.body;
        let site = body.site();
        match definition.function.role {
            Role::Plain => self.run_body(body, &[], args, observed),
            Role::Protocol => self.dispatch(definition.mfa(), args, site),
            Role::Implementations(among, first) => {
                self.join_candidates(among, definition.mfa(), first, site)
            }
            Role::Functions(module, dispatcher) => {
                self.join_exports(module, dispatcher, args, site)
            }
            Role::Nif if definition.declared.raises.is_none() => self.native_code(site),
            Role::Nif => {
                self.emit(&Event::tag(atom!("nif")), &Via::new(site, Action::Declared));
                anything_from(args).join(&Shape::LOST)
            }
        }
    }
}
