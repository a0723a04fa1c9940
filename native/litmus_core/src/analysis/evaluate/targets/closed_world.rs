//! Calls on a module that nobody supplies, such as one from the configuration.
//!
//! A `@callback_raises` comes first, and then what the configuration names. Otherwise the module is
//! taken to be one in the build that implements a behaviour with such a callback, or one of the
//! project's that exports the function. With no such behaviour, the call is unknown.

use super::closures::{Args, anything_from};
use super::module_values::ModuleCall;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::limits;
use crate::base::name::{Atom, Mfa, atom};
use crate::domain::Owner;
use crate::domain::effects::{Action, Bound, Class, Demand, Event, Reason, Site, Tier};
use crate::domain::ir::{Among, Role, Selectors};
use crate::domain::models::Entry;
use crate::domain::shape::{Key, Kinds, MapShape, Origins, Shape};

impl Interpreter<'_> {
    pub fn reach_unsupplied(&mut self, call: ModuleCall) -> Shape {
        let named = self.offer(call, Demand::Offered);
        self.reach_unnamed(call, &named).join(&named)
    }

    /// Calls the modules beyond those that the value names, which have returned `named`.
    fn reach_unnamed(&mut self, call: ModuleCall, named: &Shape) -> Shape {
        let (Some(name), Args::Exactly(args)) = (call.names.single_atom(), call.args) else {
            return self.reach_unknown(call);
        };
        // Every module has these, and the compiler writes them.
        if name == atom!("module_info") && args.len() < 2 {
            return self.reach_implicit(args.len(), &call.via());
        }
        let is_closed =
            !self.lookup.world.program.settings.open_world && self.owner.sees_the_build();
        if name == atom!("__struct__")
            && args.len() < 2
            && (is_closed || !self.owner.sees_the_build())
        {
            let by_hand =
                is_closed.then(|| self.reach_joined(Among::Exporters, name, args, call)).flatten();
            return self.new_struct(call, args).join(&by_hand.unwrap_or_default());
        }
        let mut value = self
            .owner
            .sees_the_build()
            .then(|| self.reach_bounded(name, args, call.site))
            .flatten();
        if value.is_none() && is_closed && (name, args.len()) != (atom!("exception"), 1) {
            value = match self.among_configured(call, name, args.len()) {
                Some(groups) => self.reach_configured(&groups, name, args, call),
                None => self.reach_implementations(name, args, call),
            };
            value.iter().for_each(|_| self.emit(&Event::ClosedWorld, &call.via()));
            value = value.map(|value| self.assuming_it_returns(value.join(named), name, call));
        }
        value.unwrap_or_else(|| self.reach_unknown(call))
    }

    /// Calls the modules that the configuration may choose, and gives none if there are none.
    pub fn reach_configured(
        &mut self,
        groups: &[Among],
        name: Atom,
        args: &[Shape],
        call: ModuleCall,
    ) -> Option<Shape> {
        let mut values = Vec::from_iter((groups != [Among::Project]).then_some(Shape::NONE));
        let described = self.lookup.models().callbacks(name, args.len()).into_iter();
        for entry in
            described.filter(|entry| groups.contains(&Among::Implementers(entry.mfa.module)))
        {
            // Such an entry says only that the implementations are too many to join.
            if entry.events.contains(&Event::Unknown) {
                return None;
            }
            values.push(self.run_entry(entry, args, &Via::new(call.site, Action::Call(entry.mfa))));
        }
        values
            .extend(groups.iter().filter_map(|among| self.reach_joined(*among, name, args, call)));
        (!values.is_empty()).then(|| Shape::union(&values))
    }

    /// Calls the implementations of every behaviour with this callback, and gives none if there are
    /// none. The project may also mean a module that declares no behaviour.
    fn reach_implementations(
        &mut self,
        name: Atom,
        args: &[Shape],
        call: ModuleCall,
    ) -> Option<Shape> {
        let described = self.reach_described(call);
        // A model may say that its behaviour has too many implementations to join.
        if described.as_ref().is_some_and(|value| value.origins().meets(Origins::UNTRACKED)) {
            return described;
        }
        let among = self.among(name, args.len(), call.site);
        let joined = self.reach_joined(among, name, args, call);
        let mut value =
            described.into_iter().chain(joined).reduce(|all, value| all.join(&value))?;
        let is_projects_choice =
            call.is_projects || call.modules.origins().meets(Origins::CONFIGURED);
        if is_projects_choice && among != Among::Exporters {
            value.include(&self.reach_joined(Among::Project, name, args, call).unwrap_or_default());
        }
        Some(value)
    }

    /// If every implementation raises, or the module came from unknown code, still assume that the
    /// call can return: another module may be meant, and the code after the call is then live.
    fn assuming_it_returns(&self, joined: Shape, name: Atom, call: ModuleCall) -> Shape {
        let is_untracked = call.modules.origins().meets(Origins::UNTRACKED) && !is_reflection(name);
        let never_returns = joined.is_none() && !self.provisional.summaries && !is_reflection(name);
        // An Erlang module that is written as a default cannot be told from other atoms.
        let is_erlang = !call.site.place.function.module.is_alias();
        if is_untracked || never_returns || is_erlang { joined.join(&Shape::LOST) } else { joined }
    }

    /// A library that calls a callback of its own means the implementations of its own behaviours.
    fn among(&self, name: Atom, arity: usize, site: Site) -> Among {
        let caller = site.place.function.module;
        let declares = || self.lookup.outline(caller).declares_callback(name, arity);
        match site.place.owner {
            _ if is_reflection(name) => Among::Exporters,
            Owner::Dependency if declares() => Among::Behaviour(caller),
            _ => Among::Behaviours,
        }
    }

    /// What the models say of every behaviour with this callback, if they say anything.
    pub fn reach_described(&mut self, call: ModuleCall) -> Option<Shape> {
        let (name, Args::Exactly(args)) = (call.names.single_atom()?, call.args) else {
            return None;
        };
        let entries = self.lookup.models().callbacks(name, args.len()).into_iter();
        let values = entries.map(|entry| match entry.events.contains(&Event::Unknown) {
            true => self.reach_unknown(call),
            false => self.run_entry(entry, args, &Via::new(call.site, Action::Call(entry.mfa))),
        });
        values.reduce(|all, value| all.join(&value))
    }

    /// Calls every candidate in the build, if there are any.
    pub fn reach_joined(
        &mut self,
        among: Among,
        name: Atom,
        args: &[Shape],
        call: ModuleCall,
    ) -> Option<Shape> {
        let count = self.lookup.candidates(among, name, args.len()).len();
        if count > limits::current().implementations {
            return Some(self.reach_unknown(call));
        }
        (count > 0).then(|| self.reach_selected(among, name, args, &call.via()))
    }

    /// Calls the function that stands for the candidates, once for each question that the arguments
    /// of a call such as `__schema__(:type, :name)` ask.
    pub fn reach_selected(&mut self, among: Among, name: Atom, args: &[Shape], via: &Via) -> Shape {
        let choices = |position: usize| match args.get(position).filter(|arg| {
            is_reflection(name)
                && arg.is(Kinds::ATOM)
                && !arg.opaque_kinds().meets(Kinds::OTHER_ATOM)
        }) {
            Some(arg) if position == 1 || arg.is_single() => arg.atoms().map(Some).collect(),
            _ => vec![None],
        };
        let mut result = Shape::NONE;
        for first in choices(0) {
            for second in choices(1) {
                let role = Role::Implementations(among, [first, second]);
                result.include(&self.reach_as_one(role, name, args, via));
            }
        }
        result
    }

    /// Calls the function that stands for all those of a role.
    pub fn reach_as_one(&mut self, role: Role, name: Atom, args: &[Shape], via: &Via) -> Shape {
        let Some(joined) = self.lookup.joined(role, name, args.len()) else {
            return self.give_up(via.site);
        };
        self.lookup.note_computed_call(self.root, joined.mfa());
        self.reach_without_looping(joined.mfa(), args, via, |this, args| {
            this.apply_definition(&joined, args, via)
        })
    }

    /// The text of the function that stands for all the candidates. It puts no call off, so that
    /// what they call in turn is joined once too.
    pub fn join_candidates(
        &mut self,
        among: Among,
        function: Mfa,
        first: Selectors,
        site: Site,
    ) -> Shape {
        let mut args = crate::analysis::evaluate::unsupplied(function.arity);
        for (arg, selector) in args.iter_mut().zip(first) {
            selector.into_iter().for_each(|atom| *arg = Shape::atom(atom));
        }
        let modules = self.lookup.candidates(among, function.name, function.arity);
        modules.iter().fold(Shape::NONE, |all, module| {
            self.fuel.refill();
            let callee = Mfa { module: *module, ..function };
            all.join(&self.reach_computed(callee, &args, &Via::new(site, Action::Call(callee))))
        })
    }

    /// A bound says nothing of tags, nor of whether the call ends.
    fn reach_bounded(&mut self, name: Atom, args: &[Shape], site: Site) -> Option<Shape> {
        let bounds = Some(self.lookup.callback_bounds(name, args.len()))
            .filter(|found| !found.is_empty())?;
        let unchecked = Bound::of(self.lookup.world.program.settings.unchecked.clone());
        let failures = bounds
            .iter()
            .chain([&unchecked])
            .flat_map(|bound| bound.events(self.lookup.raw_reasons()));
        let events = failures.chain([Event::Unknown, Event::Diverges]).collect();
        let entry = Entry::trusted(Mfa::new(atom!("nil"), name, args.len()), events);
        let reason = Reason::DynamicCall(Some(name), Some(args.len()));
        Some(self.run_entry(&entry, args, &Via::new(site, Action::Unknown(Box::new(reason)))))
    }

    /// What the functions that `defstruct` writes do, whichever struct it is.
    fn new_struct(&mut self, call: ModuleCall, fields: &[Shape]) -> Shape {
        let failures = [
            (Tier::Error, atom!("Elixir.ArgumentError")),
            (Tier::Error, atom!("Elixir.KeyError")),
            (Tier::Defect, atom!("Elixir.FunctionClauseError")),
        ];
        for (tier, name) in failures.into_iter().filter(|_| !fields.is_empty()) {
            let values = self.lookup.raw_reasons().values(name);
            self.emit(&Event::Failure(Class::Error, tier, values), &call.via());
        }
        let mut map = MapShape::open(&anything_from(fields).join(&Shape::LOST));
        map.put(&Key::struct_name().shape(), &call.modules.only(Kinds::OTHER_ATOM));
        map.shape()
    }
}

/// Whether it is named as the functions are by which libraries' macros describe a module.
pub fn is_reflection(name: Atom) -> bool {
    name.as_str().starts_with("__") && !matches!(name.as_str(), "__info__")
}
