//! `raise`, `throw` and `exit`, and the making of exceptions.

use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::limits;
use crate::base::name::{Atom, atom};
use crate::domain::Owner;
use crate::domain::effects::{Action, Class, Event, Reason, Site, Tier, stacktrace, unnamed};
use crate::domain::ir::Primitive;
use crate::domain::patterns::Structs;
use crate::domain::shape::{Key, Kinds, Part, Shape};

impl Interpreter<'_> {
    pub fn failure(&mut self, op: Primitive, args: &[Shape], site: Site) -> Shape {
        match (op, args) {
            (Primitive::Raise, [class, value, stacktrace]) => {
                classes(class).for_each(|class| self.fail(class, value, site));
                return refusal(class, stacktrace);
            }
            (Primitive::Throw, [value]) => self.fail(Class::Throw, value, site),
            (Primitive::Exit, [value]) => self.fail(Class::Exit, value, site),
            _ => args.iter().take(1).for_each(|value| self.fail(Class::Error, value, site)),
        }
        Shape::NONE
    }

    pub fn fail(&mut self, class: Class, value: &Shape, site: Site) {
        let action = match class {
            Class::Error => Action::Raise,
            Class::Throw => Action::Throw,
            Class::Exit => Action::Exit,
        };
        for value in value.alternatives() {
            // `and` and `or` expand to a raise of `{:badbool, operator, value}`, and the standard
            // library raises by hand what the VM would for a wrong kind of argument.
            let tag = value
                .tuples()
                .next()
                .and_then(|items| items.first())
                .unwrap_or(&value)
                .single_atom();
            let (tier, action) = match tag.filter(|_| class == Class::Error).map(Atom::as_str) {
                Some("badbool") => {
                    let is_produced = site.place.owner == Owner::Project
                        && !value.element(2).variants().is_empty();
                    (if is_produced { Tier::Error } else { Tier::Defect }, Action::Boolean)
                }
                Some("badmap" | "badfun" | "badarity" | "function_clause")
                    if site.place.owner.has_assertions() =>
                {
                    (Tier::Defect, Action::Raise)
                }
                _ => (Tier::Error, action.clone()),
            };
            let value = self
                .as_exception(&value)
                .filter(|_| class == Class::Error)
                .unwrap_or_else(|| value.truncate(limits::FAILURE_DEPTH));
            self.emit(&Event::Failure(class, tier, value), &Via::new(site, action));
        }
    }

    /// A known exception, with nothing kept of its fields but their code.
    fn as_exception(&self, value: &Shape) -> Option<Shape> {
        let [Part::Map(map)] = value.parts() else { return None };
        let name = map.struct_name()?;
        let is_exception = map.field(Key::exception()) == Some(&Shape::TRUE)
            || self.lookup.has_field(name, Key::exception());
        is_exception.then(|| Shape::exception(name, &map.all_values().anything_from()))
    }

    /// `raise value`: a message, a module, or an exception.
    pub fn exception_from(&mut self, value: &Shape, via: &Via) -> Shape {
        let mut result = Shape::NONE;
        // An exception that cannot be named stands for the one that a message makes, too.
        if value.may_be(Kinds::BINARY) && !value.opaque_kinds().meets(Kinds::OTHER_ATOM) {
            result = Shape::exception(atom!("Elixir.RuntimeError"), &Shape::DATA);
        }
        if value.may_be(Kinds::ATOM) {
            result.include(&self.construct(&value.only(Kinds::ATOM), &Shape::EMPTY_LIST, via.site));
        }
        let mut is_right = value.is(Kinds::BINARY | Kinds::ATOM | Kinds::MAP);
        for map in value.all_maps() {
            let whole = Shape::of_part(Part::Map(map.clone()));
            let known = self.as_exception(&whole).map(|_| whole.clone());
            is_right &= known.is_some() || map.field(Key::exception()).is_some();
            result.include(&match known {
                Some(exception) => exception,
                None if map.may_hide_struct() || map.struct_names().count() > 1 => {
                    unnamed(&whole.anything_from())
                }
                None => whole.meet(&unnamed(&Shape::DATA)),
            });
        }
        if !is_right {
            self.emit(
                &Event::defect(Shape::exception(atom!("Elixir.ArgumentError"), &Shape::DATA)),
                &Via::new(via.site, Action::Raise),
            );
        }
        result
    }

    /// `defexception`'s own constructor, on a list of fields.
    pub fn new_exception(&mut self, name: Atom, fields: &Shape, via: &Via) -> Shape {
        let (module, items) = (self.lookup.outline(name), fields.items());
        let declared = module.fields();
        let are_pairs = items.is(Kinds::TUPLE)
            && items.opaque_kinds().is_empty()
            && items.tuples().all(|pair| pair.len() == 2);
        let keys = items.element(0);
        let are_known = keys.is(Kinds::ATOM)
            && !keys.opaque_kinds().meets(Kinds::OTHER_ATOM)
            && keys.atoms().all(|key| self.lookup.has_field(name, Key::Atom(key)));
        let raw_reasons = self.lookup.raw_reasons();
        let defects = [
            (!are_pairs || fields.may_be_improper(), atom!("Elixir.FunctionClauseError")),
            (!are_known, atom!("Elixir.KeyError")),
            (
                !are_pairs || declared.is_none_or(|declared| declared.enforced),
                atom!("Elixir.ArgumentError"),
            ),
        ];
        for (_, name) in defects.into_iter().filter(|(is_possible, _)| *is_possible) {
            self.emit(&Event::defect(raw_reasons.values(name)), via);
        }
        let defaults = declared.map_or(Shape::UNTRACKED, |declared| declared.defaults.clone());
        Shape::exception(name, &items.join(&defaults).anything_from())
    }

    pub fn native_code(&mut self, site: Site) -> Shape {
        let via = Via::new(site, Action::Unknown(Box::new(Reason::Nif)));
        // A user's NIF has a level of its own; a built-in function without an entry could be anything.
        let events = Event::unknown()
            .into_iter()
            .filter(|event| *event != Event::Unknown || site.place.owner == Owner::Toolchain);
        events.chain([Event::tag(atom!("nif"))]).for_each(|event| self.emit(&event, &via));
        Shape::UNTRACKED
    }
}

pub fn classes(shape: &Shape) -> impl Iterator<Item = Class> {
    Class::ALL.into_iter().filter(|class| shape.overlaps(&Shape::atom(class.atom())))
}

/// `:erlang.raise/3` returns `:badarg` when it is given no class or no stacktrace. That is no
/// variant for a caller to handle, so it is not named.
pub fn refusal(class: &Shape, given: &Shape) -> Shape {
    let classes = Class::ALL.map(|class| Shape::atom(class.atom()));
    let is_stacktrace = given.is(Kinds::EMPTY_LIST) || *given == stacktrace();
    if is_stacktrace && class.is_within(&Shape::union(&classes)) {
        Shape::NONE
    } else {
        Shape::of(Kinds::OTHER_ATOM)
    }
}
