//! Under `:smt.mbqi false`, quantifiers are instantiated through their patterns and in no other way.

use crate::support::{LIST, YICES, adt2euf, z3};

const PATTERNS_ONLY: &str = "(set-option :auto_config false)(set-option :smt.mbqi false)";
const COLOUR: &str = "(declare-datatype Colour ((red) (green)))(declare-fun P (Colour) Bool)";

/// Z3 with its own datatypes, every back end, and Z3 on the printed reduct prove the same checks.
#[track_caller]
fn proves(script: &str, expected: &[bool]) {
    let script = format!("{PATTERNS_ONLY}{script}");
    let check = |route: &str, verdicts: String| {
        let proved: Vec<bool> = verdicts.split(',').map(|verdict| verdict == "unsat").collect();
        assert_eq!(proved, expected, "{route}: {script}");
    };
    check("the oracle", z3(&script));
    check("the reduct", z3(&adt2euf(&[], &script).succeeded().out));
    for flags in [
        &["--solve"][..],
        &["-in"],
        &["--solve", "--solver", "z3 -in"],
        &["--solve", "--solver", YICES],
    ] {
        check(&flags.join(" "), adt2euf(flags, &script).succeeded().verdicts());
    }
}

#[test]
fn an_inconsistent_prelude_proves_nothing_by_itself() {
    proves(
        "(declare-datatype Token ((seed) (grow (from Token))))\
        (declare-fun pack (Bool) Token)(declare-fun unpack (Token) Bool)\
        (assert (forall ((t Token)) (! (= (pack (unpack t)) t) :pattern ((unpack t)))))\
        (assert (forall ((b Bool)) (! (= (unpack (pack b)) b) :pattern ((pack b)))))\
        (declare-const s Token)(declare-const t Token)(check-sat)\
        (push 1)(assert (distinct s t))(check-sat)\
        (push 1)(assert (unpack s))(assert (unpack t))(check-sat)(pop 1)(check-sat)(pop 1)",
        &[false, false, true, false],
    );
}

#[test]
fn small_sorts_are_not_expanded() {
    proves(
        &format!(
            "{COLOUR}(declare-fun T (Colour Bool) Bool)(assert (not (P red)))\
            (assert (forall ((c Colour) (b Bool)) (! (P c) :pattern ((T c b)))))\
            (check-sat)(assert (T red true))(check-sat)"
        ),
        &[false, true],
    );
}

#[test]
fn an_axiom_is_no_definition() {
    proves(
        "(declare-fun f (Int) Int)(declare-fun fuel (Int) Bool)(assert (distinct (f 1) 2))\
        (assert (forall ((x Int)) (! (= (f x) (+ x 1)) :pattern ((fuel x)))))\
        (check-sat)(check-sat-assuming ((fuel 1)))(check-sat-assuming ((fuel 2)))",
        &[false, true, false],
    );
}

#[test]
fn a_term_that_could_be_simplified_away_still_matches() {
    proves(
        &format!(
            "{LIST}(declare-fun mark (Int) Int)(declare-const n Int)(declare-const l List)\
            (assert (forall ((x Int)) (! (> x 0) :pattern ((mark x)))))\
            (declare-const m Int)(assert (= m (mark n)))(assert (distinct l nil))(push 1)(assert (< n 0))(check-sat)"
        ),
        &[true],
    );
}

#[test]
fn terms_that_instances_make_have_a_constructor() {
    proves(
        &format!(
            "{COLOUR}(declare-fun paint (Int) Colour)(declare-fun T (Int) Bool)\
            (assert (forall ((x Int)) (! (not (P (paint x))) :pattern ((T x)))))\
            (assert (P red))(assert (T 1))(check-sat)(assert (P green))(check-sat)"
        ),
        &[false, true],
    );
}

#[test]
fn a_pattern_with_a_constructor_matches_after_a_case_split() {
    proves(
        &format!(
            "{LIST}(declare-fun Q (List) Bool)(declare-const l List)(assert (not (Q l)))\
            (assert (forall ((h Int) (t List)) (! (Q (cons h t)) :pattern ((Q (cons h t))))))\
            (check-sat)(assert (Q nil))(check-sat)"
        ),
        &[false, true],
    );
    proves(
        "(declare-datatype Pair ((pair (left Int) (right Int))))(declare-fun Q (Pair) Bool)\
        (assert (forall ((a Int) (b Int)) (! (Q (pair a b)) :pattern ((Q (pair a b))))))\
        (assert (exists ((p Pair)) (not (Q p))))(check-sat)",
        &[true],
    );
}

#[test]
fn nested_quantifiers_and_missing_patterns() {
    proves(
        "(declare-sort S 0)(declare-fun R (S S) Bool)(declare-fun T (S) Bool)\
        (declare-const a S)(declare-const b S)(declare-const c S)\
        (assert (forall ((x S) (y S) (z S)) (=> (and (R x y) (R y z)) (R x z))))\
        (assert (forall ((x S)) (! (exists ((y S)) (and (R x y) (R y c))) :pattern ((T x)))))\
        (assert (R a b))(assert (not (R a c)))(check-sat)(assert (T b))(check-sat)",
        &[false, true],
    );
}

#[test]
fn a_check_without_universals_still_gets_a_model() {
    let script = format!(
        "{PATTERNS_ONLY}{LIST}(declare-fun f (List) Int)(assert (exists ((l List)) (= (f l) 1)))\
        (push 1)(assert (forall ((l List)) (! (> (f l) 0) :pattern ((f l)))))(check-sat)\
        (pop 1)(check-sat)"
    );
    assert_eq!(adt2euf(&["--solve"], script).succeeded().verdicts(), "unknown,sat");
}

#[test]
fn the_candidate_satisfies_the_instances() {
    let script = format!(
        "{PATTERNS_ONLY}{LIST}(declare-fun f (List) Int)(declare-const l List)\
        (assert (forall ((t List)) (! (= (f t) (+ (head t) 1)) :pattern ((f t)))))\
        (assert (= (f l) 8))(assert (= (tail l) nil))(assert (distinct l nil))\
        (check-sat)(get-value (l))"
    );
    for solver in [&[][..], &["--solver", "z3 -in"], &["--solver", YICES]] {
        let result = adt2euf(&[&["--solve"], solver].concat(), &script);
        assert_eq!(result.succeeded().out, "unknown\n((l (cons 7 nil)))\n");
    }
}

#[test]
fn weights_and_thresholds_reach_the_solver() {
    let script = |threshold: u32| {
        format!(
            "{PATTERNS_ONLY}(set-option :smt.qi.eager_threshold {threshold})\
            (declare-fun f (Int) Int)\
            (assert (forall ((x Int)) (! (> (f x) 0) :pattern ((f x)) :weight 50 :qid heavy)))\
            (assert (< (f 1) 0))(check-sat)"
        )
    };
    for (threshold, expected) in [(10, "unknown"), (100, "unsat")] {
        assert_eq!(adt2euf(&["--solve"], script(threshold)).succeeded().verdicts(), expected);
        assert_eq!(z3(&adt2euf(&[], script(threshold)).succeeded().out), expected);
    }
}

#[test]
fn each_new_solver_gets_its_own_options() {
    let goal = "(declare-fun f (Int) Int)(assert (< (f 1) 0))\
        (assert (forall ((x Int)) (! (> (f x) 0) :pattern ((f x)) :weight 50)))(check-sat)(reset)";
    let tuned = "(set-option :smt.qi.eager_threshold 100)(set-option :smt.RESTART_FACTOR |2|)";
    let script = [tuned, tuned, "", tuned].map(|tuning| format!("{PATTERNS_ONLY}{tuning}{goal}"));
    let verdicts = adt2euf(&["--solve"], script.concat()).succeeded().verdicts();
    assert_eq!(verdicts, "unsat,unsat,unknown,unsat");
}

#[test]
fn a_reduct_without_quantifiers_has_no_options_of_z3() {
    let script = format!("{PATTERNS_ONLY}{LIST}(declare-const l List)(assert (= (tail l) l))");
    assert!(!adt2euf(&[], script).succeeded().out.contains("set-option"));
}
