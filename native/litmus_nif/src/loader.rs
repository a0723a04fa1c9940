//! Finds code for one question: the caller says where each module is, and the code path is
//! searched here, where that is fastest.

use crate::caller::Caller;
use crate::code_path::CodePath;
use crate::files::Digests;
use crate::request::Request;
use litmus_core::base::error::ModuleError;
use litmus_core::base::name::{Atom, digest};
use litmus_core::base::term::Term::{self, Atom as Word, Binary, Tuple};
use litmus_core::base::term::{Arena, Value, decode};
use litmus_core::domain::Owner;
use litmus_core::program::{Loaded, Loader, Source};
use parking_lot::Mutex;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

pub struct VmLoader<'a> {
    caller: &'a Caller,
    request: &'a Request,
    digests: &'a Digests,
    located: Mutex<HashMap<Atom, Arc<Location>>>,
    code_path: &'a CodePath<'a>,
    in_memory: OnceLock<Vec<Atom>>,
}

enum Location {
    File(PathBuf),
    Beam(Vec<u8>),
    Definitions(Vec<u8>),
    Nowhere(ModuleError),
}

impl<'a> VmLoader<'a> {
    pub fn new(
        caller: &'a Caller,
        request: &'a Request,
        code_path: &'a CodePath,
        digests: &'a Digests,
    ) -> VmLoader<'a> {
        VmLoader {
            caller,
            request,
            digests,
            located: Mutex::default(),
            code_path,
            in_memory: OnceLock::new(),
        }
    }

    fn locate(&self, module: Atom) -> Arc<Location> {
        self.expect(&[module]);
        self.located.lock().get(&module).cloned().unwrap_or_else(|| Arc::new(unanswered()))
    }

    fn location(&self, module: Atom, source: &Term) -> Option<Location> {
        Some(match source {
            Word("on_path") => match self.code_path.file(module) {
                Some(file) => Location::File(file),
                None => Location::Nowhere(ModuleError::NotFound),
            },
            Tuple([Word("file"), path]) => Location::File(path.text()?.into()),
            Tuple([Word("beam"), Binary(bytes)]) => Location::Beam(bytes.to_vec()),
            Tuple([Word("definitions"), Binary(bytes)]) => Location::Definitions(bytes.to_vec()),
            Tuple([Word("unavailable"), word]) => {
                Location::Nowhere(ModuleError::Unavailable(word.atom()?))
            }
            _ => return None,
        })
    }

    fn owner(&self, module: Atom, location: &Location) -> Owner {
        match location {
            Location::File(path) => self.code_path.owner(module, Some(path)),
            _ => self.code_path.owner(module, None),
        }
    }

    fn names(&self, need: &'static str) -> Vec<Atom> {
        let (reply, arena) =
            (self.caller.need(&Value::Atom(need)).unwrap_or_default(), Arena::new());
        decode(&reply, &arena)
            .ok()
            .and_then(|names| names.list())
            .into_iter()
            .flatten()
            .filter_map(Term::atom)
            .collect()
    }
}

impl Loader for VmLoader<'_> {
    fn expect(&self, modules: &[Atom]) {
        let mut located = self.located.lock();
        let wanted: Vec<Atom> =
            modules.iter().copied().filter(|module| !located.contains_key(module)).collect();
        if wanted.is_empty() {
            return;
        }
        let reply = self
            .caller
            .need(&Value::tagged("modules", Value::list(wanted.iter().copied())))
            .unwrap_or_default();
        let arena = Arena::new();
        let mut sources =
            decode(&reply, &arena).ok().and_then(|sources| sources.list()).into_iter().flatten();
        for module in wanted {
            let location = sources.next().and_then(|source| self.location(module, source));
            located.insert(module, Arc::new(location.unwrap_or_else(unanswered)));
        }
    }

    fn stamp(&self, module: Atom) -> u64 {
        let location = self.locate(module);
        let content = match &*location {
            Location::File(path) => self.digests.of(path),
            Location::Beam(bytes) | Location::Definitions(bytes) => Ok(digest(bytes)),
            Location::Nowhere(error) => Err(error.clone()),
        };
        stamp(self.owner(module, &location), content.as_ref().copied())
    }

    fn load(&self, module: Atom) -> Loaded {
        let location = self.locate(module);
        let found = match &*location {
            Location::File(path) => {
                self.digests.read(path).map(|(bytes, found)| (Source::Beam(bytes), found))
            }
            Location::Beam(bytes) => Ok((Source::Beam(bytes.clone()), digest(bytes))),
            Location::Definitions(bytes) => Ok((Source::Definitions(bytes.clone()), digest(bytes))),
            Location::Nowhere(error) => Err(error.clone()),
        };
        let owner = self.owner(module, &location);
        Loaded {
            stamp: stamp(owner, found.as_ref().map(|(_, found)| *found)),
            owner,
            source: found.map(|(source, _)| source),
        }
    }

    fn modules_under(&self, prefix: &str) -> Vec<Atom> {
        let in_memory = self
            .in_memory
            .get_or_init(|| self.names("in_memory"))
            .iter()
            .map(|module| module.as_str());
        let names = self.code_path.modules().chain(in_memory);
        names.filter(|name| name.starts_with(prefix)).map(Atom::new).collect()
    }

    fn behaviours(&self) -> Vec<Atom> {
        self.names("behaviours")
    }

    fn build(&self) -> Vec<Atom> {
        self.code_path
            .build()
            .map(Atom::new)
            .chain(self.request.also_built.iter().copied())
            .collect()
    }

    fn is_cancelled(&self) -> bool {
        self.caller.is_gone()
    }
}

fn stamp(owner: Owner, content: Result<u64, &ModuleError>) -> u64 {
    content.unwrap_or_else(|error| digest(format!("{error:?}").as_bytes())) ^ owner as u64
}

fn unanswered() -> Location {
    Location::Nowhere(ModuleError::Unavailable(Atom::new("unanswered")))
}
