//! Counts on the graph of top-level disequalities: pairwise different terms need a value each.
//! Solvers are slow at such pigeonhole arguments.

use fixedbitset::FixedBitSet;

use crate::datatypes::Facts;
use crate::logic::{
    Halt, Op, OrderedMap, OrderedSet, SortId, Store, SymbolId, TermId, TermMap, TermSet,
};

/// Larger graphs get no adjacency matrix; only their explicit `distinct`s are counted.
const MAX_VERTICES: usize = 12_000;
/// The work for all clique searches of one graph, in words of the matrix.
pub(super) const CLIQUE_BUDGET: usize = 60_000_000;
pub(super) const MAX_DOMAINS_TRIED: usize = 64;

/// What a term may start with, as positions of constructors.
#[derive(Clone, Default)]
struct Restriction {
    only: Option<Vec<usize>>,
    excluded: Vec<usize>,
}

/// The terms of one sort that must differ.
#[derive(Default)]
pub struct DisequalityGraph {
    pub terms: TermSet,
    edges: Vec<[u32; 2]>,
    cliques: Vec<Vec<usize>>,
    /// For each term that is restricted, the constructors left to it.
    pub domains: Vec<Option<Vec<usize>>>,
}

/// The graphs in which some term has as many neighbours as values.
pub struct Pigeonholes {
    pub graphs: Vec<(SortId, DisequalityGraph)>,
}

/// The term and constructor of `is_c(t)`, or of `t = c` for a constant `c`.
fn tested(store: &Store, atom: TermId) -> Option<(TermId, SymbolId)> {
    let constant = |term: TermId| {
        if let (Op::Construct(constant), []) = (store.op(term), store.args(term)) {
            Some(constant)
        } else {
            None
        }
    };
    match (store.op(atom), store.args(atom)) {
        (Op::Test(constructor), &[subject]) => Some((subject, constructor)),
        (Op::Eq, &[left, right]) => constant(right)
            .map(|constant| (left, constant))
            .or(constant(left).map(|constant| (right, constant))),
        _ => None,
    }
}

fn restrictions(store: &Store, conjuncts: &[TermId]) -> TermMap<Restriction> {
    let mut all = TermMap::default();
    for conjunct in conjuncts {
        let (atom, positive) = store.atom_of(*conjunct);
        let cases = if store.op(*conjunct) == Op::Or {
            store.args(*conjunct)
        } else {
            std::slice::from_ref(&atom)
        };
        let Some((subject, _)) = tested(store, cases[0]) else { continue };
        let positions = cases.iter().map(|&case| {
            tested(store, case)
                .filter(|&(own, _)| own == subject)
                .map(|(_, constructor)| store.position(constructor))
        });
        let Some(mut positions) = positions.collect::<Option<Vec<usize>>>() else { continue };
        let mut restriction: Restriction =
            all.get_mut(subject).map(std::mem::take).unwrap_or_default();
        positions.sort_unstable();
        positions.dedup();
        match &mut restriction.only {
            _ if !positive => restriction.excluded.append(&mut positions),
            Some(only) => only.retain(|position| positions.binary_search(position).is_ok()),
            None => restriction.only = Some(positions),
        }
        all.insert(subject, restriction);
    }
    all
}

/// How many values start with each of these constructors, together.
fn capacity(store: &Store, facts: &Facts, sort: SortId, domain: Option<&[usize]>) -> u64 {
    match domain {
        None => facts.max_values(sort),
        Some(positions) if store.is_enumeration(sort) => positions.len() as u64,
        Some(positions) => positions.iter().fold(0, |sum: u64, &position| {
            sum.saturating_add(
                facts
                    .constructor_cardinality(store, store.constructors(sort)[position])
                    .max
                    .saturated(),
            )
        }),
    }
}

pub(super) fn disequality_graphs(
    store: &Store,
    conjuncts: &[TermId],
) -> OrderedMap<SortId, DisequalityGraph> {
    let mut graphs = OrderedMap::default();
    for &conjunct in conjuncts {
        let (atom, positive) = store.atom_of(conjunct);
        let sides = store.args(atom);
        if store.op(atom) != if positive { Op::Distinct } else { Op::Eq }
            || store.has_variable(atom)
        {
            continue;
        }
        let sort = store.sort_of(sides[0]);
        if sort != SortId::INT && sort != SortId::REAL {
            let graph: &mut DisequalityGraph = graphs.entry(sort).or_default();
            match *sides {
                [left, right] => {
                    let edge = [left, right].map(|side| graph.vertex(side) as u32);
                    graph.edges.push(edge);
                }
                _ => {
                    let clique: Vec<usize> = sides.iter().map(|&side| graph.vertex(side)).collect();
                    graph.cliques.push(clique);
                }
            }
        }
    }
    graphs.retain(|_, graph| graph.terms.len() > 2);
    graphs
}

impl Pigeonholes {
    pub fn of(store: &Store, facts: &Facts, conjuncts: &[TermId]) -> Self {
        let mut graphs = disequality_graphs(store, conjuncts);
        let restrictions =
            if graphs.is_empty() { TermMap::default() } else { restrictions(store, conjuncts) };
        graphs.retain(|&sort, graph| {
            graph.restrict(store, sort, &restrictions);
            graph.is_crowded(store, facts, sort)
        });
        Self { graphs: graphs.into_iter().collect() }
    }

    pub fn terms(&self) -> TermSet {
        self.graphs.iter().flat_map(|(_, graph)| graph.terms.keys()).copied().collect()
    }

    /// Whether some pairwise different terms outnumber the values allowed to them.
    pub fn has_more_terms_than_values(&self, store: &Store, facts: &Facts) -> Result<bool, Halt> {
        for (sort, graph) in &self.graphs {
            if graph.has_more_terms_than_values(store, facts, *sort)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl DisequalityGraph {
    fn vertex(&mut self, term: TermId) -> usize {
        self.terms.position(term).unwrap_or_else(|| {
            self.terms.add(term);
            self.terms.len() - 1
        })
    }

    fn restrict(&mut self, store: &Store, sort: SortId, restrictions: &TermMap<Restriction>) {
        let count = store.constructors(sort).len();
        let domain = |&term: &TermId| match (store.op(term), restrictions.get(term)) {
            (Op::Construct(constructor), _) => Some(vec![store.position(constructor)]),
            (_, Some(Restriction { only, excluded }))
                if only.is_some()
                    || count <= self.terms.len() + excluded.len()
                    || !store.is_enumeration(sort) =>
            {
                let excluded: OrderedSet<usize> = excluded.iter().copied().collect();
                let mut left: Vec<usize> = only.clone().unwrap_or_else(|| (0..count).collect());
                left.retain(|position| !excluded.contains(position));
                Some(left)
            }
            _ => None,
        };
        self.domains = self.terms.keys().iter().map(domain).collect();
    }

    fn is_crowded(&self, store: &Store, facts: &Facts, sort: SortId) -> bool {
        let mut degrees: Vec<u64> = vec![0; self.terms.len()];
        for &end in self.edges.iter().flatten() {
            degrees[end as usize] += 1;
        }
        for clique in &self.cliques {
            clique.iter().for_each(|&member| degrees[member] += clique.len() as u64 - 1);
        }
        let unknowns =
            (0..degrees.len()).filter(|&vertex| !store.is_value(self.terms.keys()[vertex]));
        unknowns.into_iter().any(|vertex| {
            degrees[vertex] + 1 >= capacity(store, facts, sort, self.domains[vertex].as_deref())
        })
    }

    /// Each vertex's neighbours, unless the graph is too large.
    pub fn adjacency(&self) -> Option<Vec<FixedBitSet>> {
        let count = Some(self.terms.len()).filter(|&count| count <= MAX_VERTICES)?;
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

    fn has_more_terms_than_values(
        &self,
        store: &Store,
        facts: &Facts,
        sort: SortId,
    ) -> Result<bool, Halt> {
        let mut budget = CLIQUE_BUDGET;
        if self
            .cliques
            .iter()
            .any(|clique| self.lacks_values(store, facts, sort, clique, &mut budget))
        {
            return Ok(true);
        }
        let Some(rows) = self.adjacency().filter(|_| self.edges.len() + self.cliques.len() > 1)
        else {
            return Ok(false);
        };
        let restricted = self.domains.iter().filter_map(Option::as_deref).map(Some);
        let domains: OrderedSet<Option<&[usize]>> = [None].into_iter().chain(restricted).collect();
        for domain in domains.into_iter().take(MAX_DOMAINS_TRIED) {
            let allowed: Option<FixedBitSet> =
                domain.map(|domain| domain.iter().copied().collect());
            let is_within = |own: &Option<Vec<usize>>| match (own, &allowed) {
                (Some(own), Some(allowed)) => {
                    own.iter().rev().all(|&position| allowed.contains(position))
                }
                (_, allowed) => allowed.is_none(),
            };
            let mut candidates = FixedBitSet::with_capacity(rows.len());
            candidates.extend((0..rows.len()).filter(|&vertex| is_within(&self.domains[vertex])));
            let room = capacity(store, facts, sort, domain);
            let clique: Vec<usize> = large_clique(store, &rows, &candidates, room, &mut budget)?;
            if clique.len() as u64 > room
                || (domain.is_none() && self.lacks_values(store, facts, sort, &clique, &mut budget))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the members of a clique cannot each get a value: by counting, and then by matching
    /// the restricted ones to their constructors.
    fn lacks_values(
        &self,
        store: &Store,
        facts: &Facts,
        sort: SortId,
        clique: &[usize],
        budget: &mut usize,
    ) -> bool {
        if clique.len() as u64 > facts.max_values(sort) {
            return true;
        }
        let mut holders: OrderedMap<usize, Vec<usize>> = OrderedMap::default();
        for &newcomer in clique.iter().filter(|&&member| self.domains[member].is_some()) {
            // Breadth-first search for a constructor with room; each step names who would move there, and from where.
            let mut reached = OrderedMap::default();
            reached.extend(
                self.domains[newcomer]
                    .iter()
                    .flatten()
                    .map(|&position| (position, (newcomer, None))),
            );
            let mut next: usize = 0;
            let mut free: Option<usize> = loop {
                let Some((&position, _)) = reached.get_index(next) else { return true };
                let occupants: &[usize] = holders.entry(position).or_default();
                if (occupants.len() as u64) < capacity(store, facts, sort, Some(&[position])) {
                    break Some(position);
                }
                for &occupant in occupants {
                    let options: &[usize] = self.domains[occupant].as_deref().unwrap_or_default();
                    let Some(left) = budget.checked_sub(4 * options.len()) else { return false };
                    *budget = left;
                    for &other in options {
                        reached.entry(other).or_insert((occupant, Some(position)));
                    }
                }
                next += 1;
            };
            while let Some(position) = free {
                let (mover, origin) = reached[&position];
                holders[&position].push(mover);
                if let Some(origin) = origin {
                    holders[&origin].retain(|&occupant| occupant != mover);
                }
                free = origin;
            }
        }
        false
    }
}

/// Grows a clique greedily from each candidate in turn, until one has more than `enough` members.
pub(super) fn large_clique(
    store: &Store,
    rows: &[FixedBitSet],
    candidates: &FixedBitSet,
    enough: u64,
    budget: &mut usize,
) -> Result<Vec<usize>, Halt> {
    let mut seeds: Vec<(usize, usize)> = candidates
        .ones()
        .map(|vertex| (rows[vertex].intersection_count(candidates), vertex))
        .collect();
    seeds.sort_by_key(|&(degree, vertex)| (std::cmp::Reverse(degree), vertex));
    let words = rows.len() / 64 + 1;
    let mut best = Vec::new();
    for (attempt, &(degree, seed)) in seeds.iter().enumerate() {
        if best.len() as u64 > enough || *budget == 0 || (attempt > 0 && (degree as u64) < enough) {
            break;
        }
        let mut clique = vec![seed];
        let mut open = &rows[seed] & candidates;
        for &(_, vertex) in &seeds {
            if open.contains(vertex) {
                store.checkpoint()?;
                open.intersect_with(&rows[vertex]);
                clique.push(vertex);
            }
        }
        *budget = budget.saturating_sub(seeds.len() + clique.len() * words);
        if clique.len() > best.len() {
            best = clique;
        }
    }
    Ok(best)
}
