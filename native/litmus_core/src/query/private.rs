//! What a module's private functions are called with, which is all that they are answered for.

use crate::analysis::evaluate::{self, Observer};
use crate::analysis::lookup::Lookup;
use crate::base::name::Mfa;
use crate::domain::ir::FunctionKind;
use crate::domain::shape::{Origins, Shape};
use crate::program::{Code, Definition};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

/// A function that nothing calls is left out.
pub type Arguments = FxHashMap<Mfa, Vec<Shape>>;

#[derive(Default)]
struct Calls {
    seen: RefCell<Vec<(Mfa, Vec<Shape>)>>,
    /// Whether some of the text was not evaluated.
    gave_up: Cell<bool>,
}

/// The arguments of the `wanted` private functions, and of those on the way to them.
pub fn arguments(lookup: &Lookup, code: &Code, wanted: Vec<Mfa>) -> Arguments {
    let callers = leading_to(code, wanted);
    let private = |mfa: &Mfa| code.definition(*mfa).is_some_and(is_private);
    let mut pending: BTreeSet<Mfa> = callers.iter().copied().filter(|mfa| !private(mfa)).collect();
    let (mut arguments, mut rounds) = (Arguments::default(), FxHashMap::<Mfa, u32>::default());
    while let Some(caller) = pending.pop_first().and_then(|mfa| code.definition(mfa)) {
        let given = arguments.get(&caller.mfa()).cloned();
        let given = given.unwrap_or_else(|| evaluate::unsupplied(caller.mfa().arity));
        let (calls, round) = (Calls::default(), rounds.entry(caller.mfa()).or_default());
        // An entry says nothing of the calls behind it.
        match caller.replacement() {
            Some(_) => calls.gave_up(),
            None => evaluate::glance(lookup, caller, &given, &calls),
        }
        *round += 1;
        let mut found = calls.seen.take();
        if calls.gave_up.get() {
            found.extend(
                caller.function.calls.iter().map(|mfa| (*mfa, evaluate::unsupplied(mfa.arity))),
            );
        }
        for (callee, args) in
            found.into_iter().filter(|(callee, _)| callers.contains(callee) && private(callee))
        {
            let mut grew = !arguments.contains_key(&callee);
            let known = arguments.entry(callee).or_insert_with(|| vec![Shape::NONE; callee.arity]);
            for (position, (known, arg)) in known.iter_mut().zip(args).enumerate() {
                // Its funs stay the callers' business, as a public function's do.
                grew |= known.widen(&arg.supplied_by(Origins::argument(position)), *round - 1);
            }
            pending.extend(grew.then_some(callee));
        }
    }
    arguments
}

pub fn is_private(definition: &Arc<Definition>) -> bool {
    definition.function.kind == FunctionKind::Private
}

/// These functions, and those of the module that reach them through private ones.
fn leading_to(code: &Code, mut pending: Vec<Mfa>) -> FxHashSet<Mfa> {
    let mut callers: FxHashMap<Mfa, Vec<Mfa>> = FxHashMap::default();
    for definition in code.definitions().filter(|_| !pending.is_empty()) {
        for callee in &definition.function.calls {
            callers.entry(*callee).or_default().push(definition.mfa());
        }
    }
    let mut found = FxHashSet::default();
    while let Some(mfa) = pending.pop() {
        if found.insert(mfa) && code.definition(mfa).is_some_and(is_private) {
            pending.extend(callers.get(&mfa).into_iter().flatten());
        }
    }
    found
}

impl Observer for Calls {
    fn gave_up(&self) {
        self.gave_up.set(true);
    }

    fn call(&self, callee: Mfa, args: &[Shape], value: Shape) -> Shape {
        self.seen.borrow_mut().push((callee, args.to_vec()));
        value
    }
}
