//! A problem that looks like a bounded run: the solver takes turns with the search for invariants.

use super::rounds::{Round, Rounds};
use crate::invariants::{Detail, Run, refutes};
use crate::logic::Store;
use crate::solve::{Budget, Meter, Outcome, Stop};

/// One turn, with its budget in the milliseconds that it usually takes.
#[derive(Clone, Copy)]
enum Turn {
    Solver(u64),
    Invariants(Detail, u64),
}

/// After these the solver has all the time that is left.
const TURNS: [Turn; 6] = [
    Turn::Solver(80),
    Turn::Invariants(Detail::Sizes, 200),
    Turn::Invariants(Detail::Parities, 50),
    Turn::Solver(800),
    Turn::Invariants(Detail::Elements, 500),
    Turn::Invariants(Detail::Trends, 300),
];

impl Rounds<'_> {
    /// Like [`Self::next`], for an abstraction that is exact.
    pub fn solve_run(&mut self, store: &mut Store) -> Result<Round, Stop> {
        let setup = self.session.setup.clone();
        let facts = self.session.facts.clone();
        let mut run = None;
        // With no datatype and no number left, there is little for an invariant to add to the
        // solver's own learning. It then gets one short try, as each turn starts the solver anew.
        let turns =
            if self.abstraction.solver.is_propositional(store) { &TURNS[..3] } else { &TURNS };
        for &turn in turns {
            match turn {
                Turn::Solver(milliseconds) => {
                    self.meter = Some(Meter::start(&setup, Budget::milliseconds(milliseconds)));
                    let round = self.next(store)?;
                    if !matches!(round, Round::Interrupted) {
                        return Ok(round);
                    }
                }
                Turn::Invariants(detail, milliseconds) => {
                    if run.is_none() {
                        let own = &self.abstraction;
                        let formulas = [own.asserted.formulas(), &own.assumptions].concat();
                        run = Run::of(store, &facts, &formulas)?;
                    }
                    let Some(run) = &run else { break };
                    let budget = Budget::milliseconds(milliseconds);
                    let search = || refutes(store, &facts, &setup, run, detail, budget);
                    if setup.settings.stats.time("invariants", search)? {
                        let all = (0..self.assumptions.len()).collect();
                        return Ok(Round::Decided(Outcome::Unsat(all)));
                    }
                }
            }
        }
        self.meter = None;
        self.next(store)
    }
}
