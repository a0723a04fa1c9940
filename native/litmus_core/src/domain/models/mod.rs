//! The summaries in `priv/stdlib/*.json`.

mod entry;
mod parse;
mod template;

pub use entry::Entry;
pub use template::{Extent, Operation, Template, admit_all, sized};

use crate::base::name::{Atom, Mfa, atom, digest, mix};
use entry::Written;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Models {
    entries: FxHashMap<Mfa, Arc<Entry>>,
    /// The `"*"` entries.
    defaults: FxHashMap<Atom, Arc<Entry>>,
}

type File = BTreeMap<String, BTreeMap<String, Written>>;

impl Models {
    /// Reads files, given by name and content. An error names the file and the entry.
    pub fn parse(files: &[(String, Vec<u8>)]) -> Result<Models, String> {
        let mut models = Models::default();
        for (name, bytes) in files {
            let file: File =
                serde_json::from_slice(bytes).map_err(|error| format!("{name}: {error}"))?;
            for (module, entries) in &file {
                for (functions, written) in entries {
                    let added = models.add(parse::module(module), functions, written);
                    added
                        .map_err(|problem| format!("{name}: {module} {functions:?}: {problem}"))?;
                }
            }
        }
        Ok(models)
    }

    /// Changes whenever the files do.
    pub fn stamp(files: &[(String, Vec<u8>)]) -> u64 {
        files.iter().fold(0, |stamp, (_, bytes)| mix(stamp, digest(bytes)))
    }

    pub fn entry(&self, mfa: Mfa) -> Option<&Arc<Entry>> {
        self.entries.get(&mfa)
    }

    pub fn default_for(&self, module: Atom) -> Option<&Arc<Entry>> {
        self.defaults.get(&module)
    }

    pub fn functions(&self) -> impl Iterator<Item = Mfa> {
        self.entries.keys().copied()
    }

    /// The modules with a `"*"` entry.
    pub fn modules(&self) -> impl Iterator<Item = Atom> {
        self.defaults.keys().copied()
    }

    fn add(&mut self, module: Atom, functions: &str, written: &Written) -> Result<(), String> {
        let compile = |mfa: Mfa| Entry::compile(written, mfa, mfa.digest()).map(Arc::new);
        for function in functions.split_whitespace() {
            let repeated = if function == "*" && written.infers() {
                self.defaults.insert(module, compile(Mfa::new(module, atom!("*"), 0))?)
            } else {
                let (name, arity) = function.rsplit_once('/').ok_or("expected name/arity")?;
                let arity: u8 = arity.parse().map_err(|_| "expected name/arity")?;
                let mfa = Mfa::new(module, Atom::new(name), arity.into());
                self.entries.insert(mfa, compile(mfa)?)
            };
            if repeated.is_some() {
                return Err(format!("{function} has another entry"));
            }
        }
        Ok(())
    }
}
