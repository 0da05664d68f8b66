//! The graph of the top-level disequalities, and the constructors that testers leave to its terms.

use fixedbitset::FixedBitSet;

use super::literals::Tester;
use crate::logic::{Op, OrderedMap, OrderedSet, SortId, Store, TermId, TermMap, TermSet};

/// Larger graphs get no adjacency matrix; only their explicit `distinct`s are counted.
const MAX_VERTICES: usize = 12_000;

/// What a term may start with, as positions of constructors.
#[derive(Clone, Default)]
pub struct Restriction {
    only: Option<Vec<usize>>,
    excluded: Vec<usize>,
}

/// The terms of one sort that must differ. A vertex is a place in `terms`.
#[derive(Default)]
pub struct DisequalityGraph {
    pub terms: TermSet,
    pub(super) edges: Vec<[u32; 2]>,
    /// The members of each `distinct`.
    pub(super) cliques: Vec<Vec<usize>>,
    /// For each term that is restricted, the positions of the constructors left to it, in order.
    pub domains: Vec<Option<Vec<usize>>>,
}

/// The graph of each sort with more than two such terms. Numbers never run out, and have none.
pub fn disequality_graphs(
    store: &Store,
    conjuncts: &[TermId],
) -> OrderedMap<SortId, DisequalityGraph> {
    let mut graphs: OrderedMap<SortId, DisequalityGraph> = OrderedMap::default();
    for &conjunct in conjuncts {
        let Some(sides) = different_terms(store, conjunct) else { continue };
        let sort = store.sort_of(sides[0]);
        if store.has_variable(conjunct) || sort == SortId::INT || sort == SortId::REAL {
            continue;
        }
        let graph = graphs.entry(sort).or_default();
        if let [left, right] = *sides {
            let edge = [left, right].map(|side| graph.vertex(side) as u32);
            graph.edges.push(edge);
        } else {
            let clique = sides.iter().map(|&side| graph.vertex(side)).collect();
            graph.cliques.push(clique);
        }
    }
    graphs.retain(|_, graph| graph.terms.len() > 2);
    graphs
}

/// The terms that a literal declares pairwise different.
pub fn different_terms(store: &Store, literal: TermId) -> Option<&[TermId]> {
    let (atom, positive) = store.atom_of(literal);
    let wanted = if positive { Op::Distinct } else { Op::Eq };
    (store.op(atom) == wanted).then(|| store.args(atom))
}

/// What testers, negated testers and disjunctions of testers say of each term.
pub fn restrictions(store: &Store, conjuncts: &[TermId]) -> TermMap<Restriction> {
    let mut all: TermMap<Restriction> = TermMap::default();
    for &conjunct in conjuncts {
        let (atom, positive) = store.atom_of(conjunct);
        let cases = if store.op(conjunct) == Op::Or { store.args(conjunct) } else { &[atom] };
        let Some(Tester { subject, .. }) = Tester::of_atom(store, cases[0]) else { continue };
        let position = |&case: &TermId| {
            let tester = Tester::of_atom(store, case)?;
            (tester.subject == subject).then(|| store.position(tester.constructor))
        };
        let Some(mut positions) = cases.iter().map(position).collect::<Option<Vec<usize>>>() else {
            continue;
        };
        positions.sort_unstable();
        positions.dedup();
        let mut restriction = all.get_mut(subject).map(std::mem::take).unwrap_or_default();
        match &mut restriction.only {
            _ if !positive => restriction.excluded.append(&mut positions),
            Some(only) => only.retain(|position| positions.binary_search(position).is_ok()),
            None => restriction.only = Some(positions),
        }
        all.insert(subject, restriction);
    }
    all
}

impl DisequalityGraph {
    fn vertex(&mut self, term: TermId) -> usize {
        self.terms.position(term).unwrap_or_else(|| {
            self.terms.add(term);
            self.terms.len() - 1
        })
    }

    /// Fills in `domains`.
    pub(super) fn restrict(
        &mut self,
        store: &Store,
        sort: SortId,
        restrictions: &TermMap<Restriction>,
    ) {
        let count = store.constructors(sort).len();
        let domain = |&term: &TermId| {
            if let Op::Construct(constructor) = store.op(term) {
                return Some(vec![store.position(constructor)]);
            }
            let Restriction { only, excluded } = restrictions.get(term)?;
            // Listing a large enumeration is in vain if enough of it is left for all terms.
            let has_room = store.is_enumeration(sort) && count > self.terms.len() + excluded.len();
            if only.is_none() && has_room {
                return None;
            }
            let excluded: OrderedSet<usize> = excluded.iter().copied().collect();
            let mut left = only.clone().unwrap_or_else(|| (0..count).collect());
            left.retain(|position| !excluded.contains(position));
            Some(left)
        };
        self.domains = self.terms.keys().iter().map(domain).collect();
    }

    /// The number of each vertex's neighbours, in which one may count twice.
    pub(super) fn degrees(&self) -> Vec<u64> {
        let mut degrees = vec![0; self.terms.len()];
        for &end in self.edges.iter().flatten() {
            degrees[end as usize] += 1;
        }
        for clique in &self.cliques {
            for &member in clique {
                degrees[member] += clique.len() as u64 - 1;
            }
        }
        degrees
    }

    /// Each vertex's neighbours, unless the graph is too large.
    pub fn adjacency(&self) -> Option<Vec<FixedBitSet>> {
        let count = self.terms.len();
        if count > MAX_VERTICES {
            return None;
        }
        let mut rows = vec![FixedBitSet::with_capacity(count); count];
        for &[left, right] in &self.edges {
            rows[left as usize].insert(right as usize);
            rows[right as usize].insert(left as usize);
        }
        for clique in &self.cliques {
            let members: FixedBitSet = clique.iter().copied().collect();
            for &member in clique {
                rows[member].union_with(&members);
            }
        }
        for (vertex, row) in rows.iter_mut().enumerate() {
            row.remove(vertex);
        }
        Some(rows)
    }
}
