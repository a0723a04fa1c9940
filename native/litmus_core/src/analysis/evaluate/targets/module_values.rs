//! Calls whose module or name is a value.
//!
//! A module that the code names is called. One that lies at a known place in an argument is left
//! to the caller, as a fun is. Any other is a matter for the closed world.

use super::closed_world::is_reflection;
use super::closures::Args;
use crate::analysis::evaluate::expressions::primitives::spread;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::limits;
use crate::base::name::{Atom, Mfa, mix};
use crate::domain::Owner;
use crate::domain::effects::{Action, Demand, Event, Reason, Site, Trace, Usage, reason};
use crate::domain::ir::Among;
use crate::domain::shape::{Kinds, Origins, Shape};

/// A call of any of the names on any of the modules.
#[derive(Clone, Copy)]
pub struct ModuleCall<'s> {
    pub modules: &'s Shape,
    pub names: &'s Shape,
    pub args: Args<'s>,
    pub site: Site,
    /// Whether the project's own text makes the call, and not a library or its model.
    pub is_projects: bool,
}

impl<'s> ModuleCall<'s> {
    /// A call in the text at `site`.
    pub fn written(
        modules: &'s Shape,
        names: &'s Shape,
        args: Args<'s>,
        site: Site,
    ) -> ModuleCall<'s> {
        ModuleCall { modules, names, args, site, is_projects: site.place.owner == Owner::Project }
    }

    /// A call that the entry of the function which is called at `site` makes.
    pub fn modelled(
        modules: &'s Shape,
        names: &'s Shape,
        args: Args<'s>,
        site: Site,
    ) -> ModuleCall<'s> {
        ModuleCall { modules, names, args, site, is_projects: false }
    }

    pub fn usage(self) -> Usage {
        Usage::Module(self.names.single_atom(), self.args.arity())
    }

    pub fn via(self) -> Via {
        Via::new(self.site, Action::CallModule(self.names.single_atom(), self.args.arity()))
    }

    /// The whole call as one shape, for a summary to keep.
    pub fn packed(self) -> Shape {
        let args = match self.args {
            Args::Exactly(args) => {
                Shape::tuple(args.iter().map(|arg| arg.truncate(limits::PASSED_DEPTH)))
            }
            Args::Any(item) => Shape::list_of(item.truncate(limits::PASSED_DEPTH)),
        };
        Shape::tuple([
            self.modules.only(Kinds::ATOM),
            self.names.only(Kinds::ATOM),
            args,
            Shape::truth(self.is_projects, !self.is_projects),
        ])
    }
}

impl Interpreter<'_> {
    pub fn reach_modules(
        &mut self,
        modules: &Shape,
        names: &Shape,
        args: Args,
        site: Site,
    ) -> Shape {
        self.reach_checked(ModuleCall::written(modules, names, args, site))
    }

    /// Makes the call, with the defects of a module or a name that is no atom.
    pub fn reach_checked(&mut self, call: ModuleCall) -> Shape {
        let ModuleCall { modules, names, args, site, .. } = call;
        // With no arguments this may also be an old way to read a field.
        let takes_none = args.arity() == Some(0);
        let is_field =
            takes_none && modules.may_be(Kinds::MAP) && !modules.may_be(Kinds::OTHER_ATOM);
        let result = if is_field { modules.anything_from() } else { Shape::NONE };
        if !modules.is(Kinds::ATOM) || !names.is(Kinds::ATOM) {
            let reasons = reason!("badarg").join(&reason!("badkey", 3));
            let reasons = if takes_none { reasons } else { reasons.only(Kinds::ATOM) };
            self.emit(&Event::defect(reasons), &Via::new(site, Action::CallFun));
        }
        result.join(&self.reach_atoms(call))
    }

    /// Makes a call that a callee's summary put off, now that its arguments are there.
    pub fn resume_call(
        &mut self,
        packed: &Shape,
        arity: Option<usize>,
        demand: Demand,
        trace: &Trace,
        via: &Via,
    ) -> Shape {
        let [modules, names, list, is_projects] = [0, 1, 2, 3].map(|index| packed.element(index));
        // Calls with different first arguments were kept apart, and choose different clauses.
        if arity.is_some() && list.alternatives().nth(1).is_some() {
            return list.alternatives().fold(Shape::NONE, |all, list| {
                let packed =
                    Shape::tuple([modules.clone(), names.clone(), list, is_projects.clone()]);
                all.join(&self.resume_call(&packed, arity, demand, trace, via))
            });
        }
        let spelt: Option<Vec<Shape>> = match arity {
            Some(arity) => Some((0..arity).map(|index| list.element(index)).collect()),
            None => spread(&list),
        };
        if list.is_none() {
            return Shape::NONE;
        }
        let items = list.items();
        let args = spelt.as_deref().map_or(Args::Any(&items), Args::Exactly);
        // The path goes through the callee, to where the call is written.
        let site = trace.steps().last().map_or(via.site, |step| step.site);
        let call = ModuleCall {
            modules: &modules,
            names: &names,
            args,
            site,
            is_projects: is_projects.may_be(Kinds::TRUE),
        };
        self.resumed += 1;
        let outcome = self.isolated(|this| match demand {
            Demand::Required => this.reach_atoms(call),
            Demand::Offered => this.offer_data(call),
            Demand::Incidental => this.offer(call, demand),
        });
        self.resumed -= 1;
        for fact in outcome.effects.facts() {
            self.record(&fact.event, Some(via), Some(&trace.leading_to(&fact.trace)));
        }
        outcome.value
    }

    fn reach_atoms(&mut self, call: ModuleCall) -> Shape {
        let ModuleCall { modules, names, .. } = call;
        if !modules.may_be(Kinds::ATOM) || !names.may_be(Kinds::ATOM) {
            return Shape::NONE;
        }
        if modules.opaque_kinds().meets(Kinds::ATOM) {
            self.emit(&undefined(), &call.via());
        }
        let is_open = |shape: &Shape| shape.opaque_kinds().meets(Kinds::OTHER_ATOM);
        if !is_open(modules) && !is_open(names) {
            return self.reach_named_modules(call);
        }
        // Elixir's own code means its own calendar, whichever value it came from.
        if let Some(value) = (self.frame.place.owner == Owner::Toolchain)
            .then(|| self.reach_described(call))
            .flatten()
        {
            return value;
        }
        let open = [modules, names].into_iter().filter(|shape| is_open(shape));
        match open.min_by_key(|shape| !shape.address().is_none()) {
            Some(supplied) if !supplied.address().is_none() => {
                let source = (supplied.origins() & Origins::SUPPLIED, supplied.address());
                self.run_supplied(
                    source,
                    call.usage(),
                    Demand::Required,
                    &call.packed(),
                    &call.via(),
                )
            }
            _ if is_open(names) && is_open(modules) => self.reach_unknown(call),
            _ if is_open(names) => self.reach_any_export(modules.atoms().collect(), call),
            _ => self.reach_unsupplied(call),
        }
    }

    pub fn reach_named_modules(&mut self, call: ModuleCall) -> Shape {
        let modules = call.modules.only(Kinds::OTHER_ATOM);
        let pairs: Vec<(Atom, Atom)> = modules
            .atoms()
            .flat_map(|module| call.names.atoms().map(move |name| (module, name)))
            .collect();
        if pairs.len() > limits::current().targets {
            return self.reach_unknown(call);
        }
        // A missing function is an error only if the project names exactly that one. Of several modules
        // and names not every pair is meant, and a library may have asked first whether it exists.
        let is_meant = pairs.len() == 1
            && call.args.arity().is_some()
            && self.resumed == 0
            && self.frame.place.owner == Owner::Project;
        let mut result = Shape::NONE;
        for (module, name) in pairs {
            let has = |arity| self.lookup.may_have(Mfa::new(module, name, arity));
            let arities: Vec<usize> = match call.args.arity() {
                Some(arity) => Vec::from_iter((is_meant || has(arity)).then_some(arity)),
                None => match self.lookup.exports(module) {
                    Some(exports) => {
                        let named = exports.into_iter().filter(|(found, _)| *found == name);
                        named.map(|(_, arity)| arity).collect()
                    }
                    None if has(0) => return self.reach_unknown(call),
                    None => Vec::new(),
                },
            };
            if arities.is_empty() || call.args.arity().is_none() {
                self.emit(&undefined(), &call.via());
            }

            for arity in arities {
                result.include(&self.reach_in_module(
                    Mfa::new(module, name, arity),
                    call.args,
                    call.site,
                ));
            }
        }
        result
    }

    pub fn reach_in_module(&mut self, callee: Mfa, args: Args, site: Site) -> Shape {
        let args = args.take(callee.arity);
        if args.iter().any(Shape::is_none) {
            return Shape::NONE;
        }
        let via = Via::new(site, Action::Call(callee));
        // What a module says about itself is worked out once, and so does not depend on fuel.
        let selects =
            matches!(&*args, [first, ..] if first.single_atom().is_some()) && args.len() <= 2;
        let is_replayed = self.mode.observer().is_some_and(|observer| observer.has_stand_ins());
        if selects
            && !is_replayed
            && is_reflection(callee.name)
            && args.iter().all(|arg| arg.is(Kinds::ATOM))
        {
            return self.reach_selected(Among::Only(callee.module), callee.name, &args, &via);
        }
        self.reach_without_looping(callee, &args, &via, |this, args| {
            this.reach_computed(callee, args, &via)
        })
    }

    /// A call that a summary put off can lead to itself, with no cycle among the summaries.
    pub fn reach_without_looping(
        &mut self,
        callee: Mfa,
        args: &[Shape],
        via: &Via,
        call: impl Fn(&mut Self, &[Shape]) -> Shape,
    ) -> Shape {
        if self.resumed == 0 {
            return call(self, args);
        }
        let outcome =
            self.run_once(mix(callee.digest(), via.site.digest()), args, args.len(), via, call);
        self.relay(&outcome.effects, None);
        outcome.value
    }

    pub fn reach_unknown(&mut self, call: ModuleCall) -> Shape {
        self.unknown_at(
            call.site,
            None,
            Reason::DynamicCall(call.names.single_atom(), call.args.arity()),
        )
    }
}

pub fn undefined() -> Event {
    Event::defect(reason!("undef"))
}
