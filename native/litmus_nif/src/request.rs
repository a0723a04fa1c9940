//! What `Litmus.Engine` sends.

use litmus_core::base::name::Atom;
use litmus_core::base::term::Term::{self, Atom as Word, Tuple};
use litmus_core::domain::RawReasons;
use litmus_core::program::{Assumptions, Declared};
use litmus_core::query::question::Question;
use std::path::PathBuf;
use std::sync::Arc;

pub struct Request {
    /// `None` asks for the whitelist.
    pub question: Option<Question>,
    pub modules: Vec<Atom>,
    pub cache: bool,
    pub cache_dir: Option<PathBuf>,
    pub assumptions: Assumptions,
    pub code_path: Vec<PathBuf>,
    pub toolchain: Vec<PathBuf>,
    pub version: String,
    pub raw_reasons: RawReasons,
    pub whitelist: PathBuf,
}

impl Request {
    pub fn read(request: &Term) -> Option<Request> {
        let path = |term: &Term| term.text().map(PathBuf::from);
        let paths = |key| request.get(key)?.list()?.iter().map(path).collect::<Option<_>>();
        let raw_reasons = request.get("dialect")?;
        Some(Request {
            question: match request.get("question")? {
                Word("summaries") => Some(Question::Summaries),
                Word("contracts") => Some(Question::Contracts),
                Tuple([Word("survey"), options]) => Some(Question::Details {
                    paths: options.is_set("paths"),
                    lints: options.is_set("lints"),
                    promised: options.is_set("promised"),
                }),
                Word("whitelist") => None,
                _ => return None,
            },
            modules: request
                .get("modules")?
                .list()?
                .iter()
                .map(Term::atom)
                .collect::<Option<_>>()?,
            cache: request.is_set("cache"),
            cache_dir: request.get("cache_dir").and_then(path),
            assumptions: assumptions(request.get("assume")?.list()?)?,
            code_path: paths("code_path")?,
            toolchain: paths("toolchain")?,
            version: request.get("version")?.text()?,
            raw_reasons: RawReasons {
                with_tag: raw_reasons.get("with_tag")?.atom()?,
                checks_struct_update: raw_reasons.is_set("checks_struct_update"),
                field_badmap: raw_reasons.is_set("field_badmap"),
            },
            whitelist: path(request.get("whitelist")?)?,
        })
    }
}

fn assumptions(terms: &[Term]) -> Option<Assumptions> {
    let mut assumptions = Assumptions::default();
    for term in terms {
        let (module, function, summary) = match term {
            Tuple([Tuple([module, name, arity]), summary]) => {
                (module, Some((name.atom()?, arity.index()?)), summary)
            }
            Tuple([module, summary]) => (module, None, summary),
            _ => return None,
        };
        assumptions
            .entry(module.atom()?)
            .or_default()
            .push((function, Arc::new(Declared::read(summary))));
    }
    Some(assumptions)
}
