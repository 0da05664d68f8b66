//! The definitions that a printed reduct keeps.

use crate::support::{LIST, adt2euf, z3};

const DEFINITIONS: &str = "(declare-const x List)(declare-const n Int)(declare-fun f (List) Int)
    (define-fun twice ((k Int)) Int (+ k k))
    (define-fun times ((a Int) (b Int)) Int (* a b))
    (define-fun first ((l List)) Int (head l))
    (define-fun patched ((l List)) Int (ite (= l (cons n (tail x))) (twice n) (f l)))";

fn reduct(commands: &str) -> String {
    adt2euf(&[], format!("{LIST}{DEFINITIONS}{commands}")).succeeded().out
}

#[test]
fn a_definition_stays_unless_it_looks_into_a_datatype_or_is_nonlinear() {
    let text = reduct("(assert (< (patched x) (times 3 (first x))))(check-sat)");
    assert!(text.starts_with("; Both") && text.contains("(set-logic QF_UFLIA)"), "{text}");
    let kept = ["twice", "times", "first", "patched"]
        .map(|name| text.contains(&format!("(define-fun {name} ")));
    assert_eq!(kept, [true, false, false, true]);
}

#[test]
fn the_ground_parts_of_a_definition_get_their_axioms_in_each_scope() {
    let scope = |head: u32, result: u32| {
        format!(
            "(push 1)(assert ((_ is cons) x))(assert (= (head x) {head}))(assert (= (patched x) {result}))(check-sat)(pop 1)"
        )
    };
    let commands =
        format!("(assert (= n 4))(check-sat){}{}{}", scope(4, 7), scope(4, 8), scope(5, 7));
    assert_eq!(z3(&reduct(&commands)), "sat,unsat,sat,sat");
}

#[test]
fn a_quantifier_or_a_measure_sees_the_expansion() {
    let quantified = reduct("(assert (forall ((l List)) (= (patched l) 1)))(check-sat)");
    assert!(!quantified.contains("patched"), "{quantified}");
    assert_eq!(z3(&quantified), "unsat");
    let length = "(define-fun more ((k Int)) Int (+ k 1))
        (define-fun-rec len ((l List)) Int (ite (= l nil) 0 (more (len (tail l)))))
        (assert (< (len x) 0))(check-sat)";
    assert!(reduct(length).starts_with("; Both"));
}
