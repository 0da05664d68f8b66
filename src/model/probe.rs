//! Spells out the arrays that a solver only names, by reading them at every index in use.

use super::observe::{FIRST_UNSPECIFIED, Failure, Observed};
use crate::backend::Backend;
use crate::logic::{Map, Op, SortId, Store, TermId, TermMap, TermSet};

/// Whether `value` is an array that is only named, or holds one.
fn needs_probing(store: &Store, value: TermId) -> bool {
    let is_array = |term: TermId| store.array_sorts(store.sort_of(term)).is_some();
    let is_named = |&part: &TermId| is_array(part) && matches!(store.op(part), Op::Element(_));
    is_array(value) && store.subterms(&[value]).keys().iter().any(is_named)
}

impl Observed {
    pub(super) fn probe_arrays(
        &mut self,
        store: &mut Store,
        backend: &mut dyn Backend,
    ) -> Result<(), Failure> {
        // For each sort of indices, a term for each value; for each sort of arrays, the element
        // of a constant one.
        let mut indices: Map<SortId, TermMap<TermId>> = Map::default();
        let mut defaults: Map<SortId, TermId> = Map::default();
        for &term in self.terms.keys() {
            match (store.op(term), store.args(term)) {
                (Op::Read | Op::Write, &[_, index, ..]) => {
                    let of_sort = indices.entry(store.sort_of(index)).or_default();
                    of_sort.insert(self.raw_value(index), index);
                }
                (Op::ConstArray, &[element]) => {
                    defaults.entry(store.sort_of(term)).or_insert(element);
                }
                _ => {}
            }
        }
        // The reads of each named array. Their values may be named arrays in turn.
        let mut probes: TermMap<Vec<TermId>> = TermMap::default();
        let mut next = 0;
        while next < self.raw.len() {
            let mut wanted = TermSet::default();
            for &array in &self.raw.keys()[next..] {
                let value = self.raw[array];
                if probes.contains(value) || !needs_probing(store, value) {
                    continue;
                }
                let Some((index_sort, _)) = store.array_sorts(store.sort_of(array)) else {
                    continue;
                };
                let mut reads = Vec::new();
                for (_, &index) in indices.entry(index_sort).or_default().iter() {
                    let read = store.read(array, index);
                    wanted.add(read);
                    reads.push(read);
                }
                probes.insert(value, reads);
            }
            next = self.raw.len();
            self.ask(store, backend, &wanted)?;
        }
        self.spell(store, &probes, &defaults);
        Ok(())
    }

    /// Replaces each probed value by writes over a constant array.
    fn spell(
        &mut self,
        store: &mut Store,
        probes: &TermMap<Vec<TermId>>,
        defaults: &Map<SortId, TermId>,
    ) {
        if probes.is_empty() {
            return;
        }
        // Inner arrays come first, since a sort is younger than its parts.
        let mut names = probes.keys().to_vec();
        names.sort_by_key(|&name| store.sort_of(name));
        let mut spelled: TermMap<TermId> = TermMap::default();
        let value_of = |spelled: &TermMap<TermId>, term: TermId| {
            let raw = self.raw_value(term);
            spelled.get(raw).copied().unwrap_or(raw)
        };
        for name in names {
            let sort = store.sort_of(name);
            let Some((index, element)) = store.array_sorts(sort) else { continue };
            let mut writes: Vec<[TermId; 2]> = probes[name]
                .iter()
                .map(|&read| [value_of(&spelled, store.args(read)[1]), value_of(&spelled, read)])
                .collect();
            let default = match defaults.get(&sort) {
                Some(&default) => value_of(&spelled, default),
                None => store.intern(Op::Element(FIRST_UNSPECIFIED), &[], element),
            };
            // A write that lifting ignores keeps apart the arrays that differ only where we did
            // not look.
            let elsewhere = Op::Element(FIRST_UNSPECIFIED + spelled.len() as u32);
            writes.push([store.intern(elsewhere, &[], index), default]);
            spelled.insert(name, store.filled_array(sort, default, writes));
        }
        self.raw = self.raw.keys().iter().map(|&term| (term, value_of(&spelled, term))).collect();
    }
}
