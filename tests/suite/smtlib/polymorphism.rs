//! Sort parameters.

use super::verdicts_are;
use crate::support::adt2euf;

const PRELUDE: &str = "(declare-sort-parameter A)(declare-sort-parameter B)\
(declare-datatype Lst (par (T) ((nil) (cons (hd T) (tl (Lst T))))))\
(declare-fun id (A) A)(declare-const any A)\
(define-fun twice ((x A)) (Lst A) (cons x (cons (id x) nil)))\
(define-fun put ((a (Array A B)) (i A) (v B)) (Array A B) (store a i v))\
(define-fun-rec len ((l (Lst A))) Int (match l ((nil 0) ((cons h t) (+ 1 (len t))))))\
(define-fun-rec app ((l (Lst A)) (m (Lst A))) (Lst A) (match l ((nil m) ((cons h t) (cons h (app t m))))))\
(define-fun-rec flat ((l (Lst (Lst B)))) (Lst B) (match l ((nil (as nil (Lst B))) ((cons h t) (app h (flat t))))))\
(define-fun pair ((x A)) (Seq A) (seq.++ (seq.unit x) (seq.unit x) (as seq.empty (Seq A))))\
(define-fun is-long ((l (Lst B))) Bool (> (len l) 1))\
(declare-const ints (Lst Int))(declare-const bools (Lst Bool))(declare-const a (Array Int Real))";

#[test]
fn functions_are_instantiated_where_they_are_used() {
    for (formula, verdict) in [
        ("(and (= (id 1) 2) (id false) (= (as any Int) 4) any)", "sat"),
        ("(distinct (id 1) (hd (tl (twice 1))))", "unsat"),
        ("(distinct (select (put a 1 2) 1) 2.0)", "unsat"),
        ("(distinct (seq.nth (pair ints) 1) ints)", "unsat"),
        ("(< (+ (len ints) (len bools)) 0)", "unsat"),
        ("(and (is-long bools) (= (tl bools) nil) (is-cons bools))", "unsat"),
        ("(= (app ints (cons 1 nil)) (cons 2 (cons 1 nil)))", "sat"),
        (
            "(distinct (flat (cons (cons true nil) (cons bools nil))) (cons true (app bools nil)))",
            "unsat",
        ),
    ] {
        let check = format!("(push 1)(assert {formula})(check-sat)(pop 1)");
        verdicts_are(&format!("{PRELUDE}{check}{check}"), &format!("{verdict},{verdict}"));
    }
}

#[test]
fn an_assertion_holds_for_all_sorts() {
    let identity = "(assert (forall ((x A)) (= (id x) x)))";
    for (commands, verdicts) in [
        (format!("{identity}(assert (distinct (id ints) ints))(check-sat)"), "unsat"),
        (format!("{identity}(check-sat-assuming ((id false)))"), "unsat"),
        (
            format!(
                "(push 1){identity}(assert (id false))(check-sat)(pop 1)(assert (id false))(check-sat)"
            ),
            "unsat,sat",
        ),
        ("(assert (forall ((x A) (y A)) (= x y)))(check-sat)".to_owned(), "unsat"),
        // This holds for `Bool`, the only sort in use, but not for `Int`.
        (
            "(assert (forall ((x A) (y A) (z A)) (not (distinct x y z))))(check-sat)".to_owned(),
            "unknown",
        ),
    ] {
        verdicts_are(&format!("{PRELUDE}{commands}"), verdicts);
    }
    let reduct = adt2euf(&[], format!("{PRELUDE}{identity}(check-sat)")).succeeded().out;
    assert!(reduct.starts_with("; Only unsat carries over"), "{reduct}");
}
