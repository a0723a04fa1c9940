//! Keeps what is known true to the code: records what each result rests on, and drops the
//! results that an edit has outdated.

use super::cache::{Record, Subject};
use super::world::World;
use crate::base::name::Atom;
use crate::base::workers;
use rustc_hash::FxHashSet;

impl World<'_> {
    /// Drops the modules in memory that have changed. A summary holds its callees' lines, so all
    /// that reach such a module go too, even where the answers stay.
    pub(super) fn drop_changed_modules(&self) {
        let loaded = self
            .program
            .modules
            .read()
            .values()
            .map(|each| (each.context.module, each.stamp))
            .collect();
        let changed = self.changed(loaded);
        let cache = self.program.cache.lock();
        let parts =
            cache.stamps(|subject| subject.module().is_some_and(|name| changed.contains(&name)));
        let parts: Vec<Subject> = parts.into_iter().map(|(part, _)| part).collect();
        self.forget_summaries(&cache.resting_on(&parts));
        self.program.modules.write().retain(|name, _| !changed.contains(name));
    }

    /// Drops the records that no longer hold. It has to come before any is read or made.
    pub fn drop_outdated_records(&self) {
        let (changed, suspects) = self.differences();
        let mut cache = self.program.cache.lock();
        let outdated = cache.resting_on(&suspects);
        outdated.iter().for_each(|subject| cache.remove(*subject));
        self.forget_summaries(&outdated);
        // The parts that stand are now those of the new content.
        for name in changed {
            cache.note(Subject::Module(name), self.module(name).stamp);
            cache.unsaved = true;
        }
    }

    /// Reads all that it takes to find what is outdated. The compiler may be at work meanwhile, so
    /// that files are missing, and nothing is dropped.
    pub fn warm_up(&self, modules: &[Atom]) {
        self.preload(modules.to_vec(), |_| false);
        self.differences();
    }

    /// The modules that have changed, and the subjects that have another stamp.
    fn differences(&self) -> (FxHashSet<Atom>, Vec<Subject>) {
        let stamps = |wanted: &dyn Fn(Subject) -> bool| self.program.cache.lock().stamps(wanted);
        let modules = stamps(&|subject| matches!(subject, Subject::Module(_))).into_iter();
        let changed = self.changed(
            modules.filter_map(|(subject, stamp)| Some((subject.module()?, stamp))).collect(),
        );
        let is_changed =
            |subject: Subject| subject.module().is_some_and(|name| changed.contains(&name));
        let suspects = stamps(&|subject| is_changed(subject) || subject.is_index());
        self.preload(changed.iter().copied().collect(), |name| self.module(name).has_parts());
        let others =
            suspects.into_iter().filter(|(subject, stamp)| self.stamp_of(*subject) != *stamp);
        (changed, others.map(|(subject, _)| subject).collect())
    }

    /// Records that a function's summary rests on these subjects.
    pub fn depend(&self, function: Subject, consulted: &[Subject]) {
        self.note_all(&[function]);
        self.note_all(consulted);
        self.program.cache.lock().link(function, consulted);
    }

    /// Keeps an answer, or a step on the way to one.
    pub fn keep(&self, subject: Subject, record: Record, consulted: &[Subject]) {
        self.note_all(consulted);
        let mut cache = self.program.cache.lock();
        cache.insert(subject, record);
        cache.link(subject, consulted);
    }

    /// Gives a stamp to each of the subjects that has none yet. A module's is checked each time,
    /// since its file may have changed between being compared and being read.
    fn note_all(&self, subjects: &[Subject]) {
        let mut modules: Vec<Atom> =
            subjects.iter().filter_map(|subject| subject.module()).collect();
        modules.sort_unstable();
        modules.dedup();
        let cache = self.program.cache.lock();
        let is_new = |subject: &Subject| {
            (subject.module().is_some() || subject.is_index()) && cache.get(*subject).is_none()
        };
        let mut new: Vec<Subject> = subjects.iter().copied().filter(is_new).collect();
        drop(cache);
        new.extend(modules.into_iter().map(Subject::Module));
        let stamps: Vec<u64> = new.iter().map(|subject| self.stamp_of(*subject)).collect();
        let mut cache = self.program.cache.lock();
        new.into_iter().zip(stamps).for_each(|(subject, stamp)| cache.note(subject, stamp));
    }

    fn stamp_of(&self, subject: Subject) -> u64 {
        let Some(module) = subject.module().map(|name| self.module(name)) else {
            return self.index_stamp(subject);
        };
        match subject {
            Subject::Function(function) if module.has_parts() => module.function_stamp(function),
            Subject::Outline(_) if module.has_parts() => module.outline_stamp(),
            Subject::Exports(_) if module.has_parts() => module.exports_stamp(),
            _ => module.stamp,
        }
    }

    /// Those of the modules whose content has another stamp by now.
    fn changed(&self, modules: Vec<(Atom, u64)>) -> FxHashSet<Atom> {
        self.loader.expect(&modules.iter().map(|(name, _)| *name).collect::<Vec<_>>());
        let changed = workers::map(modules, |(name, stamp)| {
            (self.loader.stamp(name) ^ self.assumed_stamp(name) != stamp).then_some(name)
        });
        changed.into_iter().flatten().collect()
    }

    fn forget_summaries(&self, subjects: &[Subject]) {
        let modules = self.program.modules.read();
        for subject in subjects {
            if let Subject::Function(function) = subject {
                modules.get(&function.module).inspect(|module| module.forget_summary(*function));
            }
        }
    }
}
