//! Quantifiers and recursive functions.

use crate::random::{Tape, for_all_tapes};
use crate::support::{LIST, YICES, adt2euf, solve, z3};

/// An interpretation of `p : E -> Bool`, `x : E` and `l : L`, and of the bound variables.
#[derive(Clone)]
struct World {
    p: usize,
    list: Vec<usize>,
    elements: Vec<usize>,
}

type Meaning<T> = Box<dyn Fn(&World) -> T>;

/// An expression as text, with its meaning.
struct Expression<T>(String, Meaning<T>);

const DECLARATIONS: &str = "(declare-datatype E ((e0) (e1) (e2)))(declare-datatype L ((nil) (cons (head E) (tail L))))\
    (declare-fun p (E) Bool)(declare-const x0 E)(declare-const l L)\
    (assert (or (= l nil) (= (tail l) nil) (= (tail (tail l)) nil)))";

/// Each function in three styles: a definition, one axiom, and an axiom per constructor.
fn definitions(style: usize) -> String {
    let functions = [
        ("member", "E", "Bool", "false", "(or (= H y) (member T y))"),
        ("count", "E", "Int", "0", "(+ (ite (= H y) 1 0) (count T y))"),
        ("snoc", "E", "L", "(cons y nil)", "(cons H (snoc T y))"),
    ];
    let define = |(name, parameter, sort, base, step): (&str, &str, &str, &str, &str)| {
        let body = format!(
            "(ite (= k nil) {base} {})",
            step.replace('H', "(head k)").replace('T', "(tail k)")
        );
        let declaration = format!("(declare-fun {name} (L {parameter}) {sort})");
        match style {
            0 => format!("(define-fun-rec {name} ((k L) (y {parameter})) {sort} {body})"),
            1 => format!(
                "{declaration}(assert (forall ((k L) (y {parameter})) (= ({name} k y) {body})))"
            ),
            _ => format!(
                "{declaration}(assert (forall ((y {parameter})) (= ({name} nil y) {base})))\
                 (assert (forall ((H E) (T L) (y {parameter})) (= ({name} (cons H T) y) {step})))"
            ),
        }
    };
    functions.into_iter().map(define).collect()
}

fn element(tape: &mut Tape, variables: usize) -> Expression<usize> {
    match tape.below(variables + 2) {
        place if place < variables => {
            Expression(format!("x{place}"), Box::new(move |world| world.elements[place]))
        }
        _ => {
            let constant = tape.below(3);
            Expression(format!("e{constant}"), Box::new(move |_| constant))
        }
    }
}

fn list(tape: &mut Tape, variables: usize) -> Expression<Vec<usize>> {
    if tape.below(3) > 0 {
        return Expression("l".to_owned(), Box::new(|world| world.list.clone()));
    }
    let Expression(text, last) = element(tape, variables);
    Expression(
        format!("(snoc l {text})"),
        Box::new(move |world| [&world.list[..], &[last(world)]].concat()),
    )
}

fn formula(tape: &mut Tape, variables: usize, depth: usize) -> Expression<bool> {
    let (Expression(a, left), Expression(b, right)) =
        (element(tape, variables), element(tape, variables));
    let Expression(k, items) = list(tape, variables);
    match tape.below(if depth == 0 { 4 } else { 12 }) {
        0 => Expression(format!("(p {a})"), Box::new(move |world| world.p >> left(world) & 1 == 1)),
        1 => Expression(format!("(= {a} {b})"), Box::new(move |world| left(world) == right(world))),
        2 => Expression(
            format!("(member {k} {a})"),
            Box::new(move |world| items(world).contains(&left(world))),
        ),
        3 => Expression(
            format!("(= (count {k} {a}) 1)"),
            Box::new(move |world| {
                items(world).iter().filter(|&&item| item == left(world)).count() == 1
            }),
        ),
        choice @ 4..=7 => {
            let (Expression(a, left), Expression(b, right)) =
                (formula(tape, variables, depth - 1), formula(tape, variables, depth - 1));
            let (name, truths) =
                [("and", 0b1000), ("or", 0b1110), ("xor", 0b0110), ("=>", 0b1011)][choice - 4];
            Expression(
                format!("({name} {a} {b})"),
                Box::new(move |world| {
                    truths >> (2 * u8::from(left(world)) + u8::from(right(world))) & 1 == 1
                }),
            )
        }
        choice => {
            let (Expression(text, body), is_universal) =
                (formula(tape, variables + 1, depth - 1), choice % 2 == 0);
            let holds = move |world: &World| {
                let mut cases = (0..3).map(|value| {
                    body(&World {
                        elements: [&world.elements[..], &[value]].concat(),
                        ..world.clone()
                    })
                });
                if is_universal { cases.all(|holds| holds) } else { cases.any(|holds| holds) }
            };
            Expression(
                format!(
                    "({} ((x{variables} E)) {text})",
                    if is_universal { "forall" } else { "exists" }
                ),
                Box::new(holds),
            )
        }
    }
}

#[test]
fn finite_quantifiers_and_structural_recursion_match_brute_force() {
    for_all_tapes(120, |tape| {
        let definitions = definitions(tape.below(3));
        let formulas: Vec<_> = (0..3).map(|_| formula(tape, 1, 3)).collect();
        let lists = [vec![]]
            .into_iter()
            .chain((0..3).map(|only| vec![only]))
            .chain((0..9).map(|pair| vec![pair / 3, pair % 3]));
        let mut worlds = lists.flat_map(|list| {
            (0..24).map(move |rest| World {
                p: rest / 3,
                list: list.clone(),
                elements: vec![rest % 3],
            })
        });
        let expected = if worlds.any(|world| formulas.iter().all(|formula| formula.1(&world))) {
            "sat"
        } else {
            "unsat"
        };
        let assertions: String =
            formulas.iter().map(|formula| format!("(assert {})\n", formula.0)).collect();
        let script = format!("{DECLARATIONS}{definitions}\n{assertions}(check-sat)");
        assert_eq!(solve(&script), expected, "{script}");
    });
}

const APPEND: &str = "(define-fun-rec append ((a List) (b List)) List (ite (= a nil) b (cons (head a) (append (tail a) b))))\
    (declare-const x List)(declare-const y List)";

#[test]
fn verdicts_are_established_or_withheld() {
    for (script, expected) in [
        (format!("{APPEND}(assert (= (append x y) (cons 1 (cons 2 (cons 3 nil)))))(assert (distinct x y nil))"), "sat"),
        (format!("{APPEND}(assert (= (append x y) nil))(assert (distinct y nil))"), "unsat"),
        ("(define-fun-rec fib ((n Int)) Int (ite (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))(assert (distinct (fib 40) 102334155))".to_owned(), "unsat"),
        ("(declare-fun len (List) Int)(declare-const x List)(assert (forall ((l List)) (= (len l) (ite (= l nil) 0 (+ 1 (len (tail l)))))))(assert (< (len x) 0))".to_owned(), "unsat"),
        // The recursion does not shrink its argument, so this axiom is no definition, and it is false.
        ("(declare-fun f (List) Int)(assert (forall ((l List)) (= (f l) (+ 1 (f l)))))".to_owned(), "unsat"),
        ("(define-fun-rec f ((l List)) Int (ite (= l nil) 0 (+ 1 (f l))))(assert (= (f nil) 0))".to_owned(), "unsat"),
        ("(define-fun-rec f ((l List)) Int (ite (= l nil) 0 (f l)))(assert (= (f nil) 0))".to_owned(), "sat"),
        ("(declare-sort U 0)(declare-sort V 0)(declare-fun f (V) V)(assert (forall ((a U) (b U)) (= a b)))(assert (forall ((v V)) (and (distinct (f v) v) (distinct (f (f v)) v))))".to_owned(), "sat"),
        ("(assert (forall ((l List)) (= l nil)))".to_owned(), "unsat"),
        ("(assert (forall ((l List)) (or (= l nil) (= l (cons (head l) (tail l))))))".to_owned(), "sat"),
        ("(assert (exists ((l List)) (forall ((k List)) (distinct l (cons 0 k)))))".to_owned(), "sat"),
        ("(declare-const n Int)(assert (forall ((i Int)) (=> (> i n) (> (* 2 i) 1001))))(assert (< n 501))".to_owned(), "sat"),
        ("(declare-sort U 0)(declare-datatype Box ((box (it U))))(declare-const a Box)(declare-const b Box)(assert (forall ((u U) (v U)) (= u v)))(assert (distinct a b))".to_owned(), "unsat"),
    ] {
        assert_eq!(solve(&format!("{LIST}{script}(check-sat)")), expected, "{script}");
    }
}

#[test]
fn a_model_with_an_endless_list_is_not_accepted() {
    // A reduct has models of both, with elements that are no finite list.
    for script in [
        format!("{APPEND}(assert (distinct (append x nil) x))"),
        "(declare-fun p (List) Bool)(declare-const x List)(assert (p nil))(assert (forall ((h Int) (t List)) (=> (p t) (p (cons h t)))))(assert (not (p x)))".to_owned(),
    ] {
        let result = adt2euf(&["--solve", "--timeout", "1"], format!("{LIST}{script}(check-sat)"));
        assert_ne!(result.succeeded().verdicts(), "sat");
    }
}

#[test]
fn unfolding_works_through_a_solver_without_quantifiers() {
    let script = format!(
        "{LIST}{APPEND}(assert (= (append x x) (cons 4 (cons 4 nil))))(check-sat)(get-value (x))"
    );
    assert_eq!(
        adt2euf(&["--solve", "--solver", YICES], script).succeeded().out,
        "sat\n((x (cons 4 nil)))\n"
    );
}

#[test]
fn a_printed_script_keeps_patterns_and_says_what_carries_over() {
    let script = format!(
        "{LIST}(declare-fun p (List) Bool)(assert (forall ((l List)) (! (= (p l) (= (tail (cons 1 l)) nil)) :pattern ((p l)))))(assert (not (p nil)))(check-sat)"
    );
    let reduct = adt2euf(&[], script).succeeded().out;
    assert!(
        reduct.starts_with("; Only unsat carries over")
            && reduct.contains("(set-logic UFLIA)")
            && reduct.contains(":pattern ((p l))"),
        "{reduct}"
    );
    assert_eq!(z3(&reduct), "unsat");
}

/// Axioms that a solver can instantiate without end once any `chain` term exists.
fn endless_axioms() -> String {
    let axiom = |number: usize| {
        format!(
            "(declare-fun chain{number} (Int) Int)(assert (< 0 (chain{number} 0)))\
             (assert (forall ((i Int)) (! (< (chain{number} i) (chain{number} (+ i 1))) :pattern ((chain{number} i)))))"
        )
    };
    (0..15).map(axiom).collect()
}

#[test]
fn a_goal_among_many_axioms_is_refuted_only_if_all_its_cases_are() {
    // The function is stated anew in each case, as Why3 does it.
    let member = "(declare-fun member (Int List) Bool)(declare-const l List)\
        (assert (forall ((x Int) (k List)) (ite (= k nil) (not (member x k)) (= (member x k) (or (= x (head k)) (member x (tail k)))))))";
    let deep = (0..40).fold("l".to_owned(), |rest, item| format!("(cons {item} {rest})"));
    let script = |claim: &str| {
        let goal = format!("(assert (not (and (member 0 {deep}) {claim})))(check-sat)");
        format!("{LIST}{}{member}{goal}", endless_axioms())
    };
    assert_eq!(solve(&script("(< 0 (chain3 1))")), "unsat");
    let open = adt2euf(&["--solve", "--timeout", "2"], script("(member 1 l)")).succeeded();
    assert_ne!(open.verdicts(), "unsat");
}

#[test]
fn an_axiom_is_no_definition_if_a_case_says_something_else() {
    let axiom = "(declare-fun p (List) Bool)(declare-const b Bool)\
        (assert (forall ((k List)) (ite (= k nil) (p k) (= b (p (tail k))))))";
    assert_eq!(solve(&format!("{LIST}{axiom}(assert (not b))(check-sat)")), "unsat");
}

#[test]
fn a_global_definition_outlives_its_scope() {
    let script = "(set-option :global-declarations true)(push 1)\
        (define-fun-rec f ((x Int)) Int (+ 1 (f x)))(check-sat)(pop 1)(check-sat)";
    assert_eq!(solve(script), "unsat,unsat");
}

/// Search trees as Why3 states them: each function by one axiom that asks for the constructor.
const SEARCH_TREES: &str = "(declare-datatype Tree ((leaf) (node (left Tree) (key Int) (right Tree))))\
    (declare-fun has (Tree Int) Bool)(declare-fun below (Int Tree) Bool)\
    (assert (forall ((t Tree) (k Int)) (ite (= t leaf) (not (has t k))\
      (= (has t k) (or (= k (key t)) (has (left t) k) (has (right t) k))))))\
    (assert (forall ((b Int) (t Tree)) (= (below b t) (forall ((k Int)) (=> (has t k) (< k b))))))\
    (declare-const l Tree)(declare-const r Tree)(declare-const a Int)(declare-const b Int)";

#[test]
fn axioms_by_cases_prove_goals_in_either_form() {
    for goal in [
        "(=> (below b l) (below b r) (< a b) (below b (node l a r)))",
        "(=> (below b (node l a r)) (below b l))",
        "(=> (below b (node l a r)) (< a b))",
    ] {
        assert_eq!(solve(&format!("{SEARCH_TREES}(assert (not {goal}))(check-sat)")), "unsat");
    }
    let false_goal = "(assert (not (=> (below b l) (below b (node l a r)))))(check-sat)";
    let open = adt2euf(&["--solve", "--timeout", "1"], format!("{SEARCH_TREES}{false_goal}"));
    assert_ne!(open.succeeded().verdicts(), "unsat");
}

#[test]
fn an_equation_with_cases_inside_stays_one_definition() {
    let script = "(declare-datatype Binary ((one) (even (half Binary)) (odd (rest Binary))))\
        (declare-fun next (Binary) Binary)(declare-fun value (Binary) Int)\
        (assert (forall ((b Binary)) (= (next b) (ite ((_ is odd) b) (even (next (rest b)))\
          (ite ((_ is even) b) (odd (half b)) (even one))))))\
        (assert (forall ((b Binary)) (= (value b) (ite ((_ is odd) b) (+ 1 (* 2 (value (rest b))))\
          (ite ((_ is even) b) (* 2 (value (half b))) 1)))))\
        (assert (not (forall ((b Binary)) (= (value (next b)) (+ 1 (value b))))))(check-sat)";
    assert_eq!(solve(script), "unsat");
}

#[test]
fn an_axiom_by_cases_is_a_definition_for_induction() {
    let script = "(declare-fun above (Int List) Bool)(declare-const l List)\
        (assert (forall ((b Int) (k List))\
          (ite (= k nil) (above b k) (= (above b k) (and (< (head k) b) (above b (tail k)))))))\
        (assert (above 3 l))";
    assert_eq!(solve(&format!("{LIST}{script}(assert (not (above 4 l)))(check-sat)")), "unsat");
    assert_eq!(solve(&format!("{LIST}{script}(assert (not (above 2 l)))(check-sat)")), "sat");
}
