//! Theorem 2 of Hojjat and Rümmer, for one sort at a time and with fields of infinite sorts.
//!
//! Sizes are taken modulo a common period. A sort expands if the number of values grows without
//! bound in every residue class that holds infinitely many sizes. Only a "thin" cycle, the
//! theorem's conditions 1 and 2, can leave a class bounded; condition 3 asks whether it does.

use std::collections::BTreeSet;

use super::{Count, Facts, Grammar, Node, NodeId, Series};
use crate::logic::{Halt, Map, Store, SymbolId};

pub enum Expansion {
    Expanding,
    /// The constructors along the cycle to blame.
    Bounded(Vec<SymbolId>),
    Undetermined,
}

type Residues = BTreeSet<usize>;

/// The residues of a node's sizes.
#[derive(Clone, Default, PartialEq)]
struct Growth {
    any: Residues,
    /// Those of infinitely many sizes.
    recurring: Residues,
    /// Those of a size that has infinitely many values.
    infinite: Residues,
    /// Those in which the number of values tends to infinity.
    growing: Residues,
    several_values: bool,
}

struct Analysis {
    grammar: Grammar,
    period: usize,
    growth: Map<NodeId, Growth>,
}

pub fn expansion(store: &Store, facts: &Facts, size: SymbolId) -> Result<Expansion, Halt> {
    let mut grammar = Grammar::default();
    let root = grammar.measured(store, facts, &[size]);
    if grammar.bounds(root)[0].most < u64::MAX {
        return Ok(Expansion::Expanding);
    }
    let Some(series) = Series::of(store, facts, size, 1)? else {
        return Ok(Expansion::Undetermined);
    };
    let components = grammar.components(&grammar.reachable(root));
    let mut analysis = Analysis { grammar, period: series.common_period, growth: Map::default() };
    let mut blamed = Vec::new();
    for members in components {
        let thin = analysis.settle(store, &members)?;
        if let Some(cycle) = thin
            && !analysis.expands(members[0])
        {
            blamed = cycle;
        }
    }
    Ok(if analysis.expands(root) { Expansion::Expanding } else { Expansion::Bounded(blamed) })
}

impl Analysis {
    fn expands(&self, id: NodeId) -> bool {
        self.growth[&id].recurring.is_subset(&self.growth[&id].growing)
    }

    fn sums(&self, pairs: &[(&Residues, &Residues)]) -> Residues {
        let sums = pairs.iter().flat_map(|&(left, right)| {
            left.iter().flat_map(move |a| right.iter().map(move |b| a + b))
        });
        sums.map(|sum| sum % self.period).collect()
    }

    /// Works out one component, and gives its constructors if it is a thin cycle.
    fn settle(&mut self, store: &Store, members: &[NodeId]) -> Result<Option<Vec<SymbolId>>, Halt> {
        let cyclic = self.grammar.is_cyclic(members);
        let thin = if cyclic { self.thin_cycle(members) } else { None };
        self.growth.extend(members.iter().map(|&id| (id, Growth::default())));
        let mut changed = true;
        while changed {
            changed = false;
            for &id in members {
                store.checkpoint()?;
                let mut growth = self.derive(id, members, cyclic);
                if cyclic {
                    (growth.recurring, growth.several_values) = (growth.any.clone(), true);
                    if thin.is_none() {
                        // Lemma 4: two incomparable contexts.
                        growth.growing = growth.any.clone();
                    }
                }
                changed |= self.growth.insert(id, growth.clone()) != Some(growth);
            }
        }
        Ok(thin)
    }

    fn thin_cycle(&self, members: &[NodeId]) -> Option<Vec<SymbolId>> {
        let start = *members.iter().min()?;
        let mut cycle = Vec::new();
        let mut id = start;
        loop {
            let (inside, outside): (Vec<NodeId>, Vec<NodeId>) =
                self.grammar.children(id).into_iter().partition(|child| members.contains(child));
            let [next] = inside[..] else { return None };
            match self.grammar.node(id) {
                Node::Choice(alternatives) => {
                    let step =
                        alternatives.iter().find(|alternative| alternative.fields == next)?;
                    cycle.push(step.builder.op.symbol()?);
                }
                _ if outside.iter().any(|other| self.growth[other].several_values) => return None,
                _ => {}
            }
            id = next;
            if id == start {
                return Some(cycle);
            }
        }
    }

    fn derive(&self, id: NodeId, members: &[NodeId], cyclic: bool) -> Growth {
        let zero = Residues::from([0]);
        match self.grammar.node(id) {
            Node::Empty => Growth { any: zero, ..Growth::default() },
            Node::Free { count, .. } => Growth {
                infinite: if *count == Count::Infinite { zero.clone() } else { Residues::new() },
                several_values: count.saturated() > 1,
                any: zero,
                ..Growth::default()
            },
            Node::Pair(first, rest) => {
                let a = &self.growth[first];
                let b = &self.growth[rest];
                Growth {
                    any: self.sums(&[(&a.any, &b.any)]),
                    recurring: self.sums(&[(&a.recurring, &b.any), (&a.any, &b.recurring)]),
                    infinite: self.sums(&[(&a.infinite, &b.any), (&a.any, &b.infinite)]),
                    growing: self.sums(&[
                        (&a.growing, &b.any),
                        (&a.any, &b.growing),
                        (&a.recurring, &b.recurring),
                        (&a.infinite, &b.recurring),
                        (&a.recurring, &b.infinite),
                    ]),
                    several_values: a.several_values || b.several_values,
                }
            }
            Node::Choice(alternatives) => {
                let mut all =
                    Growth { several_values: alternatives.len() > 1, ..Growth::default() };
                for alternative in alternatives {
                    let fields = &self.growth[&alternative.fields];
                    let shift = Residues::from([alternative.weight[0] as usize]);
                    all.any.extend(self.sums(&[(&fields.any, &shift)]));
                    all.recurring.extend(self.sums(&[(&fields.recurring, &shift)]));
                    all.infinite.extend(self.sums(&[(&fields.infinite, &shift)]));
                    all.growing.extend(self.sums(&[(&fields.growing, &shift)]));
                    all.several_values |= fields.several_values;
                    if cyclic && !members.contains(&alternative.fields) {
                        // Laps of the cycle can be traded against the size of what follows it.
                        all.growing.extend(
                            self.sums(&[(&fields.recurring, &shift), (&fields.infinite, &shift)]),
                        );
                    }
                }
                all
            }
        }
    }
}
