//! What a comparison says about its left operand.

use crate::domain::shape::{Builder, Kinds, Origins, Part, Range, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Comparison {
    Equal { exact: bool },
    Unequal { exact: bool },
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Equal { exact } => Comparison::Unequal { exact },
            Comparison::Unequal { exact } => Comparison::Equal { exact },
            Comparison::Less => Comparison::AtLeast,
            Comparison::AtMost => Comparison::Greater,
            Comparison::Greater => Comparison::AtMost,
            Comparison::AtLeast => Comparison::Less,
        }
    }

    /// The same test with its operands swapped.
    pub fn flipped(self) -> Comparison {
        match self {
            Comparison::Equal { .. } | Comparison::Unequal { .. } => self,
            Comparison::Less => Comparison::Greater,
            Comparison::AtMost => Comparison::AtLeast,
            Comparison::Greater => Comparison::Less,
            Comparison::AtLeast => Comparison::AtMost,
        }
    }

    /// The part of `left` for which the test may be true.
    pub fn restrict(self, left: &Shape, right: &Shape) -> Shape {
        match self {
            Comparison::Unequal { exact } => {
                left.minus(&Comparison::Equal { exact }.must_pass(right))
            }
            _ => left.meet(&self.may_pass(right)),
        }
    }

    /// Every left operand for which the test may be true.
    pub fn may_pass(self, right: &Shape) -> Shape {
        match self {
            Comparison::Equal { exact: true } => right.clone(),
            Comparison::Equal { exact: false } => loosely_equal(right),
            Comparison::Unequal { exact } => {
                Shape::DATA.minus(&Comparison::Equal { exact }.must_pass(right))
            }
            _ => match right.ints().hull().filter(|_| right.is(Kinds::INTEGER)) {
                Some(range) if self.is_upward() => self.ordered(range.low, Kinds::OTHER_FLOAT),
                Some(range) => self.ordered(range.high, Kinds::OTHER_FLOAT),
                None if right.is(Kinds::ZERO_FLOAT) => self.ordered(0, Kinds::OTHER_FLOAT),
                None => Shape::DATA,
            },
        }
    }

    /// Kinds, atoms, strings and integers for which the test is certainly true.
    pub fn must_pass(self, right: &Shape) -> Shape {
        let is_zero = right.is(Kinds::ZERO | Kinds::ZERO_FLOAT);
        let is_leaf = right.is_single() && !right.may_be(Kinds::TUPLE);
        match self {
            Comparison::Equal { exact: false } if is_zero => {
                Shape::of(Kinds::ZERO | Kinds::ZERO_FLOAT)
            }
            Comparison::Equal { .. } if is_leaf => right.clone(),
            Comparison::Equal { .. } => Shape::NONE,
            Comparison::Unequal { exact } => {
                let equal = Comparison::Equal { exact }.may_pass(right);
                let others = Shape::of(!(equal.kinds() | Kinds::INTEGER));
                let ints = Shape::from_ints(&equal.ints().complement());
                if ints.overlaps(&equal) { others } else { others.join(&ints) }
            }
            _ => match right.single_int().or(is_zero.then_some(0)) {
                Some(bound) => self.ordered(bound, Kinds::NONE),
                None => Shape::NONE,
            },
        }
    }

    fn is_upward(self) -> bool {
        matches!(self, Comparison::Greater | Comparison::AtLeast)
    }

    /// The terms on this side of an integer. Every term that is no number is above all numbers.
    fn ordered(self, bound: i64, floats: Kinds) -> Shape {
        let step = |by: i64| if Range::is_exact(bound) { bound + by } else { bound };
        let range = match self {
            Comparison::Greater => Range::from(step(1)),
            Comparison::AtLeast => Range::from(bound),
            Comparison::Less => Range::up_to(step(-1)),
            _ => Range::up_to(bound),
        };
        let zero = if range.kinds().meets(Kinds::ZERO) { Kinds::ZERO_FLOAT } else { Kinds::NONE };
        let others = if self.is_upward() { !Kinds::NUMBER } else { Kinds::NONE };
        let mut builder = Builder::opaque(floats | zero | others, Origins::NONE);
        builder.push(Part::Range(range));
        builder.finish()
    }
}

/// `==` equates integers with floats, at any depth.
fn loosely_equal(right: &Shape) -> Shape {
    let mut kinds = right.kinds() & Kinds::CARRIERS;
    if right.may_be(Kinds::ZERO | Kinds::ZERO_FLOAT) {
        kinds |= Kinds::ZERO | Kinds::ZERO_FLOAT;
    }
    if right.may_be(Kinds::NEGATIVE | Kinds::POSITIVE) {
        kinds |= Kinds::OTHER_FLOAT;
    }
    if right.may_be(Kinds::OTHER_FLOAT) {
        kinds |= Kinds::NEGATIVE | Kinds::POSITIVE;
    }
    right.without(Kinds::CARRIERS).join(&Shape::of(kinds))
}
