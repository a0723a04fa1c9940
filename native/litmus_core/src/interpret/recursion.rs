//! Code that is evaluated in place may reach itself again. It then gets what is known of its own
//! outcome so far, and is evaluated over until its inputs and that outcome stop growing.

use super::Interpreter;
use crate::effects::{Approximation, Outcome, Progress, Site};
use crate::shape::Shape;

pub struct Active {
    id: u64,
    inputs: Vec<Shape>,
    approximation: Approximation,
    round: u32,
    reentered: bool,
    inputs_grew: bool,
}

impl Interpreter<'_> {
    /// The outcome so far of the code with this id, if it is being evaluated.
    pub(super) fn reenter(&mut self, id: u64, inputs: &[Shape]) -> Option<Outcome> {
        let active = self.active.iter_mut().rfind(|active| active.id == id)?;
        active.reentered = true;
        for (known, input) in active.inputs.iter_mut().zip(inputs) {
            active.inputs_grew |= known.widen(input, active.round);
        }
        Some(active.approximation.outcome.clone())
    }

    /// Whether these inputs weigh less than those that the code is running on, so that evaluating
    /// it afresh cannot go on for ever.
    pub(super) fn descends(&self, id: u64, inputs: &[Shape]) -> bool {
        let weight =
            |shapes: &[Shape]| -> u32 { shapes.iter().take(inputs.len()).map(Shape::weight).sum() };
        let active = self.active.iter().rfind(|active| active.id == id);
        active.is_none_or(|active| {
            active.round == 0 && !active.reentered && weight(inputs) < weight(&active.inputs)
        })
    }

    pub(super) fn settle(
        &mut self,
        id: u64,
        inputs: &[Shape],
        site: Site,
        run: impl Fn(&mut Self, &[Shape]) -> Outcome,
    ) -> Outcome {
        let approximation = Approximation::default();
        self.active.push(Active {
            id,
            inputs: inputs.to_vec(),
            approximation,
            round: 0,
            reentered: false,
            inputs_grew: false,
        });
        let mut outcome = run(self, inputs);
        while let Some(active) = self.active.last_mut().filter(|active| active.reentered) {
            let grew = active.approximation.widen(&outcome, site) == Progress::Grew;
            if !std::mem::take(&mut active.inputs_grew) && !grew {
                outcome = std::mem::take(&mut active.approximation.outcome);
                break;
            }
            active.round += 1;
            let inputs = active.inputs.clone();
            outcome = run(self, &inputs);
        }
        self.active.pop();
        outcome
    }
}
