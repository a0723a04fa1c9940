//! Callbacks: recording that supplied code is run, and running it once a caller supplies it.

use super::closures::{Args, anything_from};
use super::{Interpreter, Via};
use crate::domain::effects::{Callback, Effects, Event, Outcome, Shield, Trace, Usage};
use crate::domain::shape::{Kinds, Origins, Shape};
use std::sync::Arc;

impl Interpreter<'_> {
    /// Runs whatever code the arguments among `origins` bring, and gives what that may return.
    pub(super) fn run_supplied(
        &mut self,
        origins: Origins,
        usage: Usage,
        passed: &Shape,
        via: &Via,
    ) -> Shape {
        let mut results = Origins::NONE;
        for source in origins.sources() {
            results |= Origins::result_of(source);
            let callback =
                Callback { source, usage, passed: passed.clone(), shield: Shield::default() };
            self.emit(&Event::Runs(Arc::new(callback)), via);
        }
        if results == Origins::NONE {
            return Shape::NONE;
        }
        let result = Shape::opaque(Kinds::ALL, results);
        // The supplied code may hand back the funs that it is handed.
        match passed.held_closures().next() {
            Some(_) => anything_from(&[result, passed.clone()]),
            None => result,
        }
    }

    /// Supplied code may run the funs that it is handed. A caller's summary says whether it does,
    /// but an answer about the function alone has to count them.
    pub(super) fn expose(&mut self, effects: &mut Effects) {
        let handed = effects
            .callbacks()
            .filter(|(callback, _)| callback.passed.held_closures().next().is_some());
        let handed: Vec<(Callback, Trace)> =
            handed.map(|(callback, trace)| (callback.clone(), trace.clone())).collect();
        for (callback, trace) in handed {
            let via = Via::new(trace.first().site, trace.first().action.clone());
            let given = Shape::opaque(Kinds::ALL, Origins::result_of(callback.source));
            let outcome =
                self.isolated(|this| this.escape_closures(&callback.passed, &given, &via));
            effects
                .extend(&outcome.effects.behind(&callback.shield, self.lookup.raw_reasons()), None);
        }
    }

    /// Applies a summary to actual arguments.
    pub(super) fn instantiate(&mut self, summary: &Outcome, args: &[Shape], via: &Via) -> Shape {
        self.spend(args);
        self.spend(std::slice::from_ref(&summary.value));
        self.fuel.spend(summary.effects.facts().len() as u64 / 2);
        let needed =
            summary.effects.facts().iter().fold(summary.value.all_origins(), |needed, fact| {
                match &fact.event {
                    Event::Failure(_, _, value) => needed | value.all_origins(),
                    Event::Runs(_) | Event::Forwards(_) => Origins::SUPPLIED,
                    _ => needed,
                }
            });
        if !needed.meets(Origins::SUPPLIED) {
            self.relay(&summary.effects, Some(via));
            return summary.value.clone();
        }
        let mut supply = [Shape::NONE; Origins::SOURCE_COUNT];
        for (source, (supplied, arg)) in
            supply.iter_mut().zip(args).take(Origins::ARGUMENT_COUNT).enumerate()
        {
            if needed.meets(Origins::argument(source)) {
                *supplied = arg.contents();
            }
        }
        self.run_callbacks(summary, &mut supply, via);
        for fact in summary.effects.facts() {
            match &fact.event {
                Event::Runs(_) | Event::Forwards(_) => {}
                Event::Failure(class, tier, value)
                    if value.all_origins().meets(Origins::SUPPLIED) =>
                {
                    self.record(
                        &Event::Failure(*class, *tier, value.substitute(&supply)),
                        Some(via),
                        Some(&fact.trace),
                    );
                }
                event => self.record(event, Some(via), Some(&fact.trace)),
            }
        }
        summary.value.substitute(&supply)
    }

    /// Runs the callbacks until the code that they return, or fail with, stops growing.
    fn run_callbacks(&mut self, summary: &Outcome, supply: &mut [Shape], via: &Via) {
        let callbacks: Vec<&Callback> =
            summary.effects.callbacks().map(|(callback, _)| callback).collect();
        let mut last = vec![(Shape::NONE, Shape::NONE); callbacks.len()];
        for round in 0.. {
            let mut grew = false;
            for (callback, last) in callbacks.iter().zip(&mut last) {
                let code = supply.get(callback.source).cloned().unwrap_or(Shape::UNTRACKED);
                if code.is_none() {
                    continue;
                }
                let inputs = (code, callback.passed.substitute(supply));
                if inputs != *last {
                    let produced = self.run_callback(callback, &inputs.0, &inputs.1, via);
                    let results = supply.get_mut(Origins::result_source(callback.source));
                    grew |=
                        results.is_some_and(|results| results.widen(&produced.contents(), round));
                    *last = inputs;
                }
            }
            if !grew {
                break;
            }
        }
    }

    fn run_callback(
        &mut self,
        callback: &Callback,
        code: &Shape,
        passed: &Shape,
        via: &Via,
    ) -> Shape {
        let outcome = self.isolated(|this| match callback.usage {
            Usage::Call(Some(arity)) => {
                this.run_funs(code, Args::Exactly(&vec![passed.clone(); arity]), via)
            }
            Usage::Call(None) => this.run_funs(code, Args::Any(passed), via),
            Usage::Protocol(protocol) => this.run_protocol_code(protocol, code, passed, via),
        });
        match callback.shield.is_empty() {
            true => self.relay(&outcome.effects, None),
            false => self
                .relay(&outcome.effects.behind(&callback.shield, self.lookup.raw_reasons()), None),
        }
        // A handler in the callee may get hold of what the callback fails with.
        let failures = outcome
            .effects
            .failures()
            .map(|(_, _, value)| value)
            .filter(|_| callback.shield.watched);
        failures.fold(outcome.value.clone(), |all, value| all.join(value))
    }
}
