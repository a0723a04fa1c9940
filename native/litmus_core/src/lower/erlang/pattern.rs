//! Erlang's patterns.

use super::expr::{constant, segment};
use super::scope::Mention;
use super::{Forms, Lowering, unknown_form, unroll};
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::domain::ir::{MapPattern, Pattern};
use crate::domain::shape::{Kinds, Shape};
use crate::lower::{bits, literal};

impl<'a> Lowering<'a, '_> {
    /// Patterns that are matched together.
    pub(super) fn patterns(&mut self, forms: Forms<'a>, shadows: bool) -> Vec<Pattern> {
        self.scope.begin_patterns(shadows);
        forms.iter().map(|form| self.pattern(form)).collect()
    }

    pub(super) fn pattern(&mut self, form: &'a Term<'a>) -> Pattern {
        if let Err(reason) = self.builder.enter() {
            return self.builder.doubt(reason);
        }
        let lowered = self.try_pattern(form);
        self.builder.leave();
        lowered.unwrap_or_else(|| self.builder.doubt(unknown_form(form)))
    }

    fn try_pattern(&mut self, form: &'a Term<'a>) -> Option<Pattern> {
        let Tuple([Word(kind), _, parts @ ..]) = form else { return None };
        Some(match (*kind, parts) {
            ("var", [Word("_")]) => Pattern::Any,
            ("var", [Word(name)]) => match self.scope.mention(name, &mut self.builder) {
                Mention::First(slot) => Pattern::Bind(slot),
                Mention::Repeated => Pattern::Like(Shape::DATA),
                Mention::Bound(slot) => Pattern::Pin(self.builder.read(slot)),
            },
            ("string" | "cons", _) => self.prefixed(form, None)?,
            ("op", [Word("++"), prefix, tail]) => self.prefixed(prefix, Some(tail))?,
            // Arithmetic in a pattern is on literals.
            ("op", _) => {
                constant(form).map_or(Pattern::Like(Shape::of(Kinds::NUMBER)), Pattern::constant)
            }
            ("atom" | "integer" | "char" | "float" | "nil", _) => {
                Pattern::constant(constant(form)?)
            }
            ("tuple", [List(items)]) => {
                Pattern::Tuple(items.iter().map(|item| self.pattern(item)).collect())
            }
            ("match", [left, right]) => Pattern::both(self.pattern(left), self.pattern(right)),
            ("map", [List(entries)]) => {
                let mut map = MapPattern::default();
                for entry in *entries {
                    let Tuple([Word("map_field_exact"), _, key, value]) = entry else {
                        return None;
                    };
                    map.add(constant(key).as_ref(), self.pattern(value));
                }
                Pattern::Map(Box::new(map))
            }
            ("bin", [List(segments)]) => {
                let segments = segments
                    .iter()
                    .map(|form| segment(form).map(|(value, _, spec)| (self.pattern(value), spec)));
                bits::pattern(segments.collect::<Option<_>>()?)
            }
            ("record" | "native_record", [name, List(fields)]) => {
                self.record_pattern(name, fields)?
            }
            ("record_index", _) => Pattern::constant(self.record(kind, parts)?.as_const()?.clone()),
            _ => return None,
        })
    }

    /// A list or a string, with `tail` in the place of its `[]` if one is given.
    fn prefixed(&mut self, form: &'a Term<'a>, tail: Option<&'a Term<'a>>) -> Option<Pattern> {
        let (items, end) = unroll(form);
        let mut items: Vec<Pattern> = items.into_iter().map(|item| self.pattern(item)).collect();
        match end {
            Tuple([Word("string"), _, List(characters)]) => {
                for character in *characters {
                    items.push(Pattern::constant(literal::scalar(character)?));
                }
            }
            Tuple([Word("nil"), _]) => {}
            _ if tail.is_none() && !items.is_empty() => {
                return Some(Pattern::list(items, self.pattern(end)));
            }
            _ => return None,
        }
        Some(Pattern::list(
            items,
            tail.map_or(Pattern::Among(Shape::EMPTY_LIST), |tail| self.pattern(tail)),
        ))
    }
}
