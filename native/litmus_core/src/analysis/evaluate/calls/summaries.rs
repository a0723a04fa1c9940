//! Callbacks: recording that supplied code is run, and running it once a caller supplies it.

use crate::analysis::evaluate::targets::closures::{Args, anything_from};
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::limits;
use crate::domain::effects::{
    Action, Callback, Demand, Effects, Event, Fact, Outcome, Reason, Shield, Trace, Usage,
};
use crate::domain::shape::{Address, Kinds, Origins, Shape, Supply};
use crate::program::Definition;
use std::sync::Arc;

impl Interpreter<'_> {
    /// Runs whatever code the arguments among `origins` bring, and gives what that may return.
    pub fn run_supplied(
        &mut self,
        (origins, address): (Origins, Address),
        usage: Usage,
        demand: Demand,
        passed: &Shape,
        via: &Via,
    ) -> Shape {
        let mut results = Origins::NONE;
        for source in origins.sources() {
            results |= Origins::result_of(source);
            let callback = Callback {
                source,
                address,
                usage,
                demand,
                passed: passed.clone(),
                shield: Shield::default(),
            };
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

    /// Code that is kept for later is run there only if it can be seen. So one that comes from a
    /// table or the configuration is unknown here.
    pub fn require_seen(&mut self, code: &Shape, via: &Via) -> Shape {
        let origins = code.only(Kinds::FUN | Kinds::OTHER_ATOM).origins();
        if origins.meets(Origins::ELSEWHERE | Origins::UNTRACKED) {
            self.unknown_at(via.site, Some(via), Reason::LostFun);
        }
        self.run_supplied(
            (origins, code.address()),
            Usage::Kept,
            Demand::Incidental,
            &Shape::DATA,
            via,
        );
        Shape::NONE
    }

    /// Supplied code may run the funs that it is handed. A caller's summary says whether it does,
    /// but an answer about the function alone has to count them.
    pub fn count_handed_funs(&mut self, effects: &mut Effects) {
        let handed = effects
            .callbacks()
            .filter(|(callback, _)| callback.passed.held_closures().next().is_some());
        let handed: Vec<(Callback, Trace)> =
            handed.map(|(callback, trace)| (callback.clone(), trace.clone())).collect();
        for (callback, trace) in handed {
            let via = Via::first_of(&trace);
            let given = Shape::opaque(Kinds::ALL, Origins::result_of(callback.source));
            let outcome =
                self.isolated(|this| this.escape_closures(&callback.passed, &given, &via));
            effects
                .extend(&outcome.effects.behind(&callback.shield, self.lookup.raw_reasons()), None);
        }
    }

    /// Applies a summary to actual arguments.
    pub fn instantiate(&mut self, summary: &Outcome, args: &[Shape], via: &Via) -> Shape {
        self.spend(args);
        self.spend(std::slice::from_ref(&summary.value));
        self.fuel.spend(summary.effects.facts().len() as u64 / 2);
        let produced = self.supply(&summary.effects, args, Some(via));
        summary.value.substitute(&Supply { args, produced: &produced })
    }

    /// Adds the effects that these become with the arguments, and gives the code that running the
    /// callbacks produces. With no `via`, the effects are those of the function in hand.
    fn supply(
        &mut self,
        effects: &Effects,
        args: &[Shape],
        via: Option<&Via>,
    ) -> [Shape; Origins::SOURCE_COUNT] {
        let is_supplied = |value: &Shape| value.all_origins().meets(Origins::SUPPLIED);
        let mut produced = [Shape::NONE; Origins::SOURCE_COUNT];
        let needs_arguments = effects.facts().iter().any(|fact| match &fact.event {
            Event::Failure(_, _, value) => is_supplied(value),
            event => matches!(event, Event::Runs(_) | Event::Forwards(_)),
        });
        if !needs_arguments {
            self.relay(effects, via);
            return produced;
        }
        self.run_callbacks(effects, args, &mut produced, via);
        let supply = Supply { args, produced: &produced };
        for fact in effects.facts() {
            match &fact.event {
                Event::Runs(_) | Event::Forwards(_) => {}
                Event::Failure(class, tier, value) if is_supplied(value) => {
                    let event = Event::Failure(
                        *class,
                        *tier,
                        value.substitute(&supply).truncate(limits::FAILURE_DEPTH),
                    );
                    self.record(&event, via, Some(&fact.trace));
                }
                event => self.record(event, via, Some(&fact.trace)),
            }
        }
        produced
    }

    /// What the function's `sites` become if nobody supplies the modules that they await. None if
    /// that makes it unknown, which evaluating its text again may avoid.
    pub fn resume_unsupplied(
        &mut self,
        definition: &Definition,
        value: &Shape,
        sites: &Effects,
    ) -> Option<Effects> {
        let is_awaiting =
            |event: &Event| matches!(event, Event::Runs(callback) if callback.awaits_module());
        let follows = |event: &Event| match event {
            Event::Runs(callback) => {
                callback.source != callback.argument()
                    || callback.passed.all_origins().meets(Origins::RESULTS)
            }
            Event::Failure(_, _, value) => value.all_origins().meets(Origins::RESULTS),
            _ => false,
        };
        let open = sites.map(|fact| {
            Some(fact.event.clone()).filter(|event| is_awaiting(event) || follows(event))
        });
        self.effects =
            sites.map(|fact| Some(fact.event.clone()).filter(|event| !is_awaiting(event)));
        let args = crate::analysis::evaluate::unsupplied(definition.mfa().arity);
        self.supply(&open, &args, None);
        let outcome = Outcome { value: value.clone(), effects: std::mem::take(&mut self.effects) };
        let effects = self.correct(definition, outcome, &args).effects;
        (sites.has(&Event::Unknown) || !effects.has(&Event::Unknown)).then_some(effects)
    }

    /// Runs the callbacks until the code that they return, or fail with, stops growing.
    fn run_callbacks(
        &mut self,
        effects: &Effects,
        args: &[Shape],
        produced: &mut [Shape],
        via: Option<&Via>,
    ) {
        let callbacks: Vec<(&Callback, &Trace)> = effects.callbacks().collect();
        let mut last = vec![(Shape::NONE, Shape::NONE); callbacks.len()];
        for round in 0.. {
            let mut grew = false;
            for ((callback, trace), last) in callbacks.iter().zip(&mut last) {
                let supply = Supply { args, produced };
                let code = supplied_code(callback, &supply);
                if code.is_none() {
                    continue;
                }
                let inputs = (code, callback.passed.substitute(&supply));
                if inputs == *last {
                    continue;
                }
                let value = match via {
                    Some(via) => self.run_callback(callback, trace, &inputs, via),
                    None => {
                        let rest = trace.rest().unwrap_or(trace);
                        self.run_callback(callback, rest, &inputs, &Via::first_of(trace))
                    }
                };
                let (source, code) = match callback.usage {
                    Usage::Field(_) if value.is_none() => (callback.source, value),
                    Usage::Field(_) => (callback.source, value.anything_from()),
                    _ => (Origins::result_source(callback.source), value.contents()),
                };
                grew |= produced.get_mut(source).is_some_and(|all| all.widen(&code, round));
                *last = inputs;
            }
            if !grew {
                break;
            }
        }
    }

    fn run_callback(
        &mut self,
        callback: &Callback,
        trace: &Trace,
        (code, passed): &(Shape, Shape),
        via: &Via,
    ) -> Shape {
        let demand = callback.demand;
        let outcome = self.isolated(|this| match callback.usage {
            Usage::Call(Some(arity)) => {
                this.run_funs_as(demand, code, Args::Exactly(&vec![passed.clone(); arity]), via)
            }
            Usage::Call(None) => this.run_funs_as(demand, code, Args::Any(passed), via),
            Usage::Protocol(protocol) => this.run_protocol_code(protocol, code, passed, via),
            Usage::Module(_, arity) => this.resume_call(passed, arity, demand, trace, via),
            Usage::Field(name) => this.read_modules(code, name, via),
            Usage::Kept => this.require_seen(code, via),
        });
        let mut effects = match callback.shield.is_empty() {
            true => outcome.effects.clone(),
            false => outcome.effects.behind(&callback.shield, self.lookup.raw_reasons()),
        };
        // A fun that is not known has no steps of its own, so the path shows where it is called.
        if matches!(callback.usage, Usage::Call(_)) && effects.has(&Event::Unknown) {
            let place = trace.steps().last().map_or(via.site, |step| step.site);
            let called =
                trace.leading_to(&Trace::origin(place, Action::Unknown(Box::new(Reason::LostFun))));
            let is_lost = |fact: &Fact| {
                fact.trace.steps().all(|step| step.site.digest() == via.site.digest())
&& fact.trace.steps().any(|step| matches!(&step.action, Action::Unknown(why) if matches!(**why, Reason::LostFun)))
            };
            for fact in effects.facts().iter().filter(|fact| is_lost(fact)) {
                self.record(&fact.event, Some(via), Some(&called));
            }
            effects = effects.map(|fact| (!is_lost(fact)).then(|| fact.event.clone()));
        }
        self.relay(&effects, None);
        // A handler in the callee may get hold of what the callback fails with.
        let failures = outcome
            .effects
            .failures()
            .map(|(_, _, value)| value)
            .filter(|_| callback.shield.watched);
        failures.fold(outcome.value.clone(), |all, value| all.join(value))
    }
}

/// What a call supplies for a callback; none if that holds nothing to run.
fn supplied_code(callback: &Callback, supply: &Supply) -> Shape {
    let (found, is_exact) = supply.locate(callback.source, callback.address);
    let code = if is_exact || callback.awaits_module() { found } else { found.contents() };
    match callback.usage {
        Usage::Module(..) if callback.awaits_module() => code,
        Usage::Field(_) if !code.may_be(Kinds::OTHER_ATOM) => Shape::NONE,
        Usage::Field(_) if is_exact => code,
        _ if code.has_code() => code,
        _ => Shape::NONE,
    }
}
