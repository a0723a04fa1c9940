//! Works out each function's summary. It knows nothing of questions, lints or wording.

pub mod evaluate;
pub mod evidence;
pub mod forwarding;
mod fuel;
pub mod lookup;
mod memo;
pub mod solve;
pub mod tiers;
