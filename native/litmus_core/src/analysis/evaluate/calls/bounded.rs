//! Funs that are handed to a parameter which `@param_raises` bounds.

use crate::analysis::evaluate::targets::closures::Args;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::name::Mfa;
use crate::domain::effects::{Bound, Effects, Event, Forwarded, Usage};
use crate::domain::ir::Line;
use crate::domain::shape::Shape;
use crate::program::Definition;
use std::sync::Arc;

pub struct Passed {
    pub callee: Mfa,
    pub position: usize,
    pub line: Line,
    pub bound: Bound,
    /// What running the argument does.
    pub causes: Effects,
}

impl Interpreter<'_> {
    /// Holds the arguments to the callee's bounds, and to those of the functions it hands them to.
    pub fn pass_arguments(
        &mut self,
        callee: &Definition,
        summary: &Effects,
        args: &[Shape],
        via: &Via,
    ) {
        let own = callee.declared.parameters.iter().map(|(position, bound)| Forwarded {
            argument: *position,
            callee: callee.mfa(),
            position: *position,
            bound: bound.clone(),
        });
        // Recursion and default arguments lead to the same declaration.
        let is_own = |forwarded: &Forwarded| {
            forwarded.callee.name == callee.mfa().name
                && callee
                    .declared
                    .parameters
                    .iter()
                    .any(|(position, _)| *position == forwarded.argument)
        };
        let further = summary.facts().iter().filter_map(|fact| match &fact.event {
            Event::Forwards(forwarded) if !is_own(forwarded) => Some(Forwarded::clone(forwarded)),
            _ => None,
        });
        for forwarded in own.chain(further) {
            let Some(value) = args.get(forwarded.argument) else { continue };
            // The bound is on the fun; any funs that it is given in turn are the callee's.
            let causes = self
                .isolated(|this| this.run_funs(&value.contents(), Args::Any(&Shape::DATA), via))
                .effects;
            for (callback, _) in causes.callbacks() {
                let is_called =
                    matches!(callback.usage, Usage::Call(_)) && callback.shield.is_empty();
                if is_called && callback.source == callback.argument() {
                    self.emit(
                        &Event::Forwards(Arc::new(Forwarded {
                            argument: callback.source,
                            ..forwarded.clone()
                        })),
                        via,
                    );
                }
            }
            let Forwarded { callee, position, bound, .. } = forwarded;
            if let Some(observer) = self.watching() {
                observer.passed(Passed { callee, position, line: via.site.line, bound, causes });
            }
        }
    }
}
