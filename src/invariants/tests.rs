//! Runs in which the solver alone would decide, so that only the invariants are on trial.

use std::rc::Rc;

use super::{Detail, Run, refutes};
use crate::datatypes::{Facts, Universes};
use crate::logic::Store;
use crate::solve::{Budget, Setup};
use crate::syntax::Command;
use crate::syntax::smtlib::{Next, Reader};

const STEPS: usize = 12;

/// Whether invariants refute the run of a list `s` and a number `n` with the input `v`. In a
/// formula, `@` stands for the number of the step.
fn is_refuted(detail: Detail, start: &str, next: [&str; 2], goal: &str) -> bool {
    let at = |text: &str, step: usize| text.replace('@', &step.to_string());
    let mut script = "(declare-datatype L ((nil) (cons (hd Int) (tl L))))".to_owned();
    for step in 0..=STEPS {
        script += &at("(declare-const s@ L)(declare-const n@ Int)(declare-const v@ Int)", step);
    }
    for step in 0..STEPS {
        let [s, n] = next.map(|value| at(value, step));
        script += &at(&format!("(assert (and (= s@ {s}) (= n@ {n})))"), step + 1);
    }
    script += &format!("(assert {})(assert {})", at(start, 0), at(goal, STEPS));
    let mut store = Store::default();
    let mut reader = Reader::of(script);
    let mut formulas = Vec::new();
    while let Ok(Next::Item(command)) = reader.next(&mut store) {
        if let Command::Assert(formula) = command {
            formulas.push(formula);
        }
    }
    assert_eq!(formulas.len(), STEPS + 2);
    let facts = Rc::new(Facts::new(&store, Universes::default()));
    let run = Run::of(&mut store, &facts, &formulas).unwrap().unwrap();
    let budget = Budget::milliseconds(60_000);
    refutes(&mut store, &facts, &Setup::default(), &run, detail, budget).unwrap()
}

const EMPTY: &str = "(and (= s@ nil) (= n@ 0))";
const STACK: &str = "(ite (> v@ 0) (cons v@ s@) (ite (= s@ nil) s@ (tl s@)))";
const LENGTH: &str = "(ite (> v@ 0) (+ n@ 1) (ite (= s@ nil) n@ (- n@ 1)))";

/// Checks that the first goal is refuted, and that the second, which can be reached, is not.
#[track_caller]
fn tells_apart(detail: Detail, start: &str, next: [&str; 2], goals: [&str; 2]) {
    assert_eq!(goals.map(|goal| is_refuted(detail, start, next, goal)), [true, false]);
}

#[test]
fn a_counter_equals_the_length() {
    let goals = ["(and (= s@ nil) (> n@ 0))", "(and (= (tl s@) nil) (distinct s@ nil) (> n@ 0))"];
    tells_apart(Detail::Sizes, EMPTY, [STACK, LENGTH], goals);
}

#[test]
fn all_elements_pass_the_test_that_let_them_in() {
    let goals =
        ["(and (distinct s@ nil) (<= (hd s@) 0))", "(and (distinct s@ nil) (<= (hd s@) 1))"];
    tells_apart(Detail::Sizes, EMPTY, [STACK, LENGTH], goals);
}

#[test]
fn the_length_has_the_parity_of_the_moves() {
    let moves = "(ite (and (<= v@ 0) (= s@ nil)) n@ (+ n@ 1))";
    let goals = ["(and (= s@ nil) (= n@ 7))", "(and (= s@ nil) (= n@ 8))"];
    tells_apart(Detail::Parities, EMPTY, [STACK, moves], goals);
}

#[test]
fn a_total_equals_the_sum() {
    let total = "(ite (> v@ 0) (+ n@ v@) (ite (= s@ nil) n@ (- n@ (hd s@))))";
    let goals = ["(and (= s@ (cons 3 nil)) (> n@ 3))", "(and (= s@ (cons 3 nil)) (> n@ 2))"];
    tells_apart(Detail::Elements, EMPTY, [STACK, total], goals);
}

#[test]
fn stamps_fall_and_lie_below_the_clock() {
    let next =
        ["(ite (> v@ 0) (cons n@ s@) (ite (= s@ nil) s@ (tl s@)))", "(ite (> v@ 0) (+ n@ 1) n@)"];
    let has_two = "(distinct s@ nil) (distinct (tl s@) nil)";
    let goals = ["<=", ">"].map(|op| format!("(and {has_two} ({op} (hd s@) (hd (tl s@))))"));
    tells_apart(Detail::Elements, EMPTY, next, [&goals[0], &goals[1]]);
}

#[test]
fn a_counter_grows_no_faster_than_the_steps() {
    tells_apart(Detail::Trends, EMPTY, [STACK, LENGTH], ["(> n@ 12)", "(> n@ 11)"]);
    assert!(!is_refuted(Detail::Sizes, EMPTY, [STACK, LENGTH], "(> n@ 11)"));
}
