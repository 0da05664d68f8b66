//! The search for one interpolant, from both sides in turn.

use super::cubes::{Cube, disjunction};
use super::failure::{Failure, decided};
use super::project::{Sources, TIERS, Tier};
use super::projector::Projector;
use super::vocabulary::Vocabulary;
use crate::datatypes::Facts;
use crate::logic::{Store, TermId, TermSet};
use crate::model::Evaluator;
use crate::quantified::Session;
use crate::simplify::{Effort, Simplifier};
use crate::solve::{Outcome, Setup};

/// After this many cubes, subformulas over shared symbols are kept whole: less pretty, but fewer.
const MAX_FINE_CUBES: usize = 8;
/// What a cube that needed guessed literals counts for, when deciding whose turn it is.
const GUESS_PENALTY: usize = 3;

/// One of the two formulas, and the cubes that cover its models so far.
struct Side {
    formulas: Vec<TermId>,
    session: Session,
    cubes: Vec<Cube>,
    /// What its cubes have cost; the side that has spent less goes next.
    spent: usize,
    state: State,
}

/// How far the search on one side has come.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Searching,
    /// Each of its models is in a cube.
    Covered,
    /// No shared literals that are true in its last model contradict the other side.
    Stuck,
}

/// A shared formula that follows from the first of `formulas`, and contradicts the second.
pub fn binary_interpolant(
    store: &mut Store,
    setup: &Setup,
    facts: &Facts,
    formulas: [Vec<TermId>; 2],
    vocabulary: &mut Vocabulary,
) -> Result<TermId, Failure> {
    let everything = formulas.concat();
    let mut first = Side::new(store, setup, facts, &formulas[0], vocabulary)?;
    let mut second = Side::new(store, setup, facts, &formulas[1], vocabulary)?;
    let mut found = Vec::new();
    // Once one side is done, the other goes on only while it could still give something shorter.
    let mut max_cubes = usize::MAX;
    loop {
        let is_active =
            |side: &Side| side.state == State::Searching && side.cubes.len() <= max_cubes;
        let is_first = match (is_active(&first), is_active(&second)) {
            (false, false) => break,
            (true, true) => first.spent <= second.spent,
            (only_first, _) => only_first,
        };
        let (side, other) =
            if is_first { (&mut first, &mut second) } else { (&mut second, &mut first) };
        match side.step(store, other, vocabulary, &everything) {
            Err(Failure::NotFound(_)) if !found.is_empty() => break,
            result => result?,
        }
        if side.state == State::Covered {
            max_cubes = side.cubes.len().min(MAX_FINE_CUBES / 2);
            side.drop_needless_cubes(store)?;
            found.push(disjunction(store, &side.cubes, is_first));
        } else if side.cubes.len() == 2 * MAX_FINE_CUBES
            && side.formulas.iter().all(|&formula| vocabulary.covers(store, formula))
        {
            // With nothing local to it, a side is an interpolant itself.
            let whole = store.and(&side.formulas);
            return Ok(store.signed(whole, is_first));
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
    fn new(
        store: &mut Store,
        setup: &Setup,
        facts: &Facts,
        formulas: &[TermId],
        vocabulary: &Vocabulary,
    ) -> Result<Self, Failure> {
        // Local constants that are defined by an equation need no projecting.
        let mut shared = store.subterms(formulas).keys().to_vec();
        shared.retain(|&term| store.is_constant(term) && vocabulary.allows(store.op(term)));
        let mut simplifier = Simplifier::default();
        simplifier.keep(&shared);
        let formulas = simplifier.run(store, facts, formulas, Effort::Printing)?;
        let session = Session::of(setup.clone(), &formulas);
        Ok(Self { formulas, session, cubes: Vec::new(), spent: 0, state: State::Searching })
    }

    /// The negations of the cubes.
    fn excluded(&self, store: &mut Store) -> Vec<TermId> {
        let mut clauses = Vec::new();
        for cube in &self.cubes {
            let conjunction = store.and(cube);
            clauses.push(store.not(conjunction));
        }
        clauses
    }

    /// Covers one more model with a cube that contradicts the other side.
    fn step(
        &mut self,
        store: &mut Store,
        other: &mut Self,
        vocabulary: &mut Vocabulary,
        everything: &[TermId],
    ) -> Result<(), Failure> {
        let excluded = self.excluded(store);
        let Outcome::Sat(model) = decided(store, &mut self.session, &excluded)? else {
            self.state = State::Covered;
            return Ok(());
        };
        let keeps_shared = self.cubes.len() >= MAX_FINE_CUBES;
        let sources = Sources { own: &self.formulas, all: everything, keeps_shared };
        let mut literals = TermSet::default();
        for (guesses, tier) in TIERS.into_iter().enumerate() {
            let known = literals.len();
            let mut projector = Projector { store, evaluator: Evaluator::new(&model), vocabulary };
            projector.describe(tier, &sources, &mut literals)?;
            if tier != Tier::Implicant && literals.len() == known {
                continue;
            }
            if let Outcome::Unsat(core) = decided(store, &mut other.session, literals.keys())? {
                let needed = &literals.keys()[..prefix_length(&core, literals.len())];
                self.cubes.push(other.shrink(store, needed)?);
                self.spent += 1 + guesses * GUESS_PENALTY;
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
                    Outcome::Unsat(core) => high = prefix_length(&core, middle).max(low),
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
            let mut others = self.excluded(store);
            others.remove(place);
            if let Outcome::Unsat(_) = decided(store, &mut self.session, &others)? {
                self.cubes.remove(place);
            }
        }
        Ok(())
    }
}

/// How many of the first `count` assumptions it takes to include those of them that are in `core`.
fn prefix_length(core: &[usize], count: usize) -> usize {
    core.iter().filter(|&&place| place < count).max().map_or(0, |last| last + 1)
}
