//! Unification and congruence closure on a conjunction of literals, in near-linear time.
//!
//! This is the list procedure of Zarba and of Stroe and Lindmark, for any datatype: congruence
//! goes up, injectivity goes down, and a clash of constructors or a cycle refutes the literals.

use smallvec::SmallVec;

use super::disequalities::different_terms;
use super::literals::Tester;
use crate::logic::{Halt, Map, Op, Store, TermId, TermSet};

type Node = u32;

/// Revisiting a longer argument list for each merge would take quadratic time.
const MAX_ARITY: usize = 64;

/// The classes of terms that some literals make equal.
pub struct Closure {
    /// A node is a term's place here. Those after `original` spell out what testers imply.
    terms: TermSet,
    original: usize,
    parent: Vec<Node>,
    /// For the root of a class: the nodes that have an argument in it.
    users: Vec<SmallVec<[Node; 2]>>,
    /// For the root of a class: a constructor term or a literal in it.
    shape: Vec<Option<Node>>,
    signatures: Map<(Op, SmallVec<[Node; 3]>), Node>,
    pending: Vec<(Node, Node)>,
}

/// Whether the closure can learn anything from this conjunct.
fn is_literal(store: &Store, conjunct: TermId) -> bool {
    let (atom, _) = store.atom_of(conjunct);
    !store.has_variable(atom) && !matches!(store.op(atom), Op::And | Op::Or | Op::Ite)
}

/// The constructor that a literal gives a term without spelling it out.
fn implied_shape(store: &Store, literal: TermId) -> Option<Tester> {
    let (atom, positive) = store.atom_of(literal);
    Tester::implied_by(store, atom, positive)
}

impl Closure {
    /// Whether any conjunct can make two terms equal.
    pub fn applies(store: &Store, conjuncts: &[TermId]) -> bool {
        conjuncts.iter().filter(|&&conjunct| is_literal(store, conjunct)).any(|&literal| {
            let (atom, positive) = store.atom_of(literal);
            match store.op(atom) {
                Op::Eq => positive || implied_shape(store, literal).is_some(),
                op => op.symbol().is_some(),
            }
        })
    }

    /// `None` if the literals among `conjuncts` contradict each other.
    pub fn of(store: &mut Store, conjuncts: &[TermId]) -> Result<Option<Self>, Halt> {
        let literals: Vec<TermId> =
            conjuncts.iter().copied().filter(|&conjunct| is_literal(store, conjunct)).collect();
        let mut terms: TermSet = [TermId::FALSE, TermId::TRUE].into_iter().collect();
        let mut equations = Vec::new();
        for &literal in &literals {
            let (atom, positive) = store.atom_of(literal);
            if let (Op::Eq, &[left, right]) = (store.op(atom), store.args(atom)) {
                for side in [left, right] {
                    store.collect(side, &mut terms, |_| true);
                }
                if positive {
                    equations.push((left, right));
                }
            } else {
                store.collect(atom, &mut terms, |_| true);
            }
        }
        // An equation needs a node of its own only where it is also part of a term.
        let atoms = literals.iter().map(|&literal| store.atom_of(literal));
        let nested = atoms.filter(|&(atom, _)| terms.contains(atom));
        equations.extend(nested.map(|(atom, positive)| (atom, TermId::of_bool(positive))));
        let original = terms.len();
        for &literal in &literals {
            if let Some(Tester { subject, constructor }) = implied_shape(store, literal) {
                let rebuilt = store.rebuilt(constructor, subject);
                store.collect(rebuilt, &mut terms, |_| true);
                equations.push((subject, rebuilt));
            }
        }
        let mut closure = Self::unmerged(store, terms, original);
        for (left, right) in equations {
            closure.pending.push((closure.node(left), closure.node(right)));
        }
        let consistent = closure.propagate(store)? && !closure.has_cycle(store);
        let all_hold = consistent
            && literals.iter().all(|&literal| !closure.violates_difference(store, literal));
        Ok(all_hold.then_some(closure))
    }

    fn unmerged(store: &Store, terms: TermSet, original: usize) -> Self {
        let count = terms.len();
        let has_shape =
            |term: TermId| store.is_value(term) || matches!(store.op(term), Op::Construct(_));
        let mut closure = Self {
            shape: terms
                .keys()
                .iter()
                .zip(0..)
                .map(|(&term, node)| has_shape(term).then_some(node))
                .collect(),
            terms,
            original,
            parent: (0..count as Node).collect(),
            users: vec![SmallVec::new(); count],
            signatures: Map::with_capacity_and_hasher(count, rustc_hash::FxBuildHasher),
            pending: Vec::new(),
        };
        for node in 0..count as Node {
            for &arg in store.args(closure.term(node)) {
                let child = closure.node(arg);
                closure.users[child as usize].push(node);
            }
            closure.revisit(store, node);
        }
        closure
    }

    fn node(&self, term: TermId) -> Node {
        self.terms.position(term).unwrap_or_default() as Node
    }

    fn term(&self, node: Node) -> TermId {
        self.terms.keys()[node as usize]
    }

    fn root(&mut self, mut node: Node) -> Node {
        while self.parent[node as usize] != node {
            self.parent[node as usize] = self.parent[self.parent[node as usize] as usize];
            node = self.parent[node as usize];
        }
        node
    }

    fn class_of(&mut self, term: TermId) -> Node {
        self.root(self.node(term))
    }

    /// Draws what follows for `node` from the present classes of its arguments.
    fn revisit(&mut self, store: &Store, node: Node) {
        let term = self.term(node);
        if !(1..=MAX_ARITY).contains(&store.args(term).len()) {
            return;
        }
        let classes: SmallVec<[Node; 3]> =
            store.args(term).iter().map(|&arg| self.class_of(arg)).collect();
        let shape = self.shape[classes[0] as usize].map(|shape| self.term(shape));
        let equal = match (store.op(term), shape.map(|shape| (shape, store.op(shape)))) {
            (Op::Select(selector), Some((shape, op)))
                if op == Op::Construct(store.owner(selector)) =>
            {
                Some(store.args(shape)[store.position(selector)])
            }
            (Op::Test(tested), Some((_, op))) => Some(TermId::of_bool(op == Op::Construct(tested))),
            (Op::Ite, Some((_, Op::Bool(holds)))) => {
                Some(store.args(term)[if holds { 1 } else { 2 }])
            }
            (Op::Eq, _) if classes[0] == classes[1] => Some(TermId::TRUE),
            (Op::Eq, Some((_, op))) => self.shape[classes[1] as usize]
                .filter(|&other| store.op(self.term(other)) != op)
                .map(|_| TermId::FALSE),
            _ => None,
        };
        if let Some(equal) = equal {
            self.pending.push((node, self.node(equal)));
        }
        let twin = *self.signatures.entry((store.op(term), classes)).or_insert(node);
        // An operator such as `extract` is told apart by its sort too.
        if twin != node && store.sort_of(self.term(twin)) == store.sort_of(term) {
            self.pending.push((node, twin));
        }
    }

    /// Merges until nothing more follows; `false` on a clash.
    fn propagate(&mut self, store: &Store) -> Result<bool, Halt> {
        while let Some((left, right)) = self.pending.pop() {
            store.checkpoint()?;
            let mut kept = self.root(left) as usize;
            let mut joining = self.root(right) as usize;
            if kept == joining {
                continue;
            }
            if self.users[kept].len() < self.users[joining].len() {
                std::mem::swap(&mut kept, &mut joining);
            }
            self.parent[joining] = kept as Node;
            let mut affected: SmallVec<[Node; 2]> = std::mem::take(&mut self.users[joining]);
            self.users[kept].extend_from_slice(&affected);
            match (self.shape[kept], self.shape[joining]) {
                (Some(first), Some(second)) => {
                    let first = self.term(first);
                    let second = self.term(second);
                    if store.op(first) != store.op(second) {
                        return Ok(false);
                    }
                    for (&left, &right) in store.args(first).iter().zip(store.args(second)) {
                        self.pending.push((self.node(left), self.node(right)));
                    }
                }
                // A class gains a shape only once.
                (None, shape @ Some(_)) => {
                    self.shape[kept] = shape;
                    affected.clone_from(&self.users[kept]);
                }
                _ => {}
            }
            for user in affected {
                self.revisit(store, user);
            }
        }
        Ok(true)
    }

    /// The occurs check.
    fn has_cycle(&mut self, store: &Store) -> bool {
        let mut edges = Vec::new();
        for class in 0..self.parent.len() {
            if self.parent[class] as usize == class
                && let Some(shape) = self.shape[class]
            {
                for &field in store.args(self.term(shape)) {
                    edges.push((class, self.class_of(field) as usize));
                }
            }
        }
        // Peel off the classes that nothing contains; a cycle is what remains.
        let mut containers: Vec<u32> = vec![0; self.parent.len()];
        for &(_, field) in &edges {
            containers[field] += 1;
        }
        let mut free: Vec<usize> =
            edges.iter().map(|&(class, _)| class).filter(|&class| containers[class] == 0).collect();
        free.dedup();
        while let Some(class) = free.pop() {
            let outgoing = edges[edges.partition_point(|&(from, _)| from < class)..].iter();
            for &(_, field) in outgoing.take_while(|&&(from, _)| from == class) {
                containers[field] -= 1;
                if containers[field] == 0 {
                    free.push(field);
                }
            }
        }
        containers.iter().any(|&count| count > 0)
    }

    fn violates_difference(&mut self, store: &Store, literal: TermId) -> bool {
        let Some(terms) = different_terms(store, literal) else { return false };
        let mut classes: SmallVec<[Node; 2]> =
            terms.iter().map(|&term| self.class_of(term)).collect();
        classes.sort_unstable();
        classes.windows(2).any(|pair| pair[0] == pair[1])
    }

    /// Each term of the literals, with a number that it shares with the terms equal to it.
    pub fn classes(mut self) -> Vec<(TermId, usize)> {
        (0..self.original as Node).map(|node| (self.term(node), self.root(node) as usize)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Field, Sort, SortId, SymbolId};

    /// Lists of integers, with two lists and two integers to talk about.
    struct Lists {
        store: Store,
        nil: TermId,
        cons: SymbolId,
        lists: [TermId; 2],
        numbers: [TermId; 2],
    }

    fn lists() -> Lists {
        let mut store = Store::default();
        let list = store.declare_sort("List", Vec::new(), Sort::Datatype { group: 0 });
        let field = |name: &str, sort| Field { name: name.to_owned(), sort, range: None };
        let nil = store.add_constructor(list, "nil", Vec::new());
        let fields = vec![field("head", SortId::INT), field("tail", list)];
        Lists {
            cons: store.add_constructor(list, "cons", fields),
            nil: store.apply(nil, &[]),
            lists: ["x", "y"].map(|name| store.fresh_constant(name, list)),
            numbers: ["a", "b"].map(|name| store.fresh_constant(name, SortId::INT)),
            store,
        }
    }

    #[test]
    fn injectivity_goes_down_and_congruence_goes_up() {
        let Lists { mut store, cons, lists: [x, y], numbers: [a, b], .. } = lists();
        let (left, right) = (store.apply(cons, &[a, x]), store.apply(cons, &[b, y]));
        let same = store.eq(left, right);
        let classes = Closure::of(&mut store, &[same]).unwrap().unwrap().classes();
        let class: Map<TermId, usize> = classes.into_iter().collect();
        assert!(class[&a] == class[&b] && class[&x] == class[&y] && class[&x] != class[&left]);

        let f = store.fresh("f", vec![SortId::INT], SortId::INT);
        let (of_a, of_b) = (store.apply(f, &[a]), store.apply(f, &[b]));
        let differ = store.ne(of_a, of_b);
        assert!(Closure::of(&mut store, &[differ]).unwrap().is_some());
        assert!(Closure::of(&mut store, &[same, differ]).unwrap().is_none());
    }

    #[test]
    fn a_clash_of_constructors_refutes() {
        let Lists { mut store, nil, cons, lists: [x, y], .. } = lists();
        let literals = [store.eq(x, nil), store.test(cons, y), store.eq(x, y)];
        assert!(Closure::of(&mut store, &literals[..2]).unwrap().is_some());
        assert!(Closure::of(&mut store, &literals).unwrap().is_none());
    }

    #[test]
    fn a_list_is_its_own_tail_only_if_it_is_empty() {
        let Lists { mut store, nil, cons, lists: [x, _], .. } = lists();
        let tail = store.fields(cons, x)[1];
        let literals = [store.eq(tail, x), store.ne(x, nil)];
        assert!(Closure::of(&mut store, &literals[..1]).unwrap().is_some());
        assert!(Closure::of(&mut store, &literals).unwrap().is_none());
    }
}
