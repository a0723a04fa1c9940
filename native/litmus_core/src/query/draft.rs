//! A module's answer while it is put together, from its functions' answers that still hold and
//! from new ones.

use super::answer;
use super::describe::describe;
use super::private::{self, Arguments};
use super::question::{Question, definitions};
use crate::analysis::lookup::Lookup;
use crate::base::name::{Atom, mix};
use crate::base::term::{Value, fill_last_list, move_lines};
use crate::domain::Owner;
use crate::program::{Definition, Module, Record, Subject, Target, World};
use std::sync::Arc;

pub enum Draft {
    Whole(Vec<u8>),
    Open(Open),
}

pub struct Open {
    question: Question,
    module: Arc<Module>,
    functions: Vec<(Arc<Definition>, Option<Vec<u8>>)>,
    /// The private functions that are answered for their callers, and those callers.
    chain: Vec<Arc<Definition>>,
    /// A digest of their names.
    callers: u64,
    given: Option<Arguments>,
}

/// The answer, if all of it still holds.
pub fn known(world: &World, question: Question, name: Atom) -> Option<Vec<u8>> {
    let cache = world.program.cache.lock();
    let subject = Subject::Listing(name, question.number());
    let listing = cache.get(subject)?;
    let answers = cache.consulted(subject).filter(|each| matches!(each, Subject::Answer(..)));
    let answers = answers.map(|each| Some(&cache.get(each)?.bytes));
    Some(fill_last_list(&listing.bytes, &answers.collect::<Option<Vec<_>>>()?))
}

impl Draft {
    pub fn new(world: &World, question: Question, name: Atom, known: Option<Vec<u8>>) -> Draft {
        if let Some(whole) = known {
            return Draft::Whole(whole);
        }
        let module = world.module(name);
        let asked = match definitions(&module, question) {
            Ok(asked) => asked,
            Err(error) => {
                return Draft::Whole(Value::tagged("error", answer::module_error(&error)).encode());
            }
        };
        let wanted =
            asked.iter().filter(|each| is_for_callers(each, question)).map(|each| each.mfa());
        let chain =
            module.code().map_or(Vec::new(), |code| private::leading_to(code, wanted.collect()));
        let callers = chain.iter().fold(1, |all, each| mix(all, each.mfa().digest()));
        let mut open =
            Open { question, module, functions: Vec::new(), chain, callers, given: None };
        open.functions =
            asked.into_iter().map(|each| (each.clone(), open.recall(world, &each))).collect();
        Draft::Open(open)
    }

    /// The functions whose summaries it needs for certain.
    pub fn roots(&self, world: &World) -> Vec<Arc<Definition>> {
        let Draft::Open(open) = self else { return Vec::new() };
        let read = open.unanswered().filter(|each| each.replacement().is_none());
        if !matches!(open.question, Question::Lints { .. }) {
            return read.cloned().collect();
        }
        let callees =
            read.flat_map(|each| &each.function.calls).filter(|callee| !world.is_cut(**callee));
        let targets = callees
            .map(|callee| world.target(*callee, callee.module == open.module.context.module));
        targets.filter_map(Target::definition).collect()
    }

    /// Goes on, and gives the functions that have to be solved before it can end.
    pub fn resume(&mut self, world: &World) -> Vec<Arc<Definition>> {
        let Draft::Open(open) = self else { return Vec::new() };
        let mut unsolved = open.find_arguments(world);
        for index in 0..open.functions.len() {
            let (definition, answer) = &open.functions[index];
            let is_early = open.given.is_none() && is_for_callers(definition, open.question);
            if answer.is_none() && !is_early {
                open.functions[index].1 = open.answer(world, definition, &mut unsolved);
            }
        }
        if unsolved.is_empty() {
            *self = Draft::Whole(open.assemble(world));
        }
        unsolved
    }

    pub fn finish(self) -> Option<Vec<u8>> {
        match self {
            Draft::Whole(whole) => Some(whole),
            Draft::Open(_) => None,
        }
    }
}

impl Open {
    fn unanswered(&self) -> impl Iterator<Item = &Arc<Definition>> {
        self.functions.iter().filter(|(_, answer)| answer.is_none()).map(|(each, _)| each)
    }

    /// A function's earlier answer, moved to where the function stands now.
    fn recall(&self, world: &World, definition: &Arc<Definition>) -> Option<Vec<u8>> {
        let (subject, line) = (self.subject(definition), definition.function.body.line);
        let mut cache = world.program.cache.lock();
        let record =
            cache.get_mut(subject).filter(|record| record.stamp == self.stamp(definition))?;
        if record.line != line {
            move_lines(&mut record.bytes, line.wrapping_sub(record.line))?;
            record.line = line;
        }
        Some(record.bytes.clone())
    }

    fn find_arguments(&mut self, world: &World) -> Vec<Arc<Definition>> {
        if self.given.is_some()
            || !self.unanswered().any(|each| is_for_callers(each, self.question))
        {
            return Vec::new();
        }
        let lookup = Lookup::new(world, 0);
        let (given, unsolved) = (private::arguments(&lookup, &self.chain), lookup.take_missing());
        if unsolved.is_empty() {
            self.chain.iter().for_each(|each| lookup.consult(Subject::Function(each.mfa())));
            // Answers from when other functions led to them may still rest on this record.
            world
                .program
                .cache
                .lock()
                .consulted(self.arguments())
                .for_each(|subject| lookup.consult(subject));
            self.keep(world, self.arguments(), Record::default, &lookup.take_consulted());
            self.given = Some(given);
        }
        unsolved
    }

    fn answer(
        &self,
        world: &World,
        definition: &Arc<Definition>,
        unsolved: &mut Vec<Arc<Definition>>,
    ) -> Option<Vec<u8>> {
        let lookup =
            Lookup::new(world, world.summary(definition).map_or(0, |solved| solved.component));
        lookup.consult(Subject::Function(definition.mfa()));
        let given = self.given.as_ref().filter(|_| is_for_callers(definition, self.question));
        given.inspect(|_| lookup.consult(self.arguments()));
        let given = given.and_then(|given| given.get(&definition.mfa()));
        let bytes = describe(&lookup, definition, given, self.question).encode();
        let missing = lookup.take_missing();
        if !missing.is_empty() {
            unsolved.extend(missing);
            return None;
        }
        let record = || Record {
            stamp: self.stamp(definition),
            bytes: bytes.clone(),
            line: definition.function.body.line,
            summary: None,
        };
        self.keep(world, self.subject(definition), record, &lookup.take_consulted());
        Some(bytes)
    }

    fn assemble(&self, world: &World) -> Vec<u8> {
        let (name, functions) = (self.module.context.module, Value::List(Vec::new()));
        let frame = match (self.question, self.module.code()) {
            (Question::Details { .. } | Question::Lints { .. }, Ok(code)) => answer::module(
                &self.module,
                vec![("file", Value::text(code.file.as_str())), ("functions", functions)],
            ),
            _ => functions,
        };
        let bytes = Value::tagged("ok", frame).encode();
        let answers: Vec<_> = self.functions.iter().flat_map(|(_, answer)| answer).collect();
        let whole = fill_last_list(&bytes, &answers);
        let consulted = self.functions.iter().map(|(each, _)| self.subject(each));
        let consulted: Vec<Subject> = consulted.chain([Subject::Module(name)]).collect();
        let subject = Subject::Listing(name, self.question.number());
        self.keep(world, subject, || Record { bytes, ..Record::default() }, &consulted);
        whole
    }

    fn keep(
        &self,
        world: &World,
        subject: Subject,
        record: impl FnOnce() -> Record,
        consulted: &[Subject],
    ) {
        if world.program.is_kept && self.question.is_kept() && !world.is_cancelled() {
            world.keep(subject, record(), consulted);
        }
    }

    fn subject(&self, definition: &Definition) -> Subject {
        Subject::Answer(definition.mfa(), self.question.number())
    }

    fn arguments(&self) -> Subject {
        Subject::Arguments(self.module.context.module, self.question.number())
    }

    /// A private function's answer also rests on which functions lead to it.
    fn stamp(&self, definition: &Arc<Definition>) -> u64 {
        if is_for_callers(definition, self.question) { self.callers } else { 0 }
    }
}

/// Whether it is answered for what its callers pass. Nobody makes promises about a library's.
fn is_for_callers(definition: &Arc<Definition>, question: Question) -> bool {
    question != Question::Results
        && private::is_private(definition)
        && definition.owner() == Owner::Project
        && !definition.function.generated
}
