//! What evaluating something can do. Failures, tags, callbacks and divergence are all facts in
//! one set, each with the shortest known way to its origin.

mod approximation;
mod bound;
mod callback;
mod event;
mod naming;
mod positions;
mod shield;
mod stored;
mod trace;

pub use approximation::{Approximation, Progress};
pub use bound::Bound;
pub use callback::{Callback, Demand, Forwarded, Protocol, Usage};
pub use event::{Class, Event, Level, Tier};
pub(crate) use naming::reason;
pub use naming::{Name, RawReasons, named_reasons, raw_reason, stacktrace, unnamed};
pub use shield::{Process, Shield};
pub use trace::{Action, Blame, Construct, Culprit, Place, Reason, Site, Source, Step, Trace};

use crate::base::limits;
use crate::base::name::mix;
use crate::domain::Owner;
use crate::domain::shape::{Kinds, Origins, Part, Shape, Supply};
use event::failure_key;
use positions::Positions;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Effects {
    facts: Vec<Fact>,
    /// Keeps a fact for each first step, where otherwise only the shortest would be kept.
    by_site: bool,
    positions: Positions,
}

#[derive(Clone, Debug)]
pub struct Fact {
    /// Facts with one key and owner are merged.
    key: u64,
    /// That of its trace, at hand for the search.
    owner: Owner,
    pub event: Event,
    pub trace: Trace,
}

/// The value and effects of an evaluation; of a whole function, its summary.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub value: Shape,
    pub effects: Effects,
}

fn include(shape: &mut Shape, other: &Shape) -> bool {
    if shape != other {
        shape.include(other);
    }
    false
}

impl Fact {
    fn new(key: u64, event: Event, trace: Trace) -> Fact {
        Fact { key, owner: trace.owner(), event, trace }
    }

    /// Whether it is a failure that has grown past the one alternative that its key stands for.
    fn is_mixed(&self) -> bool {
        matches!(&self.event, Event::Failure(_, _, value) if value.parts().len() != 1 || !value.opaque_kinds().is_empty())
    }
}

impl Effects {
    pub fn by_site() -> Effects {
        Effects { by_site: true, ..Effects::default() }
    }

    /// An empty set that keeps facts apart as this one does.
    pub fn fresh(&self) -> Effects {
        Effects { by_site: self.by_site, ..Effects::default() }
    }

    /// Gives back spare memory, for a set that is kept.
    pub fn compact(&mut self) {
        self.facts.shrink_to_fit();
        self.positions = Positions::default();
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
            let copy = |fact: &Fact| Fact::new(fact.key, fact.event.clone(), trace(&fact.trace));
            return self.facts.extend(other.facts.iter().map(copy));
        }
        for fact in &other.facts {
            match other.by_site || fact.is_mixed() {
                true => self.add(&fact.event, step, Some(&fact.trace)),
                false => drop(self.insert(&fact.event, fact.key, step, Some(&fact.trace), include)),
            }
        }
    }

    /// Replaces each event by what `change` makes of it.
    pub fn map(&self, mut change: impl FnMut(&Fact) -> Option<Event>) -> Effects {
        let mut mapped = self.fresh();
        let mut changed = Vec::new();
        for fact in &self.facts {
            match change(fact) {
                Some(event) if event == fact.event => mapped.facts.push(fact.clone()),
                event => changed.extend(event.map(|event| (event, &fact.trace))),
            }
        }
        changed.into_iter().for_each(|(event, trace)| mapped.add_traced(&event, trace));
        mapped
    }

    /// The same facts, for a caller that will put the first step in front again.
    pub fn beyond_first_step(mut self) -> Effects {
        self.positions = Positions::default();
        for fact in &mut self.facts {
            fact.trace = fact.trace.rest().unwrap_or(&fact.trace).clone();
            fact.owner = fact.trace.owner();
        }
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
        let mut index = self.positions.find(&self.facts, key, owner);
        if index.is_none()
            && let Some(overflow) = self.overflow_key(event)
        {
            key = overflow;
            index = self.positions.find(&self.facts, key, owner);
        }
        let Some(fact) = index.and_then(|index| self.facts.get_mut(index)) else {
            self.facts.extend(trace().map(|trace| Fact::new(key, event.clone(), trace)));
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
    pub fn is_saturated(&self) -> bool {
        let is_anything = |value: &Shape| {
            value.opaque_kinds() == Kinds::ALL && value.origins().meets(Origins::UNTRACKED)
        };
        let fails_anyhow = |wanted| {
            self.effects.failures().any(|(class, tier, value)| {
                (class, tier) == (wanted, Tier::Error) && is_anything(value)
            })
        };
        self.effects.has(&Event::Unknown) && Class::ALL.into_iter().all(fails_anyhow)
    }

    /// Whether both have the same value and events, however those are reached.
    pub fn says_the_same(&self, other: &Outcome) -> bool {
        self.value == other.value && self.events().eq(other.events())
    }

    fn events(&self) -> impl Iterator<Item = &Event> {
        self.effects.facts.iter().map(|fact| &fact.event)
    }

    /// Once a function may fail in every way, little else that it does changes an answer. This
    /// drops its callbacks and its other failures, but for the exceptions that it raises by name.
    pub fn saturate(&mut self) {
        if self.is_saturated() {
            self.effects.positions = Positions::default();
            self.effects.facts.retain_mut(|fact| match &mut fact.event {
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
