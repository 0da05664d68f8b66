//! Finite sorts in the compact encoding. While a sort has a value for each of its terms, a model
//! can always be completed, so its terms are confined only once they outnumber the values.

use crate::datatypes::Facts;
use crate::logic::{Op, OrderedMap, SortId, Store, TermId};

#[derive(Clone, Copy, Default)]
struct Tally {
    /// All terms that may have a value of their own.
    terms: u64,
    unknowns: usize,
    confined: usize,
    constants: usize,
    separated: usize,
}

#[derive(Default)]
struct Members {
    tally: Tally,
    /// The terms that do not start with a constructor.
    unknowns: Vec<TermId>,
    /// The constants of an enumeration, or elements of an uninterpreted sort, that are mentioned.
    constants: Vec<TermId>,
}

#[derive(Default)]
pub struct FiniteSorts {
    sorts: OrderedMap<SortId, Members>,
    levels: Vec<Vec<Tally>>,
}

impl FiniteSorts {
    /// Takes in a new term of a datatype or an uninterpreted sort.
    pub fn count(&mut self, store: &Store, facts: &Facts, term: TermId) {
        let op = store.op(term);
        let sort = store.sort_of(term);
        let is_constant = matches!(op, Op::Element(_))
            || (matches!(op, Op::Construct(_)) && store.is_enumeration(sort));
        if op == Op::Ite || (!is_constant && facts.value_count(sort) == u64::MAX) {
            return;
        }
        let members = self.sorts.entry(sort).or_default();
        if is_constant {
            members.constants.push(term);
        } else if !matches!(op, Op::Construct(_)) {
            members.unknowns.push(term);
        }
        let unknowns = members.unknowns.len();
        let constants = members.constants.len();
        members.tally =
            Tally { terms: members.tally.terms + 1, unknowns, constants, ..members.tally };
    }

    /// The terms that must now be confined.
    pub fn take_crowded(&mut self, facts: &Facts) -> Vec<TermId> {
        let mut crowded = Vec::new();
        for (&sort, Members { tally, unknowns, .. }) in &mut self.sorts {
            if tally.terms > facts.value_count(sort) {
                crowded.extend(&unknowns[std::mem::replace(&mut tally.confined, unknowns.len())..]);
            }
        }
        crowded
    }

    /// States that the constants differ, for each sort that has new ones.
    pub fn separate_constants(&mut self, store: &mut Store, out: &mut Vec<TermId>) {
        for Members { tally, constants, .. } in self.sorts.values_mut() {
            if std::mem::replace(&mut tally.separated, constants.len()) < constants.len() {
                out.push(store.distinct(constants));
            }
        }
    }

    pub fn push(&mut self) {
        self.levels.push(self.sorts.values().map(|members| members.tally).collect());
    }

    pub fn pop(&mut self) {
        let Some(tallies) = self.levels.pop() else { return };
        self.sorts.truncate(tallies.len());
        for (members, tally) in self.sorts.values_mut().zip(tallies) {
            members.unknowns.truncate(tally.unknowns);
            members.constants.truncate(tally.constants);
            members.tally = tally;
        }
    }
}

/// That a term of an uninterpreted sort with a fixed universe is one of its elements.
pub fn among_elements(store: &mut Store, facts: &Facts, term: TermId) -> TermId {
    let sort = store.sort_of(term);
    let cases = (0..facts.value_count(sort)).map(|number| {
        let element = store.intern(Op::Element(number as u32), &[], sort);
        store.eq(term, element)
    });
    let cases: Vec<TermId> = cases.collect();
    store.or(&cases)
}

/// The term that `formula` already confines, by listing constants of an enumeration for it.
pub fn confined_term(store: &Store, formula: TermId) -> Option<TermId> {
    let subject = |&case: &TermId| match (store.op(case), store.args(case)) {
        (Op::Eq, &[term, constant]) if store.is_value(constant) => Some(term),
        _ => None,
    };
    let (first, rest) =
        store.args(formula).split_first().filter(|_| store.op(formula) == Op::Or)?;
    let term = subject(first).filter(|&term| store.is_enumeration(store.sort_of(term)))?;
    rest.iter().all(|case| subject(case) == Some(term)).then_some(term)
}
