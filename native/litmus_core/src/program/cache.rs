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

#[derive(Default)]
pub struct Cache {
    pub(super) records: FxHashMap<Subject, Record>,
    pub(super) batches: FxHashMap<u32, Batch>,
    /// Some content changed while a question was being answered, so nothing may be kept.
    pub torn: bool,
    /// There are answers that [`Cache::encode`] has not written yet.
    pub unsaved: bool,
}

#[derive(Default)]
pub struct Record {
    pub stamp: u64,
    pub consulted: Vec<Subject>,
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
            Subject::Module(name) | Subject::Outline(name) => Some(name),
            Subject::Function(function) => Some(function.module),
            _ => None,
        }
    }

    pub fn is_index(self) -> bool {
        matches!(self, Subject::Implementations(_) | Subject::Candidates(..) | Subject::Callbacks)
    }
}

impl Cache {
    pub fn get(&self, subject: Subject) -> Option<&Record> {
        self.records.get(&subject)
    }

    pub fn get_mut(&mut self, subject: Subject) -> Option<&mut Record> {
        self.records.get_mut(&subject)
    }

    pub(super) fn stamps(&self, wanted: impl Fn(Subject) -> bool) -> Vec<(Subject, u64)> {
        let records = self.records.iter().filter(|(subject, _)| wanted(**subject));
        records.map(|(subject, record)| (*subject, record.stamp)).collect()
    }

    pub(super) fn note(&mut self, subject: Subject, stamp: u64) {
        let record =
            self.records.entry(subject).or_insert_with(|| Record { stamp, ..Record::default() });
        self.torn |= record.stamp != stamp;
    }

    pub(super) fn insert(&mut self, subject: Subject, record: Record) {
        self.records.insert(subject, record);
        self.unsaved = true;
    }

    /// These subjects, and all that was derived from them.
    pub(super) fn resting_on(&self, mut pending: Vec<Subject>) -> FxHashSet<Subject> {
        let mut readers: FxHashMap<Subject, Vec<Subject>> = FxHashMap::default();
        for (subject, record) in self.records.iter().filter(|_| !pending.is_empty()) {
            record
                .consulted
                .iter()
                .for_each(|read| readers.entry(*read).or_default().push(*subject));
        }
        let mut found = FxHashSet::default();
        while let Some(subject) = pending.pop() {
            if found.insert(subject) {
                pending.extend(readers.remove(&subject).unwrap_or_default());
            }
        }
        found
    }

    pub fn answer_bytes(&self) -> usize {
        self.records.values().map(|record| record.bytes.len()).sum()
    }
}
