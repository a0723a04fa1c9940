//! The code that a value can carry: closures, lazy streams, modules, and structs with implementations.

use super::recent::{self, Derivation};
use super::{Address, Builder, Kinds, Named, Origins, Part, Shape};
use crate::base::name::{Atom, mix};
use crate::domain::effects::Site;
use crate::domain::ir::Lambda;
use crate::domain::models::Entry;
use std::fmt;
use std::sync::Arc;

#[derive(Clone)]
pub enum Code {
    Lambda(Arc<Lambda>),
    Stream(Arc<Stream>),
    /// The fun handed to a protocol's implementation; it passes on whatever it is given.
    Reducer,
    /// A fun of this arity, or of any, made from the module and the name that it captures.
    Applied(Option<usize>),
    /// A fun whose effects have been charged already.
    Charged,
    /// A struct, which brings its implementations of the built-in protocols.
    Struct(Atom),
    /// An Elixir module. An Erlang module cannot be told from any other atom.
    Module(Atom),
    /// More modules than can be listed.
    AnyModule,
}

/// A whitelisted function's lazy result, which is a struct or a fun depending on the function.
pub struct Stream {
    pub entry: Arc<Entry>,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Closure {
    pub code: Code,
    /// A lambda's captured variables, or the arguments that a stream was built from.
    pub captured: Box<[Shape]>,
}

impl Code {
    pub fn id(&self) -> u64 {
        match self {
            Code::Lambda(lambda) => lambda.id,
            Code::Stream(stream) => mix(stream.entry.id, stream.site.digest()),
            Code::Reducer => 0,
            Code::Charged => u64::MAX,
            Code::Applied(arity) => arity.map_or(2, |arity| arity as u64 + 3),
            Code::Struct(name) => name.digest(),
            Code::Module(name) => !name.digest(),
            Code::AnyModule => 1,
        }
    }

    pub fn kinds(&self) -> Kinds {
        match self {
            Code::Lambda(lambda) => Kinds::fun(lambda.body.arity),
            Code::Stream(_) => Kinds::MAP | Kinds::FUN,
            Code::Reducer => Kinds::fun(2),
            Code::Charged => Kinds::FUN,
            Code::Applied(arity) => arity.map_or(Kinds::FUN, Kinds::fun),
            Code::Struct(_) => Kinds::MAP,
            Code::Module(_) | Code::AnyModule => Kinds::OTHER_ATOM,
        }
    }

    pub fn is_module(&self) -> bool {
        matches!(self, Code::Module(_) | Code::AnyModule)
    }

    fn captures(&self) -> usize {
        match self {
            Code::Lambda(lambda) => lambda.captures.len(),
            Code::Stream(stream) => stream.entry.mfa.arity,
            Code::Applied(_) => 2,
            Code::Reducer | Code::Charged | Code::Struct(_) | Code::Module(_) | Code::AnyModule => {
                0
            }
        }
    }
}

impl Shape {
    pub fn closure(code: Code, captured: Box<[Shape]>) -> Shape {
        Shape::of_part(Part::Closure(Arc::new(Closure { code, captured })))
    }

    /// Whether running this value, or a part of it, could run anything.
    pub fn has_code(&self) -> bool {
        self.lists_code() || self.all_origins() != Origins::NONE
    }

    /// Any part of an opaque value of this shape.
    pub fn inner(&self) -> Shape {
        let parts = self.parts();
        let held = parts.iter().position(|part| matches!(part, Part::Held(_)));
        let inner = match held {
            None => Shape::opaque(Kinds::ALL, self.origins),
            Some(0) => Shape { opaque: Kinds::ALL, named: Named::NONE, ..self.clone() },
            Some(first) => {
                let mut builder = Builder::opaque(Kinds::ALL, self.origins);
                builder.extend(parts.iter().skip(first).cloned());
                builder.finish()
            }
        };
        inner.at(self.address.below())
    }

    /// Anything that can be taken out of this value or built around it.
    pub fn anything_from(&self) -> Shape {
        let plain = Shape::opaque(Kinds::ALL, self.all_origins());
        match self.listed_code() {
            Some(code) if !(plain.origins | code.origins).meets(Origins::UNTRACKED) => {
                Shape { known: code.known.clone(), ..plain }
            }
            Some(code) => Shape::opaque(Kinds::ALL, plain.origins | code.origins),
            None => plain,
        }
    }

    /// An opaque value that holds the closures and structs in this one, if there are any.
    pub(super) fn listed_code(&self) -> Option<&Shape> {
        let known = self.known.as_ref().filter(|known| known.lists_code)?;
        if self.only_holds() {
            return Some(self);
        }
        Some(known.code.get_or_init(|| {
            let mut builder = Builder::opaque(Kinds::ALL, Origins::NONE);
            known.parts.iter().for_each(|part| builder.hold_part(part));
            builder.finish()
        }))
    }

    /// Every closure, struct and module in this value, at any depth, with its opaque remainder.
    pub fn contents(&self) -> Shape {
        let gather = || {
            let mut builder = Builder::default();
            self.gather_contents(&mut builder);
            builder.finish()
        };
        match self.lists_code() {
            true => recent::derived(Derivation::Contents, self, &Shape::NONE, gather),
            false => gather(),
        }
    }

    /// The closures that this value is known to be able to be.
    pub fn closures(&self) -> impl Iterator<Item = &Arc<Closure>> {
        self.parts().iter().filter_map(|part| match part {
            Part::Closure(closure) => Some(closure),
            _ => None,
        })
    }

    /// The closures that were folded into this value. They may have captured anything from it.
    pub fn held_closures(&self) -> impl Iterator<Item = Closure> {
        self.parts().iter().filter_map(|part| match part {
            Part::Held(Code::Struct(_) | Code::Module(_) | Code::AnyModule) => None,
            Part::Held(code) if code.kinds().meets(self.opaque) => {
                let captured = vec![self.inner(); code.captures()].into();
                Some(Closure { code: code.clone(), captured })
            }
            _ => None,
        })
    }

    /// The structs that this value is known to be able to be, some of them more than once.
    pub fn struct_names(&self) -> impl Iterator<Item = Atom> {
        let held = self.struct_holders().flat_map(Shape::held_structs);
        held.chain(self.maps().flat_map(|map| map.struct_names()))
    }

    /// The `wanted` ones among those, each with its own shape.
    pub fn structs(&self, wanted: impl Fn(Atom) -> bool) -> Vec<(Atom, Shape)> {
        let mut found = Vec::new();
        for holder in self.struct_holders() {
            let names = holder.held_structs().filter(|name| wanted(*name));
            found.extend(
                names.map(|name| (name, Shape::open_struct(name, Vec::new(), &holder.inner()))),
            );
        }
        for part in self.parts() {
            if let Part::Map(map) = part {
                let names = map.struct_names().filter(|name| wanted(*name));
                found.extend(names.map(|name| (name, Shape::of_part(part.clone()))));
            }
        }
        found
    }

    /// The opaque values whose structs this value may be.
    fn struct_holders(&self) -> impl Iterator<Item = &Shape> {
        let hidden = self.maps().filter(|map| map.may_hide_struct()).map(|map| &map.values);
        self.opaque.meets(Kinds::MAP).then_some(self).into_iter().chain(hidden)
    }

    fn held_structs(&self) -> impl Iterator<Item = Atom> {
        self.parts().iter().filter_map(|part| match part {
            Part::Held(Code::Struct(name)) => Some(*name),
            _ => None,
        })
    }

    /// Whose struct this value may be, when its name is not known.
    pub fn struct_origins(&self) -> Origins {
        let own = if self.opaque.meets(Kinds::MAP) { self.origins } else { Origins::NONE };
        let hidden = self.maps().filter(|map| map.may_hide_struct());
        hidden.fold(own, |origins, map| origins | map.values.origins)
    }

    /// Where that struct, or a fun in its place, lies in the arguments.
    pub fn struct_address(&self) -> Address {
        let own = self.opaque.meets(Kinds::MAP | Kinds::FUN).then_some(self.address);
        let hidden = self.maps().filter(|map| map.may_hide_struct()).map(|map| map.address);
        hidden.chain(own).reduce(Address::join).unwrap_or(Address::NONE)
    }

    /// The modules that were folded into this value, each as a shape.
    pub fn held_modules(&self) -> impl Iterator<Item = Shape> {
        self.parts().iter().filter_map(|part| match part {
            Part::Held(Code::Module(name) | Code::Struct(name)) => Some(Shape::atom(*name)),
            Part::Held(Code::AnyModule) => {
                let mut builder = Builder::opaque(Kinds::OTHER_ATOM, Origins::NONE);
                builder.push(part.clone());
                Some(builder.finish())
            }
            _ => None,
        })
    }

    /// The modules that this value can be, and that the code names.
    pub fn named_modules(&self) -> impl Iterator<Item = Atom> {
        let is_opaque = self.opaque.meets(Kinds::OTHER_ATOM);
        self.parts().iter().filter_map(move |part| match part {
            Part::Atom(name) => Some(*name),
            Part::Held(Code::Module(name) | Code::Struct(name)) if is_opaque => Some(*name),
            _ => None,
        })
    }

    /// Whether the module is there only because a struct of it was folded into this value.
    pub fn holds_only_as_struct(&self, module: Atom) -> bool {
        !self.parts().iter().any(|part| matches!(part, Part::Atom(name) | Part::Held(Code::Module(name)) if *name == module))
    }

    pub fn may_be_any_module(&self) -> bool {
        self.opaque.meets(Kinds::OTHER_ATOM) && self.parts().contains(&Part::Held(Code::AnyModule))
    }

    /// Every atom in this value, at any depth.
    pub fn atoms_within(&self) -> Shape {
        let is_opaque = self.opaque.meets(Kinds::CARRIERS);
        let mut found = self.only(Kinds::ATOM);
        if is_opaque {
            found.include(&self.inner().only(Kinds::ATOM));
        }
        self.parts()
            .iter()
            .for_each(|part| part.for_each(|inner| found.include(&inner.atoms_within())));
        found
    }

    fn gather_contents(&self, builder: &mut Builder) {
        if !self.has_code() {
            return;
        }
        if self.opaque.meets(Kinds::CARRIERS) {
            builder.add(&self.inner().only(Kinds::FUN | Kinds::MAP | Kinds::OTHER_ATOM));
        } else if self.opaque.meets(Kinds::OTHER_ATOM) {
            builder.add(&self.retain(|_| false).only(Kinds::OTHER_ATOM));
        }
        for part in self.parts() {
            match part {
                Part::Closure(_) => builder.push(part.clone()),
                Part::Atom(name) if name.is_alias() => builder.push(part.clone()),
                Part::Map(map) if map.struct_names().next().is_some() => {
                    builder.push(part.clone());
                    part.for_each(|inner| inner.gather_contents(builder));
                }
                _ => part.for_each(|inner| inner.gather_contents(builder)),
            }
        }
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Code) -> bool {
        self.id() == other.id()
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Code::Lambda(lambda) => write!(f, "fn in {:?}", lambda.body.place.function),
            Code::Stream(stream) => write!(f, "stream of {:?}", stream.entry.mfa),
            Code::Reducer => f.write_str("reducer"),
            Code::Charged => f.write_str("charged"),
            Code::Applied(_) => f.write_str("applied"),
            Code::Module(name) => write!(f, "{name}"),
            Code::AnyModule => f.write_str("any module"),
            Code::Struct(name) => write!(f, "%{name}{{}}"),
        }
    }
}
