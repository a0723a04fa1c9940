//! Variables across branches: each branch narrows and binds on its own, and afterwards a variable
//! is whatever the branches that return left it as.

use crate::analysis::evaluate::Interpreter;
use crate::domain::effects::Effects;
use crate::domain::ir::Slot;
use crate::domain::patterns::Bindings;
use crate::domain::shape::Shape;

pub struct Fork {
    start: Mark,
    /// What the branches that returned agree on having changed.
    changed: Option<Vec<(Slot, Shape)>>,
    /// What can have happened in them, when that is being observed.
    history: Option<Effects>,
}

/// A point to go back to.
#[derive(Clone)]
pub struct Mark {
    trail: usize,
    history: Option<Effects>,
}

impl Interpreter<'_> {
    pub fn set(&mut self, slot: Slot, shape: Shape) {
        if let Some(current) = self.frame.slots.get_mut(slot).filter(|current| **current != shape) {
            self.frame.trail.push((slot, std::mem::replace(current, shape)));
        }
    }

    pub fn bind(&mut self, mut bindings: Bindings) {
        if bindings.len() > 1 {
            bindings.sort_by_key(|(slot, _)| *slot);
            bindings.dedup_by(|(slot, shape), (last_slot, last)| {
                if slot == last_slot {
                    last.include(shape);
                }
                slot == last_slot
            });
        }
        bindings.into_iter().for_each(|(slot, shape)| self.set(slot, shape));
    }

    pub fn mark(&mut self) -> Mark {
        Mark { trail: self.frame.trail.len(), history: self.history.clone() }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.undo_variables(&mark);
        if mark.history.is_some() {
            self.history = mark.history;
        }
    }

    pub fn undo_variables(&mut self, mark: &Mark) {
        let start = mark.trail.min(self.frame.trail.len());
        for (slot, earlier) in self.frame.trail.drain(start..).rev() {
            if let Some(current) = self.frame.slots.get_mut(slot) {
                *current = earlier;
            }
        }
    }

    /// Undoes what was set since the trail had this length, and keeps it in `found`.
    pub fn set_aside(&mut self, trail: usize, found: &mut Vec<(Slot, Shape)>) {
        if self.frame.trail.len() > trail {
            let slots = self.frame.trail.iter().skip(trail).map(|(slot, _)| *slot);
            found.extend(slots.map(|slot| (slot, self.variable(slot))));
            self.undo_variables(&Mark { trail, history: None });
        }
    }

    pub fn fork(&mut self) -> Fork {
        Fork { start: self.mark(), changed: None, history: None }
    }

    /// Runs one branch. What was set between the fork and here holds for later branches too.
    pub fn branch(&mut self, fork: &mut Fork, run: impl FnOnce(&mut Self) -> Shape) -> Shape {
        let mark = self.mark();
        let value = run(self);
        if !value.is_none() {
            self.arrive(fork);
        }
        self.undo(mark);
        value
    }

    pub fn merge(&mut self, fork: Fork) {
        self.undo(fork.start);
        fork.changed.into_iter().flatten().for_each(|(slot, shape)| self.set(slot, shape));
        if fork.history.is_some() {
            self.history = fork.history;
        }
    }

    /// Says that the code after the fork can be reached from here.
    pub fn arrive(&mut self, fork: &mut Fork) {
        let current = |slot: Slot| self.frame.slots.get(slot).filter(|shape| !shape.is_none());
        match &mut fork.changed {
            Some(changed) => changed.retain_mut(|(slot, shape)| {
                current(*slot).map(|other| shape.include(other)).is_some()
            }),
            None => {
                let mut slots: Vec<Slot> =
                    self.frame.trail.iter().skip(fork.start.trail).map(|(slot, _)| *slot).collect();
                slots.sort_unstable();
                slots.dedup();
                fork.changed = Some(
                    slots
                        .into_iter()
                        .filter_map(|slot| Some((slot, current(slot)?.clone())))
                        .collect(),
                );
            }
        }
        if let Some(history) = &self.history {
            fork.history.get_or_insert_with(Effects::by_site).extend(history, None);
        }
    }
}
