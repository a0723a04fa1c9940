//! The program that questions share, and its life cycle.

use crate::caller::Caller;
use crate::code_path::CodePath;
use crate::files::Digests;
use crate::loader::VmLoader;
use crate::models;
use crate::request::{Request, Wanted};
use crate::store;
use litmus_core::base::limits;
use litmus_core::base::name::{digest, mix};
use litmus_core::base::term::{Arena, Value, decode};
use litmus_core::program::{Program, World};
use litmus_core::query::{question, replay};
use parking_lot::Mutex;

pub enum Failure {
    Engine(String),
    /// A model of the project is badly written.
    Model(String),
}

struct Engine {
    /// A digest of all that answers depend on, besides the code.
    version: u64,
    program: Program,
    digests: Digests,
}

/// It is taken out while a question runs, so one that panics leaves nothing half done behind.
static SHARED: Mutex<Option<Engine>> = Mutex::new(None);

/// Gives the answer to `deliver`, then does what the caller need not wait for.
pub fn answer(request: &[u8], caller: &Caller, deliver: impl FnOnce(Value)) -> Result<(), Failure> {
    let request = decode(request, &Arena::new()).ok().and_then(|term| Request::read(&term));
    let request = request.ok_or_else(|| Failure::Engine("the request is malformed".to_owned()))?;
    let code_path = CodePath::read(&request);
    if request.wanted == Wanted::Models {
        deliver(models::report(&request, &code_path, caller).map_err(Failure::Model)?);
        return Ok(());
    }
    let in_force = models::in_force(&request, &code_path, caller).map_err(Failure::Model)?;
    request.limits.map(limits::tiny).into_iter().for_each(limits::set);
    let (built, settings) = (litmus_core::BUILD_ID, (&request.settings, request.limits));
    let build = format!("{} {built:?} {} {settings:?}", env!("CARGO_PKG_VERSION"), request.version);
    let version = mix(in_force.stamp, digest(build.as_bytes()));
    let fresh = || Engine {
        version,
        program: Program::new(in_force.models, request.raw_reasons, request.settings.clone()),
        digests: Digests::default(),
    };
    if !request.cache {
        let mut engine = fresh();
        engine.program.is_kept = false;
        deliver(engine.answer(&request, &code_path, caller));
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
    let answer = engine.answer(&request, &code_path, caller);
    let is_whole = !caller.is_gone() && !engine.program.cache.lock().torn;
    if let Some(file) = file.filter(|_| is_whole) {
        store::write(&file, &mut engine.program.cache.lock(), version);
    }
    deliver(answer);
    *shared = (is_whole && engine.program.nodes() <= limits::RETAINED_NODES).then_some(engine);
    Ok(())
}

impl Engine {
    fn answer(&self, request: &Request, code_path: &CodePath, caller: &Caller) -> Value {
        let loader = VmLoader::new(caller, request, code_path, &self.digests);
        let world = World::open(&self.program, &loader, &request.assumptions);
        let question = match request.wanted {
            Wanted::Answers(question) => question,
            Wanted::WarmUp => {
                world.warm_up(&request.modules);
                return Value::List(Vec::new());
            }
            Wanted::Modelled => return replay::modelled(&world),
            Wanted::Replays => {
                world.drop_outdated_records();
                return Value::list(
                    request.replays.iter().map(|call| replay::replay(&world, call)),
                );
            }
            Wanted::Panic => panic!("on request"),
            Wanted::Whitelist | Wanted::Models => return question::whitelist(&world),
        };
        let answers =
            request.modules.iter().zip(question::answer(&world, question, &request.modules));
        if request.cache_dir.is_some() {
            world.store_summaries();
        }
        Value::list(
            answers.map(|(module, answer)| Value::tuple([(*module).into(), Value::Binary(answer)])),
        )
    }
}
