//! Calls whose module or name is a value.

use super::closures::anything_from;
use super::{Interpreter, Via};
use crate::base::limits;
use crate::base::name::{Atom, Mfa, atom};
use crate::domain::effects::{Action, Event, Reason, Site, reason, unnamed};
use crate::domain::ir::{Apply, Line};
use crate::domain::shape::{Key, Kinds, MapShape, Shape};
use crate::program::Target;

const CALENDAR_USERS: [&str; 6] = [
    "Elixir.Date",
    "Elixir.Time",
    "Elixir.NaiveDateTime",
    "Elixir.DateTime",
    "Elixir.Calendar",
    "Elixir.Date.Range",
];

impl Interpreter<'_> {
    pub(super) fn apply_expr(&mut self, call: &Apply) -> Shape {
        let shapes = self.eval_all([&call.module, &call.name].into_iter().chain(&call.args));
        let Some([module, name, args @ ..]) = shapes.as_deref() else { return Shape::NONE };
        self.apply(module, name, args, call.line)
    }

    pub(super) fn apply(
        &mut self,
        modules: &Shape,
        names: &Shape,
        args: &[Shape],
        line: Line,
    ) -> Shape {
        let site = self.site(line);
        let known = |shape: &Shape| {
            shape
                .atoms()
                .filter(|_| !shape.opaque_kinds().meets(Kinds::OTHER_ATOM))
                .collect::<Vec<_>>()
        };
        let (known_modules, known_names) = (known(modules), known(names));
        let name = names.single_atom();
        // With no arguments this may also be an old way to read a field.
        let reads_field =
            args.is_empty() && modules.may_be(Kinds::MAP) && !modules.may_be(Kinds::OTHER_ATOM);
        let mut result = if reads_field { modules.anything_from() } else { Shape::NONE };
        if !modules.is(Kinds::ATOM) || !names.is(Kinds::ATOM) {
            let reasons = reason!("badarg").join(&reason!("badkey", 3));
            let reasons = if args.is_empty() { reasons } else { reasons.only(Kinds::ATOM) };
            self.emit(&Event::defect(reasons), &Via::new(site, Action::CallFun));
        }
        if !modules.may_be(Kinds::ATOM) || !names.may_be(Kinds::ATOM) {
            return result;
        }
        if !(1..=limits::TARGETS).contains(&(known_modules.len() * known_names.len())) {
            let bounded = name.and_then(|name| self.call_unknown_module(modules, name, args, site));
            return bounded.unwrap_or_else(|| {
                self.unknown(line, Reason::DynamicCall(name, Some(args.len())))
            });
        }
        for (module, name) in known_modules
            .iter()
            .flat_map(|module| known_names.iter().map(move |name| (*module, *name)))
        {
            let callee = Mfa::new(module, name, args.len());
            match module.as_str() {
                "nil" | "true" | "false" => {
                    self.emit(&undefined(), &Via::new(site, Action::Undefined(callee)))
                }
                _ => result.include(&self.call_computed(
                    callee,
                    args,
                    &Via::new(site, Action::Call(callee)),
                )),
            }
        }
        result
    }

    /// A call on an unknown module is unknown, unless an assumption or a contract bounds it.
    fn call_unknown_module(
        &mut self,
        modules: &Shape,
        name: Atom,
        args: &[Shape],
        site: Site,
    ) -> Option<Shape> {
        let via = Via::new(
            site,
            Action::Unknown(Box::new(Reason::DynamicCall(Some(name), Some(args.len())))),
        );
        let fields = anything_from(args).join(&Shape::LOST);
        let made = match (name.as_str(), args) {
            ("exception", [_]) => Some(unnamed(&fields)),
            ("__struct__", [] | [_]) => {
                let mut map = MapShape::open(&fields);
                map.put(&Key::struct_name().shape(), &modules.only(Kinds::OTHER_ATOM));
                Some(map.shape())
            }
            _ => None,
        };
        if made.is_some() {
            self.emit(&undefined(), &via);
            args.iter().for_each(|_| self.emit(&Event::defect(self.constructor_failures()), &via));
            return made;
        }
        if site.place.toolchain {
            return self.call_calendar(name, args, site);
        }
        let bounds = self.lookup.callback_bounds(name, args.len());
        let mut events: Vec<Event> =
            bounds.iter().flat_map(|bound| bound.events(self.lookup.raw_reasons())).collect();
        events.extend([Event::Unknown, Event::Diverges, undefined()]);
        (!bounds.is_empty()).then(|| self.trust(&events, args, &via))
    }

    fn constructor_failures(&self) -> Shape {
        let names = [
            atom!("Elixir.ArgumentError"),
            atom!("Elixir.KeyError"),
            atom!("Elixir.FunctionClauseError"),
        ];
        names
            .into_iter()
            .fold(Shape::NONE, |all, name| all.join(&self.lookup.raw_reasons().values(name)))
    }

    /// The calendar is taken to be `Calendar.ISO`, and the time zone database to keep its promises.
    fn call_calendar(&mut self, name: Atom, args: &[Shape], site: Site) -> Option<Shape> {
        let caller = site.place.function.module.as_str();
        let is_user =
            |user: &&str| caller.strip_suffix(user.trim_start_matches("Elixir")).is_some();
        (CALENDAR_USERS.iter().any(is_user)
            || caller == "Elixir.Calendar.ISO"
            || caller == "Elixir.Kernel")
            .then_some(())?;
        let database = Mfa::new(atom!("Elixir.Calendar.TimeZoneDatabase"), name, args.len());
        let entry = self.lookup.world.program.models.entry(database);
        let callee =
            entry.map_or(Mfa::new(atom!("Elixir.Calendar.ISO"), name, args.len()), |_| database);
        (entry.is_some() || !matches!(self.lookup.target(callee, false), Target::Undefined))
            .then_some(())?;
        let via = Via::new(site, Action::Call(callee));
        self.emit(&undefined(), &via);
        Some(match entry {
            Some(entry) => self.run_entry(entry, args, &via),
            None => self.call_computed(callee, args, &via),
        })
    }
}

pub fn undefined() -> Event {
    Event::defect(reason!("undef"))
}
