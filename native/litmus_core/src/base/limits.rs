//! Every bound on input, time and memory. Reaching one gives a refusal, an unknown or a wider
//! shape, and never a cleaner answer.
//!
//! Those that ordinary code reaches are a value, [`Limits`], so that tests can make them tiny.

use super::name::mix;
use std::cell::Cell;

/// The stack of each thread that analyses. It is reserved, and touched only by deep input.
pub const STACK_BYTES: usize = 512 << 20;
/// A `.beam` file, or a term once inflated.
pub const INPUT_BYTES: usize = 128 << 20;
/// The terms that one decoded term may contain.
pub const TERMS: usize = 16 << 20;
/// Nesting of a term. An Erlang list literal nests once for each element.
pub const TERM_DEPTH: usize = 200_000;
/// Nesting of a term that is copied into an answer.
pub const COPY_DEPTH: usize = 64;
/// Nesting of a shape that is written in a model.
pub const FORM_DEPTH: usize = 32;
/// Nesting of a typespec that is read, and the named types that are followed inside each other.
pub const TYPE_DEPTH: usize = 8;
pub const NAMED_TYPES: usize = 4;
/// Nesting of expressions and patterns in one function.
pub const SYNTAX_DEPTH: usize = 12_000;
/// Nodes in one function, after Erlang's records are expanded.
pub const FUNCTION_NODES: usize = 4_000_000;

/// Longer tuples, and maps with more known keys, are opaque.
pub const SHAPE_WIDTH: usize = 120;
/// The longest string literal that is told apart from other binaries.
pub const TEXT_BYTES: usize = 80;

/// Large shapes that each thread remembers, and as many that it derived from them.
pub const RECENT_SHAPES: usize = 1 << 13;

/// The arguments whose code is followed.
pub const ARGUMENTS: usize = 14;

/// How deep the arguments of a call that is put off are kept.
pub const PASSED_DEPTH: u8 = 3;
/// Variants of one operand on which an operation is tried.
pub const VARIANTS: usize = 6;
/// Functions through which a variant is followed to the clauses that refuse it.
pub const DELEGATIONS: usize = 6;
/// Functions that only hand their arguments on, through which one call is followed.
pub const WRAPPERS: usize = 16;
/// The nodes and the effects of the largest helper that is read for what it shows of its arguments.
pub const CHECKING_NODES: usize = 150;
pub const CHECKING_FACTS: usize = 24;
/// The paths that one search for evidence tries, the steps of each, and how deep it follows calls.
pub const SEARCHED_PATHS: usize = 400;
pub const PATH_STEPS: usize = 4_000;
pub const PATH_DEPTH: usize = 24;
/// How deep a failure's value is kept.
pub const FAILURE_DEPTH: u8 = 3;
/// The facts in a set from which an index of them pays.
pub const SEARCHED_FACTS: usize = 64;
/// Failures are shallow already, and past this round widening would take their tags.
pub const FAILURE_ROUNDS: u32 = 9;

/// Alternatives into which one guard is unfolded.
pub const GUARD_ROWS: usize = 16;
/// Rows beyond which it is not run merely to rule out a defect or a catch-all.
pub const DEFECT_ROWS: usize = 16;
/// Missing patterns kept for a message.
pub const WITNESSES: usize = 8;
/// Missing patterns that a lint looks through for variants.
pub const LINTED_WITNESSES: usize = 64;
/// Past this many missing variants, clauses are taken to leave them out on purpose.
pub const MISSING_VARIANTS: usize = 8;

/// Nested cases that narrowing one condition looks into, and the clauses of each that it follows.
pub const NARROWED_CASES: u32 = 32;
pub const NARROWED_CLAUSES: usize = 3;
/// The largest tuple that a test of its size spells out.
pub const NARROWED_TUPLE_SIZE: i64 = 32;
/// Nesting of an operand that narrowing evaluates again.
pub const OPERAND_DEPTH: usize = 4;
/// The longest list whose elements are spread into a call's arguments.
pub const SPREAD: u8 = 32;

/// The steps that one function may spend on re-evaluating callees with its own arguments.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// For each call in its text.
    pub call: u64,
    /// In all, beyond [`Limits::steps_per_node`] for its own size.
    pub function: u64,
}

/// A large callee's clauses are not all evaluated, so its size counts only up to this.
pub const COUNTED_NODES: usize = 3_000;
/// The least for a call of a function that never returns, or raises its argument.
pub const RAISING_HELPER_FUEL: u64 = 60;
/// The multiple of a call's allowance at which it is given up for the callee's summary.
pub const CALL_OVERRUN: u64 = 2;
/// The steps that evaluating a callee again is expected to take, for each in its own text.
pub const STEPS_FOR_EACH_OWN: u64 = 3;
/// The allowances that a cycle of the project's functions may use before it gets a dependency's.
pub const CYCLE_ALLOWANCES: u64 = 10;
/// Nesting of the evaluation, across closures and callees.
pub const EVALUATION_DEPTH: usize = 30_000;
/// Size-change graphs composed for one cycle of functions.
pub const SIZE_CHANGE_GRAPHS: usize = 5_000;

/// Functions named in a message about one cycle.
pub const CYCLE_NAMES: usize = 12;
/// In larger cycles, a path is not shortened once all that it explains is known.
pub const SHORTEST_PATHS: usize = 64;

pub const THREADS: usize = 8;
/// Below this many cycles of functions, another thread costs more than it saves.
pub const COMPONENTS_PER_THREAD: usize = 32;
/// Evaluations on one thread that wait for a function to be solved.
pub const NESTED_SOLUTIONS: usize = 8;
/// IR nodes that the shared engine keeps between questions; past them it starts afresh.
pub const RETAINED_NODES: usize = 4_000_000;
/// The summaries that are kept on disk. Any others are worked out again.
pub const STORED_SUMMARY_BYTES: usize = 64 << 20;

pub struct Limits {
    pub shape_depth: u8,
    pub shape_weight: u32,
    pub shape_atoms: usize,
    pub shape_texts: usize,
    pub shape_ranges: usize,
    pub shape_tuples: usize,
    pub shape_maps: usize,
    pub shape_closures: usize,
    /// Code that an opaque value may hold before it is untracked.
    pub held_closures: usize,
    pub held_structs: usize,
    /// Modules that it may hold before it holds every module of the build.
    pub held_modules: usize,
    /// Distinct values kept for each class of failure, beyond those with an exception's name.
    pub failure_values: usize,
    /// Matrix cells that one exhaustiveness check may visit.
    pub usefulness_steps: usize,
    /// Pairs of a module and a name that one call is followed to.
    pub targets: usize,
    /// Implementations that one call on an unknown module joins.
    pub implementations: usize,
    /// Modules that are asked about themselves one by one, before all in the build are at once.
    pub reflected_modules: usize,
    pub steps_per_node: u64,
    /// The multiple of a function's allowance at which the rest of it is unknown.
    pub function_overrun: u64,
    /// The largest cycle of functions whose members are re-evaluated for each other.
    pub revisited_cycle: usize,
    /// Callees re-evaluated inside each other.
    pub call_depth: usize,
    /// Recursions through closures, one inside another, at which all closures are run as one.
    pub nested_fixpoints: usize,
    /// Rounds after which a growing shape becomes "anything".
    pub rounds: u32,
    /// Times that one function's summary may grow before it is unknown.
    pub updates: u32,
    /// Outcomes remembered while one cycle of functions is solved.
    pub remembered: usize,
    pub project: Allowance,
    /// Libraries are large, and the project's calls evaluate them again on its own allowance.
    pub dependency: Allowance,
    pub elixir: Allowance,
    pub otp: Allowance,
}

const USUAL: Limits = Limits {
    shape_depth: 8,
    shape_weight: 400,
    shape_atoms: 64,
    shape_texts: 16,
    shape_ranges: 12,
    shape_tuples: 32,
    shape_maps: 24,
    shape_closures: 24,
    held_closures: 24,
    held_structs: 64,
    held_modules: 96,
    failure_values: 24,
    usefulness_steps: 200_000,
    targets: 64,
    implementations: 1_000,
    reflected_modules: 8,
    steps_per_node: 4,
    function_overrun: 10,
    revisited_cycle: 10,
    call_depth: 12,
    nested_fixpoints: 2,
    rounds: 24,
    updates: 200,
    remembered: 20_000,
    project: Allowance { call: 3_000, function: 20_000 },
    dependency: Allowance { call: 400, function: 3_000 },
    elixir: Allowance { call: 200, function: 1_000 },
    otp: Allowance { call: 0, function: 1_000 },
};

thread_local! {
    static CURRENT: Cell<&'static Limits> = const { Cell::new(&USUAL) };
}

/// The limits of this thread, which its workers inherit.
pub fn current() -> &'static Limits {
    CURRENT.get()
}

pub fn set(limits: &'static Limits) {
    CURRENT.set(limits);
}

/// Limits that small programs reach, the same for the same seed. They are never freed.
pub fn tiny(mut seed: u64) -> &'static Limits {
    let mut pick = |range: std::ops::RangeInclusive<u64>| {
        seed = mix(seed, 1);
        range.start() + (seed >> 32) % (range.end() - range.start() + 1)
    };
    let allowance = Allowance { call: pick(0..=60), function: pick(20..=400) };
    Box::leak(Box::new(Limits {
        shape_depth: pick(2..=4) as u8,
        shape_weight: pick(12..=40) as u32,
        shape_atoms: pick(2..=6) as usize,
        shape_texts: pick(1..=2) as usize,
        shape_ranges: pick(1..=3) as usize,
        shape_tuples: pick(2..=4) as usize,
        shape_maps: pick(1..=3) as usize,
        shape_closures: pick(1..=3) as usize,
        held_closures: pick(1..=4) as usize,
        held_structs: pick(1..=4) as usize,
        held_modules: pick(1..=4) as usize,
        failure_values: pick(1..=6) as usize,
        usefulness_steps: pick(0..=40) as usize,
        targets: pick(1..=3) as usize,
        implementations: pick(1..=4) as usize,
        reflected_modules: pick(0..=2) as usize,
        steps_per_node: pick(0..=2),
        function_overrun: pick(2..=10),
        revisited_cycle: pick(0..=2) as usize,
        call_depth: pick(1..=3) as usize,
        nested_fixpoints: pick(1..=2) as usize,
        rounds: pick(1..=6) as u32,
        updates: pick(2..=12) as u32,
        remembered: pick(0..=8) as usize,
        project: allowance,
        dependency: allowance,
        elixir: allowance,
        otp: allowance,
    }))
}
