//! Concrete values and patterns, against which the tests hold shapes.

use crate::base::name::Atom;
use crate::domain::ir::{MapPattern, Pattern};
use crate::domain::shape::{Ints, Key, Kinds, MapShape, Part, Range, Shape};
use fastrand::Rng;

pub const ROUNDS: usize = 3_000;

const ATOMS: [&str; 5] = ["a", "b", "true", "false", "nil"];

#[derive(Clone, Debug, PartialEq)]
pub enum Concrete {
    Atom(&'static str),
    Int(i64),
    Tuple(Vec<Concrete>),
    List(Vec<Concrete>),
    /// The values under `:a` and `:b`.
    Map(Box<[Option<Concrete>; 2]>),
}

pub fn atom(text: &str) -> Atom {
    Atom::new(text)
}

fn keys() -> [Key; 2] {
    [Key::Atom(atom("a")), Key::Atom(atom("b"))]
}

impl Concrete {
    pub fn random(rng: &mut Rng, depth: usize) -> Concrete {
        let several =
            |rng: &mut Rng| (0..rng.usize(..3)).map(|_| Concrete::random(rng, depth - 1)).collect();
        match rng.u8(..if depth == 0 { 2 } else { 5 }) {
            0 => Concrete::Atom(ATOMS[rng.usize(..ATOMS.len())]),
            1 => Concrete::Int(rng.i64(-2..4)),
            2 => Concrete::Tuple(several(rng)),
            3 => Concrete::List(several(rng)),
            _ => Concrete::Map(Box::new(
                [(); 2].map(|()| rng.bool().then(|| Concrete::random(rng, depth - 1))),
            )),
        }
    }

    pub fn shape(&self) -> Shape {
        match self {
            Concrete::Atom(name) => Shape::atom(atom(name)),
            Concrete::Int(value) => Shape::int(*value),
            Concrete::Tuple(items) => Shape::tuple(items.iter().map(Concrete::shape)),
            Concrete::List(items) => items.iter().rfold(Shape::EMPTY_LIST, |tail, item| {
                Shape::prepend(&item.shape(), Range { low: 1, high: 1 }, &tail)
            }),
            Concrete::Map(values) => {
                let mut map = MapShape::default();
                for (key, value) in keys().into_iter().zip(&**values) {
                    value.iter().for_each(|value| map.set(key, value.shape()));
                }
                map.shape()
            }
        }
    }

    /// Membership, written without the operations that are being tested.
    pub fn is_in(&self, shape: &Shape) -> bool {
        let kind = match self {
            Concrete::Int(value) => Range { low: *value, high: *value }.kinds(),
            _ => self.shape().kinds(),
        };
        shape.opaque_kinds().meets(kind) || shape.parts().iter().any(|part| self.is_of(part))
    }

    fn is_of(&self, part: &Part) -> bool {
        match (self, part) {
            (Concrete::Atom(name), Part::Atom(found)) => found.as_str() == *name,
            (Concrete::Int(value), Part::Range(range)) => {
                Ints::of(Range { low: *value, high: *value }).within(&Ints::of(*range))
            }
            (Concrete::Tuple(items), Part::Tuple(shapes)) => {
                items.len() == shapes.len()
                    && items.iter().zip(shapes.iter()).all(|(item, shape)| item.is_in(shape))
            }
            (Concrete::List(items), Part::List(list)) => {
                (usize::from(list.min)..=list.max.into()).contains(&items.len())
                    && list.end.may_be(Kinds::EMPTY_LIST)
                    && items.iter().all(|item| item.is_in(&list.items))
            }
            (Concrete::Map(values), Part::Map(map)) => {
                keys().into_iter().zip(&**values).all(|(key, value)| {
                    value
                        .as_ref()
                        .map_or(map.field(key).is_none(), |value| value.is_in(&map.value(key)))
                })
            }
            _ => false,
        }
    }

    /// A pattern that this value matches, with wildcards and type tests here and there.
    pub fn pattern(&self, rng: &mut Rng) -> Pattern {
        match (rng.u8(..6), self) {
            (0, _) => Pattern::Any,
            (1, _) => Pattern::kinds(self.shape().kinds()),
            (_, Concrete::Tuple(items)) => {
                Pattern::Tuple(items.iter().map(|item| item.pattern(rng)).collect())
            }
            (_, Concrete::List(items)) if !items.is_empty() => {
                let (heads, tail) = items.split_at(rng.usize(1..=items.len()));
                let heads = heads.iter().map(|item| item.pattern(rng)).collect();
                Pattern::list(heads, Concrete::List(tail.to_vec()).pattern(rng))
            }
            (_, Concrete::Map(values)) => {
                let fields = keys()
                    .into_iter()
                    .zip(&**values)
                    .filter_map(|(key, value)| Some((key, value.as_ref()?.pattern(rng))));
                Pattern::Map(Box::new(MapPattern { fields: fields.collect(), others: Vec::new() }))
            }
            _ => Pattern::constant(self.shape()),
        }
    }

    pub fn matches(&self, pattern: &Pattern) -> bool {
        let each = |items: &[Concrete], patterns: &[Pattern]| {
            items.iter().zip(patterns).all(|(item, p)| item.matches(p))
        };
        match (pattern, self) {
            (Pattern::Any, _) => true,
            (Pattern::Among(leaves), _) => self.is_in(leaves),
            (Pattern::Tuple(patterns), Concrete::Tuple(items)) => {
                items.len() == patterns.len() && each(items, patterns)
            }
            (Pattern::List(heads, tail), Concrete::List(items)) => {
                let rest = items.get(heads.len()..);
                each(items, heads)
                    && rest.is_some_and(|rest| Concrete::List(rest.to_vec()).matches(tail))
            }
            (Pattern::Map(map), Concrete::Map(values)) => {
                map.fields.iter().all(|(key, pattern)| {
                    values[usize::from(*key != keys()[0])]
                        .as_ref()
                        .is_some_and(|value| value.matches(pattern))
                })
            }
            _ => false,
        }
    }
}
