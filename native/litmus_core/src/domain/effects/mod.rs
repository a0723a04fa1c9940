//! What evaluating something can do. Failures, tags, callbacks and divergence are all facts in
//! one set, each with the shortest known way to its origin.

mod approximation;
mod bound;
mod callback;
mod naming;
mod shield;
mod trace;

pub use approximation::{Approximation, Progress};
pub use bound::Bound;
pub use callback::{Callback, Demand, Forwarded, Protocol, Usage};
pub(crate) use naming::reason;
pub use naming::{Name, RawReasons, raw_reason, stacktrace, unnamed};
pub use shield::{Process, Shield};
pub use trace::{Action, Blame, Construct, Culprit, Place, Reason, Site, Source, Step, Trace};

use crate::base::limits;
use crate::base::name::{Atom, atom, mix};
use crate::domain::shape::{Kinds, Origins, Part, Shape, Supply};
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Effects {
    facts: Vec<Fact>,
    /// Keeps a fact for each first step, where otherwise only the shortest would be kept.
    by_site: bool,
}

#[derive(Clone, Debug)]
pub struct Fact {
    key: u64,
    pub event: Event,
    pub trace: Trace,
}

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

/// The value and effects of an evaluation; of a whole function, its summary.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub value: Shape,
    pub effects: Effects,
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

    /// Whether it gives the world or a callback a say in what is returned.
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
    fn key(&self) -> u64 {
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
    fn absorb(&mut self, other: &Event, grow: impl Fn(&mut Shape, &Shape) -> bool) -> bool {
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

fn failure_key(class: Class, tier: Tier) -> u64 {
    16 + class as u64 * 2 + tier as u64
}

fn include(shape: &mut Shape, other: &Shape) -> bool {
    if shape != other {
        shape.include(other);
    }
    false
}

impl Effects {
    pub fn by_site() -> Effects {
        Effects { facts: Vec::new(), by_site: true }
    }

    /// An empty set that keeps facts apart as this one does.
    pub fn fresh(&self) -> Effects {
        Effects { facts: Vec::new(), by_site: self.by_site }
    }

    /// Gives back spare memory, for a set that is kept.
    pub fn compact(&mut self) {
        self.facts.shrink_to_fit();
    }

    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    pub fn has(&self, event: &Event) -> bool {
        self.facts.iter().any(|fact| fact.event == *event)
    }

    pub fn failures(&self) -> impl Iterator<Item = (Class, Tier, &Shape)> {
        self.facts.iter().filter_map(|fact| match &fact.event {
            Event::Failure(class, tier, value) => Some((*class, *tier, value)),
            _ => None,
        })
    }

    pub fn callbacks(&self) -> impl Iterator<Item = (&Callback, &Trace)> {
        self.facts.iter().filter_map(|fact| match &fact.event {
            Event::Runs(callback) => Some((&**callback, &fact.trace)),
            _ => None,
        })
    }

    /// Adds an event that is reached by `step`, if any, and then by `rest`, if any.
    pub fn add(&mut self, event: &Event, step: Option<&Arc<Step>>, rest: Option<&Trace>) {
        match event {
            Event::Failure(_, _, value) if value.is_none() => {}
            Event::Failure(class, tier, value) if value.parts().len() > 1 || is_mixed(value) => {
                for alternative in value.alternatives() {
                    let event = Event::Failure(*class, *tier, alternative);
                    self.insert(&event, event.key(), step, rest, include);
                }
            }
            _ => {
                self.insert(event, event.key(), step, rest, include);
            }
        }
    }

    pub fn add_traced(&mut self, event: &Event, trace: &Trace) {
        self.add(event, None, Some(trace));
    }

    /// Adds all of `other`, reached by `step` if there is one.
    pub fn extend(&mut self, other: &Effects, step: Option<&Arc<Step>>) {
        if self.facts.is_empty() && !self.by_site && !other.by_site {
            let trace = |rest: &Trace| {
                step.map_or_else(|| rest.clone(), |step| Trace::new(step.clone(), Some(rest)))
            };
            let copy = |fact: &Fact| Fact {
                key: fact.key,
                event: fact.event.clone(),
                trace: trace(&fact.trace),
            };
            return self.facts.extend(other.facts.iter().map(copy));
        }
        other.facts.iter().for_each(|fact| self.add(&fact.event, step, Some(&fact.trace)));
    }

    /// Replaces each event by what `change` makes of it.
    pub fn map(&self, mut change: impl FnMut(&Fact) -> Option<Event>) -> Effects {
        let mut mapped = self.fresh();
        for fact in &self.facts {
            if let Some(event) = change(fact) {
                mapped.add_traced(&event, &fact.trace);
            }
        }
        mapped
    }

    /// The same facts, for a caller that will put the first step in front again.
    pub fn beyond_first_step(mut self) -> Effects {
        self.facts
            .iter_mut()
            .for_each(|fact| fact.trace = fact.trace.rest().unwrap_or(&fact.trace).clone());
        self
    }

    /// One round of a fixpoint: says whether the events grew, and whether a trace got shorter.
    fn widen(&mut self, new: &Effects, round: u32) -> (bool, bool) {
        let lengths = |effects: &Effects| -> u64 {
            effects.facts.iter().map(|fact| u64::from(fact.trace.length())).sum()
        };
        let before = lengths(self);
        let mut grew = false;
        for fact in &new.facts {
            let grow = |shape: &mut Shape, other: &Shape| shape.widen(other, round);
            grew |= self.insert(&fact.event, fact.key, None, Some(&fact.trace), grow);
        }
        (grew, lengths(self) < before)
    }

    pub fn level(&self) -> Level {
        let levels = self.facts.iter().map(|fact| match &fact.event {
            Event::Failure(_, Tier::Error, _) | Event::Killed => Level::Exceptions,
            Event::Tag(_, level) => *level,
            Event::Unknown => Level::Unknown,
            Event::Failure(_, Tier::Defect, _)
            | Event::Runs(_)
            | Event::Forwards(_)
            | Event::Diverges
            | Event::Endless
            | Event::ClosedWorld => Level::Pure,
        });
        levels.max().unwrap_or(Level::Pure)
    }

    fn insert(
        &mut self,
        event: &Event,
        key: u64,
        step: Option<&Arc<Step>>,
        rest: Option<&Trace>,
        grow: impl Fn(&mut Shape, &Shape) -> bool,
    ) -> bool {
        let trace = || match step {
            Some(step) => Some(Trace::new(step.clone(), rest)),
            None => rest.cloned(),
        };
        let first = step.map(|step| &**step).or(rest.map(Trace::first));
        let mut key = first.filter(|_| self.by_site).map_or(key, |step| mix(key, step.digest()));
        // An entry corrects what a library does by itself, so that is kept apart from the same
        // event in a callback.
        let owner = Trace::owner_of(step, rest);
        let find =
            |key| self.facts.iter().position(|fact| fact.key == key && fact.trace.owner() == owner);
        let mut index = find(key);
        if index.is_none()
            && let Some(overflow) = self.overflow_key(event)
        {
            key = overflow;
            index = find(key);
        }
        let Some(fact) = index.and_then(|index| self.facts.get_mut(index)) else {
            self.facts.extend(trace().map(|trace| Fact { key, event: event.clone(), trace }));
            return true;
        };
        let length = rest.map_or(0, Trace::length) + u32::from(step.is_some());
        if let Some(shorter) = (length < fact.trace.length()).then(trace).flatten() {
            fact.trace = shorter;
        }
        fact.event.absorb(event, grow)
    }

    /// Where a new failure goes when its class already has every value, or many.
    fn overflow_key(&self, event: &Event) -> Option<u64> {
        let Event::Failure(class, tier, value) = event else { return None };
        let is_crowded = self.facts.len() >= limits::current().failure_values;
        if self.by_site || (*class == Class::Error && (!is_crowded || is_reported(value))) {
            return None;
        }
        let mut count = 0;
        for fact in &self.facts {
            match &fact.event {
                Event::Failure(c, t, found) if c == class && t == tier && !found.is(Kinds::MAP) => {
                    if *class != Class::Error && found.opaque_kinds() == Kinds::ALL {
                        return Some(fact.key);
                    }
                    count += 1;
                }
                _ => {}
            }
        }
        (count >= limits::current().failure_values).then(|| failure_key(*class, *tier))
    }
}

impl Outcome {
    /// Once a function may fail in every way, little else that it does changes an answer. This
    /// drops its callbacks and its other failures, but for the exceptions that it raises by name.
    pub fn saturate(&mut self) {
        let facts = &mut self.effects.facts;
        let is_anything = |event: &Event, class| {
            matches!(event, Event::Failure(found, Tier::Error, value)
                if *found == class && value.opaque_kinds() == Kinds::ALL && value.origins().meets(Origins::UNTRACKED))
        };
        let fails_anyhow = |class| facts.iter().any(|fact| is_anything(&fact.event, class));
        if facts.iter().any(|fact| fact.event == Event::Unknown)
            && Class::ALL.into_iter().all(fails_anyhow)
        {
            facts.retain_mut(|fact| match &mut fact.event {
                Event::Failure(_, _, value) if value.opaque_kinds() == Kinds::ALL => {
                    *value = Shape::UNTRACKED;
                    true
                }
                Event::Failure(Class::Error, Tier::Error, value) if value.is(Kinds::MAP) => {
                    *value = value.substitute(&Supply::NOTHING);
                    true
                }
                Event::Failure(..) | Event::Runs(_) | Event::Forwards(_) => false,
                Event::Tag(..)
                | Event::Unknown
                | Event::Diverges
                | Event::Endless
                | Event::Killed
                | Event::ClosedWorld => true,
            });
            self.value = self.value.truncate(2).substitute(&Supply::NOTHING);
        }
    }
}

/// Whether an error with this value has an exception of its own.
fn is_reported(value: &Shape) -> bool {
    value.is(Kinds::MAP) || naming::is_named(value)
}

fn is_mixed(value: &Shape) -> bool {
    !value.opaque_kinds().is_empty()
        && value.parts().iter().any(|part| !matches!(part, Part::Held(_)))
}
