//! Applies the entries of the whitelist and of models.

use crate::analysis::evaluate::targets::closures::{Args, anything_from};
use crate::analysis::evaluate::targets::module_values::ModuleCall;
use crate::analysis::evaluate::{Interpreter, Shapes, Via};
use crate::base::limits;
use crate::domain::Owner;
use crate::domain::effects::{Action, Effects, Event, Shield};
use crate::domain::models::{Entry, Extent, Form, Operation, admit_all, captures, sized};
use crate::domain::shape::{Closure, Code, Kinds, Part, Shape, Stream};
use std::sync::Arc;

/// One application of an entry.
pub struct Application<'e> {
    entry: &'e Entry,
    args: &'e [Shape],
    pub via: &'e Via,
    /// What the calls of each argument have returned.
    results: Shapes,
    round: u32,
    results_grew: bool,
    /// Code that has been run, with its operands and its value.
    done: Vec<(Operation, Shapes, Shape)>,
}

impl Interpreter<'_> {
    pub fn run_entry(&mut self, entry: &Entry, args: &[Shape], via: &Via) -> Shape {
        self.spend(args);
        self.fuel.spend(entry.select(args).calls.len() as u64 * 4);
        self.apply_entry(entry, args, via)
    }

    pub fn apply_entry(&mut self, entry: &Entry, args: &[Shape], via: &Via) -> Shape {
        let entry = entry.select(args);
        entry.events.iter().for_each(|event| self.emit(event, via));
        if !entry.takes.as_ref().is_some_and(|takes| admit_all(takes, args)) {
            entry.defects.iter().for_each(|event| self.emit(event, via));
        }
        if entry.shield.is_empty() {
            return self.run_calls(entry, args, via);
        }
        let outcome = self.isolated(|this| this.run_calls(entry, args, via));
        self.relay(&outcome.effects.behind(&entry.shield, self.lookup.raw_reasons()), None);
        outcome.value
    }

    /// Runs a stream, and gives the shape of its elements.
    pub fn run_stream(&mut self, closure: &Closure, extent: Extent, via: &Via) -> Shape {
        let Code::Stream(stream) = &closure.code else { return Shape::NONE };
        let built = Via::new(stream.site, Action::Call(stream.entry.mfa));
        let run = |this: &mut Self, args: &[Shape]| this.run_entry(&stream.entry, args, &built);
        let outcome =
            self.run_once(closure.code.id(), &closure.captured, closure.captured.len(), via, run);
        let effects = outcome.effects.map(|fact| match (&fact.event, extent) {
            (Event::Endless, Extent::All) => Some(Event::Diverges),
            (Event::Endless, Extent::Some) => None,
            (event, _) => Some(event.clone()),
        });
        self.relay(&effects, Some(via));
        outcome.value
    }

    pub fn run_calls(&mut self, entry: &Entry, args: &[Shape], via: &Via) -> Shape {
        let results = args.iter().map(|_| Shape::NONE).collect();
        let mut application = Application {
            entry,
            args,
            via,
            results,
            round: 0,
            results_grew: false,
            done: Vec::new(),
        };
        loop {
            for call in &entry.calls {
                self.evaluate(call, &mut application);
            }
            let value =
                self.evaluate(entry.returns.as_ref().unwrap_or(&Form::ANY), &mut application);
            if !std::mem::take(&mut application.results_grew) || !entry.feeds_back {
                return value;
            }
            application.round += 1;
        }
    }

    pub fn evaluate(&mut self, form: &Form, application: &mut Application) -> Shape {
        form.build(&mut |form| match form {
            Form::Argument(position) => {
                application.args.get(*position).cloned().unwrap_or(Shape::UNTRACKED)
            }
            Form::Result(position) => {
                application.results.get(*position).cloned().unwrap_or(Shape::UNTRACKED)
            }
            Form::Stream => match &application.entry.lazy {
                Some(lazy) => {
                    let stream = Stream { entry: lazy.clone(), site: application.via.site };
                    Shape::closure(Code::Stream(Arc::new(stream)), application.args.into())
                }
                None => Shape::UNTRACKED,
            },
            Form::Operation(Operation::Internal(internal), operands) => {
                self.internal_form(*internal, operands, application)
            }
            Form::Operation(operation, operands) => self.operate(*operation, operands, application),
            Form::Helper(helper, operands) => {
                let args: Shapes =
                    operands.iter().map(|operand| self.evaluate(operand, application)).collect();
                match args.iter().any(Shape::is_none) {
                    true => Shape::NONE,
                    false => self.apply_entry(helper, &args, application.via),
                }
            }
            _ => {
                let done = application
                    .done
                    .iter()
                    .filter(|(done, ..)| *done != Operation::Gather)
                    .map(|(_, _, value)| value.clone());
                let sources: Vec<Shape> =
                    application.args.iter().cloned().chain(done).chain([Shape::LOST]).collect();
                anything_from(&sources).only(form.kinds())
            }
        })
    }

    fn operate(
        &mut self,
        operation: Operation,
        operands: &[Form],
        application: &mut Application,
    ) -> Shape {
        if let (Operation::In(_) | Operation::Catch, [code, caught @ ..]) = (operation, operands) {
            let outcome = self.isolated(|this| this.evaluate(code, application));
            let effects = match operation {
                Operation::In(process) => {
                    outcome.effects.behind(&Shield::in_process(process), self.lookup.raw_reasons())
                }
                _ => uncaught(&outcome.effects, caught),
            };
            self.relay(&effects, None);
            return outcome.value;
        }
        let is_filter = matches!(operation, Operation::Only | Operation::Except);
        let evaluated = operands.iter().take(if is_filter { 1 } else { operands.len() });
        let values: Shapes = evaluated.map(|operand| self.evaluate(operand, application)).collect();
        let value = &values.first().cloned().unwrap_or(Shape::DATA);
        if value.is_none() {
            return Shape::NONE;
        }
        match (operation, operands) {
            (Operation::Part, _) => value.anything_from(),
            (Operation::Items, _) => value.items(),
            (Operation::Tails, _) => value.tails(),
            (Operation::Sized, _) => sized(&values),
            (Operation::Named, _) => value
                .only(Kinds::OTHER_ATOM)
                .atoms()
                .fold(Shape::NONE, |all, name| all.join(&Shape::atom(name))),
            (Operation::Keys, _) => {
                value.all_maps().fold(Shape::NONE, |all, map| all.join(&map.listed_keys()))
            }
            (Operation::Values, _) => {
                value.all_maps().fold(Shape::NONE, |all, map| all.join(&map.all_values()))
            }
            (Operation::Element, _) => {
                match values.last().and_then(Shape::single_int).map(usize::try_from) {
                    Some(Ok(index)) => value.element(index),
                    _ => value.anything_from(),
                }
            }
            (Operation::Get, _) => get(&values),
            (Operation::Put, _) => put(&values),
            (Operation::Captures, _) => captures(value),
            (Operation::Written(callee), _) => self.written(callee, application.via),
            (Operation::Implementers(callback), _) => {
                self.emit(&Event::ClosedWorld, application.via);
                self.implementers(callback)
            }
            (Operation::Struct, _) => self.structs_of(value, &[]),
            (Operation::Structs, _) => {
                value.contents().only(Kinds::MAP).retain(|part| matches!(part, Part::Map(_)))
            }
            (Operation::Only, [_, filter]) => value.meet(&filter.bound()),
            (Operation::Except, [_, filter]) => filter.reject(value),
            _ => {
                let result = self.run_operation(operation, values, application);
                if let (Operation::Call | Operation::Escape(_), [Form::Argument(position), ..]) =
                    (operation, operands)
                    && let Some(results) = application.results.get_mut(*position)
                {
                    application.results_grew |= results.widen(&result, application.round);
                }
                result
            }
        }
    }

    fn run_operation(
        &mut self,
        operation: Operation,
        values: Shapes,
        application: &mut Application,
    ) -> Shape {
        if let Some((.., value)) =
            application.done.iter().find(|(done, with, _)| *done == operation && *with == values)
        {
            return value.clone();
        }
        let via = application.via;
        let result = match (operation, &*values) {
            (Operation::Use(protocol, extent), _) => {
                self.use_protocol(protocol, extent, &values, via)
            }
            _ if values.iter().any(Shape::is_none) => Shape::NONE,
            (Operation::Call, [fun, args @ ..]) => self.reach_fun(fun, Args::Exactly(args), via),
            (Operation::Invoke(callee), args) => self.reach_computed(callee, args, via),
            (Operation::Apply, [module, name, args @ ..]) => self.behind(via, |this| {
                this.reach_checked(ModuleCall::modelled(
                    module,
                    name,
                    Args::Exactly(args),
                    via.site,
                ))
            }),
            (Operation::Offer, [value, names, args @ ..]) => {
                self.behind(via, |this| this.offer_within(value, names, args, via))
            }
            (Operation::Spread, [modules, names, list]) => {
                self.behind(via, |this| this.offer_spread(modules, names, list, via.site))
            }
            (Operation::Seen, [value]) => self.require_seen(value, via),
            (Operation::Kept, [values, test, wanted]) => self.kept(values, test, wanted, via),
            (Operation::Gather, [value, names]) => {
                let mut all = value.anything_from();
                for round in 0.. {
                    let more = self.offer_within(&all, names, &[], via).anything_from();
                    if !all.widen(&more, round) {
                        break;
                    }
                }
                all
            }
            (Operation::Escape(demand), [value]) => {
                let given = anything_from(application.args).join(&Shape::LOST);
                self.escape(demand, &value.contents(), &given, via)
            }
            _ => Shape::NONE,
        };
        application.done.push((operation, values, result.clone()));
        result
    }

    /// What the test does is left to the call of it on all the values.
    fn kept(&mut self, values: &Shape, test: &Shape, wanted: &Shape, via: &Via) -> Shape {
        let is_known = test.opaque_kinds().is_empty() && self.frame.place.owner == Owner::Project;
        let variants = if is_known { values.variants() } else { Vec::new() };
        variants.into_iter().take(limits::VARIANTS).fold(values.clone(), |kept, variant| {
            let args = Args::Exactly(std::slice::from_ref(&variant));
            match self.isolated(|this| this.run_funs(test, args, via)).value {
                result if result.is_none() || result.overlaps(wanted) => kept,
                _ => kept
                    .without(variant.opaque_kinds())
                    .retain(|part| !variant.parts().contains(part)),
            }
        })
    }

    /// Keeps the call that the user wrote as the first step to what an entry calls.
    fn behind(&mut self, via: &Via, run: impl FnOnce(&mut Self) -> Shape) -> Shape {
        let outcome = self.isolated(run);
        self.relay(&outcome.effects, Some(via));
        outcome.value
    }

    fn offer_within(&mut self, value: &Shape, names: &Shape, args: &[Shape], via: &Via) -> Shape {
        let modules = value.contents().only(Kinds::OTHER_ATOM);
        let call = ModuleCall::modelled(&modules, names, Args::Exactly(args), via.site);
        self.offer_data(call)
    }
}

/// `get(map, key)`, and with a third operand for the maps that cannot have the key.
fn get(operands: &[Shape]) -> Shape {
    let [maps, key, default @ ..] = operands else { return Shape::NONE };
    maps.all_maps().fold(Shape::NONE, |all, map| match map.lookup(key) {
        found if found.is_none() => all.join(&Shape::union(default)),
        found => all.join(&found),
    })
}

fn put(operands: &[Shape]) -> Shape {
    let [maps, key, value] = operands else { return Shape::NONE };
    maps.all_maps().fold(Shape::NONE, |all, map| {
        let mut map = Arc::unwrap_or_clone(map);
        map.put(key, value);
        all.join(&map.shape())
    })
}

/// What `catch(code, class, values)` lets through.
fn uncaught(effects: &Effects, caught: &[Form]) -> Effects {
    let [classes, values] = caught else { return effects.clone() };
    effects.map(|fact| match &fact.event {
        Event::Failure(class, tier, value) if classes.admits(&Shape::atom(class.atom())) => {
            Some(Event::Failure(*class, *tier, values.reject(value)))
        }
        other => Some(other.clone()),
    })
}
