//! Adds effects to those of the evaluation in hand, each with the step that leads to it.

use super::{Interpreter, Via};
use crate::domain::Owner;
use crate::domain::effects::{Action, Effects, Event, Outcome, Reason, Site, Trace};
use crate::domain::ir::{Expr, Line};
use crate::domain::shape::Shape;

impl Interpreter<'_> {
    pub fn site(&self, line: Line) -> Site {
        Site { place: self.frame.place, line }
    }

    pub fn via(&self, line: Line, action: Action) -> Via {
        Via::new(self.site(line), action)
    }

    /// Adds an event whose origin is this step.
    pub fn emit(&mut self, event: &Event, via: &Via) {
        self.record(event, Some(via), None);
    }

    /// Adds what happened at the other end of this step.
    pub fn relay(&mut self, effects: &Effects, via: Option<&Via>) {
        if effects.facts().is_empty() || self.fails_in_guard() {
            return;
        }
        self.fuel.spend(effects.facts().len() as u64 / 8);
        if self.frame.place.owner == Owner::Dependency {
            self.choices += u64::from(effects.facts().iter().any(|fact| fact.event.is_choice()));
        }
        self.effects.extend(effects, via.map(Via::step));
        if let Some(history) = &mut self.history {
            history.extend(effects, via.map(Via::step));
        }
    }

    pub fn record(&mut self, event: &Event, via: Option<&Via>, rest: Option<&Trace>) {
        if self.fails_in_guard() {
            return;
        }
        self.choices += u64::from(event.is_choice());
        self.effects.add(event, via.map(Via::step), rest);
        if let Some(history) = &mut self.history {
            history.add(event, via.map(Via::step), rest);
        }
    }

    /// Notes a failure if this is a guard, and says whether it is.
    pub fn fails_in_guard(&mut self) -> bool {
        self.guard.as_mut().map(|may_fail| *may_fail = true).is_some()
    }

    pub fn unknown(&mut self, line: Line, reason: Reason) -> Shape {
        self.unknown_at(self.site(line), None, reason)
    }

    pub fn unknown_at(&mut self, site: Site, via: Option<&Via>, reason: Reason) -> Shape {
        let trace = Trace::origin(site, Action::Unknown(Box::new(reason)));
        Event::unknown().iter().for_each(|event| self.record(event, via, Some(&trace)));
        Shape::UNTRACKED
    }

    /// Runs something and hands back its effects instead of adding them.
    pub fn isolated(&mut self, run: impl FnOnce(&mut Self) -> Shape) -> Outcome {
        let (outer, guard, history) =
            (std::mem::take(&mut self.effects), self.guard.take(), self.history.take());
        let value = run(self);
        self.guard = guard;
        self.history = history;
        Outcome { value, effects: std::mem::replace(&mut self.effects, outer) }
    }

    /// Evaluates as a guard does, and says whether it may fail.
    pub fn quietly(&mut self, expr: &Expr) -> (Shape, bool) {
        let outer = self.guard.replace(false);
        let value = self.eval(expr);
        (value, std::mem::replace(&mut self.guard, outer) == Some(true))
    }
}
