//! The union of two shapes, which is the commonest operation of the analysis.

use super::recent::Derivation;
use super::{Address, Builder, Kinds, Origins, Shape, recent};

impl Shape {
    pub fn union<'a>(shapes: impl IntoIterator<Item = &'a Shape>) -> Shape {
        shapes.into_iter().fold(Shape::NONE, |all, shape| all.join(shape))
    }

    pub fn include(&mut self, other: &Shape) {
        if !other.is_none() {
            *self = self.join(other);
        }
    }

    pub fn join(&self, other: &Shape) -> Shape {
        if other.is_none() || self == other {
            return self.clone();
        }
        if self.is_none() {
            return other.clone();
        }
        let (opaque, origins) = (self.opaque | other.opaque, self.origins | other.origins);
        let address = joined_address((self.opaque, self.address), (other.opaque, other.address));
        let named = self.named() | other.named();
        let flat = || Shape::opaque(opaque, origins).at(address).naming(named);
        if self.known.is_none() && other.known.is_none() {
            return flat();
        }
        for (whole, other) in [(self, other), (other, self)] {
            if whole.only_holds() && (other.known.is_none() || whole.has_same_parts(other)) {
                let known = whole.known.clone().filter(|_| !origins.meets(Origins::UNTRACKED));
                return Shape { known, ..flat() };
            }
            if (whole.opaque, whole.origins, whole.address) == (opaque, origins, address)
                && whole.has_parts_of(other)
            {
                return whole.clone().naming(named);
            }
        }
        match self.parts().len() + other.parts().len() < 8 && self.weight() + other.weight() < 12 {
            true => self.built_with(other),
            false => recent::derived(Derivation::Union, self, other, || self.built_with(other)),
        }
    }

    fn built_with(&self, other: &Shape) -> Shape {
        let mut builder = Builder::default();
        builder.add(self);
        builder.add(other);
        builder.finish()
    }

    /// Whether it has parts, and all are code that its opaque kinds hold.
    pub(super) fn only_holds(&self) -> bool {
        self.known.as_ref().is_some_and(|known| known.kinds.is_empty())
    }

    /// Whether it is cheap to see that the other's known parts add nothing to this shape.
    fn has_parts_of(&self, other: &Shape) -> bool {
        match (&other.known, other.parts()) {
            (None, _) => true,
            (Some(known), _) if known.kinds.within(self.opaque) && !known.lists_code => {
                self.address.is_none() && known.origins.bits() & !self.origins.bits() == 0
            }
            (_, [only]) => self.parts().contains(only),
            _ => self.has_same_parts(other),
        }
    }
}

/// The address of the union of two sets of opaque kinds.
pub(super) fn joined_address(a: (Kinds, Address), b: (Kinds, Address)) -> Address {
    match (a, b) {
        ((kinds, _), (_, only)) | ((_, only), (kinds, _)) if kinds.is_empty() => only,
        ((kinds, _), (_, only)) | ((_, only), (kinds, _)) if !kinds.meets(Kinds::HOLDERS) => {
            only.loose()
        }
        ((_, a), (_, b)) => a.join(b),
    }
}
