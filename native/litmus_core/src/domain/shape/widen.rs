//! Makes shapes coarser, so that every fixpoint is reached in few rounds.

use super::recent::{self, Derivation};
use super::{Builder, Kinds, ListShape, MapShape, Part, Shape};
use crate::base::limits;
use std::sync::Arc;

impl Shape {
    /// Folds whatever is nested deeper than `depth` into opaque values. Atoms, strings and
    /// integers at that depth stay, so a tuple keeps its tag.
    pub fn truncate(&self, depth: u8) -> Shape {
        if self.depth() <= depth {
            return self.clone();
        }
        recent::derived(Derivation::Truncated(depth), self, &Shape::NONE, || self.cut_at(depth))
    }

    fn cut_at(&self, depth: u8) -> Shape {
        let mut builder = Builder::like(self);
        for part in self.parts() {
            match depth.checked_sub(1) {
                _ if part.is_leaf() => builder.push(part.clone()),
                Some(depth) => builder.push(part.truncate(depth)),
                None => builder.fold(part),
            }
        }
        builder.finish()
    }

    /// Grows to take in `new`, the more coarsely the later the `round`, and says whether it grew.
    pub fn widen(&mut self, new: &Shape, round: u32) -> bool {
        if new.is_none() || self == new {
            return false;
        }
        let depth = match round {
            0..=1 => limits::current().shape_depth,
            2..=3 => 4,
            4..=5 => 3,
            6..=9 => 2,
            10..=14 => 1,
            _ => 0,
        };
        let wider = match self.leap(new) {
            wider if wider == *self => return false,
            _ if round >= limits::current().rounds => Shape::UNTRACKED.join(&self.anything_from()),
            wider => wider.truncate(depth),
        };
        let grew = wider != *self;
        *self = wider;
        grew
    }

    /// A join in which integers and list lengths that move go straight to their limits.
    fn leap(&self, new: &Shape) -> Shape {
        if self.known.is_none() && !self.may_be(Kinds::INTEGER)
            || new.known.is_none()
            || self == new
        {
            return self.join(new);
        }
        let mut builder = Builder::like(self);
        builder.add(&Shape::opaque(new.opaque, new.origins).at(new.address).naming(new.named()));
        if self.may_be(Kinds::INTEGER) && !new.ints().within(&self.ints()) {
            builder.add_kinds((self.kinds() | new.kinds()) & Kinds::INTEGER);
        }
        builder.extend(self.parts().iter().cloned());
        for part in new.parts() {
            let key = part.key();
            match self.parts().iter().find(|old| !old.is_leaf() && old.key() == key) {
                Some(old) => builder.push(stretch(old, old.merge(part, Shape::leap))),
                None => builder.push(part.clone()),
            }
        }
        builder.finish()
    }
}

impl Part {
    fn truncate(&self, depth: u8) -> Part {
        match (self, self.map(|inner| inner.truncate(depth))) {
            (Part::Map(old), Part::Map(new)) => {
                Part::Map(Arc::new(MapShape { address: old.address, ..Arc::unwrap_or_clone(new) }))
            }
            (_, part) => part,
        }
    }
}

fn stretch(old: &Part, merged: Part) -> Part {
    match (old, &merged) {
        (Part::List(old), Part::List(new)) if new.max > old.max || new.min < old.min => {
            Part::List(Arc::new(ListShape::unbounded(new.items.clone(), new.end.clone())))
        }
        _ => merged,
    }
}
