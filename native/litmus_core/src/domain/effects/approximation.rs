//! The outcome of a recursive function, while it is still growing.

use super::{Action, Event, Outcome, Reason, Site, Trace};
use crate::base::limits;
use crate::domain::shape::Shape;

#[derive(Default)]
pub struct Approximation {
    pub outcome: Outcome,
    value_rounds: u32,
    rounds: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    Settled,
    /// Only a way to some origin got shorter.
    Shortened,
    Grew,
}

impl Approximation {
    pub fn widen(&mut self, new: &Outcome, site: Site) -> Progress {
        if self.rounds > limits::current().updates {
            return Progress::Settled;
        }
        // What saturation has dropped would seem new in every round.
        let before = (!site.place.owner.explains_unknowns() && self.outcome.is_saturated())
            .then(|| self.outcome.clone());
        let (effects_grew, shortened) =
            self.outcome.effects.widen(&new.effects, self.rounds.min(limits::FAILURE_ROUNDS));
        let value_grew = self.outcome.value.widen(&new.value, self.value_rounds);
        self.value_rounds += u32::from(value_grew);
        if !effects_grew && !value_grew {
            return if shortened { Progress::Shortened } else { Progress::Settled };
        }
        self.rounds += 1;
        if !site.place.owner.explains_unknowns() {
            self.outcome.saturate();
        }
        if before.is_some_and(|before| before.says_the_same(&self.outcome)) {
            return Progress::Settled;
        }
        if self.rounds > limits::current().updates {
            let trace = Trace::origin(
                site,
                Action::Unknown(Box::new(Reason::Limit("a fixpoint did not settle"))),
            );
            Event::unknown()
                .iter()
                .for_each(|event| self.outcome.effects.add_traced(event, &trace));
            self.outcome.value.include(&Shape::UNTRACKED);
        }
        Progress::Grew
    }
}
