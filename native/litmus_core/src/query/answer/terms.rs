//! The terms for actions, reasons and patterns.

use crate::base::error::ModuleError;
use crate::base::term::Value::{self, Atom};
use crate::domain::Owner;
use crate::domain::effects::{Action, Blame, Construct, Culprit, Name, Reason, Source};
use crate::domain::ir::Line;
use crate::domain::patterns::Witness;

pub fn name(name: Name) -> Value {
    name.map_or(Atom("dynamic"), Value::from)
}

pub fn owner(owner: Owner) -> Value {
    Atom(match owner {
        Owner::Toolchain => "toolchain",
        Owner::Dependency => "dependency",
        Owner::Project => "project",
    })
}

/// `{culprit, source}`.
pub fn blame(blame: &Blame, line: impl Fn(Line) -> Value) -> Value {
    let culprit = match &blame.culprit {
        Culprit::Variant(variant) => Value::tagged("variant", pattern(variant)),
        Culprit::Negative => Atom("negative"),
        Culprit::Every => Atom("every"),
    };
    Value::tuple([culprit, source(blame.source, line)])
}

/// A line of the function that the answer is about.
pub fn line(line: Line) -> Value {
    if line == 0 { Value::Int(0) } else { Value::Line(line) }
}

pub fn source(source: Option<Source>, line: impl Fn(Line) -> Value) -> Value {
    source.map_or(Atom("nil"), |source| Value::tuple([source.callee.into(), line(source.line)]))
}

pub fn module_error(error: &ModuleError) -> Value {
    match error {
        ModuleError::NotFound => Atom("not_found"),
        ModuleError::NoDebugInfo => Atom("no_debug_info"),
        ModuleError::Unreadable(why) => Value::tagged("unreadable", Value::text(why)),
        ModuleError::Malformed(why) => Value::tagged("malformed", Value::text(why)),
        ModuleError::TooLarge(why) => Value::tagged("too_large", Value::text(why)),
        ModuleError::Unavailable(word) => Value::tagged("unavailable", *word),
    }
}

pub fn action(action: &Action) -> Value {
    match action {
        Action::Call(callee) => Value::tagged("call", *callee),
        Action::CallFun => Atom("call_fun"),
        Action::Dispatch(protocol) => Value::tagged("dispatch", *protocol),
        Action::CallModule(name, arity) => Value::tuple([
            Atom("call_module"),
            name.map_or(Atom("nil"), Value::from),
            arity.map_or(Atom("nil"), Value::from),
        ]),
        Action::Raise => Atom("raise"),
        Action::Throw => Atom("throw"),
        Action::Exit => Atom("exit"),
        Action::Receive => Atom("receive"),
        Action::NoMatch(found, missing) => Value::tuple([
            Atom("no_match"),
            construct(*found),
            Value::sorted(missing.iter().map(pattern)),
        ]),
        Action::Field(name) => Value::tagged("field", *name),
        Action::MapUpdate => Atom("map_update"),
        Action::BuildBinary => Atom("build_binary"),
        Action::Boolean => Atom("boolean"),
        Action::Comprehension => Atom("comprehension"),
        Action::Undefined(callee) => Value::tagged("undefined", *callee),
        Action::Declared => Atom("declared"),
        Action::Cycle(functions) => Value::tagged("cycle", Value::list(functions.iter().copied())),
        Action::Unknown(why) => Value::tagged("unknown", reason(why)),
    }
}

pub fn construct(construct: Construct) -> Value {
    Atom(match construct {
        Construct::Match | Construct::Record | Construct::Struct => "match",
        Construct::Case => "case",
        Construct::Cond => "cond",
        Construct::With => "with",
        Construct::Try => "try",
        Construct::Function => "function",
        Construct::If => "if",
        Construct::Maybe => "maybe",
    })
}

/// A quoted pattern. A function's arguments are a list of them.
pub fn pattern(witness: &Witness) -> Value {
    let node = |name, rest| Value::tuple([Atom(name), Value::List(Vec::new()), rest]);
    let all = |items: &[Witness]| items.iter().map(pattern).collect::<Vec<_>>();
    match witness {
        Witness::Any | Witness::Open => node("_", Atom("nil")),
        Witness::Atom(name) => (*name).into(),
        Witness::Text(text) => Value::text(text.as_str()),
        Witness::Int(value) => Value::Int(*value),
        Witness::EmptyList => Value::List(Vec::new()),
        Witness::Cons(both) => match pattern(&both[1]) {
            Value::List(rest) => Value::List([vec![pattern(&both[0])], rest].concat()),
            _ => Value::list([node("|", Value::List(all(&**both)))]),
        },
        Witness::Tuple(items) if items.len() == 2 => Value::Tuple(all(items)),
        Witness::Tuple(items) => node("{}", Value::List(all(items))),
        Witness::Row(items) => Value::List(all(items)),
        Witness::Map(name, fields) => {
            let fields = fields
                .iter()
                .map(|(key, field)| Value::tuple([pattern(&Witness::from(*key)), pattern(field)]));
            let map = node("%{}", Value::sorted(fields));
            match name {
                Some(name) => node("%", Value::list([(*name).into(), map])),
                None => map,
            }
        }
    }
}

fn reason(reason: &Reason) -> Value {
    let nil = || Atom("nil");
    match reason {
        Reason::Module(callee, error) => {
            Value::tuple([Atom("module"), (*callee).into(), module_error(error)])
        }
        Reason::DynamicCall(name, arity) => Value::tuple([
            Atom("dynamic_call"),
            name.map_or_else(nil, Value::from),
            arity.map_or_else(nil, Value::from),
        ]),
        Reason::LostFun => Atom("lost_fun"),
        Reason::LostValue(protocol) => Value::tagged("lost_value", protocol.module()),
        Reason::Nif => Atom("nif"),
        Reason::Form(form) => Value::tagged("form", Value::text(form)),
        Reason::Limit(limit) => Value::tagged("limit", Value::text(limit)),
    }
}
