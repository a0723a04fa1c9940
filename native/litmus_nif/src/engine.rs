//! The program that questions share, and its life cycle.

use crate::caller::Caller;
use crate::files::{self, Digests};
use crate::loader::VmLoader;
use crate::request::Request;
use crate::store;
use litmus_core::base::limits;
use litmus_core::base::name::{digest, mix};
use litmus_core::base::term::{Arena, Value, decode};
use litmus_core::domain::models::Models;
use litmus_core::program::{Program, World};
use litmus_core::query::question;
use litmus_core::query::question::Question;
use parking_lot::Mutex;
use std::path::Path;
use std::sync::Arc;

struct Engine {
    /// A digest of all that answers depend on, besides the code.
    version: u64,
    program: Program,
    digests: Digests,
}

/// It is taken out while a question runs, so one that panics leaves nothing half done behind.
static SHARED: Mutex<Option<Engine>> = Mutex::new(None);
static WHITELIST: Mutex<Option<(u64, Arc<Models>)>> = Mutex::new(None);

/// Gives the answer to `deliver`, then does what the caller need not wait for.
pub fn answer(request: &[u8], caller: &Caller, deliver: impl FnOnce(Value)) -> Result<(), String> {
    let request = decode(request, &Arena::new()).ok().and_then(|term| Request::read(&term));
    let request = request.ok_or("the request is malformed")?;
    let (stamp, whitelist) = whitelist(&request.whitelist)?;
    let build =
        format!("{} {:?} {}", env!("CARGO_PKG_VERSION"), litmus_core::BUILD_ID, request.version);
    let version = mix(stamp, digest(build.as_bytes()));
    let fresh = || Engine {
        version,
        program: Program::new(whitelist, request.raw_reasons),
        digests: Digests::default(),
    };
    if !request.cache {
        let engine = fresh();
        deliver(engine.answer(&request, caller));
        return Ok(());
    }
    let mut shared = SHARED.lock();
    let file = request.cache_dir.as_ref().map(|dir| store::file(dir, &request.version));
    let engine = shared.take().filter(|engine| engine.version == version).unwrap_or_else(|| {
        let engine = fresh();
        *engine.program.cache.lock() =
            file.as_ref().and_then(|file| store::read(file, version)).unwrap_or_default();
        engine
    });
    let answer = engine.answer(&request, caller);
    let is_whole = !caller.is_gone() && !engine.program.cache.lock().torn;
    // Contracts are cheap to read, and a survey follows them.
    if let Some(file) = file.filter(|_| is_whole && request.question != Some(Question::Contracts)) {
        store::write(&file, &mut engine.program.cache.lock(), version);
    }
    deliver(answer);
    *shared = (is_whole && engine.program.nodes() <= limits::RETAINED_NODES).then_some(engine);
    Ok(())
}

impl Engine {
    fn answer(&self, request: &Request, caller: &Caller) -> Value {
        let loader = VmLoader::new(caller, request, &self.digests);
        let world = World::open(&self.program, &loader, &request.assumptions);
        let Some(question) = request.question else { return question::whitelist(&world) };
        let answers =
            request.modules.iter().zip(question::answer(&world, question, &request.modules));
        Value::list(
            answers.map(|(module, answer)| Value::tuple([(*module).into(), Value::Binary(answer)])),
        )
    }
}

fn whitelist(dir: &Path) -> Result<(u64, Arc<Models>), String> {
    let files = files::read_all(dir, "json")
        .map_err(|error| format!("cannot read {}: {error}", dir.display()))?;
    let stamp = Models::stamp(&files);
    let mut known = WHITELIST.lock();
    match known.as_ref().filter(|(found, _)| *found == stamp) {
        Some(found) => Ok(found.clone()),
        None => Ok(known.insert((stamp, Arc::new(Models::parse(&files)?))).clone()),
    }
}
