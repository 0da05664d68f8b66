//! Conjectures a lemma from a case that is stuck: drops literals and puts variables for terms, for
//! as long as the tests find no counterexample.

use super::prover::Prover;
use crate::induction::rewriting::{Entry, Goal, Rewriter, Status};
use crate::induction::terms::{Bank, Claim, called};
use crate::induction::testing::Finding;
use crate::logic::{Map, Op, SortId, TermId, Terms};

const MAX_GOAL_SIZE: u32 = 400;
const MAX_CANDIDATES: usize = 5;
const MAX_REVERSED_EQUATIONS: usize = 3;
/// The most occurrences of a term that are told apart.
const MAX_OCCURRENCES: usize = 6;
const QUICK_TESTS: usize = 48;

/// Literals that the goal's imply, by the entries of `log`.
#[derive(Clone)]
pub struct Candidate {
    pub literals: Vec<TermId>,
    pub log: Vec<Entry>,
}

impl Prover {
    /// Tested generalisations of a goal, the most promising first.
    pub(super) fn generalizations(&mut self, goal: &Goal) -> Vec<Candidate> {
        if self.rewriter.bank.total_size(&goal.literals) > MAX_GOAL_SIZE {
            return Vec::new();
        }
        let start = Candidate { literals: goal.literals.clone(), log: Vec::new() };
        let mut bold = Vec::new();
        let mut modest = Vec::new();
        let mut bare = start.clone();
        self.drop_literals(&mut bare);
        let mut starts = vec![bare.clone()];
        if bare.literals != start.literals {
            starts.push(start.clone());
        }
        starts.extend(self.with_equations_reversed(&start));
        starts.extend(self.with_bounds_chained(&start));
        for mut candidate in starts {
            self.strip_context(&mut candidate);
            self.name_terms(&mut candidate, 2);
            self.drop_literals(&mut candidate);
            self.name_terms(&mut candidate, 2);
            modest.push(candidate.clone());
            self.name_terms(&mut candidate, 1);
            self.tell_occurrences_apart(&mut candidate);
            self.drop_literals(&mut candidate);
            bold.push(candidate);
        }
        let bank = &mut self.rewriter.bank;
        bold.sort_by_cached_key(|candidate| bank.total_size(&candidate.literals));
        modest.sort_by_cached_key(|candidate| bank.total_size(&candidate.literals));
        let mut seen: Vec<Claim> = Vec::new();
        let mut candidates = Vec::new();
        for mut candidate in bold.into_iter().chain(modest).chain([bare]) {
            if candidates.len() == MAX_CANDIDATES || self.is_spent() || !self.tidy(&mut candidate) {
                continue;
            }
            let claim = Claim::canonical(&mut self.rewriter.bank, &candidate.literals).0;
            if !seen.contains(&claim) {
                candidates.push(candidate);
            }
            seen.push(claim);
        }
        candidates
    }

    fn passes(&mut self, literals: &[TermId]) -> bool {
        !self.is_spent() && self.test(literals, QUICK_TESTS) == Finding::Passed
    }

    /// Simplifies a candidate, unless that leaves nothing to prove. Tells whether it is of any use.
    fn tidy(&mut self, candidate: &mut Candidate) -> bool {
        let mark = self.rewriter.mark();
        let mut goal = Goal { literals: candidate.literals.clone(), values: Terms::new() };
        let status = self.rewriter.simplify(&mut goal);
        let log = self.rewriter.take_since(mark);
        if status == Status::Open {
            candidate.literals = goal.literals;
            candidate.log.extend(log);
        }
        status != Status::TooLarge
    }

    /// Rewriting has used each equation from left to right. These use one the other way instead,
    /// everywhere or on one side of the conclusion, and then drop it.
    fn with_equations_reversed(&mut self, start: &Candidate) -> Vec<Candidate> {
        let bank = &mut self.rewriter.bank;
        let mut variants: Vec<Vec<TermId>> = Vec::new();
        for (place, &equation) in start.literals.iter().enumerate() {
            let (Op::Eq, &[left, right]) = (bank.op(equation), bank.args(equation)) else {
                continue;
            };
            let mut rest = start.literals.clone();
            rest.remove(place);
            if bank.is_value(right) {
                continue;
            } else if !bank.is_variable(right) {
                variants.push(bank.replace_all(&rest, &[(right, left)]));
            }
            for (other, &literal) in rest.iter().enumerate() {
                let (atom, positive) = bank.atom_of(literal);
                if positive || bank.op(atom) != Op::Eq {
                    continue;
                }
                for side in [1, 0] {
                    let mut sides = bank.owned_args(atom);
                    sides[side] = bank.replace(sides[side], &[(right, left)]);
                    let mut variant = rest.clone();
                    variant[other] = bank.ne(sides[0], sides[1]);
                    variants.push(variant);
                }
            }
            variants.retain(|variant| *variant != rest);
        }
        variants.dedup();
        let candidate = |literals: Vec<TermId>| Candidate { literals, log: start.log.clone() };
        variants.into_iter().take(MAX_REVERSED_EQUATIONS).map(candidate).collect()
    }

    /// From `a <= b` and `c < a`, for a call `a`, keeps only `c < b`. This is how a hypothesis that
    /// is an inequality gets used.
    fn with_bounds_chained(&mut self, start: &Candidate) -> Option<Candidate> {
        let mut literals = start.literals.clone();
        for later in (1..literals.len()).rev() {
            for earlier in 0..later {
                if let Some(chained) =
                    chained(&mut self.rewriter, literals[earlier], literals[later])
                {
                    literals[earlier] = chained;
                    literals.remove(later);
                    break;
                }
            }
        }
        (literals != start.literals).then(|| Candidate { literals, log: start.log.clone() })
    }

    /// Drops what it can, the largest literals first.
    fn drop_literals(&mut self, candidate: &mut Candidate) {
        let mut order = candidate.literals.clone();
        order.reverse();
        let bank = &mut self.rewriter.bank;
        order.sort_by_cached_key(|&literal| std::cmp::Reverse(bank.size(literal)));
        for literal in order {
            let mut rest = candidate.literals.clone();
            rest.retain(|&other| other != literal);
            if !rest.is_empty()
                && !self.is_spent()
                && self.test(&rest, 2 * QUICK_TESTS) == Finding::Passed
            {
                candidate.literals = rest;
            }
        }
    }

    /// To show `f(a, b) = f(a, c)`, it is enough to show `b = c`.
    fn strip_context(&mut self, candidate: &mut Candidate) {
        for place in 0..candidate.literals.len() {
            while let Some(inner) =
                inner_disequation(&mut self.rewriter.bank, candidate.literals[place])
            {
                let mut literals = candidate.literals.clone();
                literals[place] = inner;
                if !self.passes(&literals) {
                    break;
                }
                candidate.literals = literals;
            }
        }
    }

    /// Puts a variable for each term that occurs at least `least` times, the largest first.
    fn name_terms(&mut self, candidate: &mut Candidate, least: usize) {
        let bank = &mut self.rewriter.bank;
        let mut terms = bank.subterms(&candidate.literals).keys().to_vec();
        terms.retain(|&term| is_nameable(bank, term));
        terms.sort_by_cached_key(|&term| std::cmp::Reverse(bank.size(term)));
        let mut counts = occurrences(bank, &candidate.literals);
        for term in terms {
            if counts.get(&term).is_some_and(|&count| count >= least)
                && self.try_naming(candidate, term, u64::MAX)
            {
                counts = occurrences(&self.rewriter.bank, &candidate.literals);
            }
        }
    }

    /// Puts a new variable for one or two occurrences of a term, as when `x + (x + x) = (x + x) + x`
    /// becomes associativity.
    fn tell_occurrences_apart(&mut self, candidate: &mut Candidate) {
        let mut terms = self.rewriter.bank.subterms(&candidate.literals).keys().to_vec();
        terms.retain(|&term| {
            self.rewriter.bank.is_variable(term) || is_nameable(&self.rewriter.bank, term)
        });
        while let Some(&term) = terms.last() {
            let counts = occurrences(&self.rewriter.bank, &candidate.literals);
            let count =
                counts.get(&term).copied().filter(|&count| count <= MAX_OCCURRENCES).unwrap_or(0);
            let mut subsets = (1..(1u64 << count) - 1).filter(|subset| subset.count_ones() <= 2);
            if !subsets.any(|subset| self.try_naming(candidate, term, subset)) {
                terms.pop();
            }
        }
    }

    /// Replaces the occurrences of `term` that `subset` has a bit for, if the tests allow it.
    fn try_naming(&mut self, candidate: &mut Candidate, term: TermId, subset: u64) -> bool {
        let mark = self.rewriter.mark();
        let variable = self.rewriter.name(term);
        let bank = &mut self.rewriter.bank;
        let mut replacement = Replacement { term, variable, subset };
        let literals: Vec<TermId> =
            candidate.literals.iter().map(|&literal| replacement.apply(bank, literal)).collect();
        let mut attempts = vec![literals.clone()];
        if let Some(bound) = self.known_bound(term, variable) {
            attempts.push([&[bound], &literals[..]].concat());
        }
        let Some(literals) = attempts.into_iter().find(|literals| self.passes(literals)) else {
            self.rewriter.undo(mark);
            return false;
        };
        candidate.literals = literals;
        candidate.log.extend(self.rewriter.take_since(mark));
        true
    }

    /// That `variable` is not negative, if `term` is known not to be.
    fn known_bound(&mut self, term: TermId, variable: TermId) -> Option<TermId> {
        let bank = &mut self.rewriter.bank;
        if bank.sort_of(term) != SortId::INT || called(bank, term).is_none() {
            return None;
        }
        let zero = bank.int(0);
        let (known, bound) = (bank.le(zero, term), bank.le(zero, variable));
        (self.rewriter.normalize(known) == Some(TermId::TRUE)).then_some(bound)
    }
}

/// Replaces some occurrences of a term. The lowest bit of `subset` is for the next one.
struct Replacement {
    term: TermId,
    variable: TermId,
    subset: u64,
}

impl Replacement {
    fn apply(&mut self, bank: &mut Bank, within: TermId) -> TermId {
        if within == self.term {
            let is_chosen = self.subset & 1 == 1;
            self.subset = self.subset.rotate_right(1);
            return if is_chosen { self.variable } else { within };
        }
        let mut args = bank.owned_args(within);
        for arg in &mut args {
            *arg = self.apply(bank, *arg);
        }
        bank.with_args(within, &args)
    }
}

/// The sum of two inequalities, if their greatest call cancels in it.
fn chained(rewriter: &mut Rewriter, first: TermId, second: TermId) -> Option<TermId> {
    if [first, second].iter().any(|&literal| rewriter.bank.op(literal) != Op::Le) {
        return None;
    }
    let (own, other) = (rewriter.gap_of(first)?, rewriter.gap_of(second)?);
    let bank = &mut rewriter.bank;
    let greatest = other.atoms().max_by_key(|&atom| bank.size(atom))?;
    let sum = own.plus(1, &other)?;
    if called(bank, greatest).is_none() || sum.coefficient(greatest) != 0 {
        return None;
    }
    let (zero, sum) = (bank.int(0), sum.term(bank));
    Some(bank.le(zero, sum))
}

fn is_nameable(bank: &Bank, term: TermId) -> bool {
    bank.sort_of(term) != SortId::BOOL
        && (called(bank, term).is_some() && !bank.args(term).is_empty()
            || matches!(bank.op(term), Op::Construct(_) | Op::Select(_) | Op::Div | Op::Add))
}

/// How often each term occurs when `literals` are written out.
fn occurrences(bank: &Bank, literals: &[TermId]) -> Map<TermId, usize> {
    let mut counts: Map<TermId, usize> = Map::default();
    let mut pending = literals.to_vec();
    while let Some(term) = pending.pop() {
        *counts.entry(term).or_default() += 1;
        pending.extend(bank.args(term));
    }
    counts
}

/// For a disequation of two calls that differ in one argument, the disequation of those.
fn inner_disequation(bank: &mut Bank, literal: TermId) -> Option<TermId> {
    let (atom, false) = bank.atom_of(literal) else { return None };
    let (Op::Eq, &[left, right]) = (bank.op(atom), bank.args(atom)) else { return None };
    if called(bank, left).is_none() || bank.op(left) != bank.op(right) {
        return None;
    }
    let pairs = bank.owned_args(left).into_iter().zip(bank.owned_args(right));
    let differing: Vec<(TermId, TermId)> = pairs.filter(|(own, other)| own != other).collect();
    let [(own, other)] = differing[..] else { return None };
    Some(bank.ne(own, other))
}
