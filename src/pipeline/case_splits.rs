//! The case splits that a solver with datatypes makes by itself.
//!
//! Such a solver gives every term a constructor, which can set off a pattern. A solver that keeps to
//! patterns does that on a reduct only if it is told to. Each split is valid, so none can cause a
//! wrong `unsat`.

use crate::datatypes::Facts;
use crate::logic::{Op, OrderedSet, Scoped, SortId, Store, TermId, TermSet, Terms, backtrack};
use crate::reduce::unfolding;

/// A term of a sort with more constructors is split only where a selector or a tester asks for it.
const MAX_CASES: usize = 64;

/// An operator with its sorts, which one axiom covers at all arguments.
#[derive(PartialEq, Eq, Hash)]
struct Head {
    op: Op,
    parameters: Vec<SortId>,
}

/// Remembers which splits are in scope.
#[derive(Default)]
pub struct CaseSplits {
    terms: Scoped<TermSet>,
    heads: Scoped<OrderedSet<Head>>,
    /// The recursive sorts with a constructor in some pattern.
    matched: Scoped<OrderedSet<SortId>>,
}

backtrack!(CaseSplits { scoped: terms, heads, matched });

fn has_few_cases(store: &Store, sort: SortId) -> bool {
    store.is_datatype(sort) && store.constructors(sort).len() <= MAX_CASES
}

/// Splitting the fields of a recursive sort in turn need not end.
fn is_always_split(store: &Store, facts: &Facts, term: TermId) -> bool {
    let sort = store.sort_of(term);
    has_few_cases(store, sort) && !facts.is_recursive(sort)
}

impl CaseSplits {
    /// The splits for the terms that are new in `formulas`, and for those that their instances make.
    pub fn run(&mut self, store: &mut Store, facts: &Facts, formulas: &[TermId]) -> Vec<TermId> {
        let mut first = self.terms.len();
        for &formula in formulas {
            store.collect(formula, &mut self.terms, |_| true);
        }
        if self.note_patterns(store, facts, first) {
            first = 0;
        }
        let mut splits = Vec::new();
        for place in first..self.terms.len() {
            let term = self.terms.keys()[place];
            let sort = store.sort_of(term);
            if !matches!(store.op(term), Op::Apply(_) | Op::Select(_) | Op::Read) {
                continue;
            }
            if store.has_variable(term) {
                splits.extend(self.for_all_arguments(store, facts, term));
            } else if is_always_split(store, facts, term) || self.matched.contains(&sort) {
                splits.push(unfolding(store, term));
            }
        }
        splits
    }

    /// Tells whether the terms from `first` on have added to `matched`.
    fn note_patterns(&mut self, store: &Store, facts: &Facts, first: usize) -> bool {
        let known = self.matched.len();
        let mut patterns = self.terms.keys()[first..].to_vec();
        patterns.retain(|&term| store.op(term) == Op::Pattern);
        for &part in store.subterms(&patterns).keys() {
            let sort = store.sort_of(part);
            if matches!(store.op(part), Op::Construct(_))
                && store.has_variable(part)
                && has_few_cases(store, sort)
                && facts.is_recursive(sort)
            {
                self.matched.insert(sort);
            }
        }
        self.matched.len() > known
    }

    /// An axiom that splits the result of every term like this one. It splits the arguments too,
    /// for those may be the solver's own Skolem terms.
    fn for_all_arguments(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
    ) -> Option<TermId> {
        let args = store.owned_args(term);
        let is_split = |&part: &TermId| is_always_split(store, facts, part);
        if !is_split(&term) && !args.iter().any(is_split) {
            return None;
        }
        let parameters: Vec<SortId> = args.iter().map(|&arg| store.sort_of(arg)).collect();
        if !self.heads.insert(Head { op: store.op(term), parameters: parameters.clone() }) {
            return None;
        }
        let variables: Terms =
            parameters.into_iter().map(|sort| store.fresh_variable("x", sort)).collect();
        let general = store.with_args(term, &variables);
        let mut splits = Terms::new();
        for &part in variables.iter().chain([&general]) {
            if is_always_split(store, facts, part) {
                splits.push(unfolding(store, part));
            }
        }
        let body = store.and(&splits);
        let pattern = store.pattern(&[general]);
        Some(store.forall(&variables, body, &[pattern]))
    }
}
