//! One module: its exports and attributes at once, its code only when that is wanted.

use super::contracts::{Attributes, Declared};
use super::{Loaded, Source};
use crate::base::beam::{self, Beam};
use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa, atom};
use crate::base::term::{Arena, decode};
use crate::domain::Owner;
use crate::domain::effects::{Effects, Outcome, Trace};
use crate::domain::ir::{Function, FunctionKind, Role};
use crate::domain::models::{Entry, Models};
use crate::lower::{self, Context, Lowered, StructFields, Types};
use parking_lot::{Mutex, RwLock};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, OnceLock};

pub struct Module {
    pub context: Context,
    pub header: Result<Header, ModuleError>,
    /// Changes with its content, and with what the user assumes of it.
    pub(super) stamp: u64,
    /// A stamp of only what the user assumes.
    pub(super) assumed: u64,
    pub(super) outline: OnceLock<u64>,
    models: Arc<Models>,
    /// The debug chunk, until it is lowered.
    chunk: Mutex<Option<Vec<u8>>>,
    code: OnceLock<Result<Code, ModuleError>>,
}

pub struct Header {
    pub exports: FxHashSet<(Atom, usize)>,
    pub attributes: Attributes,
}

pub struct Code {
    pub file: Atom,
    pub fields: Option<StructFields>,
    pub types: Types,
    definitions: FxHashMap<(Atom, usize), Arc<Definition>>,
    nodes: usize,
}

/// A function, what is said about it, and its summary once it has one.
pub struct Definition {
    pub function: Function,
    pub declared: Declared,
    /// An entry that stands in for its code, or one that corrects what is inferred from that.
    entry: Option<Arc<Entry>>,
    pub solved: RwLock<Option<Arc<Solved>>>,
}

pub struct Solved {
    pub outcome: Outcome,
    /// The same for functions that were solved together.
    pub component: u64,
    /// How many those are.
    pub members: usize,
    /// The recursion that is not known to end, if any.
    pub cycle: Option<Trace>,
    /// What its own text does at each site, for a function of the project that is in no cycle.
    pub sites: Option<Effects>,
    /// The steps that its own text took, for each of its clauses.
    pub steps: u64,
}

impl Module {
    pub(super) fn open(loaded: Loaded, context: Context, models: Arc<Models>) -> Module {
        let mut module = Module::empty(context, models);
        module.header = loaded.source.and_then(|source| match source {
            Source::Beam(bytes) => match beam::gunzip(&bytes) {
                Some(inflated) => module.open_beam(&inflated?),
                None => module.open_beam(&bytes),
            },
            Source::Definitions(bytes) => module.open_definitions(&bytes),
        });
        module
    }

    /// A module that is nowhere else, and has this one function.
    pub(super) fn of(function: Function, context: Context, models: Arc<Models>) -> Module {
        let exports = [(function.mfa.name, function.mfa.arity)].into_iter().collect();
        let header = Header { exports, attributes: Attributes::default() };
        let file = function.body.place.file;
        let lowered =
            Lowered { file, functions: vec![function], fields: None, types: Types::default() };
        let code = OnceLock::from(Ok(Code::new(lowered, &header, &models)));
        Module { header: Ok(header), code, ..Module::empty(context, models) }
    }

    fn empty(context: Context, models: Arc<Models>) -> Module {
        Module {
            context,
            header: Err(ModuleError::NotFound),
            stamp: 0,
            assumed: 0,
            outline: OnceLock::new(),
            models,
            chunk: Mutex::new(None),
            code: OnceLock::new(),
        }
    }

    pub(super) fn handles_undefined(&self) -> bool {
        self.exports(atom!("$handle_undefined_function"), 2)
    }

    pub fn exports(&self, name: Atom, arity: usize) -> bool {
        self.header.as_ref().is_ok_and(|header| header.exports.contains(&(name, arity)))
    }

    /// The names and arities in order, if it can be read.
    pub fn exported(&self) -> Option<Vec<(Atom, usize)>> {
        let mut all: Vec<_> = self.header.as_ref().ok()?.exports.iter().copied().collect();
        all.sort_unstable();
        Some(all)
    }

    /// Whether a call may find the function. An atom that is no alias and has no file is no module.
    pub fn may_have(&self, name: Atom, arity: usize) -> bool {
        match &self.header {
            Ok(_) => {
                self.exports(name, arity) || self.handles_undefined() || is_implicit(name, arity)
            }
            Err(error) => *error != ModuleError::NotFound || self.context.module.is_alias(),
        }
    }

    pub fn code(&self) -> Result<&Code, ModuleError> {
        let header = self.header.as_ref().map_err(ModuleError::clone)?;
        let code = self.code.get_or_init(|| {
            let chunk = self.chunk.lock().take().filter(|chunk| !chunk.is_empty());
            let lowered = lower::debug_info(
                &decode(&chunk.ok_or(ModuleError::NoDebugInfo)?, &Arena::new())?,
                self.context,
            )?;
            Ok(Code::new(lowered, header, &self.models))
        });
        code.as_ref().map_err(ModuleError::clone)
    }

    pub fn is_lowered(&self) -> bool {
        self.header.is_err() || self.code.get().is_some()
    }

    /// A measure of the memory that it holds, in IR nodes.
    pub(super) fn nodes(&self) -> usize {
        let waiting = self.chunk.lock().as_ref().map_or(0, |chunk| chunk.len() / 64);
        64 + waiting + self.lowered().map_or(0, |code| code.nodes)
    }

    pub(super) fn forget_summary(&self, function: Mfa) {
        if let Some(definition) = self.lowered().and_then(|code| code.definition(function)) {
            *definition.solved.write() = None;
        }
    }

    fn lowered(&self) -> Option<&Code> {
        self.code.get()?.as_ref().ok()
    }

    fn open_beam(&self, bytes: &[u8]) -> Result<Header, ModuleError> {
        let beam = Beam::parse(bytes)?;
        if beam.module() != Some(self.context.module) {
            return Err(ModuleError::malformed("the file holds another module"));
        }
        let attributes = match beam.chunk(b"Attr") {
            Some(chunk) => Attributes::read(&decode(chunk, &Arena::new())?),
            None => Attributes::default(),
        };
        *self.chunk.lock() = beam.chunk(b"Dbgi").map(Vec::from);
        Ok(Header { exports: beam.exports()?.into_iter().collect(), attributes })
    }

    fn open_definitions(&self, bytes: &[u8]) -> Result<Header, ModuleError> {
        let arena = Arena::new();
        let term = decode(bytes, &arena)?;
        let lowered = lower::definitions(&term, self.context)?;
        let public =
            lowered.functions.iter().filter(|function| function.kind == FunctionKind::Public);
        let header = Header {
            exports: public.map(|function| (function.mfa.name, function.mfa.arity)).collect(),
            attributes: term.get("attributes").map(Attributes::read).unwrap_or_default(),
        };
        self.code.get_or_init(|| Ok(Code::new(lowered, &header, &self.models)));
        Ok(header)
    }
}

impl Code {
    fn new(lowered: Lowered, header: &Header, models: &Models) -> Code {
        let nodes = lowered.functions.iter().map(|function| function.body.size + 16).sum();
        let definitions = lowered.functions.into_iter().map(|mut function| {
            let key = (function.mfa.name, function.mfa.arity);
            if header.attributes.nifs.contains(&key) {
                function.role = Role::Nif;
            }
            let default =
                models.default_for(function.mfa.module).filter(|_| header.exports.contains(&key));
            let generated = || models.generated(function.mfa, function.written_by?);
            let entry = models.entry(function.mfa).cloned().or_else(generated).or(default.cloned());
            let mut declared = header.attributes.declared.get(&key).cloned().unwrap_or_default();
            if function.role == Role::Protocol {
                let bound =
                    header.attributes.callbacks.iter().find(|(callback, _)| *callback == key);
                declared.raises = bound.map(|(_, bound)| bound.clone());
            }
            (key, Arc::new(Definition { function, declared, entry, solved: RwLock::new(None) }))
        });
        Code {
            file: lowered.file,
            definitions: definitions.collect(),
            fields: lowered.fields,
            types: lowered.types,
            nodes,
        }
    }

    pub fn definition(&self, mfa: Mfa) -> Option<&Arc<Definition>> {
        self.definitions.get(&(mfa.name, mfa.arity))
    }

    /// In no particular order.
    pub fn definitions(&self) -> impl Iterator<Item = &Arc<Definition>> {
        self.definitions.values()
    }
}

impl Definition {
    pub fn mfa(&self) -> Mfa {
        self.function.mfa
    }

    pub fn owner(&self) -> Owner {
        self.function.body.place.owner
    }

    pub fn correction(&self) -> Option<&Arc<Entry>> {
        self.entry.as_ref().filter(|entry| entry.infer)
    }

    pub fn replacement(&self) -> Option<&Arc<Entry>> {
        self.entry.as_ref().filter(|entry| !entry.infer)
    }

    pub fn summary(&self) -> Option<Arc<Solved>> {
        self.solved.read().clone()
    }
}

/// `module_info` and its kin, which the compiler writes.
pub(super) fn is_implicit(name: Atom, arity: usize) -> bool {
    matches!((name.as_str(), arity), ("module_info", 0 | 1) | ("__info__" | "behaviour_info", 1))
}
