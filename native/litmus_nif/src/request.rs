//! What `Litmus.Engine` sends.

use litmus_core::base::name::Atom;
use litmus_core::base::term::Term::{self, Atom as Word, Tuple};
use litmus_core::domain::RawReasons;
use litmus_core::program::{Assumptions, Configuration, Declared, Settings};
use litmus_core::query::question::Question;
use litmus_core::query::replay::Replay;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Answers(Question),
    Whitelist,
    Models,
    Modelled,
    Replays,
    WarmUp,
    /// For the test that a panic becomes an error.
    Panic,
}

pub struct Request {
    pub wanted: Wanted,
    pub modules: Vec<Atom>,
    pub replays: Vec<Replay>,
    pub cache: bool,
    pub cache_dir: Option<PathBuf>,
    pub assumptions: Assumptions,
    pub code_path: Vec<PathBuf>,
    pub toolchain: Vec<PathBuf>,
    pub version: String,
    pub raw_reasons: RawReasons,
    pub priv_dir: PathBuf,
    /// The folders of the project's own modules.
    pub project: Vec<PathBuf>,
    /// Modules in memory that count as part of the build.
    pub also_built: Vec<Atom>,
    pub settings: Settings,
    pub shipped_models: bool,
    /// The project's own model files.
    pub models: Vec<PathBuf>,
    /// The seed of tiny limits, for tests.
    pub limits: Option<u64>,
}

impl Request {
    pub fn read(request: &Term) -> Option<Request> {
        let path = |term: &Term| term.text().map(PathBuf::from);
        let paths = |key| request.get(key)?.list()?.iter().map(path).collect::<Option<_>>();
        let atoms = |key| request.get(key)?.list()?.iter().map(Term::atom).collect::<Option<_>>();
        let raw_reasons = request.get("raw_reasons")?;
        Some(Request {
            wanted: match request.get("question")? {
                Word("summaries") => Wanted::Answers(Question::Summaries),
                Word("contracts") => Wanted::Answers(Question::Contracts),
                Tuple([Word("lints"), options]) => Wanted::Answers(Question::Lints {
                    contradictions: options.is_set("contradictions"),
                }),
                Word("results") => Wanted::Answers(Question::Results),
                Tuple([Word("survey"), options]) => Wanted::Answers(Question::Details {
                    paths: options.is_set("paths"),
                    promised: options.is_set("promised"),
                    defects: options.is_set("defects"),
                }),
                Word("whitelist") => Wanted::Whitelist,
                Word("modelled") => Wanted::Modelled,
                Tuple([Word("replay"), _]) => Wanted::Replays,
                Word("warm_up") => Wanted::WarmUp,
                Word("models") => Wanted::Models,
                Word("panic") => Wanted::Panic,
                _ => return None,
            },
            modules: atoms("modules")?,
            replays: match request.get("question")? {
                Tuple([Word("replay"), calls]) => {
                    calls.list()?.iter().map(Replay::read).collect::<Option<_>>()?
                }
                _ => Vec::new(),
            },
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
            priv_dir: path(request.get("priv_dir")?)?,
            project: paths("project")?,
            also_built: atoms("also_built")?,
            settings: Settings {
                open_world: !request.is_set("closed_world"),
                unchecked: atoms("unchecked")?,
                configuration: Configuration::read(request.get("configuration")?)?,
            },
            shipped_models: request.is_set("shipped_models"),
            models: paths("models")?,
            limits: request.get("limits").and_then(Term::index).map(|seed| seed as u64),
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
