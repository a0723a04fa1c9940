//! A model as it is written. `guides/models.md` is the manual of the format.

use super::entry::Written;
use super::version::Requirement;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use std::fmt;
use std::marker::PhantomData;

const FORMAT: u64 = 1;

/// The members of a JSON object in order, so that one which is given twice is not lost.
pub struct Members<T>(pub Vec<(String, T)>);

/// By module, then by a list of functions. An entry stays JSON until it can be named in an error.
pub type Section = Members<Members<serde_json::Value>>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct File {
    #[serde(rename = "format")]
    _format: u64,
    pub application: Option<String>,
    pub versions: Option<String>,
    #[serde(rename = "note")]
    _note: Option<String>,
    pub functions: Section,
    pub generated: Section,
    pub callbacks: Section,
    /// By struct, or by a key of a map, what is charged to the code that writes one out.
    pub literals: Members<serde_json::Value>,
    pub helpers: Members<serde_json::Value>,
    /// What replaces a function when the toolchain itself calls it.
    pub internal: Section,
    /// By module, the functions that run code which is made at run time.
    pub unread: Members<String>,
    /// By module, the functions that fail only on an index which is out of range.
    pub indexing: Members<String>,
}

#[derive(Deserialize)]
struct Header {
    format: Option<serde_json::Value>,
}

impl File {
    /// A file of the whitelist may be the section `functions` alone.
    pub fn read(bytes: &[u8], is_whitelist: bool) -> Result<File, String> {
        let bytes = without_mark(bytes);
        if std::str::from_utf8(bytes).is_err() || bytes.contains(&0) {
            return Err("it is not UTF-8 text. Save it as UTF-8".to_owned());
        }
        match json::<Header>(bytes)?.format {
            None if is_whitelist => Ok(File { functions: json(bytes)?, ..File::default() }),
            None => Err(format!("it has no \"format\". Add \"format\": {FORMAT}")),
            Some(format) if format == FORMAT => json(bytes),
            Some(format) => {
                Err(format!("it has \"format\": {format}, and this Litmus reads {FORMAT}"))
            }
        }
    }

    /// The application that a library's model is about, and the versions.
    pub fn subject(&self) -> Result<(&str, Requirement), String> {
        let application = self.application.as_deref().ok_or("it names no \"application\"")?;
        let versions = self.versions.as_deref().ok_or("it names no \"versions\"")?;
        if !self.internal.0.is_empty() || !self.indexing.0.is_empty() || !self.unread.0.is_empty() {
            return Err(
                "\"internal\", \"indexing\" and \"unread\" are for Elixir and OTP alone".to_owned()
            );
        }
        Ok((application, Requirement::parse(versions)?))
    }
}

/// The content after any byte-order mark.
pub fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)
}

pub fn written(entry: &serde_json::Value) -> Result<Written, String> {
    Written::deserialize(entry).map_err(|error| error.to_string())
}

fn json<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, String> {
    serde_json::from_slice(bytes).map_err(|error| error.to_string())
}

impl<T> Default for Members<T> {
    fn default() -> Members<T> {
        Members(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Members<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Members<T>, D::Error> {
        struct InOrder<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for InOrder<T> {
            type Value = Members<T>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Members<T>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose())
                    .collect::<Result<_, _>>()
                    .map(Members)
            }
        }

        deserializer.deserialize_map(InOrder(PhantomData))
    }
}
