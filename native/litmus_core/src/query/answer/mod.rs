//! Answers as Erlang terms. Their types are in `lib/litmus/engine/answer.ex`.

mod causes;
mod shapes;
mod terms;

pub use shapes::{kinds_named, result, shape};
pub use terms::module_error;

use super::lints::Lint;
use super::observe::Observations;
use crate::analysis::evaluate::Passed;
use crate::analysis::lookup::Lookup;
use crate::analysis::tiers::Doomed;
use crate::base::term::Value;
use crate::domain::effects::{Class, Demand, Effects, Event, Level, RawReasons, Tier};
use crate::domain::ir::{Function, FunctionKind, Mark};
use crate::domain::patterns::Witness;
use crate::program::Module;
use causes::Causes;

/// `{errors, defects, throws?, exits?, callbacks}`, from which Elixir makes an `info`.
pub fn info(effects: &Effects, raw_reasons: &RawReasons) -> Value {
    let names = |wanted: Tier| {
        let errors =
            effects.failures().filter(|(class, tier, _)| *class == Class::Error && *tier == wanted);
        Value::sorted(errors.flat_map(|(_, _, value)| raw_reasons.names(value)).map(terms::name))
    };
    let has = |wanted: Class| effects.failures().any(|(class, ..)| class == wanted);
    let listed = effects.callbacks().filter(|(callback, _)| callback.demand != Demand::Incidental);
    let callbacks = Value::sorted(listed.map(|(callback, _)| callback.argument() + 1));
    Value::tuple([
        names(Tier::Error),
        names(Tier::Defect),
        has(Class::Throw).into(),
        (has(Class::Exit) || effects.has(&Event::Killed)).into(),
        callbacks,
    ])
}

/// A function as its callers see it.
pub struct Seen<'a> {
    pub function: &'a Function,
    /// Without them, it is unknown.
    pub effects: Option<&'a Effects>,
    /// Whether even its `info` is unknown, as a NIF stub's is.
    pub is_unknown: bool,
    pub is_assumed: bool,
    pub lookup: &'a Lookup<'a>,
}

impl Seen<'_> {
    /// `{name, arity, level, info}`.
    pub fn summary(&self) -> Value {
        let mfa = self.function.mfa;
        Value::tuple([mfa.name.into(), mfa.arity.into(), self.level(), self.info()])
    }

    pub fn details(&self, seen: &Observations, paths: bool) -> Value {
        let (function, lookup) = (self.function, self.lookup);
        let causes = Causes { lookup, function: function.mfa, paths, names: None };
        let marks = |wanted: Mark| {
            let marks =
                function.marks.iter().zip(&seen.marks).filter(|(marked, _)| marked.mark == wanted);
            Value::sorted(marks.map(|(marked, effects)| {
                let names = (wanted == Mark::Pure).then_some(&*marked.outside);
                Value::map([
                    ("id", Value::Int(marked.id)),
                    ("causes", Causes { names, ..causes }.list(effects)),
                ])
            }))
        };
        let tags = self.effects.iter().flat_map(|effects| effects.facts()).filter_map(|fact| {
            match fact.event {
                Event::Tag(name, _) => Some(name),
                _ => None,
            }
        });
        let kind = match function.kind {
            FunctionKind::Public => "def",
            FunctionKind::Private => "defp",
            FunctionKind::Macro => "defmacro",
            FunctionKind::PrivateMacro => "defmacrop",
        };
        Value::map([
            ("name", function.mfa.name.into()),
            ("arity", function.mfa.arity.into()),
            ("kind", Value::Atom(kind)),
            ("line", terms::line(function.body.line)),
            ("generated", function.generated.into()),
            ("written_by", function.written_by.map_or(Value::Atom("nil"), Value::from)),
            ("assumed", self.is_assumed.into()),
            (
                "closed_world",
                self.effects.is_some_and(|effects| effects.has(&Event::ClosedWorld)).into(),
            ),
            ("level", self.level()),
            ("info", self.info()),
            ("tags", Value::sorted(tags)),
            ("causes", causes.list(&seen.causes)),
            ("blocks", marks(Mark::Pure)),
            ("shown", marks(Mark::Show)),
            ("passed", Value::sorted(seen.passed.iter().map(|each| passed(each, causes)))),
        ])
    }

    fn level(&self) -> Value {
        level(self.effects.map_or(Level::Unknown, Effects::level))
    }

    fn info(&self) -> Value {
        self.effects
            .filter(|_| !self.is_unknown)
            .map_or(Value::Atom("unknown"), |effects| info(effects, self.lookup.raw_reasons()))
    }
}

/// Only what a function's lints need to be reported.
pub fn lints(lookup: &Lookup, function: &Function, found: &[Lint]) -> Value {
    let causes = Causes { lookup, function: function.mfa, paths: false, names: None };
    Value::map([
        ("name", function.mfa.name.into()),
        ("arity", function.mfa.arity.into()),
        ("line", terms::line(function.body.line)),
        ("lints", Value::sorted(found.iter().map(|each| lint(each, causes)))),
    ])
}

/// A module's contracts and behaviours, with any further fields.
pub fn module(module: &Module, more: Vec<(&'static str, Value)>) -> Value {
    let attributes = module.header.as_ref().ok().map(|header| &header.attributes);
    let contracts =
        Value::list(attributes.iter().flat_map(|found| found.contracts.iter().cloned()));
    let behaviours =
        Value::sorted(attributes.iter().flat_map(|found| found.behaviours.iter().copied()));
    let fields = [("contracts", contracts), ("behaviours", behaviours)].into_iter().chain(more);
    Value::Map(fields.map(|(key, value)| (Value::Atom(key), value)).collect())
}

fn level(level: Level) -> Value {
    Value::Atom(match level {
        Level::Pure => "pure",
        Level::Exceptions => "exceptions",
        Level::Dependent => "dependent",
        Level::Nif => "nif",
        Level::SideEffects => "side_effects",
        Level::Unknown => "unknown",
    })
}

fn passed(passed: &Passed, causes: Causes) -> Value {
    Value::map([
        ("line", terms::line(passed.line)),
        ("callee", passed.callee.into()),
        ("position", (passed.position + 1).into()),
        ("bound", passed.bound.to_value()),
        ("causes", causes.list(&passed.causes)),
    ])
}

fn lint(lint: &Lint, causes: Causes) -> Value {
    let patterns = |all: &[Witness]| Value::sorted(all.iter().map(terms::pattern));
    match lint {
        Lint::DeadHandler { line, rescue, raw, near } => Value::tuple([
            Value::Atom("dead_handler"),
            terms::line(*line),
            Value::Atom(if *rescue { "rescue" } else { "catch" }),
            Value::sorted(raw.iter().copied()),
            near.as_ref().map_or(Value::Atom("nil"), |(class, reason)| {
                Value::tuple([class.atom().into(), terms::pattern(reason)])
            }),
        ]),
        Lint::MissingVariants { line, construct, by_spec, missing, sources, maker } => {
            Value::tuple([
                Value::Atom("missing_variants"),
                terms::line(*line),
                terms::construct(*construct),
                Value::Atom(if *by_spec { "spec" } else { "inferred" }),
                patterns(missing),
                terms::source(sources.first().copied().flatten(), terms::line),
                maker.map_or(Value::Atom("nil"), Value::from),
            ])
        }
        Lint::UnreachableCatchAll { line } => {
            Value::tagged("unreachable_catch_all", terms::line(*line))
        }
        Lint::CanOnlyFail(Doomed { reason, trace }) => {
            let mut effects = Effects::default();
            effects.add_traced(&Event::error(reason.clone()), trace);
            Value::tuple([
                Value::Atom("can_only_fail"),
                terms::line(trace.first().site.line),
                Causes { paths: true, ..causes }.list(&effects),
            ])
        }
        Lint::ContradictedSpec { line, left_out } => {
            Value::tuple([Value::Atom("contradicted_spec"), terms::line(*line), patterns(left_out)])
        }
    }
}
