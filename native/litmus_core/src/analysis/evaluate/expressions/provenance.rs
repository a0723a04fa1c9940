//! Where a value in the project's text comes from, as far as blame needs to know.

use crate::analysis::evaluate::Interpreter;
use crate::base::name::{Mfa, atom, mix};
use crate::domain::Owner;
use crate::domain::effects::Source;
use crate::domain::ir::{Call, Clause, Expr, Pattern, Slot};
use crate::domain::shape::{Kinds, Shape};

/// What one call of a function has seen so far.
#[derive(Default)]
pub struct Provenance {
    /// The variables that hold a value which the function made, with the call that gave it.
    made: Vec<(Slot, Option<Source>)>,
    /// The calls that some condition has looked at, by their spelling.
    tested: Vec<u64>,
}

impl Interpreter<'_> {
    /// Notes where the variable that a pattern binds to the whole value got it.
    pub fn note_source(&mut self, pattern: &Pattern, value: &Expr) {
        if self.frame.place.owner == Owner::Project && self.is_made(value) {
            let source = self.source(value);
            self.frame.provenance.made.extend(pattern.whole().map(|slot| (slot, source)));
        }
    }

    pub fn note_tested(&mut self, condition: &Expr) {
        if self.frame.place.owner == Owner::Project && self.guard.is_none() {
            let tested = &mut self.frame.provenance.tested;
            condition.walk(&mut |expr| {
                tested.extend(matches!(expr, Expr::Call(_)).then(|| spelling(expr)).flatten())
            });
        }
    }

    pub fn source(&self, value: &Expr) -> Option<Source> {
        match value.last() {
            Expr::Call(call) => Some(Source { callee: call.callee, line: call.line }),
            Expr::Var(slot) => self.made(*slot)?,
            Expr::Match(matched) => self.source(&matched.value),
            Expr::Marked(marked) => self.source(&marked.body),
            _ => None,
        }
    }

    /// Whether a `nil` here is the function's own doing. One in a field or a parameter is mostly a
    /// default that was since replaced, as is one in a template. `if(m[k], do: f(m[k]))`
    /// has ruled it out.
    pub fn answers_for_nil(&self, operand: &Expr) -> bool {
        let is_tested = |found| self.frame.provenance.tested.contains(&found);
        self.is_made(operand)
            && self.template != Some(self.frame.place.function)
            && !spelling(operand).is_some_and(is_tested)
    }

    /// `Map.get(preload(user), :posts)` reads a struct's field, so nobody means it to be absent.
    pub fn as_a_field(&self, call: &Call, args: &[Shape], value: Shape) -> Shape {
        let get = Mfa::new(atom!("Elixir.Map"), atom!("get"), 2);
        let ([map, _], [maps, key]) = (&*call.args, args) else { return value };
        let is_field = call.callee == get
            && key.is(Kinds::OTHER_ATOM)
            && key.is_single()
            && matches!(map, Expr::Call(_))
            && maps
                .all_maps()
                .all(|map| map.may_be_struct() && !map.lookup(key).named().meets(Kinds::NIL));
        if is_field { value.unnaming(Kinds::NIL) } else { value }
    }

    /// Whether it subtracts from a sum that the function has made, which mostly undoes that.
    pub fn takes_back(&self, call: &Call) -> bool {
        let sum = Mfa::new(atom!("erlang"), atom!("+"), 2);
        let is_sum = |left: &Expr| self.source(left).is_some_and(|source| source.callee == sum);
        call.callee.name == atom!("-")
            && matches!(&*call.args, [left @ Expr::Var(_), _] if is_sum(left))
    }

    /// Whether it is one of a template's assigns.
    pub fn is_assign(&self, operand: &Expr) -> bool {
        self.source(operand).is_some_and(|source| source.callee.name == atom!("fetch_assign!"))
    }

    fn is_made(&self, value: &Expr) -> bool {
        match value.last() {
            Expr::Var(slot) => self.made(*slot).is_some(),
            Expr::Match(matched) => self.is_made(&matched.value),
            Expr::Marked(marked) => self.is_made(&marked.body),
            Expr::Field(_) => false,
            _ => true,
        }
    }

    fn made(&self, slot: Slot) -> Option<Option<Source>> {
        let mut made = self.frame.provenance.made.iter();
        made.rfind(|(found, _)| *found == slot).map(|(_, source)| *source)
    }
}

/// Whether a clause only answers a caller's `nil` with `nil`, which is then still the caller's.
pub fn hands_nil_on(clause: &Clause, values: &[Shape], result: &Shape) -> bool {
    let takes_nil = |(pattern, value): (&Pattern, &Shape)| {
        matches!(pattern, Pattern::Among(taken) if taken.is(Kinds::NIL))
            && value.is_vague()
            && !value.named().meets(Kinds::NIL)
    };
    result.kinds() == Kinds::NIL && clause.patterns.iter().zip(values).any(takes_nil)
}

/// The same number for two expressions that are written alike, if they are simple.
fn spelling(expr: &Expr) -> Option<u64> {
    match expr {
        Expr::Const(shape) => Some(shape.digest()),
        Expr::Var(slot) => Some(mix(1, *slot as u64)),
        Expr::Field(field) => Some(mix(spelling(&field.map)?, field.name.digest())),
        Expr::Call(call) => call
            .args
            .iter()
            .try_fold(call.callee.digest(), |all, arg| Some(mix(all, spelling(arg)?))),
        _ => None,
    }
}
