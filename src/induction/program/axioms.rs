//! Tells the axioms that define a function from those that state a fact about one.
//!
//! Either way an axiom is only ever instantiated, so a wrong guess here can cost a proof but
//! cannot make one.

use super::{Fact, Program, Rule};
use crate::induction::premises::Premise;
use crate::induction::proof::Source;
use crate::induction::terms::{Bank, Binding, Claim, Polynomial, called};
use crate::logic::{Op, Sort, SortId, TermId, Terms};

/// An axiom with more literals than this is not taken apart any further.
const MAX_LITERALS: usize = 16;
const MAX_CLAUSES: usize = 500;

/// The left side of an equation on its way to a pattern with no variable twice.
#[derive(Default)]
struct Pattern {
    variables: Terms,
    conditions: Vec<TermId>,
    /// `n` stands for `m - 1` where the pattern had `n + 1`.
    solved: Binding,
    closures: Terms,
}

impl Program {
    /// Adds what `premise` defines, and the rest of it too if it `is_fact`. Tells whether all of
    /// it was taken.
    pub(super) fn add_axiom(
        &mut self,
        bank: &mut Bank,
        place: usize,
        premise: &Premise,
        is_fact: bool,
    ) -> bool {
        let source = Source::Premise(place);
        let mut is_taken = true;
        for literals in clauses(bank, premise.body) {
            let claim = Claim { variables: premise.variables.clone(), literals };
            if self.add_equation(bank, source, &claim) {
                continue;
            }
            is_taken &= is_fact;
            if is_fact {
                self.facts.push(Fact { source, claim });
            }
        }
        is_taken
    }

    fn add_equation(&mut self, bank: &mut Bank, source: Source, claim: &Claim) -> bool {
        let Some((&last, conditions)) = claim.literals.split_last() else { return false };
        let (atom, is_denied) = bank.atom_of(last);
        let readings = match (bank.op(atom), bank.args(atom)) {
            (Op::Eq, &[left, right]) if !is_denied => [(left, right), (right, left)],
            _ => [(atom, TermId::of_bool(!is_denied)); 2],
        };
        for (call, right) in readings {
            let Op::Apply(symbol) = bank.op(call) else { continue };
            if bank.definitions.contains_key(&symbol) || bank.args(call).is_empty() {
                continue;
            }
            let mut pattern = Pattern::default();
            let Some(left) = pattern.of_arguments(bank, call) else { continue };
            let is_linear = pattern.conditions.is_empty();
            pattern.conditions.extend(conditions);
            let rule = Rule {
                left,
                right: bank.replace(right, &pattern.solved),
                conditions: bank.replace_all(&pattern.conditions, &pattern.solved),
                source: Some(source),
                arguments: bank.replace_all(&claim.variables, &pattern.solved).into(),
            };
            if self.is_new_case(bank, &rule, is_linear && conditions.is_empty()) {
                self.closures
                    .extend(pattern.closures.iter().filter_map(|&term| called(bank, term)));
                self.functions.entry(symbol).or_default().equations.push(rule);
                return true;
            }
        }
        false
    }

    /// Whether `rule` computes a result, for arguments that may not have had one.
    fn is_new_case(&self, bank: &mut Bank, rule: &Rule, is_plain: bool) -> bool {
        let body = [&rule.conditions[..], &[rule.right]].concat();
        let bound = bank.variables_of(&[rule.left]);
        let is_permutation = |call: TermId| {
            bank.op(call) == bank.op(rule.left)
                && bank.args(call).iter().all(|arg| bank.args(rule.left).contains(arg))
        };
        if bank.variables_of(&body).iter().any(|variable| !bound.contains(variable))
            || bank.calls_in(&body).into_iter().any(is_permutation)
        {
            return false;
        }
        let Some(function) = self.function(bank, rule.left) else { return true };
        let is_general = |left: TermId| bank.args(left).iter().all(|&arg| bank.is_variable(arg));
        let mut earlier = function.equations.iter().filter(|other| other.conditions.is_empty());
        !earlier.any(|other| {
            overlap(bank, other.left, rule.left)
                && (!is_plain || is_general(rule.left) || is_general(other.left))
        })
    }
}

impl Pattern {
    fn of_arguments(&mut self, bank: &mut Bank, term: TermId) -> Option<TermId> {
        let mut args = bank.owned_args(term);
        for arg in &mut args {
            *arg = self.of(bank, *arg)?;
        }
        Some(bank.with_args(term, &args))
    }

    fn of(&mut self, bank: &mut Bank, term: TermId) -> Option<TermId> {
        let sort = bank.sort_of(term);
        match bank.op(term) {
            Op::Variable(_) if !self.variables.contains(&term) => {
                self.variables.push(term);
                Some(term)
            }
            Op::Construct(_) => self.of_arguments(bank, term),
            Op::Apply(_) if matches!(bank.sort(sort), Sort::Uninterpreted { .. }) => {
                self.closures.push(term);
                self.of_arguments(bank, term)
            }
            Op::Variable(_) | Op::Integer(_) | Op::Bool(_) => {
                let variable = bank.fresh_variable("x", sort);
                self.conditions.push(bank.eq(variable, term));
                Some(variable)
            }
            Op::Add if sort == SortId::INT => {
                let sum = Polynomial::of(bank, term)?;
                let [(inner, 1)] = sum.monomials[..] else { return None };
                if !bank.is_variable(inner) || self.variables.contains(&inner) {
                    return None;
                }
                let variable = bank.fresh_variable("n", sort);
                let solution =
                    Polynomial::atom(variable).plus(-1, &Polynomial::constant(sum.constant))?;
                self.variables.push(inner);
                self.solved.push((inner, solution.term(bank)));
                Some(variable)
            }
            _ => None,
        }
    }
}

/// Whether two patterns match the same arguments.
fn overlap(bank: &Bank, left: TermId, right: TermId) -> bool {
    let mut parts = bank.args(left).iter().zip(bank.args(right));
    bank.is_variable(left)
        || bank.is_variable(right)
        || bank.op(left) == bank.op(right) && parts.all(|(&own, &other)| overlap(bank, own, other))
}

/// Lists of literals, none of which can all be true if `formula` is. A conjunction in the
/// conclusion gives one list for each of its parts.
pub fn clauses(bank: &mut Bank, formula: TermId) -> Vec<Vec<TermId>> {
    let negated = bank.not(formula);
    let mut pending = vec![bank.conjuncts(&[negated])];
    let mut done = Vec::new();
    while let Some(mut literals) = pending.pop() {
        let Some(last) = literals.pop() else {
            done.push(literals);
            continue;
        };
        let conclusion = bank.not(last);
        let parts = bank.conjuncts(&[conclusion]);
        if parts.len() < 2 || literals.len() > MAX_LITERALS || done.len() > MAX_CLAUSES {
            literals.push(last);
            done.push(literals);
            continue;
        }
        for &part in parts.iter().rev() {
            let denied = bank.not(part);
            pending.push(bank.conjuncts(&[&literals[..], &[denied]].concat()));
        }
    }
    done
}
