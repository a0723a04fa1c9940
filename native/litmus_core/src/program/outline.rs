//! What a module declares apart from its functions. Whoever reads only this is not outdated by
//! an edit of a function.

use super::module::Module;
use crate::base::error::ModuleError;
use crate::base::name::Atom;
use crate::domain::Owner;
use crate::lower::{StructFields, Type};
use std::sync::Arc;

pub struct Outline(pub Arc<Module>);

impl Outline {
    pub fn owner(&self) -> Owner {
        self.0.context.owner
    }

    pub fn is_readable(&self) -> bool {
        self.0.header.is_ok()
    }

    pub fn exists(&self) -> bool {
        !matches!(self.0.header, Err(ModuleError::NotFound))
    }

    pub fn behaviours(&self) -> &[Atom] {
        self.0.header.as_ref().map_or(&[], |header| &header.attributes.behaviours)
    }

    pub fn implements(&self, behaviour: Atom) -> bool {
        self.behaviours().contains(&behaviour)
    }

    /// Whether a protocol falls back to `Any`, if it says.
    pub fn falls_back(&self) -> Option<bool> {
        self.0.header.as_ref().ok()?.attributes.falls_back
    }

    pub fn fields(&self) -> Option<&StructFields> {
        self.0.code().ok()?.fields.as_ref()
    }

    pub fn declares_callback(&self, name: Atom, arity: usize) -> bool {
        self.0.code().is_ok_and(|code| code.types.callbacks.contains(&(name, arity)))
    }

    pub fn named_type(&self, name: Atom, arity: usize) -> Option<&Type> {
        self.0.code().ok()?.types.definitions.get(&(name, arity))
    }
}
