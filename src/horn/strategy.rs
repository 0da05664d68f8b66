//! The methods, and how they share the time.
//!
//! They take turns, with slices that double in each round. Whatever one of them finds is only a
//! proposal, until it has passed [`replay`] or a [`Confirmation`].

use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use super::Evidence;
use super::clause::{Clause, Instance, System};
use super::confirm::Confirmation;
use super::derivation::replay;
use super::functions::Functions;
use super::houdini::Houdini;
use super::inline::Program;
use super::refine::{Refiner, Tuning};
use super::search::Search;
use super::solution::Solution;
use super::unfold::Unfolder;
use crate::datatypes::{Facts, Universes};
use crate::logic::{Deadline, Halt, Store};
use crate::solve::{Setup, Stop};

/// The time of a method with weight 1 in the first round.
const FIRST_SLICE: Duration = Duration::from_millis(20);
const CONFIRMATION_WEIGHT: u32 = 24;
const CONJECTURE_WEIGHT: u32 = 12;

/// What all methods work on.
pub struct Context<'a> {
    pub setup: &'a Setup,
    pub facts: Rc<Facts>,
    pub system: &'a System,
    pub program: Program,
    /// The end of the whole check. The store's deadline is that of the current slice.
    pub deadline: Deadline,
}

/// What a method has to show for a slice of time.
pub enum Progress {
    /// Instances of the given clauses that should derive `false`.
    Refuted(Vec<Instance>),
    Candidate(Solution),
    /// A candidate whose queries will take induction. Its method waits until it is settled.
    Conjecture(Solution),
    Confirmed(Solution),
    /// A candidate has failed. Its counterexample suggests these instances of the clauses.
    Hint(System),
    Unfinished,
    /// More time would not help.
    Exhausted,
}

/// One way to look for a verdict, which can be interrupted.
pub trait Method {
    /// Works until the store's deadline. After that or a proposal, another call goes on.
    fn run(&mut self, store: &mut Store, context: &Context<'_>) -> Result<Progress, Stop>;
}

/// A method with its share of the time.
struct Turn {
    name: &'static str,
    method: Box<dyn Method>,
    slice: Duration,
    /// The method that goes on if this one gives up.
    successor: Option<Box<Turn>>,
}

impl Turn {
    fn new(name: &'static str, weight: u32, method: impl Method + 'static) -> Self {
        Self { name, method: Box::new(method), slice: FIRST_SLICE * weight, successor: None }
    }
}

fn methods(store: &Store, context: &Context<'_>) -> VecDeque<Turn> {
    let parts: Vec<_> = context.program.clauses.iter().flat_map(Clause::parts).collect();
    let terms = store.subterms(&parts);
    let has_recursive_sorts =
        terms.keys().iter().any(|&term| context.facts.is_recursive(store.sort_of(term)));
    let plain = Tuning { guesses: false, options: "" };
    let guided = Tuning { guesses: true, options: "(set-option :fp.spacer.global true)\n" };
    let mut turns = VecDeque::from([Turn::new("resolution", 1, Search::default())]);
    if has_recursive_sorts {
        turns.push_back(Turn::new("spacer", 4, Refiner::new(plain)));
        turns.push_back(Turn::new("functions", 4, Functions::default()));
    } else {
        // The abstraction then loses little or nothing, and induction has nothing to work on.
        turns.push_back(Turn::new("spacer", 10, Refiner::new(plain)));
    }
    turns.push_back(Turn::new("guesses", 6, Refiner::new(guided)));
    turns.push_back(Turn::new("unfolding", 3, Unfolder::default()));
    turns.push_back(Turn::new("interpolants", 1, Houdini::default()));
    turns
}

/// `None` if every method has given up before the store's deadline.
pub fn solve(store: &mut Store, setup: &Setup, system: &System) -> Result<Option<Evidence>, Stop> {
    let stats = &setup.settings.stats;
    let facts = Rc::new(Facts::new(store, Universes::default()));
    let mut program = Program::new(store, &facts, system)?;
    stats.time("inline", || program.inline(store, &facts, system, |_, _| true))?;
    let context = Context { setup, facts, system, program, deadline: store.deadline };
    let mut turns = methods(store, &context);
    while let Some(mut turn) = turns.pop_front() {
        context.deadline.check()?;
        store.deadline = context.deadline.within(turn.slice);
        let progress = stats.time(turn.name, || turn.method.run(store, &context));
        store.deadline = context.deadline;
        match progress {
            Ok(Progress::Confirmed(solution)) => return Ok(Some(Evidence::Solution(solution))),
            Ok(Progress::Candidate(solution)) => {
                let confirmation = Confirmation::new(store, &context, solution, false)?;
                turns.push_front(Turn::new("confirm", CONFIRMATION_WEIGHT, confirmation));
            }
            Ok(Progress::Conjecture(solution)) => {
                let confirmation = Confirmation::new(store, &context, solution, true)?;
                let mut proving = Turn::new("conjecture", CONJECTURE_WEIGHT, confirmation);
                proving.successor = Some(Box::new(turn));
                turns.push_front(proving);
                continue;
            }
            Ok(Progress::Refuted(instances)) => {
                match stats.time("replay", || replay(store, &context.facts, system, instances))? {
                    Some(derivation) => return Ok(Some(Evidence::Derivation(derivation))),
                    None => continue,
                }
            }
            Ok(Progress::Hint(narrowed)) => {
                turns.push_front(Turn::new("resolution", 2, Search::within(narrowed)));
                turns.extend(turn.successor.map(|successor| *successor));
                continue;
            }
            Ok(Progress::Unfinished) | Err(Stop::Halt(Halt::Timeout)) => {}
            Ok(Progress::Exhausted) | Err(Stop::Halt(_)) => {
                turns.extend(turn.successor.map(|successor| *successor));
                continue;
            }
            Err(error @ Stop::Solver(_)) => return Err(error),
        }
        turn.slice = turn.slice.saturating_mul(2);
        turns.push_back(turn);
    }
    Ok(None)
}
