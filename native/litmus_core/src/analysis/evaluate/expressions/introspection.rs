//! The few calls that ask the VM something which the analysis knows too.

use super::invocations::Invocation;
use crate::analysis::evaluate::Interpreter;
use crate::base::name::{Mfa, atom};
use crate::domain::ir::Expr;
use crate::domain::shape::{Kinds, Shape};

impl Interpreter<'_> {
    /// Narrows the value of a call.
    pub fn narrow_by_introspection(
        &self,
        call: &Invocation,
        args: &[Shape],
        value: Shape,
    ) -> Shape {
        // A process that asks about itself is alive. Only the form of the call shows whose pid it is.
        let is_self = || {
            let own = Mfa::new(atom!("erlang"), atom!("self"), 0);
            matches!(call.operands.first(), Some(Expr::Call(inner)) if self.forwarding(inner).map_or(inner.callee, |last| last.callee) == own)
        };
        match (call.callee.name.as_str(), call.callee.module.as_str()) {
            ("info", "Elixir.Process") if is_self() => value.without(Kinds::NIL),
            ("process_info", "erlang") if is_self() => {
                value.minus(&Shape::atom(atom!("undefined")))
            }
            ("function_exported", "erlang") | ("function_exported?", "Elixir.Kernel")
                if self.lacks_function(args) == Some(true) =>
            {
                value.without(Kinds::TRUE)
            }
            _ => value,
        }
    }

    fn lacks_function(&self, args: &[Shape]) -> Option<bool> {
        let [module, name, arity] = args else { return None };
        let arity = arity.single_int()?.try_into().ok()?;
        let function = Mfa::new(module.single_atom()?, name.single_atom()?, arity);
        Some(self.lookup.outline(function.module).is_readable() && !self.lookup.may_have(function))
    }
}
