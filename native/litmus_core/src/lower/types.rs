//! Typespecs, as far as they list variants. Nothing checks a spec, so no proof rests on one:
//! they only tell the lints which patterns a programmer meant to cover.

use super::Context;
use crate::base::limits;
use crate::base::name::{Atom, Mfa};
use crate::base::term::Term;
use crate::domain::Owner;
use crate::domain::shape::Kinds;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Types {
    pub definitions: FxHashMap<(Atom, usize), Type>,
    pub specs: FxHashMap<(Atom, usize), Vec<Signature>>,
    /// The functions that a behaviour declares.
    pub callbacks: Vec<(Atom, usize)>,
}

#[derive(Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
}

#[derive(Hash)]
pub enum Type {
    Open,
    Nothing,
    /// Some values of these kinds.
    Some(Kinds),
    Atom(Atom),
    Tuple(Vec<Type>),
    Struct(Atom),
    Union(Vec<Type>),
    Named(Mfa),
}

impl Types {
    /// Reads the `callback`, `spec` and `type` attributes among Erlang forms.
    pub(super) fn read(forms: &[Term], context: Context) -> Types {
        use Term::{Atom, List, Tuple};
        let mut types = Types::default();
        for form in forms {
            let Tuple([Atom("attribute"), _, Atom(kind), Tuple(value)]) = form else { continue };
            match (*kind, value) {
                ("callback", [function, _]) => types.callbacks.extend(function.name_and_arity()),
                // Of the toolchain, only the likes of `String.t/0` are worth the time.
                _ if context.owner == Owner::Toolchain && !matches!(value, [Atom("t"), ..]) => {}
                ("type", [name, body, List(parameters)]) => {
                    let key = name.atom().map(|name| (name, parameters.len()));
                    types
                        .definitions
                        .extend(key.map(|key| (key, read(body, context, limits::TYPE_DEPTH))));
                }
                ("spec", [Tuple([name, arity]), List(clauses)]) => {
                    let signatures = clauses.iter().map(|clause| signature(clause, context));
                    types.specs.extend(name.atom().zip(arity.index()).zip(signatures.collect()));
                }
                _ => {}
            }
        }
        types
    }
}

fn signature(form: &Term, context: Context) -> Option<Signature> {
    use Term::{Atom, List, Tuple};
    let fun = match form {
        Tuple([Atom("type"), _, Atom("bounded_fun"), List([fun, _constraints])]) => fun,
        _ => form,
    };
    let Tuple(
        [_, _, Atom("fun"), List([Tuple([_, _, Atom("product"), List(parameters)]), result])],
    ) = fun
    else {
        return None;
    };
    let parameters =
        parameters.iter().map(|parameter| read(parameter, context, limits::TYPE_DEPTH)).collect();
    Some(Signature { parameters, result: read(result, context, limits::TYPE_DEPTH) })
}

fn read(form: &Term, context: Context, depth: usize) -> Type {
    try_read(form, context, depth).unwrap_or(Type::Open)
}

fn try_read(form: &Term, context: Context, depth: usize) -> Option<Type> {
    use Term::{Atom as Word, List, Tuple};
    let depth = depth.checked_sub(1)?;
    let all = |forms: &[Term]| forms.iter().map(|form| read(form, context, depth)).collect();
    let atom = |form: &Term| match form {
        Tuple([Word("atom"), _, name]) => name.atom(),
        _ => None,
    };
    Some(match form {
        Tuple([Word("atom"), ..]) => Type::Atom(atom(form)?),
        Tuple([Word("ann_type" | "paren_type"), _, List([.., inner])]) => {
            read(inner, context, depth)
        }
        Tuple([Word("type"), _, Word("union"), List(members)]) => Type::Union(all(members)),
        Tuple([Word("type"), _, Word("tuple"), List(items)]) => Type::Tuple(all(items)),
        Tuple([Word("type"), _, Word("none" | "no_return"), _]) => Type::Nothing,
        Tuple([Word("type"), _, Word("boolean"), _]) => {
            Type::Union(["true", "false"].map(|name| Type::Atom(Atom::new(name))).into())
        }
        Tuple([Word("type"), _, Word("map"), List(fields)]) => {
            let name = fields.iter().find_map(|field| match field {
                Tuple([_, _, Word("map_field_exact"), List([key, name])])
                    if atom(key)?.as_str() == "__struct__" =>
                {
                    atom(name).map(Type::Struct)
                }
                _ => None,
            });
            name.unwrap_or(Type::Some(Kinds::MAP))
        }
        Tuple([Word("integer"), ..]) => Type::Some(Kinds::INTEGER),
        Tuple([Word("type"), _, Word(name), _]) => Type::Some(built_in(name)?),
        Tuple([Word("user_type"), _, name, List(arguments)]) => {
            Type::Named(Mfa::new(context.module, name.atom()?, arguments.len()))
        }
        Tuple([Word("remote_type"), _, List([module, name, List(arguments)])]) => {
            Type::Named(Mfa::new(atom(module)?, atom(name)?, arguments.len()))
        }
        _ => return None,
    })
}

fn built_in(name: &str) -> Option<Kinds> {
    Some(match name {
        "integer" | "non_neg_integer" | "pos_integer" | "neg_integer" | "range" | "byte"
        | "char" | "arity" => Kinds::INTEGER,
        "float" | "number" => Kinds::NUMBER,
        "binary" | "bitstring" | "nonempty_binary" => Kinds::BITSTRING,
        "list" | "nonempty_list" | "nil" | "string" | "nonempty_string" => Kinds::LIST,
        "iodata" | "iolist" => Kinds::LIST | Kinds::BINARY,
        "map" => Kinds::MAP,
        "fun" | "function" => Kinds::FUN,
        "pid" => Kinds::PID,
        "reference" => Kinds::REFERENCE,
        _ => return None,
    })
}
