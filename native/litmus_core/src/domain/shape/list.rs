//! Non-empty lists: one shape for all of the elements, bounds on the length, and the keys that a
//! keyword list certainly has.

use super::{Kinds, Part, Range, Shape, Step};
use crate::base::limits;
use crate::base::name::Atom;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct ListShape {
    pub items: Shape,
    /// What follows the last element: `[]` unless the list may be improper.
    pub end: Shape,
    pub min: u8,
    pub max: u8,
    /// In order, the atoms that are certainly the first element of some tuple in it.
    pub keys: Vec<Atom>,
}

impl ListShape {
    /// As `max`, any length.
    pub const LONG: u8 = u8::MAX;

    pub fn unbounded(items: Shape, end: Shape) -> ListShape {
        ListShape { items, end, min: 1, max: ListShape::LONG, keys: Vec::new() }
    }

    pub fn with_keys(mut self, keys: &[Atom]) -> ListShape {
        self.keys.extend(keys);
        self.keys.sort_unstable();
        self.keys.dedup();
        self.keys.truncate(limits::SHAPE_WIDTH);
        self
    }

    pub fn is_proper(&self) -> bool {
        self.end.is(Kinds::EMPTY_LIST)
    }

    pub fn lengths(&self) -> Range {
        let high = if self.max == ListShape::LONG { i64::MAX } else { self.max.into() };
        Range { low: self.min.into(), high }
    }

    /// The lists among these whose length is in the range.
    pub fn with_length(&self, range: Range) -> Shape {
        let bound = |length: i64| u8::try_from(length).unwrap_or(ListShape::LONG);
        self.lengths().intersect(range).map_or(Shape::NONE, |range| {
            ListShape { min: bound(range.low), max: bound(range.high), ..self.clone() }.shape()
        })
    }

    /// What is left after `count` elements.
    pub fn skip(&self, count: usize) -> Shape {
        let count = u8::try_from(count).unwrap_or(ListShape::LONG);
        let may_end = self.min <= count && count <= self.max;
        let max =
            if self.max == ListShape::LONG { self.max } else { self.max.saturating_sub(count) };
        let rest = ListShape {
            min: self.min.saturating_sub(count).max(1),
            max,
            keys: Vec::new(),
            ..self.clone()
        };
        if may_end { rest.shape().join(&self.end) } else { rest.shape() }
    }

    pub fn shape(self) -> Shape {
        Shape::of_part(Part::List(Arc::new(self)))
    }
}

impl Shape {
    /// A proper list of any length.
    pub fn list_of(items: Shape) -> Shape {
        Shape::nonempty_list_of(items).join(&Shape::EMPTY_LIST)
    }

    pub fn nonempty_list_of(items: Shape) -> Shape {
        ListShape::unbounded(items, Shape::EMPTY_LIST).shape()
    }

    /// `tail` with some elements put in front; their number is in `count`, and at least one.
    pub fn prepend(items: &Shape, count: Range, tail: &Shape) -> Shape {
        if items.is_none() || tail.is_none() {
            return Shape::NONE;
        }
        let end = tail.without(Kinds::CONS);
        let mut list =
            ListShape { items: items.clone(), end, min: 0, max: 0, keys: tail.certain_keys() };
        if let Some(rest) = tail.cons() {
            list.min = if list.end.is_none() { rest.min } else { 0 };
            list.max = rest.max;
            list.items.include(&rest.items);
            list.end.include(&rest.end);
        }
        let add = |a: u8, b: i64| a.saturating_add(u8::try_from(b).unwrap_or(ListShape::LONG));
        ListShape { min: add(list.min, count.low), max: add(list.max, count.high), ..list }.shape()
    }

    /// `[first, second | tail]`.
    pub fn list(items: &[Shape], tail: &Shape) -> Shape {
        let count = Range::around(items.len() as i128, items.len() as i128);
        let keys: Vec<Atom> = items.iter().filter_map(Shape::tag).collect();
        Shape::prepend(&Shape::union(items), count, tail).having_keys(&keys)
    }

    /// The atom that every value has as its first element, if all are tuples.
    fn tag(&self) -> Option<Atom> {
        self.is(Kinds::TUPLE)
            .then(|| self.element(0).single_atom())?
            .filter(|_| self.tuples().all(|items| !items.is_empty()))
    }

    /// The keys that the value certainly has, as a keyword list.
    pub fn certain_keys(&self) -> Vec<Atom> {
        let list = self.cons().filter(|_| self.is(Kinds::CONS));
        list.map_or(Vec::new(), |list| list.keys.into_iter().chain(list.items.tag()).collect())
    }

    /// The lists among these that have all of the keys. With no keys, the shape stays as it is.
    pub fn having_keys(&self, keys: &[Atom]) -> Shape {
        match keys {
            [] => self.clone(),
            _ => self.cons().map_or(Shape::NONE, |list| list.with_keys(keys).shape()),
        }
    }

    /// The non-empty lists among this shape's values.
    pub fn cons(&self) -> Option<ListShape> {
        if self.opaque.meets(Kinds::CONS) {
            let inner = self.inner();
            let end = inner.without(Kinds::CONS);
            return Some(ListShape::unbounded(inner.at(self.address.then(Step::Item)), end));
        }
        self.parts().iter().find_map(|part| match part {
            Part::List(list) => Some(ListShape::clone(list)),
            _ => None,
        })
    }

    pub fn items(&self) -> Shape {
        self.cons().map_or(Shape::NONE, |list| list.items)
    }

    /// The non-empty lists, and what follows any number of their elements.
    pub fn tails(&self) -> Shape {
        self.cons().map_or(Shape::NONE, |list| {
            list.end.clone().join(&ListShape { min: 1, keys: Vec::new(), ..list }.shape())
        })
    }

    /// What follows the first `count` elements.
    pub fn skip(&self, count: usize) -> Shape {
        match self.opaque.meets(Kinds::CONS) {
            true => self.inner(),
            false => self.cons().map_or(Shape::NONE, |list| list.skip(count)),
        }
    }

    pub fn may_be_improper(&self) -> bool {
        self.cons().is_some_and(|list| !list.is_proper())
    }

    pub fn is_proper_list(&self) -> bool {
        self.is(Kinds::LIST) && !self.may_be_improper()
    }
}
