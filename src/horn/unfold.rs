//! Looks for a derivation of `false` with a solver, on a part of the clauses' unfolding.

use super::clause::{Clause, Instance, all_equal, fresh_copy, predicate_of};
use super::definedness::Definedness;
use super::inline::by_head;
use super::strategy::{Context, Method, Progress};
use crate::logic::{Halt, Map, OrderedMap, SortId, Store, SymbolId, TermId};
use crate::model::{Evaluator, Model};
use crate::quantified::Session;
use crate::solve::{Outcome, Setup, Stop};

/// The shape of a derivation without its values: nodes after their premises, `false` last.
pub type Skeleton = Vec<SkeletonNode>;

/// One fact of a skeleton, with the places of those that it is derived from.
#[derive(Clone, Debug)]
pub struct SkeletonNode {
    /// `None` for `false`.
    pub predicate: Option<SymbolId>,
    pub premises: Vec<usize>,
}

/// A place for one fact of a derivation.
struct Node {
    predicate: Option<SymbolId>,
    arguments: Vec<TermId>,
    /// Holds if the derivation uses this node.
    is_used: TermId,
}

/// A formula whose models are derivations, built a node at a time.
struct Encoding {
    clauses: Vec<Clause>,
    places: OrderedMap<Option<SymbolId>, Vec<usize>>,
    nodes: Vec<Node>,
    /// The instances that may derive some node, each after a formula that holds if it does.
    choices: Vec<(TermId, Instance)>,
}

impl Encoding {
    fn new(store: &mut Store, clauses: &[Clause]) -> Self {
        let mut definedness = Definedness::default();
        let mut clauses = clauses.to_vec();
        for clause in &mut clauses {
            let is_fixed = definedness.of(store, clause);
            clause.constraint = store.and(&[clause.constraint, is_fixed]);
        }
        Self { places: by_head(store, &clauses), clauses, nodes: Vec::new(), choices: Vec::new() }
    }

    fn add_node(&mut self, store: &mut Store, predicate: Option<SymbolId>) -> usize {
        let (sorts, is_used) = match predicate {
            Some(predicate) => (
                store.symbol(predicate).parameters.clone(),
                store.fresh_constant("used", SortId::BOOL),
            ),
            None => (Vec::new(), TermId::TRUE),
        };
        let arguments = sorts.into_iter().map(|sort| store.fresh_constant("arg", sort)).collect();
        self.nodes.push(Node { predicate, arguments, is_used });
        self.nodes.len() - 1
    }

    /// That a clause derives `node` if it is used. `premises` gives the nodes that may stand for
    /// the atom at a place of a body, by that place and its predicate.
    fn derive(
        &mut self,
        store: &mut Store,
        node: usize,
        mut premises: impl FnMut(&mut Self, &mut Store, usize, SymbolId) -> Vec<usize>,
    ) -> Result<TermId, Halt> {
        let arguments = self.nodes[node].arguments.clone();
        let mut ways = Vec::new();
        for place in self.places.get(&self.nodes[node].predicate).cloned().unwrap_or_default() {
            let clause = Clause { sources: Vec::new(), ..self.clauses[place].clone() };
            let (values, _) = clause.match_head(store, &arguments, fresh_copy);
            let applied = clause.applied(store, &values, &arguments)?;
            let mut demands = vec![applied.constraint];
            for (position, &atom) in applied.body.iter().enumerate() {
                let mut options = Vec::new();
                let predicate = predicate_of(store, atom);
                for premise in premises(self, store, position, predicate) {
                    let Node { arguments, is_used, .. } = &self.nodes[premise];
                    let equal = all_equal(store, arguments, &store.owned_args(atom));
                    options.push(store.and(&[*is_used, equal]));
                }
                demands.push(store.or(&options));
            }
            let way = store.and(&demands);
            ways.push(way);
            let is_taken = store.and(&[self.nodes[node].is_used, way]);
            self.choices.push((is_taken, Instance { clause: place, values }));
        }
        let some_way = store.or(&ways);
        Ok(store.implies(self.nodes[node].is_used, some_way))
    }

    /// The instances of given clauses that a model chooses.
    fn instances(&self, store: &mut Store, model: &Model) -> Result<Vec<Instance>, Halt> {
        let mut evaluator = Evaluator::new(model);
        let mut instances = Vec::new();
        for (is_taken, Instance { clause, values }) in &self.choices {
            if evaluator.value(store, *is_taken)? == Some(TermId::TRUE) {
                let values = values.iter().map(|&value| evaluator.canonical(store, value));
                let values = values.collect::<Result<Vec<_>, Halt>>()?;
                instances.extend(self.clauses[*clause].sources_for(store, &values)?);
            }
        }
        Ok(instances)
    }
}

/// Whether `clauses` have a derivation of some shape.
pub enum Feasibility {
    Feasible(Vec<Instance>),
    Infeasible,
    Unknown,
}

/// Looks for values that make `skeleton` a derivation.
pub fn realize(
    store: &mut Store,
    setup: &Setup,
    clauses: &[Clause],
    skeleton: &Skeleton,
) -> Result<Feasibility, Stop> {
    let mut encoding = Encoding::new(store, clauses);
    let mut formulas = Vec::new();
    for shape in skeleton {
        let node = encoding.add_node(store, shape.predicate);
        encoding.nodes[node].is_used = TermId::TRUE;
        formulas.push(encoding.derive(store, node, |_, _, _, predicate| {
            let fits = |premise: &usize| skeleton[*premise].predicate == Some(predicate);
            shape.premises.iter().copied().filter(fits).collect()
        })?);
    }
    Ok(match Session::of(setup.clone(), &formulas).check(store, &[])? {
        Outcome::Sat(model) => Feasibility::Feasible(encoding.instances(store, &model)?),
        Outcome::Unsat(_) => Feasibility::Infeasible,
        Outcome::Unknown(_) => Feasibility::Unknown,
    })
}

/// Bounded model checking. The tree of possible derivations grows at the leaves that an unsat core
/// blames.
#[derive(Default)]
pub struct Unfolder(Option<Tree>);

impl Method for Unfolder {
    fn run(&mut self, store: &mut Store, context: &Context<'_>) -> Result<Progress, Stop> {
        match &mut self.0 {
            Some(tree) => tree.search(store),
            None => self.0.insert(Tree::new(store, context)?).search(store),
        }
    }
}

/// The part of the unfolding that the solver has.
struct Tree {
    encoding: Encoding,
    session: Session,
    /// The nodes that have no clauses yet.
    frontier: Vec<usize>,
    /// Each node's path from the root, as a number. Alternative clauses share the nodes below
    /// them, so linear clauses need only one node per predicate and depth.
    paths: Vec<usize>,
    longer_paths: Map<(usize, usize), usize>,
    nodes_at: Map<(usize, SymbolId), usize>,
}

impl Tree {
    fn new(store: &mut Store, context: &Context<'_>) -> Result<Self, Halt> {
        let mut tree = Self {
            encoding: Encoding::new(store, &context.program.clauses),
            session: Session::new(context.setup.clone()),
            frontier: Vec::new(),
            paths: vec![0],
            longer_paths: Map::default(),
            nodes_at: Map::default(),
        };
        let root = tree.encoding.add_node(store, None);
        tree.expand(store, root)?;
        Ok(tree)
    }

    fn expand(&mut self, store: &mut Store, node: usize) -> Result<(), Halt> {
        let path = self.paths[node];
        let formula =
            self.encoding.derive(store, node, |encoding, store, position, predicate| {
                let unused = self.longer_paths.len() + 1;
                let path = *self.longer_paths.entry((path, position)).or_insert(unused);
                let premise = *self.nodes_at.entry((path, predicate)).or_insert_with(|| {
                    self.paths.push(path);
                    self.frontier.push(encoding.nodes.len());
                    encoding.add_node(store, Some(predicate))
                });
                vec![premise]
            })?;
        self.session.assert(formula);
        self.frontier.retain(|&other| other != node);
        Ok(())
    }

    fn search(&mut self, store: &mut Store) -> Result<Progress, Stop> {
        loop {
            let unused = self.frontier.iter().map(|&node| self.encoding.nodes[node].is_used);
            let assumptions: Vec<_> = unused.map(|is_used| store.not(is_used)).collect();
            let core = match self.session.check(store, &assumptions)? {
                Outcome::Sat(model) => {
                    return Ok(Progress::Refuted(self.encoding.instances(store, &model)?));
                }
                Outcome::Unsat(core) if !core.is_empty() => core,
                Outcome::Unknown(_) if store.deadline.check().is_err() => {
                    return Ok(Progress::Unfinished);
                }
                Outcome::Unsat(_) | Outcome::Unknown(_) => return Ok(Progress::Exhausted),
            };
            // The oldest leaf grows in any case, so that no branch waits for ever.
            let mut due: Vec<_> = core.into_iter().chain([0]).map(|i| self.frontier[i]).collect();
            due.sort_unstable();
            due.dedup();
            for node in due {
                self.expand(store, node)?;
            }
        }
    }
}
