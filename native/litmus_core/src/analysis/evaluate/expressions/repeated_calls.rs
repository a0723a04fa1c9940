//! What a test showed about a call, for the same call later in that branch.
//!
//! In `if params["name"], do: String.trim(params["name"])` the second lookup is not `nil`. A tested
//! call gets a variable of its own, so that what is known of it ends with the branch.
//!
//! Only a call of the toolchain that does nothing but compute is certain to repeat its value. One
//! that reads state, or runs other code, probably does: there the `nil` stays in the value, and only
//! stops being a variant. A call with side effects is a new call each time.

use crate::analysis::evaluate::Interpreter;
use crate::base::name::mix;
use crate::domain::Owner;
use crate::domain::effects::{Event, Level};
use crate::domain::ir::{Call, Expr, Slot};
use crate::domain::shape::Shape;

/// The calls in one frame that something is known of, each by its [`identity`].
#[derive(Default)]
pub struct TestedCalls {
    slots: Vec<(u64, Slot)>,
    /// The variables that were bound to a call's value.
    aliases: Vec<(u64, Slot)>,
}

impl TestedCalls {
    /// Each clause of a function numbers its variables afresh.
    pub fn start_clause(&mut self) {
        self.aliases.clear();
    }
}

impl Interpreter<'_> {
    pub fn note_alias(&mut self, slot: Slot, value: &Expr) {
        if matches!(value, Expr::Call(_)) {
            self.frame.tested.aliases.extend(identity(value).map(|id| (id, slot)));
        }
    }

    pub fn narrow_repeated(&mut self, call: &Expr, bound: &Shape) {
        let is_followed = self.frame.place.owner == Owner::Project;
        let Some(id) = is_followed.then(|| identity(call)).flatten() else { return };
        let slot = find(&self.frame.tested.slots, id).unwrap_or_else(|| {
            self.frame.slots.push(Shape::NONE);
            self.frame.tested.slots.push((id, self.frame.slots.len() - 1));
            self.frame.slots.len() - 1
        });
        self.set(slot, bound.clone());
    }

    pub fn eval_repeated(&mut self, call: &Call, expr: &Expr) -> Shape {
        let TestedCalls { slots, aliases } = &self.frame.tested;
        let is_worth_it = !(slots.is_empty() && aliases.is_empty()) && self.guard.is_none();
        let id = is_worth_it.then(|| identity(expr)).flatten();
        let known = |among: &[(u64, Slot)]| {
            self.frame.slots.get(find(among, id?)?).filter(|known| !known.is_none()).cloned()
        };
        // In Erlang another branch may bind the same variable to something else.
        let is_certain = known(slots).is_some();
        let Some(known) = known(slots).or_else(|| known(aliases)) else {
            return self.eval_call(call, expr);
        };
        let fresh = self.effects.fresh();
        let outer = std::mem::replace(&mut self.effects, fresh);
        let value = self.eval_call(call, expr);
        let effects = std::mem::replace(&mut self.effects, outer);
        self.effects.extend(&effects, None);

        let only_fails =
            effects.facts().iter().all(|fact| matches!(fact.event, Event::Failure(..)));
        let has_side_effects = effects
            .facts()
            .iter()
            .any(|fact| matches!(fact.event, Event::Tag(_, Level::SideEffects)));
        match is_certain && only_fails && self.calls_only_the_toolchain(expr) {
            true => value.meet(&known),
            false if has_side_effects => value,
            false => value.unnaming(!known.kinds()),
        }
    }

    /// A model or an assumption may leave out that a function has effects.
    fn calls_only_the_toolchain(&self, expr: &Expr) -> bool {
        let mut is_so = true;
        expr.walk(&mut |inner| {
            if let Expr::Call(call) = inner {
                is_so &= self.lookup.outline(call.callee.module).owner() == Owner::Toolchain;
            }
        });
        is_so
    }
}

fn find(among: &[(u64, Slot)], id: u64) -> Option<Slot> {
    among.iter().rfind(|(found, _)| *found == id).map(|(_, slot)| *slot)
}

/// The same number for two expressions that apply the same functions to the same values.
fn identity(expr: &Expr) -> Option<u64> {
    match expr {
        Expr::Const(shape) if shape.is_single() => Some(shape.digest()),
        Expr::Var(slot) => Some(mix(1, *slot as u64)),
        Expr::Field(field) => Some(mix(identity(&field.map)?, field.name.digest())),
        Expr::Call(call) => call
            .args
            .iter()
            .try_fold(call.callee.digest(), |all, arg| Some(mix(all, identity(arg)?))),
        _ => None,
    }
}
