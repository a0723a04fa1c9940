//! A handler that no failure reaches.

use super::Lint;
use crate::base::name::{Atom, atom};
use crate::domain::effects::{Class, Effects, Event, RawReasons};
use crate::domain::ir::{Catches, Handler, Pattern};
use crate::domain::patterns::{Bindings, Matcher, Witness};
use crate::domain::shape::{Kinds, Shape};

/// For a handler that takes none of the failures in `pending`.
pub fn check(
    matcher: Matcher,
    raw_reasons: &RawReasons,
    handler: &Handler,
    pending: &Effects,
) -> Option<Lint> {
    let matches = |pattern: &Pattern, value: &Shape| {
        !matcher.destructure(pattern, value, &mut Bindings::new()).is_none()
    };
    // The analysis assumes that no system limit is reached, and such a handler does not.
    let (is_for_limits, pattern) = match (&handler.catches, &*handler.clause.patterns) {
        (Catches::Exceptions(names), _) => {
            (names.contains(&atom!("Elixir.SystemLimitError")), None)
        }
        (Catches::Patterns, [_, pattern]) => (
            !pattern.is_irrefutable() && matches(pattern, &Shape::atom(atom!("system_limit"))),
            Some(pattern),
        ),
        _ => (false, None),
    };
    let reasons = pending
        .failures()
        .filter(|(class, _, value)| *class == Class::Error && !value.may_be(Kinds::MAP));
    let mut raw: Vec<Atom> =
        reasons.flat_map(|(_, _, value)| raw_reasons.names(value)).flatten().collect();
    raw.retain(|name| {
        pattern.is_some_and(|pattern| matches(pattern, &Shape::exception(*name, &Shape::DATA)))
    });
    let wanted = pattern
        .map(|pattern| tags(&matcher.destructure(pattern, &Shape::DATA, &mut Bindings::new())));
    let is_near = |value: &Shape| {
        wanted.as_ref().is_some_and(|wanted| {
            wanted.overlaps(&tags(value)) && !pattern.is_some_and(|pattern| matches(pattern, value))
        })
    };
    let near = pending.failures().filter(|(_, _, value)| is_near(value));
    let near = near
        .map(|(class, _, value)| (class, Witness::outline(value)))
        .min_by_key(|(class, _)| *class as u8);
    let lint =
        Lint::DeadHandler { line: handler.clause.line, rescue: pattern.is_none(), raw, near };
    (!is_for_limits && !pending.has(&Event::Unknown)).then_some(lint)
}

/// The atoms that a reason is, or is tagged with.
fn tags(reason: &Shape) -> Shape {
    let tags =
        reason.atoms().chain(reason.tuples().filter_map(|items| items.first()?.single_atom()));
    tags.filter(|_| !reason.is_vague()).fold(Shape::NONE, |all, tag| all.join(&Shape::atom(tag)))
}
