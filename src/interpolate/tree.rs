//! Trees of interpolants, and their check.

use std::time::Duration;

use super::Vocabulary;
use super::binary::binary_interpolant;
use crate::backend::SolverError;
use crate::datatypes::{Facts, Universes};
use crate::logic::{Deadline, Halt, Op, Set, Store, SymbolId, TermId};
use crate::normalize::{Witnesses, skolemize};
use crate::quantified::Session;
use crate::solve::{Outcome, Setup};
use crate::syntax::Partition;

/// With no timeout, the time after which the search is given up.
const DEFAULT_EFFORT: Duration = Duration::from_secs(20);

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("no interpolants: the parts are satisfiable together")]
    Satisfiable,
    #[error("no interpolants: {0}")]
    NotFound(String),
    #[error(transparent)]
    Solver(SolverError),
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Self::NotFound(match halt {
            Halt::Timeout => {
                "none were found within the time limit; one may need a quantifier".to_owned()
            }
            Halt::Limit(limit) => limit.to_owned(),
        })
    }
}

/// What a check came to, where `unknown` ends the search.
pub(super) fn decided(
    store: &mut Store,
    session: &mut Session,
    assumptions: &[TermId],
) -> Result<Outcome, Failure> {
    match session.check(store, assumptions).map_err(Failure::Solver)? {
        Outcome::Unknown(reason) => {
            Err(store.deadline.check().map_or_else(Failure::from, |()| Failure::NotFound(reason)))
        }
        outcome => Ok(outcome),
    }
}

fn is_unsatisfiable(
    store: &mut Store,
    setup: &Setup,
    formulas: &[TermId],
) -> Result<bool, Failure> {
    Ok(matches!(decided(store, &mut Session::of(setup.clone(), formulas), &[])?, Outcome::Unsat(_)))
}

/// The uninterpreted symbols of `formulas`, and of the definitions that they use.
fn symbols(store: &Store, formulas: &[TermId]) -> Set<SymbolId> {
    let mut terms = store.subterms(formulas);
    let mut found = Set::default();
    let mut next = 0;
    while let Some(&term) = terms.keys().get(next) {
        next += 1;
        if let Op::Apply(symbol) = store.op(term)
            && found.insert(symbol)
            && let Some(definition) = store.definitions.get(&symbol)
        {
            store.collect(definition.body, &mut terms, |_| true);
        }
    }
    found
}

/// One checked interpolant per node but the root. Each follows from its node's formulas, its
/// children's interpolants and the background; the root's would be `false`.
pub fn interpolate(
    store: &mut Store,
    setup: &Setup,
    tree: &[Partition],
    background: &[TermId],
) -> Result<Vec<TermId>, Failure> {
    let deadline = store.deadline;
    if deadline.remaining().is_none() {
        store.deadline = Deadline::after(Some(DEFAULT_EFFORT));
    }
    let result =
        setup.settings.stats.time("interpolate", || solve_tree(store, setup, tree, background));
    store.deadline = deadline;
    result
}

fn solve_tree(
    store: &mut Store,
    setup: &Setup,
    tree: &[Partition],
    background: &[TermId],
) -> Result<Vec<TermId>, Failure> {
    let formulas_of = |nodes: &[Partition]| -> Vec<TermId> {
        nodes.iter().flat_map(|node| &node.formulas).copied().collect()
    };
    if !is_unsatisfiable(store, setup, &[&formulas_of(tree), background].concat())? {
        return Err(Failure::Satisfiable);
    }
    let facts = Facts::new(store, Universes::default());
    let common = symbols(store, background);
    let mut interpolants = Vec::new();
    // The nodes whose interpolant stands in for their whole subtree, and where each subtree starts.
    let mut finished = Vec::new();
    let mut starts = Vec::new();
    for (place, node) in tree.iter().enumerate() {
        starts.push(node.children.first().map_or(place, |&child| starts[child]));
        finished.retain(|other| !node.children.contains(other));
        let with_interpolants = |nodes: &[usize], formulas: &[TermId]| -> Vec<TermId> {
            nodes
                .iter()
                .map(|&node| interpolants[node])
                .chain(formulas.iter().chain(background).copied())
                .collect()
        };
        let premises = with_interpolants(&node.children, &node.formulas);
        let rest = with_interpolants(&finished, &formulas_of(&tree[place + 1..]));
        let inside = symbols(store, &formulas_of(&tree[starts[place]..=place]));
        let outside = symbols(
            store,
            &[formulas_of(&tree[..starts[place]]), formulas_of(&tree[place + 1..])].concat(),
        );
        let mut vocabulary =
            Vocabulary::new(inside.intersection(&outside).chain(&common).copied().collect());
        let interpolant = if place + 1 == tree.len() {
            TermId::FALSE
        } else {
            let mut without_existentials =
                |formulas: &[TermId]| skolemize(store, &facts, formulas, &mut Witnesses::default());
            let sides = [without_existentials(&premises)?, without_existentials(&rest)?];
            binary_interpolant(store, setup, &facts, sides, &mut vocabulary)?
        };
        let refutation = [&premises[..], &[store.not(interpolant)]].concat();
        if !vocabulary.covers(store, interpolant) || !is_unsatisfiable(store, setup, &refutation)? {
            return Err(Failure::NotFound(
                "the one that was found did not pass its check".to_owned(),
            ));
        }
        interpolants.push(interpolant);
        finished.push(place);
    }
    interpolants.pop();
    Ok(interpolants)
}
