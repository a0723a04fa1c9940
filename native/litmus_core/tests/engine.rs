//! The whole core on modules held in memory.

mod support;

use litmus_core::base::name::Atom;
use litmus_core::base::reach::reachable_labels;
use litmus_core::base::term::Value;
use litmus_core::base::workers;
use litmus_core::program::Cache;
use litmus_core::query::question::Question;
use std::sync::atomic::Ordering;
use support::*;

fn define(memory: &mut Memory, module: &str, body: Value) {
    memory.beams.insert(Atom::new(module), beam(module, &debug_info(body).encode()));
}

/// The answer for a module whose `go/0` has these errors.
fn raising(level: &'static str, errors: &[&'static str]) -> Value {
    let (none, unknown) = (Value::List(Vec::new()), Value::from(level == "unknown"));
    let errors = Value::list(errors.iter().map(|name| Value::Atom(name)));
    let info = Value::tuple([errors, none.clone(), unknown.clone(), unknown, none]);
    Value::tagged(
        "ok",
        Value::list([Value::tuple([Value::Atom("go"), Value::Int(0), Value::Atom(level), info])]),
    )
}

fn chain() -> Memory {
    let mut memory = Memory::default();
    define(&mut memory, "a", call("b", "go", Vec::new()));
    define(&mut memory, "b", call("c", "go", Vec::new()));
    define(&mut memory, "c", atom("ok"));
    memory
}

#[test]
fn an_edit_two_calls_away_changes_the_answer() {
    let (mut memory, program) = (chain(), program());
    assert_eq!(memory.ask(&program, Question::Summaries, "a"), raising("pure", &[]));
    define(&mut memory, "c", call("erlang", "error", vec![atom("badarg")]));
    assert_eq!(
        memory.ask(&program, Question::Summaries, "a"),
        raising("exceptions", &["Elixir.ArgumentError"])
    );
    memory.beams.remove(&Atom::new("c"));
    assert_eq!(memory.ask(&program, Question::Summaries, "a"), raising("unknown", &["dynamic"]));
    define(&mut memory, "c", atom("ok"));
    assert_eq!(memory.ask(&program, Question::Summaries, "a"), raising("pure", &[]));
}

#[test]
fn a_stored_cache_answers_without_loading_until_the_code_changes() {
    let (mut memory, first, second) = (chain(), program(), program());
    let cold = memory.ask(&first, Question::Summaries, "a");
    let stored = file(&first.cache.lock(), 7);
    assert!(Cache::decode(stored.clone().into(), 8).is_none());
    assert!(Cache::decode(stored[..stored.len() - 1].to_vec().into(), 7).is_none());

    *second.cache.lock() = Cache::decode(stored.into(), 7).unwrap();
    memory.loads.store(0, Ordering::Relaxed);
    assert_eq!(memory.ask(&second, Question::Summaries, "a"), cold);
    assert_eq!(memory.loads.load(Ordering::Relaxed), 0);
    define(&mut memory, "c", call("erlang", "error", vec![atom("badarith")]));
    assert_eq!(
        memory.ask(&second, Question::Summaries, "a"),
        raising("exceptions", &["Elixir.ArithmeticError"])
    );
}

#[test]
fn a_form_that_is_not_known_is_unknown() {
    let mut memory = Memory::default();
    define(&mut memory, "a", form("teleport", []));
    define(&mut memory, "b", form("match", [form("teleport", []), atom("ok")]));
    assert_eq!(memory.ask(&program(), Question::Summaries, "a"), raising("unknown", &["dynamic"]));
    let in_pattern = raising("unknown", &["Elixir.MatchError", "dynamic"]);
    assert_eq!(memory.ask(&program(), Question::Summaries, "b"), in_pattern);
}

#[test]
fn a_damaged_module_says_how() {
    let whole = beam("a", &debug_info(atom("ok")).encode());
    let nested = [&[131][..], &[104, 1].repeat(1_000_000), &[106]].concat();
    let cases = [
        (Vec::new(), "malformed"),
        (whole[..whole.len() / 2].to_vec(), "malformed"),
        (beam("other", &[]), "malformed"),
        (beam("a", &Value::Int(1).encode()), "malformed"),
        (beam("a", &[131, 80, 255, 255, 255, 255, 0]), "too_large"),
        (beam("a", &nested), "too_large"),
        (beam("a", &[]), "no_debug_info"),
    ];
    for (bytes, cause) in cases {
        let memory = Memory { beams: [(Atom::new("a"), bytes)].into(), ..Memory::default() };
        let answer = format!("{:?}", memory.ask(&program(), Question::Summaries, "a"));
        assert!(answer.starts_with("Tuple([Atom(\"error\")") && answer.contains(cause), "{answer}");
    }
}

#[test]
fn a_wrong_whitelist_entry_is_named() {
    let problem = |entry: &str| {
        let file = format!(r#"{{"Enum": {{"map/2": {entry}}}}}"#);
        whitelist_problem("enum.json", file.into_bytes()).unwrap_or_default()
    };
    assert_eq!(problem(r#"{"returns": "[$2(each($1))]"}"#), "");
    assert_eq!(
        problem(r#"{"returns": "$3"}"#),
        r#"enum.json: Enum "map/2": no such argument in "$3""#
    );
    assert!(problem(r#"{"takes": "list"}"#).contains("not of arity 2"));
    assert!(problem(r#"{"tags": ["disk"]}"#).contains(r#"unknown tag "disk""#));
    assert!(problem(r#"{"raises": []}"#).contains("unknown field `raises`"));
}

#[test]
fn labels_spread_through_cycles() {
    let labels =
        reachable_labels(&[(0, 1), (1, 2), (2, 1), (2, 9)], &[vec![0], vec![1], vec![2], vec![3]]);
    assert_eq!(labels, [vec![0, 1, 2], vec![1, 2], vec![1, 2], vec![3]]);
}

#[test]
fn a_panic_in_one_task_reaches_the_caller_and_leaves_no_worker_waiting() {
    let work = |item: usize| if item == 7 { panic!("task {item}") } else { item };
    assert!(std::panic::catch_unwind(|| workers::map((0..64).collect(), work)).is_err());
    assert_eq!(workers::map(vec![1, 2, 3], work), [1, 2, 3]);
}
