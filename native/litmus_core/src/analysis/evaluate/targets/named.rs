//! Calls of named functions.

use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::name::{Mfa, atom, mix};
use crate::domain::Owner;
use crate::domain::effects::{Action, Class, Effects, Event, Fact, Reason, Tier, Trace, reason};
use crate::domain::ir::Primitive;
use crate::domain::shape::Shape;
use crate::program::Target;

impl Interpreter<'_> {
    /// Calls a function that the code does not name.
    pub fn reach_computed(&mut self, callee: Mfa, args: &[Shape], via: &Via) -> Shape {
        if let Some(endings) =
            self.mode.observer().and_then(|observer| observer.stand_in(callee, args))
        {
            return endings.into_iter().fold(Shape::NONE, |all, (class, value)| {
                class.inspect(|class| self.fail(*class, &value, via.site));
                if class.is_none() { all.join(&value) } else { all }
            });
        }
        self.lookup.note_computed_call(self.root, callee);
        if self.fuel.is_out() {
            return self.give_up(via.site);
        }
        self.fuel.depth += 1;
        let value = match Primitive::of(callee) {
            Some(op) => self.primitive(op, args, via),
            None => self.reach_named(callee, false, args, via),
        };
        self.fuel.depth -= 1;
        value
    }

    pub fn reach_named(&mut self, callee: Mfa, local: bool, args: &[Shape], via: &Via) -> Shape {
        let (models, owner) = (self.lookup.models(), self.frame.place.owner);
        if let Some(entry) = models.internal(callee).filter(|_| owner == Owner::Toolchain) {
            return self.run_entry(entry, args, via);
        }
        let target = self.lookup.target(callee, local);
        if owner != Owner::Dependency || !models.is_indexing(callee) {
            return self.reach_target(callee, target, args, via);
        }
        let outcome = self.isolated(|this| this.reach_target(callee, target, args, via));
        self.relay(&demoted(&outcome.effects, |fact| fact.trace.owner() <= owner), None);
        outcome.value
    }

    fn reach_target(&mut self, callee: Mfa, target: Target, args: &[Shape], via: &Via) -> Shape {
        match target {
            Target::Entry(entry) if self.is_modelled(callee) => {
                self.once_at(via, mix(entry.id, callee.digest()), args, |this| {
                    this.run_model(&entry, args, via)
                })
            }
            Target::Entry(entry) => self.run_entry(&entry, args, via),
            Target::Defined(definition) if self.is_constructor(callee) => {
                let outcome = self.isolated(|this| this.apply_definition(&definition, args, via));
                self.relay(
                    &demoted(&outcome.effects, |fact| {
                        !raises_itself(&fact.trace) && !outcome.value.is_none()
                    }),
                    None,
                );
                outcome.value
            }
            Target::Defined(definition) => {
                let value = self.apply_definition(&definition, args, via);
                match self.watching() {
                    Some(observer) => observer.call(callee, args, value),
                    None => value,
                }
            }
            Target::Implicit => self.reach_implicit(callee.arity, via),
            Target::Undefined => {
                self.emit(
                    &Event::error(reason!("undef")),
                    &Via::new(via.site, Action::Undefined(callee)),
                );
                Shape::NONE
            }
            Target::Unknown(error) => {
                self.unknown_at(via.site, None, Reason::Module(callee, error))
            }
        }
    }

    /// `module_info` or `__info__`.
    pub fn reach_implicit(&mut self, arity: usize, via: &Via) -> Shape {
        if arity == 1 {
            self.emit(&Event::defect(reason!("badarg").join(&reason!("function_clause"))), via);
        }
        Shape::DATA
    }

    /// Whether the project calls a library's model. That may run much of the project's code, so the
    /// outcome is worth remembering.
    fn is_modelled(&self, callee: Mfa) -> bool {
        self.frame.place.owner == Owner::Project
            && !self.lookup.models().is_whitelisted(callee.module)
    }

    /// Whether it is an exception's `exception/1`. A failure while that formats the message is a defect
    /// of the code that raises, unless it always happens.
    fn is_constructor(&self, callee: Mfa) -> bool {
        (callee.name, callee.arity) == (atom!("exception"), 1)
            && self.lookup.outline(callee.module).implements(atom!("Elixir.Exception"))
    }
}

/// Whether a trace leads to a `raise` in the callee's own text.
fn raises_itself(trace: &Trace) -> bool {
    trace.length() == 2 && trace.steps().any(|step| matches!(step.action, Action::Raise))
}

/// The same effects, with the errors that pass the test as defects.
fn demoted(effects: &Effects, is_defect: impl Fn(&Fact) -> bool) -> Effects {
    effects.map(|fact| match &fact.event {
        Event::Failure(Class::Error, Tier::Error, value) if is_defect(fact) => {
            Some(Event::defect(value.clone()))
        }
        other => Some(other.clone()),
    })
}
