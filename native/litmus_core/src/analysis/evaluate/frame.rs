//! Where the evaluation is: the variables of the call in hand, and the step that it is taking.

use super::expressions::handlers::Caught;
use super::expressions::repeated_calls::TestedCalls;
use crate::domain::effects::{Action, Place, Site, Source, Step, Trace};
use crate::domain::ir::{Body, Line, Slot};
use crate::domain::shape::Shape;
use std::cell::OnceCell;
use std::sync::Arc;

/// The variables of one call.
pub struct Frame {
    pub place: Place,
    pub line: Line,
    pub slots: Vec<Shape>,
    /// The earlier value of each slot that was set, so that a branch can be undone.
    pub trail: Vec<(Slot, Shape)>,
    pub caught: Vec<Caught>,
    /// In a dependency, the variables whose value the world or a callback chose.
    pub chosen: Vec<Slot>,
    /// The call that gave each variable its value, if one did.
    pub sources: Vec<(Slot, Option<Source>)>,
    pub tested: TestedCalls,
    /// Whether this is the evaluation of its text that the observer is after.
    pub observed: bool,
    /// Whether it is a fun or a private function.
    pub is_local: bool,
}

/// The step by which some facts are reached. It is allocated only if there are any.
pub struct Via {
    pub site: Site,
    pub action: Action,
    step: OnceCell<Arc<Step>>,
}

impl Via {
    pub fn new(site: Site, action: Action) -> Via {
        Via { site, action, step: OnceCell::new() }
    }

    pub fn first_of(trace: &Trace) -> Via {
        Via::new(trace.first().site, trace.first().action.clone())
    }

    pub fn step(&self) -> &Arc<Step> {
        self.step.get_or_init(|| {
            Arc::new(Step { site: self.site, action: self.action.clone(), blame: None })
        })
    }
}

impl Frame {
    pub fn new(place: Place, line: Line, slots: usize, observed: bool) -> Frame {
        Frame {
            place,
            line,
            slots: vec![Shape::NONE; slots],
            trail: Vec::new(),
            caught: Vec::new(),
            chosen: Vec::new(),
            sources: Vec::new(),
            tested: TestedCalls::default(),
            is_local: false,
            observed,
        }
    }

    pub fn of(body: &Body, observed: bool) -> Frame {
        Frame { is_local: body.is_local, ..Frame::new(body.place, body.line, body.slots, observed) }
    }
}
