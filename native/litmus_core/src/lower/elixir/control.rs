//! Elixir's forms that have clauses.

use super::{Lowering, constant};
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::domain::effects::{Class, Construct};
use crate::domain::ir::*;
use crate::domain::shape::Shape;

impl<'a> Lowering<'a> {
    pub(super) fn control(
        &mut self,
        name: &str,
        meta: &Term,
        args: &'a [Term<'a>],
    ) -> Option<Expr> {
        let line = self.builder.line;
        Some(match (name, args) {
            ("case", [subject, options]) => {
                let subject = Some(self.expr(subject));
                let mut clauses = self.clauses(options.get("do")?, 1)?;
                // `if`, `and` and their kin are cases too, and say so in one of these ways.
                if meta.is_set("optimize_boolean")
                    || meta.is_set("generated")
                    || matches!(meta.get("type_check"), Some(Tuple(_)))
                {
                    clauses.iter_mut().for_each(|clause| clause.generated = true);
                }
                Expr::Case(Box::new(Case { subject, clauses, line }))
            }
            ("cond", [options]) => {
                let arms = options.get("do")?.list()?.iter().map(|arm| self.arm(arm));
                Expr::Cond(arms.collect::<Option<_>>()?, line)
            }
            ("fn", clauses) => {
                let start = self.builder.start();
                let clauses =
                    clauses.iter().map(|clause| self.clause(clause)).collect::<Option<_>>()?;
                self.builder.lambda(start, clauses, None)?
            }
            ("receive", [options]) => {
                let clauses = match options.get("do") {
                    None | Some(Tuple([Word("__block__"), _, List([])]) | Word("nil")) => {
                        Box::default()
                    }
                    Some(clauses) => self.clauses(clauses, 1)?,
                };
                let after = match options.get("after") {
                    Some(List([arm])) => Some(self.arm(arm)?),
                    Some(_) => return None,
                    None => None,
                };
                Expr::Receive(Box::new(Receive { clauses, after, line }))
            }
            ("try", [options]) => Expr::Try(Box::new(self.attempt(options)?)),
            ("with", [steps @ .., options]) => Expr::With(Box::new(self.with(steps, options)?)),
            ("for", [qualifiers @ .., options]) => {
                Expr::For(Box::new(self.comprehension(qualifiers, options)?))
            }
            _ => return None,
        })
    }

    fn arm(&mut self, form: &'a Term<'a>) -> Option<(Expr, Expr)> {
        let Tuple([Word("->"), _, List([List([test]), body])]) = form else { return None };
        Some((self.expr(test), self.expr(body)))
    }

    fn clauses(&mut self, forms: &'a Term<'a>, arity: usize) -> Option<Box<[Clause]>> {
        let clauses = forms.list()?.iter().map(|form| self.clause(form));
        clauses.map(|clause| clause.filter(|clause| clause.patterns.len() == arity)).collect()
    }

    fn optional_clauses(&mut self, forms: Option<&'a Term<'a>>) -> Option<Option<Box<[Clause]>>> {
        forms.map_or(Some(None), |forms| self.clauses(forms, 1).map(Some))
    }

    fn clause(&mut self, form: &'a Term<'a>) -> Option<Clause> {
        let Tuple([Word("->"), meta, List([List(head), body])]) = form else { return None };
        let (patterns, guards) = split_guard(head);
        Some(self.clause_with(meta, patterns, guards, |lowering| lowering.expr(body)))
    }

    /// The left side of `<-`.
    fn head(&mut self, meta: &Term, form: &'a Term<'a>) -> Option<Clause> {
        let (patterns, guards) = split_guard(std::slice::from_ref(form));
        (patterns.len() == 1).then(|| self.clause_with(meta, patterns, guards, |_| constant("nil")))
    }

    fn attempt(&mut self, options: &'a Term<'a>) -> Option<Try> {
        let known = ["do", "rescue", "catch", "else", "after"];
        has_only(options, &known)?;
        let body = self.expr(options.get("do")?);
        let mut handlers = Vec::new();
        for form in options.get("rescue").map_or(Some(&[][..]), Term::list)? {
            handlers.push(self.rescue(form)?);
        }
        for form in options.get("catch").map_or(Some(&[][..]), Term::list)? {
            let mut clause = self.clause(form)?;
            if clause.patterns.len() == 1 {
                for row in clause.certain.iter_mut().chain([&mut clause.patterns]) {
                    let class = Pattern::Among(Shape::atom(Class::Throw.atom()));
                    *row = [class].into_iter().chain(std::mem::take(row)).collect();
                }
            }
            (clause.patterns.len() == 2).then_some(())?;
            handlers.push(Handler { catches: Catches::Patterns, clause, stacktrace: None });
        }
        let otherwise = self.optional_clauses(options.get("else"))?;
        let after = options.get("after").map(|after| self.expr(after));
        Some(Try { body, otherwise, handlers: handlers.into(), after, line: self.builder.line })
    }

    fn rescue(&mut self, form: &'a Term<'a>) -> Option<Handler> {
        let Tuple([Word("->"), meta, List([List([head]), body])]) = form else { return None };
        let (variable, catches) = match head {
            Tuple([Word("in"), _, List([variable, List(names @ [_, ..])])]) => (
                variable,
                Catches::Exceptions(names.iter().map(Term::atom).collect::<Option<_>>()?),
            ),
            Tuple([Word("in"), _, List([variable, _any])]) => (variable, Catches::AnyError),
            variable => (variable, Catches::AnyError),
        };
        let mut clause =
            self.clause_with(meta, std::slice::from_ref(variable), &[], |l| l.expr(body));
        // The `_` that `rescue Name` expands to has a context, though no macro wrote it.
        if matches!(variable, Tuple([Word("_"), ..])) {
            clause.generated = meta.is_set("generated");
        }
        clause.is_catch_all().then_some(Handler { catches, clause, stacktrace: None })
    }

    fn with(&mut self, steps: &'a [Term<'a>], options: &'a Term<'a>) -> Option<With> {
        has_only(options, &["do", "else"])?;
        let steps = steps.iter().map(|step| match step {
            Tuple([Word("<-"), meta, List([head, value])]) => {
                let value = self.expr(value);
                Some((Some(self.head(meta, head)?), value))
            }
            _ => Some((None, self.expr(step))),
        });
        Some(With {
            steps: steps.collect::<Option<_>>()?,
            body: self.expr(options.get("do")?),
            otherwise: self.optional_clauses(options.get("else"))?,
            construct: Construct::With,
            line: self.builder.line,
        })
    }

    fn comprehension(&mut self, qualifiers: &'a [Term<'a>], options: &'a Term<'a>) -> Option<For> {
        has_only(options, &["do", "into", "reduce", "uniq"])?;
        let initial = options.get("reduce").map(|initial| self.expr(initial));
        let into = options.get("into").filter(|into| !matches!(into, List([]) | Word("nil")));
        let into = into.map(|into| self.expr(into));
        let mut lowered = Vec::new();
        for form in qualifiers {
            self.qualifier(form, &mut lowered)?;
        }
        let body = options.get("do")?;
        let result = match (initial, into) {
            (Some(initial), _) => Collect::Reduce { initial, clauses: self.clauses(body, 1)? },
            (None, Some(collectable)) => Collect::Into { collectable, body: self.expr(body) },
            (None, None) => Collect::List(Box::new([self.expr(body)])),
        };
        Some(For { qualifiers: lowered.into(), result, line: self.builder.line })
    }

    fn qualifier(&mut self, form: &'a Term<'a>, lowered: &mut Vec<Qualifier>) -> Option<()> {
        let (source, meta, head, value) = match form {
            Tuple([Word("<-"), meta, List([head, value])]) => {
                (Source::Enumerable, meta, head, value)
            }
            Tuple([Word("<<>>"), meta, List([Tuple([Word("<-"), _, List([head, value])])])]) => {
                (Source::Bits, meta, head, value)
            }
            _ => {
                lowered.push(Qualifier::Filter(self.expr(form), Filter::Truthy));
                return Some(());
            }
        };
        let (value, (pattern, guards)) =
            (self.expr(value), split_guard(std::slice::from_ref(head)));
        let clause = self.head(meta, pattern.first()?)?;
        lowered.push(Qualifier::Generator { source, value, clause, strict: false });
        let guards = self.guards(guards);
        let filter = if guards.len() == 1 { Filter::Unguarded } else { Filter::Alternative };
        lowered.extend(guards.into_iter().map(|guard| Qualifier::Filter(guard, filter)));
        Some(())
    }
}

fn split_guard<'a>(head: &'a [Term<'a>]) -> (&'a [Term<'a>], &'a [Term<'a>]) {
    match head {
        [Tuple([Word("when"), _, List([patterns @ .., guard])])] => {
            (patterns, std::slice::from_ref(guard))
        }
        _ => (head, &[]),
    }
}

/// An option that a later Elixir adds could mean anything.
fn has_only(options: &Term, known: &[&str]) -> Option<()> {
    let is_known = |option: &Term| matches!(option, Tuple([Word(name), _]) if known.contains(name));
    options.list()?.iter().all(is_known).then_some(())
}
