//! Sets of integers, as sorted ranges.

use super::{Builder, Kinds, Part, Shape};
use smallvec::{SmallVec, smallvec};

/// An inclusive range. `i64::MIN` and `i64::MAX` stand for "and everything beyond".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

/// Disjoint ranges in order, with a gap between each two.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ints(SmallVec<[Range; 2]>);

/// Bounds stay well inside 64 bits, so that a step from one never reaches an infinity.
const FINITE: i64 = 1 << 62;

pub(super) const SIGNS: [(Kinds, Range); 3] = [
    (Kinds::NEGATIVE, Range { low: i64::MIN, high: -1 }),
    (Kinds::ZERO, Range { low: 0, high: 0 }),
    (Kinds::POSITIVE, Range { low: 1, high: i64::MAX }),
];

impl Range {
    /// The smallest range that can be held and has these bounds inside it.
    pub fn around(low: i128, high: i128) -> Range {
        let finite = i128::from(FINITE);
        Range {
            low: if low < -finite { i64::MIN } else { low.min(finite) as i64 },
            high: if high > finite { i64::MAX } else { high.max(-finite) as i64 },
        }
    }

    pub fn is_exact(value: i64) -> bool {
        (-FINITE..=FINITE).contains(&value)
    }

    pub fn from(low: i64) -> Range {
        Range { low, high: i64::MAX }
    }

    pub fn up_to(high: i64) -> Range {
        Range { low: i64::MIN, high }
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn intersect(self, other: Range) -> Option<Range> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Range { low, high })
    }

    pub fn kinds(self) -> Kinds {
        let met = SIGNS.iter().filter(|(_, sign)| self.intersect(*sign).is_some());
        met.fold(Kinds::NONE, |kinds, (kind, _)| kinds | *kind)
    }
}

impl Ints {
    pub fn of(range: Range) -> Ints {
        Ints(if range.low <= range.high { smallvec![range] } else { smallvec![] })
    }

    pub fn collect(ranges: impl IntoIterator<Item = Range>) -> Ints {
        let mut ranges: SmallVec<[Range; 2]> = ranges.into_iter().collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let touches = next.low <= last.high.saturating_add(1);
            if touches {
                last.high = last.high.max(next.high);
            }
            touches
        });
        Ints(ranges)
    }

    pub fn ranges(&self) -> &[Range] {
        &self.0
    }

    pub fn hull(&self) -> Option<Range> {
        Some(Range { low: self.0.first()?.low, high: self.0.last()?.high })
    }

    pub fn intersect(&self, other: &Ints) -> Ints {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().filter_map(|b| a.intersect(*b)));
        Ints(pairs.collect())
    }

    pub fn complement(&self) -> Ints {
        let mut gaps = SmallVec::new();
        let mut next = Some(i64::MIN);
        for range in &self.0 {
            if let Some(low) = next.filter(|low| *low < range.low) {
                gaps.push(Range { low, high: range.low - 1 });
            }
            next = range.high.checked_add(1);
        }
        gaps.extend(next.map(Range::from));
        Ints(gaps)
    }

    pub fn within(&self, other: &Ints) -> bool {
        self.0.iter().all(|a| other.0.iter().any(|b| b.low <= a.low && a.high <= b.high))
    }
}

impl Shape {
    pub fn int(value: i64) -> Shape {
        Shape::range(Range::around(value.into(), value.into()))
    }

    pub fn range(range: Range) -> Shape {
        Shape::from_ints(&Ints::of(range))
    }

    pub fn from_ints(ints: &Ints) -> Shape {
        let mut builder = Builder::default();
        builder.add_ints(ints);
        builder.finish()
    }

    /// The integers among this shape's values.
    pub fn ints(&self) -> Ints {
        let signs = SIGNS.iter().filter(|(kind, _)| self.opaque.meets(*kind));
        let known = self.parts().iter().filter_map(|part| match part {
            Part::Range(range) => Some(*range),
            _ => None,
        });
        Ints::collect(signs.map(|(_, range)| *range).chain(known))
    }

    pub fn single_int(&self) -> Option<i64> {
        self.is(Kinds::INTEGER).then(|| self.ints().hull()?.single())?
    }
}
