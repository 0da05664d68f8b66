//! Very large input works, and input past the limits is refused, in 4 GiB of address space.

use std::process::Command;

use crate::support::{LIST, PROGRAM, Run, run};

const MANY: usize = 100_000;

fn capped(args: &[&str], input: &str) -> Run {
    within_kibibytes(4 << 20, args, input)
}

fn within_kibibytes(limit: usize, args: &[&str], input: &str) -> Run {
    let script = format!("ulimit -v {limit} && exec \"$0\" \"$@\"");
    run(Command::new("sh").args(["-c", &script, PROGRAM]).args(args), input)
}

fn numbered(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

fn nested(open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(MANY), close.repeat(MANY))
}

#[track_caller]
fn works(input: &str, verdict: &str) {
    assert_eq!(capped(&["--model"], input).succeeded().verdicts(), verdict);
    for flags in [&[][..], &["--no-simplify"], &["--encoding", "paper"], &["--emit", "nnf"]] {
        let length = capped(flags, input).succeeded().out.len();
        assert!(length < 100 * input.len(), "{flags:?} gives {length} bytes for {}", input.len());
    }
}

fn on_lists(formula: &str) -> String {
    format!("{LIST}(declare-const x List)(declare-const y List)(assert {formula})(check-sat)")
}

#[test]
fn deep_terms() {
    works(&on_lists(&format!("(= x {})", nested("(cons 1 ", "y", ")"))), "sat");
    works(&on_lists(&format!("(= x {})", nested("(cons 1 ", "x", ")"))), "unsat");
    works(&on_lists(&format!("(distinct y {})", nested("(tail ", "x", ")"))), "sat");
    works(&on_lists(&nested("(not ", "(= x y)", ")")), "sat");
}

#[test]
fn long_let_chains() {
    works(&on_lists(&nested("(let ((y (cons 1 y))) ", "(= x y)", ")")), "sat");
}

#[test]
fn deep_princess_expressions() {
    let declarations =
        r"\sorts { List { nil; cons(int head, List tail); }; } \functions { List x; }";
    for formula in [
        format!("x != {}", nested("cons(1, ", "x", ")")),
        nested("(!", "x = x", ")"),
        nested("x = nil -> ", "x.is_nil", ""),
    ] {
        works(&format!("{declarations} \\problem {{ {formula} }}"), "VALID");
    }
}

#[test]
fn a_large_enumeration() {
    let constructors = numbered(MANY, |number| format!("(c{number})"));
    works(
        &format!(
            "(declare-datatype E ({constructors}))(declare-const x E)(declare-const y E)(assert (distinct x y c0 c99999))(check-sat)"
        ),
        "sat",
    );
}

#[test]
fn a_wide_distinct() {
    let (constants, names) = (
        numbered(10_000, |number| format!("(declare-const x{number} List)")),
        numbered(10_000, |number| format!(" x{number}")),
    );
    works(&format!("{LIST}{constants}(assert (distinct{names}))(check-sat)"), "sat");
    works(&format!("{LIST}{constants}(assert (not (distinct{names})))(check-sat)"), "sat");
}

#[test]
fn input_past_a_limit_is_refused() {
    for input in [
        "(".repeat(50 << 20),
        format!("\\problem {{ {} }}", "(".repeat(50 << 20)),
        "(declare-datatype N (par (T) ((end) (more (rest (N (Array T T)))))))(declare-const n (N Int))".to_owned(),
        r"\problem { 2^99999999999 > 0 }".to_owned(),
        r"\problem { 1 << 99999999999 > 0 }".to_owned(),
        "(declare-const b (_ BitVec 99999999999))".to_owned(),
        "(push 99999999999)".to_owned(),
        format!("(declare-const a {})", nested("(Array Int ", "Int", ")")),
    ] {
        let result = capped(&[], &input);
        assert!(result.status == Some(1) && result.err.contains("limit"), "{}: {result:?}", &input[..input.len().min(80)]);
    }
}

#[test]
fn definitions_that_double_are_refused_only_where_they_are_expanded() {
    let doubling = numbered(60, |number| {
        format!("(define-fun f{} ((x Int)) Int (f{number} (f{number} x)))", number + 1)
    });
    let input = format!("(declare-fun f0 (Int) Int){doubling}(assert (= (f60 0) 0))");
    let expanded = capped(&["--encoding", "paper"], &input);
    assert!(expanded.status == Some(1) && expanded.err.contains("limit"), "{expanded:?}");
    assert!(capped(&[], &input).succeeded().out.len() < 2 * input.len());
}

#[test]
fn a_small_problem_fits_a_small_address_space() {
    let script = on_lists("(= x (cons (head y) (tail x)) (cons (+ (head y) 1) y))");
    for flags in [&[][..], &["--timeout", "20"], &["--solver", "z3 -in"]] {
        let result =
            within_kibibytes(300_000, &[&["--solve", "--no-simplify"], flags].concat(), &script);
        assert_eq!(result.succeeded().verdicts(), "unsat");
    }
}

/// Z3 fails or is interrupted at the inner `push`, where it takes in the product. The checks that
/// follow must not see the contradiction of that scope.
const FAILING_PUSH: &str = "(declare-const x (_ BitVec 1024))(declare-const y (_ BitVec 1024))\
    (declare-const i Int)(declare-const j Int)(assert (< 0 (+ i i) j))\
    (push 1)(assert (= (bvmul x y) (_ bv12345 1024)))(assert (bvult (_ bv5 1024) x))\
    (push 1)(assert (< j i))(check-sat)(pop 1)(check-sat)\
    (pop 1)(check-sat)(assert (< j 2))(check-sat)";

#[test]
fn a_push_that_runs_out_of_memory_proves_nothing() {
    let limited = format!("(set-option :memory_max_size 60){FAILING_PUSH}");
    let flags = ["--solve", "--no-simplify", "--timeout", "20"];
    for result in [capped(&flags, &limited), within_kibibytes(300_000, &flags, FAILING_PUSH)] {
        assert!(result.err.contains("out of memory"), "{result:?}");
        let verdicts = result.succeeded().verdicts();
        let verdicts: Vec<&str> = verdicts.split(',').collect();
        assert!(verdicts.len() == 4 && !verdicts[1..3].contains(&"unsat"), "{verdicts:?}");
    }
}

#[test]
fn the_timeout_stops_a_push() {
    let script = format!("(set-option :timeout 300){FAILING_PUSH}").replace(
        "(check-sat)(pop 1)(check-sat)(pop 1)",
        "(check-sat)(pop 2)(set-option :timeout 0)",
    );
    let result = capped(&["--solve", "--no-simplify"], &script);
    assert!(result.err.contains("timeout"), "{result:?}");
    assert_eq!(result.succeeded().verdicts(), "unknown,sat,unsat");
}
