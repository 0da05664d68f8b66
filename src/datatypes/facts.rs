//! What the sort graph says about each sort.

use super::{Cardinality, Count, components};
use crate::logic::{OrderedMap, Signature, Sort, SortId, SymbolId};

/// The sizes that a model gives to uninterpreted sorts. The size of any other is unknown.
pub type Universes = OrderedMap<SortId, u32>;

#[derive(Clone)]
struct SortFacts {
    component: usize,
    recursive: bool,
    one_group: bool,
    has_uninterpreted_part: bool,
    cardinality: Cardinality,
}

static UNCONSTRAINED: SortFacts = SortFacts {
    component: 0,
    recursive: false,
    one_group: true,
    has_uninterpreted_part: false,
    cardinality: Cardinality::INFINITE,
};

#[derive(Clone, Default)]
pub struct Facts {
    sorts: Vec<SortFacts>,
    universes: Universes,
    /// Whether the uninterpreted sorts without a universe are taken to be infinite.
    are_infinite: bool,
}

/// The sorts whose values are parts of the values of `sort`.
pub(super) fn parts(signature: &Signature, sort: SortId) -> Vec<SortId> {
    if signature.is_container(sort) {
        return signature.sort_arguments(sort).to_vec();
    }
    let constructors = signature.constructors(sort).iter();
    constructors
        .flat_map(|&constructor| &signature.symbol(constructor).parameters)
        .copied()
        .collect()
}

/// The components of the sort graph from sort number `first` on, each after its parts.
pub fn sort_components(signature: &Signature, first: usize) -> Vec<Vec<SortId>> {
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
        let mut facts = Self { universes, ..Self::default() };
        facts.update(signature);
        facts
    }

    /// The facts of a model in which every uninterpreted sort is infinite. Nothing that they
    /// refute is thereby refuted for other models.
    pub fn with_infinite_universes(signature: &Signature) -> Self {
        let mut facts = Self { are_infinite: true, ..Self::default() };
        facts.update(signature);
        facts
    }

    /// Whether `sort` is uninterpreted and its size is still to be chosen.
    pub fn is_open(&self, signature: &Signature, sort: SortId) -> bool {
        signature.sort(sort) == Sort::Uninterpreted { infinite: false }
            && !self.are_infinite
            && !self.universes.contains_key(&sort)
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
            let has_uninterpreted_part = members.iter().any(|&sort| {
                self.is_open(signature, sort)
                    || parts(signature, sort).iter().any(|&part| self.has_uninterpreted_part(part))
            });
            for sort in members {
                self.sorts[sort.index()] = SortFacts {
                    component: first + rank,
                    recursive,
                    one_group,
                    has_uninterpreted_part,
                    cardinality: if recursive {
                        Cardinality::INFINITE
                    } else {
                        self.count(signature, sort)
                    },
                };
            }
        }
    }

    fn count(&self, signature: &Signature, sort: SortId) -> Cardinality {
        let two = Count::of(2u32);
        match signature.sort(sort) {
            Sort::Bool => Cardinality::exactly(two),
            Sort::Int | Sort::Real | Sort::Seq(_) => Cardinality::INFINITE,
            Sort::Carried(carried) => {
                Cardinality::exactly(carried.cardinality().map_or(Count::Infinite, Count::of))
            }
            Sort::BitVec(width) => Cardinality::exactly(two.power(&Count::of(width))),
            Sort::Array(index, element) => self.cardinality(element).power(self.cardinality(index)),
            Sort::Uninterpreted { .. } => match self.universes.get(&sort) {
                Some(&size) => Cardinality::exactly(Count::of(size)),
                None if self.is_open(signature, sort) => Cardinality::unknown(),
                None => Cardinality::INFINITE,
            },
            Sort::Datatype { .. } => {
                let mut sum = Cardinality::exactly(Count::of(0u32));
                for &constructor in signature.constructors(sort) {
                    sum = sum.plus(&self.constructor_cardinality(signature, constructor));
                }
                sum
            }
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

    /// No model has more values, unless this is `u64::MAX`. Below that, every model has as many.
    pub fn max_values(&self, sort: SortId) -> u64 {
        self.cardinality(sort).max.saturated()
    }

    /// Every model has at least this many values.
    pub fn min_values(&self, sort: SortId) -> u64 {
        self.cardinality(sort).min.saturated()
    }

    /// Whether the values are made, in part, of a sort whose size is still to be chosen.
    pub fn has_uninterpreted_part(&self, sort: SortId) -> bool {
        self.of(sort).has_uninterpreted_part
    }

    /// The number of values that `symbol` can give, minding its range.
    pub fn result_cardinality(&self, signature: &Signature, symbol: SymbolId) -> Cardinality {
        match &signature.symbol(symbol).range {
            Some(range) => Cardinality::exactly(Count::of_range(range)),
            None => self.cardinality(signature.symbol(symbol).sort).clone(),
        }
    }

    /// The number of values that start with `constructor`.
    pub fn constructor_cardinality(
        &self,
        signature: &Signature,
        constructor: SymbolId,
    ) -> Cardinality {
        let one = Cardinality::exactly(Count::of(1u32));
        signature.selectors(constructor).iter().fold(one, |product, &selector| {
            product.times(&self.result_cardinality(signature, selector))
        })
    }
}
