//! Records, expanded into tuples. Native records are opaque, and what comes out of one is untracked.

use super::{Forms, Lowering};
use crate::base::name::{Atom, atom};
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::domain::effects::Construct;
use crate::domain::ir::{BitsPattern, Expr, Pattern};
use crate::domain::shape::{Kinds, Shape};
use crate::lower::{bits, builder};

pub struct Field<'a> {
    name: &'a str,
    default: Option<&'a Term<'a>>,
}

struct Record<'a, 'd> {
    tag: Shape,
    fields: &'d [Field<'a>],
}

impl<'a> Field<'a> {
    pub fn read(form: &'a Term<'a>) -> Option<Field<'a>> {
        let form = match form {
            Tuple([Word("typed_record_field"), field, _type]) => field,
            _ => form,
        };
        let Tuple([Word("record_field"), _, Tuple([_, _, Word(name)]), default @ ..]) = form else {
            return None;
        };
        Some(Field { name, default: default.first() })
    }
}

impl Record<'_, '_> {
    /// The field's index in the tuple, from 0.
    fn index(&self, field: &Term) -> Option<usize> {
        let Tuple([Word("atom"), _, Word(name)]) = field else { return None };
        Some(self.fields.iter().position(|found| found.name == *name)? + 1)
    }

    fn pattern(&self, mut field: impl FnMut(usize) -> Pattern) -> Pattern {
        let fields = (1..=self.fields.len()).map(&mut field);
        Pattern::Tuple([Pattern::Among(self.tag.clone())].into_iter().chain(fields).collect())
    }
}

impl<'a, 'd> Lowering<'a, 'd> {
    pub(super) fn record(&mut self, kind: &str, parts: Forms<'a>) -> Option<Expr> {
        let (base, name, last) = match parts {
            [base, name, last] => (Some(base), name, last),
            [name, last] => (None, name, last),
            _ => return None,
        };
        let Some(record) = self.declared(name) else { return self.native_record(base, last) };
        let base = base.map(|base| self.expr(base));
        Some(match (kind, base) {
            ("record_index", None) => Expr::Const(Shape::int(record.index(last)? as i64 + 1)),
            ("record_field", Some(base)) => {
                let (index, slot) = (record.index(last)?, self.builder.slot());
                let pattern = record
                    .pattern(|at| if at == index { Pattern::Bind(slot) } else { Pattern::Any });
                builder::block(vec![
                    self.builder.matching(pattern, base, Construct::Record),
                    Expr::Var(slot),
                ])
            }
            ("record", Some(base)) => {
                let checked = self.builder.matching(
                    record.pattern(|_| Pattern::Any),
                    base,
                    Construct::Record,
                );
                let updates = last.list()?.iter().map(|update| match update {
                    Tuple([Word("record_field"), _, field, value]) => {
                        Some((record.index(field)?, self.expr(value)))
                    }
                    _ => None,
                });
                Expr::Replace(Box::new(checked), updates.collect::<Option<_>>()?)
            }
            ("record", None) => {
                let given = last.list()?;
                let values = record.fields.iter().map(|field| {
                    match value_of(given, field.name).or(field.default) {
                        Some(value) => self.expr(value),
                        None => Expr::Const(Shape::atom(atom!("undefined"))),
                    }
                });
                builder::tuple(
                    [Expr::Const(record.tag.clone())].into_iter().chain(values).collect(),
                )
            }
            _ => return None,
        })
    }

    pub(super) fn record_pattern(&mut self, name: &Term, given: Forms<'a>) -> Option<Pattern> {
        if let Some(record) = self.declared(name) {
            return Some(record.pattern(|index| {
                let value =
                    record.fields.get(index - 1).and_then(|field| value_of(given, field.name));
                value.map_or(Pattern::Any, |value| self.pattern(value))
            }));
        }
        let mut binds = Vec::new();
        for field in given {
            bits::bind_all(
                &mut self.pattern(Field::read(field)?.default?),
                &Shape::UNTRACKED,
                &mut binds,
            );
        }
        Some(Pattern::Bits(Box::new(BitsPattern {
            prefix: None,
            possible: Kinds::ALL,
            certain: Kinds::NONE,
            binds,
            rest: None,
        })))
    }

    /// `is_record` and `record_info`, which the compiler expands.
    pub(super) fn record_call(&mut self, name: &str, args: Forms<'a>) -> Option<Expr> {
        Some(match (name, args) {
            ("is_record", [value, Tuple([Word("atom"), _, name])]) => {
                let pattern = self
                    .declared(name)
                    .map_or(Pattern::Like(Shape::DATA), |r| r.pattern(|_| Pattern::Any));
                Expr::Matches(Box::new(self.expr(value)), Box::new(pattern))
            }
            ("record_info", [Tuple([_, _, Word("size")]), Tuple([_, _, name])]) => {
                Expr::Const(Shape::int(self.declared(name)?.fields.len() as i64 + 1))
            }
            ("record_info", [_, _]) => Expr::Const(Shape::list_of(Shape::of(Kinds::ATOM))),
            _ => return None,
        })
    }

    fn native_record(&mut self, base: Option<&'a Term<'a>>, last: &'a Term<'a>) -> Option<Expr> {
        let mut steps: Vec<Expr> = base.map(|base| self.expr(base)).into_iter().collect();
        if let List(fields) = last {
            for field in *fields {
                steps.push(self.expr(Field::read(field)?.default?));
            }
        }
        let result = Expr::Const(Shape::UNTRACKED);
        steps.push(self.builder.matching(Pattern::Like(Shape::DATA), result, Construct::Record));
        Some(builder::block(steps))
    }

    fn declared(&self, name: &Term) -> Option<Record<'a, 'd>> {
        let Word(name) = name else { return None };
        Some(Record {
            fields: self.declarations.records.get(*name)?,
            tag: Shape::atom(Atom::new(name)),
        })
    }
}

/// What a field is given by name, or by `_ = value`.
fn value_of<'a>(given: Forms<'a>, name: &str) -> Option<&'a Term<'a>> {
    let find = |kind: &str, name: &str| {
        given.iter().find_map(|field| match field {
            Tuple([_, _, Tuple([Word(k), _, Word(n)]), value]) if *k == kind && *n == name => {
                Some(value)
            }
            _ => None,
        })
    };
    find("atom", name).or_else(|| find("var", "_"))
}
