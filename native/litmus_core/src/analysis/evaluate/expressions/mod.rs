//! The value and the failures of one construct, and what a branch knows about the variables.
//!
//! Nothing here knows who is called: a call is handed to [`targets`](super::targets) once its
//! operands have values.

mod branches;
mod checks;
pub mod clauses;
mod comprehensions;
mod control;
mod data;
pub mod handlers;
mod introspection;
mod invocations;
mod narrowing;
pub mod primitives;
mod refusals;
pub mod repeated_calls;
mod sources;
mod trials;

use super::{Interpreter, Shapes};
use crate::domain::effects::{Reason, Site};
use crate::domain::ir::{Expr, Slot};
use crate::domain::shape::Shape;

impl Interpreter<'_> {
    /// The value of an expression, which is none if it cannot return. Its effects are added.
    pub fn eval(&mut self, expr: &Expr) -> Shape {
        self.fuel.spend(1);
        match expr {
            Expr::Const(shape) => return shape.clone(),
            Expr::Var(slot) => {
                self.choices += u64::from(self.frame.chosen.contains(slot));
                return self.variable(*slot);
            }
            _ => {}
        }
        if self.fuel.is_out() {
            return self.give_up(self.site(self.frame.line));
        }
        self.fuel.depth += 1;
        let value = self.eval_compound(expr);
        self.fuel.depth -= 1;
        value
    }

    /// Makes the code that is not evaluated unknown. It must still have a value, because having none
    /// would say that it never returns and that the code after it is dead.
    pub fn give_up(&mut self, site: Site) -> Shape {
        self.watching().inspect(|observer| observer.gave_up());
        self.unknown_at(site, None, Reason::Limit("the function takes too long to analyse"))
    }

    pub fn eval_compound(&mut self, expr: &Expr) -> Shape {
        match expr {
            Expr::Const(_) | Expr::Var(_) => self.eval(expr),
            Expr::Tuple(items) => self.eval_all(&**items).map_or(Shape::NONE, Shape::tuple),
            Expr::List(items, tail) => self.list(items, tail),
            Expr::Map(map) => self.map(map),
            Expr::Bits(bits) => self.bits(bits),
            Expr::Field(field) => self.field(field),
            Expr::Replace(record, updates) => self.replace(record, updates),
            Expr::Block(exprs) => self.block(exprs),
            Expr::Match(matched) => self.matching(matched),
            Expr::Matches(value, pattern) => self.matches(value, pattern),
            Expr::Case(case) => self.case(case),
            Expr::Cond(arms, line) => self.cond(arms, *line),
            Expr::Logic(logic) => self.logic(logic),
            Expr::With(with) => self.with(with),
            Expr::For(comprehension) => self.comprehension(comprehension),
            Expr::Try(attempt) => self.attempt(attempt),
            Expr::Receive(receive) => self.receive(receive),
            Expr::Lambda(lambda) => self.lambda(lambda),
            Expr::Call(call) => self.eval_repeated(call, expr),
            Expr::CallFun(call) => self.eval_fun_call(call),
            Expr::Apply(call) => self.eval_module_call(call),
            Expr::Marked(marked) => self.marked(marked),
            Expr::Unknown(reason, line) => self.unknown(*line, Reason::clone(reason)),
        }
    }

    /// The order among operands is not promised, so all of them count even if one never returns,
    /// and none sees what another has found out about a variable.
    pub fn eval_all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<Shapes> {
        let (start, mut found) = (self.frame.trail.len(), Vec::new());
        let operand = |expr| {
            self.set_aside(start, &mut found);
            self.eval(expr)
        };
        let shapes: Shapes = exprs.into_iter().map(operand).collect();
        found.into_iter().for_each(|(slot, shape)| self.set(slot, shape));
        shapes.iter().all(|shape| !shape.is_none()).then_some(shapes)
    }

    pub fn block(&mut self, exprs: &[Expr]) -> Shape {
        let mut value = Shape::NONE;
        for expr in exprs {
            value = self.eval(expr);
            if value.is_none() {
                break;
            }
        }
        value
    }

    /// A variable that was never set comes from code that was not understood.
    pub fn variable(&self, slot: Slot) -> Shape {
        self.frame
            .slots
            .get(slot)
            .filter(|shape| !shape.is_none())
            .cloned()
            .unwrap_or(Shape::UNTRACKED)
    }
}
