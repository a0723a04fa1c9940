//! Functions that only hand their arguments on: a default argument, a `defdelegate`, a one-line front.
//!
//! A call of one is evaluated as the call that it ends in, so a wrapper costs no fuel and changes no
//! answer. The wrappers are put back into the path of each effect.

use super::lookup::{Lookup, Summary};
use crate::base::limits;
use crate::base::name::Mfa;
use crate::domain::Owner;
use crate::domain::effects::{Action, Event, Site, Step};
use crate::domain::ir::{Call, Expr, Pattern, Primitive, Role};
use crate::domain::shape::Shape;
use crate::program::{Definition, Target};
use smallvec::SmallVec;
use std::sync::Arc;

/// The call that a chain of wrappers ends in.
pub struct Forwarding {
    pub callee: Mfa,
    pub local: bool,
    pub primitive: Option<Primitive>,
    /// Where the last wrapper makes it.
    pub site: Site,
    /// The calls from one wrapper to the next.
    pub steps: Vec<Arc<Step>>,
    operands: Vec<Operand>,
}

enum Operand {
    /// The first wrapper's argument at this position.
    Argument(usize),
    Constant(Expr),
}

impl Forwarding {
    /// None if the function is not one of the project's that only hands its arguments on.
    pub fn of(lookup: &Lookup, callee: Mfa, local: bool) -> Option<Forwarding> {
        let mut found: Option<Forwarding> = None;
        for _ in 0..limits::WRAPPERS {
            let (callee, local) =
                found.as_ref().map_or((callee, local), |found| (found.callee, found.local));
            let Target::Defined(wrapper) = lookup.target(callee, local) else { break };
            let Some(next) = Forwarding::through(lookup, &wrapper, found.as_ref()) else { break };
            let is_built_in = next.primitive.is_some();
            found = Some(next);
            if is_built_in {
                break;
            }
        }
        found
    }

    /// The operands of the last call, given those of the first.
    pub fn operands<'e>(&'e self, written: &'e [Expr]) -> SmallVec<[&'e Expr; 4]> {
        let operands = self.operands.iter().filter_map(|operand| match operand {
            Operand::Argument(position) => written.get(*position),
            Operand::Constant(constant) => Some(constant),
        });
        operands.collect()
    }

    /// The same for their values.
    pub fn arguments(&self, given: &[Shape]) -> SmallVec<[Shape; 4]> {
        let values = self.operands.iter().filter_map(|operand| match operand {
            Operand::Argument(position) => given.get(*position),
            Operand::Constant(constant) => constant.as_const(),
        });
        values.cloned().collect()
    }

    /// Where the last call gets the first one's argument, if it does.
    pub fn position_of(&self, argument: usize) -> Option<usize> {
        self.operands
            .iter()
            .position(|operand| matches!(operand, Operand::Argument(at) if *at == argument))
    }

    /// The chain `before`, and then this wrapper.
    fn through(
        lookup: &Lookup,
        wrapper: &Arc<Definition>,
        before: Option<&Forwarding>,
    ) -> Option<Forwarding> {
        let (patterns, call) = only_call(wrapper)?;
        let constant = |shape: &Shape| Operand::Constant(Expr::Const(shape.clone()));
        let operand = |arg: &Expr| {
            let Expr::Var(slot) = arg else { return arg.as_const().map(constant) };
            let position = patterns.iter().position(|pattern| pattern.whole() == Some(*slot))?;
            match before.map_or(Some(&Operand::Argument(position)), |before| {
                before.operands.get(position)
            })? {
                Operand::Argument(position) => Some(Operand::Argument(*position)),
                Operand::Constant(expr) => expr.as_const().map(constant),
            }
        };
        let operands = call.args.iter().map(operand).collect::<Option<_>>()?;

        // A cycle, and a bound that callers are held to, are facts of the wrapper's own summary.
        let Summary::Solved(solved) = lookup.summary(wrapper) else { return None };
        let has_bound = solved
            .outcome
            .effects
            .facts()
            .iter()
            .any(|fact| matches!(fact.event, Event::Forwards(_)));
        if has_bound || solved.cycle.is_some() || lookup.is_own(&solved) && solved.members > 1 {
            return None;
        }
        let step = |before: &Forwarding| {
            Arc::new(Step { site: before.site, action: Action::Call(before.callee), blame: None })
        };
        let steps = before
            .into_iter()
            .flat_map(|before| before.steps.iter().cloned().chain([step(before)]));
        Some(Forwarding {
            callee: call.callee,
            local: call.local,
            primitive: call.primitive,
            site: Site { place: wrapper.function.body.place, line: call.line },
            steps: steps.collect(),
            operands,
        })
    }
}

/// The parameters and the body of a function that takes anything, declares nothing and is one call.
fn only_call(definition: &Definition) -> Option<(&[Pattern], &Call)> {
    let [clause] = &*definition.function.body.clauses else { return None };
    let Expr::Call(call) = &clause.body else { return None };
    let is_plain = definition.owner() == Owner::Project
        && definition.function.role == Role::Plain
        && definition.correction().is_none()
        && definition.declared.is_empty()
        && clause.is_catch_all()
        && call.primitive != Some(Primitive::NifError);
    is_plain.then_some((&clause.patterns, call))
}
