//! Making and calling funs.

use crate::analysis::evaluate::calls::recursion::TANGLE;
use crate::analysis::evaluate::{Frame, Interpreter, Via};
use crate::base::name::{atom, mix};
use crate::domain::effects::{
    Action, Construct, Demand, Event, Outcome, Reason, Trace, Usage, reason,
};
use crate::domain::ir::{Body, Lambda, Slot};
use crate::domain::models::Extent;
use crate::domain::shape::{Builder, Closure, Code, Kinds, Origins, Part, Shape};
use std::sync::Arc;

/// The arguments of a call: these, or any number of values of one shape.
#[derive(Clone, Copy)]
pub enum Args<'s> {
    Exactly(&'s [Shape]),
    Any(&'s Shape),
}

impl Args<'_> {
    pub fn arity(self) -> Option<usize> {
        match self {
            Args::Exactly(args) => Some(args.len()),
            Args::Any(_) => None,
        }
    }

    pub fn take(self, arity: usize) -> Vec<Shape> {
        match self {
            Args::Exactly(args) => args.to_vec(),
            Args::Any(shape) => vec![shape.clone(); arity],
        }
    }

    pub fn anything(self) -> Shape {
        match self {
            Args::Exactly(args) => anything_from(args),
            Args::Any(shape) => shape.anything_from(),
        }
    }
}

/// Anything that can be made from these values.
pub fn anything_from(shapes: &[Shape]) -> Shape {
    let mut builder = Builder::opaque(Kinds::ALL, Origins::NONE);
    shapes.iter().for_each(|shape| builder.hold(shape));
    builder.finish()
}

impl Interpreter<'_> {
    pub fn lambda(&mut self, lambda: &Arc<Lambda>) -> Shape {
        let captured: Box<[Shape]> =
            lambda.captures.iter().map(|slot| self.variable(*slot)).collect();
        self.observe_lambda(lambda, &captured);
        Shape::closure(Code::Lambda(lambda.clone()), captured)
    }

    /// Calls a value that is meant to be a fun.
    pub fn reach_fun(&mut self, fun: &Shape, args: Args, via: &Via) -> Shape {
        if !fun.is(Kinds::FUN) {
            self.emit(&Event::defect(reason!("badfun", 2)), via);
        }
        let has_arity = |closure: &Arc<Closure>| matches!(&closure.code, Code::Lambda(l) if Some(l.body.arity) == args.arity());
        let exact = args.arity().and_then(Kinds::exact_fun).unwrap_or(Kinds::NONE);
        if fun.opaque_kinds().meets(Kinds::FUN - exact) || !fun.closures().all(has_arity) {
            self.emit(&Event::defect(reason!("badarity", 2)), via);
        }
        self.run_funs(fun, args, via)
    }

    /// Runs whichever funs of the right arity the value may be.
    pub fn run_funs(&mut self, funs: &Shape, args: Args, via: &Via) -> Shape {
        self.run_funs_as(Demand::Required, funs, args, via)
    }

    pub fn run_funs_as(&mut self, demand: Demand, funs: &Shape, args: Args, via: &Via) -> Shape {
        let kinds = args.arity().map_or(Kinds::FUN, Kinds::fun);
        let mut result = self.run_closures(funs, args, via);
        if funs.opaque_kinds().meets(kinds) {
            let is_lost = demand == Demand::Required && funs.origins().meets(Origins::ELSEWHERE);
            if is_lost || funs.origins().meets(Origins::UNTRACKED) {
                let step = Some(via).filter(|via| !matches!(via.action, Action::CallFun));
                result.include(&self.unknown_at(via.site, step, Reason::LostFun));
            }
            let source = (funs.origins(), funs.address());
            result.include(&self.run_supplied(
                source,
                Usage::Call(args.arity()),
                demand,
                &args.anything(),
                via,
            ));
        }
        result
    }

    /// Runs the funs in `code` on anything from `given`. Its streams are run for their elements.
    pub fn escape(&mut self, demand: Demand, code: &Shape, given: &Shape, via: &Via) -> Shape {
        let is_stream = |closure: &Closure| matches!(closure.code, Code::Stream(_));
        let mut items = Shape::NONE;
        for stream in code.closures().filter(|closure| is_stream(closure)) {
            items.include(&self.run_stream(stream, Extent::All, via).anything_from());
        }
        let funs =
            code.retain(|part| !matches!(part, Part::Closure(closure) if is_stream(closure)));
        self.run_funs_as(demand, &funs, Args::Any(&given.join(&items)), via).join(&items)
    }

    /// The same for only those funs whose code is known.
    pub fn run_closures(&mut self, funs: &Shape, args: Args, via: &Via) -> Shape {
        let has_closures =
            funs.closures().next().is_some() || funs.held_closures().next().is_some();
        if !has_closures {
            return Shape::NONE;
        }
        if self.is_tangled() {
            return self.run_tangle(funs, args, via);
        }
        let kinds = args.arity().map_or(Kinds::FUN, Kinds::fun);
        let fits = |closure: &Closure| closure.code.kinds().meets(kinds);
        let mut result = Shape::NONE;
        for closure in funs.closures().filter(|closure| fits(closure)) {
            result.include(&self.run_closure(closure, args, via));
        }
        let held: Vec<Closure> = funs
            .held_closures()
            .filter(|held| fits(held) && funs.opaque_kinds().meets(kinds))
            .collect();
        if !held.is_empty() {
            result.include(&self.run_held(funs, &held, args, via));
        }
        result
    }

    /// Runs every known fun inside a value that is handed to code which may do so.
    pub fn escape_closures(&mut self, value: &Shape, args: &Shape, via: &Via) -> Shape {
        if value.lists_code() {
            self.run_closures(&value.contents(), Args::Any(args), via)
        } else {
            Shape::NONE
        }
    }

    pub fn run_body(
        &mut self,
        body: &Body,
        bound: &[(Slot, Shape)],
        args: &[Shape],
        observed: bool,
    ) -> Shape {
        let outer = std::mem::replace(&mut self.frame, Frame::of(body, observed));
        let is_own = body.place.function == self.root && !self.is_active(self.root);
        let was_own = std::mem::replace(&mut self.fuel.is_own, is_own);
        bound.iter().for_each(|(slot, shape)| self.set(*slot, shape.clone()));
        self.spend(args);
        self.fuel.spend((bound.len() + body.clauses.len() / 2) as u64);
        self.fuel.depth += 1;
        let value = self.choose(&body.clauses, args, None, Some(Construct::Function), body.line);
        self.fuel.depth -= 1;
        (self.frame, self.fuel.is_own) = (outer, was_own);
        value
    }

    pub fn run_lambda(
        &mut self,
        lambda: &Arc<Lambda>,
        captured: &[Shape],
        args: &[Shape],
        observed: bool,
    ) -> Shape {
        let mut bound: Vec<(Slot, Shape)> =
            lambda.captures.iter().copied().zip(captured.iter().cloned()).collect();
        bound.extend(
            lambda
                .itself
                .map(|slot| (slot, Shape::closure(Code::Lambda(lambda.clone()), captured.into()))),
        );
        self.run_body(&lambda.body, &bound, args, observed)
    }

    /// Closures that were folded together may each call all the others, so they run as one.
    fn run_held(&mut self, funs: &Shape, held: &[Closure], args: Args, via: &Via) -> Shape {
        let id = mix(funs.inner().digest(), Usage::Call(args.arity()).digest());
        let outcome = self.run_once(id, &args.take(1), 0, via, |this, inputs| {
            let args = match (args, inputs) {
                (Args::Any(_), [shape]) => Args::Any(shape),
                _ => Args::Exactly(inputs),
            };
            held.iter()
                .fold(Shape::NONE, |all, closure| all.join(&this.run_closure(closure, args, via)))
        });
        self.relay(&outcome.effects.beyond_first_step(), Some(via));
        outcome.value
    }

    /// Runs every closure in the value on any of the arguments. Each call of a closure on the way
    /// only adds to those two, so there is one fixpoint in all.
    fn run_tangle(&mut self, funs: &Shape, args: Args, via: &Via) -> Shape {
        let inputs = [funs.only(Kinds::FUN | Kinds::MAP).anything_from(), args.anything()];
        let outcome = self.run_once(TANGLE, &inputs, 0, via, |this, inputs| {
            let [funs, given] = inputs else { return Shape::NONE };
            if funs.origins().meets(Origins::UNTRACKED) {
                return this.unknown_at(via.site, Some(via), Reason::LostFun);
            }
            funs.held_closures().fold(Shape::NONE, |all, closure| {
                let outcome = this.isolated(|this| match &closure.code {
                    Code::Lambda(lambda) => this.run_lambda(
                        lambda,
                        &closure.captured,
                        &vec![given.clone(); lambda.body.arity],
                        false,
                    ),
                    _ => this.run_closure(&closure, Args::Any(given), via),
                });
                this.relay(&outcome.effects, Some(via));
                all.join(&outcome.value)
            })
        });
        self.relay(&outcome.effects.beyond_first_step(), Some(via));
        outcome.value
    }

    fn run_closure(&mut self, closure: &Closure, args: Args, via: &Via) -> Shape {
        match &closure.code {
            Code::Lambda(lambda) if args.arity().is_none_or(|arity| arity == lambda.body.arity) => {
                self.choices += u64::from(lambda.body.place.owner > self.frame.place.owner);
                let count = closure.captured.len();
                let inputs = [&closure.captured[..], &args.take(lambda.body.arity)].concat();
                self.run_called_back(lambda.body.place.owner, |this| {
                    let outcome = this.run_once(lambda.id, &inputs, count, via, |this, inputs| {
                        let (captured, args) = inputs.split_at(count);
                        this.run_lambda(lambda, captured, args, false)
                    });
                    this.relay(&outcome.effects, Some(via));
                    outcome.value
                })
            }
            Code::Applied(arity) => {
                let [module, name] = &*closure.captured else { return Shape::NONE };
                let taken = arity.filter(|_| args.arity().is_none()).map(|arity| args.take(arity));
                self.resumed += 1;
                let value = self.reach_modules(
                    module,
                    name,
                    taken.as_deref().map_or(args, Args::Exactly),
                    via.site,
                );
                self.resumed -= 1;
                value
            }
            Code::Stream(_) => self.reach_stream(closure, args, via),
            Code::Charged => Shape::DATA,
            Code::Reducer => {
                let commands = [atom!("cont"), atom!("halt"), atom!("suspend")];
                let accumulator = args.anything();
                commands.into_iter().fold(Shape::NONE, |all, tag| {
                    all.join(&Shape::tagged(tag, accumulator.clone()))
                })
            }
            Code::Lambda(_) | Code::Struct(_) | Code::Module(_) | Code::AnyModule => Shape::NONE,
        }
    }

    /// A stream that is called gives its elements to the fun that it is given, over and over.
    fn reach_stream(&mut self, stream: &Closure, args: Args, via: &Via) -> Shape {
        // With arguments that nobody spelt out, nothing says that it is given a fun at all.
        let (given, demand) = (
            &args.anything(),
            if args.arity().is_some() { Demand::Required } else { Demand::Offered },
        );
        let items = self.run_stream(stream, Extent::All, via);
        let itself = Shape::closure(stream.code.clone(), stream.captured.clone());
        let mut flowing = anything_from(&[items, given.clone()]);
        for round in 0.. {
            let results = self.run_funs_as(demand, &given.contents(), Args::Any(&flowing), via);
            if !flowing.widen(&results.anything_from(), round) {
                break;
            }
        }
        anything_from(&[flowing, itself])
    }

    /// Runs a closure's code, unless it is running already: then it is recursion that no static
    /// cycle shows, and nothing says that it ends. The first `captured` inputs are its own.
    pub fn run_once(
        &mut self,
        id: u64,
        inputs: &[Shape],
        captured: usize,
        via: &Via,
        run: impl Fn(&mut Self, &[Shape]) -> Shape,
    ) -> Outcome {
        let is_cycle = !via.site.place.owner.is_taken_to_end()
            && !self.descends(id, inputs.get(..captured).unwrap_or_default());
        let mut outcome = self.run_recursive(id, inputs, captured, via.site, run);
        if is_cycle {
            let cycle = Action::Cycle(vec![via.site.place.function]);
            outcome.effects.add_traced(&Event::Diverges, &Trace::origin(via.site, cycle));
        }
        outcome
    }
}
