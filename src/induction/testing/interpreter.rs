//! Runs compiled terms. Nothing rests on its results: they only guide the search.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::compile::{Block, Code, Pattern};
use super::heap::{Heap, Value};
use super::samples::Samples;
use crate::induction::program::Program;
use crate::induction::terms::Bank;
use crate::logic::{Op, SymbolId};

const MAX_DEPTH: u32 = 2000;
const MAX_CELLS: usize = 1_000_000;
/// Marks a slot whose shared term has not been evaluated.
const UNSET: Value = Value::MIN;

/// A result that the program leaves open, and that the interpreter chose.
pub struct Point {
    pub symbol: SymbolId,
    pub arguments: Vec<Value>,
    pub result: Value,
}

/// A function of the program.
pub struct Compiled {
    symbol: SymbolId,
    pub equations: Vec<Block>,
}

/// Evaluates calls eagerly. A run gives `None` if it takes too long, overflows, or meets an
/// operator that is not supported.
pub struct Interpreter {
    pub functions: Rc<[Compiled]>,
    pub heap: Heap,
    pub samples: Samples,
    stack: Vec<Value>,
    depth: u32,
    fuel: u32,
    /// Decides the results that the program leaves open. Without one, such a run gives nothing.
    pub seed: Option<u64>,
    /// The open results of the last run, if they are wanted.
    pub points: Option<Vec<Point>>,
    /// How many calls all runs have made.
    pub calls: u64,
}

impl Interpreter {
    pub fn new(bank: &Bank, program: &Program) -> Self {
        let mut functions = Vec::new();
        for (&symbol, function) in &program.functions {
            let equations = function.equations.iter();
            let equations = equations.map(|rule| Block::of_equation(bank, program, rule)).collect();
            functions.push(Compiled { symbol, equations });
        }
        Self {
            functions: functions.into(),
            heap: Heap::default(),
            samples: Samples::new(bank, program),
            stack: Vec::new(),
            depth: 0,
            fuel: 0,
            seed: None,
            points: None,
            calls: 0,
        }
    }

    /// Frees all values if there are many.
    pub fn collect_garbage(&mut self) {
        if self.heap.len() > MAX_CELLS {
            self.heap = Heap::default();
            self.samples.clear();
        }
    }

    /// The block's result if its conditions hold, and otherwise 0, within `fuel` calls.
    pub fn run(&mut self, block: &Block, arguments: &[Value], fuel: u32) -> Option<Value> {
        self.stack.clear();
        self.stack.extend_from_slice(arguments);
        self.stack.resize(block.slots, UNSET);
        (self.fuel, self.depth) = (fuel, 0);
        let result = match self.all_hold(&block.conditions, 0) {
            Some(true) => self.value(&block.result, 0),
            Some(false) => Some(0),
            None => None,
        };
        self.calls += u64::from(fuel - self.fuel) + 1;
        result
    }

    fn all_hold(&mut self, conditions: &[Code], frame: usize) -> Option<bool> {
        for condition in conditions {
            if self.value(condition, frame)? == 0 {
                return Some(false);
            }
        }
        Some(true)
    }

    #[inline]
    fn value(&mut self, code: &Code, frame: usize) -> Option<Value> {
        match code {
            Code::Slot(slot) => Some(self.stack[frame + slot]),
            _ => self.compound(code, frame),
        }
    }

    fn compound(&mut self, code: &Code, frame: usize) -> Option<Value> {
        match code {
            Code::Constant(value) => Some(*value),
            Code::Slot(slot) => Some(self.stack[frame + slot]),
            Code::Shared(slot, code) => {
                if self.stack[frame + slot] == UNSET {
                    self.stack[frame + slot] = self.value(code, frame)?;
                }
                Some(self.stack[frame + slot])
            }
            Code::Call(function, args) => {
                let base = self.push_all(args, frame)?;
                let result = self.call(*function, base);
                self.stack.truncate(base);
                result
            }
            Code::Cell(head, args) => {
                let base = self.push_all(args, frame)?;
                let cell = self.heap.cell(*head, &self.stack[base..]);
                self.stack.truncate(base);
                Some(cell)
            }
            Code::Test(constructor, subject) => {
                let subject = self.value(subject, frame)?;
                Some((self.heap.head(subject) == *constructor).into())
            }
            Code::Select { selector, constructor, field, subject } => {
                let subject = self.value(subject, frame)?;
                if self.heap.head(subject) == *constructor {
                    return Some(self.heap.fields(subject)[*field]);
                }
                self.open(*selector, vec![subject])
            }
            Code::Ite(parts) => {
                let branch = if self.value(&parts[0], frame)? == 0 { 2 } else { 1 };
                self.value(&parts[branch], frame)
            }
            Code::Operation(op, args) => self.operation(*op, args, frame),
            Code::Open(symbol, args) => {
                let base = self.push_all(args, frame)?;
                let arguments = self.stack.split_off(base);
                self.open(*symbol, arguments)
            }
            Code::InRange(selector, field) => {
                let value = self.value(field, frame)?;
                (self.samples.within_range(*selector, value) == value).then_some(value)
            }
            Code::Foreign => None,
        }
    }

    /// Puts the values of `args` on the stack, and gives the place of the first.
    #[inline]
    fn push_all(&mut self, args: &[Code], frame: usize) -> Option<usize> {
        let base = self.stack.len();
        for arg in args {
            let value = self.value(arg, frame)?;
            self.stack.push(value);
        }
        Some(base)
    }

    fn call(&mut self, function: usize, frame: usize) -> Option<Value> {
        self.fuel = self.fuel.checked_sub(1)?;
        if self.depth == MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let functions = self.functions.clone();
        let arity = self.stack.len() - frame;
        for block in &functions[function].equations {
            self.stack.truncate(frame + arity);
            self.stack.resize(frame + block.slots, UNSET);
            let mut patterns = block.patterns.iter();
            if patterns.all(|(place, pattern)| self.bind(pattern, self.stack[frame + place], frame))
                && self.all_hold(&block.conditions, frame)?
            {
                let result = self.value(&block.result, frame);
                self.depth -= 1;
                return result;
            }
        }
        self.depth -= 1;
        self.open(functions[function].symbol, self.stack[frame..frame + arity].to_vec())
    }

    fn bind(&mut self, pattern: &Pattern, value: Value, frame: usize) -> bool {
        match pattern {
            Pattern::Bind(slot) => {
                self.stack[frame + slot] = value;
                true
            }
            Pattern::Cell(head, fields) => {
                let mut fields = fields.iter().enumerate();
                self.heap.head(value) == *head
                    && fields.all(|(place, field)| {
                        self.bind(field, self.heap.fields(value)[place], frame)
                    })
            }
        }
    }

    /// Any result, but the same one for the same seed and arguments.
    fn open(&mut self, symbol: SymbolId, arguments: Vec<Value>) -> Option<Value> {
        let hash = FxBuildHasher.hash_one((self.seed?, symbol, &arguments));
        let result = self.samples.result_of(&mut self.heap, symbol, hash);
        if let Some(points) = &mut self.points {
            points.push(Point { symbol, arguments, result });
        }
        Some(result)
    }

    fn operation(&mut self, op: Op, args: &[Code], frame: usize) -> Option<Value> {
        if let Op::And | Op::Or = op {
            let decisive = Value::from(op == Op::Or);
            for arg in args {
                if self.value(arg, frame)? == decisive {
                    return Some(decisive);
                }
            }
            return Some(1 - decisive);
        }
        let base = self.push_all(args, frame)?;
        let result = calculate(op, &self.stack[base..]);
        self.stack.truncate(base);
        result
    }
}

/// An operator that needs all its arguments. `None` on overflow or division by zero.
#[inline]
pub fn calculate(op: Op, values: &[Value]) -> Option<Value> {
    match (op, values) {
        (Op::Not, &[value]) => Some(1 - value),
        (Op::Eq, &[left, right]) => Some((left == right).into()),
        (Op::Le, &[left, right]) => Some((left <= right).into()),
        (Op::Lt, &[left, right]) => Some((left < right).into()),
        (Op::Neg, &[value]) => value.checked_neg(),
        (Op::Div, &[left, right]) => left.checked_div_euclid(right),
        (Op::Mod, &[left, right]) => left.checked_rem_euclid(right),
        (Op::Add, values) => values.iter().try_fold(0, |sum: Value, &x| sum.checked_add(x)),
        (Op::Mul, values) => values.iter().try_fold(1, |all: Value, &x| all.checked_mul(x)),
        (Op::Distinct, values) => {
            let is_new = |place: usize| !values[..place].contains(&values[place]);
            Some((0..values.len()).all(is_new).into())
        }
        _ => None,
    }
}
