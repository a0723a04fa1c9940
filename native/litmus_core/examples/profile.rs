//! Analyses folders of `.beam` files with no VM, so that a profiler sees the core alone.
//!
//! ```text
//! cargo run --release --example profile -- priv/stdlib EBIN... [-- EBIN...]
//! ```
//!
//! Modules in the folders after `--` are read only as callees. Those in the system's
//! library folders count as the toolchain's.

use litmus_core::base::error::ModuleError;
use litmus_core::base::name::Atom;
use litmus_core::base::workers;
use litmus_core::domain::RawReasons;
use litmus_core::domain::models::Models;
use litmus_core::program::{Assumptions, Loaded, Loader, Program, Source, World};
use litmus_core::query::question::{self, Question};
use std::collections::BTreeMap;
use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;
use std::{env, fs};

struct Folders(BTreeMap<Atom, PathBuf>);

impl Loader for Folders {
    fn expect(&self, _modules: &[Atom]) {}

    fn stamp(&self, _module: Atom) -> u64 {
        0
    }

    fn load(&self, module: Atom) -> Loaded {
        let bytes = self.0.get(&module).and_then(|path| fs::read(path).ok());
        Loaded {
            stamp: 0,
            toolchain: self
                .0
                .get(&module)
                .is_some_and(|path| path.to_string_lossy().contains("/usr/lib/")),
            source: bytes.map(Source::Beam).ok_or(ModuleError::NotFound),
        }
    }

    fn modules_under(&self, prefix: &str) -> Vec<Atom> {
        self.0.keys().copied().filter(|module| module.as_str().starts_with(prefix)).collect()
    }

    fn behaviours(&self) -> Vec<Atom> {
        Vec::new()
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = env::args().skip(1).collect();
    let (whitelist, folders) =
        args.split_first().ok_or("usage: profile WHITELIST EBIN... [-- EBIN...]")?;
    let asked = folders.split(|arg| arg == "--").next().unwrap_or_default();
    let modules: Vec<Atom> = files(asked, "beam")?.into_keys().collect();
    let loader = Folders(files(folders, "beam")?);
    let entries = files(std::slice::from_ref(whitelist), "json")?.into_iter();
    let entries = entries.map(|(name, path)| fs::read(path).map(|bytes| (name.to_string(), bytes)));
    let whitelist = Arc::new(Models::parse(&entries.collect::<Result<Vec<_>, _>>()?)?);
    let raw_reasons = RawReasons {
        with_tag: Atom::new("with_clause"),
        checks_struct_update: true,
        field_badmap: false,
    };
    let analysis = workers::builder().spawn(move || {
        let (start, program) = (Instant::now(), Program::new(whitelist, raw_reasons));
        let assumptions = Assumptions::default();
        let answers = question::answer(
            &World::open(&program, &loader, &assumptions),
            Question::Summaries,
            &modules,
        );
        println!("{} modules, {} nodes, {:?}", answers.len(), program.nodes(), start.elapsed());
    });
    analysis?.join().map_err(|_| "the analysis panicked".into())
}

fn files(folders: &[String], extension: &str) -> Result<BTreeMap<Atom, PathBuf>, Box<dyn Error>> {
    let mut found = BTreeMap::new();
    for folder in folders.iter().filter(|folder| *folder != "--") {
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if let Some(stem) =
                path.file_stem().filter(|_| path.extension() == Some(extension.as_ref()))
            {
                found.insert(Atom::new(&stem.to_string_lossy()), path.clone());
            }
        }
    }
    Ok(found)
}
