//! A map keyed by terms: the cache of every pass.

use super::{Map, TermId};

/// An array over the whole arena pays off once a map holds this share of it.
const DENSE_SHARE: usize = 128;
/// Up to this many keys are searched one by one.
const MAX_LINEAR_KEYS: usize = 16;
const ABSENT: u32 = u32::MAX;

/// Keeps insertion order, so [`TermMap::truncate`] undoes a scope. Most maps are tiny, and have no
/// index. Small ones hash, so that they cost nothing for the arena's size; large ones index an array.
#[derive(Clone, Debug)]
pub struct TermMap<V> {
    keys: Vec<TermId>,
    values: Vec<V>,
    sparse: Map<TermId, u32>,
    dense: Vec<u32>,
    highest: usize,
}

pub type TermSet = TermMap<()>;

impl<V> Default for TermMap<V> {
    fn default() -> Self {
        let keys = Vec::new();
        let values = Vec::new();
        let dense = Vec::new();
        Self { keys, values, sparse: Map::default(), dense, highest: 0 }
    }
}

impl<V> TermMap<V> {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    pub fn keys(&self) -> &[TermId] {
        &self.keys
    }

    pub fn iter(&self) -> impl Iterator<Item = (TermId, &V)> {
        self.keys.iter().copied().zip(&self.values)
    }

    /// The place of `key` in insertion order.
    #[inline]
    pub fn position(&self, key: TermId) -> Option<usize> {
        let place = if !self.dense.is_empty() {
            *self.dense.get(key.index())?
        } else if !self.sparse.is_empty() {
            *self.sparse.get(&key)?
        } else {
            return self.keys.iter().position(|&own| own == key);
        };
        (place != ABSENT).then_some(place as usize)
    }

    #[inline]
    pub fn contains(&self, key: TermId) -> bool {
        self.position(key).is_some()
    }

    #[inline]
    pub fn get(&self, key: TermId) -> Option<&V> {
        self.position(key).map(|place| &self.values[place])
    }

    pub fn get_mut(&mut self, key: TermId) -> Option<&mut V> {
        self.position(key).map(|place| &mut self.values[place])
    }

    /// Sets the value, and tells whether the key is new.
    #[inline]
    pub fn insert(&mut self, key: TermId, value: V) -> bool {
        if let Some(place) = self.position(key) {
            self.values[place] = value;
            return false;
        }
        if self.keys.capacity() == 0 {
            self.keys.reserve(MAX_LINEAR_KEYS);
            self.values.reserve(MAX_LINEAR_KEYS);
        }
        let place = self.keys.len() as u32;
        self.keys.push(key);
        self.values.push(value);
        self.highest = self.highest.max(key.index());
        match self.dense.get_mut(key.index()) {
            Some(slot) => *slot = place,
            None => self.index_newest(key, place),
        }
        true
    }

    /// Enters a key that the array has no slot for, and changes the kind of index when that is due.
    fn index_newest(&mut self, key: TermId, place: u32) {
        if !self.dense.is_empty() {
            self.dense.resize(key.index() + key.index() / 8 + 1, ABSENT);
            self.dense[key.index()] = place;
        } else if self.len() > MAX_LINEAR_KEYS && self.len() * DENSE_SHARE > self.highest {
            self.sparse = Map::default();
            self.dense = vec![ABSENT; self.highest + 1];
            for (place, key) in self.keys.iter().enumerate() {
                self.dense[key.index()] = place as u32;
            }
        } else if !self.sparse.is_empty() {
            self.sparse.insert(key, place);
        } else if self.len() > MAX_LINEAR_KEYS {
            self.sparse.reserve(4 * MAX_LINEAR_KEYS);
            self.sparse.extend(self.keys.iter().copied().zip(0..));
        }
    }

    /// Forgets all but the first `length` keys.
    pub fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
        for key in self.keys.drain(self.values.len()..) {
            match self.dense.get_mut(key.index()) {
                Some(place) => *place = ABSENT,
                None => {
                    self.sparse.remove(&key);
                }
            }
        }
    }
}

impl TermSet {
    /// Tells whether the term is new.
    pub fn add(&mut self, term: TermId) -> bool {
        self.insert(term, ())
    }
}

impl<V> std::ops::Index<TermId> for TermMap<V> {
    type Output = V;

    fn index(&self, key: TermId) -> &V {
        self.get(key).expect("passes look up only the terms that they have visited")
    }
}

impl<V> FromIterator<(TermId, V)> for TermMap<V> {
    fn from_iter<I: IntoIterator<Item = (TermId, V)>>(entries: I) -> Self {
        let mut map = Self::default();
        for (key, value) in entries {
            map.insert(key, value);
        }
        map
    }
}

impl FromIterator<TermId> for TermSet {
    fn from_iter<I: IntoIterator<Item = TermId>>(terms: I) -> Self {
        terms.into_iter().map(|term| (term, ())).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Store;

    #[test]
    fn a_map_grows_and_shrinks_through_all_kinds_of_index() {
        let mut store = Store::default();
        let terms: Vec<TermId> = (0..20_000).map(|number| store.int(number)).collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut map = TermMap::default();
        let mut model: Vec<TermId> = Vec::new();
        for (grown, kept) in [(10, 5), (40, 3), (12, 0), (60, 20), (400, 2), (30, 0)] {
            while model.len() < grown {
                let key = terms[random.usize(..terms.len())];
                assert_eq!(map.add(key), !model.contains(&key));
                if !model.contains(&key) {
                    model.push(key);
                }
            }
            map.truncate(kept);
            for (place, &key) in model.iter().enumerate() {
                assert_eq!(map.position(key), (place < kept).then_some(place));
            }
            model.truncate(kept);
        }
    }
}
