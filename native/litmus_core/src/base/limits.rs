//! Every bound on input, time and memory. Reaching one gives a refusal, an unknown or a wider
//! shape, and never a cleaner answer.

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
pub const TEMPLATE_DEPTH: usize = 32;
/// Nesting of a typespec that is read, and the named types that are followed inside each other.
pub const TYPE_DEPTH: usize = 8;
pub const NAMED_TYPES: usize = 4;
/// Nesting of expressions and patterns in one function.
pub const SYNTAX_DEPTH: usize = 12_000;
/// Nodes in one function, after Erlang's records are expanded.
pub const FUNCTION_NODES: usize = 4_000_000;

pub const SHAPE_DEPTH: u8 = 8;
pub const SHAPE_WEIGHT: u32 = 400;
pub const SHAPE_ATOMS: usize = 64;
pub const SHAPE_TEXTS: usize = 16;
pub const SHAPE_RANGES: usize = 12;
pub const SHAPE_TUPLES: usize = 32;
pub const SHAPE_MAPS: usize = 24;
pub const SHAPE_CLOSURES: usize = 24;
/// Code that an opaque value may hold before it is untracked.
pub const SHAPE_HELD_CLOSURES: usize = 16;
pub const SHAPE_HELD_STRUCTS: usize = 64;
/// Longer tuples, and maps with more known keys, are opaque.
pub const SHAPE_WIDTH: usize = 120;
/// The longest string literal that is told apart from other binaries.
pub const TEXT_BYTES: usize = 24;

/// The arguments whose code is followed.
pub const ARGUMENTS: usize = 15;

/// How deep a failure's value is kept.
pub const FAILURE_DEPTH: u8 = 3;
/// Failures are shallow already, and past this round widening would take their tags.
pub const FAILURE_ROUNDS: u32 = 9;
/// Distinct values kept for each class of failure, beyond those with an exception's name.
pub const FAILURE_VALUES: usize = 24;

/// Alternatives into which one guard is unfolded.
pub const GUARD_ROWS: usize = 16;
/// Matrix cells that one exhaustiveness check may visit.
pub const USEFULNESS_STEPS: usize = 200_000;
/// Rows beyond which it is not run merely to rule out a defect or a catch-all.
pub const DEFECT_ROWS: usize = 16;
/// Missing patterns kept for a message.
pub const WITNESSES: usize = 8;

/// Nested cases that one assumption looks into, and the clauses of each that it follows.
pub const ASSUMED_CASES: u32 = 32;
pub const ASSUMED_CLAUSES: usize = 3;
/// The largest tuple that a test of its size spells out.
pub const ASSUMED_TUPLE_SIZE: i64 = 32;
/// Nesting of an operand that an assumption evaluates again.
pub const OPERAND_DEPTH: usize = 4;
/// The longest list whose elements are spread into a call's arguments.
pub const SPREAD: u8 = 32;
/// Pairs of a module and a name that one call is followed to.
pub const TARGETS: usize = 64;

/// The steps that one function may spend on re-evaluating callees with its own arguments.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// For each call in its text.
    pub call: u64,
    /// In all, beyond [`STEPS_PER_NODE`] for its own size.
    pub function: u64,
}

pub const USER_ALLOWANCE: Allowance = Allowance { call: 3_000, function: 20_000 };
/// Elixir and OTP are large, and a user's call evaluates them again on its own allowance.
pub const ELIXIR_ALLOWANCE: Allowance = Allowance { call: 200, function: 1_000 };
pub const OTP_ALLOWANCE: Allowance = Allowance { call: 0, function: 1_000 };
/// The least for a call of a function that never returns.
pub const RAISING_HELPER_FUEL: u64 = 60;
pub const STEPS_PER_NODE: u64 = 4;
/// The multiple of a call's allowance at which it is given up for the callee's summary.
pub const CALL_OVERRUN: u64 = 2;
/// The multiple of a function's allowance at which the rest of it is unknown.
pub const FUNCTION_OVERRUN: u64 = 10;
/// The largest cycle of functions whose members are re-evaluated for each other.
pub const REVISITED_CYCLE: usize = 10;
/// Callees re-evaluated inside each other.
pub const CALL_DEPTH: usize = 12;
/// Recursions through closures, one inside another, at which all closures are run as one.
pub const NESTED_FIXPOINTS: usize = 2;
/// Nesting of the evaluation, across closures and callees.
pub const EVALUATION_DEPTH: usize = 30_000;
/// Rounds after which a growing shape becomes "anything".
pub const ROUNDS: u32 = 24;
/// Times that one function's summary may grow before it is unknown.
pub const UPDATES: u32 = 200;
/// Size-change graphs composed for one cycle of functions.
pub const SIZE_CHANGE_GRAPHS: usize = 5_000;

/// Functions named in a message about one cycle.
pub const CYCLE_NAMES: usize = 12;
/// In larger cycles, a path is not shortened once all that it explains is known.
pub const SHORTEST_PATHS: usize = 64;
/// Outcomes remembered while one cycle of functions is solved.
pub const REMEMBERED: usize = 20_000;

pub const THREADS: usize = 8;
/// Below this many cycles of functions, another thread costs more than it saves.
pub const COMPONENTS_PER_THREAD: usize = 32;
/// IR nodes that the shared engine keeps between questions; past them it starts afresh.
pub const RETAINED_NODES: usize = 4_000_000;
