//! Questions about a program, what is observed to answer them, and the answers as terms.

mod answer;
mod describe;
mod draft;
mod lints;
mod observe;
mod private;
pub mod question;
pub mod replay;
mod whitelist;
