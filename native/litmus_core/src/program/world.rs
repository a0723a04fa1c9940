//! The program as one question sees it.

use super::{Declared, Definition, Loader, Module, Program, Subject};
use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa, atom, digest, mix};
use crate::base::term::Value;
use crate::base::workers;
use crate::domain::effects::Bound;
use crate::domain::models::Entry;
use crate::lower::Context;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::{Arc, OnceLock};

/// By module, the user's summaries of single functions, or with no name, of all of them.
pub type Assumptions = FxHashMap<Atom, Vec<(Option<(Atom, usize)>, Arc<Declared>)>>;

type Callbacks = Vec<((Atom, usize), Bound)>;

pub struct World<'a> {
    pub program: &'a Program,
    loader: &'a dyn Loader,
    assumptions: &'a Assumptions,
    implementations: Mutex<FxHashMap<Atom, Arc<[Atom]>>>,
    callbacks: OnceLock<Callbacks>,
}

/// What a call reaches.
#[derive(Clone)]
pub enum Target {
    Entry(Arc<Entry>),
    Defined(Arc<Definition>),
    Assumed(Arc<Declared>),
    /// `module_info` and its kin, which the compiler writes.
    Implicit,
    Undefined,
    Unknown(ModuleError),
}

impl<'a> World<'a> {
    /// Opens the program, after dropping whatever no longer matches the code.
    pub fn open(
        program: &'a Program,
        loader: &'a dyn Loader,
        assumptions: &'a Assumptions,
    ) -> World<'a> {
        let world = World {
            program,
            loader,
            assumptions,
            implementations: Mutex::default(),
            callbacks: OnceLock::new(),
        };
        let stamps = program.cache.lock().stamps();
        let modules = stamps.iter().filter_map(|(subject, stamp)| match subject {
            Subject::Module(name) => Some((*name, *stamp)),
            _ => None,
        });
        let modules: Vec<(Atom, u64)> = modules.collect();
        loader.expect(&modules.iter().map(|(name, _)| *name).collect::<Vec<_>>());
        let changed = workers::map(modules, |(name, stamp)| {
            (world.stamp(name, loader.stamp(name)) != stamp).then_some(Subject::Module(name))
        });
        program.outdate(&changed.into_iter().flatten().collect::<Vec<_>>());
        // The indexes are made from modules, which are current by now.
        let changed = stamps.into_iter().filter(|(subject, stamp)| match subject {
            Subject::Module(_) => false,
            _ => world.index_stamp(*subject) != *stamp,
        });
        program.outdate(&changed.map(|(subject, _)| subject).collect::<Vec<_>>());
        world
    }

    pub fn module(&self, name: Atom) -> Arc<Module> {
        if let Some(module) = self.program.modules.read().get(&name) {
            return module.clone();
        }
        let loaded = self.loader.load(name);
        self.program.cache.lock().note(Subject::Module(name), self.stamp(name, loaded.stamp));
        let context = Context {
            module: name,
            toolchain: loaded.toolchain,
            raw_reasons: self.program.raw_reasons,
        };
        let module = Arc::new(Module::open(loaded, context, self.program.models.clone()));
        self.program.modules.write().entry(name).or_insert(module).clone()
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
            || self.program.models.entry(callee).is_some_and(|entry| !entry.infer)
    }

    pub fn target(&self, callee: Mfa, local: bool) -> Target {
        let module = self.module(callee.module);
        if let Some(assumed) = self.assumption(callee) {
            return Target::Assumed(assumed.clone());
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
        let is_implicit = matches!(
            (callee.name.as_str(), callee.arity),
            ("module_info", 0 | 1) | ("__info__" | "behaviour_info", 1)
        );
        if !is_reachable && !is_implicit {
            return match exports(atom!("$handle_undefined_function"), 2) {
                Ok(true) => Target::Unknown(ModuleError::Unavailable(atom!("handles_undefined"))),
                _ => Target::Undefined,
            };
        }
        if let Some(entry) = entry {
            return Target::Entry(entry.clone());
        }
        match module.code().map(|code| code.definition(callee)) {
            Ok(Some(definition)) => Target::Defined(definition.clone()),
            _ if is_implicit => Target::Implicit,
            Ok(None) => Target::Unknown(ModuleError::Unavailable(atom!("no_definition"))),
            Err(error) => Target::Unknown(error),
        }
    }

    /// The types and structs that a protocol is implemented for, in order.
    pub fn implementations(&self, protocol: Atom) -> Arc<[Atom]> {
        if let Some(found) = self.implementations.lock().get(&protocol) {
            return found.clone();
        }
        let prefix = format!("{protocol}.");
        let mut names = self.loader.modules_under(&prefix);
        self.preload(names.clone(), |_| false);
        // One that cannot be read may be an implementation, and calling it is then unknown.
        names.retain(|name| match &self.module(*name).header {
            Ok(header) => {
                let behaviours = &header.attributes.behaviours;
                header.exports.contains(&(atom!("__impl__"), 1))
                    && (behaviours.is_empty() || behaviours.contains(&protocol))
            }
            Err(error) => *error != ModuleError::NotFound,
        });
        names.sort_unstable();
        names.dedup();
        let targets = names.iter().filter_map(|name| name.as_str().strip_prefix(&prefix));
        let targets: Arc<[Atom]> =
            targets.map(|target| Atom::new(&format!("Elixir.{target}"))).collect();
        self.implementations.lock().insert(protocol, targets.clone());
        targets
    }

    /// The bounds on behaviours' callbacks.
    pub fn callbacks(&self) -> &Callbacks {
        self.callbacks.get_or_init(|| {
            let mut names = self.loader.behaviours();
            names.sort_unstable();
            names.dedup();
            self.preload(names.clone(), |_| false);
            let bounds = |name| {
                self.module(name)
                    .header
                    .as_ref()
                    .map(|found| found.attributes.callbacks.clone())
                    .ok()
            };
            names.into_iter().filter_map(bounds).flatten().collect()
        })
    }

    /// Records that the results for `module` rest on these subjects.
    pub fn depend(&self, module: Atom, consulted: &[Subject]) {
        for subject in consulted.iter().filter(|subject| !matches!(subject, Subject::Module(_))) {
            let stamp = self.index_stamp(*subject);
            self.program.cache.lock().note(*subject, stamp);
        }
        self.program.cache.lock().depend(module, consulted.iter().copied());
    }

    fn index_stamp(&self, subject: Subject) -> u64 {
        let content = match subject {
            Subject::Implementations(protocol) => {
                Value::list(self.implementations(protocol).iter().copied())
            }
            _ => Value::list(self.callbacks().iter().map(|((name, arity), bound)| {
                Value::tuple([(*name).into(), (*arity).into(), bound.to_value()])
            })),
        };
        digest(&content.encode())
    }

    fn assumption(&self, callee: Mfa) -> Option<&Arc<Declared>> {
        let assumed = self.assumptions.get(&callee.module)?;
        let find = |key| assumed.iter().find(|(function, _)| *function == key);
        find(Some((callee.name, callee.arity))).or_else(|| find(None)).map(|(_, declared)| declared)
    }

    /// What is assumed about a module counts as part of its content.
    fn stamp(&self, module: Atom, content: u64) -> u64 {
        self.assumptions.get(&module).into_iter().flatten().fold(
            content,
            |stamp, (function, declared)| {
                let function =
                    function.map_or(0, |(name, arity)| Mfa::new(module, name, arity).digest());
                mix(mix(stamp, function), digest(&declared.to_value().encode()))
            },
        )
    }
}
