//! Datatypes that recur through the elements of an array.
//!
//! No value contains itself, so an array is deeper than each of its elements. The encodings say
//! that of every read. Here each such array is read at every index in use, and at one that no
//! write touches, which makes the reads a full description of it.
//!
//! There is no quantified axiom: the elements of one array may be unboundedly deep, and then no
//! integer is above them all.

use crate::datatypes::Facts;
use crate::logic::{Op, Saved, Scoped, ScopedEntries, SortId, Store, TermId, TermSet, backtrack};

/// The terms of one recursive array sort. Each array is read at each index.
#[derive(Default)]
struct Reads {
    arrays: Scoped<Vec<TermId>>,
    /// The first is the untouched one.
    indices: Scoped<TermSet>,
    writes: Saved<u64>,
}

backtrack!(Reads { scoped: arrays, indices, writes });

/// The recursive arrays in scope, by their sorts.
#[derive(Default)]
pub struct Nesting {
    sorts: ScopedEntries<SortId, Reads>,
}

backtrack!(Nesting { scoped: sorts });

impl Nesting {
    /// Adds formulas that bring in the reads that a ground term calls for.
    pub fn describe(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
        out: &mut Vec<TermId>,
    ) {
        let sort = store.sort_of(term);
        if let Some((index, _)) = store.array_sorts(sort)
            && facts.is_recursive(sort)
        {
            let reads = self.sorts.entry(sort).or_default();
            if reads.indices.is_empty() {
                reads.indices.add(store.fresh_constant("other_index", index));
            }
            reads.arrays.add(term);
            for &index in reads.indices.keys() {
                out.push(mention(store, term, index));
            }
        }
        let (op @ (Op::Read | Op::Write), &[array, index, ..]) = (store.op(term), store.args(term))
        else {
            return;
        };
        let Some(reads) = self.sorts.get_mut(&store.sort_of(array)) else { return };
        if op == Op::Write {
            *reads.writes += 1;
            // Fewer writes than values leave an index untouched in every model.
            if *reads.writes < facts.min_values(store.sort_of(index)) {
                out.push(store.ne(index, reads.indices.keys()[0]));
            }
        }
        if reads.indices.add(index) {
            for &array in reads.arrays.iter() {
                out.push(mention(store, array, index));
            }
        }
    }
}

/// A formula that holds anyway, and brings in the term `array[index]`.
pub fn mention(store: &mut Store, array: TermId, index: TermId) -> TermId {
    let element = store.read(array, index);
    store.eq(element, element)
}
