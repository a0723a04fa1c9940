//! Lists, tuples, binaries and maps. A partial operation fails with an error on the right kind of
//! value, and with a defect on any other.

use crate::analysis::evaluate::expressions::data::replace_elements;
use crate::analysis::evaluate::targets::closures::anything_from;
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::name::atom;
use crate::domain::Owner;
use crate::domain::effects::{Class, Event, Tier, reason};
use crate::domain::ir::Primitive::{self, *};
use crate::domain::shape::{Ints, Key, Kinds, Part, Range, Shape};

impl Interpreter<'_> {
    pub fn collection(&mut self, op: Primitive, args: &[Shape], via: &Via) -> Option<Shape> {
        let natural = |when: bool| if when { Shape::of(Kinds::NATURAL) } else { Shape::NONE };
        Some(match (op, args) {
            (Head | Tail, [list]) => {
                self.demand(list.is(Kinds::LIST), via);
                self.partial(!list.may_be(Kinds::EMPTY_LIST), via);
                if op == Head { list.items() } else { list.skip(1) }
            }
            (Length, [list]) => {
                self.demand(list.is_proper_list(), via);
                let empty = list.may_be(Kinds::EMPTY_LIST).then_some(Range { low: 0, high: 0 });
                Shape::from_ints(&Ints::collect(
                    list.cons().map(|cons| cons.lengths()).into_iter().chain(empty),
                ))
            }
            (Append, [front, back]) => {
                self.demand(front.is_proper_list(), via);
                let longer = front
                    .cons()
                    .map_or(Shape::NONE, |cons| Shape::prepend(&cons.items, cons.lengths(), back));
                let longer = longer.having_keys(&front.only(Kinds::CONS).certain_keys());
                if front.may_be(Kinds::EMPTY_LIST) { longer.join(back) } else { longer }
            }
            (Member, [item, list]) => {
                self.demand(list.is_proper_list(), via);
                Shape::truth(item.overlaps(&list.items()), true)
            }
            (KeyFind | KeyMember, [key, position, list]) => {
                let positions = Shape::range(Range { low: 1, high: 0xFF_FFFF });
                self.demand(position.is_within(&positions) && list.is_proper_list(), via);
                let (found, may_miss) = find_key(key, position, list);
                let found =
                    if op == KeyFind { found } else { Shape::truth(!found.is_none(), false) };
                found.join(&Shape::truth(false, may_miss))
            }
            (Element, [index, tuple]) => {
                self.require_index(index, tuple, via);
                let items = tuple.tuples().flat_map(|items| items.iter().zip(1..));
                match index.single_int().map(|index| usize::try_from(index - 1)) {
                    Some(index) => index.map_or(Shape::NONE, |index| tuple.element(index)),
                    None => Shape::union(
                        items
                            .filter(|(_, at)| index.overlaps(&Shape::int(*at)))
                            .map(|(item, _)| item),
                    )
                    .join(&tuple.inside(Kinds::TUPLE)),
                }
            }
            (SetElement, [index, tuple, value]) => {
                self.require_index(index, tuple, via);
                match index.single_int().and_then(|index| usize::try_from(index - 1).ok()) {
                    Some(index) => replace_elements(tuple, [(index, value)].into_iter()),
                    None => anything_from(args).only(tuple.kinds() & Kinds::TUPLE),
                }
            }
            (TupleSize, [tuple]) => {
                self.demand(tuple.is(Kinds::TUPLE), via);
                let opaque = natural(tuple.opaque_kinds().meets(Kinds::TUPLE));
                tuple
                    .tuples()
                    .fold(opaque, |sizes, items| sizes.join(&Shape::int(items.len() as i64)))
            }
            (ByteSize, [bits]) => {
                self.demand(bits.is(Kinds::BITSTRING), via);
                let sizes = natural(bits.may_be(Kinds::BITSTRING));
                if bits.may_be(Kinds::EMPTY_BINARY) { sizes } else { sizes.without(Kinds::ZERO) }
            }
            (MapSize, [map]) => {
                self.require_map(map, via);
                natural(map.may_be(Kinds::MAP))
            }
            _ => return self.map_operation(op, args, via),
        })
    }

    fn map_operation(&mut self, op: Primitive, args: &[Shape], via: &Via) -> Option<Shape> {
        Some(match (op, args) {
            (MapGet, [key, map]) => {
                self.require_map(map, via);
                map.all_maps().fold(Shape::NONE, |all, map| {
                    all.join(&self.require_key(&map, key, Tier::Error, via))
                })
            }
            (MapGetOr | MapFind | MapHasKey, [key, map, default @ ..]) => {
                self.require_map(map, via);
                let found = map.all_maps().fold(Shape::NONE, |all, map| all.join(&map.lookup(key)));
                let (present, absent) = match (op, default) {
                    (MapHasKey, _) => (Shape::truth(!found.is_none(), false), Shape::FALSE),
                    // A struct that lacks the key is a wrong argument, as it is in `struct.key`.
                    (_, [default])
                        if map.all_maps().all(|map| {
                            map.field(Key::struct_name()).is_some() || self.has_every_key(&map, key)
                        }) =>
                    {
                        (found, default.clone().unnaming(Kinds::NIL))
                    }
                    (_, [default]) => (found, default.clone()),
                    _ => (Shape::tagged(atom!("ok"), found), Shape::atom(atom!("error"))),
                };
                if map.all_maps().all(|map| self.has_every_key(&map, key)) {
                    present
                } else {
                    present.join(&absent)
                }
            }
            (MapPut, [key, value, map]) => self.change_maps(map, via, |_, map| {
                map.put(key, value);
                true
            }),
            (MapUpdate, [key, value, map]) => self.change_maps(map, via, |this, map| {
                let is_possible = !this.require_key(map, key, Tier::Error, via).is_none();
                map.update(key, value);
                is_possible
            }),
            (MapRemove, [key, map]) => self.change_maps(map, via, |_, map| {
                map.remove(key);
                true
            }),
            (MapMerge, [first, second]) => {
                self.require_map(first, via);
                self.require_map(second, via);
                let pairs = first
                    .all_maps()
                    .flat_map(|a| second.all_maps().map(move |b| a.merge(&b).shape()));
                pairs.fold(Shape::NONE, |all, merged| all.join(&merged))
            }
            _ => return None,
        })
    }

    fn require_index(&mut self, index: &Shape, tuple: &Shape, via: &Via) {
        self.demand(index.is(Kinds::INTEGER) && tuple.is(Kinds::TUPLE), via);
        let known = tuple.tuples().map(|items| items.len() as i64);
        let smallest = known.chain(tuple.opaque_kinds().meets(Kinds::TUPLE).then_some(0)).min();
        self.partial(
            smallest.is_none_or(|high| index.ints().within(&Ints::of(Range { low: 1, high }))),
            via,
        );
    }

    fn partial(&mut self, is_defined: bool, via: &Via) {
        if !is_defined {
            let tier =
                if via.site.place.owner == Owner::Dependency { Tier::Defect } else { Tier::Error };
            self.emit(&Event::Failure(Class::Error, tier, reason!("badarg")), via);
        }
    }
}

/// The tuples in the list that may have the key at the position, and whether there may be none.
fn find_key(key: &Shape, position: &Shape, list: &Shape) -> (Shape, bool) {
    let tuples = list.items().only(Kinds::TUPLE);
    // Numbers are compared with `==`, so only atoms and strings tell the tuples apart.
    if position.single_int() != Some(1) || !key.is(Kinds::ATOM | Kinds::BINARY) {
        return (tuples, true);
    }
    let has_key = |part: &Part| matches!(part, Part::Tuple(items) if items.first().is_some_and(|first| first.overlaps(key)));
    let is_certain = key.single_atom().is_some_and(|key| list.certain_keys().contains(&key));
    (tuples.retain(has_key), !is_certain)
}
