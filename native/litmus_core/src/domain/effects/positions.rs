//! Finds a fact in a set. Most sets are searched, and a large one gets an index.

use super::Fact;
use crate::base::limits;
use crate::domain::Owner;
use rustc_hash::FxHashMap;

/// It holds for as long as facts are only added. A clone starts afresh.
#[derive(Debug, Default)]
pub(super) struct Positions(Option<Box<Index>>);

#[derive(Debug, Default)]
struct Index {
    searches: usize,
    /// How many facts it covers.
    length: usize,
    positions: FxHashMap<(u64, Owner), usize>,
}

impl Positions {
    pub fn find(&mut self, facts: &[Fact], key: u64, owner: Owner) -> Option<usize> {
        let search = || facts.iter().position(|fact| fact.key == key && fact.owner == owner);
        if facts.len() < limits::SEARCHED_FACTS {
            return search();
        }
        let index = self.0.get_or_insert_default();
        index.searches += 1;
        if index.searches < limits::SEARCHED_FACTS / 2 {
            return search();
        }
        for (position, fact) in facts.iter().enumerate().skip(index.length) {
            index.positions.entry((fact.key, fact.owner)).or_insert(position);
        }
        index.length = facts.len();
        index.positions.get(&(key, owner)).copied()
    }
}

impl Clone for Positions {
    fn clone(&self) -> Positions {
        Positions(None)
    }
}
