//! The work that one function's evaluation may do.
//!
//! Each call in the function's own text has fuel with which to evaluate its callee again. A call
//! that goes far past its fuel is *abandoned* for the callee's summary. A function that goes far
//! past its whole allowance is *exhausted*, and the rest of it is unknown.

use crate::base::limits::{self, Allowance};

pub struct Fuel {
    steps: u64,
    /// Past this many steps, callees are no longer evaluated again.
    allowance: u64,
    /// What each call in the function's own text may spend.
    per_call: u64,
    call: Call,
    /// Nesting of the evaluation.
    pub depth: usize,
    /// Callees that are being evaluated again, one inside another.
    pub callees: usize,
    trials: usize,
    /// Whether the text in hand is the function's own, and the steps that such text has taken.
    pub is_own: bool,
    own_steps: u64,
    /// Whether a call in its own text has been answered by a summary for want of fuel.
    fallen_back: bool,
}

/// The account of the call in hand.
#[derive(Clone, Copy)]
struct Call {
    /// The step at which it has used up its fuel.
    ends: u64,
    abandon_at: u64,
    /// Whether it went without something for want of fuel.
    starved: bool,
}

/// The account of an outer call, set aside while an inner one has its own.
#[must_use]
pub struct Suspended {
    call: Call,
    start: u64,
}

impl Fuel {
    /// For a function of `size` nodes.
    pub fn new(allowance: Allowance, size: usize) -> Fuel {
        Fuel {
            steps: 0,
            allowance: allowance.function + limits::current().steps_per_node * size as u64,
            per_call: allowance.call,
            call: Call { ends: 0, abandon_at: u64::MAX, starved: false },
            depth: 0,
            callees: 0,
            trials: 0,
            is_own: false,
            own_steps: 0,
            fallen_back: false,
        }
    }

    pub fn spend(&mut self, steps: u64) {
        self.steps += steps;
        self.own_steps += if self.is_own { steps } else { 0 };
    }

    /// Forgets what has been spent, between parts of a function that have nothing to do with each other.
    pub fn refill(&mut self) {
        self.steps = 0;
    }

    /// Gives each call this much from now on.
    pub fn ration(&mut self, per_call: u64) {
        self.per_call = per_call;
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn own_steps(&self) -> u64 {
        self.own_steps
    }

    pub fn per_call(&self) -> u64 {
        self.per_call
    }

    pub fn is_spent(&self) -> bool {
        self.steps > self.allowance
    }

    fn is_abandoned(&self) -> bool {
        self.steps > self.call.abandon_at
    }

    /// Whether the evaluation has to give up, on the call in hand or on the whole function.
    pub fn is_out(&self) -> bool {
        self.is_abandoned()
            || self.depth > limits::EVALUATION_DEPTH
            || self.steps > self.allowance * limits::current().function_overrun
    }

    /// Gives a call `fuel` of its own. What it spends is not charged to the call around it.
    pub fn begin_call(&mut self, fuel: u64) -> Suspended {
        let suspended = Suspended { call: self.call, start: self.steps };
        self.call.ends = (self.steps + fuel).min(self.allowance);
        self.call.abandon_at = u64::MAX;
        suspended
    }

    /// Gives the call in hand at least this much, even if the function has spent its allowance.
    pub fn grant(&mut self, fuel: u64) {
        self.call.ends = self.call.ends.max(self.steps + fuel);
    }

    pub fn end_call(&mut self, Suspended { call, start }: Suspended) {
        let spent = self.steps - start;
        let abandon_at = call.abandon_at.saturating_add(spent);
        self.call = Call { ends: call.ends + spent, abandon_at, ..call };
    }

    /// Starts work that only decides a tier.
    pub fn begin_trial(&mut self) -> Suspended {
        self.trials += 1;
        Suspended { call: self.call, start: self.steps }
    }

    /// In the function's own text such work is free, so that it takes nothing from later calls.
    pub fn end_trial(&mut self, Suspended { call, start }: Suspended) {
        self.trials -= 1;
        if self.callees == 0 && self.trials == 0 {
            (self.call, self.steps) = (call, start);
        }
    }

    /// From here on, the call in hand is abandoned if it overruns its fuel.
    pub fn begin_attempt(&mut self) {
        let left = self.call.ends.saturating_sub(self.steps);
        self.call.abandon_at = self.steps + left * limits::CALL_OVERRUN;
    }

    pub fn has_fallen_back(&self) -> bool {
        self.fallen_back
    }

    /// Says whether the call was abandoned.
    pub fn end_attempt(&mut self) -> bool {
        let abandoned = self.is_abandoned();
        self.fallen_back |= abandoned;
        self.call.abandon_at = u64::MAX;
        abandoned
    }

    /// Whether the call in hand can pay for evaluating a callee of `size` nodes again, whose own
    /// text took `steps` for its summary. Inside an attempt, one that would have it abandoned is not
    /// begun. The attempt itself always is, since it may fail at once on these arguments.
    pub fn affords(&mut self, size: usize, steps: u64) -> bool {
        let cost = size.min(limits::COUNTED_NODES) as u64 / 2;

        let affordable = self.steps + cost <= self.call.ends
            && self.steps + steps * limits::STEPS_FOR_EACH_OWN <= self.call.abandon_at
            && self.callees < limits::current().call_depth;
        self.call.starved |= !affordable;
        self.fallen_back |= !affordable && self.callees == 0;
        affordable
    }

    /// Says whether the call in hand has been starved, and starts afresh with `starved`.
    pub fn replace_starved(&mut self, starved: bool) -> bool {
        std::mem::replace(&mut self.call.starved, starved)
    }
}
