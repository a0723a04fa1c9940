//! What a module declares about itself in its attributes.

use crate::base::name::Atom;
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::base::term::Value;
use crate::domain::effects::{Bound, Event, RawReasons};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Attributes {
    pub declared: FxHashMap<(Atom, usize), Declared>,
    pub callbacks: Vec<((Atom, usize), Bound)>,
    /// Every contract as it was written, for Elixir to check.
    pub contracts: Vec<Value>,
    /// The functions that those are about.
    pub named: FxHashSet<(Atom, usize)>,
    pub behaviours: Vec<Atom>,
    pub nifs: Vec<(Atom, usize)>,
    /// Whether a protocol falls back to `Any`, if it says.
    pub falls_back: Option<bool>,
}

/// What callers are told of one function.
#[derive(Clone, Default, Hash)]
pub struct Declared {
    pub raises: Option<Bound>,
    pub performs: Vec<Atom>,
    /// Positions from 0.
    pub parameters: Vec<(usize, Bound)>,
}

impl Attributes {
    /// Reads a keyword list in which a key may repeat, and a value may or may not be in a list.
    pub fn read(attributes: &Term) -> Attributes {
        let mut found = Attributes::default();
        for attribute in attributes.list().unwrap_or_default() {
            let Tuple([Word(name), value]) = attribute else { continue };
            match *name {
                "litmus_contracts" => flatten(value, &mut |contract| found.add_contract(contract)),
                "behaviour" | "behavior" => {
                    flatten(value, &mut |name| found.behaviours.extend(name.atom()))
                }
                "nifs" => {
                    flatten(value, &mut |function| found.nifs.extend(function.name_and_arity()))
                }
                "__protocol__" => found.falls_back = Some(value.is_set("fallback_to_any")),
                _ => {}
            }
        }
        found
    }

    fn add_contract(&mut self, contract: &Term) {
        self.contracts.extend(Value::copy(contract));
        let Tuple([Word(kind), function, rest @ ..]) = contract else { return };
        let Some(function) = function.name_and_arity() else { return };
        // Nothing breaks `@raises :any`, so it needs no analysis.
        if !matches!((*kind, rest), ("raises", [Word("any")])) {
            self.named.insert(function);
        }
        match (*kind, rest) {
            ("raises", [bound]) => {
                self.declared.entry(function).or_default().raises = Some(Bound::read(bound))
            }
            ("performs", [List(tags)]) => {
                self.declared
                    .entry(function)
                    .or_default()
                    .performs
                    .extend(tags.iter().filter_map(Term::atom));
            }
            ("param_raises", [position, bound]) => {
                let parameter = position
                    .index()
                    .and_then(|n| n.checked_sub(1))
                    .map(|n| (n, Bound::read(bound)));
                self.declared.entry(function).or_default().parameters.extend(parameter);
            }
            ("callback_raises", [bound]) => self.callbacks.push((function, Bound::read(bound))),
            _ => {}
        }
    }
}

impl Declared {
    pub fn is_empty(&self) -> bool {
        self.raises.is_none() && self.performs.is_empty() && self.parameters.is_empty()
    }

    /// Reads `%{raises: bound, tags: tags}`.
    pub fn read(assumption: &Term) -> Declared {
        let tags = assumption.get("tags").and_then(Term::list).unwrap_or_default();
        Declared {
            raises: Some(assumption.get("raises").map_or(Bound::ANY, Bound::read)),
            performs: tags.iter().filter_map(Term::atom).collect(),
            parameters: Vec::new(),
        }
    }

    pub fn events(&self, raw_reasons: &RawReasons) -> Vec<Event> {
        let failures = self.raises.iter().flat_map(|bound| bound.events(raw_reasons));
        failures.chain(self.performs.iter().map(|tag| Event::tag(*tag))).collect()
    }

    pub fn to_value(&self) -> Value {
        Value::tuple([
            Value::list(self.raises.iter().map(Bound::to_value)),
            Value::list(self.performs.iter().copied()),
        ])
    }
}

fn flatten(value: &Term, visit: &mut impl FnMut(&Term)) {
    match value {
        List(items) => items.iter().for_each(|item| flatten(item, visit)),
        _ => visit(value),
    }
}
