//! Elixir's data, calls and variables.

use super::{Lowering, constant, in_order, variable};
use crate::base::name::{Atom, Mfa};
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::domain::effects::{Construct, stacktrace};
use crate::domain::ir::*;
use crate::domain::shape::{Key, Kinds, Shape};
use crate::lower::bits::{self, Spec};
use crate::lower::{builder, literal};

impl<'a> Lowering<'a> {
    pub(super) fn expr(&mut self, form: &'a Term<'a>) -> Expr {
        if let Err(reason) = self.builder.enter() {
            return self.builder.unknown(reason);
        }
        let lowered = match form {
            Tuple([head, meta @ List(_), rest]) => {
                let outer = self.visit(meta);
                let start = self.builder.start();
                let lowered = self.node(head, meta, rest).unwrap_or_else(|| self.unknown(form));
                let lowered = self.mark(meta, start, lowered);
                self.builder.line = outer;
                lowered
            }
            _ => self.literal(form).unwrap_or_else(|| self.unknown(form)),
        };
        self.builder.leave();
        self.builder.settle_doubt(lowered)
    }

    pub(super) fn exprs(&mut self, forms: &'a [Term<'a>]) -> Vec<Expr> {
        let before = [None].into_iter().chain(forms.iter().map(Some));
        before.zip(forms).map(|(before, form)| self.after(before, form)).collect()
    }

    fn literal(&mut self, form: &'a Term<'a>) -> Option<Expr> {
        Some(match form {
            Tuple([key, value]) => builder::tuple(self.pair(key, value).into()),
            List([items @ .., Tuple([Word("|"), _, List([last, tail])])]) => {
                let mut items = self.exprs(items);
                items.push(self.expr(last));
                builder::list(items, self.expr(tail))
            }
            List(items) => builder::list(self.exprs(items), Expr::Const(Shape::EMPTY_LIST)),
            Term::Export([module, name, arity]) => {
                self.capture(Some(module), name.atom()?, arity.index()?)?
            }
            _ => Expr::Const(literal::scalar(form)?),
        })
    }

    fn pair(&mut self, key: &'a Term<'a>, value: &'a Term<'a>) -> [Expr; 2] {
        [self.expr(key), self.after(Some(key), value)]
    }

    /// A query or a log call writes its own line into the code, after `line:` or after its file.
    /// That would change with every edit above it, so it is taken for any positive integer.
    fn after(&mut self, before: Option<&Term>, form: &'a Term<'a>) -> Expr {
        let is_place = match before {
            Some(Word(key)) => *key == "line",
            Some(Term::Binary(file)) => file.ends_with(b".ex"),
            _ => false,
        };
        match form {
            Term::Int(line) if is_place && *line >= self.builder.first_line().max(1).into() => {
                Expr::Const(Shape::of(Kinds::POSITIVE))
            }
            _ => self.expr(form),
        }
    }

    fn node(&mut self, head: &'a Term<'a>, meta: &'a Term<'a>, rest: &'a Term<'a>) -> Option<Expr> {
        Some(match (head, rest) {
            (Word("__STACKTRACE__"), Word(_)) => Expr::Const(stacktrace()),
            (Word("__CALLER__"), Word(_)) => Expr::Const(Shape::LOST),
            (Word(name), Word(_)) => {
                Expr::Var(self.builder.read(*self.variables.get(&variable(name, meta))?))
            }
            (Word(name), List(args)) => self.named(name, meta, args)?,
            (Tuple([Word("."), _, List([fun])]), List(args)) => {
                let (fun, args) = (self.expr(fun), self.exprs(args));
                self.builder.call_fun(fun, args)
            }
            (Tuple([Word("."), _, List([module, Word(name)])]), List(args)) => {
                self.remote(module, name, meta, args)
            }
            _ => return None,
        })
    }

    fn named(&mut self, name: &'a str, meta: &'a Term<'a>, args: &'a [Term<'a>]) -> Option<Expr> {
        Some(match (name, args) {
            ("__block__", _) => builder::block(self.exprs(args)),
            ("{}", _) => builder::tuple(self.exprs(args)),
            ("%{}", _) => self.map(None, args)?,
            ("%", [name, Tuple([Word("%{}"), _, List(entries)])]) => {
                self.map(Some(name.atom()?), entries)?
            }
            ("<<>>", _) => self.bits(args)?,
            ("=", [pattern, value]) => {
                let value = self.expr(value);
                self.drops_pins = matches!(pattern, Tuple([Word("="), ..]));
                let pattern = self.patterns(std::slice::from_ref(pattern)).pop();
                self.drops_pins = false;
                self.builder.matching(pattern?, value, Construct::Match)
            }
            ("&", [Tuple([Word("/"), _, List([function, arity])])]) => match function {
                Tuple([Tuple([Word("."), _, List([module, name])]), _, List([])]) => {
                    self.capture(Some(module), name.atom()?, arity.index()?)?
                }
                Tuple([name, _, Word(_)]) => self.capture(None, name.atom()?, arity.index()?)?,
                _ => return None,
            },
            ("super", _) => match meta.get("super")? {
                Tuple([_kind, name]) => self.local(name.atom()?, args),
                _ => return None,
            },
            ("case" | "cond" | "fn" | "for" | "receive" | "try" | "with", _) => {
                self.control(name, meta, args)?
            }
            (
                "%" | "&" | "^" | "|" | "::" | "->" | "<-" | "when" | "." | "__aliases__" | "quote",
                _,
            ) => return None,
            _ => self.local(Atom::new(name), args),
        })
    }

    fn local(&mut self, name: Atom, args: &'a [Term<'a>]) -> Expr {
        let args = self.exprs(args);
        self.builder.call(Mfa::new(self.builder.context.module, name, args.len()), args, true)
    }

    fn remote(
        &mut self,
        module: &'a Term<'a>,
        name: &str,
        meta: &Term,
        args: &'a [Term<'a>],
    ) -> Expr {
        if let Some(by_keys) =
            (*module == Word("Elixir.Kernel")).then(|| self.by_path(name, args)).flatten()
        {
            return by_keys;
        }
        if let Some(on_field) =
            (*module == Word("Elixir.Map")).then(|| self.on_field(name, args)).flatten()
        {
            return on_field;
        }
        match module {
            Word("erlang") => {
                let args = self.exprs(args);
                self.builder.call_erlang(name, args)
            }
            Word(module) => {
                let args = self.exprs(args);
                self.builder.call(
                    Mfa::new(Atom::new(module), Atom::new(name), args.len()),
                    args,
                    false,
                )
            }
            _ if args.is_empty() && meta.is_set("no_parens") => Expr::Field(Box::new(Field {
                map: self.expr(module),
                name: Atom::new(name),
                line: self.builder.line,
            })),
            _ => {
                let (module, args) = (self.expr(module), self.exprs(args));
                self.builder.apply(module, constant(name), args)
            }
        }
    }

    fn capture(&mut self, module: Option<&'a Term<'a>>, name: Atom, arity: usize) -> Option<Expr> {
        let start = self.builder.start();
        let own = self.builder.context.module;
        let computed =
            module.filter(|module| module.atom().is_none()).map(|module| self.expr(module));
        self.builder.capture(start, arity, |builder, args| match computed {
            Some(module) => builder.apply(module, Expr::Const(Shape::atom(name)), args),
            None => {
                let callee = Mfa::new(module.and_then(Term::atom).unwrap_or(own), name, arity);
                builder.call(callee, args, module.is_none())
            }
        })
    }

    fn map(&mut self, name: Option<Atom>, entries: &'a [Term<'a>]) -> Option<Expr> {
        let (mut base, entries) = match entries {
            [Tuple([Word("|"), _, List([base, List(entries)])])] => {
                (Some(self.expr(base)), *entries)
            }
            _ => (None, entries),
        };
        let must_exist = base.is_some();
        let entry = |entry: &'a Term<'a>| match entry {
            Tuple([key, value]) => {
                let [key, value] = self.pair(key, value);
                Some(MapEntry { key, value, must_exist })
            }
            _ => None,
        };
        let entries = if must_exist { entries.iter().collect() } else { in_order(entries) };
        let mut entries: Vec<MapEntry> = entries.into_iter().map(entry).collect::<Option<_>>()?;
        match name.map(Shape::atom) {
            Some(name) if !must_exist => {
                entries.push(MapEntry {
                    key: constant("__struct__"),
                    value: Expr::Const(name),
                    must_exist,
                });
            }
            Some(name) if self.builder.context.raw_reasons.checks_struct_update => {
                let fields = vec![(Key::struct_name(), Pattern::Among(name))];
                let pattern = Pattern::Map(Box::new(MapPattern { fields, others: Vec::new() }));
                base = base.map(|base| self.builder.matching(pattern, base, Construct::Struct));
            }
            _ => {}
        }
        Some(builder::map(base, entries, self.builder.line))
    }

    fn bits(&mut self, segments: &'a [Term<'a>]) -> Option<Expr> {
        let segments = segments.iter().map(|form| {
            let (value, size, spec) = segment(form)?;
            Some((self.expr(value), size.map(|size| self.expr(size)), spec))
        });
        let segments = segments.collect::<Option<_>>()?;
        Some(bits::expr(segments, self.builder.line))
    }

    fn mark(&mut self, meta: &Term, start: builder::Start, body: Expr) -> Expr {
        let (mark, id) = match meta.get("litmus") {
            Some(Tuple([Word("pure"), Term::Int(id)])) => (Mark::Pure, *id),
            Some(Tuple([Word("show"), Term::Int(id)])) => (Mark::Show, *id),
            _ => return body,
        };
        let name = |slot| {
            self.variables
                .iter()
                .find(|(_, found)| **found == slot)
                .map_or("_", |((name, _), _)| name)
        };
        let outside =
            self.builder.outside(start).into_iter().map(|slot| (slot, Atom::new(name(slot))));
        let outside = outside.collect();
        self.builder.marked(Marked { mark, id, body, outside })
    }
}

/// A segment's value, its size if that is computed, and its specifiers.
pub(super) fn segment<'a>(
    form: &'a Term<'a>,
) -> Option<(&'a Term<'a>, Option<&'a Term<'a>>, Spec)> {
    let Tuple([Word("::"), _, List([value, specifiers])]) = form else { return None };
    let (mut spec, mut computed) = (Spec::default(), None);
    let mut pending = vec![specifiers];
    while let Some(specifier) = pending.pop() {
        match specifier {
            Tuple([Word("-"), _, List(both @ [_, _])]) => pending.extend(*both),
            Tuple([Word("unit"), _, List([unit])]) => spec.set_unit(unit.index()?),
            Tuple([Word("size"), _, List([size])]) => {
                spec.set_size(size.index());
                computed = size.index().is_none().then_some(size);
            }
            Tuple([Word(word), _, List([]) | Word(_)]) => spec.add(word)?,
            _ => return None,
        }
    }
    if let Term::Binary(text) = value {
        spec.set_text(text.len());
    }
    Some((value, computed, spec))
}
