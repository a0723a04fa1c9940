//! Exhaustiveness, by the usefulness algorithm of Luc Maranget, "Warnings for pattern matching"
//! (Journal of Functional Programming, 2007), with shapes in the place of types.
//!
//! The rows are covered if a row of wildcards would be useless after them. The first column's
//! shape is split into constructors; for each, the rows that certainly take it are kept, and its
//! fields become columns. With `{boolean, boolean}` and the rows
//!
//! ```text
//! {true, true}
//! {false, _}
//! ```
//!
//! the tuple opens into two columns; `false` keeps the second row, which takes everything; `true`
//! keeps the first, whose `true` leaves `false`. So `{true, false}` is missing.
//!
//! An opaque kind is a constructor that only a wildcard or a type test takes. The problem is
//! exponential, so there is a budget, and running out of it means "not covered".

use super::{Matcher, Witness};
use crate::base::limits;
use crate::domain::ir::Pattern;
use crate::domain::shape::{Key, Kinds, ListShape, MapShape, Part, Shape};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Which values count.
#[derive(Clone, Copy, PartialEq)]
pub enum Lists {
    Any,
    /// No improper list.
    Proper,
    /// Nor any that takes a wrong argument: a value of which nothing is known is taken to match.
    Known,
}

/// One of the tests that a row makes of a column.
#[derive(Clone, Copy)]
enum Test<'p> {
    Pattern(&'p Pattern),
    /// The rest of a list pattern.
    List(&'p [Pattern], &'p Pattern),
}

type Cell<'p> = SmallVec<[Test<'p>; 1]>;
/// The first column is last, in rows, columns and witnesses alike.
type Row<'p> = Vec<Cell<'p>>;

enum Constructor {
    Leaves,
    Tuple(usize),
    Cons,
    Map(MapShape, Vec<Key>),
}

struct Search<'a> {
    matcher: Matcher<'a>,
    lists: Lists,
    steps: usize,
}

impl Matcher<'_> {
    /// Up to `wanted` values that none of the rows is certain to take.
    pub fn missing<'p>(
        &self,
        columns: &[Shape],
        rows: impl Iterator<Item = &'p [Pattern]>,
        lists: Lists,
        wanted: usize,
    ) -> Vec<Witness> {
        let rows: Vec<Row> = rows.map(|row| row.iter().rev().map(cell).collect()).collect();
        let reversed: Vec<Shape> = columns.iter().rev().cloned().collect();
        let mut search =
            Search { matcher: *self, lists, steps: limits::current().usefulness_steps };
        let found = search.uncovered(&reversed, &rows, wanted).into_iter().map(|mut row| {
            row.reverse();
            match <[Witness; 1]>::try_from(row) {
                Ok([only]) => only,
                Err(row) => Witness::Row(row),
            }
        });
        let mut found: Vec<Witness> = found.collect();
        found.dedup();
        found
    }
}

impl Search<'_> {
    fn uncovered(&mut self, columns: &[Shape], rows: &[Row], wanted: usize) -> Vec<Vec<Witness>> {
        if rows.iter().any(|row| row.iter().all(Cell::is_empty))
            || columns.iter().any(Shape::is_none)
        {
            return Vec::new();
        }
        let Some((column, later)) = columns.split_last() else { return vec![Vec::new()] };
        self.steps = self.steps.saturating_sub((rows.len() + 1) * columns.len());
        if self.steps == 0 {
            return vec![vec![Witness::Open; columns.len()]];
        }
        let tests: Vec<Test> =
            rows.iter().filter_map(|row| row.last()).flatten().copied().collect();
        if tests.is_empty()
            || self.lists == Lists::Known && column.is_vague() && column.named().is_empty()
        {
            let rows: Vec<Row> = rows.iter().map(|row| row[..later.len()].to_vec()).collect();
            let outline = column.single_atom().map_or(Witness::Any, Witness::Atom);
            let mut found = self.uncovered(later, &rows, wanted);
            found.iter_mut().for_each(|row| row.push(outline.clone()));
            return found;
        }
        let mut found = Vec::new();
        // Pieces with no fields that keep the same rows leave the same values uncovered.
        let mut searched: FxHashMap<Vec<bool>, Vec<Vec<Witness>>> = FxHashMap::default();
        for piece in self.split(column, &tests) {
            let (constructor, fields) = self.open(&piece, &tests);
            let rows: Vec<Option<Row>> =
                rows.iter().map(|row| self.specialize(row, &piece, &constructor)).collect();
            let kept = fields.is_empty().then(|| rows.iter().map(Option::is_some).collect());
            let search = || {
                let columns: Vec<Shape> =
                    later.iter().cloned().chain(fields.into_iter().rev()).collect();
                let rows: Vec<Row> = rows.into_iter().flatten().collect();
                self.uncovered(&columns, &rows, wanted - found.len())
            };
            let uncovered = match kept {
                Some(kept) => searched.entry(kept).or_insert_with(search).clone(),
                None => search(),
            };
            for mut row in uncovered.into_iter().take(wanted - found.len()) {
                let fields = row.drain(later.len()..).rev().collect();
                // `nil` and `[]` are not worth naming among values of every kind.
                let is_arbitrary = column.opaque_kinds().meets(Kinds::OTHER_ATOM)
                    && !piece.may_be(column.named() & Kinds::FALSY)
                    && matches!(constructor, Constructor::Leaves)
                    && piece.kinds().within(column.opaque_kinds());
                row.push(if is_arbitrary {
                    Witness::Open
                } else {
                    close(&piece, &constructor, fields)
                });
                if !found.contains(&row) {
                    found.push(row);
                }
            }
            if found.len() >= wanted {
                break;
            }
        }
        found
    }

    /// Splits a shape so that each test takes all of a piece or none of it, where it can.
    fn split(&mut self, shape: &Shape, tests: &[Test]) -> Vec<Shape> {
        let mut pieces: Vec<Shape> = Vec::new();
        let shape = &match self.lists {
            Lists::Known if shape.is_vague() => shape.only(shape.named() & Kinds::FALSY),
            Lists::Known => shape.without(shape.opaque_kinds() & (Kinds::CARRIERS - Kinds::FUN)),
            Lists::Any | Lists::Proper => shape.clone(),
        };
        let mut ints = vec![shape.only(Kinds::INTEGER)];
        for alternative in shape.without(Kinds::INTEGER).alternatives() {
            match alternative.opaque_kinds() {
                Kinds::NONE => pieces.push(alternative),
                kinds => pieces.extend(kinds.each().map(Shape::of)),
            }
        }
        for test in tests.iter().filter(|_| shape.may_be(Kinds::INTEGER)) {
            if let Test::Pattern(Pattern::Among(leaves)) = test
                && leaves.may_be(Kinds::INTEGER)
                && self.steps > 0
            {
                self.steps = self.steps.saturating_sub(ints.len());
                ints = ints.iter().flat_map(|set| [set.meet(leaves), set.minus(leaves)]).collect();
                ints.retain(|set| !set.is_none());
            }
        }
        pieces.extend(ints.into_iter().filter(|set| !set.is_none()));
        pieces
    }

    /// A piece's constructor and the shapes of its fields; a leaf if no test looks inside it.
    fn open(&self, piece: &Shape, tests: &[Test]) -> (Constructor, Vec<Shape>) {
        let patterns = || {
            tests.iter().filter_map(|test| match test {
                Test::Pattern(pattern) => Some(*pattern),
                Test::List(..) => None,
            })
        };
        let looks_in_list = tests.iter().any(|test| matches!(test, Test::List(..)));
        match (piece.parts(), piece.cons()) {
            (_, Some(list)) if looks_in_list => {
                let list = match self.lists {
                    Lists::Proper | Lists::Known if list.end.may_be(Kinds::EMPTY_LIST) => {
                        ListShape { end: Shape::EMPTY_LIST, ..list }
                    }
                    _ => list,
                };
                (Constructor::Cons, vec![list.items.clone(), list.skip(1)])
            }
            ([Part::Tuple(items)], _)
                if patterns().any(|found| matches!(found, Pattern::Tuple(_))) =>
            {
                (Constructor::Tuple(items.len()), items.to_vec())
            }
            ([Part::Map(map)], _) => {
                let mut keys: Vec<Key> = Vec::new();
                for pattern in patterns() {
                    if let Pattern::Map(pattern) = pattern {
                        keys.extend(pattern.fields.iter().map(|(key, _)| *key));
                    }
                }
                keys.sort();
                keys.dedup();
                let is_trusted = |key: Key| self.lists == Lists::Known && !map.value(key).is_none();
                keys.retain(|key| self.matcher.has_key(map, *key) || is_trusted(*key));
                let fields = keys.iter().map(|key| map.value(*key)).collect();
                (Constructor::Map(MapShape::clone(map), keys), fields)
            }
            _ => (Constructor::Leaves, Vec::new()),
        }
    }

    /// The row with its first column opened, unless it is not certain to take the constructor.
    fn specialize<'p>(
        &self,
        row: &Row<'p>,
        piece: &Shape,
        constructor: &Constructor,
    ) -> Option<Row<'p>> {
        let (first, later) = row.split_last()?;
        let mut fields = vec![Cell::new(); constructor.arity()];
        for test in first {
            match (*test, constructor, &mut fields[..]) {
                (Test::List([head, more @ ..], tail), Constructor::Cons, [first, rest]) => {
                    first.extend(cell(head));
                    rest.extend(if more.is_empty() {
                        cell(tail)
                    } else {
                        [Test::List(more, tail)].into()
                    });
                }
                (Test::List(..), ..) => return None,
                (Test::Pattern(Pattern::Tuple(items)), Constructor::Tuple(size), _)
                    if items.len() == *size =>
                {
                    fields.iter_mut().zip(items).for_each(|(field, item)| field.extend(cell(item)));
                }
                (Test::Pattern(Pattern::Map(map)), Constructor::Map(_, keys), _)
                    if map.others.is_empty() =>
                {
                    for (key, value) in &map.fields {
                        fields.get_mut(keys.binary_search(key).ok()?)?.extend(cell(value));
                    }
                }
                (Test::Pattern(Pattern::Among(leaves)), ..) => {
                    piece.is_within(leaves).then_some(())?
                }
                (Test::Pattern(Pattern::Pin(_) | Pattern::Like(_)), ..)
                    if self.lists == Lists::Known => {}
                (Test::Pattern(Pattern::Bits(bits)), ..)
                    if self.lists == Lists::Known
                        && bits.prefix.is_none()
                        && piece.is_single()
                        && piece.may_be(bits.possible) => {}
                (Test::Pattern(pattern), ..) => self.matcher.covers(pattern, piece).then_some(())?,
            }
        }
        Some(later.iter().cloned().chain(fields.into_iter().rev()).collect())
    }
}

impl Constructor {
    fn arity(&self) -> usize {
        match self {
            Constructor::Leaves => 0,
            Constructor::Tuple(size) => *size,
            Constructor::Cons => 2,
            Constructor::Map(_, keys) => keys.len(),
        }
    }
}

fn cell(pattern: &Pattern) -> Cell<'_> {
    match pattern {
        Pattern::Any | Pattern::Bind(_) => Cell::new(),
        Pattern::All(patterns) => patterns.iter().flat_map(cell).collect(),
        Pattern::List(items, tail) => [Test::List(items, tail)].into(),
        _ => [Test::Pattern(pattern)].into(),
    }
}

fn close(piece: &Shape, constructor: &Constructor, fields: Vec<Witness>) -> Witness {
    match constructor {
        Constructor::Leaves => Witness::outline(piece),
        Constructor::Tuple(_) => Witness::Tuple(fields),
        Constructor::Cons => fields.try_into().map_or(Witness::Open, Witness::Cons),
        Constructor::Map(map, keys) => {
            let mut fields: Vec<_> = keys.iter().copied().zip(fields).collect();
            fields.retain(|(key, field)| *key != Key::struct_name() && *field != Witness::Any);
            Witness::Map(map.struct_name(), fields)
        }
    }
}
