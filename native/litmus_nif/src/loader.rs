//! Finds code for one question: the caller says where each module is, and the code path is
//! searched here, where that is fastest.

use crate::caller::Caller;
use crate::files::{self, Digests};
use crate::request::Request;
use litmus_core::base::error::ModuleError;
use litmus_core::base::name::{Atom, digest};
use litmus_core::base::term::Term::{self, Atom as Word, Binary, Tuple};
use litmus_core::base::term::{Arena, Value, decode};
use litmus_core::program::{Loaded, Loader, Source};
use parking_lot::Mutex;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub struct VmLoader<'a> {
    caller: &'a Caller,
    request: &'a Request,
    digests: &'a Digests,
    located: Mutex<HashMap<Atom, Arc<Location>>>,
    /// For each module on the code path, the first folder that has it.
    on_path: OnceLock<HashMap<String, &'a Path>>,
    in_memory: OnceLock<Vec<Atom>>,
}

enum Location {
    File(PathBuf),
    Beam(Vec<u8>),
    Definitions(Vec<u8>),
    Nowhere(ModuleError),
}

impl<'a> VmLoader<'a> {
    pub fn new(caller: &'a Caller, request: &'a Request, digests: &'a Digests) -> VmLoader<'a> {
        VmLoader {
            caller,
            request,
            digests,
            located: Mutex::default(),
            on_path: OnceLock::new(),
            in_memory: OnceLock::new(),
        }
    }

    fn locate(&self, module: Atom) -> Arc<Location> {
        self.expect(&[module]);
        self.located.lock().get(&module).cloned().unwrap_or_else(|| Arc::new(unanswered()))
    }

    fn location(&self, module: Atom, source: &Term) -> Option<Location> {
        Some(match source {
            Word("on_path") => match self.on_path().get(module.as_str()) {
                Some(dir) => Location::File(dir.join(format!("{module}.beam"))),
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

    fn on_path(&self) -> &HashMap<String, &'a Path> {
        self.on_path.get_or_init(|| {
            let dirs = self.request.code_path.iter().rev();
            dirs.flat_map(|dir| {
                files::stems(dir, "beam")
                    .unwrap_or_default()
                    .into_iter()
                    .map(|stem| (stem, dir.as_path()))
            })
            .collect()
        })
    }

    fn is_toolchain(&self, location: &Location) -> bool {
        let Location::File(path) = location else { return false };
        self.request.toolchain.iter().any(|dir| files::plain(path).starts_with(dir))
    }

    fn stamp_of(&self, location: &Location, content: Result<u64, &ModuleError>) -> u64 {
        content.unwrap_or_else(|error| digest(format!("{error:?}").as_bytes()))
            ^ u64::from(self.is_toolchain(location))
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
        self.stamp_of(&location, content.as_ref().copied())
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
        Loaded {
            stamp: self.stamp_of(&location, found.as_ref().map(|(_, found)| *found)),
            toolchain: self.is_toolchain(&location),
            source: found.map(|(source, _)| source),
        }
    }

    fn modules_under(&self, prefix: &str) -> Vec<Atom> {
        let in_memory = self
            .in_memory
            .get_or_init(|| self.names("in_memory"))
            .iter()
            .map(|module| module.as_str());
        let names = self.on_path().keys().map(String::as_str).chain(in_memory);
        names.filter(|name| name.starts_with(prefix)).map(Atom::new).collect()
    }

    fn behaviours(&self) -> Vec<Atom> {
        self.names("behaviours")
    }
}

fn unanswered() -> Location {
    Location::Nowhere(ModuleError::Unavailable(Atom::new("unanswered")))
}
