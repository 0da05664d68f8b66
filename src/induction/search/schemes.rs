//! The inductions that a claim suggests.
//!
//! A scheme is a measure and a first split. Further splits and the hypotheses are chosen as the
//! proof goes on, so one scheme covers induction in steps of two, on several variables at once, and
//! along the recursion of any function that lowers the measure.

use crate::induction::rewriting::{Goal, Rewriter, Split};
use crate::induction::terms::{Claim, Polynomial};
use crate::logic::{Op, SortId, TermId, Terms};

const MAX_VARIABLES: usize = 4;
const MAX_COUNTERS: usize = 2;

#[derive(Clone, Default, PartialEq)]
pub struct Scheme {
    pub measure: Terms,
    pub split: Option<Split>,
}

/// The schemes for a claim whose literals have these normal forms, the most promising first.
pub fn schemes(rewriter: &mut Rewriter, claim: &Claim, normal: &Goal) -> Vec<Scheme> {
    let program = rewriter.program.clone();
    let mut subjects = Terms::new();
    for split in rewriter.useful_splits(normal) {
        if let Split::Constructors(subject) = split
            && claim.variables.contains(&subject)
        {
            subjects.push(subject);
        }
    }
    if subjects.is_empty() {
        subjects.clone_from(&claim.variables);
    }
    subjects.retain(|subject| program.sizes.contains_key(&rewriter.bank.sort_of(*subject)));
    subjects.truncate(MAX_VARIABLES);
    let bank = &mut rewriter.bank;
    let others = claim.variables.iter().filter(|own| !subjects.contains(own));
    let sizes: Terms =
        subjects.iter().chain(others).filter_map(|&own| program.size_of(bank, own)).collect();
    let mut schemes = Vec::new();
    for (place, &subject) in subjects.iter().enumerate() {
        let mut measure = sizes.clone();
        measure[..=place].rotate_right(1);
        schemes.push(Scheme { measure, split: Some(Split::Constructors(subject)) });
    }
    // A function that swaps its arguments lowers only the sum of their sizes.
    if let Some(&first) = subjects.first() {
        let mut alike = claim.variables.clone();
        alike.retain(|other| bank.sort_of(*other) == bank.sort_of(first));
        let sizes: Terms = alike.iter().filter_map(|&own| program.size_of(bank, own)).collect();
        if sizes.len() > 1 && swaps_arguments(rewriter, normal) {
            let measure = Terms::from_slice(&[rewriter.bank.sum(&sizes)]);
            schemes.push(Scheme { measure, split: Some(Split::Constructors(first)) });
        }
    }
    for counter in counters(rewriter, claim, normal, schemes.is_empty()) {
        let zero = rewriter.bank.int(0);
        let split = Some(Split::Condition(rewriter.bank.le(counter, zero)));
        schemes.push(Scheme { measure: Terms::from_slice(&[counter]), split });
    }
    schemes
}

/// Whether a function of the goal passes part of one argument in the place of another.
fn swaps_arguments(rewriter: &mut Rewriter, goal: &Goal) -> bool {
    let (program, bank) = (&rewriter.program, &mut rewriter.bank);
    for call in bank.calls_in(&goal.literals) {
        let Some(function) = program.function(bank, call) else { continue };
        for case in &function.cases {
            let patterns = bank.owned_args(case.left);
            for inner in function.recursive_calls(bank, case) {
                for (&pattern, arg) in patterns.iter().zip(bank.owned_args(inner)) {
                    if bank.is_variable(arg) && !bank.contains(pattern, arg) {
                        return true;
                    }
                }
            }
        }
    }
    false
}

/// Integer terms that are positive where a function goes on recursing. If there are none and
/// nothing else suggests itself, the integer variables.
fn counters(rewriter: &mut Rewriter, claim: &Claim, goal: &Goal, is_last_resort: bool) -> Terms {
    rewriter.assume(&[]);
    let mut counters = Terms::new();
    for call in rewriter.bank.calls_in(&goal.literals) {
        let guards = rewriter.obstacles(call).guards;
        for guard in rewriter.bank.conjuncts(&guards) {
            if let Some(counter) = counter_of(rewriter, guard)
                && !counters.contains(&counter)
            {
                counters.push(counter);
            }
        }
    }
    if counters.is_empty() && is_last_resort {
        let is_integer = |variable: &&TermId| rewriter.bank.sort_of(**variable) == SortId::INT;
        counters.extend(claim.variables.iter().filter(is_integer).copied());
    }
    counters.truncate(MAX_COUNTERS);
    counters
}

fn counter_of(rewriter: &mut Rewriter, guard: TermId) -> Option<TermId> {
    let bank = &mut rewriter.bank;
    let (atom, positive) = bank.atom_of(guard);
    let &[left, right] = bank.args(atom) else { return None };
    let counter = match bank.op(atom) {
        _ if bank.sort_of(left) != SortId::INT => return None,
        Op::Le if positive => {
            Polynomial::difference(bank, right, left)?.plus(1, &Polynomial::constant(1))?
        }
        Op::Eq if !positive => Polynomial::difference(bank, left, right)?,
        _ => return None,
    };
    let is_plain = counter.atoms().any(|atom| bank.is_variable(atom));
    is_plain.then(|| counter.term(bank))
}
