//! Arithmetic on ranges of integers, and on floats of which nothing is known but zero.

use crate::analysis::evaluate::{Interpreter, Via};
use crate::domain::Owner;
use crate::domain::effects::{Event, reason};
use crate::domain::ir::Arithmetic::{self, *};
use crate::domain::shape::{Kinds, Range, Shape};

/// Stands for an unbounded end: no sum or product of bounded ones comes near it.
const HUGE: i128 = i128::MAX / 4;

type Bounds = (i128, i128);

impl Interpreter<'_> {
    pub fn arithmetic(&mut self, operator: Arithmetic, args: &[Shape], via: &Via) -> Shape {
        let takes_floats =
            matches!(operator, Add | Subtract | Multiply | Divide | Negate | Identity);
        let accepted = if takes_floats { Kinds::NUMBER } else { Kinds::INTEGER };
        let (Some(left), Some(right)) = (args.first(), args.last()) else { return Shape::NONE };
        let is_possible = left.may_be(accepted) && right.may_be(accepted);
        let has_float = takes_floats && (left.may_be(Kinds::FLOAT) || right.may_be(Kinds::FLOAT));
        let may_overflow = match operator {
            Add | Subtract | Multiply => has_float,
            Divide => !is_small(right) || !(is_small(left) || left.is(Kinds::FLOAT)),
            _ => false,
        };
        let badarith = || reason!("badarith");
        if may_overflow || !left.is(accepted) || !right.is(accepted) {
            self.emit(&Event::defect(badarith()), via);
        }
        let zero = accepted & (Kinds::ZERO | Kinds::ZERO_FLOAT);
        let divides = matches!(operator, Divide | Quotient | Remainder);
        if divides && is_possible && right.may_be(zero) {
            self.emit(&Event::error(badarith()), via);
        }
        if !is_possible || (divides && !right.may_be(accepted - zero)) {
            return Shape::NONE;
        }
        let floats = if has_float || operator == Divide { Kinds::FLOAT } else { Kinds::NONE };
        let ints = bounds(left)
            .zip(bounds(right))
            .and_then(|(left, right)| compute(operator, left, right));
        // Any number may be negative, but only a subtraction in the project makes that a variant.
        let is_difference =
            matches!(operator, Subtract | Negate) && via.site.place.owner == Owner::Project;
        let named = if is_difference { Kinds::NEGATIVE } else { left.named() | right.named() };
        ints.map_or(Shape::NONE, |(low, high)| Shape::range(Range::around(low, high)))
            .join(&Shape::of(floats))
            .naming(named)
    }
}

/// Whether the result is a smaller integer that cannot fall for ever.
pub fn counts_down(operator: Arithmetic, counter: &Shape, step: &Shape) -> bool {
    let step = bounds(step).filter(|_| step.is(Kinds::INTEGER));
    bounds(counter).zip(step).is_some_and(|((floor, _), (least, most))| match operator {
        Subtract => floor > -HUGE && least > 0,
        Add => floor > -HUGE && most < 0,
        Quotient => floor > 0 && least > 1,
        ShiftRight => floor > 0 && least > 0,
        _ => false,
    })
}

fn bounds(shape: &Shape) -> Option<Bounds> {
    let Range { low, high } = shape.ints().hull()?;
    Some((
        if low == i64::MIN { -HUGE } else { low.into() },
        if high == i64::MAX { HUGE } else { high.into() },
    ))
}

fn is_small(shape: &Shape) -> bool {
    shape.is(Kinds::INTEGER) && bounds(shape).is_some_and(|(low, high)| -HUGE < low && high < HUGE)
}

fn compute(operator: Arithmetic, (a, b): Bounds, (c, d): Bounds) -> Option<Bounds> {
    let magnitude = |low: i128, high: i128| low.abs().max(high.abs());
    let natural = a >= 0 && c >= 0;
    Some(match operator {
        Divide => return None,
        Add => (a + c, b + d),
        Subtract => (a - d, b - c),
        Multiply => {
            let products = [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| x.saturating_mul(y));
            (products.into_iter().min()?, products.into_iter().max()?)
        }
        Quotient if natural => (0, if b == HUGE { b } else { b / c.max(1) }),
        Quotient => (-magnitude(a, b), magnitude(a, b)),
        Remainder => {
            let most = (magnitude(c, d) - 1).min(magnitude(a, b));
            (if a < 0 { -most } else { 0 }, if b > 0 { most } else { 0 })
        }
        Negate => (-b, -a),
        Identity => (a, b),
        BitNot => (-b - 1, -a - 1),
        BitAnd if natural => (0, b.min(d)),
        BitAnd if a >= 0 || c >= 0 => (0, if a >= 0 { b } else { d }),
        ShiftRight if natural => (0, if b == HUGE { b } else { b >> c.min(100) }),
        Bitwise if natural => (0, HUGE),
        BitAnd | ShiftRight | Bitwise => (-HUGE, HUGE),
    })
}
