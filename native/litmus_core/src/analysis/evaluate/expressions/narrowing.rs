//! Reasons backwards from a value to the variables that gave it: in the branch where
//! `is_list(x) and x != []` was true, `x` is a non-empty list.

use super::invocations::Invocation;
use crate::analysis::evaluate::Interpreter;
use crate::base::limits;
use crate::domain::ir::{Case, Clause, Comparison, Expr, Logic, Pattern, Primitive};
use crate::domain::models::Entry;
use crate::domain::patterns::Bindings;
use crate::domain::shape::{Key, Kinds, ListShape, MapShape, Part, Shape};

impl Interpreter<'_> {
    /// Like [`Interpreter::narrow`], for a shape that was narrowed from the expression's own.
    pub fn refine(&mut self, expr: &Expr, narrowed: &Shape) -> bool {
        match expr {
            Expr::Var(slot) => self.set(*slot, narrowed.clone()),
            _ => return self.narrow(expr, narrowed),
        }
        true
    }

    /// Narrows the variables to those values for which `expr` gives a value within `bound`. Says
    /// whether there are any.
    pub fn narrow(&mut self, expr: &Expr, bound: &Shape) -> bool {
        self.narrowing_budget = limits::NARROWED_CASES;
        self.narrow_within_budget(expr, bound)
    }

    pub fn narrow_within_budget(&mut self, expr: &Expr, bound: &Shape) -> bool {
        match expr {
            _ if bound.is_none() => false,
            _ if bound.opaque_kinds() == Kinds::ALL => true,
            Expr::Const(shape) => shape.overlaps(bound),
            Expr::Var(slot) => match self.frame.slots.get(*slot).filter(|shape| !shape.is_none()) {
                Some(shape) => {
                    let narrowed = shape.meet(bound);
                    !narrowed.is_none() && self.refine(expr, &narrowed)
                }
                None => true,
            },
            Expr::Tuple(items) => items
                .iter()
                .zip(0..)
                .all(|(item, at)| self.narrow_within_budget(item, &bound.element(at))),
            Expr::Block(exprs) => {
                exprs.last().is_none_or(|last| self.narrow_within_budget(last, bound))
            }
            Expr::Marked(marked) => self.narrow_within_budget(&marked.body, bound),
            Expr::Match(matched) => {
                matched
                    .pattern
                    .whole()
                    .is_none_or(|slot| self.narrow_within_budget(&Expr::Var(slot), bound))
                    && self.narrow_within_budget(&matched.value, bound)
            }
            Expr::Field(field) => {
                self.narrow_within_budget(&field.map, &with_field(Key::Atom(field.name), bound))
            }
            Expr::Matches(value, pattern) if bound.is(Kinds::TRUE) => {
                let matched =
                    self.matcher().destructure(pattern, &Shape::DATA, &mut Bindings::new());
                self.narrow_within_budget(value, &matched)
            }
            Expr::Logic(logic) => self.narrow_logic(logic, bound),
            Expr::Case(case) => self.narrow_case(case, bound),
            Expr::Call(call) => {
                self.narrow_repeated(expr, bound);
                let forwarding = self.forwarding(call);
                let call = Invocation::of(call, expr, forwarding.as_deref(), self.site(call.line));
                match call.primitive {
                    Some(op) => self.narrow_primitive(op, &call.operands, bound),
                    None => {
                        self.narrow_by_entry(&call, bound) && self.narrow_by_callee(&call, bound)
                    }
                }
            }
            _ => true,
        }
    }

    /// The argument of a test such as `Enum.empty?/1` fits no case that gives another result.
    fn narrow_by_entry(&mut self, call: &Invocation, bound: &Shape) -> bool {
        let ([arg], Some(entry)) = (&*call.operands, self.lookup.models().entry(call.callee))
        else {
            return true;
        };
        let is_ruled_out = |case: &Entry| {
            case.returns.as_ref().is_some_and(|returns| !returns.bound().overlaps(bound))
        };
        // A later case applies only where the earlier ones do not.
        let mut possible = Shape::DATA;
        let mut earlier = Shape::NONE;
        for (when, case) in &entry.cases {
            let [when] = &**when else { continue };
            if is_ruled_out(case) && !when.bound().overlaps(&earlier) {
                possible = when.reject(&self.peek(arg).meet(&possible));
            }
            earlier.include(&when.bound());
        }
        self.narrow_within_budget(arg, &possible)
    }

    fn narrow_logic(&mut self, logic: &Logic, bound: &Shape) -> bool {
        let decisive = Shape::truth(logic.decisive, !logic.decisive);
        if !bound.overlaps(&decisive) {
            return self.narrow_within_budget(&logic.left, &Shape::BOOLEAN.minus(&decisive))
                && self.narrow_within_budget(&logic.right, bound);
        }
        let ways = [(&logic.left, &decisive), (&logic.right, bound)];
        self.any_of(ways.into_iter(), |this, (expr, bound)| this.narrow_within_budget(expr, bound))
    }

    /// `and`, `||`, `!` and `match?` are all cases, of whose clauses few can give the value.
    fn narrow_case(&mut self, case: &Case, bound: &Shape) -> bool {
        let Some(subject) = case.subject.as_ref().filter(|_| self.narrowing_budget > 0) else {
            return true;
        };
        self.narrowing_budget -= 1;
        let may_give = |clause: &Clause| upper_bound(clause).overlaps(bound);
        if case
            .clauses
            .iter()
            .filter(|clause| may_give(clause))
            .nth(limits::NARROWED_CLAUSES)
            .is_some()
        {
            return true;
        }
        let (mut rest, mut ways) = (self.peek(subject), Vec::new());
        for clause in &case.clauses {
            let matcher = self.matcher();
            for pattern in clause.patterns.iter().filter(|_| may_give(clause)) {
                ways.push((
                    matcher.destructure(pattern, &rest, &mut Bindings::new()),
                    &clause.body,
                ));
            }
            rest = clause
                .rows()
                .flatten()
                .fold(rest, |rest, pattern| matcher.subtract(&rest, pattern));
        }
        self.any_of(ways.into_iter(), |this, (matched, body)| {
            this.narrow_within_budget(subject, &matched) && this.narrow_within_budget(body, bound)
        })
    }

    fn narrow_primitive(&mut self, op: Primitive, args: &[&Expr], bound: &Shape) -> bool {
        let truth =
            bound.is(Kinds::TRUE).then_some(true).or(bound.is(Kinds::FALSE).then_some(false));
        match (op, args, truth) {
            (Primitive::Not, [inner], Some(truth)) => {
                self.narrow_within_budget(inner, &Shape::truth(!truth, truth))
            }
            (Primitive::And, _, Some(true)) | (Primitive::Or, _, Some(false)) => {
                args.iter().all(|arg| self.narrow_within_budget(arg, bound))
            }
            (Primitive::Is(kinds), [inner], Some(truth)) => {
                self.narrow_within_budget(inner, &Shape::of(if truth { kinds } else { !kinds }))
            }
            (Primitive::IsFunction, [inner, arity], Some(truth)) => {
                let arity =
                    self.peek(arity).single_int().and_then(|arity| usize::try_from(arity).ok());
                let kinds = match truth {
                    true => arity.map_or(Kinds::FUN, Kinds::fun),
                    false => !arity.and_then(Kinds::exact_fun).unwrap_or(Kinds::NONE),
                };
                self.narrow_within_budget(inner, &Shape::of(kinds))
            }
            (Primitive::Compare(test), [left, right], Some(truth)) => {
                let test = if truth { test } else { test.negated() };
                self.narrow_compared(left, test, right)
                    && self.narrow_compared(right, test.flipped(), left)
            }
            (Primitive::MapHasKey, [key, map], Some(true)) => {
                self.narrow_field(key, map, &Shape::DATA)
            }
            (Primitive::MapGet, [key, map], _) => self.narrow_field(key, map, bound),
            (Primitive::Member, [item, list], Some(true)) => {
                let items = self.peek(list).items();
                self.narrow_within_budget(item, &items)
            }
            (Primitive::Member, [item, Expr::Const(list)], Some(false)) => {
                let others = list
                    .items()
                    .atoms()
                    .fold(self.peek(item), |rest, name| rest.minus(&Shape::atom(name)));
                self.narrow_within_budget(item, &others)
            }
            (Primitive::KeyMember | Primitive::KeyFind, [key, position, list], _)
                if !bound.may_be(Kinds::FALSE) =>
            {
                let key = self
                    .peek(key)
                    .single_atom()
                    .filter(|_| self.peek(position).single_int() == Some(1));
                self.narrow_within_budget(list, &Shape::of(Kinds::CONS).having_keys(key.as_slice()))
            }
            (Primitive::MapFind, [key, map], _) if bound.is(Kinds::TUPLE) => {
                self.narrow_field(key, map, &bound.element(1))
            }
            (Primitive::Length, [list], _) => {
                let Some(range) = bound.ints().hull() else { return false };
                let lists = ListShape::unbounded(Shape::DATA, Shape::EMPTY_LIST).with_length(range);
                self.narrow_within_budget(
                    list,
                    &if range.low <= 0 { lists.join(&Shape::EMPTY_LIST) } else { lists },
                )
            }
            (Primitive::TupleSize, [tuple], _) => match bound
                .single_int()
                .filter(|size| (0..=limits::NARROWED_TUPLE_SIZE).contains(size))
            {
                Some(size) => self
                    .narrow_within_budget(tuple, &Shape::tuple(vec![Shape::DATA; size as usize])),
                None => self.narrow_within_budget(tuple, &Shape::of(Kinds::TUPLE)),
            },
            (Primitive::Element, [index, tuple], _) => {
                let index =
                    self.peek(index).single_int().and_then(|index| usize::try_from(index - 1).ok());
                let tuples =
                    self.peek(tuple).only(Kinds::TUPLE).retain(|part| match (part, index) {
                        (Part::Tuple(items), Some(index)) => {
                            items.get(index).is_some_and(|item| item.overlaps(bound))
                        }
                        _ => true,
                    });
                self.narrow_within_budget(tuple, &tuples)
            }
            (Primitive::ByteSize, [bits], _) if !bound.may_be(Kinds::ZERO) => {
                self.narrow_within_budget(bits, &Shape::of(Kinds::BITSTRING - Kinds::EMPTY_BINARY))
            }
            _ => true,
        }
    }

    fn narrow_compared(&mut self, left: &Expr, test: Comparison, right: &Expr) -> bool {
        if left.as_const().is_some() {
            return true;
        }
        let (current, right) = (self.peek(left), self.peek(right));
        let possible = test.restrict(&current, &right);
        possible == current || (!possible.is_none() && self.refine_again(left, &possible))
    }

    fn refine_again(&mut self, expr: &Expr, narrowed: &Shape) -> bool {
        match expr {
            Expr::Var(_) => self.refine(expr, narrowed),
            _ => self.narrow_within_budget(expr, narrowed),
        }
    }

    fn narrow_field(&mut self, key: &Expr, map: &Expr, value: &Shape) -> bool {
        let bound =
            Key::of(&self.peek(key)).map_or(Shape::of(Kinds::MAP), |key| with_field(key, value));
        self.narrow_within_budget(map, &bound)
    }

    /// Keeps what holds in every way that is possible, and says whether any is.
    fn any_of<T>(
        &mut self,
        ways: impl Iterator<Item = T>,
        mut holds: impl FnMut(&mut Self, T) -> bool,
    ) -> bool {
        let mut fork = self.fork();
        let mut possible = false;
        for way in ways {
            possible |=
                !self.branch(&mut fork, |this| Shape::truth(holds(this, way), false)).is_none();
        }
        self.merge(fork);
        possible
    }

    /// A bound on an operand that has been evaluated, where it is cheap to do so again.
    pub fn peek(&mut self, expr: &Expr) -> Shape {
        if is_cheap(expr, limits::OPERAND_DEPTH) { self.quietly(expr).0 } else { Shape::DATA }
    }
}

fn is_cheap(expr: &Expr, depth: usize) -> bool {
    match (expr, expr.as_primitive(), depth.checked_sub(1)) {
        (Expr::Const(_) | Expr::Var(_), ..) => true,
        (Expr::Field(field), _, Some(depth)) => is_cheap(&field.map, depth),
        (_, Some((op, args)), Some(depth)) => {
            op.is_guard() && args.iter().all(|arg| is_cheap(arg, depth))
        }
        _ => false,
    }
}

fn with_field(key: Key, value: &Shape) -> Shape {
    let mut map = MapShape::open(&Shape::DATA);
    map.set(key, value.clone());
    map.shape()
}

/// What a clause can give, as far as its form shows without evaluating it.
fn upper_bound(clause: &Clause) -> Shape {
    match (&clause.body, &*clause.patterns) {
        (Expr::Const(shape), _) => shape.clone(),
        (Expr::Var(slot), [Pattern::All(both)]) => match &**both {
            [Pattern::Bind(bound), Pattern::Among(values)] if bound == slot => values.clone(),
            _ => Shape::DATA,
        },
        (Expr::Tuple(items), _) => {
            Shape::tuple(items.iter().map(|item| item.as_const().cloned().unwrap_or(Shape::DATA)))
        }
        (body, _) if body.as_primitive().is_some_and(|(op, _)| op.fails()) => Shape::NONE,
        _ => Shape::DATA,
    }
}
