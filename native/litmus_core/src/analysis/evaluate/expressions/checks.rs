//! What a small helper shows about its arguments.
//!
//! After `require_size!(order)` has returned, and in the branch where `sized?(order)` was true, the
//! order has the key that the helper looked for. The helper's clauses are evaluated once more, and
//! each argument is narrowed to what it is wherever they give such a result.

use super::clauses::Rest;
use super::invocations::Invocation;
use crate::analysis::evaluate::{Frame, Interpreter, Shapes};
use crate::analysis::lookup::Summary;
use crate::base::limits;
use crate::base::name::mix;
use crate::domain::Owner;
use crate::domain::effects::{Action, Event, Fact, Outcome, Tier};
use crate::domain::ir::{Body, Expr, Role};
use crate::domain::patterns::Bindings;
use crate::domain::shape::{Kinds, Shape};
use crate::program::{Definition, Solved};
use std::sync::Arc;

impl Interpreter<'_> {
    /// Narrows the arguments of a call that has returned, if its callee raises on purpose.
    pub fn narrow_after_check(&mut self, call: &Invocation) -> bool {
        let raises = |fact: &Fact| {
            matches!(fact.event, Event::Failure(_, Tier::Error, _))
                && matches!(
                    fact.trace.first().action,
                    Action::Raise | Action::Throw | Action::Exit | Action::NoMatch(..)
                )
        };
        let is_check = |(helper, solved): (Arc<Definition>, Arc<Solved>)| {
            helper.owner() == Owner::Project && solved.outcome.effects.facts().iter().any(raises)
        };
        !self.helper(call).is_some_and(is_check) || {
            self.narrowing_budget = limits::NARROWED_CASES;
            self.narrow_by_callee(call, &Shape::DATA)
        }
    }

    /// Narrows the arguments to those for which the callee can give a value within `bound`.
    pub fn narrow_by_callee(&mut self, call: &Invocation, bound: &Shape) -> bool {
        let Some((helper, solved)) = self.helper(call) else { return true };
        // A test for `nil` on a value that the helper looked up says little about its arguments.
        if solved.outcome.value.is_vague() && *bound != Shape::DATA {
            return true;
        }
        // An operand that is not evaluated again may hold code.
        let value = |operand: &&Expr| match (operand, self.peek(operand)) {
            (Expr::Var(_), value) => value,
            (_, value) => value.join(&Shape::LOST.only(value.opaque_kinds())),
        };
        let mut inputs: Shapes = call.operands.iter().map(value).collect();
        inputs.push(bound.clone());

        let (budget, outer) = (self.narrowing_budget, self.fuel.begin_call(0));
        self.fuel.callees += 1;
        let narrowed = self.remembered(mix(helper.mfa().digest(), 1), &inputs, |this| {
            let args = inputs.get(..call.operands.len()).unwrap_or_default();
            let value = this
                .isolated(|this| this.arguments_giving(&helper.function.body, args, bound))
                .value;
            this.fuel.replace_starved(false);
            Outcome { value, ..Default::default() }
        });
        self.fuel.callees -= 1;
        self.fuel.end_call(outer);
        self.narrowing_budget = budget;

        !narrowed.value.is_none()
            && call.operands.iter().zip(&inputs).zip(0..).all(|((operand, arg), position)| {
                let narrowed = without_new_variants(narrowed.value.element(position), arg);
                narrowed == *arg || self.narrow_within_budget(operand, &narrowed)
            })
    }

    /// The callee, if it is small, does little, is not recursive, and is handed a variable of the project's.
    fn helper(&self, call: &Invocation) -> Option<(Arc<Definition>, Arc<Solved>)> {
        let is_wanted = self.frame.place.owner == Owner::Project
            && call.primitive.is_none()
            && self.fuel.callees < limits::current().call_depth
            && !self.fuel.is_spent()
            && call.operands.iter().any(|operand| matches!(operand, Expr::Var(_) | Expr::Field(_)));
        let helper =
            is_wanted.then(|| self.lookup.target(call.callee, call.local).definition())??;
        let function = &helper.function;
        // A library's function seldom shows anything unless it is a mere front for a test.
        let most = if helper.owner() == Owner::Project {
            limits::CHECKING_NODES
        } else {
            limits::CHECKING_NODES / 5
        };
        let is_small = function.role == Role::Plain && function.body.size <= most;
        if !is_small || helper.replacement().is_some() || function.calls.contains(&function.mfa) {
            return None;
        }
        match self.lookup.summary(&helper) {
            Summary::Solved(solved)
                if solved.members == 1
                    && solved.outcome.effects.facts().len() <= limits::CHECKING_FACTS =>
            {
                Some((helper, solved))
            }
            _ => None,
        }
    }

    /// As a tuple, the arguments with which the clauses can give a value within `bound`.
    fn arguments_giving(&mut self, body: &Body, args: &[Shape], bound: &Shape) -> Shape {
        let outer = std::mem::replace(&mut self.frame, Frame::of(body, false));
        let (mut rest, mut rows) = (Rest::new(args), Vec::new());
        for clause in &body.clauses {
            let mark = self.mark();
            self.frame.tested.start_clause();
            let entered =
                (!rest.is_empty).then(|| self.enter(clause, &rest.columns, None)).flatten();
            let value = entered.map_or(Shape::NONE, |_| self.eval(&clause.body));
            if value.overlaps(bound)
                && (bound.opaque_kinds() == Kinds::ALL || self.narrow(&clause.body, bound))
            {
                let current =
                    clause.patterns.iter().zip(&rest.columns).map(
                        |(pattern, column)| match pattern.whole() {
                            Some(slot) => self.variable(slot),
                            None => {
                                self.matcher().destructure(pattern, column, &mut Bindings::new())
                            }
                        },
                    );
                rows.push(current.collect::<Shapes>());
            }
            self.undo(mark);
            entered.inspect(|entered| self.pass_over(clause, *entered, &mut rest));
        }
        self.frame = outer;
        let column =
            |position| Shape::union(rows.iter().filter_map(|row: &Shapes| row.get(position)));
        Shape::tuple((0..args.len()).map(column))
    }
}

/// What a helper takes is still up to the caller, so it must not turn into variants that code names.
fn without_new_variants(narrowed: Shape, arg: &Shape) -> Shape {
    let known = arg.variants();
    let new = narrowed
        .variants()
        .into_iter()
        .filter(|variant| !narrowed.is_single() && !known.iter().any(|old| old.overlaps(variant)));
    new.fold(narrowed.clone(), |all, variant| all.join(&arg.only(variant.kinds())))
}
