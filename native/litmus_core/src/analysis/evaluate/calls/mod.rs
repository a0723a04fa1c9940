//! How a target is applied to its arguments: by its entry, by its summary, or by evaluating its text
//! again. Fuel decides between the last two. Nothing here knows what kind of call found the target.

pub mod bounded;
mod corrections;
mod definitions;
mod entries;
mod internal_forms;
pub mod recursion;
mod remember;
mod specialize;
mod summaries;
