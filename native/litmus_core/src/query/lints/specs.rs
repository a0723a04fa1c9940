//! Values as their `@spec`s describe them. Only lints use these: no proof rests on a spec.

use crate::analysis::lookup::Lookup;
use crate::base::limits;
use crate::base::name::{Mfa, atom};
use crate::domain::Owner;
use crate::domain::shape::{Kinds, Shape};
use crate::lower::{Signature, Type};

/// The arguments, narrowed to what the function's spec says.
pub fn parameters(lookup: &Lookup, function: Mfa, args: &[Shape]) -> Vec<Shape> {
    let narrow = |(position, arg): (usize, &Shape)| {
        specified(lookup, function, arg, |spec| spec.parameters.get(position))
    };
    args.iter().enumerate().map(narrow).collect()
}

/// What a programmer expects of a call.
pub fn result(lookup: &Lookup, callee: Mfa, args: &[Shape], value: Shape) -> Shape {
    if lookup.module(callee.module).context.owner != Owner::Toolchain {
        return specified(lookup, callee, &value, |spec| Some(&spec.result));
    }
    let has_options = matches!(args, [_, .., last] if last.is(Kinds::LIST));
    match callee.name.as_str() {
        // Only a module whose `init` asks for it is ignored.
        "start" | "start_link" => value.minus(&Shape::atom(atom!("ignore"))),
        // In OTP, options often choose the form of the result.
        _ if has_options && !callee.module.as_str().starts_with("Elixir.") => value.anything_from(),
        _ => value,
    }
}

fn specified(
    lookup: &Lookup,
    function: Mfa,
    value: &Shape,
    pick: impl Fn(&Signature) -> Option<&Type>,
) -> Shape {
    let module = lookup.module(function.module);
    let specs =
        module.code().ok().and_then(|code| code.types.specs.get(&(function.name, function.arity)));
    let types = specs.into_iter().flatten().filter_map(pick);
    let bound =
        types.fold(Shape::NONE, |all, found| all.join(&shape(lookup, found, limits::NAMED_TYPES)));
    let narrowed = value.meet(&bound);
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
            let code = module.code().ok().filter(|_| depth > 0);
            let definition =
                code.and_then(|code| code.types.definitions.get(&(name.name, name.arity)));
            definition.map_or(Shape::DATA, |definition| shape(lookup, definition, depth - 1))
        }
    }
}
