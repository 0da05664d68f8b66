//! Facts about a signature: recursion, cardinalities, sizes, and the counting and listing of values.

mod builder;
mod cardinality;
mod counting;
mod expanding;
mod facts;
mod grammar;
mod measures;
mod report;
mod series;
#[cfg(test)]
mod testing;
mod values;
mod well_formed;

use builder::Builder;
pub use cardinality::{Cardinality, Count};
pub use counting::ValueCounter;
pub use facts::{Facts, Universes, sort_components};
pub use grammar::{Grammar, Node, NodeId, Weight};
pub use measures::{Measures, recognize_measures, size_function};
pub use report::analyze;
pub use series::Series;
pub use values::Values;
pub use well_formed::{Flaw, check_datatypes};

use petgraph::graph::{DiGraph, NodeIndex};

/// The strongly connected components of a graph on `0..count`, each after those it points to.
pub fn components(
    count: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(count, count);
    for _ in 0..count {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (from as u32, to as u32)));
    // Unlike petgraph's Tarjan, this does not recurse.
    let found = petgraph::algo::kosaraju_scc(&graph);
    found.into_iter().map(|nodes| nodes.into_iter().map(NodeIndex::index).collect()).collect()
}
