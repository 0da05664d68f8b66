//! Compiles terms and equations for the interpreter.

use std::rc::Rc;

use num_traits::ToPrimitive;

use super::Value;
use crate::induction::program::{Program, Rule};
use crate::induction::terms::Bank;
use crate::logic::{Map, Op, SortId, SymbolId, TermId};

/// A term, over the slots of a frame.
pub enum Code {
    Constant(Value),
    Slot(usize),
    /// A term that occurs several times, with the slot that keeps its value.
    Shared(usize, Rc<Code>),
    /// A function of the program, by its place.
    Call(usize, Box<[Code]>),
    /// A constructor, a closure, or a literal that is only ever compared.
    Cell(Op, Box<[Code]>),
    Test(Op, Box<Code>),
    Select {
        selector: SymbolId,
        constructor: Op,
        field: usize,
        subject: Box<Code>,
    },
    Ite(Box<[Code; 3]>),
    /// A connective, an equation, or integer arithmetic.
    Operation(Op, Box<[Code]>),
    /// An uninterpreted function.
    Open(SymbolId, Box<[Code]>),
    /// A value for a field with a range.
    InRange(SymbolId, Box<Code>),
    /// An operator of a theory that the interpreter lacks.
    Foreign,
}

pub enum Pattern {
    Bind(usize),
    Cell(Op, Box<[Pattern]>),
}

/// Terms over some arguments, which fill the first slots of the frame.
pub struct Block {
    pub slots: usize,
    /// The arguments that must match a pattern, by their places.
    pub patterns: Vec<(usize, Pattern)>,
    pub conditions: Vec<Code>,
    pub result: Code,
}

struct Compiler<'a> {
    bank: &'a Bank,
    program: &'a Program,
    slots: Map<TermId, usize>,
    slot_count: usize,
    uses: Map<TermId, u32>,
    shared: Map<TermId, (usize, Rc<Code>)>,
}

impl Block {
    pub fn of_equation(bank: &Bank, program: &Program, rule: &Rule) -> Self {
        Self::new(bank, program, bank.args(rule.left), &rule.conditions, rule.right)
    }

    pub fn new(
        bank: &Bank,
        program: &Program,
        arguments: &[TermId],
        conditions: &[TermId],
        result: TermId,
    ) -> Self {
        let mut compiler = Compiler {
            bank,
            program,
            slots: Map::default(),
            slot_count: arguments.len(),
            uses: Map::default(),
            shared: Map::default(),
        };
        let mut patterns = Vec::new();
        for (place, &argument) in arguments.iter().enumerate() {
            if bank.args(argument).is_empty()
                && !bank.is_constructed(argument)
                && !compiler.is_closure(argument)
            {
                compiler.slots.insert(argument, place);
            } else {
                patterns.push((place, compiler.pattern(argument)));
            }
        }
        for &term in conditions.iter().chain([&result]) {
            compiler.count_uses(term);
        }
        let conditions = conditions.iter().map(|&condition| compiler.code(condition)).collect();
        let result = compiler.code(result);
        Self { slots: compiler.slot_count, patterns, conditions, result }
    }
}

impl Compiler<'_> {
    fn is_closure(&self, term: TermId) -> bool {
        matches!(self.bank.op(term), Op::Apply(symbol) if self.program.closures.contains(&symbol))
    }

    fn new_slot(&mut self) -> usize {
        self.slot_count += 1;
        self.slot_count - 1
    }

    fn pattern(&mut self, term: TermId) -> Pattern {
        if self.bank.is_variable(term) {
            let slot = self.new_slot();
            self.slots.insert(term, slot);
            return Pattern::Bind(slot);
        }
        let fields = self.bank.args(term).iter().map(|&field| self.pattern(field)).collect();
        Pattern::Cell(self.bank.op(term), fields)
    }

    fn count_uses(&mut self, term: TermId) {
        let uses = self.uses.entry(term).or_default();
        *uses += 1;
        if *uses == 1 {
            for &arg in self.bank.args(term) {
                self.count_uses(arg);
            }
        }
    }

    fn code(&mut self, term: TermId) -> Code {
        if let Some(&slot) = self.slots.get(&term) {
            return Code::Slot(slot);
        } else if self.uses[&term] == 1 || self.bank.args(term).is_empty() {
            return self.unshared(term);
        }
        if !self.shared.contains_key(&term) {
            let entry = (self.new_slot(), Rc::new(self.unshared(term)));
            self.shared.insert(term, entry);
        }
        let (slot, code) = &self.shared[&term];
        Code::Shared(*slot, code.clone())
    }

    fn all(&mut self, terms: &[TermId]) -> Box<[Code]> {
        terms.iter().map(|&term| self.code(term)).collect()
    }

    fn unshared(&mut self, term: TermId) -> Code {
        let bank = self.bank;
        let (op, args) = (bank.op(term), bank.args(term));
        let is_integer = |term: TermId| bank.sort_of(term) == SortId::INT;
        match (op, args) {
            (Op::Bool(value), _) => Code::Constant(value.into()),
            (Op::Integer(_), _) if is_integer(term) => {
                let value = bank.as_integer(term).and_then(ToPrimitive::to_i64);
                value.map_or(Code::Foreign, Code::Constant)
            }
            (Op::Integer(_) | Op::Rational(_), _) => Code::Cell(op, Box::new([])),
            (Op::Construct(constructor), _) => Code::Cell(op, self.fields(constructor, args)),
            (Op::Apply(symbol) | Op::Measure(symbol), _) => {
                match self.program.functions.get_index_of(&symbol) {
                    Some(place) => Code::Call(place, self.all(args)),
                    None if self.is_closure(term) => Code::Cell(op, self.all(args)),
                    None if bank.definitions.contains_key(&symbol) => Code::Foreign,
                    None => Code::Open(symbol, self.all(args)),
                }
            }
            (Op::Test(constructor), &[subject]) => {
                Code::Test(Op::Construct(constructor), Box::new(self.code(subject)))
            }
            (Op::Select(selector), &[subject]) => Code::Select {
                selector,
                constructor: Op::Construct(bank.owner(selector)),
                field: bank.position(selector),
                subject: Box::new(self.code(subject)),
            },
            (Op::Ite, &[condition, then, otherwise]) => {
                let parts = [condition, then, otherwise].map(|part| self.code(part));
                conditional(parts, bank.sort_of(term) == SortId::BOOL)
            }
            (Op::Not | Op::And | Op::Or | Op::Eq | Op::Distinct, _) => {
                Code::Operation(op, self.all(args))
            }
            (Op::Add | Op::Neg | Op::Mul | Op::Div | Op::Mod | Op::Le | Op::Lt, &[first, ..])
                if is_integer(first) =>
            {
                Code::Operation(op, self.all(args))
            }
            _ => Code::Foreign,
        }
    }

    fn fields(&mut self, constructor: SymbolId, args: &[TermId]) -> Box<[Code]> {
        let mut fields = Vec::new();
        for (&selector, &arg) in self.bank.selectors(constructor).iter().zip(args) {
            let code = self.code(arg);
            let has_range = self.bank.symbol(selector).range.is_some();
            fields.push(if has_range { Code::InRange(selector, Box::new(code)) } else { code });
        }
        fields.into()
    }
}

/// A branch that is a truth value makes a connective, which narrowing can settle by the other branch
/// while a call in the condition still waits. Other conditions guard recursion, and stay as they are.
fn conditional(parts: [Code; 3], is_formula: bool) -> Code {
    let negated = |code: Code| Code::Operation(Op::Not, Box::new([code]));
    let junction = |op: Op, left: Code, right: Code| Code::Operation(op, Box::new([left, right]));
    if !is_formula || !matches!(parts[0], Code::Call(..)) {
        return Code::Ite(Box::new(parts));
    }
    match parts {
        [condition, Code::Constant(0), other] => junction(Op::And, negated(condition), other),
        [condition, Code::Constant(_), other] => junction(Op::Or, condition, other),
        [condition, other, Code::Constant(0)] => junction(Op::And, condition, other),
        [condition, other, Code::Constant(_)] => junction(Op::Or, negated(condition), other),
        parts => Code::Ite(Box::new(parts)),
    }
}
