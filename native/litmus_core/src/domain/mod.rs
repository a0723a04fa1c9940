//! The IR, shapes, patterns, effects and models. They refer to each other by nature: a shape holds
//! closures, a closure holds IR, and the IR holds constant shapes.

pub(crate) mod effects;
pub(crate) mod ir;
pub mod models;
mod owner;
pub(crate) mod patterns;
pub(crate) mod shape;
pub(crate) mod stored;
#[cfg(test)]
mod testing;

pub use effects::RawReasons;
pub use ir::FunctionKind;
pub use owner::Owner;
pub use shape::Key;
