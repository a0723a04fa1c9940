//! One function's entry, as it is written and as it is used.

use super::bare_names;
use super::form::{Form, Operation};
use super::parse::{self, Scope};
use crate::base::name::{Atom, Mfa, mix};
use crate::domain::effects::{Class, Demand, Event, Level, Protocol, Shield, Tier};
use crate::domain::shape::{Key, MapShape, Shape};
use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::sync::Arc;

#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Written {
    pub(super) errors: Option<Vec<String>>,
    pub(super) defects: Option<Vec<String>>,
    pub(super) throws: Option<Vec<String>>,
    pub(super) exits: Option<Vec<String>>,
    pub(super) takes: Option<String>,
    pub(super) returns: Option<String>,
    pub(super) calls: Option<Vec<String>>,
    pub(super) shields: Option<Vec<String>>,
    pub(super) tags: Option<Vec<String>>,
    pub(super) reads: Option<Vec<String>>,
    pub(super) drops: Option<Vec<String>>,
    pub(super) blocks: Option<bool>,
    pub(super) endless: Option<bool>,
    pub(super) lazy: Option<Box<Written>>,
    pub(super) infer: Option<bool>,
    #[serde(rename = "as")]
    pub(super) alike: Option<String>,
    pub(super) when: Option<String>,
    #[serde(default)]
    pub(super) cases: Vec<Written>,
    #[serde(rename = "note")]
    pub(super) _note: Option<String>,
}

pub struct Entry {
    pub id: u64,
    pub mfa: Mfa,
    /// All that it does by itself, defects aside.
    pub events: Vec<Event>,
    pub defects: Vec<Event>,
    /// Whether `errors` was given, even as an empty list.
    pub lists_errors: bool,
    pub takes: Option<Vec<Form>>,
    pub returns: Option<Form>,
    pub calls: Vec<Form>,
    /// Whether some call is handed the result of a call.
    pub feeds_back: bool,
    pub shield: Shield,
    pub lazy: Option<Arc<Entry>>,
    pub cases: Vec<(Vec<Form>, Arc<Entry>)>,
    pub infer: bool,
    /// Tags and classes to be taken out of what is inferred.
    drops: Vec<String>,
}

const TAGS: [&str; 10] =
    ["io", "file", "network", "database", "process", "state", "time", "random", "system", "nif"];

impl Entry {
    /// Code that is taken at its word. It may still run the funs that it is given.
    pub fn trusted(mfa: Mfa, events: Vec<Event>) -> Entry {
        let arguments = Form::Union((0..mfa.arity).map(Form::Argument).collect());
        Entry {
            id: mfa.digest(),
            mfa,
            events,
            defects: Vec::new(),
            lists_errors: true,
            takes: None,
            returns: None,
            calls: vec![Form::Operation(Operation::Escape(Demand::Incidental), vec![arguments])],
            feeds_back: false,
            shield: Shield::default(),
            lazy: None,
            cases: Vec::new(),
            infer: false,
            drops: Vec::new(),
        }
    }

    pub(super) fn compile(written: &Written, scope: Scope, id: u64) -> Result<Entry, String> {
        let mfa = scope.function;
        let one = |text: &String| parse::form(text, scope).map(bare_names::in_catches);
        let each_argument = |text: &String| {
            let forms = parse::forms(text, scope)?;
            (forms.len() == mfa.arity)
                .then_some(forms)
                .ok_or(format!("{text:?} is not of arity {}", mfa.arity))
        };
        let failures = |texts: &Option<Vec<String>>, class, tier| -> Result<Vec<Event>, String> {
            texts
                .iter()
                .flatten()
                .map(|text| Ok(Event::Failure(class, tier, failure(one(text)?, class))))
                .collect()
        };
        let mut events = failures(&written.errors, Class::Error, Tier::Error)?;
        events.extend(failures(&written.throws, Class::Throw, Tier::Error)?);
        events.extend(failures(&written.exits, Class::Exit, Tier::Error)?);
        events.extend(written.marks()?);
        let calls: Vec<Form> = written.calls.iter().flatten().map(one).collect::<Result<_, _>>()?;
        let alike = written.alike.as_ref().map(|module| {
            let callee = Mfa { module: parse::module(module), ..mfa };
            Form::Operation(Operation::Invoke(callee), (0..mfa.arity).map(Form::Argument).collect())
        });
        let returns = written.returns.as_ref().map(one).transpose()?.or(alike);
        let cases = written.cases.iter().zip(2..).map(|(case, index)| {
            let when = each_argument(case.when.as_ref().ok_or("a case has no \"when\"")?)?;
            Ok((when, Arc::new(Entry::compile(&case.over(written), scope, mix(id, index))?)))
        });
        Ok(Entry {
            id,
            mfa,
            events,
            defects: failures(&written.defects, Class::Error, Tier::Defect)?,
            lists_errors: written.errors.is_some(),
            takes: written.takes.as_ref().map(each_argument).transpose()?,
            feeds_back: calls.iter().any(mentions_result) || returns.iter().any(calls_and_reads),
            returns,
            calls,
            shield: written.shield()?,
            lazy: written
                .lazy
                .as_ref()
                .map(|lazy| Entry::compile(lazy, scope, mix(id, 1)).map(Arc::new))
                .transpose()?,
            cases: cases.collect::<Result<_, String>>()?,
            infer: written.infers(),
            drops: written.drops()?,
        })
    }

    pub fn drops(&self, event: &Event) -> bool {
        let name = match event {
            Event::Failure(class, ..) => class.atom().as_str(),
            Event::Tag(name, _) => name.as_str(),
            Event::Runs(_)
            | Event::Forwards(_)
            | Event::Unknown
            | Event::Diverges
            | Event::Endless
            | Event::Killed
            | Event::ClosedWorld => return false,
        };
        self.drops.iter().any(|dropped| dropped == name)
    }

    /// Whether it uses the protocol on this argument itself, in every case.
    pub fn uses(&self, protocol: Protocol, position: usize) -> bool {
        let is_use = |form: &Form| {
            matches!(form, Form::Operation(Operation::Use(used, _), operands)
if *used == protocol && matches!(operands.first(), Some(Form::Argument(at)) if *at == position))
        };
        self.calls.iter().chain(&self.returns).any(|form| form.mentions(&is_use))
            && self.cases.iter().all(|(_, case)| case.uses(protocol, position))
    }

    /// The arity with which it calls this argument, if it takes nothing but such a fun there.
    pub fn arity_of_fun(&self, position: usize) -> Option<usize> {
        let is_it = |form: &Form| matches!(form, Form::Argument(at) if *at == position);
        let arity = Cell::new(None);
        // Any other use of the argument may be for another kind of value.
        let uses_otherwise = |form: &Form| match form {
            Form::Operation(Operation::Call, operands) if operands.first().is_some_and(is_it) => {
                arity
                    .replace(Some(operands.len() - 1))
                    .is_some_and(|other| other != operands.len() - 1)
            }
            Form::Operation(Operation::Kept, _) => false,
            Form::Operation(_, operands) | Form::Helper(_, operands) => operands.iter().any(is_it),
            _ => false,
        };
        let entries = [self]
            .into_iter()
            .chain(self.cases.iter().map(|(_, case)| &**case))
            .chain(self.lazy.as_deref());
        let mut forms = entries.flat_map(|entry| entry.calls.iter().chain(&entry.returns));
        if forms.any(|form| form.mentions(&uses_otherwise)) { None } else { arity.get() }
    }

    /// The entries of the streams that it may return.
    pub(super) fn streams(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.cases.iter().flat_map(|(_, case)| &case.lazy).chain(&self.lazy)
    }

    /// The first case that certainly applies, or else the entry itself.
    pub fn select(&self, args: &[Shape]) -> &Entry {
        let found = self.cases.iter().find(|(when, _)| super::admit_all(when, args));
        found.map_or(self, |(_, case)| case)
    }
}

impl Written {
    pub fn infers(&self) -> bool {
        self.infer == Some(true)
    }

    /// A case, with the fields of its entry that it does not give.
    pub(super) fn over(&self, base: &Written) -> Written {
        let (own, base) = (self.clone(), base.clone());
        Written {
            errors: own.errors.or(base.errors),
            defects: own.defects.or(base.defects),
            throws: own.throws.or(base.throws),
            exits: own.exits.or(base.exits),
            takes: own.takes.or(base.takes),
            returns: own.returns.or(base.returns),
            calls: own.calls.or(base.calls),
            shields: own.shields.or(base.shields),
            tags: own.tags.or(base.tags),
            reads: own.reads.or(base.reads),
            blocks: own.blocks.or(base.blocks),
            endless: own.endless.or(base.endless),
            lazy: own.lazy.or(base.lazy),
            infer: own.infer.or(base.infer),
            alike: own.alike.or(base.alike),
            drops: own.drops.or(base.drops),
            ..Written::default()
        }
    }

    fn marks(&self) -> Result<Vec<Event>, String> {
        let tag = |name: &String| {
            TAGS.contains(&name.as_str())
                .then(|| Atom::new(name))
                .ok_or(format!("unknown tag {name:?}"))
        };
        let mut events = Vec::new();
        for name in self.tags.iter().flatten() {
            match name.as_str() {
                "unknown" => events.extend(Event::unknown()),
                _ => events.push(Event::tag(tag(name)?)),
            }
        }
        for name in self.reads.iter().flatten() {
            events.push(Event::Tag(tag(name)?, Level::Dependent));
        }
        events.extend((self.blocks == Some(true)).then_some(Event::Diverges));
        events.extend((self.endless == Some(true)).then_some(Event::Endless));
        Ok(events)
    }

    fn drops(&self) -> Result<Vec<String>, String> {
        let drops = self.drops.clone().unwrap_or_default();
        let is_known =
            |name: &&String| TAGS.iter().chain(&["throw", "exit"]).any(|known| known == name);
        match drops.iter().find(|name| !is_known(name)) {
            Some(name) => Err(format!("{name:?} cannot be dropped")),
            None => Ok(drops),
        }
    }

    fn shield(&self) -> Result<Shield, String> {
        let class = |name: &String| {
            Class::ALL
                .into_iter()
                .find(|class| class.atom().as_str() == name)
                .ok_or(format!("unknown class {name:?}"))
        };
        Ok(Shield::of(&self.shields.iter().flatten().map(class).collect::<Result<Vec<_>, _>>()?))
    }
}

/// A struct that is written as an error is an exception.
fn failure(form: Form, class: Class) -> Shape {
    let form = if class == Class::Error { bare_names::in_reason(form) } else { form };
    form.bound().alternatives().fold(Shape::NONE, |all, alternative| {
        match alternative.maps().find(|map| class == Class::Error && map.struct_name().is_some()) {
            Some(map) => {
                let mut map = MapShape::clone(map);
                map.set(Key::exception(), Shape::TRUE);
                all.join(&map.shape())
            }
            None => all.join(&alternative),
        }
    })
}

fn mentions_result(form: &Form) -> bool {
    form.mentions(&|inner| matches!(inner, Form::Result(_)))
}

fn calls_and_reads(form: &Form) -> bool {
    mentions_result(form)
        && form.mentions(&|inner| matches!(inner, Form::Operation(Operation::Call, _)))
}

impl std::fmt::Debug for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "the entry of {:?}", self.mfa)
    }
}
