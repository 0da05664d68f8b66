//! Tests that nothing false is proved: neither by the search with its testing switched off, nor by
//! a proof that is made to cheat.

use std::rc::Rc;

use fastrand::Rng;

use super::InductionProver;
use super::checker::first_gap;
use super::proof::{Instance, Lemma, Source};
use crate::datatypes::{Facts, Universes};
use crate::logic::{Range, Store, TermId, Terms};
use crate::model::{Evaluator, Model};
use crate::solve::Setup;
use crate::syntax::Command;
use crate::syntax::smtlib::{Next, Reader};

const PROGRAMS: u64 = 16;
const CONJECTURES: usize = 6;
const SEARCH_STEPS: usize = 12;

const DATATYPES: &str = "
    (declare-datatype N ((z) (s (p N))))
    (declare-datatype L ((nil) (cons (hd U) (tl L))))";
/// Definitions that never end, but that have solutions, such as those below.
const ENDLESS: &str = "
    (define-fun-rec climb ((n N)) N (climb (s n)))
    (define-fun-rec spin ((l L)) L (ite (= l nil) (spin l) (spin (tl l))))";
const SOLUTIONS: [&str; 2] = [
    "(define-fun climb ((n N)) N z) (define-fun spin ((l L)) L nil)",
    "(define-fun climb ((n N)) N (s (s z))) (define-fun spin ((l L)) L (cons a nil))",
];
const UNIVERSES: [&str; 2] =
    ["(declare-datatype U ((a))) (define-fun b () U a)", "(declare-datatype U ((a) (b)))"];

fn read(script: &str) -> (Store, Reader, Vec<TermId>) {
    let mut store = Store::default();
    let mut reader = Reader::of(script.to_owned());
    let mut formulas = Vec::new();
    while let Next::Item(command) = reader.next(&mut store).unwrap_or_else(|_| panic!("{script}")) {
        if let Command::Assert(formula) = command {
            formulas.push(formula);
        }
    }
    (store, reader, formulas)
}

/// Something that a term may be built from: a sort, a text, and the sorts that follow it.
#[derive(Clone, Copy)]
struct Former(char, &'static str, &'static str);

/// The selectors are unguarded, so they also meet the wrong constructor.
const BASIC: [Former; 8] = [
    Former('N', "z", ""),
    Former('N', "s", "N"),
    Former('N', "p", "N"),
    Former('L', "nil", ""),
    Former('L', "cons", "UL"),
    Former('L', "tl", "L"),
    Former('U', "hd", "L"),
    Former('U', "u", ""),
];

fn term(rng: &mut Rng, formers: &[Former], sort: char, depth: usize) -> String {
    let fits = |own: &&Former| own.0 == sort && (depth > 0 || own.2.is_empty());
    let fitting: Vec<&Former> = formers.iter().filter(fits).collect();
    // The later formers are the more interesting ones.
    let Former(_, head, sorts) =
        fitting[rng.usize(..fitting.len()).max(rng.usize(..fitting.len()))];
    let args: Vec<String> = sorts.chars().map(|own| term(rng, formers, own, depth - 1)).collect();
    if args.is_empty() { (*head).to_owned() } else { format!("({head} {})", args.join(" ")) }
}

/// Three functions by structural recursion, with random cases.
fn program(rng: &mut Rng) -> String {
    let mut body = |sort: char, own: &[Former]| term(rng, &[&BASIC[..], own].concat(), sort, 2);
    let (y, k) = (Former('N', "y", ""), Former('L', "k", ""));
    let f = [
        body('N', &[y]),
        body('N', &[y, Former('N', "(f (p x) y)", ""), Former('N', "f (p x)", "N")]),
    ];
    let g =
        [body('L', &[k]), body('L', &[k, Former('U', "(hd l)", ""), Former('L', "g (tl l)", "L")])];
    let h = [body('N', &[]), body('N', &[Former('N', "f", "NN"), Former('N', "(h (tl l))", "")])];
    format!(
        "(define-fun-rec f ((x N) (y N)) N (ite (= x z) {} {}))
         (define-fun-rec g ((l L) (k L)) L (ite (= l nil) {} {}))
         (define-fun-rec h ((l L)) N (ite (= l nil) {} {}))",
        f[0], f[1], g[0], g[1], h[0], h[1]
    )
}

fn conjecture(rng: &mut Rng) -> String {
    let variables = [('N', "x"), ('N', "y"), ('L', "l"), ('L', "k"), ('U', "v")];
    let mut formers = BASIC.to_vec();
    formers.extend([Former('N', "climb", "N"), Former('L', "spin", "L")]);
    formers.extend(variables.map(|(sort, name)| Former(sort, name, "")));
    formers.extend([Former('N', "f", "NN"), Former('L', "g", "LL"), Former('N', "h", "L")]);
    let equation = |rng: &mut Rng| {
        let sort = ['N', 'N', 'L', 'L', 'U'][rng.usize(..5)];
        let depth = rng.usize(..2);
        format!("(= {} {})", term(rng, &formers, sort, 2), term(rng, &formers, sort, depth))
    };
    match rng.usize(..6) {
        0 => format!("(not {})", equation(rng)),
        1 | 2 => format!("(=> {} {})", equation(rng), equation(rng)),
        _ => equation(rng),
    }
}

const PARAMETERS: &str = "((x N) (y N) (l L) (k L) (v U))";

/// Whether small values refute the conjecture in one of a few models of the definitions.
fn is_refuted_by_brute_force(program: &str, conjecture: &str) -> bool {
    let numbers = ["z", "(s z)", "(s (s z))"];
    let lists = ["nil", "(cons a nil)", "(cons b (cons a nil))"];
    let mut cases = String::new();
    for number in 0..162 {
        let (x, y) = (numbers[number % 3], numbers[number / 3 % 3]);
        let (l, k, v) = (lists[number / 9 % 3], lists[number / 27 % 3], ["a", "b"][number / 81]);
        cases += &format!("(assert (claim {x} {y} {l} {k} {v}))");
    }
    (0..2).any(|variant| {
        let (universe, solutions) = (UNIVERSES[variant], SOLUTIONS[variant]);
        let (mut store, mut reader, formulas) = read(&format!(
            "{universe} {DATATYPES} (define-fun u () U a) {solutions} {program}
             (define-fun claim {PARAMETERS} Bool {conjecture}) {cases}"
        ));
        let mut model = Model::new(Rc::new(Facts::new(&store, Universes::default())));
        for (point, value) in [("(p z)", "(s z)"), ("(tl nil)", "(cons b nil)"), ("(hd nil)", "b")]
        {
            let [point, value] =
                [point, value].map(|text| reader.term(&mut store, text).ok().unwrap());
            if variant == 1 {
                model.points.insert(point, value);
            }
        }
        Evaluator::new(&model).all_hold(&mut store, &formulas).unwrap() == Some(false)
    })
}

fn is_proved_without_testing(program: &str, conjecture: &str) -> bool {
    let (mut store, _, formulas) = read(&format!(
        "(declare-sort U 0) {DATATYPES} (declare-const u U) {ENDLESS} {program}
         (assert (not (forall {PARAMETERS} {conjecture})))"
    ));
    let mut prover = InductionProver::new(&mut store, &Setup::default(), &formulas).unwrap();
    prover.stop_testing();
    (0..SEARCH_STEPS).any(|_| prover.step().unwrap().is_some())
}

#[test]
fn no_conjecture_that_brute_force_refutes_is_proved() {
    let (mut refuted, mut proved) = (0, 0);
    for seed in 0..PROGRAMS {
        let mut rng = Rng::with_seed(seed);
        let program = program(&mut rng);
        let mut is_open = 0;
        // Most random conjectures are false, so drawing goes on until some are not.
        for number in 0..10 * CONJECTURES {
            let conjecture = conjecture(&mut rng);
            let is_false = is_refuted_by_brute_force(&program, &conjecture);
            if is_false && number >= CONJECTURES / 2 {
                continue;
            }
            let is_proved = is_proved_without_testing(&program, &conjecture);
            assert!(!(is_false && is_proved), "seed {seed}: {program}\n{conjecture}");
            refuted += usize::from(is_false);
            proved += usize::from(is_proved);
            is_open += usize::from(!is_false);
            if is_open == CONJECTURES / 2 {
                break;
            }
        }
    }
    assert!(refuted >= 25 && proved >= 12, "{refuted} refuted and {proved} proved");
}

/// Whether the checker accepts a lemma over `x`, with hypotheses at these arguments.
fn is_accepted(sort: &str, statement: &str, measure: &[&str], hypotheses: &[&str]) -> bool {
    let (mut store, mut reader, _) = read(&format!(
        "(declare-datatype L ((nil) (cons (hd Int) (tl L))))
         (define-fun-rec len ((l L)) Int (ite (= l nil) 0 (+ 1 (len (tl l)))))
         (declare-const x {sort})"
    ));
    let mut term = |store: &mut Store, text: &str| reader.term(store, text).ok().unwrap();
    let head = term(&mut store, "(hd nil)");
    let head = store.op(head).symbol().unwrap();
    store.symbol_mut(head).range = Some(Box::new(Range { low: Some(0.into()), high: None }));
    let constant = term(&mut store, "x");
    let variable = store.fresh_variable("x", store.sort_of(constant));
    let mut open = |text: &&str| {
        let closed = term(&mut store, text);
        let mut cache = [(constant, variable)].into_iter().collect();
        store.rewrite(closed, &mut cache, &mut |_: &mut Store, _: TermId| None).unwrap()
    };
    let instance = |argument: TermId| Instance {
        source: Source::Hypothesis,
        arguments: Terms::from_slice(&[argument]),
    };
    let lemma = Lemma {
        variables: Terms::from_slice(&[variable]),
        statement: open(&statement),
        measure: measure.iter().map(&mut open).collect(),
        instances: hypotheses.iter().map(&mut open).map(instance).collect(),
    };
    first_gap(&mut store, &Setup::default(), &[], &[lemma]).unwrap().is_none()
}

#[test]
fn the_checker_takes_a_hypothesis_only_where_the_measure_falls() {
    assert!(is_accepted("L", "(<= 0 (len x))", &["(len x)"], &["(tl x)"]));
    assert!(!is_accepted("L", "(= x nil)", &["(len x)"], &["x"]));
    assert!(!is_accepted("L", "false", &[], &["(tl x)"]));
    // The tail of `nil` need not be smaller.
    assert!(!is_accepted("L", "false", &["(len x)"], &["(tl x)"]));
    // Integers fall without end.
    assert!(!is_accepted("Int", "false", &["x"], &["(- x 1)"]));
    assert!(!is_accepted("Int", "false", &["x", "(- x)"], &["(- x 1)", "(+ x 1)"]));
    assert!(!is_accepted("Int", "false", &["x"], &["true"]));
}

#[test]
fn the_checker_finds_no_contradiction_in_a_field_out_of_range() {
    assert!(!is_accepted("L", "(= x nil)", &["(len x)"], &["(cons (- 1) x)"]));
}
