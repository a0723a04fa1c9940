//! Brings a union into normal form and within the limits on a shape's size.

use super::ints::SIGNS;
use super::join::joined_address;
use super::{Address, Code, Ints, Key, Kinds, Known, Origins, Part, Shape, recent};
use crate::base::limits;
use crate::base::name::mix;
use smallvec::SmallVec;
use std::sync::OnceLock;

#[derive(Default)]
pub struct Builder {
    opaque: Kinds,
    origins: Origins,
    address: Address,
    named: Kinds,
    parts: SmallVec<[Part; 4]>,
    last_held: Shape,
}

impl Builder {
    pub fn opaque(kinds: Kinds, origins: Origins) -> Builder {
        Builder { opaque: kinds, origins, ..Builder::default() }
    }

    /// Starts from the opaque kinds of a shape, without the code that they hold.
    pub fn like(shape: &Shape) -> Builder {
        Builder {
            address: shape.address,
            named: shape.named(),
            ..Builder::opaque(shape.opaque, shape.origins)
        }
    }

    pub fn add(&mut self, shape: &Shape) {
        self.address = joined_address((self.opaque, self.address), (shape.opaque, shape.address));
        self.opaque |= shape.opaque;
        self.named |= shape.named();
        self.origins |= shape.origins;
        self.parts.extend(shape.parts().iter().cloned());
    }

    pub fn add_kinds(&mut self, kinds: Kinds) {
        self.address = joined_address((self.opaque, self.address), (kinds, Address::NONE));
        self.opaque |= kinds;
    }

    pub fn add_ints(&mut self, ints: &Ints) {
        self.parts.extend(ints.ranges().iter().map(|range| Part::Range(*range)));
    }

    pub fn push(&mut self, part: Part) {
        match &part {
            _ if part.is_empty() => {}
            _ if part.is_too_wide() => self.fold(&part),
            _ => self.parts.push(part),
        }
    }

    pub fn extend(&mut self, parts: impl IntoIterator<Item = Part>) {
        parts.into_iter().for_each(|part| self.push(part));
    }

    /// Lets the opaque kinds hold all of the code in `shape`.
    pub fn hold(&mut self, shape: &Shape) {
        self.address = Address::NONE;
        self.origins |= shape.all_origins();
        if let Some(code) = shape.listed_code() {
            self.origins |= code.origins;
            // The fields of one struct mostly hold the same code.
            if !self.origins.meets(Origins::UNTRACKED) && !self.last_held.has_same_parts(code) {
                self.parts.extend(code.parts().iter().cloned());
                self.last_held = code.clone();
            }
        }
    }

    /// Adds a part as an opaque value.
    pub(super) fn fold(&mut self, part: &Part) {
        match part {
            Part::Atom(name) if name.is_alias() => {
                self.opaque |= Kinds::OTHER_ATOM;
                self.address = self.address.loose();
            }
            _ => self.add_kinds(part.kinds()),
        }
        self.hold_part(part);
    }

    pub(super) fn len(&self) -> usize {
        self.parts.len()
    }

    pub fn finish(mut self) -> Shape {
        if self.parts.is_empty() {
            return Shape::opaque(self.opaque, self.origins).at(self.address).naming(self.named);
        }
        self.tidy_ints();
        self.absorb();
        self.merge();
        if self.fold_crowded() {
            self.absorb();
            self.merge();
        }
        self.tidy_held();
        let mut shape =
            Shape::opaque(self.opaque, self.origins).at(self.address).naming(self.named);
        if !self.parts.is_empty() {
            shape.known = Some(recent::shared(measure(self.parts.drain(..).collect())));
        }
        shape.within_limits()
    }

    pub(super) fn hold_part(&mut self, part: &Part) {
        match part {
            Part::Held(_) => self.parts.push(part.clone()),
            Part::Closure(closure) => self.parts.push(Part::Held(closure.code.clone())),
            Part::Map(map) => {
                self.parts.extend(map.struct_names().map(|name| Part::Held(Code::Struct(name))));
                // A struct that is held stands for its module too.
                let is_name = |key: &Key| *key == Key::struct_name() && map.struct_name().is_some();
                let values =
                    map.fields.iter().filter(|(key, _)| !is_name(key)).map(|(_, value)| value);
                return values.chain([&map.keys, &map.values]).for_each(|inner| self.hold(inner));
            }
            Part::Atom(name) if name.is_alias() => self.parts.push(Part::Held(Code::Module(*name))),
            Part::Atom(_)
            | Part::Text(_)
            | Part::Prefix(_)
            | Part::Range(_)
            | Part::Tuple(_)
            | Part::List(_) => {}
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
            if side.ranges().len() > limits::current().shape_ranges {
                side = Ints::collect(side.hull());
            }
            if side.ranges() == [sign] {
                self.add_kinds(kind);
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
                if covered(&part) { self.fold(&part) } else { self.parts.push(part) }
            }
        }
    }

    fn merge(&mut self) {
        if self.parts.is_sorted_by(|a, b| a.key() < b.key()) {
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
        let limits = limits::current();
        if self.parts.len() <= limits.shape_texts.min(limits.shape_maps).min(limits.shape_closures)
        {
            return false;
        }
        let mut folded = false;
        let parts = std::mem::take(&mut self.parts);
        for group in parts.chunk_by(|a, b| std::mem::discriminant(a) == std::mem::discriminant(b)) {
            for part in group {
                let room = match part {
                    Part::Atom(_) => limits.shape_atoms,
                    Part::Text(_) | Part::Prefix(_) => limits.shape_texts,
                    Part::Tuple(_) => limits.shape_tuples,
                    Part::Map(_) => limits.shape_maps,
                    Part::Closure(_) => limits.shape_closures,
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
        if held == 0 {
            return;
        }
        let (limits, first) = (limits::current(), self.parts.len() - held);
        let (mut closures, mut structs, mut modules) = (0, 0, 0);
        for part in self.parts.iter().skip(first) {
            match part {
                Part::Held(Code::Struct(_)) => structs += 1,
                Part::Held(Code::Module(_)) => modules += 1,
                Part::Held(Code::AnyModule) => modules += limits.held_modules,
                _ => closures += 1,
            }
        }
        if closures > limits.held_closures || structs > limits.held_structs {
            self.origins |= Origins::UNTRACKED;
        }
        if self.origins.meets(Origins::UNTRACKED) || !self.opaque.meets(Kinds::HOLDERS) {
            self.parts.truncate(first);
        } else if modules > limits.held_modules {
            self.parts.retain(|part| !matches!(part, Part::Held(code) if code.is_module()));
            self.parts.push(Part::Held(Code::AnyModule));
            self.merge();
        }
    }
}

impl Shape {
    pub fn of_part(part: Part) -> Shape {
        // One part has nothing to be merged with.
        if matches!(part, Part::Range(_) | Part::Held(_)) || part.is_empty() || part.is_too_wide() {
            let mut builder = Builder::default();
            builder.push(part);
            return builder.finish();
        }
        Shape { known: Some(recent::shared(measure([part].into()))), ..Shape::NONE }.within_limits()
    }

    fn within_limits(self) -> Shape {
        let limits = limits::current();
        match self.depth() {
            depth if depth > limits.shape_depth => self.truncate(limits.shape_depth - 2),
            depth if depth > 0 && self.weight() > limits.shape_weight => self.truncate(depth - 1),
            _ => self,
        }
    }
}

pub(super) fn measure(parts: SmallVec<[Part; 1]>) -> Known {
    let mut known = Known {
        parts: SmallVec::new(),
        kinds: Kinds::NONE,
        origins: Origins::NONE,
        lists_code: false,
        depth: 0,
        weight: 1,
        digest: 0,
        code: OnceLock::new(),
    };
    for part in &parts {
        let (class, key) = part.key();
        known.digest = mix(mix(known.digest ^ u64::from(class), key), part.own_digest());
        known.kinds |= part.kinds();
        known.weight += u32::from(!matches!(part, Part::Held(_)));
        known.depth = known.depth.max(u8::from(!part.is_leaf()));
        known.lists_code |= match part {
            Part::Closure(_) | Part::Held(_) => true,
            Part::Map(map) => map.struct_names().next().is_some(),
            Part::Atom(name) => name.is_alias(),
            Part::Text(_) | Part::Prefix(_) | Part::Range(_) | Part::Tuple(_) | Part::List(_) => {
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
    }
    known.parts = parts;
    known
}
