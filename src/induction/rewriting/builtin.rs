//! The normal forms of the logic's own operators. Solving knows these steps, so none is logged.

use crate::induction::terms::{Bank, Order, Polynomial};
use crate::logic::{Op, SortId, TermId, Terms};
use crate::simplify::normal_test;

/// `term` with these normal arguments.
pub fn rebuilt(bank: &mut Bank, order: &Order, term: TermId, args: &[TermId]) -> TermId {
    let op = bank.op(term);
    let on_integers = args.first().is_some_and(|&arg| bank.sort_of(arg) == SortId::INT);
    let simplified = match (op, args) {
        (Op::Not, &[formula]) => Some(negation(bank, formula)),
        (Op::And | Op::Or, _) => Some(junction(bank, op, args)),
        (Op::Ite, &[condition, then, otherwise]) => {
            Some(conditional(bank, condition, then, otherwise))
        }
        (Op::Eq, &[left, right]) => Some(equation(bank, order, left, right)),
        (Op::Distinct, _) => Some(all_different(bank, order, args)),
        (Op::Test(tested), &[subject]) => Some(match bank.op(subject) {
            Op::Construct(constructor) => TermId::of_bool(constructor == tested),
            _ => normal_test(bank, tested, subject),
        }),
        (Op::Select(selector), &[subject]) => (bank.op(subject)
            == Op::Construct(bank.owner(selector)))
        .then(|| bank.args(subject)[bank.position(selector)]),
        (Op::Add | Op::Neg | Op::Mul, _) if on_integers => {
            Polynomial::of_operation(bank, op, args).map(|sum| sum.term(bank))
        }
        (Op::Div | Op::Mod, &[dividend, divisor]) => division(bank, op, dividend, divisor),
        (Op::Le, &[left, right]) if on_integers => {
            Polynomial::difference(bank, right, left).map(|gap| at_least_zero(bank, gap))
        }
        (Op::Lt, &[left, right]) if on_integers => Polynomial::difference(bank, left, right)
            .and_then(|gap| gap.complement())
            .map(|gap| at_least_zero(bank, gap)),
        _ => None,
    };
    simplified.unwrap_or_else(|| bank.with_args(term, args))
}

fn negation(bank: &mut Bank, formula: TermId) -> TermId {
    if let (Op::Le, &[left, right]) = (bank.op(formula), bank.args(formula))
        && bank.sort_of(left) == SortId::INT
        && let Some(gap) =
            Polynomial::difference(bank, right, left).and_then(|gap| gap.complement())
    {
        return at_least_zero(bank, gap);
    }
    bank.not(formula)
}

fn junction(bank: &mut Bank, op: Op, args: &[TermId]) -> TermId {
    let mut parts = Terms::new();
    for &arg in args {
        let inner =
            if bank.op(arg) == op { bank.owned_args(arg) } else { Terms::from_slice(&[arg]) };
        for part in inner {
            if parts.contains(&bank.not(part)) {
                return TermId::of_bool(op == Op::Or);
            } else if !parts.contains(&part) {
                parts.push(part);
            }
        }
    }
    bank.junction(op, &parts)
}

fn conditional(bank: &mut Bank, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
    let (op, sign, other) = match (then.as_bool(), otherwise.as_bool()) {
        (Some(true), _) => (Op::Or, true, otherwise),
        (Some(false), _) => (Op::And, false, otherwise),
        (_, Some(true)) => (Op::Or, false, then),
        (_, Some(false)) => (Op::And, true, then),
        _ => return bank.ite(condition, then, otherwise),
    };
    let condition = if sign { condition } else { negation(bank, condition) };
    junction(bank, op, &[condition, other])
}

/// An equation has the side that should be rewritten on its left.
fn equation(bank: &mut Bank, order: &Order, left: TermId, right: TermId) -> TermId {
    if left == right {
        return TermId::TRUE;
    } else if bank.is_value(left) && bank.is_value(right) {
        return TermId::FALSE;
    }
    for (formula, other) in [(left, right), (right, left)] {
        if let Some(value) = other.as_bool() {
            return if value { formula } else { negation(bank, formula) };
        } else if is_proper_part(bank, formula, other) {
            return TermId::FALSE;
        }
    }
    if bank.sort_of(left) == SortId::INT
        && let Some(gap) = Polynomial::difference(bank, left, right)
        && let Some(solved) = is_zero(bank, order, gap)
    {
        return solved;
    }
    let swaps = match (bank.is_constructed(left), bank.is_constructed(right)) {
        (true, true) if bank.op(left) != bank.op(right) => return TermId::FALSE,
        (true, true) => {
            let pairs = bank.owned_args(left).into_iter().zip(bank.owned_args(right));
            let fields: Terms =
                pairs.map(|(own, other)| equation(bank, order, own, other)).collect();
            return junction(bank, Op::And, &fields);
        }
        (false, false) => order.is_greater(bank, right, left),
        (is_constructed, _) => is_constructed,
    };
    if swaps { bank.eq(right, left) } else { bank.eq(left, right) }
}

/// Whether only constructors lie between `whole` and `part`, and at least one does.
fn is_proper_part(bank: &mut Bank, part: TermId, whole: TermId) -> bool {
    part < whole && bank.is_constructed(whole) && {
        let spine = bank.subterms_where(&[whole], |term| term == part || bank.is_constructed(term));
        spine.contains(part)
    }
}

fn all_different(bank: &mut Bank, order: &Order, terms: &[TermId]) -> TermId {
    let mut parts = Vec::new();
    for (place, &left) in terms.iter().enumerate() {
        for &right in &terms[..place] {
            let equal = equation(bank, order, left, right);
            parts.push(negation(bank, equal));
        }
    }
    bank.and(&parts)
}

fn at_least_zero(bank: &mut Bank, sum: Polynomial) -> TermId {
    if sum.monomials.is_empty() {
        return TermId::of_bool(sum.constant >= 0);
    }
    let (zero, sum) = (bank.int(0), sum.tightened().term(bank));
    bank.le(zero, sum)
}

/// `sum = 0`, solved for the greatest atom.
fn is_zero(bank: &mut Bank, order: &Order, sum: Polynomial) -> Option<TermId> {
    if sum.monomials.is_empty() || sum.constant % sum.content() != 0 {
        return Some(TermId::of_bool(sum.monomials.is_empty() && sum.constant == 0));
    }
    let sum = sum.tightened();
    let greater =
        |best: TermId, atom: TermId| if order.is_greater(bank, atom, best) { atom } else { best };
    let greatest = sum.atoms().reduce(greater)?;
    let coefficient = sum.coefficient(greatest);
    let left = Polynomial::default().plus(coefficient.abs(), &Polynomial::atom(greatest))?;
    let right = left.clone().plus(-coefficient.signum(), &sum)?;
    let (left, right) = (left.term(bank), right.term(bank));
    Some(bank.eq(left, right))
}

/// Takes the multiples of a positive constant divisor out of a quotient, and writes a remainder in
/// terms of the quotient.
fn division(bank: &mut Bank, op: Op, dividend: TermId, divisor: TermId) -> Option<TermId> {
    let modulus = Polynomial::of(bank, divisor).filter(|own| own.monomials.is_empty())?.constant;
    if modulus <= 0 {
        return None;
    }
    let whole = Polynomial::of(bank, dividend)?;
    let mut quotient = Polynomial::constant(whole.constant.div_euclid(modulus));
    for &(atom, coefficient) in whole.monomials.iter().filter(|(_, own)| own % modulus == 0) {
        quotient = quotient.plus(coefficient / modulus, &Polynomial::atom(atom))?;
    }
    let rest = whole.clone().plus(-modulus, &quotient)?;
    if !rest.monomials.is_empty() {
        let rest = rest.term(bank);
        quotient =
            quotient.plus(1, &Polynomial::atom(bank.operation(Op::Div, &[rest, divisor])))?;
    }
    let result = if op == Op::Div { quotient } else { whole.plus(-modulus, &quotient)? };
    Some(result.term(bank))
}
