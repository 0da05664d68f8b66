//! How several measures of one value depend on each other, such as its nodes and its leaves.
//!
//! This is the Parikh image of the datatype's grammar, after Verma, Seidl and Schwentick: count the
//! uses of each constructor, balance each sort's demand with its supply, and keep all of it connected.

use crate::datatypes::{Facts, Grammar, Node, NodeId};
use crate::logic::{OrderedMap, SortId, Store, SymbolId, TermId};

#[derive(Default)]
struct Balance {
    supplied: Vec<TermId>,
    /// Each number of uses that calls for this node, with the node that makes the call.
    demanded: Vec<(TermId, NodeId)>,
}

pub fn joint_image(
    store: &mut Store,
    facts: &Facts,
    measures: &[SymbolId],
    term: TermId,
) -> TermId {
    let mut grammar = Grammar::default();
    let root = grammar.measured(store, facts, measures);
    let zero = store.int(0);
    let one = store.int(1);
    let mut balances: OrderedMap<NodeId, Balance> = OrderedMap::default();
    let mut totals = vec![Vec::new(); measures.len()];
    let mut constraints = Vec::new();
    for id in grammar.reachable(root) {
        let Node::Choice(alternatives) = grammar.node(id) else { continue };
        for alternative in alternatives {
            let Some(constructor) = alternative.builder.op.symbol() else { continue };
            let name = format!("uses_of_{}", store.symbol(constructor).name);
            let uses = store.fresh_constant(&name, SortId::INT);
            constraints.push(store.le(zero, uses));
            balances.entry(id).or_default().supplied.push(uses);
            for (total, &weight) in
                totals.iter_mut().zip(&alternative.weight).filter(|(_, weight)| **weight > 0)
            {
                total.push(store.scaled(weight, uses));
            }
            let mut fields: Vec<NodeId> = vec![alternative.fields];
            while let Some(field) = fields.pop() {
                match grammar.node(field) {
                    Node::Choice(_) => balances.entry(field).or_default().demanded.push((uses, id)),
                    _ => fields.extend(grammar.children(field)),
                }
            }
        }
    }
    let distances: OrderedMap<NodeId, TermId> =
        balances.keys().map(|&id| (id, store.fresh_constant("distance", SortId::INT))).collect();
    for (&id, Balance { supplied, demanded }) in &balances {
        let demand: Vec<TermId> =
            demanded.iter().map(|&(uses, _)| uses).chain((id == root).then_some(one)).collect();
        let supply = store.sum(supplied);
        let demand = store.sum(&demand);
        constraints.push(store.eq(supply, demand));
        if id != root {
            let mut reasons = vec![store.eq(supply, zero)];
            for &(uses, caller) in demanded.iter().filter(|&&(_, caller)| caller != id) {
                let called = [store.lt(zero, uses), store.lt(distances[&caller], distances[&id])];
                reasons.push(store.and(&called));
            }
            constraints.push(store.or(&reasons));
        }
    }
    for (&measure, total) in measures.iter().zip(totals) {
        let value = store.apply(measure, &[term]);
        let total = store.sum(&total);
        constraints.push(store.eq(value, total));
    }
    store.and(&constraints)
}
