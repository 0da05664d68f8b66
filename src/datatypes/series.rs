//! The capped number of values of each size, for all sizes at once.
//!
//! These counts are ultimately periodic. A period `p` from a threshold `t` is proved, not guessed:
//! if the counts of every node follow it up to `2t + 3p` plus the largest constructor weight, then
//! their periodic continuation solves the grammar's equations.

use super::{Facts, Node, NodeId, ValueCounter};
use crate::logic::{Halt, Store, SymbolId};

const FIRST_HORIZON: usize = 32;
const LAST_HORIZON: usize = 1 << 15;
const MAX_COUNTS: usize = 4_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Series {
    /// The counts for the sizes from 0.
    pub prefix: Vec<u64>,
    /// The counts after those, repeated for ever.
    pub cycle: Vec<u64>,
    /// A period of every node of the grammar.
    pub(super) common_period: usize,
}

/// The size from which `counts` repeat with this period.
fn threshold(counts: &[u64], period: usize) -> usize {
    (0..counts.len() - period)
        .rfind(|&size| counts[size] != counts[size + period])
        .map_or(0, |size| size + 1)
}

impl Series {
    /// The counts by one measure, capped at `cap`, or `None` if they settle too late to work out.
    /// With a cap of 1 this is the measure's image.
    pub fn of(
        store: &Store,
        facts: &Facts,
        measure: SymbolId,
        cap: u64,
    ) -> Result<Option<Self>, Halt> {
        let mut counter = ValueCounter::new(cap);
        let root = counter.grammar.measured(store, facts, &[measure]);
        Self::learn(store, &mut counter, root)
    }

    /// The series of a node with one measure. The counter then counts any size at once.
    pub(super) fn learn(
        store: &Store,
        counter: &mut ValueCounter,
        root: NodeId,
    ) -> Result<Option<Self>, Halt> {
        let nodes: Vec<NodeId> = counter.grammar.reachable(root).into_iter().collect();
        let heaviest = nodes.iter().filter_map(|&id| match counter.grammar.node(id) {
            Node::Choice(alternatives) => {
                alternatives.iter().map(|alternative| alternative.weight[0]).max()
            }
            _ => None,
        });
        let heaviest = heaviest.max().unwrap_or(0) as usize;
        let mut counts = vec![Vec::new(); nodes.len()];
        let mut horizon = FIRST_HORIZON;
        while horizon <= LAST_HORIZON
            && horizon * nodes.len() <= MAX_COUNTS
            && heaviest < LAST_HORIZON
        {
            for size in counts[0].len()..horizon {
                for (&id, counts) in nodes.iter().zip(&mut counts) {
                    match counter.count(store, id, smallvec::smallvec![size as u64]) {
                        Err(Halt::Limit(_)) => return Ok(None),
                        count => counts.push(count?),
                    }
                }
            }
            let proved = |&period: &usize| -> bool {
                counts
                    .iter()
                    .all(|counts| 2 * threshold(counts, period) + 3 * period + heaviest < horizon)
            };
            if let Some(period) = (1..horizon / 3).find(proved) {
                counter.periods.extend(
                    nodes.iter().zip(&counts).map(|(&id, counts)| {
                        (id, (threshold(counts, period) as u64, period as u64))
                    }),
                );
                return Ok(Some(Self::shortest(&counts[0], period)));
            }
            horizon *= 2;
        }
        Ok(None)
    }

    fn shortest(counts: &[u64], common_period: usize) -> Self {
        let start = threshold(counts, common_period);
        let mut divisors =
            (1..=common_period).filter(|&period| common_period.is_multiple_of(period));
        let period =
            divisors.find(|&period| threshold(counts, period) <= start).unwrap_or(common_period);
        let start = threshold(counts, period);
        Self {
            prefix: counts[..start].to_vec(),
            cycle: counts[start..start + period].to_vec(),
            common_period,
        }
    }

    /// Each size before the cycle, with its count.
    pub fn isolated(&self) -> impl Iterator<Item = (usize, u64)> {
        self.prefix.iter().copied().enumerate()
    }

    /// The first size of each residue class of the cycle, with the count for the whole class.
    pub fn periodic(&self) -> impl Iterator<Item = (usize, u64)> {
        self.cycle.iter().enumerate().map(|(offset, &count)| (self.prefix.len() + offset, count))
    }

    /// The sum of the counts for the sizes from `least` to `most`.
    pub fn total(&self, least: u64, most: u64) -> u64 {
        let step = self.cycle.len() as u64;
        let isolated = self
            .isolated()
            .filter(|&(size, _)| (least..=most).contains(&(size as u64)))
            .map(|(_, count)| count);
        let periodic = self.periodic().map(|(start, count)| {
            let below = |end: u64| end.saturating_sub(start as u64).div_ceil(step);
            below(most.saturating_add(1)).saturating_sub(below(least)).saturating_mul(count)
        });
        isolated.chain(periodic).fold(0, u64::saturating_add)
    }

    /// The sizes that have a value, as single sizes and as the starts of progressions whose
    /// step is the cycle's length. Each progression starts as early as it can.
    pub fn image(&self) -> (Vec<usize>, Vec<usize>) {
        let mut single: Vec<bool> = self.prefix.iter().map(|&count| count > 0).collect();
        let mut starts = Vec::new();
        for (mut start, _) in self.periodic().filter(|&(_, count)| count > 0) {
            while let Some(earlier) =
                start.checked_sub(self.cycle.len()).filter(|&size| single[size])
            {
                single[earlier] = false;
                start = earlier;
            }
            starts.push(start);
        }
        starts.sort_unstable();
        ((0..single.len()).filter(|&size| single[size]).collect(), starts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::datatypes::testing::recursive_sort;
    use crate::datatypes::{Universes, size_function};
    use crate::logic::SortId;

    fn series(payload: &[SortId], children: usize, cap: u64) -> Series {
        let mut store = Store::default();
        let sort = recursive_sort(&mut store, payload, children);
        let size = size_function(&mut store, sort);
        let facts = Facts::new(&store, Universes::default());
        Series::of(&store, &facts, size, cap).unwrap().unwrap()
    }

    #[test]
    fn binary_trees_have_odd_sizes_and_catalan_counts() {
        assert_eq!(series(&[], 2, 1).image(), (vec![], vec![1]));
        let counts = series(&[], 2, 10);
        assert_eq!(counts.prefix, [0, 1, 0, 1, 0, 2, 0, 5]);
        assert_eq!(counts.cycle, [0, 10]);
    }

    #[test]
    fn lists_of_booleans_double_up_to_the_cap() {
        let counts = series(&[SortId::BOOL], 1, 8);
        assert_eq!(counts.total(1, 3), 1 + 2 + 4);
        assert_eq!(counts.total(1000, 1001), 8 + 8);
    }
}
