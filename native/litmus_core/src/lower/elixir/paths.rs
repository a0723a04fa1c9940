//! `put_in(data, [:a, :b], value)` and its kin. A list's shape has no order, so a path of several
//! literal keys becomes what `put_in(data[:a][:b], value)` expands to.

use super::Lowering;
use crate::base::name::{Mfa, atom};
use crate::base::term::Term;
use crate::domain::effects::Construct;
use crate::domain::ir::{Expr, Pattern, Slot};
use crate::domain::shape::{Kinds, Shape};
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
            descend(&mut self.builder, name == "put_in", Expr::Var(slots[0]), &keys, slots[1]);
        Some(builder::block(vec![kept, call]))
    }
}

/// `elem(Access.get_and_update(data, key, fn inner -> {nil, ...} end), 1)`.
fn descend(builder: &mut Builder, is_put: bool, data: Expr, keys: &[Shape], last: Slot) -> Expr {
    let Some((key, rest)) = keys.split_first() else {
        let last = Expr::Var(builder.read(last));
        return if is_put { last } else { builder.call_fun(last, vec![data]) };
    };
    let change = builder.capture(builder.start(), 1, |builder, inner| {
        let changed = inner.into_iter().map(|inner| descend(builder, is_put, inner, rest, last));
        builder::tuple([Expr::Const(Shape::of(Kinds::NIL))].into_iter().chain(changed).collect())
    });
    let args = [data, Expr::Const(key.clone())].into_iter().chain(change).collect();
    let both =
        builder.call(Mfa::new(atom!("Elixir.Access"), atom!("get_and_update"), 3), args, false);
    builder.call_erlang("element", vec![Expr::Const(Shape::int(2)), both])
}
