//! The program as one question sees it.

use super::claims::Claims;
use super::index::Indexes;
use super::summaries::Summaries;
use super::{Declared, Definition, Loader, Module, Program};
use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa, atom, digest, mix};
use crate::base::workers;
use crate::domain::Owner;
use crate::domain::models::Entry;
use crate::lower::Context;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// By module, the user's summaries of single functions, or with no name, of all of them.
pub type Assumptions = FxHashMap<Atom, Vec<(Option<(Atom, usize)>, Arc<Declared>)>>;

pub struct World<'a> {
    pub program: &'a Program,
    pub(super) loader: &'a dyn Loader,
    assumptions: &'a Assumptions,
    pub(super) indexes: Indexes,
    pub(super) summaries: Summaries,
    pub(super) claims: Claims,
}

/// What a call reaches.
#[derive(Clone)]
pub enum Target {
    Entry(Arc<Entry>),
    Defined(Arc<Definition>),

    /// `module_info` and its kin, which the compiler writes.
    Implicit,
    Undefined,
    Unknown(ModuleError),
}

impl Target {
    pub fn definition(self) -> Option<Arc<Definition>> {
        match self {
            Target::Defined(definition) => Some(definition),
            _ => None,
        }
    }
}

impl<'a> World<'a> {
    /// Opens the program, after dropping the modules that have changed.
    pub fn open(
        program: &'a Program,
        loader: &'a dyn Loader,
        assumptions: &'a Assumptions,
    ) -> World<'a> {
        let world = World {
            program,
            loader,
            assumptions,
            indexes: Indexes::default(),
            summaries: Summaries::default(),
            claims: Claims::default(),
        };
        world.drop_changed_modules();
        world
    }

    pub fn module(&self, name: Atom) -> Arc<Module> {
        if let Some(module) = self.program.modules.read().get(&name) {
            return module.clone();
        }
        let loaded = self.loader.load(name);
        let (stamp, context) = (loaded.stamp, self.context(name, loaded.owner));
        self.add(Module::open(loaded, context, self.program.models.clone()), stamp)
    }

    pub(super) fn context(&self, module: Atom, owner: Owner) -> Context {
        Context { module, owner, raw_reasons: self.program.raw_reasons }
    }

    pub(super) fn add(&self, mut module: Module, content: u64) -> Arc<Module> {
        let name = module.context.module;
        module.assumed = self.assumed_stamp(name);
        module.stamp = content ^ module.assumed;
        self.program.modules.write().entry(name).or_insert(Arc::new(module)).clone()
    }

    /// Opens modules side by side, and lowers those for which `wants_code` says so.
    pub fn preload(&self, mut names: Vec<Atom>, wants_code: impl Fn(Atom) -> bool + Sync) {
        names.sort_unstable();
        names.dedup();
        let known = self.program.modules.read();
        names.retain(|name| {
            known.get(name).is_none_or(|module| !module.is_lowered() && wants_code(*name))
        });
        drop(known);
        self.loader.expect(&names);
        workers::map(names, |name| {
            let module = self.module(name);
            wants_code(name) && module.code().is_ok()
        });
    }

    /// Whether a call is settled without reading the callee's code.
    pub fn is_cut(&self, callee: Mfa) -> bool {
        self.assumption(callee).is_some()
            || self.program.models.is_unread(callee)
            || self.program.models.entry(callee).is_some_and(|entry| !entry.infer)
    }

    pub fn target(&self, callee: Mfa, local: bool) -> Target {
        let module = self.module(callee.module);
        if let Some(assumed) = self.assumed(callee) {
            return Target::Entry(assumed);
        }
        let exports = |name, arity| {
            module.header.as_ref().map(|header| header.exports.contains(&(name, arity)))
        };
        let entry = self.program.models.entry(callee).filter(|entry| !entry.infer);
        let is_reachable = match exports(callee.name, callee.arity) {
            Ok(exported) => exported || local,
            // Some installations keep no files for the preloaded modules.
            Err(_) if entry.is_some() && callee.module == atom!("erlang") => true,
            Err(error) => return Target::Unknown(error.clone()),
        };
        let is_implicit = super::module::is_implicit(callee.name, callee.arity);
        if !is_reachable && !is_implicit {
            return match exports(atom!("$handle_undefined_function"), 2) {
                Ok(true) => Target::Unknown(ModuleError::Unavailable(atom!("handles_undefined"))),
                _ => Target::Undefined,
            };
        }
        if let Some(entry) = entry {
            return Target::Entry(entry.clone());
        }
        if self.program.models.is_unread(callee) && !is_implicit {
            return Target::Unknown(ModuleError::Unavailable(atom!("compiler")));
        }
        match module.code().map(|code| code.definition(callee)) {
            Ok(Some(definition)) => match definition.replacement() {
                Some(entry) => Target::Entry(entry.clone()),
                None => Target::Defined(definition.clone()),
            },
            _ if is_implicit => Target::Implicit,
            Ok(None) => Target::Unknown(ModuleError::Unavailable(atom!("no_definition"))),
            Err(error) => Target::Unknown(error),
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.loader.is_cancelled()
    }

    /// The entry that the user's `assume:` makes for a function.
    pub fn assumed(&self, function: Mfa) -> Option<Arc<Entry>> {
        let events = self.assumption(function)?.events(&self.program.raw_reasons);
        Some(Arc::new(Entry::trusted(function, events)))
    }

    fn assumption(&self, callee: Mfa) -> Option<&Arc<Declared>> {
        let assumed = self.assumptions.get(&callee.module)?;
        let find = |key| assumed.iter().find(|(function, _)| *function == key);
        find(Some((callee.name, callee.arity))).or_else(|| find(None)).map(|(_, declared)| declared)
    }

    /// What is assumed about a module counts as part of its content.
    pub(super) fn assumed_stamp(&self, module: Atom) -> u64 {
        self.assumptions.get(&module).into_iter().flatten().fold(
            0,
            |stamp, (function, declared)| {
                let function =
                    function.map_or(0, |(name, arity)| Mfa::new(module, name, arity).digest());
                mix(mix(stamp, function), digest(&declared.to_value().encode()))
            },
        )
    }
}
