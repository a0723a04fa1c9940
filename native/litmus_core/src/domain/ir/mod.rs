//! The one small language that both front ends produce.
//!
//! Variables are numbered slots, and each is bound once on any path. Records, default arguments
//! and captures such as `&String.trim/1` are gone; every fun is a [`Lambda`].

mod comparison;
mod pattern;
mod primitive;
mod walk;

pub use comparison::Comparison;
pub use pattern::{BitsPattern, MapPattern, Pattern};
pub use primitive::{Arithmetic, Primitive};

use crate::base::name::{Atom, Mfa};
use crate::domain::Owner;
use crate::domain::effects::{Construct, Place, Reason, Site};
use crate::domain::shape::{Kinds, Shape};
use std::sync::Arc;

pub type Slot = usize;
pub type Line = u32;

#[derive(Hash)]
pub struct Function {
    pub mfa: Mfa,
    pub kind: FunctionKind,
    pub role: Role,
    /// Written by a macro.
    pub generated: bool,
    /// The module of the macro that wrote it.
    pub written_by: Option<Atom>,
    /// Whether a missing clause may fail as a `case` does. That is how a compiler before OTP 25
    /// inlines, and Elixir itself may have been built by one.
    pub inlined: bool,
    pub body: Body,
    /// The functions that it names, primitives aside.
    pub calls: Box<[Mfa]>,
    pub marks: Box<[Arc<Marked>]>,
}

#[derive(Clone, Copy, PartialEq, Hash)]
pub enum FunctionKind {
    Public,
    Private,
    Macro,
    PrivateMacro,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Role {
    Plain,
    /// A protocol's function, which stands for its implementations.
    Protocol,
    /// Stands for every function of its name and arity that an unknown module may have, on
    /// these first arguments or on any.
    Implementations(Among, Selectors),
    /// Stands for a module's functions of its arity, but for those that lead to this dispatcher.
    Functions(Atom, Option<Mfa>),
    /// A stub that native code replaces.
    Nif,
}

/// The atoms by which a call such as `__schema__(:type, :name)` chooses what it asks.
pub type Selectors = [Option<Atom>; 2];

/// The modules of the build that a call on an unknown module may reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Among {
    /// Those that implement a behaviour with this callback.
    Behaviours,
    /// The same for only the behaviours of this module's library.
    Behaviour(Atom),
    /// Those that implement this very behaviour.
    Implementers(Atom),
    /// Those that the project may have chosen: its own, and those that its configuration names.
    Project,
    /// This module alone.
    Only(Atom),
    /// All that export the function.
    Exporters,
}

/// The clauses of a function or a fun.
#[derive(Hash)]
pub struct Body {
    pub place: Place,
    pub line: Line,
    pub arity: usize,
    pub clauses: Box<[Clause]>,
    pub slots: usize,
    /// Its number of nodes.
    pub size: usize,
    /// Whether it is a fun or a private function that someone wrote out.
    pub is_local: bool,
}

#[derive(Hash)]
pub struct Lambda {
    pub id: u64,
    pub body: Body,
    pub captures: Box<[Slot]>,
    /// Where an Erlang named fun finds itself.
    pub itself: Option<Slot>,
}

#[derive(Hash)]
pub struct Clause {
    pub patterns: Box<[Pattern]>,
    /// Any one of them admits the clause. Guards that a pattern can express are folded into it.
    pub guards: Box<[Expr]>,
    /// With guards: patterns whose values certainly pass them.
    pub certain: Box<[Box<[Pattern]>]>,
    pub body: Expr,
    pub line: Line,
    /// Written by a macro, so not the user's to mend.
    pub generated: bool,
}

#[derive(Hash)]
pub enum Expr {
    Const(Shape),
    Var(Slot),
    Tuple(Box<[Expr]>),
    /// One or more elements, and the tail.
    List(Box<[Expr]>, Box<Expr>),
    Map(Box<MapExpr>),
    Bits(Box<BitsExpr>),
    Field(Box<Field>),
    /// An Erlang record with the elements at these indexes replaced.
    Replace(Box<Expr>, Box<[(usize, Expr)]>),
    Block(Box<[Expr]>),
    Match(Box<Match>),
    /// Whether the value matches, as a boolean.
    Matches(Box<Expr>, Box<Pattern>),
    Case(Box<Case>),
    Cond(Box<[(Expr, Expr)]>, Line),
    /// `andalso` and `orelse`.
    Logic(Box<Logic>),
    With(Box<With>),
    For(Box<For>),
    Try(Box<Try>),
    Receive(Box<Receive>),
    Lambda(Arc<Lambda>),
    Call(Box<Call>),
    CallFun(Box<CallFun>),
    /// A call whose module or name is computed.
    Apply(Box<Apply>),
    Marked(Arc<Marked>),
    Unknown(Box<Reason>, Line),
}

#[derive(Hash)]
pub struct MapExpr {
    pub base: Option<Expr>,
    pub entries: Box<[MapEntry]>,
    pub line: Line,
}

#[derive(Hash)]
pub struct MapEntry {
    pub key: Expr,
    pub value: Expr,
    /// `%{map | key: value}` and `:=`.
    pub must_exist: bool,
}

#[derive(Hash)]
pub struct BitsExpr {
    pub segments: Box<[Segment]>,
    /// The kinds of the result, were every bitstring segment a binary.
    pub kinds: Kinds,
    pub line: Line,
}

#[derive(Hash)]
pub struct Segment {
    pub value: Expr,
    /// A size that is not a literal.
    pub size: Option<Expr>,
    /// The values for which building certainly succeeds.
    pub accepts: Shape,
    /// The kinds for which it may.
    pub kinds: Kinds,
    /// A bitstring of any length.
    pub loose: bool,
    /// Whether a binary goes into the result as it is.
    pub is_verbatim: bool,
}

#[derive(Hash)]
pub struct Field {
    pub map: Expr,
    pub name: Atom,
    pub line: Line,
}

#[derive(Hash)]
pub struct Match {
    pub pattern: Pattern,
    pub value: Expr,
    pub construct: Construct,
    pub line: Line,
}

/// Erlang's `if` is one with no subject.
#[derive(Hash)]
pub struct Case {
    pub subject: Option<Expr>,
    pub clauses: Box<[Clause]>,
    pub line: Line,
}

#[derive(Hash)]
pub struct Logic {
    /// The left value that decides the result: `false` for `andalso`, `true` for `orelse`.
    pub decisive: bool,
    pub left: Expr,
    pub right: Expr,
    pub line: Line,
}

/// Elixir's `with` and Erlang's `maybe`.
#[derive(Hash)]
pub struct With {
    /// A step with a clause leaves when its value does not match; the clause's body is unused.
    pub steps: Box<[(Option<Clause>, Expr)]>,
    pub body: Expr,
    pub otherwise: Option<Box<[Clause]>>,
    pub construct: Construct,
    pub line: Line,
}

#[derive(Hash)]
pub struct For {
    pub qualifiers: Box<[Qualifier]>,
    pub result: Collect,
    pub line: Line,
}

#[derive(Hash)]
pub enum Qualifier {
    /// The clause's body is unused. A strict generator fails on an element that does not match.
    Generator {
        source: Source,
        value: Expr,
        clause: Clause,
        strict: bool,
    },
    /// The generators after it run side by side, and may differ in length.
    Zipped,
    Filter(Expr, Filter),
}

#[derive(Clone, Copy, PartialEq, Hash)]
pub enum Source {
    Enumerable,
    List,
    Map,
    Bits,
}

#[derive(Clone, Copy, PartialEq, Hash)]
pub enum Filter {
    Truthy,
    Boolean,
    Guard,
    /// The guard of a generator in Elixir's `for`. It is compiled as an ordinary `case` on `true`
    /// and `false`, so unlike any other guard it can raise.
    Unguarded,
    /// The same for one of several, which is not trusted to hold back an element.
    Alternative,
}

#[derive(Hash)]
pub enum Collect {
    List(Box<[Expr]>),
    Bits(Expr),
    /// Key and value tuples.
    Map(Box<[Expr]>),
    Into {
        collectable: Expr,
        body: Expr,
    },
    Reduce {
        initial: Expr,
        clauses: Box<[Clause]>,
    },
}

#[derive(Hash)]
pub struct Try {
    pub body: Expr,
    pub otherwise: Option<Box<[Clause]>>,
    pub handlers: Box<[Handler]>,
    pub after: Option<Expr>,
    pub line: Line,
}

#[derive(Hash)]
pub struct Handler {
    pub catches: Catches,
    /// For `rescue` it has one pattern, the exception; for `catch` two, the class and the value.
    pub clause: Clause,
    pub stacktrace: Option<Slot>,
}

#[derive(Hash)]
pub enum Catches {
    Patterns,
    AnyError,
    Exceptions(Box<[Atom]>),
}

#[derive(Hash)]
pub struct Receive {
    pub clauses: Box<[Clause]>,
    /// The timeout and its body.
    pub after: Option<(Expr, Expr)>,
    pub line: Line,
}

#[derive(Hash)]
pub struct Call {
    pub callee: Mfa,
    pub args: Box<[Expr]>,
    pub primitive: Option<Primitive>,
    /// A local call reaches private functions.
    pub local: bool,
    pub line: Line,
}

#[derive(Hash)]
pub struct CallFun {
    pub fun: Expr,
    pub args: Box<[Expr]>,
    pub line: Line,
}

#[derive(Hash)]
pub struct Apply {
    pub module: Expr,
    pub name: Expr,
    pub args: Box<[Expr]>,
    pub line: Line,
}

/// A `pure` block, or the point of a `Litmus.show_effects()`.
#[derive(Hash)]
pub struct Marked {
    pub mark: Mark,
    pub id: i64,
    pub body: Expr,
    /// The variables that it reads from outside.
    pub outside: Box<[(Slot, Atom)]>,
}

#[derive(Clone, Copy, PartialEq, Hash)]
pub enum Mark {
    Pure,
    Show,
}

impl Body {
    /// The body of a function that has no text.
    pub fn empty(place: Place) -> Body {
        Body {
            place,
            line: 0,
            arity: place.function.arity,
            clauses: Box::new([]),
            slots: 0,
            size: 0,
            is_local: false,
        }
    }

    pub fn site(&self) -> Site {
        Site { place: self.place, line: self.line }
    }
}

impl Function {
    /// Whether its text has a call whose module or name is a value.
    pub fn computes_a_callee(&self) -> bool {
        let mut found = false;
        self.body.walk(&mut |expr| found |= matches!(expr, Expr::Apply(_)));
        found
    }

    /// A function that stands for many others. It is in no file.
    pub fn joining(mfa: Mfa, role: Role) -> Function {
        Function {
            mfa,
            kind: FunctionKind::Public,
            role,
            generated: true,
            written_by: None,
            inlined: false,
            body: Body::empty(Place {
                function: mfa,
                file: Place::nowhere(),
                start: 0,
                owner: Owner::Toolchain,
            }),
            calls: Box::new([]),
            marks: Box::new([]),
        }
    }
}

impl Clause {
    /// The rows of patterns that this clause certainly takes.
    pub fn rows(&self) -> impl Iterator<Item = &[Pattern]> {
        let unguarded = self.guards.is_empty().then_some(&*self.patterns);
        unguarded.into_iter().chain(self.certain.iter().map(|row| &**row))
    }

    pub fn is_catch_all(&self) -> bool {
        self.guards.is_empty() && self.patterns.iter().all(Pattern::is_irrefutable)
    }
}

impl Expr {
    /// The operation and its operands, if this is a call of a primitive.
    pub fn as_primitive(&self) -> Option<(Primitive, &[Expr])> {
        match self {
            Expr::Call(call) => call.primitive.map(|primitive| (primitive, &*call.args)),
            _ => None,
        }
    }

    pub fn as_const(&self) -> Option<&Shape> {
        match self {
            Expr::Const(shape) => Some(shape),
            _ => None,
        }
    }

    /// The expression whose value this one has, when it is a block.
    pub fn last(&self) -> &Expr {
        match self {
            Expr::Block(exprs) => exprs.last().map_or(self, Expr::last),
            _ => self,
        }
    }
}
