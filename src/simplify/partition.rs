//! Tells whether some guards cover all cases, and whether they exclude each other.
//!
//! Atoms about the same subject are looked at together: `x > 0` and `x <= 0`, or the testers of one
//! term. The search tries each region of each subject in which its atoms keep their truth. Subjects
//! count as independent, so it sees every real case and perhaps some more; what it finds to hold in
//! all of them does hold.

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::literals::Tester;
use crate::datatypes::Facts;
use crate::logic::{Op, OrderedMap, SortId, Store, TermId, TermMap, TermSet};

/// The most terms that one search evaluates.
const BUDGET: usize = 100_000;

/// What is certain of a list of guards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Partition {
    pub is_exhaustive: bool,
    pub is_exclusive: bool,
}

/// What an atom is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    /// A term that is compared with numerals.
    Number(TermId),
    /// The difference of two numbers.
    Difference(TermId, TermId),
    /// The constructor of a datatype term.
    Constructor(TermId),
    /// Any other term that is equated with values.
    Value(TermId),
    /// The atom's own truth.
    Truth(TermId),
}

/// The truth of each atom of a subject.
type Region = Vec<bool>;

impl Subject {
    fn of(store: &Store, atom: TermId) -> Self {
        if let Some(tester) = Tester::of_atom(store, atom) {
            return Self::Constructor(tester.subject);
        }
        let (Op::Eq | Op::Le | Op::Lt, &[left, right]) = (store.op(atom), store.args(atom)) else {
            return Self::Truth(atom);
        };
        let is_number = matches!(store.sort_of(left), SortId::INT | SortId::REAL);
        match (store.as_rational(left), store.as_rational(right)) {
            (None, Some(_)) if is_number => Self::Number(left),
            (Some(_), None) if is_number => Self::Number(right),
            (None, None) if is_number => Self::Difference(left.min(right), left.max(right)),
            _ if store.op(atom) == Op::Eq && store.is_value(right) => Self::Value(left),
            _ => Self::Truth(atom),
        }
    }

    fn regions(self, store: &Store, facts: &Facts, atoms: &[TermId]) -> Vec<Region> {
        let only = |chosen: usize| (0..atoms.len()).map(|place| place == chosen).collect();
        let comparing = |value_of: &dyn Fn(TermId) -> BigRational| -> Region {
            atoms.iter().map(|&atom| compare(store, atom, value_of)).collect()
        };
        let mut regions: Vec<Region> = match self {
            Self::Truth(_) => vec![vec![true], vec![false]],
            Self::Value(term) => {
                let has_other = facts.max_values(store.sort_of(term)) > atoms.len() as u64;
                (0..atoms.len() + usize::from(has_other)).map(only).collect()
            }
            Self::Constructor(term) => {
                let tested = |atom| Tester::of_atom(store, atom).map(|tester| tester.constructor);
                let tested: Vec<_> = atoms.iter().map(|&atom| tested(atom)).collect();
                let constructors = store.constructors(store.sort_of(term)).iter();
                let other =
                    constructors.map(|&other| Some(other)).find(|other| !tested.contains(other));
                let cases = tested.iter().chain(&other);
                cases.map(|case| tested.iter().map(|own| own == case).collect()).collect()
            }
            Self::Number(term) => sample_points(store, term, atoms)
                .into_iter()
                .map(|point| comparing(&|side| store.as_rational(side).unwrap_or(point.clone())))
                .collect(),
            Self::Difference(first, _) => [-1, 0, 1]
                .map(|gap| BigRational::from_integer(gap.into()))
                .iter()
                .map(|gap| {
                    comparing(&|side| if side == first { gap.clone() } else { Zero::zero() })
                })
                .collect(),
        };
        regions.sort_unstable();
        regions.dedup();
        regions
    }
}

fn compare(store: &Store, atom: TermId, value_of: &dyn Fn(TermId) -> BigRational) -> bool {
    let left = value_of(store.args(atom)[0]);
    let right = value_of(store.args(atom)[1]);
    match store.op(atom) {
        Op::Le => left <= right,
        Op::Lt => left < right,
        _ => left == right,
    }
}

/// The numerals of `atoms`, and a number from each gap around them.
fn sample_points(store: &Store, subject: TermId, atoms: &[TermId]) -> Vec<BigRational> {
    let sides = atoms.iter().flat_map(|&atom| store.args(atom));
    let mut numerals: Vec<BigRational> =
        sides.filter_map(|&side| store.as_rational(side)).collect();
    numerals.sort_unstable();
    let mut points = numerals.clone();
    for numeral in &numerals {
        points.extend([numeral - BigRational::one(), numeral + BigRational::one()]);
    }
    if store.sort_of(subject) == SortId::REAL {
        let two = BigRational::from_integer(2.into());
        points.extend(numerals.windows(2).map(|pair| (&pair[0] + &pair[1]) / &two));
    }
    points
}

fn is_connective(store: &Store, term: TermId) -> bool {
    matches!(store.op(term), Op::Bool(_) | Op::Not | Op::And | Op::Or)
}

/// The connectives and atoms of `formulas`, children first.
fn skeleton(store: &Store, formulas: &[TermId]) -> Vec<TermId> {
    let mut seen = TermSet::default();
    let mut pending = formulas.to_vec();
    while let Some(formula) = pending.pop() {
        if seen.add(formula) && is_connective(store, formula) {
            pending.extend(store.args(formula));
        }
    }
    let mut parts = seen.keys().to_vec();
    parts.sort_unstable();
    parts
}

/// The atoms of `formulas`, by their subjects.
pub fn subjects(store: &Store, formulas: &[TermId]) -> OrderedMap<Subject, Vec<TermId>> {
    let mut subjects: OrderedMap<Subject, Vec<TermId>> = OrderedMap::default();
    for part in skeleton(store, formulas) {
        if !is_connective(store, part) {
            subjects.entry(Subject::of(store, part)).or_default().push(part);
        }
    }
    subjects
}

/// What is certain of `guards` wherever `context` holds. The terms evaluated come off `budget`.
pub fn partition(
    store: &Store,
    facts: &Facts,
    guards: &[TermId],
    context: &[TermId],
    budget: &mut usize,
) -> Partition {
    const NOTHING: Partition = Partition { is_exhaustive: false, is_exclusive: false };
    let formulas = [guards, context].concat();
    let parts = skeleton(store, &formulas);
    let subjects = subjects(store, &formulas);
    let floor = budget.saturating_sub(BUDGET);
    let mut found = Partition { is_exhaustive: true, is_exclusive: true };
    let mut open: Vec<TermMap<bool>> = vec![TermMap::default()];
    while let Some(mut truths) = open.pop() {
        *budget = budget.saturating_sub(parts.len());
        if *budget <= floor || found == NOTHING {
            return NOTHING;
        }
        evaluate(store, &parts, &mut truths);
        if context.iter().any(|&formula| truths.get(formula) == Some(&false)) {
            continue;
        }
        let Some(atom) = undecided_atom(store, &formulas, &truths) else {
            let holding = guards.iter().filter(|&&guard| truths[guard]).count();
            found.is_exhaustive &= holding >= 1;
            found.is_exclusive &= holding <= 1;
            continue;
        };
        let subject = Subject::of(store, atom);
        let atoms = &subjects[&subject];
        for region in subject.regions(store, facts, atoms) {
            let mut case = truths.clone();
            for (&atom, truth) in atoms.iter().zip(region) {
                case.insert(atom, truth);
            }
            open.push(case);
        }
    }
    found
}

/// Adds the connectives that the atoms so far decide.
fn evaluate(store: &Store, parts: &[TermId], truths: &mut TermMap<bool>) {
    for &part in parts {
        let mut args = store.args(part).iter().map(|&arg| truths.get(arg).copied());
        let truth = match store.op(part) {
            Op::Bool(truth) => Some(truth),
            Op::Not => args.next().flatten().map(|truth| !truth),
            op @ (Op::And | Op::Or) => {
                let decisive = op == Op::Or;
                if args.clone().any(|truth| truth == Some(decisive)) {
                    Some(decisive)
                } else {
                    args.all(|truth| truth.is_some()).then_some(!decisive)
                }
            }
            _ => None,
        };
        if let Some(truth) = truth {
            truths.insert(part, truth);
        }
    }
}

/// An atom that the first undecided formula waits for.
fn undecided_atom(store: &Store, formulas: &[TermId], truths: &TermMap<bool>) -> Option<TermId> {
    let mut candidates = formulas;
    loop {
        let part = candidates.iter().copied().find(|&part| !truths.contains(part))?;
        if !is_connective(store, part) {
            return Some(part);
        }
        candidates = store.args(part);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comparisons_of_one_term_are_seen_together() {
        for (sort, leaves_no_gap) in [(SortId::INT, true), (SortId::REAL, false)] {
            let mut store = Store::default();
            let x = store.fresh_constant("x", sort);
            let zero = store.number(BigRational::zero(), sort);
            let one = store.number(BigRational::one(), sort);
            let (low, high, positive) = (store.le(x, zero), store.le(one, x), store.lt(zero, x));
            let facts = Facts::new(&store, crate::datatypes::Universes::default());
            let of = |guards: &[TermId], context: &[TermId]| {
                let found = partition(&store, &facts, guards, context, &mut 1000);
                (found.is_exhaustive, found.is_exclusive)
            };
            assert_eq!(of(&[low, positive], &[]), (true, true));
            assert_eq!(of(&[low, high], &[]), (leaves_no_gap, true));
            assert_eq!(of(&[positive, high], &[]), (false, false));
            assert_eq!(of(&[positive], &[high]), (true, true));
        }
    }
}
