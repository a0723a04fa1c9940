//! The coarse classes into which every term falls, and where an opaque value came from.

use crate::domain::stored::stored;
use std::hash::{Hash, Hasher};
use std::ops::{BitAnd, BitOr, BitOrAssign, Not, Sub};

/// A set of kinds. Each term belongs to exactly one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kinds(u32);

impl Hash for Kinds {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.bits());
    }
}

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const NIL: Kinds = Kinds(1);
    pub const FALSE: Kinds = Kinds(1 << 1);
    pub const TRUE: Kinds = Kinds(1 << 2);
    pub const OTHER_ATOM: Kinds = Kinds(1 << 3);
    pub const NEGATIVE: Kinds = Kinds(1 << 4);
    pub const ZERO: Kinds = Kinds(1 << 5);
    pub const POSITIVE: Kinds = Kinds(1 << 6);
    pub const ZERO_FLOAT: Kinds = Kinds(1 << 7);
    pub const OTHER_FLOAT: Kinds = Kinds(1 << 8);
    pub const EMPTY_BINARY: Kinds = Kinds(1 << 9);
    pub const OTHER_BINARY: Kinds = Kinds(1 << 10);
    /// A bitstring that is no binary.
    pub const ODD_BITS: Kinds = Kinds(1 << 11);
    pub const PID: Kinds = Kinds(1 << 12);
    pub const PORT: Kinds = Kinds(1 << 13);
    pub const REFERENCE: Kinds = Kinds(1 << 14);
    pub const EMPTY_LIST: Kinds = Kinds(1 << 15);
    pub const CONS: Kinds = Kinds(1 << 16);
    pub const TUPLE: Kinds = Kinds(1 << 17);
    pub const MAP: Kinds = Kinds(1 << 18);
    /// A native record, from OTP 29.
    pub const RECORD: Kinds = Kinds(1 << 19);
    /// One kind for each arity up to four, and one for all higher ones.
    pub const FUN: Kinds = Kinds(0b11_1111 << 20);
    pub const ALL: Kinds = Kinds((1 << 26) - 1);

    pub const FALSY: Kinds = Kinds::NIL.or(Kinds::FALSE);
    pub const BOOLEAN: Kinds = Kinds::TRUE.or(Kinds::FALSE);
    pub const ATOM: Kinds = Kinds::BOOLEAN.or(Kinds::NIL).or(Kinds::OTHER_ATOM);
    pub const NATURAL: Kinds = Kinds::ZERO.or(Kinds::POSITIVE);
    pub const INTEGER: Kinds = Kinds::NATURAL.or(Kinds::NEGATIVE);
    pub const FLOAT: Kinds = Kinds::ZERO_FLOAT.or(Kinds::OTHER_FLOAT);
    pub const NUMBER: Kinds = Kinds::INTEGER.or(Kinds::FLOAT);
    pub const BINARY: Kinds = Kinds::EMPTY_BINARY.or(Kinds::OTHER_BINARY);
    pub const BITSTRING: Kinds = Kinds::BINARY.or(Kinds::ODD_BITS);
    pub const LIST: Kinds = Kinds::EMPTY_LIST.or(Kinds::CONS);
    /// The kinds that can be or hold a fun or a struct.
    pub const CARRIERS: Kinds =
        Kinds::CONS.or(Kinds::TUPLE).or(Kinds::MAP).or(Kinds::RECORD).or(Kinds::FUN);
    /// The same with modules.
    pub const HOLDERS: Kinds = Kinds::CARRIERS.or(Kinds::OTHER_ATOM);
    /// The kinds that have one value each.
    pub const SINGLE: Kinds =
        Kinds::FALSY.or(Kinds::TRUE).or(Kinds::ZERO).or(Kinds::EMPTY_BINARY).or(Kinds::EMPTY_LIST);

    pub const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub fn fun(arity: usize) -> Kinds {
        Kinds(1 << (20 + arity.min(5)))
    }

    /// The kind that holds exactly the funs of this arity, if there is one.
    pub fn exact_fun(arity: usize) -> Option<Kinds> {
        (arity < 5).then(|| Kinds::fun(arity))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn meets(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    pub fn within(self, other: Kinds) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    pub fn bits(self) -> u64 {
        self.0.into()
    }

    pub fn each(self) -> impl Iterator<Item = Kinds> {
        set_bits(self.0).map(|bit| Kinds(1 << bit))
    }
}

/// The opaque kinds of a shape that some code names or computes: `nil`, `false` and the negative
/// integers. A value of which nothing is known may be any of those too, but nobody said so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Named(u8);

impl Named {
    pub const NONE: Named = Named(0);

    pub fn of(kinds: Kinds) -> Named {
        Named((kinds & (Kinds::FALSY | Kinds::NEGATIVE)).0 as u8)
    }

    pub fn kinds(self) -> Kinds {
        Kinds(self.0.into())
    }
}

/// Whose code an opaque value may be or hold, beyond the code that its shape lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Origins(u32);

impl Origins {
    pub const NONE: Origins = Origins(0);
    /// From a message, a table or the like, so most likely plain data: unknown when it is called,
    /// but not when a protocol is used on it.
    pub const LOST: Origins = Origins(1 << 30);
    /// From the application environment. It is like a lost value, but more is known of the modules
    /// that it can be.
    pub const CONFIGURED: Origins = Origins(1 << 29);
    /// Either of those two.
    pub const ELSEWHERE: Origins = Origins(Origins::LOST.0 | Origins::CONFIGURED.0);
    /// From unknown code, or past a limit, so it may be anyone's struct: unknown however it is run.
    pub const UNTRACKED: Origins = Origins(1 << 31);
    /// The arguments that are followed; later ones are untracked. Each has two sources: the
    /// argument itself, and whatever running its code gives.
    pub const ARGUMENT_COUNT: usize = crate::base::limits::ARGUMENTS;
    pub const SOURCE_COUNT: usize = 2 * Origins::ARGUMENT_COUNT;
    pub const SUPPLIED: Origins = Origins((1 << Origins::SOURCE_COUNT) - 1);

    /// Part of an argument of the function under analysis.
    pub fn argument(position: usize) -> Origins {
        match position < Origins::ARGUMENT_COUNT {
            true => Origins(1 << position),
            false => Origins::UNTRACKED,
        }
    }

    /// The source of what comes from running code from `source`.
    pub fn result_source(source: usize) -> usize {
        source % Origins::ARGUMENT_COUNT + Origins::ARGUMENT_COUNT
    }

    pub const RESULTS: Origins =
        Origins(Origins::SUPPLIED.0 & !((1 << Origins::ARGUMENT_COUNT) - 1));

    pub fn result_of(source: usize) -> Origins {
        Origins(1 << Origins::result_source(source))
    }

    pub fn sources(self) -> impl Iterator<Item = usize> {
        set_bits(self.0 & Origins::SUPPLIED.0)
    }

    pub fn meets(self, other: Origins) -> bool {
        self.0 & other.0 != 0
    }

    pub fn bits(self) -> u64 {
        self.0.into()
    }
}

fn set_bits(mut word: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

macro_rules! set_operators {
    ($set:ident) => {
        impl BitOr for $set {
            type Output = $set;
            fn bitor(self, other: $set) -> $set {
                $set(self.0 | other.0)
            }
        }

        impl BitOrAssign for $set {
            fn bitor_assign(&mut self, other: $set) {
                self.0 |= other.0;
            }
        }

        impl BitAnd for $set {
            type Output = $set;
            fn bitand(self, other: $set) -> $set {
                $set(self.0 & other.0)
            }
        }

        impl Sub for $set {
            type Output = $set;
            fn sub(self, other: $set) -> $set {
                $set(self.0 & !other.0)
            }
        }
    };
}

set_operators!(Kinds);
set_operators!(Origins);

stored! { struct Kinds { 0 } }
stored! { struct Named { 0 } }
stored! { struct Origins { 0 } }

impl Not for Kinds {
    type Output = Kinds;
    fn not(self) -> Kinds {
        Kinds::ALL - self
    }
}
