//! Holds a project's model to the build. A slip is something that loads, but does nothing or
//! makes an answer cleaner than its author meant:
//!
//! ```json
//! "parse!/1": {"infer": true, "errors": ["%Vendor.ParsError{}"]}
//! ```
//!
//! That would make a defect of every real error. So the file is rewritten before it is used, such
//! that no slip leaves a caller cleaner than with no entry. What cannot be read is believed, and so
//! is a name that exists but is the wrong one.

mod fields;
mod idle;
mod names;
mod place;
mod slip;
mod vocabulary;

pub use slip::Slip;
pub use vocabulary::Vocabulary;

use super::entry::Written;
use super::file::{self, File, Members};
use super::parse::{self, Helpers, Scope};
use super::{Models, every_function, functions};
use crate::base::name::{Atom, Mfa, atom};
use crate::domain::Owner;
use fields::Fields;
use names::{Names, any_module};
use place::Place;
use serde_json::Value as Json;
use slip::{Kind, Outcome, Problem, Section, spelt, spelt_function};

/// The code that a model is held to.
pub trait Build {
    /// `None` if there is no such module.
    fn owner(&self, module: Atom) -> Option<Owner>;
    /// The same for a module with a file, at no cost for a name that is none.
    fn owner_on_path(&self, name: &str) -> Option<Owner>;
    /// `None` if the module cannot be read.
    fn listed(&self, module: Atom, listing: Listing) -> Option<Vec<(Atom, usize)>>;
    /// The fields of a struct, if they can be read.
    fn fields(&self, module: Atom) -> Option<Vec<Atom>>;
    /// The atoms that the code of these modules names.
    fn atoms(&self, modules: &[Atom]) -> Vec<String>;
    /// The project's public functions of this name that a macro wrote, each under its macro's module.
    fn generated(&self, name: Atom) -> Vec<Mfa>;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Exports,
    /// Private ones too.
    Functions,
    Macros,
    Callbacks,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Review {
    slips: Vec<Slip>,
    /// The keys of `generated`, with their lines. Checking them reads the whole project and changes
    /// no answer, so it waits until the slips are asked for.
    generated: Vec<(Mfa, u32)>,
}

impl Review {
    /// By line.
    pub fn slips(&self, build: &dyn Build) -> Vec<Slip> {
        let unwritten = self.generated.iter().filter_map(|(mfa, line)| {
            Some(Slip {
                line: *line,
                section: Section::Generated,
                entry: spelt_function(*mfa),
                field: None,
                problem: not_generated(*mfa, build)?,
                outcome: Outcome::SetAside,
            })
        });
        let mut slips: Vec<Slip> = self.slips.iter().cloned().chain(unwritten).collect();
        slips.sort_by_key(|slip| slip.line);
        slips
    }
}

/// Finds the slips of a file that compiles, and makes it safe. `earlier` has the entries that the
/// file's own replace.
pub(super) fn mend(
    file: &mut File,
    content: &[u8],
    vocabulary: &Vocabulary,
    earlier: &Models,
) -> Result<Review, String> {
    let (root, helpers) = (Place::of(content), &super::helpers(file)?);
    let mut audit =
        Audit { vocabulary, earlier, helpers, spoilt: Vec::new(), review: Review::default() };
    audit.members(Section::Helpers, any_module(), &mut file.helpers, root.get("helpers"))?;
    for (section, modules) in [
        (Section::Functions, &mut file.functions),
        (Section::Generated, &mut file.generated),
        (Section::Callbacks, &mut file.callbacks),
    ] {
        for (index, (name, members)) in modules.0.iter_mut().enumerate() {
            let (module, place) = (parse::module(name), root.get(section.key()).at(index));
            if audit.is_in_library(section, module, place) {
                audit.members(section, module, members, place)?;
            }
        }
    }
    for (index, (name, entry)) in std::mem::take(&mut file.literals.0).into_iter().enumerate() {
        let (module, place) = (parse::module(&name), root.get("literals").at(index));
        if !module.is_alias() || audit.is_in_library(Section::Literals, module, place) {
            let mfa = Mfa::new(module, atom!("__struct__"), 1);
            let mended = audit.entry(Section::Literals, &[mfa], &entry, place)?;
            file.literals.0.extend(mended.into_iter().map(|(_, entry)| (name.clone(), entry)));
        }
    }
    Ok(audit.review)
}

struct Audit<'a> {
    vocabulary: &'a Vocabulary<'a>,
    earlier: &'a Models,
    helpers: &'a Helpers,
    /// The helpers that are set aside, as is every entry that uses one.
    spoilt: Vec<Mfa>,
    review: Review,
}

impl Audit<'_> {
    fn is_in_library(&mut self, section: Section, module: Atom, place: &Place) -> bool {
        if self.vocabulary.modules.contains(&module) {
            return true;
        }
        let kind = match self.vocabulary.build.owner(module) {
            None => Kind::Lacking,
            Some(Owner::Project) => Kind::Own,
            Some(Owner::Dependency | Owner::Toolchain) => Kind::Foreign,
        };
        let known = self.vocabulary.modules.iter().map(|module| spelt(module.as_str()));
        let entry = spelt(module.as_str());
        let problem = Problem::new(kind, &entry).among(known);
        let (line, outcome) = (place.line, Outcome::SetAside);
        self.review.slips.push(Slip { line, section, entry, field: None, problem, outcome });
        false
    }

    fn members(
        &mut self,
        section: Section,
        module: Atom,
        members: &mut Members<Json>,
        place: &Place,
    ) -> Result<(), String> {
        for (index, (names, entry)) in std::mem::take(&mut members.0).into_iter().enumerate() {
            let keys = functions(module, &names)?;
            for (mfa, mended) in self.entry(section, &keys, &entry, place.at(index))? {
                let is_every = mfa == every_function(module);
                let name = if is_every { "*".to_owned() } else { short(mfa) };
                members.0.push((name, mended));
            }
        }
        Ok(())
    }

    /// What is to be used for each of the functions that share an entry.
    fn entry(
        &mut self,
        section: Section,
        keys: &[Mfa],
        entry: &Json,
        place: &Place,
    ) -> Result<Vec<(Mfa, Json)>, String> {
        let (mut mended, mut told) = (Vec::new(), Vec::new());
        for &mfa in keys {
            let mut written = file::written(entry)?;
            let module = if section == Section::Functions { mfa.module } else { any_module() };
            let mut fields = Fields {
                vocabulary: self.vocabulary,
                scope: Scope { function: Mfa { module, ..mfa }, helpers: self.helpers },
                spoilt: &self.spoilt,
                found: Vec::new(),
                uses_spoilt: false,
            };
            fields.entry(&mut written, section.has_code());
            let Fields { mut found, uses_spoilt, .. } = fields;
            let repeated = place.repeated().map(|key| Problem::new(Kind::Repeated, key));
            let of_key = self.key(section, mfa, place).into_iter().chain(repeated);
            found.splice(..0, of_key.map(|problem| (None, problem, Outcome::SetAside)));
            let is_spoilt = uses_spoilt || found.iter().any(|found| found.2 == Outcome::SetAside);
            for (field, problem, outcome) in found {
                if !told.contains(&(field, problem.clone())) {
                    told.push((field, problem.clone()));
                    let (line, entry) = (place.line, label(section, mfa));
                    let outcome = if is_spoilt { Outcome::SetAside } else { outcome };
                    self.review.slips.push(Slip { line, section, entry, field, problem, outcome });
                }
            }
            let used =
                if is_spoilt { self.set_aside(section, mfa, written) } else { Some(written) };
            if let Some(used) = used {
                mended.push((mfa, serde_json::to_value(used).map_err(|error| error.to_string())?));
            }
        }
        Ok(mended)
    }

    /// What is wrong with the name that an entry is under.
    fn key(&mut self, section: Section, mfa: Mfa, place: &Place) -> Vec<Problem> {
        let mut names = Names::new(self.vocabulary);
        match section {
            _ if mfa == every_function(mfa.module) => {}
            Section::Functions => names.function(mfa, Listing::Functions),
            Section::Callbacks => names.function(mfa, Listing::Callbacks),
            Section::Generated => self.review.generated.push((mfa, place.line)),
            Section::Literals if mfa.module.is_alias() => _ = names.structure(mfa.module),
            Section::Literals => names.atom(mfa.module),
            Section::Helpers => {}
        }
        names.problems
    }

    /// What takes the place of an entry that is not believed: an earlier model's entry, or else the
    /// code. That is asked for by a correction, so that the tags stay and a `"*"` does not take over.
    fn set_aside(&mut self, section: Section, mfa: Mfa, written: Written) -> Option<Written> {
        let keys = [mfa, every_function(mfa.module)];
        let has_earlier = match section {
            Section::Functions => keys.iter().any(|key| self.earlier.functions.contains_key(key)),
            Section::Generated => keys.iter().any(|key| self.earlier.generated.contains_key(key)),
            Section::Callbacks | Section::Literals => return None,
            // It stays, so that the helpers which use it still compile.
            Section::Helpers => {
                self.spoilt.push(mfa);
                return Some(written);
            }
        };
        let Written { tags, reads, blocks, .. } = written;
        (!has_earlier).then(|| Written {
            infer: Some(true),
            tags,
            reads,
            blocks,
            ..Written::default()
        })
    }
}

/// A macro may define a function only under some options, so one that the project lacks is in
/// order if the macro's module names it.
fn not_generated(mfa: Mfa, build: &dyn Build) -> Option<Problem> {
    let namesakes = build.generated(mfa.name);
    if namesakes.contains(&mfa) {
        return None;
    }
    let atoms = build.atoms(&[mfa.module]);
    let problem = Problem::new(Kind::NotGenerated, spelt_function(mfa));
    let is_named = atoms.is_empty() || atoms.iter().any(|atom| atom == mfa.name.as_str());
    if is_named && namesakes.iter().all(|other| other.module != mfa.module) {
        return None;
    }
    let module = spelt(mfa.module.as_str());
    Some(match namesakes.is_empty() {
        true => problem.among(atoms.iter().map(|name| format!("{module}.{name}/{}", mfa.arity))),
        false => problem.among(namesakes.into_iter().map(spelt_function)),
    })
}

fn label(section: Section, mfa: Mfa) -> String {
    match section {
        Section::Helpers => short(mfa),
        Section::Literals => spelt(mfa.module.as_str()),
        Section::Functions | Section::Generated | Section::Callbacks => spelt_function(mfa),
    }
}

fn short(mfa: Mfa) -> String {
    format!("{}/{}", mfa.name, mfa.arity)
}
