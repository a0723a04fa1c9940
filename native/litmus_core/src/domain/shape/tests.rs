//! The laws that soundness rests on, checked against concrete values.

use super::*;
use crate::base::name::Atom;
use crate::domain::ir::Comparison;
use crate::domain::testing::{Concrete, ROUNDS, atom};

fn some_shape(rng: &mut fastrand::Rng) -> (Shape, Vec<Concrete>) {
    let values: Vec<Concrete> = (0..rng.usize(1..5)).map(|_| Concrete::random(rng, 3)).collect();
    let exact = values.iter().fold(Shape::NONE, |all, value| all.join(&value.shape()));
    (if rng.u8(..4) == 0 { exact.truncate(rng.u8(..3)) } else { exact }, values)
}

#[test]
fn joining_and_widening_keep_every_value() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..ROUNDS {
        let ((first, these), (second, those)) = (some_shape(&mut rng), some_shape(&mut rng));
        let mut widened = first.clone();
        widened.widen(&second, rng.u32(..30));
        for value in these.iter().chain(&those) {
            assert!(value.is_in(&first.join(&second)), "{value:?} in {first:?} | {second:?}");
            assert!(value.is_in(&widened), "{value:?} in {widened:?}");
        }
    }
}

#[test]
fn widening_by_the_same_shape_comes_to_rest() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..ROUNDS {
        let (mut shape, new) = (some_shape(&mut rng).0, some_shape(&mut rng).0);
        assert!((0..4).any(|round| !shape.widen(&new, round)), "{shape:?} by {new:?}");
    }
}

#[test]
fn a_shape_that_keeps_nesting_is_widened_to_a_limit() {
    let mut shape = Shape::int(0);
    let settled = (0..40).find(|round| {
        let deeper = Shape::tuple([shape.clone(), Shape::list_of(shape.clone())]);
        !shape.widen(&deeper, *round)
    });
    assert!(settled.is_some());
}

#[test]
fn narrowing_keeps_every_value_that_it_should() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..ROUNDS {
        let ((shape, values), (other, _)) = (some_shape(&mut rng), some_shape(&mut rng));
        let shared = other.join(&values[0].shape());
        assert!(values[0].is_in(&shape.meet(&shared)), "{shape:?} & {shared:?}");
        assert!(values[0].is_in(&Shape::LOST.meet(&shared)));
        assert!(shape.overlaps(&shared));

        let leaves = other.without(Kinds::CARRIERS);
        for value in &values {
            assert!(value.is_in(&leaves) || value.is_in(&shape.minus(&leaves)));
            assert!(value.is_in(&leaves) || !shape.is_within(&leaves));
        }
    }
}

#[test]
fn comparisons_bound_the_integers_that_pass() {
    type Holds = fn(&i64, &i64) -> bool;
    let tests: [(Comparison, Holds); 6] = [
        (Comparison::Less, i64::lt),
        (Comparison::AtMost, i64::le),
        (Comparison::Greater, i64::gt),
        (Comparison::AtLeast, i64::ge),
        (Comparison::Equal { exact: false }, i64::eq),
        (Comparison::Unequal { exact: true }, i64::ne),
    ];
    let samples =
        [i64::MIN, -(1 << 62) - 1, -(1 << 62), -2, -1, 0, 1, 2, 1 << 62, (1 << 62) + 1, i64::MAX];
    for (test, holds) in tests {
        for (left, right) in samples.iter().flat_map(|left| samples.map(|right| (*left, right))) {
            let (value, bound) = (Concrete::Int(left), Shape::int(right));
            match holds(&left, &right) {
                true => assert!(value.is_in(&test.may_pass(&bound)), "{left} {test:?} {right}"),
                false => assert!(!value.is_in(&test.must_pass(&bound)), "{left} {test:?} {right}"),
            }
        }
    }
}

#[test]
fn a_struct_survives_being_folded_away() {
    let name = atom("Elixir.Deep");
    let inner = Shape::open_struct(name, Vec::new(), &Shape::DATA);
    let nested = (0..20).fold(inner.clone(), |shape, _| Shape::tuple([shape]));
    let crowded = (0..40).fold(inner, |all, size| all.join(&Shape::tuple(vec![Shape::TRUE; size])));
    for shape in [nested.truncate(0), nested, Shape::DATA.join(&crowded)] {
        assert!(
            shape.contents().structs(|_| true).iter().any(|(found, _)| *found == name),
            "{shape:?}"
        );
    }
}

#[test]
fn more_structs_than_can_be_held_are_untracked() {
    let name = |index| atom(&format!("Elixir.S{index}"));
    let structs = (0..200).map(|index| Shape::open_struct(name(index), Vec::new(), &Shape::DATA));
    let all = structs.fold(Shape::NONE, |all, each| all.join(&each));
    assert!(all.struct_origins().meets(Origins::UNTRACKED));
}

#[test]
fn substitution_puts_the_callers_code_in_the_place_of_an_argument() {
    let summary = Shape::tagged(atom("ok"), Shape::argument(1));
    let substituted = summary.substitute(&super::Supply {
        args: &[Shape::UNTRACKED, Shape::LOST],
        produced: &[Shape::NONE; 2],
    });
    assert_eq!(substituted, Shape::tagged(atom("ok"), Shape::LOST));
}

#[test]
fn a_prefix_stands_for_the_strings_that_begin_with_it() {
    let prefix = |text| Shape::of_part(Part::Prefix(Atom::new(text)));
    let users = Shape::binary(b"/users");
    assert_eq!(prefix("/u").meet(&users), users);
    assert_eq!(users.meet(&prefix("/u")), users);
    assert_eq!(prefix("/").meet(&prefix("/u")), prefix("/u"));
    assert!(!prefix("/a").overlaps(&users) && !prefix("/a").overlaps(&prefix("/u")));
    assert!(!prefix("/users").minus(&users).is_none());
}

#[test]
fn a_key_is_certain_only_in_lists_that_all_have_it() {
    let [size, name] = ["size", "name"].map(Atom::new);
    let list = |keys: &[Atom]| {
        let pairs: Vec<Shape> = keys.iter().map(|key| Shape::tagged(*key, Shape::DATA)).collect();
        Shape::list(&pairs, &Shape::EMPTY_LIST)
    };
    let has = |list: &Shape, key| list.certain_keys().contains(&key);
    let either = list(&[size, name]).join(&list(&[size]));
    assert!(has(&either, size) && !has(&either, name));
    assert!(!has(&either.join(&Shape::EMPTY_LIST), size));
    assert!(!has(&list(&[size, name]).skip(1), size));
}
