//! Looks for a derivation of `false` by running the clauses as a logic program, with no solver.
//!
//! The search starts at a query and deepens step by step. It guesses inputs only as far as the
//! clauses look at them, so it suits predicates that are functions over small datatypes.

mod code;
mod heap;
mod machine;

use self::code::Code;
use self::machine::Machine;
use super::clause::{Clause, Instance, System};
use super::inline::Program;
use super::modes::Modes;
use super::strategy::{Context, Method, Progress};
use crate::logic::{Halt, Map, Store};
use crate::solve::Stop;

/// Longer derivations are left to the other methods.
const MAX_BUDGET: u32 = 400;

/// The search, as far as it has got.
#[derive(Default)]
pub struct Search {
    /// Instances of the given clauses, to be searched in their place.
    narrowed: Option<System>,
    clauses: Vec<Clause>,
    code: Option<Code>,
    machine: Option<Machine>,
    budget: u32,
}

impl Search {
    pub fn within(narrowed: System) -> Self {
        Self { narrowed: Some(narrowed), ..Self::default() }
    }
}

impl Method for Search {
    fn run(&mut self, store: &mut Store, context: &Context<'_>) -> Result<Progress, Stop> {
        if self.code.is_none() {
            if !has_only_supported_sorts(store, &context.program.clauses) {
                return Ok(Progress::Exhausted);
            }
            // Inlining turns a function's cases into clauses that each repeat its calls, so
            // functions run far better as they were written.
            let system = self.narrowed.as_ref().unwrap_or(context.system);
            self.clauses = Program::as_written(store, &context.facts, system)?.clauses;
            let mut modes = Modes::infer(store, &self.clauses)?;
            if !modes.is_complete() {
                self.clauses.clone_from(&context.program.clauses);
                modes = Modes::infer(store, &self.clauses)?;
            }
            self.code = Code::compile(store, &self.clauses, &modes);
        }
        let Some(code) = &self.code else { return Ok(Progress::Exhausted) };
        loop {
            let machine = self.machine.get_or_insert_with(|| Machine::new(self.budget + 1));
            if machine.run(store, code)? {
                return Ok(Progress::Refuted(instances(store, &self.clauses, machine)?));
            }
            if !machine.has_cut || self.budget == MAX_BUDGET {
                return Ok(Progress::Exhausted);
            }
            self.budget += 1;
            self.machine = None;
        }
    }
}

fn has_only_supported_sorts(store: &Store, clauses: &[Clause]) -> bool {
    let mut variables = clauses.iter().flat_map(|clause| &clause.variables);
    variables.all(|&variable| code::is_supported(store, store.sort_of(variable)))
}

fn instances(
    store: &mut Store,
    clauses: &[Clause],
    machine: &Machine,
) -> Result<Vec<Instance>, Halt> {
    let mut known = Map::default();
    let mut instances = Vec::new();
    for activation in &machine.activations {
        let clause = &clauses[activation.rule];
        let mut values = Vec::new();
        for (&variable, address) in clause.variables.iter().zip(activation.frame..) {
            values.push(machine.heap.term(store, address, store.sort_of(variable), &mut known)?);
        }
        instances.extend(clause.sources_for(store, &values)?);
    }
    Ok(instances)
}
