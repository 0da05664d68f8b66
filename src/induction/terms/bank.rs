//! The search's own copy of the term arena, with matching and substitution.
//!
//! These recurse on terms. The search takes only input that [`is_shallow`], and bounds the size of
//! what it builds.

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

use crate::logic::{Map, Op, SortId, Store, SymbolId, TermId, TermMap, Terms};

const MAX_INPUT_DEPTH: u32 = 400;
/// Up to this size, a term is walked as a tree, which is faster than remembering what was seen.
const SMALL: u32 = 64;

/// Terms, usually variables, each with what it stands for.
pub type Binding = SmallVec<[(TermId, TermId); 6]>;

pub fn bound_to(binding: &[(TermId, TermId)], variable: TermId) -> Option<TermId> {
    binding.iter().find(|&&(key, _)| key == variable).map(|&(_, value)| value)
}

/// The function that `term` applies, unless that is a constructor or belongs to a theory.
pub fn called(store: &Store, term: TermId) -> Option<SymbolId> {
    match store.op(term) {
        Op::Apply(function) | Op::Measure(function) => Some(function),
        _ => None,
    }
}

/// Whether it is safe to recurse on these terms.
pub fn is_shallow(store: &Store, roots: &[TermId]) -> bool {
    let mut depths: TermMap<u32> = TermMap::default();
    for &term in store.subterms(roots).keys() {
        let below = store.args(term).iter().map(|&arg| depths[arg]).max();
        depths.insert(term, below.unwrap_or(0) + 1);
    }
    roots.iter().all(|&root| depths[root] <= MAX_INPUT_DEPTH)
}

/// A store that is thrown away after the search, so that failed attempts leave nothing behind.
pub struct Bank {
    pub store: Store,
    variables: Map<(SortId, usize), TermId>,
    /// By term; 0 where it is not yet known.
    sizes: Vec<u32>,
}

impl Deref for Bank {
    type Target = Store;

    fn deref(&self) -> &Store {
        &self.store
    }
}

impl DerefMut for Bank {
    fn deref_mut(&mut self) -> &mut Store {
        &mut self.store
    }
}

impl Bank {
    pub fn new(store: Store) -> Self {
        Self { store, variables: Map::default(), sizes: Vec::new() }
    }

    /// The one variable with this sort and number.
    pub fn variable(&mut self, sort: SortId, number: usize) -> TermId {
        const NAMES: [&str; 6] = ["x", "y", "z", "u", "v", "w"];
        let name = NAMES[number % NAMES.len()];
        *self
            .variables
            .entry((sort, number))
            .or_insert_with(|| self.store.fresh_variable(name, sort))
    }

    /// A function or constructor, applied to distinct variables.
    pub fn generic_call(&mut self, symbol: SymbolId) -> TermId {
        let sorts = self.symbol(symbol).parameters.clone().into_iter().enumerate();
        let variables: Terms = sorts.map(|(number, sort)| self.variable(sort, number)).collect();
        self.apply(symbol, &variables)
    }

    pub fn is_variable(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::Variable(_))
    }

    pub fn is_constructed(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::Construct(_))
    }

    /// The number of parts of `term` when it is written out.
    pub fn size(&mut self, term: TermId) -> u32 {
        if self.sizes.len() <= term.index() {
            self.sizes.resize(self.store.term_count(), 0);
        }
        if self.sizes[term.index()] == 0 {
            let mut size: u32 = 1;
            for place in 0..self.args(term).len() {
                size = size.saturating_add(self.size(self.args(term)[place]));
            }
            self.sizes[term.index()] = size;
        }
        self.sizes[term.index()]
    }

    pub fn total_size(&mut self, terms: &[TermId]) -> u32 {
        terms.iter().fold(0, |sum: u32, &term| sum.saturating_add(self.size(term)))
    }

    /// Extends `binding` so that it turns `pattern` into `term`. After a failure it holds rubbish.
    pub fn matches(&self, pattern: TermId, term: TermId, binding: &mut Binding) -> bool {
        if !self.has_variable(pattern) {
            return pattern == term;
        }
        if self.is_variable(pattern) {
            return match bound_to(binding, pattern) {
                Some(known) => known == term,
                None => {
                    binding.push((pattern, term));
                    self.sort_of(pattern) == self.sort_of(term)
                }
            };
        }
        let (patterns, args) = (self.args(pattern), self.args(term));
        self.op(pattern) == self.op(term)
            && patterns.len() == args.len()
            && patterns.iter().zip(args).all(|(&part, &arg)| self.matches(part, arg, binding))
    }

    /// Replaces, all at once, each key of `binding` by its value.
    pub fn replace(&mut self, term: TermId, binding: &[(TermId, TermId)]) -> TermId {
        self.replace_shared(term, binding, &mut Map::default())
    }

    pub fn replace_all(&mut self, terms: &[TermId], binding: &[(TermId, TermId)]) -> Vec<TermId> {
        terms.iter().map(|&term| self.replace(term, binding)).collect()
    }

    fn replace_shared(
        &mut self,
        term: TermId,
        binding: &[(TermId, TermId)],
        seen: &mut Map<TermId, TermId>,
    ) -> TermId {
        if let Some(value) = bound_to(binding, term) {
            return value;
        } else if self.args(term).is_empty() {
            return term;
        }
        let is_large = self.size(term) > SMALL;
        if is_large && let Some(&known) = seen.get(&term) {
            return known;
        }
        let mut args = self.owned_args(term);
        for arg in &mut args {
            *arg = self.replace_shared(*arg, binding, seen);
        }
        let result = self.with_args(term, &args);
        if is_large {
            seen.insert(term, result);
        }
        result
    }

    pub fn contains(&mut self, term: TermId, part: TermId) -> bool {
        // The parts of a term are older than the term.
        if term <= part {
            term == part
        } else if self.size(term) > SMALL {
            self.subterms(&[term]).contains(part)
        } else {
            (0..self.args(term).len()).any(|place| self.contains(self.args(term)[place], part))
        }
    }

    /// The variables of `terms`, in the order in which they first occur.
    pub fn variables_of(&self, terms: &[TermId]) -> Terms {
        let parts = self.subterms_where(terms, |term| self.has_variable(term));
        parts.keys().iter().copied().filter(|&term| self.is_variable(term)).collect()
    }

    /// The applications of functions in `terms`, innermost first.
    pub fn calls_in(&self, terms: &[TermId]) -> Vec<TermId> {
        let parts = self.subterms(terms);
        parts.keys().iter().copied().filter(|&term| called(self, term).is_some()).collect()
    }

    /// The term whose constructor `term` asks for, or whose field it takes.
    pub fn inspected_by(&self, term: TermId) -> Option<TermId> {
        let is_constant = |side: TermId| self.is_constructed(side) && self.args(side).is_empty();
        match (self.op(term), self.args(term)) {
            (Op::Test(_) | Op::Select(_), &[subject]) => Some(subject),
            (Op::Eq, &[subject, other] | &[other, subject])
                if is_constant(other) && self.is_variable(subject) =>
            {
                Some(subject)
            }
            _ => None,
        }
    }
}
