//! Building and reading lists, maps, records and binaries.

use super::trials::Run;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::domain::Owner;
use crate::domain::effects::{Action, Class, Event, Tier, reason};
use crate::domain::ir::{BitsExpr, Expr, Field, Line, MapExpr};
use crate::domain::shape::{Builder, Key, Kinds, MapShape, Part, Shape};
use std::sync::Arc;

impl Interpreter<'_> {
    pub fn list(&mut self, items: &[Expr], tail: &Expr) -> Shape {
        let Some(shapes) = self.eval_all([tail].into_iter().chain(items)) else {
            return Shape::NONE;
        };
        shapes.split_first().map_or(Shape::NONE, |(tail, items)| Shape::list(items, tail))
    }

    pub fn map(&mut self, expr: &MapExpr) -> Shape {
        let operands = expr.entries.iter().flat_map(|entry| [&entry.key, &entry.value]);
        let Some(shapes) = self.eval_all(operands.chain(&expr.base)) else { return Shape::NONE };
        let (pairs, base) = shapes.as_chunks::<2>();
        let via = self.via(expr.line, Action::MapUpdate);
        let updated = pairs.iter().zip(&expr.entries).filter(|(_, entry)| entry.must_exist);
        let updated: Vec<Key> = updated.filter_map(|([key, _], _)| Key::of(key)).collect();
        let may_refuse = base.iter().any(|base| self.lacks_a_field(base, &updated));
        let value = self.with_trials(&expr.base, base, may_refuse, |this, base, run| {
            if run == Run::Whole {
                this.emit(&Event::defect(reason!("badkey", 2)), &via);
                return Shape::NONE;
            }
            let base = base.first().cloned().unwrap_or_else(|| MapShape::default().shape());
            this.change_maps(&base, &via, |this, map| {
                pairs.iter().zip(&expr.entries).all(|([key, value], entry)| {
                    let is_possible = !entry.must_exist
                        || !this.require_key(map, key, Tier::Defect, &via).is_none();
                    if entry.must_exist {
                        map.update(key, value)
                    } else {
                        map.put(key, value)
                    }
                    is_possible
                })
            })
        });
        if expr.base.is_none() && self.frame.place.owner == Owner::Project {
            self.charge_literal(value, expr.line)
        } else {
            value
        }
    }

    /// A model may say that the funs in some struct count as being run where the struct is written.
    fn charge_literal(&mut self, literal: Shape, line: Line) -> Shape {
        let models = self.lookup.models();
        let entry = literal.maps().next().and_then(|map| {
            let keys = map.fields.iter().filter_map(|(key, _)| match key {
                Key::Atom(name) if !name.is_alias() => Some(*name),
                _ => None,
            });
            map.struct_name().into_iter().chain(keys).find_map(|name| models.literal(name))
        });
        let Some(entry) = entry else { return literal };
        let args = std::slice::from_ref(&literal);

        let returned = self.run_entry(entry, args, &self.via(line, Action::CallFun));

        if entry.select(args).returns.is_some() { returned } else { literal }
    }

    /// Applies a change to each map that `base` may be; the change says whether it can succeed.
    pub fn change_maps(
        &mut self,
        base: &Shape,
        via: &Via,
        mut change: impl FnMut(&mut Self, &mut MapShape) -> bool,
    ) -> Shape {
        self.require_map(base, via);
        let mut builder = Builder::default();
        for map in base.all_maps() {
            let mut map = Arc::unwrap_or_clone(map);
            if change(self, &mut map) {
                builder.push(Part::Map(Arc::new(map)));
            }
        }
        builder.finish()
    }

    pub fn require_map(&mut self, value: &Shape, via: &Via) {
        if !value.is(Kinds::MAP) {
            self.emit(&Event::defect(reason!("badmap", 2)), via);
        }
    }

    /// The value under a key that has to be there.
    pub fn require_key(&mut self, map: &MapShape, key: &Shape, tier: Tier, via: &Via) -> Shape {
        if !self.has_every_key(map, key) {
            self.emit(&Event::Failure(Class::Error, tier, reason!("badkey", 2)), via);
        }
        map.lookup(key)
    }

    /// Whether the key is there, whichever of `keys` it is.
    pub fn has_every_key(&self, map: &MapShape, keys: &Shape) -> bool {
        let has = |key: &Shape| Key::of(key).is_some_and(|key| self.matcher().has_key(map, key));
        has(keys) || (keys.opaque_kinds().is_empty() && keys.alternatives().all(|key| has(&key)))
    }

    pub fn field(&mut self, field: &Field) -> Shape {
        let value = self.eval(&field.map);
        if value.is_none() {
            return value;
        }
        let may_refuse = self.lacks_a_field(&value, &[Key::Atom(field.name)]);
        self.with_trials([&field.map], &[value], may_refuse, |this, value, run| {
            let value = this.read_field(&Shape::union(value), field);
            if run == Run::Whole { Shape::NONE } else { value }
        })
    }

    fn read_field(&mut self, value: &Shape, field: &Field) -> Shape {
        let (key, via) = (Key::Atom(field.name), self.via(field.line, Action::Field(field.name)));
        let no_key = Event::defect(reason!("badkey", 3));
        let mut result = Shape::NONE;
        for map in value.all_maps() {
            if !self.matcher().has_key(&map, key) {
                self.emit(&no_key, &via);
            }
            result.include(&map.value(key));
        }
        match self.lookup.raw_reasons().field_badmap {
            true => self.require_map(value, &via),
            false if !value.is(Kinds::MAP) => self.emit(&no_key, &via),
            false => {}
        }
        result.join(&self.read_modules(value, field.name, &via))
    }

    pub fn replace(&mut self, record: &Expr, updates: &[(usize, Expr)]) -> Shape {
        let shapes = self.eval_all(updates.iter().map(|(_, value)| value).chain([record]));
        let Some([values @ .., record]) = shapes.as_deref() else { return Shape::NONE };
        replace_elements(record, updates.iter().map(|(index, _)| *index).zip(values))
    }

    pub fn bits(&mut self, bits: &BitsExpr) -> Shape {
        let values = bits.segments.iter().map(|segment| &segment.value);
        let sizes = bits.segments.iter().filter_map(|segment| segment.size.as_ref());
        let Some(shapes) = self.eval_all(values.clone().chain(sizes)) else { return Shape::NONE };
        self.with_trials(values, &shapes, false, |this, shapes, _| this.build_bits(bits, shapes))
    }

    /// The values of the segments come first, and then the sizes that are computed.
    fn build_bits(&mut self, bits: &BitsExpr, shapes: &[Shape]) -> Shape {
        let (mut kinds, mut tier, mut is_possible) = (bits.kinds, Tier::Defect, true);
        let mut may_fail =
            !shapes.iter().skip(bits.segments.len()).all(|size| size.is(Kinds::NATURAL));
        for (segment, value) in bits.segments.iter().zip(shapes) {
            let fits = value.is_within(&segment.accepts);
            may_fail |= !fits;
            is_possible &= value.may_be(segment.kinds);
            // An integer that is no code point is of the right kind.
            if !fits
                && value.is(Kinds::INTEGER)
                && segment.kinds == Kinds::INTEGER
                && self.frame.place.owner == Owner::Project
            {
                tier = Tier::Error;
            }
            if segment.loose && value.may_be(Kinds::ODD_BITS) {
                kinds |= Kinds::ODD_BITS | Kinds::OTHER_BINARY;
            }
        }
        if may_fail {
            let event = Event::Failure(Class::Error, tier, reason!("badarg"));
            self.emit(&event, &self.via(bits.line, Action::BuildBinary));
        }
        let start = bits.segments.first().zip(shapes.first()).filter(|(segment, _)| {
            segment.is_verbatim
                && !kinds.meets(Kinds::ODD_BITS)
                && self.frame.place.owner == Owner::Project
        });
        match start.and_then(|(_, start)| starting_with(start)) {
            _ if !is_possible => Shape::NONE,
            known => known.unwrap_or(Shape::of(kinds)),
        }
    }
}

/// The tuples with the elements at some indexes, from 0, replaced.
pub fn replace_elements<'s>(
    tuples: &Shape,
    updates: impl Iterator<Item = (usize, &'s Shape)> + Clone,
) -> Shape {
    let mut builder = Builder::default();
    if tuples.opaque_kinds().meets(Kinds::TUPLE) {
        builder.add_kinds(Kinds::TUPLE);
        builder.hold(tuples);
        updates.clone().for_each(|(_, value)| builder.hold(value));
    }
    for items in tuples.tuples() {
        let mut items = items.to_vec();
        if updates
            .clone()
            .all(|(index, value)| items.get_mut(index).map(|item| *item = value.clone()).is_some())
        {
            builder.push(Part::Tuple(items.into()));
        }
    }
    builder.finish()
}

/// The strings that begin with one of these, if the text of each is known.
fn starting_with(start: &Shape) -> Option<Shape> {
    let extended = start.parts().iter().map(|part| match part {
        Part::Text(text) | Part::Prefix(text) => Some(Shape::of_part(Part::Prefix(*text))),
        _ => None,
    });
    let extended: Vec<Shape> = extended.collect::<Option<_>>()?;
    start.opaque_kinds().is_empty().then(|| Shape::union(&extended))
}
