//! The two front ends, from a module's debug information to the IR.
//!
//! A form that is not recognised becomes [`Expr::Unknown`](crate::domain::ir::Expr::Unknown).

mod bits;
mod builder;
mod elixir;
mod erlang;
mod guards;
mod literal;
mod types;

pub use literal::scalar;
pub use types::{Signature, Type, Types};

use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa, atom};
use crate::base::term::Term;
use crate::domain::Owner;
use crate::domain::effects::RawReasons;
use crate::domain::ir::{Expr, Function, Primitive, Role};
use crate::domain::shape::{Key, Shape};

pub struct Lowered {
    pub file: Atom,
    pub functions: Vec<Function>,
    pub fields: Option<StructFields>,
    pub types: Types,
}

#[derive(Hash)]
pub struct StructFields {
    /// In order.
    pub keys: Vec<Key>,
    /// Whether `@enforce_keys` names any.
    pub enforced: bool,
    /// The code in the default values.
    pub defaults: Shape,
}

#[derive(Clone, Copy)]
pub struct Context {
    pub module: Atom,
    pub owner: Owner,
    pub raw_reasons: RawReasons,
}

/// Lowers the contents of a `Dbgi` chunk.
pub fn debug_info(chunk: &Term, context: Context) -> Result<Lowered, ModuleError> {
    use Term::{Atom, List, Tuple};
    let Tuple([Atom("debug_info_v1"), Atom(backend), data]) = chunk else {
        return Err(ModuleError::malformed("the debug chunk has an unknown layout"));
    };
    match (*backend, data) {
        ("elixir_erl", Tuple([Atom("elixir_v1"), module, List(specs)])) => {
            let mut lowered = definitions(module, context)?;
            lowered.types = Types::read(specs, context);
            Ok(lowered)
        }
        ("erl_abstract_code", Tuple([List(forms), _options])) => {
            erlang::module(forms, context).map(mark_nifs)
        }
        ("erl_abstract_code", Tuple([Atom("none"), _])) | ("elixir_erl", Atom("none")) => {
            Err(ModuleError::NoDebugInfo)
        }
        ("elixir_erl" | "erl_abstract_code", _) => {
            Err(ModuleError::malformed("the debug chunk holds no AST"))
        }
        _ => Err(ModuleError::NoDebugInfo),
    }
}

/// Lowers a map with the `file` and `definitions` of an Elixir module.
pub fn definitions(module: &Term, context: Context) -> Result<Lowered, ModuleError> {
    elixir::module(module, context).map(mark_nifs)
}

/// A stub ends in `nif_error`. In a module that loads a library, so may any function that does
/// nothing but fail or ignore its arguments, and its body says nothing about the native code.
fn mark_nifs(mut lowered: Lowered) -> Lowered {
    let load_nif = Mfa::new(atom!("erlang"), atom!("load_nif"), 2);
    let loads = lowered.functions.iter().any(|function| function.calls.contains(&load_nif));
    for function in &mut lowered.functions {
        let is_stub = function.body.clauses.iter().all(|clause| match &clause.body {
            Expr::Const(_) => loads && clause.is_catch_all() && function.mfa.arity > 0,
            body => {
                body.as_primitive().is_some_and(|(op, _)| loads && op.fails()) || is_nif_error(body)
            }
        });
        if is_stub && !function.body.clauses.is_empty() {
            function.role = Role::Nif;
        }
    }
    lowered
}

fn is_nif_error(body: &Expr) -> bool {
    matches!(body.last().as_primitive(), Some((Primitive::NifError, _)))
}
