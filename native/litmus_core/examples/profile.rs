//! Analyses folders of `.beam` files with no VM, so that a profiler sees the core alone.
//!
//! ```text
//! cargo run --release --example profile -- [--lints | --survey] priv EBIN... [-- EBIN...]
//! ```
//!
//! Modules in the folders after `--` are read only as callees. Those in the system's library
//! folders count as the toolchain's, those in the first folder as the project's, and the rest as
//! dependencies, to which the models apply as their `.app` files say. With `LITMUS_CACHE=FILE` the
//! cache is read from that file and written to it.

use litmus_core::base::error::ModuleError;
use litmus_core::base::name::{Atom, digest};
use litmus_core::base::workers;
use litmus_core::domain::models::{self, Installed, ModelFile};
use litmus_core::domain::{Owner, RawReasons};
use litmus_core::program::{Assumptions, Cache, Loaded, Loader, Program, Settings, Source, World};
use litmus_core::query::question::{self, Question};
use std::collections::BTreeMap;
use std::error::Error;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;
use std::{env, fs};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Files = BTreeMap<Atom, PathBuf>;

struct Folders {
    beams: Files,
    apps: Files,
    project: PathBuf,
}

impl Folders {
    fn owner(&self, module: Atom) -> Owner {
        match self.beams.get(&module) {
            Some(path) if path.to_string_lossy().contains("/usr/lib/") => Owner::Toolchain,
            Some(path) if !path.starts_with(&self.project) => Owner::Dependency,
            _ => Owner::Project,
        }
    }
}

impl Loader for Folders {
    fn expect(&self, _modules: &[Atom]) {}

    fn stamp(&self, module: Atom) -> u64 {
        self.load(module).stamp
    }

    fn load(&self, module: Atom) -> Loaded {
        let bytes = self.beams.get(&module).and_then(|path| fs::read(path).ok());
        Loaded {
            stamp: bytes.as_deref().map_or(0, digest),
            owner: self.owner(module),
            source: bytes.map(Source::Beam).ok_or(ModuleError::NotFound),
        }
    }

    fn modules_under(&self, prefix: &str) -> Vec<Atom> {
        self.beams.keys().copied().filter(|module| module.as_str().starts_with(prefix)).collect()
    }

    fn behaviours(&self) -> Vec<Atom> {
        Vec::new()
    }

    fn build(&self) -> Vec<Atom> {
        self.beams
            .keys()
            .copied()
            .filter(|module| self.owner(*module) != Owner::Toolchain)
            .collect()
    }
}

impl Installed for Folders {
    fn version(&self, application: &str) -> Option<String> {
        let text = fs::read_to_string(self.apps.get(&Atom::new(application))?).ok()?;
        Some(text.split_once("{vsn,")?.1.split('"').nth(1)?.to_owned())
    }

    fn modules(&self, application: &str) -> Vec<Atom> {
        let folder = self.apps.get(&Atom::new(application)).and_then(|app| app.parent());
        let own = self.beams.iter().filter(|(_, beam)| beam.parent() == folder);
        own.map(|(module, _)| *module).collect()
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut args: Vec<PathBuf> = env::args().skip(1).map(PathBuf::from).collect();
    let flag =
        args.extract_if(..1.min(args.len()), |arg| arg.to_string_lossy().starts_with("--")).next();
    let question = match flag.as_deref().and_then(Path::to_str) {
        None => Question::Summaries,
        Some("--lints") => Question::Lints { contradictions: false },
        Some("--survey") => Question::Details { paths: false, promised: false, defects: false },
        Some(other) => return Err(format!("unknown option {other}").into()),
    };
    let [priv_dir, folders @ ..] = &*args else {
        return Err("usage: profile [--lints | --survey] PRIV EBIN... [-- EBIN...]".into());
    };
    let asked = folders.split(|arg| arg == Path::new("--")).next().unwrap_or_default();
    let modules: Vec<Atom> = files(asked, "beam").into_keys().collect();
    let project = asked.first().cloned().unwrap_or_default();
    let loader = Folders { beams: files(folders, "beam"), apps: files(folders, "app"), project };
    let sources = [("stdlib", models::Source::Whitelist), ("models", models::Source::Litmus)];
    let model_files = sources.into_iter().flat_map(|(folder, source)| {
        files(&[priv_dir.join(folder)], "json").into_iter().map(move |(name, path)| ModelFile {
            source,
            path: name.to_string(),
            content: fs::read(path).map_err(|error| error.to_string()),
        })
    });
    let (models, _) = models::load(&model_files.collect::<Vec<_>>(), &loader, None)?;
    let raw_reasons = RawReasons {
        with_tag: Atom::new("with_clause"),
        checks_struct_update: true,
        field_badmap: false,
    };
    let analysis = workers::builder().spawn(move || {
        let (start, program) =
            (Instant::now(), Program::new(Arc::new(models), raw_reasons, Settings::default()));
        let (assumptions, file) = (Assumptions::default(), env::var_os("LITMUS_CACHE"));
        let stored = file.as_ref().and_then(|file| Cache::decode(fs::read(file).ok()?.into(), 0));
        *program.cache.lock() = stored.unwrap_or_default();
        let world = World::open(&program, &loader, &assumptions);
        let answers = question::answer(&world, question, &modules);
        if let Some(file) = file {
            world.store_summaries();
            let mut out = File::create(file)?;
            program.cache.lock().encode(0).iter().try_for_each(|piece| out.write_all(piece))?;
        }
        println!("{} modules, {} nodes, {:?}", answers.len(), program.nodes(), start.elapsed());
        io::Result::Ok(())
    });
    Ok(analysis?.join().map_err(|_| "the analysis panicked")??)
}

fn files(folders: &[PathBuf], extension: &str) -> Files {
    let paths = folders.iter().flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
    let wanted = paths.filter(|path| path.extension() == Some(extension.as_ref()));
    wanted
        .filter_map(|path| Some((Atom::new(&path.file_stem()?.to_string_lossy()), path)))
        .collect()
}
