//! Tests claims, and gives terms their values for the exploration of a theory.

use std::rc::Rc;

use super::compile::Block;
use super::heap::Value;
use super::interpreter::Interpreter;
use super::samples::SIZES;
use crate::induction::program::Program;
use crate::induction::terms::Bank;
use crate::logic::{Map, SortId, TermId};

/// The calls that one test of a conjecture may make.
const FUEL: u32 = 1500;
/// The calls that such a test should make on average.
const CALLS_PER_TEST: u64 = 40;

/// After this many tests without a result, a claim is tested no further.
const MAX_FAILED_RUNS: usize = 30;

/// What some tests say about literals that are claimed never to hold together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    Passed,
    Refuted,
    /// Hardly any test gave a result.
    Untested,
}

pub struct Tester {
    program: Rc<Program>,
    interpreter: Interpreter,
    /// Whether results that the program leaves open may be chosen freely. They may not if the facts
    /// say more about them.
    chooses_freely: bool,
    /// What earlier tests found, and how many they were.
    findings: Map<Vec<TermId>, (Finding, usize)>,
}

impl Tester {
    pub fn new(bank: &Bank, program: Rc<Program>) -> Self {
        let interpreter = Interpreter::new(bank, &program);
        let mut tester = Self {
            program: program.clone(),
            interpreter,
            chooses_freely: true,
            findings: Map::default(),
        };
        let is_relevant = |literals: &[TermId]| {
            program.reachable(bank, literals).iter().any(|own| program.relevant.contains(own))
        };
        let facts = program.facts.iter().map(|fact| &fact.claim.literals);
        tester.chooses_freely = facts
            .filter(|literals| is_relevant(literals))
            .all(|literals| tester.test(bank, literals, 100) != Finding::Refuted);
        tester.findings.clear();
        tester
    }

    /// How many calls have been made, as a measure of the work done.
    pub fn calls(&self) -> u64 {
        self.interpreter.calls
    }

    /// Looks for values that make all `literals` true, among small ones first.
    pub fn test(&mut self, bank: &Bank, literals: &[TermId], count: usize) -> Finding {
        if let Some(&(finding, known)) = self.findings.get(literals)
            && (known >= count || finding != Finding::Passed)
        {
            return finding;
        }
        let finding = self.run_tests(bank, literals, count);
        self.findings.insert(literals.to_vec(), (finding, count));
        finding
    }

    fn run_tests(&mut self, bank: &Bank, literals: &[TermId], count: usize) -> Finding {
        self.interpreter.collect_garbage();
        let start = self.calls();
        let max_calls = start + CALLS_PER_TEST * count as u64;
        let variables = bank.variables_of(literals);
        let block = Block::new(bank, &self.program, &variables, literals, TermId::TRUE);
        let mut values = vec![0; variables.len()];
        let mut failed_runs = 0;
        for number in 0..count {
            let size = [1, 2, 3, 2, 4, 3, 5, SIZES - 1][number % 8];
            // Where runs are long, small values and fewer tests have to do.
            let size = if self.calls() > max_calls { size.min(2) } else { size };
            if self.calls() > 2 * max_calls - start && number > count / 4 {
                break;
            }
            for place in 0..variables.len() {
                values[place] = self.pick(bank.sort_of(variables[place]), size);
                // Equal values satisfy many a hypothesis that others seldom do.
                let other = self.interpreter.samples.rng.usize(..8 + place);
                if other < place && bank.sort_of(variables[other]) == bank.sort_of(variables[place])
                {
                    values[place] = values[other];
                }
            }
            self.set_seed(number);
            match self.interpreter.run(&block, &values, FUEL) {
                Some(0) => {}
                Some(_) => return Finding::Refuted,
                None => failed_runs += 1,
            }
            if failed_runs == MAX_FAILED_RUNS && (self.chooses_freely || number < MAX_FAILED_RUNS) {
                return if number < MAX_FAILED_RUNS + 3 {
                    Finding::Untested
                } else {
                    Finding::Passed
                };
            }
        }
        Finding::Passed
    }

    /// A value of at most this size for a variable of an explored term. Integers are not negative,
    /// since many functions are only defined for those.
    pub fn sample(&mut self, sort: SortId, size: usize) -> Value {
        let value = self.pick(sort, size);
        if sort == SortId::INT { value.abs() } else { value }
    }

    /// For each row of `columns`, the value of `term` when `variables` have the values in that row.
    /// The values stay valid only as long as this tester runs no tests.
    pub fn evaluate(
        &mut self,
        bank: &Bank,
        term: TermId,
        variables: &[TermId],
        columns: &[&[Option<Value>]],
        rows: usize,
    ) -> Vec<Option<Value>> {
        let block = Block::new(bank, &self.program, variables, &[], term);
        let mut results = Vec::with_capacity(rows);
        let mut arguments = Vec::new();
        for row in 0..rows {
            arguments.clear();
            arguments.extend(columns.iter().filter_map(|column| column[row]));
            self.set_seed(row);
            let is_known = arguments.len() == columns.len();
            let result = is_known.then(|| self.interpreter.run(&block, &arguments, FUEL / 4));
            results.push(result.flatten());
        }
        results
    }

    fn pick(&mut self, sort: SortId, size: usize) -> Value {
        self.interpreter.samples.pick(&mut self.interpreter.heap, sort, size)
    }

    fn set_seed(&mut self, seed: usize) {
        self.interpreter.seed = self.chooses_freely.then_some(seed as u64);
    }
}
