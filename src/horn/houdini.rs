//! Guesses invariants over the datatypes themselves, and keeps those that are inductive together.
//!
//! The guesses are equations between arguments, and the parts of interpolants: each tree of clauses
//! that cannot derive `false` has interpolants that say why.

use std::collections::VecDeque;

use super::clause::{Clause, Substitution, fresh_copy, fresh_parameters, predicate_of};
use super::inline::{by_head, predicates};
use super::solution::{Interpretation, Solution, interpreted, violation};
use super::strategy::{Context, Method, Progress};
use crate::interpolate::{Failure, interpolate};
use crate::logic::{Definition, Halt, OrderedMap, OrderedSet, Store, SymbolId, TermId};
use crate::model::Evaluator;
use crate::quantified::Session;
use crate::solve::{Outcome, Stop};
use crate::syntax::Partition;

/// The method gives up after this many trees.
const MAX_TREES: usize = 60;
/// A predicate with more arguments than this gets no equations between them.
const MAX_ARGUMENTS: usize = 20;

/// The formulas that may hold for a predicate.
#[derive(Clone)]
struct Guesses {
    parameters: Vec<TermId>,
    formulas: OrderedSet<TermId>,
}

/// Clauses that are to derive `false`, by their places: a query, and then breadth first one for each
/// atom of an earlier body.
type Tree = Vec<usize>;

/// The method, named after the algorithm that finds the inductive guesses.
#[derive(Default)]
pub struct Houdini {
    guesses: OrderedMap<SymbolId, Guesses>,
    /// The trees that are still to be completed or interpolated, the smallest first.
    trees: VecDeque<Tree>,
    trees_done: usize,
    /// Whether there are guesses that have not been tried.
    has_news: bool,
}

impl Method for Houdini {
    fn run(&mut self, store: &mut Store, context: &Context<'_>) -> Result<Progress, Stop> {
        let clauses = &context.program.clauses;
        let places = by_head(store, clauses);
        if self.trees_done == 0 && self.trees.is_empty() {
            self.trees.extend(places.get(&None).into_iter().flatten().map(|&query| vec![query]));
            for predicate in predicates(store, clauses) {
                self.guesses.insert(predicate, first_guesses(store, predicate));
            }
            self.has_news = true;
        }
        while self.trees_done < MAX_TREES {
            store.deadline.check()?;
            if self.has_news {
                let found = self.strongest_solution(store, context)?;
                self.has_news = false;
                if let Some(found) = found {
                    self.trees_done = MAX_TREES;
                    store.deadline = context.deadline;
                    let solution = Solution::new(store, context.system, &context.program, &found)?;
                    return Ok(Progress::Candidate(solution));
                }
            }
            let Some(tree) = self.trees.front().cloned() else { break };
            let mut atoms = tree.iter().flat_map(|&place| &clauses[place].body);
            if let Some(&open) = atoms.nth(tree.len() - 1) {
                for &place in places.get(&Some(predicate_of(store, open))).into_iter().flatten() {
                    self.trees.push_back([&tree[..], &[place]].concat());
                }
                self.trees_done += usize::from(self.trees.len() > MAX_TREES * MAX_TREES);
            } else {
                self.learn(store, context, &tree)?;
                self.trees_done += 1;
            }
            self.trees.pop_front();
        }
        Ok(Progress::Exhausted)
    }
}

fn first_guesses(store: &mut Store, predicate: SymbolId) -> Guesses {
    let parameters = fresh_parameters(store, predicate);
    let mut formulas = OrderedSet::default();
    for (place, &left) in parameters.iter().enumerate().take(MAX_ARGUMENTS) {
        for &right in &parameters[..place] {
            if store.sort_of(left) == store.sort_of(right) {
                formulas.extend([store.eq(right, left), store.ne(right, left)]);
            }
        }
    }
    Guesses { parameters, formulas }
}

impl Houdini {
    /// Adds the conjuncts of a tree's interpolants to the guesses.
    fn learn(&mut self, store: &mut Store, context: &Context<'_>, tree: &Tree) -> Result<(), Stop> {
        // Each node's predicate, and the constants that it shares with its parent.
        let mut interfaces: Vec<(Option<SymbolId>, Vec<TermId>)> = vec![(None, Vec::new())];
        let mut nodes = Vec::new();
        for (number, &place) in tree.iter().enumerate() {
            let clause = Clause { sources: Vec::new(), ..context.program.clauses[place].clone() };
            let arguments = interfaces[number].1.clone();
            let (values, _) = clause.match_head(store, &arguments, fresh_copy);
            let applied = clause.applied(store, &values, &arguments)?;
            let mut node = Partition { formulas: vec![applied.constraint], children: Vec::new() };
            for atom in applied.body {
                let mut shared = Vec::new();
                for argument in store.owned_args(atom) {
                    let constant = fresh_copy(store, argument);
                    node.formulas.push(store.eq(constant, argument));
                    shared.push(constant);
                }
                // Partitions are listed children first, so the order is turned round below.
                node.children.push(tree.len() - 1 - interfaces.len());
                interfaces.push((Some(predicate_of(store, atom)), shared));
            }
            nodes.push(node);
        }
        nodes.reverse();
        let interpolants = match interpolate(store, context.setup, &nodes, &[]) {
            Ok(interpolants) => interpolants,
            Err(Failure::Solver(error)) => return Err(error.into()),
            Err(_) => return Ok(store.deadline.check()?),
        };
        for (interpolant, (predicate, shared)) in
            interpolants.into_iter().zip(interfaces.iter().rev())
        {
            let Some(guesses) = predicate.and_then(|own| self.guesses.get_mut(&own)) else {
                continue;
            };
            let formula =
                Substitution::new(shared, &guesses.parameters).apply(store, interpolant)?;
            for conjunct in store.conjuncts(&[formula]) {
                self.has_news |= guesses.formulas.insert(conjunct);
            }
        }
        Ok(())
    }

    /// Drops guesses until the rest are inductive. `None` if they do not exclude the queries.
    fn strongest_solution(
        &self,
        store: &mut Store,
        context: &Context<'_>,
    ) -> Result<Option<Interpretation>, Stop> {
        let mut kept = self.guesses.clone();
        let mut session = Session::new(context.setup.clone());
        let mut is_stable = false;
        while !is_stable {
            is_stable = true;
            for clause in &context.program.clauses {
                loop {
                    let violated = violation(store, clause);
                    let interpretation = conjunctions(store, &kept);
                    session.push();
                    session.assert(interpreted(store, &interpretation, violated)?);
                    let outcome = session.check(store, &[])?;
                    session.pop();
                    let (model, head) = match (outcome, clause.head) {
                        (Outcome::Unsat(_), _) => break,
                        (Outcome::Sat(model), Some(head)) => (model, head),
                        // Dropping guesses cannot repair a query.
                        _ => return Ok(store.deadline.check().map(|()| None)?),
                    };
                    let guesses = &mut kept[&predicate_of(store, head)];
                    if !drop_false(store, guesses, &mut Evaluator::new(&model), head)? {
                        return Ok(None);
                    }
                    is_stable = false;
                }
            }
        }
        Ok(Some(conjunctions(store, &kept)))
    }
}

fn conjunctions(store: &mut Store, all: &OrderedMap<SymbolId, Guesses>) -> Interpretation {
    let mut interpretation = Interpretation::default();
    for (&predicate, Guesses { parameters, formulas }) in all {
        let body = store.and(&formulas.iter().copied().collect::<Vec<_>>());
        interpretation.insert(predicate, Definition { parameters: parameters.clone(), body });
    }
    interpretation
}

/// Drops the guesses that are not true of `atom`, and tells whether there were any.
fn drop_false(
    store: &mut Store,
    guesses: &mut Guesses,
    evaluator: &mut Evaluator<'_>,
    atom: TermId,
) -> Result<bool, Halt> {
    let mut substitution = Substitution::new(&guesses.parameters, store.args(atom));
    let before = std::mem::take(&mut guesses.formulas);
    for &formula in &before {
        let instance = substitution.apply(store, formula)?;
        if evaluator.value(store, instance)? == Some(TermId::TRUE) {
            guesses.formulas.insert(formula);
        }
    }
    Ok(guesses.formulas.len() < before.len())
}
