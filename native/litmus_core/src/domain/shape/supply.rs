//! Puts a call's actual arguments in the place of those that a summary speaks of.

use super::{Address, Builder, Key, Kinds, MapShape, Origins, Part, Shape, Step};
use std::sync::Arc;

pub struct Supply<'s> {
    pub args: &'s [Shape],
    /// By source, the code that running things has given. For an argument itself, that is what its
    /// modules gave when they were read as fields.
    pub produced: &'s [Shape],
}

impl Supply<'_> {
    /// With this, whatever was supplied becomes untracked.
    pub const NOTHING: Supply<'static> = Supply { args: &[], produced: &[] };

    /// The values in which the code at an address lies, and whether they are that code itself.
    pub fn locate(&self, source: usize, address: Address) -> (Shape, bool) {
        let produced = self.produced.get(source).cloned().unwrap_or(Shape::UNTRACKED);
        if source >= Origins::ARGUMENT_COUNT {
            return (produced, false);
        }
        let Some(arg) = self.args.get(source) else { return (Shape::UNTRACKED, false) };
        let found = address.steps().fold(arg.clone(), |found, step| found.follow(step));
        let is_whole = address.is_exact() && address.steps().next().is_none();
        (if is_whole { found } else { found.join(&produced) }, address.is_exact())
    }

    fn hold(&self, source: usize, builder: &mut Builder) {
        builder.hold(self.produced.get(source).unwrap_or(&Shape::UNTRACKED));
        if source < Origins::ARGUMENT_COUNT {
            builder.hold(self.args.get(source).unwrap_or(&Shape::UNTRACKED));
        }
    }
}

impl Shape {
    /// Replaces each supplied part by what is supplied for it.
    pub fn substitute(&self, supply: &Supply) -> Shape {
        if !self.all_origins().meets(Origins::SUPPLIED) {
            return self.clone();
        }
        let mut builder = Builder::default();
        match self.address.position() {
            Some(position) if self.known.is_none() => return self.supplied(position, supply),
            Some(position) => {
                builder.add(&self.supplied(position, supply));
                for module in self.held_modules().filter(|_| self.opaque.meets(Kinds::OTHER_ATOM)) {
                    builder.add(&module);
                }
            }
            None => {
                builder = Builder::opaque(self.opaque, self.origins - Origins::SUPPLIED);
                self.origins.sources().for_each(|source| supply.hold(source, &mut builder));
            }
        }
        for part in self.parts() {
            match part {
                Part::Held(_) if !self.address.is_none() => {}
                Part::Map(map) => map.substitute(supply, &mut builder),
                _ => builder.push(part.map(|inner| inner.substitute(supply))),
            }
        }
        builder.finish().naming(self.named())
    }

    /// The same data, with all of its funs and opaque parts put down to `origins`.
    pub fn supplied_by(&self, origins: Origins) -> Shape {
        let mut builder = Builder::opaque(self.opaque, origins);
        for part in self.parts() {
            match part {
                Part::Closure(closure) => builder.add_kinds(closure.code.kinds()),
                Part::Held(code) if !code.is_module() => {}
                _ => builder.push(part.map(|inner| inner.supplied_by(origins))),
            }
        }
        builder.finish().naming(self.named())
    }

    /// What is supplied for the opaque kinds, which have an address.
    fn supplied(&self, position: usize, supply: &Supply) -> Shape {
        let found = match supply.locate(position, self.address) {
            (found, true) => found,
            (found, false) if found.is_none() => found,
            (found, false) if found.known.is_none() && !found.address.is_none() => found.inner(),
            (found, false) if self.opaque.within(Kinds::ATOM) => found.atoms_within(),
            (found, false) => found.anything_from(),
        };
        let is_loose = self.address.is_loose() || !self.address.is_exact();
        let plain = if is_loose { self.opaque - Kinds::HOLDERS } else { Kinds::NONE };
        found.only(self.opaque).join(&Shape::of(plain)).naming(self.named())
    }

    fn follow(&self, step: Step) -> Shape {
        match step {
            Step::Item => self.items(),
            Step::Element(index) => self.element(index),
            Step::Field(number) => {
                self.all_maps().fold(Shape::NONE, |all, map| all.join(&map.numbered(number)))
            }
        }
    }
}

impl MapShape {
    /// The value under the atom with this number.
    fn numbered(&self, number: u32) -> Shape {
        let is_wanted = |key: &Key| matches!(key, Key::Atom(name) if name.has_number(number));
        match self.fields.iter().find(|(key, _)| is_wanted(key)) {
            Some((_, value)) => value.clone(),
            None if self.keys.may_be(Kinds::ATOM) => self.other(Step::Field(number)),
            None => Shape::NONE,
        }
    }

    /// A map that was made from a supplied one has that one's other entries.
    fn substitute(&self, supply: &Supply, builder: &mut Builder) {
        let fields = self.fields.iter().map(|(key, value)| (*key, value.substitute(supply)));
        let fields: Vec<(Key, Shape)> = fields.collect();
        let Some(position) = self.address.position() else {
            let (keys, values) = (self.keys.substitute(supply), self.values.substitute(supply));
            return builder.push(Part::Map(Arc::new(MapShape {
                fields,
                keys,
                values,
                address: Address::NONE,
            })));
        };
        for base in supply.locate(position, self.address).0.all_maps() {
            let mut map = Arc::unwrap_or_clone(base);
            fields.iter().for_each(|(key, value)| map.set(*key, value.clone()));
            builder.push(Part::Map(Arc::new(map)));
        }
    }
}
