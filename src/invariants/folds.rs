//! Functions from datatype values to integers, in whose terms the invariants speak.
//!
//! A fold gives some constructors a weight that depends on their fields, and takes the sum or the
//! maximum over all nodes of a value. That is a definition by structural recursion, so the function
//! exists, and its equations can be added to any formula. The solver sees it as uninterpreted.

use crate::logic::{
    Definition, Halt, Op, OrderedMap, OrderedSet, SortId, Store, SymbolId, TermId, Terms,
};

/// How a fold combines the weights of the nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A sum of ones: a length or a size.
    Size,
    /// A sum of zeros and ones.
    Count,
    Sum,
    /// The greatest weight, or 0 if the fold at the place `size` finds no node that has one.
    Maximum {
        size: usize,
        is_negated: bool,
    },
}

/// One function for each sort whose values can hold a node with a weight.
pub struct Fold {
    pub kind: Kind,
    /// For a constructor, the weight over variables for its fields.
    weights: OrderedMap<SymbolId, Definition>,
    functions: OrderedMap<SortId, SymbolId>,
}

/// The folds over the sorts of one run.
#[derive(Default)]
pub struct Folds {
    /// The datatypes that the states can hold.
    sorts: OrderedSet<SortId>,
    pub folds: Vec<Fold>,
}

impl Fold {
    pub fn apply(&self, store: &mut Store, term: TermId) -> Option<TermId> {
        let &function = self.functions.get(&store.sort_of(term))?;
        Some(store.apply(function, &[term]))
    }
}

impl Folds {
    /// No folds yet, over these sorts and their parts.
    pub fn over(store: &Store, sorts: impl IntoIterator<Item = SortId>) -> Self {
        let mut pending: Vec<SortId> = sorts.into_iter().collect();
        let mut folds = Self::default();
        while let Some(sort) = pending.pop() {
            if store.is_datatype(sort) && !store.is_enumeration(sort) && folds.sorts.insert(sort) {
                pending.extend(field_sorts(store, sort));
            }
        }
        folds
    }

    /// The constructors with fields.
    pub fn constructors(&self, store: &Store) -> Vec<SymbolId> {
        let all = self.sorts.iter().flat_map(|&sort| store.constructors(sort)).copied();
        all.filter(|&constructor| !store.selectors(constructor).is_empty()).collect()
    }

    /// Adds a fold in which each of `constructors` weighs what `weight` makes of its fields, and
    /// gives its place.
    pub fn add(
        &mut self,
        store: &mut Store,
        kind: Kind,
        constructors: &[SymbolId],
        mut weight: impl FnMut(&mut Store, &[TermId]) -> Result<TermId, Halt>,
    ) -> Result<usize, Halt> {
        let mut weights = OrderedMap::default();
        let mut holders = OrderedSet::default();
        for &constructor in constructors {
            let sorts = store.symbol(constructor).parameters.clone();
            let parameters: Vec<TermId> =
                sorts.into_iter().map(|sort| store.fresh_variable("field", sort)).collect();
            let body = weight(store, &parameters)?;
            weights.insert(constructor, Definition { parameters, body });
            holders.insert(store.symbol(constructor).sort);
        }
        while let Some(&sort) = self.sorts.iter().find(|&&sort| {
            !holders.contains(&sort)
                && field_sorts(store, sort).any(|field| holders.contains(&field))
        }) {
            holders.insert(sort);
        }
        let function = |sort: SortId| (sort, store.fresh("fold", vec![sort], SortId::INT));
        let functions = holders.into_iter().map(function).collect();
        self.folds.push(Fold { kind, weights, functions });
        Ok(self.folds.len() - 1)
    }

    /// The equations of all folds at the datatype terms of `formulas`, one constructor deep.
    pub fn axioms(&self, store: &mut Store, formulas: &[TermId]) -> Result<Vec<TermId>, Halt> {
        let mut axioms = Vec::new();
        for &term in store.subterms(formulas).keys() {
            let sort = store.sort_of(term);
            if !self.sorts.contains(&sort) {
                continue;
            }
            match store.op(term) {
                // It equals one of its branches, which have their own.
                Op::Ite => {}
                Op::Construct(constructor) => {
                    let fields = store.owned_args(term);
                    axioms.push(self.equations(store, term, constructor, &fields)?);
                }
                _ => {
                    for constructor in store.constructors(sort).to_vec() {
                        let fields = store.fields(constructor, term);
                        let test = crate::simplify::normal_test(store, constructor, term);
                        let equations = self.equations(store, term, constructor, &fields)?;
                        axioms.push(store.implies(test, equations));
                    }
                }
            }
        }
        Ok(axioms)
    }

    /// What holds if `term` is `constructor` applied to `fields`.
    fn equations(
        &self,
        store: &mut Store,
        term: TermId,
        constructor: SymbolId,
        fields: &[TermId],
    ) -> Result<TermId, Halt> {
        let zero = store.int(0);
        let mut equations = Vec::new();
        for fold in &self.folds {
            let Some(whole) = fold.apply(store, term) else { continue };
            let weight = fold.weights.get(&constructor);
            let own = weight.map(|weight| store.expand(weight, fields)).transpose()?;
            let value = if let Kind::Maximum { size, .. } = fold.kind {
                maximum(store, fold, &self.folds[size], own, fields)
            } else {
                let mut parts: Terms =
                    fields.iter().filter_map(|&field| fold.apply(store, field)).collect();
                if fold.kind != Kind::Sum {
                    equations.extend(parts.iter().map(|&part| store.le(zero, part)));
                }
                parts.extend(own);
                store.sum(&parts)
            };
            equations.push(store.eq(whole, value));
        }
        Ok(store.and(&equations))
    }
}

/// The greatest of a node's own weight and the maxima of those of its fields that have one.
fn maximum(
    store: &mut Store,
    fold: &Fold,
    size: &Fold,
    own: Option<TermId>,
    fields: &[TermId],
) -> TermId {
    let zero = store.int(0);
    let mut greatest = own.unwrap_or(zero);
    let mut is_unset = TermId::of_bool(own.is_none());
    for &field in fields {
        let Some((inner, size)) = fold.apply(store, field).zip(size.apply(store, field)) else {
            continue;
        };
        let is_empty = store.le(size, zero);
        let is_greater = store.lt(greatest, inner);
        let wins = store.or(&[is_unset, is_greater]);
        let has_nodes = store.not(is_empty);
        let replaces = store.and(&[has_nodes, wins]);
        greatest = store.ite(replaces, inner, greatest);
        is_unset = store.and(&[is_unset, is_empty]);
    }
    greatest
}

fn field_sorts(store: &Store, sort: SortId) -> impl Iterator<Item = SortId> {
    let constructors = store.constructors(sort).iter();
    constructors.flat_map(|&constructor| &store.symbol(constructor).parameters).copied()
}
