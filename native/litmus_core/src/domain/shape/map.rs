//! Maps and structs: the keys that are certainly there, and one shape for all other entries.

use super::{Address, Code, Kinds, Part, Shape, Step};
use crate::base::name::{Atom, atom};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    Atom(Atom),
    Text(Atom),
    Int(i64),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct MapShape {
    /// In order of key.
    pub fields: Vec<(Key, Shape)>,
    pub keys: Shape,
    pub values: Shape,
    /// The supplied map whose entries, but for `fields`, this one has.
    pub(super) address: Address,
}

impl Key {
    pub fn struct_name() -> Key {
        Key::Atom(atom!("__struct__"))
    }

    pub fn exception() -> Key {
        Key::Atom(atom!("__exception__"))
    }

    pub fn of(shape: &Shape) -> Option<Key> {
        match shape.parts() {
            [Part::Text(text)] if shape.is_single() => Some(Key::Text(*text)),
            _ => shape.single_atom().map(Key::Atom).or_else(|| shape.single_int().map(Key::Int)),
        }
    }

    pub fn shape(self) -> Shape {
        match self {
            Key::Atom(name) => Shape::atom(name),
            Key::Text(text) => Shape::of_part(Part::Text(text)),
            Key::Int(value) => Shape::int(value),
        }
    }

    pub(super) fn digest(self) -> u64 {
        match self {
            Key::Atom(name) => name.digest(),
            Key::Text(text) => !text.digest(),
            Key::Int(value) => value as u64,
        }
    }

    fn is_among(self, keys: &Shape) -> bool {
        match self {
            _ if keys.is_none() => false,
            _ if keys.opaque == Kinds::ALL => true,
            _ => keys.overlaps(&self.shape()),
        }
    }
}

impl MapShape {
    /// A map with any entries, made of `inner`.
    pub fn open(inner: &Shape) -> MapShape {
        MapShape { keys: inner.clone(), values: inner.clone(), ..MapShape::default() }
    }

    /// A map whose keys are computed. It is a struct only if `:__struct__` is among them by name,
    /// or they were taken from a struct.
    pub fn computed(keys: Shape, mut values: Shape) -> MapShape {
        if keys.parts().contains(&Part::Atom(atom!("__struct__"))) {
            values.include(&holding(values.only(Kinds::OTHER_ATOM).atoms()));
        }
        values.include(&holding(keys.parts().iter().filter_map(|part| match part {
            Part::Held(Code::Struct(name)) => Some(*name),
            _ => None,
        })));
        MapShape { keys, values, ..MapShape::default() }
    }

    /// The keys, for code that may build the same map from them again.
    pub fn listed_keys(&self) -> Shape {
        self.all_keys().join(&holding(self.struct_names()))
    }

    pub fn field(&self, key: Key) -> Option<&Shape> {
        let index = self.fields.binary_search_by_key(&key, |(key, _)| *key).ok()?;
        self.fields.get(index).map(|(_, value)| value)
    }

    /// The value under `key`, if the key is there.
    pub fn value(&self, key: Key) -> Shape {
        match self.field(key) {
            Some(value) => value.clone(),
            None if !key.is_among(&self.keys) => Shape::NONE,
            None => {
                let value = match key {
                    Key::Atom(name) if !self.address.is_none() => self.other(Step::field(name)),
                    _ => self.values.clone(),
                };
                // A `nil` under one of several keys is most likely under another one.
                if self.keys.is_single() { value } else { value.unnaming(Kinds::NIL) }
            }
        }
    }

    /// One of the values that are not among the fields.
    pub(super) fn other(&self, step: Step) -> Shape {
        match self.address.is_none() {
            true => self.values.clone(),
            false => self.values.clone().at(self.address.then(step)),
        }
    }

    /// The values under any of `keys`.
    pub fn lookup(&self, keys: &Shape) -> Shape {
        if let Some(key) = Key::of(keys) {
            return self.value(key);
        }
        let fields = self.fields.iter().filter(|(key, _)| key.is_among(keys));
        let others = self.keys.overlaps(keys).then_some(&self.values);
        Shape::union(fields.map(|(_, value)| value).chain(others))
    }

    pub fn set(&mut self, key: Key, value: Shape) {
        match self.fields.binary_search_by_key(&key, |(key, _)| *key) {
            Ok(index) => self.fields[index].1 = value,
            Err(index) => self.fields.insert(index, (key, value)),
        }
    }

    /// Puts `value` under a key that is one of `keys`. A computed key is taken not to be
    /// `:__struct__`; a computed name under that key makes a struct that nobody tracks.
    pub fn put(&mut self, keys: &Shape, value: &Shape) {
        let Some(key) = Key::of(keys) else {
            self.overwrite(keys, value);
            self.keys.include(keys);
            return self.values.include(value);
        };
        if key == Key::struct_name() && value.opaque.meets(Kinds::OTHER_ATOM) {
            self.address = Address::NONE;
            self.keys.include(&Shape::UNTRACKED);
            self.values.include(&Shape::UNTRACKED);
        }
        self.set(key, value.clone());
    }

    /// Like [`MapShape::put`], for a key that was there before.
    pub fn update(&mut self, keys: &Shape, value: &Shape) {
        if Key::of(keys).is_some() {
            return self.put(keys, value);
        }
        self.overwrite(keys, value);
        if self.keys.overlaps(keys) {
            self.values.include(value);
        }
    }

    pub fn remove(&mut self, keys: &Shape) {
        let certain = Key::of(keys).is_some();
        self.address = Address::NONE;
        let (hit, kept) = self.fields.drain(..).partition(|(key, _)| key.is_among(keys));
        self.fields = kept;
        for (key, value) in hit.into_iter().filter(|_| !certain) {
            self.demote(key, &value);
        }
    }

    /// `Map.merge(self, other)`.
    pub fn merge(&self, other: &MapShape) -> MapShape {
        let mut merged = self.clone();
        if !other.keys.is_none() {
            for (key, value) in &mut merged.fields {
                if *key == Key::struct_name() {
                    if other.may_hide_struct() && other.values.has_code() {
                        value.include(&other.values.only(Kinds::ATOM));
                    }
                } else if *key != Key::exception() && key.is_among(&other.keys) {
                    *value = perhaps_replaced(value, &other.value(*key));
                }
            }
            // Defaults under a supplied map leave its other entries as they are.
            merged.address = if self.keys.is_none() { other.address } else { Address::NONE };
            merged.keys.include(&other.keys);
            merged.values.include(&other.values);
        }
        let lost = self.struct_name().filter(|_| merged.struct_name().is_none());
        merged.address = if lost.is_some() { Address::NONE } else { merged.address };
        merged.values.include(&holding(lost.into_iter()));
        other.fields.iter().for_each(|(key, value)| merged.set(*key, value.clone()));
        merged
    }

    pub fn all_keys(&self) -> Shape {
        self.fields.iter().fold(self.keys.clone(), |keys, (key, _)| keys.join(&key.shape()))
    }

    pub fn all_values(&self) -> Shape {
        Shape::union(self.fields.iter().map(|(_, value)| value)).join(&self.values)
    }

    pub fn struct_name(&self) -> Option<Atom> {
        self.field(Key::struct_name())?.single_atom()
    }

    pub fn struct_names(&self) -> impl Iterator<Item = Atom> {
        let names = self.field(Key::struct_name()).into_iter();
        // Any atom may be `nil` or `true`, but nobody names such a struct.
        names.flat_map(|names| {
            let is_any = names.opaque.meets(Kinds::OTHER_ATOM);
            names.atoms().filter(move |name| !is_any || name.is_alias())
        })
    }

    pub fn may_be_struct(&self) -> bool {
        !self.value(Key::struct_name()).is_none()
    }

    /// Whether this may be a struct whose name is not known.
    pub fn may_hide_struct(&self) -> bool {
        match self.field(Key::struct_name()) {
            Some(name) => name.opaque.meets(Kinds::OTHER_ATOM),
            None => Key::struct_name().is_among(&self.keys) && self.values.may_be(Kinds::ATOM),
        }
    }

    pub fn shape(self) -> Shape {
        Shape::of_part(Part::Map(Arc::new(self)))
    }

    /// A map that is either of two.
    pub(super) fn either(
        &self,
        other: &MapShape,
        join: impl Fn(&Shape, &Shape) -> Shape,
    ) -> MapShape {
        let mut either = MapShape {
            fields: Vec::with_capacity(self.fields.len()),
            keys: join(&self.keys, &other.keys),
            values: join(&self.values, &other.values),
            address: Address::NONE,
        };
        // Two versions of one supplied map differ only in the fields that were looked at.
        if !self.address.is_none() && self.address == other.address && self.differs_in_reads(other)
        {
            let keys = self.fields.iter().chain(&other.fields).map(|(key, _)| *key);
            let shared =
                keys.filter(|key| self.field(*key).is_some() && other.field(*key).is_some());
            shared.for_each(|key| either.set(key, join(&self.value(key), &other.value(key))));
            return MapShape { address: self.address, ..either };
        }
        for (key, value) in &self.fields {
            match other.field(*key) {
                Some(theirs) => either
                    .fields
                    .push((*key, without_default(join(value, theirs), [value, theirs]))),
                None => either.demote(*key, value),
            }
        }
        for (key, value) in other.fields.iter().filter(|(key, _)| self.field(*key).is_none()) {
            let mut grown = MapShape::default();
            grown.demote(*key, value);
            either.keys = join(&either.keys, &grown.keys);
            either.values = join(&either.values, &grown.values);
        }
        either
    }

    /// Whether each field that only one of the two has is still the supplied map's own.
    fn differs_in_reads(&self, other: &MapShape) -> bool {
        let is_own = |(key, value): &(Key, Shape), other: &MapShape| {
            other.field(*key).is_some()
                || matches!(key, Key::Atom(name) if value.known.is_none() && value.address.is_exact() && value.address == self.address.then(Step::field(*name)))
        };
        self.fields.iter().all(|field| is_own(field, other))
            && other.fields.iter().all(|field| is_own(field, self))
    }

    /// Counts a field among the entries that may be absent.
    fn demote(&mut self, key: Key, value: &Shape) {
        self.keys.include(&key.shape());
        self.values.include(value);
        self.values.include(&holding(value.atoms().filter(|_| key == Key::struct_name())));
    }

    fn overwrite(&mut self, keys: &Shape, value: &Shape) {
        self.address = Address::NONE;
        for (key, old) in &mut self.fields {
            if *key != Key::struct_name() && *key != Key::exception() && key.is_among(keys) {
                *old = perhaps_replaced(old, value);
            }
        }
    }
}

/// A field that may have got a new value. A `nil` in it is then no variant: the old one is mostly a
/// default that is gone, and the new one mostly went under another key.
fn perhaps_replaced(old: &Shape, new: &Shape) -> Shape {
    old.join(new).unnaming(Kinds::NIL)
}

/// The same for a field that is `nil` on one way here, and was filled in with anything on another.
fn without_default(joined: Shape, sides: [&Shape; 2]) -> Shape {
    let is_variant = |side: &&Shape| side.named().meets(Kinds::NIL) && !side.is(Kinds::NIL);
    if joined.is_vague() && !sides.iter().any(is_variant) {
        joined.unnaming(Kinds::NIL)
    } else {
        joined
    }
}

/// An opaque value that may be any of these structs, or none if there are none.
fn holding(names: impl Iterator<Item = Atom>) -> Shape {
    let held = names.map(|name| Shape::open_struct(name, Vec::new(), &Shape::DATA).anything_from());
    held.fold(Shape::NONE, |all, one| all.join(&one))
}

impl Shape {
    /// A struct with these fields, whose other fields are made of `inner`.
    pub fn open_struct(name: Atom, fields: Vec<(Key, Shape)>, inner: &Shape) -> Shape {
        let mut map = MapShape { keys: Shape::of(Kinds::ATOM), ..MapShape::open(inner) };
        fields.into_iter().for_each(|(key, value)| map.set(key, value));
        map.set(Key::struct_name(), Shape::atom(name));
        map.shape()
    }

    pub fn exception(name: Atom, inner: &Shape) -> Shape {
        Shape::open_struct(name, vec![(Key::exception(), Shape::TRUE)], inner)
    }

    /// The maps that are known in some detail.
    pub fn maps(&self) -> impl Iterator<Item = &Arc<MapShape>> {
        self.parts().iter().filter_map(|part| match part {
            Part::Map(map) => Some(map),
            _ => None,
        })
    }

    /// Every map among this shape's values. A stream is a struct to whoever looks inside it.
    pub fn all_maps(&self) -> impl Iterator<Item = Arc<MapShape>> {
        let streams = self
            .parts()
            .iter()
            .filter(|part| matches!(part, Part::Closure(_)) && part.kinds().meets(Kinds::MAP));
        let inners = streams.map(|stream| Shape::of_part(stream.clone()).anything_from());
        let opaque = self.opaque.meets(Kinds::MAP).then(|| {
            let address = if self.address.is_exact() { self.address } else { Address::NONE };
            MapShape { address, ..MapShape::open(&self.inner()) }
        });
        inners
            .map(|inner| MapShape::open(&inner))
            .chain(opaque)
            .map(Arc::new)
            .chain(self.maps().cloned())
    }
}
