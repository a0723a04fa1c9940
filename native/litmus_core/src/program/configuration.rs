//! The modules that the project's configuration files name, as `Litmus.Settings.Configuration`
//! reads them.

use crate::base::name::{Atom, atom};
use crate::base::term::Term;
use crate::domain::shape::Shape;

#[derive(Clone, Debug, Default)]
pub struct Configuration(Vec<Setting>);

/// One key that a file sets.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The application and the key, unless the file computes them.
    place: [Option<Atom>; 2],
    /// The atoms in the value, any of which may be a module.
    pub atoms: Vec<Atom>,
    /// Whether the value may also hold a module that is not written out.
    pub is_computed: bool,
}

impl Configuration {
    pub fn read(settings: &Term) -> Option<Configuration> {
        let setting = |term: &Term| {
            let Term::Tuple([application, key, atoms, is_computed]) = term else { return None };
            Some(Setting {
                place: [application, key]
                    .map(|name| name.atom().filter(|name| *name != atom!("nil"))),
                atoms: atoms.list()?.iter().map(Term::atom).collect::<Option<_>>()?,
                is_computed: *is_computed == Term::Atom("true"),
            })
        };
        settings.list()?.iter().map(setting).collect::<Option<_>>().map(Configuration)
    }

    /// The settings that a lookup with such an application and key may find.
    pub fn under<'s>(&'s self, place: [&'s Shape; 2]) -> impl Iterator<Item = &'s Setting> {
        self.0.iter().filter(move |setting| {
            let mut names = setting.place.iter().zip(place);
            names.all(|(name, asked)| name.is_none_or(|name| asked.overlaps(&Shape::atom(name))))
        })
    }

    /// Whether any file names the module, under any key.
    pub fn names(&self, module: Atom) -> bool {
        self.0.iter().any(|setting| setting.atoms.contains(&module))
    }
}
