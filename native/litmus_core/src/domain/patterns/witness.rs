//! A value that no clause takes, in a form that can be shown as a pattern.

use crate::base::name::Atom;
use crate::domain::shape::{Key, Kinds, Part, Shape};

#[derive(Clone, Debug, PartialEq)]
pub enum Witness {
    /// Any value; the clauses do not look at it.
    Any,
    /// Some value out of an open set, such as "another atom".
    Open,
    Atom(Atom),
    Text(Atom),
    Int(i64),
    EmptyList,
    Cons(Box<[Witness; 2]>),
    Tuple(Vec<Witness>),
    Map(Option<Atom>, Vec<(Key, Witness)>),
    /// The arguments of a function.
    Row(Vec<Witness>),
}

impl Witness {
    /// The outermost form of a shape that has one alternative.
    pub fn outline(shape: &Shape) -> Witness {
        if let Some(key) = Key::of(shape) {
            return Witness::from(key);
        }
        match shape.parts() {
            [] if shape.is(Kinds::EMPTY_LIST) => Witness::EmptyList,
            [] if shape.is(Kinds::EMPTY_BINARY) => Witness::Text(Atom::new("")),
            [Part::Tuple(items)] => Witness::Tuple(
                items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| match item.single_atom() {
                        Some(tag) if index == 0 => Witness::Atom(tag),
                        _ => Witness::Any,
                    })
                    .collect(),
            ),
            [Part::List(_)] => Witness::Cons(Box::new([Witness::Any, Witness::Any])),
            [Part::Map(map)] if map.struct_name().is_some() => {
                Witness::Map(map.struct_name(), Vec::new())
            }
            _ => Witness::Open,
        }
    }

    /// The same with only its atoms, tuples and struct names kept.
    pub fn variant(&self) -> Witness {
        match self {
            Witness::Atom(_) => self.clone(),
            Witness::Tuple(items) => Witness::Tuple(items.iter().map(Witness::variant).collect()),
            Witness::Row(items) => Witness::Row(items.iter().map(Witness::variant).collect()),
            Witness::Map(name @ Some(_), fields) => {
                let fields = fields.iter().map(|(key, field)| (*key, field.variant()));
                Witness::Map(*name, fields.filter(|(_, field)| *field != Witness::Any).collect())
            }
            _ => Witness::Any,
        }
    }

    /// Every value that a variant stands for.
    pub fn shape(&self) -> Shape {
        match self {
            Witness::Atom(name) => Shape::atom(*name),
            Witness::Tuple(items) | Witness::Row(items) => {
                Shape::tuple(items.iter().map(Witness::shape))
            }
            Witness::Map(Some(name), fields) => {
                let fields = fields.iter().map(|(key, field)| (*key, field.shape()));
                Shape::open_struct(*name, fields.collect(), &Shape::DATA)
            }
            _ => Shape::DATA,
        }
    }

    pub fn is_informative(&self) -> bool {
        match self {
            Witness::Any | Witness::Open => false,
            Witness::Row(items) => items.iter().any(Witness::is_informative),
            _ => true,
        }
    }
}

impl From<Key> for Witness {
    fn from(key: Key) -> Witness {
        match key {
            Key::Atom(name) => Witness::Atom(name),
            Key::Text(text) => Witness::Text(text),
            Key::Int(value) => Witness::Int(value),
        }
    }
}
