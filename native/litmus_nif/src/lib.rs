//! The boundary with the VM. Each question runs on a thread of its own, because a scheduler's
//! stack is too small for the analysis and because it has to ask its caller for code.

mod caller;
mod engine;
mod files;
mod loader;
mod request;
mod store;

use caller::Caller;
use litmus_core::base::term::Value;
use rustler::{Atom, Binary, Env, ResourceArc};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, mpsc};

/// The way back to a question's thread. When the caller dies it is dropped, which ends any wait.
struct Job(Mutex<Option<mpsc::Sender<Vec<u8>>>>);

#[rustler::resource_impl]
impl rustler::Resource for Job {}

/// Starts on a request. The caller gets `{:litmus_need, id, need}` any number of times, and then
/// `{:litmus_done, id, answer}`.
#[rustler::nif(schedule = "DirtyCpu")]
fn ask(env: Env, id: u64, request: Binary) -> rustler::NifResult<ResourceArc<Job>> {
    let (replies, inbox) = mpsc::channel();
    let caller = Caller::new(env.pid(), id, inbox);
    let request = request.to_vec();
    let thread = litmus_core::base::workers::builder().spawn(move || {
        let deliver = |answer| caller.finish(&Value::tagged("ok", answer));
        let outcome = catch_unwind(AssertUnwindSafe(|| engine::answer(&request, &caller, deliver)));
        if let Err(why) = outcome.unwrap_or_else(|panic| Err(describe(&*panic))) {
            caller.finish(&Value::tagged("error", Value::tagged("engine", Value::text(&why))));
        }
    });
    thread.map_err(|error| {
        rustler::Error::RaiseTerm(Box::new(format!("Litmus cannot start a thread: {error}")))
    })?;
    Ok(ResourceArc::new(Job(Mutex::new(Some(replies)))))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn reply(job: ResourceArc<Job>, bytes: Binary) -> Atom {
    if let Ok(Some(replies)) = job.0.lock().as_deref() {
        // A thread that has ended needs no reply.
        drop(replies.send(bytes.to_vec()));
    }
    rustler::types::atom::ok()
}

#[rustler::nif]
fn cancel(job: ResourceArc<Job>) -> Atom {
    drop(job.0.lock().map(|mut replies| replies.take()));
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
