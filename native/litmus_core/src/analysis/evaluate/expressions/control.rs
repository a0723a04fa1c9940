//! `cond`, `and`, `or`, `with` and `receive`.

use super::clauses::Rest;
use crate::analysis::evaluate::Interpreter;
use crate::base::name::atom;
use crate::domain::Owner;
use crate::domain::effects::{Action, Construct, Event, reason};
use crate::domain::ir::{Expr, Line, Logic, Receive, With};
use crate::domain::shape::{Kinds, Range, Shape};

impl Interpreter<'_> {
    pub fn cond(&mut self, arms: &[(Expr, Expr)], line: Line) -> Shape {
        let mut result = Shape::NONE;
        let mut fork = self.fork();
        let falls_through = arms.iter().all(|(test, body)| {
            let value = self.eval(test);

            let (truthy, falsy) = (value.without(Kinds::FALSY), value.only(Kinds::FALSY));
            result.include(&self.branch(&mut fork, |this| {
                match !truthy.is_none() && this.refine(test, &truthy) {
                    true => this.eval(body),
                    false => Shape::NONE,
                }
            }));
            !falsy.is_none() && self.refine(test, &falsy)
        });
        self.merge(fork);
        if falls_through {
            self.no_match(&Rest::new(&[]), Construct::Cond, line);
        }
        result
    }

    pub fn logic(&mut self, logic: &Logic) -> Shape {
        let left = self.eval(&logic.left);
        if !left.is(Kinds::BOOLEAN) {
            self.emit(&Event::defect(reason!("badarg", 2)), &self.via(logic.line, Action::Boolean));
        }
        let decisive = Shape::truth(logic.decisive, !logic.decisive);
        let other = left.only(Kinds::BOOLEAN).minus(&decisive);
        let mut fork = self.fork();
        let early = self.branch(&mut fork, |_| left.meet(&decisive));
        // Guards nest to the left, where narrowing again at each level would take quadratic time.
        let late = self.branch(&mut fork, |this| {
            let is_chain = logic.decisive && matches!(&logic.left, Expr::Logic(_));
            match !other.is_none() && (is_chain || this.narrow(&logic.left, &other)) {
                true => this.eval(&logic.right),
                false => Shape::NONE,
            }
        });
        self.merge(fork);
        early.join(&late)
    }

    pub fn with(&mut self, with: &With) -> Shape {
        let mut fork = self.fork();
        let (mut unmatched, before) = (Shape::NONE, self.choices);
        let mut sources = Vec::new();
        let mut result = self.branch(&mut fork, |this| {
            let succeeds = with.steps.iter().all(|(clause, expr)| {
                let value = this.eval(expr);
                let Some(clause) = clause.as_ref().filter(|_| !value.is_none()) else {
                    return !value.is_none();
                };
                let mut rest = Rest::new(std::slice::from_ref(&value));
                let entered = this.enter(clause, &rest.columns, Some(expr));
                entered.inspect(|entered| this.pass_over(clause, *entered, &mut rest));
                let left = Shape::union(rest.columns.iter().filter(|_| !rest.is_empty));
                unmatched.include(&left);
                sources.extend(this.watching().and_then(|_| this.source(expr)).zip(Some(left)));
                entered.is_some()
            });
            if succeeds { this.eval(&with.body) } else { Shape::NONE }
        });
        result.include(&self.branch(&mut fork, |this| match &with.otherwise {
            Some(clauses) if !unmatched.is_none() => {
                let is_chosen =
                    this.choices != before && this.frame.place.owner == Owner::Dependency;
                let mut rest = Rest::new(&[unmatched]);
                (rest.is_chosen, rest.sources) = (is_chosen, sources);
                rest.earlier = with.steps.iter().flat_map(|(clause, _)| clause).collect();
                this.choose_from(clauses, rest, None, Some(with.construct), with.line)
            }
            _ => unmatched,
        }));
        self.merge(fork);
        result
    }

    pub fn receive(&mut self, receive: &Receive) -> Shape {
        let via = self.via(receive.line, Action::Receive);
        self.emit(&Event::tag(atom!("process")), &via);
        let timeout = receive
            .after
            .as_ref()
            .map_or(Shape::atom(atom!("infinity")), |(timeout, _)| self.eval(timeout));
        let finite = timeout.minus(&Shape::atom(atom!("infinity")));
        if timeout.overlaps(&Shape::atom(atom!("infinity"))) {
            self.emit(&Event::Diverges, &via);
        }
        if !finite.is_within(&Shape::range(Range { low: 0, high: u32::MAX.into() })) {
            self.emit(&Event::defect(reason!("timeout_value")), &via);
        }
        let mut fork = self.fork();
        let mut result = self.branch(&mut fork, |this| {
            this.choose(&receive.clauses, &[Shape::LOST], None, None, receive.line)
        });
        if let Some((_, body)) = receive.after.as_ref().filter(|_| !finite.is_none()) {
            result.include(&self.branch(&mut fork, |this| this.eval(body)));
        }
        self.merge(fork);
        result
    }
}
