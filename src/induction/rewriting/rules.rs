//! The rules that a proved claim gives.

use crate::induction::program::Rule;
use crate::induction::proof::Source;
use crate::induction::terms::{Bank, Claim, Order, Polynomial, called};
use crate::logic::{Map, Op, SortId, TermId};

/// A conclusion with more parts than this gives no further rules.
const MAX_CONCLUSIONS: usize = 24;

/// A rule from a lemma or a fact.
#[derive(Clone)]
pub struct LemmaRule {
    pub rule: Rule,
    /// Set for a rule such as commutativity, which applies only where it makes the term smaller.
    pub is_unordered: bool,
    /// Whether the conditions are about smaller terms, so that proving them in turn ends soon.
    pub is_shrinking: bool,
}

/// Rules by the operator on their left.
#[derive(Clone, Default)]
pub struct Rules {
    pub rewrites: Map<Op, Vec<LemmaRule>>,
    /// Here the right side is an integer term that is not negative.
    pub bounds: Map<Op, Vec<LemmaRule>>,
}

impl Rules {
    /// Adds a rule for each literal that can serve as the conclusion. The literals are normal.
    pub fn add(&mut self, bank: &mut Bank, order: &Order, source: Source, claim: &Claim) {
        let mut pending = vec![claim.literals.clone()];
        for _ in 0..MAX_CONCLUSIONS {
            let Some(literals) = pending.pop() else { return };
            let disjunction = literals.iter().position(|&literal| {
                let (atom, positive) = bank.atom_of(literal);
                bank.op(atom) == if positive { Op::Or } else { Op::And }
            });
            if let Some(place) = disjunction {
                let conclusion = bank.not(literals[place]);
                for part in bank.conjuncts(&[conclusion]) {
                    let mut case = literals.clone();
                    case[place] = bank.not(part);
                    pending.push(bank.conjuncts(&case));
                }
                continue;
            }
            for place in 0..literals.len() {
                let mut conditions = literals.clone();
                let conclusion = bank.not(conditions.remove(place));
                let rule = Rule {
                    left: conclusion,
                    right: TermId::TRUE,
                    conditions,
                    source: Some(source),
                    arguments: claim.variables.clone(),
                };
                self.add_conclusion(bank, order, &rule);
            }
        }
    }

    /// `rule` rewrites a literal to `true`.
    fn add_conclusion(&mut self, bank: &mut Bank, order: &Order, rule: &Rule) {
        let (atom, positive) = bank.atom_of(rule.left);
        let with = |left: TermId, right: TermId| Rule { left, right, ..rule.clone() };
        let size = bank.size(atom);
        let is_main =
            rule.conditions.iter().all(|&other| bank.size(bank.atom_of(other).0) <= size + 1);
        match (bank.op(atom), bank.args(atom)) {
            (Op::Le, &[left, right]) if bank.sort_of(left) == SortId::INT => {
                let difference = Polynomial::difference(bank, right, left);
                let bound =
                    difference.and_then(|own| if positive { Some(own) } else { own.complement() });
                let Some(bound) = bound else { return };
                let term = bound.term(bank);
                for trigger in bound.atoms() {
                    let is_greatest =
                        bound.atoms().all(|other| !order.is_always_greater(bank, other, trigger));
                    if is_greatest && called(bank, trigger).is_some() {
                        insert(&mut self.bounds, bank, with(trigger, term), false);
                    }
                }
            }
            (Op::Eq, &[left, right]) => {
                let mut is_oriented = false;
                for (from, to) in [(left, right), (right, left)] {
                    let is_head =
                        called(bank, from).is_some() || matches!(bank.op(from), Op::Select(_));
                    if positive && is_head && !order.is_always_greater(bank, to, from) {
                        let is_unordered = !order.is_always_greater(bank, from, to);
                        is_oriented |=
                            insert(&mut self.rewrites, bank, with(from, to), is_unordered);
                    }
                }
                if !is_oriented && is_main {
                    for equation in [atom, bank.eq(right, left)] {
                        let value = TermId::of_bool(positive);
                        insert(&mut self.rewrites, bank, with(equation, value), false);
                    }
                }
            }
            (Op::Variable(_), _) => {}
            _ if is_main => {
                insert(&mut self.rewrites, bank, with(atom, TermId::of_bool(positive)), false);
            }
            _ => {}
        }
    }
}

/// Tells whether the rule can be used, which takes a value for each variable on its right.
fn insert(
    rules: &mut Map<Op, Vec<LemmaRule>>,
    bank: &mut Bank,
    rule: Rule,
    is_unordered: bool,
) -> bool {
    let bound = bank.variables_of(&[&rule.conditions[..], &[rule.left]].concat());
    if bank.variables_of(&[rule.right]).iter().any(|variable| !bound.contains(variable)) {
        return false;
    }
    let size = bank.size(rule.left);
    let is_shrinking = bound.len() == bank.variables_of(&[rule.left]).len()
        && rule.conditions.iter().all(|&condition| {
            bank.calls_in(&[condition]).into_iter().all(|call| bank.size(call) < size)
        });
    let own = rules.entry(bank.op(rule.left)).or_default();
    // The cheap rules come first.
    let cost = |rule: &Rule, is_unordered: bool| (rule.conditions.len(), is_unordered);
    let place = own.partition_point(|other| {
        cost(&other.rule, other.is_unordered) <= cost(&rule, is_unordered)
    });
    own.insert(place, LemmaRule { rule, is_unordered, is_shrinking });
    true
}
