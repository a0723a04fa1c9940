//! Between raw reasons and exceptions: what `Exception.normalize/3` calls a reason, and what
//! `rescue` takes.

use crate::base::name::{Atom, atom};
use crate::domain::shape::{Builder, Key, Kinds, MapShape, Part, Shape};

/// The few reasons that Elixir's versions treat differently.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RawReasons {
    /// The tag of the reason that `with` fails with.
    pub with_tag: Atom,
    /// Whether `%Name{struct | key: value}` checks the name, and fails with `:badstruct`.
    pub checks_struct_update: bool,
    /// Whether `value.field` on a value that is no map fails with `:badmap`, or with `:badkey`.
    pub field_badmap: bool,
}

/// An exception, or `None` for one that cannot be named.
pub type Name = Option<Atom>;

/// A raw reason: its atom or tag, and the size of its tuple, with 0 for a bare atom.
type Form = (&'static str, usize);

const FORMS: [(Form, &str); 16] = [
    (("badarg", 0), "Elixir.ArgumentError"),
    (("badarg", 2), "Elixir.ArgumentError"),
    (("badarith", 0), "Elixir.ArithmeticError"),
    (("system_limit", 0), "Elixir.SystemLimitError"),
    (("cond_clause", 0), "Elixir.CondClauseError"),
    (("undef", 0), "Elixir.UndefinedFunctionError"),
    (("function_clause", 0), "Elixir.FunctionClauseError"),
    (("badarity", 2), "Elixir.BadArityError"),
    (("badfun", 2), "Elixir.BadFunctionError"),
    (("badmatch", 2), "Elixir.MatchError"),
    (("badmap", 2), "Elixir.BadMapError"),
    (("badbool", 3), "Elixir.BadBooleanError"),
    (("badkey", 2), "Elixir.KeyError"),
    (("badkey", 3), "Elixir.KeyError"),
    (("case_clause", 2), "Elixir.CaseClauseError"),
    (("try_clause", 2), "Elixir.TryClauseError"),
];

/// The raw reasons that have an exception of their own in every version of Elixir: the tag, the
/// size of the tuple or 0, and the exception.
pub fn named_reasons() -> impl Iterator<Item = (&'static str, usize, &'static str)> {
    FORMS.into_iter().map(|((tag, size), name)| (tag, size, name))
}

fn erlang_error() -> Atom {
    atom!("Elixir.ErlangError")
}

/// A raw reason whose details are not tracked.
pub fn raw_reason(tag: Atom, size: usize) -> Shape {
    match size.checked_sub(1) {
        None => Shape::atom(tag),
        Some(rest) => Shape::tuple([Shape::atom(tag)].into_iter().chain(vec![Shape::LOST; rest])),
    }
}

/// A raw reason that is known when Litmus is built, made once.
macro_rules! reason {
    ($tag:literal) => {
        $crate::domain::effects::reason!($tag, 0)
    };
    ($tag:literal, $size:literal) => {{
        static REASON: std::sync::LazyLock<$crate::domain::shape::Shape> =
            std::sync::LazyLock::new(|| {
                $crate::domain::effects::raw_reason($crate::base::name::Atom::new($tag), $size)
            });
        REASON.clone()
    }};
}
pub(crate) use reason;

pub fn stacktrace() -> Shape {
    let name = Shape::of(Kinds::ATOM);
    Shape::list_of(Shape::tuple([name.clone(), name, Shape::LOST, Shape::list_of(Shape::LOST)]))
}

impl RawReasons {
    /// Every exception that an error with this value may be reported as.
    pub fn names(&self, value: &Shape) -> Vec<Name> {
        let mut names = Vec::new();
        if value.opaque_kinds().meets(Kinds::OTHER_ATOM | Kinds::TUPLE | Kinds::MAP) {
            return vec![None];
        }
        if !value.opaque_kinds().is_empty() {
            names.push(Some(erlang_error()));
        }
        value.parts().iter().for_each(|part| self.name_part(part, &mut names));
        names.sort();
        names.dedup();
        names
    }

    /// The struct and every raw reason that are reported as this exception.
    pub fn values(&self, name: Atom) -> Shape {
        let forms = self.forms().filter(|(_, found)| *found == name.as_str());
        let raw = forms.map(|((tag, size), _)| raw_reason(Atom::new(tag), size));
        raw.fold(Shape::exception(name, &Shape::LOST), |all, reason| all.join(&reason))
    }

    /// What `rescue` binds its variable to.
    pub fn normalize(&self, value: &Shape) -> Shape {
        let mut builder = Builder::default();
        for alternative in value.alternatives() {
            if alternative.maps().any(|map| is_exception(map)) {
                builder.add(&alternative);
                continue;
            }
            let inner = alternative.anything_from();
            for name in self.names(&alternative) {
                builder.add(
                    &name.map_or_else(|| unnamed(&inner), |name| Shape::exception(name, &inner)),
                );
            }
        }
        builder.finish()
    }

    /// The part of `value` that `rescue name` may take, and the part that it may leave.
    pub fn rescue(&self, value: &Shape, name: Atom) -> (Shape, Shape) {
        if name == erlang_error() {
            let is_other = |part: &Part| matches!(part, Part::Map(map) if is_exception(map) && !may_be_named(map, name));
            let maps = value.only(Kinds::MAP);
            let left = maps.retain(|part| match part {
                Part::Map(map) => may_be_exception(map) && !is_exactly(map, name),
                _ => true,
            });
            return (value.retain(|part| !is_other(part)), left);
        }
        let left = value.retain(|part| match part {
            Part::Map(map) => !is_exactly(map, name),
            _ => form(part).and_then(|form| self.raw_name(form)) != Some(name.as_str()),
        });
        (value.meet(&self.values(name)), left)
    }

    fn name_part(&self, part: &Part, names: &mut Vec<Name>) {
        let plain = Some(erlang_error());
        let mut name_form = |form| names.push(self.raw_name(form).map(Atom::new).or(plain));
        match part {
            Part::Atom(tag) => name_form((tag.as_str(), 0)),
            Part::Tuple(items) => match items.first().filter(|_| (2..=3).contains(&items.len())) {
                Some(tag) if tag.opaque_kinds().meets(Kinds::OTHER_ATOM) => names.push(None),
                Some(tag) => {
                    tag.atoms().for_each(|tag| name_form((tag.as_str(), items.len())));
                    names.extend((!tag.is(Kinds::ATOM)).then_some(plain));
                }
                None => names.push(plain),
            },
            Part::Map(map) if may_be_exception(map) => {
                names.extend(map.struct_names().map(Some));
                names.extend(
                    (map.may_hide_struct() || map.struct_names().next().is_none()).then_some(None),
                );
                names.extend((!is_exception(map)).then_some(plain));
            }
            Part::Map(_)
            | Part::Text(_)
            | Part::Prefix(_)
            | Part::Range(_)
            | Part::List(_)
            | Part::Closure(_) => {
                names.push(plain);
            }
            Part::Held(_) => {}
        }
    }

    fn raw_name(&self, wanted: Form) -> Option<&'static str> {
        self.forms().find(|(form, _)| *form == wanted).map(|(_, name)| name)
    }

    fn forms(&self) -> impl Iterator<Item = (Form, &'static str)> {
        let with = ((self.with_tag.as_str(), 2), "Elixir.WithClauseError");
        let update =
            self.checks_struct_update.then_some((("badstruct", 3), "Elixir.BadStructError"));
        FORMS.into_iter().chain([with]).chain(update)
    }
}

/// Some exception struct.
pub fn unnamed(inner: &Shape) -> Shape {
    let mut map = MapShape::open(inner);
    map.set(Key::struct_name(), Shape::of(Kinds::OTHER_ATOM));
    map.set(Key::exception(), Shape::TRUE);
    map.shape()
}

fn form(part: &Part) -> Option<Form> {
    match part {
        Part::Atom(tag) => Some((tag.as_str(), 0)),
        Part::Tuple(items) => Some((items.first()?.single_atom()?.as_str(), items.len())),
        _ => None,
    }
}

fn is_exception(map: &MapShape) -> bool {
    map.field(Key::struct_name()).is_some_and(|name| name.is(Kinds::ATOM))
        && map.field(Key::exception()) == Some(&Shape::TRUE)
}

fn may_be_exception(map: &MapShape) -> bool {
    !map.value(Key::struct_name()).is_none() && !map.value(Key::exception()).is_none()
}

fn is_exactly(map: &MapShape, name: Atom) -> bool {
    is_exception(map) && map.struct_name() == Some(name)
}

fn may_be_named(map: &MapShape, name: Atom) -> bool {
    map.value(Key::struct_name()).overlaps(&Shape::atom(name))
}

/// Whether this may be one of the raw reasons that have an exception of their own.
pub(super) fn is_named(value: &Shape) -> bool {
    value.parts().iter().filter_map(form).any(|form| {
        FORMS.iter().any(|(known, _)| *known == form)
            || matches!(form, ("with_clause" | "else_clause", 2) | ("badstruct", 3))
    })
}
