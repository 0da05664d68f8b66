//! Counts the values of a given weight, up to a cap.

use smallvec::{SmallVec, smallvec};

use super::{Grammar, Node, NodeId, Weight};
use crate::logic::{Halt, Map, Store};

const MAX_STEPS: u64 = 60_000_000;
const MAX_REMEMBERED: usize = 12_000_000;
const TOO_LARGE: Halt =
    Halt::Limit("a value of the size that the model needs is too large to build");

/// The derivations from `node` that have exactly this weight.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    pub node: u32,
    /// Constructors in a row that added no weight. Bounding them keeps every count finite.
    idle: u32,
    weight: Weight,
}

impl Goal {
    pub fn new(node: NodeId, weight: Weight) -> Self {
        Self { node: node as u32, idle: 0, weight }
    }
}

/// One way to meet a goal: meet each of these.
pub(super) type Way = SmallVec<[Goal; 2]>;

struct Frame {
    goal: Goal,
    next_way: u64,
    total: u64,
}

pub struct ValueCounter {
    pub grammar: Grammar,
    cap: u64,
    counts: Map<Goal, u64>,
    /// How many datatypes have a constructor that weighs nothing, among the nodes seen so far.
    idle_choices: u64,
    nodes_seen: usize,
    steps: u64,
    /// For nodes whose counts are known to repeat: from which weight, and with which period.
    pub(super) periods: Map<NodeId, (u64, u64)>,
}

impl ValueCounter {
    /// Counts are exact below `cap`; `cap` itself means at least that many.
    pub fn new(cap: u64) -> Self {
        Self {
            grammar: Grammar::default(),
            cap,
            counts: Map::default(),
            idle_choices: 0,
            nodes_seen: 0,
            steps: 0,
            periods: Map::default(),
        }
    }

    pub fn cap(&self) -> u64 {
        self.cap
    }

    pub fn count(&mut self, store: &Store, node: NodeId, weight: Weight) -> Result<u64, Halt> {
        self.count_goal(store, &Goal::new(node, weight))
    }

    pub(super) fn count_goal(&mut self, store: &Store, root: &Goal) -> Result<u64, Halt> {
        if let Some(count) = self.known(root) {
            return Ok(count);
        }
        self.notice_new_nodes();
        let mut stack = vec![Frame { goal: self.folded(root), next_way: 0, total: 0 }];
        let mut last: u64 = 0;
        'frames: while let Some(frame) = stack.last_mut() {
            while frame.total < self.cap && frame.next_way < self.way_count(&frame.goal) {
                store.checkpoint()?;
                self.steps += 1;
                if self.steps > MAX_STEPS {
                    return Err(TOO_LARGE);
                }
                let mut way = self.way(&frame.goal, frame.next_way);
                let mut product = u64::from(way.is_some());
                // The lighter part is the cheaper one to rule out.
                if let Some(way) = &mut way {
                    way.sort_by(|a, b| a.weight.cmp(&b.weight));
                }
                for part in way.into_iter().flatten() {
                    match self.known(&part) {
                        _ if product == 0 => break,
                        Some(count) => product = product.saturating_mul(count),
                        None if stack.len() + self.counts.len() > MAX_REMEMBERED => {
                            return Err(TOO_LARGE);
                        }
                        None => {
                            stack.push(Frame { goal: self.folded(&part), next_way: 0, total: 0 });
                            continue 'frames;
                        }
                    }
                }
                frame.total = frame.total.saturating_add(product).min(self.cap);
                frame.next_way += 1;
            }
            last = frame.total;
            if let Some(frame) = stack.pop() {
                self.counts.insert(frame.goal, frame.total);
            }
        }
        Ok(last)
    }

    fn notice_new_nodes(&mut self) {
        while let Some(node) = self.grammar.get(self.nodes_seen) {
            let idle = matches!(node, Node::Choice(alternatives)
                if alternatives.iter().any(|alternative| alternative.weight.iter().all(|&weight| weight == 0)));
            self.idle_choices += u64::from(idle);
            self.nodes_seen += 1;
        }
    }

    /// The lightest goal that is known to have the same count.
    fn folded(&self, goal: &Goal) -> Goal {
        let mut goal = goal.clone();
        if let (Some(&(start, period)), [weight]) =
            (self.periods.get(&(goal.node as NodeId)), &mut goal.weight[..])
            && *weight > start
        {
            *weight = start + (*weight - start) % period;
        }
        goal
    }

    fn known(&self, goal: &Goal) -> Option<u64> {
        let node = goal.node as NodeId;
        if !self
            .grammar
            .bounds(node)
            .iter()
            .zip(&goal.weight)
            .all(|(bounds, &weight)| bounds.admits(weight))
        {
            return Some(0);
        }
        match self.grammar.node(node) {
            Node::Empty => Some(1),
            Node::Free { count, .. } => Some(count.saturated().min(self.cap)),
            _ => self.counts.get(&self.folded(goal)).copied(),
        }
    }

    /// The weights that the first of a pair can have in one coordinate: least, stride and number.
    fn shares(
        &self,
        first: NodeId,
        rest: NodeId,
        coordinate: usize,
        weight: u64,
    ) -> (u64, u64, u64) {
        let own = self.grammar.bounds(first)[coordinate];
        let other = self.grammar.bounds(rest)[coordinate];
        let stride = own.stride.max(1);
        let shortfall = weight.saturating_sub(other.most).saturating_sub(own.least);
        let least = own.least.saturating_add(shortfall.div_ceil(stride).saturating_mul(stride));
        let most = weight.checked_sub(other.least).map(|most| most.min(own.most));
        let span = most.and_then(|most| most.checked_sub(least));
        (least, stride, span.map_or(0, |span| (span / stride).saturating_add(1)))
    }

    pub(super) fn way_count(&self, goal: &Goal) -> u64 {
        match *self.grammar.node(goal.node as NodeId) {
            Node::Choice(ref alternatives) => alternatives.len() as u64,
            Node::Pair(first, rest) => {
                goal.weight.iter().enumerate().fold(1, |ways, (coordinate, &weight)| {
                    ways.saturating_mul(self.shares(first, rest, coordinate, weight).2)
                })
            }
            Node::Empty | Node::Free { .. } => 0,
        }
    }

    /// Way number `number` of a goal, unless it is plainly impossible.
    pub(super) fn way(&self, goal: &Goal, mut number: u64) -> Option<Way> {
        let part = |node: NodeId, weight: Weight, step: u32| -> Goal {
            Goal {
                node: node as u32,
                idle: if weight == goal.weight { goal.idle + step } else { 0 },
                weight,
            }
        };
        let without = |taken: &Weight| -> Option<Weight> {
            goal.weight.iter().zip(taken).map(|(&whole, &taken)| whole.checked_sub(taken)).collect()
        };
        match *self.grammar.node(goal.node as NodeId) {
            Node::Choice(ref alternatives) => {
                let alternative = &alternatives[number as usize];
                let fields = part(alternative.fields, without(&alternative.weight)?, 1);
                // A weightless cycle that is taken this often has reached the cap.
                let max_idle = (self.cap + 1).saturating_mul(self.idle_choices);
                (u64::from(fields.idle) <= max_idle).then(|| smallvec![fields])
            }
            Node::Pair(first, rest) => {
                let mut share = Weight::new();
                for (coordinate, &weight) in goal.weight.iter().enumerate() {
                    let (least, stride, count) = self.shares(first, rest, coordinate, weight);
                    share.push(least + number.checked_rem(count)? * stride);
                    number /= count;
                }
                let remainder = without(&share)?;
                Some(smallvec![part(first, share, 0), part(rest, remainder, 0)])
            }
            Node::Empty | Node::Free { .. } => None,
        }
    }
}
