//! Shapes as terms, so that what a function returned on the VM can be held to them.

use crate::base::name::Mfa;
use crate::base::term::Value::{self, Atom};
use crate::domain::shape::{Kinds, ListShape, Part, Shape};

const KINDS: [(Kinds, &str); 20] = [
    (Kinds::NIL, "nil"),
    (Kinds::FALSE, "false"),
    (Kinds::TRUE, "true"),
    (Kinds::OTHER_ATOM, "atom"),
    (Kinds::NEGATIVE, "neg_integer"),
    (Kinds::ZERO, "zero"),
    (Kinds::POSITIVE, "pos_integer"),
    (Kinds::FLOAT, "float"),
    (Kinds::EMPTY_BINARY, "empty_binary"),
    (Kinds::OTHER_BINARY, "nonempty_binary"),
    (Kinds::ODD_BITS, "bits"),
    (Kinds::PID, "pid"),
    (Kinds::PORT, "port"),
    (Kinds::REFERENCE, "reference"),
    (Kinds::EMPTY_LIST, "empty_list"),
    (Kinds::CONS, "cons"),
    (Kinds::TUPLE, "tuple"),
    (Kinds::MAP, "map"),
    (Kinds::RECORD, "record"),
    (Kinds::FUN, "fun"),
];

/// `{name, arity, shape}`.
pub fn result(function: Mfa, value: &Shape) -> Value {
    Value::tuple([function.name.into(), function.arity.into(), shape(value)])
}

/// The kinds that [`shape`] gives this name.
pub fn kinds_named(name: &str) -> Kinds {
    KINDS.iter().find(|(_, found)| *found == name).map_or(Kinds::ALL, |(kinds, _)| *kinds)
}

pub fn shape(shape: &Shape) -> Value {
    let whole =
        shape.closures().fold(shape.opaque_kinds(), |kinds, closure| kinds | closure.code.kinds());
    let kinds = KINDS.iter().filter(|(kinds, _)| whole.meets(*kinds)).map(|(_, name)| Atom(name));
    Value::list(kinds.chain(shape.parts().iter().filter_map(part)))
}

fn part(part: &Part) -> Option<Value> {
    let bound = |value: i64| {
        if value == i64::MIN || value == i64::MAX { Atom("nil") } else { Value::Int(value) }
    };
    Some(match part {
        Part::Atom(name) => Value::tagged("atom", *name),
        Part::Text(text) => Value::tagged("text", Value::text(text.as_str())),
        Part::Range(range) => Value::tuple([Atom("range"), bound(range.low), bound(range.high)]),
        Part::Tuple(items) => Value::tagged("tuple", Value::list(items.iter().map(shape))),
        Part::List(list) => {
            let ListShape { items, end, .. } = &**list;
            let lengths = list.lengths();
            Value::tuple([
                Atom("list"),
                shape(items),
                shape(end),
                bound(lengths.low),
                bound(lengths.high),
            ])
        }
        Part::Map(map) => {
            let fields = map.fields.iter().map(|(key, value)| {
                Value::tuple([super::terms::pattern(&(*key).into()), shape(value)])
            });
            Value::tuple([Atom("map"), Value::list(fields), shape(&map.keys), shape(&map.values)])
        }
        Part::Prefix(_) => Atom("nonempty_binary"),
        Part::Closure(_) | Part::Held(_) => return None,
    })
}
