//! Calls on values that may be modules, and are mostly something else: `value.field`, the module
//! of a `raise`, and the modules that a model offers a call to.
//!
//! Only a module that the code names is called. A caller may name one, so the summary says so.

use super::closed_world::is_reflection;
use super::closures::{Args, anything_from};
use super::module_values::{ModuleCall, undefined};
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::limits;
use crate::base::name::{Atom, Mfa, atom};
use crate::domain::Owner;
use crate::domain::effects::{Action, Demand, Site, Usage, unnamed};
use crate::domain::ir::{Among, Apply, Expr};
use crate::domain::shape::{Kinds, Origins, Shape};

impl Interpreter<'_> {
    /// `value.name`, as far as the value is a module.
    pub fn read_modules(&mut self, value: &Shape, name: Atom, via: &Via) -> Shape {
        if !value.may_be(Kinds::OTHER_ATOM) {
            return Shape::NONE;
        }
        let names = Shape::atom(name);
        let is_open = value.opaque_kinds().meets(Kinds::OTHER_ATOM);
        let is_module = |found: Atom| found.is_alias() || self.lookup.outline(found).is_readable();
        if !value.may_be(Kinds::MAP) && (is_open || value.single_atom().is_some_and(is_module)) {
            return self.reach_modules(
                &value.only(Kinds::OTHER_ATOM),
                &names,
                Args::Exactly(&[]),
                via.site,
            );
        }
        self.emit(&undefined(), via);
        if is_open && via.site.place.owner != Owner::Toolchain {
            // What the module returns counts as part of the argument, so the value stays as it is.
            let source = (value.origins(), value.address());
            self.run_supplied(source, Usage::Field(name), Demand::Incidental, &Shape::DATA, via);
        }
        let call = ModuleCall::written(value, &names, Args::Exactly(&[]), via.site);
        self.reach_held_modules(call).join(&self.read_configured(call, name))
    }

    /// Calls the function on those of the modules that are named, here or by a caller, and have it.
    pub fn offer(&mut self, call: ModuleCall, demand: Demand) -> Shape {
        let mut result = self.reach_held_modules(call);
        if call.modules.opaque_kinds().meets(Kinds::OTHER_ATOM) {
            // The named ones have been called, so the caller is left only those that it supplies.
            let (origins, address) = (call.modules.origins(), call.modules.address());
            let modules =
                &Shape::opaque(Kinds::OTHER_ATOM, origins & Origins::SUPPLIED).at(address);
            let packed = ModuleCall { modules, ..call }.packed();
            result.include(&self.run_supplied(
                (origins, address),
                call.usage(),
                demand,
                &packed,
                &call.via(),
            ));
        }
        result
    }

    /// Offers the call that a `{module, name, arguments}` stands for.
    pub fn offer_spread(
        &mut self,
        modules: &Shape,
        names: &Shape,
        list: &Shape,
        site: Site,
    ) -> Shape {
        let (modules, items) =
            (modules.only(Kinds::OTHER_ATOM), list.items().join(&Shape::EMPTY_LIST));
        self.offer_data(ModuleCall::modelled(&modules, names, Args::Any(&items), site))
    }

    /// Offers a call to a value that is mostly plain data. It is not if it came from unknown code,
    /// or stands before a function's name in a `{module, name, arguments}` that the code wrote out.
    pub fn offer_data(&mut self, call: ModuleCall) -> Shape {
        let is_written = call.args.arity().is_none()
            && call.names.only(Kinds::OTHER_ATOM).atoms().next().is_some();
        let origins = call.modules.origins();
        match origins.meets(Origins::UNTRACKED) || is_written && origins.meets(Origins::ELSEWHERE) {
            true => self.reach_unsupplied(call),
            false => self.offer(call, Demand::Offered),
        }
    }

    /// The exception of `raise module, fields`, if that is what makes it.
    pub fn raised(&mut self, made: &Apply) -> Option<Shape> {
        (made.name.as_const()?.single_atom()? == atom!("exception") && made.args.len() == 1)
            .then_some(())?;
        Some(match self.eval_all([&made.module].into_iter().chain(&made.args)).as_deref() {
            Some([modules, fields]) => self.construct(modules, fields, self.site(made.line)),
            _ => Shape::NONE,
        })
    }

    /// An exception that is about to be raised. One that cannot be named stands for every error,
    /// those of its own making too.
    pub fn construct(&mut self, modules: &Shape, fields: &Shape, site: Site) -> Shape {
        let (names, args) = (Shape::atom(atom!("exception")), std::slice::from_ref(fields));
        if !modules.opaque_kinds().meets(Kinds::OTHER_ATOM) {
            return self.reach_modules(modules, &names, Args::Exactly(args), site);
        }
        self.emit(&undefined(), &Via::new(site, Action::Raise));
        let call = ModuleCall::written(modules, &names, Args::Exactly(args), site);
        self.offer(call, Demand::Incidental);
        unnamed(&anything_from(args).join(&Shape::LOST))
    }

    /// The modules that implement a callback of a behaviour, but for those that its entry stands for.
    pub fn implementers(&self, callback: Mfa) -> Shape {
        let Mfa { module: behaviour, name, arity } = callback;
        if self.lookup.world.program.settings.open_world {
            return Shape::UNTRACKED.only(Kinds::OTHER_ATOM);
        }
        let found = self.lookup.candidates(Among::Implementers(behaviour), name, arity);
        found.iter().fold(Shape::NONE, |all, module| all.join(&Shape::atom(*module)))
    }

    /// The modules that are written in the arguments of any call of `callee`, at any arity, in the
    /// module where `via` is.
    pub fn written(&self, callee: Mfa, via: &Via) -> Shape {
        let module = self.lookup.module(via.site.place.function.module);
        let is_callee = |found: &Mfa| (found.module, found.name) == (callee.module, callee.name);
        let callers = module.code().into_iter().flat_map(|code| code.definitions());
        let mut modules = Shape::NONE;
        for caller in callers.filter(|caller| caller.function.calls.iter().any(is_callee)) {
            caller.function.body.walk(&mut |expr| {
                if matches!(expr, Expr::Call(call) if is_callee(&call.callee)) {
                    expr.walk(&mut |inner| {
                        inner.as_const().into_iter().for_each(|shape| {
                            modules.include(&shape.contents().only(Kinds::OTHER_ATOM))
                        })
                    });
                }
            });
        }
        modules
    }

    fn reach_held_modules(&mut self, call: ModuleCall) -> Shape {
        let mut result = Shape::NONE;
        if call.names.opaque_kinds().meets(Kinds::OTHER_ATOM) {
            // A struct's module that was folded into a value came with the data.
            let is_built = |module: &Atom| {
                let found = self.lookup.outline(*module);
                let is_data = call.modules.holds_only_as_struct(*module);
                found.is_readable() && found.owner() != Owner::Toolchain && !is_data
            };
            let modules: Vec<Atom> = call.modules.named_modules().filter(is_built).collect();
            return match call.modules.may_be_any_module() {
                true => self.reach_unknown(call),
                false if modules.is_empty() => result,
                false => self.reach_any_export(modules, call),
            };
        }
        let Args::Exactly(args) = call.args else {
            let exists = |module: &Atom| self.lookup.outline(*module).exists();
            let modules: Vec<Atom> = call.modules.named_modules().filter(exists).collect();
            for module in modules.into_iter().map(Shape::atom) {
                result.include(&self.reach_named_modules(ModuleCall { modules: &module, ..call }));
            }
            return result;
        };
        for name in call.names.atoms() {
            result.include(&self.reach_name_in_held(name, args, call));
        }
        result
    }

    fn reach_name_in_held(&mut self, name: Atom, args: &[Shape], call: ModuleCall) -> Shape {
        let has_it = |module: &Atom| {
            self.lookup.may_have(Mfa::new(*module, name, args.len()))
                && self.lookup.outline(*module).exists()
        };
        let mut modules: Vec<Atom> = call.modules.named_modules().filter(has_it).collect();
        // If the value may be any of many schemas, ask all the build's schemas, which are joined once.
        let is_crowd = is_reflection(name) && modules.len() > limits::current().reflected_modules;
        if is_crowd {
            let joined = self.lookup.candidates(Among::Exporters, name, args.len());
            modules.retain(|module| joined.binary_search(module).is_err());
        }
        let mut result = Shape::NONE;
        for module in modules {
            let callee = Mfa::new(module, name, args.len());
            result.include(&self.reach_in_module(callee, call.args, call.site));
        }
        if is_crowd || call.modules.may_be_any_module() {
            result.include(
                &self.reach_joined(Among::Exporters, name, args, call).unwrap_or_default(),
            );
        }
        result
    }
}
