//! Datatypes as a weighted grammar: a derivation is a value, and its weight is the value's measures.

use num_integer::Integer;
use smallvec::SmallVec;

use super::{Builder, Count, Facts, components};
use crate::logic::{Map, Op, OrderedSet, Signature, SortId, SymbolId};

/// One number per measure.
pub type Weight = SmallVec<[u64; 2]>;
pub type NodeId = usize;

/// What one coordinate of a weight counts below a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Metric {
    Nothing,
    Measure(SymbolId),
    /// The constructors of the sort's own recursive component.
    Recursion,
}

pub enum Node {
    /// The values of a datatype.
    Choice(Vec<Alternative>),
    /// A field, and the fields after it.
    Pair(NodeId, NodeId),
    /// The fields of a constant.
    Empty,
    /// A field that no measure looks into, with the most values that it can have.
    Free { selector: SymbolId, count: Count },
}

pub struct Alternative {
    pub builder: Builder,
    pub weight: Weight,
    pub fields: NodeId,
}

/// Every weight in one coordinate is `least` plus a multiple of `stride`, and at most `most`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Bounds {
    pub least: u64,
    pub most: u64,
    pub stride: u64,
}

impl Bounds {
    const UNREACHED: Self = Self { least: u64::MAX, most: 0, stride: 0 };

    fn exactly(weight: u64) -> Self {
        Self { least: weight, most: weight, stride: 0 }
    }

    fn plus(self, other: Self) -> Self {
        if self == Self::UNREACHED || other == Self::UNREACHED {
            return Self::UNREACHED;
        }
        let most = self.most.saturating_add(other.most);
        match self.least.checked_add(other.least) {
            Some(least) => Self { least, most, stride: self.stride.gcd(&other.stride) },
            None => Self { least: u64::MAX, most, stride: 1 },
        }
    }

    fn or(self, other: Self) -> Self {
        if self == Self::UNREACHED || other == Self::UNREACHED {
            return if self == Self::UNREACHED { other } else { self };
        }
        let stride = self.stride.gcd(&other.stride).gcd(&self.least.abs_diff(other.least));
        Self { least: self.least.min(other.least), most: self.most.max(other.most), stride }
    }

    pub fn admits(self, weight: u64) -> bool {
        (self.least..=self.most).contains(&weight)
            && (weight - self.least).is_multiple_of(self.stride)
    }
}

/// Grows on demand. Its nodes have at most two children, so counts are plain convolutions.
#[derive(Default)]
pub struct Grammar {
    nodes: Vec<Node>,
    bounds: Vec<SmallVec<[Bounds; 2]>>,
    choices: Map<(SortId, Vec<Metric>), NodeId>,
    unexpanded: Vec<(NodeId, SortId, Vec<Metric>)>,
}

impl Grammar {
    /// The node for the values of a datatype, weighed by these measures on it.
    pub fn measured(
        &mut self,
        signature: &Signature,
        facts: &Facts,
        measures: &[SymbolId],
    ) -> NodeId {
        let sort = signature.symbol(measures[0]).parameters[0];
        self.root(
            signature,
            facts,
            sort,
            measures.iter().map(|&measure| Metric::Measure(measure)).collect(),
        )
    }

    /// The node for the values of a recursive datatype, weighed so that each step of recursion counts.
    pub fn by_recursion(&mut self, signature: &Signature, facts: &Facts, sort: SortId) -> NodeId {
        self.root(signature, facts, sort, vec![Metric::Recursion])
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }

    pub(super) fn get(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(id)
    }

    pub fn bounds(&self, id: NodeId) -> &[Bounds] {
        &self.bounds[id]
    }

    pub fn children(&self, id: NodeId) -> Vec<NodeId> {
        match &self.nodes[id] {
            Node::Choice(alternatives) => {
                alternatives.iter().map(|alternative| alternative.fields).collect()
            }
            Node::Pair(first, rest) => vec![*first, *rest],
            Node::Empty | Node::Free { .. } => Vec::new(),
        }
    }

    /// The nodes that `root` leads to, starting with itself.
    pub fn reachable(&self, root: NodeId) -> OrderedSet<NodeId> {
        let mut found = OrderedSet::from_iter([root]);
        let mut next = 0;
        while let Some(&id) = found.get_index(next) {
            found.extend(self.children(id));
            next += 1;
        }
        found
    }

    /// The components of the graph on these nodes, each after those it leads to.
    pub fn components(&self, nodes: &OrderedSet<NodeId>) -> Vec<Vec<NodeId>> {
        let edges = nodes.iter().enumerate().flat_map(|(from, &id)| {
            self.children(id)
                .into_iter()
                .filter_map(move |child| Some((from, nodes.get_index_of(&child)?)))
        });
        let found = components(nodes.len(), edges).into_iter();
        found.map(|members| members.into_iter().map(|member| nodes[member]).collect()).collect()
    }

    pub fn is_cyclic(&self, component: &[NodeId]) -> bool {
        component.len() > 1 || self.children(component[0]).contains(&component[0])
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn choice(&mut self, sort: SortId, metrics: Vec<Metric>) -> NodeId {
        let key = (sort, metrics);
        if let Some(&id) = self.choices.get(&key) {
            return id;
        }
        let id = self.add(Node::Empty);
        self.unexpanded.push((id, sort, key.1.clone()));
        self.choices.insert(key, id);
        id
    }

    fn root(
        &mut self,
        signature: &Signature,
        facts: &Facts,
        sort: SortId,
        metrics: Vec<Metric>,
    ) -> NodeId {
        let first = self.nodes.len();
        let dimensions = metrics.len();
        let root = self.choice(sort, metrics);
        while let Some((id, sort, metrics)) = self.unexpanded.pop() {
            let mut alternatives = Vec::new();
            for builder in Builder::all(signature, sort) {
                alternatives.push(match builder.op {
                    Op::Construct(constructor) => {
                        self.alternative(signature, facts, constructor, &metrics)
                    }
                    _ => self.container(signature, builder, &metrics),
                });
            }
            // Constants come first and weightless steps last, which makes the first values small.
            alternatives.sort_by_key(|alternative| {
                let has_fields = !alternative.builder.parts(signature).is_empty();
                (has_fields, alternative.weight.iter().all(|&weight| weight == 0))
            });
            self.nodes[id] = Node::Choice(alternatives);
        }
        self.bound_new_nodes(first, dimensions);
        root
    }

    fn alternative(
        &mut self,
        signature: &Signature,
        facts: &Facts,
        constructor: SymbolId,
        metrics: &[Metric],
    ) -> Alternative {
        let case = signature.position(constructor);
        let sort = signature.symbol(constructor).sort;
        let weight = metrics.iter().map(|metric| match *metric {
            Metric::Nothing => 0,
            Metric::Measure(measure) => signature.measure_cases(measure)[case].weight,
            Metric::Recursion => 1,
        });
        let mut rest = None;
        for (place, &selector) in signature.selectors(constructor).iter().enumerate().rev() {
            let field = signature.symbol(selector).sort;
            let below = metrics.iter().map(|metric| match *metric {
                Metric::Measure(measure) => signature.measure_cases(measure)[case].fields[place]
                    .map_or(Metric::Nothing, Metric::Measure),
                Metric::Recursion if facts.component(field) == facts.component(sort) => {
                    Metric::Recursion
                }
                _ => Metric::Nothing,
            });
            let below: Vec<Metric> = below.collect();
            let node = if below.iter().all(|&metric| metric == Metric::Nothing) {
                self.add(Node::Free {
                    selector,
                    count: facts.result_cardinality(signature, selector).max,
                })
            } else {
                self.choice(field, below)
            };
            rest = Some(rest.map_or(node, |rest| self.add(Node::Pair(node, rest))));
        }
        let fields = rest.unwrap_or_else(|| self.add(Node::Empty));
        let builder = Builder::constructor(signature, constructor);
        Alternative { builder, weight: weight.collect(), fields }
    }

    /// No measure looks into a container, so only recursion leads here.
    fn container(
        &mut self,
        signature: &Signature,
        builder: Builder,
        metrics: &[Metric],
    ) -> Alternative {
        let fields = match builder.parts(signature)[..] {
            [element] => self.choice(element, metrics.to_vec()),
            _ => self.add(Node::Empty),
        };
        Alternative { builder, weight: smallvec::smallvec![1; metrics.len()], fields }
    }

    fn bound_new_nodes(&mut self, first: NodeId, dimensions: usize) {
        self.bounds.resize(self.nodes.len(), smallvec::smallvec![Bounds::UNREACHED; dimensions]);
        for members in self.components(&(first..self.nodes.len()).collect()) {
            let cyclic = self.is_cyclic(&members);
            for coordinate in 0..dimensions {
                let mut changed = true;
                while changed {
                    changed = false;
                    for &id in members.iter().rev() {
                        let mut bounds = self.derive_bounds(id, coordinate);
                        if cyclic && bounds.most > 0 {
                            bounds.most = u64::MAX;
                        }
                        bounds = bounds.or(self.bounds[id][coordinate]);
                        changed |= self.bounds[id][coordinate] != bounds;
                        self.bounds[id][coordinate] = bounds;
                    }
                }
            }
        }
    }

    fn derive_bounds(&self, id: NodeId, coordinate: usize) -> Bounds {
        let of = |child: NodeId| -> Bounds { self.bounds[child][coordinate] };
        match &self.nodes[id] {
            Node::Empty | Node::Free { .. } => Bounds::exactly(0),
            Node::Pair(first, rest) => of(*first).plus(of(*rest)),
            Node::Choice(alternatives) => {
                alternatives.iter().fold(Bounds::UNREACHED, |all, alternative| {
                    all.or(of(alternative.fields)
                        .plus(Bounds::exactly(alternative.weight[coordinate])))
                })
            }
        }
    }
}
