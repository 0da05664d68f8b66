//! Reads from a solver's model what lifting needs.

use crate::backend::{Backend, SolverError};
use crate::logic::{Meaning, Op, OrderedMap, Sort, SortId, Store, TermId, TermMap, TermSet};
use crate::reduce::Observation;

/// The terms whose observation counts in this model, with the solver's values for them and for
/// their arguments.
pub struct Observed {
    pub(super) terms: TermSet,
    pub(super) raw: TermMap<TermId>,
}

/// `Err` inside is why the model cannot be read.
type Fetched<T> = Result<Result<T, String>, SolverError>;

/// Whether `term` is its own value in every solver's model. A solver would rewrite a regular
/// expression, so one without variables counts too.
fn is_literal(store: &Store, term: TermId) -> bool {
    let is_plain = |term: TermId| store.is_value(term) && !store.is_opaque(store.sort_of(term));
    let is_regex = |term: TermId| {
        store.instance(term).is_some_and(|instance| instance.operator.meaning == Meaning::Itself)
    };
    if !is_regex(term) {
        return is_plain(term);
    }
    store.subterms(&[term]).keys().iter().all(|&part| is_plain(part) || is_regex(part))
}

/// `terms` and their arguments, but for the literals, which are their own values.
fn with_arguments(store: &Store, terms: impl Iterator<Item = TermId>) -> TermSet {
    let parts = terms.flat_map(|term| store.args(term).iter().copied().chain([term]));
    parts.filter(|&term| !is_literal(store, term)).collect()
}

/// Every term whose value lifting may ask for.
pub fn observed_terms(store: &Store, observations: &[Observation]) -> Vec<TermId> {
    let guards = observations
        .iter()
        .map(|observation| observation.guard)
        .filter(|&guard| guard != TermId::TRUE);
    with_arguments(store, observations.iter().map(|observation| observation.term))
        .keys()
        .iter()
        .copied()
        .chain(guards)
        .collect()
}

impl Observed {
    pub fn fetch(
        store: &mut Store,
        backend: &mut dyn Backend,
        observations: &[Observation],
    ) -> Fetched<Self> {
        let guards: TermSet = observations
            .iter()
            .map(|observation| observation.guard)
            .filter(|&guard| guard != TermId::TRUE)
            .collect();
        let mut observed = Self { terms: TermSet::default(), raw: TermMap::default() };
        if let Err(reason) = observed.ask(store, backend, guards.keys())? {
            return Ok(Err(reason));
        }
        let counts = observations
            .iter()
            .filter(|observation| observed.raw_value(observation.guard) == TermId::TRUE);
        observed.terms = counts.map(|observation| observation.term).collect();
        let mut wanted =
            with_arguments(store, observed.terms.keys().iter().copied()).keys().to_vec();
        wanted.retain(|&term| !observed.raw.contains(term));
        Ok(match observed.ask(store, backend, &wanted)? {
            Ok(()) => observed.probe_arrays(store, backend)?.map(|()| observed),
            Err(reason) => Err(reason),
        })
    }

    pub(super) fn raw_value(&self, term: TermId) -> TermId {
        self.raw.get(term).copied().unwrap_or(term)
    }

    fn ask(
        &mut self,
        store: &mut Store,
        backend: &mut dyn Backend,
        terms: &[TermId],
    ) -> Fetched<()> {
        let values = match backend.values(store, terms)? {
            Ok(values) => values,
            Err(reason) => return Ok(Err(reason)),
        };
        for (&term, value) in terms.iter().zip(values) {
            self.raw.insert(term, value);
        }
        Ok(Ok(()))
    }

    /// Spells out the arrays that the solver only named, by reading them at every index in use.
    fn probe_arrays(&mut self, store: &mut Store, backend: &mut dyn Backend) -> Fetched<()> {
        let is_unspelled = |store: &Store, value: TermId| {
            store.array_sorts(store.sort_of(value)).is_some()
                && store.subterms(&[value]).keys().iter().any(|&part| is_named_array(store, part))
        };
        // For each sort of indices, a term for each value; for each sort of arrays, a constant one.
        let mut indices: OrderedMap<SortId, TermMap<TermId>> = OrderedMap::default();
        let mut defaults = OrderedMap::default();
        for &term in self.terms.keys() {
            match (store.op(term), store.args(term)) {
                (Op::Read | Op::Write, &[_, index, ..]) => {
                    indices
                        .entry(store.sort_of(index))
                        .or_default()
                        .insert(self.raw_value(index), index);
                }
                (Op::ConstArray, &[element]) => {
                    defaults.entry(store.sort_of(term)).or_insert(element);
                }
                _ => {}
            }
        }
        let mut probes = TermMap::default();
        let mut next = 0;
        while next < self.raw.len() {
            let mut reads = TermSet::default();
            for &array in &self.raw.keys()[next..] {
                let value = self.raw[array];
                if probes.contains(value) || !is_unspelled(store, value) {
                    continue;
                }
                let places = store
                    .array_sorts(store.sort_of(array))
                    .and_then(|(index, _)| indices.get(&index));
                let own: Vec<TermId> = places
                    .iter()
                    .flat_map(|places| places.iter())
                    .map(|(_, &index)| store.read(array, index))
                    .collect();
                for &read in own.iter().filter(|&&read| !self.raw.contains(read)) {
                    reads.add(read);
                }
                probes.insert(value, own);
            }
            next = self.raw.len();
            if let Err(reason) = self.ask(store, backend, reads.keys())? {
                return Ok(Err(reason));
            }
        }
        self.spell(store, &probes, &defaults);
        Ok(Ok(()))
    }

    /// Inner arrays come first, since a sort is younger than its parts.
    fn spell(
        &mut self,
        store: &mut Store,
        probes: &TermMap<Vec<TermId>>,
        defaults: &OrderedMap<SortId, TermId>,
    ) {
        let mut names = probes.keys().to_vec();
        names.sort_by_key(|&name| store.sort_of(name));
        let mut spelled = TermMap::default();
        let of = |spelled: &TermMap<TermId>, term: TermId| {
            spelled.get(self.raw_value(term)).copied().unwrap_or(self.raw_value(term))
        };
        for name in names {
            let sort = store.sort_of(name);
            let (index, element) = store.array_sorts(sort).unwrap_or((sort, sort));
            let mut writes: Vec<[TermId; 2]> = probes[name]
                .iter()
                .map(|&read| [of(&spelled, store.args(read)[1]), of(&spelled, read)])
                .collect();
            let default = defaults.get(&sort).map_or_else(
                || store.intern(Op::Element(FIRST_UNSPECIFIED), &[], element),
                |&default| of(&spelled, default),
            );
            // A write that lifting ignores keeps apart the arrays that differ only where we did not look.
            writes.push([
                store.intern(Op::Element(FIRST_UNSPECIFIED + spelled.len() as u32), &[], index),
                default,
            ]);
            spelled.insert(name, store.filled_array(sort, default, writes));
        }
        if !spelled.is_empty() {
            self.raw = self.raw.keys().iter().map(|&term| (term, of(&spelled, term))).collect();
        }
    }
}

/// Elements from this number on stand for what the solver has said nothing about.
const FIRST_UNSPECIFIED: u32 = 1 << 31;

/// Whether the solver has not told what `value` is. It may leave a carried operator standing,
/// which is then read as an element.
pub(super) fn is_unspecified(store: &Store, value: TermId) -> bool {
    let Op::Element(number) = store.op(value) else { return false };
    number >= FIRST_UNSPECIFIED || matches!(store.sort(store.sort_of(value)), Sort::Carried(_))
}

fn is_named_array(store: &Store, value: TermId) -> bool {
    matches!(store.op(value), Op::Element(_)) && store.array_sorts(store.sort_of(value)).is_some()
}
