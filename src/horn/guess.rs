//! Guesses linear invariants from sample facts, and weakens them until they are inductive.
//!
//! Each predicate starts out false. Where a clause fails, the solver's model is a sample of its
//! head, and the guess becomes what all samples have in common: one [`Hull`] of the integer
//! arguments for each combination of the first few truth values.

use num_traits::ToPrimitive;

use super::clause::{Clause, fresh_parameters, predicate_of};
use super::hull::Hull;
use super::inline::predicates;
use super::solution::{Interpretation, interpreted, violation};
use crate::logic::{Definition, Halt, OrderedMap, OrderedSet, SortId, Store, SymbolId, TermId};
use crate::model::Evaluator;
use crate::quantified::Session;
use crate::solve::{Outcome, Setup, Stop};

/// The cases of a guess depend on at most this many Boolean arguments.
const MAX_SWITCHES: usize = 3;
/// A hull takes up to one sample per dimension, so larger predicates get no guess.
const MAX_DIMENSIONS: usize = 24;

pub struct Guesser {
    session: Session,
    hulls: OrderedMap<SymbolId, OrderedMap<Vec<bool>, Hull>>,
    guesses: Interpretation,
    /// The places of the clauses that may not hold under the guesses.
    pending: OrderedSet<usize>,
}

/// The Boolean terms that select a case, and the integer ones.
fn split(store: &Store, arguments: &[TermId]) -> (Vec<TermId>, Vec<TermId>) {
    let of_sort = |sort| arguments.iter().copied().filter(move |&own| store.sort_of(own) == sort);
    (of_sort(SortId::BOOL).take(MAX_SWITCHES).collect(), of_sort(SortId::INT).collect())
}

impl Guesser {
    pub fn new(store: &mut Store, setup: &Setup, clauses: &[Clause]) -> Self {
        let mut guesses = Interpretation::default();
        for predicate in predicates(store, clauses) {
            let parameters = fresh_parameters(store, predicate);
            let body = TermId::of_bool(split(store, &parameters).1.len() > MAX_DIMENSIONS);
            guesses.insert(predicate, Definition { parameters, body });
        }
        // These checks are many and tiny, so preparing them would cost more than it saves.
        let mut setup = setup.clone();
        setup.settings.simplify = false;
        let pending = (0..clauses.len()).filter(|&place| clauses[place].head.is_some()).collect();
        Self { session: Session::new(setup), hulls: OrderedMap::default(), guesses, pending }
    }

    fn check(&mut self, store: &mut Store, clause: &Clause) -> Result<Outcome, Stop> {
        let violated = violation(store, clause);
        let violated = interpreted(store, &self.guesses, violated)?;
        if violated == TermId::FALSE {
            return Ok(Outcome::Unsat(Vec::new()));
        }
        self.session.push();
        self.session.assert(violated);
        let outcome = self.session.check(store, &[]);
        self.session.pop();
        if let Ok(Outcome::Unknown(_)) = outcome {
            store.deadline.check()?;
        }
        Ok(outcome?)
    }

    /// Inductive invariants. After a timeout, another call goes on.
    pub fn run(&mut self, store: &mut Store, clauses: &[Clause]) -> Result<Interpretation, Stop> {
        while let Some(&place) = self.pending.first() {
            let Some(head) = clauses[place].head else { break };
            let predicate = predicate_of(store, head);
            let sample = match self.check(store, &clauses[place])? {
                Outcome::Unsat(_) => {
                    self.pending.shift_remove(&place);
                    continue;
                }
                Outcome::Sat(model) => sample(store, &mut Evaluator::new(&model), head)?,
                Outcome::Unknown(_) => None,
            };
            self.weaken(store, predicate, sample);
            for (place, clause) in clauses.iter().enumerate() {
                if clause.head.is_some()
                    && clause.body_predicates(store).any(|own| own == predicate)
                {
                    self.pending.insert(place);
                }
            }
        }
        Ok(self.guesses.clone())
    }

    /// Makes the guess for `predicate` cover a sample, or everything if there is none.
    fn weaken(&mut self, store: &mut Store, predicate: SymbolId, sample: Option<Sample>) {
        let guess = &mut self.guesses[&predicate];
        let Some(Sample { case, point }) = sample else {
            guess.body = TermId::TRUE;
            return;
        };
        let hulls = self.hulls.entry(predicate).or_default();
        match hulls.get_mut(&case) {
            Some(hull) => hull.add(point),
            None => _ = hulls.insert(case, Hull::new(point)),
        }
        let (switches, coordinates) = split(store, &guess.parameters);
        let mut cases = Vec::new();
        for (case, hull) in hulls {
            let mut parts: Vec<_> = switches
                .iter()
                .zip(case)
                .map(|(&switch, &value)| store.signed(switch, value))
                .collect();
            parts.push(hull.formula(store, &coordinates));
            cases.push(store.and(&parts));
        }
        guess.body = store.or(&cases);
    }

    /// Whether the invariants are a solution as they are.
    pub fn excludes_queries(
        &mut self,
        store: &mut Store,
        clauses: &[Clause],
    ) -> Result<bool, Stop> {
        for query in clauses.iter().filter(|clause| clause.head.is_none()) {
            if !matches!(self.check(store, query)?, Outcome::Unsat(_)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The values of an atom's arguments.
struct Sample {
    case: Vec<bool>,
    point: Vec<i64>,
}

fn sample(
    store: &mut Store,
    evaluator: &mut Evaluator<'_>,
    atom: TermId,
) -> Result<Option<Sample>, Halt> {
    let mut values = store.args(atom).to_vec();
    for value in &mut values {
        *value = evaluator.canonical(store, *value)?;
    }
    let (switches, coordinates) = split(store, &values);
    let case: Option<_> = switches.into_iter().map(TermId::as_bool).collect();
    let point: Option<_> =
        coordinates.into_iter().map(|own| store.as_integer(own)?.to_i64()).collect();
    Ok(case.zip(point).map(|(case, point)| Sample { case, point }))
}
