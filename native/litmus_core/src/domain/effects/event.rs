//! The things that an evaluation can do.

use super::{Callback, Forwarded, Usage};
use crate::base::name::{Atom, atom, mix};
use crate::domain::shape::Shape;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Failure(Class, Tier, Shape),
    Tag(Atom, Level),
    Runs(Arc<Callback>),
    Forwards(Arc<Forwarded>),
    /// Runs code that the engine cannot see. Its failures are facts of their own.
    Unknown,
    Diverges,
    /// Produces elements without end, which is harmless unless all of them are wanted.
    Endless,
    /// A linked process may fail, which ends this one. No handler stops that.
    Killed,
    /// Rests on the closed world: a module that nobody supplies is one of those in the build.
    ClosedWorld,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Error,
    Throw,
    Exit,
}

/// Throws and exits are always of the first tier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Error,
    Defect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Pure,
    Exceptions,
    Dependent,
    Nif,
    SideEffects,
    Unknown,
}

impl Class {
    pub const ALL: [Class; 3] = [Class::Error, Class::Throw, Class::Exit];

    pub fn atom(self) -> Atom {
        match self {
            Class::Error => atom!("error"),
            Class::Throw => atom!("throw"),
            Class::Exit => atom!("exit"),
        }
    }
}

impl Event {
    pub fn error(value: Shape) -> Event {
        Event::Failure(Class::Error, Tier::Error, value)
    }

    pub fn defect(value: Shape) -> Event {
        Event::Failure(Class::Error, Tier::Defect, value)
    }

    /// A failure of each class with this value.
    pub fn failures(value: &Shape) -> [Event; 3] {
        Class::ALL.map(|class| Event::Failure(class, Tier::Error, value.clone()))
    }

    /// All that unknown code may do.
    pub fn unknown() -> [Event; 5] {
        let [error, throw, exit] = Event::failures(&Shape::UNTRACKED);
        [error, throw, exit, Event::Unknown, Event::Diverges]
    }

    pub fn tag(name: Atom) -> Event {
        Event::Tag(name, if name == atom!("nif") { Level::Nif } else { Level::SideEffects })
    }

    /// Whether it lets I/O or a callback decide what is returned.
    pub fn is_choice(&self) -> bool {
        match self {
            Event::Tag(..) => true,
            Event::Runs(callback) => matches!(callback.usage, Usage::Call(_) | Usage::Module(..)),
            _ => false,
        }
    }

    /// Whether both may be the same failure, or are the same event.
    pub fn resembles(&self, other: &Event) -> bool {
        match (self, other) {
            (Event::Failure(a, a_tier, a_value), Event::Failure(b, b_tier, b_value)) => {
                a == b && a_tier == b_tier && a_value.overlaps(b_value)
            }
            _ => self == other,
        }
    }

    /// Events with one key are merged. A failure must have a single alternative.
    pub(super) fn key(&self) -> u64 {
        match self {
            Event::Failure(class, tier, value) => {
                let (group, key) = match value.parts() {
                    [part] if value.opaque_kinds().is_empty() => part.key(),
                    _ => (u8::MAX, 0),
                };
                mix(failure_key(*class, *tier) ^ u64::from(group) << 8, key)
            }
            Event::Tag(name, level) => mix(name.digest(), *level as u64),
            Event::Runs(callback) => callback.key(),
            Event::Forwards(forwarded) => mix(
                forwarded.callee.digest(),
                (forwarded.argument << 8 | forwarded.position) as u64,
            ),
            Event::Unknown => 1,
            Event::Diverges => 2,
            Event::Endless => 3,
            Event::Killed => 4,
            Event::ClosedWorld => 5,
        }
    }

    /// Takes in an event with the same key, and says whether this one changed.
    pub(super) fn absorb(
        &mut self,
        other: &Event,
        grow: impl Fn(&mut Shape, &Shape) -> bool,
    ) -> bool {
        match (self, other) {
            (Event::Failure(_, _, value), Event::Failure(_, _, other)) => grow(value, other),
            (Event::Runs(callback), Event::Runs(other)) if callback != other => {
                let mut merged = Callback::clone(callback);
                merged.shield = merged.shield.common(&other.shield);
                merged.address = merged.address.join(other.address);
                let changed = grow(&mut merged.passed, &other.passed)
                    || merged.shield != callback.shield
                    || merged.address != callback.address;
                *callback = Arc::new(merged);
                changed
            }
            _ => false,
        }
    }
}

pub(super) fn failure_key(class: Class, tier: Tier) -> u64 {
    16 + class as u64 * 2 + tier as u64
}
