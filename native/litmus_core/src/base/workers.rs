//! Threads with stacks deep enough for the limits, started for one job and ended after it.

use crate::base::limits;
use parking_lot::{Condvar, Mutex};
use std::thread;

struct Queue<T> {
    waiting: Vec<T>,
    running: usize,
}

/// Frees the other workers even when a task panics.
struct Running<'a, T>(&'a Mutex<Queue<T>>, &'a Condvar, Vec<T>);

pub fn builder() -> thread::Builder {
    thread::Builder::new().name("litmus".to_owned()).stack_size(limits::STACK_BYTES)
}

/// Runs tasks, which may give rise to more, until none is left. The calling thread takes part,
/// so it needs such a stack too. `expected` is about how many tasks there will be in all.
pub fn drain<T: Send>(tasks: Vec<T>, expected: usize, work: impl Fn(T, &mut Vec<T>) + Sync) {
    let queue = Mutex::new(Queue { waiting: tasks, running: 0 });
    let changed = Condvar::new();
    let inherited = limits::current();
    let serve = || {
        limits::set(inherited);
        while let Some(task) = next(&queue, &changed) {
            let mut running = Running(&queue, &changed, Vec::new());
            work(task, &mut running.2);
        }
    };
    thread::scope(|scope| {
        for _ in 1..expected.min(cores()) {
            // Without another thread the work only takes longer.
            drop(builder().spawn_scoped(scope, serve));
        }
        serve();
    });
}

/// Maps items side by side, and keeps their order.
pub fn map<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let count = items.len();
    let results = Mutex::new(Vec::with_capacity(count));
    drain(items.into_iter().enumerate().collect(), count, |(index, item), _| {
        let result = work(item);
        results.lock().push((index, result));
    });
    let mut results = results.into_inner();
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn cores() -> usize {
    static CORES: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    *CORES.get_or_init(|| {
        thread::available_parallelism().map_or(1, |cores| cores.get().min(limits::THREADS))
    })
}

fn next<T>(queue: &Mutex<Queue<T>>, changed: &Condvar) -> Option<T> {
    let mut queue = queue.lock();
    changed.wait_while(&mut queue, |queue| queue.waiting.is_empty() && queue.running > 0);
    let task = queue.waiting.pop()?;
    queue.running += 1;
    Some(task)
}

impl<T> Drop for Running<'_, T> {
    fn drop(&mut self) {
        let mut queue = self.0.lock();
        queue.waiting.append(&mut self.2);
        queue.running -= 1;
        if queue.waiting.len() > 1
            || queue.running == 0 && queue.waiting.is_empty()
            || thread::panicking()
        {
            self.1.notify_all();
        }
    }
}
