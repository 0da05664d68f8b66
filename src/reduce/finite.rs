//! Finite sorts in the compact encoding. While a sort has a value for each of its terms, a model
//! can always be completed, so its terms are confined only once they outnumber the values.

use crate::datatypes::Facts;
use crate::logic::{Op, Saved, Scoped, ScopedEntries, SortId, Store, TermId, backtrack};

/// What has been seen of one finite sort.
#[derive(Default)]
struct Members {
    /// How many terms may have a value of their own.
    terms: Saved<u64>,
    /// The terms that do not start with a constructor, and how many of them are confined.
    unknowns: Scoped<Vec<TermId>>,
    confined: Saved<usize>,
    /// The constants of an enumeration, or elements of an uninterpreted sort, that are mentioned,
    /// and how many of them are known to differ.
    constants: Scoped<Vec<TermId>>,
    separated: Saved<usize>,
}

backtrack!(Members { scoped: terms, unknowns, confined, constants, separated });

/// The terms in scope of each finite sort.
#[derive(Default)]
pub struct FiniteSorts {
    sorts: ScopedEntries<SortId, Members>,
}

backtrack!(FiniteSorts { scoped: sorts });

impl FiniteSorts {
    /// Takes in a new term of a datatype or an uninterpreted sort.
    pub fn count(&mut self, store: &Store, facts: &Facts, term: TermId) {
        let op = store.op(term);
        let sort = store.sort_of(term);
        let is_constant = matches!(op, Op::Element(_))
            || (matches!(op, Op::Construct(_)) && store.is_enumeration(sort));
        if op == Op::Ite || (!is_constant && facts.max_values(sort) == u64::MAX) {
            return;
        }
        let members = self.sorts.entry(sort).or_default();
        *members.terms += 1;
        if is_constant {
            members.constants.add(term);
        } else if !matches!(op, Op::Construct(_)) {
            members.unknowns.add(term);
        }
    }

    /// The terms that must now be confined, because they outnumber the values of their sort.
    pub fn take_unconfined(&mut self, facts: &Facts) -> Vec<TermId> {
        let mut due = Vec::new();
        for (&sort, members) in self.sorts.iter_mut() {
            if *members.terms > facts.max_values(sort) {
                due.extend(&members.unknowns[*members.confined..]);
                *members.confined = members.unknowns.len();
            }
        }
        due
    }

    /// States that the constants differ, for each sort that has new ones.
    pub fn separate_constants(&mut self, store: &mut Store, out: &mut Vec<TermId>) {
        for members in self.sorts.values_mut() {
            if *members.separated < members.constants.len() {
                *members.separated = members.constants.len();
                out.push(store.distinct(&members.constants));
            }
        }
    }
}

/// That a term of an uninterpreted sort with a fixed universe is one of its elements.
pub fn among_elements(store: &mut Store, facts: &Facts, term: TermId) -> TermId {
    let sort = store.sort_of(term);
    let cases = (0..facts.max_values(sort)).map(|number| {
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
    let (Op::Or, [first, rest @ ..]) = (store.op(formula), store.args(formula)) else {
        return None;
    };
    let term = subject(first).filter(|&term| store.is_enumeration(store.sort_of(term)))?;
    rest.iter().all(|case| subject(case) == Some(term)).then_some(term)
}
