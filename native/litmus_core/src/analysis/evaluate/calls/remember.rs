//! Evaluates code in place only once for the same inputs.

use crate::analysis::evaluate::{Interpreter, Mode, Via};
use crate::analysis::memo::{Provisional, Remembered};
use crate::base::limits;
use crate::base::name::mix;
use crate::domain::effects::Outcome;
use crate::domain::shape::Shape;

impl Interpreter<'_> {
    /// Runs the code with this id on `inputs`, unless that has been done.
    pub fn remembered(
        &mut self,
        id: u64,
        inputs: &[Shape],
        run: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let id = if matches!(self.mode, Mode::Witnessed) { mix(id, 2) } else { id };
        let key = inputs.iter().fold(id, |key, input| mix(key, input.digest()));
        let holds = |found: &&Remembered| {
            found.inputs == inputs
                && (!found.used.summaries || found.evaluation == self.serial)
                && found.round == self.innermost_round(found.used)
        };
        if let Some(found) = self.lookup.memo.borrow().entries.get(&key).filter(holds) {
            self.fuel.spend(1 + found.outcome.effects.facts().len() as u64 / 4);
            self.provisional.add(found.used);
            return found.outcome.clone();
        }
        let (starved, outer) =
            (self.fuel.replace_starved(false), std::mem::take(&mut self.provisional));
        let outcome = run(self);
        let went_without = self.fuel.replace_starved(false);
        let entries = &mut self.lookup.memo.borrow_mut().entries;
        if self.active.len() < 127 {
            self.provisional.active &= (1 << self.active.len()) - 1;
            if !went_without && !self.fuel.is_out() && entries.len() < limits::current().remembered
            {
                let (used, evaluation) = (self.provisional, self.serial);
                let round = self.innermost_round(used);
                entries.insert(
                    key,
                    Remembered {
                        inputs: inputs.to_vec(),
                        outcome: outcome.clone(),
                        used,
                        evaluation,
                        round,
                    },
                );
            }
        }
        self.fuel.replace_starved(starved || went_without);
        self.provisional.add(outer);
        outcome
    }

    /// Makes the call with this id only once at this site for the same arguments.
    pub fn once_at(
        &mut self,
        via: &Via,
        id: u64,
        args: &[Shape],
        call: impl FnOnce(&mut Self) -> Shape,
    ) -> Shape {
        let outcome = self.remembered(mix(id, via.step().digest()), args, |this| {
            let outcome = this.isolated(call);
            // Remember it even if it ran short of fuel, since another try would get no more.
            this.fuel.replace_starved(false);
            outcome
        });
        self.relay(&outcome.effects, None);
        outcome.value
    }

    fn innermost_round(&self, used: Provisional) -> Option<u64> {
        let index = used.active.checked_ilog2()?;
        Some(self.active.get(index as usize).map_or(0, |active| active.serial))
    }
}
