//! Erlang terms, read from and written to the external term format.

mod decode;
mod encode;

pub use bumpalo::Bump as Arena;
pub use decode::decode;
pub use encode::{Value, fill_last_list, move_lines};

use crate::base::name::Atom;

/// A decoded term. It borrows from its input and an [`Arena`], so it needs no `Drop`, and it is
/// taken apart with slice patterns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term<'a> {
    Atom(&'a str),
    Int(i64),
    /// An integer beyond 64 bits.
    Big {
        negative: bool,
    },
    Float(f64),
    Binary(&'a [u8]),
    /// A bitstring that is no binary.
    Bits,
    Tuple(&'a [Term<'a>]),
    List(&'a [Term<'a>]),
    /// The last element is the tail.
    Improper(&'a [Term<'a>]),
    /// Keys and values in turn.
    Map(&'a [Term<'a>]),
    /// `fun M:F/A`, as its three parts.
    Export(&'a [Term<'a>]),
    Closure,
    Pid,
    Port,
    Reference,
}

impl<'a> Term<'a> {
    /// Looks up an atom key in a map or a keyword list.
    pub fn get(&self, key: &str) -> Option<&'a Term<'a>> {
        match *self {
            Term::Map(entries) => entries.chunks(2).find_map(|pair| value_of(pair, key)),
            Term::List(entries) => entries.iter().find_map(|entry| match entry {
                Term::Tuple(pair) => value_of(pair, key),
                _ => None,
            }),
            _ => None,
        }
    }

    pub fn is_set(&self, key: &str) -> bool {
        matches!(self.get(key), Some(Term::Atom("true")))
    }

    pub fn atom(&self) -> Option<Atom> {
        match self {
            Term::Atom(text) => Some(Atom::new(text)),
            _ => None,
        }
    }

    pub fn index(&self) -> Option<usize> {
        match self {
            Term::Int(value) => usize::try_from(*value).ok(),
            _ => None,
        }
    }

    pub fn name_and_arity(&self) -> Option<(Atom, usize)> {
        match self {
            Term::Tuple([name, arity]) => name.atom().zip(arity.index()),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&'a [Term<'a>]> {
        match self {
            Term::List(items) => Some(items),
            _ => None,
        }
    }

    /// A binary or a charlist, as text.
    pub fn text(&self) -> Option<String> {
        match self {
            Term::Binary(bytes) => Some(String::from_utf8_lossy(bytes).into_owned()),
            Term::List(items) => items
                .iter()
                .map(|item| char::from_u32(u32::try_from(item.index()?).ok()?))
                .collect(),
            _ => None,
        }
    }
}

fn value_of<'a>(pair: &'a [Term<'a>], key: &str) -> Option<&'a Term<'a>> {
    match pair {
        [Term::Atom(name), value] if *name == key => Some(value),
        _ => None,
    }
}
