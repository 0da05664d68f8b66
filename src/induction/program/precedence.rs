//! The call graph, and an order of the functions in which lemmas rewrite towards the simpler ones.

use std::rc::Rc;

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Function, Program};
use crate::induction::terms::{Bank, Order, called};
use crate::logic::{Map, Set, SortId, SymbolId};

/// Sorts that are nested deeper than this count as equally complex.
const MAX_NESTING: usize = 4;

/// Of two functions that do not call each other, the one that is greater here is rewritten away.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Complexity {
    /// How deeply the sorts of the arguments are nested.
    nesting: usize,
    has_accumulator: bool,
    changes_sort: bool,
    arity: usize,
}

impl Program {
    pub(super) fn find_cycles(&mut self, bank: &Bank) {
        let mut graph: DiGraph<SymbolId, ()> = DiGraph::new();
        for &symbol in self.functions.keys() {
            graph.add_node(symbol);
        }
        for (place, function) in self.functions.values().enumerate() {
            for callee in self.callees(bank, function) {
                graph.add_edge(NodeIndex::new(place), NodeIndex::new(callee), ());
            }
        }
        for nodes in tarjan_scc(&graph) {
            if nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]) {
                let cycle: Rc<[SymbolId]> = nodes.iter().map(|&node| graph[node]).collect();
                for node in nodes {
                    self.functions[node.index()].cycle = cycle.clone();
                }
            }
        }
    }

    /// The places of the functions that `function` calls.
    fn callees(&self, bank: &Bank, function: &Function) -> Vec<usize> {
        let calls = bank.calls_in(&function.bodies()).into_iter();
        calls.filter_map(|call| self.functions.get_index_of(&called(bank, call)?)).collect()
    }
}

/// Puts each function above those that it calls, and otherwise the simpler ones first.
pub fn of(bank: &mut Bank, program: &Program) -> Order {
    let mut complexities: Map<usize, Complexity> = Map::default();
    for (place, (&symbol, function)) in program.functions.iter().enumerate() {
        complexities.insert(place, complexity(bank, program, symbol, function));
    }
    let callees: Vec<Vec<usize>> =
        program.functions.values().map(|function| program.callees(bank, function)).collect();
    let mut waiting: Vec<usize> = (0..callees.len()).collect();
    waiting.sort_by_key(|place| complexities[place]);
    let mut order = Order::default();
    let mut placed: Set<usize> = Set::default();
    while !waiting.is_empty() {
        let is_ready = |&place: &usize| {
            let cycle = &program.functions[place].cycle;
            callees[place].iter().all(|&callee| {
                placed.contains(&callee)
                    || *cycle == program.functions[callee].cycle && !cycle.is_empty()
            })
        };
        let place = waiting.remove(waiting.iter().position(is_ready).unwrap_or(0));
        placed.insert(place);
        if let Some((&symbol, function)) = program.functions.get_index(place) {
            order.add(symbol, matched_argument(bank, function));
        }
    }
    order
}

/// The first argument that all of a function's cases match against a constructor.
fn matched_argument(bank: &Bank, function: &Function) -> usize {
    let arity = function.cases.first().map_or(0, |case| bank.args(case.left).len());
    let is_matched = |place: &usize| {
        function.cases.iter().all(|case| bank.is_constructed(bank.args(case.left)[*place]))
    };
    (0..arity).find(is_matched).unwrap_or(0)
}

fn complexity(
    bank: &mut Bank,
    program: &Program,
    symbol: SymbolId,
    function: &Function,
) -> Complexity {
    let mut has_accumulator = false;
    for case in &function.cases {
        for call in function.recursive_calls(bank, case) {
            for arg in bank.owned_args(call) {
                has_accumulator |= bank.has_variable(arg) && !bank.contains(case.left, arg);
            }
        }
    }
    let signature = bank.symbol(symbol);
    let depth = |&sort: &SortId| nesting(bank, program, sort, MAX_NESTING);
    let deepest = signature.parameters.iter().copied().max_by_key(depth);
    Complexity {
        nesting: deepest.as_ref().map_or(0, depth),
        has_accumulator,
        changes_sort: deepest != Some(signature.sort),
        arity: signature.parameters.len(),
    }
}

fn nesting(bank: &Bank, program: &Program, sort: SortId, limit: usize) -> usize {
    let mut deepest = 0;
    for &constructor in bank.constructors(sort) {
        for &field in &bank.symbol(constructor).parameters {
            if limit > 0 && field != sort && !program.is_recursive_field(sort, field) {
                deepest = deepest.max(nesting(bank, program, field, limit - 1));
            }
        }
    }
    deepest + 1
}
