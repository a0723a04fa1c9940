//! Evaluates one part of a function for the [search for evidence](crate::analysis::evidence).

use super::{Frame, Interpreter, Mode};
use crate::analysis::lookup::Lookup;
use crate::base::name::atom;
use crate::domain::Owner;
use crate::domain::effects::{Action, Event, Level, Outcome};
use crate::domain::ir::{Body, Call, Expr, Slot};
use crate::domain::shape::{Kinds, Shape};

/// What a call does on some arguments.
#[derive(Clone)]
pub struct Probed {
    pub value: Shape,
    /// The highest level among its tags. In [`Mode::Witnessed`], those of its callbacks are left out.
    pub level: Option<Level>,
    /// Whether the callee was answered for any arguments, for want of fuel.
    pub is_starved: bool,
}

/// Stands for a value that is there, but of which no alternative is known to come.
pub fn blurred() -> Shape {
    Shape::atom(atom!("$blurred"))
}

/// Every value that an expression in `body` can have. It gets the fuel of the function `root`.
pub fn probe_expr(
    lookup: &Lookup,
    root: &Body,
    body: &Body,
    expr: &Expr,
    variables: &[(Slot, Shape)],
) -> Shape {
    let mut interpreter = Interpreter::new(lookup, root, Mode::Values);
    interpreter.frame = Frame::of(body, false);
    variables.iter().for_each(|(slot, shape)| interpreter.set(*slot, shape.clone()));
    interpreter.eval(expr)
}

/// The same for a call, on these arguments.
pub fn probe_call<'a>(
    lookup: &'a Lookup<'a>,
    root: &Body,
    call: &Call,
    args: &[Shape],
    mode: Mode<'a>,
) -> Probed {
    let mut interpreter = Interpreter::new(lookup, root, mode);
    let via = interpreter.via(call.line, Action::Call(call.callee));
    let Outcome { value, effects } = interpreter.isolated(|this| match call.primitive {
        Some(op) => this.primitive(op, args, &via),
        None if this.is_refused_in_search(call.callee, call.local, args) => Shape::NONE,
        None => this.reach_named(call.callee, call.local, args, &via),
    });
    let levels = effects.facts().iter().filter_map(|fact| match fact.event {
        Event::Tag(_, level) => Some(level),
        _ => None,
    });
    Probed { value, level: levels.max(), is_starved: interpreter.fuel.has_fallen_back() }
}

/// The kinds of the argument at this position that the heads of the callee's clauses do not refuse.
pub fn kinds_taken(lookup: &Lookup, root: &Body, call: &Call, position: usize) -> Kinds {
    let interpreter = Interpreter::new(lookup, root, Mode::Values);
    let is_taken = |kind: &Kinds| {
        let mut args = vec![Shape::LOST; call.callee.arity];
        args[position] = Shape::LOST.only(*kind);
        !interpreter.is_refused_in_search(call.callee, call.local, &args)
    };
    Kinds::ALL.each().filter(is_taken).fold(Kinds::NONE, Kinds::or)
}

impl Interpreter<'_> {
    /// Runs code that an entry or the toolchain calls back.
    pub fn run_called_back(&mut self, owner: Owner, run: impl FnOnce(&mut Self) -> Shape) -> Shape {
        if !matches!(self.mode, Mode::Witnessed) || owner == Owner::Toolchain {
            return run(self);
        }
        self.mode = Mode::Values;
        let Outcome { value, effects } = self.isolated(run);
        self.mode = Mode::Witnessed;
        self.relay(
            &effects.map(|fact| {
                Some(fact.event.clone()).filter(|event| !matches!(event, Event::Tag(..)))
            }),
            None,
        );
        if value.is_none() { value } else { blurred() }
    }
}
