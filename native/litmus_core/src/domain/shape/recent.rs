//! What each thread remembers of the shapes that it has built. None of it changes a result.
//!
//! A thread serves one question, during which a lambda's id names one text.

use super::{Known, Shape};
use crate::base::limits::{self, Limits};
use crate::base::name::mix;
use std::cell::RefCell;
use std::sync::Arc;

struct Union {
    limits: &'static Limits,
    operands: (Shape, Shape),
    result: Shape,
}

thread_local! {
    static PARTS: RefCell<Vec<Option<Arc<Known>>>> = const { RefCell::new(Vec::new()) };
    static UNIONS: RefCell<Vec<Option<Union>>> = const { RefCell::new(Vec::new()) };
}

/// Equal parts mostly get one address, so that comparing them takes a glance.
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
pub(super) fn union(a: &Shape, b: &Shape, build: impl FnOnce() -> Shape) -> Shape {
    let (limits, digest) = (limits::current(), mix(mix(1, a.digest()), b.digest()));
    let is_it = |found: &&Union| {
        std::ptr::eq(found.limits, limits) && (&found.operands.0, &found.operands.1) == (a, b)
    };
    let found = UNIONS.with_borrow_mut(|table| {
        slot(table, digest).as_ref().filter(is_it).map(|found| found.result.clone())
    });
    found.unwrap_or_else(|| {
        let result = build();
        let union = Union { limits, operands: (a.clone(), b.clone()), result: result.clone() };
        UNIONS.with_borrow_mut(|table| *slot(table, digest) = Some(union));
        result
    })
}

fn slot<T>(table: &mut Vec<Option<T>>, digest: u64) -> &mut Option<T> {
    table.resize_with(limits::RECENT_SHAPES, || None);
    &mut table[(mix(digest, 1) >> 32) as usize % limits::RECENT_SHAPES]
}
