//! Calls by a computed name on a module that is known, as of a controller's action or a template.
//! The module's functions of that arity are joined once, for all such calls.

use super::closures::Args;
use super::module_values::{ModuleCall, undefined};
use crate::analysis::evaluate::Interpreter;
use crate::base::limits;
use crate::base::name::{Atom, Mfa, atom};
use crate::domain::Owner;
use crate::domain::effects::Site;
use crate::domain::ir::{Function, Role};
use crate::domain::shape::Shape;
use crate::program::Module;
use std::collections::BTreeSet;

impl Interpreter<'_> {
    pub fn reach_any_export(&mut self, modules: Vec<Atom>, call: ModuleCall) -> Shape {
        let (caller, mut result) = (call.site.place.function, Shape::NONE);
        for name in modules {
            let module = self.lookup.outline(name);
            // Elixir and OTP have too much to join.
            if !module.is_readable() || module.owner() == Owner::Toolchain {
                return self.reach_unknown(call);
            }
            let is_dispatcher = name == caller.module
                && self
                    .lookup
                    .definition(caller)
                    .is_some_and(|found| found.function.written_by.is_some());
            let role = Role::Functions(name, is_dispatcher.then_some(caller));
            for arity in
                call.args.arity().map_or_else(|| self.arities(name), |arity| [arity].into())
            {
                result.include(&self.reach_as_one(
                    role,
                    atom!("*"),
                    &call.args.take(arity),
                    &call.via(),
                ));
            }
        }
        self.emit(&undefined(), &call.via());
        result
    }

    fn arities(&self, module: Atom) -> BTreeSet<usize> {
        self.lookup.exports(module).into_iter().flatten().map(|(_, arity)| arity).collect()
    }

    /// The text of the function that stands for them all.
    pub fn join_exports(
        &mut self,
        name: Atom,
        dispatcher: Option<Mfa>,
        args: &[Shape],
        site: Site,
    ) -> Shape {
        let left_out =
            dispatcher.map_or(Vec::new(), |found| dispatchers(&self.lookup.module(name), found));
        let callees: Vec<Mfa> = (self.lookup.exports(name).into_iter().flatten())
            .filter(|(found, arity)| *arity == args.len() && !found.as_str().starts_with("MACRO-"))
            .map(|(found, arity)| Mfa::new(name, found, arity))
            .filter(|callee| !left_out.contains(callee))
            .collect();
        if callees.len() > limits::current().implementations {
            return self.give_up(site);
        }

        callees.into_iter().fold(Shape::NONE, |all, callee| {
            self.fuel.refill();
            all.join(&self.reach_in_module(callee, Args::Exactly(args), site))
        })
    }
}

/// The functions that a macro wrote to reach the computed call in `caller`, such as a controller's
/// `call/2` and `action/2`. They are not asked to dispatch to themselves.
fn dispatchers(module: &Module, caller: Mfa) -> Vec<Mfa> {
    let definitions = module.code().into_iter().flat_map(|code| code.definitions());
    let (mut found, mut rest): (Vec<&Function>, Vec<&Function>) = definitions
        .map(|definition| &definition.function)
        .filter(|function| function.written_by.is_some())
        .partition(|function| function.mfa == caller);
    while let Some(index) =
        rest.iter().position(|caller| found.iter().any(|callee| caller.calls.contains(&callee.mfa)))
    {
        found.push(rest.swap_remove(index));
    }
    found.iter().map(|function| function.mfa).collect()
}
