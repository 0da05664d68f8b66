//! Turns a function's equations into one rule for each case, so that a call is unfolded only once
//! its case is known.

use super::{Function, Rule};
use crate::induction::terms::Bank;
use crate::logic::{Halt, Op, SortId, TermId, Terms};
use crate::simplify::rewrite_plainly;

/// Beyond this many cases, a function's rules stay as they are.
const MAX_CASES: usize = 250;

pub fn of(bank: &mut Bank, function: &Function) -> Result<Vec<Rule>, Halt> {
    let mut pending: Vec<Rule> = function.equations.iter().rev().cloned().collect();
    let mut cases = Vec::new();
    while let Some(mut rule) = pending.pop() {
        for term in rule.conditions.iter_mut().chain([&mut rule.right]) {
            *term = rewrite_plainly(bank, *term)?;
        }
        rule.conditions = bank.conjuncts(&rule.conditions);
        if rule.conditions.contains(&TermId::FALSE) {
            continue;
        }
        let parts = if cases.len() + pending.len() < MAX_CASES {
            split(bank, function, &rule)
        } else {
            Vec::new()
        };
        if parts.is_empty() {
            cases.push(rule);
        }
        pending.extend(parts.into_iter().rev());
    }
    Ok(cases)
}

fn split(bank: &mut Bank, function: &Function, rule: &Rule) -> Vec<Rule> {
    if !function.is_structural(bank, rule)
        && let Some([condition, then, otherwise]) = as_conditional(bank, rule.right)
        && inspected_variable(bank, &[condition]).is_none()
    {
        let branches = [(condition, then), (bank.not(condition), otherwise)];
        let with = |(condition, right): (TermId, TermId)| Rule {
            right,
            conditions: [&rule.conditions[..], &[condition]].concat(),
            ..rule.clone()
        };
        return branches.map(with).into();
    }
    let body = [&rule.conditions[..], &[rule.right]].concat();
    let Some(variable) = inspected_variable(bank, &body) else { return Vec::new() };
    let mut parts = Vec::new();
    for constructor in bank.constructors(bank.sort_of(variable)).to_vec() {
        let sorts: Vec<SortId> = bank.symbol(constructor).parameters.clone();
        let fields: Terms = sorts.into_iter().map(|sort| bank.fresh_variable("x", sort)).collect();
        let binding = [(variable, bank.apply(constructor, &fields))];
        parts.push(Rule {
            left: bank.replace(rule.left, &binding),
            right: bank.replace(rule.right, &binding),
            conditions: bank.replace_all(&rule.conditions, &binding),
            source: rule.source,
            arguments: bank.replace_all(&rule.arguments, &binding).into(),
        });
    }
    parts
}

/// The condition that is evaluated first, and the results if it holds and if it does not.
fn as_conditional(bank: &mut Bank, term: TermId) -> Option<[TermId; 3]> {
    let args = bank.owned_args(term);
    match bank.op(term) {
        Op::Ite => Some([args[0], args[1], args[2]]),
        Op::And => Some([args[0], bank.and(&args[1..]), TermId::FALSE]),
        Op::Or => Some([args[0], TermId::TRUE, bank.or(&args[1..])]),
        _ => None,
    }
}

fn inspected_variable(bank: &Bank, terms: &[TermId]) -> Option<TermId> {
    let parts = bank.subterms(terms);
    let mut inspected = parts.keys().iter().filter_map(|&part| bank.inspected_by(part));
    inspected.find(|&subject| bank.is_variable(subject))
}
