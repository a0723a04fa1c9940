//! Holds the names in a shape to the build: exceptions, structs, fields, functions and atoms.

use super::slip::{Kind, Problem, spelt, spelt_function, spelt_functions};
use super::{Listing, Vocabulary};
use crate::base::name::{Atom, Mfa, atom};
use crate::domain::effects::{Class, named_reasons};
use crate::domain::models::bare_names;
use crate::domain::models::form::{Form, MapForm, Operation};
use crate::domain::shape::Key;

/// Stands for `self` where that is a module of the user's, of which nothing is known.
pub fn any_module() -> Atom {
    atom!("helpers")
}

pub struct Names<'a> {
    vocabulary: &'a Vocabulary<'a>,
    pub problems: Vec<Problem>,
    /// Those in what a `catch(...)` takes, which then only lets more through.
    pub harmless: Vec<Problem>,
}

impl<'a> Names<'a> {
    pub fn new(vocabulary: &'a Vocabulary<'a>) -> Names<'a> {
        Names { vocabulary, problems: Vec::new(), harmless: Vec::new() }
    }

    /// The reason of an error. If it `selects` among the inferred ones, a wrong one hides them.
    pub fn reason(&mut self, reason: &Form, selects: bool) {
        let is_wrapper = |name| selects && name == atom!("Elixir.ErlangError");
        match (reason, bare_names::name(reason)) {
            (_, Some(name)) if is_wrapper(name) => self.add(Kind::Wrapper, name),
            (_, Some(name)) => _ = self.exception(name),
            (Form::Union(members), _) => {
                members.iter().for_each(|member| self.reason(member, selects))
            }
            (Form::Map(map), _) => match struct_name(map) {
                Some(name) if is_wrapper(name) && map.fields.len() == 1 => {
                    self.add(Kind::Wrapper, name)
                }
                Some(name) if !self.exception(name) => {}
                _ => self.value(reason),
            },
            _ => match raw_problem(reason, selects, self.vocabulary) {
                Some(problem) => self.problems.push(problem),
                None => self.value(reason),
            },
        }
    }

    pub fn value(&mut self, form: &Form) {
        self.walk(form, false);
    }

    /// A function that an entry calls.
    pub fn callee(&mut self, callee: Mfa) {
        // Some installations keep no file for `:erlang`.
        let is_unlisted = callee.module == atom!("erlang")
            && self.vocabulary.build.owner(callee.module).is_none();
        if !is_unlisted && self.exists(callee.module) {
            self.function(callee, Listing::Exports);
        }
    }

    /// A function, or a callback, of a module that exists.
    pub fn function(&mut self, mfa: Mfa, listing: Listing) {
        let (build, key) = (self.vocabulary.build, (mfa.name, mfa.arity));
        let lists =
            |listing| build.listed(mfa.module, listing).is_some_and(|all| all.contains(&key));
        // The exports are at hand, and the rest takes the module's code.
        if listing == Listing::Functions && lists(Listing::Exports) {
            return;
        }
        let Some(listed) = build.listed(mfa.module, listing).filter(|all| !all.contains(&key))
        else {
            return;
        };
        let kind = match listing {
            // A behaviour may be a convention, with no `@callback`.
            Listing::Callbacks if listed.is_empty() && self.vocabulary.has(mfa.name) => return,
            Listing::Callbacks if self.is_default_arity(mfa, &listed) => return,
            Listing::Callbacks => Kind::NoCallback,
            _ if listed.contains(&(atom!("$handle_undefined_function"), 2)) => return,
            _ if lists(Listing::Macros) => Kind::Macro,
            _ => Kind::NoFunction,
        };
        let known = spelt_functions(mfa.module, &listed);
        self.problems.push(Problem::new(kind, spelt_function(mfa)).among(known));
    }

    /// Whether the module is a struct, or cannot be read.
    pub fn structure(&mut self, name: Atom) -> bool {
        if !self.exists(name) {
            return false;
        }
        let is_struct = self.exports(name, atom!("__struct__"), 0) != Some(false);
        if !is_struct {
            self.add(Kind::NotStruct, name);
        }
        is_struct
    }

    pub fn atom(&mut self, name: Atom) {
        if name == any_module() {
            return;
        }
        let near = self.vocabulary.near(name);
        if !near.is_empty() {
            let problem = Problem::new(Kind::NoAtom, spelt(name.as_str()));
            self.problems.push(problem.among(near.into_iter().map(spelt)));
        }
    }

    /// An operand may well be an exception's module, as that of `struct(...)` is.
    fn walk(&mut self, form: &Form, is_operand: bool) {
        let mut each =
            |inner: &[Form], is_operand| inner.iter().for_each(|form| self.walk(form, is_operand));
        match form {
            Form::Tuple(inner) | Form::Union(inner) => each(inner, is_operand),
            Form::Helper(_, operands) => each(operands, true),
            Form::List(items) => self.walk(items, is_operand),
            Form::Map(map) => self.map(map),
            Form::Operation(operation, operands) => self.operation(*operation, operands),
            _ => match literal(form) {
                Some(name) if !is_operand && name.is_alias() && self.is_exception(name) => {
                    self.add(Kind::Bare, name)
                }
                Some(name) => self.atom(name),
                None => {}
            },
        }
    }

    fn map(&mut self, map: &MapForm) {
        let name = struct_name(map);
        if name.is_some_and(|name| !self.structure(name)) {
            return;
        }
        for (key, value) in map.fields.iter().filter(|(key, _)| *key != Key::struct_name()) {
            match (name, key) {
                (Some(name), Key::Atom(field)) => self.field(name, *field),
                (None, Key::Atom(key)) => self.atom(*key),
                (_, Key::Text(_) | Key::Int(_)) => {}
            }
            self.walk(value, true);
        }
        self.walk(&map.keys, true);
        self.walk(&map.values, true);
    }

    fn field(&mut self, name: Atom, field: Atom) {
        let fields = self.vocabulary.build.fields(name);
        if let Some(fields) = fields.filter(|all| !all.contains(&field))
            && Key::Atom(field) != Key::exception()
        {
            let written = |field: Atom| format!("%{}{{{field}: _}}", spelt(name.as_str()));
            let own = fields.into_iter().filter(|field| !field.as_str().starts_with("__"));
            self.problems.push(Problem::new(Kind::NoField, written(field)).among(own.map(written)));
        }
    }

    fn operation(&mut self, operation: Operation, operands: &[Form]) {
        let module = operands.first().and_then(literal).filter(|name| *name != any_module());
        let before = self.problems.len();
        let mut rest = operands;
        match (operation, module, operands) {
            (Operation::Catch, _, [code, classes, caught]) => {
                self.caught(classes, caught);
                rest = std::slice::from_ref(code);
            }
            (Operation::Invoke(callee), ..) => self.callee(callee),
            // It is matched by name, at any arity.
            (Operation::Written(callee), ..) => {
                let listed = self.vocabulary.build.listed(callee.module, Listing::Exports);
                if !listed.is_some_and(|all| all.iter().any(|(name, _)| *name == callee.name)) {
                    self.callee(callee);
                }
            }
            (Operation::Implementers(callback), ..) if self.exists(callback.module) => {
                self.function(callback, Listing::Callbacks)
            }
            (Operation::Apply | Operation::Offer, Some(module), [_, name, args @ ..]) => {
                match literal(name) {
                    Some(name) => self.callee(Mfa::new(module, name, args.len())),
                    None => _ = self.exists(module),
                }
            }
            (Operation::Spread | Operation::Gather, Some(module), _) => _ = self.exists(module),
            (Operation::Struct, Some(module), _) => _ = self.structure(module),
            _ => {}
        }
        // The atom that names a missing module or function is not reported a second time.
        if self.problems.len() == before {
            rest.iter().for_each(|operand| self.walk(operand, true));
        }
    }

    fn caught(&mut self, classes: &Form, caught: &Form) {
        let mut inner = Names::new(self.vocabulary);
        let known = Class::ALL.map(Class::atom);
        for class in classes.bound().atoms().filter(|class| !known.contains(class)) {
            let problem = Problem::new(Kind::NoClass, spelt(class.as_str()));
            inner.problems.push(problem.among(known.map(|class| spelt(class.as_str()))));
        }
        // A struct that is thrown need be no exception.
        match bare_names::takes_errors(classes) && literal(classes).is_some() {
            true => inner.reason(caught, false),
            false => inner.walk(caught, true),
        }
        self.harmless.extend(inner.problems);
    }

    /// Whether the module is an exception, or cannot be read.
    fn exception(&mut self, name: Atom) -> bool {
        let kind = match self.exports(name, atom!("exception"), 1) {
            _ if self.vocabulary.build.owner(name).is_none() => Kind::NoException,
            Some(false) => Kind::NotException,
            Some(true) | None => return true,
        };
        let known = self.vocabulary.modules.iter().filter(|module| self.is_exception(**module));
        let problem = Problem::new(kind, spelt(name.as_str()))
            .among(known.map(|module| spelt(module.as_str())));
        self.problems.push(problem);
        false
    }

    /// Whether implementations leave arguments of a callback out, as `Repo.all/1` does.
    fn is_default_arity(&self, mfa: Mfa, callbacks: &[(Atom, usize)]) -> bool {
        let has_it = |module: &Atom| self.exports(*module, mfa.name, mfa.arity) == Some(true);
        callbacks.iter().any(|(name, arity)| *name == mfa.name && *arity > mfa.arity)
            && (self.vocabulary.modules.iter().any(has_it)
                || self
                    .vocabulary
                    .build
                    .generated(mfa.name)
                    .iter()
                    .any(|found| found.arity == mfa.arity))
    }

    fn is_exception(&self, name: Atom) -> bool {
        self.exports(name, atom!("exception"), 1) == Some(true)
    }

    fn exists(&mut self, module: Atom) -> bool {
        let exists = self.vocabulary.build.owner(module).is_some();
        if !exists {
            self.add(Kind::NoModule, module);
        }
        exists
    }

    fn exports(&self, module: Atom, name: Atom, arity: usize) -> Option<bool> {
        Some(self.vocabulary.build.listed(module, Listing::Exports)?.contains(&(name, arity)))
    }

    fn add(&mut self, kind: Kind, name: Atom) {
        self.problems.push(Problem::new(kind, spelt(name.as_str())));
    }
}

/// What is wrong with the tag of a raw reason, or with its size.
fn raw_problem(reason: &Form, selects: bool, vocabulary: &Vocabulary) -> Option<Problem> {
    let (tag, size) = match reason {
        Form::Tuple(items) => (literal(items.first()?)?, items.len()),
        other => (literal(other)?, 0),
    };
    let written = |size: usize| match size.checked_sub(1) {
        None => spelt(tag.as_str()),
        Some(rest) => format!("{{{}{}}}", spelt(tag.as_str()), ", _".repeat(rest)),
    };
    let forms = named_reasons().filter(|(found, ..)| *found == tag.as_str());
    let sizes: Vec<usize> = forms.map(|(_, size, _)| size).collect();
    // Native code puts what it likes after `:badarg`.
    if !sizes.is_empty() && !sizes.contains(&size) && tag != atom!("badarg") {
        return Some(
            Problem::new(Kind::Misshapen, written(size)).among(sizes.into_iter().map(written)),
        );
    }
    (selects && !vocabulary.has(tag)).then(|| {
        Problem::new(Kind::NoAtom, spelt(tag.as_str())).among(vocabulary.words().map(spelt))
    })
}

fn literal(form: &Form) -> Option<Atom> {
    match form {
        Form::Plain(shape) => shape.single_atom(),
        _ => None,
    }
}

fn struct_name(map: &MapForm) -> Option<Atom> {
    literal(&map.fields.iter().find(|(key, _)| *key == Key::struct_name())?.1)
}
