//! Arrays as values. The canonical form is a constant array of the commonest element, then one
//! write per other index, in the order of the indices' ids.

use super::{Evaluator, Model};
use crate::datatypes::{Facts, Values};
use crate::logic::{Halt, Map, Op, OrderedMap, SetOp, SortId, Store, TermId};

pub fn element_at(store: &Store, mut array: TermId, index: TermId) -> TermId {
    while let (Op::Write, &[inner, written, element]) = (store.op(array), store.args(array)) {
        if written == index {
            return element;
        }
        array = inner;
    }
    store.args(array)[0]
}

/// An array's default, and its other entries.
pub struct Table {
    pub default: TermId,
    pub entries: OrderedMap<TermId, TermId>,
}

impl Table {
    pub fn of(store: &Store, array: TermId) -> Self {
        let (writes, base) = store.writes(array);
        Self {
            default: store.args(base)[0],
            entries: writes.into_iter().rev().map(<(TermId, TermId)>::from).collect(),
        }
    }

    /// The element at an index, or else the default.
    fn at(&self, index: Option<TermId>) -> TermId {
        index.and_then(|index| self.entries.get(&index)).copied().unwrap_or(self.default)
    }

    pub fn pointwise(store: &Store, op: SetOp, sets: &[TermId]) -> Self {
        let tables: Vec<Self> = sets.iter().map(|&set| Self::of(store, set)).collect();
        let at = |index: Option<TermId>| -> TermId {
            let mut members = tables.iter().map(|table| table.at(index) == TermId::TRUE);
            TermId::of_bool(match op {
                SetOp::Not => !members.any(|member| member),
                SetOp::And => members.all(|member| member),
                SetOp::Or => members.any(|member| member),
            })
        };
        Self {
            default: at(None),
            entries: tables
                .iter()
                .flat_map(|table| table.entries.keys())
                .map(|&index| (index, at(Some(index))))
                .collect(),
        }
    }

    /// Recurses only through arrays that are themselves indices, which the reader bounds.
    pub fn canonical(
        mut self,
        store: &mut Store,
        facts: &Facts,
        values: &mut Values,
        sort: SortId,
    ) -> Result<TermId, Halt> {
        self.entries.retain(|_, element| *element != self.default);
        let index: SortId = store.array_sorts(sort).map_or(sort, |(index, _)| index);
        if facts.max_values(index) <= 2 * self.entries.len() as u64 {
            // The default may not be the commonest element; a tie goes to the lowest id.
            let mut counts: Map<TermId, usize> = Map::default();
            let blank = Model::new(facts.clone().into());
            let mut evaluator = Evaluator::by_tables(&blank);
            for place in values.all(store, facts, index)? {
                let place = evaluator.canonical(store, place)?;
                let element = *self.entries.entry(place).or_insert(self.default);
                *counts.entry(element).or_default() += 1;
            }
            self.default = self
                .entries
                .values()
                .copied()
                .min_by_key(|element| (std::cmp::Reverse(counts.get(element)), *element))
                .unwrap_or(self.default);
            self.entries.retain(|_, element| *element != self.default);
        }
        self.entries.sort_unstable_keys();
        Ok(store.filled_array(
            sort,
            self.default,
            self.entries.into_iter().map(<[TermId; 2]>::from),
        ))
    }
}
