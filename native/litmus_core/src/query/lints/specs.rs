//! Values as their `@spec`s describe them. Only lints use these: no proof rests on a spec.

use crate::analysis::lookup::Lookup;
use crate::base::limits;
use crate::base::name::Mfa;
use crate::domain::Owner;
use crate::domain::shape::Shape;
use crate::lower::Type;

pub struct Spec {
    parameters: Vec<Shape>,
    pub result: Shape,
}

/// How much of a type is read.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// Only closed sets of atoms, tuples and structs. Any other type allows everything.
    Variants,
    Kinds,
}

/// One for each of the function's specs.
pub fn read(lookup: &Lookup, function: Mfa, reading: Reading) -> Vec<Spec> {
    let shape = |found: &Type| shape(lookup, found, reading, limits::NAMED_TYPES);
    lookup.specs(function, |spec| Spec {
        parameters: spec.parameters.iter().map(shape).collect(),
        result: shape(&spec.result),
    })
}

/// The arguments, narrowed to what the function's spec says. Several specs do not say which
/// arguments go together, once they are joined.
pub fn parameters(lookup: &Lookup, function: Mfa, args: &[Shape], reading: Reading) -> Vec<Shape> {
    match &*read(lookup, function, reading) {
        [only] => {
            args.iter().zip(&only.parameters).map(|(arg, bound)| narrow(arg, bound)).collect()
        }
        _ => args.to_vec(),
    }
}

/// What a programmer expects of a call.
pub fn result(lookup: &Lookup, callee: Mfa, args: &[Shape], value: Shape) -> Shape {
    if lookup.outline(callee.module).owner() == Owner::Toolchain {
        return value;
    }
    let specs = read(lookup, callee, Reading::Variants).into_iter().zip(read(
        lookup,
        callee,
        Reading::Kinds,
    ));
    let fits =
        |spec: &Spec| spec.parameters.iter().zip(args).all(|(bound, arg)| bound.overlaps(arg));
    match &*specs.filter(|(_, exact)| fits(exact)).map(|(spec, _)| spec).collect::<Vec<_>>() {
        [only] => narrow(&value, &only.result),
        [] => value,
        _ => value.anything_from(),
    }
}

fn narrow(value: &Shape, bound: &Shape) -> Shape {
    let narrowed = value.meet(bound).naming(bound.named());
    if narrowed.is_none() { value.clone() } else { narrowed }
}

fn shape(lookup: &Lookup, found: &Type, reading: Reading, depth: usize) -> Shape {
    let inner = |found| shape(lookup, found, reading, depth);
    match found {
        Type::Some(kinds) if reading == Reading::Kinds => Shape::of(*kinds),
        Type::Open | Type::Some(_) => Shape::DATA,
        Type::Nothing => Shape::NONE,
        Type::Atom(name) => Shape::atom(*name),
        Type::Struct(name) => Shape::open_struct(*name, Vec::new(), &Shape::DATA),
        Type::Tuple(items) => Shape::tuple(items.iter().map(inner)),
        Type::Union(members) => {
            match members.iter().fold(Shape::NONE, |all, member| all.join(&inner(member))) {
                all if all.is_vague() => Shape::DATA,
                all => all,
            }
        }
        Type::Named(name) => {
            let module = lookup.outline(name.module);
            let definition = module.named_type(name.name, name.arity).filter(|_| depth > 0);
            definition
                .map_or(Shape::DATA, |definition| shape(lookup, definition, reading, depth - 1))
        }
    }
}
