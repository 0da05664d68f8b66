//! What both encodings say about measures: their equations, their images, and how many values
//! there are of each size.

use std::collections::hash_map::Entry;

use num_bigint::BigInt;

use super::Gap;
use super::parikh::joint_image;
use crate::datatypes::{Facts, Grammar, Measures, Series};
use crate::logic::{
    Halt, Map, Op, OrderedMap, Saved, Scoped, Set, SortId, Store, SymbolId, TermId, TermSet, Terms,
    backtrack,
};

/// A lemma over all terms of a sort is quadratic in their number.
pub const MAX_COMPARED: usize = 64;
/// Solvers see through pigeonholes with fewer holes than this unaided.
const MIN_HARD_HOLES: u64 = 6;
const MAX_COUNTED_SIZES: usize = 16;

/// How far the counting lemmas of one sort have got.
#[derive(Clone, Copy, Default)]
struct Counted {
    terms: usize,
    cap: u64,
}

/// The measures of a problem, and the terms in scope that they are applied to.
#[derive(Default)]
pub struct Sizes {
    measures: Measures,
    always_count: bool,
    counting: Set<SortId>,
    series: Map<(SymbolId, u64), Option<Series>>,
    /// Per measure: a value's number among those of its size, and the inverse of both.
    ranks: Map<SymbolId, (SymbolId, SymbolId)>,
    measured: Scoped<TermSet>,
    counted: Saved<OrderedMap<SortId, Counted>>,
}

backtrack!(Sizes {
    scoped: measured, counted;
    kept: measures, always_count, counting, series, ranks;
});

impl Sizes {
    pub fn new(measures: Measures, always_count: bool) -> Self {
        Self { measures, always_count, ..Self::default() }
    }

    pub fn on(&self, sort: SortId) -> Vec<SymbolId> {
        self.measures.on(sort)
    }

    pub fn is_empty(&self) -> bool {
        self.measures.is_empty()
    }

    /// Succeeds if the axioms count the values of `sort` exactly. Then a model has no more
    /// classes of a size than there are values of it, and each class can be given one.
    pub fn justify_counts(&self, sort: SortId) -> Result<(), Gap> {
        if self.on(sort).len() > 1 {
            return Err(
                "several measures meet on one datatype, and its values are counted for one at a time",
            );
        }
        if self.series.values().any(Option::is_none) {
            return Err("the sizes of a datatype are too irregular to state exactly");
        }
        Ok(())
    }

    /// Each measure of `term`, given that it equals the constructor term `shape`.
    pub fn equations(&self, store: &mut Store, term: TermId, shape: TermId) -> Vec<TermId> {
        let Op::Construct(constructor) = store.op(shape) else { return Vec::new() };
        let measures = self.on(store.sort_of(shape));
        let equation = |measure: SymbolId| -> TermId {
            let value = store.apply(measure, &[term]);
            let sum = store.measure_sum(measure, constructor, &store.owned_args(shape));
            store.eq(value, sum)
        };
        measures.into_iter().map(equation).collect()
    }

    fn series(
        &mut self,
        store: &Store,
        facts: &Facts,
        measure: SymbolId,
        cap: u64,
    ) -> Result<Option<Series>, Halt> {
        let series = match self.series.entry((measure, cap)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => place.insert(Series::of(store, facts, measure, cap)?).clone(),
        };

        Ok(series)
    }

    /// That `value` is the measure of some value of the measure's sort.
    pub fn in_image(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        measure: SymbolId,
        value: TermId,
    ) -> Result<TermId, Halt> {
        let Some(series) = self.series(store, facts, measure, 1)? else {
            let mut grammar = Grammar::default();
            let root = grammar.measured(store, facts, &[measure]);
            let bounds = grammar.bounds(root)[0];
            let from = progression(store, value, bounds.least, bounds.stride.max(1));
            let most = store.int(bounds.most);
            let below = if bounds.most < u64::MAX { store.le(value, most) } else { TermId::TRUE };
            return Ok(store.and(&[from, below]));
        };
        let (single, starts) = series.image();
        let mut cases: Vec<TermId> =
            single.into_iter().map(|size| exactly(store, value, size)).collect();
        cases.extend(
            starts
                .into_iter()
                .map(|start| progression(store, value, start as u64, series.cycle.len() as u64)),
        );
        Ok(store.or(&cases))
    }

    /// That the measures of `term` are those of some value.
    pub fn images(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
    ) -> Result<TermId, Halt> {
        let measures = self.on(store.sort_of(term));
        let mut images = Terms::new();
        for &measure in &measures {
            let value = store.apply(measure, &[term]);
            images.push(self.in_image(store, facts, measure, value)?);
        }
        if measures.len() > 1 && !store.has_variable(term) {
            images.push(joint_image(store, facts, &measures, term));
        }
        Ok(store.and(&images))
    }

    /// Notes that a term is measured, and tells whether that is new.
    pub fn note(&mut self, term: TermId) -> bool {
        self.measured.add(term)
    }

    /// States the images of a newly measured term, and gives all its measures.
    pub fn describe(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
        out: &mut Vec<TermId>,
    ) -> Result<Vec<TermId>, Halt> {
        if !self.note(term) {
            return Ok(Vec::new());
        }
        // The images of a constructor term follow from those of its fields.
        if !matches!(store.op(term), Op::Construct(_)) {
            out.push(self.images(store, facts, term)?);
        }
        Ok(self
            .on(store.sort_of(term))
            .into_iter()
            .map(|measure| store.apply(measure, &[term]))
            .collect())
    }

    pub fn start_counting(&mut self, sort: SortId) -> bool {
        !self.always_count && self.counting.insert(sort)
    }

    /// Numbers the values of each size, wherever there are fewer of them than measured terms.
    /// This holds for whole residue classes at once, and so also decides non-expanding datatypes.
    pub fn count_values(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        out: &mut Vec<TermId>,
    ) -> Result<(), Halt> {
        let sorts: Vec<SortId> = self
            .measures
            .sorts()
            .filter(|sort| self.always_count || self.counting.contains(sort))
            .collect();
        for sort in sorts {
            let terms: Vec<TermId> = self
                .measured
                .keys()
                .iter()
                .copied()
                .filter(|&term| store.sort_of(term) == sort)
                .collect();
            let earlier = self.counted.get(&sort).copied().unwrap_or_default();
            let cap = (terms.len() as u64).next_power_of_two();
            self.counted.insert(sort, Counted { terms: terms.len(), cap });
            if terms.len() < 2 {
                continue;
            }
            for measure in self.on(sort) {
                let Some(series) = self.series(store, facts, measure, cap)? else { continue };
                for &term in &terms[if cap == earlier.cap { earlier.terms } else { 0 }..] {
                    store.checkpoint()?;
                    out.push(self.numbered(store, measure, &series, cap, term));
                }
                if self.always_count && (earlier.terms + 1..=MAX_COMPARED).contains(&terms.len()) {
                    out.extend(pigeonhole_lemmas(store, measure, &series, &terms));
                }
            }
        }
        Ok(())
    }

    /// That `term` is value number `rank` of its size, with `rank` below the number of those.
    /// This holds in a real model: number the values of each size, and let `pick` undo that. The
    /// counts are upper bounds, whatever the size of an uninterpreted sort.
    fn numbered(
        &mut self,
        store: &mut Store,
        measure: SymbolId,
        series: &Series,
        cap: u64,
        term: TermId,
    ) -> TermId {
        let has_few_values = |&(_, count): &(usize, u64)| (1..cap).contains(&count);
        if !series.isolated().chain(series.periodic()).any(|entry| has_few_values(&entry)) {
            return TermId::TRUE;
        }
        let sort = store.sort_of(term);
        let name = store.symbol(measure).name.clone();
        let (rank, pick) = *self.ranks.entry(measure).or_insert_with(|| {
            (
                store.fresh(&format!("rank_by_{name}"), vec![sort], SortId::INT),
                store.fresh(&format!("pick_by_{name}"), vec![SortId::INT; 2], sort),
            )
        });
        let size = store.apply(measure, &[term]);
        let rank = store.apply(rank, &[term]);
        let zero = store.int(0);
        let picked = store.apply(pick, &[size, rank]);
        let mut lemmas = vec![store.eq(picked, term), store.le(zero, rank)];
        let mut classes: Vec<(TermId, u64)> = series
            .isolated()
            .filter(has_few_values)
            .map(|(own, count)| (exactly(store, size, own), count))
            .collect();
        classes.extend(series.periodic().filter(has_few_values).map(|(start, count)| {
            (progression(store, size, start as u64, series.cycle.len() as u64), count)
        }));
        for (class, count) in classes {
            let count = store.int(count);
            let bounded = store.lt(rank, count);
            lemmas.push(store.implies(class, bounded));
        }
        store.and(&lemmas)
    }
}

/// Solvers cannot see a large pigeonhole through ranks, so the terms of each size are also counted.
fn pigeonhole_lemmas(
    store: &mut Store,
    measure: SymbolId,
    series: &Series,
    terms: &[TermId],
) -> Vec<TermId> {
    let is_hard =
        |&(_, count): &(usize, u64)| (MIN_HARD_HOLES..terms.len() as u64).contains(&count);
    let lemma = |(size, count): (usize, u64)| -> TermId {
        let has_size = |&term: &TermId| {
            let own = store.apply(measure, &[term]);
            exactly(store, own, size)
        };
        let members: Vec<TermId> = terms.iter().map(has_size).collect();
        at_most_different(store, terms, &members, count)
    };
    series
        .isolated()
        .chain(series.periodic())
        .filter(is_hard)
        .take(MAX_COUNTED_SIZES)
        .map(lemma)
        .collect()
}

fn exactly(store: &mut Store, value: TermId, size: usize) -> TermId {
    let size = store.int(size);
    store.eq(value, size)
}

/// That `value` is `start` plus a multiple of `step`.
fn progression(store: &mut Store, value: TermId, start: u64, step: u64) -> TermId {
    let least = store.int(start);
    let parts =
        [store.le(least, value), store.congruent(value, BigInt::from(start), BigInt::from(step))];
    store.and(&parts)
}

/// That the terms whose `members` formula holds have at most `count` different values. Each
/// value is counted at the first term that has it, so `members` must agree on equal terms.
pub fn at_most_different(
    store: &mut Store,
    terms: &[TermId],
    members: &[TermId],
    count: u64,
) -> TermId {
    let zero = store.int(0);
    let one = store.int(1);
    let count = store.int(count);
    let mut indicators = Vec::new();
    for (place, (&term, &member)) in terms.iter().zip(members).enumerate() {
        let mut is_new: Vec<TermId> =
            terms[..place].iter().map(|&earlier| store.ne(earlier, term)).collect();
        is_new.push(member);
        let is_new = store.and(&is_new);
        indicators.push(store.ite(is_new, one, zero));
    }
    let total = store.sum(&indicators);
    store.le(total, count)
}
