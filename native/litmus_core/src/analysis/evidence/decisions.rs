//! Tests and patterns on one path. A test is decided by what is known of the value, or by a choice
//! among its witnessed alternatives. Otherwise it is in doubt.

use super::symbols::{Symbol, Value};
use super::{Path, Step, Stop};
use crate::domain::ir::{BitsPattern, Comparison, Pattern};
use crate::domain::patterns::Matcher;
use crate::domain::shape::{Key, Kinds, Part, Shape};

/// A test of a value's outermost form.
#[derive(Clone)]
pub enum Test<'p> {
    /// Whether it is one of these kinds, atoms, strings or integers.
    Among(Shape),
    /// Whether it is one particular value of this shape, such as a float.
    Like(Shape),
    Tuple(usize),
    Bits(&'p BitsPattern),
    /// Whether it compares so with an integer.
    Order(Comparison, Shape),
}

/// What to do about a test that can go either way.
#[derive(Clone, Copy, PartialEq)]
pub enum How {
    /// Try both ways, on different paths.
    Fork,
    /// Pass it, even on a blurred value, because the code crashes otherwise.
    Presume,
    /// Pass it if that is witnessed.
    Show,
}

impl Test<'_> {
    /// The values that may pass, and those that may fail.
    fn split(&self, shape: &Shape) -> [Shape; 2] {
        match self {
            Test::Among(leaves) => [shape.meet(leaves), shape.minus(leaves)],
            Test::Like(values) => [shape.meet(values), shape.clone()],
            Test::Tuple(size) => [
                shape.meet(&Shape::tuple(vec![Shape::DATA; *size])),
                shape.retain(|part| !matches!(part, Part::Tuple(items) if items.len() == *size)),
            ],
            Test::Bits(bits) => {
                let possible =
                    shape.only(bits.possible).retain(|part| bits.takes(part) != Some(false));
                [
                    bits.prefix.map_or(possible.clone(), |text| {
                        possible.meet(&Shape::of_part(Part::Prefix(text)))
                    }),
                    shape.without(bits.certain).retain(|part| bits.takes(part) != Some(true)),
                ]
            }
            Test::Order(test, other) => {
                [test.restrict(shape, other), test.negated().restrict(shape, other)]
            }
        }
    }

    /// The values that may pass, if they have failed the `failed` tests.
    fn passing(&self, shape: &Shape, failed: &[Test]) -> Shape {
        let [passing, _] = self.split(shape);
        failed.iter().fold(passing, |passing, earlier| {
            let [_, failing] = earlier.split(&passing);
            failing
        })
    }
}

impl<'p> Path<'p> {
    /// Binds the pattern's variables in the frame, and says whether the value matches.
    pub(super) fn matches(
        &mut self,
        pattern: &'p Pattern,
        value: Symbol,
        frame: usize,
        how: How,
    ) -> Step<bool> {
        Ok(match pattern {
            Pattern::Any => true,
            Pattern::Bind(slot) => {
                self.frames[frame]
                    .slots
                    .get_mut(*slot)
                    .into_iter()
                    .for_each(|bound| *bound = Some(value));
                true
            }
            Pattern::All(patterns) => {
                self.match_all(patterns.iter().map(|each| (each, value)), frame, how)?
            }
            Pattern::Among(leaves) => self.passes(value, Test::Among(leaves.clone()), how)?,
            // This stands for a variable that the pattern repeats, and does not say which.
            Pattern::Like(values) if values.is_vague() => {
                self.decide([true; 2], [false; 2], how)?
            }
            Pattern::Like(values) => self.passes(value, Test::Like(values.clone()), how)?,
            Pattern::Pin(slot) => {
                let pinned = self.variable(*slot, frame);
                self.are_equal(value, pinned, how)?
            }
            Pattern::Tuple(patterns) => match self.elements(value, patterns.len(), how)? {
                Some(elements) => self.match_all(patterns.iter().zip(elements), frame, how)?,
                None => false,
            },
            Pattern::List(items, tail) => {
                let mut rest = value;
                for item in items {
                    let Some([head, tail]) = self.uncons(rest, how)? else { return Ok(false) };
                    if !self.matches(item, head, frame, how)? {
                        return Ok(false);
                    }
                    rest = tail;
                }
                self.matches(tail, rest, frame, how)?
            }
            Pattern::Map(map) if !map.others.is_empty() => return Err(Stop::Doubt),
            Pattern::Map(map) => {
                // The name of a struct goes first, since it decides which other keys there are.
                let mut fields: Vec<_> = map.fields.iter().collect();
                fields.sort_by_key(|(key, _)| *key != Key::struct_name());
                let mut holds = self.passes(value, Test::Among(Shape::of(Kinds::MAP)), how)?;
                for (key, pattern) in fields {
                    holds = holds
                        && match self.field(value, *key, how)? {
                            Some(field) => self.matches(pattern, field, frame, how)?,
                            None => false,
                        };
                }
                holds
            }
            Pattern::Bits(bits) => {
                let (holds, whole) =
                    (self.passes(value, Test::Bits(bits), how)?, self.resolve(value));
                let is_free = matches!(&self.values[whole], Value::Open(open) if open.witnessed.may_be(Kinds::BITSTRING));
                for (slot, shape) in bits.binds.iter().filter(|_| holds) {
                    let part = self.part_of(
                        whole,
                        shape.clone(),
                        if is_free { shape.clone() } else { Shape::NONE },
                    );
                    self.frames[frame]
                        .slots
                        .get_mut(*slot)
                        .into_iter()
                        .for_each(|bound| *bound = Some(part));
                }
                holds
            }
        })
    }

    pub(super) fn match_all(
        &mut self,
        pairs: impl Iterator<Item = (&'p Pattern, Symbol)>,
        frame: usize,
        how: How,
    ) -> Step<bool> {
        // A test in doubt does not matter if a later one fails anyway.
        let mut holds = Ok(true);
        for (pattern, value) in pairs {
            match self.matches(pattern, value, frame, how) {
                Ok(true) => {}
                Err(Stop::Doubt) => holds = Err(Stop::Doubt),
                other => return other,
            }
        }
        holds
    }

    pub(super) fn passes(&mut self, value: Symbol, test: Test<'p>, how: How) -> Step<bool> {
        let value = self.force(value)?;
        let Value::Open(open) = &self.values[value] else {
            let outline = match &self.values[value] {
                Value::Tuple(items) => Shape::tuple(vec![Shape::DATA; items.len()]),
                Value::Cons(..) => Shape::of(Kinds::CONS),
                Value::Put(..) => Shape::of(Kinds::MAP),
                Value::Fun(lambda, _) => Shape::of(Kinds::fun(lambda.body.arity)),
                _ => Shape::DATA,
            };
            return self.decide(test.split(&outline).map(|side| !side.is_none()), [false; 2], how);
        };
        let sides = |shape: &Shape| {
            let [_, failing] = test.split(shape);
            [test.passing(shape, &open.failed), failing]
        };
        let (possible, witnessed) = (sides(&open.possible), sides(&open.witnessed));
        let (is_free, are_possible) =
            (self.is_free(open), possible.each_ref().map(|side| !side.is_none()));
        let passes = self.decide(
            are_possible,
            witnessed.each_ref().map(|side| is_free && !side.is_none()),
            how,
        )?;
        if let (Value::Open(open), [true, true]) = (&mut self.values[value], are_possible) {
            let side = usize::from(!passes);
            (open.possible, open.witnessed) = (possible[side].clone(), witnessed[side].clone());
            open.failed.extend((!passes).then_some(test));
            self.settle(value);
        }
        Ok(passes)
    }

    /// Takes one of two ways, given whether each is possible and whether each is witnessed.
    fn decide(&mut self, possible: [bool; 2], witnessed: [bool; 2], how: How) -> Step<bool> {
        match (possible, witnessed, how) {
            ([false, false], ..) => Err(Stop::Dead),
            ([passes, fails], ..) if passes != fails => Ok(passes),
            (_, _, How::Presume) | (_, [true, _], How::Show) | (_, [true, false], How::Fork) => {
                Ok(true)
            }
            (_, [true, true], How::Fork) => Ok(self.choose(2) == 0),
            (_, [false, true], How::Fork) => Ok(false),
            _ => Err(Stop::Doubt),
        }
    }

    /// The elements, if the value is a tuple of this size.
    pub(super) fn elements(
        &mut self,
        value: Symbol,
        size: usize,
        how: How,
    ) -> Step<Option<Vec<Symbol>>> {
        if !self.passes(value, Test::Tuple(size), how)? {
            return Ok(None);
        }
        let value = self.resolve(value);
        if let Some([possible, witnessed]) = self.pick_alternative(value) {
            let items = (0..size)
                .map(|at| self.part_of(value, possible.element(at), witnessed.element(at)));
            self.values[value] = Value::Tuple(items.collect());
        }
        Ok(if let Value::Tuple(items) = &self.values[value] { Some(items.clone()) } else { None })
    }

    /// The head and the tail, if the value is a list that has them.
    pub(super) fn uncons(&mut self, value: Symbol, how: How) -> Step<Option<[Symbol; 2]>> {
        if !self.passes(value, Test::Among(Shape::of(Kinds::CONS)), how)? {
            return Ok(None);
        }
        let value = self.resolve(value);
        if let Some([possible, witnessed]) = self.pick_alternative(value) {
            let head = self.part_of(value, possible.items(), witnessed.items());
            // Nobody means a list to be improper.
            let tail = self.part_of(value, possible.skip(1), witnessed.skip(1).only(Kinds::LIST));
            self.values[value] = Value::Cons(head, tail);
        }
        Ok(if let Value::Cons(head, tail) = self.values[value] { Some([head, tail]) } else { None })
    }

    /// The value under the key, if the value is a map that has it.
    pub(super) fn field(&mut self, value: Symbol, key: Key, how: How) -> Step<Option<Symbol>> {
        if !self.passes(value, Test::Among(Shape::of(Kinds::MAP)), how)? {
            return Ok(None);
        }
        let value = self.resolve(value);
        let (fields, is_free) = match &self.values[value] {
            &Value::Put(_, found, field) if found == key => return Ok(Some(field)),
            &Value::Put(map, ..) => return self.field(map, key, how),
            Value::Open(open) => (open.fields.clone(), self.is_free(open)),
            _ => return Err(Stop::Doubt),
        };
        if let Some((_, known)) = fields.iter().find(|(found, _)| *found == key) {
            return Ok(*known);
        }
        let [_, witnessed] = self.pick_alternative(value).ok_or(Stop::Doubt)?;
        let (possible, matcher) =
            (self.shape(value), Matcher { slots: &[], structs: self.search.lookup });
        let under =
            |maps: &Shape| maps.all_maps().fold(Shape::NONE, |all, map| all.join(&map.value(key)));
        let sides = |maps: &Shape| {
            [!under(maps).is_none(), !maps.all_maps().all(|map| matcher.has_key(&map, key))]
        };
        let has_it =
            self.decide(sides(&possible), sides(&witnessed).map(|side| side && is_free), how)?;
        let field = has_it.then(|| self.part_of(value, under(&possible), under(&witnessed)));
        if let Value::Open(open) = &mut self.values[value] {
            open.fields.push((key, field));
        }
        self.settle(value);
        Ok(field)
    }

    /// Settles which of its tuples or maps an open value is, so that its parts belong together. Gives
    /// what is then possible and witnessed.
    fn pick_alternative(&mut self, value: Symbol) -> Option<[Shape; 2]> {
        let Value::Open(open) = &self.values[value] else { return None };
        let mut shapes = [open.possible.clone(), open.witnessed.clone()];
        if open.possible.alternatives().nth(1).is_some() {
            let options: Vec<Shape> =
                open.witnessed.alternatives().filter(|_| self.is_free(open)).collect();
            let picked = options.get(self.choose(options.len())).cloned().unwrap_or_default();
            let is_picked =
                |part: &Part| picked.parts().iter().any(|other| other.key() == part.key());
            let same = shapes[0].retain(is_picked);
            shapes = [if same.is_none() { shapes[0].clone() } else { same }, picked];
            self.settle(value);
        }
        if let Value::Open(open) = &mut self.values[value] {
            [open.possible, open.witnessed] = shapes.clone();
        }
        Some(shapes)
    }

    pub(super) fn are_equal(&mut self, first: Symbol, second: Symbol, how: How) -> Step<bool> {
        let pair = [self.force(first)?, self.force(second)?];
        if pair[0] == pair[1] {
            return Ok(true);
        }
        let shapes = pair.map(|symbol| self.shape(symbol));
        for (value, other) in [(pair[0], &shapes[1]), (pair[1], &shapes[0])] {
            if other.is_single() && !other.may_be(Kinds::TUPLE) {
                return self.passes(value, Test::Among(other.clone()), how);
            }
        }
        // A value of which nothing has been settled can be made equal to any other, or not.
        let is_blank = |symbol: &Symbol| matches!(&self.values[*symbol], Value::Open(open) if self.is_free(open) && open.changed == 0 && open.witnessed.is_vague());
        let blank = pair.into_iter().find(is_blank);
        let may_differ = !shapes[0].is_single() || shapes[0] != shapes[1];
        let equal =
            self.decide([shapes[0].overlaps(&shapes[1]), may_differ], [blank.is_some(); 2], how)?;
        if let Some(blank) = blank.filter(|_| equal) {
            self.settle(blank);
            self.values[blank] = Value::Same(if blank == pair[0] { pair[1] } else { pair[0] });
            return Ok(true);
        }
        // A shape cannot say how the two are related, so neither is chosen any further.
        for symbol in pair {
            self.settle(symbol);
            if let Value::Open(open) = &mut self.values[symbol] {
                open.witnessed = Shape::NONE;
            }
        }
        Ok(equal)
    }
}
