//! Trees of interpolants, and their check.

use std::time::Duration;

use super::binary::binary_interpolant;
use super::failure::{Failure, decided};
use super::vocabulary::{Vocabulary, symbols};
use crate::datatypes::{Facts, Universes};
use crate::logic::{Deadline, Store, TermId};
use crate::normalize::{Witnesses, skolemize};
use crate::quantified::Session;
use crate::solve::{Outcome, Setup};
use crate::syntax::Partition;
use crate::syntax::princess::Reading;

/// With no timeout, the time after which the search is given up.
const DEFAULT_EFFORT: Duration = Duration::from_secs(20);

/// One checked interpolant per node but the root. Each follows from its node's formulas, its
/// children's interpolants and the background; the root's would be `false`.
pub fn interpolate(
    store: &mut Store,
    setup: &Setup,
    nodes: &[Partition],
    background: &[TermId],
) -> Result<Vec<TermId>, Failure> {
    let tree = Tree { setup, nodes, background };
    tree.timed(store, |store| {
        let interpolants = tree.search(store)?;
        let readings: Vec<Reading> =
            interpolants.iter().map(|&formula| Reading::exact(store, formula)).collect();
        tree.check(store, &readings)?;
        Ok(interpolants)
    })
}

/// Checks formulas from elsewhere, such as printed ones that were read back, as [`interpolate`]
/// checks its own.
pub fn confirm(
    store: &mut Store,
    setup: &Setup,
    nodes: &[Partition],
    background: &[TermId],
    interpolants: &[Reading],
) -> Result<(), Failure> {
    let tree = Tree { setup, nodes, background };
    tree.timed(store, |store| tree.check(store, interpolants))
}

/// An interpolation problem. Children come before their parent, so each subtree is a range of nodes.
struct Tree<'a> {
    setup: &'a Setup,
    nodes: &'a [Partition],
    background: &'a [TermId],
}

fn formulas_of(nodes: &[Partition]) -> Vec<TermId> {
    nodes.iter().flat_map(|node| &node.formulas).copied().collect()
}

impl Tree<'_> {
    fn timed<T>(&self, store: &mut Store, work: impl FnOnce(&mut Store) -> T) -> T {
        let deadline = store.deadline;
        if deadline.remaining().is_none() {
            store.deadline = Deadline::after(Some(DEFAULT_EFFORT));
        }
        let result = self.setup.settings.stats.time("interpolate", || work(store));
        store.deadline = deadline;
        result
    }

    fn is_unsatisfiable(&self, store: &mut Store, formulas: &[TermId]) -> Result<bool, Failure> {
        let mut session = Session::of(self.setup.clone(), &[formulas, self.background].concat());
        Ok(matches!(decided(store, &mut session, &[])?, Outcome::Unsat(_)))
    }

    /// The symbols that occur both inside and outside a node's subtree, or in the background.
    fn vocabulary(&self, store: &Store, place: usize) -> Vocabulary {
        let mut start = place;
        while let Some(&child) = self.nodes[start].children.first() {
            start = child;
        }
        let inside = symbols(store, &formulas_of(&self.nodes[start..=place]));
        let before = formulas_of(&self.nodes[..start]);
        let after = formulas_of(&self.nodes[place + 1..]);
        let outside = symbols(store, &[before, after].concat());
        let mut shared = symbols(store, self.background);
        shared.extend(inside.intersection(&outside));
        Vocabulary::new(shared)
    }

    fn search(&self, store: &mut Store) -> Result<Vec<TermId>, Failure> {
        if !self.is_unsatisfiable(store, &formulas_of(self.nodes))? {
            return Err(Failure::Satisfiable);
        }
        let facts = Facts::new(store, Universes::default());
        let mut interpolants = Vec::new();
        // The nodes whose interpolant stands in for their whole subtree.
        let mut finished = Vec::new();
        for (place, node) in self.nodes.iter().enumerate().take(self.nodes.len().saturating_sub(1))
        {
            finished.retain(|other| !node.children.contains(other));
            let mut side = |nodes: &[usize], formulas: &[TermId]| {
                let known: Vec<TermId> = nodes.iter().map(|&node| interpolants[node]).collect();
                let all = [&known, formulas, self.background].concat();
                skolemize(store, &facts, &all, &mut Witnesses::default())
            };
            let premises = side(&node.children, &node.formulas)?;
            let rest = side(&finished, &formulas_of(&self.nodes[place + 1..]))?;
            let mut vocabulary = self.vocabulary(store, place);
            let sides = [premises, rest];
            interpolants.push(binary_interpolant(
                store,
                self.setup,
                &facts,
                sides,
                &mut vocabulary,
            )?);
            finished.push(place);
        }
        Ok(interpolants)
    }

    /// The definition of a tree interpolant, checked in sessions that know nothing of the search.
    fn check(&self, store: &mut Store, interpolants: &[Reading]) -> Result<(), Failure> {
        let rejected =
            || Failure::NotFound("the one that was found did not pass its check".to_owned());
        for (place, node) in self.nodes.iter().enumerate() {
            let mut refutation: Vec<TermId> =
                node.children.iter().map(|&child| interpolants[child].holds).collect();
            refutation.extend(&node.formulas);
            if let Some(own) = interpolants.get(place) {
                if !self.vocabulary(store, place).covers(store, own.holds) {
                    return Err(rejected());
                }
                refutation.push(own.fails);
            }
            if !self.is_unsatisfiable(store, &refutation)? {
                return Err(rejected());
            }
        }
        Ok(())
    }
}
