//! Clauses that miss variants of a closed set.
//!
//! A variant is reported only if no clause could match any value of it, whatever the guards say.

use crate::analysis::evaluate::Rest;
use crate::base::limits;
use crate::domain::effects::Construct;
use crate::domain::ir::Clause;
use crate::domain::patterns::{Bindings, Lists, Matcher, Witness};
use crate::domain::shape::Shape;

pub fn missing(
    matcher: Matcher,
    clauses: &[Clause],
    rest: &Rest,
    construct: Construct,
) -> Vec<Witness> {
    let is_checked = matches!(construct, Construct::Case | Construct::With | Construct::Function);
    let mut missing: Vec<Witness> = Vec::new();
    if !is_checked || clauses.iter().any(|clause| clause.generated) {
        return missing;
    }
    for variant in
        rest.missing(matcher, Lists::Proper, 8 * limits::WITNESSES).iter().map(Witness::variant)
    {
        if variant.is_informative()
            && !missing.contains(&variant)
            && !may_match(matcher, clauses, &variant)
        {
            missing.push(variant);
        }
    }
    missing.truncate(limits::WITNESSES);
    missing
}

fn may_match(matcher: Matcher, clauses: &[Clause], variant: &Witness) -> bool {
    let columns: Vec<Shape> = match variant {
        Witness::Row(items) => items.iter().map(Witness::shape).collect(),
        _ => vec![variant.shape()],
    };
    clauses
        .iter()
        .any(|clause| matcher.row(&clause.patterns, columns.iter(), &mut Bindings::new()).is_some())
}
