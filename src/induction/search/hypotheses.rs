//! Chooses the instances of the induction hypothesis for a case.

use super::prover::{Attempt, Prover};
use crate::induction::proof::{Instance, Source};
use crate::induction::rewriting::{Entry, Goal, Rewriter, Split};
use crate::induction::terms::{Bank, Binding};
use crate::logic::{Op, OrderedSet, SortId, TermId, Terms};

const MAX_CANDIDATES: usize = 60;
const MAX_MATCHED: usize = 6;
const MAX_STRUCTURAL: usize = 4;

/// Values for the claim's variables, with the calls of the goal that the hypothesis then mentions.
struct Candidate {
    arguments: Terms,
    covered: Terms,
    weight: u32,
}

impl Prover {
    /// The arguments of the hypotheses that are worth assuming, which are all smaller than the
    /// goal's values.
    pub(super) fn hypotheses(&mut self, attempt: &Attempt, goal: &Goal) -> Vec<Terms> {
        if attempt.scheme.measure.is_empty() {
            return Vec::new();
        }
        let mut candidates = self.matching_candidates(attempt, goal);
        candidates.sort_by_key(|candidate| std::cmp::Reverse(candidate.weight));
        self.rewriter.assume(&goal.literals);
        let mut chosen: Vec<Terms> = Vec::new();
        let mut covered = Terms::new();
        let mut best = 0;
        for candidate in candidates {
            let is_news = candidate.weight == best
                || candidate.covered.iter().any(|call| !covered.contains(call));
            if is_news
                && chosen.len() < MAX_MATCHED
                && self.is_smaller(attempt, goal, &candidate.arguments)
            {
                best = best.max(candidate.weight);
                covered.extend(candidate.covered);
                chosen.push(candidate.arguments);
            }
        }
        let mut others = self.recursion_candidates(attempt, goal);
        others.extend(self.structural_candidates(attempt, goal));
        for arguments in others {
            if !chosen.contains(&arguments) && self.is_smaller(attempt, goal, &arguments) {
                chosen.push(arguments);
            }
        }
        chosen
    }

    pub(super) fn assume_hypothesis(
        &mut self,
        attempt: &Attempt,
        goal: &mut Goal,
        arguments: Terms,
    ) {
        let bank = &mut self.rewriter.bank;
        let formula = attempt.claim.formula(bank);
        goal.literals.push(bank.replace(formula, &attempt.binding(&arguments)));
        self.rewriter.log.push(Entry::Instance(Instance { source: Source::Hypothesis, arguments }));
    }

    /// Whether the measure evidently falls, under the assumed literals.
    fn is_smaller(&mut self, attempt: &Attempt, goal: &Goal, arguments: &[TermId]) -> bool {
        let (before, after) = (attempt.binding(&goal.values), attempt.binding(arguments));
        for (place, &part) in attempt.scheme.measure.iter().enumerate() {
            let bank = &mut self.rewriter.bank;
            let (old, new) = (bank.replace(part, &before), bank.replace(part, &after));
            if old == new {
                continue;
            }
            let zero = bank.int(0);
            let falls = [bank.lt(new, old), bank.le(zero, old)];
            let (falls, stays) = (bank.and(&falls), bank.le(new, old));
            if self.rewriter.normal(falls) == TermId::TRUE {
                self.rewriter.log.push(Entry::Descent(place));
                return true;
            } else if self.rewriter.normal(stays) != TermId::TRUE {
                return false;
            }
        }
        false
    }

    /// The ways in which calls of the claim match calls of the goal. A variable that no match
    /// settles keeps its value.
    fn matching_candidates(&mut self, attempt: &Attempt, goal: &Goal) -> Vec<Candidate> {
        let bank = &mut self.rewriter.bank;
        let calls = bank.calls_in(&goal.literals);
        let mut found: OrderedSet<Terms> = OrderedSet::default();
        let mut pending = extensions(bank, &attempt.triggers, &calls, &Binding::new());
        pending.reverse();
        let mut visits = 0;
        while let Some(binding) = pending.pop().filter(|_| visits < 4 * MAX_CANDIDATES) {
            visits += 1;
            let arguments = attempt.arguments(&binding, goal);
            if found.len() < MAX_CANDIDATES && arguments != goal.values {
                found.insert(arguments);
            }
            if binding.len() < goal.values.len() {
                pending.splice(0..0, extensions(bank, &attempt.triggers, &calls, &binding));
            }
        }
        self.rewriter.steps += (visits + found.len() * attempt.triggers.len()) as u64;
        let mut candidates = Vec::new();
        for arguments in found {
            let mut covered = bank.replace_all(&attempt.triggers, &attempt.binding(&arguments));
            covered.retain(|call| calls.contains(call));
            let weight = covered.iter().filter(|&&call| !is_ground(bank, call)).count() as u32;
            candidates.push(Candidate { arguments, weight, covered: covered.into() });
        }
        candidates
    }

    /// The arguments of the recursive calls that a call of the claim makes in this case, where those
    /// are no plain parts. Rewriting may have changed them beyond what matching recognises.
    fn recursion_candidates(&mut self, attempt: &Attempt, goal: &Goal) -> Vec<Terms> {
        let Rewriter { bank, program, .. } = &mut self.rewriter;
        let mut found = Vec::new();
        for &trigger in &attempt.triggers {
            let Some(function) = program.function(bank, trigger) else { continue };
            let call = bank.replace(trigger, &attempt.binding(&goal.values));
            for case in &function.cases {
                let mut binding = Binding::new();
                if !bank.matches(case.left, call, &mut binding) {
                    continue;
                }
                for inner in function.recursive_calls(bank, case) {
                    let is_computed = !bank.calls_in(bank.args(inner)).is_empty();
                    let inner = bank.replace(inner, &binding);
                    let mut smaller = Binding::new();
                    if is_computed && bank.matches(trigger, inner, &mut smaller) {
                        found.push(attempt.arguments(&smaller, goal));
                    }
                }
            }
        }
        found.truncate(MAX_MATCHED);
        found
    }

    /// The goal's values, with the one that the induction is on made smaller.
    fn structural_candidates(&mut self, attempt: &Attempt, goal: &Goal) -> Vec<Terms> {
        let bank = &mut self.rewriter.bank;
        let subject = match attempt.scheme.split {
            Some(Split::Constructors(subject)) => subject,
            _ => attempt.scheme.measure[0],
        };
        let subject = bank.variables_of(&[subject]).first().copied();
        let Some(place) = attempt.claim.variables.iter().position(|&own| Some(own) == subject)
        else {
            return Vec::new();
        };
        let value = goal.values[place];
        let mut smaller = Vec::new();
        if bank.sort_of(value) == SortId::INT {
            let one = bank.int(1);
            smaller.push(bank.sub(value, one));
        } else {
            smaller = parts_of(bank, value);
        }
        let with = |part: TermId| {
            let mut arguments = goal.values.clone();
            arguments[place] = part;
            arguments
        };
        smaller.into_iter().take(MAX_STRUCTURAL).map(with).collect()
    }
}

fn is_ground(bank: &Bank, term: TermId) -> bool {
    !bank.has_variable(term)
}

/// The bindings that go beyond `binding` by matching one more trigger.
fn extensions(
    bank: &Bank,
    triggers: &[TermId],
    calls: &[TermId],
    binding: &Binding,
) -> Vec<Binding> {
    let mut found = Vec::new();
    for &trigger in triggers {
        for &call in calls.iter().filter(|&&call| bank.op(call) == bank.op(trigger)) {
            let mut extended = binding.clone();
            if bank.matches(trigger, call, &mut extended)
                && extended.len() > binding.len()
                && !found.contains(&extended)
            {
                found.push(extended);
            }
        }
    }
    found
}

/// Smaller values of the same sort: the proper parts of `value`, the largest first, and `value`
/// with a field of another sort shortened, as when a node loses its first child.
fn parts_of(bank: &mut Bank, value: TermId) -> Vec<TermId> {
    let is_part = |term: TermId| matches!(bank.op(term), Op::Construct(_) | Op::Variable(_));
    let spine = bank.subterms_where(&[value], is_part);
    let mut parts = spine.keys().to_vec();
    parts.retain(|&part| {
        part != value && bank.has_variable(part) && bank.sort_of(part) == bank.sort_of(value)
    });
    parts.reverse();
    for field in bank.owned_args(value) {
        if bank.is_constructed(field) && bank.sort_of(field) != bank.sort_of(value) {
            for inner in bank.owned_args(field) {
                if bank.sort_of(inner) == bank.sort_of(field) {
                    parts.push(bank.replace(value, &[(field, inner)]));
                }
            }
        }
    }
    parts
}
