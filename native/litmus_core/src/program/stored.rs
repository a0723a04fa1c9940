//! The cache as bytes: a checksum, the names, the records, which refer to names and to each
//! other by position, and the batches of summaries.

use super::cache::{Cache, Record, Subject};
use super::summaries::Batch;
use crate::base::name::{Atom, Mfa, atom, digest};
use crate::domain::ir::Among;
use rustc_hash::FxHashMap;

/// A subject's kind, two names and two numbers.
type Flat = (u32, [Atom; 2], [u32; 2]);

struct Reader<'a>(&'a [u8]);

impl Cache {
    /// The bytes are good for one `version` only.
    pub fn encode(&self, version: u64) -> Vec<u8> {
        let positions: FxHashMap<Subject, u32> = self.records.keys().copied().zip(0..).collect();
        let mut names: FxHashMap<Atom, u32> = FxHashMap::default();
        let (mut head, mut subjects, mut records) = (Vec::new(), Vec::new(), Vec::new());
        for (subject, record) in &self.records {
            let (kind, atoms, [first, second]) = flatten(*subject);
            let [module, name] = atoms.map(|atom| {
                let next = names.len() as u32;
                *names.entry(atom).or_insert_with(|| {
                    write_bytes(&mut head, atom.as_str().as_bytes());
                    next
                })
            });
            write(&mut subjects, [kind, module, name, first, second]);
            records.extend(record.stamp.to_le_bytes());
            let (batch, offset) = record.summary.unwrap_or((0, u32::MAX));
            write(&mut records, [batch, offset, record.line, record.consulted.len() as u32]);
            let position = |read| positions.get(read).copied().unwrap_or(u32::MAX);
            write(&mut records, record.consulted.iter().map(position));
            write_bytes(&mut records, &record.bytes);
        }
        for (number, batch) in &self.batches {
            write(&mut records, [*number, batch.count]);
            write_bytes(&mut records, &batch.bytes);
        }
        let counts = [names.len(), positions.len(), self.batches.len()]
            .map(|count| (count as u32).to_le_bytes());
        let mut bytes = [&[0; 8], counts.as_flattened(), &head, &subjects, &records].concat();
        let checksum = digest(&bytes[8..]) ^ version;
        bytes[..8].copy_from_slice(&checksum.to_be_bytes());
        bytes
    }

    /// `None` for bytes that are damaged or from another version.
    pub fn decode(bytes: &[u8], version: u64) -> Option<Cache> {
        let (checksum, body) = bytes.split_first_chunk()?;
        (u64::from_be_bytes(*checksum) == digest(body) ^ version).then_some(())?;
        let mut reader = Reader(body);
        let (names, count, batches) = (reader.number()?, reader.number()?, reader.number()?);
        let names =
            reader.many(names, |reader| Some(Atom::new(str::from_utf8(reader.bytes()?).ok()?)))?;
        let subjects = reader.many(count, |reader| {
            let (kind, atoms) = (reader.number()?, [reader.among(&names)?, reader.among(&names)?]);
            unflatten((kind, atoms, [reader.number()?, reader.number()?]))
        })?;
        let records = reader.many(count, |reader| {
            let stamp = u64::from_le_bytes(reader.array()?);
            let summary = Some((reader.number()?, reader.number()?))
                .filter(|(_, offset)| *offset != u32::MAX);
            let (line, consulted) = (reader.number()?, reader.number()?);
            let consulted = reader.many(consulted, |reader| reader.among(&subjects))?;
            Some(Record { stamp, consulted, bytes: reader.bytes()?.to_vec(), line, summary })
        })?;
        let batches = reader.many(batches, |reader| {
            Some((
                reader.number()?,
                Batch { count: reader.number()?, bytes: reader.bytes()?.into() },
            ))
        })?;
        Some(Cache {
            records: subjects.into_iter().zip(records).collect(),
            batches: batches.into_iter().collect(),
            ..Cache::default()
        })
    }
}

fn flatten(subject: Subject) -> Flat {
    let none = atom!("");
    let function = |kind, mfa: Mfa, question: u8| {
        (kind, [mfa.module, mfa.name], [mfa.arity as u32, question.into()])
    };
    match subject {
        Subject::Module(name) => (0, [name, none], [0, 0]),
        Subject::Outline(name) => (1, [name, none], [0, 0]),
        Subject::Function(mfa) => function(2, mfa, 0),
        Subject::Implementations(protocol) => (3, [protocol, none], [0, 0]),
        Subject::Candidates(Among::Behaviours, name, arity) => (4, [none, name], [arity as u32, 0]),
        Subject::Candidates(Among::Exporters, name, arity) => (5, [none, name], [arity as u32, 0]),
        Subject::Candidates(Among::Behaviour(own), name, arity) => {
            (6, [own, name], [arity as u32, 0])
        }
        Subject::Callbacks => (7, [none, none], [0, 0]),
        Subject::Arguments(name, question) => (8, [name, none], [0, question.into()]),
        Subject::Answer(mfa, question) => function(9, mfa, question),
        Subject::Listing(name, question) => (10, [name, none], [0, question.into()]),
    }
}

fn unflatten((kind, [module, name], [arity, question]): Flat) -> Option<Subject> {
    let (arity, question) = (arity as usize, u8::try_from(question).ok()?);
    Some(match kind {
        0 => Subject::Module(module),
        1 => Subject::Outline(module),
        2 => Subject::Function(Mfa::new(module, name, arity)),
        3 => Subject::Implementations(module),
        4 => Subject::Candidates(Among::Behaviours, name, arity),
        5 => Subject::Candidates(Among::Exporters, name, arity),
        6 => Subject::Candidates(Among::Behaviour(module), name, arity),
        7 => Subject::Callbacks,
        8 => Subject::Arguments(module, question),
        9 => Subject::Answer(Mfa::new(module, name, arity), question),
        10 => Subject::Listing(module, question),
        _ => return None,
    })
}

fn write(out: &mut Vec<u8>, numbers: impl IntoIterator<Item = u32>) {
    numbers.into_iter().for_each(|number| out.extend(number.to_le_bytes()));
}

fn write_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    write(out, [bytes.len() as u32]);
    out.extend(bytes);
}

impl<'a> Reader<'a> {
    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    fn number(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length)
    }

    fn among<T: Copy>(&mut self, all: &[T]) -> Option<T> {
        all.get(self.number()? as usize).copied()
    }

    fn many<T>(
        &mut self,
        count: u32,
        mut read: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }
}
