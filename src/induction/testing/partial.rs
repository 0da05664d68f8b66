//! Runs compiled terms on values with holes in them, and finds the hole that a result waits for.

use std::rc::Rc;

use smallvec::SmallVec;

use super::compile::{Block, Code, Pattern};
use super::heap::Value;
use super::interpreter::{Compiled, calculate};
use super::partial_values::{Applications, FALSE, Partial, Reasons, Shape, TRUE};
use crate::logic::Op;

const MAX_DEPTH: u32 = 1000;
/// With more cells and calls than this, the next run starts without any.
const MAX_REMEMBERED: usize = 200_000;

/// A run gives `None` if it takes too long, or meets a result that the program leaves open.
///
/// One run of a search differs from the last in a single choice, so the results of calls are kept.
pub struct PartialInterpreter {
    functions: Rc<[Compiled]>,
    /// With the reasons of all that is inside each cell.
    cells: Applications<Op, Reasons>,
    results: Applications<usize, Partial>,
    stack: Vec<Partial>,
    depth: u32,
    pub fuel: u32,
}

fn cell(cells: &mut Applications<Op, Reasons>, head: Op, fields: &[Partial]) -> Shape {
    if let Some(known) = cells.find(head, fields) {
        return Shape::Cell(known);
    }
    let mut reasons = 0;
    for field in fields {
        reasons |= field.reasons;
        if let Shape::Cell(inner) = field.shape {
            reasons |= cells.get(inner).data;
        }
    }
    Shape::Cell(cells.insert(head, fields, reasons))
}

impl PartialInterpreter {
    pub fn new(functions: Rc<[Compiled]>) -> Self {
        Self {
            functions,
            cells: Applications::new(),
            results: Applications::new(),
            stack: Vec::new(),
            depth: 0,
            fuel: 0,
        }
    }

    /// Frees all values if there are many.
    pub fn collect_garbage(&mut self) {
        if self.cells.len() + self.results.len() > MAX_REMEMBERED {
            self.cells.clear();
            self.results.clear();
        }
    }

    pub fn cell(&mut self, head: Op, fields: &[Partial]) -> Shape {
        cell(&mut self.cells, head, fields)
    }

    /// Whether all conditions of the block hold.
    pub fn run(&mut self, block: &Block, arguments: &[Partial]) -> Option<Partial> {
        self.stack.clear();
        self.stack.extend_from_slice(arguments);
        self.stack.resize(block.slots, Partial::plain(Shape::Unset));
        self.depth = 0;
        self.junction(FALSE, &block.conditions, 0)
    }

    fn head(&self, cell: usize) -> Op {
        self.cells.get(cell).head
    }

    fn field(&self, cell: usize, place: usize) -> Partial {
        self.cells.arguments(cell)[place]
    }

    #[inline]
    fn value(&mut self, code: &Code, frame: usize) -> Option<Partial> {
        match code {
            Code::Slot(slot) => Some(self.stack[frame + slot]),
            _ => self.compound(code, frame),
        }
    }

    fn compound(&mut self, code: &Code, frame: usize) -> Option<Partial> {
        Some(match code {
            Code::Constant(value) => Partial::plain(Shape::Scalar(*value)),
            Code::Slot(slot) => self.stack[frame + slot],
            Code::Shared(slot, code) => {
                if self.stack[frame + slot].shape == Shape::Unset {
                    self.stack[frame + slot] = self.value(code, frame)?;
                }
                self.stack[frame + slot]
            }
            Code::Test(constructor, subject) => {
                let subject = self.value(subject, frame)?;
                let Shape::Cell(cell) = subject.shape else { return Some(subject) };
                Partial::truth(self.head(cell) == *constructor, subject.reasons)
            }
            Code::Select { constructor, field, subject, .. } => {
                let subject = self.value(subject, frame)?;
                let Shape::Cell(cell) = subject.shape else { return Some(subject) };
                (self.head(cell) == *constructor)
                    .then(|| self.field(cell, *field))?
                    .because(subject.reasons)
            }
            Code::Ite(parts) => {
                let condition = self.value(&parts[0], frame)?;
                let Shape::Scalar(holds) = condition.shape else { return Some(condition) };
                self.value(&parts[if holds == 0 { 2 } else { 1 }], frame)?
                    .because(condition.reasons)
            }
            Code::Operation(Op::And, args) => self.junction(FALSE, args, frame)?,
            Code::Operation(Op::Or, args) => self.junction(TRUE, args, frame)?,
            Code::Call(_, args) | Code::Cell(_, args) | Code::Operation(_, args) => {
                let base = self.stack.len();
                let result = self.application(code, args, frame);
                self.stack.truncate(base);
                result?
            }
            Code::InRange(_, field) => self.value(field, frame)?,
            Code::Open(..) | Code::Foreign => return None,
        })
    }

    /// Puts the values of `args` on the stack, and applies the head of `code` to them.
    fn application(&mut self, code: &Code, args: &[Code], frame: usize) -> Option<Partial> {
        let base = self.stack.len();
        for arg in args {
            let value = self.value(arg, frame)?;
            self.stack.push(value);
        }
        match *code {
            Code::Call(function, _) => self.call(function, base),
            Code::Cell(head, _) => {
                Some(Partial::plain(cell(&mut self.cells, head, &self.stack[base..])))
            }
            Code::Operation(Op::Eq, _) => self.equal(self.stack[base], self.stack[base + 1], 0),
            Code::Operation(op, _) => calculated(op, &self.stack[base..]),
            _ => None,
        }
    }

    /// One decisive argument settles a conjunction or disjunction, even if others wait.
    fn junction(&mut self, decisive: Shape, args: &[Code], frame: usize) -> Option<Partial> {
        let mut waiting = None;
        let mut reasons = 0;
        for arg in args {
            let Some(value) = self.value(arg, frame) else { return waiting };
            match value.shape {
                shape if shape == decisive => return Some(value),
                Shape::Waits(_) => waiting = waiting.or(Some(value)),
                _ => reasons |= value.reasons,
            }
        }
        waiting.or(Some(Partial::truth(decisive == FALSE, reasons)))
    }

    fn call(&mut self, function: usize, frame: usize) -> Option<Partial> {
        self.fuel = self.fuel.checked_sub(1)?;
        if let Some(known) = self.results.find(function, &self.stack[frame..]) {
            return Some(self.results.get(known).data);
        } else if self.depth == MAX_DEPTH {
            return None;
        }
        let end = self.stack.len();
        self.depth += 1;
        let functions = self.functions.clone();
        let result = self.first_equation(&functions[function].equations, frame);
        self.depth -= 1;
        self.results.insert(function, &self.stack[frame..end], result?);
        result
    }

    fn first_equation(&mut self, equations: &[Block], frame: usize) -> Option<Partial> {
        let end = self.stack.len();
        for block in equations {
            self.stack.truncate(end);
            self.stack.resize(frame + block.slots, Partial::plain(Shape::Unset));
            let mut applies = Partial::plain(TRUE);
            for (place, pattern) in &block.patterns {
                applies = applies.and(self.bind(pattern, self.stack[frame + place], frame));
            }
            if applies.shape == TRUE && !block.conditions.is_empty() {
                applies = applies.and(self.junction(FALSE, &block.conditions, frame)?);
            }
            match applies.shape {
                TRUE => return Some(self.value(&block.result, frame)?.because(applies.reasons)),
                FALSE => {}
                _ => return Some(applies),
            }
        }
        None
    }

    /// Whether `value` matches.
    fn bind(&mut self, pattern: &Pattern, value: Partial, frame: usize) -> Partial {
        match (pattern, value.shape) {
            (Pattern::Bind(slot), _) => {
                self.stack[frame + slot] = value;
                Partial::plain(TRUE)
            }
            (Pattern::Cell(head, fields), Shape::Cell(cell)) if self.head(cell) == *head => {
                let mut matches = Partial::truth(true, value.reasons);
                for (place, field) in fields.iter().enumerate() {
                    matches = matches.and(self.bind(field, self.field(cell, place), frame));
                }
                matches
            }
            (_, Shape::Waits(_)) => value,
            _ => Partial::truth(false, value.reasons),
        }
    }

    fn equal(&mut self, left: Partial, right: Partial, depth: u32) -> Option<Partial> {
        let reasons = left.reasons | right.reasons;
        let (own, other) = match (left.shape, right.shape) {
            (Shape::Waits(_), _) => return Some(left),
            (_, Shape::Waits(_)) => return Some(right),
            (Shape::Cell(own), Shape::Cell(other)) if own != other => (own, other),
            (Shape::Cell(same), _) => {
                return Some(Partial::truth(true, reasons | self.cells.get(same).data));
            }
            (own, other) => return Some(Partial::truth(own == other, reasons)),
        };
        self.fuel = self.fuel.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
        let mut result = Partial::truth(self.head(own) == self.head(other), 0);
        for place in 0..self.cells.arguments(own).len() {
            if result.shape == FALSE {
                break;
            }
            result = result.and(self.equal(
                self.field(own, place),
                self.field(other, place),
                depth + 1,
            )?);
        }
        Some(result.because(reasons))
    }
}

fn calculated(op: Op, values: &[Partial]) -> Option<Partial> {
    let mut scalars: SmallVec<[Value; 4]> = SmallVec::new();
    let mut reasons = 0;
    for &value in values {
        match value.shape {
            Shape::Scalar(scalar) => scalars.push(scalar),
            Shape::Waits(_) => return Some(value),
            Shape::Cell(_) | Shape::Unset => return None,
        }
        reasons |= value.reasons;
    }
    Some(Partial { shape: Shape::Scalar(calculate(op, &scalars)?), reasons })
}
