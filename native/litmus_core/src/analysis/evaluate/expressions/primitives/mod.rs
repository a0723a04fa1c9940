//! The built-in functions that shapes say most about.

mod arithmetic;
mod collections;
mod failures;

use super::invocations::Invocation;
use crate::analysis::evaluate::targets::closures::Args;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::limits;
use crate::domain::effects::{Action, Class, Event, Reason, reason};
use crate::domain::ir::{Comparison, Expr, Primitive};
use crate::domain::shape::{Code, Kinds, Shape};

impl Interpreter<'_> {
    /// A primitive in the text of a function, where the form of its operands matters too.
    pub fn written_primitive(&mut self, op: Primitive, call: &Invocation, args: &[Shape]) -> Shape {
        let via = &call.via;
        let fail = |this: &mut Self, class, value: &Expr, shape: &Shape| {
            if !this.raise_again(class, value) {
                this.fail(class, shape, via.site);
            }
        };
        match (op, &*call.operands, args) {
            // Before 1.15, `reraise` turns what `raise/3` returns for a bad stacktrace into an error.
            (Primitive::Error, [inner, ..], _)
                if matches!(inner.as_primitive(), Some((Primitive::Raise, _))) =>
            {
                self.emit(&Event::defect(reason!("badarg")), &Via::new(via.site, Action::Raise));
            }
            (Primitive::Error, [value, ..], [shape, ..]) => fail(self, Class::Error, value, shape),
            (Primitive::Throw, [value], [shape]) => fail(self, Class::Throw, value, shape),
            (Primitive::Exit, [value], [shape]) => fail(self, Class::Exit, value, shape),
            (Primitive::Raise, [_, value, _], [classes, shape, stacktrace]) => {
                failures::classes(classes).for_each(|class| fail(self, class, value, shape));
                return failures::refusal(classes, stacktrace);
            }
            (Primitive::Arithmetic(operator), _, [counter, step])
                if !self.frame.place.owner.is_taken_to_end() =>
            {
                self.lookup
                    .note_countdown(call.expr, arithmetic::counts_down(operator, counter, step));
                return self.primitive(op, args, via);
            }
            (Primitive::NewException, _, [fields]) => {
                return self.new_exception(call.callee.module, fields, via);
            }
            _ => return self.primitive(op, args, via),
        }
        Shape::NONE
    }

    pub fn primitive(&mut self, op: Primitive, args: &[Shape], via: &Via) -> Shape {
        match (op, args) {
            (Primitive::Arithmetic(operator), _) => self.arithmetic(operator, args, via),
            (Primitive::Compare(test), [left, right]) => {
                Shape::truth(may_pass(test, left, right), may_pass(test.negated(), left, right))
            }
            (Primitive::Is(kinds), [value]) => Shape::truth(value.may_be(kinds), !value.is(kinds)),
            (Primitive::IsFunction, [value, arity]) => {
                self.demand(arity.is(Kinds::NATURAL), via);
                let arity = arity.single_int().and_then(|arity| usize::try_from(arity).ok());
                let certain = arity.and_then(Kinds::exact_fun).unwrap_or(Kinds::NONE);
                Shape::truth(value.may_be(arity.map_or(Kinds::FUN, Kinds::fun)), !value.is(certain))
            }
            (Primitive::Not | Primitive::And | Primitive::Or, _) => {
                self.demand(args.iter().all(|arg| arg.is(Kinds::BOOLEAN)), via);
                let (any, all) = (
                    |kind| args.iter().any(|a| a.may_be(kind)),
                    |kind| args.iter().all(|a| a.may_be(kind)),
                );
                match op {
                    Primitive::And => Shape::truth(all(Kinds::TRUE), any(Kinds::FALSE)),
                    Primitive::Or => Shape::truth(any(Kinds::TRUE), all(Kinds::FALSE)),
                    _ => Shape::truth(any(Kinds::FALSE), any(Kinds::TRUE)),
                }
            }
            (Primitive::Apply, [module, name, list]) => {
                self.demand(list.is_proper_list(), via);
                match spread(list) {
                    Some(args) => self.reach_modules(module, name, Args::Exactly(&args), via.site),
                    None => self.reach_modules(module, name, Args::Any(&list.items()), via.site),
                }
            }
            (Primitive::ApplyFun, [fun, list]) => {
                self.demand(list.is_proper_list(), via);
                match spread(list) {
                    Some(args) => self.reach_fun(fun, Args::Exactly(&args), via),
                    None => {
                        self.reach_fun(fun, Args::Any(&list.items().join(&Shape::EMPTY_LIST)), via)
                    }
                }
            }
            (Primitive::MakeFun, [module, name, arity]) => {
                let arity =
                    arity.single_int().and_then(|arity| u8::try_from(arity).ok()).map(usize::from);
                self.demand(module.is(Kinds::ATOM) && name.is(Kinds::ATOM) && arity.is_some(), via);
                Shape::closure(
                    Code::Applied(arity),
                    [module, name].map(|atom| atom.only(Kinds::ATOM)).into(),
                )
            }
            (Primitive::Error | Primitive::Throw | Primitive::Exit | Primitive::Raise, _) => {
                self.failure(op, args, via.site)
            }
            (Primitive::NifError, _) => self.native_code(via.site),
            (Primitive::ToException, [value]) => self.exception_from(value, via),
            _ => match self.collection(op, args, via) {
                Some(value) => value,
                None => self.unknown_at(via.site, None, Reason::Form(format!("{op:?}"))),
            },
        }
    }

    /// Adds the defect of a wrong kind of argument, unless they are certainly right.
    fn demand(&mut self, is_right: bool, via: &Via) {
        if !is_right {
            self.emit(&Event::defect(reason!("badarg")), via);
        }
    }
}

fn may_pass(test: Comparison, left: &Shape, right: &Shape) -> bool {
    let is_open = |shape: &Shape| shape.opaque_kinds() == Kinds::ALL;
    if is_open(left) || is_open(right) {
        return true;
    }
    !test.restrict(left, right).is_none()
        && (right.is_single() || !test.flipped().restrict(right, left).is_none())
}

/// The arguments in a list of known length.
pub fn spread(list: &Shape) -> Option<Vec<Shape>> {
    match list.cons() {
        None => Some(Vec::new()),
        Some(cons)
            if cons.min == cons.max
                && cons.max <= limits::SPREAD
                && !list.may_be(Kinds::EMPTY_LIST) =>
        {
            Some(vec![cons.items; cons.max.into()])
        }
        Some(_) => None,
    }
}
