//! Looks for a run that shows a finding.
//!
//! The evaluator says what *may* happen, which is what a promise needs. A finding says that something
//! *does*, so it needs a path on which every test is decided by a known value or by a *free* one: an
//! argument of a public function, the outcome of I/O, or what a library makes of those.
//!
//! ```elixir
//! def title(id) do
//!   case find(id, []) do        # the evaluator: {:ok, _} | {:ok, _, _} | {:error, _}
//!     {:ok, row} -> row
//!   end
//! end
//! ```
//!
//! To show `{:error, _}`, the search runs `find/2` along one path, and chooses an `id` at each test
//! of it. The path to `{:ok, _, _}` needs an option that the known list lacks, so there is none.
//!
//! This is symbolic execution, as in Infer's Pulse, and it is lazy: an expression is run only when a
//! test needs its value. Whatever cannot be run is *blurred*. It has the shape that the evaluator
//! gives it, and a test that this shape does not decide ends the path. So a limit can lose a finding,
//! and never makes one.
//!
//! Three things are presumed and not shown: that code whose only other way is to crash does not crash,
//! unless its shape says so; that each clause of a fun or a handler is run for
//! some arguments; and that a library can give every result that its entry has for such arguments.

mod calls;
mod decisions;
mod goal;
mod steps;
mod symbols;

pub use goal::Goal;

use super::evaluate::Probed;
use super::lookup::Lookup;
use crate::base::limits;
use crate::base::name::Mfa;
use crate::domain::ir::{Body, Expr};
use crate::domain::shape::{Kinds, Shape};
use crate::program::Definition;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{OnceCell, RefCell};
use std::sync::Arc;
use symbols::{Origin, Symbol, Value};

/// A function from which a search starts, and its arguments, which are free.
pub struct Start<'p> {
    pub function: &'p Definition,
    pub args: Vec<Shape>,
}

/// What the path that was found says about the finding.
pub struct Evidence {
    /// The function that made the value.
    pub maker: Option<Mfa>,
}

/// Why a path, or the running of one expression on it, goes no further.
enum Stop {
    /// No run takes this path, or it crashes on the way.
    Dead,
    /// A test was not decided. The value in hand is blurred, and the path goes on without it.
    Doubt,
    Found(Evidence),
}

type Step<T> = Result<T, Stop>;

/// What all the paths of one search share.
struct Search<'p> {
    lookup: &'p Lookup<'p>,
    goal: &'p Goal<'p>,
    /// The function that the finding is in, whose fuel the evaluator gets.
    root: &'p Body,
    /// The expressions that have to be run, because the goal is in them or behind them.
    leading: FxHashSet<*const Expr>,
    callees: Callees,
    /// What the evaluator has said, by the expression and a digest of its inputs.
    shapes: RefCell<FxHashMap<(*const Expr, u64), Shape>>,
    calls: RefCell<FxHashMap<u64, Probed>>,
    kinds: RefCell<FxHashMap<(Mfa, usize), Kinds>>,
}

/// One run of the code.
struct Path<'p> {
    search: &'p Search<'p>,
    /// The options to take at the first choices. Each later one takes its first option.
    script: &'p [usize],
    choices: Vec<Choice>,
    values: Vec<Value<'p>>,
    /// For each symbol, the function that made it.
    makers: Vec<Option<Mfa>>,
    origins: Vec<Origin>,
    frames: Vec<Frame<'p>>,
    /// The expressions that the real run evaluates on the way, whether or not this one has.
    passed: Vec<(Symbol, &'p Expr, usize)>,
    /// The expression in hand.
    at: *const Expr,
    steps: usize,
    /// Counts the times that something new was settled about a value.
    clock: u32,
}

struct Frame<'p> {
    body: &'p Body,
    slots: Vec<Option<Symbol>>,
    depth: usize,
}

struct Choice {
    at: *const Expr,
    options: usize,
    taken: usize,
}

/// Keeps the functions that paths enter, so that their text can be borrowed for the whole search.
#[derive(Default)]
struct Callees(OnceCell<Box<(Arc<Definition>, Callees)>>);

/// Searches from each start in turn. `between` are the private functions through which the goal's
/// function may be reached.
pub fn search(
    lookup: &Lookup,
    function: &Definition,
    goal: &Goal,
    starts: &[Start],
    between: &[&Definition],
) -> Option<Evidence> {
    let texts = starts.iter().map(|start| start.function).chain(between.iter().copied());
    let search = Search {
        lookup,
        goal,
        root: &function.function.body,
        leading: goal.leading(texts, between),
        callees: Callees::default(),
        shapes: RefCell::default(),
        calls: RefCell::default(),
        kinds: RefCell::default(),
    };
    starts.iter().find_map(|start| search.from(start))
}

impl<'p> Search<'p> {
    /// Runs path after path. Each differs from an earlier one at a choice, and the next is the one
    /// whose option there has been taken least.
    fn from(&'p self, start: &'p Start) -> Option<Evidence> {
        let mut pending = vec![(Vec::new(), (std::ptr::null(), 0))];
        let mut taken: FxHashMap<(*const Expr, usize), usize> = FxHashMap::default();
        for _ in 0..limits::SEARCHED_PATHS {
            let rarest =
                pending.iter().enumerate().rev().min_by_key(|(_, (_, last))| taken.get(last))?.0;
            let (script, _) = pending.remove(rarest);
            let mut path = Path::new(self, &script);
            if let Err(Stop::Found(evidence)) = path.start(start) {
                return Some(evidence);
            }
            for (index, choice) in
                path.choices.iter().enumerate().skip(script.len().saturating_sub(1))
            {
                *taken.entry((choice.at, choice.taken)).or_default() += 1;
                for option in (1..choice.options).filter(|_| index >= script.len()) {
                    let before = path.choices.iter().take(index).map(|choice| choice.taken);
                    pending.push((before.chain([option]).collect(), (choice.at, option)));
                }
            }
        }
        None
    }
}

impl<'p> Path<'p> {
    fn new(search: &'p Search<'p>, script: &'p [usize]) -> Path<'p> {
        Path {
            search,
            script,
            choices: Vec::new(),
            values: Vec::new(),
            makers: Vec::new(),
            origins: vec![Origin::default()],
            frames: Vec::new(),
            passed: Vec::new(),
            at: std::ptr::null(),
            steps: 0,
            clock: 0,
        }
    }

    /// One of the numbers below `options`.
    fn choose(&mut self, options: usize) -> usize {
        if options < 2 {
            return 0;
        }
        let taken = self.script.get(self.choices.len()).copied().unwrap_or(0);
        self.choices.push(Choice { at: self.at, options, taken });
        taken
    }
}

impl Callees {
    fn keep(&self, definition: Arc<Definition>) -> &Definition {
        let mut list = self;
        loop {
            let (kept, rest) =
                &**list.0.get_or_init(|| Box::new((definition.clone(), Callees::default())));
            if Arc::ptr_eq(kept, &definition) {
                return kept;
            }
            list = rest;
        }
    }
}
