//! What is said of functions in place of reading them: the whitelist in `priv/stdlib`, and the
//! models of libraries.

mod audit;
mod bare_names;
mod captures;
mod catalogue;
mod entry;
mod file;
mod form;
mod parse;
mod version;

pub use audit::{Build, Listing, Review, Slip};
pub(crate) use captures::captures;
pub use catalogue::{Installed, ModelFile, Source, Status, load};
pub(crate) use entry::Entry;
pub(crate) use form::{Extent, Form, Internal, Operation, admit_all, sized};

use crate::base::name::{Atom, Mfa, atom};
use entry::Written;
use file::{File, Members, Section};
use parse::{Helpers, Scope};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Default)]
pub struct Models {
    /// A module's `"*"` entry is under that name, with arity 0.
    functions: Entries,
    internal: Entries,
    /// By the module whose macro writes the function. Each is compiled for the module it is in.
    generated: FxHashMap<Mfa, Arc<(Written, Arc<Helpers>)>>,
    /// By behaviour.
    callbacks: Entries,
    /// For each behaviour among those, the modules of its library.
    libraries: FxHashMap<Atom, Arc<FxHashSet<Atom>>>,
    literals: FxHashMap<Atom, Arc<Entry>>,
    /// What runs for each kind of stream, by its id.
    streams: FxHashMap<u64, Arc<Entry>>,
    indexing: FxHashSet<Mfa>,
    unread: FxHashSet<Mfa>,
    /// The modules that the whitelist describes.
    whitelisted: FxHashSet<Atom>,
}

type Entries = FxHashMap<Mfa, Arc<Entry>>;

impl Models {
    pub(crate) fn entry(&self, mfa: Mfa) -> Option<&Arc<Entry>> {
        self.functions.get(&mfa)
    }

    pub(crate) fn default_for(&self, module: Atom) -> Option<&Arc<Entry>> {
        self.functions.get(&every_function(module))
    }

    /// What replaces the function when the toolchain itself calls it.
    pub(crate) fn internal(&self, mfa: Mfa) -> Option<&Arc<Entry>> {
        self.internal.get(&mfa)
    }

    /// The entry of a function that a macro of `writer` wrote.
    pub(crate) fn generated(&self, mfa: Mfa, writer: Atom) -> Option<Arc<Entry>> {
        let own = self.generated.get(&Mfa { module: writer, ..mfa });
        let (written, helpers) = &**own.or_else(|| self.generated.get(&every_function(writer)))?;
        Entry::compile(written, Scope { function: mfa, helpers }, mfa.digest()).ok().map(Arc::new)
    }

    /// What the implementations of a callback do, for each behaviour that has such an entry.
    pub(crate) fn callbacks(&self, name: Atom, arity: usize) -> Vec<&Arc<Entry>> {
        let all = self.callbacks.values();
        let mut found: Vec<_> =
            all.filter(|entry| (entry.mfa.name, entry.mfa.arity) == (name, arity)).collect();
        found.sort_unstable_by_key(|entry| entry.mfa);
        found
    }

    /// Whether the entries for a behaviour's callbacks stand for a dependency's module. A model knows
    /// only its own library, and the whitelist takes every implementation to keep its promises.
    pub(crate) fn stands_for(&self, behaviour: Atom, module: Atom) -> bool {
        self.libraries.get(&behaviour).is_none_or(|modules| modules.contains(&module))
    }

    /// What is charged to the code that writes out a struct of this name, or a map with this key.
    pub(crate) fn literal(&self, name: Atom) -> Option<&Arc<Entry>> {
        self.literals.get(&name)
    }

    pub(crate) fn stream(&self, id: u64) -> Option<&Arc<Entry>> {
        self.streams.get(&id)
    }

    /// Whether the function fails only on an index that is out of range.
    pub(crate) fn is_indexing(&self, mfa: Mfa) -> bool {
        self.indexing.contains(&mfa)
    }

    /// Whether a call is unknown, with no need to read the compiler to see that.
    pub(crate) fn is_unread(&self, mfa: Mfa) -> bool {
        self.unread.contains(&mfa)
    }

    pub(crate) fn is_whitelisted(&self, module: Atom) -> bool {
        self.whitelisted.contains(&module)
    }

    /// The functions that the models of libraries describe, and those that their macros write.
    pub(crate) fn described(&self) -> [Vec<Mfa>; 2] {
        let functions = self.functions.keys().filter(|mfa| !self.whitelisted.contains(&mfa.module));
        [functions.copied().collect(), self.generated.keys().copied().collect()]
    }

    /// The keys of the whitelist; `"*"` stands for a whole module.
    pub(crate) fn whitelist(&self) -> impl Iterator<Item = Mfa> {
        self.functions.keys().copied().filter(|mfa| self.whitelisted.contains(&mfa.module))
    }

    /// An error names the entry.
    fn compile(file: &File) -> Result<Models, String> {
        let helpers = Arc::new(helpers(file)?);
        let compile = |written: &Written, mfa: Mfa| {
            Entry::compile(written, Scope { function: mfa, helpers: &helpers }, mfa.digest())
                .map(Arc::new)
        };

        let structure = |(name, entry): &(String, serde_json::Value)| {
            let mfa = Mfa::new(parse::module(name), atom!("__struct__"), 1);
            let compiled = file::written(entry).and_then(|written| compile(&written, mfa));
            compiled
                .map(|entry| (mfa.module, entry))
                .map_err(|problem| format!("the literal {name}: {problem}"))
        };
        let entries = section(&file.functions, compile)?;
        let lazy = entries.values().chain(helpers.values()).flat_map(|entry| entry.streams());
        Ok(Models {
            streams: lazy.map(|entry| (entry.id, entry.clone())).collect(),
            literals: file.literals.0.iter().map(structure).collect::<Result<_, _>>()?,
            functions: entries,
            internal: section(&file.internal, compile)?,
            callbacks: section(&file.callbacks, compile)?,
            generated: section(&file.generated, |written, mfa| {
                compile(written, mfa).map(|_| Arc::new((written.clone(), helpers.clone())))
            })?,
            indexing: listed(&file.indexing)?,
            unread: listed(&file.unread)?,
            ..Models::default()
        })
    }

    /// Lets the entries of `later` replace those for the same functions.
    fn overlay(&mut self, later: Models) {
        self.functions.extend(later.functions);
        self.internal.extend(later.internal);
        self.generated.extend(later.generated);
        self.callbacks.extend(later.callbacks);
        self.libraries.extend(later.libraries);
        self.literals.extend(later.literals);
        self.streams.extend(later.streams);
        self.indexing.extend(later.indexing);
        self.unread.extend(later.unread);
    }
}

fn every_function(module: Atom) -> Mfa {
    Mfa::new(module, atom!("*"), 0)
}

fn helpers(file: &File) -> Result<Helpers, String> {
    let mut helpers = Helpers::default();
    for (names, entry) in &file.helpers.0 {
        let mut add = || -> Result<(), String> {
            for mfa in functions(atom!("helpers"), names)? {
                let scope = Scope { function: mfa, helpers: &helpers };
                let id = crate::base::name::digest(entry.to_string().as_bytes()) ^ mfa.digest();
                let compiled = Entry::compile(&file::written(entry)?, scope, id)?;
                insert(&mut helpers, mfa, Arc::new(compiled))?;
            }
            Ok(())
        };
        add().map_err(|problem| format!("the helper {names:?}: {problem}"))?;
    }
    Ok(helpers)
}

fn section<T>(
    section: &Section,
    compile: impl Fn(&Written, Mfa) -> Result<T, String>,
) -> Result<FxHashMap<Mfa, T>, String> {
    let mut entries = FxHashMap::default();
    for (module, members) in &section.0 {
        for (names, entry) in &members.0 {
            let mut add = || -> Result<(), String> {
                let written = file::written(entry)?;
                for mfa in functions(parse::module(module), names)? {
                    if mfa == every_function(mfa.module) && !written.infers() {
                        return Err(
                            "\"*\" takes only a correction, with \"infer\": true".to_owned()
                        );
                    }
                    insert(&mut entries, mfa, compile(&written, mfa)?)?;
                }
                Ok(())
            };
            add().map_err(|problem| format!("{module} {names:?}: {problem}"))?;
        }
    }
    Ok(entries)
}

fn listed(modules: &Members<String>) -> Result<FxHashSet<Mfa>, String> {
    let lists = modules.0.iter().map(|(module, names)| functions(parse::module(module), names));
    Ok(lists.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

fn functions(module: Atom, names: &str) -> Result<Vec<Mfa>, String> {
    let function = |text: &str| {
        if text == "*" {
            return Some(every_function(module));
        }
        let (name, arity) = text.rsplit_once('/')?;
        Some(Mfa::new(module, Atom::new(name), arity.parse::<u8>().ok()?.into()))
    };
    let found = names.split_whitespace().map(function).collect::<Option<Vec<_>>>();
    found.filter(|found| !found.is_empty()).ok_or_else(|| "expected name/arity".to_owned())
}

fn insert<T>(entries: &mut FxHashMap<Mfa, T>, mfa: Mfa, entry: T) -> Result<(), String> {
    match entries.insert(mfa, entry) {
        Some(_) => Err(format!("{}/{} has another entry", mfa.name, mfa.arity)),
        None => Ok(()),
    }
}
