//! The rules of evaluation and of both front ends, on functions of one argument.

#[expect(dead_code, reason = "the other tests use the rest")]
mod support;

use litmus_core::base::limits;
use litmus_core::base::name::Atom;
use litmus_core::base::term::Value;
use litmus_core::domain::Owner;
use litmus_core::program::{Assumptions, World};
use litmus_core::query::question::{self, Question};
use support::*;

/// The names of the errors and of the defects of `go/1`, without `Elixir.`, and whether it throws.
fn failures(memory: &Memory, module: &str) -> (Vec<String>, Vec<String>, bool) {
    let answer = memory.ask(&program(), Question::Summaries, module);
    let part = |value: &Value, index: usize| match value {
        Value::Tuple(items) | Value::List(items) => items[index].clone(),
        other => panic!("{other:?} in {answer:?}"),
    };
    let info = part(&part(&part(&answer, 1), 0), 3);
    let names = |index| match part(&info, index) {
        Value::List(names) => names.iter().map(name).collect(),
        other => panic!("{other:?}"),
    };
    (names(0), names(1), part(&info, 2) == true.into())
}

fn name(value: &Value) -> String {
    match value {
        Value::Atom(name) => name.trim_start_matches("Elixir.").to_owned(),
        other => panic!("{other:?}"),
    }
}

fn errors(memory: &Memory, module: &str) -> Vec<String> {
    failures(memory, module).0
}

fn define(memory: &mut Memory, module: &str, backend: &'static str, data: Value) {
    let chunk = Value::tuple([Value::Atom("debug_info_v1"), Value::Atom(backend), data]);
    memory.beams.insert(Atom::new(module), beam_of_arity(module, 1, &chunk.encode()));
}

mod erlang {
    use super::*;

    fn x() -> Value {
        form("var", [Value::Atom("X")])
    }

    fn any() -> Value {
        form("var", [Value::Atom("_")])
    }

    fn int(value: i64) -> Value {
        form("integer", [Value::Int(value)])
    }

    fn clause(pattern: Value, body: Vec<Value>) -> Value {
        form("clause", [Value::list([pattern]), Value::List(Vec::new()), Value::List(body)])
    }

    fn case(subject: Value, clauses: Vec<Value>) -> Value {
        form("case", [subject, Value::List(clauses)])
    }

    fn divide(left: Value, right: Value) -> Value {
        form("op", [Value::Atom("div"), left, right])
    }

    fn fail(reason: &'static str) -> Value {
        call("erlang", "error", vec![atom(reason)])
    }

    fn catching(body: Value, class: &'static str, reason: Value) -> Value {
        let pattern = form("tuple", [Value::list([atom(class), reason, any()])]);
        let (none, handlers) = (Value::List(Vec::new()), [clause(pattern, vec![atom("ok")])]);
        form("try", [Value::list([body]), none.clone(), Value::list(handlers), none])
    }

    fn modules(bodies: Vec<(&str, Vec<Value>)>) -> Memory {
        let mut memory = Memory::default();
        for (module, body) in bodies {
            let clauses = Value::list([clause(x(), body)]);
            let go = form("function", [Value::Atom("go"), Value::Int(1), clauses]);
            let data = Value::tuple([Value::list([go]), Value::List(Vec::new())]);
            define(&mut memory, module, "erl_abstract_code", data);
        }
        memory
    }

    fn one(body: Value) -> (Vec<String>, Vec<String>, bool) {
        failures(&modules(vec![("a", vec![body])]), "a")
    }

    #[test]
    fn a_zero_divisor_is_an_error_and_a_wrong_kind_a_defect() {
        assert_eq!(one(divide(int(1), x())).0, ["ArithmeticError"]);
        assert_eq!(one(divide(x(), int(2))), (vec![], vec!["ArithmeticError".to_owned()], false));
    }

    #[test]
    fn a_handler_takes_only_what_it_matches() {
        assert!(one(catching(fail("badarg"), "error", atom("badarg"))).0.is_empty());
        assert_eq!(one(catching(fail("badarg"), "error", atom("badarith"))).0, ["ArgumentError"]);
        let throw = || call("erlang", "throw", vec![x()]);
        assert!(one(catching(throw(), "error", any())).2);
        assert!(!one(catching(throw(), "throw", any())).2);
    }

    #[test]
    fn a_case_fails_only_on_what_its_subject_can_be() {
        let either =
            || case(x(), vec![clause(int(0), vec![atom("a")]), clause(any(), vec![atom("b")])]);
        let taking = |names: &[&'static str]| {
            case(either(), names.iter().map(|name| clause(atom(name), vec![int(1)])).collect())
        };
        assert!(one(taking(&["a", "b"])).0.is_empty());
        assert_eq!(one(taking(&["a"])).0, ["CaseClauseError"]);
    }

    #[test]
    fn code_after_a_failure_is_dead() {
        let memory = modules(vec![("a", vec![fail("badarg"), fail("badarith")])]);
        assert_eq!(errors(&memory, "a"), ["ArgumentError"]);
    }

    #[test]
    fn a_fun_is_charged_to_the_caller_that_passes_it() {
        let clauses = Value::list([clause(any(), vec![fail("badarg")])]);
        let fun = form("fun", [Value::tagged("clauses", clauses)]);
        let memory = modules(vec![
            ("runs", vec![form("call", [x(), Value::list([int(1)])])]),
            ("passes", vec![call("runs", "go", vec![fun.clone()])]),
            ("keeps", vec![fun]),
        ]);
        assert_eq!(errors(&memory, "passes"), ["ArgumentError"]);
        assert!(errors(&memory, "runs").is_empty() && errors(&memory, "keeps").is_empty());
    }

    #[test]
    fn a_supplied_module_is_called_and_any_other_is_unknown() {
        let on_x = form("call", [form("remote", [x(), atom("go")]), Value::list([int(1)])]);
        let memory = modules(vec![
            ("fails", vec![fail("badarg")]),
            ("calls", vec![on_x]),
            ("supplies", vec![call("calls", "go", vec![atom("fails")])]),
        ]);
        assert_eq!(errors(&memory, "supplies"), ["ArgumentError"]);
        assert_eq!(errors(&memory, "calls"), ["dynamic"]);
    }

    #[test]
    fn a_dependency_s_match_is_a_defect() {
        let mut memory = modules(vec![("a", vec![form("match", [atom("ok"), x()])])]);
        assert_eq!(errors(&memory, "a"), ["MatchError"]);
        memory.owners.insert(Atom::new("a"), Owner::Dependency);
        assert_eq!(failures(&memory, "a"), (vec![], vec!["MatchError".to_owned()], false));
    }

    /// A call in a cycle that outruns its fuel falls back on a summary that has no value yet.
    #[test]
    fn no_limit_drops_the_code_after_a_call_in_a_cycle() {
        let pair = || form("tuple", [Value::list([x(), x()])]);
        for (first, second) in [("a", "b"), ("b", "a")] {
            let again = call(first, "go", vec![x()]);
            let end = clause(form("tuple", [Value::list([int(0), any()])]), vec![atom("ok")]);
            let mut long = vec![pair(); 40];
            long.push(case(x(), vec![end, clause(any(), vec![again])]));
            let memory = modules(vec![
                (first, vec![call(second, "go", vec![pair()]), fail("badarg")]),
                (second, long),
            ]);
            for seed in 0..200 {
                let answer = on_deep_stack(|| {
                    limits::set(limits::tiny(seed));
                    let (program, assumptions) = (program(), Assumptions::default());
                    let world = World::open(&program, &memory, &assumptions);
                    question::answer(&world, Question::Summaries, &[Atom::new(first)])
                });
                let text = String::from_utf8_lossy(&answer[0]).into_owned();
                assert!(text.contains("ArgumentError") || text.contains("dynamic"), "seed {seed}");
            }
        }
    }
}

mod elixir {
    use super::*;

    fn node(name: Value, args: Vec<Value>) -> Value {
        Value::tuple([name, Value::List(Vec::new()), Value::List(args)])
    }

    fn special(name: &'static str, args: Vec<Value>) -> Value {
        node(Value::Atom(name), args)
    }

    fn variable(name: &'static str, version: i64) -> Value {
        let meta = Value::list([Value::tagged("version", Value::Int(version))]);
        Value::tuple([Value::Atom(name), meta, Value::Atom("nil")])
    }

    fn x() -> Value {
        variable("x", 0)
    }

    fn dot(subject: Value, name: &'static str, args: Vec<Value>) -> Value {
        node(special(".", vec![subject, Value::Atom(name)]), args)
    }

    fn arrow(pattern: Value, body: Value) -> Value {
        special("->", vec![Value::list([pattern]), body])
    }

    fn blocks<const N: usize>(blocks: [(&'static str, Value); N]) -> Value {
        Value::list(blocks.map(|(name, block)| Value::tagged(name, block)))
    }

    fn one(body: Value) -> (Vec<String>, Vec<String>, bool) {
        let none = || Value::List(Vec::new());
        let clause = Value::tuple([none(), Value::list([x()]), none(), body]);
        let go = Value::tuple([Value::Atom("go"), Value::Int(1)]);
        let definition = Value::tuple([go, Value::Atom("def"), none(), Value::list([clause])]);
        let map = Value::map([
            ("definitions", Value::list([definition])),
            ("file", Value::text("a.ex")),
            ("attributes", none()),
        ]);
        let mut memory = Memory::default();
        define(
            &mut memory,
            "a",
            "elixir_erl",
            Value::tuple([Value::Atom("elixir_v1"), map, none()]),
        );
        failures(&memory, "a")
    }

    #[test]
    fn rescue_names_a_raw_reason_and_catch_does_not() {
        let attempt = |kind, clause| {
            let body = dot(Value::Atom("erlang"), "error", vec![Value::Atom("badarg")]);
            one(special("try", vec![blocks([("do", body), (kind, Value::list([clause]))])])).0
        };
        let rescuing = |name| {
            let among = special("in", vec![variable("e", 1), Value::list([Value::Atom(name)])]);
            attempt("rescue", arrow(among, Value::Int(1)))
        };
        assert!(rescuing("Elixir.ArgumentError").is_empty());
        assert_eq!(rescuing("Elixir.KeyError"), ["ArgumentError"]);
        assert_eq!(
            attempt("catch", arrow(Value::Atom("badarg"), Value::Int(1))),
            ["ArgumentError"]
        );
    }

    #[test]
    fn only_a_with_that_has_an_else_can_run_out_of_clauses() {
        let step = || special("<-", vec![Value::Atom("ok"), x()]);
        let otherwise = Value::list([arrow(Value::Atom("error"), Value::Int(2))]);
        let done = || ("do", Value::Int(1));
        assert!(one(special("with", vec![step(), blocks([done()])])).0.is_empty());
        let with_else = special("with", vec![step(), blocks([done(), ("else", otherwise)])]);
        assert_eq!(one(with_else).0, ["WithClauseError"]);
    }

    #[test]
    fn a_nil_that_the_code_makes_is_blamed_and_an_argument_is_not() {
        let plus_one = |value| dot(Value::Atom("erlang"), "+", vec![value, Value::Int(1)]);
        let clauses = Value::list([
            arrow(Value::Int(0), Value::Atom("nil")),
            arrow(variable("other", 1), Value::Int(1)),
        ]);
        let maybe = special("case", vec![x(), blocks([("do", clauses)])]);
        assert_eq!(one(plus_one(maybe)).0, ["ArithmeticError"]);
        assert!(one(plus_one(x())).0.is_empty());
    }
}
