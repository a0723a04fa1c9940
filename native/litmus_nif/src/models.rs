//! Finds the model files for a question. They are read again only when one has changed, or a
//! module that a project's model was held to.

use crate::caller::Caller;
use crate::code_path::CodePath;
use crate::files::{self, Digests};
use crate::inventory::{Consulted, Inventory};
use crate::loader::VmLoader;
use crate::request::Request;
use litmus_core::base::name::{Atom, digest, mix};
use litmus_core::base::term::Value;
use litmus_core::domain::models::{self, Build, ModelFile, Models, Slip, Source, Status};
use litmus_core::program::{Assumptions, Loader, Program, World};
use parking_lot::Mutex;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

#[derive(Clone)]
pub struct InForce {
    /// Changes whenever the entries do.
    pub stamp: u64,
    pub models: Arc<Models>,
    /// What became of each file, with its path.
    statuses: Arc<[(String, Source, Status)]>,
}

struct Last {
    /// A stamp of the files and of the dependencies' versions.
    stamp: u64,
    consulted: Consulted,
    in_force: InForce,
}

static LAST: Mutex<Option<Last>> = Mutex::new(None);
static DIGESTS: LazyLock<Digests> = LazyLock::new(Digests::default);

/// What became of each library's model, as `Litmus.Engine.models/1` gives it.
pub fn report(request: &Request, code_path: &CodePath, caller: &Caller) -> Result<Value, String> {
    let statuses = in_force(request, code_path, caller)?.statuses;
    let loader = VmLoader::new(caller, request, code_path, &DIGESTS);
    let describe = |build: &dyn Build| {
        Value::list(
            statuses
                .iter()
                .filter_map(|(path, source, status)| describe(path, *source, status, build)),
        )
    };
    Ok(with_inventory(request, code_path, &loader, describe).0)
}

pub fn in_force(
    request: &Request,
    code_path: &CodePath,
    caller: &Caller,
) -> Result<InForce, String> {
    let whitelist = request.priv_dir.join("stdlib");
    let mut files = in_folder(&whitelist, Source::Whitelist);
    if files.is_empty() {
        return Err(format!("cannot read {}", whitelist.display()));
    }
    if request.shipped_models {
        files.extend(in_folder(&request.priv_dir.join("models"), Source::Litmus));
    }
    files.extend(code_path.model_folders().flat_map(|dir| in_folder(&dir, Source::Library)));
    files.extend(request.models.iter().map(|path| read(path, Source::Project)));
    let content = |file: &ModelFile| file.content.as_ref().map_or(0, |bytes| digest(bytes));
    let stamp = files.iter().fold(code_path.stamp(), |stamp, file| {
        mix(mix(mix(stamp, content(file)), digest(file.path.as_bytes())), file.source as u64)
    });
    let loader = VmLoader::new(caller, request, code_path, &DIGESTS);
    let mut last = LAST.lock();
    if let Some(last) =
        last.as_ref().filter(|last| last.stamp == stamp && stands(&last.consulted, &loader))
    {
        return Ok(last.in_force.clone());
    }
    let load = |build: &dyn Build| models::load(&files, code_path, Some(build));
    let (loaded, consulted) = with_inventory(request, code_path, &loader, load);
    let (models, statuses) = loaded?;
    let statuses =
        files.into_iter().zip(statuses).map(|(file, status)| (file.path, file.source, status));
    let statuses: Arc<[_]> = statuses.collect();
    // The entries depend on the build through their slips alone, so no other edit drops the cache.
    let slips = digest(format!("{statuses:?}").as_bytes());
    let in_force = InForce { stamp: mix(stamp, slips), models: Arc::new(models), statuses };
    Ok(last.insert(Last { stamp, consulted, in_force }).in_force.clone())
}

fn stands(consulted: &Consulted, loader: &VmLoader) -> bool {
    loader.expect(&consulted.keys().copied().collect::<Vec<Atom>>());
    consulted.iter().all(|(module, stamp)| loader.stamp(*module) == *stamp)
}

/// The result of the work, and the modules that it read.
fn with_inventory<T>(
    request: &Request,
    code_path: &CodePath,
    loader: &VmLoader,
    work: impl FnOnce(&dyn Build) -> T,
) -> (T, Consulted) {
    let program = Program::new(Arc::default(), request.raw_reasons, request.settings.clone());
    let assumptions = Assumptions::default();
    let world = World::open(&program, loader, &assumptions);
    let inventory = Inventory { world, loader, code_path, consulted: Default::default() };
    (work(&inventory), inventory.consulted.take())
}

fn in_folder(dir: &Path, source: Source) -> Vec<ModelFile> {
    let mut paths: Vec<PathBuf> = files::stems(dir, "json")
        .unwrap_or_default()
        .iter()
        .map(|stem| dir.join(format!("{stem}.json")))
        .collect();
    paths.sort();
    paths.iter().map(|path| read(path, source)).collect()
}

fn read(path: &Path, source: Source) -> ModelFile {
    let content = files::read(path).map_err(|error| format!("it cannot be read: {error}"));
    ModelFile { source, path: path.display().to_string(), content }
}

fn describe(path: &str, source: Source, status: &Status, build: &dyn Build) -> Option<Value> {
    let source = match source {
        Source::Whitelist => return None,
        Source::Litmus => "litmus",
        Source::Library => "library",
        Source::Project => "project",
    };
    let status = match status {
        Status::Used { application, review } => Value::tuple([
            Value::Atom("used"),
            Value::text(application),
            Value::list(review.slips(build).iter().map(Slip::to_value)),
        ]),
        Status::Absent { application } => Value::tagged("absent", Value::text(application)),
        Status::OutOfRange { application, version, versions } => Value::tuple([
            Value::Atom("out_of_range"),
            Value::text(application),
            Value::text(version),
            Value::text(versions),
        ]),
        Status::Invalid(problem) => Value::tagged("invalid", Value::text(problem)),
    };
    Some(Value::map([
        ("file", Value::text(path)),
        ("source", Value::Atom(source)),
        ("status", status),
    ]))
}
