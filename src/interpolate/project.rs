//! Describes a model in shared terms, in tiers from what follows from the formula to what merely
//! happens to be true.

use super::Scene;
use crate::logic::{Halt, Map, Op, SortId, TermId, TermSet};
use crate::simplify::rewrite_plainly;

pub const TIERS: usize = 6;
/// Solving an equation can reveal a further name for a term, and so on.
const ELIMINATION_ROUNDS: usize = 3;

/// Adds the literals of one tier, the smallest first. All are true in the model, and shared.
pub fn describe(
    scene: &mut Scene<'_>,
    tier: usize,
    own: &[TermId],
    everything: &[TermId],
    coarse: bool,
    literals: &mut TermSet,
) -> Result<(), Halt> {
    let candidates = match tier {
        0 | 1 => {
            let mut implicant = scene.implicant(own, coarse)?;
            implicant.extend(if tier == 1 { scene.coincidences(&implicant)? } else { Vec::new() });
            scene.project(implicant)?
        }
        _ => {
            let terms = scene.shared_terms(
                &[literals.keys(), everything].concat(),
                if tier == 2 { 0 } else { tier - 1 },
            )?;
            if tier + 1 < TIERS { scene.relations(&terms)? } else { scene.values(&terms)? }
        }
    };
    let mut sound = Vec::new();
    for candidate in candidates {
        let literal = readable(scene, candidate)?;
        if literal != TermId::TRUE
            && scene.is_shared(literal)
            && scene.value(literal)? == Some(TermId::TRUE)
        {
            sound.push(literal);
        }
    }
    sound.sort_by_cached_key(|&literal| scene.store.tree_size(&[literal]));
    for literal in sound {
        literals.add(literal);
    }
    Ok(())
}

/// Simplifies a literal, but keeps a tester as one.
fn readable(scene: &mut Scene<'_>, literal: TermId) -> Result<TermId, Halt> {
    let simple = rewrite_plainly(scene.store, literal)?;
    let is_tester = matches!(scene.store.op(literal), Op::Test(constructor) if !scene.store.selectors(constructor).is_empty());
    Ok(if is_tester && simple.as_bool().is_none() { literal } else { simple })
}

impl Scene<'_> {
    fn project(&mut self, mut literals: Vec<TermId>) -> Result<Vec<TermId>, Halt> {
        for term in self.store.subterms(&literals).keys() {
            let bounds =
                self.store.op(*term).symbol().map(|symbol| self.store.in_range_of(*term, symbol));
            literals.extend(self.store.conjuncts(bounds.as_slice()));
        }
        for _ in 0..ELIMINATION_ROUNDS {
            literals = self.rename_by_equalities(&literals)?;
            let solved = self.solve_unit_equations(&literals)?;
            if std::mem::replace(&mut literals, solved) == literals {
                break;
            }
        }
        let mut projected = self.project_arithmetic(&literals)?;
        projected.extend(literals);
        Ok(projected)
    }

    /// Equations between the terms of `literals` that have the same value.
    fn coincidences(&mut self, literals: &[TermId]) -> Result<Vec<TermId>, Halt> {
        let mut first = Map::default();
        let mut equations = Vec::new();
        for &term in self.store.subterms(literals).keys() {
            let sort = self.store.sort_of(term);
            let Some(value) = self.value(term)?.filter(|_| sort != SortId::BOOL) else { continue };
            // A local term of a sort without arithmetic has only so many cases to go through.
            let is_spelled = (self.store.is_enumeration(sort) || self.store.width(sort).is_some())
                && !self.is_shared(term);
            let other = *first.entry(value).or_insert(term);
            equations.extend(
                [other]
                    .into_iter()
                    .chain(is_spelled.then_some(value))
                    .filter(|&other| other != term)
                    .map(|other| self.store.eq(other, term)),
            );
        }
        Ok(equations)
    }
}
