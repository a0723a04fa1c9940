//! Comprehensions. No variable lives from one element to the next, so the body is evaluated once.

use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::name::atom;
use crate::domain::effects::{Action, Construct, Event, Protocol, raw_reason, reason};
use crate::domain::ir::{Clause, Collect, Expr, Filter, For, Qualifier, Source};
use crate::domain::models::Extent;
use crate::domain::shape::{Kinds, MapShape, Shape};

impl Interpreter<'_> {
    pub fn comprehension(&mut self, comprehension: &For) -> Shape {
        let via = self.via(comprehension.line, Action::Comprehension);
        let start = match &comprehension.result {
            Collect::Into { collectable: start, .. } | Collect::Reduce { initial: start, .. } => {
                self.eval(start)
            }
            Collect::List(_) | Collect::Bits(_) | Collect::Map(_) => Shape::DATA,
        };
        if start.is_none() {
            return start;
        }
        let mark = self.mark();
        let reached =
            comprehension.qualifiers.iter().all(|qualifier| self.qualify(qualifier, &via));
        let mut each = |exprs: &[Expr]| {
            let values = reached.then(|| self.eval_all(exprs)).flatten();
            values.map_or(Shape::NONE, |values| Shape::union(&values))
        };
        let result = match &comprehension.result {
            Collect::List(items) => Shape::list_of(each(items)),
            Collect::Map(entries) => {
                let pairs = each(entries);
                MapShape::computed(pairs.element(0), pairs.element(1)).shape()
            }
            Collect::Bits(body) => {
                let piece = each(std::slice::from_ref(body));
                self.collect_bits(&piece, &via);
                Shape::of(if piece.may_be(Kinds::ODD_BITS) {
                    Kinds::BITSTRING
                } else {
                    Kinds::BINARY
                })
            }
            Collect::Into { body, .. } => {
                let item = each(std::slice::from_ref(body));
                self.use_protocol(Protocol::Collect, Extent::All, &[start, item], &via)
            }
            Collect::Reduce { clauses, .. } if reached => self.reduce(start, clauses, &via),
            Collect::Reduce { .. } => start,
        };
        self.undo_variables(&mark);
        result
    }

    fn reduce(&mut self, mut accumulator: Shape, clauses: &[Clause], via: &Via) -> Shape {
        for round in 0.. {
            let mark = self.mark();
            let next = self.choose(
                clauses,
                std::slice::from_ref(&accumulator),
                None,
                Some(Construct::Case),
                via.site.line,
            );
            self.undo_variables(&mark);
            if !accumulator.widen(&next, round) {
                break;
            }
        }
        accumulator
    }

    /// Says whether any element can get past the qualifier.
    fn qualify(&mut self, qualifier: &Qualifier, via: &Via) -> bool {
        match qualifier {
            Qualifier::Generator { source, value, clause, strict } => {
                let values = [self.eval(value)];
                let item = self.with_trials([value], &values, false, |this, value, _| {
                    this.generate(*source, &Shape::union(value), via)
                });
                if *strict
                    && !clause.patterns.iter().all(|pattern| self.matcher().covers(pattern, &item))
                {
                    self.no_match(
                        &super::clauses::Rest::new(std::slice::from_ref(&item)),
                        Construct::Match,
                        via.site.line,
                    );
                }
                !item.is_none() && self.enter(clause, &[item], None).is_some()
            }
            Qualifier::Zipped => {
                self.emit(&Event::error(reason!("bad_generators", 2)), via);
                true
            }
            Qualifier::Filter(test, Filter::Unguarded) => {
                self.unguarded(test, via).may_be(Kinds::TRUE) && self.narrow(test, &Shape::TRUE)
            }
            Qualifier::Filter(test, Filter::Alternative) => {
                let mark = self.mark();
                self.unguarded(test, via);
                self.undo_variables(&mark);
                true
            }
            Qualifier::Filter(test, filter) => {
                let value =
                    if *filter == Filter::Guard { self.quietly(test).0 } else { self.eval(test) };
                if *filter == Filter::Boolean && !value.is(Kinds::BOOLEAN) {
                    self.emit(&Event::defect(reason!("bad_filter", 2)), via);
                }
                let passing = if *filter == Filter::Truthy {
                    value.without(Kinds::FALSY)
                } else {
                    value.only(Kinds::TRUE)
                };
                !passing.is_none() && self.refine(test, &passing)
            }
        }
    }

    fn unguarded(&mut self, test: &Expr, via: &Via) -> Shape {
        // In a guard, `value.field` is compiled to `map_get`.
        let mut reads_field = false;
        test.walk(&mut |expr| reads_field |= matches!(expr, Expr::Field(_)));
        if reads_field && self.quietly(test).1 {
            self.emit(&Event::defect(reason!("badmap", 2).join(&reason!("badkey", 2))), via);
        }
        let value = self.eval(test);
        if !value.is(Kinds::BOOLEAN) {
            self.emit(&Event::defect(reason!("case_clause", 2)), via);
        }
        value
    }

    fn generate(&mut self, source: Source, value: &Shape, via: &Via) -> Shape {
        let (fits, item) = match source {
            Source::Enumerable => {
                return self.use_protocol(
                    Protocol::Enumerate,
                    Extent::All,
                    std::slice::from_ref(value),
                    via,
                );
            }
            Source::List => (value.is_proper_list(), value.items()),
            Source::Bits => (value.is(Kinds::BITSTRING), Shape::of(Kinds::BITSTRING)),
            // Anything but a map may be an iterator.
            Source::Map if !value.is(Kinds::MAP) => {
                (false, Shape::tuple([value.anything_from(), value.anything_from()]))
            }
            Source::Map => (true, crate::analysis::evaluate::targets::protocols::entries(value)),
        };
        if !fits {
            self.emit(&Event::defect(reason!("bad_generator", 2)), via);
        }
        item
    }

    pub fn collect_bits(&mut self, piece: &Shape, via: &Via) {
        if !piece.is(Kinds::BITSTRING) {
            let badarg = atom!("badarg");
            self.emit(&Event::defect(Shape::atom(badarg).join(&raw_reason(badarg, 2))), via);
        }
    }
}
