//! The lint on clauses that miss variants of a closed set.
//!
//! It would rather miss one than invent one: a variant is reported only if no clause could match
//! any value of it, whatever the guards say.

use super::clauses::Rest;
use super::{Interpreter, Lint};
use crate::effects::Construct;
use crate::ir::{Clause, Line};
use crate::limits;
use crate::lower::{Signature, Type};
use crate::name::{Mfa, atom};
use crate::patterns::{Bindings, Lists, Witness};
use crate::shape::{Kinds, Shape};
use crate::solve::Lookup;

/// Named types that are followed inside each other.
const TYPE_DEPTH: usize = 4;

/// The arguments, narrowed to what the function's spec says.
pub fn parameters(lookup: &Lookup, function: Mfa, args: &[Shape]) -> Vec<Shape> {
    let narrow = |(position, arg): (usize, &Shape)| {
        specified(lookup, function, arg, |spec| spec.parameters.get(position))
    };
    args.iter().enumerate().map(narrow).collect()
}

impl Interpreter<'_> {
    /// What a programmer expects of a call, when that is what is being observed.
    pub(super) fn as_specified(&mut self, callee: Mfa, args: &[Shape], value: Shape) -> Shape {
        if !self.watching().is_some_and(|observer| observer.trusts_specs) {
            return value;
        }
        if !self.lookup.module(callee.module).context.toolchain {
            return specified(self.lookup, callee, &value, |spec| Some(&spec.result));
        }
        let has_options = matches!(args, [_, .., last] if last.is(Kinds::LIST));
        match callee.name.as_str() {
            // Only a module whose `init` asks for it is ignored.
            "start" | "start_link" => value.minus(&Shape::atom(atom!("ignore"))),
            // In OTP, options often choose the form of the result.
            _ if has_options && !callee.module.as_str().starts_with("Elixir.") => {
                value.anything_from()
            }
            _ => value,
        }
    }

    pub(super) fn observe_miss(
        &mut self,
        clauses: &[Clause],
        rest: &Rest,
        construct: Construct,
        line: Line,
    ) {
        let Some(by_spec) = self
            .watching()
            .filter(|observer| observer.wants_lints)
            .map(|observer| observer.trusts_specs)
        else {
            return;
        };
        let is_checked =
            matches!(construct, Construct::Case | Construct::With | Construct::Function);
        let Some(first) = clauses
            .first()
            .filter(|_| is_checked && !clauses.iter().any(|clause| clause.generated))
        else {
            return;
        };
        let mut missing: Vec<Witness> = Vec::new();
        for variant in
            self.missing(rest, Lists::Proper, 8 * limits::WITNESSES).iter().map(Witness::variant)
        {
            if variant.is_informative()
                && !missing.contains(&variant)
                && !self.may_match(clauses, &variant)
            {
                missing.push(variant);
            }
        }
        missing.truncate(limits::WITNESSES);
        if let Some(observer) = self.watching().filter(|_| !missing.is_empty()) {
            observer
                .lints
                .insert(first, Some(Lint::MissingVariants { line, construct, by_spec, missing }));
        }
    }

    fn may_match(&self, clauses: &[Clause], variant: &Witness) -> bool {
        let columns: Vec<Shape> = match variant {
            Witness::Row(items) => items.iter().map(Witness::shape).collect(),
            _ => vec![variant.shape()],
        };
        clauses.iter().any(|clause| {
            self.matcher().row(&clause.patterns, columns.iter(), &mut Bindings::new()).is_some()
        })
    }
}

fn specified(
    lookup: &Lookup,
    function: Mfa,
    value: &Shape,
    pick: impl Fn(&Signature) -> Option<&Type>,
) -> Shape {
    let module = lookup.module(function.module);
    let code = module.code(&lookup.world.program.whitelist).ok();
    let specs = code.and_then(|code| code.types.specs.get(&(function.name, function.arity)));
    let types = specs.into_iter().flatten().filter_map(pick);
    let narrowed = value
        .meet(&types.fold(Shape::NONE, |all, found| all.join(&shape(lookup, found, TYPE_DEPTH))));
    if narrowed.is_none() { value.clone() } else { narrowed }
}

fn shape(lookup: &Lookup, found: &Type, depth: usize) -> Shape {
    match found {
        Type::Open => Shape::DATA,
        Type::Nothing => Shape::NONE,
        Type::Atom(name) => Shape::atom(*name),
        Type::Struct(name) => Shape::open_struct(*name, Vec::new(), &Shape::DATA),
        Type::Tuple(items) => Shape::tuple(items.iter().map(|item| shape(lookup, item, depth))),
        Type::Union(members) => {
            members.iter().fold(Shape::NONE, |all, member| all.join(&shape(lookup, member, depth)))
        }
        Type::Named(name) => {
            let module = lookup.module(name.module);
            let code = module.code(&lookup.world.program.whitelist).ok().filter(|_| depth > 0);
            let definition =
                code.and_then(|code| code.types.definitions.get(&(name.name, name.arity)));
            definition.map_or(Shape::DATA, |definition| shape(lookup, definition, depth - 1))
        }
    }
}
