//! The cache as bytes: a checksum and two offsets, the batches of summaries, and a table of the
//! records, which refer to each other by position.

use super::cache::{Cache, Id, Record, Slot, Subject};
use super::summaries::Batch;
use crate::base::bytes::Bytes;
use crate::base::name::digest;
use crate::domain::ir::Among;
use crate::domain::stored::{Parts, Reader, Stored, Unlinked, Writer, stored};
use std::ops::Range;
use xxhash_rust::xxh3::Xxh3;

const HEAD: usize = 24;

stored! { enum Among { Behaviours, Behaviour(own), Implementers(behaviour), Project, Only(module), Exporters } }
stored! { enum Subject {
    Module(name), Outline(name), Exports(name), Function(function), Implementations(protocol),
    Candidates(among, name, arity), Callbacks, Arguments(name, question),
    Answer(function, question), Listing(name, question)
} }

impl Cache {
    /// The pieces of a file, in order. It is good for one `version` only.
    pub fn encode(&self, version: u64) -> Vec<Bytes> {
        let mut pieces = Vec::new();
        let mut batches = Vec::new();
        let mut end = HEAD;
        for (number, batch) in &self.batches {
            batches.push(((*number, batch.count), (end, end + batch.bytes.len())));
            end += batch.bytes.len();
            pieces.push(batch.bytes.clone());
        }
        let mut writer = Writer::new(&Unlinked);
        let root = writer.apart(|out| {
            batches.write(out);
            self.write_slots(out);
        });
        pieces.push(writer.bytes.into());
        let offsets = [end, root].map(|offset| (offset as u64).to_be_bytes());
        let mut checksum = Xxh3::new();
        checksum.update(offsets.as_flattened());
        pieces.iter().for_each(|piece| checksum.update(piece));
        let head = [(checksum.digest() ^ version).to_be_bytes(), offsets[0], offsets[1]];
        pieces.insert(0, head.concat().into());
        pieces
    }

    /// `None` for bytes that are damaged or from another version.
    pub fn decode(file: Bytes, version: u64) -> Option<Cache> {
        let (&[checksum, table, root], _) = file.get(..HEAD)?.as_chunks() else { return None };
        (u64::from_be_bytes(checksum) == digest(&file[8..]) ^ version).then_some(())?;
        let [table, root] = [table, root].map(|offset| u64::from_be_bytes(offset) as usize);
        let mut parts = Parts::default();
        Reader::new(&Unlinked, file.get(table..)?, &mut parts).apart(root, |from| {
            let batch = |((number, count), (start, end))| {
                Some((number, Batch { count, bytes: file.part(Range { start, end })? }))
            };
            let batches = from.next::<Vec<_>>()?.into_iter().map(batch).collect::<Option<_>>()?;
            let count: usize = from.next()?;
            let slots = (0..count).map(|_| read_slot(from, count)).collect::<Option<_>>()?;
            Some(Cache::new(slots, batches))
        })
    }

    /// Those with no record are left out, which moves the others.
    fn write_slots(&self, out: &mut Writer) {
        let mut count: Id = 0;
        let position = |slot: &Slot| {
            count += Id::from(slot.record.is_some());
            slot.record.as_ref().map_or(Id::MAX, |_| count - 1)
        };
        let positions: Vec<Id> = self.slots.iter().map(position).collect();
        count.write(out);
        for Slot { subject, record, consulted } in &self.slots {
            let Some(Record { stamp, bytes, line, summary }) = record else { continue };
            ((*subject, *stamp), (*line, *summary)).write(out);
            out.raw(bytes);
            consulted.len().write(out);
            consulted.iter().for_each(|id| positions[*id as usize].write(out));
        }
    }
}

fn read_slot(from: &mut Reader, count: usize) -> Option<Slot> {
    let ((subject, stamp), (line, summary)) = from.next()?;
    let record = Some(Record { stamp, line, summary, bytes: from.raw()?.to_vec() });
    let consulted: Box<[Id]> = from.next()?;
    consulted.iter().all(|id| (*id as usize) < count).then_some(Slot { subject, record, consulted })
}
