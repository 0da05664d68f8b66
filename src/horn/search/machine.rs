//! Depth-first resolution within a budget.

use super::code::{Code, Goal};
use super::heap::{Cell, Heap, Mark, Stuck};
use crate::logic::{Halt, SortId, Store};

/// The values that an unknown integer is given, the cheapest first.
const INTEGERS: [i64; 16] = [0, 1, 2, -1, 3, 4, -2, 5, 6, 7, -3, 8, 9, 10, 16, 100];
/// Calls may nest this much deeper for each unit of the budget.
const DEPTH_PER_UNIT: u32 = 12;
const MAX_CELLS: usize = 4_000_000;

/// One use of a rule.
#[derive(Clone, Copy)]
pub struct Activation {
    pub rule: usize,
    /// The address of its first variable.
    pub frame: u32,
    /// Where to go on afterwards. `None` for a query.
    caller: Option<Position>,
    depth: u32,
    /// For a deterministic call: the cost and the number of choices before it.
    before: Option<(u32, usize)>,
}

/// A goal of an activation.
#[derive(Clone, Copy)]
struct Position {
    activation: u32,
    goal: u32,
}

/// What is to be chosen at a position.
#[derive(Clone, Copy)]
enum Question {
    /// A rule of this procedure, for the arguments at this address.
    Rule { procedure: usize, arguments: u32 },
    /// A value for the unknown at this address.
    Value(u32),
}

/// A state to come back to, for a further answer to a question.
#[derive(Clone, Copy)]
struct Choice {
    question: Question,
    next: usize,
    position: Option<Position>,
    mark: Mark,
    activations: usize,
    cost: u32,
}

/// Searches the derivations that cost at most `budget`. To run a clause on known inputs is free;
/// what costs is each guess at an unknown input.
pub struct Machine {
    pub heap: Heap,
    /// The rules of the derivation so far.
    pub activations: Vec<Activation>,
    choices: Vec<Choice>,
    /// The next goal. `None` after a failure.
    position: Option<Position>,
    cost: u32,
    budget: u32,
    /// Whether the budget has ruled anything out.
    pub has_cut: bool,
}

impl Machine {
    pub fn new(budget: u32) -> Self {
        let mut machine = Self {
            heap: Heap::default(),
            activations: Vec::new(),
            choices: Vec::new(),
            position: None,
            cost: 0,
            budget,
            has_cut: false,
        };
        machine.ask(Question::Rule { procedure: 0, arguments: 0 });
        machine
    }

    /// Whether a query has been derived. After a timeout, another call goes on.
    pub fn run(&mut self, store: &Store, code: &Code) -> Result<bool, Halt> {
        loop {
            store.checkpoint()?;
            let Some(position) = self.position else {
                let Some(choice) = self.choices.pop() else { return Ok(false) };
                self.answer(store, code, choice);
                continue;
            };
            let activation = self.activations[position.activation as usize];
            match code.rules[activation.rule].goals.get(position.goal as usize) {
                Some(goal) => self.execute(store, goal, position, activation.frame),
                None if activation.caller.is_none() => return Ok(true),
                None => {
                    // A call that guessed nothing has no other result.
                    if let Some((cost, choices)) = activation.before
                        && cost == self.cost
                    {
                        self.choices.truncate(choices);
                    }
                    self.position = activation.caller.map(Position::next);
                }
            }
        }
    }

    fn execute(&mut self, store: &Store, goal: &Goal, position: Position, frame: u32) {
        match goal {
            Goal::Call { procedure, arguments } => {
                let first = self.heap.cells.len();
                self.heap.cells.resize(first + arguments.len(), Cell::Number(0));
                for (place, argument) in arguments.iter().enumerate() {
                    if let Ok(value) = self.heap.evaluate(store, argument, frame) {
                        self.heap.cells[first + place] = value;
                    }
                }
                self.ask(Question::Rule { procedure: *procedure, arguments: first as u32 });
            }
            Goal::Unify(left, right) => {
                match (
                    self.heap.evaluate(store, left, frame),
                    self.heap.evaluate(store, right, frame),
                ) {
                    (Ok(left), Ok(right)) => {
                        self.position = self.heap.unify(left, right).then_some(position.next());
                    }
                    (Err(Stuck::Needs(address)), _) | (_, Err(Stuck::Needs(address))) => {
                        self.ask(Question::Value(address));
                    }
                    _ => self.position = None,
                }
            }
        }
    }

    fn ask(&mut self, question: Question) {
        self.choices.push(Choice {
            question,
            next: 0,
            position: self.position.take(),
            mark: self.heap.mark(),
            activations: self.activations.len(),
            cost: self.cost,
        });
    }

    fn affords(&mut self, cost: u32) -> bool {
        self.cost = cost;
        self.has_cut |= cost > self.budget;
        cost <= self.budget
    }

    /// Takes the next answer that fits, if there is one.
    fn answer(&mut self, store: &Store, code: &Code, choice: Choice) {
        self.heap.undo(choice.mark);
        self.activations.truncate(choice.activations);
        match choice.question {
            Question::Rule { procedure, arguments } => {
                self.enter(store, code, choice, procedure, arguments);
            }
            Question::Value(address) => {
                let Cell::Free(sort) = self.heap.cells[address as usize] else { return };
                let Some((value, cost)) = self.value(store, sort, choice.next) else { return };
                if self.affords(choice.cost + cost) {
                    self.choices.push(Choice { next: choice.next + 1, ..choice });
                    self.heap.bind(address, value);
                    self.position = choice.position;
                }
            }
        }
    }

    /// Value number `number` of a sort, as far as its top, and what it costs.
    fn value(&mut self, store: &Store, sort: SortId, number: usize) -> Option<(Cell, u32)> {
        match sort {
            SortId::BOOL => (number < 2).then_some((Cell::Number(number as i64), 1)),
            SortId::INT => Some((Cell::Number(*INTEGERS.get(number)?), number.max(1).ilog2() + 1)),
            _ => {
                let constructor = *store.constructors(sort).get(number)?;
                let sorts = store.symbol(constructor).parameters.iter();
                let fields: Vec<_> = sorts.map(|&sort| Cell::Free(sort)).collect();
                Some((self.heap.node(constructor, &fields), 1))
            }
        }
    }

    fn enter(
        &mut self,
        store: &Store,
        code: &Code,
        choice: Choice,
        procedure: usize,
        arguments: u32,
    ) {
        let procedure = &code.procedures[procedure];
        let depth =
            choice.position.map_or(0, |at| self.activations[at.activation as usize].depth + 1);
        if depth > self.budget * DEPTH_PER_UNIT || self.heap.cells.len() > MAX_CELLS {
            self.has_cut = true;
            return;
        }
        let frame = self.heap.cells.len() as u32;
        let argument = |place: usize| Cell::Reference(arguments + place as u32);
        for (number, &rule) in procedure.rules.iter().enumerate().skip(choice.next) {
            let own = &code.rules[rule];
            if own
                .inputs
                .iter()
                .any(|(place, pattern)| self.heap.clashes(pattern, arguments + *place as u32))
            {
                continue;
            }
            self.heap.cells.extend(&own.frame);
            (self.heap.boundary, self.heap.guesses) = (frame, 0);
            let fits = own
                .inputs
                .iter()
                .all(|(place, own)| self.heap.matches(store, own, argument(*place)));
            let cost = if procedure.is_deterministic { self.heap.guesses } else { 1 };
            if fits
                && own
                    .result
                    .iter()
                    .all(|(place, own)| self.heap.matches(store, own, argument(*place)))
                && self.affords(choice.cost + cost)
            {
                let before =
                    procedure.is_deterministic.then_some((choice.cost, self.choices.len()));
                if number + 1 < procedure.rules.len() {
                    self.choices.push(Choice { next: number + 1, ..choice });
                }
                self.position =
                    Some(Position { activation: self.activations.len() as u32, goal: 0 });
                self.activations.push(Activation {
                    rule,
                    frame,
                    caller: choice.position,
                    depth,
                    before,
                });
                return;
            }
            self.heap.undo(choice.mark);
        }
    }
}

impl Position {
    fn next(self) -> Self {
        Self { goal: self.goal + 1, ..self }
    }
}
