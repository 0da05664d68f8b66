//! Strings, regular expressions, floats and sequences, which are carried through to the solver.

use crate::random::{Tape, for_all_tapes};
use crate::reducts::Scripts;
use crate::support::{YICES, adt2euf, all_routes_give, solve, z3};

const BOOK: &str = "(declare-datatype Book ((book (title String) (weight Float32))))
    (declare-const a Book)(declare-const b Book)(declare-const r RoundingMode)";
const MOVES: &str = "(declare-datatype Move ((north) (south)))
    (declare-const s (Seq Move))(declare-const t (Seq Move))(declare-const u (Seq Move))";

/// One check of each formula, in a scope of its own.
fn script(declarations: &str, rows: &[(&str, &str)]) -> (String, String) {
    let mut script = declarations.to_owned();
    for (formula, _) in rows {
        script += &format!("\n(push 1)(assert {formula})(check-sat)(pop 1)");
    }
    let verdicts: Vec<&str> = rows.iter().map(|&(_, verdict)| verdict).collect();
    (script, verdicts.join(","))
}

#[track_caller]
fn all_routes(declarations: &str, rows: &[(&str, &'static str)]) {
    let alone =
        |&(formula, verdict)| (format!("{declarations}(assert {formula})(check-sat)"), verdict);
    all_routes_give(rows.iter().map(alone));
}

#[track_caller]
fn solver_gives(solver: &str, declarations: &str, rows: &[(&str, &str)]) {
    let (script, verdicts) = script(declarations, rows);
    let result = adt2euf(&["--solve", "--no-simplify", "--solver", solver], script).succeeded();
    assert_eq!(result.verdicts(), verdicts, "{}", result.err);
}

const WITH_OPERATORS: [(&str, &str); 12] = [
    (r#"(= (str.++ (title a) "!") (str.replace "hi?" "?" (title b)))"#, "sat"),
    (r#"(and (= a b) (< (str.len (title a)) (str.len (title b))))"#, "unsat"),
    (
        r#"(and (str.in_re (title a) (re.+ (re.range "0" "9"))) (= (str.to_int (title a)) 42))"#,
        "sat",
    ),
    (
        r#"(and (str.in_re (title a) ((_ re.loop 2 3) re.allchar)) (= a (book "x" (weight b))))"#,
        "unsat",
    ),
    (r#"(str.< "a" (title a) "b")"#, "sat"),
    (r#"(= (seq.len (title a)) (str.indexof "abc" "c") (str.len "\u{41}\u0042"))"#, "sat"),
    ("(and (= a b) (not (fp.eq (weight a) (weight b))))", "sat"),
    ("(and (= a b) (fp.lt (weight a) (weight b)))", "unsat"),
    ("(= (fp.add r (weight a) (weight a)) ((_ to_fp 8 24) RNE 3.0))", "sat"),
    ("(and (fp.isNaN (weight a)) (= (fp.to_real (weight a)) 5.0))", "sat"),
    ("(and (fp.isNegative (weight a)) (= ((_ fp.to_ubv 4) RTN (weight a)) #x7))", "sat"),
    ("(= ((_ fp.to_ubv 4) RTZ ((_ to_fp 8 24) RNE (- 0.5))) #x7)", "unsat"),
];

#[test]
fn strings_and_floats_in_fields() {
    all_routes(BOOK, &WITH_OPERATORS);
    solver_gives("z3 -in", BOOK, &WITH_OPERATORS);
    let (script, verdicts) = script(BOOK, &WITH_OPERATORS);
    let reduct = adt2euf(&[], script).succeeded().out;
    assert!(reduct.starts_with("; Both sat and unsat"));
    assert_eq!(z3(&reduct), verdicts);
    let scripts = Scripts::default();
    scripts.add(&reduct);
    scripts.assert_legal();
}

#[test]
fn a_solver_without_these_sorts_can_still_compare_them() {
    let declarations = format!(
        "{BOOK}(declare-fun mode (Int) RoundingMode)(declare-fun tiny (Int) (_ FloatingPoint 2 2))
        (declare-const shelf (Array String Book))"
    );
    let all_differ = |function: &str, count: usize| {
        let terms: Vec<String> = (0..count).map(|place| format!("({function} {place})")).collect();
        format!("(distinct {})", terms.join(" "))
    };
    let rows = [
        (r#"(distinct (title a) (title b) "" "Tides" "a")"#, "sat"),
        (
            r#"(and (= (title a) "A") (= (title b) "\u{41}") (= (weight a) (weight b)) (distinct a b))"#,
            "unsat",
        ),
        (r#"(distinct (select shelf "x") (select shelf (title a)) a)"#, "sat"),
        ("(= (weight a) (_ NaN 8 24) (fp #b1 #xff #b00000000000000000000001))", "sat"),
        ("(= (weight a) (_ +zero 8 24) (_ -zero 8 24))", "unsat"),
        ("(= (weight a) ((_ to_fp 8 24) RNE 1.5) ((_ to_fp 8 24) #x3fc00000))", "sat"),
        ("(distinct r RNE RNA RTP RTN)", "sat"),
        (&all_differ("mode", 6), "unsat"),
        (&all_differ("tiny", 15), "sat"),
    ];
    solver_gives(YICES, &declarations, &rows);
}

#[test]
fn rounding_modes_in_fields_reach_the_operators() {
    let declarations = "(declare-datatype Unit ((unit (mode RoundingMode))))(declare-const a Unit)
        (define-fun third () Float16 ((_ to_fp 5 11) (mode a) (/ 1.0 3.0)))
        (define-fun low () Float16 ((_ to_fp 5 11) RTN (/ 1.0 3.0)))";
    let rows = [
        ("(fp.gt third low)", "sat"),
        ("(and (fp.gt third low) (distinct a (unit RTP)))", "unsat"),
    ];
    all_routes(declarations, &rows);
}

const SEQUENCES: [(&str, &str); 11] = [
    (
        "(and (= (seq.len s) 2) (= (seq.nth s 0) north) (not (seq.suffixof (seq.unit north) s)))",
        "sat",
    ),
    ("(and (= (seq.nth s 0) north) (seq.prefixof (seq.unit south) s))", "unsat"),
    ("(and (= (seq.len s) (seq.len t) 1) (distinct s t))", "sat"),
    ("(and (= (seq.len s) (seq.len t) (seq.len u) 1) (distinct s t u))", "unsat"),
    ("(and (= (seq.len s) (seq.len t) (seq.len u) 2) (distinct s t u))", "sat"),
    ("(and (= (seq.len s) 1) (distinct s (seq.unit north) (seq.unit south)))", "unsat"),
    ("(and (= s (as seq.empty (Seq Move))) (distinct (seq.nth s 0) (seq.nth s 1)))", "sat"),
    ("(distinct (seq.nth s (- 1)) (seq.nth s (- 2)) (seq.nth s (- 3)))", "unsat"),
    ("(and (= (seq.++ s t) (seq.++ t s)) (distinct s t seq.empty))", "sat"),
    ("(and (= (seq.len s) 2) (= t (seq.update s 1 (seq.unit north))) (distinct s t))", "sat"),
    ("(and (= (seq.len s) 1) (= (seq.update s 0 (seq.unit north)) (seq.unit south)))", "unsat"),
];

#[test]
fn sequences_of_a_finite_datatype() {
    all_routes(MOVES, &SEQUENCES);
    // Z3 has no `seq.update`.
    solver_gives("z3 -in", MOVES, &SEQUENCES[..9]);
}

#[test]
fn sequences_inside_and_around_other_sorts() {
    let declarations = "(declare-datatype Unit ((unit)))
        (declare-datatype L (par (T) ((none) (link (item T) (rest (L T))))))
        (declare-datatype Box (par (T) ((box (items (Seq T))))))
        (declare-const x (Box (L Int)))(declare-const y (Box (L Int)))
        (declare-const m (Seq (Seq Unit)))(declare-const n (Seq (Seq Unit)))
        (declare-const log (Array Int (Seq Unit)))";
    let rows = [
        ("(and (distinct x y) (= (seq.len (items x)) (seq.len (items y)) 2))", "sat"),
        ("(= x (box (seq.unit (link 1 (seq.nth (items x) 0)))))", "unsat"),
        ("(and (= (items x) (seq.unit none)) (= (item (seq.nth (items x) 0)) 3))", "sat"),
        ("(and (distinct m n) (= (seq.len m) (seq.len n) 1))", "sat"),
        (
            "(and (distinct (select log 0) (select log 1)) (= (seq.len (select log 0)) (seq.len (select log 1)) 2))",
            "unsat",
        ),
    ];
    all_routes(declarations, &rows);
}

#[test]
fn a_model_is_checked_where_the_theory_is_silent() {
    let declarations = "(declare-const s (Seq Int))(declare-const x Float32)";
    let rows = [
        (
            "(and (= (seq.len s) 0) (= (seq.nth s 0) 1) (forall ((i Int)) (= (seq.nth s i) (seq.nth s 0))) (= (seq.nth s 1) 2))",
            "unsat",
        ),
        (
            "(and (= (seq.len s) 2) (forall ((i Int)) (=> (<= 0 i 1) (= (seq.nth s i) (+ i 5)))))",
            "sat",
        ),
        ("(and (fp.isNaN x) (= (fp.to_real x) 1.0) (= (fp.to_real (fp.neg x)) 2.0))", "unsat"),
    ];
    let (script, verdicts) = script(declarations, &rows);
    assert_eq!(solve(&script), verdicts);
}

#[test]
fn regular_expressions_of_one_language_are_never_taken_to_differ() {
    let declarations = "(declare-datatype Rule ((rule (pattern RegLan))))(declare-fun f (RegLan) Int)
        (declare-const p Rule)(declare-const q Rule)(define-fun one () RegLan (re.+ (str.to_re \"a\")))
        (define-fun other () RegLan (re.++ (str.to_re \"a\") (re.* (str.to_re \"a\"))))";
    for formula in [
        "(distinct one other)",
        "(distinct (f one) (f other))",
        "(and (= (pattern p) one) (= (pattern q) other) (distinct p q))",
    ] {
        let verdict = solve(&format!("{declarations}(assert {formula})(check-sat)"));
        assert!(["unsat", "unknown"].contains(&verdict.as_str()), "{formula} is {verdict}");
    }
    let matches = "(assert (= p (rule one)))(assert (str.in_re \"aa\" (pattern p)))(check-sat)";
    assert_eq!(solve(&format!("{declarations}{matches}")), "sat");
}

#[test]
fn values_are_printed_in_standard_notation() {
    let terms = [
        (r#"(str.++ "say ""a\b""" (_ char #xe9))"#, r#""say ""a\u{5c}b""\u{e9}""#),
        (r#"(str.len "\u{110000}\u{}\u12")"#, "18"),
        ("(fp.neg ((_ to_fp 3 3) RTZ 1.9))", "(fp #b1 #b011 #b11)"),
        ("(fp.div RNE ((_ to_fp 3 3) RNE 1.0) (_ -zero 3 3))", "(_ -oo 3 3)"),
        ("RTP", "roundTowardPositive"),
        (
            "(seq.rev (seq.++ (seq.unit north) (seq.unit south)))",
            "(seq.++ (seq.unit south) (seq.unit north))",
        ),
        ("(seq.extract s 0 0)", "(as seq.empty (Seq Move))"),
    ];
    for (term, value) in terms {
        let result = adt2euf(&["--solve"], format!("{MOVES}(check-sat)(get-value ({term}))"));
        assert_eq!(result.succeeded().out, format!("sat\n(({term} {value}))\n"));
    }
}

/// Asserts that Z3 agrees with our value for each term.
fn z3_confirms_values(terms: &[String]) {
    let requests: String = terms.iter().map(|term| format!("(get-value ({term}))")).collect();
    let answers = adt2euf(&["--solve"], format!("(check-sat){requests}")).succeeded().out;
    let mut script = String::new();
    for answer in answers.lines().skip(1) {
        script += &format!(
            "(push 1)(assert (distinct {}))(check-sat)(pop 1)\n",
            &answer[2..answer.len() - 2]
        );
    }
    let verdicts = z3(&script);
    assert_eq!(verdicts.split(',').count(), terms.len());
    for (verdict, answer) in verdicts.split(',').zip(answers.lines().skip(1)) {
        assert_eq!(verdict, "unsat", "{answer}");
    }
}

#[test]
fn string_operators_agree_with_z3() {
    let application = |tape: &mut Tape| {
        let (name, parameters) = tape.pick(&[
            ("str.++", "sss"),
            ("str.substr", "sii"),
            ("str.at", "si"),
            ("str.contains", "ss"),
            ("str.prefixof", "ss"),
            ("str.suffixof", "ss"),
            ("str.indexof", "ssi"),
            ("str.replace", "sss"),
            ("str.replace_all", "sss"),
        ]);
        let argument = |kind: char| match kind {
            's' => format!("\"{}\"", tape.pick(&["", "a", "b", "aa", "ab", "aaab", "abab"])),
            _ => tape.pick(&["(- 1)", "0", "1", "2", "4", "5", "99999999999999999999"]).to_owned(),
        };
        format!("({name} {})", parameters.chars().map(argument).collect::<Vec<_>>().join(" "))
    };
    for_all_tapes(4, |tape| {
        z3_confirms_values(&Vec::from_iter((0..120).map(|_| application(tape))));
    });
}

#[test]
fn rounding_agrees_with_z3() {
    let conversion = |tape: &mut Tape| {
        let mode = tape.pick(&["RNE", "RNA", "RTP", "RTN", "RTZ"]);
        let number =
            format!("(/ {}.0 {}.0)", tape.below(64), tape.pick(&[1, 2, 3, 8, 32, 64, 1000]));
        let number = tape.pick(&[format!("(- {number})"), number]);
        format!("((_ to_fp 3 3) {mode} {number})")
    };
    for_all_tapes(4, |tape| {
        z3_confirms_values(&Vec::from_iter((0..120).map(|_| conversion(tape))));
    });
}

#[test]
fn a_name_of_the_user_wins() {
    let input = "(declare-sort String 0)(declare-datatype Seq (par (T) ((RNE) (fp (first T)))))
        (declare-const x (Seq String))(assert (distinct x RNE (fp (first x))))(check-sat)";
    assert_eq!(solve(input), "unsat");
    assert_eq!(z3(&adt2euf(&["--no-simplify"], input).succeeded().out), "unsat");
}

#[test]
fn misuse_is_an_error() {
    let rows = [
        ("(= 0 (str.len 1))", "expected sort `String`, found `Int`"),
        ("(= 0 (seq.len 1))", "expected a sequence sort"),
        ("(= 0 (seq.nth (title a) 0))", "expected a sequence sort"),
        ("(str.contains \"a\")", "takes 2 arguments"),
        ("(fp.lt (weight a) (_ NaN 11 53))", "expected sort `(_ FloatingPoint 8 24)`"),
        ("(fp.isNaN (to_fp RNE 1.0))", "`(_ to_fp NUMERAL NUMERAL)`"),
        ("(fp.isNaN ((_ to_fp 8 24) #x00))", "expected sort `(_ BitVec 32)`"),
        ("(fp.isNaN (_ NaN 1 24))", "at least two bits"),
        ("(fp.isNaN (_ NaN 99 24))", "past a limit"),
        ("(fp.isNaN (fp #b00 #b00 #b00))", "sign has one bit"),
        ("(= 0 (seq.len seq.empty))", "ambiguous"),
        ("(= \"\" (_ char #x30000))", "a code point"),
    ];
    for (formula, message) in rows {
        let result = adt2euf(&[], format!("{BOOK}(assert {formula})"));
        assert!(result.status == Some(1) && result.err.contains(message), "{formula}: {result:?}");
    }
}
