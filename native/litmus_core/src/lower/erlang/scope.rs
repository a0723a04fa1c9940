//! Erlang's variables: a second mention compares, and a binding outlives its branch.

use crate::domain::ir::Slot;
use crate::lower::builder::Builder;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Scope<'a> {
    bound: Vec<(&'a str, Slot)>,
    /// Branches that bind one name must agree on its slot.
    usual: FxHashMap<&'a str, Slot>,
    /// Where the variables of the patterns in hand begin.
    fresh: usize,
    /// Whether those patterns hide the variables around them, as a fun's head does.
    shadows: bool,
}

pub enum Mention {
    First(Slot),
    /// Bound earlier in the same patterns.
    Repeated,
    Bound(Slot),
}

/// What a fun or a comprehension restores when it ends.
pub struct Outer<'a>(usize, FxHashMap<&'a str, Slot>);

impl<'a> Scope<'a> {
    pub fn find(&self, name: &str) -> Option<Slot> {
        self.bound.iter().rev().find(|(found, _)| *found == name).map(|(_, slot)| *slot)
    }

    pub fn begin_patterns(&mut self, shadows: bool) {
        self.fresh = self.bound.len();
        self.shadows = shadows;
    }

    pub fn mention(&mut self, name: &'a str, builder: &mut Builder) -> Mention {
        let slot = match self.bound.iter().rposition(|(found, _)| *found == name) {
            Some(index) if index >= self.fresh => return Mention::Repeated,
            Some(index) if !self.shadows => return Mention::Bound(self.bound[index].1),
            Some(_) => builder.slot(),
            None => *self.usual.entry(name).or_insert_with(|| builder.slot()),
        };
        self.bound.push((name, slot));
        Mention::First(slot)
    }

    pub fn mark(&self) -> usize {
        self.bound.len()
    }

    /// Ends a branch, and sets aside what it bound.
    pub fn end_branch(&mut self, mark: usize, exported: &mut Vec<(&'a str, Slot)>) {
        for binding in self.bound.drain(mark.min(self.bound.len())..) {
            if !exported.contains(&binding) {
                exported.push(binding);
            }
        }
    }

    pub fn export(&mut self, exported: Vec<(&'a str, Slot)>) {
        self.bound.extend(exported);
    }

    pub fn enter(&mut self) -> Outer<'a> {
        Outer(self.bound.len(), std::mem::take(&mut self.usual))
    }

    pub fn leave(&mut self, Outer(mark, usual): Outer<'a>) {
        self.bound.truncate(mark);
        self.usual = usual;
    }
}
