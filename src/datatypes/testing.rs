//! A datatype for the unit tests of this folder.

use crate::logic::{Field, Sort, SortId, Store};

/// `leaf | node(payload.., children..)`, where each child has the sort itself.
pub fn recursive_sort(store: &mut Store, payload: &[SortId], children: usize) -> SortId {
    let group = store.sort_count();
    let sort = store.declare_sort("Tree", Vec::new(), Sort::Datatype { group });
    let sorts = payload.iter().copied().chain(vec![sort; children]);
    let fields = sorts.map(|sort| Field { name: "field".to_owned(), sort, range: None });
    store.add_constructor(sort, "leaf", Vec::new());
    store.add_constructor(sort, "node", fields.collect());
    sort
}
