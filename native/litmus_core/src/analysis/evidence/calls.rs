//! Calls on one path.
//!
//! The project's functions and its dependencies' are run in place. The evaluator is asked about a
//! function of the toolchain, and about one that has an entry. Its result is free if the function does
//! I/O, or computes it from free values. It is blurred if it is computed from a blurred one.

use super::decisions::{How, Test};
use super::symbols::{Origin, Symbol, Value};
use super::{Path, Step, Stop};
use crate::analysis::evaluate::{Mode, Probed, kinds_taken, probe_call};
use crate::base::limits;
use crate::base::name::{Mfa, atom, mix};
use crate::domain::Owner;
use crate::domain::effects::{Level, Protocol};
use crate::domain::ir::{Apply, Call, CallFun, Comparison, Expr, Primitive, Role};
use crate::domain::models::Entry;
use crate::domain::shape::{Key, Kinds, Shape};
use crate::program::Target;

impl<'p> Path<'p> {
    pub(super) fn call(&mut self, call: &'p Call, frame: usize) -> Step<Symbol> {
        let args = self.operands(call, frame)?;
        match call.primitive {
            Some(op) if op.fails() => Err(Stop::Dead),
            Some(op) => {
                self.primitive(op, &args)?.map_or_else(|| self.consult(call, None, &args), Ok)
            }
            None => self.call_named(call, &args, frame),
        }
    }

    pub(super) fn call_fun(&mut self, call: &'p CallFun, frame: usize) -> Step<Symbol> {
        let (fun, args) = (self.delay(&call.fun, frame)?, self.delay_all(&call.args, frame)?);
        let fun = self.force(fun)?;
        match self.values[fun] {
            Value::Fun(lambda, made_in) if lambda.body.arity == args.len() => {
                self.enter_fun(lambda, made_in, &args, self.frames[frame].depth + 1, false)
            }
            _ => Err(Stop::Doubt),
        }
    }

    /// Only a module that is known is followed. A join of several says nothing about this call.
    pub(super) fn call_module(&mut self, call: &'p Apply, frame: usize) -> Step<Symbol> {
        let names = [self.delay(&call.module, frame)?, self.delay(&call.name, frame)?];
        let args = self.delay_all(&call.args, frame)?;
        let mut atom = |symbol| {
            self.force(symbol)
                .and_then(|symbol| self.shape(symbol).single_atom().ok_or(Stop::Doubt))
        };
        let callee = Mfa::new(atom(names[0])?, atom(names[1])?, args.len());
        let call = Call {
            callee,
            args: Box::new([]),
            primitive: Primitive::of(callee),
            local: false,
            line: call.line,
        };
        self.call_named(&call, &args, frame)
    }

    /// The operands' values. In `Enum.map(rows, fn row -> ... end)`, a fun that holds the goal is run on
    /// one of the rows.
    fn operands(&mut self, call: &'p Call, frame: usize) -> Step<Vec<Symbol>> {
        let Some((last @ Expr::Lambda(lambda), others @ [_, ..])) = call.args.split_last() else {
            return self.delay_all(&call.args, frame);
        };
        let callee = self.search.lookup.forwarding(call).map_or(call.callee, |last| last.callee);
        let entry = self.search.lookup.models().entry(callee);
        if !self.leads_to_goal(last)
            || !entry.is_some_and(|entry| entry.uses(Protocol::Enumerate, 0))
        {
            return self.delay_all(&call.args, frame);
        }
        let mut args = self.delay_all(others, frame)?;
        if self.choose(2) == 0 {
            let item = self.item(args[0])?;
            self.presume_called(lambda, Some(item), frame)?;
        }
        args.push(self.add(Value::Fun(lambda, frame)));
        Ok(args)
    }

    fn call_named(&mut self, call: &Call, args: &[Symbol], frame: usize) -> Step<Symbol> {
        let definition = match self.search.lookup.target(call.callee, call.local) {
            Target::Entry(entry) => return self.consult(call, Some(&entry), args),
            Target::Defined(definition) if definition.function.role == Role::Plain => {
                self.search.callees.keep(definition)
            }
            Target::Defined(_) | Target::Implicit | Target::Undefined | Target::Unknown(_) => {
                return Err(Stop::Doubt);
            }
        };
        let says_the_result = |entry: &Entry| !entry.infer || entry.returns.is_some();
        let entry = definition.correction().filter(|entry| {
            says_the_result(entry) || entry.cases.iter().any(|(_, case)| says_the_result(case))
        });
        if entry.is_some() || definition.owner() == Owner::Toolchain {
            return self.consult(call, entry.map(|entry| &**entry), args);
        }
        self.enter(&definition.function.body, Vec::new(), args, self.frames[frame].depth + 1, false)
    }

    /// The built-in functions that test a value or take it apart. None for the others.
    fn primitive(&mut self, op: Primitive, args: &[Symbol]) -> Step<Option<Symbol>> {
        let among = |kinds| Test::Among(Shape::of(kinds));
        let holds = match (op, args) {
            (Primitive::Is(kinds), &[value]) => self.passes(value, among(kinds), How::Fork)?,
            (Primitive::Not, &[value]) => !self.passes(value, among(Kinds::TRUE), How::Fork)?,
            (Primitive::Compare(Comparison::Equal { .. }), &[left, right]) => {
                self.are_equal(left, right, How::Fork)?
            }
            (Primitive::Compare(Comparison::Unequal { .. }), &[left, right]) => {
                !self.are_equal(left, right, How::Fork)?
            }
            (Primitive::Compare(test), &[left, right]) => match self.known(right)? {
                bound if bound.single_int().is_some() => {
                    self.passes(left, Test::Order(test, bound), How::Fork)?
                }
                _ => return Ok(None),
            },
            (Primitive::Member, &[item, list]) => match self.written_items(list)? {
                Some(items) => self.passes(item, Test::Among(items), How::Fork)?,
                None => return Ok(None),
            },
            (Primitive::Head | Primitive::Tail, &[list]) => {
                let [head, tail] = self.uncons(list, How::Presume)?.ok_or(Stop::Dead)?;
                return Ok(Some(if op == Primitive::Head { head } else { tail }));
            }
            (Primitive::Element, &[index, tuple]) => {
                let index = self
                    .known(index)?
                    .single_int()
                    .and_then(|index| usize::try_from(index - 1).ok());
                let tuple = self.force(tuple)?;
                return Ok(if let Value::Tuple(items) = &self.values[tuple] {
                    index.and_then(|index| items.get(index).copied())
                } else {
                    None
                });
            }
            (
                Primitive::MapGet
                | Primitive::MapGetOr
                | Primitive::MapFind
                | Primitive::MapHasKey
                | Primitive::MapPut,
                &[key, ..],
            ) => {
                return Key::of(&self.known(key)?)
                    .map_or(Ok(None), |key| self.map_operation(op, key, args));
            }
            _ => return Ok(None),
        };
        Ok(Some(self.truth(holds)))
    }

    fn map_operation(&mut self, op: Primitive, key: Key, args: &[Symbol]) -> Step<Option<Symbol>> {
        let (&[_, map, ref default @ ..], false) = (args, op == Primitive::MapPut) else {
            return Ok(if let &[_, value, map] = args {
                Some(self.add(Value::Put(map, key, value)))
            } else {
                None
            });
        };
        self.passes(map, Test::Among(Shape::of(Kinds::MAP)), How::Presume)?
            .then_some(())
            .ok_or(Stop::Dead)?;
        let found =
            self.field(map, key, if op == Primitive::MapGet { How::Presume } else { How::Fork })?;
        Ok(Some(match (op, found) {
            (Primitive::MapHasKey, _) => self.truth(found.is_some()),
            (Primitive::MapFind, Some(value)) => {
                let tag = self.literal(Shape::atom(atom!("ok")));
                self.add(Value::Tuple(vec![tag, value]))
            }
            (Primitive::MapFind, None) => self.literal(Shape::atom(atom!("error"))),
            _ => found.or(default.first().copied()).ok_or(Stop::Dead)?,
        }))
    }

    /// The items of a list that is written out, if its shape says exactly which they are.
    fn written_items(&mut self, list: Symbol) -> Step<Option<Shape>> {
        let list = self.force(list)?;
        let Value::Open(open) = &self.values[list] else { return Ok(None) };
        let items = open.possible.items();
        let is_exact = items.opaque_kinds().within(Kinds::SINGLE) && !items.may_be(Kinds::CARRIERS);
        Ok((open.is_literal && is_exact).then_some(items))
    }

    fn known(&mut self, symbol: Symbol) -> Step<Shape> {
        self.force(symbol).map(|symbol| self.shape(symbol))
    }

    /// Asks the evaluator about a call that is not run in place.
    fn consult(&mut self, call: &Call, entry: Option<&Entry>, args: &[Symbol]) -> Step<Symbol> {
        self.give_right_kinds(call, args);
        let mut shapes = self.shapes(args);
        let level = self.probe(call, &shapes, Mode::Witnessed).level;
        let (mut inputs, mut is_exact) = (Vec::new(), true);
        if level.is_none() {
            for arg in args {
                is_exact &= self.gather_inputs(*arg, entry.is_some(), &mut inputs)?;
            }
            shapes = self.shapes(args);
        }
        if let Some(result) =
            self.earlier_result(call.callee, args).filter(|_| level <= Some(Level::Dependent))
        {
            return Ok(result);
        }
        let possible = self.probe(call, &shapes, Mode::Values);
        if possible.value.is_none() {
            return Err(Stop::Dead);
        }
        let is_given = |arg: &Symbol| inputs.contains(&self.resolve(*arg));
        let witnessed = match level {
            // An answer for any arguments may have variants that only some options bring.
            _ if entry.is_none()
                && possible.is_starved
                && shapes.iter().any(|arg| arg.is(Kinds::LIST | Kinds::ATOM)) =>
            {
                Shape::NONE
            }
            Some(_) => in_every_case(entry, &shapes, self.for_every_alternative(call, &shapes)),
            None if is_exact && args.iter().any(is_given) => {
                // A list or a map that is made from one whose items are known is not free.
                let given = args.iter().zip(&shapes).filter(|(arg, _)| !is_given(arg));
                let known = given.fold(Kinds::NONE, |all, (_, shape)| all | shape.kinds());
                match (
                    self.probe(call, &shapes, Mode::Witnessed).value,
                    known & (Kinds::CONS | Kinds::MAP),
                ) {
                    (value, known) if value.is_vague() && !known.is_empty() => Shape::NONE,
                    (value, known) => value.without(known),
                }
            }
            None => Shape::NONE,
        };
        let result = self.open(possible.value, witnessed, self.origins.len());
        self.origins.push(Origin {
            call: Some((call.callee, args.to_vec(), result)),
            inputs,
            time: self.clock,
        });
        self.makers[result] = Some(call.callee);
        Ok(result)
    }

    /// A call returns only on arguments of the kinds that it takes, so a free one is of those from now on.
    fn give_right_kinds(&mut self, call: &Call, args: &[Symbol]) {
        for (position, arg) in args.iter().enumerate().filter(|_| call.primitive.is_none()) {
            let (arg, search) = (self.resolve(*arg), self.search);
            if let Value::Open(open) = &mut self.values[arg]
                && open.witnessed.is_vague()
            {
                let mut known = search.kinds.borrow_mut();
                let find = || kinds_taken(search.lookup, search.root, call, position);
                let kinds = *known.entry((call.callee, position)).or_insert_with(find);
                (open.possible, open.witnessed) =
                    (open.possible.only(kinds), open.witnessed.only(kinds));
            }
        }
    }

    /// The part of the result that comes whichever of its alternatives each argument is. Of a value that
    /// may be anything, an entry mostly tells funs and structs from the rest.
    fn for_every_alternative(&self, call: &Call, args: &[Shape]) -> Shape {
        let mut result = self.probe(call, args, Mode::Witnessed).value;
        for (position, arg) in args.iter().enumerate() {
            let by_kind = |each: Shape| {
                [Kinds::FUN, Kinds::MAP, !(Kinds::FUN | Kinds::MAP)].map(|kinds| each.only(kinds))
            };
            let alternatives: Vec<Shape> =
                arg.alternatives().flat_map(by_kind).filter(|each| !each.is_none()).collect();
            if alternatives.len() > limits::VARIANTS {
                return Shape::NONE;
            }
            for alternative in alternatives.into_iter().filter(|each| each != arg) {
                let mut args = args.to_vec();
                args[position] = alternative;
                let value = self.probe(call, &args, Mode::Witnessed).value;
                result = if value.is_none() { result } else { result.meet(&value) };
            }
        }
        result
    }

    fn probe(&self, call: &Call, args: &[Shape], mode: Mode<'p>) -> Probed {
        let id = mix(call.callee.digest(), u64::from(matches!(mode, Mode::Witnessed)));
        let key = args.iter().fold(id, |key, arg| mix(key, arg.digest()));
        let probe = || probe_call(self.search.lookup, self.search.root, call, args, mode);
        self.search.calls.borrow_mut().entry(key).or_insert_with(probe).clone()
    }

    /// The result of the same call on the same values, if the path has made it.
    fn earlier_result(&self, callee: Mfa, args: &[Symbol]) -> Option<Symbol> {
        let is_same = |(a, b): (&Symbol, &Symbol)| match [a, b].map(|symbol| self.resolve(*symbol))
        {
            [a, b] if a == b => true,
            [a, b] => {
                matches!((&self.values[a], &self.values[b]), (Value::Open(a), Value::Open(b)) if a.possible.is_single() && a.possible == b.possible)
            }
        };
        let mut calls = self.origins.iter().filter_map(|origin| origin.call.as_ref());
        calls
            .find(|(found, given, _)| *found == callee && given.iter().zip(args).all(is_same))
            .map(|(.., result)| *result)
    }

    /// Adds the free values inside this one, and says whether nothing in it is blurred. An entry shows
    /// which parts of its result a fun gives, and a summary does not.
    fn gather_inputs(
        &mut self,
        symbol: Symbol,
        allows_funs: bool,
        inputs: &mut Vec<Symbol>,
    ) -> Step<bool> {
        let symbol = self.force(symbol)?;
        self.steps += 1;
        let parts = match &self.values[symbol] {
            // A value that was chosen to equal a part of itself has no end.
            _ if self.is_tired() => return Ok(false),
            Value::Tuple(items) => items.clone(),
            &Value::Cons(first, second) | &Value::Put(first, _, second) => vec![first, second],
            Value::Fun(..) => return Ok(allows_funs),
            Value::Open(open) if open.is_literal || open.possible.is_single() => return Ok(true),
            Value::Open(open) if open.witnessed.kinds() == open.possible.kinds() => {
                inputs.push(symbol);
                open.fields.iter().filter_map(|(_, field)| *field).collect()
            }
            _ => return Ok(false),
        };
        parts
            .into_iter()
            .try_fold(true, |all, part| Ok(all && self.gather_inputs(part, allows_funs, inputs)?))
    }
}

/// The part of a result that also comes in each case of the entry which these arguments may select.
fn in_every_case(entry: Option<&Entry>, args: &[Shape], result: Shape) -> Shape {
    let cases = entry
        .filter(|entry| std::ptr::eq(entry.select(args), *entry))
        .into_iter()
        .flat_map(|entry| &entry.cases);
    let open = cases
        .filter(|(when, _)| when.iter().zip(args).all(|(when, arg)| when.bound().overlaps(arg)));
    open.filter_map(|(_, case)| case.returns.as_ref())
        .fold(result, |result, returns| result.meet(&returns.bound()))
}
