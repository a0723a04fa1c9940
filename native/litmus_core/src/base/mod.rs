//! Names, terms, `.beam` files, limits and threads. Nothing here knows what the code means.

pub mod beam;
pub mod bytes;
pub mod error;
pub mod limits;
pub mod name;
pub mod reach;
pub mod term;
pub mod workers;
