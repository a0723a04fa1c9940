//! `put_in(data, [:a, :b], value)` and its kin. A list's shape has no order, so a path of several
//! literal keys becomes what `put_in(data[:a][:b], value)` expands to.

use super::Lowering;
use crate::base::name::{Atom, Mfa, atom};
use crate::base::term::Term;
use crate::domain::effects::Construct;
use crate::domain::ir::{Case, Clause, Expr, MapEntry, MapPattern, Pattern, Slot};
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

    /// `put_in(order.size, 1)` expands to `Map.update!/3`, but what was written is a field. So a missing
    /// key is a defect, as it is in `%{order | size: 1}`.
    pub(super) fn on_field(&mut self, name: &str, args: &'a [Term<'a>]) -> Option<Expr> {
        let [map, Term::Atom(key), fun] = args else { return None };
        let is_expanded = is_kernels_variable(map) || is_kernels_fun(fun);
        (is_expanded && matches!(name, "update!" | "get_and_update!")).then_some(())?;
        let (key, line) = (Shape::atom(Atom::new(key)), self.builder.line);
        let operands = builder::tuple(vec![self.expr(map), self.expr(fun)]);
        let [map, fun] = [self.builder.slot(), self.builder.slot()];
        let kept = self.builder.matching(
            Pattern::Tuple([map, fun].map(Pattern::Bind).into()),
            operands,
            Construct::Match,
        );

        let mut field = MapPattern::default();
        field.add(Some(&key), Pattern::Any);
        let args = vec![Expr::Var(map), Expr::Const(key.clone()), Expr::Var(fun)];
        let call =
            self.builder.call(Mfa::new(atom!("Elixir.Map"), Atom::new(name), 3), args, false);
        let entry =
            MapEntry { key: Expr::Const(key), value: Expr::Const(Shape::TRUE), must_exist: true };
        let failure = builder::block(vec![
            builder::map(Some(Expr::Var(map)), vec![entry], line),
            Expr::Const(Shape::NONE),
        ]);
        let clauses = [(Pattern::Map(Box::new(field)), call), (Pattern::Any, failure)].map(
            |(pattern, body)| Clause {
                generated: true,
                ..self.builder.clause(vec![pattern], Vec::new(), body, line)
            },
        );
        let case = Case { subject: Some(Expr::Var(map)), clauses: clauses.into(), line };
        Some(builder::block(vec![kept, Expr::Case(Box::new(case))]))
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

/// Whether it is a variable that one of `Kernel`'s macros wrote.
fn is_kernels_variable(term: &Term) -> bool {
    matches!(term, Term::Tuple([Term::Atom(_), _, Term::Atom("Elixir.Kernel")]))
}

fn is_kernels_fun(term: &Term) -> bool {
    let Term::Tuple([Term::Atom("fn"), _, Term::List([clause])]) = term else { return false };
    matches!(clause, Term::Tuple([_, _, Term::List([Term::List([parameter]), _])]) if is_kernels_variable(parameter))
}
