//! Erlang's data, calls and variables.

use super::{Forms, Lowering, unknown_form, unroll};
use crate::base::name::{Atom, Mfa, atom};
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::domain::effects::Construct;
use crate::domain::ir::*;
use crate::domain::shape::{Ints, Range, Shape};
use crate::lower::bits::{self, Spec};
use crate::lower::{builder, literal};

impl<'a> Lowering<'a, '_> {
    pub(super) fn expr(&mut self, form: &'a Term<'a>) -> Expr {
        if let Err(reason) = self.builder.enter() {
            return self.builder.unknown(reason);
        }
        let outer = self.visit(form);
        let lowered =
            self.try_expr(form).unwrap_or_else(|| self.builder.unknown(unknown_form(form)));
        self.builder.line = outer;
        self.builder.leave();
        self.builder.settle_doubt(lowered)
    }

    pub(super) fn exprs(&mut self, forms: Forms<'a>) -> Vec<Expr> {
        forms.iter().map(|form| self.expr(form)).collect()
    }

    pub(super) fn body(&mut self, forms: Forms<'a>) -> Expr {
        builder::block(self.exprs(forms))
    }

    fn try_expr(&mut self, form: &'a Term<'a>) -> Option<Expr> {
        let Tuple([Word(kind), _, parts @ ..]) = form else { return None };
        Some(match (*kind, parts) {
            ("var", [Word(name)]) => Expr::Var(self.builder.read(self.scope.find(name)?)),
            ("atom" | "integer" | "char" | "float" | "string" | "nil", _) => {
                Expr::Const(constant(form)?)
            }
            ("tuple", [List(items)]) => builder::tuple(self.exprs(items)),
            ("cons", [_, _]) => {
                let (items, tail) = unroll(form);
                builder::list(
                    items.into_iter().map(|item| self.expr(item)).collect(),
                    self.expr(tail),
                )
            }
            ("block", [List(body)]) => self.body(body),
            ("match", [pattern, value]) => {
                let value = self.expr(value);
                let pattern = self.patterns(std::slice::from_ref(pattern), false).pop()?;
                self.builder.matching(pattern, value, Construct::Match)
            }
            ("op", [Word(operator), operands @ ..]) => match constant(form) {
                Some(number) => Expr::Const(number),
                None => {
                    let operands = self.exprs(operands);
                    self.builder.call_erlang(operator, operands)
                }
            },
            ("call", [callee, List(args)]) => self.call(callee, args)?,
            ("fun", [Tuple([Word("function"), function @ ..])]) => self.capture(function)?,
            ("map", [List(entries)]) => self.map(None, entries)?,
            ("map", [base, List(entries)]) => self.map(Some(base), entries)?,
            ("bin", [List(segments)]) => self.bits(segments)?,
            (
                "record"
                | "record_field"
                | "record_index"
                | "native_record"
                | "native_record_update",
                _,
            ) => self.record(kind, parts)?,
            _ => self.control(kind, parts)?,
        })
    }

    fn call(&mut self, callee: &'a Term<'a>, args: Forms<'a>) -> Option<Expr> {
        let (module, name) = match callee {
            Tuple([Word("atom"), _, Word(name)]) => (self.resolve(name, args.len()), *name),
            Tuple(
                [
                    Word("remote"),
                    _,
                    Tuple([Word("atom"), _, module]),
                    Tuple([Word("atom"), _, Word(name)]),
                ],
            ) => (Some(module.atom()?), *name),
            Tuple([Word("remote"), _, module, name]) => {
                let (module, name, args) = (self.expr(module), self.expr(name), self.exprs(args));
                return Some(self.builder.apply(module, name, args));
            }
            _ => {
                let (fun, args) = (self.expr(callee), self.exprs(args));
                return Some(self.builder.call_fun(fun, args));
            }
        };
        if let Some(expanded) =
            (module == Some(atom!("erlang"))).then(|| self.record_call(name, args)).flatten()
        {
            return Some(expanded);
        }
        let args = self.exprs(args);
        let callee =
            Mfa::new(module.unwrap_or(self.builder.context.module), Atom::new(name), args.len());
        Some(self.builder.call(callee, args, module.is_none()))
    }

    /// The module that an unqualified call goes to, unless it stays in this one.
    fn resolve(&self, name: &str, arity: usize) -> Option<Atom> {
        let is_local = self.declarations.defined.contains(&(name, arity)) || name == "module_info";
        let imported = self.declarations.imported.get(&(name, arity)).copied();
        (!is_local).then(|| imported.unwrap_or(atom!("erlang")))
    }

    fn capture(&mut self, function: Forms<'a>) -> Option<Expr> {
        let start = self.builder.start();
        match function {
            [Word(name), arity] => {
                let (arity, own) = (arity.index()?, self.builder.context.module);
                let module = self.resolve(name, arity);
                let callee = Mfa::new(module.unwrap_or(own), Atom::new(name), arity);
                self.builder.capture(start, arity, |builder, args| {
                    builder.call(callee, args, module.is_none())
                })
            }
            [module, name, Tuple([Word("integer"), _, arity])] => {
                let (module, name) = (self.expr(module), self.expr(name));
                self.builder.capture(start, arity.index()?, |builder, args| {
                    builder.apply(module, name, args)
                })
            }
            [_, _, _] => {
                let args = self.exprs(function);
                Some(self.builder.call_erlang("make_fun", args))
            }
            _ => None,
        }
    }

    fn map(&mut self, base: Option<&'a Term<'a>>, entries: Forms<'a>) -> Option<Expr> {
        let base = base.map(|base| self.expr(base));
        let entries = entries.iter().map(|entry| {
            let Tuple([Word(kind @ ("map_field_assoc" | "map_field_exact")), _, key, value]) =
                entry
            else {
                return None;
            };
            Some(MapEntry {
                key: self.expr(key),
                value: self.expr(value),
                must_exist: *kind == "map_field_exact",
            })
        });
        let entries = entries.collect::<Option<_>>()?;
        Some(builder::map(base, entries, self.builder.line))
    }

    fn bits(&mut self, segments: Forms<'a>) -> Option<Expr> {
        let segments = segments.iter().map(|form| {
            let (value, size, spec) = segment(form)?;
            Some((self.expr(value), size.map(|size| self.expr(size)), spec))
        });
        let segments = segments.collect::<Option<_>>()?;
        Some(bits::expr(segments, self.builder.line))
    }
}

/// The shape of an atomic literal, or of a number with a sign.
pub(super) fn constant(form: &Term) -> Option<Shape> {
    match form {
        Tuple([Word("atom" | "integer" | "char" | "float"), _, value]) => literal::scalar(value),
        Tuple([Word("nil"), _] | [Word("string"), _, List([])]) => Some(Shape::EMPTY_LIST),
        Tuple([Word("string"), _, List(characters)]) => {
            let range =
                |code: &Term| code.index().map(|code| Range::around(code as i128, code as i128));
            let codes = Ints::collect(characters.iter().map(range).collect::<Option<Vec<_>>>()?);
            let count = Range::around(characters.len() as i128, characters.len() as i128);
            Some(Shape::prepend(&Shape::range(codes.hull()?), count, &Shape::EMPTY_LIST))
        }
        Tuple(
            [Word("op"), _, Word(sign), Tuple([Word("integer" | "char" | "float"), _, number])],
        ) => literal::signed(sign, number),
        _ => None,
    }
}

/// A segment's value, its size if that is computed, and its specifiers.
pub(super) fn segment<'a>(
    form: &'a Term<'a>,
) -> Option<(&'a Term<'a>, Option<&'a Term<'a>>, Spec)> {
    let Tuple([Word("bin_element"), _, value, size, specifiers]) = form else { return None };
    let (mut spec, mut computed) = (Spec::default(), None);
    match size {
        Word("default") => {}
        Tuple([Word("integer"), _, size]) if size.index().is_some() => spec.set_size(size.index()),
        _ => {
            spec.set_size(None);
            computed = Some(size);
        }
    }
    for specifier in specifiers.list().unwrap_or_default() {
        match specifier {
            Word(word) => spec.add(word)?,
            Tuple([Word("unit"), unit]) => spec.set_unit(unit.index()?),
            _ => return None,
        }
    }
    if let Tuple([Word("string"), _, List(characters)]) = value {
        spec.set_text(characters.len());
    }
    Some((value, computed, spec))
}
