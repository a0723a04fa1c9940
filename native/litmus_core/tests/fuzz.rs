//! Feeds every decoder mutations of good input; none may panic or overflow.
//!
//! Each runs a few hundred seeded cases. For a long run from real modules:
//!
//! ```text
//! LITMUS_FUZZ_SECONDS=600 LITMUS_FUZZ_EBIN=DIR:DIR cargo test --test fuzz -- --nocapture
//! ```

mod support;

use fastrand::Rng;
use litmus_core::base::name::{Atom, digest};
use litmus_core::base::term::{Arena, Value, decode};
use litmus_core::program::Cache;
use litmus_core::query::question::Question;
use std::time::{Duration, Instant};
use std::{env, fs};
use support::*;

const QUICK_CASES: u64 = 400;
const SEED_BYTES: usize = 12_000;
const SURVEY: Question = Question::Details { paths: true, promised: false, defects: true };

fn fuzz(name: &str, mut case: impl FnMut(&mut Rng) + Send) {
    let seconds = env::var("LITMUS_FUZZ_SECONDS").ok().and_then(|text| text.parse().ok());
    let end = seconds.map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let seeds =
        (0..).take_while(|seed| end.map_or(*seed < QUICK_CASES, |end| Instant::now() < end));
    let survives = |seed: &u64| {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case(&mut Rng::with_seed(*seed))))
            .is_ok()
    };
    let mut count = 0;
    let failed = on_deep_stack(|| seeds.inspect(|_| count += 1).find(not(survives)));
    assert_eq!(failed, None, "{name} failed on this seed");
    println!("{name}: {count} cases");
}

fn not<T>(mut test: impl FnMut(&T) -> bool) -> impl FnMut(&T) -> bool {
    move |value| !test(value)
}

fn sample() -> Value {
    let variable = || form("var", [Value::Atom("X")]);
    let list = |items: Vec<Value>| Value::List(items);
    let clause =
        |pattern, body| form("clause", [list(vec![pattern]), list(Vec::new()), list(vec![body])]);
    let sum = form("op", [Value::Atom("div"), variable(), form("integer", [Value::Int(i64::MAX)])]);
    let fun = form("fun", [Value::tagged("clauses", list(vec![clause(variable(), sum)]))]);
    let pair = form("tuple", [list(vec![atom("ok"), form("cons", [variable(), form("nil", [])])])]);
    let clauses =
        list(vec![clause(pair, form("catch", [form("call", [fun, list(vec![variable()])])]))]);
    debug_info(form("case", [call("a", "go", Vec::new()), clauses]))
}

/// Small `.beam` files, each with its module's name.
fn beams() -> Vec<(Atom, Vec<u8>)> {
    let folders = env::var_os("LITMUS_FUZZ_EBIN").unwrap_or_default();
    let mut paths: Vec<_> = env::split_paths(&folders)
        .flat_map(fs::read_dir)
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    let found = paths
        .iter()
        .filter_map(|path| Some((Atom::new(path.file_stem()?.to_str()?), fs::read(path).ok()?)));
    let found = found.filter(|(_, bytes)| bytes.len() < SEED_BYTES);
    found.chain([(Atom::new("a"), beam("a", &sample().encode()))]).collect()
}

fn debug_chunks() -> Vec<Value> {
    let chunk = |bytes: &[u8]| {
        let start = bytes.windows(4).position(|id| id == b"Dbgi")? + 8;
        Value::copy(&decode(&bytes[start..], &Arena::new()).ok()?)
    };
    beams().iter().filter_map(|(_, bytes)| chunk(bytes)).collect()
}

fn damage(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..4) {
        let (at, from) = (rng.usize(..=bytes.len()), rng.usize(..=bytes.len()));
        let end = (at + rng.usize(..5)).min(bytes.len());
        let patch = match rng.u8(..8) {
            0 => return bytes[..at].to_vec(),
            1 => vec![255; end - at],
            2 | 3 => bytes[from..].iter().copied().take(rng.usize(..24)).collect(),
            _ => (at..end).map(|_| rng.u8(..)).collect(),
        };
        bytes.splice(at..end, patch);
    }
    bytes
}

fn subterm<'v>(value: &'v mut Value, rng: &mut Rng, depth: usize) -> &'v mut Value {
    let has_children = match value {
        Value::Tuple(items) | Value::List(items) => !items.is_empty(),
        Value::Map(entries) => !entries.is_empty(),
        _ => false,
    };
    match (has_children && depth > 0, value) {
        (true, Value::Tuple(items) | Value::List(items)) => {
            // The code is in the last parts of a form.
            let index = rng.usize(..items.len()).max(rng.usize(..items.len()));
            subterm(&mut items[index], rng, depth - 1)
        }
        (true, Value::Map(entries)) => {
            let index =
                entries.iter().position(|(key, _)| *key == Value::Atom("definitions")).unwrap_or(0);
            subterm(&mut entries[index].1, rng, depth - 1)
        }
        (_, value) => value,
    }
}

fn analyse(module: Atom, bytes: Vec<u8>) {
    let memory = Memory { beams: [(module, bytes)].into(), ..Memory::default() };
    let program = program();
    memory.ask(&program, Question::Lints { contradictions: true }, module.as_str());
    let answer = memory.ask(&program, SURVEY, module.as_str());
    assert!(matches!(answer, Value::Tuple(_)), "{answer:?}");
}

#[test]
fn terms() {
    let seeds: Vec<Vec<u8>> = debug_chunks().iter().map(Value::encode).collect();
    fuzz("terms", |rng| {
        let (bytes, arena) = (damage(&seeds[rng.usize(..seeds.len())], rng), Arena::new());
        if let Some(value) = decode(&bytes, &arena).ok().and_then(|term| Value::copy(&term)) {
            assert!(decode(&value.encode(), &Arena::new()).is_ok());
        }
    });
}

#[test]
fn beam_files() {
    let seeds = beams();
    fuzz("beam files", |rng| {
        let (module, bytes) = &seeds[rng.usize(..seeds.len())];
        analyse(*module, damage(bytes, rng));
    });
}

#[test]
fn syntax_trees() {
    let seeds = debug_chunks();
    fuzz("syntax trees", |rng| {
        let mut tree = seeds[rng.usize(..seeds.len())].clone();
        for _ in 0..rng.usize(1..12) {
            let (from, to) = (rng.usize(7..20), rng.usize(7..20));
            let graft = subterm(&mut tree, rng, from).clone();
            *subterm(&mut tree, rng, to) = graft;
        }
        analyse(Atom::new("a"), beam("a", &tree.encode()));
    });
}

#[test]
fn whitelist_entries() {
    let dir = concat!(env!("CARGO_MANIFEST_DIR"), "/../../priv/stdlib");
    let mut files: Vec<_> = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let texts: Vec<String> = files.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let lines =
        texts.iter().flat_map(|text| text.lines()).map(|line| line.trim().trim_end_matches(','));
    let entries: Vec<&str> = lines.filter(|line| line.len() > 1 && line.ends_with('}')).collect();
    fuzz("whitelist entries", |rng| {
        let entry = damage(entries[rng.usize(..entries.len())].as_bytes(), rng);
        let file = [br#"{"Enum": {"#, &entry[..], b"}}"].concat();
        assert!(
            whitelist_problem("fuzz.json", file)
                .is_none_or(|problem| problem.starts_with("fuzz.json: "))
        );
    });
}

#[test]
fn caches() {
    let (memory, program) = (
        Memory { beams: beams().into_iter().rev().take(1).collect(), ..Memory::default() },
        program(),
    );
    memory.ask(&program, Question::Summaries, "a");
    let stored = file(&program.cache.lock(), 0);
    fuzz("caches", |rng| {
        // With a right checksum, so that the damage reaches the decoder.
        let body = damage(&stored[8..], rng);
        let cache = Cache::decode([&digest(&body).to_be_bytes()[..], &body].concat().into(), 0);
        assert!(cache.is_none_or(|cache| Cache::decode(file(&cache, 0).into(), 0).is_some()));
    });
}
