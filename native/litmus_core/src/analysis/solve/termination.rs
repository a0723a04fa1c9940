//! Whether a cycle of functions ends: reads off how each call's arguments compare with the
//! caller's parameters, for `size_change` to judge.
//!
//! An argument is smaller if it is a proper part of a parameter, an element of one in a `for` or
//! an `Enum` callback, or the parameter counted down while it is known to have a floor. Recursion
//! inside Elixir and OTP is taken to end on finite data.

use super::size_change::{self, Graph, Size};
use crate::analysis::lookup::Lookup;
use crate::base::limits;
use crate::base::name::Mfa;
use crate::domain::effects::{Action, Site, Trace};
use crate::domain::ir::*;
use crate::program::Definition;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// `Enum` functions whose last argument is a fun that gets an element first.
const ITERATORS: [&str; 17] = [
    "map",
    "each",
    "flat_map",
    "reduce",
    "reduce_while",
    "map_reduce",
    "flat_map_reduce",
    "map_join",
    "all?",
    "any?",
    "filter",
    "reject",
    "count",
    "find",
    "find_value",
    "sum_by",
    "into",
];

/// For each member, why it may not end; empty if all do.
pub fn unproven<'a>(lookup: &'a Lookup<'a>, members: &'a [Arc<Definition>]) -> Vec<Trace> {
    if members.iter().all(|member| member.owner().is_taken_to_end()) {
        return Vec::new();
    }
    let index = members.iter().zip(0..).map(|(member, index)| (member.mfa(), index)).collect();
    let mut walk = Walk {
        lookup,
        index,
        caller: 0,
        sizes: FxHashMap::default(),
        parts: Vec::new(),
        calls: Vec::new(),
        lines: Vec::new(),
    };
    for (caller, member) in members.iter().enumerate() {
        walk.caller = caller;
        walk.function(&member.function);
    }
    let Some(cycle) = size_change::endless_cycle(&walk.calls) else { return Vec::new() };
    let callers = cycle.iter().map(|call| walk.calls[*call].caller);
    let mut names: Vec<Mfa> = callers
        .chain((0..members.len()).filter(|_| cycle.is_empty()))
        .take(limits::CYCLE_NAMES)
        .map(|at| members[at].mfa())
        .collect();
    names.dedup();
    let trace = |(at, member): (usize, &Arc<Definition>)| {
        let own = cycle.iter().find(|call| walk.calls[**call].caller == at);
        let line = own.map_or(member.function.body.line, |call| walk.lines[*call]);
        Trace::origin(
            Site { place: member.function.body.place, line },
            Action::Cycle(names.clone()),
        )
    };
    members.iter().enumerate().map(trace).collect()
}

struct Walk<'a> {
    lookup: &'a Lookup<'a>,
    index: FxHashMap<Mfa, usize>,
    caller: usize,
    sizes: FxHashMap<Slot, Option<Size>>,
    /// The tuples and list suffixes in the patterns so far, which an argument may build again.
    parts: Vec<(Built<'a>, Size)>,
    calls: Vec<Graph>,
    lines: Vec<Line>,
}

#[derive(Clone, Copy)]
enum Built<'a> {
    Tuple(&'a [Pattern]),
    List(&'a [Pattern], &'a Pattern),
}

impl<'a> Walk<'a> {
    fn function(&mut self, function: &'a Function) {
        let whole = |parameter| Some(Size { parameter, smaller: false });
        for clause in &function.body.clauses {
            self.sizes.clear();
            self.parts.clear();
            clause
                .patterns
                .iter()
                .zip(0..)
                .for_each(|(pattern, parameter)| self.bind(pattern, whole(parameter)));
            self.expr(&clause.body);
        }
        // A function with no text hands its arguments on as they are; of other computed calls nothing is known.
        for callee in self.lookup.computed_calls(function.mfa) {
            let arguments =
                (0..callee.arity).map(|at| whole(at).filter(|_| function.role != Role::Plain));
            self.add(callee, arguments.collect(), function.body.line);
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Match(matched) => {
                self.expr(&matched.value);
                return self.bind(&matched.pattern, self.size(&matched.value));
            }
            Expr::Case(case) => {
                if let Some(subject) = &case.subject {
                    case.clauses.iter().for_each(|clause| self.bind_first(clause, subject));
                }
            }
            Expr::With(with) => {
                for (clause, value) in &with.steps {
                    clause.iter().for_each(|clause| self.bind_first(clause, value));
                }
            }
            Expr::For(comprehension) => {
                for qualifier in &comprehension.qualifiers {
                    if let Qualifier::Generator { value, clause, .. } = qualifier {
                        self.bind_element(clause, value);
                    }
                }
            }
            Expr::Call(call) => {
                self.add(
                    call.callee,
                    call.args.iter().map(|arg| self.size(arg)).collect(),
                    call.line,
                );
                self.iterate(call);
            }
            _ => {}
        }
        expr.children(&mut |child| self.expr(child));
    }

    fn add(&mut self, callee: Mfa, arguments: Vec<Option<Size>>, line: Line) {
        if let Some(callee) = self.index.get(&callee) {
            self.calls.push(Graph { caller: self.caller, callee: *callee, arguments });
            self.lines.push(line);
        }
    }

    fn iterate(&mut self, call: &'a Call) {
        let (collection, fun) =
            match (call.callee.module.as_str(), call.callee.name.as_str(), &*call.args) {
                ("Elixir.Enum", name, [collection, .., fun]) if ITERATORS.contains(&name) => {
                    (collection, fun)
                }
                ("Elixir.Map", "new", [collection, fun]) => (collection, fun),
                (
                    "lists",
                    "map" | "foreach" | "flatmap" | "foldl" | "foldr" | "all" | "any",
                    [fun, .., collection],
                ) => (collection, fun),
                _ => return,
            };
        if let Expr::Lambda(lambda) = fun {
            lambda.body.clauses.iter().for_each(|clause| self.bind_element(clause, collection));
        }
    }

    fn bind_element(&mut self, clause: &'a Clause, collection: &Expr) {
        let size = self.size(collection).map(smaller);
        clause.patterns.iter().take(1).for_each(|pattern| self.bind(pattern, size));
    }

    fn bind_first(&mut self, clause: &'a Clause, subject: &Expr) {
        match (clause.patterns.first(), subject) {
            (Some(Pattern::Tuple(patterns)), Expr::Tuple(items))
                if patterns.len() == items.len() =>
            {
                patterns
                    .iter()
                    .zip(items)
                    .for_each(|(pattern, item)| self.bind(pattern, self.size(item)));
            }
            (Some(pattern), _) => self.bind(pattern, self.size(subject)),
            (None, _) => {}
        }
    }

    fn bind(&mut self, pattern: &'a Pattern, size: Option<Size>) {
        let inner = size.map(smaller);
        match pattern {
            Pattern::Any | Pattern::Among(_) | Pattern::Like(_) | Pattern::Pin(_) => {}
            Pattern::Bind(slot) => {
                // Erlang may bind one variable in several branches, and not to the same thing.
                let is_new = self.sizes.get(slot).is_none_or(|old| *old == size);
                self.sizes.insert(*slot, size.filter(|_| is_new));
            }
            Pattern::All(patterns) => patterns.iter().for_each(|pattern| self.bind(pattern, size)),
            Pattern::Tuple(items) => {
                self.parts.extend(size.map(|size| (Built::Tuple(items), size)));
                items.iter().for_each(|item| self.bind(item, inner));
            }
            Pattern::List(items, tail) => {
                for (start, size) in
                    size.iter().chain(inner.iter().cycle()).take(items.len()).enumerate()
                {
                    self.parts.push((Built::List(&items[start..], tail), *size));
                }
                items.iter().chain([&**tail]).for_each(|item| self.bind(item, inner));
            }
            Pattern::Map(map) => {
                map.fields
                    .iter()
                    .map(|(_, value)| value)
                    .chain(&map.others)
                    .for_each(|value| self.bind(value, inner));
            }
            Pattern::Bits(bits) => self.sizes.extend(bits.rest.map(|slot| (slot, inner))),
        }
    }

    fn size(&self, expr: &Expr) -> Option<Size> {
        use Primitive::{Arithmetic, Element, Head, MapGet, Tail};
        match (expr, expr.as_primitive()) {
            (Expr::Var(slot), _) => *self.sizes.get(slot)?,
            (Expr::Field(field), _) => self.size(&field.map).map(smaller),
            (_, Some((Head | Tail | Element | MapGet, [.., whole]))) => {
                self.size(whole).map(smaller)
            }
            (_, Some((Arithmetic(_), [counter, _]))) if self.lookup.counts_down(expr) => {
                self.size(counter).map(smaller)
            }
            _ => self.parts.iter().find(|(part, _)| rebuilds(expr, *part)).map(|(_, size)| *size),
        }
    }
}

fn smaller(size: Size) -> Size {
    Size { smaller: true, ..size }
}

fn rebuilds(expr: &Expr, part: Built) -> bool {
    let is_same = |expr: &Expr, pattern: &Pattern| match (expr, pattern) {
        (Expr::Var(slot), _) => pattern.whole() == Some(*slot),
        (Expr::Const(shape), Pattern::Among(value)) => shape == value && value.is_single(),
        (_, Pattern::Tuple(items)) => rebuilds(expr, Built::Tuple(items)),
        (_, Pattern::List(items, tail)) => rebuilds(expr, Built::List(items, tail)),
        _ => false,
    };
    let are_same = |exprs: &[Expr], patterns: &[Pattern]| {
        exprs.len() == patterns.len()
            && exprs.iter().zip(patterns).all(|(expr, pattern)| is_same(expr, pattern))
    };
    match (expr, part) {
        (Expr::Tuple(items), Built::Tuple(patterns)) => are_same(items, patterns),
        (Expr::List(items, tail), Built::List(patterns, rest)) => {
            are_same(items, patterns) && is_same(tail, rest)
        }
        _ => false,
    }
}
