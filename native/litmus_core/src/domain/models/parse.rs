//! Reads the text of a shape, such as `{:ok, [result($2)]} | :error`.

use super::Entry;
use super::form::{Extent, Form, Internal, MapForm, Operation};
use crate::base::limits;
use crate::base::name::{Atom, Mfa};
use crate::domain::effects::{Demand, Process, Protocol};
use crate::domain::shape::{Code, Key, Kinds, Range, Shape};
use regex_lite::Regex;
use rustc_hash::FxHashMap;
use std::sync::Arc;

type Parsed<T> = Result<T, String>;

pub type Helpers = FxHashMap<Mfa, Arc<Entry>>;

/// What a shape may refer to.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub function: Mfa,
    pub helpers: &'a Helpers,
}

/// What library code fails with when it is handed a wrong kind of argument.
const MISUSE: &str = ":badarg | :badarith | :function_clause | :if_clause | {:badmatch, _} \
    | {:case_clause, _} | {:try_clause, _} | {:badmap, _} | {:badkey, _} | {:badkey, _, _} \
    | {:badbool, _, _} | {:badrecord, _} | {:bad_generator, _} | %ArgumentError{}";

/// Shapes with commas between them.
pub fn forms(text: &str, scope: Scope) -> Parsed<Vec<Form>> {
    let mut parser = Parser { rest: text, scope, depth: 0 };
    parser.until("").map_err(|problem| format!("{problem} in {text:?}"))
}

pub fn form(text: &str, scope: Scope) -> Parsed<Form> {
    let one = <[Form; 1]>::try_from(forms(text, scope)?);
    one.map(|[only]| only).map_err(|_| format!("expected one shape in {text:?}"))
}

/// `Enum` or `:lists`.
pub fn module(name: &str) -> Atom {
    name.strip_prefix(':').map_or_else(|| Atom::new(&format!("Elixir.{name}")), Atom::new)
}

struct Parser<'a> {
    rest: &'a str,
    scope: Scope<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn until(&mut self, close: &str) -> Parsed<Vec<Form>> {
        let mut items = Vec::new();
        while !self.closes(close) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(self.union()?);
        }
        Ok(items)
    }

    fn union(&mut self) -> Parsed<Form> {
        self.depth += 1;
        if self.depth > limits::FORM_DEPTH {
            return Err("too much nesting".to_owned());
        }
        let mut members = vec![self.single()?];
        while self.eat("|") {
            members.push(self.single()?);
        }
        self.depth -= 1;
        Ok(<[Form; 1]>::try_from(members).map_or_else(Form::Union, |[only]| only))
    }

    fn single(&mut self) -> Parsed<Form> {
        if self.eat("{") {
            self.until("}").map(Form::Tuple)
        } else if self.eat("[") {
            self.list()
        } else if self.eat("%") {
            self.map()
        } else if self.eat("(") {
            self.union().and_then(|inner| self.expect(")").map(|()| inner))
        } else if self.eat(":") {
            self.atom().map(|name| Form::Plain(Shape::atom(name)))
        } else if self.eat("~r'") {
            let (source, rest) = self.rest.split_once('\'').ok_or("an open quote")?;
            self.rest = rest;
            let regex =
                Regex::new(&format!("^(?:{source})$")).map_err(|error| error.to_string())?;
            Ok(Form::Text(Arc::new(regex)))
        } else if self.eat("$") {
            let argument = Form::Argument(self.position()?);
            if !self.eat("(") {
                return Ok(argument);
            }
            Ok(Form::Operation(Operation::Call, [vec![argument], self.until(")")?].concat()))
        } else if self.rest.starts_with(|first: char| first == '-' || first.is_ascii_digit()) {
            let low = self.integer()?;
            let high = if self.eat("..") { self.integer()? } else { low };
            Ok(Form::Plain(Shape::range(Range::around(low.into(), high.into()))))
        } else {
            self.named()
        }
    }

    fn list(&mut self) -> Parsed<Form> {
        let empty = Form::Plain(Shape::EMPTY_LIST);
        if self.eat("]") {
            return Ok(empty);
        }
        let list = Form::List(Box::new(self.union()?));
        let is_nonempty = self.eat(",");
        if is_nonempty {
            self.expect("...")?;
        }
        self.expect("]")?;
        Ok(if is_nonempty { list } else { Form::Union(vec![empty, list]) })
    }

    fn map(&mut self) -> Parsed<Form> {
        let name = Some(self.word()).filter(|name| !name.is_empty()).map(module);
        self.expect("{")?;
        let mut map = MapForm { fields: Vec::new(), keys: Form::ANY, values: Form::ANY };
        let mut is_first = true;
        while !self.eat("}") {
            if !std::mem::take(&mut is_first) {
                self.expect(",")?;
            }
            let before = self.rest;
            match (self.word(), self.eat(": ")) {
                ("_", true) => {
                    map.values = self.union()?;
                    map.keys = map.values.clone();
                }
                (key, true) => map.fields.push((Key::Atom(Atom::new(key)), self.union()?)),
                _ => {
                    self.rest = before;
                    map.keys = self.union()?;
                    self.expect("=>")?;
                    map.values = self.union()?;
                }
            }
        }
        Ok(match name {
            Some(name) => Form::structure(name, map.fields, map.values),
            None => Form::Map(Box::new(map)),
        })
    }

    fn named(&mut self) -> Parsed<Form> {
        let word = self.word();
        if word == "result" {
            self.expect("(")?;
            self.expect("$")?;
            return self
                .position()
                .and_then(|position| self.expect(")").map(|()| Form::Result(position)));
        }
        if matches!(word, "written" | "implementers") && self.eat("(&") {
            let make = if word == "written" { Operation::Written } else { Operation::Implementers };
            let operation = make(self.function()?);
            return self.expect(")").map(|()| Form::Operation(operation, Vec::new()));
        }
        if word == "call" && self.eat("(&") {
            let callee = self.function()?;
            self.eat(",");
            let args = Some(self.until(")")?).filter(|args| args.len() == callee.arity);
            return args
                .map(|args| Form::Operation(Operation::Invoke(callee), args))
                .ok_or("a wrong arity".into());
        }
        if self.eat("(") {
            let operands = self.until(")")?;
            return self.operation(word, operands);
        }
        Ok(match word {
            "fun" if self.eat("/") => Form::Fun(self.count()?),
            "any" | "_" => Form::ANY,
            "fun" => Form::Opaque(Kinds::FUN),
            "tuple" => Form::Opaque(Kinds::TUPLE),
            "map" => Form::Opaque(Kinds::MAP),
            "list" => Form::Opaque(Kinds::LIST),
            "filled" => Form::Opaque(!Kinds::EMPTY_LIST),
            "stream" => Form::Stream,
            "elsewhere" => Form::Plain(Shape::LOST),
            "charged" => Form::Plain(Shape::closure(Code::Charged, Box::new([]))),
            "nil" | "true" | "false" => Form::Plain(Shape::atom(Atom::new(word))),
            "self" => Form::Plain(Shape::atom(self.scope.function.module)),
            "misuse" => form(MISUSE, self.scope)?,
            _ if word.starts_with(char::is_uppercase) => Form::Plain(Shape::atom(module(word))),
            _ => Form::Plain(Shape::of(
                plain(word).ok_or_else(|| format!("unknown shape {word:?}"))?,
            )),
        })
    }

    fn operation(&self, word: &str, operands: Vec<Form>) -> Parsed<Form> {
        let helper = Mfa::new(Atom::new("helpers"), Atom::new(word), operands.len());
        if let Some(helper) = self.scope.helpers.get(&helper) {
            return Ok(Form::Helper(helper.clone(), operands));
        }
        let unknown =
            || format!("{word}/{} is neither a form nor an earlier helper", operands.len());
        let (operation, count) = operation(word).ok_or_else(unknown)?;
        let takes_more = matches!(
            operation,
            Operation::Call
                | Operation::Apply
                | Operation::Offer
                | Operation::Internal(Internal::Struct | Internal::Keyed)
        ) || (operation, operands.len()) == (Operation::Get, 3);
        match operands.len() == count || (takes_more && operands.len() > count) {
            true => Ok(Form::Operation(operation, operands)),
            false => Err(format!("{word} takes {count}")),
        }
    }

    /// `Enum.map/2` or `:lists.map/2`.
    fn function(&mut self) -> Parsed<Mfa> {
        let (path, rest) = self.rest.split_once('/').ok_or("expected an arity")?;
        let (owner, name) = path.rsplit_once('.').ok_or("expected a module")?;
        self.rest = rest;
        Ok(Mfa::new(module(owner), Atom::new(name), self.count()?))
    }

    fn count(&mut self) -> Parsed<usize> {
        u8::try_from(self.integer()?).map(usize::from).map_err(|_| "a bad arity".to_owned())
    }

    fn atom(&mut self) -> Parsed<Atom> {
        if !self.eat("\"") {
            return Some(self.word())
                .filter(|word| !word.is_empty())
                .map(Atom::new)
                .ok_or("expected an atom".into());
        }
        let (text, rest) = self.rest.split_once('"').ok_or("an open quote")?;
        self.rest = rest;
        Ok(Atom::new(text))
    }

    fn position(&mut self) -> Parsed<usize> {
        let position = usize::try_from(self.integer()?)
            .ok()
            .filter(|n| (1..=self.scope.function.arity).contains(n));
        position.map(|position| position - 1).ok_or_else(|| "no such argument".to_owned())
    }

    fn integer(&mut self) -> Parsed<i64> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let digits = self.take(|next| next.is_ascii_digit());
        digits
            .parse::<i64>()
            .map(|value| sign * value)
            .map_err(|_| "expected an integer".to_owned())
    }

    fn word(&mut self) -> &'a str {
        self.take(|next| next.is_alphanumeric() || "_.?!@".contains(next))
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let text = self.rest.trim_start();
        let (taken, rest) = text.split_at(text.find(|next| !wanted(next)).unwrap_or(text.len()));
        self.rest = rest;
        taken
    }

    fn closes(&mut self, close: &str) -> bool {
        if close.is_empty() { self.rest.trim().is_empty() } else { self.eat(close) }
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        self.eat(token)
            .then_some(())
            .ok_or_else(|| format!("expected {token:?} before {:?}", self.rest))
    }
}

fn plain(word: &str) -> Option<Kinds> {
    Some(match word {
        "data" => Kinds::ALL,
        "none" => Kinds::NONE,

        "atom" => Kinds::ATOM,
        "boolean" => Kinds::BOOLEAN,
        "integer" => Kinds::INTEGER,
        "pos_integer" => Kinds::POSITIVE,
        "non_neg_integer" => Kinds::NATURAL,
        "neg_integer" => Kinds::NEGATIVE,
        "float" => Kinds::FLOAT,
        "number" => Kinds::NUMBER,
        "binary" => Kinds::BINARY,
        "nonempty_binary" => Kinds::OTHER_BINARY,
        "bitstring" => Kinds::BITSTRING,
        "pid" => Kinds::PID,
        "port" => Kinds::PORT,
        "reference" => Kinds::REFERENCE,
        _ => return None,
    })
}

/// An operation and its number of operands.
fn operation(word: &str) -> Option<(Operation, usize)> {
    let all = |protocol| Operation::Use(protocol, Extent::All);
    Some(match word {
        "part" => (Operation::Part, 1),
        "items" => (Operation::Items, 1),
        "tails" => (Operation::Tails, 1),
        "keys" => (Operation::Keys, 1),
        "values" => (Operation::Values, 1),
        "elem" => (Operation::Element, 2),
        "only" => (Operation::Only, 2),
        "except" => (Operation::Except, 2),
        "kept" => (Operation::Kept, 3),
        "sized" => (Operation::Sized, 2),
        "named" => (Operation::Named, 1),
        "get" => (Operation::Get, 2),
        "put" => (Operation::Put, 3),
        "struct" => (Operation::Struct, 1),
        "captures" => (Operation::Captures, 1),
        "structs" => (Operation::Structs, 1),
        "apart" => (Operation::In(Process::Apart), 1),
        "linked" => (Operation::In(Process::Linked), 1),
        "catch" => (Operation::Catch, 3),
        "offer" => (Operation::Offer, 2),
        "spread" => (Operation::Spread, 3),
        "seen" => (Operation::Seen, 1),
        "gather" => (Operation::Gather, 2),
        "visit" => (Operation::Escape(Demand::Offered), 1),
        "call" => (Operation::Call, 1),
        "apply" => (Operation::Apply, 2),
        "escape" => (Operation::Escape(Demand::Required), 1),
        "each" => (all(Protocol::Enumerate), 1),
        "some" => (Operation::Use(Protocol::Enumerate, Extent::Some), 1),
        "pass" => (Operation::Use(Protocol::Enumerate, Extent::Passed), 1),
        "count" => (all(Protocol::Count), 1),
        "member" => (all(Protocol::Member), 1),
        "slice" => (all(Protocol::Slice), 1),
        "into" => (all(Protocol::Collect), 2),
        "string" => (all(Protocol::String), 1),
        "charlist" => (all(Protocol::Charlist), 1),
        "inspect" => (all(Protocol::Inspect), 1),
        "fetch" => (all(Protocol::Fetch), 2),
        "update" => (all(Protocol::Update), 3),
        "pop" => (all(Protocol::Pop), 2),
        "_configured" => (Operation::Internal(Internal::Configured), 3),
        "_code" => (Operation::Internal(Internal::Code), 1),
        "_struct" => (Operation::Internal(Internal::Struct), 1),
        "_mapped" => (Operation::Internal(Internal::Mapped), 2),
        "_settled" => (Operation::Internal(Internal::Settled), 2),
        "_try" => (Operation::Internal(Internal::Try), 2),
        "_keyed" => (Operation::Internal(Internal::Keyed), 2),
        "_having" => (Operation::Internal(Internal::Having), 3),
        "_beyond" => (Operation::Internal(Internal::Beyond), 2),

        "_variants" => (Operation::Internal(Internal::Variants), 1),
        "_possible" => (Operation::Internal(Internal::Possible), 1),
        "_unnamed" => (Operation::Internal(Internal::Unnamed), 1),
        _ => return None,
    })
}
