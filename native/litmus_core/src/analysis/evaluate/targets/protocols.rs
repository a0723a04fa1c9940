//! The built-in protocols. On plain data they are modelled here; on a known struct they call its
//! implementation; on a supplied value they are a callback.

use super::closures::{Args, anything_from};
use crate::analysis::evaluate::{Interpreter, Via};
use crate::base::name::{Atom, Mfa, atom, mix};
use crate::domain::Owner;
use crate::domain::effects::{
    Action, Class, Demand, Event, Protocol, Reason, Shield, Usage, reason,
};
use crate::domain::models::Extent;
use crate::domain::shape::{Closure, Code, Key, Kinds, MapShape, Origins, Part, Range, Shape};
use crate::program::Target;

impl Interpreter<'_> {
    /// The first operand is the value; any others are what the implementation is handed.
    pub fn use_protocol(
        &mut self,
        protocol: Protocol,
        extent: Extent,
        operands: &[Shape],
        via: &Via,
    ) -> Shape {
        let [value, others @ ..] = operands else { return Shape::NONE };
        if value.is_none() {
            return Shape::NONE;
        }
        let mut result = self.use_on_data(protocol, value, others, via);
        let lacks =
            |name| protocol != Protocol::Inspect && self.implementation(protocol, name).is_none();
        if value.struct_names().any(lacks) {
            self.lacks(protocol, via);
        }
        if value.has_code() {
            result.include(&self.use_on_code(protocol, extent, value, others, via));
        }
        if matches!(protocol, Protocol::Count | Protocol::Member | Protocol::Slice) {
            return self.use_protocol(
                Protocol::Enumerate,
                extent,
                std::slice::from_ref(value),
                via,
            );
        }
        result
    }

    /// Runs a protocol on the code in a value, for a summary that covers the plain data already.
    pub fn run_protocol_code(
        &mut self,
        protocol: Protocol,
        code: &Shape,
        passed: &Shape,
        via: &Via,
    ) -> Shape {
        self.use_on_code(protocol, Extent::All, code, &[passed.clone(), passed.clone()], via)
    }

    fn lacks(&mut self, protocol: Protocol, via: &Via) {
        match protocol {
            Protocol::Fetch | Protocol::Update | Protocol::Pop => {
                self.emit(
                    &Event::defect(
                        self.lookup.raw_reasons().values(atom!("Elixir.UndefinedFunctionError")),
                    ),
                    via,
                );
            }
            _ => self.no_implementation(via),
        }
    }

    fn use_on_data(
        &mut self,
        protocol: Protocol,
        value: &Shape,
        others: &[Shape],
        via: &Via,
    ) -> Shape {
        let hides_struct = value.all_maps().any(|map| map.may_hide_struct());
        let has_plain_map =
            value.all_maps().any(|map| map.struct_name().is_none()) && !is_stream(value);
        let (accepted, result) = match (protocol, others) {
            (Protocol::Enumerate, _) => {
                (Kinds::LIST | Kinds::MAP | Kinds::fun(2), self.enumerate_data(value, via))
            }
            (Protocol::Collect, [item, ..]) => {
                (Kinds::LIST | Kinds::MAP | Kinds::BITSTRING, self.collect_data(value, item, via))
            }
            (Protocol::String | Protocol::Charlist, _) => {
                let kinds = Kinds::ATOM | Kinds::NUMBER | Kinds::BINARY | Kinds::LIST;
                (
                    if has_plain_map { kinds } else { kinds | Kinds::MAP },
                    self.convert_data(protocol, value, via),
                )
            }
            (Protocol::Inspect, _) => return Shape::of(Kinds::BINARY),
            (Protocol::Fetch | Protocol::Update | Protocol::Pop, _) if hides_struct => {
                (Kinds::ALL, anything_from(&[value.clone(), anything_from(others)]))
            }
            _ => return Shape::NONE,
        };
        let others = value.retain(|part| protocol != Protocol::Enumerate || !is_stream_part(part));
        if hides_struct && !is_stream(value) || !others.is(accepted) {
            self.lacks(protocol, via);
        }
        result
    }

    fn enumerate_data(&mut self, value: &Shape, via: &Via) -> Shape {
        if value.may_be_improper() {
            self.emit(&Event::defect(reason!("function_clause")), via);
        }
        let plain = value.retain(|part| !is_stream_part(part));
        let mut items = value.items().join(&value.inside(Kinds::fun(2)));
        for map in plain.all_maps() {
            items.include(&match map.struct_name() {
                _ if map.may_hide_struct() => map.all_values().join(&map.keys).anything_from(),
                None => Shape::tuple([map.all_keys(), map.all_values()]),
                Some(_) => Shape::NONE,
            });
        }
        items
    }

    fn collect_data(&mut self, value: &Shape, item: &Shape, via: &Via) -> Shape {
        let raw_reasons = self.lookup.raw_reasons();
        let wrong_item = Event::defect(
            raw_reasons.values(atom!("Elixir.ArgumentError")).join(&reason!("function_clause")),
        );
        let mut result = Shape::NONE;
        if value.may_be(Kinds::LIST) {
            result = Shape::list_of(value.items().join(item));
        }
        if value.may_be(Kinds::BITSTRING) {
            let is_binary = !value.may_be(Kinds::ODD_BITS) && !item.may_be(Kinds::ODD_BITS);
            result.include(&Shape::of(if is_binary { Kinds::BINARY } else { Kinds::BITSTRING }));
        }
        let is_pair = item.is(Kinds::TUPLE)
            && item.opaque_kinds().is_empty()
            && item.tuples().all(|pair| pair.len() == 2);
        let mut may_fail = value.may_be_improper()
            || (value.may_be(Kinds::BITSTRING) && !item.is(Kinds::BITSTRING));
        for map in value.all_maps().filter(|map| map.struct_name().is_none()) {
            may_fail |= !is_pair;
            let added = MapShape::computed(item.element(0), item.element(1));
            result.include(&map.merge(&added).shape());
        }
        if may_fail {
            self.emit(&wrong_item, via);
        }
        result
    }

    fn convert_data(&mut self, protocol: Protocol, value: &Shape, via: &Via) -> Shape {
        let unicode = Shape::exception(atom!("Elixir.UnicodeConversionError"), &Shape::LOST);
        if protocol == Protocol::Charlist {
            if value.may_be(Kinds::OTHER_BINARY) {
                self.emit(&Event::defect(unicode), via);
            }
            return value.only(Kinds::LIST).join(&Shape::list_of(Shape::of(Kinds::NATURAL)));
        }
        let is_text = !value.may_be_improper()
            && value.items().is_within(&Shape::range(Range { low: 0, high: 0xD7FF }));
        if !is_text {
            self.emit(
                &Event::defect(
                    unicode.join(&self.lookup.raw_reasons().values(atom!("Elixir.ArgumentError"))),
                ),
                via,
            );
        }
        if value.is(Kinds::BINARY) { value.clone() } else { Shape::of(Kinds::BINARY) }
    }

    fn use_on_code(
        &mut self,
        protocol: Protocol,
        extent: Extent,
        value: &Shape,
        others: &[Shape],
        via: &Via,
    ) -> Shape {
        if protocol == Protocol::Inspect {
            let contents = value.contents();
            let outcome = self
                .isolated(|this| this.use_on_structs(protocol, &contents, &[], Origins::NONE, via));
            self.relay(
                &outcome.effects.behind(&Shield::of(&[Class::Error]), self.lookup.raw_reasons()),
                None,
            );
            return Shape::of(Kinds::BINARY);
        }
        let is_enumerated = protocol == Protocol::Enumerate;
        let funs = if is_enumerated && value.opaque_kinds().meets(Kinds::fun(2)) {
            value.origins()
        } else {
            Origins::NONE
        };
        let mut result = self.use_on_structs(protocol, value, others, funs, via);
        if is_enumerated || protocol == Protocol::Collect {
            let held = value.held_closures();
            for closure in value.closures().map(|closure| Closure::clone(closure)).chain(held) {
                result.include(&self.use_on_closure(
                    &closure,
                    extent,
                    others.first().filter(|_| !is_enumerated),
                    via,
                ));
            }
        }
        result
    }

    /// Enumerates a stream or a fun, or with an `item`, collects into a stream.
    fn use_on_closure(
        &mut self,
        closure: &Closure,
        extent: Extent,
        item: Option<&Shape>,
        via: &Via,
    ) -> Shape {
        let itself = Shape::closure(closure.code.clone(), closure.captured.clone());
        match (&closure.code, item) {
            (Code::Stream(_), None) => self.run_stream(closure, extent, via),
            (Code::Stream(_), Some(_)) => {
                self.run_stream(closure, Extent::Some, via);
                itself
            }
            (Code::Lambda(_) | Code::Applied(_), None) => self.reduce_with(via, |this, args| {
                this.run_closures(&itself, Args::Exactly(args), via)
            }),
            _ => Shape::NONE,
        }
    }

    fn use_on_structs(
        &mut self,
        protocol: Protocol,
        value: &Shape,
        others: &[Shape],
        more: Origins,
        via: &Via,
    ) -> Shape {
        let origins = value.struct_origins() | more;
        let passed = if matches!(protocol, Protocol::Collect | Protocol::Update) {
            anything_from(others)
        } else {
            Shape::DATA
        };
        let source = (origins, value.struct_address());
        let mut result =
            self.run_supplied(source, Usage::Protocol(protocol), Demand::Required, &passed, via);
        if origins.meets(Origins::UNTRACKED) {
            result.include(&self.unknown_at(via.site, Some(via), Reason::LostValue(protocol)));
        }
        if protocol == Protocol::String {
            result = result.only(Kinds::BINARY);
        }
        for (name, subject) in value.structs(|name| self.implementation(protocol, name).is_some()) {
            if let Some(module) = self.implementation(protocol, name) {
                // An implementation may use the protocol again, on a part that looks like the whole.
                let (id, inputs) =
                    (mix(module.digest(), protocol as u64), [&[subject], others].concat());
                let outcome = self.run_recursive(id, &inputs, 1, via.site, |this, inputs| {
                    this.use_on_struct(protocol, (name, module), inputs, via)
                });
                self.relay(&outcome.effects.beyond_first_step(), Some(via));
                result.include(&outcome.value);
            }
        }
        result
    }

    /// Whether a built-in protocol runs code of the struct's own. `Inspect` counts only where the
    /// project wrote it out, since it rescues errors and libraries use it just to shorten a text.
    pub fn has_protocol_code(&self, name: Atom) -> bool {
        use Protocol::{Charlist, Collect, Enumerate, Fetch, Inspect, String};
        let is_written = |module| {
            let found = self.lookup.definition(Mfa::new(module, atom!("inspect"), 2));
            found.is_some_and(|found| found.owner() == Owner::Project && !found.function.generated)
        };
        [String, Enumerate, Collect, Charlist, Fetch]
            .into_iter()
            .any(|protocol| self.implementation(protocol, name).is_some())
            || self.implementation(Inspect, name).is_some_and(is_written)
    }

    /// The module with the struct's implementation, unless there is certainly none to run.
    fn implementation(&self, protocol: Protocol, name: Atom) -> Option<Atom> {
        let callback = match protocol {
            Protocol::Fetch => Mfa::new(name, atom!("fetch"), 2),
            Protocol::Update => Mfa::new(name, atom!("get_and_update"), 3),
            Protocol::Pop => Mfa::new(name, atom!("pop"), 2),
            _ => {
                let module = protocol.module().concat(name);
                let found = self.lookup.outline(module);
                let is_trusted = protocol == Protocol::Inspect && found.owner() == Owner::Toolchain;
                return (!is_trusted && found.exists()).then_some(module);
            }
        };
        (!matches!(self.lookup.target(callback, false), Target::Undefined)).then_some(name)
    }

    fn use_on_struct(
        &mut self,
        protocol: Protocol,
        (name, module): (Atom, Atom),
        operands: &[Shape],
        via: &Via,
    ) -> Shape {
        let [subject, others @ ..] = operands else { return Shape::NONE };
        let call = |this: &mut Self, function: Atom, rest: &[Shape]| {
            let args = [std::slice::from_ref(subject), rest].concat();
            let callee = Mfa::new(module, function, args.len());
            let inner = Via::new(via.site, Action::Call(callee));
            let outcome = this.isolated(|this| this.reach_computed(callee, &args, &inner));
            this.relay(&outcome.effects, Some(via));
            outcome.value
        };
        let take = |count: usize| others.get(..count).unwrap_or(others);
        match (protocol, name.as_str()) {
            (Protocol::Enumerate, "Elixir.Range") => Shape::of(Kinds::INTEGER),
            (Protocol::Enumerate, "Elixir.MapSet") => members(subject),
            (
                Protocol::Count | Protocol::Member | Protocol::Slice,
                "Elixir.Range" | "Elixir.MapSet",
            ) => Shape::NONE,
            (Protocol::Collect, "Elixir.MapSet") => Shape::open_struct(
                name,
                Vec::new(),
                &anything_from(&[members(subject), anything_from(others)]),
            ),
            (Protocol::Enumerate, _) => {
                self.reduce_with(via, |this, args| call(this, atom!("reduce"), args))
            }
            (Protocol::Count, _) => call(self, atom!("count"), &[]),
            (Protocol::Member, _) => call(self, atom!("member?"), &[Shape::LOST]),
            (Protocol::Slice, _) => {
                let slicer = call(self, atom!("slice"), &[]).element(2);
                let args = Shape::of(Kinds::NATURAL).join(subject);
                self.run_closures(&slicer, Args::Any(&args), via)
            }
            (Protocol::Collect, _) => {
                let started = call(self, atom!("into"), &[]);
                self.collect_with(&started, others.first().unwrap_or(&Shape::NONE), via)
            }
            (Protocol::String, _) => call(self, atom!("to_string"), &[]),
            (Protocol::Charlist, _) => call(self, atom!("to_charlist"), &[]),
            (Protocol::Inspect, _) => self.inspect_struct(module, subject, via),
            (Protocol::Fetch, _) => call(self, atom!("fetch"), take(1)),
            (Protocol::Update, _) => call(self, atom!("get_and_update"), take(2)),
            (Protocol::Pop, _) => call(self, atom!("pop"), take(1)),
        }
    }

    /// Runs a `reduce` with a reducer that keeps the elements in its accumulator, and then any
    /// continuation that comes back.
    fn reduce_with(&mut self, via: &Via, reduce: impl Fn(&mut Self, &[Shape]) -> Shape) -> Shape {
        let commands = [atom!("cont"), atom!("halt"), atom!("suspend")]
            .map(|tag| Shape::tagged(tag, Shape::DATA));
        let command = Shape::union(&commands);
        let mut result =
            reduce(self, &[command.clone(), Shape::closure(Code::Reducer, Box::new([]))]);
        let resumed = self.run_closures(&result.element(2), Args::Exactly(&[command]), via);
        result.include(&resumed);
        result.element(1).anything_from()
    }

    fn collect_with(&mut self, started: &Shape, item: &Shape, via: &Via) -> Shape {
        let (mut accumulator, collector) = (started.element(0), started.element(1));
        let mut step = |accumulator: &Shape, command: Shape| match accumulator.is_none()
            || command.is_none()
        {
            true => Shape::NONE,
            false => {
                self.reach_fun(&collector, Args::Exactly(&[accumulator.clone(), command]), via)
            }
        };
        for round in 0.. {
            let next = step(&accumulator, Shape::tagged(atom!("cont"), item.clone()));
            if !accumulator.widen(&next, round) {
                break;
            }
        }
        step(&accumulator, Shape::atom(atom!("halt")));
        step(&accumulator, Shape::atom(atom!("done")))
    }
}

/// The key and value tuples of the maps in a shape.
pub fn entries(value: &Shape) -> Shape {
    value.all_maps().fold(Shape::NONE, |all, map| {
        all.join(&Shape::tuple([map.listed_keys(), map.all_values()]))
    })
}

fn members(set: &Shape) -> Shape {
    set.maps()
        .fold(Shape::NONE, |all, map| all.join(&map.value(Key::Atom(atom!("map"))).anything_from()))
}

fn is_stream_part(part: &Part) -> bool {
    matches!(part, Part::Closure(closure) if matches!(closure.code, Code::Stream(_)))
}

/// Whether the only maps that the value can be are streams.
fn is_stream(value: &Shape) -> bool {
    !value.opaque_kinds().meets(Kinds::MAP) && value.maps().next().is_none()
}
