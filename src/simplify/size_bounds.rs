//! Counts by size: pairwise different terms whose measures lie within top-level bounds need that
//! many values between the bounds.

use fixedbitset::FixedBitSet;
use num_traits::ToPrimitive;

use super::clique::{CLIQUE_BUDGET, large_clique};
use super::disequalities::disequality_graphs;
use super::pigeonhole::MAX_DOMAINS_TRIED;
use crate::datatypes::{Facts, Series};
use crate::logic::{Halt, Op, OrderedMap, OrderedSet, Store, SymbolId, TermId, TermMap};

/// Inclusive bounds on a measure, which is never negative.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Interval {
    min: u64,
    max: u64,
}

impl Interval {
    const UNBOUNDED: Self = Self { min: 0, max: u64::MAX };

    fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    fn hull(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// The term that a literal compares with a numeral, and an interval that holds it if it is a measure.
fn bound(store: &Store, literal: TermId) -> Option<(TermId, Interval)> {
    let (atom, positive) = store.atom_of(literal);
    let &[left, right] = store.args(atom) else { return None };
    let is_left = matches!(store.op(left), Op::Measure(_));
    let (measured, numeral) = if is_left { (left, right) } else { (right, left) };
    let value = u64::from(store.as_integer(numeral)?.to_u32()?);
    let interval = match store.op(atom) {
        Op::Eq if positive => Interval { min: value, max: value },
        op @ (Op::Le | Op::Lt) => {
            let gap = u64::from((op == Op::Lt) == positive);
            if is_left == positive {
                Interval { min: 0, max: value.saturating_sub(gap) }
            } else {
                Interval { min: value + gap, max: u64::MAX }
            }
        }
        _ => return None,
    };
    Some((measured, interval))
}

/// Whether some pairwise different terms outnumber the values of the sizes allowed to them.
pub fn outnumber_their_sizes(
    store: &Store,
    facts: &Facts,
    conjuncts: &[TermId],
) -> Result<bool, Halt> {
    let mut bounds: OrderedMap<SymbolId, TermMap<Interval>> = OrderedMap::default();
    for (measured, interval) in conjuncts.iter().filter_map(|&literal| bound(store, literal)) {
        if let (Op::Measure(measure), &[subject]) = (store.op(measured), store.args(measured)) {
            let own = bounds.entry(measure).or_default();
            let earlier = own.get(subject).copied().unwrap_or(Interval::UNBOUNDED);
            own.insert(subject, interval.intersection(earlier));
        }
    }
    bounds.retain(|_, own| own.len() > 2);
    if bounds.is_empty() {
        return Ok(false);
    }
    let graphs = disequality_graphs(store, conjuncts);
    let mut budget = CLIQUE_BUDGET;
    for (&measure, own) in &bounds {
        let Some(graph) = graphs.get(&store.symbol(measure).parameters[0]) else { continue };
        let series = Series::of(store, facts, measure, graph.terms.len() as u64)?;
        let Some((rows, series)) = graph.adjacency().zip(series) else { continue };
        let interval_of = |&term: &TermId| own.get(term).copied().unwrap_or(Interval::UNBOUNDED);
        let intervals: Vec<Interval> = graph.terms.keys().iter().map(interval_of).collect();
        let bounded = intervals.iter().copied().filter(|interval| interval.max < u64::MAX);
        let hull = bounded.clone().reduce(Interval::hull);
        let tried: OrderedSet<Interval> = hull.into_iter().chain(bounded).collect();
        for outer in tried.into_iter().take(MAX_DOMAINS_TRIED) {
            let mut within = FixedBitSet::with_capacity(rows.len());
            within.extend((0..rows.len()).filter(|&vertex| outer.hull(intervals[vertex]) == outer));
            let room = series.total(outer.min, outer.max);
            if large_clique(store, &rows, &within, room, &mut budget)?.len() as u64 > room {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
