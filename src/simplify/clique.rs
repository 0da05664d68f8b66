//! A greedy search for a large clique.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use crate::logic::{Halt, Store};

/// The work for all clique searches of one graph, in words of its adjacency matrix.
pub const CLIQUE_BUDGET: usize = 60_000_000;

/// Grows a clique from each candidate in turn, until one has more than `enough` members. `rows`
/// holds each vertex's neighbours. The result is always a clique, but need not be the largest.
pub fn large_clique(
    store: &Store,
    rows: &[FixedBitSet],
    candidates: &FixedBitSet,
    enough: u64,
    budget: &mut usize,
) -> Result<Vec<usize>, Halt> {
    let degree = |vertex: usize| rows[vertex].intersection_count(candidates);
    let mut seeds: Vec<usize> = candidates.ones().collect();
    seeds.sort_by_cached_key(|&vertex| Reverse(degree(vertex)));
    let words = rows.len() / 64 + 1;
    let mut best = Vec::new();
    for &seed in &seeds {
        let is_hopeless = !best.is_empty() && (degree(seed) as u64) < enough;
        if best.len() as u64 > enough || *budget == 0 || is_hopeless {
            break;
        }
        let mut clique = vec![seed];
        let mut open = &rows[seed] & candidates;
        for &vertex in &seeds {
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

#[cfg(test)]
mod tests {
    use super::*;

    /// A star around 0, whose centre has the highest degree, beside the triangle 5, 6, 7.
    fn clique_among(vertices: impl IntoIterator<Item = usize>, mut budget: usize) -> Vec<usize> {
        let mut rows = vec![FixedBitSet::with_capacity(8); 8];
        for (left, right) in [(0, 1), (0, 2), (0, 3), (0, 4), (5, 6), (6, 7), (5, 7)] {
            rows[left].insert(right);
            rows[right].insert(left);
        }
        let mut candidates = FixedBitSet::with_capacity(8);
        candidates.extend(vertices);
        large_clique(&Store::default(), &rows, &candidates, 2, &mut budget).unwrap()
    }

    #[test]
    fn a_later_seed_finds_what_the_first_one_misses() {
        assert_eq!(clique_among(0..8, CLIQUE_BUDGET), [5, 6, 7]);
    }

    #[test]
    fn the_search_keeps_to_its_candidates_and_its_budget() {
        assert_eq!(clique_among(0..7, CLIQUE_BUDGET), [0, 1]);
        assert_eq!(clique_among(0..8, 1), [0, 1]);
    }
}
