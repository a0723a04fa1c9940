//! The fixpoint of one set of functions that call each other.

use super::{Edge, termination};
use crate::analysis::evaluate::{self, Summarized};
use crate::analysis::lookup::Lookup;
use crate::base::limits;
use crate::base::name::Mfa;
use crate::domain::effects::{Approximation, Effects, Event, Outcome, Progress};
use crate::program::{Definition, Solved, World};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::sync::Arc;

/// Gives the calls that held it up, unless it is solved.
pub fn solve(world: &World, members: Vec<Arc<Definition>>) -> Result<(), Vec<Edge>> {
    let Some(_claim) = world.claim(&members) else { return Err(Vec::new()) };
    if members.iter().any(|member| member.summary().is_some()) {
        return if members.iter().all(|member| member.summary().is_some()) {
            Ok(())
        } else {
            Err(Vec::new())
        };
    }
    let component = members.first().map_or(0, |first| first.mfa().digest());
    let lookup = Lookup::new(world, component);
    let summary = |outcome, steps| Solved {
        outcome,
        component,
        members: members.len(),
        cycle: None,
        sites: None,
        steps,
    };
    let nothing = Arc::new(summary(Outcome::default(), 0));
    lookup
        .growing
        .borrow_mut()
        .extend(members.iter().map(|member| (member.mfa(), nothing.clone())));
    let Settled { functions, is_recursive } =
        settle(&lookup, &members, |outcome, steps| Arc::new(summary(outcome, steps)))?;
    let cycles = if is_recursive { termination::unproven(&lookup, &members) } else { Vec::new() };
    lookup.commit(&members);
    for (index, (member, found)) in members.iter().zip(functions).enumerate() {
        let Summarized { mut outcome, mut sites, steps } = found;
        let cycle = cycles.get(index).cloned();
        cycle.iter().for_each(|trace| outcome.effects.add_traced(&Event::Diverges, trace));
        outcome.effects.compact();
        sites.iter_mut().for_each(Effects::compact);
        *member.solved.write() = Some(Arc::new(Solved { cycle, sites, ..summary(outcome, steps) }));
    }
    Ok(())
}

struct Settled {
    functions: Vec<Summarized>,
    /// Whether any member calls a member.
    is_recursive: bool,
}

fn settle(
    lookup: &Lookup,
    members: &[Arc<Definition>],
    summary: impl Fn(Outcome, u64) -> Arc<Solved>,
) -> Result<Settled, Vec<Edge>> {
    let mut approximations: Vec<Approximation> =
        members.iter().map(|_| Approximation::default()).collect();
    let mut readers: FxHashMap<Mfa, FxHashSet<usize>> = FxHashMap::default();
    let mut pending: BTreeSet<usize> = (0..members.len()).collect();
    let (mut edges, mut steps) = (Vec::new(), vec![0; members.len()]);
    // Sweeps in order, so that one change reaches every caller before any callee is seen again.
    let mut next = 0;
    while let Some(index) =
        pending.range(next..).next().or(pending.first().filter(|_| edges.is_empty())).copied()
    {
        if lookup.world.is_cancelled() {
            return Err(Vec::new());
        }
        pending.remove(&index);
        next = index + 1;
        let member = &members[index];
        let found = evaluate::summarize(lookup, member);
        steps[index] = found.steps;
        edges.extend(lookup.take_missing().into_iter().map(|callee| (member.mfa(), callee)));
        for read in lookup.reads.take() {
            readers.entry(read).or_default().insert(index);
        }
        if members.len() == 1 && readers.is_empty() && edges.is_empty() {
            return Ok(Settled { functions: vec![found], is_recursive: false });
        }
        match approximations[index].widen(&found.outcome, member.function.body.site()) {
            Progress::Settled => continue,
            Progress::Shortened if members.len() > limits::SHORTEST_PATHS => {}
            Progress::Shortened | Progress::Grew => {
                pending.extend(readers.get(&member.mfa()).into_iter().flatten())
            }
        }
        lookup
            .growing
            .borrow_mut()
            .insert(member.mfa(), summary(approximations[index].outcome.clone(), found.steps));
    }
    let function = |(each, steps): (Approximation, u64)| Summarized {
        outcome: each.outcome,
        sites: None,
        steps,
    };
    match edges.is_empty() {
        true => Ok(Settled {
            functions: approximations.into_iter().zip(steps).map(function).collect(),
            is_recursive: !readers.is_empty(),
        }),
        false => Err(edges),
    }
}
