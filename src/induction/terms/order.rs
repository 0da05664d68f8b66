//! The lexicographic path order, which decides the direction in which an equation rewrites.

use std::cmp::Ordering;

use super::called;
use crate::logic::{Map, Op, Store, SymbolId, TermId};

/// A precedence of the functions, and for each the argument that is compared first.
#[derive(Default)]
pub struct Order {
    ranks: Map<SymbolId, Rank>,
}

#[derive(Clone, Copy, Default)]
struct Rank {
    height: usize,
    first_argument: usize,
}

/// Variables are either unknown terms, or constants that are ordered by age.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Variables {
    Open,
    Fixed,
}

/// One comparison, with what it has found out about pairs of subterms.
struct Comparison<'a> {
    order: &'a Order,
    store: &'a Store,
    variables: Variables,
    known: Map<(TermId, TermId), bool>,
}

impl Order {
    /// Puts `function` above all that were added before it.
    pub fn add(&mut self, function: SymbolId, first_argument: usize) {
        self.ranks.insert(function, Rank { height: self.ranks.len() + 1, first_argument });
    }

    /// Whether `left` is greater than `right`, whatever their variables stand for.
    pub fn is_always_greater(&self, store: &Store, left: TermId, right: TermId) -> bool {
        self.comparison(store, Variables::Open).is_greater(left, right)
    }

    /// Whether `left` is greater than `right`, with their variables taken as constants.
    pub fn is_greater(&self, store: &Store, left: TermId, right: TermId) -> bool {
        self.comparison(store, Variables::Fixed).is_greater(left, right)
    }

    /// The place of a call's function in the precedence.
    pub fn height(&self, store: &Store, call: TermId) -> usize {
        self.rank(store, call).height
    }

    fn comparison<'a>(&'a self, store: &'a Store, variables: Variables) -> Comparison<'a> {
        Comparison { order: self, store, variables, known: Map::default() }
    }

    fn rank(&self, store: &Store, term: TermId) -> Rank {
        let rank = called(store, term).and_then(|function| self.ranks.get(&function));
        rank.copied().unwrap_or_default()
    }

    fn compare_heads(&self, store: &Store, left: TermId, right: TermId) -> Ordering {
        let key = |term: TermId| {
            let op = store.op(term);
            let class = match op {
                _ if store.args(term).is_empty() && store.is_value(term) => 0,
                Op::Variable(_) => 1,
                Op::Construct(_) => 2,
                Op::Add => 3,
                Op::Mul => 4,
                Op::Apply(_) | Op::Measure(_) => 7,
                Op::Select(_) => 6,
                _ => 5,
            };
            let leaf = store.args(term).is_empty().then_some(term);
            (class, self.rank(store, term).height, op.symbol(), leaf)
        };
        key(left).cmp(&key(right))
    }
}

impl Comparison<'_> {
    fn is_greater(&mut self, left: TermId, right: TermId) -> bool {
        if left == right {
            return false;
        } else if self.store.args(left).is_empty() || self.store.args(right).is_empty() {
            return self.decide(left, right);
        } else if let Some(&known) = self.known.get(&(left, right)) {
            return known;
        }
        let result = self.decide(left, right);
        self.known.insert((left, right), result);
        result
    }

    fn decide(&mut self, left: TermId, right: TermId) -> bool {
        let store = self.store;
        let is_open = |term: TermId| {
            self.variables == Variables::Open && matches!(store.op(term), Op::Variable(_))
        };
        let (lefts, rights) = (store.args(left), store.args(right));
        let has_greater_head = !is_open(left)
            && !is_open(right)
            && match self.order.compare_heads(store, left, right) {
                Ordering::Equal => self.has_greater_arguments(left, right),
                ordering => ordering == Ordering::Greater,
            };
        if has_greater_head {
            return rights.iter().all(|&arg| self.is_greater(left, arg))
                || lefts.iter().any(|&arg| arg == right || self.is_greater(arg, right));
        }
        lefts.iter().any(|&arg| arg == right || self.is_greater(arg, right))
    }

    fn has_greater_arguments(&mut self, left: TermId, right: TermId) -> bool {
        let (lefts, rights) = (self.store.args(left), self.store.args(right));
        if lefts.len() != rights.len() {
            return lefts.len() > rights.len();
        }
        let first = self.order.rank(self.store, left).first_argument;
        let mut places = (first..lefts.len()).chain(0..first);
        let differing = places.find(|&place| lefts[place] != rights[place]);
        differing.is_some_and(|place| self.is_greater(lefts[place], rights[place]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::SortId;

    #[test]
    fn distributivity_has_a_direction_and_commutativity_has_none() {
        let mut store = Store::default();
        let mut order = Order::default();
        let [plus, times] = ["plus", "times"].map(|name| {
            let function = store.fresh(name, vec![SortId::INT; 2], SortId::INT);
            order.add(function, 0);
            function
        });
        let [x, y, z] = ["x", "y", "z"].map(|name| store.fresh_variable(name, SortId::INT));
        let (sum, swapped) = (store.apply(plus, &[y, z]), store.apply(plus, &[z, y]));
        let product = store.apply(times, &[x, sum]);
        let parts = [y, z].map(|factor| store.apply(times, &[x, factor]));
        let expanded = store.apply(plus, &parts);
        assert!(order.is_always_greater(&store, product, expanded));
        assert!(!order.is_always_greater(&store, expanded, product));
        assert!(!order.is_always_greater(&store, swapped, sum));
        assert!(order.is_greater(&store, swapped, sum));
    }
}
