//! The check that every `sat` rests on: each given clause is proved under the solution.

use std::time::Duration;

use super::clause::{Clause, System, exists, is_call};
use super::simplify::simplified;
use super::solution::{Obligation, Solution};
use super::strategy::{Context, Method, Progress};
use crate::induction::InductionProver;
use crate::logic::{Halt, Op, Store, TermId};
use crate::model::{Evaluator, Model};
use crate::normalize::Witnesses;
use crate::quantified::Session;
use crate::solve::{Outcome, Stop};

/// How long unfolding may try a clause with recursive functions, before induction takes over.
const UNFOLDING_TIME: Duration = Duration::from_millis(150);
/// One part in this many of the time for induction goes to testing on sample values.
const TESTING_SHARE: u32 = 10;

/// A clause that is left for induction.
struct Goal {
    obligation: Obligation,
    /// The constants that `formula` has bound variables for.
    variables: Vec<TermId>,
    formula: TermId,
}

/// The proof of a solution, as far as it has got.
pub struct Confirmation {
    solution: Solution,
    /// The clauses that have not been looked at, the next one last.
    obligations: Vec<Obligation>,
    /// Whether the queries are sure to need induction.
    is_conjecture: bool,
    goals: Vec<Goal>,
    prover: Option<Box<InductionProver>>,
}

impl Confirmation {
    pub fn new(
        store: &mut Store,
        context: &Context<'_>,
        solution: Solution,
        is_conjecture: bool,
    ) -> Result<Self, Halt> {
        let mut obligations = solution.obligations(store, context.system)?;
        obligations.reverse();
        Ok(Self { solution, obligations, is_conjecture, goals: Vec::new(), prover: None })
    }

    /// Proves a clause or leaves it for induction. `false` if it fails or cannot be decided.
    fn examine(
        &mut self,
        store: &mut Store,
        context: &Context<'_>,
        obligation: Obligation,
    ) -> Result<bool, Stop> {
        let Some(query) = as_query(store, context, obligation.violation)? else { return Ok(true) };
        let mut session = Session::of(context.setup.clone(), &[query.constraint]);
        let terms = store.subterms(&[query.constraint]);
        if !terms.keys().iter().any(|&term| is_call(store, term)) {
            let outcome = session.check(store, &[])?;
            if let Outcome::Unknown(_) = outcome {
                store.deadline.check()?;
            }
            return Ok(matches!(outcome, Outcome::Unsat(_)));
        }
        if !(self.is_conjecture && obligation.is_query) {
            let slice = store.deadline;
            store.deadline = context.deadline.within(UNFOLDING_TIME);
            let outcome = session.check_cheaply(store, &[]);
            store.deadline = slice;
            match outcome? {
                Outcome::Unsat(_) => return Ok(true),
                Outcome::Sat(_) => return Ok(false),
                Outcome::Unknown(_) => {}
            }
        }
        let is_violated = exists(store, &query.variables, query.constraint)?;
        self.goals.push(Goal {
            obligation,
            variables: query.variables,
            formula: store.not(is_violated),
        });
        Ok(true)
    }
}

/// A formula over constants as a query with its solved equations substituted. `None` if that shows
/// it to be unsatisfiable.
fn as_query(
    store: &mut Store,
    context: &Context<'_>,
    formula: TermId,
) -> Result<Option<Clause>, Halt> {
    let mut variables = store.subterms(&[formula]).keys().to_vec();
    variables.retain(|&term| matches!(store.op(term), Op::Apply(_)) && !is_call(store, term));
    let query = Clause {
        variables,
        constraint: formula,
        body: Vec::new(),
        head: None,
        sources: Vec::new(),
    };
    simplified(store, &context.facts, &query)
}

impl Method for Confirmation {
    fn run(&mut self, store: &mut Store, context: &Context<'_>) -> Result<Progress, Stop> {
        while let Some(&obligation) = self.obligations.last() {
            store.deadline.check()?;
            if !self.examine(store, context, obligation)? {
                return Ok(Progress::Exhausted);
            }
            self.obligations.pop();
        }
        if self.goals.is_empty() {
            return Ok(Progress::Confirmed(self.solution.clone()));
        }
        let slice = std::mem::replace(&mut store.deadline, context.deadline);
        let prover = match &mut self.prover {
            Some(prover) => prover,
            None => {
                let formulas: Vec<_> = self.goals.iter().map(|goal| goal.formula).collect();
                let all_hold = store.and(&formulas);
                let negated = store.not(all_hold);
                self.prover.insert(Box::new(InductionProver::new(
                    store,
                    context.setup,
                    &[negated],
                )?))
            }
        };
        let time = || slice.remaining().unwrap_or(Duration::MAX);
        if let Some(model) = prover.test(store, time() / TESTING_SHARE)? {
            let narrowed =
                narrowed(store, context.system, &self.goals, &prover.premises.witnesses, &model)?;
            return Ok(narrowed.map_or(Progress::Exhausted, Progress::Hint));
        }
        Ok(match prover.prove(context.deadline, time())? {
            Some(_) => Progress::Confirmed(self.solution.clone()),
            None if slice.check().is_ok() => Progress::Exhausted,
            None => Progress::Unfinished,
        })
    }
}

/// The system with just one query, for just those inputs on which `model` refutes it.
fn narrowed(
    store: &mut Store,
    system: &System,
    goals: &[Goal],
    witnesses: &Witnesses,
    model: &Model,
) -> Result<Option<System>, Halt> {
    let mut evaluator = Evaluator::new(model);
    for goal in goals.iter().filter(|goal| goal.obligation.is_query) {
        let Some(constants) = witnesses.get(goal.formula) else { continue };
        let instance = store.instantiate(goal.formula, constants)?;
        if evaluator.value(store, instance)? != Some(TermId::FALSE) {
            continue;
        }
        let query = &system.clauses[goal.obligation.clause];
        let mut constraints = vec![query.constraint];
        for (&variable, &constant) in goal.variables.iter().zip(constants) {
            if query.variables.contains(&variable) {
                let value = evaluator.canonical(store, constant)?;
                constraints.push(store.eq(variable, value));
            }
        }
        let mut narrowed = system.clone();
        for clause in narrowed.clauses.iter_mut().filter(|clause| clause.head == query.head) {
            clause.constraint = TermId::FALSE;
        }
        narrowed.clauses[goal.obligation.clause].constraint = store.and(&constraints);
        return Ok(Some(narrowed));
    }
    Ok(None)
}
