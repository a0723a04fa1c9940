//! Interned names.
//!
//! Like the VM's atoms they are never freed. They are ordered by a hash of their text, so that
//! no order depends on which name was seen first.

use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, OnceLock};

#[derive(Clone, Copy)]
pub struct Atom(&'static Interned);

/// Module, function and arity.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mfa {
    pub module: Atom,
    pub name: Atom,
    pub arity: usize,
}

/// A name that is known when Litmus is built, looked up once.
macro_rules! atom {
    ($text:literal) => {{
        static ATOM: std::sync::LazyLock<$crate::base::name::Atom> =
            std::sync::LazyLock::new(|| $crate::base::name::Atom::new($text));
        *ATOM
    }};
}
pub(crate) use atom;

struct Interned {
    digest: u64,
    text: Box<str>,
    is_alias: bool,
    /// See [`Atom::number`].
    number: OnceLock<u32>,
}

const SHARDS: usize = 32;
type Shard = RwLock<FxHashMap<&'static str, Atom>>;
static TABLE: LazyLock<[Shard; SHARDS]> = LazyLock::new(Default::default);

static NUMBERED: RwLock<Vec<Atom>> = RwLock::new(Vec::new());

impl Atom {
    pub fn new(text: &str) -> Atom {
        let digest = digest(text.as_bytes());
        let shard = &TABLE[digest as usize % SHARDS];
        if let Some(atom) = shard.read().get(text) {
            return *atom;
        }
        let mut shard = shard.write();
        if let Some(atom) = shard.get(text) {
            return *atom;
        }
        let (is_alias, text) = (text.starts_with("Elixir."), text.into());
        let interned = Interned { digest, text, is_alias, number: OnceLock::new() };
        let atom = Atom(Box::leak(Box::new(interned)));
        shard.insert(atom.as_str(), atom);
        atom
    }

    pub fn as_str(self) -> &'static str {
        &self.0.text
    }

    pub fn digest(self) -> u64 {
        self.0.digest
    }

    /// A small number that no other name has. It differs between runs, so it must decide no order.
    pub fn number(self) -> u32 {
        *self.0.number.get_or_init(|| {
            let mut numbered = NUMBERED.write();
            numbered.push(self);
            numbered.len() as u32 - 1
        })
    }

    pub fn numbered(number: u32) -> Option<Atom> {
        NUMBERED.read().get(number as usize).copied()
    }

    pub fn has_number(self, number: u32) -> bool {
        self.0.number.get() == Some(&number)
    }

    /// Whether it is written as an Elixir module is.
    pub fn is_alias(self) -> bool {
        self.0.is_alias
    }

    /// The first part of a module's name, which those of one library share.
    pub fn namespace(self) -> &'static str {
        let name = self.as_str().strip_prefix("Elixir.").unwrap_or(self.as_str());
        name.split(['.', '_']).next().unwrap_or(name)
    }

    /// `Module.concat/2`.
    pub fn concat(self, inner: Atom) -> Atom {
        thread_local! {
            static MADE: RefCell<FxHashMap<(Atom, Atom), Atom>> = RefCell::default();
        }
        let make = || {
            let inner = inner.as_str();
            Atom::new(&format!("{self}.{}", inner.strip_prefix("Elixir.").unwrap_or(inner)))
        };
        MADE.with_borrow_mut(|made| *made.entry((self, inner)).or_insert_with(make))
    }
}

impl Mfa {
    pub fn new(module: Atom, name: Atom, arity: usize) -> Mfa {
        Mfa { module, name, arity }
    }

    pub fn digest(self) -> u64 {
        mix(mix(self.module.digest(), self.name.digest()), self.arity as u64)
    }

    /// The order in which people read names.
    pub fn alphabetical(self) -> (&'static str, &'static str, usize) {
        (self.module.as_str(), self.name.as_str(), self.arity)
    }
}

/// A hash that is the same in every run.
pub fn digest(bytes: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(bytes)
}

/// Combines two digests, in order.
pub fn mix(first: u64, second: u64) -> u64 {
    let product = u128::from(first ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    let folded = (product as u64 ^ (product >> 64) as u64).wrapping_add(second);
    (folded ^ (folded >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl PartialEq for Atom {
    fn eq(&self, other: &Atom) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Atom {}

impl Hash for Atom {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}

impl Ord for Atom {
    fn cmp(&self, other: &Atom) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        (self.digest(), self.as_str()).cmp(&(other.digest(), other.as_str()))
    }
}

impl PartialOrd for Atom {
    fn partial_cmp(&self, other: &Atom) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, ":{self}")
    }
}

impl fmt::Debug for Mfa {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}/{}", self.module, self.name, self.arity)
    }
}
