//! One round on the abstraction: a check, and then the unfoldings or instances that it calls for.

use super::Session;
use super::abstraction::Abstraction;
use super::confirm::{Examiner, Finding};
use super::naming::Namer;
use crate::logic::{Halt, OrderedSet, Store, TermId, Terms};
use crate::model::{Evaluator, Model};
use crate::solve::{Meter, OUT_OF_BUDGET, Outcome, Stop};

pub const UNCONFIRMED: &str = "the solver's model did not pass the check against the input";
const UNDECIDED: &str = "a quantifier could not be decided in the model";

/// What a round came to.
pub enum Round {
    Decided(Outcome),
    Refined,
    /// The budget ran out, and a larger one may get further.
    Interrupted,
    /// Further rounds would not help, for this reason.
    Stuck(String),
}

impl Round {
    fn unknown(reason: String) -> Self {
        if reason == OUT_OF_BUDGET { Self::Interrupted } else { Self::Stuck(reason) }
    }
}

/// The rounds of one attempt.
pub struct Rounds<'a> {
    pub session: &'a mut Session,
    pub abstraction: &'a mut Abstraction,
    /// As the user wrote them.
    pub assumptions: &'a [TermId],
    pub meter: Option<Meter>,
}

impl Rounds<'_> {
    /// First asks for a model that makes no call beyond those that are unfolded.
    pub fn next(&mut self, store: &mut Store) -> Result<Round, Stop> {
        let frontier = self.abstraction.recursion.frontier();
        let own = self.assumptions.len();
        let uncalled: Vec<TermId> = frontier.iter().map(|call| store.not(call.flag)).collect();
        let core = match self.check(store, &uncalled)? {
            Outcome::Sat(model) => return self.try_model(store, model),
            Outcome::Unknown(reason) => return Ok(Round::unknown(reason)),
            Outcome::Unsat(core) if core.iter().all(|&place| place < own) => {
                return Ok(Round::Decided(Outcome::Unsat(core)));
            }
            Outcome::Unsat(core) => core,
        };
        let blamed = core.into_iter().filter_map(|place| place.checked_sub(own));
        let due = blamed.map(|place| frontier[place].term).collect();
        self.unfold(store, due)
    }

    /// A round that looks for a proof only, and makes no instances.
    pub fn unfold_only(&mut self, store: &mut Store) -> Result<Round, Stop> {
        self.unfold(store, OrderedSet::default())
    }

    /// Unfolds these calls, and those that some model of the abstraction makes.
    fn unfold(&mut self, store: &mut Store, mut due: OrderedSet<TermId>) -> Result<Round, Stop> {
        match self.check(store, &[])? {
            Outcome::Unsat(core) => return Ok(Round::Decided(Outcome::Unsat(core))),
            Outcome::Unknown(reason) => return Ok(Round::unknown(reason)),
            Outcome::Sat(model) => {
                let mut evaluator = Evaluator::by_tables(&model);
                for call in self.abstraction.recursion.frontier() {
                    if evaluator.value(store, call.flag)? == Some(TermId::TRUE) {
                        due.insert(call.term);
                    }
                }
                self.session.candidate = Some(model);
            }
        }
        if due.is_empty() {
            return Ok(Round::Interrupted);
        }
        let Abstraction { recursion, universals, asserted, solver, .. } = self.abstraction;
        let lemmas = recursion.unfold(store, due.into_iter().collect())?;
        let lemmas = universals.abstracted(store, &self.session.facts, &lemmas)?;
        asserted.assert(&lemmas);
        solver.assert(store, &self.session.facts, &lemmas)?;
        Ok(Round::Refined)
    }

    /// Checks the abstraction under the assumptions and these literals.
    fn check(&mut self, store: &mut Store, literals: &[TermId]) -> Result<Outcome, Stop> {
        let mut budget = self.session.budget;
        if let Some(meter) = &mut self.meter {
            let Some(left) = meter.left() else {
                return Ok(Outcome::Unknown(OUT_OF_BUDGET.to_owned()));
            };
            budget = Some(left);
            meter.count_calls(1);
        }
        let assumptions = [&self.abstraction.assumptions, literals].concat();
        self.abstraction.solver.check_within(store, &self.session.facts, &assumptions, budget)
    }

    /// Accepts a model of the abstraction, or adds the instances that it violates.
    fn try_model(&mut self, store: &mut Store, mut model: Box<Model>) -> Result<Round, Stop> {
        let Abstraction { recursion, universals, asserted, assumptions, .. } = &*self.abstraction;
        let mut examiner = Examiner::new(self.session, &universals.witnesses, self.meter.as_mut());
        if examiner.confirms(store, &mut model, recursion, self.assumptions)? {
            self.session.witnesses.clone_from(&universals.witnesses);
            return Ok(Round::Decided(Outcome::Sat(model)));
        }
        let known = [asserted.formulas(), assumptions, universals.proxies.keys()].concat();
        let has_fixed_universes = !self.session.facts.universes().is_empty();
        let mut namer = Namer::new(store, &model, &known, has_fixed_universes)?;
        let mut evaluator = Evaluator::by_tables(&model);
        let mut instances = Vec::new();
        for (quantifier, &proxy) in universals.proxies.iter() {
            if evaluator.value(store, proxy)? == Some(TermId::TRUE)
                && let Finding::Fails(values) = examiner.finding(store, &model, quantifier)?
            {
                let terms = values.iter().map(|&value| namer.term_for(store, value));
                let terms: Terms = terms.collect::<Result<_, Halt>>()?;
                let instance = store.instantiate(quantifier, &terms)?;
                instances.push(store.implies(proxy, instance));
            }
        }
        instances.retain(|instance| !asserted.formulas().contains(instance));
        let reason = if universals.proxies.is_empty() { UNCONFIRMED } else { UNDECIDED };
        self.session.candidate = Some(model);
        if !instances.is_empty() {
            self.abstraction.assert(store, &self.session.facts, &instances)?;
            return Ok(Round::Refined);
        }
        let ran_out = self.meter.as_ref().is_some_and(|meter| meter.left().is_none());
        Ok(if ran_out { Round::Interrupted } else { Round::Stuck(reason.to_owned()) })
    }
}
