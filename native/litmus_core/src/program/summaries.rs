//! Summaries that outlast the VM. Those that one question worked out are kept as a batch, from
//! which each is read when it is first wanted. Its record in the cache says whether it still holds.

use super::cache::{Cache, Subject};
use super::module::{Definition, Solved};
use super::world::World;
use crate::base::bytes::Bytes;
use crate::base::limits;
use crate::base::name::{Atom, Mfa};
use crate::domain::ir::{Expr, Lambda, Line};
use crate::domain::models::Entry;
use crate::domain::stored::{Linker, Parts, Reader, Stored, Writer, stored};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;

stored! { struct Solved { outcome, component, members, cycle, sites, steps } }

pub struct Batch {
    /// How many summaries it began with.
    pub count: u32,
    pub bytes: Bytes,
}

/// What one question has read and solved.
#[derive(Default)]
pub struct Summaries {
    read: Mutex<FxHashMap<u32, Parts>>,
    solved: Mutex<Vec<Vec<Arc<Definition>>>>,
}

impl World<'_> {
    /// The summary, if it is in memory or in a batch.
    pub fn summary(&self, definition: &Definition) -> Option<Arc<Solved>> {
        definition.summary().or_else(|| {
            let cache = self.program.is_kept.then(|| self.program.cache.lock())?;
            let (number, offset) = cache.get(Subject::Function(definition.mfa()))?.summary?;
            let bytes = cache.batches.get(&number)?.bytes.clone();
            drop(cache);
            let mut read = self.summaries.read.lock();
            let mut reader = Reader::new(self, &bytes, read.entry(number).or_default());
            let solved = Arc::new(reader.apart(offset as usize, Solved::read)?);
            Some(definition.solved.write().get_or_insert(solved).clone())
        })
    }

    pub fn note_solved(&self, component: &[Arc<Definition>]) {
        self.summaries.solved.lock().push(component.to_vec());
    }

    /// Makes a batch of what this question solved. A cycle is stored whole or not at all.
    pub fn store_summaries(&self) {
        let mut components = std::mem::take(&mut *self.summaries.solved.lock());
        components.sort_unstable_by_key(|members| members.first().map(|first| first.mfa()));
        let (mut writer, mut offsets) = (Writer::new(self), Vec::new());
        // Room that is not used costs nothing, and growing would hold two copies.
        writer.bytes.reserve((components.len() << 12).min(limits::STORED_SUMMARY_BYTES));
        for members in &components {
            let mut write = |member: &Arc<Definition>| {
                let solved = member.summary()?;
                Some((member.mfa(), writer.apart(|out| Solved::write(&solved, out)) as u32))
            };
            let written: Option<Vec<_>> = members.iter().map(&mut write).collect();
            let is_whole = !std::mem::take(&mut writer.failed);
            offsets.extend(written.filter(|_| is_whole).into_iter().flatten());
        }
        if !offsets.is_empty() {
            self.program.cache.lock().add_batch(writer.bytes.into(), &offsets);
        }
    }
}

impl Cache {
    fn add_batch(&mut self, bytes: Bytes, offsets: &[(Mfa, u32)]) {
        let number = self.batches.keys().max().map_or(0, |last| last.wrapping_add(1));
        for (function, offset) in offsets {
            if let Some(record) = self.get_mut(Subject::Function(*function)) {
                record.summary = Some((number, *offset));
            }
        }
        self.batches.insert(number, Batch { count: offsets.len() as u32, bytes });
        self.unsaved = true;
        self.thin_batches();
    }

    /// Drops the batches that are mostly outdated, and then the least useful until the rest fit.
    fn thin_batches(&mut self) {
        let mut live: FxHashMap<u32, u32> = FxHashMap::default();
        for (number, _) in self.records().filter_map(|record| record.summary) {
            *live.entry(number).or_default() += 1;
        }
        let mut ranked: Vec<(u32, u32)> =
            live.into_iter().map(|(number, count)| (count, number)).collect();
        ranked.sort_unstable();
        let (mut all, mut room) = (std::mem::take(&mut self.batches), limits::STORED_SUMMARY_BYTES);
        for (count, number) in ranked.into_iter().rev() {
            let is_worth_it = |batch: &Batch| count >= batch.count / 4 && batch.bytes.len() <= room;
            if let Some(batch) = all.remove(&number).filter(is_worth_it) {
                room -= batch.bytes.len();
                self.batches.insert(number, batch);
            }
        }
        let kept: Vec<u32> = self.batches.keys().copied().collect();
        for record in self.records() {
            record.summary.take_if(|(number, _)| !kept.contains(number));
        }
    }
}

impl Linker for World<'_> {
    fn lambda(&self, function: Mfa, id: u64) -> Option<Arc<Lambda>> {
        let (module, mut found) = (self.module(function.module), None);
        module.code().ok()?.definition(function)?.function.body.walk(&mut |expr| match expr {
            Expr::Lambda(lambda) if lambda.id == id => found = Some(lambda.clone()),
            _ => {}
        });
        found
    }

    fn stream(&self, id: u64) -> Option<Arc<Entry>> {
        self.program.models.stream(id).cloned()
    }

    fn stamp(&self, module: Atom) -> u64 {
        self.module(module).stamp
    }

    fn first_line(&self, function: Mfa) -> Option<Line> {
        Some(
            self.module(function.module)
                .code()
                .ok()?
                .definition(function)?
                .function
                .body
                .place
                .start,
        )
    }
}
