//! Builds a counterexample piece by piece, as Lazy SmallCheck does: only the part that the goal
//! asks for next is chosen, and a choice that makes the goal hold is taken back at once. The search
//! jumps back over the choices that had no part in a failure.
//!
//! This finds values that random ones hardly ever are, such as a colouring of a graph.

use std::ops::Range;

use smallvec::SmallVec;

use super::compile::Block;
use super::heap::Value;
use super::interpreter::Interpreter;
use super::partial::PartialInterpreter;
use super::partial_values::{FALSE, Partial, Reasons, Shape, TRUE};
use crate::logic::{Op, SortId, SymbolId};

/// The calls that one run may make.
const FUEL: u32 = 20_000;

/// How far one search may go.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// The most recursive constructors in all values together.
    pub size: usize,
    /// Integers and elements are from this range.
    pub least: Value,
    pub greatest: Value,
    pub calls: u64,
}

#[derive(Clone, Copy)]
enum Choice {
    Scalar(Value),
    /// A constructor, with the place of the hole for its first field.
    Constructor(SymbolId, usize),
}

struct Hole {
    sort: SortId,
    choice: Option<Choice>,
    /// The bit that stands for the choice.
    reason: Reasons,
}

impl Hole {
    fn new(sort: SortId) -> Self {
        Self { sort, choice: None, reason: 0 }
    }
}

/// One depth-first search, in a random order.
pub struct Narrowing<'a> {
    interpreter: &'a mut Interpreter,
    partial: PartialInterpreter,
    goal: &'a Block,
    /// The first ones are for the goal's variables.
    holes: Vec<Hole>,
    variables: usize,
    bounds: Bounds,
}

impl<'a> Narrowing<'a> {
    pub fn new(
        interpreter: &'a mut Interpreter,
        goal: &'a Block,
        sorts: &[SortId],
        bounds: Bounds,
    ) -> Self {
        Self {
            partial: PartialInterpreter::new(interpreter.functions.clone()),
            interpreter,
            goal,
            holes: sorts.iter().map(|&sort| Hole::new(sort)).collect(),
            variables: sorts.len(),
            bounds,
        }
    }

    /// Values for which all conditions of the goal hold.
    pub fn solution(mut self) -> Option<Vec<Value>> {
        self.search(self.bounds.size, 0).ok()?;
        Some((0..self.variables).map(|hole| self.completed(hole)).collect())
    }

    /// Fills holes until the goal's conditions hold, or gives the earlier choices that prevent it.
    fn search(&mut self, size: usize, depth: u32) -> Result<(), Reasons> {
        let result = self.run().ok_or(Reasons::MAX)?;
        let hole = match result.shape {
            TRUE => return Ok(()),
            FALSE => return Err(result.reasons),
            Shape::Waits(hole) if self.bounds.calls > 0 => hole,
            _ => return Err(Reasons::MAX),
        };
        // The deepest choices share the last bit.
        let reason: Reasons = 1 << depth.min(Reasons::BITS - 1);
        let (sort, known) = (self.holes[hole].sort, self.holes.len());
        let mut failures = 0;
        for choice in self.choices(sort) {
            let mut cost = 0;
            if let Choice::Constructor(constructor, _) = choice {
                let fields = self.interpreter.samples.fields(sort, constructor);
                cost = usize::from(fields.iter().any(|field| field.is_recursive));
                self.holes.extend(fields.iter().map(|field| Hole::new(field.sort)));
            }
            self.holes[hole] = Hole { sort, choice: Some(choice), reason };
            let outcome =
                if cost <= size { self.search(size - cost, depth + 1) } else { Err(reason) };
            let Err(failure) = outcome else { return Ok(()) };
            self.holes.truncate(known);
            if failure & reason == 0 || self.bounds.calls == 0 {
                failures = failure;
                break;
            }
            failures |= failure;
        }
        self.holes[hole] = Hole::new(sort);
        Err(failures)
    }

    fn run(&mut self) -> Option<Partial> {
        self.partial.collect_garbage();
        let arguments: Vec<Partial> =
            (0..self.variables).map(|hole| self.partial_value(hole)).collect();
        self.partial.fuel = FUEL;
        let result = self.partial.run(self.goal, &arguments);
        let calls = u64::from(FUEL - self.partial.fuel) + self.holes.len() as u64 + 1;
        self.bounds.calls = self.bounds.calls.saturating_sub(calls);
        result
    }

    fn choices(&mut self, sort: SortId) -> Vec<Choice> {
        let samples = &mut self.interpreter.samples;
        let constructors = samples.constructors_of(sort);
        let mut choices: Vec<Choice> =
            constructors.map(|own| Choice::Constructor(own, self.holes.len())).collect();
        if choices.is_empty() {
            let range = match sort {
                SortId::BOOL => 0..=1,
                SortId::INT => self.bounds.least..=self.bounds.greatest,
                _ => 0..=self.bounds.greatest,
            };
            choices.extend(range.map(Choice::Scalar));
        }
        samples.rng.shuffle(&mut choices);
        choices
    }

    fn field_holes(&self, hole: usize, constructor: SymbolId, first: usize) -> Range<usize> {
        first..first + self.interpreter.samples.fields(self.holes[hole].sort, constructor).len()
    }

    fn partial_value(&mut self, hole: usize) -> Partial {
        let shape = match self.holes[hole].choice {
            None => Shape::Waits(hole),
            Some(Choice::Scalar(value)) => Shape::Scalar(value),
            Some(Choice::Constructor(constructor, first)) => {
                let holes = self.field_holes(hole, constructor, first);
                let fields: SmallVec<[Partial; 4]> =
                    holes.map(|own| self.partial_value(own)).collect();
                self.partial.cell(Op::Construct(constructor), &fields)
            }
        };
        Partial { shape, reasons: self.holes[hole].reason }
    }

    /// The value of a hole, with a small value wherever the goal did not look.
    fn completed(&mut self, hole: usize) -> Value {
        let Hole { sort, choice, .. } = self.holes[hole];
        match choice {
            None => self.interpreter.samples.draw(&mut self.interpreter.heap, sort, 0),
            Some(Choice::Scalar(value)) if matches!(sort, SortId::BOOL | SortId::INT) => value,
            Some(Choice::Scalar(number)) => {
                self.interpreter.heap.cell(Op::Element(number as u32), &[])
            }
            Some(Choice::Constructor(constructor, first)) => {
                let holes = self.field_holes(hole, constructor, first);
                let fields: Vec<Value> = holes.map(|own| self.completed(own)).collect();
                self.interpreter.heap.cell(Op::Construct(constructor), &fields)
            }
        }
    }
}
