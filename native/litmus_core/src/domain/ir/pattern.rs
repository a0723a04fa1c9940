use super::Slot;
use crate::base::name::Atom;
use crate::domain::shape::{Key, Kinds, Part, Shape};

#[derive(Clone, Debug, Hash)]
pub enum Pattern {
    Any,
    Bind(Slot),
    /// All of them at once, as in `{:ok, _} = result`.
    All(Box<[Pattern]>),
    /// Exactly these kinds, atoms, strings and integers.
    Among(Shape),
    /// Some values of this shape, such as one particular float.
    Like(Shape),
    /// The value of a variable bound before the pattern.
    Pin(Slot),
    Tuple(Box<[Pattern]>),
    /// One or more elements, and the tail.
    List(Box<[Pattern]>, Box<Pattern>),
    Map(Box<MapPattern>),
    Bits(Box<BitsPattern>),
}

#[derive(Clone, Debug, Default, Hash)]
pub struct MapPattern {
    pub fields: Vec<(Key, Pattern)>,
    /// The patterns under keys that are computed, or too large to keep.
    pub others: Vec<Pattern>,
}

#[derive(Clone, Debug, Hash)]
pub struct BitsPattern {
    /// The kinds that may match, and those that always do.
    pub possible: Kinds,
    pub certain: Kinds,
    /// The text before the rest, in a pattern such as `"id-" <> rest`.
    pub prefix: Option<Atom>,
    pub binds: Vec<(Slot, Shape)>,
    /// The last segment's variable, if something is always consumed before it.
    pub rest: Option<Slot>,
}

impl Pattern {
    /// A literal.
    pub fn constant(shape: Shape) -> Pattern {
        if shape.is_single() { Pattern::Among(shape) } else { Pattern::Like(shape) }
    }

    pub fn kinds(kinds: Kinds) -> Pattern {
        Pattern::Among(Shape::of(kinds))
    }

    pub fn both(first: Pattern, second: Pattern) -> Pattern {
        match (first, second) {
            (Pattern::Any, only) | (only, Pattern::Any) => only,
            (first, second) => Pattern::All(Box::new([first, second])),
        }
    }

    pub fn list(items: Vec<Pattern>, tail: Pattern) -> Pattern {
        if items.is_empty() { tail } else { Pattern::List(items.into(), Box::new(tail)) }
    }

    pub fn is_irrefutable(&self) -> bool {
        match self {
            Pattern::Any | Pattern::Bind(_) => true,
            Pattern::All(patterns) => patterns.iter().all(Pattern::is_irrefutable),
            _ => false,
        }
    }

    /// Whether some variable in it has to equal an earlier one.
    pub fn has_pin(&self) -> bool {
        let mut found = matches!(self, Pattern::Pin(_))
            || matches!(self, Pattern::Like(any) if *any == Shape::DATA);
        self.clone().for_each_mut(|inner| found |= inner.has_pin());
        found
    }

    /// A variable that is bound to the whole value.
    pub fn whole(&self) -> Option<Slot> {
        match self {
            Pattern::Bind(slot) => Some(*slot),
            Pattern::All(patterns) => patterns.iter().find_map(Pattern::whole),
            _ => None,
        }
    }

    /// Calls `visit` on each pattern directly inside this one.
    pub fn for_each_mut(&mut self, mut visit: impl FnMut(&mut Pattern)) {
        match self {
            Pattern::All(patterns) | Pattern::Tuple(patterns) => {
                patterns.iter_mut().for_each(visit)
            }
            Pattern::List(items, tail) => items.iter_mut().chain([&mut **tail]).for_each(visit),
            Pattern::Map(map) => {
                map.fields.iter_mut().for_each(|(_, value)| visit(value));
                map.others.iter_mut().for_each(visit);
            }
            Pattern::Any
            | Pattern::Bind(_)
            | Pattern::Among(_)
            | Pattern::Like(_)
            | Pattern::Pin(_)
            | Pattern::Bits(_) => {}
        }
    }
}

impl BitsPattern {
    /// Whether it matches, if the part is a string of which enough is known.
    pub fn takes(&self, part: &Part) -> Option<bool> {
        let prefix = self.prefix?.as_str();
        match part {
            Part::Prefix(start)
                if start.as_str().len() < prefix.len() && prefix.starts_with(start.as_str()) =>
            {
                None
            }
            Part::Text(text) | Part::Prefix(text) => Some(text.as_str().starts_with(prefix)),
            _ => None,
        }
    }
}

impl MapPattern {
    /// Adds an entry whose key has this shape, if it is a literal.
    pub fn add(&mut self, key: Option<&Shape>, value: Pattern) {
        match key.and_then(Key::of) {
            Some(key) => self.fields.push((key, value)),
            None => self.others.push(value),
        }
    }
}
