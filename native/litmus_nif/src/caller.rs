//! The process that asked a question.

use litmus_core::base::term::Value;
use parking_lot::Mutex;
use rustler::{Encoder, LocalPid, NewBinary, OwnedEnv};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Receiver;

mod atoms {
    rustler::atoms! { litmus_need, litmus_done }
}

pub struct Caller {
    pid: LocalPid,
    id: u64,
    inbox: Mutex<Receiver<Vec<u8>>>,
    gone: Arc<AtomicBool>,
}

impl Caller {
    pub fn new(pid: LocalPid, id: u64, inbox: Receiver<Vec<u8>>, gone: Arc<AtomicBool>) -> Caller {
        Caller { pid, id, inbox: Mutex::new(inbox), gone }
    }

    /// Asks for something and waits for the reply; there is none if the caller has gone.
    pub fn need(&self, need: &Value) -> Option<Vec<u8>> {
        let inbox = self.inbox.lock();
        let reply =
            self.send(atoms::litmus_need(), &need.encode()).and_then(|()| inbox.recv().ok());
        self.gone.fetch_or(reply.is_none(), Ordering::Relaxed);
        reply
    }

    pub fn finish(&self, answer: &Value) {
        self.send(atoms::litmus_done(), &answer.encode());
    }

    pub fn is_gone(&self) -> bool {
        self.gone.load(Ordering::Relaxed)
    }

    fn send(&self, tag: rustler::Atom, bytes: &[u8]) -> Option<()> {
        if self.is_gone() {
            return None;
        }
        let sent = OwnedEnv::new().send_and_clear(&self.pid, |env| {
            let mut binary = NewBinary::new(env, bytes.len());
            binary.copy_from_slice(bytes);
            (tag, self.id, rustler::Term::from(binary)).encode(env)
        });
        sent.ok()
    }
}
