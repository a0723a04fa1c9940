//! What is known, what it was derived from, and so what an edit outdates.
//!
//! Each subject has the stamp of its content and the subjects that were consulted while its
//! functions were analysed. An answer about a module stands for as long as no subject that can be
//! reached from it has another stamp. This is all that is stored on disk.

use crate::base::name::{Atom, digest};
use crate::base::term::Term::{self, Atom as Word, Binary, Int, List, Tuple};
use crate::base::term::{Arena, Value, decode};
use crate::domain::ir::Among;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    Module(Atom),
    /// Which modules implement a protocol.
    Implementations(Atom),
    /// Which modules of the build a call of this name and arity may reach.
    Candidates(Among, Atom, usize),
    /// Every `@callback_raises`.
    Callbacks,
}

#[derive(Default)]
pub struct Cache {
    records: FxHashMap<Subject, Record>,
    /// Some content changed while a question was being answered, so nothing may be kept.
    pub torn: bool,
    /// There are answers that [`Cache::encode`] has not written yet.
    pub unsaved: bool,
}

#[derive(Default)]
struct Record {
    stamp: u64,
    consulted: FxHashSet<Subject>,
    /// By the number of the question.
    answers: Vec<(u8, Vec<u8>)>,
}

impl Cache {
    pub fn stamps(&self) -> Vec<(Subject, u64)> {
        self.records.iter().map(|(subject, record)| (*subject, record.stamp)).collect()
    }

    pub fn note(&mut self, subject: Subject, stamp: u64) {
        let record =
            self.records.entry(subject).or_insert_with(|| Record { stamp, ..Record::default() });
        self.torn |= record.stamp != stamp;
    }

    pub fn depend(&mut self, module: Atom, consulted: impl IntoIterator<Item = Subject>) {
        match self.records.get_mut(&Subject::Module(module)) {
            Some(record) => record.consulted.extend(consulted),
            None => self.torn = true,
        }
    }

    pub fn answer(&self, module: Atom, question: u8) -> Option<&[u8]> {
        let answers = &self.records.get(&Subject::Module(module))?.answers;
        answers.iter().find(|(asked, _)| *asked == question).map(|(_, answer)| &**answer)
    }

    pub fn remember(&mut self, module: Atom, question: u8, answer: Vec<u8>) {
        if let Some(record) = self.records.get_mut(&Subject::Module(module)) {
            record.answers.retain(|(asked, _)| *asked != question);
            record.answers.push((question, answer));
            self.unsaved = true;
        }
    }

    /// Drops the changed subjects and all that was derived from them, and returns the subjects
    /// that are unchanged themselves but have lost their results.
    pub fn outdate(&mut self, changed: &[Subject]) -> Vec<Subject> {
        if changed.is_empty() {
            return Vec::new();
        }
        let mut readers: FxHashMap<Subject, Vec<Subject>> = FxHashMap::default();
        for (subject, record) in &self.records {
            record
                .consulted
                .iter()
                .for_each(|read| readers.entry(*read).or_default().push(*subject));
        }
        let mut pending = changed.to_vec();
        let mut outdated = Vec::new();
        for subject in changed {
            self.records.remove(subject);
        }
        while let Some(subject) = pending.pop() {
            pending.extend(readers.remove(&subject).unwrap_or_default());
            if let Some(record) =
                self.records.get_mut(&subject).filter(|record| !record.consulted.is_empty())
            {
                *record = Record { stamp: record.stamp, ..Record::default() };
                outdated.push(subject);
            }
        }
        outdated
    }

    /// The bytes to store. They begin with a checksum, and are good for one `version` only.
    pub fn encode(&self, version: u64) -> Vec<u8> {
        let subjects: Vec<Subject> = self.records.keys().copied().collect();
        let index: FxHashMap<Subject, usize> = subjects.iter().copied().zip(0..).collect();
        let records = self.records.iter().map(|(subject, record)| {
            let answers = record.answers.iter().map(|(question, answer)| {
                Value::tuple([Value::Int((*question).into()), Value::Binary(answer.clone())])
            });
            let consulted = record
                .consulted
                .iter()
                .map(|read| index.get(read).copied().unwrap_or(subjects.len()));
            let stamp = Value::Binary(record.stamp.to_be_bytes().into());
            Value::tuple([subject.to_value(), stamp, Value::list(consulted), Value::list(answers)])
        });
        let body = Value::list(records).encode();
        [&(digest(&body) ^ version).to_be_bytes()[..], &body].concat()
    }

    /// `None` for bytes that are damaged or from another version.
    pub fn decode(bytes: &[u8], version: u64) -> Option<Cache> {
        let (checksum, body) = bytes.split_first_chunk()?;
        (u64::from_be_bytes(*checksum) == digest(body) ^ version).then_some(())?;
        let arena = Arena::new();
        let records = decode(body, &arena).ok()?.list()?;
        let subjects: Vec<Subject> = records.iter().map(Subject::read).collect::<Option<_>>()?;
        let records = subjects.iter().zip(records).map(|(subject, record)| {
            let Tuple([_, Binary(stamp), List(consulted), List(answers)]) = record else {
                return None;
            };
            let answers = answers.iter().map(|answer| match answer {
                Tuple([Int(question), Binary(answer)]) => {
                    Some((u8::try_from(*question).ok()?, answer.to_vec()))
                }
                _ => None,
            });
            let record = Record {
                stamp: u64::from_be_bytes((*stamp).try_into().ok()?),
                consulted: consulted
                    .iter()
                    .map(|index| subjects.get(index.index()?).copied())
                    .collect::<Option<_>>()?,
                answers: answers.collect::<Option<_>>()?,
            };
            Some((*subject, record))
        });
        Some(Cache { records: records.collect::<Option<_>>()?, ..Cache::default() })
    }

    pub fn answer_bytes(&self) -> usize {
        self.records
            .values()
            .flat_map(|record| &record.answers)
            .map(|(_, answer)| answer.len())
            .sum()
    }
}

impl Subject {
    fn to_value(self) -> Value {
        match self {
            Subject::Module(name) => Value::tagged("module", name),
            Subject::Implementations(protocol) => Value::tagged("implementations", protocol),
            Subject::Candidates(among, name, arity) => {
                let among = match among {
                    Among::Behaviour(behaviour) => behaviour.into(),
                    _ => (among == Among::Exporters).into(),
                };
                Value::tuple([among, name.into(), arity.into()])
            }
            Subject::Callbacks => Value::Atom("callbacks"),
        }
    }

    fn read(record: &Term) -> Option<Subject> {
        match record {
            Tuple([Tuple([Word("module"), name]), ..]) => name.atom().map(Subject::Module),
            Tuple([Tuple([Word("implementations"), name]), ..]) => {
                name.atom().map(Subject::Implementations)
            }
            Tuple([Tuple([Word(all), name, arity]), ..]) => {
                let among = match *all {
                    "true" => Among::Exporters,
                    "false" => Among::Behaviours,
                    behaviour => Among::Behaviour(Atom::new(behaviour)),
                };
                Some(Subject::Candidates(among, name.atom()?, arity.index()?))
            }
            Tuple([Word("callbacks"), ..]) => Some(Subject::Callbacks),
            _ => None,
        }
    }
}
