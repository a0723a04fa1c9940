//! Remembers the outcomes of code evaluated in place, while one component is being solved.
//!
//! It goes no further than the component: what a call costs decides where the fuel runs out, so a
//! wider memo would make answers depend on what was asked before.

use super::Interpreter;
use crate::effects::Outcome;
use crate::name::mix;
use crate::shape::Shape;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Memo {
    entries: FxHashMap<u64, Remembered>,
    /// Numbers each evaluation of a function, and each round of code evaluated in place.
    serials: u64,
}

struct Remembered {
    inputs: Vec<Shape>,
    outcome: Outcome,
    used: Provisional,
    /// The serials during which what it used stays the same.
    evaluation: u64,
    round: Option<u64>,
}

/// What an outcome was derived from that may still change.
#[derive(Clone, Copy, Default)]
pub struct Provisional {
    /// The summary of a function in the component.
    pub summaries: bool,
    /// A bit for each active evaluation whose outcome so far was used.
    active: u128,
}

const ENTRIES: usize = 20_000;

impl Memo {
    pub(super) fn serial(&mut self) -> u64 {
        self.serials += 1;
        self.serials
    }
}

impl Provisional {
    pub fn use_active(&mut self, index: usize) {
        self.active |= 1 << index.min(127);
    }

    fn add(&mut self, other: Provisional) {
        self.summaries |= other.summaries;
        self.active |= other.active;
    }
}

impl Interpreter<'_> {
    /// Runs the code with this id on `inputs`, unless that has been done.
    pub(super) fn remembered(
        &mut self,
        id: u64,
        inputs: &[Shape],
        run: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let key = inputs.iter().fold(id, |key, input| mix(key, input.digest()));
        let holds = |found: &&Remembered| {
            found.inputs == inputs
                && (!found.used.summaries || found.evaluation == self.serial)
                && found.round == self.innermost_round(found.used)
        };
        if let Some(found) = self.lookup.memo.borrow().entries.get(&key).filter(holds) {
            self.budget.steps += 1 + found.outcome.effects.facts().len() as u64 / 4;
            self.provisional.add(found.used);
            return found.outcome.clone();
        }
        let (starved, outer) =
            (std::mem::take(&mut self.budget.starved), std::mem::take(&mut self.provisional));
        let outcome = run(self);
        let entries = &mut self.lookup.memo.borrow_mut().entries;
        if self.active.len() < 127 {
            self.provisional.active &= (1 << self.active.len()) - 1;
            if !self.budget.starved
                && !self.is_exhausted()
                && !self.is_abandoned()
                && entries.len() < ENTRIES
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
        self.budget.starved |= starved;
        self.provisional.add(outer);
        outcome
    }

    fn innermost_round(&self, used: Provisional) -> Option<u64> {
        let index = used.active.checked_ilog2()?;
        Some(self.active.get(index as usize).map_or(0, |active| active.serial))
    }
}
