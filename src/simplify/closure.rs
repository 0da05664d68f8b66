//! Unification and congruence closure on a conjunction of literals, in near-linear time.
//!
//! This is the list procedure of Zarba and of Stroe and Lindmark, for any datatype: congruence
//! goes up, injectivity goes down, and a clash of constructors or a cycle refutes the literals.

use smallvec::SmallVec;

use crate::logic::{Halt, Map, Op, Store, SymbolId, TermId, TermSet};

type Node = u32;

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

/// The term and the constructor that a literal says it starts with.
fn implied_shape(store: &Store, literal: TermId) -> Option<(TermId, SymbolId)> {
    let (atom, positive) = store.atom_of(literal);
    let (subject, tested) = match (store.op(atom), store.args(atom)) {
        (Op::Test(constructor), &[subject]) if positive => return Some((subject, constructor)),
        (Op::Test(constructor), &[subject]) => (subject, constructor),
        (Op::Eq, &[subject, constant]) if !positive && store.args(constant).is_empty() => {
            match store.op(constant) {
                Op::Construct(constructor) => (subject, constructor),
                _ => return None,
            }
        }
        _ => return None,
    };
    let &[first, second] = store.constructors(store.sort_of(subject)) else { return None };
    Some((subject, if tested == first { second } else { first }))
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
                equations.extend(positive.then_some((left, right)));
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
            if let Some((subject, constructor)) = implied_shape(store, literal) {
                let rebuilt = store.rebuilt(constructor, subject);
                store.collect(rebuilt, &mut terms, |_| true);
                equations.push((subject, rebuilt));
            }
        }
        let mut closure = Self::unmerged(store, terms, original);
        let nodes: Vec<(Node, Node)> = equations
            .into_iter()
            .map(|(left, right)| (closure.node(left), closure.node(right)))
            .collect();
        closure.pending.extend(nodes);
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
            signatures: Map::with_capacity_and_hasher(count, Default::default()),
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
        // Revisiting a long argument list for each merge would take quadratic time.
        if !matches!(store.args(term).len(), 1..=64) {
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
        self.pending.extend(equal.map(|equal| (node, self.node(equal))));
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
                    (self.shape[kept], affected) = (shape, self.users[kept].clone());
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
            if let Some(shape) = self.shape[class].filter(|_| self.parent[class] as usize == class)
            {
                edges.extend(
                    store
                        .args(self.term(shape))
                        .iter()
                        .map(|&field| (class, self.class_of(field) as usize)),
                );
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
                free.extend((containers[field] == 0).then_some(field));
            }
        }
        containers.iter().any(|&count| count > 0)
    }

    fn violates_difference(&mut self, store: &Store, literal: TermId) -> bool {
        let (atom, positive) = store.atom_of(literal);
        store.op(atom) == if positive { Op::Distinct } else { Op::Eq } && {
            let mut classes: SmallVec<[Node; 2]> =
                store.args(atom).iter().map(|&arg| self.class_of(arg)).collect();
            classes.sort_unstable();
            classes.windows(2).any(|pair| pair[0] == pair[1])
        }
    }

    /// Each term of the literals, with a number that it shares with the terms equal to it.
    pub fn classes(mut self) -> Vec<(TermId, usize)> {
        (0..self.original as Node).map(|node| (self.term(node), self.root(node) as usize)).collect()
    }
}
