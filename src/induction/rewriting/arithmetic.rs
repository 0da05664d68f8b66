//! Decides comparisons of integers from the assumed literals and from what is known of their atoms.

use std::rc::Rc;

use super::Rewriter;
use super::linear::System;
use crate::induction::terms::{Binding, Polynomial};
use crate::logic::{Op, SortId, TermId, Terms};

const MAX_ATOMS: usize = 24;

impl Rewriter {
    /// `right - left` for a comparison or equation of integers.
    pub fn gap_of(&mut self, atom: TermId) -> Option<Polynomial> {
        match (self.bank.op(atom), self.bank.args(atom)) {
            (Op::Le | Op::Eq, &[left, right]) if self.bank.sort_of(left) == SortId::INT => {
                Polynomial::difference(&mut self.bank, right, left)
            }
            _ => None,
        }
    }

    /// The truth of a comparison or equation of integers, if it follows.
    pub(super) fn decide_comparison(&mut self, atom: TermId) -> Option<bool> {
        let gap = self.gap_of(atom)?;
        let system = self.constraints_on(&gap);
        if system.inequalities.is_empty() {
            return None;
        }
        self.steps += (system.inequalities.len() * (4 + 8 * system.disequations.len())) as u64;
        let is_nonnegative = || gap.complement().is_some_and(|below| system.excludes(&[below]));
        if self.bank.op(atom) == Op::Le {
            if is_nonnegative() {
                return Some(true);
            }
            return system.excludes(&[gap]).then_some(false);
        }
        let negated = Polynomial::default().plus(-1, &gap)?;
        if is_nonnegative() && system.excludes(&[negated.complement()?]) {
            return Some(true);
        }
        system.excludes(&[gap, negated]).then_some(false)
    }

    /// The assumed constraints and the known bounds that are connected to the atoms of `seed`.
    fn constraints_on(&mut self, seed: &Polynomial) -> System {
        let mut atoms: Terms = seed.atoms().collect();
        let mut system = System::default();
        let mut next = 0;
        while next < atoms.len().min(MAX_ATOMS) {
            let atom = atoms[next];
            next += 1;
            let bounds = self.bounds_of(atom);
            let assumed = &self.context.arithmetic;
            let inequalities = assumed.inequalities.iter().chain(bounds.iter());
            for row in inequalities.filter(|row| row.coefficient(atom) != 0) {
                add_row(&mut system.inequalities, &mut atoms, row);
            }
            for row in assumed.disequations.iter().filter(|row| row.coefficient(atom) != 0) {
                add_row(&mut system.disequations, &mut atoms, row);
            }
        }
        system
    }

    /// Polynomials with `atom` in them that are not negative.
    fn bounds_of(&mut self, atom: TermId) -> Rc<[Polynomial]> {
        if let Some(known) = self.context.bounds.get(&atom) {
            return known.clone();
        }
        // The conditions of a bound may ask about the same atom.
        self.context.bounds.insert(atom, Rc::new([]));
        let mut bounds = self.built_in_bounds(atom).unwrap_or_default();
        let rules = self.rules.clone();
        for lemma in rules.bounds.get(&self.bank.op(atom)).into_iter().flatten() {
            let mut binding = Binding::new();
            if self.bank.matches(lemma.rule.left, atom, &mut binding)
                && self.conditions_hold(lemma, &mut binding)
            {
                let bound = self.apply(&lemma.rule, &binding);
                let bound = self.normal(bound);
                bounds.extend(Polynomial::of(&mut self.bank, bound));
            }
        }
        let bounds: Rc<[Polynomial]> = bounds.into();
        self.context.bounds.insert(atom, bounds.clone());
        bounds
    }

    fn built_in_bounds(&mut self, atom: TermId) -> Option<Vec<Polynomial>> {
        let own = Polynomial::atom(atom);
        let args = self.bank.owned_args(atom);
        match self.bank.op(atom) {
            Op::Measure(_) => Some(vec![own]),
            Op::Apply(symbol) | Op::Select(symbol) => {
                let range = self.bank.in_range_of(atom, symbol);
                self.bank.conjuncts(&[range]).into_iter().map(|bound| self.gap_of(bound)).collect()
            }
            Op::Div => {
                let divisor = Polynomial::of(&mut self.bank, args[1])?;
                if !divisor.monomials.is_empty() || divisor.constant <= 0 {
                    return None;
                }
                let remainder =
                    Polynomial::of(&mut self.bank, args[0])?.plus(-divisor.constant, &own)?;
                let room = remainder.complement()?.plus(1, &divisor)?;
                Some(vec![remainder, room])
            }
            Op::Mul => {
                let zero = self.bank.int(0);
                let is_nonnegative = |factor: TermId| {
                    let bound = self.bank.le(zero, factor);
                    self.normal(bound) == TermId::TRUE
                };
                args.into_iter().all(is_nonnegative).then(|| vec![own])
            }
            _ => None,
        }
    }
}

fn add_row(rows: &mut Vec<Polynomial>, atoms: &mut Terms, row: &Polynomial) {
    if rows.contains(row) {
        return;
    }
    rows.push(row.clone());
    for atom in row.atoms() {
        if !atoms.contains(&atom) {
            atoms.push(atom);
        }
    }
}
