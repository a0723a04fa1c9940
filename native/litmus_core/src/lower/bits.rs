//! The bit syntax, which both languages share.

use crate::domain::ir::{BitsExpr, BitsPattern, Expr, Line, Pattern, Segment, Slot};
use crate::domain::shape::{Ints, Kinds, Part, Range, Shape};

/// A segment's type specifiers.
#[derive(Clone, Copy, Default)]
pub struct Spec {
    kind: Kind,
    size: Size,
    unit: Option<u64>,
    signed: bool,
    /// Whether a literal string stands for its own bytes, and is not encoded anew.
    is_plain: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Integer,
    Float,
    Binary,
    Bitstring,
    Codepoint,
    /// A literal string, which always fits.
    Text,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Size {
    #[default]
    Usual,
    Fixed(u64),
    Computed,
}

/// What is known of a length in bits.
#[derive(Clone, Copy, Default)]
struct Length {
    fixed: u64,
    more_bytes: bool,
    more_bits: bool,
}

impl Spec {
    /// Takes in a specifier such as `binary` or `little`; `None` if there is no such thing.
    pub fn add(&mut self, word: &str) -> Option<()> {
        match word {
            "integer" => self.kind = Kind::Integer,
            "float" => self.kind = Kind::Float,
            "binary" | "bytes" => self.kind = Kind::Binary,
            "bitstring" | "bits" => self.kind = Kind::Bitstring,
            "utf8" | "utf16" | "utf32" => self.kind = Kind::Codepoint,
            "signed" => self.signed = true,
            "unsigned" | "big" | "little" | "native" => {}
            _ => return None,
        }
        Some(())
    }

    /// A literal size, or `None` for a computed one.
    pub fn set_size(&mut self, size: Option<usize>) {
        self.size = size.map_or(Size::Computed, |size| Size::Fixed(size as u64));
    }

    pub fn set_unit(&mut self, unit: usize) {
        self.unit = Some(unit as u64);
    }

    /// The segment is a literal string of this many characters.
    pub fn set_text(&mut self, characters: usize) {
        let each = match self.kind {
            Kind::Integer | Kind::Float => self.length(),
            Kind::Binary | Kind::Bitstring if self.size != Size::Usual => return,
            _ => Length { fixed: 8, ..Length::default() },
        };
        let bits = each.fixed.saturating_mul(characters as u64);
        let size = if self.size == Size::Computed { Size::Computed } else { Size::Fixed(bits) };
        let is_plain = matches!(self.kind, Kind::Binary | Kind::Bitstring);
        *self = Spec { kind: Kind::Text, size, unit: Some(1), signed: false, is_plain };
    }

    fn unit(&self) -> u64 {
        self.unit.unwrap_or(if self.kind == Kind::Binary { 8 } else { 1 })
    }

    fn length(&self) -> Length {
        let fixed = |fixed| Length { fixed, ..Length::default() };
        match (self.size, self.kind) {
            (_, Kind::Codepoint) => Length { more_bytes: true, ..fixed(8) },
            (Size::Fixed(size), _) => fixed(size.saturating_mul(self.unit())),
            (Size::Usual, Kind::Integer) => fixed(8),
            (Size::Usual, Kind::Float) => fixed(64),
            _ => Length { fixed: 0, more_bytes: true, more_bits: !self.unit().is_multiple_of(8) },
        }
    }

    /// The kinds that it takes whole, if it is a binary or bitstring of any length.
    fn rest(&self) -> Option<Kinds> {
        match (self.kind, self.size, self.unit()) {
            (Kind::Binary | Kind::Bitstring, Size::Usual, 8) => Some(Kinds::BINARY),
            (Kind::Binary | Kind::Bitstring, Size::Usual, 1) => Some(Kinds::BITSTRING),
            _ => None,
        }
    }

    fn accepts(&self) -> Shape {
        match self.kind {
            Kind::Integer => Shape::of(Kinds::INTEGER),
            Kind::Float if matches!(self.length().fixed, 16 | 32 | 64) => Shape::of(Kinds::FLOAT),
            Kind::Codepoint => codepoints(),
            Kind::Text => Shape::DATA,
            Kind::Float | Kind::Binary | Kind::Bitstring => {
                Shape::of(self.rest().unwrap_or(Kinds::NONE))
            }
        }
    }

    fn kinds(&self) -> Kinds {
        match self.kind {
            Kind::Integer | Kind::Codepoint => Kinds::INTEGER,
            Kind::Float => Kinds::NUMBER,
            Kind::Binary | Kind::Bitstring => Kinds::BITSTRING,
            Kind::Text => Kinds::ALL,
        }
    }

    fn yields(&self) -> Shape {
        let length = self.length();
        match self.kind {
            Kind::Integer if self.signed => Shape::of(Kinds::INTEGER),
            Kind::Integer if length.more_bytes || length.fixed > 60 => Shape::of(Kinds::NATURAL),
            Kind::Integer => Shape::range(Range { low: 0, high: (1 << length.fixed) - 1 }),
            Kind::Float => Shape::of(Kinds::FLOAT),
            Kind::Codepoint => codepoints(),
            Kind::Binary | Kind::Bitstring | Kind::Text => Shape::of(length.kinds()),
        }
    }
}

impl Length {
    fn plus(self, other: Length) -> Length {
        Length {
            fixed: self.fixed.saturating_add(other.fixed),
            more_bytes: self.more_bytes || other.more_bytes,
            more_bits: self.more_bits || other.more_bits,
        }
    }

    fn kinds(self) -> Kinds {
        let kinds = match self {
            Length { more_bits: true, .. } => Kinds::BITSTRING,
            Length { fixed: 0, more_bytes: false, .. } => Kinds::EMPTY_BINARY,
            Length { fixed, .. } if fixed.is_multiple_of(8) => Kinds::BINARY,
            Length { .. } => Kinds::ODD_BITS,
        };
        if self.fixed > 0 { kinds - Kinds::EMPTY_BINARY } else { kinds }
    }
}

fn codepoints() -> Shape {
    Shape::from_ints(&Ints::collect([
        Range { low: 0, high: 0xD7FF },
        Range { low: 0xE000, high: 0x10_FFFF },
    ]))
}

/// A value, its size if that is computed, and its specifiers.
pub fn expr(segments: Vec<(Expr, Option<Expr>, Spec)>, line: Line) -> Expr {
    let mut total = Length::default();
    let segments = segments.into_iter().map(|(value, size, spec)| {
        let loose = spec.rest() == Some(Kinds::BITSTRING);
        total =
            total.plus(Length { more_bits: spec.length().more_bits && !loose, ..spec.length() });
        Segment {
            value,
            size,
            accepts: spec.accepts(),
            kinds: spec.kinds(),
            loose,
            is_verbatim: spec.is_plain || spec.rest().is_some(),
        }
    });
    let segments = segments.collect();
    Expr::Bits(Box::new(BitsExpr { segments, kinds: total.kinds(), line }))
}

pub fn pattern(mut segments: Vec<(Pattern, Spec)>) -> Pattern {
    let is_free = segments.iter().all(|(pattern, _)| pattern.is_irrefutable());
    let certain = match &segments[..] {
        [] => Kinds::EMPTY_BINARY,
        [(_, only)] if is_free => only.rest().unwrap_or(Kinds::NONE),
        [(_, byte), (_, rest)] if is_free && rest.rest().is_some() => {
            let is_byte =
                byte.length().fixed == 8 && matches!(byte.kind, Kind::Integer | Kind::Binary);
            if is_byte { Kinds::OTHER_BINARY } else { Kinds::NONE }
        }
        _ => Kinds::NONE,
    };
    let prefix = match &segments[..] {
        [(Pattern::Among(text), first), (rest, last)]
            if rest.is_irrefutable() && last.rest().is_some() && first.kind == Kind::Text =>
        {
            match text.parts() {
                [Part::Text(text)]
                    if first.length().fixed == 8 * text.as_str().len() as u64 && first.is_plain =>
                {
                    Some(*text)
                }
                _ => None,
            }
        }
        _ => None,
    };
    let length = |segments: &[(Pattern, Spec)]| {
        segments.iter().fold(Length::default(), |total, (_, spec)| total.plus(spec.length()))
    };
    let possible = length(&segments).kinds();
    let shrinks = segments.split_last().is_some_and(|(_, before)| length(before).fixed > 0);
    let mut binds = Vec::new();
    for (pattern, spec) in &mut segments {
        bind_all(pattern, &spec.yields(), &mut binds);
    }
    let last = segments.last().and_then(|(pattern, _)| pattern.whole());
    Pattern::Bits(Box::new(BitsPattern {
        prefix,
        possible,
        certain,
        binds,
        rest: last.filter(|_| shrinks),
    }))
}

/// Binds every variable of a pattern to one shape.
pub fn bind_all(pattern: &mut Pattern, shape: &Shape, binds: &mut Vec<(Slot, Shape)>) {
    match pattern {
        Pattern::Bind(slot) => binds.push((*slot, shape.clone())),
        Pattern::Bits(inner) => binds.append(&mut inner.binds),
        _ => pattern.for_each_mut(|inner| bind_all(inner, shape, binds)),
    }
}
