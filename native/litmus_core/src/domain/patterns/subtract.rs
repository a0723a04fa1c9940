//! What a pattern may leave for the next clause.
//!
//! A product is narrowed only when all of its columns but one are covered: `{boolean, boolean}`
//! without `{false, _}` is `{true, boolean}`, but without `{true, true}` it stays as it was.
//! Whether several such rows together leave nothing is for `usefulness` to say.

use super::Matcher;
use crate::domain::ir::{MapPattern, Pattern};
use crate::domain::shape::{Builder, Kinds, ListShape, MapShape, Part, Range, Shape};
use std::sync::Arc;

/// What is left of a product.
enum Rest {
    Nothing,
    /// The same, with one column narrowed.
    Column(usize, Shape),
    Everything,
}

impl Matcher<'_> {
    pub fn subtract(&self, shape: &Shape, pattern: &Pattern) -> Shape {
        match pattern {
            Pattern::Any | Pattern::Bind(_) => Shape::NONE,
            Pattern::All(patterns) => patterns
                .iter()
                .fold(Shape::NONE, |rest, each| rest.join(&self.subtract(shape, each))),
            Pattern::Among(leaves) => shape.minus(leaves),
            Pattern::Like(_) => shape.clone(),
            Pattern::Pin(slot) => match self.slots.get(*slot) {
                Some(pinned) if pinned.is_single() => shape.minus(pinned),
                _ => shape.clone(),
            },
            Pattern::Bits(bits) => {
                shape.without(bits.certain).retain(|part| bits.takes(part) != Some(true))
            }
            Pattern::Tuple(patterns) => replace_parts(shape, |part| match part {
                Part::Tuple(items) if items.len() == patterns.len() => {
                    let mut items = items.to_vec();
                    self.subtract_row(&mut items, patterns).then(|| Part::Tuple(items.into()))
                }
                _ => Some(part.clone()),
            }),
            Pattern::List(items, tail) => self.subtract_list(shape, items, tail),
            Pattern::Map(map) if map.fields.is_empty() && map.others.is_empty() => {
                shape.without(Kinds::MAP)
            }
            Pattern::Map(map) => replace_parts(shape, |part| match part {
                Part::Map(found) => self.subtract_map(found, map).map(Part::Map),
                _ => Some(part.clone()),
            }),
        }
    }

    /// Narrows the columns by a row of patterns, and says whether anything is left.
    pub fn subtract_row(&self, columns: &mut [Shape], row: &[Pattern]) -> bool {
        match self.rest(columns.iter().cloned().zip(row)) {
            Rest::Nothing => return false,
            Rest::Column(index, rest) => columns[index] = rest,
            Rest::Everything => {}
        }
        true
    }

    pub fn covers(&self, pattern: &Pattern, shape: &Shape) -> bool {
        self.subtract(shape, pattern).is_none()
    }

    fn rest<'p>(&self, columns: impl Iterator<Item = (Shape, &'p Pattern)>) -> Rest {
        let mut found = Rest::Nothing;
        for (index, (shape, pattern)) in columns.enumerate() {
            let rest = self.subtract(&shape, pattern);
            match found {
                _ if rest.is_none() => {}
                Rest::Nothing if rest != shape => found = Rest::Column(index, rest),
                _ => return Rest::Everything,
            }
        }
        found
    }

    fn subtract_list(&self, shape: &Shape, items: &[Pattern], tail: &Pattern) -> Shape {
        let Some(list) = shape.cons() else { return shape.clone() };
        if !items.iter().all(|item| self.covers(item, &list.items)) {
            return shape.clone();
        }
        let count = items.len() as i64;
        let rest = self.subtract(&shape.skip(items.len()), tail);
        if !rest.is_none() && shape.opaque_kinds().meets(Kinds::CONS) {
            return shape.clone();
        }
        let shorter = list.with_length(Range::up_to(count - 1));
        let longer = match list.lengths().high >= count.min(ListShape::LONG.into()) {
            true => Shape::prepend(&list.items, Range { low: count, high: count }, &rest),
            false => Shape::NONE,
        };
        shape.without(Kinds::CONS).join(&shorter).join(&longer)
    }

    fn subtract_map(&self, map: &Arc<MapShape>, pattern: &MapPattern) -> Option<Arc<MapShape>> {
        let fields = &pattern.fields;
        if !pattern.others.is_empty() || !fields.iter().all(|(key, _)| self.has_key(map, *key)) {
            return Some(map.clone());
        }
        match self.rest(fields.iter().map(|(key, pattern)| (map.value(*key), pattern))) {
            Rest::Nothing => None,
            Rest::Everything => Some(map.clone()),
            Rest::Column(index, rest) => {
                let mut narrowed = MapShape::clone(map);
                narrowed.set(fields[index].0, rest);
                Some(Arc::new(narrowed))
            }
        }
    }
}

fn replace_parts(shape: &Shape, replace: impl FnMut(&Part) -> Option<Part>) -> Shape {
    let parts: Vec<Part> = shape.parts().iter().filter_map(replace).collect();
    if parts == shape.parts() {
        return shape.clone();
    }
    let mut builder = Builder::like(shape);
    builder.extend(parts);
    builder.finish()
}
