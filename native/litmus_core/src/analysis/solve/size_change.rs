//! The size-change principle: Lee, Jones and Ben-Amram, "The size-change principle for program
//! termination" (POPL 2001).
//!
//! Each call is a graph from the caller's parameters to the callee's. Recursion ends if, among all
//! compositions of those graphs, each that leads from a function to itself and equals its own
//! square has a parameter that gets strictly smaller. `merge([_ | xs], ys)` calling
//! `merge(ys, xs)` shrinks no single parameter, but twice round it shrinks both.

use crate::base::limits;
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Graph {
    pub caller: usize,
    pub callee: usize,
    /// For each of the callee's parameters, how it compares with one of the caller's.
    pub arguments: Vec<Option<Size>>,
}

/// No larger than a parameter, or strictly smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    pub parameter: usize,
    pub smaller: bool,
}

/// A sequence of calls, by index, that may repeat for ever. It is empty if the search was given up.
pub fn endless_cycle(calls: &[Graph]) -> Option<Vec<usize>> {
    let mut seen: FxHashSet<Graph> = calls.iter().cloned().collect();
    // Each composition, with the one that it extends and the call that it adds.
    let mut found: Vec<(Graph, Option<usize>, usize)> =
        calls.iter().cloned().zip(0..).map(|(g, call)| (g, None, call)).collect();
    let mut next = 0;
    while let Some((graph, ..)) = found.get(next).cloned() {
        if graph.may_repeat() {
            let chain =
                std::iter::successors(found.get(next), |(_, before, _)| found.get((*before)?));
            let mut cycle: Vec<usize> = chain.map(|(_, _, call)| *call).collect();
            cycle.reverse();
            return Some(cycle);
        }
        if found.len() > limits::SIZE_CHANGE_GRAPHS {
            return Some(Vec::new());
        }
        for (index, call) in
            calls.iter().enumerate().filter(|(_, call)| call.caller == graph.callee)
        {
            let longer = graph.then(call);
            if seen.insert(longer.clone()) {
                found.push((longer, Some(next), index));
            }
        }
        next += 1;
    }
    None
}

impl Graph {
    fn then(&self, next: &Graph) -> Graph {
        let through = |size: &Option<Size>| {
            let later = (*size)?;
            let earlier = (*self.arguments.get(later.parameter)?)?;
            Some(Size { parameter: earlier.parameter, smaller: earlier.smaller || later.smaller })
        };
        Graph {
            caller: self.caller,
            callee: next.callee,
            arguments: next.arguments.iter().map(through).collect(),
        }
    }

    fn may_repeat(&self) -> bool {
        let shrinks = |(parameter, size): (usize, &Option<Size>)| {
            *size == Some(Size { parameter, smaller: true })
        };
        self.caller == self.callee
            && self.then(self) == *self
            && !self.arguments.iter().enumerate().any(shrinks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const fn from(parameter: usize, smaller: bool) -> Option<Size> {
        Some(Size { parameter, smaller })
    }

    fn call(caller: usize, callee: usize, arguments: &[Option<Size>]) -> Graph {
        Graph { caller, callee, arguments: arguments.to_vec() }
    }

    #[test]
    fn swapped_arguments_shrink_over_two_calls() {
        assert_eq!(endless_cycle(&[call(0, 0, &[from(1, false), from(0, true)])]), None);
    }

    #[test]
    fn ackermann_ends() {
        let calls =
            [call(0, 0, &[from(0, true), None]), call(0, 0, &[from(0, false), from(1, true)])];
        assert_eq!(endless_cycle(&calls), None);
    }

    #[test]
    fn calls_that_each_shrink_may_undo_each_other() {
        let calls = [call(0, 0, &[from(0, true), None]), call(0, 0, &[None, from(1, true)])];
        assert_eq!(endless_cycle(&calls), Some(vec![0, 1]));
    }

    #[test]
    fn one_shrinking_call_in_a_mutual_cycle_is_enough() {
        let back = call(1, 0, &[from(0, false)]);
        assert_eq!(endless_cycle(&[call(0, 1, &[from(0, true)]), back.clone()]), None);
        assert_eq!(endless_cycle(&[call(0, 1, &[from(0, false)]), back]), Some(vec![0, 1]));
    }
}
