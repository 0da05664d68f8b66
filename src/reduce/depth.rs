//! Depth, by which both encodings forbid a value to contain itself.
//!
//! In a real model, "is a part of" has no cycle. So the finitely many ground terms can be given
//! integers that agree with it, with each sequence just above its deepest element.

use super::axioms::helper;
use crate::datatypes::Facts;
use crate::logic::{Map, Meaning, Op, SequenceOp, SortId, Store, SymbolId, TermId, Terms};

/// The depth function of each sort.
#[derive(Default)]
pub struct Depths(Map<SortId, SymbolId>);

impl Depths {
    fn of(&mut self, store: &mut Store, term: TermId) -> TermId {
        let depth = helper(store, &mut self.0, "depth", store.sort_of(term));
        store.apply(depth, &[term])
    }

    pub fn below(&mut self, store: &mut Store, inner: TermId, outer: TermId) -> TermId {
        let (inner, outer) = (self.of(store, inner), self.of(store, outer));
        store.lt(inner, outer)
    }

    fn at_most(&mut self, store: &mut Store, inner: TermId, outer: TermId) -> TermId {
        let (inner, outer) = (self.of(store, inner), self.of(store, outer));
        store.le(inner, outer)
    }

    /// That `term` is deeper than those of its `parts` that may contain it in turn.
    pub fn above_all(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
        parts: &[TermId],
    ) -> TermId {
        let component = facts.component(store.sort_of(term));
        let mut orderings = Terms::new();
        for &part in parts {
            if facts.component(store.sort_of(part)) == component {
                orderings.push(self.below(store, part, term));
            }
        }
        store.and(&orderings)
    }

    /// What a ground term says about an array or a sequence that a datatype recurs through.
    pub fn of_container_term(&mut self, store: &mut Store, facts: &Facts, term: TermId) -> TermId {
        let op = store.op(term);
        if !matches!(op, Op::Read | Op::Sequence | Op::Carried(_)) {
            return TermId::TRUE;
        }
        let args = store.owned_args(term);
        if op == Op::Sequence {
            return self.above_all(store, facts, term, &args);
        }
        let Some(&container) = args.first().filter(|&&arg| facts.is_recursive(store.sort_of(arg)))
        else {
            return TermId::TRUE;
        };
        if op == Op::Read {
            return self.below(store, term, container);
        }
        let Some(Meaning::Sequence(operator)) =
            store.instance(term).map(|instance| instance.operator.meaning)
        else {
            return TermId::TRUE;
        };
        let (premise, ordering) = match operator {
            SequenceOp::Nth => (store.in_domain(term), self.below(store, term, container)),
            SequenceOp::Concat | SequenceOp::Reverse => {
                let parts: Terms =
                    args.iter().map(|&part| self.at_most(store, part, term)).collect();
                (TermId::TRUE, store.and(&parts))
            }
            SequenceOp::Extract | SequenceOp::At => {
                (TermId::TRUE, self.at_most(store, term, container))
            }
            SequenceOp::Contains => (term, self.at_most(store, args[1], container)),
            SequenceOp::PrefixOf | SequenceOp::SuffixOf => {
                (term, self.at_most(store, container, args[1]))
            }
            _ => return TermId::TRUE,
        };
        store.implies(premise, ordering)
    }
}
