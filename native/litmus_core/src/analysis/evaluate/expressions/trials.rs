//! Tries an operation in the project's code on each variant of its operands alone, so that
//! [`tiers`](crate::analysis::tiers) can say which of its failures are errors.

use crate::analysis::evaluate::{Interpreter, Shapes};
use crate::analysis::tiers::{Doomed, Trial, culprit};
use crate::base::limits;
use crate::domain::Owner;
use crate::domain::effects::{Blame, Culprit, Event};
use crate::domain::ir::Expr;

use crate::domain::shape::Shape;

/// Why an operation is run. In a trial it also [refuses](super::refusals) the values on which it is
/// all but certain to fail, though its real run has to allow that it returns.
#[derive(Clone, Copy, PartialEq)]
pub enum Run {
    Real,
    /// A trial of one variant of the operand at this position.
    Variant(usize),
    /// A trial of all the operands as they are, on which the real run has a value.
    Whole,
    /// The same where the real run has none, to find out which failure stops it.
    Failing,
}

impl Interpreter<'_> {
    /// Runs an operation on `args`, which are the values of `operands`. If `may_refuse` is set, it is
    /// tried as a whole even though it has a value.
    pub fn with_trials<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expr>,
        args: &[Shape],
        may_refuse: bool,
        run: impl Fn(&mut Self, &[Shape], Run) -> Shape,
    ) -> Shape {
        if self.frame.place.owner != Owner::Project
            || self.guard.is_some()
            || !self.mode.decides_tiers()
        {
            return run(self, args, Run::Real);
        }
        let (mut first, mut doomed) = (None, None);
        for (position, (operand, arg)) in operands.into_iter().zip(args).enumerate() {
            first.get_or_insert(operand);
            let variants = if operand.as_const().is_some() { Vec::new() } else { arg.variants() };
            let mut failing = None;
            let mut survives = variants.len() > limits::VARIANTS || Shape::union(&variants) != *arg;
            for variant in variants.into_iter().take(limits::VARIANTS) {
                let blame = Blame { culprit: culprit(&variant), source: self.source(operand) };
                let mut narrowed: Shapes = args.into();
                narrowed.iter_mut().skip(position).take(1).for_each(|arg| *arg = variant.clone());
                let trial = self.try_out(|this| run(this, &narrowed, Run::Variant(position)));
                survives |= !trial.is_doomed;
                failing = self.blame(&trial, &blame).or(failing);
            }
            doomed = doomed.or(failing.filter(|_| !survives));
        }
        let value = run(self, args, Run::Real);
        // What a macro wrote only hands values on, so it is not where they meet.
        let is_written = || {
            let function = self.lookup.definition(self.frame.place.function);
            function.is_none_or(|found| !found.function.generated)
        };
        if (value.is_none() || may_refuse) && doomed.is_none() && is_written() {
            let trial = self.try_out(|this| {
                run(this, args, if value.is_none() { Run::Failing } else { Run::Whole })
            });
            doomed = self
                .blame(&trial, &Blame { culprit: Culprit::Every, source: None })
                .filter(|_| trial.is_doomed);
        }
        if let Some((observer, operand)) = self.watching().zip(first) {
            observer.operation(operand, doomed);
        }
        value
    }

    fn try_out(&mut self, run: impl FnOnce(&mut Self) -> Shape) -> Trial {
        let (outer, observed) =
            (std::mem::take(&mut self.provisional), std::mem::take(&mut self.frame.observed));
        let outcome = self.isolated(|this| {
            let trial = this.fuel.begin_trial();
            let value = run(this);
            this.fuel.end_trial(trial);
            value
        });
        // A recursive call has no value until its fixpoint gives it one.
        let is_settled = self.provisional.is_empty();
        self.provisional.add(outer);
        self.frame.observed = observed;
        Trial::new(outcome, is_settled)
    }

    /// Adds as errors the failures that the culprit causes, and gives the first.
    fn blame(&mut self, trial: &Trial, blame: &Blame) -> Option<Doomed> {
        let errors = trial.errors(blame);
        for Doomed { reason, trace } in &errors {
            self.record(&Event::error(reason.clone()), None, Some(trace));
        }
        errors.into_iter().next()
    }
}
