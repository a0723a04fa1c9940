//! A program held in memory, and ways to write its modules.

use litmus_core::base::error::ModuleError;
use litmus_core::base::name::{Atom, digest};
use litmus_core::base::term::{Arena, Value, decode};
use litmus_core::base::workers;
use litmus_core::domain::Owner;
use litmus_core::domain::RawReasons;
use litmus_core::domain::models::{self, Installed, ModelFile, Models};
use litmus_core::program::{Assumptions, Cache, Loaded, Loader, Program, Settings, Source, World};
use litmus_core::query::question::{self, Question};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Default)]
pub struct Memory {
    pub beams: BTreeMap<Atom, Vec<u8>>,
    /// Any other module is the project's.
    pub owners: BTreeMap<Atom, Owner>,
    pub loads: AtomicUsize,
}

impl Loader for Memory {
    fn expect(&self, _modules: &[Atom]) {}

    fn stamp(&self, module: Atom) -> u64 {
        self.beams.get(&module).map_or(0, |bytes| digest(bytes))
    }

    fn load(&self, module: Atom) -> Loaded {
        self.loads.fetch_add(1, Ordering::Relaxed);
        let source =
            self.beams.get(&module).cloned().map(Source::Beam).ok_or(ModuleError::NotFound);
        Loaded {
            stamp: self.stamp(module),
            owner: self.owners.get(&module).copied().unwrap_or(Owner::Project),
            source,
        }
    }

    fn modules_under(&self, _prefix: &str) -> Vec<Atom> {
        Vec::new()
    }

    fn behaviours(&self) -> Vec<Atom> {
        Vec::new()
    }

    fn build(&self) -> Vec<Atom> {
        self.beams.keys().copied().collect()
    }
}

/// Every module is in version 1.2.0 of the application `library`.
impl Installed for Memory {
    fn version(&self, application: &str) -> Option<String> {
        (application == "library").then(|| "1.2.0".to_owned())
    }

    fn modules(&self, _application: &str) -> Vec<Atom> {
        self.build()
    }
}

/// What is wrong with a file of the whitelist, if anything.
pub fn whitelist_problem(name: &str, content: Vec<u8>) -> Option<String> {
    let file = ModelFile {
        source: models::Source::Whitelist,
        path: name.to_owned(),
        content: Ok(content),
    };
    models::load(&[file], &Memory::default(), None).err()
}

impl Memory {
    /// The answer about one module.
    pub fn ask(&self, program: &Program, question: Question, module: &str) -> Value {
        let bytes = on_deep_stack(|| {
            question::answer(
                &World::open(program, self, &Assumptions::default()),
                question,
                &[Atom::new(module)],
            )
        });
        let answer = decode(&bytes[0], &Arena::new()).map(|term| Value::copy(&term));
        answer.ok().flatten().unwrap_or(Value::Atom("undecodable"))
    }
}

pub fn program() -> Program {
    let raw_reasons = RawReasons {
        with_tag: Atom::new("with_clause"),
        checks_struct_update: true,
        field_badmap: false,
    };
    Program::new(Arc::new(Models::default()), raw_reasons, Settings::default())
}

pub fn on_deep_stack<T: Send>(run: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        match workers::builder().spawn_scoped(scope, run).map(|thread| thread.join()) {
            Ok(Ok(value)) => value,
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            Err(error) => panic!("{error}"),
        }
    })
}

/// An abstract form on line 1.
pub fn form<const N: usize>(kind: &'static str, parts: [Value; N]) -> Value {
    Value::Tuple([Value::Atom(kind), Value::Int(1)].into_iter().chain(parts).collect())
}

pub fn atom(name: &'static str) -> Value {
    form("atom", [Value::Atom(name)])
}

pub fn call(module: &'static str, name: &'static str, args: Vec<Value>) -> Value {
    form("call", [form("remote", [atom(module), atom(name)]), Value::List(args)])
}

/// The debug chunk of an Erlang module whose one function, `go/0`, has this body.
pub fn debug_info(body: Value) -> Value {
    let clause =
        form("clause", [Value::List(Vec::new()), Value::List(Vec::new()), Value::list([body])]);
    let forms =
        Value::list([form("function", [Value::Atom("go"), Value::Int(0), Value::list([clause])])]);
    let data = Value::tuple([forms, Value::List(Vec::new())]);
    Value::tuple([Value::Atom("debug_info_v1"), Value::Atom("erl_abstract_code"), data])
}

/// A `.beam` file that exports `go/0`.
pub fn beam(module: &str, debug_info: &[u8]) -> Vec<u8> {
    beam_of_arity(module, 0, debug_info)
}

pub fn beam_of_arity(module: &str, arity: usize, debug_info: &[u8]) -> Vec<u8> {
    let word = |value: usize| (value as u32).to_be_bytes();
    let atoms = [&word(2)[..], &[module.len() as u8], module.as_bytes(), b"\x02go"].concat();
    let exports = [1, 2, arity, 0].map(word).concat();
    let chunk = |(id, data): (&[u8; 4], &[u8])| {
        [id, &word(data.len())[..], data, &[0; 3][..data.len().next_multiple_of(4) - data.len()]]
            .concat()
    };
    let chunks =
        [(b"AtU8", &atoms[..]), (b"ExpT", &exports), (b"Dbgi", debug_info)].map(chunk).concat();
    [b"FOR1", &word(chunks.len() + 4)[..], b"BEAM", &chunks].concat()
}

pub fn file(cache: &Cache, version: u64) -> Vec<u8> {
    cache.encode(version).iter().flat_map(|piece| piece.to_vec()).collect()
}
