//! Local simplifications of one term whose arguments are simplified.
//!
//! The arguments of `and` and `or` keep their order: a recursive definition may rely on it to end.

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::logic::{Halt, Op, Rewrite, SortId, Step, Store, SymbolId, TermId, TermMap, Terms};

/// Constants are not multiplied past this many bits, which a chain of squarings would double each time.
const MAX_PRODUCT_BITS: u64 = 1 << 16;

/// The local rules alone, with no variables eliminated.
pub struct Rules;

impl Rewrite for Rules {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        Ok(simplified(store, term, args))
    }
}

pub fn rewrite_plainly(store: &mut Store, term: TermId) -> Result<TermId, Halt> {
    store.rewrite(term, &mut TermMap::default(), &mut Rules)
}

/// The one form of each tester: an equation for a constant, and for the second of two
/// constructors the negation of the first.
pub fn normal_test(store: &mut Store, constructor: SymbolId, term: TermId) -> TermId {
    let (tested, positive) = match *store.constructors(store.sort_of(term)) {
        [_] => return TermId::TRUE,
        [first, second] if !store.is_enumeration(store.sort_of(term)) => {
            let chosen = if store.selectors(second).is_empty() { second } else { first };
            (chosen, chosen == constructor)
        }
        _ => (constructor, true),
    };
    let atom = if store.selectors(tested).is_empty() {
        let constant = store.apply(tested, &[]);
        oriented(store, term, constant)
    } else {
        store.test(tested, term)
    };
    store.signed(atom, positive)
}

/// An equation with any value on the right, and otherwise the older term on the left.
pub fn oriented(store: &mut Store, left: TermId, right: TermId) -> TermId {
    let [left, right] = in_order(store, left, right);
    store.eq(left, right)
}

fn in_order(store: &Store, left: TermId, right: TermId) -> [TermId; 2] {
    let is_ordered = (store.is_value(left), left) <= (store.is_value(right), right);
    if is_ordered { [left, right] } else { [right, left] }
}

pub(super) fn simplified(store: &mut Store, term: TermId, args: &[TermId]) -> Step {
    let step = match (store.op(term), args) {
        (_, []) => return Step::Done(term),
        (Op::Not, &[formula]) => Some(Step::Done(store.not(formula))),
        (op @ (Op::And | Op::Or), _) => Some(Step::Done(junction(store, op, args))),
        (Op::Ite, &[condition, then, otherwise]) => conditional(store, condition, then, otherwise),
        (Op::Eq, &[left, right]) => Some(equation(store, term, left, right)),
        (Op::Distinct, _) => distinct(store, args),
        (Op::Test(tested), &[subject]) => Some(Step::Done(match store.op(subject) {
            Op::Construct(constructor) => TermId::of_bool(constructor == tested),
            _ => normal_test(store, tested, subject),
        })),
        (Op::Select(selector), &[subject]) => {
            let fits = store.op(subject) == Op::Construct(store.owner(selector));
            fits.then(|| Step::Done(store.args(subject)[store.position(selector)]))
        }
        (Op::Measure(measure), &[subject]) => measured(store, measure, subject).map(Step::Again),
        // No sort is empty, so a constant body decides the quantifier.
        (Op::Forall(count), _) => {
            args[count as usize].as_bool().map(|_| Step::Done(args[count as usize]))
        }
        (Op::Read, &[array, index]) => match (store.op(array), store.args(array)) {
            (Op::ConstArray, &[value]) => Some(Step::Done(value)),
            (Op::Write, &[_, written, value]) if written == index => Some(Step::Done(value)),
            _ => None,
        },
        (Op::Add, _) => Some(Step::Done(sum(store, args))),
        (Op::Neg, &[inner]) if store.op(inner) == Op::Neg => Some(Step::Done(store.args(inner)[0])),
        (op, _) => arithmetic(store, op, args, store.sort_of(term)).map(Step::Done),
    };
    step.unwrap_or_else(|| Step::Done(store.with_args(term, args)))
}

/// Drops repeated arguments, and decides the junction if it holds a formula and its negation.
/// The first occurrence stays in its place, so whatever it shields from evaluation stays shielded.
fn junction(store: &mut Store, op: Op, args: &[TermId]) -> TermId {
    /// Up to this many arguments, searching those that are kept is faster than a table.
    const MAX_SEARCHED: usize = 8;
    let mut by_atom = TermMap::default();
    let mut kept = Terms::new();
    for &arg in args {
        let (atom, _) = store.atom_of(arg);
        let earlier = if args.len() <= MAX_SEARCHED {
            kept.iter().copied().find(|&other| store.atom_of(other).0 == atom)
        } else {
            let earlier = by_atom.get(atom).copied();
            by_atom.insert(atom, arg);
            earlier
        };
        match earlier {
            None => kept.push(arg),
            Some(same) if same == arg => {}
            Some(_) => return TermId::of_bool(op == Op::Or),
        }
    }
    store.junction(op, &kept)
}

/// What a branch comes to where the condition has this truth.
fn branch_given(store: &Store, branch: TermId, condition: TermId, holds: bool) -> TermId {
    match (store.op(branch), store.args(branch)) {
        (Op::Ite, &[own, then, _]) if own == condition && holds => then,
        (Op::Ite, &[own, _, otherwise]) if own == condition => otherwise,
        _ if branch == condition => TermId::of_bool(holds),
        _ => branch,
    }
}

fn conditional(
    store: &mut Store,
    condition: TermId,
    then: TermId,
    otherwise: TermId,
) -> Option<Step> {
    let (condition, positive) = store.atom_of(condition);
    let (then, otherwise) = if positive { (then, otherwise) } else { (otherwise, then) };
    let then = branch_given(store, then, condition, true);
    let otherwise = branch_given(store, otherwise, condition, false);
    if condition.as_bool().is_some() || then == otherwise {
        return Some(Step::Done(store.ite(condition, then, otherwise)));
    }
    // With `true` for a branch it is a disjunction, and with `false` a conjunction.
    for (branch, other, is_taken_if) in [(then, otherwise, true), (otherwise, then, false)] {
        if let Some(value) = branch.as_bool() {
            let guard = store.signed(condition, is_taken_if == value);
            let op = if value { Op::Or } else { Op::And };
            return Some(Step::Done(junction(store, op, &[guard, other])));
        }
    }
    match (store.op(then), store.op(otherwise)) {
        // Cases that each set the same unknown become one equation, which may then be solved.
        (Op::Eq, Op::Eq) => {
            let first = store.owned_args(then);
            let second = store.owned_args(otherwise);
            let unknown = first
                .iter()
                .find(|&side| second.contains(side) && matches!(store.op(*side), Op::Apply(_)));
            if let Some(&unknown) = unknown {
                let other = |sides: &Terms| sides[usize::from(sides[0] == unknown)];
                let value = store.ite(condition, other(&first), other(&second));
                return Some(Step::Again(store.eq(unknown, value)));
            }
        }
        (Op::Construct(record), Op::Construct(_))
            if store.constructors(store.sort_of(then)).len() == 1 =>
        {
            let pairs = store.owned_args(then).into_iter().zip(store.owned_args(otherwise));
            let fields: Terms =
                pairs.map(|(then, otherwise)| store.ite(condition, then, otherwise)).collect();
            return Some(Step::Again(store.apply(record, &fields)));
        }
        _ => {}
    }
    Some(Step::Done(store.ite(condition, then, otherwise)))
}

fn equation(store: &mut Store, term: TermId, left: TermId, right: TermId) -> Step {
    Step::Done(match (store.op(left), store.op(right)) {
        _ if left == right => TermId::TRUE,
        _ if store.is_value(left) && store.is_value(right) => TermId::FALSE,
        (Op::Bool(value), _) => store.signed(right, value),
        (_, Op::Bool(value)) => store.signed(left, value),
        (Op::Construct(first), Op::Construct(second)) if first != second => TermId::FALSE,
        (Op::Construct(_), Op::Construct(_)) => {
            let pairs = store.owned_args(left).into_iter().zip(store.owned_args(right));
            let fields: Terms = pairs.map(|(left, right)| store.eq(left, right)).collect();
            return Step::Again(store.and(&fields));
        }
        // No finite tree is a field of itself.
        (Op::Construct(_), _) if store.args(left).contains(&right) => TermId::FALSE,
        (_, Op::Construct(_)) if store.args(right).contains(&left) => TermId::FALSE,
        // The sides differ, so one is the negation of the other.
        _ if store.atom_of(left).0 == store.atom_of(right).0 => TermId::FALSE,
        _ => store.with_args(term, &in_order(store, left, right)),
    })
}

fn distinct(store: &Store, args: &[TermId]) -> Option<Step> {
    let mut sorted: Terms = args.into();
    sorted.sort_unstable();
    let repeats = sorted.windows(2).any(|pair| pair[0] == pair[1]);
    (repeats || args.iter().all(|&arg| store.is_value(arg)))
        .then_some(Step::Done(TermId::of_bool(!repeats)))
}

/// A measure of a constructor term, by its definition.
fn measured(store: &mut Store, measure: SymbolId, subject: TermId) -> Option<TermId> {
    let Op::Construct(constructor) = store.op(subject) else { return None };
    Some(store.measure_sum(measure, constructor, &store.owned_args(subject)))
}

fn sum(store: &mut Store, args: &[TermId]) -> TermId {
    let mut rest = Terms::new();
    let mut constant = BigRational::zero();
    for &arg in args {
        // Looking into `t + k` makes `n - 1 - 1` and `n - 2` one term.
        let offset = store.op(arg) == Op::Add
            && matches!(store.args(arg), &[_, last] if store.is_value(last));
        for &part in if offset { store.args(arg) } else { std::slice::from_ref(&arg) } {
            match store.as_rational(part) {
                Some(value) if constant.is_zero() => constant = value,
                Some(value) => constant += value,
                None => rest.push(part),
            }
        }
    }
    if rest.is_empty() || !constant.is_zero() {
        rest.push(store.number(constant, store.sort_of(args[0])));
    }
    store.sum(&rest)
}

/// Folds an operator whose arguments are all numbers.
fn arithmetic(store: &mut Store, op: Op, args: &[TermId], sort: SortId) -> Option<TermId> {
    if matches!(op, Op::Le | Op::Lt) && args[0] == args[1] {
        return Some(TermId::of_bool(op == Op::Le));
    }
    if !args.iter().all(|&arg| matches!(store.op(arg), Op::Integer(_) | Op::Rational(_))) {
        return None;
    }
    let values: Vec<BigRational> = args.iter().filter_map(|&arg| store.as_rational(arg)).collect();
    let bits: u64 = values.iter().map(|value| value.numer().bits() + value.denom().bits()).sum();
    let value = match (op, &values[..]) {
        (Op::Le, [left, right]) => return Some(TermId::of_bool(left <= right)),
        (Op::Lt, [left, right]) => return Some(TermId::of_bool(left < right)),
        (Op::Neg, [value]) => -value,
        (Op::ToReal, [value]) => value.clone(),
        (Op::ToInt, [value]) => value.floor(),
        (Op::Mul, _) if bits <= MAX_PRODUCT_BITS => {
            values.iter().fold(BigRational::one(), |product, value| product * value)
        }
        (Op::Div | Op::Mod, [left, right]) if right.is_positive() => {
            let (quotient, remainder) = left.numer().div_mod_floor(right.numer());
            if op == Op::Div { quotient.into() } else { remainder.into() }
        }
        _ => return None,
    };
    Some(store.number(value, sort))
}
