//! Evaluates one call that the VM has made, so that its entry can be held to what really happened.
//!
//! The arguments become shapes that are as exact as the sample allows. The user's code is not
//! evaluated: each call of it is noted, and answered as it was answered on the VM.

use super::answer;
use super::whitelist::with_callees;
use crate::analysis::evaluate::{self, Observer};
use crate::analysis::lookup::Lookup;
use crate::base::name::{Atom, Mfa, atom};
use crate::base::term::{Term, Value};
use crate::domain::effects::{Class, Event};
use crate::domain::shape::{Code, Key, Kinds, MapShape, Range, Shape};
use crate::lower::scalar;
use crate::program::{Target, World};
use std::cell::RefCell;

/// A call of a library's function, as `Litmus.Callbacks.Recorder` saw it.
pub struct Replay {
    callee: Mfa,
    args: Vec<Shape>,
    /// How each piece of the user's code ended: with a value, or with a failure of some class.
    endings: Vec<(Mfa, Option<Class>, Shape)>,
}

struct Callbacks<'a> {
    lookup: &'a Lookup<'a>,
    replay: &'a Replay,
    seen: RefCell<Vec<(Mfa, Vec<Shape>)>>,
}

impl Replay {
    pub fn read(term: &Term) -> Option<Replay> {
        let Term::Tuple([callee, args, endings]) = term else { return None };
        let ending = |term: &Term| {
            let Term::Tuple([code, how, value]) = term else { return None };
            let class = Class::ALL.into_iter().find(|class| Some(class.atom()) == how.atom());
            Some((function(code)?, class, shape(value)))
        };
        Some(Replay {
            callee: function(callee)?,
            args: args.list()?.iter().map(shape).collect(),
            endings: endings.list()?.iter().map(ending).collect::<Option<_>>()?,
        })
    }
}

/// The functions that have an entry. One that a macro writes has that macro's module.
pub fn modelled(world: &World) -> Value {
    let [functions, generated] = world.program.models.described().map(Value::sorted);
    Value::tuple([functions, generated])
}

/// `nil` if no entry speaks for the call, or else `{result, [{mfa, arguments}], reach}`. The last says
/// whether the model may run more than is listed: `:unknown` code, or the `:closed_world`'s.
pub fn replay(world: &World, replay: &Replay) -> Value {
    let is_described = match world.target(replay.callee, false) {
        Target::Entry(_) => true,
        Target::Defined(found) => found.correction().is_some_and(|entry| {
            let entry = entry.select(&replay.args);
            entry.returns.is_some() || !entry.infer
        }),
        Target::Implicit | Target::Undefined | Target::Unknown(_) => false,
    };
    if !is_described {
        return Value::Atom("nil");
    }
    with_callees(world, |lookup| {
        let callbacks = Callbacks { lookup, replay, seen: RefCell::default() };
        let outcome = evaluate::watch_call(lookup, replay.callee, &replay.args, &callbacks);
        let seen = callbacks.seen.take().into_iter().map(|(code, args)| {
            Value::tuple([code.into(), Value::list(args.iter().map(answer::shape))])
        });
        let reach =
            match [Event::Unknown, Event::ClosedWorld].map(|event| outcome.effects.has(&event)) {
                [true, _] => "unknown",
                [_, true] => "closed_world",
                _ => "named",
            };
        Value::tuple([answer::shape(&outcome.value), Value::list(seen), Value::Atom(reach)])
    })
}

impl Observer for Callbacks<'_> {
    fn has_stand_ins(&self) -> bool {
        true
    }

    fn stand_in(&self, callee: Mfa, args: &[Shape]) -> Option<Vec<(Option<Class>, Shape)>> {
        let endings = self.replay.endings.iter().filter(|(code, ..)| *code == callee);
        let mut endings: Vec<_> =
            endings.map(|(_, class, value)| (*class, value.clone())).collect();
        // A fun that was not seen to run may have run in another process.
        if endings.is_empty() && callee.module == funs() {
            endings.push((None, Shape::LOST));
        }
        if endings.is_empty() {
            return None;
        }
        self.seen.borrow_mut().push((callee, args.to_vec()));
        // A default that a macro wrote mostly hands back the library's own funs, so it is read.
        let is_default =
            self.lookup.definition(callee).is_some_and(|found| found.function.written_by.is_some());
        (!is_default).then_some(endings)
    }
}

/// The module that the user's funs are taken to be functions of.
fn funs() -> Atom {
    atom!("Elixir.Litmus.Callbacks.Fun")
}

fn function(term: &Term) -> Option<Mfa> {
    let Term::Tuple([module, name, arity]) = term else { return None };
    Some(Mfa::new(module.atom()?, name.atom()?, arity.index()?))
}

/// The shape of a `Litmus.Coverage.Sample`.
fn shape(term: &Term) -> Shape {
    let list = |items: &[Term], end: Shape| {
        let count = Range::around(items.len() as i128, items.len() as i128);
        let shapes: Vec<Shape> = items.iter().map(shape).collect();
        if items.is_empty() { end } else { Shape::prepend(&Shape::union(&shapes), count, &end) }
    };
    match term {
        Term::Tuple([Term::Atom("$cut"), Term::Atom(kind)]) => {
            Shape::LOST.only(answer::kinds_named(kind))
        }
        Term::Tuple([Term::Atom("$fun"), code]) => function(code).map_or(Shape::LOST, |code| {
            Shape::closure(
                Code::Applied(Some(code.arity)),
                [code.module, code.name].map(Shape::atom).into(),
            )
        }),
        Term::Tuple(items) => Shape::tuple(items.iter().map(shape)),
        Term::List(items) => list(items, Shape::EMPTY_LIST),
        Term::Improper([items @ .., end]) => list(items, shape(end)),
        Term::Map(entries) => {
            let mut map = MapShape::default();
            for [key, value] in entries.as_chunks::<2>().0 {
                match Key::of(&shape(key)) {
                    Some(key) => map.set(key, shape(value)),
                    None => {
                        map.keys.include(&shape(key));
                        map.values.include(&shape(value));
                    }
                }
            }
            map.shape()
        }
        _ => scalar(term).unwrap_or(Shape::LOST.only(Kinds::FUN)),
    }
}
