//! The meaning of each SMT-LIB construct.

mod bit_vectors;
mod dialects;
mod polymorphism;

use crate::support::{LIST, adt2euf, all_routes_give, yices};

const DECLARATIONS: &str = "(declare-const x List)(declare-const y List)(declare-const k Int)(declare-const p Bool)\
(declare-datatypes ((Option 1) (Pair 2)) ((par (T) ((none) (some (value T)))) (par (A B) ((pair (first A) (second B))))))\
(define-sort Twin (T) (Pair T T))(declare-const t (Twin Bool))(declare-const o (Option (_ BitVec 2)))\
(define-fun snd ((l List)) Int (head (tail l)))(declare-const a (Array List (Option Int)))(declare-const r Real)";

#[track_caller]
fn verdicts_are(script: &str, expected: &str) {
    let result = adt2euf(&["--solve", "--timeout", "20"], script);
    let found = (result.verdicts(), result.status);
    assert_eq!(found, (expected.to_owned(), Some(0)), "{script}\n{}{}", result.out, result.err);
}

fn checks(wrapper: &str, expected: &'static str, formulas: &[&str]) {
    all_routes_give(formulas.iter().map(|formula| {
        (format!("{LIST}{DECLARATIONS}(assert ({wrapper} {formula}))(check-sat)"), expected)
    }));
}

#[test]
fn valid_formulas() {
    checks(
        "not",
        "unsat",
        &[
            "(= (snd (cons 1 (cons k x))) k)",
            "(= (is-cons x) ((_ is cons) x) (not (= x nil)))",
            "(= (match x ((nil 0) ((cons h _) h))) (ite (= x nil) 0 (head x)))",
            "(match x ((other (= other x))))",
            "(match (some k) ((none false) (_ true)))",
            "(= ((_ update-field head) (cons 1 x) 2) (cons 2 x))",
            "(= ((_ update-field head) nil 2) nil)",
            "(= (update-head nil 2) (cons 2 (tail nil)))",
            "(let ((x y) (y x)) (let ((x y)) (= x y)))",
            "(distinct (some k) (as none (Option Int)))",
            "(distinct none (some (some k)))",
            "(or (= t (pair true true)) (not (first t)) (not (second t)))",
            "(not (distinct o none (some #b00) (some #b01) (some #b10) (some #b11)))",
            "(=> p (not p) false)",
            "(= (xor p p p) p)",
            "(and (= (div (- 9) 4) (- 3)) (= (mod (- 9) 4) 3) (= (div 9 (- 4)) (- 2)) (= (- 10 3 2) 5))",
            "(< k (+ k 1) (+ k 100000000000000000000000000000))",
            "(= ((_ divisible 2) k) (= (mod k 2) 0))",
            "(>= (* k k) 0)",
            "(forall ((z List)) (distinct z (cons k z)))",
            "(=> (! (= x y) :named same) (= (tail x) (tail y)))",
            "(= (select (store a x (some 1)) x) (some 1))",
            "(= (select ((as const (Array List Int)) 3) x) 3)",
            "(and (<= (to_real (to_int r)) r) (= (/ 1 2) 0.5))",
            "(and (= (bvudiv #x3 #x0) #xf) (= ((_ extract 1 0) #x6) #b10) (= ((_ sign_extend 2) #b10) #xe) (= (bv2nat #xa) 10))",
        ],
    );
}

#[test]
fn satisfiable_formulas() {
    checks(
        "and true",
        "sat",
        &[
            "(and (= x (tail x)) (= (head nil) 5))",
            "(and (= (div k 0) 5) (= (mod k 0) 7))",
            "(distinct o none (some #b00) (some #b01) (some #b10))",
            "(exists ((z List)) (and (= x (cons 1 z)) (distinct z nil)))",
            "(and (distinct (select a x) (select a y)) (= (head x) (head y)) (is-cons x) (is-cons y))",
            "(and (< 0.0 r) (< (* 3 r) 1))",
            "(= (* k k k) 27)",
        ],
    );
}

#[test]
fn declarations_and_scopes() {
    all_routes_give([
        ("(declare-datatypes () ((Bit lo hi)))(declare-const b Bit)(assert (distinct b lo hi))(check-sat)", "unsat"),
        ("(declare-datatypes (T) ((L nil (cons (hd T) (tl L)))))(declare-const l (L Int))(assert (= l (cons 1 l)))(check-sat)", "unsat"),
        ("(declare-sort U 1)(declare-const a (U Int))(declare-const b (U Int))(assert (distinct a b))(check-sat)", "sat"),
        ("(push 2)(declare-const x Int)(assert (< x x))(check-sat)(pop 2)(declare-const x Bool)(assert x)(check-sat)", "unsat,sat"),
        ("(declare-datatype A ((a)))(assert false)(check-sat)(reset)(declare-datatype A ((a) (b)))(assert (distinct a b))(check-sat)", "unsat,sat"),
        ("(declare-const p Bool)(assert (! p :named q))(check-sat-assuming ((not q)))(check-sat)", "unsat,sat"),
        ("(set-option :global-declarations true)(push 1)(declare-const p Bool)(assert (not p))(pop 1)(reset-assertions)(assert p)(check-sat)", "sat"),
        ("(check-sat)(exit)(check-sat)", "sat"),
    ].map(|(script, verdicts)| (script.to_owned(), verdicts)));
}

#[test]
fn a_definition_holds_for_as_long_as_it_is_in_scope() {
    let definition = "(push 1)(define-fun-rec f ((x Int)) Int (+ 1 (f x)))(check-sat)";
    let rest =
        "(pop 1)(check-sat)(push 1)(check-sat)(reset-assertions)(check-sat)(reset)(check-sat)";
    verdicts_are(&format!("{definition}{rest}"), "unsat,sat,sat,sat,sat");
    let global = "(set-option :global-declarations true)";
    verdicts_are(&format!("{global}{definition}{rest}"), "unsat,unsat,unsat,unsat,sat");
}

#[test]
fn size_counts_the_datatypes_of_one_declaration() {
    let lists = "(par (T) ((nil) (cons (head T) (tail (L T)))))";
    for (sorts, bodies, term, size) in [
        ("(L 1) (R 1)", "(par (T) ((rose (kids (L (R T))))))", "(rose (as nil (L (R Int))))", 2),
        ("(L 1) (Box 1)", "(par (T) ((box (items (L T)))))", "(box (cons 1 nil))", 3),
        ("(L 1) (E 0)", "((call (args (L E))))", "(call (cons (call nil) nil))", 5),
        // An element is no part of the list's own group, even if it is a list.
        ("(L 1)", "", "(cons (cons 1 nil) nil)", 2),
    ] {
        let declaration = format!("(declare-datatypes ({sorts}) ({lists} {bodies}))");
        let checks = format!("(check-sat-assuming ((= (_size {term}) {size})))");
        verdicts_are(
            &format!("{declaration}{checks}{}", checks.replace("(=", "(distinct")),
            "sat,unsat",
        );
    }
}

#[test]
fn a_failed_command_declares_nothing() {
    let failing = "(assert (and (! false :named a) ((_ partial-order 0) 1 2) missing))";
    let script = format!(
        "{failing}(declare-const a Bool)(assert (not ((_ partial-order 0) 1 1)))(check-sat)"
    );
    let out = adt2euf(&["-in"], script).out;
    assert_eq!((out.matches("(error").count(), out.lines().last()), (1, Some("unsat")), "{out}");
}

#[test]
fn values_are_ground_terms() {
    let script = format!(
        "{LIST}{DECLARATIONS}(assert (and (= x (cons (- 1) nil)) (= o none) (= (head nil) 4) (= (* 3 r) 1)))(check-sat)(get-value (x o (snd x) r))"
    );
    assert_eq!(
        adt2euf(&["--solve"], script).succeeded().out,
        "sat\n((x (cons (- 1) nil))\n (o (as none (Option (_ BitVec 2))))\n ((snd x) 4)\n (r (/ 1.0 3.0)))\n"
    );
}

#[test]
fn a_reduct_names_the_smallest_logic() {
    for (fields, logic) in [
        ("(f Bool)", "QF_UF"),
        ("(f Int)", "QF_UFLIA"),
        ("(f D)", "QF_UFLIA"),
        ("(f Real)", "QF_UFLRA"),
        ("(f (Array Int Int))", "QF_AUFLIA"),
        ("(f (_ BitVec 8))", "QF_UFBV"),
    ] {
        let script = format!(
            "(declare-datatype D ((c) (d {fields})))(declare-const x D)(declare-const y D)(assert (or (= x y) (distinct (f x) (f y))))(check-sat)"
        );
        let reduct = adt2euf(&[], script).succeeded().out;
        assert!(reduct.contains(&format!("(set-logic {logic})")), "{reduct}");
        assert_eq!(yices(&reduct), "sat");
    }
}

#[test]
fn the_simplifier_settles_unification_and_counting() {
    let colours = "(declare-datatype C ((red) (green) (blue)))(declare-fun f (Int) C)";
    for formula in [
        "(= (cons 1 x) nil)",
        "(and (= x (cons k y)) (= y (cons 2 x)))",
        "(and (= (cons k x) (cons k y)) (distinct (f (head x)) (f (head y))))",
        "(distinct (f 1) (f 2) (f 3) (f 4))",
        "(and (distinct (f 1) (f 2) (f 3)) (distinct (f 1) red) (distinct (f 2) red) (distinct (f 3) red))",
    ] {
        let script = format!("{LIST}{DECLARATIONS}{colours}(assert {formula})(check-sat)");
        assert!(
            adt2euf(&[], &script).succeeded().out.ends_with("(assert false)\n(check-sat)\n"),
            "{formula}"
        );
        // A solver that cannot start shows that none is needed.
        assert_eq!(
            adt2euf(&["--solve", "--solver", "no-such-solver"], &script).succeeded().out,
            "unsat\n"
        );
    }
}

#[test]
fn a_large_linear_script_may_turn_nonlinear() {
    let chain: String =
        (0..1000).map(|step| format!("(assert (< (f {step}) (f {})))", step + 1)).collect();
    let script = format!(
        "(declare-fun f (Int) Int)(declare-const a Real)(declare-const b Real){chain}(check-sat)\
        (push 1)(assert (< (f 1000) (+ (f 0) 1000)))(check-sat)(pop 1)(assert (< (+ (* a a) (* b b)) (* 2 a b)))(check-sat)"
    );
    all_routes_give([(script, "sat,unsat,unsat")]);
}
