//! The functions of a protocol that is not built in.

use super::module_values::undefined;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::name::{Atom, Mfa, atom};
use crate::domain::effects::{Action, Event, Site};
use crate::domain::shape::{Kinds, Part, Shape};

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
    /// Joins the implementations that the first argument may have.
    pub fn dispatch(&mut self, function: Mfa, args: &[Shape], site: Site) -> Shape {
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
                result.include(&this.reach_computed(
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
        let falls_back = self.lookup.outline(protocol).falls_back();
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
        self.lookup
            .exports(module)
            .is_some_and(|exports| exports.iter().all(|(name, _)| is_added(*name)))
    }

    pub fn no_implementation(&mut self, via: &Via) {
        self.emit(
            &Event::defect(Shape::exception(atom!("Elixir.Protocol.UndefinedError"), &Shape::LOST)),
            via,
        );
    }
}
