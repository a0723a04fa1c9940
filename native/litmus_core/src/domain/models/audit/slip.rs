//! A slip as data. `Litmus.Wording.Models` words it.

use crate::base::name::{Atom, Mfa};
use crate::base::term::Value;

#[derive(Clone, Debug, PartialEq)]
pub struct Slip {
    pub(super) line: u32,
    pub(super) section: Section,
    /// The entry as a user would name it, such as `Vendor.fetch/2`.
    pub(super) entry: String,
    /// The field that has the slip, or `None` for the entry's own name.
    pub(super) field: Option<&'static str>,
    pub(super) problem: Problem,
    pub(super) outcome: Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Functions,
    Generated,
    Callbacks,
    Literals,
    Helpers,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub kind: Kind,
    /// What was written.
    pub name: String,
    /// What may have been meant.
    pub known: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Entries for a module that is nowhere in the build.
    Lacking,
    /// Entries for a module of another application.
    Foreign,
    /// Entries for a module of the project.
    Own,
    NoModule,
    NoException,
    NotException,
    NotStruct,
    NoField,
    NoFunction,
    Macro,
    NoCallback,
    NotGenerated,
    /// An atom that the library has nowhere.
    NoAtom,
    /// A reason of the VM's with the wrong number of elements.
    Misshapen,
    /// `ErlangError` in a correction, which no raw reason matches.
    Wrapper,
    /// An exception's name where it means the atom.
    Bare,
    NoClass,
    /// An item of `calls` that runs no code.
    Idle,
    /// `result($n)` of an argument that nothing calls.
    Uncalled,
    /// A field that is not read where it stands.
    Misplaced,
    Repeated,
}

/// What is done about a slip until it is mended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// The entry is not believed.
    SetAside,
    /// The item stands for any value.
    Widened,
    /// The funs in the arguments count as run.
    Run,
    /// It does nothing, which hides nothing.
    Inert,
}

impl Problem {
    pub fn new(kind: Kind, name: impl Into<String>) -> Problem {
        Problem { kind, name: name.into(), known: Vec::new() }
    }

    pub fn among(mut self, known: impl IntoIterator<Item = String>) -> Problem {
        self.known.extend(known);
        self.known.sort_unstable();
        self.known.dedup();
        self
    }
}

impl Section {
    pub fn key(self) -> &'static str {
        match self {
            Section::Functions => "functions",
            Section::Generated => "generated",
            Section::Callbacks => "callbacks",
            Section::Literals => "literals",
            Section::Helpers => "helpers",
        }
    }

    /// Whether its entries stand for code that can be read, and so may be corrections.
    pub fn has_code(self) -> bool {
        matches!(self, Section::Functions | Section::Generated)
    }
}

impl Slip {
    /// A `t:Litmus.Engine.Answer.slip/0`.
    pub fn to_value(&self) -> Value {
        let outcome = match self.outcome {
            Outcome::SetAside => "set_aside",
            Outcome::Widened => "widened",
            Outcome::Run => "run",
            Outcome::Inert => "inert",
        };
        Value::map([
            ("line", self.line.into()),
            ("section", Value::Atom(self.section.key())),
            ("entry", Value::text(&self.entry)),
            ("field", self.field.map_or(Value::Atom("nil"), Value::text)),
            ("kind", Value::Atom(self.problem.kind.word())),
            ("name", Value::text(&self.problem.name)),
            ("known", Value::list(self.problem.known.iter().map(|name| Value::text(name)))),
            ("outcome", Value::Atom(outcome)),
        ])
    }
}

impl Kind {
    fn word(self) -> &'static str {
        match self {
            Kind::Lacking => "lacking",
            Kind::Foreign => "foreign",
            Kind::Own => "own",
            Kind::NoModule => "no_module",
            Kind::NoException => "no_exception",
            Kind::NotException => "not_exception",
            Kind::NotStruct => "not_struct",
            Kind::NoField => "no_field",
            Kind::NoFunction => "no_function",
            Kind::Macro => "macro",
            Kind::NoCallback => "no_callback",
            Kind::NotGenerated => "not_generated",
            Kind::NoAtom => "no_atom",
            Kind::Misshapen => "misshapen",
            Kind::Wrapper => "wrapper",
            Kind::Bare => "bare",
            Kind::NoClass => "no_class",
            Kind::Idle => "idle",
            Kind::Uncalled => "uncalled",
            Kind::Misplaced => "misplaced",
            Kind::Repeated => "repeated",
        }
    }
}

/// An atom as a model writes it.
pub fn spelt(name: &str) -> String {
    name.strip_prefix("Elixir.").map_or_else(|| format!(":{name}"), str::to_owned)
}

pub fn spelt_function(mfa: Mfa) -> String {
    match mfa.name.as_str() {
        "*" if mfa.arity == 0 => format!("{}.*", spelt(mfa.module.as_str())),
        name => format!("{}.{name}/{}", spelt(mfa.module.as_str()), mfa.arity),
    }
}

/// The functions of a module, less those that the compiler writes.
pub fn spelt_functions(module: Atom, functions: &[(Atom, usize)]) -> Vec<String> {
    let is_written =
        |name: &str| !name.starts_with("MACRO-") && !["module_info", "__info__"].contains(&name);
    let written = functions.iter().filter(|(name, _)| is_written(name.as_str()));
    written.map(|(name, arity)| spelt_function(Mfa::new(module, *name, *arity))).collect()
}
