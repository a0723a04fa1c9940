//! The front end for Erlang's abstract format.

mod control;
mod expr;
mod pattern;
mod records;
mod scope;

use super::builder::{self, Builder};
use super::{Context, Lowered, Types};
use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa, atom};
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::domain::effects::Reason;
use crate::domain::ir::{Function, FunctionKind, Line};
use rustc_hash::{FxHashMap, FxHashSet};
use scope::Scope;

type Forms<'a> = &'a [Term<'a>];

/// What a function needs to know about the module around it.
#[derive(Default)]
struct Declarations<'a> {
    defined: FxHashSet<(&'a str, usize)>,
    exported: FxHashSet<(&'a str, usize)>,
    exports_all: bool,
    imported: FxHashMap<(&'a str, usize), Atom>,
    records: FxHashMap<&'a str, Vec<records::Field<'a>>>,
}

struct Lowering<'a, 'd> {
    builder: Builder,
    declarations: &'d Declarations<'a>,
    scope: Scope<'a>,
}

pub fn module(forms: Forms, context: Context) -> Result<Lowered, ModuleError> {
    let malformed = || ModuleError::malformed("the Erlang forms are not well formed");
    let declarations = Declarations::read(forms).ok_or_else(malformed)?;
    let (mut first_file, mut file) = (None, atom!(""));
    let mut functions = Vec::new();
    for form in forms {
        match form {
            Tuple([Word("attribute"), _, Word("file"), Tuple([name, _])]) => {
                file = Atom::new(&name.text().unwrap_or_default());
                first_file.get_or_insert(file);
            }
            Tuple([Word("function"), ..]) => {
                functions.push(function(form, file, &declarations, context).ok_or_else(malformed)?);
            }
            _ => {}
        }
    }
    Ok(Lowered {
        file: first_file.unwrap_or(file),
        functions,
        fields: None,
        types: Types::read(forms, context),
    })
}

fn function<'a>(
    form: &'a Term<'a>,
    file: Atom,
    declarations: &Declarations<'a>,
    context: Context,
) -> Option<Function> {
    let Tuple([_, anno, Word(name), arity, List(clauses)]) = form else { return None };
    let mfa =
        Mfa::new(context.module, Atom::new(name), arity.index().filter(|arity| *arity < 256)?);
    let line = line(anno).unwrap_or(0);
    let mut lowering = Lowering {
        builder: Builder::new(context, mfa, file, line),
        declarations,
        scope: Scope::default(),
    };
    let clauses = clauses.iter().map(|clause| {
        lowering.builder.next_clause();
        lowering.scope = Scope::default();
        lowering.clause(clause, false).filter(|clause| clause.patterns.len() == mfa.arity)
    });
    let clauses = clauses.collect::<Option<_>>()?;
    let is_public = declarations.exports_all || declarations.exported.contains(&(name, mfa.arity));
    let kind = if is_public { FunctionKind::Public } else { FunctionKind::Private };
    Some(lowering.builder.finish(line, kind, clauses))
}

impl<'a> Declarations<'a> {
    fn read(forms: Forms<'a>) -> Option<Declarations<'a>> {
        let mut found = Declarations::default();
        let names = |functions: Forms<'a>| {
            functions.iter().filter_map(|function| match function {
                Tuple([Word(name), arity]) => Some((*name, arity.index()?)),
                _ => None,
            })
        };
        for form in forms {
            match form {
                Tuple([Word("function"), _, Word(name), arity, _]) => {
                    found.defined.insert((name, arity.index()?));
                }
                Tuple([Word("attribute"), _, Word(kind), value]) => match (*kind, value) {
                    ("export", List(functions)) => found.exported.extend(names(functions)),
                    ("import", Tuple([module, List(functions)])) => {
                        let module = module.atom()?;
                        found.imported.extend(names(functions).map(|name| (name, module)));
                    }
                    ("record", Tuple([Word(name), List(fields)])) => {
                        found.records.insert(
                            name,
                            fields.iter().map(records::Field::read).collect::<Option<_>>()?,
                        );
                    }
                    ("compile", Word("export_all")) => found.exports_all = true,
                    ("compile", List(options)) => {
                        found.exports_all |= options.contains(&Word("export_all"))
                    }
                    _ => {}
                },
                Tuple([Word("eof" | "warning"), _]) => {}
                _ => return None,
            }
        }
        Some(found)
    }
}

impl Lowering<'_, '_> {
    /// Moves to the line of a form, and returns the line to go back to.
    fn visit(&mut self, form: &Term) -> Line {
        let found = match form {
            Tuple([_, anno, ..]) => line(anno),
            _ => None,
        };
        let line = found.unwrap_or(self.builder.line);
        std::mem::replace(&mut self.builder.line, line)
    }
}

fn line(anno: &Term) -> Option<Line> {
    let line = match anno.get("location").unwrap_or(anno) {
        Tuple([line, _column]) => line,
        line => line,
    };
    Line::try_from(line.index()?).ok().filter(|line| *line > 0)
}

fn unknown_form(form: &Term) -> Reason {
    builder::unknown_form(match form {
        Tuple([Word(name), ..]) => name,
        _ => "a term that is no abstract form",
    })
}

/// The elements and the tail of a chain of `cons` forms.
fn unroll<'a>(mut form: &'a Term<'a>) -> (Vec<&'a Term<'a>>, &'a Term<'a>) {
    let mut items = Vec::new();
    while let Tuple([Word("cons"), _, head, tail]) = form {
        items.push(head);
        form = tail;
    }
    (items, form)
}
