//! Building and reading lists, maps, records and binaries.

use super::{Interpreter, Via};
use crate::effects::{Action, Class, Event, Tier, reason};
use crate::ir::{BitsExpr, Expr, Field, MapExpr};
use crate::shape::{Builder, Key, Kinds, MapShape, Part, Range, Shape};
use std::sync::Arc;

impl Interpreter<'_> {
    pub(super) fn list(&mut self, items: &[Expr], tail: &Expr) -> Shape {
        let (shapes, tail) = (self.eval_all(items), self.eval(tail));
        let count = Range::around(items.len() as i128, items.len() as i128);
        shapes.map_or(Shape::NONE, |shapes| Shape::prepend(&Shape::union(&shapes), count, &tail))
    }

    pub(super) fn map(&mut self, expr: &MapExpr) -> Shape {
        let base =
            expr.base.as_ref().map_or_else(|| MapShape::default().shape(), |base| self.eval(base));
        let entries = expr
            .entries
            .iter()
            .map(|entry| (self.eval(&entry.key), self.eval(&entry.value), entry.must_exist));
        let entries: Vec<(Shape, Shape, bool)> = entries.collect();
        if entries.iter().any(|(key, value, _)| key.is_none() || value.is_none()) {
            return Shape::NONE;
        }
        let via = self.via(expr.line, Action::MapUpdate);
        self.change_maps(&base, &via, |this, map| {
            entries.iter().all(|(key, value, must_exist)| {
                let is_possible =
                    !must_exist || !this.require_key(map, key, Tier::Defect, &via).is_none();
                if *must_exist {
                    map.update(key, value)
                } else {
                    map.put(key, value)
                }
                is_possible
            })
        })
    }

    /// Applies a change to each map that `base` may be; the change says whether it can succeed.
    pub(super) fn change_maps(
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

    pub(super) fn require_map(&mut self, value: &Shape, via: &Via) {
        if !value.is(Kinds::MAP) {
            self.emit(&Event::defect(reason!("badmap", 2)), via);
        }
    }

    /// The value under a key that has to be there.
    pub(super) fn require_key(
        &mut self,
        map: &MapShape,
        key: &Shape,
        tier: Tier,
        via: &Via,
    ) -> Shape {
        if !self.has_every_key(map, key) {
            self.emit(&Event::Failure(Class::Error, tier, reason!("badkey", 2)), via);
        }
        map.lookup(key)
    }

    /// Whether the key is there, whichever of `keys` it is.
    pub(super) fn has_every_key(&self, map: &MapShape, keys: &Shape) -> bool {
        let has = |key: &Shape| Key::of(key).is_some_and(|key| self.matcher().has_key(map, key));
        has(keys) || (keys.opaque_kinds().is_empty() && keys.alternatives().all(|key| has(&key)))
    }

    pub(super) fn field(&mut self, field: &Field) -> Shape {
        let value = self.eval(&field.map);
        let (key, via) = (Key::Atom(field.name), self.via(field.line, Action::Field(field.name)));
        let no_key = Event::defect(reason!("badkey", 3));
        let mut result = Shape::NONE;
        for map in value.all_maps() {
            if !self.matcher().has_key(&map, key) {
                self.emit(&no_key, &via);
            }
            result.include(&map.value(key));
        }
        match self.lookup.dialect().field_badmap {
            true => self.require_map(&value, &via),
            false if !value.is(Kinds::MAP) => self.emit(&no_key, &via),
            false => {}
        }
        // On a module this is a call. An atom that is not known to be one is taken to be a mistake.
        if value.opaque_kinds().meets(Kinds::OTHER_ATOM) {
            self.emit(&Event::defect(reason!("undef")), &via);
        }
        for part in value.parts() {
            match part {
                Part::Atom(name)
                    if name.as_str().starts_with("Elixir.")
                        || self.lookup.module(*name).header.is_ok() =>
                {
                    result.include(&self.apply(&Shape::atom(*name), &key.shape(), &[], field.line));
                }
                Part::Atom(_) => self.emit(&Event::defect(reason!("undef")), &via),
                _ => {}
            }
        }
        result
    }

    pub(super) fn replace(&mut self, record: &Expr, updates: &[(usize, Expr)]) -> Shape {
        let values: Vec<Shape> = updates.iter().map(|(_, value)| self.eval(value)).collect();
        let indexes = updates.iter().map(|(index, _)| *index);
        replace_elements(&self.eval(record), indexes.zip(&values))
    }

    pub(super) fn bits(&mut self, bits: &BitsExpr) -> Shape {
        let (mut kinds, mut may_fail) = (bits.kinds, false);
        for segment in &bits.segments {
            let value = self.eval(&segment.value);
            let size = segment.size.as_ref().map_or(Shape::of(Kinds::ZERO), |size| self.eval(size));
            may_fail |= !value.is_within(&segment.accepts) || !size.is(Kinds::NATURAL);
            if value.is_none() || size.is_none() {
                return Shape::NONE;
            }
            if segment.loose && value.may_be(Kinds::ODD_BITS) {
                kinds |= Kinds::ODD_BITS | Kinds::OTHER_BINARY;
            }
        }
        if may_fail {
            self.emit(&Event::defect(reason!("badarg")), &self.via(bits.line, Action::BuildBinary));
        }
        Shape::of(kinds)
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
