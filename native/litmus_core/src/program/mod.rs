//! The code under analysis: loaded on demand, kept between questions, dropped when it changes.

mod cache;
mod claims;
mod configuration;
mod contracts;
mod freshness;
mod index;
mod module;
mod outline;
mod stamps;
mod stored;
mod summaries;
mod world;

pub use cache::{Cache, Record, Subject};
pub use configuration::Configuration;
pub use contracts::Declared;
pub use module::{Code, Definition, Module, Solved};
pub use outline::Outline;
pub use world::{Assumptions, Target, World};

use crate::base::error::ModuleError;
use crate::base::name::Atom;
use crate::domain::Owner;
use crate::domain::effects::RawReasons;
use crate::domain::models::Models;
use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Where code comes from. Within one question it is expected to give the same answers.
pub trait Loader: Sync {
    /// Says that these modules are about to be asked for, so that they can be found at once.
    fn expect(&self, modules: &[Atom]);
    /// The stamp that [`Loader::load`] would give.
    fn stamp(&self, module: Atom) -> u64;
    fn load(&self, module: Atom) -> Loaded;
    /// Every module whose name begins with `prefix`.
    fn modules_under(&self, prefix: &str) -> Vec<Atom>;
    /// The modules that may have `@callback_raises`.
    fn behaviours(&self) -> Vec<Atom>;
    /// The modules of the project and its dependencies.
    fn build(&self) -> Vec<Atom>;
    /// Whether the answer is no longer wanted.
    fn is_cancelled(&self) -> bool {
        false
    }
}

pub struct Loaded {
    /// Changes whenever anything else here does.
    pub stamp: u64,
    pub owner: Owner,
    pub source: Result<Source, ModuleError>,
}

pub enum Source {
    Beam(Vec<u8>),
    /// An Elixir module's `file`, `definitions` and `attributes`, in external term format.
    Definitions(Vec<u8>),
}

/// What the project says about calls on a module that nobody supplies.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Whether it may be any module at all, and not only one of those in the build.
    pub open_world: bool,
    /// The failures that a `@callback_raises` need not declare, so that any callback may have them.
    pub unchecked: Vec<Atom>,
    pub configuration: Configuration,
}

pub struct Program {
    pub models: Arc<Models>,
    pub raw_reasons: RawReasons,
    pub settings: Settings,
    pub cache: Mutex<Cache>,
    /// Whether it will be asked again. If not, nothing is recorded in the cache.
    pub is_kept: bool,
    modules: RwLock<FxHashMap<Atom, Arc<Module>>>,
}

impl Program {
    pub fn new(models: Arc<Models>, raw_reasons: RawReasons, settings: Settings) -> Program {
        Program {
            models,
            raw_reasons,
            settings,
            cache: Mutex::default(),
            is_kept: true,
            modules: RwLock::default(),
        }
    }

    /// A measure of the memory that it holds, in IR nodes.
    pub fn nodes(&self) -> usize {
        self.modules.read().values().map(|module| module.nodes()).sum::<usize>()
            + self.cache.lock().answer_bytes() / 64
    }
}
