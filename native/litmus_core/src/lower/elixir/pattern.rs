//! Elixir's patterns.

use super::expr::segment;
use super::{Lowering, describe, variable};
use crate::base::term::Term::{self, Atom as Word, List, Tuple};
use crate::domain::ir::{MapPattern, Pattern};
use crate::domain::shape::{Key, Kinds, Shape};
use crate::lower::{bits, builder, literal};

impl<'a> Lowering<'a> {
    /// Patterns that are matched together, so that a repeated variable is a comparison.
    pub(super) fn patterns(&mut self, forms: &'a [Term<'a>]) -> Vec<Pattern> {
        self.fresh.clear();
        self.hygienic = false;
        self.each_pattern(forms)
    }

    fn each_pattern(&mut self, forms: &'a [Term<'a>]) -> Vec<Pattern> {
        forms.iter().map(|form| self.pattern(form)).collect()
    }

    fn pattern(&mut self, form: &'a Term<'a>) -> Pattern {
        if let Err(reason) = self.builder.enter() {
            return self.builder.doubt(reason);
        }
        let lowered = self.try_pattern(form);
        self.builder.leave();
        lowered.unwrap_or_else(|| self.builder.doubt(builder::unknown_form(describe(form))))
    }

    fn try_pattern(&mut self, form: &'a Term<'a>) -> Option<Pattern> {
        Some(match form {
            Tuple([Word(name), meta, Word(context)]) => {
                self.hygienic |= *context != "nil";
                self.bind(name, meta)
            }
            Tuple([Word("^"), _, List(_)]) if self.drops_pins => Pattern::Like(Shape::DATA),
            Tuple([Word("^"), _, List([Tuple([Word(name), meta, Word(_)])])]) => {
                Pattern::Pin(self.builder.read(*self.variables.get(&variable(name, meta))?))
            }
            Tuple([Word("="), _, List([left, right])]) => {
                Pattern::both(self.pattern(left), self.pattern(right))
            }
            Tuple([Word("{}"), _, List(items)]) | Tuple(items @ [_, _]) => {
                Pattern::Tuple(self.each_pattern(items).into())
            }
            Tuple([Word("%{}"), _, List(entries)]) => {
                Pattern::Map(Box::new(self.map_pattern(entries)?))
            }
            Tuple([Word("%"), _, List([name, Tuple([Word("%{}"), _, List(entries)])])]) => {
                let name = match self.pattern(name) {
                    named @ Pattern::Among(_) => named,
                    other => Pattern::both(other, Pattern::kinds(Kinds::ATOM)),
                };
                let mut map = self.map_pattern(entries)?;
                map.fields.insert(0, (Key::struct_name(), name));
                Pattern::Map(Box::new(map))
            }
            Tuple([Word("<<>>"), _, List(segments)]) => {
                let segments = segments
                    .iter()
                    .map(|form| segment(form).map(|(value, _, spec)| (self.pattern(value), spec)));
                bits::pattern(segments.collect::<Option<_>>()?)
            }
            Tuple([Word("__block__"), _, List([only])]) => self.pattern(only),
            Tuple(
                [Tuple([Word("."), _, List([Word("erlang"), Word(operator)])]), _, List(args)],
            ) => match (*operator, args) {
                ("++", [List(items), tail]) => {
                    Pattern::list(self.each_pattern(items), self.pattern(tail))
                }
                (sign, [number]) => Pattern::constant(literal::signed(sign, number)?),
                _ => return None,
            },
            Tuple([Word(sign @ ("+" | "-")), _, List([number])]) => {
                Pattern::constant(literal::signed(sign, number)?)
            }
            List([items @ .., Tuple([Word("|"), _, List([last, tail])])]) => {
                let mut items = self.each_pattern(items);
                items.push(self.pattern(last));
                Pattern::list(items, self.pattern(tail))
            }
            List(items) => {
                Pattern::list(self.each_pattern(items), Pattern::Among(Shape::EMPTY_LIST))
            }
            _ => Pattern::constant(literal::scalar(form)?),
        })
    }

    fn bind(&mut self, name: &'a str, meta: &Term) -> Pattern {
        let variable = variable(name, meta);
        match name {
            "_" => Pattern::Any,
            _ if self.fresh.contains(&variable) => Pattern::Like(Shape::DATA),
            _ => {
                let slot = self.builder.slot();
                self.fresh.push(variable);
                self.variables.insert(variable, slot);
                Pattern::Bind(slot)
            }
        }
    }

    fn map_pattern(&mut self, entries: &'a [Term<'a>]) -> Option<MapPattern> {
        let mut map = MapPattern::default();
        for entry in super::in_order(entries) {
            let Tuple([key, value]) = entry else { return None };
            map.add(literal::scalar(key).as_ref(), self.pattern(value));
        }
        Some(map)
    }
}
