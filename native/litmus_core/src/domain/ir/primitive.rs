//! The built-in functions that are evaluated on shapes instead of looked up in the whitelist.

use super::Comparison;
use crate::base::name::Mfa;
use crate::domain::shape::Kinds;

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Primitive {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Is(Kinds),
    IsFunction,
    Not,
    And,
    Or,
    Head,
    Tail,
    Length,
    Append,
    Element,
    SetElement,
    TupleSize,
    ByteSize,
    MapSize,
    MapGet,
    MapGetOr,
    MapFind,
    MapHasKey,
    MapPut,
    MapUpdate,
    MapRemove,
    MapMerge,
    Member,
    KeyFind,
    KeyMember,
    Apply,
    ApplyFun,
    MakeFun,
    Error,
    Throw,
    Exit,
    Raise,
    NifError,
    /// What `raise value` makes of its value.
    ToException,
    /// The body of the `exception/1` that `defexception` writes.
    NewException,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Negate,
    Identity,
    BitAnd,
    ShiftRight,
    /// `bor`, `bxor`, `bsl`.
    Bitwise,
    BitNot,
}

impl Primitive {
    pub fn of(mfa: Mfa) -> Option<Primitive> {
        use Primitive::*;
        let function = (mfa.name.as_str(), mfa.arity);
        match (mfa.module.as_str(), function) {
            ("erlang", _) => Primitive::of_erlang(function),
            ("maps", ("get", 2)) => Some(MapGet),
            ("maps", ("get", 3)) => Some(MapGetOr),
            ("maps", ("find", 2)) => Some(MapFind),
            ("maps", ("is_key", 2)) => Some(MapHasKey),
            ("maps", ("put", 3)) => Some(MapPut),
            ("maps", ("update", 3)) => Some(MapUpdate),
            ("maps", ("remove", 2)) => Some(MapRemove),
            ("maps", ("merge", 2)) => Some(MapMerge),
            ("lists", ("member", 2)) => Some(Member),
            ("lists", ("keyfind", 3)) => Some(KeyFind),
            ("lists", ("keymember", 3)) => Some(KeyMember),
            ("Elixir.Kernel.Utils", ("raise", 1)) => Some(ToException),
            _ => None,
        }
    }

    fn of_erlang(function: (&str, usize)) -> Option<Primitive> {
        use self::Arithmetic::*;
        use Comparison::*;
        use Primitive::*;
        Some(match function {
            ("+", 2) => Arithmetic(Add),
            ("-", 2) => Arithmetic(Subtract),
            ("*", 2) => Arithmetic(Multiply),
            ("/", 2) => Arithmetic(Divide),
            ("div", 2) => Arithmetic(Quotient),
            ("rem", 2) => Arithmetic(Remainder),
            ("-", 1) => Arithmetic(Negate),
            ("+", 1) => Arithmetic(Identity),
            ("band", 2) => Arithmetic(BitAnd),
            ("bsr", 2) => Arithmetic(ShiftRight),
            ("bor" | "bxor" | "bsl", 2) => Arithmetic(Bitwise),
            ("bnot", 1) => Arithmetic(BitNot),
            ("==", 2) => Compare(Equal { exact: false }),
            ("=:=", 2) => Compare(Equal { exact: true }),
            ("/=", 2) => Compare(Unequal { exact: false }),
            ("=/=", 2) => Compare(Unequal { exact: true }),
            ("<", 2) => Compare(Less),
            ("=<", 2) => Compare(AtMost),
            (">", 2) => Compare(Greater),
            (">=", 2) => Compare(AtLeast),
            ("is_atom", 1) => Is(Kinds::ATOM),
            ("is_binary", 1) => Is(Kinds::BINARY),
            ("is_bitstring", 1) => Is(Kinds::BITSTRING),
            ("is_boolean", 1) => Is(Kinds::BOOLEAN),
            ("is_float", 1) => Is(Kinds::FLOAT),
            ("is_function", 1) => Is(Kinds::FUN),
            ("is_integer", 1) => Is(Kinds::INTEGER),
            ("is_list", 1) => Is(Kinds::LIST),
            ("is_map", 1) => Is(Kinds::MAP),
            ("is_number", 1) => Is(Kinds::NUMBER),
            ("is_pid", 1) => Is(Kinds::PID),
            ("is_port", 1) => Is(Kinds::PORT),
            ("is_reference", 1) => Is(Kinds::REFERENCE),
            ("is_tuple", 1) => Is(Kinds::TUPLE),
            ("is_function", 2) => IsFunction,
            ("not", 1) => Not,
            ("and", 2) => And,
            ("or", 2) => Or,
            ("hd", 1) => Head,
            ("tl", 1) => Tail,
            ("length", 1) => Length,
            ("++", 2) => Append,
            ("element", 2) => Element,
            ("setelement", 3) => SetElement,
            ("tuple_size", 1) => TupleSize,
            ("byte_size" | "bit_size", 1) => ByteSize,
            ("map_size", 1) => MapSize,
            ("map_get", 2) => MapGet,
            ("is_map_key", 2) => MapHasKey,
            ("apply", 3) => Apply,
            ("apply", 2) => ApplyFun,
            ("make_fun", 3) => MakeFun,
            ("error", 1..=3) => Error,
            ("throw", 1) => Throw,
            ("exit", 1) => Exit,
            ("raise", 3) => Raise,
            ("nif_error", 1 | 2) => NifError,
            _ => return None,
        })
    }

    /// Whether guards may use it, when it is called as a function of `erlang`.
    pub fn is_guard(self) -> bool {
        use Primitive::*;
        matches!(
            self,
            Arithmetic(_)
                | Compare(_)
                | Is(_)
                | IsFunction
                | Not
                | And
                | Or
                | Head
                | Tail
                | Length
                | Element
                | TupleSize
                | ByteSize
                | MapSize
                | MapGet
                | MapHasKey
        )
    }

    /// Whether it takes values of every kind.
    pub fn is_test(self) -> bool {
        matches!(self, Primitive::Compare(_) | Primitive::Is(_) | Primitive::IsFunction)
    }

    /// Whether it never returns.
    pub fn fails(self) -> bool {
        matches!(self, Primitive::Error | Primitive::Throw | Primitive::Exit | Primitive::Raise)
    }
}
