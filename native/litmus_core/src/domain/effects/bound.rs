//! An upper bound on failures, as a contract declares one.

use super::{Class, Event, RawReasons, Tier};
use crate::base::name::{Atom, atom};
use crate::base::term::{Term, Value};
use crate::domain::shape::Shape;
use crate::domain::stored::stored;

/// Exceptions, `throw` and `exit`; `None` is `:any`.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Bound(Option<Vec<Atom>>);

stored! { struct Bound { 0 } }

impl Bound {
    pub const ANY: Bound = Bound(None);

    pub fn of(members: Vec<Atom>) -> Bound {
        Bound(Some(members))
    }

    pub fn read(bound: &Term) -> Bound {
        Bound(bound.list().and_then(|names| names.iter().map(Term::atom).collect()))
    }

    /// A declared exception may come as its struct or as any of its raw reasons.
    pub fn events(&self, raw_reasons: &RawReasons) -> Vec<Event> {
        let Some(names) = &self.0 else { return Event::failures(&Shape::LOST).into() };
        let event = |name: &Atom| match *name {
            name if name == atom!("throw") => {
                Event::Failure(Class::Throw, Tier::Error, Shape::LOST)
            }
            name if name == atom!("exit") => Event::Failure(Class::Exit, Tier::Error, Shape::LOST),
            name => Event::error(raw_reasons.values(name)),
        };
        names.iter().map(event).collect()
    }

    pub fn to_value(&self) -> Value {
        self.0.as_ref().map_or(Value::Atom("any"), |names| Value::list(names.iter().copied()))
    }
}
