//! The known alternatives of a shape.

use super::{Address, Closure, Code, Kinds, ListShape, MapShape, Range, Shape};
use crate::base::limits;
use crate::base::name::{Atom, mix};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Atom(Atom),
    /// A short string.
    Text(Atom),
    /// The strings that begin with this text, such as `"/users/#{id}"`.
    Prefix(Atom),
    Range(Range),
    Tuple(Arc<[Shape]>),
    List(Arc<ListShape>),
    Map(Arc<MapShape>),
    Closure(Arc<Closure>),
    /// Not a value: code that the shape's opaque kinds may be or hold.
    Held(Code),
}

impl Part {
    /// Parts with one key are merged. Tuples are kept apart by size and tag, maps by struct name.
    pub fn key(&self) -> (u8, u64) {
        match self {
            Part::Atom(name) => (0, name.digest()),
            Part::Text(text) => (1, text.digest()),
            Part::Prefix(text) => (2, text.digest()),
            Part::Range(range) => (3, range.low as u64 ^ (1 << 63)),
            Part::Tuple(items) => {
                let tag = items.first().filter(|first| first.is(Kinds::ATOM) && first.is_single());
                (4, mix(items.len() as u64, tag.map_or(0, Shape::digest)))
            }
            Part::List(_) => (5, 0),
            Part::Map(map) => (6, map.struct_name().map_or(0, Atom::digest)),
            Part::Closure(closure) => (7, closure.code.id()),
            Part::Held(code) => (8, code.id()),
        }
    }

    pub fn kinds(&self) -> Kinds {
        match self {
            Part::Atom(_) => Kinds::OTHER_ATOM,
            Part::Text(_) | Part::Prefix(_) => Kinds::OTHER_BINARY,
            Part::Range(range) => range.kinds(),
            Part::Tuple(_) => Kinds::TUPLE,
            Part::List(_) => Kinds::CONS,
            Part::Map(_) => Kinds::MAP,
            Part::Closure(closure) => closure.code.kinds(),
            Part::Held(_) => Kinds::NONE,
        }
    }

    pub(super) fn is_leaf(&self) -> bool {
        matches!(
            self,
            Part::Atom(_) | Part::Text(_) | Part::Prefix(_) | Part::Range(_) | Part::Held(_)
        )
    }

    /// The strings that both parts allow, if both are strings.
    pub(super) fn common_text(&self, other: &Part) -> Option<Part> {
        let extends = |long: &Atom, short: &Atom| long.as_str().starts_with(short.as_str());
        match (self, other) {
            (Part::Text(a), Part::Text(b)) => (a == b).then(|| self.clone()),
            (Part::Text(a) | Part::Prefix(a), Part::Prefix(b)) if extends(a, b) => {
                Some(self.clone())
            }
            (Part::Prefix(a), Part::Text(b) | Part::Prefix(b)) if extends(b, a) => {
                Some(other.clone())
            }
            _ => None,
        }
    }

    /// Whether something that must be present has no value, so that the part has none either.
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Part::Tuple(items) => items.iter().any(Shape::is_none),
            Part::List(list) => list.items.is_none() || list.end.is_none() || list.min > list.max,
            Part::Map(map) => map.fields.iter().any(|(_, value)| value.is_none()),
            Part::Closure(closure) => closure.captured.iter().any(Shape::is_none),
            Part::Atom(_) | Part::Text(_) | Part::Prefix(_) | Part::Range(_) | Part::Held(_) => {
                false
            }
        }
    }

    pub(super) fn is_too_wide(&self) -> bool {
        match self {
            Part::Tuple(items) => items.len() > limits::SHAPE_WIDTH,
            Part::Map(map) => map.fields.len() > limits::SHAPE_WIDTH,
            _ => false,
        }
    }

    pub(super) fn for_each(&self, mut visit: impl FnMut(&Shape)) {
        match self {
            Part::Atom(_) | Part::Text(_) | Part::Prefix(_) | Part::Range(_) | Part::Held(_) => {}
            Part::Tuple(items) => items.iter().for_each(visit),
            Part::List(list) => [&list.items, &list.end].into_iter().for_each(visit),
            Part::Map(map) => {
                map.fields.iter().for_each(|(_, value)| visit(value));
                [&map.keys, &map.values].into_iter().for_each(visit);
            }
            Part::Closure(closure) => closure.captured.iter().for_each(visit),
        }
    }

    /// A map no longer counts as a supplied one afterwards.
    pub(super) fn map(&self, mut change: impl FnMut(&Shape) -> Shape) -> Part {
        match self {
            Part::Atom(_) | Part::Text(_) | Part::Prefix(_) | Part::Range(_) | Part::Held(_) => {
                self.clone()
            }
            Part::Tuple(items) => Part::Tuple(items.iter().map(change).collect()),
            Part::List(list) => Part::List(Arc::new(ListShape {
                items: change(&list.items),
                end: change(&list.end),
                ..ListShape::clone(list)
            })),
            Part::Map(map) => Part::Map(Arc::new(MapShape {
                fields: map.fields.iter().map(|(key, value)| (*key, change(value))).collect(),
                keys: change(&map.keys),
                values: change(&map.values),
                address: Address::NONE,
            })),
            Part::Closure(closure) => Part::Closure(Arc::new(Closure {
                code: closure.code.clone(),
                captured: closure.captured.iter().map(change).collect(),
            })),
        }
    }

    /// Merges two parts with one key, joining what is inside them with `join`.
    pub(super) fn merge(&self, other: &Part, join: impl Fn(&Shape, &Shape) -> Shape) -> Part {
        let pairwise = |a: &[Shape], b: &[Shape]| -> Vec<Shape> {
            a.iter().zip(b).map(|(a, b)| join(a, b)).collect()
        };
        match (self, other) {
            _ if self == other => self.clone(),
            (Part::Tuple(a), Part::Tuple(b)) => Part::Tuple(pairwise(a, b).into()),
            (Part::List(a), Part::List(b)) => Part::List(Arc::new(ListShape {
                items: join(&a.items, &b.items),
                end: join(&a.end, &b.end),
                min: a.min.min(b.min),
                max: a.max.max(b.max),
                keys: a.keys.iter().copied().filter(|key| b.keys.contains(key)).collect(),
            })),
            (Part::Map(a), Part::Map(b)) => Part::Map(Arc::new(a.either(b, join))),
            (Part::Closure(a), Part::Closure(b)) => Part::Closure(Arc::new(Closure {
                code: a.code.clone(),
                captured: pairwise(&a.captured, &b.captured).into(),
            })),
            _ => self.clone(),
        }
    }

    /// A digest of all that [`Part::key`] and the inner shapes do not say.
    pub(super) fn own_digest(&self) -> u64 {
        match self {
            Part::Range(range) => range.high as u64,
            Part::List(list) => {
                let lengths = u64::from(list.min) << 8 | u64::from(list.max);
                list.keys.iter().fold(lengths, |sum, key| mix(sum, key.digest()))
            }
            Part::Map(map) => {
                map.fields.iter().fold(map.address.bits(), |sum, (key, _)| mix(sum, key.digest()))
            }
            Part::Atom(_)
            | Part::Text(_)
            | Part::Prefix(_)
            | Part::Tuple(_)
            | Part::Closure(_)
            | Part::Held(_) => 0,
        }
    }
}
