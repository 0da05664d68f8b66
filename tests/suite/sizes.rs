//! Size constraints, against the enumeration and the counting of small terms.

use std::collections::HashMap;

use crate::random::{Constructor, Signature, Tape, for_all_tapes};
use crate::support::{LIST, adt2euf, solve, yices, z3};

type Datatypes = Vec<(String, Vec<Constructor>)>;

/// For each sort, the number of terms of each size below `bound`.
fn counts(datatypes: &Datatypes, bound: usize) -> HashMap<String, Vec<f64>> {
    let base = |count: f64| [vec![count], vec![0.0; bound - 1]].concat();
    let mut all: HashMap<String, Vec<f64>> =
        datatypes.iter().map(|(name, _)| (name.clone(), vec![0.0; bound])).collect();
    all.extend([("Bool".to_owned(), base(2.0)), ("Int".to_owned(), base(f64::INFINITY))]);
    let times =
        |left: f64, right: f64| if left == 0.0 || right == 0.0 { 0.0 } else { left * right };
    for size in 1..bound {
        for (name, constructors) in datatypes {
            let ways = constructors.iter().map(|constructor| match &constructor.fields[..] {
                [] => f64::from(size == 1),
                [(_, only)] => all[only][size - 1],
                [(_, left), (_, right)] => (0..size)
                    .map(|share| times(all[left][share], all[right][size - 1 - share]))
                    .sum(),
                _ => unreachable!(),
            });
            let total = ways.sum();
            all.get_mut(name).unwrap()[size] = total;
        }
    }
    all
}

fn random_datatypes(tape: &mut Tape) -> Datatypes {
    let base = tape.pick(&[&[][..], &[], &["Bool"], &["Bool", "Int"]]);
    Signature::datatypes(tape, base, "D")
}

#[test]
fn analysis_matches_the_counts() {
    for_all_tapes(200, |tape| {
        let datatypes = random_datatypes(tape);
        let (declaration, counts) = (Signature::declare(&datatypes), counts(&datatypes, 400));
        let report = adt2euf(&["--analyze"], &declaration).succeeded().out;
        for lines in report.lines().collect::<Vec<_>>().chunks(5) {
            let (counts, context) = (&counts[lines[0]], format!("{declaration}{report}"));
            let parts =
                lines[3].trim_start_matches("  sizes: ").trim_end_matches(" (k >= 0)").split(", ");
            let sizes: Vec<usize> = parts
                .flat_map(|part| match part.split_once(" + ") {
                    Some((start, step)) => (start.parse().unwrap()..400)
                        .step_by(step.trim_end_matches('k').parse().unwrap_or(1))
                        .collect(),
                    None => vec![part.parse().unwrap()],
                })
                .collect();
            assert!(
                (0..400).all(|size| sizes.contains(&size) == (counts[size] > 0.0)),
                "{context}"
            );
            let total: f64 = counts.iter().sum();
            let is_finite = total.is_finite() && counts[200..].iter().all(|&count| count == 0.0);
            assert_eq!(
                lines[1],
                format!(
                    "  cardinality: {}",
                    if is_finite { total.to_string() } else { "infinite".to_owned() }
                ),
                "{context}"
            );
            let scarcest = |sizes: &[f64]| {
                sizes.iter().copied().filter(|&count| count > 0.0).fold(f64::INFINITY, f64::min)
            };
            let (earlier, later) = (scarcest(&counts[100..160]), scarcest(&counts[340..400]));
            assert_eq!(
                lines[4] == "  expanding: yes",
                later > earlier || later.is_infinite(),
                "{context}"
            );
        }
    });
}

fn constants(sort: &str, count: usize) -> (String, Vec<String>) {
    let names: Vec<String> = (0..count).map(|number| format!("x{number}")).collect();
    (names.iter().map(|name| format!("(declare-const {name} {sort})")).collect(), names)
}

#[test]
fn there_are_as_many_different_terms_as_counted() {
    for_all_tapes(80, |tape| {
        let datatypes = random_datatypes(tape);
        let (sort, wanted, size) =
            (tape.pick(&datatypes).0, 2 + tape.below(5), tape.pick(&[1, 2, 3, 4, 5, 6, 7, 30, 31]));
        let (declared, names) = constants(&sort, wanted);
        let counts = &counts(&datatypes, 100)[&sort];
        let (constraint, available) = match tape.below(3) {
            0 => (format!("(= (_size X) {size})"), counts[size]),
            1 => (format!("(<= (_size X) {size})"), counts[..=size].iter().sum()),
            _ => (
                "(and (= (_size X) (_size x0)) (< 40 (_size X) 100))".to_owned(),
                counts[41..].iter().copied().fold(0.0, f64::max),
            ),
        };
        let assertions: String = names
            .iter()
            .map(|name| format!("(assert {})", constraint.replace('X', name)))
            .collect();
        let script = format!(
            "{}{declared}{assertions}(assert (distinct {}))(check-sat)",
            Signature::declare(&datatypes),
            names.join(" ")
        );
        let expected = if available >= wanted as f64 { "sat" } else { "unsat" };
        assert_eq!(solve(&script), expected, "{script}");
        assert_eq!(
            adt2euf(&["--solve", "--encoding", "paper"], &script).verdicts(),
            expected,
            "{script}"
        );
        let reduct = adt2euf(&[], &script).succeeded().out;
        assert!(reduct.starts_with("; Both"), "{reduct}");
        assert_eq!(yices(&reduct), expected, "{script}");
    });
}

/// Every term of `sort` with exactly this size.
fn terms(datatypes: &Datatypes, sort: &str, size: usize) -> Vec<String> {
    let Some((_, constructors)) = datatypes.iter().find(|(name, _)| name == sort) else {
        return if size == 0 { vec!["true".to_owned(), "false".to_owned()] } else { Vec::new() };
    };
    let of_constructor = |Constructor { name, fields }: &Constructor| match &fields[..] {
        _ if size == 0 => Vec::new(),
        [] => (size == 1).then(|| name.clone()).into_iter().collect(),
        [(_, only)] => terms(datatypes, only, size - 1)
            .iter()
            .map(|field| format!("({name} {field})"))
            .collect(),
        _ => (0..size)
            .flat_map(|share| {
                let rights = terms(datatypes, &fields[1].1, size - 1 - share);
                let lefts = terms(datatypes, &fields[0].1, share);
                lefts
                    .iter()
                    .flat_map(|left| {
                        rights.iter().map(move |right| format!("({name} {left} {right})"))
                    })
                    .collect::<Vec<_>>()
            })
            .collect(),
    };
    constructors.iter().flat_map(of_constructor).collect()
}

#[test]
fn verdicts_match_the_enumeration_of_small_terms() {
    for_all_tapes(80, |tape| {
        let datatypes = Signature::datatypes(tape, &["Bool"], "D");
        let sorts: Vec<String> = ["Bool".to_owned()]
            .into_iter()
            .chain(datatypes.iter().map(|(name, _)| name.clone()))
            .collect();
        let (mut declarations, mut symbolic, mut enumerated) =
            (Signature::declare(&datatypes), String::new(), String::new());
        for (place, sort) in sorts.iter().enumerate() {
            for name in (0..3).map(|number| format!("v{place}_{number}")) {
                declarations +=
                    &format!("(declare-const {name} {sort})(declare-const n{name} Int)");
                let cases: String = (1..=4)
                    .flat_map(|size| {
                        terms(&datatypes, sort, size).into_iter().map(move |term| (size, term))
                    })
                    .map(|(size, term)| format!("(and (= {name} {term}) (= n{name} {size}))"))
                    .collect();
                if place > 0 {
                    symbolic +=
                        &format!("(assert (= n{name} (_size {name})))(assert (<= n{name} 4))");
                    enumerated += &format!("(assert (or false {cases}))");
                }
            }
        }
        let size =
            |tape: &mut Tape| format!("nv{}_{}", 1 + tape.below(datatypes.len()), tape.below(3));
        let mut assertions: String = (0..2)
            .map(|_| {
                format!(
                    "(assert ({} {} (+ {} {})))",
                    tape.pick(&["=", "<", ">"]),
                    size(tape),
                    size(tape),
                    tape.below(2)
                )
            })
            .collect();
        let signature =
            Signature { datatypes, sorts, functions: Vec::new(), declarations, constants: 0..3 };
        assertions.extend((0..2).map(|_| format!("(assert {})", signature.formula(tape, 1))));
        let [script, oracle] = [symbolic, enumerated]
            .map(|sizes| format!("{}{sizes}{assertions}(check-sat)", signature.declarations));
        if oracle.len() < 100_000 {
            let expected = z3(&oracle);
            assert_eq!(solve(&script), expected, "{script}");
            assert_eq!(
                adt2euf(&["--solve", "--encoding", "paper"], &script).verdicts(),
                expected,
                "{script}"
            );
            assert_eq!(
                yices(&adt2euf(&["--unfold", "1"], &script).succeeded().out),
                expected,
                "{script}"
            );
        }
    });
}

#[test]
fn measures_are_decided() {
    let tree = "(declare-datatype T ((leaf) (node (l T) (r T))))(declare-const s T)(declare-const t T)(declare-const u T)\
        (define-fun-rec nodes ((t T)) Int (match t ((leaf 0) ((node a b) (+ 1 (nodes a) (nodes b))))))\
        (define-fun-rec leaves ((t T)) Int (ite (= t leaf) 1 (+ (leaves (l t)) (leaves (r t)))))\
        (define-fun-rec spine ((t T)) Int (ite ((_ is node) t) (+ (spine (l t)) 1) 0))";
    let word = "(declare-datatype W ((end) (a (ra W)) (b (rb W))))(declare-const x W)(declare-const y W)(declare-const z W)\
        (define-fun-rec as_ ((w W)) Int (match w ((end 0) ((a v) (+ 1 (as_ v))) ((b v) (as_ v)))))\
        (define-fun-rec bs ((w W)) Int (match w ((end 0) ((a v) (bs v)) ((b v) (+ 1 (bs v))))))";
    let forest = "(declare-datatypes ((R 0) (F 0)) (((rose (kids F))) ((none) (more (first R) (rest F)))))(declare-const t R)\
        (define-funs-rec ((count ((t R)) Int) (total ((f F)) Int)) ((+ 1 (total (kids t))) (ite ((_ is none) f) 0 (+ (count (first f)) (total (rest f))))))";
    let length = format!(
        "{LIST}(declare-const x List)(define-fun-rec len ((l List)) Int (ite (= l nil) 0 (+ 1 (len (tail l)))))"
    );
    for (declarations, formula, expected) in [
        (tree, "(distinct (leaves t) (+ 1 (nodes t)))", "unsat"),
        (tree, "(distinct (_size t) (+ (leaves t) (nodes t)))", "unsat"),
        (tree, "(> (spine t) (nodes t))", "unsat"),
        (
            tree,
            "(and (= (nodes t) 2000) (> (leaves t) 5) (= (nodes s) 2000) (distinct s t))",
            "sat",
        ),
        (tree, "(and (= (nodes s) (nodes t) (nodes u) 2) (distinct s t u))", "unsat"),
        (tree, "(and (= (nodes s) (spine s) (nodes t) (spine t) 6) (distinct s t))", "unsat"),
        (tree, "(and (= (spine s) (spine t) (spine u) 1) (distinct s t u))", "sat"),
        (word, "(and (= (as_ x) (as_ y) (as_ z) 0) (distinct x y z))", "sat"),
        (
            word,
            "(and (= (as_ x) (as_ y) (as_ z) (bs x) (bs y) (bs z) 1) (distinct x y z))",
            "unsat",
        ),
        (word, "(and (= (as_ x) (as_ y) 300) (= (bs x) (bs y) 200) (distinct x y))", "sat"),
        (word, "(and (= (as_ x) (as_ y) 9) (= (bs x) (bs y) 0) (distinct x y))", "unsat"),
        (forest, "(< (count t) 1)", "unsat"),
        (
            forest,
            "(and (= (count t) 500) (distinct (kids t) none) (= (count (first (kids t))) 123))",
            "sat",
        ),
        (&length, "(and (distinct x nil) (<= (len x) 0))", "unsat"),
        (&length, "(and (= (len x) 100000) (= (head x) 7) (= (_size x) 100001))", "sat"),
    ] {
        for encoding in ["compact", "paper"] {
            let result = adt2euf(
                &["--solve", "--timeout", "20", "--encoding", encoding],
                format!("{declarations}(assert {formula})(check-sat)"),
            );
            assert_eq!(result.verdicts(), expected, "{formula} with {encoding}: {}", result.err);
        }
    }
}

#[test]
fn an_inexact_reduct_says_so_and_unfolding_sharpens_it() {
    let script = "(declare-datatype Nat ((one) (succ (pred Nat))))(declare-const x Nat)(declare-const y Nat)\
        (assert (= (_size x) (_size y) 3))(assert (distinct x y))(check-sat)";
    let plain = adt2euf(&["--encoding", "paper"], script).succeeded();
    assert!(
        plain.out.starts_with("; Only unsat carries over")
            && plain.err.contains("only `unsat` carries over")
    );
    assert_eq!(yices(&plain.out), "sat");
    assert_eq!(yices(&adt2euf(&["--encoding", "paper", "--unfold", "3"], script).out), "unsat");
}

#[test]
fn a_model_of_a_million_constructors_prints() {
    let problem = r"\sorts { C { red; green; }; L { nil; cons(C head, L tail); }; } \functions { L x; } \satisfiable { \size(x) = 1000001 }";
    assert_eq!(adt2euf(&["--model"], problem).succeeded().out.matches("cons(").count(), 500_000);
}

#[test]
fn large_crowds_are_counted_across_sizes() {
    let sorts = "(declare-datatype Nat ((one) (succ (pred Nat))))(declare-datatype Bits ((nil) (cons (bit Bool) (rest Bits))))";
    for (sort, constraint, available) in [
        ("Bits", "(<= (_size X) 6)", 63),
        ("Bits", "(not (<= 7 (_size X)))", 63),
        ("Nat", "(< 1000 (_size X) 1015)", 14),
        ("Nat", "(>= 20 (_size X) 3)", 18),
    ] {
        for (wanted, expected) in [(available, "sat"), (available + 1, "unsat")] {
            let (declared, names) = constants(sort, wanted);
            let assertions: String = names
                .iter()
                .map(|name| format!("(assert {})", constraint.replace('X', name)))
                .collect();
            let script = format!(
                "{sorts}{declared}{assertions}(assert (distinct {}))(check-sat)",
                names.join(" ")
            );
            assert_eq!(solve(&script), expected, "{wanted} with {constraint}");
        }
    }
}
