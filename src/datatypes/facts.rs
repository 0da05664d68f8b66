//! What the sort graph says about each sort.

use super::{Cardinality, components};
use crate::logic::{OrderedMap, Signature, Sort, SortId, SymbolId};

/// The sizes that a model gives to uninterpreted sorts. All others count as infinite.
pub type Universes = OrderedMap<SortId, u32>;

#[derive(Clone)]
struct SortFacts {
    component: usize,
    recursive: bool,
    one_group: bool,
    cardinality: Cardinality,
}

static UNCONSTRAINED: SortFacts = SortFacts {
    component: 0,
    recursive: false,
    one_group: true,
    cardinality: Cardinality::Infinite,
};

#[derive(Clone, Default)]
pub struct Facts {
    sorts: Vec<SortFacts>,
    universes: Universes,
}

/// The sorts whose values are parts of the values of `sort`.
pub(super) fn parts(signature: &Signature, sort: SortId) -> Vec<SortId> {
    if let Some((index, element)) = signature.array_sorts(sort) {
        return vec![index, element];
    }
    let constructors = signature.constructors(sort).iter();
    constructors
        .flat_map(|&constructor| &signature.symbol(constructor).parameters)
        .copied()
        .collect()
}

/// The components of the sort graph from sort number `first` on, each after its parts.
pub(super) fn sort_components(signature: &Signature, first: usize) -> Vec<Vec<SortId>> {
    let sorts: Vec<SortId> = signature.sorts_from(first).collect();
    let edges = sorts.iter().enumerate().flat_map(|(from, &sort)| {
        let targets = parts(signature, sort).into_iter();
        targets.filter_map(move |part| Some((from, part.index().checked_sub(first)?)))
    });
    let found = components(sorts.len(), edges).into_iter();
    found.map(|members| members.into_iter().map(|member| sorts[member]).collect()).collect()
}

impl Facts {
    pub fn new(signature: &Signature, universes: Universes) -> Self {
        let mut facts = Self { sorts: Vec::new(), universes };
        facts.update(signature);
        facts
    }

    pub fn is_current(&self, signature: &Signature) -> bool {
        self.sorts.len() == signature.sort_count()
    }

    /// Takes in the sorts that were declared since the last call.
    pub fn update(&mut self, signature: &Signature) {
        let first = self.sorts.len();
        self.sorts.resize(signature.sort_count(), UNCONSTRAINED.clone());
        for (rank, members) in sort_components(signature, first).into_iter().enumerate() {
            let recursive = members.len() > 1 || parts(signature, members[0]).contains(&members[0]);
            let one_group =
                members.iter().all(|&sort| signature.sort(sort) == signature.sort(members[0]));
            for sort in members {
                self.sorts[sort.index()] = SortFacts {
                    component: first + rank,
                    recursive,
                    one_group,
                    cardinality: if recursive {
                        Cardinality::Infinite
                    } else {
                        self.count(signature, sort)
                    },
                };
            }
        }
    }

    fn count(&self, signature: &Signature, sort: SortId) -> Cardinality {
        match signature.sort(sort) {
            Sort::Bool => Cardinality::of(2u32),
            Sort::Int | Sort::Real => Cardinality::Infinite,
            Sort::BitVec(width) => Cardinality::of(2u32).power(&Cardinality::of(width)),
            Sort::Array(index, element) => self.cardinality(element).power(self.cardinality(index)),
            Sort::Uninterpreted { .. } => self
                .universes
                .get(&sort)
                .map_or(Cardinality::Infinite, |&size| Cardinality::of(size)),
            Sort::Datatype { .. } => signature
                .constructors(sort)
                .iter()
                .fold(Cardinality::of(0u32), |sum, &constructor| {
                    sum.plus(&self.constructor_cardinality(signature, constructor))
                }),
        }
    }

    fn of(&self, sort: SortId) -> &SortFacts {
        // Only the helper sorts of a reduction can be newer than the last update.
        self.sorts.get(sort.index()).unwrap_or(&UNCONSTRAINED)
    }

    pub fn universes(&self) -> &Universes {
        &self.universes
    }

    /// Equal for mutually recursive sorts; otherwise lower for a sort's parts.
    pub fn component(&self, sort: SortId) -> usize {
        self.of(sort).component
    }

    pub fn is_recursive(&self, sort: SortId) -> bool {
        self.of(sort).recursive
    }

    /// Whether the sort's whole component was declared at once, so that size grows along its cycles.
    pub fn is_one_group(&self, sort: SortId) -> bool {
        self.of(sort).one_group
    }

    pub fn cardinality(&self, sort: SortId) -> &Cardinality {
        &self.of(sort).cardinality
    }

    /// The number of values, or `u64::MAX` if there are more.
    pub fn value_count(&self, sort: SortId) -> u64 {
        self.cardinality(sort).saturated()
    }

    /// The number of values that `symbol` can give, minding its range.
    pub fn result_cardinality(&self, signature: &Signature, symbol: SymbolId) -> Cardinality {
        match &signature.symbol(symbol).range {
            Some(range) => Cardinality::of_range(range),
            None => self.cardinality(signature.symbol(symbol).sort).clone(),
        }
    }

    /// The number of values that start with `constructor`.
    pub fn constructor_cardinality(
        &self,
        signature: &Signature,
        constructor: SymbolId,
    ) -> Cardinality {
        signature.selectors(constructor).iter().fold(Cardinality::of(1u32), |product, &selector| {
            product.times(&self.result_cardinality(signature, selector))
        })
    }
}
