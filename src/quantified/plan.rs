//! Which attempts a problem with quantifiers or recursion gets, in which order and with what budgets.

use crate::logic::{OrderedSet, TermId};
use crate::solve::Budget;

/// With more quantified assertions than this, most of them are background theory.
const MAX_AXIOMS_OF_SMALL: usize = 12;
/// Each repetition of a plan's last stage has this many times the budget of the one before.
const GROWTH: u64 = 4;

/// One way to go about a problem.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Method {
    /// Our own unfoldings and instances.
    Rounds,
    /// The solver's instances, on all assertions, with definitions by cases stated per constructor.
    Solver,
    /// Those of a new solver, on such definitions as they are written. They suit other goals.
    AsWritten,
    /// Those of a new solver, on the axioms within this many steps of the goal.
    Selection(usize),
    /// Unfoldings, and then the solver's instances, for each case of the goal.
    Cases,
    SmallUniverses,
}

/// A method, and its budget in the milliseconds that it usually takes.
#[derive(Clone, Copy)]
struct Attempt(Method, u64);

/// The attempts of a cheap check, those that follow, and those that are then repeated.
#[derive(Clone, Copy)]
struct Plan {
    cheap: &'static [Attempt],
    once: &'static [Attempt],
    repeated: &'static [Attempt],
}

/// Unfolding finds both proofs and models, while the solver only finds proofs.
const FOR_RECURSION: Plan = Plan {
    cheap: &[Attempt(Method::Rounds, 60), Attempt(Method::Solver, 40)],
    once: &[
        Attempt(Method::Rounds, 200),
        Attempt(Method::Solver, 300),
        Attempt(Method::SmallUniverses, 1000),
    ],
    repeated: &[Attempt(Method::Rounds, 1200), Attempt(Method::Solver, 1000)],
};

const FOR_FEW_AXIOMS: Plan = Plan {
    cheap: &[
        Attempt(Method::Solver, 25),
        Attempt(Method::AsWritten, 25),
        Attempt(Method::Rounds, 60),
        Attempt(Method::Solver, 80),
    ],
    once: &[
        Attempt(Method::Cases, 150),
        Attempt(Method::Rounds, 200),
        Attempt(Method::Solver, 500),
        Attempt(Method::AsWritten, 300),
        Attempt(Method::SmallUniverses, 1000),
    ],
    repeated: &[
        Attempt(Method::Rounds, 1200),
        Attempt(Method::Solver, 2000),
        Attempt(Method::AsWritten, 1000),
    ],
};

/// Rounds come late, as each of them examines every axiom.
const FOR_MANY_AXIOMS: Plan = Plan {
    cheap: &[
        Attempt(Method::Solver, 80),
        Attempt(Method::AsWritten, 80),
        Attempt(Method::Selection(1), 150),
        Attempt(Method::Solver, 450),
        Attempt(Method::Cases, 200),
    ],
    once: &[
        Attempt(Method::Selection(1), 600),
        Attempt(Method::Selection(2), 300),
        Attempt(Method::Rounds, 100),
        Attempt(Method::Solver, 2000),
        Attempt(Method::SmallUniverses, 1000),
    ],
    repeated: &[
        Attempt(Method::Rounds, 1000),
        Attempt(Method::Cases, 1000),
        Attempt(Method::Selection(1), 2000),
        Attempt(Method::Selection(3), 1000),
        Attempt(Method::Solver, 6000),
        Attempt(Method::AsWritten, 2000),
    ],
};

/// How much of the plan a check follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Cheap,
    Full,
}

/// How far a plan has got with one question.
pub struct Schedule {
    pub assumptions: Vec<TermId>,
    plan: Plan,
    attempts_made: usize,
    /// The methods that a larger budget would not help.
    exhausted: OrderedSet<Method>,
    /// Why the rounds are among them.
    pub reason: Option<String>,
    /// The cases of the goal that are not yet refuted, once it is split.
    pub open_cases: Option<Vec<TermId>>,
}

impl Schedule {
    /// For a problem with this many axioms that the solver would have to instantiate.
    pub fn new(assumptions: &[TermId], axioms: usize) -> Self {
        let plan = match axioms {
            0 => FOR_RECURSION,
            1..=MAX_AXIOMS_OF_SMALL => FOR_FEW_AXIOMS,
            _ => FOR_MANY_AXIOMS,
        };
        let assumptions = assumptions.to_vec();
        Self {
            assumptions,
            plan,
            attempts_made: 0,
            exhausted: OrderedSet::default(),
            reason: None,
            open_cases: None,
        }
    }

    pub fn give_up_on(&mut self, method: Method) {
        self.exhausted.insert(method);
    }

    /// Whether there is nothing left to try.
    pub fn is_over(&self) -> bool {
        let Plan { cheap, once, repeated } = self.plan;
        let mut ahead = cheap.iter().chain(once).skip(self.attempts_made).chain(repeated);
        ahead.all(|Attempt(method, _)| self.exhausted.contains(method))
    }

    pub fn next(&mut self, extent: Extent) -> Option<(Method, Budget)> {
        let Plan { cheap, once, repeated } = self.plan;
        while !self.is_over() && (extent == Extent::Full || self.attempts_made < cheap.len()) {
            let number = self.attempts_made;
            self.attempts_made += 1;
            let (Attempt(method, milliseconds), factor) = match cheap.iter().chain(once).nth(number)
            {
                Some(&attempt) => (attempt, 1),
                None => {
                    let number = number - cheap.len() - once.len();
                    let repetitions = (number / repeated.len()) as u32;
                    (repeated[number % repeated.len()], GROWTH.saturating_pow(repetitions))
                }
            };
            if !self.exhausted.contains(&method) {
                return Some((method, Budget::milliseconds(milliseconds).times(factor)));
            }
        }
        None
    }
}
