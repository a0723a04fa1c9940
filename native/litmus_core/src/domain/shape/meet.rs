//! Narrowing: what is left of a shape once more is known.

use super::{Builder, Ints, Kinds, ListShape, MapShape, Part, Shape};
use std::sync::Arc;

impl Shape {
    /// The values of these kinds.
    pub fn only(&self, kinds: Kinds) -> Shape {
        if self.is(kinds) {
            return self.clone();
        }
        if self.known.is_none() || !self.may_be(kinds) {
            return self.only_opaque(kinds);
        }
        if self.known.as_ref().is_some_and(|known| known.kinds.within(kinds))
            && (self.opaque & kinds).meets(Kinds::HOLDERS) == self.opaque.meets(Kinds::HOLDERS)
        {
            return Shape { known: self.known.clone(), ..self.only_opaque(kinds) };
        }
        let kept = |part: &&Part| matches!(part, Part::Held(_)) || part.kinds().meets(kinds);
        let mut builder = Builder::like(&self.only_opaque(kinds));
        builder.extend(self.parts().iter().filter(kept).cloned());
        builder.finish()
    }

    pub fn without(&self, kinds: Kinds) -> Shape {
        self.only(!kinds)
    }

    /// The values that `bound` may also have. The code that they carry is this shape's.
    pub fn meet(&self, bound: &Shape) -> Shape {
        if self.is(bound.opaque) || self == bound {
            return self.clone();
        }
        if bound.known.is_none() || !self.may_be(bound.kinds() - bound.opaque) {
            return self.only(bound.opaque);
        }
        if bound.depth() == 0 && bound.is_single() && bound.is_within(self) {
            return bound.clone();
        }
        let is_closure = |part: &&Part| matches!(part, Part::Closure(_));
        let closures = bound.parts().iter().filter(is_closure);
        let whole = closures.fold(bound.opaque, |kinds, part| kinds | part.kinds());
        let mut builder = Builder::default();
        builder.add(&self.only(whole));
        if self.may_be(Kinds::INTEGER) {
            builder.add_ints(&self.ints().intersect(&bound.ints()));
        }
        for part in bound.parts().iter().filter(|part| self.may_be(part.kinds() - whole)) {
            self.meet_part(part, &mut builder);
        }
        builder.finish()
    }

    pub fn overlaps(&self, other: &Shape) -> bool {
        self.may_be(other.opaque)
            || other.may_be(self.opaque)
            || (self.may_be(other.kinds()) && !self.meet(other).is_none())
    }

    /// Takes away `leaves`: whole kinds, atoms, strings and integers. An opaque kind stays
    /// unless all of it goes.
    pub fn minus(&self, leaves: &Shape) -> Shape {
        let mut rest = self.without(leaves.opaque);
        if leaves.known.is_none() {
            return rest;
        }
        rest = rest.retain(|part| !part.is_leaf() || !leaves.parts().contains(part));
        if rest.may_be(leaves.kinds() & Kinds::INTEGER) {
            let ints: Ints = rest.ints().intersect(&leaves.ints().complement());
            rest = rest.without(Kinds::INTEGER).join(&Shape::from_ints(&ints));
        }
        rest
    }

    /// Whether every value is certainly one of `leaves`.
    pub fn is_within(&self, leaves: &Shape) -> bool {
        self.opaque.within(leaves.opaque)
            && self.parts().iter().all(|part| match part {
                _ if part.kinds().within(leaves.opaque) => true,
                Part::Range(range) => Ints::of(*range).within(&leaves.ints()),
                _ => part.is_leaf() && leaves.parts().contains(part),
            })
    }

    fn only_opaque(&self, kinds: Kinds) -> Shape {
        Shape::opaque(self.opaque & kinds, self.origins).at(self.address).naming(self.named())
    }

    fn meet_part(&self, bound: &Part, builder: &mut Builder) {
        match bound {
            Part::Text(_) | Part::Prefix(_) if !self.opaque.meets(bound.kinds()) => {
                builder.extend(self.parts().iter().filter_map(|part| part.common_text(bound)));
            }
            Part::Atom(_) | Part::Text(_) | Part::Prefix(_) => {
                if self.opaque.meets(bound.kinds()) || self.parts().contains(bound) {
                    builder.push(bound.clone());
                }
            }
            Part::Tuple(bounds) => {
                if self.opaque.meets(Kinds::TUPLE) {
                    let items = self.opaque_elements().zip(bounds.iter());
                    builder
                        .push(Part::Tuple(items.map(|(item, bound)| item.meet(bound)).collect()));
                }
                for items in self.tuples().filter(|items| items.len() == bounds.len()) {
                    let items =
                        items.iter().zip(bounds.iter()).map(|(item, bound)| item.meet(bound));
                    builder.push(Part::Tuple(items.collect()));
                }
            }
            Part::List(bound) => builder.extend(self.cons().map(|list| {
                Part::List(Arc::new(
                    ListShape {
                        items: list.items.meet(&bound.items),
                        end: list.end.meet(&bound.end),
                        min: list.min.max(bound.min),
                        max: list.max.min(bound.max),
                        keys: list.keys,
                    }
                    .with_keys(&bound.keys),
                ))
            })),
            Part::Map(bound) => {
                builder
                    .extend(self.all_maps().map(|map| Part::Map(Arc::new(meet_maps(&map, bound)))));
            }
            Part::Range(_) | Part::Closure(_) | Part::Held(_) => {}
        }
    }
}

fn meet_maps(map: &MapShape, bound: &MapShape) -> MapShape {
    let mut met = map.clone();
    for (key, value) in &bound.fields {
        met.set(*key, map.value(*key).meet(value));
    }
    met
}
