//! Facts as causes: an effect, and the path to it.
//!
//! Causes share most of their parts, so each part is sent once, and `Litmus.Engine.Unpack` puts
//! them together.

use super::{level, terms};
use crate::analysis::lookup::Lookup;
use crate::base::name::{Atom, Mfa};
use crate::base::term::Value;
use crate::domain::effects::{Class, Demand, Effects, Event, Place, Step, Tier, Trace, Usage};
use crate::domain::ir::{Line, Slot};
use crate::program::Subject;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Causes<'a> {
    pub lookup: &'a Lookup<'a>,
    pub function: Mfa,
    /// Whether paths go on beyond the function.
    pub paths: bool,
    /// The variables that stand in for arguments, inside a block.
    pub names: Option<&'a [(Slot, Atom)]>,
}

impl Causes<'_> {
    /// One cause for each effect and first step, by line: `{places, steps, paths, effects, causes}`.
    /// A cause is the positions of its effect and its path, in 32 bits each.
    pub fn list(self, effects: &Effects) -> Value {
        let mut shortest: BTreeMap<(u32, Value, Value), &Trace> = BTreeMap::new();
        for fact in effects.facts() {
            let first = fact.trace.first();
            for effect in self.effects(&fact.event) {
                let trace = shortest
                    .entry((first.site.line, effect, terms::action(&first.action)))
                    .or_insert(&fact.trace);
                if fact.trace.length() < trace.length() {
                    *trace = &fact.trace;
                }
            }
        }
        if shortest.is_empty() {
            return Value::List(Vec::new());
        }
        let [mut places, mut steps, mut paths, mut effects] = [(); 4].map(|()| Table::default());
        let mut seen: FxHashMap<*const Step, u32> = FxHashMap::default();
        let mut causes = Vec::new();
        for ((_, effect, _), trace) in shortest {
            let written = trace.steps().filter(|step| step.site.place.file != Place::nowhere());
            let shown = written.zip(0..).take_while(|(step, at)| {
                self.paths || *at == 0 || step.site.place.function == self.function
            });
            let path = shown.map(|(step, _)| {
                *seen.entry(step).or_insert_with(|| steps.position(self.step(step, &mut places)))
            });
            let path = paths.position(Value::list(path));
            causes.extend([effects.position(effect), path].map(u32::to_be_bytes).as_flattened());
        }
        let [places, steps, paths, effects] = [places, steps, paths, effects].map(Table::finish);
        Value::tuple([places, steps, paths, effects, Value::Binary(causes)])
    }

    fn effects(self, event: &Event) -> Vec<Value> {
        let effect = match event {
            Event::Failure(Class::Error, tier, value) => {
                let tag = if *tier == Tier::Error { "error" } else { "defect" };
                return self
                    .lookup
                    .raw_reasons()
                    .names(value)
                    .into_iter()
                    .map(|name| Value::tagged(tag, terms::name(name)))
                    .collect();
            }
            Event::Failure(class, ..) => class.atom().into(),
            Event::Tag(name, found) => {
                Value::tuple([Value::Atom("tag"), (*name).into(), level(*found)])
            }
            Event::Runs(callback) if callback.demand == Demand::Incidental => return Vec::new(),
            Event::Runs(callback) => {
                let name = self.names.and_then(|names| names.get(callback.argument()));
                let how = match callback.usage {
                    Usage::Call(_) if callback.demand == Demand::Required => Value::Atom("call"),
                    Usage::Call(_) | Usage::Kept => Value::Atom("held"),
                    Usage::Module(..) | Usage::Field(_) => Value::Atom("module"),
                    Usage::Protocol(protocol) => protocol.module().into(),
                };
                let source =
                    name.map_or((callback.argument() + 1).into(), |(_, name)| (*name).into());
                Value::tuple([Value::Atom("callback"), source, how])
            }
            Event::Killed => Value::Atom("exit"),
            Event::Forwards(_) | Event::ClosedWorld => return Vec::new(),
            Event::Unknown => Value::Atom("unknown"),
            Event::Diverges | Event::Endless => Value::Atom("diverges"),
        };
        vec![effect]
    }

    /// `{place, line, action, blame}`.
    fn step(self, step: &Step, places: &mut Table) -> Value {
        let Place { function, file, owner, .. } = step.site.place;
        // The answer moves with its own function, and rests on where any other stands.
        let line =
            |line: Line| if function == self.function { terms::line(line) } else { line.into() };
        if function != self.function {
            self.lookup.consult(Subject::Module(function.module));
        }
        let place =
            Value::tuple([function.into(), Value::text(file.as_str()), terms::owner(owner)]);
        Value::tuple([
            places.position(place).into(),
            line(step.site.line),
            terms::action(&step.action),
            step.blame.as_deref().map_or(Value::Atom("nil"), |blame| terms::blame(blame, line)),
        ])
    }
}

/// Distinct values, numbered as they come.
#[derive(Default)]
struct Table(BTreeMap<Value, u32>);

impl Table {
    fn position(&mut self, value: Value) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(value).or_insert(next)
    }

    fn finish(self) -> Value {
        let mut values: Vec<(Value, u32)> = self.0.into_iter().collect();
        values.sort_unstable_by_key(|(_, position)| *position);
        Value::list(values.into_iter().map(|(value, _)| value))
    }
}
