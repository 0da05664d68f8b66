//! The search for one interpolant, from both sides in turn.

use super::project::{TIERS, describe};
use super::tree::{Failure, decided};
use super::{Scene, Vocabulary};
use crate::datatypes::Facts;
use crate::logic::{Op, Store, TermId, TermSet, Terms};
use crate::model::Evaluator;
use crate::quantified::Session;
use crate::simplify::{Effort, Simplifier, oriented};
use crate::solve::{Outcome, Setup};

/// After this many cubes, subformulas over shared symbols are kept whole: less pretty, but fewer.
const MAX_FINE_CUBES: usize = 8;
/// What a cube that needed guessed literals counts for, when deciding whose turn it is.
const GUESS_PENALTY: usize = 3;

struct Side {
    formulas: Vec<TermId>,
    session: Session,
    cubes: Vec<Vec<TermId>>,
    spent: usize,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Searching,
    Covered,
    Stuck,
}

pub fn binary_interpolant(
    store: &mut Store,
    setup: &Setup,
    facts: &Facts,
    formulas: [Vec<TermId>; 2],
    vocabulary: &mut Vocabulary,
) -> Result<TermId, Failure> {
    let everything = formulas.concat();
    let mut sides = Vec::new();
    for formulas in formulas {
        // Local constants that are defined by an equation need no projecting.
        let terms = store.subterms(&formulas);
        let shared: Vec<TermId> = terms
            .keys()
            .iter()
            .copied()
            .filter(|&term| store.is_constant(term) && vocabulary.allows(store.op(term)))
            .collect();
        let mut simplifier = Simplifier::default();
        simplifier.keep(&shared);
        let formulas = simplifier.run(store, facts, &formulas, Effort::Printing)?;
        sides.push(Side {
            session: Session::of(setup.clone(), &formulas),
            formulas,
            cubes: Vec::new(),
            spent: 0,
            state: State::Searching,
        });
    }
    let mut found = Vec::new();
    let mut most_cubes = usize::MAX;
    // Once one side is done, the other goes on only while it could still give something shorter.
    while let Some(own) = (0..2)
        .filter(|&own| sides[own].state == State::Searching && sides[own].cubes.len() <= most_cubes)
        .min_by_key(|&own| sides[own].spent)
    {
        let [side, other] = sides
            .get_disjoint_mut([own, 1 - own])
            .map_err(|error| Failure::NotFound(error.to_string()))?;
        match side.step(store, other, vocabulary, &everything) {
            Err(Failure::NotFound(_)) if !found.is_empty() => break,
            result => result?,
        }
        if side.state == State::Covered {
            most_cubes = side.cubes.len().min(MAX_FINE_CUBES / 2);
            side.drop_needless_cubes(store)?;
            found.push(side.formula(store, own == 0));
        } else if side.cubes.len() == 2 * MAX_FINE_CUBES
            && side.formulas.iter().all(|&formula| vocabulary.covers(store, formula))
        {
            // With nothing local to it, a side is an interpolant itself.
            let whole = store.and(&side.formulas);
            return Ok(store.signed(whole, own == 0));
        }
    }
    let needs_quantifier = || {
        Failure::NotFound(
            "no formula over the shared terms separates the parts; one would need a quantifier"
                .to_owned(),
        )
    };
    found
        .into_iter()
        .min_by_key(|&interpolant| store.tree_size(&[interpolant]))
        .ok_or_else(needs_quantifier)
}

impl Side {
    fn excluded(&self, store: &mut Store, except: Option<usize>) -> Vec<TermId> {
        let cubes = self.cubes.iter().enumerate().filter(|&(place, _)| Some(place) != except);
        cubes.map(|(_, cube)| negated_cube(store, cube)).collect()
    }

    fn step(
        &mut self,
        store: &mut Store,
        other: &mut Self,
        vocabulary: &mut Vocabulary,
        everything: &[TermId],
    ) -> Result<(), Failure> {
        let excluded = self.excluded(store, None);
        let Outcome::Sat(model) = decided(store, &mut self.session, &excluded)? else {
            self.state = State::Covered;
            return Ok(());
        };
        let model = &model;
        let mut literals = TermSet::default();
        for tier in 0..TIERS {
            let mut scene = Scene { store, evaluator: Evaluator::new(model), vocabulary };
            let known = literals.len();
            describe(
                &mut scene,
                tier,
                &self.formulas,
                everything,
                self.cubes.len() >= MAX_FINE_CUBES,
                &mut literals,
            )?;
            if (tier == 0 || literals.len() > known)
                && let Outcome::Unsat(core) = decided(store, &mut other.session, literals.keys())?
            {
                let needed: usize = core.into_iter().max().map_or(0, |last| last + 1);
                self.cubes.push(other.shrink(store, &literals.keys()[..needed])?);
                self.spent += 1 + tier * GUESS_PENALTY;
                return Ok(());
            }
        }
        self.state = State::Stuck;
        Ok(())
    }

    /// A minimal part of `literals` that still contradicts this side, of the earliest literals that will do.
    fn shrink(
        &mut self,
        store: &mut Store,
        mut literals: &[TermId],
    ) -> Result<Vec<TermId>, Failure> {
        let mut kept = Vec::new();
        loop {
            let mut low = 0;
            let mut high = literals.len();
            while low < high {
                // The last literal of a core is usually needed, so that is tried first.
                let middle = if high == literals.len() { high - 1 } else { (low + high) / 2 };
                match decided(store, &mut self.session, &[&literals[..middle], &kept].concat())? {
                    Outcome::Unsat(core) => {
                        high = core
                            .into_iter()
                            .filter(|&place| place < middle)
                            .max()
                            .map_or(0, |last| last + 1)
                            .max(low);
                    }
                    _ => low = middle + 1,
                }
            }
            let Some((&needed, earlier)) = literals[..high].split_last() else { return Ok(kept) };
            kept.insert(0, needed);
            literals = earlier;
        }
    }

    fn drop_needless_cubes(&mut self, store: &mut Store) -> Result<(), Failure> {
        for place in (0..self.cubes.len().saturating_sub(1)).rev() {
            let others = self.excluded(store, Some(place));
            if let Outcome::Unsat(_) = decided(store, &mut self.session, &others)? {
                self.cubes.remove(place);
            }
        }
        Ok(())
    }

    /// The disjunction of the cubes with their common literals factored out, or its negation.
    fn formula(&self, store: &mut Store, positive: bool) -> TermId {
        let (all, any) = if positive { (Op::And, Op::Or) } else { (Op::Or, Op::And) };
        let cubes: Vec<Vec<TermId>> =
            self.cubes.iter().map(|cube| with_equations(store, cube)).collect();
        let is_common = |literal: &TermId| cubes.iter().all(|cube| cube.contains(literal));
        let signed = |store: &mut Store, literals: &mut dyn Iterator<Item = TermId>| -> Terms {
            literals
                .map(|literal| if positive { literal } else { negated(store, literal) })
                .collect()
        };
        let mut rests = Terms::new();
        for cube in &cubes {
            let rest =
                signed(store, &mut cube.iter().copied().filter(|literal| !is_common(literal)));
            rests.push(store.junction(all, &rest));
        }
        let mut parts =
            signed(store, &mut cubes.iter().take(1).flatten().copied().filter(is_common));
        // Opposite bounds from two cubes read better as one equation, or as its negation.
        let bounds: Terms = rests
            .iter()
            .map(|&rest| {
                if positive && store.op(rest) == Op::Lt {
                    negated(store, rest)
                } else {
                    store.signed(rest, !positive)
                }
            })
            .collect();
        let joined = with_equations(store, &bounds);
        if joined.len() < rests.len() {
            rests = joined
                .into_iter()
                .map(|rest| if positive { negated(store, rest) } else { rest })
                .collect();
        }
        parts.push(store.junction(any, &rests));
        store.junction(all, &parts)
    }
}

fn negated_cube(store: &mut Store, cube: &[TermId]) -> TermId {
    let conjunction = store.and(cube);
    store.not(conjunction)
}

/// A negation that turns a comparison around.
fn negated(store: &mut Store, literal: TermId) -> TermId {
    match (store.op(literal), store.args(literal)) {
        (Op::Le, &[left, right]) => store.lt(right, left),
        (Op::Lt, &[left, right]) => store.le(right, left),
        _ => store.not(literal),
    }
}

/// Joins `a <= b` and `b <= a`.
fn with_equations(store: &mut Store, cube: &[TermId]) -> Vec<TermId> {
    let joined =
        cube.iter().map(|&literal| match (store.op(literal), &store.owned_args(literal)[..]) {
            (Op::Le, &[left, right]) if cube.contains(&store.le(right, left)) => {
                oriented(store, left, right)
            }
            _ => literal,
        });
    joined.collect::<TermSet>().keys().to_vec()
}
