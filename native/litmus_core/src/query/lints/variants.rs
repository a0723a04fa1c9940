//! Clauses that miss variants of a closed set.
//!
//! A variant is reported only if something names it, and no clause could match any value of it,
//! whatever the guards say.

use crate::analysis::evaluate::Miss;
use crate::base::limits;
use crate::base::name::atom;
use crate::domain::effects::Construct;
use crate::domain::patterns::{Bindings, Matcher, Witness};
use crate::domain::shape::{Kinds, Shape};

pub fn is_checked(miss: Miss) -> bool {
    matches!(miss.construct, Construct::Case | Construct::With | Construct::Function)
        && !miss.clauses.iter().any(|clause| clause.generated)
}

pub fn missing(matcher: Matcher, miss: Miss) -> Vec<Witness> {
    let mut missing: Vec<Witness> = Vec::new();
    if !is_checked(miss) {
        return missing;
    }
    let may_match = |columns: &[Shape]| may_match(matcher, miss, columns);
    for variant in miss
        .rest
        .missing_from(matcher, miss.clauses, limits::LINTED_WITNESSES)
        .iter()
        .map(Witness::variant)
    {
        let row = match &variant {
            Witness::Row(items) => &items[..],
            only => std::slice::from_ref(only),
        };
        let columns: Vec<Shape> = row.iter().map(Witness::shape).collect();
        // A clause that takes every atom but `nil` refuses that on purpose.
        let other_atom = |column: &Shape| {
            if column.is(Kinds::FALSY) { Shape::atom(atom!("$other")) } else { column.clone() }
        };

        if variant.is_informative()
            && !missing.contains(&variant)
            && row.iter().zip(miss.values).all(|(variant, value)| is_produced(variant, value))
            && !may_match(&columns)
            && !may_match(&columns.iter().map(other_atom).collect::<Vec<_>>())
        {
            missing.push(variant);
        }
    }
    // Clauses that take a few of many are a match, as on the next message of a protocol.
    if missing.len() > limits::MISSING_VARIANTS {
        missing.clear();
    }
    missing
}

/// Whether some clause may take some of these values, whatever its guards say.
fn may_match(matcher: Matcher, miss: Miss, columns: &[Shape]) -> bool {
    // A variable that a head repeats may have any value.
    let unpinned = Matcher { slots: &[], ..matcher };
    let mut clauses = miss.clauses.iter().chain(miss.rest.earlier.iter().copied());
    clauses.any(|clause| {
        unpinned.row(&clause.patterns, columns.iter(), &mut Bindings::new()).is_some()
    })
}

fn is_produced(variant: &Witness, value: &Shape) -> bool {
    match variant {
        // The falsy values that `&&` hands on are only those that its operand may have been.
        Witness::Atom(name) if variant.shape().is(Kinds::FALSY) => {
            let is_boolean = *name == atom!("false") && value.may_be(Kinds::TRUE);
            !value.is_vague() && (is_boolean || variant.shape().may_be(value.named()))
        }
        Witness::Tuple(items) => {
            let tuples = value.meet(&variant.shape());
            items.iter().enumerate().all(|(index, item)| {
                is_produced(
                    item,
                    &tuples.element(index).join(&value.element(index).only(Kinds::TRUE)),
                )
            })
        }
        _ => true,
    }
}
