//! Reading files, and knowing their content without reading them again.

use litmus_core::base::error::ModuleError;
use litmus_core::base::limits;
use litmus_core::base::name::digest;
use parking_lot::Mutex;
use std::collections::HashMap;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

/// A file written this recently could change again without its times doing so.
const SETTLED: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Digests(Mutex<HashMap<PathBuf, (Signature, u64)>>);

#[derive(PartialEq)]
struct Signature {
    length: u64,
    modified: SystemTime,
    /// When the inode last changed, which no program can set.
    changed: SystemTime,
}

impl Digests {
    pub fn of(&self, path: &Path) -> Result<u64, ModuleError> {
        let signature = fs::metadata(path).ok().and_then(|metadata| Signature::of(&metadata));
        if let Some((_, found)) =
            self.0.lock().get(path).filter(|(known, _)| Some(known) == signature.as_ref())
        {
            return Ok(*found);
        }
        self.read(path).map(|(_, found)| found)
    }

    /// A file's content, and its digest.
    pub fn read(&self, path: &Path) -> Result<(Vec<u8>, u64), ModuleError> {
        let unreadable = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => ModuleError::NotFound,
            _ => ModuleError::Unreadable(format!("{}: {error}", path.display())),
        };
        let metadata = fs::metadata(path).map_err(unreadable)?;
        if !metadata.is_file() {
            return Err(unreadable(io::Error::other("not a regular file")));
        }
        if metadata.len() > limits::INPUT_BYTES as u64 {
            return Err(ModuleError::too_many_bytes());
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
        File::open(path)
            .and_then(|file| file.take(limits::INPUT_BYTES as u64).read_to_end(&mut bytes))
            .map_err(unreadable)?;
        let found = digest(&bytes);
        let is_settled =
            |signature: &Signature| signature.changed.elapsed().is_ok_and(|age| age > SETTLED);
        if let Some(signature) = Signature::of(&metadata).filter(is_settled) {
            self.0.lock().insert(path.to_owned(), (signature, found));
        }
        Ok((bytes, found))
    }
}

impl Signature {
    fn of(metadata: &Metadata) -> Option<Signature> {
        let modified = metadata.modified().ok()?;
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            SystemTime::UNIX_EPOCH
                + Duration::new(
                    metadata.ctime().try_into().ok()?,
                    metadata.ctime_nsec().try_into().ok()?,
                )
        };
        #[cfg(not(unix))]
        let changed = modified;
        Some(Signature { length: metadata.len(), modified, changed })
    }
}

pub fn names(dir: &Path) -> io::Result<Vec<String>> {
    Ok(fs::read_dir(dir)?.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect())
}

/// The names, without the extension, of a folder's files that have it.
pub fn stems(dir: &Path, extension: &str) -> io::Result<Vec<String>> {
    let suffix = format!(".{extension}");
    Ok(names(dir)?
        .iter()
        .filter_map(|name| name.strip_suffix(&suffix))
        .map(str::to_owned)
        .collect())
}

/// The content of a regular file that is not too large.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    match fs::metadata(path)? {
        found if !found.is_file() => Err(io::Error::other("not a regular file")),
        found if found.len() > limits::INPUT_BYTES as u64 => Err(io::Error::other("too large")),
        _ => fs::read(path),
    }
}

/// The path with each `..` worked out, as in `bin/../lib`.
pub fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component != Component::ParentDir || !plain.pop() {
            plain.push(component);
        }
    }
    plain
}
