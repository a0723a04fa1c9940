//! The values that may match a pattern, and what its variables then are.

use super::Matcher;
use crate::domain::ir::{MapPattern, Pattern, Slot};
use crate::domain::shape::{Builder, Kinds, MapShape, Part, Range, Shape};
use smallvec::SmallVec;
use std::sync::Arc;

/// A variable is listed once for each alternative that matched.
pub type Bindings = SmallVec<[(Slot, Shape); 8]>;

impl Matcher<'_> {
    /// Narrows `shape` to what may match. Nothing is bound when nothing matches.
    pub fn destructure(&self, pattern: &Pattern, shape: &Shape, bound: &mut Bindings) -> Shape {
        let mark = bound.len();
        let matched = match pattern {
            Pattern::Any => return shape.clone(),
            Pattern::Bind(slot) => {
                bound.push((*slot, shape.clone()));
                shape.clone()
            }
            Pattern::All(patterns) => self.all(patterns, shape, bound),
            Pattern::Among(values) | Pattern::Like(values) => shape.meet(values),
            Pattern::Pin(slot) => match self.slots.get(*slot).filter(|pinned| !pinned.is_none()) {
                Some(pinned) => shape.meet(pinned),
                None => shape.clone(),
            },
            Pattern::Tuple(patterns) => self.tuple(patterns, shape, bound),
            Pattern::List(items, tail) => self.list(items, tail, shape, bound),
            Pattern::Map(map) => {
                let maps = shape.all_maps().filter_map(|found| self.map(map, &found, bound));
                let mut builder = Builder::default();
                builder.extend(maps.map(|map| Part::Map(Arc::new(map))));
                builder.finish()
            }
            Pattern::Bits(bits) => {
                bound.extend(bits.binds.iter().cloned());
                shape.only(bits.possible).retain(|part| bits.takes(part) != Some(false))
            }
        };
        if matched.is_none() {
            bound.truncate(mark);
        }
        matched
    }

    /// Variables go last, so that they get the benefit of the other patterns.
    fn all(&self, patterns: &[Pattern], shape: &Shape, bound: &mut Bindings) -> Shape {
        let tests = patterns.iter().filter(|pattern| !pattern.is_irrefutable());
        let names = patterns.iter().filter(|pattern| pattern.is_irrefutable());
        tests
            .chain(names)
            .fold(shape.clone(), |shape, pattern| self.destructure(pattern, &shape, bound))
    }

    fn tuple(&self, patterns: &[Pattern], shape: &Shape, bound: &mut Bindings) -> Shape {
        let mut builder = Builder::default();
        if shape.opaque_kinds().meets(Kinds::TUPLE) {
            let inner: SmallVec<[Shape; 4]> =
                shape.opaque_elements().take(patterns.len()).collect();
            let items = self.row(patterns, inner.iter(), bound);
            builder.extend(items.map(|items| Part::Tuple(items.into_iter().collect())));
        }
        for items in shape.tuples().filter(|items| items.len() == patterns.len()) {
            match self.row(patterns, items.iter(), bound) {
                Some(same) if *same == **items && shape.parts().len() == 1 => {
                    return shape.only(Kinds::TUPLE);
                }
                Some(narrowed) => builder.push(Part::Tuple(narrowed.into_iter().collect())),
                None => {}
            }
        }
        builder.finish()
    }

    /// Matches patterns and shapes side by side.
    pub fn row<'s>(
        &self,
        patterns: &[Pattern],
        shapes: impl Iterator<Item = &'s Shape>,
        bound: &mut Bindings,
    ) -> Option<SmallVec<[Shape; 4]>> {
        let mark = bound.len();
        let mut row = SmallVec::with_capacity(patterns.len());
        for (pattern, shape) in patterns.iter().zip(shapes) {
            let matched = self.destructure(pattern, shape, bound);
            if matched.is_none() {
                bound.truncate(mark);
                return None;
            }
            row.push(matched);
        }
        Some(row)
    }

    fn list(
        &self,
        items: &[Pattern],
        tail: &Pattern,
        shape: &Shape,
        bound: &mut Bindings,
    ) -> Shape {
        let Some(list) = shape.cons() else { return Shape::NONE };
        let Some(heads) = self.row(items, std::iter::repeat(&list.items), bound) else {
            return Shape::NONE;
        };
        let rest = self.destructure(tail, &shape.skip(items.len()), bound);
        if rest.opaque_kinds() == Kinds::ALL && items.len() == 1 {
            return shape.only(Kinds::CONS);
        }
        let count = items.len() as i64;
        Shape::prepend(&Shape::union(&heads), Range { low: count, high: count }, &rest)
    }

    fn map(&self, pattern: &MapPattern, map: &MapShape, bound: &mut Bindings) -> Option<MapShape> {
        let mark = bound.len();
        let values = pattern.fields.iter().map(|(key, pattern)| {
            let value = self.destructure(pattern, &map.value(*key), bound);
            (!value.is_none()).then_some((*key, value))
        });
        let values: Option<SmallVec<[_; 4]>> = values.collect();
        let matched = values.filter(|_| {
            let mut others = pattern.others.iter();
            others.all(|pattern| !self.destructure(pattern, &map.all_values(), bound).is_none())
        });
        let Some(values) = matched else {
            bound.truncate(mark);
            return None;
        };
        let mut narrowed = map.clone();
        values.into_iter().for_each(|(key, value)| narrowed.set(key, value));
        Some(narrowed)
    }
}
