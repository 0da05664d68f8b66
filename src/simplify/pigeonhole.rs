//! Counts on the graph of top-level disequalities. Solvers are slow at such pigeonhole arguments.
//!
//! The members of a clique need a value each. So the conjuncts are false if a clique has more
//! members than there can be values for them, where an uninterpreted sort counts as infinite.

use fixedbitset::FixedBitSet;

use super::clique::{CLIQUE_BUDGET, large_clique};
use super::disequalities::{DisequalityGraph, disequality_graphs, restrictions};
use crate::datatypes::Facts;
use crate::logic::{Halt, OrderedMap, OrderedSet, SortId, Store, TermId, TermMap, TermSet};

pub(super) const MAX_DOMAINS_TRIED: usize = 64;

/// The graphs in which some term has as many neighbours as values.
pub struct Pigeonholes {
    pub graphs: OrderedMap<SortId, DisequalityGraph>,
}

/// One graph, with what it takes to count the values of its sort.
struct Counter<'a> {
    store: &'a Store,
    facts: &'a Facts,
    sort: SortId,
    graph: &'a DisequalityGraph,
}

/// A step of an augmenting path: a vertex takes a constructor, and may leave another.
#[derive(Clone, Copy)]
struct Move {
    vertex: usize,
    leaves: Option<usize>,
}

impl Pigeonholes {
    pub fn of(store: &Store, facts: &Facts, conjuncts: &[TermId]) -> Self {
        let mut graphs = disequality_graphs(store, conjuncts);
        let restrictions =
            if graphs.is_empty() { TermMap::default() } else { restrictions(store, conjuncts) };
        graphs.retain(|&sort, graph| {
            graph.restrict(store, sort, &restrictions);
            Counter { store, facts, sort, graph }.is_tight()
        });
        Self { graphs }
    }

    pub fn terms(&self) -> TermSet {
        self.graphs.values().flat_map(|graph| graph.terms.keys()).copied().collect()
    }

    /// Whether some pairwise different terms outnumber the values allowed to them.
    pub fn has_more_terms_than_values(&self, store: &Store, facts: &Facts) -> Result<bool, Halt> {
        for (&sort, graph) in &self.graphs {
            if (Counter { store, facts, sort, graph }).has_oversized_clique()? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Counter<'_> {
    /// The most values that can start with the constructors at these positions, or with any.
    fn capacity(&self, domain: Option<&[usize]>) -> u64 {
        let Self { store, facts, sort, .. } = *self;
        let of_constructor = |&position: &usize| {
            let constructor = store.constructors(sort)[position];
            facts.constructor_cardinality(store, constructor).max.saturated()
        };
        match domain {
            None => facts.max_values(sort),
            Some(positions) if store.is_enumeration(sort) => positions.len() as u64,
            Some(positions) => positions.iter().map(of_constructor).fold(0, u64::saturating_add),
        }
    }

    /// Whether some term that is no value has at most one value more than it has neighbours.
    fn is_tight(&self) -> bool {
        let DisequalityGraph { terms, domains, .. } = self.graph;
        self.graph.degrees().into_iter().enumerate().any(|(vertex, degree)| {
            !self.store.is_value(terms.keys()[vertex])
                && degree + 1 >= self.capacity(domains[vertex].as_deref())
        })
    }

    fn has_oversized_clique(&self) -> Result<bool, Halt> {
        let DisequalityGraph { edges, cliques, domains, .. } = self.graph;
        let mut budget = CLIQUE_BUDGET;
        for clique in cliques {
            if self.lacks_values(clique, &mut budget) {
                return Ok(true);
            }
        }
        if edges.len() + cliques.len() <= 1 {
            return Ok(false);
        }
        let Some(rows) = self.graph.adjacency() else { return Ok(false) };
        let restricted = domains.iter().filter_map(Option::as_deref).map(Some);
        let tried: OrderedSet<Option<&[usize]>> = [None].into_iter().chain(restricted).collect();
        for domain in tried.into_iter().take(MAX_DOMAINS_TRIED) {
            let room = self.capacity(domain);
            let candidates = self.vertices_within(domain);
            let clique = large_clique(self.store, &rows, &candidates, room, &mut budget)?;
            if clique.len() as u64 > room
                || (domain.is_none() && self.lacks_values(&clique, &mut budget))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The vertices that must start with one of these constructors.
    fn vertices_within(&self, domain: Option<&[usize]>) -> FixedBitSet {
        let mut within = FixedBitSet::with_capacity(self.graph.terms.len());
        let Some(domain) = domain else {
            within.insert_range(..);
            return within;
        };
        let allowed: FixedBitSet = domain.iter().copied().collect();
        for (vertex, own) in self.graph.domains.iter().enumerate() {
            if own.as_ref().is_some_and(|own| own.iter().rev().all(|&at| allowed.contains(at))) {
                within.insert(vertex);
            }
        }
        within
    }

    /// Whether the members of a clique cannot each get a value: by counting, and then by matching
    /// the restricted ones to their constructors. If no augmenting path makes room for a member,
    /// the constructors reached are all that it and their holders may take, and they are full.
    fn lacks_values(&self, clique: &[usize], budget: &mut usize) -> bool {
        if clique.len() as u64 > self.capacity(None) {
            return true;
        }
        let domains = &self.graph.domains;
        let mut holders: OrderedMap<usize, Vec<usize>> = OrderedMap::default();
        for &newcomer in clique {
            let Some(domain) = &domains[newcomer] else { continue };
            // A breadth-first search for a constructor with room.
            let entry = Move { vertex: newcomer, leaves: None };
            let mut reached: OrderedMap<usize, Move> =
                domain.iter().map(|&position| (position, entry)).collect();
            let mut next = 0;
            let mut vacancy = loop {
                let Some((&position, _)) = reached.get_index(next) else { return true };
                let occupants = holders.entry(position).or_default();
                if (occupants.len() as u64) < self.capacity(Some(&[position])) {
                    break Some(position);
                }
                for &vertex in occupants.iter() {
                    let options = domains[vertex].as_deref().unwrap_or_default();
                    let Some(left) = budget.checked_sub(4 * options.len()) else { return false };
                    *budget = left;
                    for &other in options {
                        reached.entry(other).or_insert(Move { vertex, leaves: Some(position) });
                    }
                }
                next += 1;
            };
            while let Some(position) = vacancy {
                let Move { vertex, leaves } = reached[&position];
                holders[&position].push(vertex);
                if let Some(origin) = leaves {
                    holders[&origin].retain(|&occupant| occupant != vertex);
                }
                vacancy = leaves;
            }
        }
        false
    }
}
