//! Writes the external term format.

use super::Term;
use crate::base::limits;
use crate::base::name::{Atom, Mfa};

/// A term that Litmus builds, to be sent to Elixir or stored.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Int(i64),
    /// An integer that [`move_lines`] can find again.
    Line(u32),
    Atom(&'static str),
    Tuple(Vec<Value>),
    Map(Vec<(Value, Value)>),
    List(Vec<Value>),
    Binary(Vec<u8>),
}

/// The VM refuses a term that holds a longer atom.
const ATOM_CHARACTERS: usize = 255;

impl Value {
    pub fn tuple<const N: usize>(items: [Value; N]) -> Value {
        Value::Tuple(items.into())
    }

    pub fn tagged(tag: &'static str, value: impl Into<Value>) -> Value {
        Value::tuple([Value::Atom(tag), value.into()])
    }

    pub fn map<const N: usize>(fields: [(&'static str, Value); N]) -> Value {
        Value::Map(fields.map(|(key, value)| (Value::Atom(key), value)).into())
    }

    pub fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }

    /// A list in order, without repeats.
    pub fn sorted<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
        let mut items: Vec<Value> = items.into_iter().map(Into::into).collect();
        items.sort();
        items.dedup();
        Value::List(items)
    }

    pub fn text(text: &str) -> Value {
        Value::Binary(text.into())
    }

    /// A copy of plain data; `None` if it holds anything else.
    pub fn copy(term: &Term) -> Option<Value> {
        copy(term, limits::COPY_DEPTH)
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = vec![131];
        self.write(&mut bytes);
        bytes
    }

    fn write(&self, out: &mut Vec<u8>) {
        let mut header = |tag: u8, length: usize| {
            out.push(tag);
            out.extend((length as u32).to_be_bytes());
        };
        match self {
            Value::Line(line) => header(98, *line as usize),
            Value::Int(value @ 0..=255) => out.extend([97, *value as u8]),
            Value::Int(value) => {
                out.extend([110, 8, u8::from(*value < 0)]);
                out.extend(value.unsigned_abs().to_le_bytes());
            }
            Value::Atom(text) => {
                let end = text.char_indices().nth(ATOM_CHARACTERS);
                let text = end.map_or(*text, |(end, _)| &text[..end]);
                match u8::try_from(text.len()) {
                    Ok(length) => out.extend([119, length]),
                    Err(_) => {
                        out.extend([118].into_iter().chain((text.len() as u16).to_be_bytes()))
                    }
                }
                out.extend(text.as_bytes());
            }
            Value::Tuple(items) => {
                match u8::try_from(items.len()) {
                    Ok(length) => out.extend([104, length]),
                    Err(_) => header(105, items.len()),
                }
                items.iter().for_each(|item| item.write(out));
            }
            Value::Map(entries) => {
                header(116, entries.len());
                for (key, value) in entries {
                    key.write(out);
                    value.write(out);
                }
            }
            Value::List(items) => {
                if !items.is_empty() {
                    header(108, items.len());
                    items.iter().for_each(|item| item.write(out));
                }
                out.push(106);
            }
            Value::Binary(bytes) => {
                header(109, bytes.len());
                out.extend(bytes);
            }
        }
    }
}

/// An encoded value that ends in an empty list, with these encoded values put in that list.
pub fn fill_last_list(frame: &[u8], items: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let Some((end, head)) = frame.split_last().filter(|_| !items.is_empty()) else {
        return frame.to_vec();
    };
    let (length, end) = ((items.len() as u32).to_be_bytes(), [*end]);
    let items = items.iter().map(|item| item.as_ref().get(1..).unwrap_or_default());
    [head, &[108], &length].into_iter().chain(items).chain([&end[..]]).collect::<Vec<_>>().concat()
}

/// Adds `distance` to each line in an encoded value.
pub fn move_lines(encoded: &mut [u8], distance: u32) -> Option<()> {
    let mut at = 1;
    while let Some((tag, rest)) = encoded.get_mut(at..)?.split_first_mut() {
        at += 1 + match *tag {
            106 => 0,
            97 | 104 => 1,
            119 => 1 + usize::from(*rest.first()?),
            105 | 108 | 116 => 4,
            110 => 10,
            118 => 2 + usize::from(u16::from_be_bytes(*rest.first_chunk()?)),
            109 => 4 + u32::from_be_bytes(*rest.first_chunk()?) as usize,
            98 => {
                let line = rest.first_chunk_mut()?;
                *line = u32::from_be_bytes(*line).wrapping_add(distance).to_be_bytes();
                4
            }
            _ => return None,
        };
    }
    Some(())
}

fn copy(term: &Term, depth: usize) -> Option<Value> {
    let depth = depth.checked_sub(1)?;
    let all =
        |items: &[Term]| items.iter().map(|item| copy(item, depth)).collect::<Option<Vec<_>>>();
    Some(match term {
        Term::Atom(text) => Atom::new(text).into(),
        Term::Int(value) => Value::Int(*value),
        Term::Binary(bytes) => Value::Binary(bytes.to_vec()),
        Term::Tuple(items) => Value::Tuple(all(items)?),
        Term::List(items) => Value::List(all(items)?),
        Term::Map(entries) => {
            let mut entries = all(entries)?.into_iter();
            Value::Map(std::iter::from_fn(|| entries.next().zip(entries.next())).collect())
        }
        _ => return None,
    })
}

impl From<Atom> for Value {
    fn from(atom: Atom) -> Value {
        Value::Atom(atom.as_str())
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Value {
        Value::Atom(if flag { "true" } else { "false" })
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Value::Int(count as i64)
    }
}

impl From<u32> for Value {
    fn from(count: u32) -> Value {
        Value::Int(count.into())
    }
}

impl From<Mfa> for Value {
    fn from(mfa: Mfa) -> Value {
        Value::tuple([mfa.module.into(), mfa.name.into(), mfa.arity.into()])
    }
}
