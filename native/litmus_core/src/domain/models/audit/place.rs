//! Where each part of a JSON text is, and which keys it repeats. A parsed value keeps neither.

use crate::domain::models::file::{Members, without_mark};
use serde_json::value::RawValue;

#[derive(Default)]
pub struct Place {
    /// That of its key, from 1. It is 0 for a part that the text does not have.
    pub line: u32,
    /// The members of an object or, with no key, the items of an array.
    inner: Vec<(Option<String>, Place)>,
}

static NOWHERE: Place = Place { line: 0, inner: Vec::new() };

impl Place {
    pub fn of(content: &[u8]) -> Place {
        let text = std::str::from_utf8(without_mark(content)).unwrap_or_default();
        let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
        serde_json::from_str(text).map(|root| Place::read(root, text, &ends)).unwrap_or_default()
    }

    pub fn get(&self, key: &str) -> &Place {
        let found = self.inner.iter().find(|(found, _)| found.as_deref() == Some(key));
        found.map_or(&NOWHERE, |(_, place)| place)
    }

    pub fn at(&self, index: usize) -> &Place {
        self.inner.get(index).map_or(&NOWHERE, |(_, place)| place)
    }

    /// A key that is given twice, at any depth. Only its last value is read.
    pub fn repeated(&self) -> Option<&str> {
        let mut seen = Vec::new();
        self.inner.iter().find_map(|(key, place)| {
            let key = key.as_deref().filter(|key| *key != "note");
            let again = key.filter(|key| seen.contains(key));
            seen.extend(key);
            again.or_else(|| place.repeated())
        })
    }

    /// `value` is a slice of `text`, whose lines end at `ends`.
    fn read(value: &RawValue, text: &str, ends: &[usize]) -> Place {
        let start = value.get().as_ptr().addr().saturating_sub(text.as_ptr().addr());
        let key_end = text.get(..start).unwrap_or_default().trim_end().len();
        let members = serde_json::from_str::<Members<&RawValue>>(value.get()).into_iter();
        let items = serde_json::from_str::<Vec<&RawValue>>(value.get()).into_iter().flatten();
        let members = members.flat_map(|members| members.0).map(|(key, value)| (Some(key), value));
        let inner = members.chain(items.map(|item| (None, item)));
        Place {
            line: ends.partition_point(|end| *end < key_end) as u32 + 1,
            inner: inner.map(|(key, value)| (key, Place::read(value, text, ends))).collect(),
        }
    }
}
