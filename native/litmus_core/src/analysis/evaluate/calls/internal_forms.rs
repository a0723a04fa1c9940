//! The forms that only Litmus's own models use. Most are for values that a library hands through.
//!
//! A model describes a row or a step's result as a lost value, which is plain data to the built-in
//! protocols. If the user's stream or struct went in, that value has to hold it when it comes out.

use super::entries::Application;
use crate::analysis::evaluate::{Interpreter, Mode, Shapes, blurred};
use crate::base::name::atom;
use crate::domain::effects::{Class, Shield, Usage};
use crate::domain::models::{Form, Internal};
use crate::domain::shape::{Builder, Code, Key, Kinds, MapShape, Origins, Part, Range, Shape};

impl Interpreter<'_> {
    pub fn internal_form(
        &mut self,
        internal: Internal,
        operands: &[Form],
        application: &mut Application,
    ) -> Shape {
        let via = application.via;
        let (helper, operands) = match (internal, operands) {
            (Internal::Try, [code, supplied]) => {
                return self.returned_or_thrown(code, supplied.admits(&Shape::TRUE), application);
            }
            (Internal::Variants, [code]) if matches!(self.mode, Mode::Witnessed) => {
                self.mode = Mode::Values;
                let value = self.isolated(|this| this.evaluate(code, application)).value;
                self.mode = Mode::Witnessed;
                return Shape::union(&value.variants()).join(&value.only(value.named()));
            }
            (Internal::Variants, _) => return Shape::NONE,
            (Internal::Mapped | Internal::Settled, [first, Form::Helper(helper, others)]) => {
                (Some(helper), [first].into_iter().chain(others.iter().skip(1)).collect())
            }
            _ => (None, Vec::from_iter(operands)),
        };
        let values: Shapes =
            operands.into_iter().map(|operand| self.evaluate(operand, application)).collect();
        let help = |this: &mut Self, value: &Shape| {
            let args: Shapes = [value].into_iter().chain(values.iter().skip(1)).cloned().collect();
            let helper = helper.filter(|_| !args.iter().any(Shape::is_none));
            helper.map_or(Shape::NONE, |helper| this.apply_entry(helper, &args, via))
        };
        match (internal, &*values) {
            (Internal::Configured, [application, key, default]) => {
                self.configured([application, key], default, via.site)
            }
            (Internal::Code, [value]) => self.code_in(value),
            (Internal::Struct, [modules, sources @ ..]) => self.structs_of(modules, sources),
            (Internal::Mapped, [maps, ..]) => maps.all_maps().fold(Shape::NONE, |all, map| {
                all.join(&mapped(&map, |value| {
                    if value.has_code() { help(self, value) } else { Shape::NONE }
                }))
            }),
            (Internal::Settled, [first, ..]) => {
                let mut all = first.clone();
                for round in 0.. {
                    let more = help(self, &all);
                    if !all.widen(&more, round) {
                        break;
                    }
                }
                all
            }
            (Internal::Unnamed, [value]) => {
                Shape::truth(value.opaque_kinds().meets(Kinds::OTHER_ATOM), false)
            }
            (Internal::Keyed, [lists, sources @ ..]) => {
                lists.having_keys(&sources.iter().flat_map(Shape::certain_keys).collect::<Vec<_>>())
            }
            (Internal::Having, [maps, names, before]) => having(maps, names, before),
            (Internal::Beyond, [list, index]) => {
                let least =
                    list.cons().filter(|_| list.is(Kinds::CONS)).map_or(0, |list| list.min.into());
                let inside = Shape::range(Range { low: -least, high: least - 1 });
                Shape::truth(!index.is_within(&inside), false)
            }

            (Internal::Possible, [value])
                if matches!(self.mode, Mode::Witnessed) && !value.is_none() =>
            {
                blurred()
            }
            (Internal::Possible, [value]) => value.clone(),
            _ => self.give_up(via.site),
        }
    }

    /// A struct of each module. Its fields are lost, but hold the code that `sources` have there.
    pub fn structs_of(&self, modules: &Shape, sources: &[Shape]) -> Shape {
        let lost = |value: &Shape| Shape::LOST.join(&self.code_in(value));
        let mut structs = match modules.opaque_kinds().meets(Kinds::OTHER_ATOM) {
            true => lost(&Shape::union(sources)).only(Kinds::MAP),
            false => Shape::NONE,
        };
        let maps: Vec<_> = sources.iter().flat_map(Shape::all_maps).collect();
        let (anywhere, keyed): (Vec<_>, Vec<_>) =
            maps.iter().partition(|map| map.keys.opaque_kinds().meets(Kinds::OTHER_ATOM));
        let others = lost(&Shape::union(anywhere.iter().map(|map| &map.values)));
        let mut keys: Vec<Key> = maps
            .iter()
            .flat_map(|map| &map.fields)
            .filter(|(_, value)| value.has_code())
            .map(|(key, _)| *key)
            .collect();
        keys.extend(
            keyed
                .iter()
                .filter(|map| map.values.has_code())
                .flat_map(|map| map.keys.atoms().map(Key::Atom)),
        );
        keys.sort_unstable();
        keys.dedup();
        let fields = keys.into_iter().map(|key| {
            (key, maps.iter().fold(others.clone(), |all, map| all.join(&lost(&map.value(key)))))
        });
        let fields: Vec<(Key, Shape)> = fields.filter(|(_, value)| *value != others).collect();
        for name in modules.named_modules().filter(|name| name.is_alias()) {
            let own = fields.iter().filter(|(key, _)| self.matcher().structs.has_field(name, *key));
            structs.include(&Shape::open_struct(name, own.cloned().collect(), &others));
        }
        structs
    }

    /// Any value that holds the funs and streams in this one, the structs that implement a built-in
    /// protocol, and whatever a caller supplies. With none of those, there is no value.
    fn code_in(&self, value: &Shape) -> Shape {
        if !value.has_code() {
            return Shape::NONE;
        }
        let all = value.anything_from();
        let origins = all.origins() - Origins::ELSEWHERE;
        let mut builder = Builder::opaque(Kinds::ALL, origins | Origins::LOST);
        let is_code = |part: &&Part| match part {
            Part::Held(Code::Struct(name)) => self.has_protocol_code(*name),
            Part::Held(code) => !code.is_module(),
            _ => false,
        };
        builder.extend(all.parts().iter().filter(is_code).cloned());
        Some(builder.finish())
            .filter(|code| code.lists_code() || origins != Origins::NONE)
            .unwrap_or_default()
    }

    fn returned_or_thrown(
        &mut self,
        code: &Form,
        counts_supplied: bool,
        application: &mut Application,
    ) -> Shape {
        let outcome = self.isolated(|this| this.evaluate(code, application));
        let thrown = outcome.effects.failures().filter(|(class, ..)| *class == Class::Throw);
        let mut thrown = Shape::union(thrown.map(|(_, _, value)| value));
        for (callback, _) in outcome
            .effects
            .callbacks()
            .filter(|(callback, _)| counts_supplied && matches!(callback.usage, Usage::Call(_)))
        {
            thrown.include(&Shape::opaque(Kinds::ALL, Origins::result_of(callback.source)));
        }
        self.relay(&outcome.effects.behind(&Shield::watching(), self.lookup.raw_reasons()), None);
        Shape::tagged(atom!("returned"), outcome.value)
            .join(&Shape::tagged(atom!("thrown"), thrown))
    }
}

/// The map with each value changed. A key is left out if its value becomes none.
fn mapped(map: &MapShape, mut change: impl FnMut(&Shape) -> Shape) -> Shape {
    let values = change(&map.values);
    let mut mapped = match values.is_none() {
        true => MapShape::default(),
        false => MapShape::computed(map.keys.clone(), values),
    };
    let fields = map.fields.iter().map(|(key, value)| (*key, change(value)));
    mapped.fields = fields.filter(|(_, value)| !value.is_none()).collect();
    mapped.shape()
}

/// The value, whose maps certainly have the keys of the maps `before`, and those that `names`
/// certainly names as an atom or a keyword list.
fn having(value: &Shape, names: &Shape, before: &Shape) -> Shape {
    let mut keys: Vec<Key> =
        names.single_atom().into_iter().chain(names.certain_keys()).map(Key::Atom).collect();
    let kept = before.maps().take(1).flat_map(|map| &map.fields).map(|(key, _)| *key);
    let is_kept = |key: &Key| {
        before
            .all_maps()
            .all(|map| map.field(*key).is_some() && map.field(Key::struct_name()).is_none())
    };
    keys.extend(kept.filter(is_kept));
    if keys.is_empty() || value.closures().next().is_some() {
        return value.clone();
    }
    value.all_maps().fold(value.without(Kinds::MAP), |all, map| {
        let mut narrowed = MapShape::clone(&map);
        keys.iter()
            .filter(|key| !map.value(**key).is_none())
            .for_each(|key| narrowed.set(*key, map.value(*key)));
        all.join(&narrowed.shape())
    })
}
