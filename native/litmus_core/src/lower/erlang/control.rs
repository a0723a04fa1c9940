//! Erlang's forms that have clauses.

use super::scope::Mention;
use super::{Forms, Lowering};
use crate::base::name::atom;
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::domain::effects::{Class, Construct};
use crate::domain::ir::*;
use crate::domain::shape::{Kinds, Shape};
use crate::lower::builder;

impl<'a> Lowering<'a, '_> {
    pub(super) fn control(&mut self, kind: &str, parts: Forms<'a>) -> Option<Expr> {
        let line = self.builder.line;
        Some(match (kind, parts) {
            ("case", [subject, List(clauses)]) => {
                let subject = Some(self.expr(subject));
                Expr::Case(Box::new(Case {
                    subject,
                    clauses: self.branches(clauses, 1, None)?.0,
                    line,
                }))
            }
            ("if", [List(clauses)]) => Expr::Case(Box::new(Case {
                subject: None,
                clauses: self.branches(clauses, 0, None)?.0,
                line,
            })),
            ("receive", [List(clauses)]) => Expr::Receive(Box::new(Receive {
                clauses: self.branches(clauses, 1, None)?.0,
                after: None,
                line,
            })),
            ("receive", [List(clauses), timeout, List(body)]) => {
                let timeout = self.expr(timeout);
                let (clauses, body) = self.branches(clauses, 1, Some(body))?;
                Expr::Receive(Box::new(Receive { clauses, after: Some((timeout, body?)), line }))
            }
            ("fun", [Tuple([Word("clauses"), List(clauses)])]) => self.fun(None, clauses)?,
            ("named_fun", [Word(name), List(clauses)]) => self.fun(Some(name), clauses)?,
            ("try", [List(body), List(clauses), List(handlers), List(after)]) => {
                Expr::Try(Box::new(self.attempt(body, clauses, handlers, after)?))
            }
            ("catch", [body]) => Expr::Try(Box::new(self.old_catch(body))),
            ("maybe", [List(body)]) => Expr::With(Box::new(self.maybe(body, None)?)),
            ("maybe", [List(body), Tuple([Word("else"), _, List(clauses)])]) => {
                Expr::With(Box::new(self.maybe(body, Some(clauses))?))
            }
            ("lc" | "bc" | "mc", [template, List(qualifiers)]) => Expr::For(Box::new(
                self.locally(|lowering| lowering.comprehension(kind, template, qualifiers))?,
            )),
            _ => return None,
        })
    }

    pub(super) fn clause(&mut self, form: &'a Term<'a>, shadows: bool) -> Option<Clause> {
        let Tuple([Word("clause"), _, List(patterns), List(guards), List(body)]) = form else {
            return None;
        };
        let outer = self.visit(form);
        let patterns = self.patterns(patterns, shadows);
        self.finish_clause(patterns, guards, body, outer)
    }

    fn finish_clause(
        &mut self,
        patterns: Vec<Pattern>,
        guards: Forms<'a>,
        body: Forms<'a>,
        outer: Line,
    ) -> Option<Clause> {
        let guards = guards.iter().map(|tests| self.guard(tests.list()?)).collect::<Option<_>>()?;
        let body = self.body(body);
        let line = std::mem::replace(&mut self.builder.line, outer);
        Some(self.builder.clause(patterns, guards, body, line))
    }

    fn guard(&mut self, tests: Forms<'a>) -> Option<Expr> {
        (tests.len() <= crate::base::limits::SYNTAX_DEPTH).then_some(())?;
        let tests: Vec<Expr> = tests.iter().map(|test| self.guard_test(test)).collect();
        tests
            .into_iter()
            .reduce(|left, right| self.builder.call_erlang("andalso", vec![left, right]))
    }

    /// As a whole test, `integer(X)` is an old spelling of `is_integer(X)`.
    fn guard_test(&mut self, test: &'a Term<'a>) -> Expr {
        const OLD: [&str; 11] = [
            "atom",
            "binary",
            "float",
            "function",
            "integer",
            "list",
            "number",
            "pid",
            "port",
            "reference",
            "tuple",
        ];
        match test {
            Tuple([Word("call"), _, Tuple([Word("atom"), _, Word(name)]), List(args @ [_])])
                if OLD.contains(name) =>
            {
                let args = self.exprs(args);
                self.builder.call_erlang(&format!("is_{name}"), args)
            }
            _ => self.expr(test),
        }
    }

    /// Clauses, and perhaps an `after` body, whose variables live on once one of them has run.
    fn branches(
        &mut self,
        forms: Forms<'a>,
        arity: usize,
        after: Option<Forms<'a>>,
    ) -> Option<(Box<[Clause]>, Option<Expr>)> {
        let (mark, mut exported) = (self.scope.mark(), Vec::new());
        let mut clauses = Vec::with_capacity(forms.len());
        for form in forms {
            clauses.push(self.clause(form, false).filter(|clause| clause.patterns.len() == arity)?);
            self.scope.end_branch(mark, &mut exported);
        }
        let after = after.map(|body| self.body(body));
        self.scope.end_branch(mark, &mut exported);
        self.scope.export(exported);
        Some((clauses.into(), after))
    }

    /// Lowers something whose variables end with it.
    fn locally<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.enter();
        let lowered = lower(self);
        self.scope.leave(outer);
        lowered
    }

    fn fun(&mut self, name: Option<&'a str>, forms: Forms<'a>) -> Option<Expr> {
        let start = self.builder.start();
        self.locally(|lowering| {
            lowering.scope.begin_patterns(true);
            let itself =
                name.and_then(|name| match lowering.scope.mention(name, &mut lowering.builder) {
                    Mention::First(slot) => Some(slot),
                    Mention::Repeated | Mention::Bound(_) => None,
                });
            let clauses =
                forms.iter().map(|form| lowering.locally(|lowering| lowering.clause(form, true)));
            let clauses = clauses.collect::<Option<_>>()?;
            lowering.builder.lambda(start, clauses, itself)
        })
    }

    fn attempt(
        &mut self,
        body: Forms<'a>,
        clauses: Forms<'a>,
        handlers: Forms<'a>,
        after: Forms<'a>,
    ) -> Option<Try> {
        let (body, otherwise) =
            self.locally(|lowering| (lowering.body(body), lowering.branches(clauses, 1, None)));
        let handlers = handlers.iter().map(|form| self.locally(|lowering| lowering.handler(form)));
        Some(Try {
            body,
            otherwise: Some(otherwise?.0).filter(|clauses| !clauses.is_empty()),
            handlers: handlers.collect::<Option<_>>()?,
            after: (!after.is_empty()).then(|| self.locally(|lowering| lowering.body(after))),
            line: self.builder.line,
        })
    }

    fn handler(&mut self, form: &'a Term<'a>) -> Option<Handler> {
        let Tuple(
            [
                Word("clause"),
                _,
                List([Tuple([Word("tuple"), _, List(head @ [_, _, _])])]),
                List(guards),
                List(body),
            ],
        ) = form
        else {
            return None;
        };
        let outer = self.visit(form);
        let mut patterns = self.patterns(head, false);
        let stacktrace = patterns.pop()?.whole();
        Some(Handler {
            catches: Catches::Patterns,
            clause: self.finish_clause(patterns, guards, body, outer)?,
            stacktrace,
        })
    }

    /// `catch E` gives what was thrown, or `{'EXIT', Reason}`.
    fn old_catch(&mut self, body: &'a Term<'a>) -> Try {
        let body = self.locally(|lowering| lowering.expr(body));
        let handlers = Class::ALL.map(|class| {
            let slot = self.builder.slot();
            let exit =
                |reason| Expr::Tuple(Box::new([Expr::Const(Shape::atom(atom!("EXIT"))), reason]));
            let result = match class {
                Class::Throw => Expr::Var(slot),
                Class::Exit => exit(Expr::Var(slot)),
                Class::Error => exit(Expr::Tuple(Box::new([
                    Expr::Var(slot),
                    Expr::Const(crate::domain::effects::stacktrace()),
                ]))),
            };
            let patterns = vec![Pattern::Among(Shape::atom(class.atom())), Pattern::Bind(slot)];
            let clause = self.builder.clause(patterns, Vec::new(), result, self.builder.line);
            Handler {
                catches: Catches::Patterns,
                clause: Clause { generated: true, ..clause },
                stacktrace: None,
            }
        });
        Try {
            body,
            otherwise: None,
            handlers: handlers.into(),
            after: None,
            line: self.builder.line,
        }
    }

    fn maybe(&mut self, body: Forms<'a>, clauses: Option<Forms<'a>>) -> Option<With> {
        // The last step's value is the result, so each step binds its value to this slot too.
        let result = self.builder.slot();
        let steps = self.locally(|lowering| {
            let steps = body.iter().enumerate().map(|(index, step)| {
                let keep =
                    if index + 1 == body.len() { Pattern::Bind(result) } else { Pattern::Any };
                let (value, pattern) = match step {
                    Tuple([Word("maybe_match"), _, pattern, value]) => (
                        lowering.expr(value),
                        lowering.patterns(std::slice::from_ref(pattern), false).pop()?,
                    ),
                    _ => (lowering.expr(step), Pattern::Any),
                };
                Some((Some(lowering.head(Pattern::both(pattern, keep))), value))
            });
            steps.collect::<Option<_>>()
        })?;
        let otherwise = match clauses {
            Some(clauses) => Some(self.locally(|lowering| lowering.branches(clauses, 1, None))?.0),
            None => None,
        };
        Some(With {
            steps,
            body: Expr::Var(result),
            otherwise,
            construct: Construct::Maybe,
            line: self.builder.line,
        })
    }

    /// A clause that only binds. Any doubt about its pattern is left for the form around it.
    fn head(&mut self, pattern: Pattern) -> Clause {
        Clause {
            patterns: Box::new([pattern]),
            guards: Box::new([]),
            certain: Box::new([]),
            body: Expr::Const(Shape::of(Kinds::NIL)),
            line: self.builder.line,
            generated: false,
        }
    }

    fn comprehension(
        &mut self,
        kind: &str,
        template: &'a Term<'a>,
        forms: Forms<'a>,
    ) -> Option<For> {
        let mut qualifiers = Vec::new();
        for form in forms {
            match form {
                Tuple([Word("zip"), _, List(generators)]) => {
                    let values: Vec<Expr> = generators
                        .iter()
                        .map(|form| self.generated_value(form))
                        .collect::<Option<_>>()?;
                    qualifiers.push(Qualifier::Zipped);
                    self.scope.begin_patterns(true);
                    for (generator, value) in generators.iter().zip(values) {
                        qualifiers.push(self.generator(generator, value)?);
                    }
                }
                _ => match self.generated_value(form) {
                    Some(value) => {
                        self.scope.begin_patterns(true);
                        qualifiers.push(self.generator(form, value)?);
                    }
                    None => qualifiers.push(self.filter(form)),
                },
            }
        }
        let templates = template.list().unwrap_or(std::slice::from_ref(template));
        let result = match kind {
            "lc" => Collect::List(self.exprs(templates).into()),
            "bc" => Collect::Bits(self.expr(template)),
            _ => {
                let entries = templates.iter().map(|entry| match entry {
                    Tuple([Word("map_field_assoc"), _, pair @ ..]) if pair.len() == 2 => {
                        Some(builder::tuple(self.exprs(pair)))
                    }
                    _ => None,
                });
                Collect::Map(entries.collect::<Option<_>>()?)
            }
        };
        Some(For { qualifiers: qualifiers.into(), result, line: self.builder.line })
    }

    fn generated_value(&mut self, form: &'a Term<'a>) -> Option<Expr> {
        match form {
            Tuple([Word(kind), _, _, value]) if kind.contains("generate") => Some(self.expr(value)),
            _ => None,
        }
    }

    fn generator(&mut self, form: &'a Term<'a>, value: Expr) -> Option<Qualifier> {
        let Tuple([Word(kind), _, pattern, _]) = form else { return None };
        let (source, pattern) = match (kind.trim_end_matches("_strict"), pattern) {
            ("generate", _) => (Source::List, self.pattern(pattern)),
            ("b_generate", _) => (Source::Bits, self.pattern(pattern)),
            ("m_generate", Tuple([Word("map_field_exact"), _, key, value])) => {
                (Source::Map, Pattern::Tuple(Box::new([self.pattern(key), self.pattern(value)])))
            }
            _ => return None,
        };
        Some(Qualifier::Generator {
            source,
            value,
            clause: self.head(pattern),
            strict: kind.ends_with("_strict"),
        })
    }

    /// A filter that could be a guard is one, and so never raises. When in doubt it is not.
    fn filter(&mut self, form: &'a Term<'a>) -> Qualifier {
        let test = self.expr(form);
        let mut is_guard = true;
        test.walk(&mut |expr| {
            is_guard &= match expr {
                Expr::Const(_)
                | Expr::Var(_)
                | Expr::Tuple(_)
                | Expr::Logic(_)
                | Expr::Matches(..) => true,
                Expr::Call(call) => {
                    call.callee.module == atom!("erlang")
                        && call.primitive.is_some_and(Primitive::is_guard)
                }
                _ => false,
            }
        });
        Qualifier::Filter(test, if is_guard { Filter::Guard } else { Filter::Boolean })
    }
}
