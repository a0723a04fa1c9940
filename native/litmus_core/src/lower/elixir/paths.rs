//! `put_in(data, [:a, :b], value)` and its kin. A list's shape has no order, so a path of several
//! literal keys becomes one call for each key, each inside the fun of the one before.

use super::Lowering;
use crate::base::name::{Atom, Mfa, atom};
use crate::base::term::Term;
use crate::domain::effects::Construct;
use crate::domain::ir::{Expr, Pattern, Slot};
use crate::domain::shape::Shape;
use crate::lower::builder::{self, Builder};
use crate::lower::literal;

impl<'a> Lowering<'a> {
    pub(super) fn by_path(&mut self, name: &str, args: &'a [Term<'a>]) -> Option<Expr> {
        let [data, Term::List(path @ [_, _, ..]), last] = args else { return None };
        let is_key = |key: &&Term| matches!(key, Term::Atom(_) | Term::Binary(_) | Term::Int(_));
        let keys = path.iter().map(|key| literal::scalar(Some(key).filter(is_key)?));
        let keys: Vec<Shape> =
            keys.collect::<Option<_>>().filter(|_| matches!(name, "put_in" | "update_in"))?;
        let operands = builder::tuple(vec![self.expr(data), self.expr(last)]);
        let slots = [self.builder.slot(), self.builder.slot()];
        let pattern = Pattern::Tuple(slots.map(Pattern::Bind).into());
        let kept = self.builder.matching(pattern, operands, Construct::Match);
        let call =
            descend(&mut self.builder, Atom::new(name), Expr::Var(slots[0]), &keys, slots[1])?;
        Some(builder::block(vec![kept, call]))
    }
}

fn descend(
    builder: &mut Builder,
    name: Atom,
    data: Expr,
    keys: &[Shape],
    last: Slot,
) -> Option<Expr> {
    let (key, rest) = keys.split_first()?;
    let path = builder::list(vec![Expr::Const(key.clone())], Expr::Const(Shape::EMPTY_LIST));
    let (callee, third) = match rest {
        [] => (name, Expr::Var(builder.read(last))),
        _ => {
            let inner = |builder: &mut Builder, mut inner: Vec<Expr>| {
                let call = inner.pop().and_then(|inner| descend(builder, name, inner, rest, last));
                call.unwrap_or_else(|| builder.unknown(builder::unknown_form("a path")))
            };
            (atom!("update_in"), builder.capture(builder.start(), 1, inner)?)
        }
    };
    Some(builder.call(Mfa::new(atom!("Elixir.Kernel"), callee, 3), vec![data, path, third], false))
}
