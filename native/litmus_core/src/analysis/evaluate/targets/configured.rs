//! Modules that come from the configuration.
//!
//! With `config :shop, files: Shop.Files`, the value of `Application.get_env(:shop, :files)` may
//! still be anything, but it holds the module `Shop.Files`. A call on it reaches that module and the
//! others that implement its behaviours. If nothing names a module with the function, the call
//! reaches any of the project's that exports it.

use super::module_values::ModuleCall;
use crate::analysis::evaluate::Interpreter;
use crate::base::name::{Atom, Mfa};
use crate::domain::Owner;
use crate::domain::effects::Site;
use crate::domain::ir::Among;
use crate::domain::shape::{Builder, Code, Kinds, Origins, Part, Shape};
use std::collections::BTreeSet;

impl Interpreter<'_> {
    /// The value under an application and a key, which may also be the default.
    pub fn configured(&self, place: [&Shape; 2], default: &Shape, site: Site) -> Shape {
        // What Elixir and OTP look up for themselves, such as the time zone database, is trusted.
        if site.place.owner == Owner::Toolchain {
            return Shape::LOST.join(default);
        }
        let is_named = place.iter().all(|name| !name.opaque_kinds().meets(Kinds::OTHER_ATOM));
        let configuration = &self.lookup.world.program.settings.configuration;
        let settings: Vec<_> = configuration.under(place).filter(|_| is_named).collect();
        let is_listed = is_named && settings.iter().all(|setting| !setting.is_computed);
        let origins = if is_listed { Origins::CONFIGURED } else { Origins::ELSEWHERE };
        let written = settings.iter().flat_map(|setting| setting.atoms.iter().copied());
        let modules = written.chain(default.only(Kinds::OTHER_ATOM).atoms().collect::<Vec<_>>());
        let mut builder = Builder::opaque(Kinds::ALL, origins);
        builder.extend(
            modules
                .filter(|name| self.lookup.outline(*name).is_readable())
                .map(|name| Part::Held(Code::Module(name))),
        );
        builder.finish().join(default)
    }

    /// `value.name` on the modules that the configuration may choose, beyond those that it names.
    pub fn read_configured(&mut self, call: ModuleCall, name: Atom) -> Shape {
        if !call.is_projects || !call.modules.origins().meets(Origins::CONFIGURED) {
            return Shape::NONE;
        }
        let groups = self.among_configured(call, name, 0).unwrap_or(vec![Among::Project]);
        self.reach_configured(&groups, name, &[], call).unwrap_or_default()
    }

    /// The modules that a call can reach beyond those that its value names, if that value comes
    /// from the configuration and from nowhere else.
    pub fn among_configured(
        &self,
        call: ModuleCall,
        name: Atom,
        arity: usize,
    ) -> Option<Vec<Among>> {
        if call.modules.origins() != Origins::CONFIGURED || call.modules.may_be_any_module() {
            return None;
        }
        let has_it = |module: &Atom| self.lookup.may_have(Mfa::new(*module, name, arity));
        let named: Vec<_> = call
            .modules
            .named_modules()
            .filter(has_it)
            .map(|module| self.lookup.outline(module))
            .collect();
        if named.is_empty() {
            // A library's `.app` file may name a default, which is then one of its implementations.
            return call.is_projects.then(|| vec![Among::Project]);
        }
        let behaviours: BTreeSet<Atom> =
            named.iter().flat_map(|module| module.behaviours()).copied().collect();
        Some(behaviours.into_iter().map(Among::Implementers).collect())
    }
}
