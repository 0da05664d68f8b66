//! Proofs by induction and counterexamples by testing. The seeded test of soundness is in
//! `src/induction/soundness.rs`, since it switches testing off.

use crate::support::{YICES, adt2euf, on_file, solve};

const LISTS: &str = "
    (declare-datatype Nat ((zero) (succ (pred Nat))))
    (declare-datatype List ((nil) (cons (head Int) (tail List))))
    (define-fun-rec plus ((x Nat) (y Nat)) Nat (match x ((zero y) ((succ n) (succ (plus n y))))))
    (define-fun-rec times ((x Nat) (y Nat)) Nat (match x ((zero zero) ((succ n) (plus y (times n y))))))
    (define-fun-rec app ((a List) (b List)) List (match a ((nil b) ((cons h t) (cons h (app t b))))))
    (define-fun-rec rev ((a List)) List (match a ((nil nil) ((cons h t) (app (rev t) (cons h nil))))))
    (define-fun-rec onto ((a List) (b List)) List (match a ((nil b) ((cons h t) (onto t (cons h b))))))
    (define-fun-rec count ((x Int) (a List)) Int
      (match a ((nil 0) ((cons h t) (+ (ite (= h x) 1 0) (count x t))))))
    (define-fun-rec insert ((x Int) (a List)) List
      (match a ((nil (cons x nil)) ((cons h t) (ite (<= x h) (cons x a) (cons h (insert x t)))))))
    (define-fun-rec sort ((a List)) List (match a ((nil nil) ((cons h t) (insert h (sort t))))))
    (define-fun-rec sorted ((a List)) Bool
      (or (= a nil) (= (tail a) nil) (and (<= (head a) (head (tail a))) (sorted (tail a)))))
    (define-fun-rec without ((x Int) (a List)) List
      (match a ((nil nil) ((cons h t) (ite (= h x) (without x t) (cons h (without x t)))))))
    (define-fun-rec unique ((a List)) List
      (match a ((nil nil) ((cons h t) (cons h (unique (without h t)))))))
    (define-fun-rec gauss ((n Int)) Int (ite (<= n 0) 0 (+ n (gauss (- n 1)))))";

const TREES: &str = "
    (declare-datatype Seq1 (par (T) ((none) (more (first T) (rest (Seq1 T))))))
    (declare-datatype Tree ((node (label Int) (children (Seq1 Tree)))))
    (define-funs-rec ((negated ((t Tree)) Tree) (all ((f (Seq1 Tree))) (Seq1 Tree)))
      ((node (- (label t)) (all (children t)))
       (match f ((none f) ((more t r) (more (negated t) (all r)))))))";

const AXIOMS: &str = "
    (declare-sort U 0)
    (declare-datatype List ((nil) (cons (head U) (tail List))))
    (declare-fun app (List List) List)
    (assert (forall ((b List)) (= (app nil b) b)))
    (assert (forall ((h U) (t List) (b List)) (= (app (cons h t) b) (cons h (app t b)))))
    (declare-fun copies (Int U) List)
    (assert (forall ((x U)) (= (copies 0 x) nil)))
    (assert (forall ((n Int) (x U)) (=> (>= n 0) (= (copies (+ n 1) x) (cons x (copies n x))))))";

/// Cases on two arguments, on nested patterns, and with one of them missing.
const CASES: &str = "
    (declare-datatype Nat ((zero) (succ (pred Nat))))
    (declare-fun less (Nat Nat) Bool)
    (assert (not (less zero zero)))
    (assert (forall ((y Nat)) (less zero (succ y))))
    (assert (forall ((x Nat) (y Nat)) (= (less (succ x) (succ y)) (less x y))))
    (declare-fun half (Nat) Nat)
    (assert (= (half zero) zero))
    (assert (= (half (succ zero)) zero))
    (assert (forall ((x Nat)) (= (half (succ (succ x))) (succ (half x)))))";

fn goal(definitions: &str, variables: &str, claim: &str) -> String {
    format!("{definitions} (assert (not (forall ({variables}) {claim}))) (check-sat)")
}

#[test]
fn theorems_are_proved() {
    let rows = [
        (LISTS, "(a List)", "(= (app a nil) a)"),
        // By a lemma that generalises a stuck case.
        (LISTS, "(a List)", "(= (rev (rev a)) a)"),
        (LISTS, "(a List)", "(sorted (sort a))"),
        (LISTS, "(x Int) (a List)", "(= (count x (sort a)) (count x a))"),
        // By lemmas that are conjectured from the functions alone.
        (LISTS, "(a List)", "(= (onto a nil) (rev a))"),
        (LISTS, "(x Nat) (y Nat)", "(= (times x y) (times y x))"),
        // Along a recursion that is not structural.
        (LISTS, "(x Int) (a List)", "(<= (count x (unique a)) (count x a))"),
        // On integers.
        (LISTS, "(n Int)", "(=> (>= n 0) (= (* 2 (gauss n)) (* n (+ n 1))))"),
        (TREES, "(t Tree)", "(= (negated (negated t)) t)"),
        (AXIOMS, "(a List) (b List) (c List)", "(= (app (app a b) c) (app a (app b c)))"),
        (
            AXIOMS,
            "(n Int) (x U)",
            "(=> (>= n 0) (= (app (copies n x) (cons x nil)) (copies (+ n 1) x)))",
        ),
    ];
    for (definitions, variables, claim) in rows {
        assert_eq!(solve(&goal(definitions, variables, claim)), "unsat", "{claim}");
    }
}

#[test]
fn false_goals_are_refuted() {
    let rows = [
        (LISTS, "(a List) (b List)", "(= (rev (app a b)) (app (rev a) (rev b)))"),
        (LISTS, "(a List)", "(=> (= a (unique (sort a))) (< (count 0 (app a (app a a))) 3))"),
        // The selector is free on the wrong constructor.
        (LISTS, "(a List)", "(<= (count 0 (tail a)) (count 0 a))"),
        (LISTS, "(n Int)", "(= (* 2 (gauss n)) (* n (+ n 1)))"),
        (TREES, "(t Tree)", "(=> (= (label t) 0) (= (negated t) t))"),
        (CASES, "(x Nat)", "(less (half x) (succ (succ zero)))"),
        (CASES, "(x Nat)", "(not (less x (half x)))"),
    ];
    for (definitions, variables, claim) in rows {
        assert_eq!(solve(&goal(definitions, variables, claim)), "sat", "{claim}");
    }
}

#[test]
fn a_counterexample_does_not_count_if_the_axioms_have_no_model() {
    for axiom in [
        // A case that contradicts the others.
        "(forall ((x Nat)) (not (less (half x) x)))",
        // A recursion without end and without a solution.
        "(forall ((x Nat) (y Nat)) (= (odd (succ (succ x)) y) (succ (odd (succ (succ x)) (succ y)))))",
    ] {
        let axioms = format!("{CASES} (declare-fun odd (Nat Nat) Nat) (assert {axiom})");
        let input = goal(&axioms, "(x Nat)", "(= (half x) x)");
        assert_ne!(adt2euf(&["--solve", "--timeout", "1"], input).verdicts(), "sat", "{axiom}");
    }
}

#[test]
fn a_definition_that_does_not_end_gives_no_hypothesis() {
    let endless = format!("{LISTS} (define-fun-rec grow ((a List)) Int (grow (cons 0 a)))");
    let input = goal(&endless, "(a List)", "(= (grow a) 7)");
    let verdict = adt2euf(&["--solve", "--timeout", "1"], input).verdicts();
    assert!(matches!(&*verdict, "sat" | "unknown"), "{verdict}");
}

#[test]
fn the_model_shows_the_bound_variables_of_the_false_conjunct() {
    let input = format!(
        "{LISTS} (declare-const n Int) (assert (not (and
           (forall ((a List) (b List)) (= (app nil a) a))
           (forall ((a List) (n Int)) (or (distinct a (cons 3 nil)) (distinct n (count 3 a)))))))
         (check-sat)"
    );
    let out = adt2euf(&["--solve", "--model"], input).succeeded().out;
    assert!(out.contains("(define-fun a () List (cons 3 nil))"), "{out}");
    assert!(out.contains("(define-fun n_ () Int 1)"), "{out}");
    assert!(!out.contains("(define-fun b ") && out.matches("(define-fun a ").count() == 1, "{out}");
}

#[test]
fn any_back_end_checks_the_proof() {
    let input = goal(LISTS, "(a List)", "(= (rev (rev a)) a)");
    let out = adt2euf(&["--solve", "--proof", "--solver", YICES], input).succeeded().out;
    assert!(out.starts_with("unsat\n; 1: by induction on "), "{out}");
}

#[test]
fn there_is_no_induction_where_only_patterns_may_instantiate() {
    let input = goal(AXIOMS, "(a List)", "(= (app a nil) a)");
    assert_eq!(solve(&input), "unsat");
    assert_eq!(solve(&format!("(set-option :smt.mbqi false) {input}")), "unknown");
}

#[test]
fn a_proof_does_not_outlast_its_scope() {
    let input = format!(
        "{LISTS} (declare-const a List)
         (push 1) (assert (distinct (app a nil) a)) (check-sat) (pop 1)
         (assert (distinct (rev a) a)) (check-sat)"
    );
    assert_eq!(solve(&input), "unsat,sat");
}

#[test]
fn princess_goals_are_proved_in_their_own_language() {
    for element in ["int", "nat"] {
        let input = format!(
            r"\sorts {{ L {{ nil; cons({element} hd, L tl); }}; }}
              \functions {{ L app(L, L); L rev(L); }}
              \problem {{
                \forall L y; app(nil, y) = y &
                \forall ({element} h; L t, y) app(cons(h, t), y) = cons(h, app(t, y)) &
                rev(nil) = nil &
                \forall ({element} h; L t) rev(cons(h, t)) = app(rev(t), cons(h, nil))
                -> \forall L l; rev(rev(l)) = l
              }}"
        );
        let out = on_file(&["--solve", "--proof"], "reverse.pri", input).succeeded().out;
        assert!(out.starts_with("VALID") && out.contains("rev(rev(x)) = x"), "{out}");
    }
}
