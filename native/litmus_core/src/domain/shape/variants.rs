//! Which of a shape's values the code itself produces, as against those that a caller may pass.

use super::{Kinds, Named, Part, Shape};

/// Kinds that a type would name together.
const FAMILIES: [Kinds; 7] = [
    Kinds::OTHER_ATOM,
    Kinds::NUMBER,
    Kinds::BITSTRING,
    Kinds::LIST,
    Kinds::TUPLE,
    Kinds::MAP,
    Kinds::FUN,
];

impl Shape {
    /// The opaque kinds that some code names or computes.
    pub fn named(&self) -> Kinds {
        self.named.kinds()
    }

    /// The same, with those of these kinds named that it has.
    pub fn naming(mut self, kinds: Kinds) -> Shape {
        self.named = Named::of((self.named() | kinds) & self.opaque);
        self
    }

    pub fn unnaming(mut self, kinds: Kinds) -> Shape {
        self.named = Named::of(self.named() - kinds);
        self
    }

    /// Whether it has so many kinds that nothing is known of it, though a few may be ruled out.
    pub fn is_vague(&self) -> bool {
        FAMILIES.iter().filter(|family| self.opaque.meets(**family)).count() > 3
    }

    /// The alternatives that a programmer would think of handling: `nil`, `false`, an atom, a
    /// tagged tuple, the empty list, and a computed number below zero.
    pub fn variants(&self) -> Vec<Shape> {
        let mut kinds = self.named() & Kinds::FALSY;
        if self.may_be(Kinds::TRUE) {
            kinds = kinds - Kinds::FALSE;
        }
        if !self.is_vague() && !self.opaque.meets(Kinds::CONS) && self.may_be(Kinds::CONS) {
            kinds |= self.opaque & Kinds::EMPTY_LIST;
        }
        let is_bounded = self.may_be(Kinds::NEGATIVE) && !self.opaque.meets(Kinds::NEGATIVE);
        if self.named().meets(Kinds::NEGATIVE) || is_bounded {
            kinds |= Kinds::NEGATIVE;
        }
        let is_variant = |part: &&Part| match part {
            Part::Atom(name) => !name.is_alias(),
            Part::Tuple(items) => items.first().is_some_and(|tag| tag.single_atom().is_some()),
            _ => false,
        };
        let parts = self.parts().iter().filter(is_variant).cloned().map(Shape::of_part);
        kinds.each().map(|kind| self.only(kind)).chain(parts).collect()
    }
}
