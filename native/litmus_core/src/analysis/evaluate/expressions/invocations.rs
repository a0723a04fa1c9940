//! The three ways to write a call: `f(x)`, `fun.(x)` and `module.f(x)`.

use crate::analysis::evaluate::targets::closures::Args;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::name::Mfa;
use crate::domain::effects::{Action, Class, Event};
use crate::domain::ir::{Apply, Call, CallFun, Expr, Primitive};
use crate::domain::shape::{Kinds, Shape};
use crate::program::Target;

impl Interpreter<'_> {
    pub fn eval_call(&mut self, call: &Call, expr: &Expr) -> Shape {
        if let (Some(Primitive::Error), Some(Expr::Apply(made))) =
            (call.primitive, call.args.first())
            && let Some(exception) = self.raised(made)
        {
            self.eval_all(call.args.iter().skip(1));
            self.fail(Class::Error, &exception, self.site(call.line));
            return Shape::NONE;
        }
        let Some(args) = self.eval_all(&call.args) else { return Shape::NONE };
        if self.watching().is_some_and(|observer| observer.passes_over(call, &args)) {
            return Shape::UNTRACKED;
        }
        let via = self.via(call.line, Action::Call(call.callee));
        match call.primitive {
            Some(op) if op.fails() || op.is_test() => {
                self.written_primitive(op, call, expr, &args, &via)
            }
            Some(op) => self.with_trials(&call.args, &args, |this, args, _| {
                this.written_primitive(op, call, expr, args, &via)
            }),
            None => self.with_trials(&call.args, &args, |this, args, tried| match tried {
                Some(position)
                    if matches!(this.lookup.target(call.callee, call.local), Target::Entry(_)) =>
                {
                    this.try_entry(call.callee, position, args, &via)
                }
                _ => {
                    let value = this.reach_named(call.callee, call.local, args, &via);
                    this.as_a_field(call, args, this.narrow_by_introspection(call, args, value))
                }
            }),
        }
    }

    fn try_entry(&mut self, callee: Mfa, position: usize, args: &[Shape], via: &Via) -> Shape {
        let refusal =
            args.get(position).and_then(|variant| self.refusal(callee, position, variant));
        refusal.map_or(Shape::DATA, |reason| {
            self.emit(&Event::defect(reason), via);
            Shape::NONE
        })
    }

    pub fn eval_fun_call(&mut self, call: &CallFun) -> Shape {
        let shapes = self.eval_all([&call.fun].into_iter().chain(&call.args));
        let Some([fun, args @ ..]) = shapes.as_deref() else { return Shape::NONE };
        let via = self.via(call.line, Action::CallFun);
        self.with_trials([&call.fun], std::slice::from_ref(fun), |this, fun, _| {
            this.reach_fun(&Shape::union(fun), Args::Exactly(args), &via)
        })
    }

    pub fn eval_module_call(&mut self, call: &Apply) -> Shape {
        let shapes = self.eval_all([&call.module, &call.name].into_iter().chain(&call.args));
        let Some([module, name, args @ ..]) = shapes.as_deref() else { return Shape::NONE };
        let site = self.site(call.line);
        // Only a value that is no module is tried. The failures of a module's function keep their tiers.
        self.with_trials([&call.module], std::slice::from_ref(module), |this, module, _| {
            match Shape::union(module) {
                module if module.may_be(Kinds::OTHER_ATOM) => Shape::DATA,
                other => this.reach_modules(&other, name, Args::Exactly(args), site),
            }
        });
        self.reach_modules(module, name, Args::Exactly(args), site)
    }
}
