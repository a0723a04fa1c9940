//! Finds the summaries that a question needs: callees first, one cycle of functions at a time.
//!
//! The graph starts as the calls that the code names. Evaluation finds more, such as a protocol's
//! implementation for a struct. Such a function is solved on the spot if it can be. If not,
//! as when it leads back, the component is set aside with the new edge, and the components are
//! worked out again. Each summary thus depends on
//! the code alone, not on what was asked before or on which thread came first.

mod component;

mod size_change;
mod termination;

use crate::base::limits;
use crate::base::name::{Atom, Mfa};
use crate::base::workers;
use crate::program::{Definition, World};
use parking_lot::Mutex;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The unsolved functions and the calls between them.
#[derive(Default)]
struct Calls {
    graph: DiGraph<Arc<Definition>, ()>,
    nodes: FxHashMap<Mfa, NodeIndex>,
}

/// A call that evaluation found.
type Edge = (Mfa, Arc<Definition>);

pub fn solve(world: &World, roots: Vec<Arc<Definition>>) {
    solve_while(world, roots, true, |_| true);
}

/// Solves a function for an evaluation that is waiting, unless it leads to one that is in hand.
pub(super) fn solve_on_the_spot(world: &World, root: &Arc<Definition>) {
    thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });
    if DEPTH.get() < limits::NESTED_SOLUTIONS && !world.is_claimed(root.mfa()) {
        DEPTH.set(DEPTH.get() + 1);
        solve_while(world, vec![root.clone()], false, |calls| {
            !calls.nodes.keys().any(|mfa| world.is_claimed(*mfa))
        });
        DEPTH.set(DEPTH.get() - 1);
    }
}

fn solve_while(
    world: &World,
    roots: Vec<Arc<Definition>>,
    is_shared: bool,
    may_go_on: impl Fn(&Calls) -> bool,
) {
    let mut calls = Calls::default();
    calls.discover(world, roots);
    while calls.graph.node_count() > 0 && !world.is_cancelled() && may_go_on(&calls) {
        let found = calls.solve_ready(world, is_shared);
        calls.drop_solved();
        calls.discover(world, found.iter().map(|(_, callee)| callee.clone()).collect());
        for (caller, callee) in found {
            if let Some((caller, callee)) =
                calls.nodes.get(&caller).zip(calls.nodes.get(&callee.mfa()))
            {
                calls.graph.add_edge(*caller, *callee, ());
            }
        }
    }
}

impl Calls {
    /// Adds the roots and all that they name, loading each wave of modules side by side.
    fn discover(&mut self, world: &World, roots: Vec<Arc<Definition>>) {
        let mut wave = Vec::new();
        for root in roots {
            self.node(world, root, &mut wave);
        }
        let mut targets: FxHashMap<(Mfa, bool), Option<NodeIndex>> = FxHashMap::default();
        let mut opened: FxHashSet<Atom> = FxHashSet::default();
        while !wave.is_empty() {
            let mut foreign = Vec::new();
            while let Some(caller) = wave.pop() {
                let definition = self.graph[caller].clone();
                for callee in
                    definition.function.calls.iter().filter(|callee| !world.is_cut(**callee))
                {
                    let local = callee.module == definition.mfa().module;
                    if !local && !opened.contains(&callee.module) {
                        foreign.push((caller, *callee));
                        continue;
                    }
                    let node = *targets
                        .entry((*callee, local))
                        .or_insert_with(|| self.target(world, *callee, local, &mut wave));
                    node.map(|callee| self.graph.add_edge(caller, callee, ()));
                }
            }
            world.preload(foreign.iter().map(|(_, callee)| callee.module).collect(), |_| true);
            for (caller, callee) in foreign {
                opened.insert(callee.module);
                self.target(world, callee, false, &mut wave)
                    .map(|callee| self.graph.add_edge(caller, callee, ()));
            }
        }
    }

    fn target(
        &mut self,
        world: &World,
        callee: Mfa,
        local: bool,
        wave: &mut Vec<NodeIndex>,
    ) -> Option<NodeIndex> {
        self.node(world, world.target(callee, local).definition()?, wave)
    }

    fn node(
        &mut self,
        world: &World,
        definition: Arc<Definition>,
        wave: &mut Vec<NodeIndex>,
    ) -> Option<NodeIndex> {
        world.summary(&definition).is_none().then(|| {
            *self.nodes.entry(definition.mfa()).or_insert_with(|| {
                let node = self.graph.add_node(definition);
                wave.push(node);
                node
            })
        })
    }

    /// Solves every component that can be, and returns the edges that held the others up.
    fn solve_ready(&self, world: &World, is_shared: bool) -> Vec<Edge> {
        let components = petgraph::algo::kosaraju_scc(&self.graph);
        let mut component_of = vec![0; self.graph.node_count()];
        for (index, members) in components.iter().enumerate() {
            members.iter().for_each(|member| component_of[member.index()] = index);
        }
        let mut callers = vec![Vec::new(); components.len()];
        let mut waiting: Vec<AtomicUsize> =
            components.iter().map(|_| AtomicUsize::new(0)).collect();
        for edge in self.graph.raw_edges() {
            let (caller, callee) =
                (component_of[edge.source().index()], component_of[edge.target().index()]);
            if caller != callee {
                callers[callee].push(caller);
                *waiting[caller].get_mut() += 1;
            }
        }
        let ready = (0..components.len())
            .filter(|index| waiting[*index].load(Ordering::Relaxed) == 0)
            .collect();
        let found = Mutex::new(Vec::new());
        workers::drain(
            ready,
            if is_shared { components.len() / limits::COMPONENTS_PER_THREAD } else { 1 },
            |index: usize, ready| match component::solve(
                world,
                self.in_order(&components[index], |node| component_of[node.index()] == index),
            ) {
                Ok(()) => ready.extend(
                    callers[index]
                        .iter()
                        .filter(|caller| waiting[**caller].fetch_sub(1, Ordering::AcqRel) == 1),
                ),
                Err(edges) => found.lock().extend(edges),
            },
        );
        found.into_inner()
    }

    /// A component's functions, callees mostly first, in an order that only their names decide.
    fn in_order(
        &self,
        members: &[NodeIndex],
        is_member: impl Fn(NodeIndex) -> bool,
    ) -> Vec<Arc<Definition>> {
        let mfa = |node: &NodeIndex| self.graph[*node].mfa();
        let mut order = Vec::with_capacity(members.len());
        let mut seen = FxHashSet::default();
        let mut stack: Vec<(NodeIndex, bool)> = members
            .iter()
            .copied()
            .min_by_key(mfa)
            .map(|first| (first, false))
            .into_iter()
            .collect();
        while let Some((node, is_done)) = stack.pop() {
            if is_done || members.len() == 1 {
                order.push(self.graph[node].clone());
            } else if seen.insert(node) {
                let mut callees: Vec<NodeIndex> =
                    self.graph.neighbors(node).filter(|callee| is_member(*callee)).collect();
                callees.sort_unstable_by_key(mfa);
                stack.push((node, true));
                stack.extend(callees.into_iter().map(|callee| (callee, false)));
            }
        }
        order
    }

    fn drop_solved(&mut self) {
        let unsolved = |_, definition: &Arc<Definition>| {
            definition.summary().is_none().then(|| definition.clone())
        };
        self.graph = self.graph.filter_map(unsolved, |_, ()| Some(()));
        self.nodes = self.graph.node_indices().map(|node| (self.graph[node].mfa(), node)).collect();
    }
}
