//! Non-empty lists: one shape for all of the elements, and bounds on the length.

use super::{Kinds, Part, Range, Shape, Step};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct ListShape {
    pub items: Shape,
    /// What follows the last element: `[]` unless the list may be improper.
    pub end: Shape,
    pub min: u8,
    pub max: u8,
}

impl ListShape {
    /// As `max`, any length.
    pub const LONG: u8 = u8::MAX;

    pub fn unbounded(items: Shape, end: Shape) -> ListShape {
        ListShape { items, end, min: 1, max: ListShape::LONG }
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
        let rest = ListShape { min: self.min.saturating_sub(count).max(1), max, ..self.clone() };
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
        let mut list = ListShape { items: items.clone(), end, min: 0, max: 0 };
        if let Some(rest) = tail.cons() {
            list.min = if list.end.is_none() { rest.min } else { 0 };
            list.max = rest.max;
            list.items.include(&rest.items);
            list.end.include(&rest.end);
        }
        let add = |a: u8, b: i64| a.saturating_add(u8::try_from(b).unwrap_or(ListShape::LONG));
        ListShape { min: add(list.min, count.low), max: add(list.max, count.high), ..list }.shape()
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
            list.end.clone().join(&ListShape { min: 1, ..list }.shape())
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
