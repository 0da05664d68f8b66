//! The arrays that a datatype recurs through, as a solver's model has them.
//!
//! Only the reads of such an array are kept from containing it. What the solver put at the other
//! indices is ignored, and they all get the element at an index that no write touches.

use super::arrays::Table;
use super::observe::Observed;
use crate::datatypes::Facts;
use crate::logic::{Map, Op, OrderedMap, Set, Store, TermId};

/// A table for each such array. Keys, indices and elements are the solver's values.
pub(super) fn nested_arrays(
    store: &Store,
    facts: &Facts,
    observed: &Observed,
) -> OrderedMap<TermId, Table> {
    let mut tables = OrderedMap::default();
    let mut written = Set::default();
    for &term in observed.terms.keys() {
        let (op @ (Op::Read | Op::Write), &[array, index, ..]) = (store.op(term), store.args(term))
        else {
            continue;
        };
        if !facts.is_recursive(store.sort_of(array)) {
            continue;
        }
        let [index, result] = [index, term].map(|term| observed.raw_value(term));
        if op == Op::Write {
            written.insert((store.sort_of(array), index));
        } else {
            let empty = || Table { default: result, entries: OrderedMap::default() };
            tables
                .entry(observed.raw_value(array))
                .or_insert_with(empty)
                .entries
                .insert(index, result);
        }
    }
    // One index per sort, so that arrays that a write relates get the same default.
    let mut untouched = Map::default();
    for (&array, table) in &mut tables {
        let sort = store.sort_of(array);
        let first =
            || table.entries.keys().copied().find(|&index| !written.contains(&(sort, index)));
        if let Some(index) = untouched.entry(sort).or_insert_with(first)
            && let Some(&element) = table.entries.get(index)
        {
            table.default = element;
        }
    }
    tables
}
