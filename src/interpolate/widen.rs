//! Literals that are true in the model though the formula does not state them. They are needed
//! where projection drops something, such as the count of a finite sort's values.

use super::projector::Projector;
use crate::datatypes::Measures;
use crate::logic::{Halt, Op, OrderedMap, SortId, SymbolId, TermId, TermSet};

/// Terms of one sort are compared pair by pair, so only this many.
const MAX_COMPARED: usize = 24;
const MAX_TERMS: usize = 400;

impl Projector<'_> {
    /// The shared terms and atoms of `formulas`, with their fields down to `depth` and the
    /// measures that the formulas use.
    pub(super) fn shared_terms(
        &mut self,
        formulas: &[TermId],
        depth: usize,
    ) -> Result<Vec<TermId>, Halt> {
        let all = self.store.subterms(formulas);
        let mut measures = Measures::default();
        measures.gather(self.store, all.keys());
        let mut terms = TermSet::default();
        for &term in all.keys() {
            if !matches!(self.store.op(term), Op::Not | Op::And | Op::Or | Op::Ite | Op::Bool(_))
                && self.is_shared(term)
            {
                terms.add(term);
            }
        }
        let mut done = 0;
        for level in 0..=depth {
            let newest = done..terms.len().min(MAX_TERMS);
            done = terms.len();
            for place in newest {
                let term = terms.keys()[place];
                let Some(constructor) = self.constructor_of(term)? else { continue };
                for measure in measures.on(self.store.sort_of(term)) {
                    terms.add(self.store.apply(measure, &[term]));
                }
                if level < depth && !matches!(self.store.op(term), Op::Construct(_)) {
                    for field in self.store.fields(constructor, term) {
                        terms.add(field);
                    }
                }
            }
        }
        Ok(terms.keys().iter().copied().take(MAX_TERMS).collect())
    }

    /// Each atom's truth, each term's constructor, and how terms of one sort compare.
    pub(super) fn relations(&mut self, terms: &[TermId]) -> Result<Vec<TermId>, Halt> {
        let mut atoms = Vec::new();
        let mut by_sort = OrderedMap::default();
        for &term in terms {
            let sort = self.store.sort_of(term);
            if sort == SortId::BOOL {
                atoms.push(term);
                continue;
            }
            if let Some(constructor) = self.constructor_of(term)? {
                atoms.push(self.store.test(constructor, term));
            }
            let earlier: &mut Vec<TermId> = by_sort.entry(sort).or_default();
            let compared = if earlier.len() < MAX_COMPARED { &earlier[..] } else { &[] };
            for &other in compared {
                atoms.push(self.store.eq(other, term));
                if sort == SortId::INT || sort == SortId::REAL {
                    atoms.extend([self.store.le(other, term), self.store.le(term, other)]);
                }
            }
            earlier.push(term);
        }
        let mut literals = Vec::new();
        for atom in atoms {
            if let Some(value) = self.value(atom)? {
                literals.push(self.store.signed(atom, value == TermId::TRUE));
            }
        }
        Ok(literals)
    }

    /// The constructor that the value of `term` starts with.
    fn constructor_of(&mut self, term: TermId) -> Result<Option<SymbolId>, Halt> {
        Ok(match self.value(term)?.map(|value| self.store.op(value)) {
            Some(Op::Construct(constructor)) => Some(constructor),
            _ => None,
        })
    }

    /// Each term's value, as bounds where it is a number.
    pub(super) fn values(&mut self, terms: &[TermId]) -> Result<Vec<TermId>, Halt> {
        let mut literals = Vec::new();
        for &term in terms {
            match (self.value(term)?, self.store.sort_of(term)) {
                (None, _) => {}
                (Some(value), SortId::INT | SortId::REAL) => {
                    literals.extend([self.store.le(term, value), self.store.le(value, term)]);
                }
                (Some(value), _) => literals.push(self.store.eq(term, value)),
            }
        }
        Ok(literals)
    }
}
