//! The three ways to write a call: `f(x)`, `fun.(x)` and `module.f(x)`.

use super::refusals::Raising;
use super::trials::Run;
use crate::analysis::evaluate::targets::closures::Args;
use crate::analysis::evaluate::{Interpreter, Shapes, Via};
use crate::analysis::forwarding::Forwarding;
use crate::base::name::Mfa;
use crate::domain::Owner;
use crate::domain::effects::{Action, Class, Event, Site};
use crate::domain::ir::{Apply, Call, CallFun, Expr, Primitive};
use crate::domain::shape::{Kinds, Shape};
use crate::program::Target;
use smallvec::SmallVec;
use std::rc::Rc;

/// A call of a named function, or the call that it ends in if that function is a wrapper.
pub struct Invocation<'e> {
    pub callee: Mfa,
    pub local: bool,
    pub primitive: Option<Primitive>,
    pub operands: SmallVec<[&'e Expr; 4]>,
    pub via: Via,
    /// The call as it is written.
    pub expr: &'e Expr,
    /// The wrappers, and the step into the first of them.
    wrappers: Option<(&'e Forwarding, Via)>,
}

impl<'e> Invocation<'e> {
    pub fn of(
        call: &'e Call,
        expr: &'e Expr,
        forwarding: Option<&'e Forwarding>,
        site: Site,
    ) -> Invocation<'e> {
        let (&Call { callee, local, primitive, .. }, via) =
            (call, Via::new(site, Action::Call(call.callee)));
        let Some(last) = forwarding else {
            return Invocation {
                callee,
                local,
                primitive,
                operands: call.args.iter().collect(),
                via,
                expr,
                wrappers: None,
            };
        };
        Invocation {
            callee: last.callee,
            local: last.local,
            primitive: last.primitive,
            operands: last.operands(&call.args),
            via: Via::new(last.site, Action::Call(last.callee)),
            expr,
            wrappers: Some((last, via)),
        }
    }

    fn arguments(&self, given: &[Shape]) -> Shapes {
        self.wrappers.as_ref().map_or_else(|| given.into(), |(last, _)| last.arguments(given))
    }
}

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
        // On arguments of which nothing is known, a wrapper's summary is exact already.
        let is_known = args.iter().any(|arg| arg.is_informative() || !arg.named().is_empty());
        let forwarding =
            self.forwarding(call).filter(|found| is_known || found.primitive.is_some());
        let written = Invocation::of(call, expr, forwarding.as_deref(), self.site(call.line));
        let value = match written.primitive {
            Some(op) if op.fails() || op.is_test() => self.invoke(&written, &args, Run::Real),
            _ => {
                let hands_a_fun = self.frame.place.owner == Owner::Project
                    && args.iter().any(|arg| arg.is(Kinds::FUN));
                let may_refuse = hands_a_fun
                    && self.refusal_of(&written, &written.arguments(&args), Run::Whole).is_some();
                self.with_trials(&call.args, &args, may_refuse, |this, args, run| {
                    this.invoke(&written, args, run)
                })
            }
        };
        if value.is_none() || !self.narrow_after_check(&written) {
            return Shape::NONE;
        }
        match self.watching().filter(|_| forwarding.is_some()) {
            Some(observer) => observer.call(call.callee, &args, value),
            None => value,
        }
    }

    /// Wrappers are looked through only in the project, since a callee's tiers depend on its owner.
    pub fn forwarding(&self, call: &Call) -> Option<Rc<Forwarding>> {
        (self.frame.place.owner == Owner::Project).then(|| self.lookup.forwarding(call))?
    }

    fn invoke(&mut self, call: &Invocation, args: &[Shape], run: Run) -> Shape {
        let Some((forwarding, first)) = &call.wrappers else {
            return self.invoke_last(call, args, run);
        };
        let run = match run {
            Run::Variant(position) => {
                forwarding.position_of(position).map_or(Run::Real, Run::Variant)
            }
            other => other,
        };
        let mut outcome =
            self.isolated(|this| this.invoke_last(call, &forwarding.arguments(args), run));
        for step in forwarding.steps.iter().rev() {
            let inner = std::mem::take(&mut outcome.effects);
            outcome.effects.extend(&inner, Some(step));
        }
        self.relay(&outcome.effects, Some(first));
        outcome.value
    }

    fn invoke_last(&mut self, call: &Invocation, args: &[Shape], run: Run) -> Shape {
        if let Some(op) = call.primitive {
            return self.written_primitive(op, call, args);
        }
        if let Some(reason) = self.refusal_of(call, args, run) {
            self.emit(&Event::defect(reason), &call.via);
            return Shape::NONE;
        }
        if self.is_refused_in_search(call.callee, call.local, args) {
            return Shape::NONE;
        }
        if matches!(run, Run::Variant(_) | Run::Whole)
            && matches!(self.lookup.target(call.callee, call.local), Target::Entry(_))
        {
            return Shape::DATA;
        }
        let value = self.reach_named(call.callee, call.local, args, &call.via);
        self.narrow_by_introspection(call, args, value)
    }

    /// In a trial, the reason with which the callee refuses the arguments, if an entry stands for it.
    fn refusal_of(&self, call: &Invocation, args: &[Shape], run: Run) -> Option<Shape> {
        let is_tried = run != Run::Real && call.primitive.is_none();
        let target = is_tried.then(|| self.lookup.target(call.callee, call.local))?;
        let entry = match &target {
            Target::Entry(entry) => entry,
            Target::Defined(definition) => definition.replacement()?,
            Target::Implicit | Target::Undefined | Target::Unknown(_) => return None,
        };
        match run {
            Run::Variant(position) => {
                self.refusal(entry, position, args.get(position)?, Raising::Takes)
            }
            Run::Failing => self.first_refusal(entry, args),
            Run::Real | Run::Whole => self.wrong_arity(entry, args),
        }
    }

    pub fn eval_fun_call(&mut self, call: &CallFun) -> Shape {
        let shapes = self.eval_all([&call.fun].into_iter().chain(&call.args));
        let Some([fun, args @ ..]) = shapes.as_deref() else { return Shape::NONE };
        let via = self.via(call.line, Action::CallFun);
        self.with_trials([&call.fun], std::slice::from_ref(fun), false, |this, fun, _| {
            this.reach_fun(&Shape::union(fun), Args::Exactly(args), &via)
        })
    }

    pub fn eval_module_call(&mut self, call: &Apply) -> Shape {
        let shapes = self.eval_all([&call.module, &call.name].into_iter().chain(&call.args));
        let Some([module, name, args @ ..]) = shapes.as_deref() else { return Shape::NONE };
        let site = self.site(call.line);
        // Only a value that is no module is tried. The failures of a module's function keep their tiers.
        self.with_trials([&call.module], std::slice::from_ref(module), false, |this, module, _| {
            match Shape::union(module) {
                module if module.may_be(Kinds::OTHER_ATOM) => Shape::DATA,
                other => this.reach_modules(&other, name, Args::Exactly(args), site),
            }
        });
        self.reach_modules(module, name, Args::Exactly(args), site)
    }
}
