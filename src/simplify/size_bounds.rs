//! Counts by size: pairwise different terms whose measures lie within top-level bounds need that
//! many values between the bounds.

use fixedbitset::FixedBitSet;
use num_traits::{Signed, ToPrimitive};

use super::pigeonhole::{CLIQUE_BUDGET, MAX_DOMAINS_TRIED, disequality_graphs, large_clique};
use crate::datatypes::{Facts, Series};
use crate::logic::{Halt, Op, OrderedMap, OrderedSet, Store, TermId, TermMap};

/// The least and the greatest value of a measure.
type Interval = (u64, u64);

const UNBOUNDED: Interval = (0, u64::MAX);

/// The measure term that a literal compares with a numeral, and the interval that this leaves it.
fn bound(store: &Store, literal: TermId) -> Option<(TermId, Interval)> {
    let (atom, positive) = store.atom_of(literal);
    let &[left, right] = store.args(atom) else { return None };
    let is_left = matches!(store.op(left), Op::Measure(_));
    let (measured, numeral) = if is_left { (left, right) } else { (right, left) };
    let numeral = store.as_integer(numeral).filter(|numeral| !numeral.is_negative())?;
    let value: u64 = numeral.to_u32()?.into();
    let interval = match store.op(atom) {
        Op::Eq if positive => (value, value),
        op @ (Op::Le | Op::Lt) => {
            let gap = u64::from((op == Op::Lt) == positive);
            if is_left == positive {
                (0, value.saturating_sub(gap))
            } else {
                (value + gap, u64::MAX)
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
    let mut bounds = OrderedMap::default();
    for (measured, (least, most)) in conjuncts.iter().filter_map(|&literal| bound(store, literal)) {
        if let (Op::Measure(measure), &[subject]) = (store.op(measured), store.args(measured)) {
            let own: &mut TermMap<Interval> = bounds.entry(measure).or_default();
            let earlier = own.get(subject).copied().unwrap_or(UNBOUNDED);
            own.insert(subject, (least.max(earlier.0), most.min(earlier.1)));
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
        let intervals: Vec<Interval> = graph
            .terms
            .keys()
            .iter()
            .map(|&term| own.get(term).copied().unwrap_or(UNBOUNDED))
            .collect();
        let bounded = intervals.iter().copied().filter(|&(_, most)| most < u64::MAX);
        let hull = bounded.clone().reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
        for (least, most) in hull
            .into_iter()
            .chain(bounded)
            .collect::<OrderedSet<Interval>>()
            .into_iter()
            .take(MAX_DOMAINS_TRIED)
        {
            let mut within = FixedBitSet::with_capacity(rows.len());
            within.extend(
                (0..rows.len())
                    .filter(|&vertex| least <= intervals[vertex].0 && intervals[vertex].1 <= most),
            );
            let room = series.total(least, most);
            if large_clique(store, &rows, &within, room, &mut budget)?.len() as u64 > room {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
