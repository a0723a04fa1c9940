//! What a search is to show, and when a path has shown it.

use super::decisions::{How, Test};
use super::symbols::{Symbol, Value};
use super::{Evidence, Path, Start, Step, Stop};
use crate::domain::Owner;
use crate::domain::ir::{Clause, Expr};
use crate::domain::patterns::Witness;
use crate::domain::shape::{Key, Shape};
use crate::program::Definition;
use rustc_hash::FxHashSet;

pub enum Goal<'w> {
    /// The clauses that begin with this one get the variant. If the variant is `named`, some code has
    /// to make it: a value that may be anything at all does not count.
    Gets { clauses: *const Clause, variant: &'w Witness, named: bool },
    /// The operation with this first operand is reached.
    Reaches(*const Expr),
    /// The function that the search starts from returns the variant.
    Returns(&'w Witness),
}

impl Goal<'_> {
    /// The expressions in these functions that hold the goal, or a call of a function `between`.
    pub(super) fn leading<'d>(
        &self,
        functions: impl Iterator<Item = &'d Definition>,
        between: &[&Definition],
    ) -> FxHashSet<*const Expr> {
        let mut leading = FxHashSet::default();
        for clause in functions.flat_map(|each| &each.function.body.clauses) {
            self.mark(&clause.body, between, &mut leading);
        }
        leading
    }

    fn mark(
        &self,
        expr: &Expr,
        between: &[&Definition],
        leading: &mut FxHashSet<*const Expr>,
    ) -> bool {
        let mut leads = self.is_operand(expr)
            || match expr {
                Expr::Case(case) => self.are_clauses(&case.clauses),
                Expr::With(with) => {
                    with.otherwise.as_ref().is_some_and(|clauses| self.are_clauses(clauses))
                }
                Expr::Lambda(lambda) => self.are_clauses(&lambda.body.clauses),
                Expr::Call(call) => between.iter().any(|each| each.mfa() == call.callee),
                _ => false,
            };
        expr.children(&mut |child| leads |= self.mark(child, between, leading));
        if leads {
            leading.insert(expr);
        }
        leads
    }

    pub(super) fn is_operand(&self, expr: &Expr) -> bool {
        matches!(self, Goal::Reaches(operand) if std::ptr::eq(*operand, expr))
    }

    fn are_clauses(&self, found: &[Clause]) -> bool {
        matches!(self, Goal::Gets { clauses, .. } if std::ptr::eq(*clauses, found.as_ptr()))
    }
}

impl<'p> Path<'p> {
    pub(super) fn start(&mut self, start: &'p Start) -> Step<()> {
        let args: Vec<Symbol> =
            start.args.iter().map(|arg| self.open(arg.clone(), arg.clone(), 0)).collect();
        let result = self.enter(&start.function.function.body, Vec::new(), &args, 0, false)?;
        match self.search.goal {
            Goal::Returns(variant) => self.finish(&[result], variant, true),
            Goal::Gets { .. } | Goal::Reaches(_) => Ok(()),
        }
    }

    /// Ends the path if these are the goal's clauses. They may be reached again with other values,
    /// so another path goes on.
    pub(super) fn arrive_at(&mut self, clauses: &[Clause], values: &[Symbol]) -> Step<()> {
        let goal = self.search.goal;
        match goal {
            Goal::Gets { variant, named, .. }
                if goal.are_clauses(clauses) && self.choose(2) == 0 =>
            {
                self.finish(values, variant, *named)
            }
            _ => Ok(()),
        }
    }

    fn finish(&mut self, values: &[Symbol], variant: &Witness, named: bool) -> Step<()> {
        let row = match variant {
            Witness::Row(columns) => &columns[..],
            only => std::slice::from_ref(only),
        };
        let mut maker = None;
        for (value, variant) in
            values.iter().zip(row).filter(|(_, variant)| variant.is_informative())
        {
            self.show(*value, variant, named).map_err(|stop| match stop {
                Stop::Doubt => Stop::Dead,
                other => other,
            })?;
            maker = maker.or(self.makers[self.resolve(*value)]);
        }
        self.confirm(Evidence { maker })
    }

    /// Makes the value the variant, if it can be that.
    fn show(&mut self, value: Symbol, variant: &Witness, named: bool) -> Step<()> {
        if !variant.is_informative() {
            return Ok(());
        }
        let value = self.force(value)?;
        if named && matches!(&self.values[value], Value::Open(open) if open.witnessed.is_vague()) {
            return Err(Stop::Doubt);
        }
        match variant {
            Witness::Tuple(items) => {
                let elements = self.elements(value, items.len(), How::Show)?.ok_or(Stop::Dead)?;
                elements
                    .into_iter()
                    .zip(items)
                    .try_for_each(|(element, item)| self.show(element, item, named))
            }
            Witness::Map(name, fields) => {
                let name = name.map(|name| (Key::struct_name(), Witness::Atom(name)));
                name.iter().chain(fields).try_for_each(|(key, variant)| {
                    let field = self.field(value, *key, How::Show)?.ok_or(Stop::Dead)?;
                    self.show(field, variant, named)
                })
            }
            Witness::Atom(name) => self
                .passes(value, Test::Among(Shape::atom(*name)), How::Show)?
                .then_some(())
                .ok_or(Stop::Dead),
            _ => Ok(()),
        }
    }

    /// The path is at its goal. It stands unless something that was passed on the way cannot return,
    /// with the values that have been chosen since.
    pub(super) fn confirm<T>(&mut self, evidence: Evidence) -> Step<T> {
        let mut next = 0;
        while let Some(&(symbol, expr, frame)) = self.passed.get(next) {
            next += 1;
            if self.frames[frame].body.place.owner != Owner::Project
                || matches!(self.values[symbol], Value::Running)
            {
                continue;
            }
            let is_library = matches!(expr, Expr::Call(call) if self.search.lookup.outline(call.callee.module).owner() == Owner::Dependency);
            if !is_library && !self.is_tired() {
                self.force(symbol)?;
            }
            if self.evaluate(expr, frame).is_none() {
                return Err(Stop::Dead);
            }
        }
        Err(Stop::Found(evidence))
    }
}
