//! Guesses linear invariants from sample facts, and weakens them until they are inductive.
//!
//! The guess for a predicate is what its samples have in common: one [`Hull`] of the integer
//! arguments for each combination of the first few truth values. The first samples come from random
//! derivations. Where a clause then fails, the solver's model is a further sample of its head.

use std::rc::Rc;

use num_traits::ToPrimitive;

use super::clause::{Clause, all_equal, fresh_parameters, predicate_of};
use super::hull::Hull;
use super::inline::predicates;
use super::solution::{Interpretation, interpreted, violation};
use crate::datatypes::Facts;
use crate::logic::{
    Definition, Halt, Map, OrderedMap, OrderedSet, SortId, Store, SymbolId, TermId,
};
use crate::model::{Evaluator, Model};
use crate::quantified::Session;
use crate::solve::{Outcome, Setup, Stop};

/// The cases of a guess depend on at most this many Boolean arguments.
const MAX_SWITCHES: usize = 3;
/// A hull takes up to one sample per dimension, so larger predicates get no guess.
const MAX_DIMENSIONS: usize = 24;

/// How often each clause is tried on random values.
const SAMPLING_ROUNDS: usize = 60;
const SAMPLE_INTEGERS: [i8; 10] = [0, 0, 0, 1, 1, 2, 3, 5, -1, -3];

/// The guesses so far, and what is left to check.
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

    /// Weakens the guesses by the facts of short random derivations, which take no solver.
    pub fn derive_samples(
        &mut self,
        store: &mut Store,
        facts: &Rc<Facts>,
        clauses: &[Clause],
    ) -> Result<(), Halt> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut derived: Map<SymbolId, OrderedSet<TermId>> = Map::default();
        for clause in (0..SAMPLING_ROUNDS).flat_map(|_| clauses) {
            if let Some(fact) = random_fact(store, facts, clause, &derived, &mut random)? {
                let predicate = predicate_of(store, fact);
                if derived.entry(predicate).or_default().insert(fact)
                    && let Some(sample) = Sample::of(store, store.args(fact))
                {
                    self.weaken(store, predicate, Some(sample));
                }
            }
        }
        Ok(())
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
                Outcome::Sat(model) => {
                    let values = values_of(store, &mut Evaluator::new(&model), head)?;
                    Sample::of(store, &values)
                }
                Outcome::Unknown(_) => None,
            };
            let before = self.guesses[&predicate].body;
            self.weaken(store, predicate, sample);
            if self.guesses[&predicate].body == before {
                // Only an overflow or a faulty solver brings this about, and it must not go on.
                self.weaken(store, predicate, None);
            }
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
        let Some(Sample { case, point }) = sample.filter(|_| guess.body != TermId::TRUE) else {
            guess.body = TermId::TRUE;
            return;
        };
        let hulls = self.hulls.entry(predicate).or_default();
        match hulls.get_mut(&case) {
            Some(hull) if hull.contains(&point) => return,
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

impl Sample {
    fn of(store: &Store, values: &[TermId]) -> Option<Self> {
        let (switches, coordinates) = split(store, values);
        let case = switches.into_iter().map(TermId::as_bool);
        let point = coordinates.into_iter().map(|own| store.as_integer(own)?.to_i64());
        Some(Self { case: case.collect::<Option<_>>()?, point: point.collect::<Option<_>>()? })
    }
}

fn values_of(
    store: &mut Store,
    evaluator: &mut Evaluator<'_>,
    atom: TermId,
) -> Result<Vec<TermId>, Halt> {
    store
        .owned_args(atom)
        .into_iter()
        .map(|argument| evaluator.canonical(store, argument))
        .collect()
}

/// The head of `clause` for some facts of its body and small values, if those happen to fit.
fn random_fact(
    store: &mut Store,
    facts: &Rc<Facts>,
    clause: &Clause,
    derived: &Map<SymbolId, OrderedSet<TermId>>,
    random: &mut fastrand::Rng,
) -> Result<Option<TermId>, Halt> {
    let Some(head) = clause.head else { return Ok(None) };
    let mut model = Model::new(facts.clone());
    for &variable in &clause.variables {
        let value = match store.sort_of(variable) {
            SortId::BOOL => TermId::of_bool(random.bool()),
            SortId::INT => store.int(SAMPLE_INTEGERS[random.usize(..SAMPLE_INTEGERS.len())]),
            _ => return Ok(None),
        };
        model.points.insert(variable, value);
    }
    let mut demands = vec![clause.constraint];
    for &atom in &clause.body {
        let Some(known) = derived.get(&predicate_of(store, atom)) else { return Ok(None) };
        let (arguments, values) =
            (store.owned_args(atom), store.owned_args(known[random.usize(..known.len())]));
        for (&argument, &value) in arguments.iter().zip(&values) {
            if let Some(point) = model.points.get_mut(argument) {
                *point = value;
            }
        }
        demands.push(all_equal(store, &arguments, &values));
    }
    let mut evaluator = Evaluator::new(&model);
    if evaluator.all_hold(store, &demands)? != Some(true) {
        return Ok(None);
    }
    let values = values_of(store, &mut evaluator, head)?;
    let is_small = |&value: &TermId| store.as_integer(value).is_none_or(|value| value.bits() < 16);
    Ok(values.iter().all(is_small).then(|| store.with_args(head, &values)))
}
