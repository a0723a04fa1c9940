//! Calls whose target is a value: a computed module or name, or a protocol's implementation.

use super::closures::anything_from;
use super::{Interpreter, Via};
use crate::effects::{Action, Event, Reason, Site, reason, unnamed};
use crate::ir::{Apply, Line};
use crate::name::{Atom, Mfa, atom};
use crate::program::Target;
use crate::shape::{Key, Kinds, MapShape, Part, Shape};

/// Pairs of a module and a name that one call is followed to.
const TARGETS: usize = 64;

const CALENDAR_USERS: [&str; 6] = [
    "Elixir.Date",
    "Elixir.Time",
    "Elixir.NaiveDateTime",
    "Elixir.DateTime",
    "Elixir.Calendar",
    "Elixir.Date.Range",
];

const TYPES: [(&str, Kinds); 11] = [
    ("Elixir.Atom", Kinds::ATOM),
    ("Elixir.BitString", Kinds::BITSTRING),
    ("Elixir.Float", Kinds::FLOAT),
    ("Elixir.Function", Kinds::FUN),
    ("Elixir.Integer", Kinds::INTEGER),
    ("Elixir.List", Kinds::LIST),
    ("Elixir.Map", Kinds::MAP),
    ("Elixir.PID", Kinds::PID),
    ("Elixir.Port", Kinds::PORT),
    ("Elixir.Reference", Kinds::REFERENCE),
    ("Elixir.Tuple", Kinds::TUPLE),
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
        if !(1..=TARGETS).contains(&(known_modules.len() * known_names.len())) {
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
            bounds.iter().flat_map(|bound| bound.events(self.lookup.dialect())).collect();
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
            .fold(Shape::NONE, |all, name| all.join(&self.lookup.dialect().values(name)))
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
        let entry = self.lookup.world.program.whitelist.entry(database);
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

    /// Joins the implementations that the first argument may have.
    pub(super) fn dispatch(&mut self, function: Mfa, args: &[Shape], site: Site) -> Shape {
        let Some(subject) = args.first() else { return Shape::NONE };
        let (protocol, any) = (function.module, atom!("Elixir.Any"));
        let targets = self.lookup.implementations(protocol);
        let (mut rest, mut result) = (subject.clone(), Shape::NONE);
        let mut call = |this: &mut Self, target: Atom, subject: Shape| {
            let callee = Mfa { module: protocol.concat(target), ..function };
            // Elixir 1.14 derives an implementation that has no functions, and points to `Any`.
            let is_derived = targets.contains(&any) && this.has_no_functions(callee.module);
            if is_derived {
                this.emit(&undefined(), &Via::new(site, Action::Undefined(callee)));
            }
            let callee =
                if is_derived { Mfa { module: protocol.concat(any), ..function } } else { callee };
            let args: Vec<Shape> =
                [subject].into_iter().chain(args.iter().skip(1).cloned()).collect();
            if args.iter().all(|arg| !arg.is_none()) {
                result.include(&this.call_computed(
                    callee,
                    &args,
                    &Via::new(site, Action::Call(callee)),
                ));
            }
        };
        let is_named = |part: &Part, name: Option<Atom>| matches!(part, Part::Map(map) if map.struct_name().is_some_and(|found| name.is_none_or(|name| name == found)));
        for target in targets.iter().filter(|target| **target != any) {
            match TYPES.iter().find(|(name, _)| *name == target.as_str()) {
                Some((_, Kinds::MAP)) => {
                    call(
                        self,
                        *target,
                        subject.only(Kinds::MAP).retain(|part| !is_named(part, None)),
                    );
                    rest =
                        rest.retain(|part| !matches!(part, Part::Map(map) if !map.may_be_struct()));
                }
                Some((_, kinds)) => {
                    call(self, *target, subject.only(*kinds));
                    rest = rest.without(*kinds);
                }
                None => {
                    call(
                        self,
                        *target,
                        subject.meet(&Shape::open_struct(*target, Vec::new(), &Shape::DATA)),
                    );
                    rest = rest.retain(|part| !is_named(part, Some(*target)));
                }
            }
        }
        let falls_back = self
            .lookup
            .module(protocol)
            .header
            .as_ref()
            .ok()
            .and_then(|header| header.attributes.falls_back);
        if !rest.is_none() && falls_back != Some(true) {
            self.no_implementation(&Via::new(site, Action::Dispatch(protocol)));
        }
        if falls_back != Some(false) && targets.contains(&any) {
            call(self, any, rest);
        }
        result
    }

    /// Whether a module exports only what the compiler adds.
    fn has_no_functions(&self, module: Atom) -> bool {
        let is_added =
            |name: Atom| matches!(name.as_str(), "__impl__" | "__info__" | "module_info");
        let module = self.lookup.module(module);
        module
            .header
            .as_ref()
            .is_ok_and(|header| header.exports.iter().all(|(name, _)| is_added(*name)))
    }

    pub(super) fn no_implementation(&mut self, via: &Via) {
        self.emit(
            &Event::defect(Shape::exception(atom!("Elixir.Protocol.UndefinedError"), &Shape::LOST)),
            via,
        );
    }
}

fn undefined() -> Event {
    Event::defect(reason!("undef"))
}
