//! A map keyed by terms: the cache of every pass.

use super::{Map, TermId};

/// An array over the whole arena pays off once a map holds this share of it.
const DENSE_SHARE: usize = 32;
const MIN_DENSE_KEYS: usize = 16;
const ABSENT: u32 = u32::MAX;

/// Keeps insertion order, so [`TermMap::truncate`] undoes a scope. Small maps hash, so that
/// they cost nothing for the arena's size; large ones index an array.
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
        let place =
            if self.dense.is_empty() { self.sparse.get(&key) } else { self.dense.get(key.index()) };
        place.filter(|&&place| place != ABSENT).map(|&place| place as usize)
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
    pub fn insert(&mut self, key: TermId, value: V) -> bool {
        if let Some(old) = self.get_mut(key) {
            *old = value;
            return false;
        }
        let place = self.keys.len() as u32;
        self.keys.push(key);
        self.values.push(value);
        self.highest = self.highest.max(key.index());
        if !self.dense.is_empty() {
            if self.dense.len() <= key.index() {
                self.dense.resize(key.index() + key.index() / 8 + 1, ABSENT);
            }
            self.dense[key.index()] = place;
        } else if self.len() >= MIN_DENSE_KEYS && self.len() * DENSE_SHARE > self.highest {
            self.sparse = Map::default();
            self.dense = vec![ABSENT; self.highest + 1];
            for (place, key) in self.keys.iter().enumerate() {
                self.dense[key.index()] = place as u32;
            }
        } else {
            self.sparse.insert(key, place);
        }
        true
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
