//! The functions that some thread is solving, so that no other does the same.

use super::module::Definition;
use super::world::World;
use crate::base::name::Mfa;
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub type Claims = Mutex<FxHashSet<Mfa>>;

/// Holds until it is dropped.
pub struct Claim<'a>(&'a Claims, &'a [Arc<Definition>]);

impl World<'_> {
    pub fn claim<'a>(&'a self, functions: &'a [Arc<Definition>]) -> Option<Claim<'a>> {
        let mut claims = self.claims.lock();
        functions.iter().all(|function| !claims.contains(&function.mfa())).then(|| {
            claims.extend(functions.iter().map(|function| function.mfa()));
            Claim(&self.claims, functions)
        })
    }

    pub fn is_claimed(&self, function: Mfa) -> bool {
        self.claims.lock().contains(&function)
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        let mut claims = self.0.lock();
        for function in self.1 {
            claims.remove(&function.mfa());
        }
    }
}
