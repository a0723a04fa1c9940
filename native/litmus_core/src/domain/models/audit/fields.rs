//! Audits the fields of one entry, and mends those that can be made safe in place.

use super::names::Names;
use super::slip::{Kind, Outcome, Problem};
use super::{Vocabulary, idle};
use crate::base::name::Mfa;
use crate::domain::models::entry::Written;
use crate::domain::models::form::Form;
use crate::domain::models::parse::{self, Scope};

pub type Found = (Option<&'static str>, Problem, Outcome);

pub struct Fields<'a> {
    pub vocabulary: &'a Vocabulary<'a>,
    pub scope: Scope<'a>,
    /// The helpers that are set aside.
    pub spoilt: &'a [Mfa],
    pub found: Vec<Found>,
    /// Whether the entry uses one of those.
    pub uses_spoilt: bool,
}

impl Fields<'_> {
    /// `has_code` says whether there is code that a correction could correct.
    pub fn entry(&mut self, written: &mut Written, has_code: bool) {
        self.misplaced("when", written.when.is_some());
        let base = written.clone();
        self.part(written, &base, has_code);
        let base = written.clone();
        for case in &mut written.cases {
            let whole = case.over(&base);
            self.misplaced("cases", !case.cases.is_empty());
            self.part(case, &whole, has_code && base.infers());
        }
    }

    /// The fields that an entry or a case gives itself. `whole` also has those that it inherits.
    fn part(&mut self, own: &mut Written, whole: &Written, may_infer: bool) {
        let variants = || whole.cases.iter().map(|case| case.over(whole)).chain([whole.clone()]);
        let is_correction = may_infer && whole.infers();
        let code: Vec<Form> = variants().flat_map(|variant| self.code(&variant)).collect();
        let has_stream =
            code.iter().any(|code| code.mentions(&|inner| matches!(inner, Form::Stream)));
        self.misplaced("infer", own.infers() && !may_infer);
        self.misplaced("drops", own.drops.iter().flatten().next().is_some() && !whole.infers());
        self.misplaced("as", own.alike.is_some() && whole.returns.is_some());
        self.misplaced("lazy", own.lazy.is_some() && !has_stream);

        self.failures(own, is_correction);
        for (field, text, outcome) in [
            ("when", &own.when, Outcome::SetAside),
            ("returns", &own.returns, Outcome::SetAside),
            ("takes", &own.takes, Outcome::Inert),
        ] {
            if let Some(text) = text {
                self.check(field, text, outcome, Names::value);
            }
        }
        if let Some(module) = &own.alike {
            let mut names = Names::new(self.vocabulary);
            names.callee(Mfa { module: parse::module(module), ..self.scope.function });
            self.keep("as", names, Outcome::SetAside);
        }
        self.calls(own, whole, code);
        if let Some(lazy) = &mut own.lazy {
            self.entry(lazy, false);
        }
    }

    fn failures(&mut self, own: &mut Written, is_correction: bool) {
        for text in own.errors.iter().flatten() {
            let check = |names: &mut Names, reason: &Form| names.reason(reason, is_correction);
            self.check("errors", text, Outcome::SetAside, check);
        }
        // A correction's `defects` that match nothing leave the errors as they are.
        let outcome = if is_correction { Outcome::Inert } else { Outcome::Widened };
        for text in own.defects.iter_mut().flatten() {
            let check = |names: &mut Names, reason: &Form| names.reason(reason, is_correction);
            if self.check("defects", text, outcome, check) && !is_correction {
                *text = "any".to_owned();
            }
        }
        for (field, texts) in [("throws", &mut own.throws), ("exits", &mut own.exits)] {
            for text in texts.iter_mut().flatten() {
                if self.check(field, text, Outcome::Widened, Names::value) {
                    *text = "any".to_owned();
                }
            }
        }
    }

    /// `code` is all that the entry and its cases evaluate.
    fn calls(&mut self, own: &mut Written, whole: &Written, mut code: Vec<Form>) {
        let (arity, mut added) = (self.scope.function.arity, Vec::new());
        for text in own.calls.iter().flatten() {
            self.check("calls", text, Outcome::SetAside, Names::value);
            for items in self.parse(text).iter().filter_map(|item| idle::mend(item, arity)) {
                let outcome = if items.is_empty() { Outcome::SetAside } else { Outcome::Run };
                let problem = Problem::new(Kind::Idle, text).among(items.clone());
                self.found.push((Some("calls"), problem, outcome));
                added.extend(items);
            }
        }
        code.extend(added.iter().flat_map(|text| self.parse(text)));
        let returns: Vec<Form> = own.returns.iter().flat_map(|text| self.parse(text)).collect();
        for position in 0..arity {
            let is_result = |inner: &Form| matches!(inner, Form::Result(at) if *at == position);
            if returns.iter().any(|returns| returns.mentions(&is_result))
                && !code.iter().any(|code| idle::calls(code, position))
            {
                let problem = Problem::new(Kind::Uncalled, format!("${}", position + 1));
                self.found.push((Some("returns"), problem, Outcome::Run));
                added.push(idle::escape(position));
            }
        }
        if !added.is_empty() {
            own.calls = Some(whole.calls.iter().flatten().cloned().chain(added).collect());
        }
    }

    /// Says whether the text has a slip.
    fn check<'v>(
        &mut self,
        field: &'static str,
        text: &str,
        outcome: Outcome,
        check: impl Fn(&mut Names<'v>, &Form),
    ) -> bool
    where
        Self: 'v,
    {
        let mut names = Names::new(self.vocabulary);
        for form in self.parse(text) {
            check(&mut names, &form);
            self.uses_spoilt |= form.mentions(
                &|inner| matches!(inner, Form::Helper(used, _) if self.spoilt.contains(&used.mfa)),
            );
        }
        self.keep(field, names, outcome)
    }

    fn keep(&mut self, field: &'static str, names: Names, outcome: Outcome) -> bool {
        let has_slip = !names.problems.is_empty();
        let harmless = names.harmless.into_iter().map(|problem| (problem, Outcome::Inert));
        let all = names.problems.into_iter().map(|problem| (problem, outcome)).chain(harmless);
        self.found.extend(all.map(|(problem, outcome)| (Some(field), problem, outcome)));
        has_slip
    }

    fn misplaced(&mut self, field: &'static str, is_so: bool) {
        let found = || (Some(field), Problem::new(Kind::Misplaced, field), Outcome::SetAside);
        self.found.extend(is_so.then(found));
    }

    fn code(&self, written: &Written) -> Vec<Form> {
        let texts = written.calls.iter().flatten().chain(&written.returns);
        texts.flat_map(|text| self.parse(text)).collect()
    }

    /// The file has been compiled, so only a field that is never read can fail to parse.
    fn parse(&self, text: &str) -> Vec<Form> {
        parse::forms(text, self.scope).unwrap_or_default()
    }
}
