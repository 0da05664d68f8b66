//! What one check tries, in which order and for how long.
//!
//! A quantifier-free problem takes one round. Otherwise rounds unfold calls and add instances,
//! with a few attempts of other kinds in between.

use std::rc::Rc;
use std::time::Duration;

use super::Session;
use super::instantiate::{Finding, Namer};
use super::session::Progress;
use crate::backend::Workload;
use crate::datatypes::{Facts, Universes};
use crate::logic::{Deadline, Halt, Op, OrderedSet, SortId, Store, TermId, TermMap, Terms};
use crate::model::{Evaluator, Model};

use crate::reduce::Encoding;
use crate::solve::QfSolver;
use crate::solve::{Outcome, Stop};

/// With no timeout, the time after which a problem with quantifiers or recursion is given up.
pub const DEFAULT_EFFORT: Duration = Duration::from_secs(20);
const MAX_ROUNDS: usize = 2000;
const MAX_UNIVERSE: u32 = 4;
const MAX_UNIVERSES: usize = 64;
const UNIVERSE_EFFORT: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
enum Attempt {
    /// At most this many rounds, and none begun after this many milliseconds.
    Rounds(usize, u64),
    /// The solver's own instantiation, for this many milliseconds.
    Solver(u64),
    SmallUniverses,
}

const PLAN: [Attempt; 8] = [
    Attempt::Rounds(12, 250),
    Attempt::Solver(150),
    Attempt::Solver(1000),
    Attempt::SmallUniverses,
    Attempt::Rounds(200, 2000),
    Attempt::Solver(4000),
    Attempt::Rounds(MAX_ROUNDS, 10_000),
    Attempt::Solver(u64::MAX),
];

/// The attempts that a cheap check makes.
const CHEAP_ATTEMPTS: usize = 2;

/// How much of the plan a check follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Cheap,
    Full,
}

/// How far the plan has got with one question.
pub(super) struct Schedule {
    pub assumptions: Vec<TermId>,
    attempts_made: usize,
    /// Why further rounds would not help.
    stuck: Option<String>,
    solver_gave_up: bool,
}

impl Schedule {
    pub fn is_unfinished(&self) -> bool {
        (1..PLAN.len()).contains(&self.attempts_made)
    }

    pub fn new(assumptions: &[TermId]) -> Self {
        let assumptions = assumptions.to_vec();
        Self { assumptions, attempts_made: 0, stuck: None, solver_gave_up: false }
    }
}

enum Round {
    Decided(Outcome),
    Refined,
    /// Further rounds would not help, for this reason.
    Stuck(String),
}

/// One check, with its assumptions as given and with their quantifiers abstracted.
struct Question<'a> {
    assumptions: &'a [TermId],
    abstracted: Vec<TermId>,
}

impl Session {
    pub(super) fn decide(
        &self,
        store: &mut Store,
        progress: &mut Progress,
        schedule: &mut Schedule,
        extent: Extent,
    ) -> Result<Outcome, Stop> {
        let assumptions = &schedule.assumptions.clone();
        let mut abstracted = progress.universals.abstracted(store, &self.facts, assumptions)?;
        let mut lemmas = abstracted.split_off(assumptions.len());
        lemmas.extend(progress.recursion.flag_all(store, &abstracted));
        progress.assert(store, &self.facts, &lemmas)?;
        let question = Question { assumptions, abstracted };
        if progress.universals.proxies.is_empty() && progress.recursion.frontier().is_empty() {
            let reason = match self.round(store, progress, &question)? {
                Round::Decided(outcome) => return Ok(outcome),
                Round::Stuck(reason) => reason,
                Round::Refined => UNCONFIRMED.to_owned(),
            };
            let found = if reason == UNCONFIRMED {
                self.try_universes(store, progress, &question)?
            } else {
                None
            };
            return Ok(found.unwrap_or(Outcome::Unknown(reason)));
        }
        let is_timed = store.deadline.remaining().is_some();
        store.deadline =
            if is_timed { store.deadline } else { Deadline::after(Some(DEFAULT_EFFORT)) };
        match self.follow_plan(store, progress, &question, schedule, extent) {
            Err(Stop::Halt(Halt::Timeout)) if !is_timed => Err(Halt::Limit(
                "the effort for quantifiers and recursion ran out; --timeout allows more",
            )
            .into()),
            result => result,
        }
    }

    fn follow_plan(
        &self,
        store: &mut Store,
        progress: &mut Progress,
        question: &Question<'_>,
        schedule: &mut Schedule,
        extent: Extent,
    ) -> Result<Outcome, Stop> {
        let Schedule { attempts_made, stuck, solver_gave_up, .. } = schedule;
        let end = if extent == Extent::Cheap { CHEAP_ATTEMPTS } else { PLAN.len() };
        for &attempt in &PLAN[*attempts_made..end] {
            *attempts_made += 1;
            store.deadline.check()?;
            let outcome = match attempt {
                Attempt::Rounds(count, milliseconds) => {
                    let slice = Deadline::after(Some(Duration::from_millis(milliseconds)));
                    for _ in 0..count {
                        if stuck.is_some() || slice.check().is_err() {
                            break;
                        }
                        match self.round(store, progress, question)? {
                            Round::Decided(outcome) => return Ok(outcome),
                            Round::Stuck(reason) => *stuck = Some(reason),
                            Round::Refined => {}
                        }
                    }
                    None
                }
                Attempt::Solver(_) if *solver_gave_up => None,
                Attempt::Solver(milliseconds) => {
                    let deadline = store.deadline;
                    store.deadline = deadline.within(Duration::from_millis(milliseconds));
                    let outcome = self.leave_to_solver(store, progress, question);
                    *solver_gave_up =
                        std::mem::replace(&mut store.deadline, deadline).check().is_ok();
                    // Not every solver takes quantifiers, and the other attempts need none.
                    outcome.unwrap_or(None)
                }
                Attempt::SmallUniverses => self.try_universes(store, progress, question)?,
            };
            if let Some(outcome) = outcome {
                return Ok(outcome);
            }
        }
        store.deadline.check()?;
        Ok(Outcome::Unknown(stuck.clone().unwrap_or_else(|| {
            "instantiation and unfolding found neither a proof nor a model".to_owned()
        })))
    }

    fn round(
        &self,
        store: &mut Store,
        progress: &mut Progress,
        question: &Question<'_>,
    ) -> Result<Round, Stop> {
        let frontier = progress.recursion.frontier();
        let own = question.abstracted.len();
        let mut assumptions = question.abstracted.clone();
        assumptions.extend(frontier.iter().map(|&(_, flag)| store.not(flag)));
        let core = match progress.solver.check(store, &self.facts, &assumptions)? {
            Outcome::Sat(model) => return self.try_model(store, progress, question, model),
            Outcome::Unknown(reason) => return Ok(Round::Stuck(reason)),
            Outcome::Unsat(core) if core.iter().all(|&place| place < own) => {
                return Ok(Round::Decided(Outcome::Unsat(core)));
            }
            Outcome::Unsat(core) => core,
        };
        let mut due: OrderedSet<TermId> = core
            .into_iter()
            .filter_map(|place| Some(frontier[place.checked_sub(own)?].0))
            .collect();
        match progress.solver.check(store, &self.facts, &question.abstracted)? {
            Outcome::Unsat(core) => return Ok(Round::Decided(Outcome::Unsat(core))),
            Outcome::Unknown(reason) => return Ok(Round::Stuck(reason)),
            Outcome::Sat(model) => {
                let mut evaluator = Evaluator::by_tables(&model);
                for &(call, flag) in &frontier {
                    due.extend(
                        (evaluator.value(store, flag)? == Some(TermId::TRUE)).then_some(call),
                    );
                }
                progress.candidate = Some(model);
            }
        }
        let lemmas = progress.recursion.unfold(store, due.into_iter().collect())?;
        let lemmas = progress.universals.abstracted(store, &self.facts, &lemmas)?;
        progress.asserted.assert(&lemmas);
        progress.solver.assert(store, &self.facts, &lemmas).map(|()| Round::Refined)
    }

    /// Accepts a model of the abstraction, or adds the instances that it violates.
    fn try_model(
        &self,
        store: &mut Store,
        progress: &mut Progress,
        question: &Question<'_>,
        mut model: Box<Model>,
    ) -> Result<Round, Stop> {
        let mut findings = TermMap::default();
        if self.confirms(store, progress, question, &mut model, &mut findings)? {
            return Ok(Round::Decided(Outcome::Sat(model)));
        }
        let model = &**progress.candidate.insert(model);
        let mut evaluator = Evaluator::by_tables(model);
        let mut instances = Vec::new();
        let mut namer = Namer::new(
            store,
            model,
            &[
                progress.asserted.formulas(),
                &question.abstracted,
                progress.universals.proxies.keys(),
            ]
            .concat(),
        )?;
        for (quantifier, &proxy) in progress.universals.proxies.iter() {
            if evaluator.value(store, proxy)? != Some(TermId::TRUE) {
                continue;
            }
            let finding = findings
                .get(quantifier)
                .cloned()
                .map_or_else(|| self.examine(store, model, quantifier), Ok)?;
            if let Finding::Fails(values) = finding {
                let terms = values
                    .iter()
                    .map(|&value| namer.term_for(store, value, !self.facts.universes().is_empty()));
                let terms: Terms = terms.collect::<Result<_, Halt>>()?;
                let instance = store.instantiate(quantifier, &terms)?;
                instances.push(store.implies(proxy, instance));
            }
        }
        instances.retain(|instance| !progress.asserted.formulas().contains(instance));
        if instances.is_empty() {
            let reason = if progress.universals.proxies.is_empty() {
                UNCONFIRMED
            } else {
                "a quantifier could not be decided in the model"
            };
            return Ok(Round::Stuck(reason.to_owned()));
        }
        progress.assert(store, &self.facts, &instances).map(|()| Round::Refined)
    }

    /// Whether the assertions and assumptions, as the user wrote them, are true in the model.
    fn confirms(
        &self,
        store: &mut Store,
        progress: &Progress,
        question: &Question<'_>,
        model: &mut Model,
        findings: &mut TermMap<Finding>,
    ) -> Result<bool, Stop> {
        let formula = store.and(&[self.assertions.formulas(), question.assumptions].concat());
        let is_quantified = store.has_quantifier(formula)
            || !progress.universals.proxies.is_empty()
            || progress.recursion.applies(store);
        if is_quantified {
            model.close_universes(store)?;
            model.generalize(store);
        }
        if progress.recursion.applies(store) {
            model.settle_bindings(store)?;
            model.definitions.clone_from(&progress.recursion.definitions);
        }
        let definitions = progress
            .recursion
            .axioms
            .keys()
            .iter()
            .filter(|&&axiom| store.quantifier(axiom).is_some());
        for &axiom in definitions {
            findings.insert(axiom, Finding::Holds);
        }
        let mut value =
            self.evaluate(store, model, &progress.universals.witnesses, findings, formula)?;
        if value == Some(TermId::FALSE) && !is_quantified {
            // Some equations between arrays hold only in a finite universe.
            model.close_universes(store)?;
            value =
                self.evaluate(store, model, &progress.universals.witnesses, findings, formula)?;
        }
        Ok(value == Some(TermId::TRUE))
    }

    /// Gives the solver the quantifiers themselves, with axioms for the terms that it will make.
    fn leave_to_solver(
        &self,
        store: &mut Store,
        progress: &mut Progress,
        question: &Question<'_>,
    ) -> Result<Option<Outcome>, Stop> {
        let formulas = [self.assertions.formulas(), question.assumptions].concat();
        let mut setup = self.setup.clone();
        setup.settings.encoding = Encoding::Compact;
        let mut solver = QfSolver::new(setup, Workload::Quantified);
        solver.preprocessor.definitions.clone_from(&self.given);
        solver.preprocessor.witnesses.clone_from(&progress.universals.witnesses);
        solver.assert(store, &self.facts, &formulas)?;
        progress.universals.witnesses.clone_from(&solver.preprocessor.witnesses);
        Ok(match solver.check(store, &self.facts, &[])? {
            Outcome::Unsat(_) => Some(Outcome::Unsat((0..question.assumptions.len()).collect())),
            Outcome::Sat(mut model) => self
                .confirms(store, progress, question, &mut model, &mut TermMap::default())?
                .then_some(Outcome::Sat(model)),
            Outcome::Unknown(_) => None,
        })
    }

    /// Looks for a model in which the uninterpreted sorts are all infinite, or have just a few
    /// elements each. Failing to find one proves nothing.
    fn try_universes(
        &self,
        store: &mut Store,
        progress: &Progress,
        question: &Question<'_>,
    ) -> Result<Option<Outcome>, Stop> {
        let sorts: Vec<SortId> =
            store.sorts_from(0).filter(|&sort| self.facts.is_open(store, sort)).collect();
        if sorts.is_empty() || !self.facts.universes().is_empty() {
            return Ok(None);
        }
        let formulas = [self.assertions.formulas(), question.assumptions].concat();
        let needs_spare_index =
            store.subterms(&formulas).keys().iter().any(|&term| match store.op(term) {
                Op::ConstArray | Op::Pointwise(_) => true,
                Op::Write => self.facts.is_recursive(store.sort_of(term)),
                _ => false,
            });
        if needs_spare_index
            && progress.universals.proxies.is_empty()
            && let Some(mut inner) = self.nested(Rc::new(Facts::with_infinite_universes(store)))
        {
            inner.assertions.assert(&formulas);
            if let found @ Outcome::Sat(_) = inner.check(store, &[])? {
                return Ok(Some(found));
            }
        }
        let slice = Deadline::after(Some(UNIVERSE_EFFORT));
        for sizes in universe_sizes(sorts.len()).into_iter().take_while(|_| slice.check().is_ok()) {
            let universes: Universes = sorts.iter().copied().zip(sizes).collect();
            let Some(mut inner) = self.nested(Rc::new(Facts::new(store, universes))) else { break };
            inner.assertions.assert(&formulas);
            match inner.check_briefly(store)? {
                Outcome::Unsat(_) => {}
                Outcome::Unknown(_) => break,
                found => return Ok(Some(found)),
            }
        }
        Ok(None)
    }
}

/// Sizes for this many sorts: first all alike, then mixed, by their sum.
fn universe_sizes(sorts: usize) -> Vec<Vec<u32>> {
    let mut mixed: OrderedSet<Vec<u32>> = [vec![1; sorts]].into_iter().collect();
    let mut next = 0;
    while next < mixed.len() && mixed.len() < MAX_UNIVERSES {
        let sizes = mixed[next].clone();
        next += 1;
        for place in (0..sorts).filter(|&place| sizes[place] < MAX_UNIVERSE).take(MAX_UNIVERSES) {
            let mut larger = sizes.clone();
            larger[place] += 1;
            mixed.insert(larger);
        }
    }
    let all: OrderedSet<Vec<u32>> =
        (1..=MAX_UNIVERSE).map(|size| vec![size; sorts]).chain(mixed).collect();
    all.into_iter().collect()
}

const UNCONFIRMED: &str = "the solver's model did not pass the check against the input";
