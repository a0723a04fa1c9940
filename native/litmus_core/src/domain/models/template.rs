//! The shapes that entries are written in; `guides/models.md` is their manual.

use super::Entry;
use crate::base::name::{Atom, Mfa};
use crate::domain::effects::{Demand, Process, Protocol};
use crate::domain::shape::{Key, Kinds, MapShape, Part, Shape};
use regex_lite::Regex;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Template {
    /// Values that carry no code: kinds, atoms and integers.
    Plain(Shape),
    /// Values of these kinds, with anything inside.
    Opaque(Kinds),
    Fun(usize),
    /// The literal strings that match.
    Text(Arc<Regex>),
    Tuple(Vec<Template>),
    /// A non-empty proper list.
    List(Box<Template>),
    Map(Box<MapTemplate>),
    Union(Vec<Template>),
    Argument(usize),
    Result(usize),
    Stream,
    Operation(Operation, Vec<Template>),
    /// A use of one of the model's helpers.
    Helper(Arc<Entry>, Vec<Template>),
}

#[derive(Clone, Debug)]
pub struct MapTemplate {
    pub fields: Vec<(Key, Template)>,
    pub keys: Template,
    pub values: Template,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Part,
    Items,
    /// What is left of the lists after any number of elements.
    Tails,
    Keys,
    Values,
    Element,
    Only,
    Except,
    /// The values, less the variants for which a fun cannot give a wanted result.
    Kept,
    /// The non-empty lists whose length is in a range.
    Sized,
    /// The atoms that are known by name.
    Named,
    /// The value under a key, and the map with another value there.
    Get,
    Put,
    /// A struct of each of these modules.
    Struct,
    /// How many captures a match of a regex has.
    Captures,
    /// The modules that the caller's module hands to a function of this name.
    Written(Mfa),
    /// The project's modules that implement this callback.
    Implementers(Mfa),
    /// The structs at any depth.
    Structs,
    /// Code that runs in another process.
    In(Process),
    /// Code, some of whose failures are caught.
    Catch,
    Call,
    /// A call of a named function.
    Invoke(Mfa),
    /// A call of a module and a name.
    Apply,
    /// The same on each module that is named inside a value, if it has the function.
    Offer,
    /// The same for the parts of a `{module, name, arguments}`.
    Spread,
    /// The modules inside a value, those inside what one of their functions returns, and so on.
    Gather,
    /// Unknown if the value may be a fun or a module that cannot be seen.
    Seen,
    /// A call of every fun inside a value.
    Escape(Demand),
    Use(Protocol, Extent),
    Internal(Internal),
}

/// The forms that only Litmus's own models use. They are written with a leading underscore, and are
/// no part of the released format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Internal {
    /// `_configured(app, key, default)`: a value from the application environment.
    Configured,
    /// `_code(a)`: any value that holds the code in `a` which would not be found in a lost value.
    /// It is `none` if there is no such code.
    Code,
    /// `_struct(a, b...)`: a struct of each module in `a`, whose fields hold the code that the maps
    /// in `b` have under the same keys.
    Struct,
    /// `_mapped(a, helper(_, ...))`: the maps in `a` with only the values that hold code, each
    /// replaced by what the helper makes of it.
    Mapped,
    /// `_settled(a, helper(_, ...))`: `a`, what the helper makes of that, and so on.
    Settled,
    /// `_try(a, b)`: `{:returned, value} | {:thrown, value}`. The throw is not stopped. If `b` is
    /// `true`, a fun that a caller supplies is taken to throw anything.
    Try,
    /// `_unnamed(a)`: `true` if `a` may be a module that the code does not name, and else `none`.
    Unnamed,
}

/// How much of an enumerable is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    All,
    Some,
    /// One element for each that is asked of the stream being defined.
    Passed,
}

impl Template {
    pub const ANY: Template = Template::Opaque(Kinds::ALL);

    pub fn structure(name: Atom, mut fields: Vec<(Key, Template)>, values: Template) -> Template {
        fields.push((Key::struct_name(), Template::Plain(Shape::atom(name))));
        Template::Map(Box::new(MapTemplate {
            fields,
            keys: Template::Plain(Shape::of(Kinds::ATOM)),
            values,
        }))
    }

    /// Builds the shape, asking `other` for whatever depends on a call.
    pub fn build(&self, other: &mut impl FnMut(&Template) -> Shape) -> Shape {
        match self {
            Template::Plain(shape) => shape.clone(),
            Template::Tuple(items) => Shape::tuple(items.iter().map(|item| item.build(other))),
            Template::List(items) => Shape::nonempty_list_of(items.build(other)),
            Template::Union(members) => {
                members.iter().fold(Shape::NONE, |all, member| all.join(&member.build(other)))
            }
            Template::Map(template) => {
                let (keys, values) = (template.keys.build(other), template.values.build(other));
                let is_empty = keys.is_none() || values.is_none();
                let mut map =
                    if is_empty { MapShape::default() } else { MapShape::computed(keys, values) };
                template.fields.iter().for_each(|(key, value)| map.set(*key, value.build(other)));
                map.shape()
            }
            Template::Text(_) => Shape::of(Kinds::BINARY),
            Template::Opaque(_)
            | Template::Fun(_)
            | Template::Argument(_)
            | Template::Result(_)
            | Template::Stream
            | Template::Operation(..)
            | Template::Helper(..) => other(self),
        }
    }

    /// A shape with every value that the template can have, whatever the call.
    pub fn bound(&self) -> Shape {
        self.build(&mut |template| match template {
            Template::Operation(Operation::Sized, operands) => {
                sized(&operands.iter().map(Template::bound).collect::<Vec<_>>())
            }
            _ => Shape::LOST.only(template.kinds()),
        })
    }

    /// The kinds of a template that has no structure of its own.
    pub fn kinds(&self) -> Kinds {
        match self {
            Template::Opaque(kinds) => *kinds,
            Template::Fun(arity) => Kinds::fun(*arity),
            _ => Kinds::ALL,
        }
    }

    /// Whether every value of `shape` is certainly one of the template's.
    pub fn admits(&self, shape: &Shape) -> bool {
        match self {
            _ if shape.is_none() => true,
            Template::Plain(leaves) => shape.is_within(leaves),
            Template::Opaque(kinds) => shape.is(*kinds),
            Template::Fun(arity) => Kinds::exact_fun(*arity).is_some_and(|kinds| shape.is(kinds)),
            Template::Text(regex) => {
                let matches =
                    |part: &Part| matches!(part, Part::Text(text) if regex.is_match(text.as_str()));
                shape.opaque_kinds().is_empty() && shape.parts().iter().all(matches)
            }
            Template::Tuple(templates) => {
                let admits =
                    |items: &[Shape]| items.len() == templates.len() && admit_all(templates, items);
                shape.is(Kinds::TUPLE)
                    && shape.opaque_kinds().is_empty()
                    && shape.tuples().all(|items| admits(items))
            }
            Template::List(items) => {
                shape.is(Kinds::CONS) && !shape.may_be_improper() && items.admits(&shape.items())
            }
            Template::Map(template) => {
                shape.is(Kinds::MAP) && shape.all_maps().all(|map| template.admits(&map))
            }
            Template::Union(_) => self.reject(shape).is_none(),
            Template::Argument(_)
            | Template::Result(_)
            | Template::Stream
            | Template::Operation(..)
            | Template::Helper(..) => false,
        }
    }

    /// The values of `shape` that may not be the template's.
    pub fn reject(&self, shape: &Shape) -> Shape {
        match self {
            Template::Plain(leaves) => shape.minus(leaves),
            Template::Opaque(kinds) => shape.without(*kinds),
            Template::Fun(arity) => shape.without(Kinds::exact_fun(*arity).unwrap_or(Kinds::NONE)),
            Template::Union(members) => {
                members.iter().fold(shape.clone(), |rest, member| member.reject(&rest))
            }
            _ => shape.retain(|part| !self.admits(&Shape::of_part(part.clone()))),
        }
    }

    /// Whether `test` holds of this template or one inside it.
    pub fn mentions(&self, test: &impl Fn(&Template) -> bool) -> bool {
        test(self)
            || match self {
                Template::Tuple(inner)
                | Template::Union(inner)
                | Template::Operation(_, inner)
                | Template::Helper(_, inner) => {
                    inner.iter().any(|template| template.mentions(test))
                }
                Template::List(items) => items.mentions(test),
                Template::Map(map) => {
                    let fields = map.fields.iter().map(|(_, value)| value);
                    fields.chain([&map.keys, &map.values]).any(|template| template.mentions(test))
                }
                _ => false,
            }
    }
}

impl MapTemplate {
    fn admits(&self, map: &MapShape) -> bool {
        match self.fields.is_empty() {
            true => self.keys.admits(&map.all_keys()) && self.values.admits(&map.all_values()),
            false => self
                .fields
                .iter()
                .all(|(key, value)| map.field(*key).is_some_and(|found| value.admits(found))),
        }
    }
}

/// The non-empty lists of the first shape whose length is within the second.
pub fn sized(operands: &[Shape]) -> Shape {
    let [lists, lengths] = operands else { return Shape::NONE };
    lists
        .cons()
        .zip(lengths.ints().hull())
        .map_or(Shape::NONE, |(list, range)| list.with_length(range))
}

pub fn admit_all(templates: &[Template], shapes: &[Shape]) -> bool {
    templates.iter().zip(shapes).all(|(template, shape)| template.admits(shape))
}
