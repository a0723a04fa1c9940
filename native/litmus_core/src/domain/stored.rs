//! Summaries and the cache as bytes. A part that many share, such as a step of a path, is written once and
//! referred to by its offset, so that one summary can be read without the others.

use super::ir::{Lambda, Line};
use super::models::Entry;
use super::shape::Shape;
use crate::base::error::ModuleError;
use crate::base::name::{Atom, Mfa};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::sync::Arc;

pub trait Stored: Sized {
    fn write(&self, out: &mut Writer);
    fn read(from: &mut Reader) -> Option<Self>;
}

/// Finds the code that a stored summary only names.
pub trait Linker {
    fn lambda(&self, function: Mfa, id: u64) -> Option<Arc<Lambda>>;
    fn stream(&self, id: u64) -> Option<Arc<Entry>>;
    fn stamp(&self, module: Atom) -> u64;
    fn first_line(&self, function: Mfa) -> Option<Line>;
}

/// For what names no code.
pub struct Unlinked;

impl Linker for Unlinked {
    fn lambda(&self, _function: Mfa, _id: u64) -> Option<Arc<Lambda>> {
        None
    }

    fn stream(&self, _id: u64) -> Option<Arc<Entry>> {
        None
    }

    fn stamp(&self, _module: Atom) -> u64 {
        0
    }

    fn first_line(&self, _function: Mfa) -> Option<Line> {
        None
    }
}

/// What makes two parts the same one.
#[derive(PartialEq, Eq, Hash)]
pub enum Identity {
    Name(Atom),
    Function(Mfa),
    Place(Mfa, Line),
    Shape(Shape),
    /// It has to stay alive for as long as the writer.
    Address(*const ()),
    /// Only one thing refers to it.
    Unshared,
}

pub struct Writer<'a> {
    pub linker: &'a dyn Linker,
    /// Whether something was met that cannot be found again.
    pub failed: bool,
    pub bytes: Vec<u8>,
    /// The parts that are being written, the innermost last.
    open: Vec<u8>,
    offsets: FxHashMap<Identity, usize>,
    /// Most parts are known by their address, which takes less room in a table of its own.
    addresses: FxHashMap<*const (), usize>,
}

/// The shared parts that have been read, by offset.
pub type Parts = FxHashMap<usize, Box<dyn Any + Send>>;

pub struct Reader<'a> {
    pub linker: &'a dyn Linker,
    pub parts: &'a mut Parts,
    bytes: &'a [u8],
    /// Where the part in hand begins. All that it refers to lies before.
    start: usize,
    at: usize,
}

impl<'a> Writer<'a> {
    pub fn new(linker: &'a dyn Linker) -> Writer<'a> {
        let (bytes, open, offsets, addresses) = Default::default();
        Writer { linker, failed: false, bytes, open, offsets, addresses }
    }

    /// Writes a part by itself, and gives its offset.
    pub fn apart(&mut self, write: impl FnOnce(&mut Self)) -> usize {
        let start = self.open.len();
        write(self);
        let offset = self.bytes.len();
        self.bytes.extend(self.open.drain(start..));
        offset
    }

    pub fn offset(&self, identity: &Identity) -> Option<usize> {
        match identity {
            Identity::Address(address) => self.addresses.get(address).copied(),
            Identity::Unshared => None,
            _ => self.offsets.get(identity).copied(),
        }
    }

    /// The offset of a part, which is written unless it has been.
    pub fn once(&mut self, identity: Identity, write: impl FnOnce(&mut Self)) -> usize {
        self.offset(&identity).unwrap_or_else(|| {
            let offset = self.apart(write);
            match identity {
                _ if self.failed => None,
                Identity::Unshared => None,
                Identity::Address(address) => self.addresses.insert(address, offset),
                _ => self.offsets.insert(identity, offset),
            };
            offset
        })
    }

    pub fn shared(&mut self, identity: Identity, write: impl FnOnce(&mut Self)) {
        self.once(identity, write).write(self);
    }

    pub fn all<T: Stored>(&mut self, items: &[T]) {
        items.len().write(self);
        items.iter().for_each(|item| item.write(self));
    }

    pub fn raw(&mut self, bytes: &[u8]) {
        bytes.len().write(self);
        self.open.extend(bytes);
    }
}

impl<'a> Reader<'a> {
    pub fn new(linker: &'a dyn Linker, bytes: &'a [u8], parts: &'a mut Parts) -> Reader<'a> {
        Reader { linker, parts, bytes, start: bytes.len(), at: bytes.len() }
    }

    pub fn next<T: Stored>(&mut self) -> Option<T> {
        T::read(self)
    }

    pub fn apart<T>(
        &mut self,
        offset: usize,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let outer = (offset < self.start).then_some((self.start, self.at))?;
        (self.start, self.at) = (offset, offset);
        let value = read(self);
        (self.start, self.at) = outer;
        value
    }

    pub fn known<T: Any + Clone>(&self, offset: usize) -> Option<T> {
        self.parts.get(&offset)?.downcast_ref().cloned()
    }

    pub fn shared<T: Any + Clone + Send>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let offset = self.next()?;
        self.known(offset).or_else(|| {
            let value = self.apart(offset, read)?;
            self.parts.insert(offset, Box::new(value.clone()));
            Some(value)
        })
    }

    pub fn raw(&mut self) -> Option<&'a [u8]> {
        let length: usize = self.next()?;
        let bytes = self.bytes.get(self.at..)?.get(..length)?;
        self.at += length;
        Some(bytes)
    }

    fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.raw()?).ok()
    }
}

/// Stores the listed fields of a struct, or the listed variants of an enum.
macro_rules! stored {
    (struct $name:ident { $($field:tt),* }) => {
        impl $crate::domain::stored::Stored for $name {
            fn write(&self, out: &mut $crate::domain::stored::Writer) {
                $($crate::domain::stored::Stored::write(&self.$field, out);)*
            }

            fn read(from: &mut $crate::domain::stored::Reader) -> Option<Self> {
                Some($name { $($field: from.next()?),* })
            }
        }
    };
    (enum $name:ident { $($variant:ident $(($($field:ident),*))?),* }) => {
        const _: () = {
            use $crate::domain::stored::{Reader, Stored, Writer};

            enum Which { $($variant),* }

            impl Stored for $name {
                fn write(&self, out: &mut Writer) {
                    match self {
                        $($name::$variant $(($($field),*))? => {
                            (Which::$variant as usize).write(out);
                            $($($field.write(out);)*)?
                        })*
                    }
                }

                fn read(from: &mut Reader) -> Option<Self> {
                    let tag: usize = from.next()?;
                    $(if tag == Which::$variant as usize {
                        $($(let $field = from.next()?;)*)?
                        return Some($name::$variant $(($($field),*))?);
                    })*
                    None
                }
            }
        };
    };
}
pub(crate) use stored;

stored! { enum ModuleError {
    NotFound, NoDebugInfo, Unreadable(why), Malformed(why), TooLarge(why), Unavailable(word)
} }

/// Seven bits a byte, the lowest first.
impl Stored for u64 {
    fn write(&self, out: &mut Writer) {
        let mut rest = *self;
        while rest >= 128 {
            out.open.push(rest as u8 | 128);
            rest >>= 7;
        }
        out.open.push(rest as u8);
    }

    fn read(from: &mut Reader) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = *from.bytes.get(from.at)?;
            from.at += 1;
            value |= u64::from(byte & 127) << shift;
            if byte < 128 {
                return Some(value);
            }
        }
        None
    }
}

/// Stores each type as the number that it converts to and from.
macro_rules! numbers {
    ($($name:ty: $to:expr, $from:expr;)*) => {$(
        impl Stored for $name {
            fn write(&self, out: &mut Writer) {
                Stored::write(&$to(*self), out);
            }

            fn read(from: &mut Reader) -> Option<Self> {
                from.next::<u64>().and_then($from)
            }
        }
    )*};
}

numbers! {
    bool: u64::from, |number| Some(number != 0);
    u8: u64::from, |number| number.try_into().ok();
    u32: u64::from, |number| number.try_into().ok();
    usize: |number| number as u64, |number| number.try_into().ok();
    i64: i64::cast_unsigned, |number| Some(number.cast_signed());
}

impl Stored for String {
    fn write(&self, out: &mut Writer) {
        out.raw(self.as_bytes());
    }

    fn read(from: &mut Reader) -> Option<String> {
        from.text().map(str::to_owned)
    }
}

impl Stored for &'static str {
    fn write(&self, out: &mut Writer) {
        Atom::new(self).write(out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        from.next().map(Atom::as_str)
    }
}

impl Stored for Atom {
    fn write(&self, out: &mut Writer) {
        out.shared(Identity::Name(*self), |out| out.raw(self.as_str().as_bytes()));
    }

    fn read(from: &mut Reader) -> Option<Atom> {
        from.shared(|from| from.text().map(Atom::new))
    }
}

impl Stored for Mfa {
    fn write(&self, out: &mut Writer) {
        out.shared(Identity::Function(*self), |out| {
            ([self.module, self.name], self.arity).write(out)
        });
    }

    fn read(from: &mut Reader) -> Option<Mfa> {
        from.shared(|from| Some(Mfa::new(from.next()?, from.next()?, from.next()?)))
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, out: &mut Writer) {
        out.all(self.as_slice());
    }

    fn read(from: &mut Reader) -> Option<Self> {
        if from.next()? { from.next().map(Some) } else { Some(None) }
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn write(&self, out: &mut Writer) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        Some((from.next()?, from.next()?))
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn write(&self, out: &mut Writer) {
        self.iter().for_each(|item| item.write(out));
    }

    fn read(from: &mut Reader) -> Option<Self> {
        (0..N).map(|_| from.next()).collect::<Option<Vec<T>>>()?.try_into().ok()
    }
}

macro_rules! containers {
    ($($many:ty),*; $($one:ty),*) => {
        $(impl<T: Stored> Stored for $many {
            fn write(&self, out: &mut Writer) {
                out.all(self);
            }

            fn read(from: &mut Reader) -> Option<Self> {
                (0..from.next::<usize>()?).map(|_| from.next::<T>()).collect()
            }
        })*
        $(impl<T: Stored> Stored for $one {
            fn write(&self, out: &mut Writer) {
                T::write(self, out);
            }

            fn read(from: &mut Reader) -> Option<Self> {
                from.next::<T>().map(Self::new)
            }
        })*
    };
}

containers!(Vec<T>, Box<[T]>, Arc<[T]>; Box<T>, Arc<T>);
