//! Describes a model in shared terms, in tiers from what follows from the formula to what merely
//! happens to be true.

use super::projector::Projector;
use crate::logic::{Halt, Map, Op, SortId, TermId, TermSet};
use crate::simplify::rewrite_plainly;
use crate::syntax::princess::has_fields_in_range;

/// Solving an equation can reveal a further name for a term, and so on.
const ELIMINATION_ROUNDS: usize = 3;

/// A source of literals that are true in a model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    /// The projection of an implicant.
    Implicant,
    /// The same, once terms with equal values are equated.
    Coincidences,
    /// How the shared terms, and their fields down to this depth, relate to each other.
    Relations(usize),
    /// Their values.
    Values(usize),
}

/// In the order in which they are tried.
pub const TIERS: [Tier; 6] = [
    Tier::Implicant,
    Tier::Coincidences,
    Tier::Relations(0),
    Tier::Relations(2),
    Tier::Relations(3),
    Tier::Values(4),
];

/// The formulas that a model is described by.
pub struct Sources<'a> {
    /// Those that it is a model of.
    pub own: &'a [TermId],
    /// Those of both sides.
    pub all: &'a [TermId],
    /// Whether a subformula over shared symbols counts as one literal.
    pub keeps_shared: bool,
}

impl Projector<'_> {
    /// Adds the literals of one tier, the smallest first. All are true in the model, and shared.
    pub(super) fn describe(
        &mut self,
        tier: Tier,
        sources: &Sources<'_>,
        literals: &mut TermSet,
    ) -> Result<(), Halt> {
        let candidates = match tier {
            Tier::Implicant | Tier::Coincidences => {
                let mut implicant = self.implicant(sources.own, sources.keeps_shared)?;
                if tier == Tier::Coincidences {
                    implicant.extend(self.coincidences(&implicant)?);
                }
                self.project(implicant)?
            }
            Tier::Relations(depth) => {
                let terms = self.shared_terms(&[literals.keys(), sources.all].concat(), depth)?;
                self.relations(&terms)?
            }
            Tier::Values(depth) => {
                let terms = self.shared_terms(&[literals.keys(), sources.all].concat(), depth)?;
                self.values(&terms)?
            }
        };
        let mut usable = Vec::new();
        for candidate in candidates {
            let literal = self.readable(candidate)?;
            // An argument may be in its field's range in this model only. In another session the
            // mere mention of such a constructor term would rule models out.
            if literal != TermId::TRUE
                && self.is_shared(literal)
                && self.value(literal)? == Some(TermId::TRUE)
                && has_fields_in_range(self.store, literal)
            {
                usable.push(literal);
            }
        }
        usable.sort_by_cached_key(|&literal| self.store.tree_size(&[literal]));
        for literal in usable {
            literals.add(literal);
        }
        Ok(())
    }

    /// Simplifies a literal, but keeps a tester as one.
    fn readable(&mut self, literal: TermId) -> Result<TermId, Halt> {
        let simple = rewrite_plainly(self.store, literal)?;
        let is_tester = match self.store.op(literal) {
            Op::Test(constructor) => !self.store.selectors(constructor).is_empty(),
            _ => false,
        };
        Ok(if is_tester && simple.as_bool().is_none() { literal } else { simple })
    }

    fn project(&mut self, mut literals: Vec<TermId>) -> Result<Vec<TermId>, Halt> {
        for &term in self.store.subterms(&literals).keys() {
            if let Some(symbol) = self.store.op(term).symbol() {
                let bounds = self.store.in_range_of(term, symbol);
                literals.extend(self.store.conjuncts(&[bounds]));
            }
        }
        for _ in 0..ELIMINATION_ROUNDS {
            let renamed = self.rename_by_equalities(&literals)?;
            literals = self.solve_unit_equations(&renamed)?;
            if literals == renamed {
                break;
            }
        }
        let mut projected = self.project_arithmetic(&literals)?;
        projected.extend(literals);
        Ok(projected)
    }

    /// Equations between the terms of `literals` that have the same value.
    fn coincidences(&mut self, literals: &[TermId]) -> Result<Vec<TermId>, Halt> {
        let mut first_with_value = Map::default();
        let mut equations = Vec::new();
        for &term in self.store.subterms(literals).keys() {
            let sort = self.store.sort_of(term);
            if sort == SortId::BOOL {
                continue;
            }
            let Some(value) = self.value(term)? else { continue };
            let first = *first_with_value.entry(value).or_insert(term);
            if first != term {
                equations.push(self.store.eq(first, term));
            }
            // A local term of a sort without arithmetic has only so many cases to go through.
            let is_finite = self.store.is_enumeration(sort) || self.store.width(sort).is_some();
            if is_finite && !self.is_shared(term) {
                equations.push(self.store.eq(value, term));
            }
        }
        Ok(equations)
    }
}
