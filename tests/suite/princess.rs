//! The meaning of each Princess construct.

use crate::support::{adt2euf, all_routes_give};

const DECLARATIONS: &str = r"
\sorts { Suit { hearts; spades; }; Pile { empty; put(Suit suit, int[2,4] rank, Pile under); }; Player; \infinite Id;
         Box { box(bool flag, bv[2] bits); }; }
\functions { Pile p, q; int k, m; nat n; int[0, 1] bit; Player a, b; bool flag'; Box w; bv[4] v; signed bv[4] s; mod[1, 3] r;
  nat score(Player); \relational int rel(int); \partial int part(int);
  int top(Pile s) { \if (s.is_put) \then (s.rank) \else (later) }; int later; int twice(int k) { k + k }; }
\predicates { u; owns(Player, Pile); short(Pile s) { \size(s) <= 3 }; }";

fn problems(expected: &'static str, formulas: &[&str]) {
    all_routes_give(
        formulas
            .iter()
            .map(|formula| (format!("{DECLARATIONS}\\problem {{ {formula} }}"), expected)),
    );
}

#[test]
fn valid_formulas() {
    problems(
        "VALID",
        &[
            "p = put(hearts, 3, q) & short(p) -> q = empty & top(p) = 3",
            "p.is_put -> 2 <= p.rank & p.rank <= 4",
            "2 <= empty.rank",
            "n >= 0 & score(a) >= 0 & (bit = 0 | bit = 1)",
            "p != p.under | p.is_empty",
            r"Pile_ctor(empty) = 0 & Suit_ctor(spades) = 1 & \as[int] spades = 1",
            r"\size(put(hearts, 2, empty)) = 3 & p.\size % 2 = 1 & \size(w) = 1",
            r"!\distinct(p.suit, q.suit, empty.suit) & \distinct(k) & \distinct()",
            "-9 / 4 = -3 & -9 % 4 = 3 & 9 / -4 = -2",
            "k / 0 = 5 & k / 0 != 5",
            "2^3^2 = 64 & -2^2 = -4 & k^0 = 1 & m--1 = m + 1 & 0x1F = 031",
            "1 << 4 = 16 & -5 >> 1 = -3 & 1 << 1 + 1 = 4",
            r"\abs(k) >= k & k.\abs >= 0 & \min(k, m) <= \max(k, m)",
            r"(\eps int x; x + x = 2 * k) = k",
            r"(\eps int x; x > k) > k",
            "false -> false -> false",
            "true <- u",
            "(u <-> u) & (!k = m <-> k != m)",
            "flag' = (k > 0) & k = 1 -> flag'",
            "w.flag -> w != box(false, w.bits)",
            "a = b & owns(a, p) -> owns(b, p)",
            "k = m -> part(k) = part(m)",
            "twice(m) = 2 * m",
            r"\forall Pile x, y; (x = y -> x.under = y.under)",
            r"\forall (int x; nat y) x + y >= x",
            r"\as[bv[4]] 17 = 1 & \as[signed bv[4]] 9 = -7 & \as[mod[1, 3]] 4 = 1",
            "v = 15 -> v + 1 = 0 & ~v = 0 & v[3] & v[1:0] = 3 & v ++ v = 255 & v >> 2 = 3",
            r"\as[nat] n >= 0 & \as[int[2,4]] p.rank >= 2",
            "v < 16 & -8 <= s & s <= 7 & r != 0 & (r = 3 -> r + 1 = 1)",
            "v.\\as[int] + 16 > 15 /* a comment */ // and another\n",
        ],
    );
}

#[test]
fn invalid_formulas() {
    problems(
        "INVALID",
        &[
            "p != p.under",
            "empty.rank = 2",
            "p.is_put -> p.rank < 4",
            "k >= 0",
            "a = b",
            "k = m -> rel(k) = rel(m)",
            r"(\eps int x; x > k) = k + 1",
            "(false -> false) -> false",
            "v + 1 > v",
            r"\forall Pile x; x.is_put",
        ],
    );
}

/// Checks whole files.
fn files(rows: &[(&str, &'static str)]) {
    all_routes_give(rows.iter().map(|&(text, verdict)| (text.to_owned(), verdict)));
}

#[test]
fn casts_and_arithmetic_wrap() {
    problems(
        "VALID",
        &[
            r"s = -8 -> \abs(s) = -8 & s.\abs < 0 & -s = -8",
            r"s = 7 -> \abs(s) + 1 = -8",
            r"v = 15 -> \abs(v) + 1 = 0 & v^2 = 1 & v << 1 = 14 & v / -1 = 1",
            r"v = 15 -> \if (u) \then (v) \else (v) + 1 = 0",
            r"s = -8 & k = 1 -> s >> k = -4 & s << k = 0",
            r"v = 4 -> v[(2)] & v[1 + 1] & !v[0x0] & v[2:1][1] & (-1)[70]",
        ],
    );
}

#[test]
fn branches_do_not_wrap() {
    problems(
        "VALID",
        &[
            r"!u -> \if (u) \then (v) \else (-1) < 0",
            r"u & v = 15 -> \if (u) \then (v) \else (0) + 1 = 16",
            r"u -> \if (u) \then (100) \else (r) = 100",
            r"\max(v, 20) = 20 & \min(s, -20) = -20",
            r"v = 9 & s = -7 -> \distinct(v, s)",
        ],
    );
}

#[test]
fn arguments_and_bodies_do_not_wrap() {
    let functions = r"\functions { int f(bv[8]); int g(mod[0, 4]); bv[8] x; bv[4] small; int k;
        bv[8] byte(int a) { a }; mod[0, 4] five(int a) { a }; bv[8] wide(bv[4] a) { a };
        int same(bv[8] a) { a }; bv[8] next(bv[8] a) { a + 1 }; bv[8] half(bv[8] a) { a >> 1 }; }
        \predicates { p(signed bv[2]); }";
    all_routes_give(
        [
            ("f(256) = f(0)", "INVALID"),
            ("g(5) = g(0)", "INVALID"),
            ("p(2) -> p(-2)", "INVALID"),
            ("k = 256 & x = 0 -> f(k) = f(x)", "INVALID"),
            ("k = x -> f(k) = f(x)", "VALID"),
            ("byte(300) = 300 & five(7) = 7 & same(-1) = -1 & wide(small) < 16", "VALID"),
            ("byte(300) + 0 = 44 & +byte(300) = 44 & byte(300)^1 = 44 & five(7) * 1 = 2", "VALID"),
            (r"byte(300).\as[bv[8]] = 300 & byte(300) > x & byte(300)[8]", "VALID"),
            ("next(255) = 0 & next(300) = 45 & half(300) = 150 & byte(300) / 2 = 150", "VALID"),
        ]
        .map(|(formula, verdict)| (format!("{functions} \\problem {{ {formula} }}"), verdict)),
    );
}

#[test]
fn bit_vector_parameters_stay_bit_vectors_where_all_arguments_fit() {
    let problem = r"\functions { bv[8] f(bv[8]); bv[8] x; } \problem { f(x + 1) = f(3) }";
    let reduct = adt2euf(&[], problem).succeeded().out;
    assert!(reduct.contains("(declare-fun f ((_ BitVec 8)) (_ BitVec 8))"), "{reduct}");
}

#[test]
fn a_field_out_of_range_has_no_value_and_refutes_nothing_else() {
    let sorts = r"\sorts { B { b(nat v); m(mod[0, 4] w); c(bv[2] bits); none; }; }";
    all_routes_give(
        [
            (r"\functions { int k; } \problem { k = 1 | k != 1 & m(k).w != k }", "INVALID"),
            (r"\functions { int k; } \problem { m(k).w = k & c(k).bits = k }", "VALID"),
            (r"\functions { int k; } \problem { k >= 0 & c(k).is_c & m(k).is_m }", "INVALID"),
            (
                r"\universalConstants { int u, x; B y; } \existentialConstants { nat k; }
                  \problem { 3*u = 7*x -> v(\if (k + 1 > k) \then (b(k)) \else (y)) = u }",
                "INVALID",
            ),
            (
                r"\functions { int u, x; B y; } \problem { \exists mod[0, 4] k;
                  (3*u = 7*x & u < 5 -> w(\if (k < 9) \then (m(k)) \else (y)) = u) }",
                "INVALID",
            ),
        ]
        .map(|(blocks, verdict)| (format!("{sorts}{blocks}"), verdict)),
    );
}

#[test]
fn each_occurrence_of_a_relational_function_has_its_own_value() {
    let functions = r"\functions { \relational \partial nat pick(int);
        int once(int a) { pick(a) }; int zero(int a) { a - a }; int outer(int a) { zero(a) }; }
        \predicates { big { pick(1) > 3 }; }";
    all_routes_give(
        [
            ("pick(1) > 3 <-> pick(1) > 3", "INVALID"),
            ("once(1) = once(1)", "INVALID"),
            ("big | !big", "INVALID"),
            ("zero(pick(1)) = 0", "INVALID"),
            ("outer(once(1)) = 0", "INVALID"),
            (r"outer(1) = 0 & pick(1) >= 0 & \abs(pick(1) - 5) >= 0", "VALID"),
        ]
        .map(|(formula, verdict)| (format!("{functions} \\problem {{ {formula} }}"), verdict)),
    );
}

#[test]
fn choices_are_independent_unless_they_are_alike() {
    let functions = r"\functions { int above(int a) { \eps int x; x = a + 1 }; }";
    all_routes_give(
        [
            ("above(1) = above(2)", "INVALID"),
            ("above(above(1)) = 4", "INVALID"),
            ("above(above(1)) = 3 & above(1) < above(2)", "VALID"),
            (r"(\eps int x; x > 0) = (\eps int y; y > 0)", "VALID"),
            (r"(\eps int x; x > 0) = (\eps int x; x >= 1)", "INVALID"),
            (r"(\eps int x; x > 0) = 1 | (\eps int x; x > 0) != 1", "INVALID"),
        ]
        .map(|(formula, verdict)| (format!("{functions} \\problem {{ {formula} }}"), verdict)),
    );
}

#[test]
fn a_witness_does_not_choose_the_size_of_a_sort() {
    files(&[
        (r"\sorts { U; } \variables { U a, b; } \problem { a != b }", "INVALID"),
        (r"\sorts { U; B { box(U u); }; } \variables { B a, b; } \problem { a != b }", "INVALID"),
        (r"\sorts { U; } \variables { U a; } \problem { \forall U x; x = a }", "INVALID"),
        (r"\sorts { U; } \variables { U a; } \problem { \exists U x; x = a }", "VALID"),
        (r"\sorts { U; O { no; one(U u); }; } \variables { O a, b; } \problem { a != b }", "VALID"),
        (r"\sorts { B { box(U u); }; U; } \variables { B a; } \problem { \size(a) = 1 }", "VALID"),
        (r"\sorts { \infinite U; } \variables { U a, b; } \problem { a != b }", "VALID"),
    ]);
}

#[test]
fn the_blocks_set_the_polarity() {
    let nat = r"\sorts { Nat { z; s(Nat p); }; }";
    all_routes_give(
        [
            (r"\existentialConstants { Nat x; } \problem { x = s(z) }", "VALID"),
            (r"\metaVariables { Nat x; } \problem { x = s(x) }", "INVALID"),
            (r"\universalConstants { Nat x; } \problem { x = s(z) }", "INVALID"),
            (r"\variables { int y; } \universalConstants { int x; } \problem { y > x }", "VALID"),
            (r"\variables { int y; } \functions { int x; } \problem { y > x }", "INVALID"),
            (r"\functions { Nat x; } \satisfiable { x = s(z) }", "sat"),
            (r"\satisfiable { x = s(x) } \functions { Nat x; }", "unsat"),
        ]
        .map(|(blocks, verdict)| (format!("{nat}{blocks}"), verdict)),
    );
}

#[test]
fn models_are_princess_formulas() {
    let sorts = r"\sorts { List { nil; cons(int head, List tail); }; }";
    let model = |blocks: &str| adt2euf(&["--model"], format!("{sorts}{blocks}")).succeeded().out;
    assert_eq!(
        model(r"\functions { List x; } \predicates { u; } \problem { x != cons(-1, nil) | u }"),
        "INVALID\n\nCountermodel:\nx = cons(-1, nil) & !u\n"
    );
    assert_eq!(
        model(r"\existentialConstants { List x; } \problem { cons(1, x) = cons(1, nil) }"),
        "VALID\n\nUnder the assignment:\nx = nil\n"
    );
    assert_eq!(
        model(r"\sorts { U; } \existentialConstants { U a, b; } \problem { a = b }"),
        "VALID\n\nUnder the assignment:\na = U!0 & b = U!0\n"
    );
}

#[test]
fn errors_name_their_cause() {
    for (formula, complaint) in [
        ("k \u{2212} 1 < k", "unexpected character U+2212"),
        ("\u{3B1} = k", "unexpected character U+03B1"),
        ("k = \u{1B}[0m k", "unexpected character U+001B"),
        ("v[k]", "must be a constant"),
        ("v[1", "add the missing `]`"),
        ("v[1:2] = 0", "not the bounds of a slice"),
        ("v = s", "sort mismatch"),
        (r"\forall int x; rel(x) = 0", "of a bound variable"),
    ] {
        let result = adt2euf(&["--solve"], format!("{DECLARATIONS}\\problem {{ {formula} }}"));
        assert!(result.status == Some(1) && result.err.contains(complaint), "{}", result.err);
    }
}
