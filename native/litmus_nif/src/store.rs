//! The cache on disk: one file for each toolchain, replaced whole by a rename.
//!
//! It is derived data. A file that is damaged or from another build is as good as none, and a
//! failure to write one only costs time.

use litmus_core::program::Cache;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The age at which a temporary file must have been left by a process that was killed.
const ABANDONED: Duration = Duration::from_secs(600);

pub fn file(dir: &Path, toolchain: &str) -> PathBuf {
    dir.join(format!("answers-{toolchain}.cache"))
}

pub fn read(file: &Path, version: u64) -> Option<Cache> {
    Cache::decode(crate::files::read(file).ok()?.into(), version)
}

pub fn write(file: &Path, cache: &mut Cache, version: u64) {
    let Some(dir) = file.parent().filter(|_| std::mem::take(&mut cache.unsaved)) else { return };
    let temporary = file.with_extension(format!("{}.partial", std::process::id()));
    let written =
        fs::create_dir_all(dir).and_then(|()| File::create(&temporary)).and_then(|mut out| {
            cache.encode(version).iter().try_for_each(|piece| out.write_all(piece))
        });
    if written.and_then(|()| fs::rename(&temporary, file)).is_err() {
        drop(fs::remove_file(&temporary));
    }
    for stem in crate::files::stems(dir, "partial").unwrap_or_default() {
        let path = dir.join(format!("{stem}.partial"));
        let age = fs::metadata(&path)
            .and_then(|found| found.modified())
            .ok()
            .and_then(|time| time.elapsed().ok());
        if age.is_some_and(|age| age > ABANDONED) {
            drop(fs::remove_file(path));
        }
    }
}
