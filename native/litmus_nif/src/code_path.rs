//! The folders of the code path: which modules each has, and whose they are.

use crate::files;
use crate::request::Request;
use litmus_core::base::name::{Atom, digest, mix};
use litmus_core::domain::Owner;
use litmus_core::domain::models::Installed;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

pub struct CodePath<'a> {
    request: &'a Request,
    folders: Vec<Folder>,
    /// For each module, the first folder that has it.
    first: HashMap<String, usize>,
}

struct Folder {
    path: PathBuf,
    owner: Owner,
    /// The name of a dependency, and its version.
    application: Option<(String, String)>,
    modules: Vec<String>,
}

impl<'a> CodePath<'a> {
    pub fn read(request: &'a Request) -> CodePath<'a> {
        let folders: Vec<Folder> =
            request.code_path.iter().map(|path| Folder::read(path, request)).collect();
        let modules = folders.iter().enumerate().rev().flat_map(|(index, folder)| {
            folder.modules.iter().map(move |module| (module.clone(), index))
        });
        CodePath { request, first: modules.collect(), folders }
    }

    pub fn file(&self, module: Atom) -> Option<PathBuf> {
        let folder = self.folders.get(*self.first.get(module.as_str())?)?;
        Some(folder.path.join(format!("{module}.beam")))
    }

    pub fn modules(&self) -> impl Iterator<Item = &str> {
        self.first.keys().map(String::as_str)
    }

    pub fn has(&self, module: &str) -> bool {
        self.first.contains_key(module)
    }

    pub fn project(&self) -> impl Iterator<Item = &str> {
        let own = self.folders.iter().filter(|folder| folder.owner == Owner::Project);
        own.flat_map(|folder| &folder.modules).map(String::as_str)
    }

    /// The modules of the project and its dependencies.
    pub fn build(&self) -> impl Iterator<Item = &str> {
        let own = self.folders.iter().filter(|folder| folder.owner != Owner::Toolchain);
        own.flat_map(|folder| &folder.modules).map(String::as_str)
    }

    /// The owner of a module whose code is in this file, or else in memory. A protocol that was
    /// consolidated stays its author's.
    pub fn owner(&self, module: Atom, file: Option<&Path>) -> Owner {
        let is_original = |path: &Path| !path.ends_with("consolidated");
        match file.and_then(Path::parent).map(files::plain).filter(|dir| is_original(dir)) {
            Some(dir) => match self.folders.iter().find(|folder| folder.path == dir) {
                Some(folder) => folder.owner,
                None => Folder::read(&dir, self.request).owner,
            },
            None => {
                let from =
                    self.first.get(module.as_str()).and_then(|first| self.folders.get(*first..));
                let mut later = from.into_iter().flatten();
                let folder = later.find(|folder| is_original(&folder.path) && folder.has(module));
                folder.map_or(Owner::Project, |folder| folder.owner)
            }
        }
    }

    /// The folders in which dependencies keep models of their own.
    pub fn model_folders(&self) -> impl Iterator<Item = PathBuf> {
        self.dependencies()
            .filter_map(|(folder, ..)| Some(folder.path.parent()?.join("priv/litmus")))
    }

    /// Changes whenever an answer of [`Installed`] does.
    pub fn stamp(&self) -> u64 {
        let of = |(folder, name, version): (&Folder, &str, &str)| {
            let modules =
                folder.modules.iter().fold(0, |all, module| all ^ digest(module.as_bytes()));
            mix(mix(digest(name.as_bytes()), digest(version.as_bytes())), modules)
        };
        self.dependencies().map(of).fold(0, |all, one| all ^ one)
    }

    /// Of two with one name, only the first is in use.
    fn dependencies(&self) -> impl Iterator<Item = (&Folder, &str, &str)> {
        let mut seen = Vec::new();
        self.folders.iter().filter_map(move |folder| {
            let (name, version) =
                folder.application.as_ref().filter(|(name, _)| !seen.contains(&name))?;
            seen.push(name);
            Some((folder, name.as_str(), version.as_str()))
        })
    }
}

impl Installed for CodePath<'_> {
    fn version(&self, application: &str) -> Option<String> {
        self.dependencies()
            .find(|(_, name, _)| *name == application)
            .map(|(.., version)| version.to_owned())
    }

    fn modules(&self, application: &str) -> Vec<Atom> {
        let found = self.dependencies().filter(|(_, name, _)| *name == application);
        found.flat_map(|(folder, ..)| &folder.modules).map(|module| Atom::new(module)).collect()
    }
}

impl Folder {
    /// A folder with an `.app` file is a dependency, unless it is the project's or the toolchain's.
    fn read(path: &Path, request: &Request) -> Folder {
        let path = files::plain(path);
        let names = files::names(&path).unwrap_or_default();
        let stems = |suffix| names.iter().filter_map(move |name| name.strip_suffix(suffix));
        let name = stems(".app").min();
        let owner = match name {
            _ if request.toolchain.iter().any(|dir| path.starts_with(dir)) => Owner::Toolchain,
            Some(_) if !request.project.iter().any(|dir| files::plain(dir) == path) => {
                Owner::Dependency
            }
            _ => Owner::Project,
        };
        let application = name.filter(|_| owner == Owner::Dependency).map(|name| {
            (name.to_owned(), version(&path.join(format!("{name}.app"))).unwrap_or_default())
        });
        let mut modules: Vec<String> = stems(".beam").map(str::to_owned).collect();
        modules.sort_unstable();
        Folder { path, owner, application, modules }
    }

    fn has(&self, module: Atom) -> bool {
        self.modules.binary_search_by(|found| found.as_str().cmp(module.as_str())).is_ok()
    }
}

/// The text in the `{vsn, "1.2.3"}` of an `.app` file.
fn version(file: &Path) -> Option<String> {
    let text: String = String::from_utf8_lossy(&fs::read(file).ok()?).split_whitespace().collect();
    Some(text.split_once("{vsn,")?.1.split('"').nth(1)?.to_owned())
}
