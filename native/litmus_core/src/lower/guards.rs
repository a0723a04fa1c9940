//! Turns guards into patterns, so that exhaustiveness can count guarded clauses.
//!
//! `f(x) when is_integer(x) and x in 1..5` says exactly what a pattern can, so its guard is
//! folded away. `f(x) when x > 0` does not, because of floats: it keeps its guard, and gets a row
//! for the values that certainly pass. Whatever is not understood gives no rows.

use crate::base::limits;
use crate::domain::ir::{Clause, Comparison, Expr, MapPattern, Pattern, Primitive, Slot};
use crate::domain::shape::{Key, Kinds, Shape};

/// A variable, or a field of one.
#[derive(Clone, PartialEq)]
struct Subject {
    slot: Slot,
    path: Vec<Key>,
}

#[derive(Clone)]
struct Constraint {
    subject: Subject,
    must: Shape,
    may: Shape,
}

/// When an expression has a given boolean value: in any of the rows, if all of its constraints hold.
#[derive(Default)]
struct Condition {
    rows: Vec<Vec<Constraint>>,
    /// No other way gives that value.
    complete: bool,
    /// It always gives a boolean, provided that the maps and keys in `needs` are there.
    total: bool,
    needs: Vec<(Subject, Option<Key>)>,
}

pub fn fold(clause: &mut Clause) {
    let conditions = clause.guards.iter().map(|guard| when(guard, true));
    let Some(condition) = conditions.reduce(Condition::or) else { return };
    let rows = condition.rows.iter().filter_map(|row| constrain(&clause.patterns, row));
    let mut rows: Vec<_> = rows.collect();
    let is_exact =
        matches!(&condition.rows[..], [row] if row.iter().all(|each| each.must == each.may));
    match rows.pop_if(|_| condition.complete && is_exact) {
        Some(patterns) => {
            clause.patterns = patterns;
            clause.guards = Box::new([]);
        }
        None => clause.certain = rows.into(),
    }
}

fn when(expr: &Expr, wanted: bool) -> Condition {
    let value = Shape::truth(wanted, !wanted);
    match (expr, expr.as_primitive()) {
        (Expr::Const(shape), _) => {
            Condition::on(expr, value.clone(), value, shape.is(Kinds::BOOLEAN))
        }
        (Expr::Var(_), _) => Condition::on(expr, value.clone(), value, false),
        (Expr::Logic(logic), _) => {
            let (left, right) = (when(&logic.left, wanted), when(&logic.right, wanted));
            match wanted == logic.decisive {
                true if left.is_total() => left.or(right),
                true => Condition { complete: false, total: false, ..left },
                false => left.and(right),
            }
        }
        (_, Some((Primitive::Not, [inner]))) => when(inner, !wanted),
        (_, Some((Primitive::And, [left, right]))) if wanted => {
            when(left, true).and(when(right, true))
        }
        (_, Some((Primitive::Is(kinds), [inner]))) => Condition::on_kinds(inner, kinds, wanted),
        (_, Some((Primitive::IsFunction, [inner, Expr::Const(arity)]))) => {
            let arity = arity.single_int().and_then(|arity| usize::try_from(arity).ok());
            let kinds = arity.and_then(Kinds::exact_fun);
            kinds.map(|kinds| Condition::on_kinds(inner, kinds, wanted)).unwrap_or_default()
        }
        (_, Some((Primitive::Compare(test), [left, Expr::Const(right)]))) => {
            compare(test, left, right, wanted)
        }
        (_, Some((Primitive::Compare(test), [Expr::Const(left), right]))) => {
            compare(test.flipped(), right, left, wanted)
        }
        (_, Some((Primitive::MapHasKey, [Expr::Const(key), map]))) if wanted => {
            let found = Subject::of(map).zip(Key::of(key));
            found.map(|(map, key)| Condition::has_key(map, key)).unwrap_or_default()
        }
        _ => Condition::default(),
    }
}

fn compare(test: Comparison, left: &Expr, right: &Shape, wanted: bool) -> Condition {
    let test = if wanted { test } else { test.negated() };
    Condition::on(left, test.must_pass(right), test.may_pass(right), true)
}

impl Subject {
    fn of(expr: &Expr) -> Option<Subject> {
        match (expr, expr.as_primitive()) {
            (Expr::Var(slot), _) => Some(Subject { slot: *slot, path: Vec::new() }),
            (Expr::Field(field), _) => Some(Subject::of(&field.map)?.field(Key::Atom(field.name))),
            (_, Some((Primitive::MapGet, [Expr::Const(key), map]))) => {
                Some(Subject::of(map)?.field(Key::of(key)?))
            }
            _ => None,
        }
    }

    fn field(mut self, key: Key) -> Subject {
        self.path.push(key);
        self
    }
}

impl Condition {
    fn on(expr: &Expr, must: Shape, may: Shape, total: bool) -> Condition {
        if let Expr::Const(shape) = expr {
            let rows = if shape.is_within(&must) { vec![Vec::new()] } else { Vec::new() };
            let complete = !rows.is_empty() || !shape.overlaps(&may);
            return Condition { rows, complete, total, needs: Vec::new() };
        }
        let Some(subject) = Subject::of(expr) else { return Condition::default() };
        let mut map = subject.clone();
        let needs = map.path.pop().map(|key| (map, Some(key))).into_iter().collect();
        Condition {
            rows: vec![vec![Constraint { subject, must, may }]],
            complete: true,
            total,
            needs,
        }
    }

    fn on_kinds(expr: &Expr, kinds: Kinds, wanted: bool) -> Condition {
        let shape = Shape::of(if wanted { kinds } else { !kinds });
        Condition::on(expr, shape.clone(), shape, true)
    }

    fn has_key(map: Subject, key: Key) -> Condition {
        let present =
            Constraint { subject: map.clone().field(key), must: Shape::DATA, may: Shape::DATA };
        Condition {
            rows: vec![vec![present]],
            complete: true,
            total: true,
            needs: vec![(map, None)],
        }
    }

    fn is_total(&self) -> bool {
        self.total && self.needs.is_empty()
    }

    fn or(mut self, other: Condition) -> Condition {
        for row in other.rows {
            if !self.rows.last_mut().is_some_and(|last| unite(last, &row)) {
                self.rows.push(row);
            }
        }
        self.needs.extend(other.needs);
        Condition {
            complete: self.complete && other.complete,
            total: self.total && other.total,
            ..self
        }
        .bounded()
    }

    fn and(mut self, mut other: Condition) -> Condition {
        other
            .needs
            .retain(|need| !(self.complete && self.rows.iter().all(|row| provides(row, need))));
        self.needs.append(&mut other.needs);
        let rows =
            self.rows.iter().flat_map(|left| other.rows.iter().map(|right| intersect(left, right)));
        let (complete, total) = (self.complete && other.complete, self.total && other.total);
        Condition { rows: rows.collect(), complete, total, needs: self.needs }.bounded()
    }

    fn bounded(mut self) -> Condition {
        self.complete &= self.rows.len() <= limits::GUARD_ROWS;
        self.rows.truncate(limits::GUARD_ROWS);
        self
    }
}

fn provides(row: &[Constraint], (map, key): &(Subject, Option<Key>)) -> bool {
    row.iter().any(|found| match key {
        Some(key) => found.subject == map.clone().field(*key),
        None => found.subject == *map && found.may.is(Kinds::MAP),
    })
}

/// Adds a row to the one before it, if both are about one subject and no limit blurs their union.
fn unite(last: &mut [Constraint], row: &[Constraint]) -> bool {
    let ([last], [next]) = (last, row) else { return false };
    let must = last.must.join(&next.must);
    let unites = last.subject == next.subject && must.minus(&last.must).minus(&next.must).is_none();
    if unites {
        last.must = must;
        last.may.include(&next.may);
    }
    unites
}

fn intersect(left: &[Constraint], right: &[Constraint]) -> Vec<Constraint> {
    let mut row = left.to_vec();
    for next in right {
        let same = row.iter_mut().find(|found| found.subject == next.subject);
        match same.map(|found| (found.must.meet(&next.must), found)) {
            Some((must, found)) if must.is_within(&found.must) && must.is_within(&next.must) => {
                found.must = must;
                found.may = found.may.meet(&next.may);
            }
            _ => row.push(next.clone()),
        }
    }
    row
}

/// The patterns with the constraints written in, unless one is about a variable from elsewhere.
fn constrain(patterns: &[Pattern], row: &[Constraint]) -> Option<Box<[Pattern]>> {
    let mut patterns: Box<[Pattern]> = patterns.into();
    for constraint in row {
        let path = constraint.subject.path.iter().rev();
        let test = path.fold(Pattern::Among(constraint.must.clone()), |inner, key| {
            Pattern::Map(Box::new(MapPattern { fields: vec![(*key, inner)], others: Vec::new() }))
        });
        let mut test = Some(test);
        patterns.iter_mut().for_each(|pattern| attach(pattern, constraint.subject.slot, &mut test));
        test.is_none().then_some(())?;
    }
    Some(patterns)
}

fn attach(pattern: &mut Pattern, slot: Slot, test: &mut Option<Pattern>) {
    let is_here = |pattern: &Pattern| matches!(pattern, Pattern::Bind(found) if *found == slot);
    match pattern {
        Pattern::All(patterns) if patterns.iter().any(is_here) => {
            *patterns = std::mem::take(patterns).into_iter().chain(test.take()).collect();
        }
        _ if is_here(pattern) => {
            *pattern = Pattern::both(Pattern::Bind(slot), test.take().unwrap_or(Pattern::Any))
        }
        _ => pattern.for_each_mut(|inner| attach(inner, slot, test)),
    }
}
