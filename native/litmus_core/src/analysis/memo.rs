//! Remembers the outcomes of code evaluated in place, while one component is being solved.
//!
//! It goes no further than the component: what a call costs decides where the fuel runs out, so a
//! wider memo would make answers depend on what was asked before.

use crate::domain::effects::Outcome;
use crate::domain::shape::Shape;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Memo {
    pub entries: FxHashMap<u64, Remembered>,
    /// Numbers each evaluation of a function, and each round of code evaluated in place.
    serials: u64,
}

pub struct Remembered {
    pub inputs: Vec<Shape>,
    pub outcome: Outcome,
    pub used: Provisional,
    /// The serials during which what it used stays the same.
    pub evaluation: u64,
    pub round: Option<u64>,
}

/// What an outcome was derived from that may still change.
#[derive(Clone, Copy, Default)]
pub struct Provisional {
    /// The summary of a function in the component.
    pub summaries: bool,
    /// A bit for each active evaluation whose outcome so far was used.
    pub active: u128,
}

impl Memo {
    pub fn serial(&mut self) -> u64 {
        self.serials += 1;
        self.serials
    }
}

impl Provisional {
    pub fn use_active(&mut self, index: usize) {
        self.active |= 1 << index.min(127);
    }

    pub fn is_empty(self) -> bool {
        !self.summaries && self.active == 0
    }

    pub fn add(&mut self, other: Provisional) {
        self.summaries |= other.summaries;
        self.active |= other.active;
    }
}
