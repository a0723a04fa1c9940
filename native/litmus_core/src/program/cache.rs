//! What is known, what it was derived from, and so what an edit outdates.
//!
//! Each subject has a stamp of its content, and the subjects that were consulted to work it out.
//! It stands for as long as no subject that can be reached from it has another stamp.

use super::summaries::Batch;
use crate::base::name::{Atom, Mfa};
use crate::domain::ir::Among;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    /// All of a module, to the byte.
    Module(Atom),
    /// What a module declares, apart from its functions.
    Outline(Atom),
    /// Which functions it exports.
    Exports(Atom),
    /// A function's text, wherever in the file it stands, and its summary.
    Function(Mfa),
    /// Which modules implement a protocol.
    Implementations(Atom),
    /// Which modules of the build a call of this name and arity may reach.
    Candidates(Among, Atom, usize),
    /// Every `@callback_raises`.
    Callbacks,
    /// What a module's private functions are called with. The number is that of a question.
    Arguments(Atom, u8),
    Answer(Mfa, u8),
    /// The answer about a module, which consults those about its functions in their order.
    Listing(Atom, u8),
}

/// A subject's position in the cache. A large application has millions of references to one.
pub(super) type Id = u32;

#[derive(Default)]
pub struct Cache {
    ids: FxHashMap<Subject, Id>,
    /// A subject keeps its position when its record is dropped.
    pub(super) slots: Vec<Slot>,
    pub(super) batches: FxHashMap<u32, Batch>,
    /// Some content changed while a question was being answered, so nothing may be kept.
    pub torn: bool,
    /// There are answers that [`Cache::encode`] has not written yet.
    pub unsaved: bool,
}

pub(super) struct Slot {
    pub subject: Subject,
    pub record: Option<Record>,
    pub consulted: Box<[Id]>,
}

#[derive(Default)]
pub struct Record {
    pub stamp: u64,
    /// An answer, and the line on which its function began.
    pub bytes: Vec<u8>,
    pub line: u32,
    /// Where a function's summary is: the number of a batch, and an offset in it.
    pub summary: Option<(u32, u32)>,
}

impl Subject {
    /// The module, if the subject is one or a part of one.
    pub fn module(self) -> Option<Atom> {
        match self {
            Subject::Module(name) | Subject::Outline(name) | Subject::Exports(name) => Some(name),
            Subject::Function(function) => Some(function.module),
            _ => None,
        }
    }

    pub fn is_index(self) -> bool {
        matches!(self, Subject::Implementations(_) | Subject::Candidates(..) | Subject::Callbacks)
    }
}

impl Cache {
    pub(super) fn new(slots: Vec<Slot>, batches: FxHashMap<u32, Batch>) -> Cache {
        let ids = slots.iter().map(|slot| slot.subject).zip(0..).collect();
        Cache { ids, slots, batches, ..Cache::default() }
    }

    pub fn get(&self, subject: Subject) -> Option<&Record> {
        self.slot(subject)?.record.as_ref()
    }

    pub fn get_mut(&mut self, subject: Subject) -> Option<&mut Record> {
        self.slots.get_mut(*self.ids.get(&subject)? as usize)?.record.as_mut()
    }

    /// What was consulted for a subject, in the order in which it was given.
    pub fn consulted(&self, subject: Subject) -> impl Iterator<Item = Subject> {
        let ids = self.slot(subject).into_iter().flat_map(|slot| &slot.consulted);
        ids.map(|id| self.slots[*id as usize].subject)
    }

    pub(super) fn records(&mut self) -> impl Iterator<Item = &mut Record> {
        self.slots.iter_mut().flat_map(|slot| &mut slot.record)
    }

    pub(super) fn stamps(&self, wanted: impl Fn(Subject) -> bool) -> Vec<(Subject, u64)> {
        let slots = self.slots.iter().filter(|slot| wanted(slot.subject));
        slots.filter_map(|slot| Some((slot.subject, slot.record.as_ref()?.stamp))).collect()
    }

    pub(super) fn note(&mut self, subject: Subject, stamp: u64) {
        let id = self.id(subject) as usize;
        let record = self.slots[id].record.get_or_insert(Record { stamp, ..Record::default() });
        self.torn |= record.stamp != stamp;
    }

    pub(super) fn insert(&mut self, subject: Subject, record: Record) {
        let id = self.id(subject) as usize;
        self.slots[id].record = Some(record);
        self.unsaved = true;
    }

    pub(super) fn link(&mut self, subject: Subject, consulted: &[Subject]) {
        let id = self.id(subject) as usize;
        self.slots[id].consulted = consulted.iter().map(|read| self.id(*read)).collect();
    }

    pub(super) fn remove(&mut self, subject: Subject) {
        let id = self.id(subject) as usize;
        self.slots[id] = Slot::empty(subject);
    }

    /// These subjects, and all that was derived from them.
    pub(super) fn resting_on(&self, subjects: &[Subject]) -> Vec<Subject> {
        let mut pending: Vec<Id> =
            subjects.iter().flat_map(|each| self.ids.get(each)).copied().collect();
        if pending.is_empty() {
            return Vec::new();
        }
        let mut readers: Vec<Vec<Id>> = vec![Vec::new(); self.slots.len()];
        for (slot, id) in self.slots.iter().zip(0..) {
            slot.consulted.iter().for_each(|read| readers[*read as usize].push(id));
        }
        let mut found = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.append(&mut readers[id as usize]);
            }
        }
        found.into_iter().map(|id| self.slots[id as usize].subject).collect()
    }

    pub fn answer_bytes(&self) -> usize {
        self.slots.iter().flat_map(|slot| &slot.record).map(|record| record.bytes.len()).sum()
    }

    fn slot(&self, subject: Subject) -> Option<&Slot> {
        self.slots.get(*self.ids.get(&subject)? as usize)
    }

    fn id(&mut self, subject: Subject) -> Id {
        *self.ids.entry(subject).or_insert_with(|| {
            self.slots.push(Slot::empty(subject));
            self.slots.len() as Id - 1
        })
    }
}

impl Slot {
    fn empty(subject: Subject) -> Slot {
        Slot { subject, record: None, consulted: Box::default() }
    }
}
