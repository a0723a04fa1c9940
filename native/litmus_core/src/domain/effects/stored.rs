//! Effects as bytes. A line is stored as an offset in its function, which may move.

use super::*;
use crate::domain::patterns::Witness;
use crate::domain::stored::{Identity, Reader, Stored, Writer, stored};

stored! { struct Outcome { value, effects } }
stored! { struct Callback { source, address, usage, demand, passed, shield } }
stored! { struct Forwarded { argument, callee, position, bound } }
stored! { enum Event {
    Failure(class, tier, value), Tag(name, level), Runs(callback), Forwards(forwarded), Unknown,
    Diverges, Endless, Killed, ClosedWorld
} }
stored! { enum Class { Error, Throw, Exit } }
stored! { enum Tier { Error, Defect } }
stored! { enum Level { Pure, Exceptions, Dependent, Nif, SideEffects, Unknown } }
stored! { enum Usage {
    Call(arity), Protocol(protocol), Module(name, arity), Field(name), Kept
} }
stored! { enum Demand { Required, Offered, Incidental } }
stored! { enum Process { Same, Linked, Apart } }
stored! { enum Protocol {
    Enumerate, Count, Member, Slice, Collect, String, Charlist, Inspect, Fetch, Update, Pop
} }
stored! { enum Owner { Toolchain, Dependency, Project } }
stored! { enum Culprit { Variant(variant), Negative, Every } }
stored! { enum Construct { Match, Case, Cond, With, Try, Function, If, Maybe, Record, Struct } }
stored! { enum Action {
    Call(callee), CallFun, Dispatch(protocol), CallModule(name, arity), Raise, Throw, Exit,
    Receive, NoMatch(construct, missing), Field(name), MapUpdate, BuildBinary, Boolean,
    Comprehension, Undefined(callee), Declared, Cycle(functions), Unknown(reason)
} }
stored! { enum Reason {
    Module(callee, error), DynamicCall(name, arity), LostFun, LostValue(protocol), Nif,
    Form(form), Limit(limit)
} }
stored! { enum Witness {
    Any, Open, Atom(name), Text(text), Int(value), EmptyList, Cons(both), Tuple(items),
    Map(name, fields), Row(items)
} }

impl Stored for Effects {
    fn write(&self, out: &mut Writer) {
        out.all(&self.facts);
        self.by_site.write(out);
    }

    fn read(from: &mut Reader) -> Option<Effects> {
        Some(Effects { facts: from.next()?, by_site: from.next()?, ..Effects::default() })
    }
}

/// A callback's key has an address in it, so it is worked out again.
impl Stored for Fact {
    fn write(&self, out: &mut Writer) {
        self.event.write(out);
        self.trace.write(out);
        let is_own = matches!(self.event, Event::Runs(_)) || self.key == self.event.key();
        (!is_own).then_some(self.key).write(out);
    }

    fn read(from: &mut Reader) -> Option<Fact> {
        let (event, trace): (Event, Trace) = from.next()?;
        let key = from.next::<Option<u64>>()?.unwrap_or_else(|| event.key());
        Some(Fact::new(key, event, trace))
    }
}

/// A function of the project is looked up again if its module has changed.
impl Stored for Place {
    fn write(&self, out: &mut Writer) {
        out.shared(Identity::Place(self.function, self.start), |out| {
            let stamp =
                (self.owner == Owner::Project).then(|| out.linker.stamp(self.function.module));
            (((self.function, self.file), (self.start, self.owner)), stamp).write(out);
        });
    }

    fn read(from: &mut Reader) -> Option<Place> {
        from.shared(|from| {
            let ((function, file), (start, owner)) = from.next()?;
            let mut place = Place { function, file, start, owner };
            if from
                .next::<Option<u64>>()?
                .is_some_and(|stamp| stamp != from.linker.stamp(place.function.module))
            {
                place.start = from.linker.first_line(function)?;
            }
            Some(place)
        })
    }
}

impl Stored for Site {
    fn write(&self, out: &mut Writer) {
        (self.place, self.place.offset(self.line).wrapping_add(1)).write(out);
    }

    fn read(from: &mut Reader) -> Option<Site> {
        let (place, offset): (Place, u64) = from.next()?;
        Some(Site {
            place,
            line: offset.checked_sub(1).map_or(0, |offset| place.start.wrapping_add(offset as u32)),
        })
    }
}

fn write_step(step: &Step, out: &mut Writer) {
    out.shared(Identity::Address(std::ptr::from_ref(step).cast()), |out| {
        step.site.write(out);
        step.action.write(out);
        let source = |source: Source| (source.callee, Site { line: source.line, ..step.site });
        step.blame
            .as_ref()
            .map(|blame| (blame.culprit.clone(), blame.source.map(source)))
            .write(out);
    });
}

fn read_step(from: &mut Reader) -> Option<Arc<Step>> {
    from.shared(|from| {
        let (site, action) = from.next()?;
        let blame =
            from.next::<Option<(Culprit, Option<(_, Site)>)>>()?.map(|(culprit, source)| {
                let source = source.map(|(callee, site)| Source { callee, line: site.line });
                Box::new(Blame { culprit, source })
            });
        Some(Arc::new(Step { site, action, blame }))
    })
}

/// A trace may be too long for recursion. Each node is its step, and the offset of the rest.
impl Stored for Trace {
    fn write(&self, out: &mut Writer) {
        let identity =
            |trace: &Trace| trace.address().map_or(Identity::Unshared, Identity::Address);
        let (mut new, mut rest) = (Vec::new(), None);
        for trace in std::iter::successors(Some(self), |trace| trace.rest()) {
            rest = out.offset(&identity(trace));
            if rest.is_some() {
                break;
            }
            new.push(trace);
        }
        for trace in new.into_iter().rev() {
            rest = Some(out.once(identity(trace), |out| {
                write_step(trace.first(), out);
                rest.write(out);
            }));
        }
        rest.write(out);
    }

    fn read(from: &mut Reader) -> Option<Trace> {
        let (mut new, mut next, mut rest) = (Vec::new(), from.next::<Option<usize>>()?, None);
        while let Some(offset) = next {
            rest = from.known::<Trace>(offset);
            if rest.is_some() {
                break;
            }
            let (step, after) =
                from.apart(offset, |from| Some((read_step(from)?, from.next::<Option<usize>>()?)))?;
            next = after.is_none_or(|after| after < offset).then_some(after)?;
            new.push((offset, step));
        }
        for (offset, step) in new.into_iter().rev() {
            let trace = Trace::new(step, rest.as_ref());
            from.parts.insert(offset, Box::new(trace.clone()));
            rest = Some(trace);
        }
        rest
    }
}
