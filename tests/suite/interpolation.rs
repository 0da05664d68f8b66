//! Interpolants, confirmed by Z3's own datatype theory.

use std::cell::Cell;

use crate::random::{Signature, for_all_tapes};
use crate::support::{LIST, adt2euf, z3};

/// The formulas of the answer to `get-interpolants`.
fn interpolants(script: &str) -> Vec<String> {
    let result = adt2euf(&["--solve", "--timeout", "30"], script).succeeded();
    let list = result
        .out
        .strip_prefix("unsat\n(")
        .and_then(|list| list.strip_suffix(")\n"))
        .filter(|list| !list.starts_with("error"));
    list.unwrap_or_else(|| panic!("{}\n{script}", result.out)).lines().map(str::to_owned).collect()
}

fn symbols(formula: &str) -> Vec<&str> {
    formula
        .split([' ', '(', ')'])
        .filter(|word| word.starts_with(['v', 'f']) && *word != "false")
        .collect()
}

/// Checks the sequence for `parts`: each step's implication, and each interpolant's vocabulary.
fn confirm_sequence(declarations: &str, parts: &[String]) -> Vec<String> {
    let named: String = parts
        .iter()
        .enumerate()
        .map(|(place, part)| format!("(assert (! {part} :named p{place}))\n"))
        .collect();
    let script = format!("{declarations}{named}(check-sat)(get-interpolants)");
    let found = interpolants(&script);
    assert_eq!(found.len(), parts.len() - 1);
    let chain = [&["true".to_owned()], &found[..], &["false".to_owned()]].concat();
    for (place, part) in parts.iter().enumerate() {
        let step = format!(
            "{declarations}(assert {})(assert {part})(assert (not {}))(check-sat)",
            chain[place],
            chain[place + 1]
        );
        assert_eq!(z3(&step), "unsat", "{script}\n{found:?}");
        let (before, after) = (parts[..place].join(" "), parts[place..].join(" "));
        assert!(symbols(&chain[place]).iter().all(|symbol| symbols(&before).contains(symbol) && symbols(&after).contains(symbol)), "{script}\n{found:?}");
    }
    assert!(!found.concat().contains("size"));
    found
}

#[test]
fn random_sequences_are_inductive() {
    let nontrivial = Cell::new(0);
    for_all_tapes(40, |tape| {
        let mut signature = Signature::random(tape, false);
        let mut parts = vec![Vec::new(); 2 + tape.below(3)];
        let text = |parts: &[Vec<String>]| {
            parts.iter().map(|part| format!("(and true {})", part.join(" "))).collect::<Vec<_>>()
        };
        let declarations = signature.declarations.clone();
        let is_sat = |formulas: &[String]| {
            z3(&format!("{declarations}(assert (and {}))(check-sat)", formulas.join(" "))) == "sat"
        };
        for round in 0..24 {
            let place = round % parts.len();
            signature.constants = place..place + 3;
            parts[place].push(signature.formula(tape, 1));
            if !is_sat(&parts[place]) {
                parts[place].pop();
            } else if !is_sat(&text(&parts)) {
                confirm_sequence(&declarations, &text(&parts));
                nontrivial.set(nontrivial.get() + 1);
                return;
            }
        }
    });
    assert!(nontrivial.get() >= 10, "only {} problems were unsatisfiable", nontrivial.get());
}

#[test]
fn theories_combine() {
    let declarations = format!(
        "{LIST}(declare-datatype Two ((p) (q)))(declare-fun f (Int Int) Int)(declare-fun fl (List) Int)\
         (declare-const vx Int)(declare-const vy Int)(declare-const va Int)(declare-const vb Int)(declare-const vu Int)(declare-const vw Int)\
         (declare-const vl List)(declare-const vm List)(declare-const vk List)(declare-const vs Two)(declare-const vt Two)(declare-const vr Two)\
         (declare-const vi Real)(declare-const vj Real)(declare-const vh Real)"
    );
    for (left, right, longest) in [
        ("(= vx (* 2 va))", "(= vx (+ (* 2 vb) 1))", 20),
        ("(= vl (cons (* 3 va) vk))", "(= vl (cons (+ (* 6 vb) 1) vm))", 30),
        ("(and (= (f va vx) vu) (= (f va vy) vw))", "(and (= vx vy) (distinct vu vw))", 40),
        ("(and (<= vx va vy) (= (f va 0) vu))", "(and (= vx vy) (distinct (f vx 0) vu))", 60),
        ("(and (= vx (+ va 1)) (> (f va va) 0))", "(and (= vb (- vx 1)) (< (f vb vb) 0))", 50),
        ("(and (= vl (cons va vk)) (= (fl vk) 1))", "(and (= vl (cons vb vm)) (= (fl vm) 2))", 30),
        ("(and (distinct vs vr) (distinct vt vr))", "(distinct vs vt)", 50),
        ("(= vl (cons va (cons vb vm)))", "(= vm (cons vu vl))", 90),
        (
            "(and (<= (* 1000 va) vx) (<= vy (* 1000 va)))",
            "(and (< (* 1000 vb) vy) (< vx (+ (* 1000 vb) 1000)))",
            90,
        ),
        ("(and (< vi vh) (< (* 2 vh) vj))", "(<= vj (* 2 vi))", 30),
    ] {
        let found = confirm_sequence(&declarations, &[left.to_owned(), right.to_owned()]);
        assert!(found[0].len() <= longest, "{}", found[0]);
    }
}

#[test]
fn a_tree_is_inductive_as_a_whole() {
    let declarations = format!(
        "{LIST}(declare-const x List)(declare-const y List)(declare-const z List)(declare-const n Int)"
    );
    let [a, b, c, d] = ["(= x (cons 1 nil))", "(= y (cons n z))", "(> n 5)", "(= x y)"];
    let named = format!(
        "(assert (! {a} :named a))(assert (! {b} :named b))(assert (! {c} :named c))(assert (! {d} :named d))"
    );
    for (tree, b_is_below_c) in [("a (b c) d", true), ("a (b (c)) d", false)] {
        let found =
            interpolants(&format!("{declarations}{named}(check-sat)(get-interpolants {tree})"));
        let [of_a, of_b, of_c] = &found[..] else { panic!("{found:?}") };
        let (below_c, below_d) = if b_is_below_c { (&**of_b, "") } else { ("", &**of_b) };
        for (premises, conclusion) in [
            (a.to_owned(), &**of_a),
            (b.to_owned(), of_b),
            (format!("{below_c} {c}"), of_c),
            (format!("{of_a} {below_d} {of_c} {d}"), "false"),
        ] {
            let script =
                format!("{declarations}(assert (and {premises} (not {conclusion})))(check-sat)");
            assert_eq!(z3(&script), "unsat", "{tree}: {found:?}");
        }
    }
}

#[test]
fn princess_blocks_groups_and_background() {
    let problem = r"\functions { int x, y, z, k; }
        \problem { k > 0 & \part[a] (x = 0) & \part[b] (y = x + k) & \part[c] (z = y) & \part[d] (z <= 0) -> false }
        \interpolant { a; b, c; d } \interpolant { d, c; a, b }";
    assert_eq!(
        adt2euf(&["--solve"], problem).succeeded().out,
        "VALID\n\nInterpolants:\n0 <= x\nk <= z\ny <= 0\n"
    );
}

/// Gives the printed interpolant of two Princess formulas back as part of two further problems.
fn confirm_in_princess(declarations: &str, left: &str, right: &str) -> String {
    let answer = |blocks: String| adt2euf(&["--solve"], format!("{declarations}{blocks}"));
    let result = answer(format!(
        r"\problem {{ \part[a] ({left}) & \part[b] ({right}) -> false }} \interpolant {{ a; b }}"
    ));
    let interpolant = result.out.strip_prefix("VALID\n\nInterpolants:\n");
    let interpolant = interpolant.unwrap_or_else(|| panic!("{left}: {result:?}")).trim();
    for claim in [format!("({left}) -> ({interpolant})"), format!("({interpolant}) -> !({right})")]
    {
        assert_eq!(answer(format!(r"\problem {{ {claim} }}")).out, "VALID\n", "{claim}");
    }
    interpolant.to_owned()
}

#[test]
fn printed_interpolants_keep_their_casts() {
    let declarations = r"\sorts { B { box(mod[0,4] m, nat n); }; }
        \functions { mod[0,4] x, y; mod[0,6] z; int a, b; bv[4] v, w; B s, t; int f(mod[0,4]); }";
    let sum = r"x.\as[int] + y.\as[int]";
    let found = confirm_in_princess(
        declarations,
        &format!("a = {sum} & a >= 5"),
        &format!("b = {sum} & b < 5"),
    );
    assert!(found.contains(sum), "{found}");
    for (left, right) in [
        (r"a = x & a + 3 < z", r"b = z & b <= x.\as[int] + 3"),
        (r"a = s.m & 2 * a > 5 + y.\as[int]", r"b = 2 * s.m.\as[int] & b <= y"),
        (r"x + 1 = y", r"x = y"),
        (r"f(x + y) > 0 & a = 1", r"f(x + y) < 0"),
        (r"(v & \as[bv[4]] 3) = 1", r"(v & \as[bv[4]] 3) = 2"),
        (r"\as[bv[4]] 3 - v = w", r"\as[bv[4]] 4 - v = w"),
        (r"\as[bv[4]] 1 << v = w & w != 0", r"w = 3"),
        (r"s = box(x, a) & t = s", r"t.n != a | t.m != x"),
    ] {
        confirm_in_princess(declarations, left, right);
    }
}

#[test]
fn size_appears_when_the_input_has_it() {
    let problem = r"\sorts { L { nil; cons(int head, L tail); }; } \functions { L x, y, z; }
        \problem { \part[a] (\size(y) > 40 & x = cons(1, y)) & \part[b] (\size(z) < 30 & z = x) -> false } \interpolant { a; b }";
    assert_eq!(
        adt2euf(&["--solve"], problem).succeeded().out,
        "VALID\n\nInterpolants:\n29 < \\size(x)\n"
    );
}

#[test]
fn a_missing_interpolant_keeps_the_verdict() {
    let script = "(declare-sort U 0)(declare-fun p (U) Bool)(declare-const b U)\
        (assert (! (forall ((x U)) (p x)) :named A))(assert (! (not (p b)) :named B))(check-sat)(get-interpolants A B)";
    let result = adt2euf(&["--solve", "--timeout", "20"], script).succeeded();
    assert!(
        result.out.starts_with("unsat\n(error \"no interpolants")
            && result.out.contains("quantifier"),
        "{}",
        result.out
    );
}

#[test]
fn bad_requests_are_errors() {
    let script = "(declare-const x Int)(assert (! (> x 0) :named first))(assert (! (> x 1) :named second))(check-sat)";
    for (request, complaint) in [
        ("first second", "there are no interpolants"),
        ("first secnod", "did you mean `second`?"),
        ("first first", "named twice"),
        ("first (second)", "the name of its root"),
        ("first () second", "the name of its root"),
    ] {
        let result = adt2euf(&["--solve"], format!("{script}(get-interpolants {request})"));
        assert!(result.status == Some(1) && result.out.contains(complaint), "{}", result.out);
    }
}
