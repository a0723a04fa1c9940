use super::*;
use crate::domain::ir::Pattern;
use crate::domain::shape::Kinds;
use crate::domain::testing::{Concrete, ROUNDS, atom};

struct NoStructs;

impl Structs for NoStructs {
    fn has_field(&self, _name: Atom, _key: Key) -> bool {
        false
    }
}

const MATCHER: Matcher = Matcher { slots: &[], structs: &NoStructs };

fn missing(shape: &Shape, patterns: &[Pattern], lists: Lists) -> Vec<Witness> {
    MATCHER.missing(
        std::slice::from_ref(shape),
        patterns.iter().map(std::slice::from_ref),
        lists,
        8,
    )
}

#[test]
fn no_value_is_lost_by_matching_or_called_covered_wrongly() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut covered = 0;
    for _ in 0..ROUNDS {
        let values: Vec<Concrete> =
            (0..rng.usize(1..5)).map(|_| Concrete::random(&mut rng, 2)).collect();
        let shape = values.iter().fold(Shape::NONE, |all, value| all.join(&value.shape()));
        let shape = if rng.u8(..4) == 0 { shape.truncate(rng.u8(..2)) } else { shape };
        let patterns: Vec<Pattern> = (0..rng.usize(1..7))
            .map(|_| values[rng.usize(..values.len())].pattern(&mut rng))
            .collect();
        for (value, pattern) in
            values.iter().flat_map(|value| patterns.iter().map(move |pattern| (value, pattern)))
        {
            let side = match value.matches(pattern) {
                true => MATCHER.destructure(pattern, &shape, &mut Bindings::new()),
                false => MATCHER.subtract(&shape, pattern),
            };
            assert!(value.is_in(&side), "{value:?} against {pattern:?} in {shape:?}");
        }
        if missing(&shape, &patterns, Lists::Any).is_empty() {
            covered += 1;
            assert!(
                values.iter().all(|value| patterns.iter().any(|pattern| value.matches(pattern)))
            );
        }
    }
    assert!(covered > ROUNDS / 5, "only {covered} were covered");
}

#[test]
fn names_the_missing_combination_of_columns() {
    let pair = |first, second| Pattern::Tuple(Box::new([first, second]));
    let (yes, no) = (|| Pattern::kinds(Kinds::TRUE), || Pattern::kinds(Kinds::FALSE));
    let shape = Shape::tuple([Shape::BOOLEAN, Shape::BOOLEAN]);
    let mut rows = vec![pair(yes(), yes()), pair(no(), Pattern::Any)];
    let gap = Witness::Tuple(vec![Witness::Atom(atom("true")), Witness::Atom(atom("false"))]);
    assert_eq!(missing(&shape, &rows, Lists::Any), [gap]);
    rows.push(pair(Pattern::Any, no()));
    assert_eq!(missing(&shape, &rows, Lists::Any), []);
}

#[test]
fn tells_a_miss_that_only_an_improper_list_causes() {
    let empty = || Pattern::kinds(Kinds::EMPTY_LIST);
    let rows = [
        empty(),
        Pattern::list(vec![Pattern::Any], empty()),
        Pattern::list(vec![Pattern::Any; 2], Pattern::Any),
    ];
    assert_eq!(missing(&Shape::of(Kinds::LIST), &rows, Lists::Proper), []);
    assert_ne!(missing(&Shape::of(Kinds::LIST), &rows, Lists::Any), []);
}

#[test]
fn running_out_of_budget_means_not_covered() {
    // Only the last column decides, and the search has to go through the others first.
    const WIDTH: usize = 40;
    let row = |column: usize, kinds| {
        let cell = |at| if at == column { Pattern::kinds(kinds) } else { Pattern::Any };
        Pattern::Tuple(
            (0..WIDTH)
                .map(|at| if at == WIDTH - 1 { Pattern::kinds(kinds) } else { cell(at) })
                .collect(),
        )
    };
    let rows: Vec<Pattern> = (0..WIDTH)
        .flat_map(|column| [row(column, Kinds::TRUE), row(column, Kinds::FALSE)])
        .collect();
    assert_ne!(missing(&Shape::tuple(vec![Shape::BOOLEAN; WIDTH]), &rows, Lists::Any), []);
}
