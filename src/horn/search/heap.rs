//! Terms with unknowns in them, and their unification.

use smallvec::SmallVec;

use super::code::Expression;
use crate::logic::{Halt, Map, Op, SortId, Store, SymbolId, TermId};

/// Shared terms are walked as trees, so a walk is given up after this many steps.
const MAX_STEPS: usize = 100_000;

/// One word of the heap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cell {
    /// An unknown. Other cells refer to it by its address.
    Free(SortId),
    Reference(u32),
    /// An integer, or a truth value as 0 or 1.
    Number(i64),
    /// A constructor, the address of its first field, and the number of its fields.
    Node(SymbolId, u32, u32),
}

/// Why an expression has no value.
pub enum Stuck {
    /// It depends on the unknown at this address.
    Needs(u32),
    /// It is left open by the theories, or is too large.
    Undefined,
}

/// Cells that grow like a stack, with a trail to undo the bindings.
#[derive(Default)]
pub struct Heap {
    pub cells: Vec<Cell>,
    /// The unknowns that were bound, with their sorts.
    trail: Vec<(u32, SortId)>,
    /// Unknowns from this address on belong to the rule that is being entered.
    pub boundary: u32,
    /// How many unknowns below `boundary` have been bound.
    pub guesses: u32,
    pending: Vec<(Cell, Cell)>,
}

/// A state that the heap can return to.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    cells: usize,
    trail: usize,
}

impl Heap {
    pub fn mark(&self) -> Mark {
        Mark { cells: self.cells.len(), trail: self.trail.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (address, sort) in self.trail.drain(mark.trail..) {
            self.cells[address as usize] = Cell::Free(sort);
        }
        self.cells.truncate(mark.cells);
    }

    /// What is at an address. The result is a reference only to an unknown.
    pub fn at(&self, mut address: u32) -> Cell {
        loop {
            match self.cells[address as usize] {
                Cell::Reference(next) => address = next,
                Cell::Free(_) => return Cell::Reference(address),
                cell => return cell,
            }
        }
    }

    fn resolved(&self, cell: Cell) -> Cell {
        if let Cell::Reference(address) = cell { self.at(address) } else { cell }
    }

    /// Gives an unknown a value in which it does not occur.
    pub fn bind(&mut self, address: u32, value: Cell) {
        if let Cell::Free(sort) = std::mem::replace(&mut self.cells[address as usize], value) {
            self.trail.push((address, sort));
        }
        self.guesses += u32::from(address < self.boundary);
    }

    pub fn node(&mut self, constructor: SymbolId, fields: &[Cell]) -> Cell {
        self.cells.extend(fields);
        Cell::Node(constructor, (self.cells.len() - fields.len()) as u32, fields.len() as u32)
    }

    fn may_occur(&self, address: u32, value: Cell) -> bool {
        let mut pending: SmallVec<[Cell; 16]> = smallvec::smallvec![value];
        for _ in 0..MAX_STEPS {
            match pending.pop() {
                None => return false,
                Some(Cell::Reference(other)) if other == address => return true,
                Some(Cell::Node(_, first, count)) => {
                    pending.extend((first..first + count).map(|field| self.at(field)));
                }
                Some(_) => {}
            }
        }
        true
    }

    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        self.pending.clear();
        self.pending.push((left, right));
        for _ in 0..MAX_STEPS {
            let Some((left, right)) = self.pending.pop() else { return true };
            match (self.resolved(left), self.resolved(right)) {
                (left, right) if left == right => {}
                (Cell::Reference(left), Cell::Reference(right)) => {
                    self.bind(left.max(right), Cell::Reference(left.min(right)));
                }
                (Cell::Reference(address), value) | (value, Cell::Reference(address)) => {
                    if self.may_occur(address, value) {
                        return false;
                    }
                    self.bind(address, value);
                }
                (Cell::Node(own, left, count), Cell::Node(other, right, _)) if own == other => {
                    let fields =
                        (0..count).map(|i| (Cell::Reference(left + i), Cell::Reference(right + i)));
                    self.pending.extend(fields);
                }
                _ => return false,
            }
        }
        false
    }

    /// Whether a pattern and the value at an address start with different constructors.
    pub fn clashes(&self, pattern: &Expression, address: u32) -> bool {
        matches!((pattern, self.at(address)), (Expression::Construct(own, _), Cell::Node(other, ..)) if *own != other)
    }

    /// Unifies a pattern of the rule that is being entered with a value.
    pub fn matches(&mut self, store: &Store, pattern: &Expression, value: Cell) -> bool {
        let value = self.resolved(value);
        match (pattern, value) {
            (Expression::Construct(own, fields), Cell::Node(other, first, _)) => {
                *own == other
                    && fields
                        .iter()
                        .zip(first..)
                        .all(|(field, at)| self.matches(store, field, Cell::Reference(at)))
            }
            // While no older unknown is bound, a value cannot hold a variable of this rule.
            (&Expression::Variable(number), _)
                if self.guesses == 0
                    && matches!(self.cells[(self.boundary + number) as usize], Cell::Free(_)) =>
            {
                self.bind(self.boundary + number, value);
                true
            }
            _ => {
                self.evaluate(store, pattern, self.boundary).is_ok_and(|own| self.unify(own, value))
            }
        }
    }

    fn are_equal(&self, left: Cell, right: Cell) -> Result<bool, Stuck> {
        let mut pending: SmallVec<[(Cell, Cell); 8]> = smallvec::smallvec![(left, right)];
        let mut result = Ok(true);
        for _ in 0..MAX_STEPS {
            match pending.pop() {
                None => return result,
                Some((left, right)) if left == right => {}
                Some((Cell::Reference(address), _) | (_, Cell::Reference(address))) => {
                    result = result.and(Err(Stuck::Needs(address)));
                }
                Some((Cell::Node(own, left, count), Cell::Node(other, right, _)))
                    if own == other =>
                {
                    pending
                        .extend((0..count).rev().map(|i| (self.at(left + i), self.at(right + i))));
                }
                Some(_) => return Ok(false),
            }
        }
        Err(Stuck::Undefined)
    }

    /// The value of an expression whose variables start at `frame`.
    pub fn evaluate(
        &mut self,
        store: &Store,
        expression: &Expression,
        frame: u32,
    ) -> Result<Cell, Stuck> {
        match expression {
            &Expression::Variable(number) => Ok(self.at(frame + number)),
            &Expression::Number(value) => Ok(Cell::Number(value)),
            Expression::Construct(constructor, fields) => {
                let fields = fields.iter().map(|field| self.evaluate(store, field, frame));
                let fields: SmallVec<[Cell; 4]> = fields.collect::<Result<_, _>>()?;
                Ok(self.node(*constructor, &fields))
            }
            Expression::Operation(op, args) => self.operate(store, *op, args, frame),
        }
    }

    fn number(&mut self, store: &Store, expression: &Expression, frame: u32) -> Result<i64, Stuck> {
        match self.evaluate(store, expression, frame)? {
            Cell::Number(value) => Ok(value),
            Cell::Reference(address) => Err(Stuck::Needs(address)),
            _ => Err(Stuck::Undefined),
        }
    }

    fn operate(
        &mut self,
        store: &Store,
        op: Op,
        args: &[Expression],
        frame: u32,
    ) -> Result<Cell, Stuck> {
        let value = match op {
            Op::Ite => {
                let branch = if self.number(store, &args[0], frame)? == 1 { 1 } else { 2 };
                return self.evaluate(store, &args[branch], frame);
            }
            Op::Test(symbol) | Op::Select(symbol) => match self.evaluate(store, &args[0], frame)? {
                Cell::Reference(address) => return Err(Stuck::Needs(address)),
                Cell::Node(own, ..) if op == Op::Test(symbol) => Some((own == symbol).into()),
                Cell::Node(own, first, _) if own == store.owner(symbol) => {
                    return Ok(self.at(first + store.position(symbol) as u32));
                }
                _ => None,
            },
            Op::Eq => {
                let left = self.evaluate(store, &args[0], frame)?;
                let right = self.evaluate(store, &args[1], frame)?;
                Some(self.are_equal(left, right)?.into())
            }
            _ => {
                let mut value = self.number(store, &args[0], frame)?;
                for arg in &args[1..] {
                    if (op, value) == (Op::And, 0) || (op, value) == (Op::Or, 1) {
                        break;
                    }
                    value = combined(op, value, self.number(store, arg, frame)?)
                        .ok_or(Stuck::Undefined)?;
                }
                match op {
                    Op::Not => Some(1 - value),
                    Op::Neg => value.checked_neg(),
                    _ => Some(value),
                }
            }
        };
        value.map(Cell::Number).ok_or(Stuck::Undefined)
    }

    /// The term at an address. An unknown becomes a constant, which the replay gives any value.
    pub fn term(
        &self,
        store: &mut Store,
        root: u32,
        sort: SortId,
        known: &mut Map<u32, TermId>,
    ) -> Result<TermId, Halt> {
        let mut stack = vec![(root, sort)];
        while let Some(&(address, sort)) = stack.last() {
            store.checkpoint()?;
            let term = match self.cells[address as usize] {
                _ if known.contains_key(&address) => known[&address],
                Cell::Free(_) => store.fresh_constant("any", sort),
                Cell::Number(value) if sort == SortId::BOOL => TermId::of_bool(value == 1),
                Cell::Number(value) => store.int(value),
                Cell::Reference(next) if known.contains_key(&next) => known[&next],
                Cell::Reference(next) => {
                    stack.push((next, sort));
                    continue;
                }
                Cell::Node(constructor, first, count) => {
                    let sorts = store.symbol(constructor).parameters.iter().copied();
                    if let Some(field) =
                        (first..).zip(sorts).find(|(at, _)| !known.contains_key(at))
                    {
                        stack.push(field);
                        continue;
                    }
                    let fields: Vec<_> = (first..first + count).map(|at| known[&at]).collect();
                    store.apply(constructor, &fields)
                }
            };
            known.insert(address, term);
            stack.pop();
        }
        Ok(known[&root])
    }
}

fn combined(op: Op, left: i64, right: i64) -> Option<i64> {
    match op {
        Op::And | Op::Or => Some(right),
        Op::Add => left.checked_add(right),
        Op::Mul => left.checked_mul(right),
        Op::Div => left.checked_div_euclid(right),
        Op::Mod => left.checked_rem_euclid(right),
        Op::Le => Some((left <= right).into()),
        Op::Lt => Some((left < right).into()),
        _ => None,
    }
}
