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
}
