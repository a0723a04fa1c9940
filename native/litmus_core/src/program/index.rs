//! What is found by looking through many modules: the implementations of a protocol or of a
//! callback, and the bounds on callbacks.

use super::{Definition, Module, Subject, World};
use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa, atom, digest};
use crate::base::term::Value;
use crate::domain::Owner;
use crate::domain::effects::Bound;
use crate::domain::ir::{Among, Function, Role};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::{Arc, OnceLock};

type Callbacks = Vec<((Atom, usize), Bound)>;
/// The modules to look among, and a function's name and arity.
type Search = (Among, Atom, usize);

/// Each is made once for a question, when it is first wanted.
#[derive(Default)]
pub struct Indexes {
    protocols: Mutex<FxHashMap<Atom, Arc<[Atom]>>>,
    callbacks: OnceLock<Callbacks>,
    /// By name and arity, the modules of the build that export it, in order.
    exporters: OnceLock<FxHashMap<(Atom, usize), Vec<Atom>>>,
    candidates: Mutex<FxHashMap<Search, Arc<[Atom]>>>,
}

impl World<'_> {
    /// The types and structs that a protocol is implemented for, in order.
    pub fn implementations(&self, protocol: Atom) -> Arc<[Atom]> {
        if let Some(found) = self.indexes.protocols.lock().get(&protocol) {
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
        self.indexes.protocols.lock().insert(protocol, targets.clone());
        targets
    }

    /// The bounds on behaviours' callbacks.
    pub fn callbacks(&self) -> &Callbacks {
        self.indexes.callbacks.get_or_init(|| {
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

    /// The modules of the build that a call on an unknown module may reach, in order.
    pub fn candidates(&self, among: Among, name: Atom, arity: usize) -> Arc<[Atom]> {
        if let Among::Only(module) = among {
            return Arc::new([module]);
        }
        if let Some(found) = self.indexes.candidates.lock().get(&(among, name, arity)) {
            return found.clone();
        }
        let exporters = self.exporters().get(&(name, arity)).into_iter().flatten().copied();
        let is_candidate = |module: &Atom| {
            let module = self.module(*module);
            let mut behaviours = self.behaviours_with(&module, name, arity);
            match among {
                Among::Behaviours => behaviours.next().is_some(),
                Among::Behaviour(own) => {
                    behaviours.any(|found| found.namespace() == own.namespace())
                }
                Among::Implementers(behaviour) => behaviours.any(|found| found == behaviour),
                Among::Project => {
                    module.context.owner == Owner::Project
                        || self.program.settings.configuration.names(module.context.module)
                }
                Among::Only(only) => module.context.module == only,
                Among::Exporters => !self.is_defstruct(&module, name, arity),
            }
        };
        let found: Arc<[Atom]> = exporters.filter(is_candidate).collect();
        self.indexes.candidates.lock().insert((among, name, arity), found.clone());
        found
    }

    /// The function that stands for all those of a role, so that they are joined once.
    pub fn joined(&self, role: Role, name: Atom, arity: usize) -> Option<Arc<Definition>> {
        let which = digest(format!("{role:?} {name}/{arity}").as_bytes());
        let mfa = Mfa::new(Atom::new(&format!("$any {which:x}")), name, arity);
        let known = self.program.modules.read().get(&mfa.module).cloned();
        let module = known.unwrap_or_else(|| {
            let context = self.context(mfa.module, Owner::Toolchain);
            let module =
                Module::of(Function::joining(mfa, role), context, self.program.models.clone());
            self.add(module, self.loader.stamp(mfa.module))
        });
        module.code().ok()?.definition(mfa).cloned()
    }

    pub(super) fn index_stamp(&self, subject: Subject) -> u64 {
        let content = match subject {
            Subject::Implementations(protocol) => {
                Value::list(self.implementations(protocol).iter().copied())
            }
            Subject::Candidates(among, name, arity) => {
                Value::list(self.candidates(among, name, arity).iter().copied())
            }
            _ => Value::list(self.callbacks().iter().map(|((name, arity), bound)| {
                Value::tuple([(*name).into(), (*arity).into(), bound.to_value()])
            })),
        };
        digest(&content.encode())
    }

    fn exporters(&self) -> &FxHashMap<(Atom, usize), Vec<Atom>> {
        self.indexes.exporters.get_or_init(|| {
            let mut names = self.loader.build();
            names.sort_unstable();
            names.dedup();
            self.preload(names.clone(), |_| false);
            let mut exporters: FxHashMap<_, Vec<Atom>> = FxHashMap::default();
            for name in names {
                let module = self.module(name);
                let header =
                    module.header.iter().filter(|_| module.context.owner != Owner::Toolchain);
                for function in header.flat_map(|header| &header.exports) {
                    exporters.entry(*function).or_default().push(name);
                }
            }
            exporters
        })
    }

    /// Those of the module's behaviours that have this callback. A model's entry for the callback
    /// stands for its library's implementations, and for no others.
    fn behaviours_with(
        &self,
        module: &Module,
        name: Atom,
        arity: usize,
    ) -> impl Iterator<Item = Atom> {
        let behaviours = module.header.iter().flat_map(|header| &header.attributes.behaviours);
        behaviours.copied().filter(move |behaviour| {
            let described = self.program.models.callbacks(name, arity);
            if described.iter().any(|entry| entry.mfa.module == *behaviour) {
                return module.context.owner == Owner::Project
                    || !self.program.models.stands_for(*behaviour, module.context.module);
            }
            // A behaviour whose callbacks cannot be read may declare any.
            self.module(*behaviour).code().map_or(true, |code| {
                code.types.callbacks.is_empty() || code.types.callbacks.contains(&(name, arity))
            })
        })
    }

    /// Whether the function is one that `defstruct` wrote. All of those are alike.
    fn is_defstruct(&self, module: &Module, name: Atom, arity: usize) -> bool {
        let mfa = Mfa::new(module.context.module, name, arity);
        let is_generated = || {
            module.code().is_ok_and(|code| {
                code.definition(mfa).is_some_and(|found| found.function.generated)
            })
        };
        name == atom!("__struct__")
            && module.exports(name, 0)
            && module.exports(name, 1)
            && (module.context.owner == Owner::Dependency || is_generated())
    }
}
