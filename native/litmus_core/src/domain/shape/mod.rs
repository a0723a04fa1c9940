//! Shapes: what is known about a value.
//!
//! A shape is a union. Some kinds of term are in it whole and *opaque*; others are in it as
//! known *parts*. The result of `Map.fetch(map, key)` is
//!
//! ```text
//! :error | {:ok, <any kind; part of argument 1>}
//! ```
//!
//! A shape may always say too much about which values occur, but it never loses code: when a
//! limit folds a closure, a struct or a module into an opaque value, that value *holds* it from then on.

mod address;
mod builder;
mod code;
mod ints;
mod join;
mod kinds;
mod list;
mod map;
mod meet;
mod part;
mod recent;
mod stored;
mod supply;
#[cfg(test)]
mod tests;
mod variants;
mod widen;

pub use address::{Address, Step};
pub use builder::Builder;
pub use code::{Closure, Code, Stream};
pub use ints::{Ints, Range};
pub use kinds::{Kinds, Origins};
pub use list::ListShape;
pub use map::{Key, MapShape};
pub use part::Part;
pub use supply::Supply;

use crate::base::limits;
use crate::base::name::{Atom, atom};
use kinds::Named;
use smallvec::SmallVec;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

#[derive(Clone, Default)]
pub struct Shape {
    opaque: Kinds,
    origins: Origins,
    /// Where the opaque kinds lie in the arguments, if they all do.
    address: Address,
    named: Named,
    known: Option<Arc<Known>>,
}

/// Parts in order of [`Part::key`], none of them covered by an opaque kind, and what is worth
/// knowing about them without a walk.
struct Known {
    parts: SmallVec<[Part; 1]>,
    kinds: Kinds,
    origins: Origins,
    lists_code: bool,
    depth: u8,
    weight: u32,
    digest: u64,
    /// The code in the parts, as an opaque value, once it has been asked for.
    code: OnceLock<Shape>,
}

impl Shape {
    /// No value: the expression does not return.
    pub const NONE: Shape = Shape::of(Kinds::NONE);
    /// Any value that carries no code. As a bound, any value at all.
    pub const DATA: Shape = Shape::of(Kinds::ALL);
    pub const LOST: Shape = Shape {
        opaque: Kinds::ALL,
        origins: Origins::LOST,
        address: Address::NONE,
        named: Named::NONE,
        known: None,
    };
    pub const UNTRACKED: Shape = Shape {
        opaque: Kinds::ALL,
        origins: Origins::UNTRACKED,
        address: Address::NONE,
        named: Named::NONE,
        known: None,
    };
    pub const TRUE: Shape = Shape::of(Kinds::TRUE);
    pub const FALSE: Shape = Shape::of(Kinds::FALSE);
    pub const BOOLEAN: Shape = Shape::of(Kinds::BOOLEAN);
    pub const EMPTY_LIST: Shape = Shape::of(Kinds::EMPTY_LIST);

    pub const fn of(kinds: Kinds) -> Shape {
        Shape {
            opaque: kinds,
            origins: Origins::NONE,
            address: Address::NONE,
            named: Named::NONE,
            known: None,
        }
    }

    pub fn opaque(kinds: Kinds, origins: Origins) -> Shape {
        let origins = match origins {
            _ if !kinds.meets(Kinds::HOLDERS) => Origins::NONE,
            _ if origins.meets(Origins::UNTRACKED) => origins - Origins::ELSEWHERE,
            _ => origins,
        };
        Shape { opaque: kinds, origins, address: Address::NONE, named: Named::NONE, known: None }
    }

    pub fn argument(position: usize) -> Shape {
        Shape::opaque(Kinds::ALL, Origins::argument(position)).at(Address::argument(position))
    }

    /// The same, with its opaque kinds at this address. Values that hold no code need none.
    pub fn at(mut self, address: Address) -> Shape {
        let is_followed =
            self.opaque.meets(Kinds::HOLDERS) && !self.origins.meets(Origins::UNTRACKED);
        self.address = if is_followed { address } else { Address::NONE };
        self
    }

    pub fn address(&self) -> Address {
        self.address
    }

    pub fn atom(name: Atom) -> Shape {
        match name {
            _ if name == atom!("nil") => Shape::of(Kinds::NIL).naming(Kinds::NIL),
            _ if name == atom!("true") => Shape::TRUE,
            _ if name == atom!("false") => Shape::FALSE.naming(Kinds::FALSE),
            _ => recent::atom(name, || Shape::of_part(Part::Atom(name))),
        }
    }

    pub fn binary(bytes: &[u8]) -> Shape {
        match std::str::from_utf8(bytes) {
            Ok("") => Shape::of(Kinds::EMPTY_BINARY),
            Ok(text) if text.len() <= limits::TEXT_BYTES => {
                Shape::of_part(Part::Text(Atom::new(text)))
            }
            _ => Shape::of(Kinds::OTHER_BINARY),
        }
    }

    pub fn float(value: f64) -> Shape {
        Shape::of(if value == 0.0 { Kinds::ZERO_FLOAT } else { Kinds::OTHER_FLOAT })
    }

    pub fn truth(may_be_true: bool, may_be_false: bool) -> Shape {
        let kind = |possible, kind| if possible { kind } else { Kinds::NONE };
        Shape::of(kind(may_be_true, Kinds::TRUE) | kind(may_be_false, Kinds::FALSE))
    }

    pub fn tuple(items: impl IntoIterator<Item = Shape>) -> Shape {
        Shape::of_part(Part::Tuple(items.into_iter().collect()))
    }

    pub fn tagged(tag: Atom, value: Shape) -> Shape {
        Shape::tuple([Shape::atom(tag), value])
    }

    pub fn is_none(&self) -> bool {
        self.opaque.is_empty() && self.known.is_none()
    }

    /// Every kind that a value of this shape may have.
    pub fn kinds(&self) -> Kinds {
        self.known.as_ref().map_or(self.opaque, |known| self.opaque | known.kinds)
    }

    pub fn may_be(&self, kinds: Kinds) -> bool {
        self.kinds().meets(kinds)
    }

    pub fn is(&self, kinds: Kinds) -> bool {
        self.kinds().within(kinds)
    }

    pub fn opaque_kinds(&self) -> Kinds {
        self.opaque
    }

    /// Where this value's opaque kinds came from.
    pub fn origins(&self) -> Origins {
        self.origins
    }

    /// The origins at every depth.
    pub fn all_origins(&self) -> Origins {
        self.known.as_ref().map_or(self.origins, |known| self.origins | known.origins)
    }

    /// Whether a closure, a struct or a module is named anywhere in this shape.
    pub fn lists_code(&self) -> bool {
        self.known.as_ref().is_some_and(|known| known.lists_code)
    }

    pub fn parts(&self) -> &[Part] {
        self.known.as_ref().map_or(&[], |known| &known.parts)
    }

    pub fn weight(&self) -> u32 {
        self.known.as_ref().map_or(1, |known| known.weight)
    }

    /// Equal shapes have equal digests; in every run, unless they have addresses.
    pub fn digest(&self) -> u64 {
        let flat =
            (self.opaque.bits() << 32 | self.origins.bits()) ^ self.address.bits().rotate_left(29);
        self.known.as_ref().map_or(flat, |known| known.digest ^ flat)
    }

    /// Whether more is known than the code that the value may hold.
    pub fn is_informative(&self) -> bool {
        self.opaque != Kinds::ALL || self.lists_code()
    }

    /// Whether the shape has exactly one value.
    pub fn is_single(&self) -> bool {
        match self.parts() {
            [] => self.opaque.count() == 1 && self.opaque.within(Kinds::SINGLE),
            [part] if self.opaque.is_empty() => match part {
                Part::Atom(_) | Part::Text(_) => true,
                Part::Range(range) => range.single().is_some(),
                Part::Tuple(items) => items.iter().all(Shape::is_single),
                Part::Prefix(_)
                | Part::List(_)
                | Part::Map(_)
                | Part::Closure(_)
                | Part::Held(_) => false,
            },
            _ => false,
        }
    }

    pub fn single_atom(&self) -> Option<Atom> {
        self.is_single().then(|| self.atoms().next())?
    }

    /// The atoms that are known by name.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        let special =
            (self.opaque & (Kinds::ATOM - Kinds::OTHER_ATOM)).each().map(|kind| match kind {
                Kinds::NIL => atom!("nil"),
                Kinds::TRUE => atom!("true"),
                _ => atom!("false"),
            });
        special.chain(self.parts().iter().filter_map(|part| match part {
            Part::Atom(name) => Some(*name),
            _ => None,
        }))
    }

    pub fn tuples(&self) -> impl Iterator<Item = &Arc<[Shape]>> {
        self.parts().iter().filter_map(|part| match part {
            Part::Tuple(items) => Some(items),
            _ => None,
        })
    }

    /// Any part of the value, if it may be an opaque one of these kinds.
    pub fn inside(&self, kinds: Kinds) -> Shape {
        if self.opaque.meets(kinds) { self.inner() } else { Shape::NONE }
    }

    /// The element at `index`, from 0, of those tuples that have one.
    pub fn element(&self, index: usize) -> Shape {
        let known = self.tuples().filter_map(|items| items.get(index));
        let opaque = self.inside(Kinds::TUPLE).at(self.address.then(Step::Element(index)));
        Shape::union(known).join(&opaque)
    }

    /// The elements of an opaque tuple of this shape, without end.
    pub fn opaque_elements(&self) -> impl Iterator<Item = Shape> {
        let inner = self.inner();
        (0..).map(move |index| inner.clone().at(self.address.then(Step::Element(index))))
    }

    /// The opaque kinds together, then each part alone.
    pub fn alternatives(&self) -> impl Iterator<Item = Shape> {
        let whole = matches!(self.parts(), [_] if self.opaque.is_empty());
        let opaque = (!self.opaque.is_empty()).then(|| self.retain(|_| false));
        let parts = self.parts().iter().filter(|part| !matches!(part, Part::Held(_)));
        let alone =
            move |part: &Part| if whole { self.clone() } else { Shape::of_part(part.clone()) };
        opaque.into_iter().chain(parts.map(alone))
    }

    /// Drops the known parts that fail the test.
    pub fn retain(&self, mut keep: impl FnMut(&Part) -> bool) -> Shape {
        if self.only_holds() {
            return self.clone();
        }
        let kept = self.parts().iter().filter(|part| matches!(part, Part::Held(_)) || keep(part));
        let mut builder = Builder::like(self);
        builder.extend(kept.cloned());
        if builder.len() == self.parts().len() { self.clone() } else { builder.finish() }
    }

    fn has_same_parts(&self, other: &Shape) -> bool {
        match (&self.known, &other.known) {
            (None, None) => true,
            (Some(a), Some(b)) => Arc::ptr_eq(a, b) || (a.digest == b.digest && a.parts == b.parts),
            _ => false,
        }
    }

    fn depth(&self) -> u8 {
        self.known.as_ref().map_or(0, |known| known.depth)
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Shape) -> bool {
        self.opaque == other.opaque
            && self.origins == other.origins
            && self.address == other.address
            && self.named == other.named
            && self.has_same_parts(other)
    }
}

impl Eq for Shape {}

impl Hash for Shape {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.digest(), self.named()).hash(state);
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (kinds, origins) = (self.opaque.bits(), self.origins.bits());
        write!(f, "<{kinds:x}/{origins:x}@{:x}>{:?}", self.address.bits(), self.parts())
    }
}
