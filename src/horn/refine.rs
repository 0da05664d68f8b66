//! Solves abstractions of the clauses, and keeps more of the values whenever a counterexample
//! turns out to be spurious.

use super::abstraction::{Abstraction, Feature, Loss};
use super::guess::Guesser;
use super::solution::{Interpretation, Solution, interpreted};
use super::spacer::{Proposal, Spacer};
use super::strategy::{Context, Method, Progress};
use super::unfold::{Feasibility, Skeleton, realize};
use crate::logic::{Halt, Store};
use crate::solve::Stop;

/// How the abstractions are solved.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// Whether guessed invariants go to Spacer with the clauses.
    pub guesses: bool,
    /// Further `set-option` commands.
    pub options: &'static str,
}

/// How far the work on one abstraction has got.
enum Stage {
    Guessing(Box<Guesser>),
    /// Spacer is at work, on clauses that assume these invariants.
    Solving(Spacer, Interpretation),
    /// Spacer's counterexample, with the original predicates, is to be tried on real values.
    Realizing(Skeleton),
    Refining(Skeleton),
}

/// The method of abstraction and refinement.
pub struct Refiner {
    tuning: Tuning,
    features: Vec<Feature>,
    current: Option<(Abstraction, Stage)>,
}

impl Refiner {
    pub fn new(tuning: Tuning) -> Self {
        Self { tuning, features: Vec::new(), current: None }
    }
}

fn abstraction(
    store: &mut Store,
    context: &Context<'_>,
    features: &[Feature],
) -> Result<Abstraction, Halt> {
    let mut abstraction =
        Abstraction::new(store, &context.facts, &context.program.clauses, features)?;
    abstraction.slice(store, &context.facts)?;
    Ok(abstraction)
}

fn candidate(
    store: &mut Store,
    context: &Context<'_>,
    abstraction: &Abstraction,
    found: &Interpretation,
) -> Result<Progress, Stop> {
    store.deadline = context.deadline;
    let found = abstraction.concretize(store, found)?;
    Ok(Progress::Candidate(Solution::new(store, context.system, &context.program, &found)?))
}

/// Starts Spacer on clauses whose bodies assume `invariants`, which must be inductive.
fn solving(
    store: &mut Store,
    context: &Context<'_>,
    abstraction: &Abstraction,
    invariants: Interpretation,
    options: &str,
) -> Result<Option<Stage>, Halt> {
    let mut clauses = abstraction.clauses.clone();
    if !invariants.is_empty() {
        for clause in &mut clauses {
            let body = store.and(&clause.body);
            let assumed = interpreted(store, &invariants, body)?;
            clause.constraint = store.and(&[clause.constraint, assumed]);
        }
    }
    let spacer = Spacer::start(store, &context.setup.solver, &clauses, options, context.deadline);
    Ok(spacer.map(|spacer| Stage::Solving(spacer, invariants)))
}

fn conjoin(
    store: &mut Store,
    found: &mut Interpretation,
    invariants: &Interpretation,
) -> Result<(), Halt> {
    for (predicate, definition) in found {
        if let Some(invariant) = invariants.get(predicate) {
            let assumed = store.expand(invariant, &definition.parameters)?;
            definition.body = store.and(&[assumed, definition.body]);
        }
    }
    Ok(())
}

impl Method for Refiner {
    fn run(&mut self, store: &mut Store, context: &Context<'_>) -> Result<Progress, Stop> {
        let options = self.tuning.options;
        loop {
            let Some((abstraction, stage)) = &mut self.current else {
                let abstraction = abstraction(store, context, &self.features)?;
                let stage = if self.tuning.guesses {
                    let mut guesser = Guesser::new(store, context.setup, &abstraction.clauses);
                    guesser.derive_samples(store, &context.facts, &abstraction.clauses)?;
                    Some(Stage::Guessing(Box::new(guesser)))
                } else {
                    solving(store, context, &abstraction, Interpretation::default(), options)?
                };
                let Some(stage) = stage else { return Ok(Progress::Exhausted) };
                self.current = Some((abstraction, stage));
                continue;
            };
            let next = match stage {
                Stage::Guessing(guesser) => {
                    let invariants = guesser.run(store, &abstraction.clauses)?;
                    if guesser.excludes_queries(store, &abstraction.clauses)? {
                        let progress = candidate(store, context, abstraction, &invariants);
                        *stage = Stage::Refining(Skeleton::new());
                        return progress;
                    }
                    solving(store, context, abstraction, invariants, options)?
                }
                Stage::Solving(spacer, invariants) => match spacer.resume(store) {
                    None => return Ok(Progress::Unfinished),
                    Some(Proposal::Nothing) => None,
                    Some(Proposal::Solution(mut found)) => {
                        store.deadline = context.deadline;
                        conjoin(store, &mut found, invariants)?;
                        let progress = candidate(store, context, abstraction, &found);
                        *stage = Stage::Refining(Skeleton::new());
                        return progress;
                    }
                    Some(Proposal::Counterexample(mut skeleton)) => {
                        for node in &mut skeleton {
                            node.predicate =
                                node.predicate.and_then(|own| abstraction.original(own));
                        }
                        Some(Stage::Realizing(skeleton))
                    }
                },
                Stage::Realizing(skeleton) => {
                    let outcome =
                        realize(store, context.setup, &context.program.clauses, skeleton)?;
                    if let Feasibility::Unknown = outcome {
                        store.deadline.check()?;
                    }
                    *stage = Stage::Refining(std::mem::take(skeleton));
                    match outcome {
                        Feasibility::Feasible(instances) => {
                            return Ok(Progress::Refuted(instances));
                        }
                        _ => continue,
                    }
                }
                Stage::Refining(skeleton) => {
                    if abstraction.loss < Loss::Values || self.features.len() == Feature::ALL.len()
                    {
                        return Ok(Progress::Exhausted);
                    }
                    self.features = refined(store, context, &self.features, skeleton)?;
                    self.current = None;
                    continue;
                }
            };
            *stage = next.unwrap_or(Stage::Refining(Skeleton::new()));
        }
    }
}

/// `features` with the first further one that rules out `skeleton`, or else all features.
fn refined(
    store: &mut Store,
    context: &Context<'_>,
    features: &[Feature],
    skeleton: &Skeleton,
) -> Result<Vec<Feature>, Stop> {
    for feature in Feature::ALL {
        if features.contains(&feature) || skeleton.is_empty() {
            continue;
        }
        let more = [features, &[feature]].concat();
        let abstraction = abstraction(store, context, &more)?;
        let mut skeleton = skeleton.clone();
        for node in &mut skeleton {
            node.predicate = node.predicate.map(|own| abstraction.counterparts[&own]);
        }
        if let Feasibility::Infeasible =
            realize(store, context.setup, &abstraction.clauses, &skeleton)?
        {
            return Ok(more);
        }
        store.deadline.check()?;
    }
    Ok(Feature::ALL.to_vec())
}
