//! `try`: what each handler may catch, and what it is certain to.

use super::clauses::Entered;
use crate::analysis::evaluate::Interpreter;
use crate::domain::effects::{Callback, Class, Construct, Effects, Event, Shield, stacktrace};
use crate::domain::ir::{Catches, Expr, Handler, Pattern, Primitive, Slot, Try};
use crate::domain::patterns::Bindings;
use crate::domain::shape::{Kinds, Origins, Shape};
use std::sync::Arc;

/// What the running handler caught. Raising that again keeps each failure's tier and origin, and
/// leaves a callback's failure with the caller.
pub struct Caught {
    slot: Slot,
    class: Class,
    normalized: bool,
    effects: Effects,
}

impl Interpreter<'_> {
    pub fn attempt(&mut self, attempt: &Try) -> Shape {
        let mark = self.mark();
        let inner = self.effects.fresh();
        let outer = std::mem::replace(&mut self.effects, inner.clone());
        let mut result = self.eval(&attempt.body);
        let mut pending = std::mem::replace(&mut self.effects, inner);
        let after_body = self.mark();
        if let Some(clauses) = attempt.otherwise.as_ref().filter(|_| !result.is_none()) {
            result = self.choose(clauses, &[result], None, Some(Construct::Try), attempt.line);
        }
        self.undo(after_body);
        self.undo_variables(&mark);
        if !attempt.handlers.is_empty() && pending.callbacks().next().is_some() {
            pending = pending.behind(&Shield::watching(), self.lookup.raw_reasons());
        }
        for handler in &attempt.handlers {
            result.include(&self.handle(handler, &mut pending));
        }
        pending.extend(&std::mem::replace(&mut self.effects, outer), None);
        self.undo(mark.clone());
        self.relay(&pending, None);
        let finishes = attempt.after.as_ref().is_none_or(|after| !self.eval(after).is_none());
        self.undo_variables(&mark);
        if finishes { result } else { Shape::NONE }
    }

    /// Raises again what `value` was caught as, if it is a handler's own variable.
    pub fn raise_again(&mut self, class: Class, value: &Expr) -> bool {
        let slot = match (value, value.as_primitive()) {
            (Expr::Var(slot), _) => *slot,
            (_, Some((Primitive::ToException, [Expr::Var(slot)]))) => *slot,
            _ => return false,
        };
        let is_converted = !matches!(value, Expr::Var(_));
        let caught =
            self.frame.caught.iter().rfind(|caught| caught.slot == slot && caught.class == class);
        let Some(caught) = caught.filter(|caught| caught.normalized || !is_converted) else {
            return false;
        };
        let (current, raw_reasons) = (self.variable(slot), self.lookup.raw_reasons());
        let again = caught.effects.map(|fact| {
            Some(match &fact.event {
                Event::Failure(class, tier, value) if caught.normalized => {
                    Event::Failure(*class, *tier, raw_reasons.normalize(value).meet(&current))
                }
                Event::Failure(class, tier, value) => {
                    Event::Failure(*class, *tier, value.meet(&current))
                }
                Event::Runs(callback) => {
                    let others: Vec<Class> =
                        Class::ALL.into_iter().filter(|other| *other != class).collect();
                    let mut shield = callback.shield.inside(&Shield::of(&others));
                    shield.normalizes |= caught.normalized;
                    Event::Runs(Arc::new(Callback { shield, ..Callback::clone(callback) }))
                }
                other => other.clone(),
            })
        });
        self.relay(&again, None);
        true
    }

    /// Runs a handler on what may reach it, and takes from `pending` what it certainly stops.
    fn handle(&mut self, handler: &Handler, pending: &mut Effects) -> Shape {
        let mut result = Shape::NONE;
        let mut is_reached = false;
        let before = pending.clone();
        for class in Class::ALL {
            let (value, effects) = self.catchable(handler, class, pending);
            if value.is_none() {
                continue;
            }
            let mark = self.mark();
            let normalized = !matches!(handler.catches, Catches::Patterns);
            let values = match normalized {
                true => vec![self.lookup.raw_reasons().normalize(&value)],
                false => vec![Shape::atom(class.atom()), value],
            };
            handler.stacktrace.inspect(|slot| self.set(*slot, stacktrace()));
            if let Some(entered) = self.enter(&handler.clause, &values, None) {
                is_reached = true;
                *pending = self.uncaught(handler, class, entered, pending);
                let depth = self.frame.caught.len();
                let slot = handler.clause.patterns.last().and_then(Pattern::whole);
                self.frame.caught.extend(slot.map(|slot| Caught {
                    slot,
                    class,
                    normalized,
                    effects,
                }));
                result.include(&self.eval(&handler.clause.body));
                self.frame.caught.truncate(depth);
            }
            self.undo(mark);
        }
        self.watching()
            .inspect(|observer| observer.handler(self.matcher(), handler, is_reached, &before));
        result
    }

    /// The values of one class that the handler may catch, and the facts that they come from.
    fn catchable(&self, handler: &Handler, class: Class, pending: &Effects) -> (Shape, Effects) {
        let (matcher, raw_reasons) = (self.matcher(), self.lookup.raw_reasons());
        let narrow =
            |pattern, shape: &Shape| matcher.destructure(pattern, shape, &mut Bindings::new());
        let takes = |value: &Shape| match (&handler.catches, &*handler.clause.patterns) {
            (Catches::Patterns, [_, pattern]) => narrow(pattern, value),
            (Catches::Exceptions(names), _) => names
                .iter()
                .fold(Shape::NONE, |all, name| all.join(&raw_reasons.rescue(value, *name).0)),
            _ => value.clone(),
        };
        let is_possible = match (&handler.catches, handler.clause.patterns.first()) {
            (Catches::Patterns, Some(pattern)) => {
                !narrow(pattern, &Shape::atom(class.atom())).is_none()
            }
            _ => class == Class::Error,
        };
        let mut values = Shape::NONE;
        let effects = pending.map(|fact| match &fact.event {
            Event::Failure(found, tier, value) if is_possible && *found == class => {
                let taken = takes(value);
                values.include(&taken);
                Some(Event::Failure(class, *tier, taken))
            }
            Event::Runs(callback) if is_possible && !callback.shield.hides(class) => {
                values.include(&takes(&Shape::opaque(
                    Kinds::ALL,
                    Origins::result_of(callback.source),
                )));
                Some(fact.event.clone())
            }
            _ => None,
        });
        (values, effects)
    }

    fn uncaught(
        &self,
        handler: &Handler,
        class: Class,
        entered: Entered,
        pending: &Effects,
    ) -> Effects {
        let (matcher, raw_reasons) = (self.matcher(), self.lookup.raw_reasons());
        let whole = (entered == Entered::Certainly).then_some(&*handler.clause.patterns);
        let rows = whole.into_iter().chain(handler.clause.certain.iter().map(|row| &**row));
        let patterns: Vec<&Pattern> = rows
            .filter_map(|row| match row {
                [classes, pattern] => {
                    matcher.covers(classes, &Shape::atom(class.atom())).then_some(pattern)
                }
                _ => row.first(),
            })
            .collect();
        match &handler.catches {
            Catches::Exceptions(names) => {
                let mut shield = Shield::default();
                shield.rescued.extend(names);
                pending.behind(&shield, raw_reasons)
            }
            _ if patterns.iter().any(|pattern| pattern.is_irrefutable()) => {
                pending.behind(&Shield::of(&[class]), raw_reasons)
            }
            _ => pending.map(|fact| match &fact.event {
                Event::Failure(found, tier, value) if *found == class => {
                    let left = patterns
                        .iter()
                        .fold(value.clone(), |left, pattern| matcher.subtract(&left, pattern));
                    Some(Event::Failure(class, *tier, left))
                }
                other => Some(other.clone()),
            }),
        }
    }
}
