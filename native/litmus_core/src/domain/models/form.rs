//! The shapes that entries are written in; `guides/models.md` is their manual.

use super::Entry;
use crate::base::name::{Atom, Mfa};
use crate::domain::effects::{Demand, Process, Protocol};
use crate::domain::shape::{Key, Kinds, MapShape, Part, Shape};
use regex_lite::Regex;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Form {
    /// Values that carry no code: kinds, atoms and integers.
    Plain(Shape),
    /// Values of these kinds, with anything inside.
    Opaque(Kinds),
    Fun(usize),
    /// The literal strings that match.
    Text(Arc<Regex>),
    Tuple(Vec<Form>),
    /// A non-empty proper list.
    List(Box<Form>),
    Map(Box<MapForm>),
    Union(Vec<Form>),
    Argument(usize),
    Result(usize),
    Stream,
    Operation(Operation, Vec<Form>),
    /// A use of one of the model's helpers.
    Helper(Arc<Entry>, Vec<Form>),
}

#[derive(Clone, Debug)]
pub struct MapForm {
    pub fields: Vec<(Key, Form)>,
    pub keys: Form,
    pub values: Form,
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
    /// `_keyed(a, b...)`: the lists in `a`, which certainly have the keys that any list in `b` has.
    Keyed,
    /// `_having(a, b, c)`: `a`, whose maps certainly have the keys that `b` names and that `c` has.
    Having,
    /// `_beyond(a, b)`: `true` if the index `b` may lie outside the enumerable `a`, and else `none`.
    Beyond,
    /// `_variants(a)`: in a search for evidence, the alternatives of `a` that code names, where those
    /// that a callback may return count too. Anywhere else `a` is not run, and there are none.
    Variants,
    /// `_possible(a)`: `a`, where it comes only with some options or in some state that the entry does
    /// not look at. It counts for promises, but no finding rests on it.
    Possible,
}

/// How much of an enumerable is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    All,
    Some,
    /// One element for each that is asked of the stream being defined.
    Passed,
}

impl Form {
    pub const ANY: Form = Form::Opaque(Kinds::ALL);

    pub fn structure(name: Atom, mut fields: Vec<(Key, Form)>, values: Form) -> Form {
        fields.push((Key::struct_name(), Form::Plain(Shape::atom(name))));
        Form::Map(Box::new(MapForm { fields, keys: Form::Plain(Shape::of(Kinds::ATOM)), values }))
    }

    /// Builds the shape, asking `other` for whatever depends on a call.
    pub fn build(&self, other: &mut impl FnMut(&Form) -> Shape) -> Shape {
        match self {
            Form::Plain(shape) => shape.clone(),
            Form::Tuple(items) => Shape::tuple(items.iter().map(|item| item.build(other))),
            Form::List(items) => Shape::nonempty_list_of(items.build(other)),
            Form::Union(members) => {
                members.iter().fold(Shape::NONE, |all, member| all.join(&member.build(other)))
            }
            Form::Map(form) => {
                let (keys, values) = (form.keys.build(other), form.values.build(other));
                let is_empty = keys.is_none() || values.is_none();
                let mut map =
                    if is_empty { MapShape::default() } else { MapShape::computed(keys, values) };
                form.fields.iter().for_each(|(key, value)| map.set(*key, value.build(other)));
                map.shape()
            }
            Form::Text(_) => Shape::of(Kinds::BINARY),
            Form::Opaque(_)
            | Form::Fun(_)
            | Form::Argument(_)
            | Form::Result(_)
            | Form::Stream
            | Form::Operation(..)
            | Form::Helper(..) => other(self),
        }
    }

    /// A shape with every value that the form can have, whatever the call.
    pub fn bound(&self) -> Shape {
        self.build(&mut |form| match form {
            Form::Operation(Operation::Sized, operands) => {
                sized(&operands.iter().map(Form::bound).collect::<Vec<_>>())
            }
            Form::Operation(Operation::Internal(Internal::Possible), operands) => {
                Shape::union(&operands.iter().map(Form::bound).collect::<Vec<_>>())
            }
            _ => Shape::LOST.only(form.kinds()),
        })
    }

    /// The kinds of a form that has no structure of its own.
    pub fn kinds(&self) -> Kinds {
        match self {
            Form::Opaque(kinds) => *kinds,
            Form::Fun(arity) => Kinds::fun(*arity),
            _ => Kinds::ALL,
        }
    }

    /// Whether every value of `shape` is certainly one of the form's.
    pub fn admits(&self, shape: &Shape) -> bool {
        match self {
            _ if shape.is_none() => true,
            Form::Plain(leaves) => shape.is_within(leaves),
            Form::Opaque(kinds) => shape.is(*kinds),
            Form::Fun(arity) => Kinds::exact_fun(*arity).is_some_and(|kinds| shape.is(kinds)),
            Form::Text(regex) => {
                let matches =
                    |part: &Part| matches!(part, Part::Text(text) if regex.is_match(text.as_str()));
                shape.opaque_kinds().is_empty() && shape.parts().iter().all(matches)
            }
            Form::Tuple(forms) => {
                let admits =
                    |items: &[Shape]| items.len() == forms.len() && admit_all(forms, items);
                shape.is(Kinds::TUPLE)
                    && shape.opaque_kinds().is_empty()
                    && shape.tuples().all(|items| admits(items))
            }
            Form::List(items) => {
                shape.is(Kinds::CONS) && !shape.may_be_improper() && items.admits(&shape.items())
            }
            Form::Map(form) => {
                shape.is(Kinds::MAP) && shape.all_maps().all(|map| form.admits(&map))
            }
            Form::Union(_) => self.reject(shape).is_none(),
            Form::Argument(_)
            | Form::Result(_)
            | Form::Stream
            | Form::Operation(..)
            | Form::Helper(..) => false,
        }
    }

    /// The values of `shape` that may not be the form's.
    pub fn reject(&self, shape: &Shape) -> Shape {
        match self {
            Form::Plain(leaves) => shape.minus(leaves),
            Form::Opaque(kinds) => shape.without(*kinds),
            Form::Fun(arity) => shape.without(Kinds::exact_fun(*arity).unwrap_or(Kinds::NONE)),
            Form::Union(members) => {
                members.iter().fold(shape.clone(), |rest, member| member.reject(&rest))
            }
            _ => shape.retain(|part| !self.admits(&Shape::of_part(part.clone()))),
        }
    }

    /// Whether `test` holds of this form or one inside it.
    pub fn mentions(&self, test: &impl Fn(&Form) -> bool) -> bool {
        test(self)
            || match self {
                Form::Tuple(inner)
                | Form::Union(inner)
                | Form::Operation(_, inner)
                | Form::Helper(_, inner) => inner.iter().any(|form| form.mentions(test)),
                Form::List(items) => items.mentions(test),
                Form::Map(map) => {
                    let fields = map.fields.iter().map(|(_, value)| value);
                    fields.chain([&map.keys, &map.values]).any(|form| form.mentions(test))
                }
                _ => false,
            }
    }
}

impl MapForm {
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

pub fn admit_all(forms: &[Form], shapes: &[Shape]) -> bool {
    forms.iter().zip(shapes).all(|(form, shape)| form.admits(shape))
}
