//! Runs one construct along a path. Its operands are put off until a test needs them.

use super::decisions::{How, Test};
use super::symbols::{Symbol, Value};
use super::{Evidence, Frame, Path, Step, Stop};
use crate::base::limits;
use crate::domain::ir::{
    Body, Clause, Collect, Expr, Filter, For, Lambda, MapExpr, Qualifier, Slot, Source, Try, With,
};
use crate::domain::shape::{Key, Kinds, MapShape, Shape};

impl<'p> Path<'p> {
    /// The value of an operand. It is run now only if it leads to the goal, or binds variables.
    pub(super) fn delay(&mut self, expr: &'p Expr, frame: usize) -> Step<Symbol> {
        let is_goal = self.search.goal.is_operand(expr);
        let symbol = match expr {
            Expr::Const(_) | Expr::Var(_) => self.run(expr, frame)?,
            _ => {
                let symbol = self.add(Value::Pending(expr, frame, None));
                self.passed.push((symbol, expr, frame));
                symbol
            }
        };
        if is_goal {
            return self.confirm(Evidence { maker: None });
        }
        if self.leads_to_goal(expr) || matches!(expr, Expr::Match(_) | Expr::Block(_)) {
            self.begin(symbol)?;
        }
        Ok(symbol)
    }

    pub(super) fn delay_all(&mut self, exprs: &'p [Expr], frame: usize) -> Step<Vec<Symbol>> {
        exprs.iter().map(|expr| self.delay(expr, frame)).collect()
    }

    pub(super) fn leads_to_goal(&self, expr: &Expr) -> bool {
        self.search.leading.contains(&std::ptr::from_ref(expr))
    }

    pub(super) fn run(&mut self, expr: &'p Expr, frame: usize) -> Step<Symbol> {
        self.steps += 1;
        if self.is_tired() && !matches!(expr, Expr::Const(_) | Expr::Var(_)) {
            return Err(Stop::Doubt);
        }
        let outer = std::mem::replace(&mut self.at, expr);
        let value = self.run_construct(expr, frame);
        self.at = outer;
        if let (Ok(made), Expr::Const(_) | Expr::Tuple(_) | Expr::Map(_)) = (&value, expr) {
            self.makers[*made] = Some(self.frames[frame].body.place.function);
        }
        value
    }

    fn run_construct(&mut self, expr: &'p Expr, frame: usize) -> Step<Symbol> {
        match expr {
            Expr::Const(shape) => Ok(self.literal(shape.clone())),
            Expr::Var(slot) => Ok(self.variable(*slot, frame)),
            Expr::Tuple(items) => {
                self.delay_all(items, frame).map(|items| self.add(Value::Tuple(items)))
            }
            Expr::List(items, tail) => {
                let (items, tail) = (self.delay_all(items, frame)?, self.delay(tail, frame)?);
                Ok(items.into_iter().rfold(tail, |tail, head| self.add(Value::Cons(head, tail))))
            }
            Expr::Map(map) => self.map(map, frame),
            Expr::Field(field) => {
                let map = self.delay(&field.map, frame)?;
                self.field(map, Key::Atom(field.name), How::Presume)?.ok_or(Stop::Doubt)
            }
            Expr::Block(exprs) => self.delay_all(exprs, frame)?.pop().ok_or(Stop::Dead),
            Expr::Marked(marked) => self.delay(&marked.body, frame),
            Expr::Match(matched) => {
                let value = self.delay(&matched.value, frame)?;
                self.matches(&matched.pattern, value, frame, How::Presume)?
                    .then_some(value)
                    .ok_or(Stop::Dead)
            }
            Expr::Matches(value, pattern) => {
                let value = self.delay(value, frame)?;
                self.matches(pattern, value, frame, How::Fork).map(|holds| self.truth(holds))
            }
            Expr::Case(case) => {
                let subject = self.delay_all(case.subject.as_slice(), frame)?;
                self.select(&case.clauses, &subject, frame)
            }
            Expr::Cond(arms, _) => {
                for (test, body) in arms {
                    if self.is_truthy(test, frame)? {
                        return self.delay(body, frame);
                    }
                }
                Err(Stop::Dead)
            }
            Expr::Logic(logic) => match self.is_truthy(&logic.left, frame)? {
                left if left == logic.decisive => Ok(self.truth(left)),
                _ => self.delay(&logic.right, frame),
            },
            Expr::With(with) => self.with(with, frame),
            Expr::For(comprehension) if self.leads_to_goal(expr) => {
                self.comprehension(comprehension, frame)
            }
            Expr::Try(attempt) => self.attempt(attempt, frame),
            Expr::Receive(receive) => match &receive.after {
                Some((_, body)) if self.choose(2) == 1 => self.delay(body, frame),
                _ => {
                    let message = self.open(Shape::LOST, Shape::LOST, 0);
                    self.select(&receive.clauses, &[message], frame)
                }
            },
            Expr::Lambda(lambda) if self.leads_to_goal(expr) && self.choose(2) == 0 => {
                self.presume_called(lambda, None, frame)
            }
            Expr::Lambda(lambda) => Ok(self.add(Value::Fun(lambda, frame))),
            Expr::Call(call) => self.call(call, frame),
            Expr::CallFun(call) => self.call_fun(call, frame),
            Expr::Apply(call) => self.call_module(call, frame),
            Expr::Bits(_) | Expr::Replace(..) | Expr::For(_) | Expr::Unknown(..) => {
                let mut operands = Vec::new();
                expr.children(&mut |operand| {
                    operands.extend(self.leads_to_goal(operand).then_some(operand))
                });
                operands
                    .into_iter()
                    .try_for_each(|operand| self.delay(operand, frame).map(drop))?;
                Err(Stop::Doubt)
            }
        }
    }

    /// Runs the clauses of a function or a fun, in a new frame with these variables.
    pub(super) fn enter(
        &mut self,
        body: &'p Body,
        bound: Vec<(Slot, Symbol)>,
        args: &[Symbol],
        depth: usize,
        is_presumed: bool,
    ) -> Step<Symbol> {
        if depth > limits::PATH_DEPTH {
            return Err(Stop::Doubt);
        }
        let mut slots = vec![None; body.slots];
        for (slot, value) in bound {
            slots.get_mut(slot).into_iter().for_each(|slot| *slot = Some(value));
        }
        self.frames.push(Frame { body, slots, depth });
        let frame = self.frames.len() - 1;
        match self.select(&body.clauses, args, frame) {
            // If the fun is only presumed to be called, so is the clause that holds the goal.
            Err(Stop::Doubt) if is_presumed => {
                let holding: Vec<&Clause> =
                    body.clauses.iter().filter(|clause| self.leads_to_goal(&clause.body)).collect();
                let clause = holding.get(self.choose(holding.len())).ok_or(Stop::Dead)?;
                self.takes(clause, args, frame, How::Presume)?.then_some(()).ok_or(Stop::Dead)?;
                self.delay(&clause.body, frame)
            }
            other => other,
        }
    }

    pub(super) fn enter_fun(
        &mut self,
        lambda: &'p Lambda,
        made_in: usize,
        args: &[Symbol],
        depth: usize,
        is_presumed: bool,
    ) -> Step<Symbol> {
        let captured =
            lambda.captures.iter().map(|slot| (*slot, self.variable(*slot, made_in))).collect();
        self.enter(&lambda.body, captured, args, depth, is_presumed)
    }

    /// Runs a fun that holds the goal, on blurred arguments but for its first. The path ends in it.
    pub(super) fn presume_called(
        &mut self,
        lambda: &'p Lambda,
        first: Option<Symbol>,
        frame: usize,
    ) -> Step<Symbol> {
        let others: Vec<Symbol> = (0..lambda.body.arity).map(|_| self.blur(Shape::LOST)).collect();
        let args: Vec<Symbol> = first.into_iter().chain(others).take(lambda.body.arity).collect();
        match self.enter_fun(lambda, frame, &args, self.frames[frame].depth + 1, true) {
            found @ Err(Stop::Found(_)) => found,
            _ => Err(Stop::Dead),
        }
    }

    /// One element of an enumerable, which is presumed not to be empty.
    pub(super) fn item(&mut self, enumerable: Symbol) -> Step<Symbol> {
        let enumerable = self.force(enumerable)?;
        let shape = self.shape(enumerable);
        if !shape.may_be(Kinds::CONS) {
            let may_have_items =
                shape.may_be(Kinds::MAP | Kinds::FUN) && shape != MapShape::default().shape();
            return may_have_items.then(|| self.blur(Shape::LOST)).ok_or(Stop::Dead);
        }
        // Each item of a list that is written out does come.
        if matches!(&self.values[enumerable], Value::Open(open) if open.is_literal) {
            return Ok(self.open(
                shape.items(),
                shape.items().without(shape.items().opaque_kinds() - Kinds::SINGLE),
                0,
            ));
        }
        let [head, tail] = self.uncons(enumerable, How::Presume)?.ok_or(Stop::Dead)?;
        let goes_on = matches!(self.values[self.resolve(tail)], Value::Cons(..));
        if goes_on && self.choose(2) == 1 { self.item(tail) } else { Ok(head) }
    }

    pub(super) fn truth(&mut self, holds: bool) -> Symbol {
        self.literal(Shape::truth(holds, !holds))
    }

    fn is_truthy(&mut self, test: &'p Expr, frame: usize) -> Step<bool> {
        let value = self.delay(test, frame)?;
        Ok(!self.passes(value, Test::Among(Shape::of(Kinds::FALSY)), How::Fork)?)
    }

    /// Runs the first clause that takes the values.
    fn select(&mut self, clauses: &'p [Clause], values: &[Symbol], frame: usize) -> Step<Symbol> {
        self.arrive_at(clauses, values)?;
        for (index, clause) in clauses.iter().enumerate() {
            let how = if index + 1 == clauses.len() { How::Presume } else { How::Fork };
            if self.takes(clause, values, frame, how)? {
                return self.delay(&clause.body, frame);
            }
        }
        Err(Stop::Dead)
    }

    fn takes(
        &mut self,
        clause: &'p Clause,
        values: &[Symbol],
        frame: usize,
        how: How,
    ) -> Step<bool> {
        if !self.match_all(clause.patterns.iter().zip(values.iter().copied()), frame, how)? {
            return Ok(false);
        }
        for guard in &clause.guards {
            // A guard that fails is only false, so it is not among what has to return.
            let passed = self.passed.len();
            let value = self.delay(guard, frame)?;
            let holds = self.passes(value, Test::Among(Shape::TRUE), how)?;
            self.passed.truncate(if holds { usize::MAX } else { passed });
            if holds {
                return Ok(true);
            }
        }
        Ok(clause.guards.is_empty())
    }

    fn map(&mut self, expr: &'p MapExpr, frame: usize) -> Step<Symbol> {
        let base = self.delay_all(expr.base.as_slice(), frame)?.pop();
        let mut map = Some(base.unwrap_or_else(|| self.literal(MapShape::default().shape())));
        for entry in &expr.entries {
            let (key, value) = (self.delay(&entry.key, frame)?, self.delay(&entry.value, frame)?);
            map = map
                .zip(Key::of(&self.shape(key)))
                .map(|(map, key)| self.add(Value::Put(map, key, value)));
        }
        map.ok_or(Stop::Doubt)
    }

    fn with(&mut self, with: &'p With, frame: usize) -> Step<Symbol> {
        for (clause, expr) in &with.steps {
            let value = self.delay(expr, frame)?;
            if let Some(clause) = clause
                && !self.takes(clause, &[value], frame, How::Fork)?
            {
                return with
                    .otherwise
                    .as_ref()
                    .map_or(Ok(value), |clauses| self.select(clauses, &[value], frame));
            }
        }
        self.delay(&with.body, frame)
    }

    /// Runs a comprehension that holds the goal, for one element.
    fn comprehension(&mut self, comprehension: &'p For, frame: usize) -> Step<Symbol> {
        for qualifier in &comprehension.qualifiers {
            let passes = match qualifier {
                Qualifier::Generator { source, value, clause, .. } => {
                    let value = self.delay(value, frame)?;
                    let item = if *source == Source::Bits {
                        self.blur(Shape::of(Kinds::BITSTRING))
                    } else {
                        self.item(value)?
                    };
                    self.takes(clause, &[item], frame, How::Presume)?
                }
                Qualifier::Filter(_, Filter::Alternative) | Qualifier::Zipped => true,
                Qualifier::Filter(test, _) => self.is_truthy(test, frame)?,
            };
            passes.then_some(()).ok_or(Stop::Dead)?;
        }
        match &comprehension.result {
            Collect::List(bodies) | Collect::Map(bodies) => drop(self.delay_all(bodies, frame)?),
            Collect::Bits(body) | Collect::Into { body, .. } => drop(self.delay(body, frame)?),
            Collect::Reduce { initial, clauses } => {
                let accumulator = self.delay(initial, frame)?;
                self.select(clauses, &[accumulator], frame)?;
            }
        }
        Err(Stop::Doubt)
    }

    /// The body is run as if nothing failed in it. A handler is run only for the goal in it.
    fn attempt(&mut self, attempt: &'p Try, frame: usize) -> Step<Symbol> {
        let handler =
            attempt.handlers.iter().find(|handler| self.leads_to_goal(&handler.clause.body));
        if let Some(handler) = handler.filter(|_| self.choose(2) == 0) {
            let caught: Vec<Symbol> =
                handler.clause.patterns.iter().map(|_| self.blur(Shape::LOST)).collect();
            self.takes(&handler.clause, &caught, frame, How::Presume)?;
            return self.delay(&handler.clause.body, frame).and(Err(Stop::Dead));
        }
        let passed = self.passed.len();
        let mut value = self.delay(&attempt.body, frame)?;
        if let Some(clauses) = &attempt.otherwise {
            value = self.select(clauses, &[value], frame)?;
        }
        // If it is the handlers that always give the value, the path has not seen that.
        if !attempt.handlers.is_empty() && self.shape(value).is_none() {
            self.passed.truncate(passed);
            return Err(Stop::Doubt);
        }
        self.delay_all(attempt.after.as_slice(), frame)?;
        Ok(value)
    }
}
