//! The values on one path. Each is a symbol, so what a test settles holds wherever the value went.

use super::decisions::Test;
use super::{Path, Step, Stop};
use crate::analysis::evaluate::{blurred, probe_expr};
use crate::base::limits;
use crate::base::name::{Mfa, mix};
use crate::domain::ir::{Expr, Lambda, Slot};
use crate::domain::shape::{Code, Key, Kinds, Origins, Shape};
use std::sync::Arc;

/// A position in [`Path::values`].
pub type Symbol = usize;

pub enum Value<'p> {
    /// An expression that has not been run, its frame, and its shape once that has been asked for.
    Pending(&'p Expr, usize, Option<Shape>),
    Running,
    Same(Symbol),
    Tuple(Vec<Symbol>),
    Cons(Symbol, Symbol),
    /// A map with a value put under a key.
    Put(Symbol, Key, Symbol),
    /// A fun, and the frame in which it was made.
    Fun(&'p Arc<Lambda>, usize),
    Open(Box<Open<'p>>),
}

/// A value that the path did not build. It is free as far as it is `witnessed`, and else blurred.
#[derive(Default)]
pub struct Open<'p> {
    pub possible: Shape,
    /// The alternatives that a run can be made to give.
    pub witnessed: Shape,
    /// Whether it is written out in the code, though its shape may not say all of it.
    pub is_literal: bool,
    /// The keys that have been looked up, each with its value if it is there.
    pub fields: Vec<(Key, Option<Symbol>)>,
    /// The tests that it was chosen to fail. A shape cannot say "any atom but `:a`".
    pub failed: Vec<Test<'p>>,
    /// A position in [`Path::origins`].
    pub origin: usize,
    /// The origin whose result was chosen with this value among its inputs.
    pub taken_by: Option<usize>,
    /// When something was last settled about it.
    pub changed: u32,
}

/// A library's call that gave a value. The first origin stands for all values that depend on nothing.
#[derive(Default)]
pub struct Origin {
    pub call: Option<(Mfa, Vec<Symbol>, Symbol)>,
    /// The free values that its result depends on.
    pub inputs: Vec<Symbol>,
    pub time: u32,
}

impl<'p> Path<'p> {
    pub(super) fn add(&mut self, value: Value<'p>) -> Symbol {
        self.values.push(value);
        self.makers.push(None);
        self.values.len() - 1
    }

    pub(super) fn open(&mut self, possible: Shape, witnessed: Shape, origin: usize) -> Symbol {
        let is_unknown = witnessed.origins().meets(Origins::UNTRACKED);
        let witnessed = if is_unknown { Shape::NONE } else { witnessed.minus(&blurred()) };
        self.add(Value::Open(Box::new(Open { possible, witnessed, origin, ..Open::default() })))
    }

    pub(super) fn blur(&mut self, possible: Shape) -> Symbol {
        self.open(possible, Shape::NONE, 0)
    }

    pub(super) fn literal(&mut self, possible: Shape) -> Symbol {
        self.add(Value::Open(Box::new(Open { possible, is_literal: true, ..Open::default() })))
    }

    /// A part of an open value, which is as free as the whole.
    pub(super) fn part_of(&mut self, whole: Symbol, possible: Shape, witnessed: Shape) -> Symbol {
        let part = self.open(possible, witnessed, 0);
        if let Ok([Value::Open(whole), Value::Open(part)]) =
            self.values.get_disjoint_mut([whole, part])
        {
            (part.origin, part.taken_by, part.is_literal) =
                (whole.origin, whole.taken_by, whole.is_literal);
        }
        self.makers[part] = self.makers[whole];
        part
    }

    pub(super) fn resolve(&self, mut symbol: Symbol) -> Symbol {
        while let Value::Same(other) = self.values[symbol] {
            symbol = other;
        }
        symbol
    }

    /// Runs what is pending of the value's outermost form. What cannot be run becomes blurred.
    pub(super) fn force(&mut self, mut symbol: Symbol) -> Step<Symbol> {
        loop {
            symbol = self.resolve(symbol);
            if !matches!(self.values[symbol], Value::Pending(..)) {
                return Ok(symbol);
            }
            self.begin(symbol)?;
        }
    }

    /// Runs a pending expression as far as its value, which may be pending in turn.
    pub(super) fn begin(&mut self, symbol: Symbol) -> Step<()> {
        let Value::Pending(expr, frame, _) = self.values[symbol] else { return Ok(()) };
        self.values[symbol] = Value::Running;
        let value = match self.run(expr, frame) {
            Err(Stop::Doubt) => match self.evaluate(expr, frame) {
                shape if shape.is_none() => return Err(Stop::Dead),
                shape => self.blur(shape),
            },
            other => other?,
        };
        self.values[symbol] = Value::Same(value);
        Ok(())
    }

    /// Every value that the symbol can still have.
    pub(super) fn shape(&mut self, symbol: Symbol) -> Shape {
        self.steps += 1;
        let symbol = self.resolve(symbol);
        match &self.values[symbol] {
            _ if self.steps > limits::PATH_STEPS * 8 => Shape::UNTRACKED,
            Value::Pending(_, _, Some(shape)) => shape.clone(),
            &Value::Pending(expr, frame, None) => {
                let shape = self.evaluate(expr, frame);
                self.values[symbol] = Value::Pending(expr, frame, Some(shape.clone()));
                shape
            }
            Value::Running | Value::Same(_) => Shape::UNTRACKED,
            Value::Tuple(items) => Shape::tuple(self.shapes(&items.clone())),
            &Value::Cons(head, tail) => Shape::list(&[self.shape(head)], &self.shape(tail)),
            &Value::Put(map, key, value) => with_field(&self.shape(map), key, &self.shape(value)),
            &Value::Fun(lambda, frame) => {
                let captured = lambda.captures.iter().map(|slot| self.variable(*slot, frame));
                let captured: Vec<Symbol> = captured.collect();
                Shape::closure(Code::Lambda(lambda.clone()), self.shapes(&captured).into())
            }
            Value::Open(open) => {
                let (possible, fields) = (open.possible.clone(), open.fields.clone());
                let present = fields.into_iter().filter_map(|(key, value)| Some((key, value?)));
                present
                    .fold(possible, |map, (key, value)| with_field(&map, key, &self.shape(value)))
            }
        }
    }

    pub(super) fn shapes(&mut self, symbols: &[Symbol]) -> Vec<Shape> {
        symbols.iter().map(|symbol| self.shape(*symbol)).collect()
    }

    /// A variable that is not bound got its value inside an expression that was not run.
    pub(super) fn variable(&mut self, slot: Slot, frame: usize) -> Symbol {
        let bound = self.frames[frame].slots.get(slot).copied().flatten();
        bound.unwrap_or_else(|| self.blur(Shape::UNTRACKED))
    }

    /// What the evaluator says of the expression, on the variables as they are now.
    pub(super) fn evaluate(&mut self, expr: &Expr, frame: usize) -> Shape {
        let mut slots = Vec::new();
        expr.walk(&mut |inner| {
            slots.extend(if let Expr::Var(slot) = inner { Some(*slot) } else { None })
        });
        slots.sort_unstable();
        slots.dedup();
        let bound = |slot: Slot| Some((slot, self.frames[frame].slots.get(slot).copied()??));
        let bound: Vec<(Slot, Symbol)> = slots.into_iter().filter_map(bound).collect();
        let variables: Vec<_> =
            bound.into_iter().map(|(slot, symbol)| (slot, self.shape(symbol))).collect();
        let key = variables
            .iter()
            .fold(0, |key, (slot, shape)| mix(mix(key, *slot as u64), shape.digest()));
        let (search, body) = (self.search, self.frames[frame].body);
        let mut known = search.shapes.borrow_mut();
        let probe = || probe_expr(search.lookup, search.root, body, expr, &variables);
        known.entry((expr, key)).or_insert_with(probe).clone()
    }

    /// Whether the path may still decide which of its witnessed alternatives the value is. It may not
    /// once a library's result has been chosen that depends on the value, nor if the value is such a
    /// result and one of its inputs has been settled otherwise.
    pub(super) fn is_free(&self, open: &Open) -> bool {
        open.taken_by.is_none() && self.has_free_inputs(open.origin)
    }

    fn has_free_inputs(&self, origin: usize) -> bool {
        self.origins[origin].inputs.iter().all(|input| {
            matches!(&self.values[*input], Value::Open(open)
                if open.changed <= self.origins[origin].time
                    && open.taken_by.is_none_or(|other| other == origin || self.ask_apart(other, origin))
                    && self.has_free_inputs(open.origin))
        })
    }

    /// Whether two calls ask one function different things, as `params["a"]` and `params["b"]` do.
    fn ask_apart(&self, first: usize, second: usize) -> bool {
        let single = |symbol: &Symbol| match &self.values[self.resolve(*symbol)] {
            Value::Open(open) => Some(&open.possible).filter(|shape| shape.is_single()),
            _ => None,
        };
        let (Some((one, a, _)), Some((other, b, _))) =
            (&self.origins[first].call, &self.origins[second].call)
        else {
            return false;
        };
        one == other
            && a.iter().zip(b).any(|(a, b)| single(a).zip(single(b)).is_some_and(|(a, b)| a != b))
    }

    /// Notes that something was settled about an open value, which uses up the inputs of its origin.
    pub(super) fn settle(&mut self, symbol: Symbol) {
        self.clock += 1;
        let mut origins = Vec::new();
        if let Value::Open(open) = &mut self.values[symbol] {
            open.changed = self.clock;
            origins.push(open.origin);
        }
        while let Some(origin) = origins.pop() {
            for input in &self.origins[origin].inputs {
                if let Value::Open(open) = &mut self.values[*input]
                    && open.taken_by.is_none()
                {
                    open.taken_by = Some(origin);
                    origins.push(open.origin);
                }
            }
        }
    }

    pub(super) fn is_tired(&self) -> bool {
        self.steps > limits::PATH_STEPS
    }
}

fn with_field(maps: &Shape, key: Key, value: &Shape) -> Shape {
    maps.only(Kinds::MAP).all_maps().fold(Shape::NONE, |all, map| {
        let mut map = Arc::unwrap_or_clone(map);
        map.set(key, value.clone());
        all.join(&map.shape())
    })
}
