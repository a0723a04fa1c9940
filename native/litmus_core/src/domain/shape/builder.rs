//! Brings a union into normal form and within the limits on a shape's size.

use super::ints::SIGNS;
use super::{Code, Ints, Kinds, Known, Origins, Part, Shape};
use crate::base::limits;
use crate::base::name::mix;
use smallvec::SmallVec;
use std::sync::{Arc, OnceLock};

#[derive(Default)]
pub struct Builder {
    opaque: Kinds,
    origins: Origins,
    parts: SmallVec<[Part; 4]>,
}

impl Builder {
    pub fn opaque(kinds: Kinds, origins: Origins) -> Builder {
        Builder { opaque: kinds, origins, parts: SmallVec::new() }
    }

    pub fn add(&mut self, shape: &Shape) {
        self.opaque |= shape.opaque;
        self.origins |= shape.origins;
        self.parts.extend(shape.parts().iter().cloned());
    }

    pub fn add_kinds(&mut self, kinds: Kinds) {
        self.opaque |= kinds;
    }

    pub fn add_ints(&mut self, ints: &Ints) {
        self.parts.extend(ints.ranges().iter().map(|range| Part::Range(*range)));
    }

    pub fn push(&mut self, part: Part) {
        match &part {
            _ if part.is_empty() => {}
            Part::Tuple(items) if items.len() > limits::SHAPE_WIDTH => self.fold(&part),
            Part::Map(map) if map.fields.len() > limits::SHAPE_WIDTH => self.fold(&part),
            _ => self.parts.push(part),
        }
    }

    pub fn extend(&mut self, parts: impl IntoIterator<Item = Part>) {
        parts.into_iter().for_each(|part| self.push(part));
    }

    /// Lets the opaque kinds hold all of the code in `shape`.
    pub fn hold(&mut self, shape: &Shape) {
        self.origins |= shape.all_origins();
        if let Some(code) = shape.listed_code() {
            self.origins |= code.origins;
            self.parts.extend(code.parts().iter().cloned());
        }
    }

    /// Adds a part as an opaque value.
    pub(super) fn fold(&mut self, part: &Part) {
        self.opaque |= part.kinds();
        self.hold_part(part);
    }

    pub(super) fn len(&self) -> usize {
        self.parts.len()
    }

    pub fn finish(mut self) -> Shape {
        if self.parts.is_empty() {
            return Shape::opaque(self.opaque, self.origins);
        }
        self.tidy_ints();
        self.absorb();
        self.merge();
        if self.fold_crowded() {
            self.absorb();
            self.merge();
        }
        self.tidy_held();
        let mut shape = Shape::opaque(self.opaque, self.origins);
        if !self.parts.is_empty() {
            shape.known = Some(Arc::new(measure(self.parts)));
        }
        match shape.depth() {
            depth if depth > limits::SHAPE_DEPTH => shape.truncate(limits::SHAPE_DEPTH - 2),
            depth if depth > 0 && shape.weight() > limits::SHAPE_WEIGHT => {
                shape.truncate(depth - 1)
            }
            _ => shape,
        }
    }

    pub(super) fn hold_part(&mut self, part: &Part) {
        match part {
            Part::Held(_) => self.parts.push(part.clone()),
            Part::Closure(closure) => self.parts.push(Part::Held(closure.code.clone())),
            Part::Map(map) => {
                self.parts.extend(map.struct_names().map(|name| Part::Held(Code::Struct(name))));
            }
            Part::Atom(_) | Part::Text(_) | Part::Range(_) | Part::Tuple(_) | Part::List(_) => {}
        }
        part.for_each(|inner| self.hold(inner));
    }

    /// Splits ranges at zero, and turns those that cover a whole sign into kinds.
    fn tidy_ints(&mut self) {
        if let [Part::Range(range)] = &self.parts[..]
            && range.low == range.high
            && range.low != 0
        {
            return;
        }
        let mut ranges: SmallVec<[_; 4]> = SmallVec::new();
        self.parts.retain(|part| match part {
            Part::Range(range) => {
                ranges.push(*range);
                false
            }
            _ => true,
        });
        if ranges.is_empty() {
            return;
        }
        let ints = Ints::collect(ranges);
        for (kind, sign) in SIGNS {
            let mut side = ints.intersect(&Ints::of(sign));
            if side.ranges().len() > limits::SHAPE_RANGES {
                side = Ints::collect(side.hull());
            }
            if side.ranges() == [sign] {
                self.opaque |= kind;
            } else {
                self.add_ints(&side);
            }
        }
    }

    /// Folds away the parts that an opaque kind covers. Closures stay, for their captured values.
    fn absorb(&mut self) {
        let opaque = self.opaque;
        let covered = |part: &Part| !matches!(part, Part::Closure(_)) && part.kinds().meets(opaque);
        if self.parts.iter().any(covered) {
            for part in std::mem::take(&mut self.parts) {
                if covered(&part) { self.hold_part(&part) } else { self.parts.push(part) }
            }
        }
    }

    fn merge(&mut self) {
        if self.parts.len() < 2 {
            return;
        }
        let mut keyed: SmallVec<[_; 8]> =
            self.parts.drain(..).map(|part| (part.key(), part)).collect();
        keyed.sort_by_key(|(key, _)| *key);
        keyed.dedup_by(|(key, part), (last_key, last)| {
            if key == last_key {
                *last = last.merge(part, Shape::join);
            }
            key == last_key
        });
        self.parts.extend(keyed.into_iter().map(|(_, part)| part));
    }

    fn fold_crowded(&mut self) -> bool {
        if self.parts.len() <= limits::SHAPE_TEXTS {
            return false;
        }
        let mut folded = false;
        let parts = std::mem::take(&mut self.parts);
        for group in parts.chunk_by(|a, b| std::mem::discriminant(a) == std::mem::discriminant(b)) {
            for part in group {
                let room = match part {
                    Part::Atom(_) => limits::SHAPE_ATOMS,
                    Part::Text(_) => limits::SHAPE_TEXTS,
                    Part::Tuple(_) => limits::SHAPE_TUPLES,
                    Part::Map(_) => limits::SHAPE_MAPS,
                    Part::Closure(_) => limits::SHAPE_CLOSURES,
                    Part::Range(_) | Part::List(_) | Part::Held(_) => usize::MAX,
                };
                if group.len() > room {
                    self.fold(part);
                    folded = true;
                } else {
                    self.parts.push(part.clone());
                }
            }
        }
        folded
    }

    fn tidy_held(&mut self) {
        let held = self.parts.iter().rev().take_while(|part| matches!(part, Part::Held(_))).count();
        let is_closure = |part: &&Part| !matches!(part, Part::Held(Code::Struct(_)));
        let closures = self.parts.iter().rev().take(held).filter(is_closure).count();
        if closures > limits::SHAPE_HELD_CLOSURES || held - closures > limits::SHAPE_HELD_STRUCTS {
            self.origins |= Origins::UNTRACKED;
        }
        if self.origins.meets(Origins::UNTRACKED) || !self.opaque.meets(Kinds::CARRIERS) {
            self.parts.truncate(self.parts.len() - held);
        }
    }
}

fn measure(parts: SmallVec<[Part; 4]>) -> Known {
    let mut known = Known {
        parts: SmallVec::with_capacity(parts.len()),
        kinds: Kinds::NONE,
        origins: Origins::NONE,
        lists_code: false,
        depth: 0,
        weight: 1,
        digest: 0,
        code: OnceLock::new(),
    };
    for part in parts {
        let (class, key) = part.key();
        known.digest = mix(mix(known.digest ^ u64::from(class), key), part.own_digest());
        known.kinds |= part.kinds();
        known.weight += u32::from(!matches!(part, Part::Held(_)));
        known.depth = known.depth.max(u8::from(!part.is_leaf()));
        known.lists_code |= match &part {
            Part::Closure(_) | Part::Held(_) => true,
            Part::Map(map) => map.struct_names().next().is_some(),
            Part::Atom(_) | Part::Text(_) | Part::Range(_) | Part::Tuple(_) | Part::List(_) => {
                false
            }
        };
        part.for_each(|inner| {
            known.digest = mix(known.digest, inner.digest());
            known.origins |= inner.all_origins();
            known.lists_code |= inner.lists_code();
            known.depth = known.depth.max(inner.depth() + 1);
            known.weight = known.weight.saturating_add(inner.weight());
        });
        known.parts.push(part);
    }
    known
}
