//! A case of a proof, and its simplification.

use super::Rewriter;
use crate::induction::terms::{Claim, Polynomial};
use crate::logic::{Op, TermId, Terms};

const MAX_PASSES: usize = 10;
const MAX_LITERALS: usize = 60;

/// Literals that are to be refuted.
#[derive(Clone, Debug)]
pub struct Goal {
    pub literals: Vec<TermId>,
    /// What the variables of the claim that is being proved are in this case.
    pub values: Terms,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Refuted,
    Open,
    TooLarge,
}

impl Goal {
    pub fn of(claim: &Claim) -> Self {
        Self { literals: claim.literals.clone(), values: claim.variables.clone() }
    }
}

impl Rewriter {
    /// Rewrites each literal under the others, until nothing changes.
    pub fn simplify(&mut self, goal: &mut Goal) -> Status {
        // Only normal literals can be assumed, so the first pass takes those before each one.
        for pass in 0..MAX_PASSES {
            let mut changed = pass == 0 && goal.literals.len() > 1;
            let mut place = 0;
            while place < goal.literals.len() {
                let literal = goal.literals.remove(place);
                self.assume(&goal.literals[..if pass == 0 { place } else { goal.literals.len() }]);
                let normal = self.normal(literal);
                if normal == TermId::FALSE {
                    return Status::Refuted;
                } else if self.is_exhausted || goal.literals.len() > MAX_LITERALS {
                    return Status::TooLarge;
                }
                let parts = self.bank.conjuncts(&[normal]);
                changed |=
                    parts.len() > 1 || normal != literal && pass > 0 && normal != TermId::TRUE;
                let count = parts.len();
                goal.literals.splice(place..place, parts);
                place += count;
            }
            changed |= self.eliminate_variable(goal) || self.join_bounds(goal);
            if !changed {
                break;
            }
        }
        Status::Open
    }

    pub fn substitute(&mut self, goal: &mut Goal, variable: TermId, value: TermId) {
        for term in goal.literals.iter_mut().chain(&mut goal.values) {
            *term = self.bank.replace(*term, &[(variable, value)]);
        }
    }

    /// Replaces a variable by what an equation says it is.
    fn eliminate_variable(&mut self, goal: &mut Goal) -> bool {
        for place in 0..goal.literals.len() {
            let literal = goal.literals[place];
            let (Op::Eq, &[left, right]) = (self.bank.op(literal), self.bank.args(literal)) else {
                continue;
            };
            for (variable, value) in [(left, right), (right, left)] {
                if self.bank.is_variable(variable) && !self.bank.contains(value, variable) {
                    goal.literals.remove(place);
                    self.substitute(goal, variable, value);
                    return true;
                }
            }
        }
        false
    }

    /// Turns `a <= b` and `b <= a` into an equation.
    fn join_bounds(&mut self, goal: &mut Goal) -> bool {
        let mut gaps: Vec<Polynomial> = Vec::new();
        for literal in &mut goal.literals {
            let (Op::Le, &[left, right]) = (self.bank.op(*literal), self.bank.args(*literal))
            else {
                continue;
            };
            let Some(gap) = self.gap_of(*literal) else { continue };
            if gaps.iter().any(|other| gap.clone().plus(1, other) == Some(Polynomial::default())) {
                *literal = self.bank.eq(left, right);
                return true;
            }
            gaps.push(gap);
        }
        false
    }
}
