//! What Z3, cvc5 and their clients write beyond the standard.

use super::verdicts_are;
use crate::support::{adt2euf, z3};

const CONSTANTS: &str = "(declare-const i Int)(declare-const j Int)(declare-const r Real)\
(declare-const p Bool)(declare-const q Bool)(declare-fun f (Int) Int)(declare-const l (List Int))\
(declare-const S (Set Int))(declare-const T (Set Int))(declare-const A (Array Int Int))\
(declare-const M (Array Int Bool Real))";

/// A script that checks each formula by itself.
fn each_of(formulas: &[&str]) -> String {
    let check = |formula: &&str| format!("(push 1)(assert {formula})(check-sat)(pop 1)\n");
    format!("{CONSTANTS}{}", formulas.iter().map(check).collect::<String>())
}

/// Asserts that the formulas are valid, and satisfiable as well. Gives the script for the former.
#[track_caller]
fn are_valid(formulas: &[&str]) -> String {
    let negations: Vec<String> =
        formulas.iter().map(|formula| format!("(not {formula})")).collect();
    let script = each_of(&negations.iter().map(String::as_str).collect::<Vec<_>>());
    verdicts_are(&script, &vec!["unsat"; formulas.len()].join(","));
    verdicts_are(&each_of(formulas), &vec!["sat"; formulas.len()].join(","));
    script
}

#[test]
fn z3_operators_mean_what_they_mean_in_z3() {
    let formulas = [
        "(= (head (insert i l)) i)",
        "(distinct l (insert 1 l))",
        "(xor (is-nil l) ((_ is (insert (Int (List Int)) (List Int))) l))",
        "(= (match l (case nil 0) (case (insert h t) 1)) (ite (= l nil) 0 1))",
        "(= (select (store M i p 2.5) i p) 2.5)",
        "(= (select (store M i p r) i (not p)) (select M i (not p)))",
        "(= (select ((as const (Array Int Bool Real)) 2.0) i p) 2.0)",
        "(= (select ((as union (Set Int)) S T) i) (or (select S i) (select T i)))",
        "(= (select (setminus S T) i) (select (intersection S (complement T)) i))",
        "(=> (subset S T) (select S i) (select T i))",
        "(= ((_ at-most 1) p q) (not (and p q)))",
        "(= ((_ at-least 2) p q true) (or p q))",
        "(= ((_ pbeq 5 2 3) p q) (and p q))",
        "(= ((_ pble -1 2 -3) p q) q)",
        "(= ((_ pbge 3 2 3) p q) q)",
        "(and (= (rem 7 (- 3)) (- 1)) (= (rem (- 7) 3) 2))",
        "(and (= (** 2 3) 8) (= (** i 0) 1) (= (** 2 (- 1)) 0) (= (** (- 1) (- 3)) (- 1)))",
        "(and (= (^ 2.0 (- 2.0)) 0.25) (= (^ i 2) (* i i)))",
        "(= ((_ f 0) i) (f i))",
        "(= ((_ bv2int 4) #xa) 10)",
        "(let ((a,b 1)) (= a,b 1))",
        "(= (! p :lblpos +1 :lblneg @2 :other) p)",
    ];
    assert_eq!(
        z3(&are_valid(&formulas).replace(" :other", "")),
        vec!["unsat"; formulas.len()].join(",")
    );
}

#[test]
fn cvc5_operators() {
    are_valid(&[
        "(= ((_ tuple.select 1) (tuple p i)) i)",
        "(= ((_ tuple.update 0) (tuple p i) q) (tuple q i))",
        "(= ((_ tuple.project 1 0 1) (tuple p i)) (tuple i p i))",
        "(= tuple.unit (as tuple.unit UnitTuple))",
        "(match (tuple i j) (((tuple a b) (= a i))))",
        "(= (nullable.val (nullable.some i)) i)",
        "(nullable.is_null (as nullable.null (Nullable Int)))",
        "(= (set.member i (set.insert 1 2 (set.singleton j))) (or (= i 1) (= i 2) (= i j)))",
        "(not (set.member i (set.inter S (as set.empty (Set Int)))))",
        "(and (= (div_total i 0) 0) (= (mod_total i 0) i) (= (/_total r 0.0) 0.0) (= (int.pow2 3) 8))",
    ]);
}

#[test]
fn operators_with_axioms_or_definitions() {
    for (formula, verdict) in [
        ("(and (= (** 2 i) 32) (< 0 i 9))", "sat"),
        ("(and (= i 3) (distinct (** j i) (* j j j)))", "unsat"),
        ("(and (= r 9.0) (= (^ r 0.5) 3.0))", "sat"),
        ("(and (= r 9.0) (distinct (^ r 0.5) 3.0))", "unsat"),
        ("(distinct (select ((_ map f) A) i) (f (select A i)))", "unsat"),
        ("(distinct (select ((_ map (ite (Bool Int Int) Int)) S A A) i) (select A i))", "unsat"),
        (
            "(and (distinct S T) (let ((k ((_ array-ext 0) S T))) (= (select S k) (select T k))))",
            "unsat",
        ),
    ] {
        // The second check is after a `pop`, which must not lose the axioms for good.
        verdicts_are(&each_of(&[formula, formula]), &format!("{verdict},{verdict}"));
    }
}

#[test]
fn a_name_of_the_user_wins() {
    for (script, verdict) in [
        (
            "(declare-sort List 1)(declare-const a (List Int))(declare-fun tail ((List Int)) (List Int))(assert (= a (tail a)))",
            "sat",
        ),
        (
            "(declare-const a (List Int))(define-fun head ((x (List Int))) Int 7)(assert (= (head a) 8))",
            "unsat",
        ),
        (
            "(declare-datatype L ((nil) (insert (head Bool))))(declare-const a (List Int))(assert (and (= (head a) 1) (head nil) (is-insert a) (distinct a (as nil (List Int)))))",
            "sat",
        ),
        ("(define-sort Set (X) X)(declare-const a (Set Bool))(assert a)", "sat"),
        (
            "(declare-sort Tuple 0)(declare-fun tuple (Int) Tuple)(assert (= (tuple 1) (tuple 2)))",
            "sat",
        ),
        ("(define-fun rem ((a Int) (b Int)) Int 0)(assert (= (rem 7 3) 1))", "unsat"),
        (
            "(define-fun-rec repeat ((n Int)) Int (ite (<= n 0) 5 ((_ repeat 0) (- n 1))))(assert (= ((_ repeat 0) 2) 4))",
            "unsat",
        ),
    ] {
        verdicts_are(&format!("{script}(check-sat)"), verdict);
    }
}

#[test]
fn special_relations_obey_their_laws_and_no_more() {
    let questions = [
        "(not (R a a))",
        "(and (= a b) (not (R a b)))",
        "(and (R a b) (R b a) (distinct a b))",
        "(and (R a b) (R b c) (R c d) (not (R a d)))",
        "(and (R a b) (not (R b a)))",
        "(and (not (R a b)) (not (R b a)))",
        "(and (R b a) (R c a) (not (R b c)) (not (R c b)))",
        "(and (R a b) (R a c) (not (R b c)) (not (R c b)))",
        "(and (R a b) (not ((_ partial-order 7) a b)))",
    ];
    for (kind, expected) in [
        ("partial", "unsat,unsat,unsat,unsat,sat,sat,sat,sat,sat"),
        ("linear", "unsat,unsat,unsat,unsat,sat,unsat,unsat,unsat,sat"),
        ("tree", "unsat,unsat,unsat,unsat,sat,sat,unsat,sat,sat"),
        ("piecewise-linear", "unsat,unsat,unsat,unsat,sat,sat,unsat,unsat,sat"),
    ] {
        let constants = "(declare-sort U 0)(declare-const a U)(declare-const b U)(declare-const c U)(declare-const d U)";
        let checks = each_of(&questions).replace("(R ", &format!("((_ {kind}-order 0) "));
        let script = format!("{constants}{checks}");
        verdicts_are(&script, expected);
        // The triggers alone find every proof.
        let by_patterns = adt2euf(&["--solve"], format!("(set-option :smt.mbqi false){script}"));
        assert_eq!(by_patterns.verdicts().replace("unknown", "sat"), expected, "{kind}");
    }
}

#[test]
fn an_order_on_an_infinite_sort_has_a_model() {
    for kind in ["partial", "linear", "tree", "piecewise-linear"] {
        let order = format!("(_ {kind}-order 0)");
        let formulas = [
            format!("(and ({order} i j) (> i j))"),
            format!("(and ({order} l nil) (distinct l nil))"),
            format!("(exists ((k Int)) (not ({order} k k)))"),
        ];
        verdicts_are(&each_of(&formulas.each_ref().map(String::as_str)), "sat,sat,unsat");
    }
}

#[test]
fn an_axiom_gets_no_reply_of_its_own() {
    let script = "(set-option :print-success true)(assert ((_ linear-order 0) 1 2))(assert false)(check-sat)";
    assert_eq!(adt2euf(&["--solve"], script).out, "success\nsuccess\nsuccess\nunsat\n");
}

#[test]
fn the_subterm_relation() {
    let tree = "(declare-datatype Tree ((leaf) (node (kids (List Tree)))) :subterm within)(declare-const t Tree)";
    for (formula, verdict) in [
        ("(not (within t (node (insert leaf (insert t nil)))))", "unsat"),
        ("(within (node (insert t nil)) leaf)", "unsat"),
        ("(and (within leaf t) (distinct t leaf))", "sat"),
    ] {
        verdicts_are(&format!("{tree}(assert {formula})(check-sat)"), verdict);
    }
}

#[test]
fn z3_mode_has_the_coercions_of_z3() {
    let script = each_of(&["(distinct (f 1.5) (f 1))", "(> (+ p q) 2)", "(= (+ p q) 2)"]);
    assert_eq!(adt2euf(&["-in"], &script).verdicts(), z3(&script));
    assert!(adt2euf(&["--solve"], &script).out.contains("sort mismatch"));
}

#[test]
fn quantifier_attributes_reach_the_reduct() {
    let formula = "(forall ((x Int)) (! (> (f x) i) :pattern (f x) :no-pattern (+ x 1) :skolemid |9| :qid |a:b| :weight 3))";
    let reduct = adt2euf(&[], each_of(&[formula])).succeeded().out;
    for attribute in [":pattern ((f x))", ":qid |a:b|", ":weight 3"] {
        assert!(reduct.contains(attribute), "{reduct}");
    }
}
