//! The boundary with the VM. Each question runs on a thread of its own, because a scheduler's
//! stack is too small for the analysis and because it has to ask its caller for code.

mod caller;
mod code_path;
mod engine;
mod files;
mod inventory;
mod loader;
mod models;
mod request;
mod store;

use caller::Caller;
use engine::Failure;
use litmus_core::base::term::Value;
use rustler::{Atom, Binary, Env, ResourceArc};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The way back to a question's thread. When the caller dies it is dropped, which ends the question.
struct Job {
    replies: Mutex<Option<mpsc::Sender<Vec<u8>>>>,
    gone: Arc<AtomicBool>,
}

#[rustler::resource_impl]
impl rustler::Resource for Job {}

impl Job {
    fn cancel(&self) {
        self.gone.store(true, Ordering::Relaxed);
        drop(self.replies.lock().map(|mut replies| replies.take()));
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// Starts on a request. The caller gets `{:litmus_need, id, need}` any number of times, and then
/// `{:litmus_done, id, answer}`.
#[rustler::nif(schedule = "DirtyCpu")]
fn ask(env: Env, id: u64, request: Binary) -> rustler::NifResult<ResourceArc<Job>> {
    let (replies, inbox) = mpsc::channel();
    let gone = Arc::new(AtomicBool::new(false));
    let caller = Caller::new(env.pid(), id, inbox, gone.clone());
    let request = request.to_vec();
    let thread = litmus_core::base::workers::builder().spawn(move || {
        let deliver = |answer| caller.finish(&Value::tagged("ok", answer));
        let outcome = catch_unwind(AssertUnwindSafe(|| engine::answer(&request, &caller, deliver)));
        let (kind, why) = match outcome {
            Ok(Ok(())) => return,
            Ok(Err(Failure::Model(why))) => ("model", why),
            Ok(Err(Failure::Engine(why))) => ("engine", why),
            Err(panic) => ("engine", describe(&*panic)),
        };
        caller.finish(&Value::tagged("error", Value::tagged(kind, Value::text(&why))));
    });
    thread.map_err(|error| {
        rustler::Error::RaiseTerm(Box::new(format!("Litmus cannot start a thread: {error}")))
    })?;
    Ok(ResourceArc::new(Job { replies: Mutex::new(Some(replies)), gone }))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn reply(job: ResourceArc<Job>, bytes: Binary) -> Atom {
    if let Ok(Some(replies)) = job.replies.lock().as_deref() {
        // A thread that has ended needs no reply.
        drop(replies.send(bytes.to_vec()));
    }
    rustler::types::atom::ok()
}

#[rustler::nif]
fn cancel(job: ResourceArc<Job>) -> Atom {
    job.cancel();
    rustler::types::atom::ok()
}

#[rustler::nif(schedule = "DirtyCpu")]
fn reachable_labels(edges: Vec<(usize, usize)>, labels: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    litmus_core::base::reach::reachable_labels(&edges, &labels)
}

fn describe(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic
        .downcast_ref::<&str>()
        .copied()
        .or(panic.downcast_ref::<String>().map(String::as_str));
    format!("the analysis panicked: {}", text.unwrap_or("no message"))
}

rustler::init!("Elixir.Litmus.Native");
