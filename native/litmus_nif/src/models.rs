//! Finds the model files for a question, and reads them again only when one has changed.

use crate::code_path::CodePath;
use crate::files;
use crate::request::Request;
use litmus_core::base::name::{digest, mix};
use litmus_core::base::term::Value;
use litmus_core::domain::models::{self, ModelFile, Models, Source, Status};
use parking_lot::Mutex;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct InForce {
    /// Changes whenever the entries do.
    pub stamp: u64,
    pub models: Arc<Models>,
    /// What became of each library's model, as `Litmus.Engine.models/1` gives it.
    pub report: Value,
}

static LAST: Mutex<Option<InForce>> = Mutex::new(None);

pub fn in_force(request: &Request, code_path: &CodePath) -> Result<InForce, String> {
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
    let mut last = LAST.lock();
    if let Some(found) = last.as_ref().filter(|found| found.stamp == stamp) {
        return Ok(found.clone());
    }
    let (models, statuses) = models::load(&files, code_path)?;
    let report = Value::list(files.iter().zip(&statuses).filter_map(describe));
    Ok(last.insert(InForce { stamp, models: Arc::new(models), report }).clone())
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

fn describe((file, status): (&ModelFile, &Status)) -> Option<Value> {
    let source = match file.source {
        Source::Whitelist => return None,
        Source::Litmus => "litmus",
        Source::Library => "library",
        Source::Project => "project",
    };
    let status = match status {
        Status::Used { application, foreign } => Value::tuple([
            Value::Atom("used"),
            Value::text(application),
            Value::list(foreign.iter().copied()),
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
        ("file", Value::text(&file.path)),
        ("source", Value::Atom(source)),
        ("status", status),
    ]))
}
