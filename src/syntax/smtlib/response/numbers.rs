//! Reads numbers in the notations of the various solvers.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::logic::{Algebraic, Deadline};
use crate::syntax::numerals;
use crate::syntax::smtlib::Sexpr;

/// No solver nests signs, quotients and casts deeper.
const MAX_NESTING: usize = 8;

/// A term of a polynomial.
struct Monomial {
    coefficient: BigRational,
    degree: u8,
}

/// A rational number, such as `-1.5`, `(- (/ 1 3))` or `(to_real 2)`.
pub fn number(text: Sexpr<'_>) -> Option<BigRational> {
    nested_number(text, MAX_NESTING)
}

fn nested_number(text: Sexpr<'_>, nesting: usize) -> Option<BigRational> {
    let inner = |text: Sexpr<'_>| nested_number(text, nesting.checked_sub(1)?);
    match (text.head(), text.exactly(), text.exactly()) {
        ("-", Some([_, value]), _) => Some(-inner(value)?),
        ("to_real", Some([_, value]), _) => inner(value),
        ("/", _, Some([_, top, bottom])) => quotient(inner(top)?, inner(bottom)?),
        _ => word(text.text()),
    }
}

/// A number in one word, such as `-1.5` or `1/3`.
fn word(text: &str) -> Option<BigRational> {
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    let value = match magnitude.split_once('/') {
        Some((top, bottom)) => {
            quotient(numerals::decimal(top).ok()?, numerals::decimal(bottom).ok()?)?
        }
        None => numerals::decimal(magnitude).ok()?,
    };
    Some(if text.starts_with('-') { -value } else { value })
}

fn quotient(top: BigRational, bottom: BigRational) -> Option<BigRational> {
    (!bottom.is_zero()).then(|| top / bottom)
}

/// A root of a polynomial, in the notation of Z3, of cvc5, or of the SMT competition.
pub fn algebraic(text: Sexpr<'_>, deadline: Deadline) -> Option<Algebraic> {
    let roots = |coefficients: Vec<BigRational>| Algebraic::roots(&coefficients, deadline).ok();
    let listed = |list: Sexpr<'_>| roots(list.items().map(number).collect::<Option<_>>()?);
    let items: Vec<Sexpr<'_>> = text.items().skip(1).collect();
    match (text.head(), &items[..]) {
        ("root-obj", &[sum, place]) => {
            let monomials = match sum.head() {
                "+" => sum.items().skip(1).map(z3_monomial).collect::<Option<_>>()?,
                _ => vec![z3_monomial(sum)?],
            };
            let index = place.text().parse::<usize>().ok()?.checked_sub(1)?;
            roots(coefficients(monomials))?.into_iter().nth(index)
        }
        ("root-of-with-ordering", &[list, index]) => {
            listed(list)?.into_iter().nth(index.text().parse().ok()?)
        }
        ("root-of-with-interval", &[list, low, high]) => {
            between(listed(list)?, number(low)?, number(high)?)
        }
        ("_", &[name, .., interval, _]) if name.word() == "real_algebraic_number" => {
            // As in `<1*x^2 + (-2) (5/4 3/2)>`, once the commas are gone.
            let [low, high] = interval.exactly()?;
            let (_, inside) = text.text().split_once('<')?;
            let sum = inside.rsplit_once('(')?.0.replace(['(', ')', ' '], "");
            let monomials = sum.split('+').map(cvc5_monomial).collect::<Option<_>>()?;
            between(roots(coefficients(monomials))?, number(low)?, number(high)?)
        }
        _ => None,
    }
}

fn between(roots: Vec<Algebraic>, low: BigRational, high: BigRational) -> Option<Algebraic> {
    let interval = Algebraic::from(low)..=Algebraic::from(high);
    roots.into_iter().find(|root| interval.contains(root))
}

/// Lowest degree first.
fn coefficients(monomials: Vec<Monomial>) -> Vec<BigRational> {
    let mut coefficients = Vec::new();
    for Monomial { coefficient, degree } in monomials {
        let degree = usize::from(degree);
        coefficients.resize(coefficients.len().max(degree + 1), BigInt::ZERO.into());
        coefficients[degree] += coefficient;
    }
    coefficients
}

/// As in `(* (- 3) (^ x 2))`, `x` or `5`.
fn z3_monomial(text: Sexpr<'_>) -> Option<Monomial> {
    if let Some(coefficient) = number(text) {
        return Some(Monomial { coefficient, degree: 0 });
    }
    let (coefficient, power) = match text.exactly() {
        Some([_, factor, power]) if text.head() == "*" => (number(factor)?, power),
        _ => (BigRational::one(), text),
    };
    let degree = match power.exactly() {
        Some([_, _, exponent]) if power.head() == "^" => exponent.text().parse().ok()?,
        _ => (power.word() == "x").then_some(1)?,
    };
    Some(Monomial { coefficient, degree })
}

/// As in `-3*x^2`, `1*x` or `5`.
fn cvc5_monomial(text: &str) -> Option<Monomial> {
    let (coefficient, degree) = match text.split_once("*x") {
        None => (text, 0),
        Some((coefficient, "")) => (coefficient, 1),
        Some((coefficient, power)) => (coefficient, power.strip_prefix('^')?.parse().ok()?),
    };
    Some(Monomial { coefficient: word(coefficient)?, degree })
}
