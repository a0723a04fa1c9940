//! The front end for Elixir's expanded AST, as it stands in a debug chunk.

mod control;
mod expr;
mod paths;
mod pattern;

use super::builder::{self, Builder};
use super::{Context, Lowered, StructFields, Types};
use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa, atom};
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::domain::Owner;
use crate::domain::ir::*;
use crate::domain::shape::{Key, Shape};
use rustc_hash::FxHashMap;

/// Expansion numbers each binding of a name, so a name and a version identify a variable.
type Variable<'a> = (&'a str, i64);

struct Lowering<'a> {
    builder: Builder,
    variables: FxHashMap<Variable<'a>, Slot>,
    /// The variables that the patterns in hand have bound so far.
    fresh: Vec<Variable<'a>>,
    /// Whether those patterns had a variable that a macro wrote.
    hygienic: bool,
    /// Elixir 1.14 does not check the pin in `(pattern = ^pin) = value`.
    drops_pins: bool,
    /// The line of a clause that a `@before_compile` added, which is that of its `defmodule`. It is
    /// taken for the function's first, so that the whole function moves as one.
    stray_line: Option<Line>,
}

pub fn module(module: &Term, context: Context) -> Result<Lowered, ModuleError> {
    let malformed = || ModuleError::malformed("the Elixir definitions are not well formed");
    let definitions = module.get("definitions").and_then(Term::list).ok_or_else(malformed)?;
    let file = Atom::new(&module.get("file").and_then(Term::text).unwrap_or_default());
    let functions = definitions.iter().map(|definition| function(definition, file, context));
    let mut functions: Vec<Function> = functions.collect::<Option<_>>().ok_or_else(malformed)?;
    for (name, arity) in protocol_functions(definitions).unwrap_or_default() {
        let found =
            functions.iter_mut().filter(|found| found.mfa == Mfa::new(context.module, name, arity));
        found.for_each(|function| function.role = Role::Protocol);
    }
    let inlined = if context.owner == Owner::Toolchain { inlined(module) } else { Vec::new() };
    for function in &mut functions {
        function.inlined = inlined.contains(&(function.mfa.name, function.mfa.arity));
    }
    Ok(Lowered { file, fields: struct_fields(&functions), functions, types: Types::default() })
}

fn inlined(module: &Term) -> Vec<(Atom, usize)> {
    let options = module.get("compile_opts").and_then(Term::list).unwrap_or_default();
    let lists = options.iter().filter_map(|option| match option {
        Tuple([Word("inline"), List(functions)]) => Some(*functions),
        _ => None,
    });
    lists.flatten().filter_map(Term::name_and_arity).collect()
}

fn function(definition: &Term, file: Atom, context: Context) -> Option<Function> {
    let Tuple([Tuple([Word(name), arity]), Word(kind), meta, List(clauses)]) = definition else {
        return None;
    };
    let kind = match *kind {
        "def" => FunctionKind::Public,
        "defp" => FunctionKind::Private,
        "defmacro" => FunctionKind::Macro,
        "defmacrop" => FunctionKind::PrivateMacro,
        _ => return None,
    };
    let mfa =
        Mfa::new(context.module, Atom::new(name), arity.index().filter(|arity| *arity < 256)?);
    // A definition quoted with `location: :keep` has the lines of the macro's file.
    let (file, line) = match meta.get("file") {
        Some(Tuple([kept, line])) => (Atom::new(&kept.text()?), to_line(line)),
        _ => (file, meta.get("line").and_then(to_line)),
    };
    let line = line.unwrap_or(0);
    let by_defexception = meta.get("context") == Some(&Word("Elixir.Kernel")) && mfa.arity == 1;
    let mut lowering = Lowering {
        builder: Builder::new(context, mfa, file, line),
        variables: FxHashMap::default(),
        fresh: Vec::new(),
        hygienic: false,
        drops_pins: false,
        stray_line: None,
    };
    let mut lowered = Vec::with_capacity(clauses.len());
    for clause in *clauses {
        let Tuple([meta, List(parameters), List(guards), body]) = clause else { return None };
        (parameters.len() == mfa.arity).then_some(())?;
        lowering.builder.next_clause();
        lowering.variables.clear();
        lowering.builder.line = line;
        lowering.stray_line = meta
            .get("line")
            .and_then(to_line)
            .filter(|own| *own < line && meta.get("context").is_some());
        lowered.push(match constructor(name, body).filter(|_| by_defexception) {
            Some(fields) => {
                lowering.clause_with(meta, parameters, guards, |l| l.new_exception(mfa, fields))
            }
            None => lowering.clause_with(meta, parameters, guards, |l| l.expr(body)),
        });
    }
    let generated = meta.get("context").is_some() || meta.is_set("generated");
    let written_by = meta.get("context").and_then(Term::atom);
    Some(Function { generated, written_by, ..lowering.builder.finish(line, kind, lowered) })
}

/// What a clause of `defexception`'s own `exception/1` makes its fields from. Its real body
/// differs by version and is mostly the wording of complaints.
fn constructor<'a>(name: &str, body: &'a Term<'a>) -> Option<Option<&'a Term<'a>>> {
    let overridden = name.starts_with("exception (overridable");
    match body {
        _ if name != "exception" && !overridden => None,
        Tuple([Word("exception"), _, List([fields])]) => (!overridden).then_some(Some(fields)),
        _ => Some(None),
    }
}

impl<'a> Lowering<'a> {
    fn new_exception(&mut self, callee: Mfa, fields: Option<&'a Term<'a>>) -> Expr {
        let fields = fields.map_or(Expr::Var(0), |fields| self.expr(fields));
        let primitive = Some(Primitive::NewException);
        Expr::Call(Box::new(Call {
            callee,
            args: Box::new([fields]),
            primitive,
            local: true,
            line: self.builder.line,
        }))
    }

    fn clause_with(
        &mut self,
        meta: &Term,
        parameters: &'a [Term<'a>],
        guards: &'a [Term<'a>],
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Clause {
        let outer = self.visit(meta);
        let line = self.builder.line;
        let patterns = self.patterns(parameters);
        let generated = self.hygienic || meta.is_set("generated");
        let alternatives = self.guards(guards);
        let body = body(self);
        self.builder.line = outer;
        Clause { generated, ..self.builder.clause(patterns, alternatives, body, line) }
    }

    fn guards(&mut self, guards: &'a [Term<'a>]) -> Vec<Expr> {
        let mut alternatives = Vec::new();
        for mut guard in guards {
            while let Tuple([Word("when"), _, List([first, rest])]) = guard {
                alternatives.push(self.expr(first));
                guard = rest;
            }
            alternatives.push(self.expr(guard));
        }
        alternatives
    }

    /// Moves to the line in `meta`, and returns the line to go back to.
    fn visit(&mut self, meta: &Term) -> Line {
        let line = match meta.get("line").and_then(to_line) {
            None => self.builder.line,
            line if line == self.stray_line => self.builder.first_line(),
            Some(line) => line,
        };
        std::mem::replace(&mut self.builder.line, line)
    }

    fn unknown(&self, form: &Term) -> Expr {
        self.builder.unknown(builder::unknown_form(describe(form)))
    }
}

fn describe<'a>(form: &Term<'a>) -> &'a str {
    match form {
        Tuple([Word(name), _, _]) => name,
        _ => "a term that is no quoted expression",
    }
}

fn to_line(term: &Term) -> Option<Line> {
    Line::try_from(term.index()?).ok().filter(|line| *line > 0)
}

fn variable<'a>(name: &'a str, meta: &Term) -> Variable<'a> {
    match meta.get("version") {
        Some(Term::Int(version)) => (name, *version),
        _ => (name, -1),
    }
}

/// A map's entries by name, if its keys are atoms. From OTP 26 on, a macro that writes out a map
/// does so in another order on every compile.
fn in_order<'a>(entries: &'a [Term<'a>]) -> Vec<&'a Term<'a>> {
    let name = |entry: &Term<'a>| match entry {
        Tuple([Word(name), _]) => Some(*name),
        _ => None,
    };
    let mut ordered: Vec<_> = entries.iter().collect();
    if entries.iter().all(|entry| name(entry).is_some()) {
        ordered.sort_by_key(|entry| name(entry));
    }
    ordered
}

fn protocol_functions(definitions: &[Term]) -> Option<Vec<(Atom, usize)>> {
    let clauses = definitions.iter().find_map(|definition| match definition {
        Tuple([Tuple([Word("__protocol__"), Term::Int(1)]), _, _, List(clauses)]) => Some(clauses),
        _ => None,
    })?;
    let functions = clauses.iter().find_map(|clause| match clause {
        Tuple([_, List([Word("functions")]), _, List(functions)]) => Some(functions),
        _ => None,
    })?;
    let name_and_arity = |function: &Term| match function {
        Tuple([name, arity]) => name.atom().zip(arity.index()),
        _ => None,
    };
    functions.iter().map(name_and_arity).collect()
}

fn struct_fields(functions: &[Function]) -> Option<StructFields> {
    let find = |arity| {
        functions.iter().find(|f| f.mfa.name == atom!("__struct__") && f.mfa.arity == arity)
    };
    let (mut keys, defaults): (Vec<Key>, Shape) = match &find(0)?.body.clauses.first()?.body {
        Expr::Map(map) => (
            map.entries.iter().filter_map(|entry| Key::of(entry.key.as_const()?)).collect(),
            Shape::LOST,
        ),
        Expr::Const(shape) => {
            let map = shape.maps().next()?;
            (map.fields.iter().map(|(key, _)| *key).collect(), map.all_values().anything_from())
        }
        _ => return None,
    };
    keys.sort();
    let mut enforced = false;
    find(1)?
        .body
        .walk(&mut |expr| enforced |= matches!(expr.as_primitive(), Some((Primitive::Error, _))));
    Some(StructFields { keys, enforced, defaults })
}

fn constant(name: &str) -> Expr {
    Expr::Const(Shape::atom(Atom::new(name)))
}
