//! What each thread remembers of the shapes that it has built. None of it changes a result.
//!
//! A thread serves one question, during which a lambda's id names one text.

use super::{Known, Shape};
use crate::base::limits::{self, Limits};
use crate::base::name::{Atom, mix};
use std::cell::RefCell;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Derivation {
    Union,
    Contents,
    Truncated(u8),
}

struct Derived {
    limits: &'static Limits,
    how: Derivation,
    operands: (Shape, Shape),
    result: Shape,
}

thread_local! {
    static PARTS: RefCell<Vec<Option<Arc<Known>>>> = const { RefCell::new(Vec::new()) };
    static DERIVED: RefCell<Vec<Option<Derived>>> = const { RefCell::new(Vec::new()) };
    static ATOMS: RefCell<Vec<Option<(Atom, Shape)>>> = const { RefCell::new(Vec::new()) };
}

/// Equal parts mostly get one address, so that comparing them is one comparison of pointers.
pub(super) fn shared(known: Known) -> Arc<Known> {
    if known.parts.len() < 4 && known.weight < 6 {
        return Arc::new(known);
    }
    PARTS.with_borrow_mut(|table| match slot(table, known.digest) {
        Some(found) if found.digest == known.digest && found.parts == known.parts => found.clone(),
        other => other.insert(Arc::new(known)).clone(),
    })
}

/// The same large shapes meet again at every branch that leaves them alone.
pub(super) fn derived(
    how: Derivation,
    a: &Shape,
    b: &Shape,
    build: impl FnOnce() -> Shape,
) -> Shape {
    let seed = match how {
        Derivation::Union => 0,
        Derivation::Contents => 1,
        Derivation::Truncated(depth) => 2 + u64::from(depth),
    };
    let (limits, digest) = (limits::current(), mix(mix(seed, a.digest()), b.digest()));
    let is_it = |found: &&Derived| {
        std::ptr::eq(found.limits, limits)
            && (found.how, &found.operands.0, &found.operands.1) == (how, a, b)
    };
    let found = DERIVED.with_borrow_mut(|table| {
        slot(table, digest).as_ref().filter(is_it).map(|found| found.result.clone())
    });
    found.unwrap_or_else(|| {
        let result = build();
        let made =
            Derived { limits, how, operands: (a.clone(), b.clone()), result: result.clone() };
        DERIVED.with_borrow_mut(|table| *slot(table, digest) = Some(made));
        result
    })
}

pub(super) fn atom(name: Atom, build: impl FnOnce() -> Shape) -> Shape {
    ATOMS.with_borrow_mut(|table| match slot(table, name.digest()) {
        Some((found, shape)) if *found == name => shape.clone(),
        other => other.insert((name, build())).1.clone(),
    })
}

fn slot<T>(table: &mut Vec<Option<T>>, digest: u64) -> &mut Option<T> {
    if table.is_empty() {
        table.resize_with(limits::RECENT_SHAPES, || None);
    }
    &mut table[(mix(digest, 1) >> 32) as usize % limits::RECENT_SHAPES]
}
