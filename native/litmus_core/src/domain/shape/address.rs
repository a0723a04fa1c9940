//! Where in a function's arguments an opaque value lies.
//!
//! In `def send(client, text), do: client.adapter.post(text)`, the module is at "argument 1, field
//! `adapter`". The summary says so, and a caller finds exactly its own module there. An address has
//! at most three steps; anything further in is *somewhere below* them.

use crate::base::name::Atom;
use crate::domain::stored::{Reader, Stored, Writer};

/// From the lowest bit: the argument plus one, two flags, and the steps. Seven bytes keep a shape in
/// three words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address([u8; 7]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Any element of a list.
    Item,
    /// An element of a tuple, from 0.
    Element(usize),
    /// The value under an atom key, by [`Atom::number`].
    Field(u32),
}

const ARGUMENT: u64 = 0xf;
/// The value is any part of the one at the steps.
const BELOW: u64 = 1 << 4;
/// It may also be a value that holds no code, or a module that its shape holds.
const LOOSE: u64 = 1 << 5;
const FIRST_STEP: u32 = 6;
const STEP_BITS: u32 = 16;
const STEP: u64 = (1 << STEP_BITS) - 1;
const STEPS: u32 = 3;
/// Codes below this are elements, and codes from it are fields.
const FIELDS: u64 = 256;

impl Step {
    pub fn field(name: Atom) -> Step {
        Step::Field(name.number())
    }

    fn code(self) -> Option<u64> {
        match self {
            Step::Item => Some(1),
            Step::Element(index) => Some(index as u64 + 2).filter(|code| *code < FIELDS),
            Step::Field(number) => Some(u64::from(number) + FIELDS).filter(|code| *code <= STEP),
        }
    }
}

impl Address {
    pub const NONE: Address = Address([0; 7]);

    pub fn argument(position: usize) -> Address {
        if position < ARGUMENT as usize { Address::of(position as u64 + 1) } else { Address::NONE }
    }

    /// The argument, from 0, unless there is no address.
    pub fn position(self) -> Option<usize> {
        ((self.bits() & ARGUMENT) as usize).checked_sub(1)
    }

    pub fn is_none(self) -> bool {
        self.bits() == 0
    }

    /// Whether it names one place, and not everything below one.
    pub fn is_exact(self) -> bool {
        !self.is_none() && self.bits() & BELOW == 0
    }

    pub fn is_loose(self) -> bool {
        self.bits() & LOOSE != 0
    }

    pub fn below(self) -> Address {
        self.flagged(BELOW)
    }

    pub fn loose(self) -> Address {
        self.flagged(LOOSE)
    }

    pub fn then(self, step: Step) -> Address {
        let taken = self.steps().count() as u32;
        match step.code().filter(|_| self.is_exact() && taken < STEPS) {
            Some(code) => {
                Address::of(self.bits() & !LOOSE | code << (FIRST_STEP + taken * STEP_BITS))
            }
            None => self.below(),
        }
    }

    pub fn steps(self) -> impl Iterator<Item = Step> {
        (0..STEPS).map_while(move |index| {
            match self.bits() >> (FIRST_STEP + index * STEP_BITS) & STEP {
                0 => None,
                1 => Some(Step::Item),
                code if code < FIELDS => Some(Step::Element(code as usize - 2)),
                code => Some(Step::Field((code - FIELDS) as u32)),
            }
        })
    }

    /// An address that covers both.
    pub fn join(self, other: Address) -> Address {
        let (flags, differences) =
            ((self.bits() | other.bits()) & (BELOW | LOOSE), self.bits() ^ other.bits());
        if differences & ARGUMENT != 0 {
            return Address::NONE;
        }
        if differences >> FIRST_STEP == 0 {
            return Address::of(self.bits() | flags);
        }
        let shared = (differences >> FIRST_STEP).trailing_zeros() / STEP_BITS;
        Address::of(self.bits() & ((1 << (FIRST_STEP + shared * STEP_BITS)) - 1) | flags | BELOW)
    }

    /// It differs between runs, so it must decide no order.
    pub fn bits(self) -> u64 {
        let [a, b, c, d, e, f, g] = self.0;
        u64::from_le_bytes([a, b, c, d, e, f, g, 0])
    }

    fn of(bits: u64) -> Address {
        let [bytes @ .., _] = bits.to_le_bytes();
        Address(bytes)
    }

    fn flagged(self, flag: u64) -> Address {
        if self.is_none() { self } else { Address::of(self.bits() | flag) }
    }
}

/// A field is stored by its name, whose number differs between runs.
impl Stored for Address {
    fn write(&self, out: &mut Writer) {
        (self.bits() & (ARGUMENT | BELOW | LOOSE), self.steps().count()).write(out);
        for step in self.steps() {
            match step {
                Step::Field(number) => (FIELDS, Atom::numbered(number)).write(out),
                _ => (step.code().unwrap_or(0), None::<Atom>).write(out),
            }
        }
    }

    fn read(from: &mut Reader) -> Option<Address> {
        let (start, steps): (u64, Vec<(u64, Option<Atom>)>) = from.next()?;
        let address = steps.into_iter().try_fold(Address::of(start & ARGUMENT), |address, step| {
            Some(address.then(match step {
                (_, Some(name)) => Step::field(name),
                (1, None) => Step::Item,
                (code, None) => Step::Element(usize::try_from(code).ok()?.checked_sub(2)?),
            }))
        });
        Some(address?.flagged(start & (BELOW | LOOSE)))
    }
}
