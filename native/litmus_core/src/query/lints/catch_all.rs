//! A catch-all clause that no value reaches.

use super::Lint;
use crate::domain::ir::Clause;
use crate::domain::shape::Shape;

pub fn check(clause: &Clause, values: &[Shape], is_reached: bool) -> Option<Lint> {
    // One possible value is usually configuration, which another build sets otherwise.
    let is_constant = values
        .iter()
        .all(|value| value.alternatives().count() == 1 && value.opaque_kinds().count() <= 1);
    // A catch-all that only raises says that it is not meant to be reached.
    let only_raises = clause.body.last().as_primitive().is_some_and(|(op, _)| op.fails());
    (!is_reached && !is_constant && !only_raises)
        .then_some(Lint::UnreachableCatchAll { line: clause.line })
}
