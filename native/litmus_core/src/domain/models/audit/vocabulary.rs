//! The atoms that a library can know. Nothing declares a raw reason or the tag of a result, but
//! code cannot make or match one that it does not name.
//!
//! An atom that is made at run time is missed. So only a correction's `errors`, where a wrong atom
//! hides an exception, is held to this in full. Elsewhere a slip must be one edit from a known atom.

use super::Build;
use crate::base::name::Atom;
use crate::domain::Owner;
use crate::domain::effects::named_reasons;
use crate::domain::models::{ModelFile, Source};
use rustc_hash::FxHashSet;
use std::cell::OnceCell;

/// What the VM and any library may give, beside the reasons that have an exception of their own.
const COMMON: &str = "ok error nil true false if_clause else_clause with_clause badrecord \
    badstruct bad_generator bad_filter nocatch noproc timeout_value";

/// The modules that name the errors of files and sockets, which drivers make.
const DRIVERS: [&str; 2] = ["erl_posix_msg", "inet"];

type Words = FxHashSet<String>;

/// Each set of atoms is read only when the cheaper ones lack an atom.
pub struct Vocabulary<'a> {
    pub build: &'a dyn Build,
    /// The modules of the library.
    pub modules: &'a FxHashSet<Atom>,
    files: &'a [ModelFile],
    whitelisted: OnceCell<Words>,
    own: OnceCell<Words>,
    reached: OnceCell<Words>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(
        build: &'a dyn Build,
        modules: &'a FxHashSet<Atom>,
        files: &'a [ModelFile],
    ) -> Vocabulary<'a> {
        let [whitelisted, own, reached] = Default::default();
        Vocabulary { build, modules, files, whitelisted, own, reached }
    }

    /// Whether the library, or anything that it calls, names the atom.
    pub fn has(&self, name: Atom) -> bool {
        self.is_at_hand(name) || self.reached().contains(name.as_str())
    }

    /// The atoms that an unknown one is a single edit from.
    pub fn near(&self, name: Atom) -> Vec<&str> {
        if name.as_str().len() < 3 || self.is_at_hand(name) {
            return Vec::new();
        }
        let near: Vec<_> = self.words().filter(|word| is_one_edit(word, name.as_str())).collect();
        if near.is_empty() || self.has(name) { Vec::new() } else { near }
    }

    /// The library's own atoms, and the common ones.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.own().iter().map(String::as_str).chain(common())
    }

    fn is_at_hand(&self, name: Atom) -> bool {
        let text = name.as_str();
        common().any(|word| word == text)
            || self.whitelisted().contains(text)
            || self.build.owner(name).is_some()
            || self.own().contains(text)
    }

    fn whitelisted(&self) -> &Words {
        self.whitelisted.get_or_init(|| {
            let files = self.files.iter().filter(|file| file.source == Source::Whitelist);
            let texts =
                files.filter_map(|file| std::str::from_utf8(file.content.as_ref().ok()?).ok());
            let ends = |next: char| !next.is_alphanumeric() && next != '_';
            let atoms = texts.flat_map(|text| text.split(':').skip(1));
            atoms.filter_map(|rest| rest.split(ends).next()).map(str::to_owned).collect()
        })
    }

    fn own(&self) -> &Words {
        let modules = || self.modules.iter().copied().collect::<Vec<_>>();
        self.own.get_or_init(|| self.build.atoms(&modules()).into_iter().collect())
    }

    /// Dependencies are followed to the end. The toolchain is not, as all of it can be reached.
    fn reached(&self) -> &Words {
        self.reached.get_or_init(|| {
            let (mut words, mut toolchain) = (Words::default(), DRIVERS.map(Atom::new).to_vec());
            let mut found: Vec<String> = self.own().iter().cloned().collect();
            while !found.is_empty() {
                found.retain(|word| words.insert(word.clone()));
                let mut next = Vec::new();
                for word in &found {
                    match self.build.owner_on_path(word) {
                        Some(Owner::Toolchain) => toolchain.push(Atom::new(word)),
                        Some(Owner::Dependency) => next.push(Atom::new(word)),
                        Some(Owner::Project) | None => {}
                    }
                }
                found = self.build.atoms(&next);
            }
            words.extend(self.build.atoms(&toolchain));
            words
        })
    }
}

fn common<'a>() -> impl Iterator<Item = &'a str> {
    COMMON.split_whitespace().chain(named_reasons().map(|(tag, ..)| tag))
}

/// One letter that is added, dropped or changed, or two that are swapped. Names that differ by a
/// number are a series.
fn is_one_edit(left: &str, right: &str) -> bool {
    let same = left.bytes().zip(right.bytes()).take_while(|(a, b)| a == b).count();
    let [left, right] = [left, right].map(|text| text.as_bytes().get(same..).unwrap_or_default());
    match (left, right) {
        ([next, ..], _) | (_, [next, ..]) if next.is_ascii_digit() => false,
        ([a, b, rest @ ..], [c, d, other @ ..]) if (a, b, rest) == (d, c, other) => true,
        ([_, rest @ ..], [_, other @ ..]) if rest == other => true,
        _ => left.get(1..) == Some(right) || right.get(1..) == Some(left),
    }
}

#[cfg(test)]
mod tests {
    use super::is_one_edit;

    #[test]
    fn a_slip_is_one_edit_that_is_not_of_a_number() {
        for slip in ["timout", "timeouts", "tiemout", "timeoot", "imeout"] {
            assert!(is_one_edit("timeout", slip), "{slip}");
        }
        for other in ["timeout", "timeout2", "timed_out", "time", ""] {
            assert!(!is_one_edit("timeout", other), "{other}");
        }
    }
}
