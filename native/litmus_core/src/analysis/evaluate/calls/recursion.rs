//! Code that is evaluated in place may reach itself again. It then gets what is known of its own
//! outcome so far, and is evaluated over until its inputs and that outcome stop growing.

use crate::analysis::evaluate::Interpreter;
use crate::base::limits;
use crate::base::name::Mfa;
use crate::domain::effects::{Approximation, Outcome, Progress, Site};
use crate::domain::shape::Shape;

/// The id under which the closures of a tangle are run.
pub const TANGLE: u64 = 1;

pub struct Active {
    id: u64,
    /// Changes with each round.
    pub serial: u64,
    inputs: Vec<Shape>,
    approximation: Approximation,
    round: u32,
    reentered: bool,
    /// Whether it is code with no summary, such as a closure.
    anonymous: bool,
    inputs_grew: bool,
}

impl Interpreter<'_> {
    /// The outcome so far of the code with this id, if it is being evaluated.
    pub fn reenter(&mut self, id: u64, inputs: &[Shape]) -> Option<Outcome> {
        let (index, active) =
            self.active.iter_mut().enumerate().rfind(|(_, active)| active.id == id)?;
        self.provisional.use_active(index);
        active.reentered = true;
        for (known, input) in active.inputs.iter_mut().zip(inputs) {
            active.inputs_grew |= known.widen(input, active.round);
        }
        Some(active.approximation.outcome.clone())
    }

    pub fn is_active(&self, function: Mfa) -> bool {
        self.active.iter().any(|active| active.id == function.digest())
    }

    /// Whether closures call each other so much that a fixpoint for each, inside the others',
    /// would take exponential time.
    pub fn is_tangled(&self) -> bool {
        let recursions = self.active.iter().filter(|active| active.anonymous && active.reentered);
        let most = if self.fuel.is_spent() { 1 } else { limits::current().nested_fixpoints };
        recursions.count() >= most || self.active.iter().any(|active| active.id == TANGLE)
    }

    /// Whether these inputs weigh less than those that the code is running on, so that evaluating
    /// it afresh cannot go on for ever.
    pub fn descends(&self, id: u64, inputs: &[Shape]) -> bool {
        let weight =
            |shapes: &[Shape]| -> u32 { shapes.iter().take(inputs.len()).map(Shape::weight).sum() };
        let active = self.active.iter().rfind(|active| active.id == id);
        active.is_none_or(|active| {
            active.round == 0 && !active.reentered && weight(inputs) < weight(&active.inputs)
        })
    }

    /// Runs code that has no summary. If it is running already, it is run afresh only when its
    /// first `own` inputs have become lighter.
    pub fn run_recursive(
        &mut self,
        id: u64,
        inputs: &[Shape],
        own: usize,
        site: Site,
        run: impl Fn(&mut Self, &[Shape]) -> Shape,
    ) -> Outcome {
        if self.fuel.is_out() {
            return self.isolated(|this| this.give_up(site));
        }
        let descends = self.descends(id, inputs.get(..own).unwrap_or_default());
        (!descends).then(|| self.reenter(id, inputs)).flatten().unwrap_or_else(|| {
            let run = |this: &mut Self, inputs: &[Shape]| this.isolated(|this| run(this, inputs));
            self.remembered(id, inputs, |this| this.settle(id, inputs, site, true, run))
        })
    }

    pub fn settle(
        &mut self,
        id: u64,
        inputs: &[Shape],
        site: Site,
        anonymous: bool,
        run: impl Fn(&mut Self, &[Shape]) -> Outcome,
    ) -> Outcome {
        let approximation = Approximation::default();
        self.active.push(Active {
            id,
            serial: self.lookup.memo.borrow_mut().serial(),
            inputs: inputs.to_vec(),
            approximation,
            round: 0,
            reentered: false,
            anonymous,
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
            active.serial = self.lookup.memo.borrow_mut().serial();
            let inputs = active.inputs.clone();
            if self.fuel.is_out() {
                outcome = self.isolated(|this| this.give_up(site));
                break;
            }
            outcome = run(self, &inputs);
        }
        self.active.pop();
        outcome
    }
}
