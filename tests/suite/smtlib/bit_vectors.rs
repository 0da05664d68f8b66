//! Every derived bit-vector operator on all values of the small widths, against plain arithmetic.

use crate::support::adt2euf;

/// A bit-vector, with what the definitions below need to know of it.
#[derive(Clone, Copy)]
struct Bits {
    value: i64,
    width: u32,
}

impl Bits {
    fn range(self) -> i64 {
        1 << self.width
    }

    fn signed(self) -> i64 {
        if 2 * self.value < self.range() { self.value } else { self.value - self.range() }
    }

    fn fits(self, exact: i64) -> bool {
        (0..self.range()).contains(&exact)
    }

    fn fits_signed(self, exact: i64) -> bool {
        self.fits(exact + self.range() / 2)
    }

    /// The literal of this width for any integer.
    fn literal(self, value: i64) -> String {
        format!("(_ bv{} {})", value.rem_euclid(self.range()), self.width)
    }

    fn rotated_left(self, amount: i64) -> String {
        let turn = amount.rem_euclid(self.width.into());
        self.literal(self.value << turn | self.value >> (i64::from(self.width) - turn))
    }
}

/// Terms over `A` and `B`, each with the value that it must have.
fn meanings(a: Bits, b: Bits) -> Vec<(String, String)> {
    let (x, y, s, t) = (a.value, b.value, a.signed(), b.signed());
    let truth = |holds: bool| holds.to_string();
    let bit = |holds: bool| format!("#b{}", u8::from(holds));
    let binary = [
        ("bvugt", truth(x > y)),
        ("bvuge", truth(x >= y)),
        ("bvsgt", truth(s > t)),
        ("bvsge", truth(s >= t)),
        ("bvnand", a.literal(!(x & y))),
        ("bvnor", a.literal(!(x | y))),
        ("bvxnor", a.literal(!(x ^ y))),
        ("bvcomp", bit(x == y)),
        ("bvultbv", bit(x < y)),
        ("bvsltbv", bit(s < t)),
        ("bvuaddo", truth(!a.fits(x + y))),
        ("bvsaddo", truth(!a.fits_signed(s + t))),
        ("bvusubo", truth(!a.fits(x - y))),
        ("bvssubo", truth(!a.fits_signed(s - t))),
        ("bvumulo", truth(!a.fits(x * y))),
        ("bvsmulo", truth(!a.fits_signed(s * t))),
        ("bvsdivo", truth(t != 0 && !a.fits_signed(s / t))),
        ("bvumul_noovfl", truth(a.fits(x * y))),
        ("bvsmul_noovfl", truth(s * t < a.range() / 2)),
        ("bvsmul_noudfl", truth(s * t >= -a.range() / 2)),
        ("bvudiv_i", a.literal(x.checked_div(y).unwrap_or(-1))),
        ("bvurem_i", a.literal(x.checked_rem(y).unwrap_or(x))),
        ("bvsdiv_i", a.literal(s.checked_div(t).unwrap_or(if s < 0 { 1 } else { -1 }))),
        ("bvsrem_i", a.literal(s.checked_rem(t).unwrap_or(s))),
        ("bvsmod_i", a.literal(if t == 0 { s } else { (s % t + t) % t })),
        ("ext_rotate_left", a.rotated_left(y)),
        ("ext_rotate_right", a.rotated_left(-y)),
    ];
    let huge = i128::from(y) + (1 << 64);
    let mut rows = vec![
        ("(bvnego A)".to_owned(), truth(!a.fits_signed(-s))),
        ("(sbv_to_int A)".to_owned(), s.to_string()),
        ("(bvredand A)".to_owned(), bit(s == -1)),
        ("(bvredor A)".to_owned(), bit(x != 0)),
        ("((_ bit2bool 0) A)".to_owned(), truth(x % 2 == 1)),
        ("(bv2nat ((_ repeat 2) A))".to_owned(), (x * a.range() + x).to_string()),
        ("(bvite (bvcomp A B) (bvnot A) B)".to_owned(), a.literal(if x == y { !x } else { y })),
        ("(bv2nat (mkbv (= A B) true))".to_owned(), (2 + i64::from(x == y)).to_string()),
        (format!("((_ iand {}) {s} {y})", a.width), (x & y).to_string()),
        (format!("((_ rotate_right {y}) A)"), a.rotated_left(-y)),
        (
            format!("((_ rotate_left {huge}) A)"),
            a.rotated_left((huge % i128::from(a.width)) as i64),
        ),
    ];
    rows.extend(binary.map(|(name, value)| (format!("({name} A B)"), value)));
    rows
}

#[test]
fn derived_operators_have_their_meaning_at_every_small_width() {
    let mut claims = Vec::new();
    for width in 1..=3 {
        let all = || (0..1 << width).map(move |value| Bits { value, width });
        for a in all() {
            for b in all() {
                for (term, value) in meanings(a, b) {
                    let term = term.replace('A', &a.literal(a.value));
                    claims.push(format!("(= {} {value})", term.replace('B', &b.literal(b.value))));
                }
            }
        }
    }
    let script = format!("(check-sat)(get-value ({}))", claims.join("\n"));
    let out = adt2euf(&["--solve"], script).succeeded().out;
    let wrong: Vec<&str> =
        out.lines().skip(1).filter(|line| !line.trim_end_matches(')').ends_with(" true")).collect();
    assert_eq!(wrong, [""; 0]);
    assert_eq!(out.lines().count(), 1 + claims.len());
}
