//! What stands between a callback and the caller: handlers, and the boundary of a process.

use super::{Callback, Class, Effects, Event, RawReasons, Tier};
use crate::base::name::Atom;
use crate::domain::stored::stored;
use std::sync::Arc;

/// What the handlers around a callback are certain to stop.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shield {
    classes: [bool; 3],
    pub rescued: Vec<Atom>,
    /// A handler raises errors again as structs.
    pub normalizes: bool,
    /// A handler may look at what the callback fails with.
    pub watched: bool,
    /// Where the callback and these handlers run.
    pub process: Process,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Process {
    #[default]
    Same,
    /// Another, whose failure kills the caller.
    Linked,
    /// Another, whose failure does not reach the caller.
    Apart,
}

stored! { struct Shield { classes, rescued, normalizes, watched, process } }

impl Shield {
    pub fn of(classes: &[Class]) -> Shield {
        Shield { classes: Class::ALL.map(|class| classes.contains(&class)), ..Shield::default() }
    }

    /// A handler that stops nothing for certain, but may look at what the callback fails with.
    pub fn watching() -> Shield {
        Shield { watched: true, ..Shield::default() }
    }

    pub fn in_process(process: Process) -> Shield {
        Shield { process, ..Shield::default() }
    }

    /// Whether a handler further out never sees a failure of this class.
    pub fn hides(&self, class: Class) -> bool {
        self.stops(class) || self.process != Process::Same
    }

    fn stops(&self, class: Class) -> bool {
        self.classes[class as usize]
    }

    pub fn is_empty(&self) -> bool {
        *self == Shield::default()
    }

    /// This shield inside `outer`.
    pub fn inside(&self, outer: &Shield) -> Shield {
        match (self.process, outer.process) {
            (Process::Apart, _) | (_, Process::Apart) => Shield::in_process(Process::Apart),
            (Process::Linked, _) => self.clone(),
            (Process::Same, _) => self.with_handlers(outer),
        }
    }

    fn with_handlers(&self, outer: &Shield) -> Shield {
        let mut rescued = [&self.rescued[..], &outer.rescued[..]].concat();
        rescued.sort();
        rescued.dedup();
        Shield {
            classes: Class::ALL.map(|class| self.stops(class) || outer.stops(class)),
            rescued,
            normalizes: self.normalizes || outer.normalizes,
            watched: self.watched || outer.watched,
            process: outer.process,
        }
    }

    /// What both stop, in one and the same process.
    pub fn common(&self, other: &Shield) -> Shield {
        let stopped = |shield: &Shield, name: &Atom| {
            shield.stops(Class::Error) || shield.rescued.contains(name)
        };
        let mut rescued = self.with_handlers(other).rescued;
        rescued.retain(|name| stopped(self, name) && stopped(other, name));
        let classes = Class::ALL.map(|class| self.stops(class) && other.stops(class));
        if classes[Class::Error as usize] {
            rescued.clone_from(&self.rescued);
        }
        Shield {
            classes,
            rescued,
            normalizes: self.normalizes || other.normalizes,
            watched: self.watched || other.watched,
            process: self.process,
        }
    }
}

impl Effects {
    /// What gets past a shield.
    pub fn behind(&self, shield: &Shield, raw_reasons: &RawReasons) -> Effects {
        self.map(|fact| {
            let event = match &fact.event {
                Event::Failure(class, ..) if shield.stops(*class) => return None,
                Event::Failure(Class::Error, tier, value) => {
                    let mut value = value.clone();
                    if shield.normalizes {
                        value.include(&raw_reasons.normalize(&value));
                    }
                    let rescue = |left, name: &Atom| raw_reasons.rescue(&left, *name).1;
                    Event::Failure(Class::Error, *tier, shield.rescued.iter().fold(value, rescue))
                }
                Event::Runs(callback) => Event::Runs(Arc::new(Callback {
                    shield: callback.shield.inside(shield),
                    ..Callback::clone(callback)
                })),
                other => other.clone(),
            };
            match (&event, shield.process) {
                (Event::Failure(_, Tier::Error, value), Process::Linked) => {
                    (!value.is_none()).then_some(Event::Killed)
                }
                (Event::Failure(..), Process::Linked | Process::Apart)
                | (Event::Killed, Process::Apart) => None,
                _ => Some(event),
            }
        })
    }
}
