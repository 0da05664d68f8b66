//! Looks for a counterexample to the goal itself, by random values and by narrowing in turn.

use super::compile::Block;
use super::heap::Value;
use super::interpreter::{Interpreter, Point};
use super::narrowing::{Bounds, Narrowing};
use crate::induction::program::Program;
use crate::induction::terms::Bank;
use crate::logic::{Op, SortId, TermId};

/// The calls that one test may make.
const FUEL: u32 = 10_000;
/// A batch of random tests ends after this many tests or calls.
const BATCH_TESTS: usize = 2000;
const BATCH_CALLS: u64 = 60_000;
/// The largest values of each batch in turn. Most counterexamples are small.
const SIZES: [usize; 13] = [1, 2, 3, 4, 6, 3, 9, 4, 5, 14, 3, 7, 24];
/// The first batches are all random.
const BATCHES_BEFORE_NARROWING: usize = 12;

/// The sizes and the greatest integers that narrowing takes in turn. Small values allow a search to
/// be exhaustive, and large ones are for goals that determine their shape.
const NARROWING_BOUNDS: [(usize, Value); 12] = [
    (5, 2),
    (96, 2),
    (7, 2),
    (9, 1),
    (32, 23),
    (6, 3),
    (8, 3),
    (4, 2),
    (128, 1),
    (7, 4),
    (22, 19),
    (10, 3),
];

/// Values that make the goal's literals true, with the open results that this relies on.
pub struct Counterexample {
    pub values: Vec<Value>,
    pub points: Vec<Point>,
}

pub struct Hunter {
    interpreter: Interpreter,
    goal: Block,
    sorts: Vec<SortId>,
    batches: usize,
}

impl Hunter {
    /// For values of the program's unknowns that make all `literals` true.
    pub fn new(bank: &Bank, program: &Program, literals: &[TermId]) -> Self {
        Self {
            interpreter: Interpreter::new(bank, program),
            goal: Block::new(bank, program, &program.unknowns, literals, TermId::TRUE),
            sorts: program.unknowns.iter().map(|&unknown| bank.sort_of(unknown)).collect(),
            batches: 0,
        }
    }

    /// Does a bounded amount of work. The values stay valid until the next call.
    pub fn hunt(&mut self) -> Option<Counterexample> {
        self.interpreter.collect_garbage();
        self.batches += 1;
        if self.batches > BATCHES_BEFORE_NARROWING && self.batches.is_multiple_of(2) {
            let values = self.narrow((self.batches - BATCHES_BEFORE_NARROWING) / 2 - 1)?;
            return self.confirm(&values);
        }
        let largest = SIZES[self.batches / 2 % SIZES.len()];
        self.interpreter.samples.favour = self.interpreter.samples.rng.u64(..);
        let max_calls = self.interpreter.calls + BATCH_CALLS;
        for _ in 0..BATCH_TESTS.min(50 * self.batches) {
            let values = self.draw(largest);
            let found = self.confirm(&values);
            if found.is_some() || self.interpreter.calls > max_calls {
                return found;
            }
        }
        None
    }

    /// The constructor and the fields of a value that is no integer or truth value.
    pub fn parts(&self, value: Value) -> (Op, &[Value]) {
        (self.interpreter.heap.head(value), self.interpreter.heap.fields(value))
    }

    fn draw(&mut self, largest: usize) -> Vec<Value> {
        let Interpreter { samples, heap, .. } = &mut self.interpreter;
        samples.spread = samples.rng.usize(2..=largest.clamp(2, 6));
        samples.has_negatives = samples.rng.usize(..4) == 0;
        let mut values = Vec::new();
        for (place, &sort) in self.sorts.iter().enumerate() {
            let (size, other) = (samples.rng.usize(..=largest), samples.rng.usize(..6 + place));
            // Equal values satisfy many a hypothesis that others seldom do.
            let is_repeated = other < place && self.sorts[other] == sort;
            values.push(if is_repeated { values[other] } else { samples.draw(heap, sort, size) });
        }
        values
    }

    fn narrow(&mut self, number: usize) -> Option<Vec<Value>> {
        let (size, greatest) = NARROWING_BOUNDS[number % NARROWING_BOUNDS.len()];
        let lap = number / NARROWING_BOUNDS.len() + 1;
        // Short searches are many, and each longer one is half as frequent.
        let calls = (2 * BATCH_CALLS) << (2 * lap.trailing_zeros()).min(6);
        let bounds = Bounds { size, least: -Value::from(lap % 4 == 3), greatest, calls };
        Narrowing::new(&mut self.interpreter, &self.goal, &self.sorts, bounds).solution()
    }

    fn confirm(&mut self, values: &[Value]) -> Option<Counterexample> {
        let interpreter = &mut self.interpreter;
        interpreter.seed = Some(interpreter.samples.rng.u64(..));
        if interpreter.run(&self.goal, values, FUEL) != Some(1) {
            return None;
        }
        interpreter.points = Some(Vec::new());
        interpreter.run(&self.goal, values, FUEL);
        Some(Counterexample { values: values.to_vec(), points: interpreter.points.take()? })
    }
}
