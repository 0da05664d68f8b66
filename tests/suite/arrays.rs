//! Arrays over datatypes and uninterpreted sorts, where a solver may miscount their values.

use crate::support::{adt2euf, all_routes_give, solve, z3};

const CARGO: &str =
    "(declare-datatypes ((Cargo 0)) (((item (mass Int)) (crate (slots (Array Int Cargo))))))
    (declare-const c Cargo)(declare-const d Cargo)(declare-const a (Array Int Cargo))
    (declare-const i Int)(declare-const j Int)";
const OPEN: &str = "(declare-sort U 0)(declare-datatype Box ((box (v U))))
    (declare-const u U)(declare-const w U)(declare-const b Box)
    (define-fun all ((n Int)) (Array U Int) ((as const (Array U Int)) n))
    (define-fun boxes ((n Int)) (Array Box Int) ((as const (Array Box Int)) n))";

fn check(prelude: &str, rows: &[(&str, &'static str)]) {
    all_routes_give(
        rows.iter().map(|&(formula, verdict)| {
            (format!("{prelude}(assert {formula})(check-sat)"), verdict)
        }),
    );
}

#[test]
fn no_value_contains_itself_through_an_array() {
    check(
        CARGO,
        &[
            ("(and ((_ is crate) c) (= (select (slots c) i) c))", "unsat"),
            ("(= (select (slots c) i) c)", "sat"),
            ("(= c (crate (store a i c)))", "unsat"),
            ("(= c (crate (store (store a i c) j d)))", "sat"),
            ("(and (distinct i j) (= c (crate (store (store a i c) j d))))", "unsat"),
            ("(= c (crate (store ((as const (Array Int Cargo)) c) i d)))", "unsat"),
            ("(and (= c (crate (store a i d))) (= d (crate (store a j c))))", "unsat"),
            ("(and (= c (crate (store a i d))) (= d (crate a)))", "sat"),
            ("(and ((_ is crate) c) ((_ is crate) d) (distinct c d (crate a)))", "sat"),
            ("(and ((_ is crate) c) (= (_size c) 1) (= (select (slots c) 1) (crate a)))", "sat"),
        ],
    );
}

#[test]
fn recursion_needs_a_base_case_and_no_index() {
    let error =
        |fields: &str| adt2euf(&[], format!("(declare-datatypes ((T 0)) (({fields})))")).err;
    assert!(error("(node (f (Array Int T)))").contains("no finite value"));
    assert!(error("(leaf) (node (f (Array T Bool)))").contains("the index of an array"));
}

#[test]
fn writes_may_cover_an_uninterpreted_sort() {
    check(
        OPEN,
        &[
            ("(= (store (all 0) u 1) (all 1))", "sat"),
            ("(and (= (store (all 0) u 1) (all 1)) (distinct u w))", "unsat"),
            ("(and (= (store (store (all 0) u 1) w 1) (all 1)) (distinct u w))", "sat"),
            ("(= (all 0) (all 1))", "unsat"),
            ("(distinct (store (all 0) u 1) (all 1))", "sat"),
            ("(distinct (store (all 1) u 1) (all 1) (all 0))", "unsat"),
            ("(= (store (boxes 0) b 1) (boxes 1))", "sat"),
            ("(and (= (store (boxes 0) b 1) (boxes 1)) (distinct (box u) (box w)))", "unsat"),
            ("(and (= (store (boxes 0) b 1) (boxes 1)) (distinct u w))", "unsat"),
        ],
    );
}

#[test]
fn the_header_claims_sat_only_with_an_argument() {
    let rows = [
        ("(= (select (store (all 0) u 1) w) (select (all 1) w))", true),
        ("(forall ((x U)) (= x u))", true),
        ("(= (store (all 0) u 1) (all 1))", false),
        ("(and (forall ((x U)) (= x u)) (distinct b (box u)))", false),
        ("(forall ((x Box)) (= x b))", false),
    ];
    for (formula, is_exact) in rows {
        let reduct = adt2euf(&["--no-simplify"], format!("{OPEN}(assert {formula})(check-sat)"))
            .succeeded()
            .out;
        assert_eq!(reduct.starts_with("; Both"), is_exact, "{formula}");
    }
}

#[test]
fn an_index_sort_is_spelled_out_only_when_it_runs_out() {
    let arrays = |width: u32, count: usize| {
        let names: Vec<String> = (0..count).map(|place| format!("a{place}")).collect();
        let declare =
            |name: &String| format!("(declare-const {name} (Array (_ BitVec {width}) Bit))");
        let declarations: String = names.iter().map(declare).collect();
        format!(
            "(declare-datatype Bit ((lo) (hi))){declarations}(assert (distinct {}))(check-sat)",
            names.join(" ")
        )
    };
    let reduct = |input: &str| adt2euf(&["--no-simplify"], input).succeeded().out;
    assert!(!reduct(&arrays(8, 5)).contains("store"));
    for (input, verdict) in [(arrays(8, 5), "sat"), (arrays(1, 4), "sat"), (arrays(1, 5), "unsat")]
    {
        assert_eq!(solve(&input), verdict);
        assert_eq!(z3(&reduct(&input)), verdict);
    }
}

#[test]
fn no_value_contains_itself_through_a_sequence() {
    let prelude = "(declare-datatypes ((Dir 0)) (((dir (entries (Seq Dir))))))
        (declare-const d Dir)(declare-const e Dir)(declare-const s (Seq Dir))(declare-const i Int)";
    let rows = [
        ("(= d (dir (seq.++ s (seq.unit d))))", "unsat"),
        ("(= d (dir (seq.++ s (seq.unit e))))", "sat"),
        ("(seq.contains (entries d) (seq.unit d))", "unsat"),
        ("(and (= (seq.nth (entries d) i) d) (< -1 i (seq.len (entries d))))", "unsat"),
        ("(= (seq.nth (entries d) i) d)", "sat"),
        ("(= (seq.extract (entries d) i 1) (seq.unit d))", "unsat"),
        ("(and (distinct d e) (= (seq.len (entries d)) (seq.len (entries e)) 2))", "sat"),
    ];
    check(prelude, &rows);
}

#[test]
fn writes_may_cover_the_rounding_modes() {
    let prelude = "(define-fun all ((b Bool)) (Array RoundingMode Bool) ((as const (Array RoundingMode Bool)) b))
        (define-fun four () (Array RoundingMode Bool)
          (store (store (store (store (all false) RNE true) RNA true) RTP true) RTN true))";
    let rows = [
        ("(= (all true) (store four RTZ true))", "sat"),
        ("(distinct (all true) (store four RTZ true))", "unsat"),
        ("(= (all true) four)", "unsat"),
    ];
    check(prelude, &rows);
    for (formula, verdict) in rows {
        let reduct = adt2euf(&["--no-simplify"], format!("{prelude}(assert {formula})(check-sat)"));
        assert_eq!(z3(&reduct.succeeded().out), verdict, "{formula}");
    }
}
