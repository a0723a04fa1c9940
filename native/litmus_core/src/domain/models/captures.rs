//! How many captures a match of a literal regex has.
//!
//! No match has none, and the whole match is one. The groups after the last that took part are left out, so `(a)(b)?` has
//! two or three. Any syntax that is not understood gives any number.

use crate::base::name::atom;
use crate::domain::shape::{Key, Kinds, MapShape, Part, Range, Shape};

/// The options that do not change how groups are written.
const OPTIONS: [&str; 7] =
    ["caseless", "unicode", "ucp", "multiline", "dotall", "ungreedy", "newline"];

/// A group that is open.
#[derive(Default)]
struct Group {
    /// The last capture in it that every match has, or 0.
    certain: i64,
    /// Its own number, if it captures.
    number: i64,
    /// Whether a match may pass over what is inside.
    is_optional: bool,
}

pub fn captures(regexes: &Shape) -> Shape {
    let any = Shape::of(Kinds::NATURAL);
    regexes
        .all_maps()
        .fold(Shape::NONE, |all, regex| all.join(&of_regex(&regex).unwrap_or(any.clone())))
}

fn of_regex(regex: &MapShape) -> Option<Shape> {
    let text = |shape: &Shape| match shape.parts() {
        [Part::Text(text)] if shape.is_single() => Some(text.as_str()),
        _ => shape.is(Kinds::EMPTY_BINARY).then_some(""),
    };
    let options = regex.field(Key::Atom(atom!("opts")))?;
    let is_plain = |option: Shape| {
        let name = option.single_atom().or_else(|| option.element(0).single_atom());
        name.is_some_and(|name| OPTIONS.contains(&name.as_str()))
    };
    let is_usual = match text(options) {
        Some(letters) => letters.chars().all(|letter| "iumsU".contains(letter)),
        None => options.is_proper_list() && options.items().alternatives().all(is_plain),
    };
    let source = text(regex.field(Key::Atom(atom!("source")))?).filter(|_| is_usual)?;
    let counts = Shape::range(count(source)?);
    // Every subject has an end.
    let always_matches = source.strip_suffix("|$").is_some_and(|rest| !rest.ends_with('\\'));
    Some(if always_matches { counts } else { counts.join(&Shape::int(0)) })
}

fn count(mut rest: &str) -> Option<Range> {
    let (mut open, mut total) = (vec![Group::default()], 0);
    (!["\\Q", "\\c", "(*", "[:"].iter().any(|unread| rest.contains(unread))).then_some(())?;
    while let Some(next) = rest.chars().next() {
        rest = &rest[next.len_utf8()..];
        match next {
            '\\' => rest = rest.get(rest.chars().next()?.len_utf8()..)?,
            '[' => rest = after_class(rest)?,
            '|' => open.last_mut()?.is_optional = true,
            '(' => {
                let starts =
                    |prefixes: &[&str]| prefixes.iter().any(|prefix| rest.starts_with(prefix));
                let is_plain = starts(&["?:", "?=", "?!", "?<=", "?<!", "?>"]);
                (is_plain || starts(&["?<", "?P<"]) || !starts(&["?"])).then_some(())?;
                total += i64::from(!is_plain);
                let number = if is_plain { 0 } else { total };
                open.push(Group { certain: 0, number, is_optional: starts(&["?!", "?<!"]) });
            }
            ')' => {
                let group = open.pop()?;
                let is_skipped = rest.starts_with(['?', '*', '{']);
                let outer = open.last_mut()?;
                outer.certain =
                    outer.certain.max(if is_skipped { 0 } else { group.last_certain() });
            }
            _ => {}
        }
    }
    let [whole] = &*open else { return None };
    Some(Range { low: 1 + whole.last_certain(), high: 1 + total })
}

impl Group {
    fn last_certain(&self) -> i64 {
        if self.is_optional { self.number } else { self.number.max(self.certain) }
    }
}

/// What follows a class such as `[^]a\]]`, given what follows its bracket.
fn after_class(class: &str) -> Option<&str> {
    let mut characters = class.strip_prefix('^').unwrap_or(class).chars();
    let mut is_first = true;
    loop {
        match (characters.next()?, std::mem::take(&mut is_first)) {
            ('\\', _) => drop(characters.next()),
            (']', false) => return Some(characters.as_str()),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_group_that_may_be_passed_over_may_be_left_out() {
        let cases = [
            (r"(\w)(\d)", Some((3, 3))),
            (r"(a)(b)?", Some((2, 3))),
            (r"(a)?(b)", Some((3, 3))),
            (r"(a)|(b)", Some((1, 3))),
            (r"(a|(b))c", Some((2, 3))),
            (r"(?:(a))*x", Some((1, 2))),
            (r"(?<year>\d+)-\((?!(x))[](|]", Some((2, 3))),
            (r"(a){0,2}", Some((1, 2))),
            (r"(?x) (a) # (b)", None),
            (r"(?|(a)|(b))", None),
            (r"(a", None),
        ];
        for (source, expected) in cases {
            assert_eq!(
                super::count(source).map(|range| (range.low, range.high)),
                expected,
                "{source}"
            );
        }
    }
}
