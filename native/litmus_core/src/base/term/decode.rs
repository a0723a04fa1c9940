//! Reads the external term format. No length in the input is trusted.

use super::{Arena, Term};
use crate::base::error::ModuleError;
use crate::base::limits;

type Decoded<T> = Result<T, Fault>;

#[derive(Clone, Copy)]
enum Fault {
    Truncated,
    Invalid,
    TooDeep,
    TooLarge,
}

pub fn decode<'a>(bytes: &'a [u8], arena: &'a Arena) -> Result<Term<'a>, ModuleError> {
    read(bytes, arena).map_err(|fault| match fault {
        Fault::Truncated => ModuleError::malformed("a term is cut short"),
        Fault::Invalid => ModuleError::malformed("a term is not in external term format"),
        Fault::TooDeep => {
            ModuleError::TooLarge(format!("nested more than {} levels deep", limits::TERM_DEPTH))
        }
        Fault::TooLarge => ModuleError::TooLarge(format!(
            "more than {} MB or {} terms once inflated",
            limits::INPUT_BYTES >> 20,
            limits::TERMS
        )),
    })
}

fn read<'a>(bytes: &'a [u8], arena: &'a Arena) -> Decoded<Term<'a>> {
    let rest = match bytes {
        [131, 80, a, b, c, d, deflated @ ..] => {
            inflate(deflated, u32::from_be_bytes([*a, *b, *c, *d]) as usize, arena)?
        }
        [131, rest @ ..] => rest,
        _ => return Err(Fault::Invalid),
    };
    let terms_left = limits::TERMS;
    Reader { rest, arena, terms_left }.term(0)
}

fn inflate<'a>(deflated: &[u8], size: usize, arena: &'a Arena) -> Decoded<&'a [u8]> {
    if size > limits::INPUT_BYTES {
        return Err(Fault::TooLarge);
    }
    // Deflate cannot do better than 1032 to 1.
    if size / 1032 > deflated.len() {
        return Err(Fault::Invalid);
    }
    let output = arena.alloc_slice_fill_copy(size, 0);
    let input = std::iter::once(deflated);
    match miniz_oxide::inflate::decompress_slice_iter_to_slice(output, input, true, false) {
        Ok(written) if written == size => Ok(output),
        _ => Err(Fault::Invalid),
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    arena: &'a Arena,
    terms_left: usize,
}

impl<'a> Reader<'a> {
    fn term(&mut self, depth: usize) -> Decoded<Term<'a>> {
        let tag = self.size::<1>()?;
        Ok(match tag {
            97 => Term::Int(self.size::<1>()? as i64),
            98 => Term::Int(i32::from_be_bytes(self.array()?).into()),
            100 => Term::Atom(self.sized::<2>().map(|text| self.latin1(text))?),
            115 => Term::Atom(self.sized::<1>().map(|text| self.latin1(text))?),
            118 => Term::Atom(utf8(self.sized::<2>()?)?),
            119 => Term::Atom(utf8(self.sized::<1>()?)?),
            104 => self.size::<1>().and_then(|n| self.terms(n, depth)).map(Term::Tuple)?,
            105 => self.size::<4>().and_then(|n| self.terms(n, depth)).map(Term::Tuple)?,
            106 => Term::List(&[]),
            108 => {
                let length = self.size::<4>()?;
                match self.terms(length.saturating_add(1), depth)? {
                    [items @ .., Term::List([])] => Term::List(items),
                    [_] => return Err(Fault::Invalid),
                    items => Term::Improper(items),
                }
            }
            109 => Term::Binary(self.sized::<4>()?),
            116 => {
                let pairs = self.size::<4>()?;
                Term::Map(self.terms(pairs.saturating_mul(2), depth)?)
            }
            _ => self.rare(tag, depth)?,
        })
    }

    #[inline(never)]
    fn rare(&mut self, tag: usize, depth: usize) -> Decoded<Term<'a>> {
        Ok(match tag {
            70 => Term::Float(f64::from_be_bytes(self.array()?)),
            99 => {
                let text = utf8(self.take(31)?)?.trim_end_matches('\0');
                Term::Float(text.trim().parse().map_err(|_| Fault::Invalid)?)
            }
            107 => {
                let bytes = self.sized::<2>()?;
                self.spend(bytes.len())?;
                let items = bytes.iter().map(|byte| Term::Int((*byte).into()));
                Term::List(self.arena.alloc_slice_fill_iter(items))
            }
            110 => self.size::<1>().and_then(|digits| self.big(digits))?,
            111 => self.size::<4>().and_then(|digits| self.big(digits))?,
            77 => {
                let length = self.size::<4>()?;
                self.take(length.saturating_add(1)).map(|_| Term::Bits)?
            }
            113 => Term::Export(self.terms(3, depth)?),
            112 => {
                let length = self.size::<4>()?.checked_sub(4).ok_or(Fault::Invalid)?;
                self.take(length).map(|_| Term::Closure)?
            }
            88 => self.on_node(12, depth, Term::Pid)?,
            103 => self.on_node(9, depth, Term::Pid)?,
            89 => self.on_node(8, depth, Term::Port)?,
            102 => self.on_node(5, depth, Term::Port)?,
            120 => self.on_node(12, depth, Term::Port)?,
            90 | 114 => {
                let creation = if tag == 90 { 4 } else { 1 };
                let words = self.size::<2>()?;
                self.on_node(creation + 4 * words, depth, Term::Reference)?
            }
            _ => return Err(Fault::Invalid),
        })
    }

    fn terms(&mut self, count: usize, depth: usize) -> Decoded<&'a [Term<'a>]> {
        if depth >= limits::TERM_DEPTH {
            return Err(Fault::TooDeep);
        }
        if count > self.rest.len() {
            return Err(Fault::Truncated);
        }
        self.spend(count)?;
        let terms = self.arena.alloc_slice_fill_copy(count, Term::Bits);
        for term in terms.iter_mut() {
            *term = self.term(depth + 1)?;
        }
        Ok(terms)
    }

    fn spend(&mut self, count: usize) -> Decoded<()> {
        self.terms_left = self.terms_left.checked_sub(count).ok_or(Fault::TooLarge)?;
        Ok(())
    }

    fn on_node(&mut self, bytes: usize, depth: usize, term: Term<'a>) -> Decoded<Term<'a>> {
        self.terms(1, depth)?;
        self.take(bytes).map(|_| term)
    }

    fn big(&mut self, digits: usize) -> Decoded<Term<'a>> {
        let negative = self.size::<1>()? != 0;
        let magnitude = self
            .take(digits)?
            .iter()
            .rev()
            .try_fold(0i64, |sum, digit| sum.checked_mul(256)?.checked_add((*digit).into()));
        Ok(match magnitude {
            Some(value) => Term::Int(if negative { -value } else { value }),
            None => Term::Big { negative },
        })
    }

    fn latin1(&self, bytes: &'a [u8]) -> &'a str {
        match std::str::from_utf8(bytes) {
            Ok(text) if text.is_ascii() => text,
            _ => {
                let text: String = bytes.iter().map(|byte| char::from(*byte)).collect();
                self.arena.alloc_str(&text)
            }
        }
    }

    fn sized<const N: usize>(&mut self) -> Decoded<&'a [u8]> {
        let length = self.size::<N>()?;
        self.take(length)
    }

    fn size<const N: usize>(&mut self) -> Decoded<usize> {
        let bytes = self.array::<N>()?;
        Ok(bytes.iter().fold(0, |sum, byte| sum << 8 | usize::from(*byte)))
    }

    fn array<const N: usize>(&mut self) -> Decoded<[u8; N]> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or(Fault::Truncated)?;
        self.rest = rest;
        Ok(*bytes)
    }

    fn take(&mut self, length: usize) -> Decoded<&'a [u8]> {
        let (bytes, rest) = self.rest.split_at_checked(length).ok_or(Fault::Truncated)?;
        self.rest = rest;
        Ok(bytes)
    }
}

fn utf8(bytes: &[u8]) -> Decoded<&str> {
    std::str::from_utf8(bytes).map_err(|_| Fault::Invalid)
}
