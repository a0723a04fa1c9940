//! Everything that an evaluation reads from outside its function, and a record of it.

use super::forwarding::Forwarding;
use super::memo::Memo;
use crate::base::limits;
use crate::base::name::{Atom, Mfa};
use crate::domain::effects::{Bound, RawReasons};
use crate::domain::ir::{Among, Call, Expr, Role};
use crate::domain::models::Models;
use crate::domain::patterns::Structs;
use crate::domain::shape::Key;
use crate::lower::Signature;
use crate::program::{Definition, Module, Outline, Solved, Subject, Target, World};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// By the callee, and whether the call is local.
type ByCallee<T> = FxHashMap<(Mfa, bool), T>;

pub struct Lookup<'a> {
    pub world: &'a World<'a>,
    /// The component whose functions are being evaluated.
    component: u64,
    /// Their summaries so far, while they are unsolved.
    pub(super) growing: RefCell<FxHashMap<Mfa, Arc<Solved>>>,
    /// Those of them that were read.
    pub(super) reads: RefCell<Vec<Mfa>>,
    /// Arithmetic in the members, by address: whether it always counted down towards a floor.
    countdowns: RefCell<FxHashMap<*const Expr, bool>>,
    /// For each member, the members that it calls without naming them.
    computed: RefCell<FxHashMap<Mfa, BTreeSet<Mfa>>>,
    missing: RefCell<Vec<Arc<Definition>>>,
    pub memo: RefCell<Memo>,
    /// The steps that all the rounds of its fixpoint have taken.
    spent: Cell<u64>,
    targets: RefCell<ByCallee<Target>>,
    forwardings: RefCell<ByCallee<Option<Rc<Forwarding>>>>,
    modules: RefCell<FxHashMap<Atom, Arc<Module>>>,
    exported: RefCell<FxHashMap<Mfa, bool>>,
    consulted: RefCell<FxHashSet<Subject>>,
}

pub enum Summary {
    /// Of a function in the same cycle.
    Growing(Arc<Solved>),
    Solved(Arc<Solved>),
    /// Not there yet. The evaluation is void, and will be repeated.
    Missing,
}

impl<'a> Lookup<'a> {
    pub fn new(world: &'a World<'a>, component: u64) -> Lookup<'a> {
        Lookup {
            world,
            component,
            growing: RefCell::default(),
            reads: RefCell::default(),
            countdowns: RefCell::default(),
            computed: RefCell::default(),
            missing: RefCell::default(),
            memo: RefCell::default(),
            spent: Cell::new(0),
            targets: RefCell::default(),
            forwardings: RefCell::default(),
            modules: RefCell::default(),
            exported: RefCell::default(),
            consulted: RefCell::default(),
        }
    }

    pub fn raw_reasons(&self) -> &'a RawReasons {
        &self.world.program.raw_reasons
    }

    pub fn target(&self, callee: Mfa, local: bool) -> Target {
        let mut targets = self.targets.borrow_mut();
        let find = || {
            let target = self.world.target(callee, local);
            match target {
                Target::Defined(_) => self.consult(Subject::Function(callee)),
                _ => drop(self.read(callee.module, Subject::Function(callee))),
            }
            target
        };
        targets.entry((callee, local)).or_insert_with(find).clone()
    }

    /// The call that this one ends in, if its callee only hands the arguments on.
    pub fn forwarding(&self, call: &Call) -> Option<Rc<Forwarding>> {
        if call.primitive.is_some() {
            return None;
        }
        if let Some(known) = self.forwardings.borrow().get(&(call.callee, call.local)) {
            return known.clone();
        }
        let found = Forwarding::of(self, call.callee, call.local).map(Rc::new);
        // A summary that is missing now will be there when the evaluation is repeated.
        if self.missing.borrow().is_empty() {
            self.forwardings.borrow_mut().insert((call.callee, call.local), found.clone());
        }
        found
    }

    /// Any edit of the module outdates what reads it so. The functions below read less.
    pub fn module(&self, name: Atom) -> Arc<Module> {
        self.read(name, Subject::Module(name))
    }

    pub fn outline(&self, name: Atom) -> Outline {
        Outline(self.read(name, Subject::Outline(name)))
    }

    pub fn exports(&self, name: Atom) -> Option<Vec<(Atom, usize)>> {
        self.read(name, Subject::Exports(name)).exported()
    }

    pub fn may_have(&self, function: Mfa) -> bool {
        let find = || self.module_of(function).may_have(function.name, function.arity);
        *self.exported.borrow_mut().entry(function).or_insert_with(find)
    }

    pub fn definition(&self, function: Mfa) -> Option<Arc<Definition>> {
        self.module_of(function).code().ok()?.definition(function).cloned()
    }

    pub fn specs<T>(&self, function: Mfa, read: impl FnMut(&Signature) -> T) -> Vec<T> {
        let (module, key) = (self.module_of(function), (function.name, function.arity));
        let specs = module.code().ok().and_then(|code| code.types.specs.get(&key));
        specs.into_iter().flatten().map(read).collect()
    }

    fn module_of(&self, function: Mfa) -> Arc<Module> {
        self.read(function.module, Subject::Function(function))
    }

    fn read(&self, name: Atom, part: Subject) -> Arc<Module> {
        let mut modules = self.modules.borrow_mut();
        let module = modules.entry(name).or_insert_with(|| self.world.module(name));
        self.consult(if module.has_parts() { part } else { Subject::Module(name) });
        module.clone()
    }

    pub fn summary(&self, definition: &Arc<Definition>) -> Summary {
        if let Some(outcome) = self.growing.borrow().get(&definition.mfa()) {
            self.reads.borrow_mut().push(definition.mfa());
            return Summary::Growing(outcome.clone());
        }
        let on_the_spot = || {
            // An evaluation that is void already need not wait.
            self.missing
                .borrow()
                .is_empty()
                .then(|| super::solve::solve_on_the_spot(self.world, definition))?;
            definition.summary()
        };
        self.world.summary(definition).or_else(on_the_spot).map(Summary::Solved).unwrap_or_else(
            || {
                self.missing.borrow_mut().push(definition.clone());
                Summary::Missing
            },
        )
    }

    pub fn spend(&self, steps: u64) {
        self.spent.set(self.spent.get() + steps);
    }

    /// Whether a cycle has taken so much that its further rounds get less fuel.
    pub fn is_costly(&self) -> bool {
        self.spent.get() > limits::current().project.function * limits::CYCLE_ALLOWANCES
    }

    pub fn is_own(&self, solved: &Solved) -> bool {
        solved.component == self.component
    }

    pub fn note_countdown(&self, arithmetic: &Expr, counts_down: bool) {
        *self.countdowns.borrow_mut().entry(arithmetic).or_insert(true) &= counts_down;
    }

    pub(super) fn counts_down(&self, arithmetic: &Expr) -> bool {
        self.countdowns.borrow().get(&std::ptr::from_ref(arithmetic)) == Some(&true)
    }

    pub fn note_computed_call(&self, caller: Mfa, callee: Mfa) {
        if self.growing.borrow().contains_key(&callee) {
            self.computed.borrow_mut().entry(caller).or_default().insert(callee);
        }
    }

    pub(super) fn computed_calls(&self, caller: Mfa) -> BTreeSet<Mfa> {
        self.computed.borrow().get(&caller).cloned().unwrap_or_default()
    }

    pub fn implementations(&self, protocol: Atom) -> Arc<[Atom]> {
        self.consult(Subject::Implementations(protocol));
        self.world.implementations(protocol)
    }

    pub fn candidates(&self, among: Among, name: Atom, arity: usize) -> Arc<[Atom]> {
        self.consult(Subject::Candidates(among, name, arity));
        self.world.candidates(among, name, arity)
    }

    pub fn joined(&self, role: Role, name: Atom, arity: usize) -> Option<Arc<Definition>> {
        self.world
            .joined(role, name, arity)
            .inspect(|found| self.consult(Subject::Function(found.mfa())))
    }

    pub fn models(&self) -> &'a Models {
        &self.world.program.models
    }

    /// The bounds of every behaviour that has a callback of this name and arity.
    pub fn callback_bounds(&self, name: Atom, arity: usize) -> Vec<Bound> {
        self.consult(Subject::Callbacks);
        let bounds =
            self.world.callbacks().iter().filter(|(callback, _)| *callback == (name, arity));
        bounds.map(|(_, bound)| bound.clone()).collect()
    }

    /// The unsolved functions that were reached since the last call.
    pub fn take_missing(&self) -> Vec<Arc<Definition>> {
        let mut missing = self.missing.take();
        missing.sort_unstable_by_key(|definition| definition.mfa());
        missing.dedup_by_key(|definition| definition.mfa());
        missing
    }

    /// Records that the summaries of these functions rest on each other and on all that was read.
    pub(super) fn commit(&self, members: &[Arc<Definition>]) {
        let Some((hub, others)) = members.split_first().filter(|_| self.world.program.is_kept)
        else {
            return;
        };
        // A call that is never reached still decides which functions form a cycle.
        for member in members {
            for callee in member.function.calls.iter().filter(|callee| !self.world.is_cut(**callee))
            {
                self.target(*callee, callee.module == member.mfa().module);
            }
        }
        self.world.note_solved(members);
        let hub = Subject::Function(hub.mfa());
        for member in others.iter().map(|member| Subject::Function(member.mfa())) {
            self.consult(member);
            self.world.depend(member, &[hub]);
        }
        self.world.depend(hub, &self.take_consulted());
    }

    pub fn take_consulted(&self) -> Vec<Subject> {
        self.consulted.take().into_iter().collect()
    }

    pub fn consult(&self, subject: Subject) {
        if self.world.program.is_kept {
            self.consulted.borrow_mut().insert(subject);
        }
    }
}

impl Structs for Lookup<'_> {
    fn has_field(&self, name: Atom, key: Key) -> bool {
        self.outline(name).fields().is_some_and(|fields| fields.keys.binary_search(&key).is_ok())
    }
}
