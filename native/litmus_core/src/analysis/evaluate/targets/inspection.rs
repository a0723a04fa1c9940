//! `Inspect`, which reaches every struct inside a value. Nearly every library message inspects
//! something, so each implementation is applied by its summary, and once.

use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::name::{Atom, Mfa, atom};
use crate::domain::effects::{Action, Event, Outcome, Protocol, Usage};
use crate::domain::shape::{Code, Key, Origins, Shape};

impl Interpreter<'_> {
    /// Runs the implementation in `module`, but not on the structs inside `subject`.
    pub fn inspect_struct(&mut self, module: Atom, subject: &Shape, via: &Via) -> Shape {
        let (callee, args) =
            (Mfa::new(module, atom!("inspect"), 2), [subject.clone(), inspect_options()]);
        let inner = Via::new(via.site, Action::Call(callee));
        let outcome = self.isolated(|this| {
            let Some(definition) = this.lookup.target(callee, false).definition() else {
                return this.reach_computed(callee, &args, &inner);
            };
            this.lookup.note_computed_call(this.root, callee);
            let Some(solved) = this.summary_of(&definition) else { return Shape::NONE };
            let effects = solved.outcome.effects.map(|fact| {
                let is_on_part = matches!(&fact.event, Event::Runs(callback)
                    if callback.usage == Usage::Protocol(Protocol::Inspect)
                        && callback.source < Origins::ARGUMENT_COUNT);
                (!is_on_part).then(|| fact.event.clone())
            });
            this.instantiate(&Outcome { value: Shape::DATA, effects }, &args, &inner)
        });
        self.relay(&outcome.effects, Some(via));
        outcome.value
    }
}

/// The structs inside a value are inspected anyway, so the fun that does that has nothing to add.
fn inspect_options() -> Shape {
    let inner = (Key::Atom(atom!("inspect_fun")), Shape::closure(Code::Charged, Box::new([])));
    Shape::open_struct(atom!("Elixir.Inspect.Opts"), vec![inner], &Shape::DATA)
}
