//! Bytes that are shared, so that a part of a large file is kept without a copy.

use std::ops::{Deref, Range};
use std::sync::Arc;

#[derive(Clone)]
pub struct Bytes {
    whole: Arc<Vec<u8>>,
    range: Range<usize>,
}

impl Bytes {
    pub fn part(&self, range: Range<usize>) -> Option<Bytes> {
        self.get(range.clone())?;
        let range = self.range.start + range.start..self.range.start + range.end;
        Some(Bytes { whole: self.whole.clone(), range })
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(whole: Vec<u8>) -> Bytes {
        Bytes { range: 0..whole.len(), whole: Arc::new(whole) }
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.whole[self.range.clone()]
    }
}
