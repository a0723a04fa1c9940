//! Which model files apply to the applications at hand, and why the others do not.

use super::Models;
use super::audit::{self, Build, Review, Vocabulary};
use super::file::File;
use crate::base::name::Atom;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Where a file comes from. An entry of a later source replaces that of an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Whitelist,
    Litmus,
    Library,
    Project,
}

pub struct ModelFile {
    pub source: Source,
    pub path: String,
    pub content: Result<Vec<u8>, String>,
}

/// The dependencies in the build.
pub trait Installed {
    fn version(&self, application: &str) -> Option<String>;
    fn modules(&self, application: &str) -> Vec<Atom>;
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// Only a project's model is reviewed. The others also serve other versions of their library.
    Used {
        application: String,
        review: Review,
    },
    Absent {
        application: String,
    },
    OutOfRange {
        application: String,
        version: String,
        versions: String,
    },
    Invalid(String),
}

/// The entries in force, and the status of each file. A library's bad file is left out; any other
/// is an error, which names the file and the entry. A project's files are held to the `build`, if
/// one is given.
pub fn load(
    files: &[ModelFile],
    installed: &dyn Installed,
    build: Option<&dyn Build>,
) -> Result<(Models, Vec<Status>), String> {
    let mut models = Models::default();
    let mut statuses = vec![Status::Invalid(String::new()); files.len()];
    let mut ordered: Vec<_> = files.iter().zip(&mut statuses).collect();
    ordered.sort_by_key(|(file, _)| file.source);
    for (file, status) in ordered {
        *status = match add(&mut models, file, installed, build.map(|build| (build, files))) {
            Err(problem) if file.source == Source::Library => Status::Invalid(problem),
            Err(problem) => return Err(format!("{}: {problem}", file.path)),
            Ok(status) => status,
        };
    }
    Ok((models, statuses))
}

fn add(
    models: &mut Models,
    file: &ModelFile,
    installed: &dyn Installed,
    audited: Option<(&dyn Build, &[ModelFile])>,
) -> Result<Status, String> {
    let is_whitelist = file.source == Source::Whitelist;
    let content = file.content.as_ref().map_err(String::clone)?;
    let mut written = File::read(content, is_whitelist)?;
    if is_whitelist {
        let own = Models::compile(&written)?;
        if let Some(mfa) =
            own.functions.keys().filter(|mfa| models.functions.contains_key(mfa)).min()
        {
            return Err(format!("{mfa:?} has an entry in another file"));
        }
        models.whitelisted.extend(own.functions.keys().map(|mfa| mfa.module));
        models.overlay(own);
        return Ok(Status::Used { application: String::new(), review: Review::default() });
    }
    let (name, requirement) = written.subject()?;
    let (application, version) = (name.to_owned(), installed.version(name));
    let applies = version.as_ref().is_some_and(|version| requirement.admits(version));
    // The author of a model hears of its faults whether or not it applies here.
    let own = (applies || file.source != Source::Litmus)
        .then(|| Models::compile(&written))
        .transpose()?;
    Ok(match (own.filter(|_| applies), version) {
        (Some(mut own), _) => {
            let modules: Arc<FxHashSet<Atom>> =
                Arc::new(installed.modules(&application).into_iter().collect());
            let mut review = Review::default();
            if let Some((build, files)) = audited.filter(|_| file.source == Source::Project) {
                let vocabulary = Vocabulary::new(build, &modules, files);
                review = audit::mend(&mut written, content, &vocabulary, models)?;
                own = Models::compile(&written)?;
            }
            own.functions.retain(|mfa, _| modules.contains(&mfa.module));
            own.generated.retain(|mfa, _| modules.contains(&mfa.module));
            own.callbacks.retain(|mfa, _| modules.contains(&mfa.module));
            own.literals.retain(|name, _| !name.is_alias() || modules.contains(name));
            own.libraries = own.callbacks.keys().map(|mfa| (mfa.module, modules.clone())).collect();
            models.overlay(own);
            Status::Used { application, review }
        }
        (None, None) => Status::Absent { application },
        (None, Some(version)) => Status::OutOfRange {
            application,
            version,
            versions: written.versions.unwrap_or_default(),
        },
    })
}
