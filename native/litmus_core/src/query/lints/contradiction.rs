//! A `@spec` that the code contradicts.

use super::Lint;
use super::shown::shown;
use super::specs::{self, Reading};
use crate::analysis::evaluate::{self, Mode, Observer};
use crate::analysis::evidence::Goal;
use crate::analysis::lookup::Lookup;
use crate::base::limits;
use crate::base::name::Mfa;
use crate::domain::ir::Role;
use crate::domain::patterns::Witness;
use crate::domain::shape::{Kinds, Shape};
use crate::program::Definition;

/// Takes the callees at their specs' word, so that a wrong spec is reported once.
struct Trusting<'a>(&'a Lookup<'a>);

/// `given` is what a private function is called with.
pub fn contradiction(
    lookup: &Lookup,
    definition: &Definition,
    given: Option<&[Shape]>,
) -> Option<Lint> {
    let specs = specs::read(lookup, definition.mfa(), Reading::Kinds);
    let allowed = Shape::union(specs.iter().map(|spec| &spec.result));
    if allowed.is_none() || definition.function.role != Role::Plain {
        return None;
    }
    let any = evaluate::unsupplied(definition.mfa().arity);
    let args = specs::parameters(lookup, definition.mfa(), given.unwrap_or(&any), Reading::Kinds);
    let value =
        evaluate::watch(lookup, definition, &args, Mode::WatchedValues(&Trusting(lookup))).value;
    let variants =
        value.variants().into_iter().filter(|variant| variant.is(Kinds::ATOM | Kinds::TUPLE));
    let left_out = variants.filter(|variant| !variant.overlaps(&allowed));
    let mut left_out: Vec<Witness> = left_out.map(|variant| Witness::outline(&variant)).collect();
    left_out.truncate(limits::WITNESSES);
    left_out.retain(|variant| shown(lookup, definition, &Goal::Returns(variant)).is_some());
    (value.is_none() || !left_out.is_empty())
        .then_some(Lint::ContradictedSpec { line: definition.function.body.line, left_out })
}

impl Observer for Trusting<'_> {
    fn call(&self, callee: Mfa, args: &[Shape], value: Shape) -> Shape {
        specs::result(self.0, callee, args, value)
    }
}
