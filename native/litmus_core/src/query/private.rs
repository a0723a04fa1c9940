//! What a module's private functions are called with, which is all that they are answered for.

use crate::analysis::evaluate::{self, Observer};
use crate::analysis::lookup::Lookup;
use crate::base::name::Mfa;
use crate::domain::ir::{Call, Expr, FunctionKind};
use crate::domain::shape::{Origins, Shape};
use crate::program::{Code, Definition};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

/// A function is left out if nothing calls it, or nothing is known of what it is given.
pub type Arguments = FxHashMap<Mfa, Vec<Shape>>;

/// Watches one function for its calls of the private functions that are of interest.
struct Calls<'a> {
    wanted: &'a FxHashSet<Mfa>,
    /// The calls that no wanted one comes after, so that their values do not matter.
    last: FxHashSet<*const Call>,
    seen: RefCell<Vec<(Mfa, Vec<Shape>)>>,
    /// Whether some of the text was not evaluated.
    gave_up: Cell<bool>,
}

/// The arguments of the private functions among those that [`leading_to`] gave.
pub fn arguments(lookup: &Lookup, order: &[Arc<Definition>]) -> Arguments {
    let rank: FxHashMap<Mfa, usize> = order.iter().map(|each| each.mfa()).zip(0..).collect();
    let wanted: FxHashSet<Mfa> =
        order.iter().filter(|each| is_private(each)).map(|each| each.mfa()).collect();
    let mut pending: BTreeSet<usize> =
        (0..order.len()).filter(|index| !is_private(&order[*index])).collect();
    let (mut arguments, mut rounds) = (Arguments::default(), vec![0; order.len()]);
    while let Some(index) = pending.pop_first() {
        let caller = &order[index];
        let given = arguments.get(&caller.mfa()).cloned();
        let given = given.unwrap_or_else(|| evaluate::unsupplied(caller.mfa().arity));
        for (callee, args) in calls(lookup, caller, &given, &wanted) {
            let mut grew = !arguments.contains_key(&callee);
            let known = arguments.entry(callee).or_insert_with(|| vec![Shape::NONE; callee.arity]);
            for (position, (known, arg)) in known.iter_mut().zip(args).enumerate() {
                // Its funs stay the callers' business, as a public function's do.
                grew |= known.widen(&arg.supplied_by(Origins::argument(position)), rounds[index]);
            }
            pending.extend(rank.get(&callee).filter(|_| grew));
        }
        rounds[index] += 1;
    }
    arguments
        .retain(|_, args| args.iter().any(|arg| arg.is_informative() || !arg.named().is_empty()));
    arguments
}

pub fn is_private(definition: &Arc<Definition>) -> bool {
    definition.function.kind == FunctionKind::Private
}

fn calls(
    lookup: &Lookup,
    caller: &Definition,
    given: &[Shape],
    wanted: &FxHashSet<Mfa>,
) -> Vec<(Mfa, Vec<Shape>)> {
    let named = caller.function.calls.iter().filter(|callee| wanted.contains(callee));
    let any = named.map(|callee| (*callee, evaluate::unsupplied(callee.arity)));
    // An entry says nothing of the calls behind it.
    if caller.replacement().is_some() || any.clone().all(|(callee, _)| callee.arity == 0) {
        return any.collect();
    }
    let (last, seen, gave_up) = Default::default();
    let mut calls = Calls { wanted, last, seen, gave_up };
    caller.function.body.clauses.iter().for_each(|clause| {
        calls.find_last(&clause.body, false);
    });
    evaluate::watch_cheaply(lookup, caller, given, &calls);
    calls.seen.take().into_iter().chain(any.filter(|_| calls.gave_up.get())).collect()
}

/// These functions, and those of the module that reach them through private ones; callers first.
pub fn leading_to(code: &Code, mut wanted: Vec<Mfa>) -> Vec<Arc<Definition>> {
    let mut callers: FxHashMap<Mfa, BTreeSet<Mfa>> = FxHashMap::default();
    for definition in code.definitions().filter(|_| !wanted.is_empty()) {
        for callee in &definition.function.calls {
            callers.entry(*callee).or_default().insert(definition.mfa());
        }
    }
    wanted.sort_unstable();
    let mut stack: Vec<(Mfa, bool)> = wanted.into_iter().map(|mfa| (mfa, false)).collect();
    let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
    while let Some((mfa, is_done)) = stack.pop() {
        if is_done {
            order.extend(code.definition(mfa).cloned());
        } else if seen.insert(mfa) {
            stack.push((mfa, true));
            let found = callers.get(&mfa).filter(|_| code.definition(mfa).is_some_and(is_private));
            stack.extend(found.into_iter().flatten().map(|caller| (*caller, false)));
        }
    }
    order
}

impl Calls<'_> {
    /// Given whether a wanted call may come after the expression, says whether one may come from
    /// its start on. A mistake here only makes arguments wider.
    fn find_last(&mut self, expr: &Expr, mut is_followed: bool) -> bool {
        if let Expr::Case(case) = expr {
            let bodies =
                case.clauses.iter().map(|clause| self.find_last(&clause.body, is_followed));
            let is_followed = bodies.fold(is_followed, |any, one| any | one);
            return case
                .subject
                .as_ref()
                .map_or(is_followed, |value| self.find_last(value, is_followed));
        }
        if let Expr::Call(call) = expr {
            if !is_followed && call.primitive.is_none() {
                self.last.insert(&raw const **call);
            }
            is_followed |= self.wanted.contains(&call.callee);
        }
        let mut children = Vec::new();
        expr.children(&mut |child| children.push(child));
        children
            .into_iter()
            .rfold(is_followed, |is_followed, child| self.find_last(child, is_followed))
    }
}

impl Observer for Calls<'_> {
    fn gave_up(&self) {
        self.gave_up.set(true);
    }

    fn passes_over(&self, call: &Call, args: &[Shape]) -> bool {
        if self.wanted.contains(&call.callee) {
            self.seen.borrow_mut().push((call.callee, args.to_vec()));
        }
        self.last.contains(&std::ptr::from_ref(call))
    }
}
