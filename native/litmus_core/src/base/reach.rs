//! Spreads labels backwards along the edges of a graph that the caller supplies.

use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::BTreeSet;

/// For each node, the labels of every node that it reaches. Edges to no node are ignored.
pub fn reachable_labels(edges: &[(usize, usize)], labels: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut graph: DiGraph<BTreeSet<usize>, ()> = DiGraph::new();
    for own in labels {
        graph.add_node(own.iter().copied().collect());
    }
    for (from, to) in edges.iter().filter(|(from, to)| *from < labels.len() && *to < labels.len()) {
        graph.add_edge(NodeIndex::new(*from), NodeIndex::new(*to), ());
    }
    // Components come callees first.
    for members in petgraph::algo::kosaraju_scc(&graph) {
        let reached = members.iter().flat_map(|member| graph.neighbors(*member).chain([*member]));
        let all: BTreeSet<usize> = reached.flat_map(|node| graph[node].iter().copied()).collect();
        members.iter().for_each(|member| graph[*member].clone_from(&all));
    }
    graph.node_weights().map(|labels| labels.iter().copied().collect()).collect()
}
