//! What a project's model is held to: the modules of the build, read as the analysis reads them.

use crate::code_path::CodePath;
use litmus_core::base::beam::{self, Beam};
use litmus_core::base::error::ModuleError;
use litmus_core::base::name::{Atom, Mfa};
use litmus_core::domain::models::{Build, Listing};
use litmus_core::domain::{FunctionKind, Key, Owner};
use litmus_core::program::{Loader, Module, Source, World};
use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

/// The stamp of each module that was read.
pub type Consulted = HashMap<Atom, u64>;

pub struct Inventory<'a> {
    pub world: World<'a>,
    pub loader: &'a dyn Loader,
    pub code_path: &'a CodePath<'a>,
    pub consulted: RefCell<Consulted>,
}

impl Inventory<'_> {
    fn module(&self, name: Atom) -> Arc<Module> {
        self.consult(name);
        self.world.module(name)
    }

    fn consult(&self, name: Atom) {
        self.consulted.borrow_mut().entry(name).or_insert_with(|| self.loader.stamp(name));
    }

    fn atoms_of(&self, module: Atom) -> Option<Vec<String>> {
        self.consult(module);
        let Source::Beam(bytes) = self.loader.load(module).source.ok()? else { return None };
        let bytes = beam::gunzip(&bytes).unwrap_or(Ok(bytes)).ok()?;
        Some(Beam::parse(&bytes).ok()?.named_atoms())
    }
}

impl Build for Inventory<'_> {
    fn owner(&self, module: Atom) -> Option<Owner> {
        let module = self.module(module);
        (!matches!(module.header, Err(ModuleError::NotFound))).then_some(module.context.owner)
    }

    fn owner_on_path(&self, name: &str) -> Option<Owner> {
        self.code_path.has(name).then(|| self.code_path.owner(Atom::new(name), None))
    }

    fn listed(&self, module: Atom, listing: Listing) -> Option<Vec<(Atom, usize)>> {
        let module = self.module(module);
        let defined = |wants_macros: bool| {
            let all = module.code().ok()?.definitions().map(|definition| &definition.function);
            let is_macro = |kind| matches!(kind, FunctionKind::Macro | FunctionKind::PrivateMacro);
            let wanted = all.filter(|function| is_macro(function.kind) == wants_macros);
            Some(wanted.map(|function| (function.mfa.name, function.mfa.arity)).collect())
        };
        match listing {
            Listing::Exports => module.exported(),
            // Without its code, no entry for a private function can apply.
            Listing::Functions => defined(false).or_else(|| module.exported()),
            Listing::Macros => defined(true),
            Listing::Callbacks => Some(module.code().ok()?.types.callbacks.clone()),
        }
    }

    fn fields(&self, module: Atom) -> Option<Vec<Atom>> {
        let module = self.module(module);
        let keys = module.code().ok()?.fields.as_ref()?.keys.iter();
        Some(
            keys.filter_map(|key| if let Key::Atom(name) = key { Some(*name) } else { None })
                .collect(),
        )
    }

    fn atoms(&self, modules: &[Atom]) -> Vec<String> {
        self.loader.expect(modules);
        modules.iter().filter_map(|module| self.atoms_of(*module)).flatten().collect()
    }

    fn generated(&self, name: Atom) -> Vec<Mfa> {
        let project: Vec<Atom> = self.code_path.project().map(Atom::new).collect();
        self.loader.expect(&project);
        let mut found = Vec::new();
        for owner in project {
            let module = self.module(owner);
            let exports = module.header.iter().flat_map(|header| &header.exports);
            found.extend(exports.filter(|(found, _)| *found == name).filter_map(|(_, arity)| {
                let definition = module.code().ok()?.definition(Mfa::new(owner, name, *arity))?;
                Some(Mfa::new(definition.function.written_by?, name, *arity))
            }));
        }
        found
    }
}
