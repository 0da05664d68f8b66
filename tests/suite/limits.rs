//! Very large input works, and input past the limits is refused, in 4 GiB of address space.

use std::process::Command;

use crate::support::{LIST, PROGRAM, Run, run};

const MANY: usize = 100_000;

fn capped(args: &[&str], input: &str) -> Run {
    run(
        Command::new("sh")
            .args(["-c", "ulimit -v 4194304 && exec \"$0\" \"$@\"", PROGRAM])
            .args(args),
        input,
    )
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
    let doubling = numbered(60, |number| {
        format!("(define-fun f{} ((x Int)) Int (f{number} (f{number} x)))", number + 1)
    });
    for input in [
        "(".repeat(50 << 20),
        format!("\\problem {{ {} }}", "(".repeat(50 << 20)),
        "(declare-datatype N (par (T) ((end) (more (rest (N (Array T T)))))))(declare-const n (N Int))".to_owned(),
        r"\problem { 2^99999999999 > 0 }".to_owned(),
        r"\problem { 1 << 99999999999 > 0 }".to_owned(),
        "(declare-const b (_ BitVec 99999999999))".to_owned(),
        "(push 99999999999)".to_owned(),
        format!("(declare-const a {})", nested("(Array Int ", "Int", ")")),
        format!("(declare-fun f0 (Int) Int){doubling}(assert (= (f60 0) 0))"),
    ] {
        let result = capped(&[], &input);
        assert!(result.status == Some(1) && result.err.contains("limit"), "{}: {result:?}", &input[..input.len().min(80)]);
    }
}
