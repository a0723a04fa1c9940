//! Patterns against shapes: what a match binds, what it leaves over, and whether anything is left.

mod destructure;
mod subtract;
#[cfg(test)]
mod tests;
mod usefulness;
mod witness;

pub use destructure::Bindings;
pub use usefulness::Lists;
pub use witness::Witness;

use crate::base::name::Atom;
use crate::domain::shape::{Key, MapShape, Shape};

pub trait Structs {
    /// Whether `defstruct` gives this struct the field.
    fn has_field(&self, name: Atom, key: Key) -> bool;
}

#[derive(Clone, Copy)]
pub struct Matcher<'a> {
    /// The variables that a pattern may pin.
    pub slots: &'a [Shape],
    pub structs: &'a dyn Structs,
}

impl Matcher<'_> {
    /// Whether the key is certainly there. A struct is taken to have all of its fields.
    pub fn has_key(&self, map: &MapShape, key: Key) -> bool {
        map.field(key).is_some()
            || map
                .struct_name()
                .is_some_and(|name| !map.value(key).is_none() && self.structs.has_field(name, key))
    }
}
