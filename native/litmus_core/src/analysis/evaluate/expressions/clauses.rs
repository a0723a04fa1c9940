//! Choosing among clauses, and the failure when none is certain to match.

use crate::analysis::evaluate::observer::Miss;
use crate::analysis::evaluate::{Interpreter, Shapes};
use crate::analysis::tiers::Doomed;
use crate::base::limits;
use crate::base::name::{Atom, atom};
use crate::domain::Owner;
use crate::domain::effects::{Action, Construct, Event, Source, Trace, raw_reason, reason};
use crate::domain::ir::*;
use crate::domain::patterns::{Bindings, Lists, Matcher, Witness};
use crate::domain::shape::{Kinds, Origins, Shape};

/// The values that the clauses so far may have let through.
pub struct Rest<'c> {
    pub columns: Shapes,
    pub is_empty: bool,
    /// The calls that gave them, each with its share.
    pub sources: Vec<(Source, Shape)>,
    /// The `<-` clauses that had their turn before those of a `with`'s `else`.
    pub earlier: Vec<&'c Clause>,
    /// In a dependency, whether I/O or a callback decided them, so that its authors cannot know them.
    pub is_chosen: bool,
    /// The rows that were taken away but left no trace in `columns`.
    rows: Vec<&'c [Pattern]>,
    /// The first row that did leave a trace. A message spells out the columns that it looks at.
    spent: Option<&'c [Pattern]>,
}

/// How a clause's guards turned out.
#[derive(Clone, Copy, PartialEq)]
pub enum Entered {
    Certainly,
    Possibly,
}

impl<'c> Rest<'c> {
    pub fn new(columns: &[Shape]) -> Rest<'c> {
        Rest {
            columns: columns.into(),
            is_empty: false,
            sources: Vec::new(),
            earlier: Vec::new(),
            is_chosen: false,
            rows: Vec::new(),
            spent: None,
        }
    }

    /// What the same clauses leave of only these values.
    pub fn within(&self, value: &Shape) -> Rest<'c> {
        let rows = self.rows.iter().copied().chain(self.spent).collect();
        let columns: Shapes = self.columns.iter().map(|column| value.meet(column)).collect();
        Rest { rows, earlier: self.earlier.clone(), ..Rest::new(&columns) }
    }

    /// Up to `wanted` of the values that are left.
    pub fn missing(&self, matcher: Matcher, lists: Lists, wanted: usize) -> Vec<Witness> {
        let rows = self.rows.iter().copied().chain(self.spent.filter(|_| wanted > 1));
        matcher.missing(&self.columns, rows, lists, wanted)
    }

    /// The same, spelt out as far as any of the clauses looks, even one that no value enters.
    pub fn missing_from(
        &self,
        matcher: Matcher,
        clauses: &'c [Clause],
        wanted: usize,
    ) -> Vec<Witness> {
        let rows = self
            .rows
            .iter()
            .copied()
            .chain(self.spent)
            .chain(clauses.iter().flat_map(Clause::rows));
        matcher.missing(&self.columns, rows, Lists::Proper, wanted)
    }
}

impl Interpreter<'_> {
    pub fn case(&mut self, case: &Case) -> Shape {
        match &case.subject {
            None => self.choose(&case.clauses, &[], None, Some(Construct::If), case.line),
            Some(subject) => match self.eval_subject(subject) {
                (value, _) if value.is_none() => value,
                (value, is_chosen) => {
                    let source = self.watching().and_then(|_| self.source(subject));
                    let sources = Vec::from_iter(source.map(|source| (source, value.clone())));
                    let rest = Rest { is_chosen, sources, ..Rest::new(&[value]) };
                    self.choose_from(
                        &case.clauses,
                        rest,
                        Some(subject),
                        Some(Construct::Case),
                        case.line,
                    )
                }
            },
        }
    }

    /// Evaluates the clauses that `values` may reach. With no construct, a miss is no failure.
    pub fn choose(
        &mut self,
        clauses: &[Clause],
        values: &[Shape],
        subject: Option<&Expr>,
        construct: Option<Construct>,
        line: Line,
    ) -> Shape {
        self.choose_from(clauses, Rest::new(values), subject, construct, line)
    }

    /// The value, and whether I/O or a callback decided it.
    fn eval_subject(&mut self, subject: &Expr) -> (Shape, bool) {
        let before = self.choices;
        (self.eval(subject), self.choices != before && self.frame.place.owner == Owner::Dependency)
    }

    pub fn choose_from<'c>(
        &mut self,
        clauses: &'c [Clause],
        mut rest: Rest<'c>,
        subject: Option<&Expr>,
        construct: Option<Construct>,
        line: Line,
    ) -> Shape {
        let values = &rest.columns.clone();
        let mut result = Shape::NONE;
        let mut fork = self.fork();
        for clause in clauses {
            if (2..=limits::DEFECT_ROWS).contains(&rest.rows.len()) && clause.is_catch_all() {
                rest.is_empty =
                    rest.is_empty || rest.missing(self.matcher(), Lists::Any, 1).is_empty();
            }
            self.watching().inspect(|observer| observer.clause(clause, values, !rest.is_empty));
            if rest.is_empty {
                continue;
            }
            let mut entered = None;
            let mut run = |this: &mut Self| {
                entered = this
                    .reaching(clause, &rest)
                    .and_then(|values| this.enter(clause, &values, subject));
                let value = entered.map_or(Shape::NONE, |_| this.eval(&clause.body));
                if hands_nil_on(clause, values, &value) { Shape::of(Kinds::NIL) } else { value }
            };
            // No code follows the clauses of a function, so their variables need not be merged.
            if construct == Some(Construct::Function) {
                let mark = self.mark();
                self.frame.sources.clear();
                self.frame.tested.start_clause();
                result.include(&run(self));
                self.undo(mark);
            } else {
                result.include(&self.branch(&mut fork, run));
            }
            entered.inspect(|entered| self.pass_over(clause, *entered, &mut rest));
        }
        self.merge(fork);
        if let Some(construct) = construct.filter(|_| !rest.is_empty) {
            self.no_match(&rest, construct, line);
            if construct == Construct::Function {
                self.blame_clauses(clauses, values, line);
            }
            let miss = Miss { clauses, values, rest: &rest, construct, line };
            self.watching().inspect(|observer| observer.miss(self.matcher(), miss));
        }
        result
    }

    /// The values that the clause can get. After `f(nil, nil)` either argument may still be `nil`, but
    /// in `f(nil, name)` the name is not.
    fn reaching(&self, clause: &Clause, rest: &Rest) -> Option<Shapes> {
        if self.frame.place.owner != Owner::Project
            || !(1..=limits::DEFECT_ROWS).contains(&rest.rows.len())
        {
            return Some(rest.columns.clone());
        }
        // A pinned variable may be one that an earlier clause bound.
        let matcher = Matcher { slots: &[], ..self.matcher() };
        let mut values =
            matcher.row(&clause.patterns, rest.columns.iter(), &mut Bindings::new())?;
        rest.rows.iter().all(|row| matcher.subtract_row(&mut values, row)).then_some(values)
    }

    /// A private function or a fun is called only by the code around it. So if its clauses miss a
    /// value of a known kind, that is an error, as it is in a `case`.
    fn blame_clauses(&mut self, clauses: &[Clause], values: &[Shape], line: Line) {
        if !self.frame.is_local
            || self.frame.place.owner != Owner::Project
            || values.iter().all(|value| value.is_vague() && value.named().is_empty())
        {
            return;
        }
        // A guard that no pattern expresses is taken to pass.
        let rows = clauses.iter().map(|clause| &*clause.patterns);
        let mut missing = self.matcher().missing(values, rows, Lists::Known, limits::WITNESSES);
        if !missing.is_empty() {
            missing.retain(Witness::is_informative);
            let via = self.via(line, Action::NoMatch(Construct::Function, missing));
            self.emit(&Event::error(reason!("function_clause")), &via);
        }
    }

    /// Binds a clause's variables and narrows them by its guards, if it can match at all.
    pub fn enter(
        &mut self,
        clause: &Clause,
        values: &[Shape],
        subject: Option<&Expr>,
    ) -> Option<Entered> {
        let mut bindings = Bindings::new();
        let matched = self.matcher().row(&clause.patterns, values.iter(), &mut bindings)?;
        self.bind(bindings);
        let entered = self.pass_guards(&clause.guards)?;
        if let (Some(subject), [pattern], [matched]) = (subject, &*clause.patterns, &*matched) {
            self.note_source(pattern, subject);
            let guarded = pattern.whole().map(|slot| self.variable(slot));
            let current = if matches!(subject, Expr::Var(_)) && clause.guards.is_empty() {
                Self::refine
            } else {
                Self::narrow
            };
            current(self, subject, guarded.as_ref().unwrap_or(matched)).then_some(())?;
        }
        Some(entered)
    }

    /// Takes from `rest` what a clause that was entered is certain to have taken.
    pub fn pass_over<'c>(&mut self, clause: &'c Clause, entered: Entered, rest: &mut Rest<'c>) {
        let whole = (entered == Entered::Certainly).then_some(&*clause.patterns);
        for row in whole.into_iter().chain(clause.certain.iter().map(|row| &**row)) {
            let before = rest.columns.clone();
            if !self.matcher().subtract_row(&mut rest.columns, row) {
                rest.is_empty = true;
                return;
            }
            if rest.columns == before || row.iter().any(is_nested) {
                rest.rows.push(row);
            } else {
                rest.spent.get_or_insert(row);
            }
        }
        // In Erlang's `if`, a guard that cannot fail was false for every later clause.
        if let ([], [guard]) = (&*clause.patterns, &*clause.guards)
            && let (value, false) = self.quietly(guard)
            && value.is(Kinds::BOOLEAN)
        {
            rest.is_empty = !self.narrow(guard, &Shape::FALSE);
        }
    }

    fn pass_guards(&mut self, guards: &[Expr]) -> Option<Entered> {
        let mut entered = guards.is_empty().then_some(Entered::Certainly);
        if entered.is_some() {
            return entered;
        }
        let mut fork = self.fork();
        for guard in guards {
            self.branch(&mut fork, |this| {
                let mark = this.mark();
                let (value, may_fail) = this.quietly(guard);
                this.undo(mark);
                let passes = value.may_be(Kinds::TRUE) && this.narrow(guard, &Shape::TRUE);
                if passes && entered != Some(Entered::Certainly) {
                    entered = Some(if value.is(Kinds::TRUE) && !may_fail {
                        Entered::Certainly
                    } else {
                        Entered::Possibly
                    });
                }
                Shape::truth(passes, false)
            });
        }
        self.merge(fork);
        entered
    }

    /// Adds the failure of a construct, unless its rows turn out to cover everything.
    pub fn no_match(&mut self, rest: &Rest, construct: Construct, line: Line) {
        let owner = self.frame.place.owner;
        let toolchain = owner == Owner::Toolchain;
        let is_check =
            matches!(construct, Construct::Function | Construct::Record | Construct::Struct);
        let mut missing = match is_check || (owner.has_assertions() && !rest.is_chosen) {
            true => Vec::new(),
            false => rest.missing(self.matcher(), Lists::Proper, limits::WITNESSES),
        };
        // A dependency's authors are trusted to know the types, but not which variant they are given.
        let is_returned = rest.columns.iter().any(|value| value.origins().meets(Origins::RESULTS));
        if owner.has_assertions() && !is_returned {
            missing.retain(Witness::is_informative);
        }
        // If nothing is missing but improper lists, only a wrong kind of argument can fail here.
        let is_defect = missing.is_empty();
        if is_defect
            && !(owner.has_assertions() && is_check)
            && (1..=limits::DEFECT_ROWS).contains(&rest.rows.len())
            && rest.missing(self.matcher(), Lists::Any, 1).is_empty()
        {
            return;
        }
        let value = rest.columns.first().filter(|value| !toolchain && value.has_code());
        let with_value = |tag: Atom| match value {
            Some(value) => Shape::tagged(tag, value.anything_from().join(&Shape::LOST)),
            None => raw_reason(tag, 2),
        };
        let reason = match construct {
            Construct::Match => with_value(atom!("badmatch")),
            Construct::Case => with_value(atom!("case_clause")),
            Construct::With => with_value(self.lookup.raw_reasons().with_tag),
            Construct::Maybe => with_value(atom!("else_clause")),
            Construct::Try => with_value(atom!("try_clause")),
            Construct::Record => with_value(atom!("badrecord")),
            Construct::Struct => reason!("badstruct", 3),
            Construct::Cond => reason!("cond_clause"),
            Construct::If => reason!("if_clause"),
            Construct::Function => reason!("function_clause"),
        };
        missing.retain(Witness::is_informative);
        let via = self.via(line, Action::NoMatch(construct, missing));
        self.emit(&if is_defect { Event::defect(reason) } else { Event::error(reason) }, &via);
    }

    pub fn matching(&mut self, matched: &Match) -> Shape {
        let (value, is_chosen) = self.eval_subject(&matched.value);
        if value.is_none() {
            return value;
        }
        self.frame.chosen.extend(matched.pattern.whole().filter(|_| is_chosen));
        self.note_source(&matched.pattern, &matched.value);
        let left = self.matcher().subtract(&value, &matched.pattern);
        if !left.is_none() {
            let rest = Rest {
                rows: vec![std::slice::from_ref(&matched.pattern)],
                is_chosen,
                ..Rest::new(std::slice::from_ref(&left))
            };
            let is_plain = self.frame.place.owner.has_assertions() && !is_chosen
                || matched.construct != Construct::Match;
            self.no_match(
                &if is_plain { Rest::new(&rest.columns) } else { rest },
                matched.construct,
                matched.line,
            );
        }
        let mut bindings = Bindings::new();
        let narrowed = self.matcher().destructure(&matched.pattern, &value, &mut bindings);
        self.bind(bindings);
        let holds =
            !narrowed.is_none() && (narrowed == value || self.refine(&matched.value, &narrowed));
        if let Some(observer) = self.watching().filter(|_| matched.construct == Construct::Match) {
            let trace = || {
                Trace::origin(
                    self.site(matched.line),
                    Action::NoMatch(Construct::Match, Vec::new()),
                )
            };
            observer.operation(
                &matched.value,
                narrowed
                    .is_none()
                    .then(|| Doomed { reason: reason!("badmatch", 2), trace: trace() }),
            );
        }
        if holds { narrowed } else { Shape::NONE }
    }

    pub fn matches(&mut self, value: &Expr, pattern: &Pattern) -> Shape {
        let value = self.eval(value);
        let matched = self.matcher().destructure(pattern, &value, &mut Bindings::new());
        Shape::truth(!matched.is_none(), !self.matcher().covers(pattern, &value))
    }
}

/// Whether subtracting the pattern may leave some of what it took.
fn is_nested(pattern: &Pattern) -> bool {
    !matches!(
        pattern,
        Pattern::Any | Pattern::Bind(_) | Pattern::Among(_) | Pattern::Bits(_) | Pattern::Like(_)
    )
}

/// Whether a clause only answers a caller's `nil` with `nil`, which is then still the caller's.
fn hands_nil_on(clause: &Clause, values: &[Shape], result: &Shape) -> bool {
    let takes_nil = |(pattern, value): (&Pattern, &Shape)| {
        matches!(pattern, Pattern::Among(taken) if taken.is(Kinds::NIL))
            && value.is_vague()
            && !value.named().meets(Kinds::NIL)
    };
    result.kinds() == Kinds::NIL && clause.patterns.iter().zip(values).any(takes_nil)
}
