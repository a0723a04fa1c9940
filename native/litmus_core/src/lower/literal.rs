//! The shapes of literal terms.

use crate::base::name::Atom;
use crate::base::term::Term;
use crate::domain::shape::{Kinds, Shape};

/// The shape of a term that has no parts.
pub fn scalar(term: &Term) -> Option<Shape> {
    Some(match term {
        Term::Atom(name) => Shape::atom(Atom::new(name)),
        Term::Int(value) => Shape::int(*value),
        Term::Big { negative: true } => Shape::int(i64::MIN),
        Term::Big { negative: false } => Shape::int(i64::MAX),
        Term::Float(value) => Shape::float(*value),
        Term::Binary(bytes) => Shape::binary(bytes),
        Term::Bits => Shape::of(Kinds::ODD_BITS),
        Term::Pid => Shape::of(Kinds::PID),
        Term::Port => Shape::of(Kinds::PORT),
        Term::Reference => Shape::of(Kinds::REFERENCE),
        Term::Closure => Shape::UNTRACKED.only(Kinds::FUN),
        Term::Tuple(_) | Term::List(_) | Term::Improper(_) | Term::Map(_) | Term::Export(_) => {
            return None;
        }
    })
}

/// The shape of a literal number under a sign.
pub fn signed(sign: &str, number: &Term) -> Option<Shape> {
    match (sign, number) {
        ("+", Term::Int(_) | Term::Big { .. } | Term::Float(_)) | ("-", Term::Float(_)) => {
            scalar(number)
        }
        ("-", Term::Int(value)) => Some(Shape::int(value.saturating_neg())),
        ("-", Term::Big { negative }) => scalar(&Term::Big { negative: !negative }),
        _ => None,
    }
}
