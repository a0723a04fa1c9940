//! Facts as causes: an effect, and the path to it.

use super::{level, terms};
use crate::analysis::lookup::Lookup;
use crate::base::name::{Atom, Mfa};
use crate::base::term::Value;
use crate::domain::effects::{Class, Demand, Effects, Event, Place, Step, Tier, Trace, Usage};
use crate::domain::ir::Line;
use crate::domain::ir::Slot;
use crate::program::Subject;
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
    /// One cause for each effect and first step, by line.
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
        Value::list(shortest.into_iter().map(|((_, effect, _), trace)| {
            let written = trace.steps().filter(|step| step.site.place.file != Place::nowhere());
            let steps = written.zip(0..).take_while(|(step, at)| {
                self.paths || *at == 0 || step.site.place.function == self.function
            });
            Value::map([
                ("effect", effect),
                ("path", Value::list(steps.map(|(each, _)| self.step(each)))),
            ])
        }))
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
                    Usage::Call(_) => Value::Atom("held"),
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

    fn step(self, step: &Step) -> Value {
        let function = step.site.place.function;
        // The answer moves with its own function, and rests on where any other stands.
        let line =
            |line: Line| if function == self.function { terms::line(line) } else { line.into() };
        if function != self.function {
            self.lookup.consult(Subject::Module(function.module));
        }
        let fields = [
            ("in", step.site.place.function.into()),
            ("file", Value::text(step.site.place.file.as_str())),
            ("line", line(step.site.line)),
            ("owner", terms::owner(step.site.place.owner)),
            ("action", terms::action(&step.action)),
        ];
        let blame = step.blame.as_deref().map(|blame| ("blame", terms::blame(blame, line)));
        Value::Map(
            fields.into_iter().chain(blame).map(|(key, value)| (Value::Atom(key), value)).collect(),
        )
    }
}
