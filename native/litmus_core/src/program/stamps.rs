//! Stamps of the parts of a project's module, which stay the same while only other parts change.

use super::module::Module;
use crate::base::name::{Mfa, digest, mix};
use crate::domain::Owner;
use crate::domain::effects::Place;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

/// Counts lines from a function's first. Lines are the only `u32`s in what it is given.
struct Stamper {
    place: Option<Place>,
    stamp: u64,
}

impl Module {
    /// Whether edits are expected that leave most of it as it was.
    pub fn has_parts(&self) -> bool {
        self.context.owner == Owner::Project && self.header.is_ok()
    }

    /// Covers all that [`Outline`](super::Outline) gives.
    pub(super) fn outline_stamp(&self) -> u64 {
        let declared = self.header.as_ref().map(|header| {
            (&header.attributes.behaviours, header.attributes.falls_back, self.handles_undefined())
        });
        let code = self.code().map(|code| {
            let types: BTreeMap<_, _> = code.types.definitions.iter().collect();
            (&code.fields, &code.types.callbacks, types)
        });
        stamp(None, (self.assumed, declared, code))
    }

    pub(super) fn exports_stamp(&self) -> u64 {
        stamp(None, self.exported())
    }

    /// Covers the function's code, contracts and specs, or that there is no such function.
    pub(super) fn function_stamp(&self, function: Mfa) -> u64 {
        let code = self.code().ok();
        let definition = code.and_then(|code| code.definition(function));
        let specs = code.and_then(|code| code.types.specs.get(&(function.name, function.arity)));
        let text = definition.map(|found| (&found.function, &found.declared));
        let is_exported = self.exports(function.name, function.arity);
        let outline = *self.outline.get_or_init(|| self.outline_stamp());
        stamp(
            definition.map(|found| found.function.body.place),
            (outline, is_exported, text, specs),
        )
    }
}

fn stamp(place: Option<Place>, content: impl Hash) -> u64 {
    let mut stamper = Stamper { place, stamp: 0 };
    content.hash(&mut stamper);
    stamper.finish()
}

impl Hasher for Stamper {
    fn finish(&self) -> u64 {
        self.stamp
    }

    fn write(&mut self, bytes: &[u8]) {
        self.write_u64(digest(bytes));
    }

    fn write_u32(&mut self, line: u32) {
        self.write_u64(self.place.map_or(line.into(), |place| place.offset(line)));
    }

    fn write_u64(&mut self, number: u64) {
        self.stamp = mix(self.stamp, number);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::name::atom;
    use crate::domain::ir::{Expr, Field, Line};
    use crate::domain::shape::{Kinds, Shape};

    fn stamp_at(start: Line, offset: Line, constant: &Shape) -> u64 {
        let function = Mfa::new(atom!("m"), atom!("f"), 0);
        let place = Place { function, file: atom!("m.ex"), start, owner: Owner::Project };
        let (map, line) = (Expr::Const(constant.clone()), start + offset);
        let field = Expr::Field(Box::new(Field { map, name: atom!("a"), line }));
        stamp(Some(place), (function, field, Kinds::MAP))
    }

    /// Atoms and kinds are 32 bits wide too. Taken for lines, they would change with the start.
    #[test]
    fn only_lines_count_from_the_start_of_the_function() {
        let constant = Shape::tagged(atom!("ok"), Shape::int(7).join(&Shape::FALSE));
        assert_eq!(stamp_at(3, 1, &constant), stamp_at(40, 1, &constant));
        assert_ne!(stamp_at(3, 1, &constant), stamp_at(3, 2, &constant));
        assert_ne!(stamp_at(3, 1, &constant), stamp_at(3, 1, &Shape::DATA));
    }
}
