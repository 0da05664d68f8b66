//! The term arena. Equal terms have equal ids, and children come before their parents.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ops::{Deref, DerefMut};

use hashbrown::HashTable;
use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Algebraic, Deadline, Halt, Macros, Op, OrderedSet, Signature, SortId};

/// Keeps the arena and the passes over it within 4 GiB.
const MAX_TERMS: usize = 24_000_000;
const MAX_ARGUMENTS: usize = 200_000_000;
const STEPS_BETWEEN_CLOCK_READINGS: u32 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(u32);

impl TermId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of_bool(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub fn as_bool(self) -> Option<bool> {
        (self.0 < 2).then_some(self == Self::TRUE)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A short list of terms, usually the arguments of one.
pub type Terms = SmallVec<[TermId; 4]>;

#[derive(Clone, Copy)]
struct Node {
    op: Op,
    sort: SortId,
    /// Its arguments end where those of the next node begin.
    first_argument: u32,
    /// The first term that has this one as its youngest argument, or `FALSE`. Such a term stays
    /// out of the table, which spares most terms of a large input their cache misses there.
    first_parent: TermId,
}

// What occurs in a term, as bits that a parent takes over from its arguments.
const VARIABLE: u8 = 1;
const QUANTIFIER: u8 = 2;
/// Anything but a literal or a constructor.
const NON_VALUE: u8 = 4;

/// The terms of a problem, together with its signature.
#[derive(Clone)]
pub struct Store {
    signature: Signature,
    nodes: Vec<Node>,
    /// Those bits for each node. They lie apart, where they need no padding.
    contents: Vec<u8>,
    arguments: Vec<TermId>,
    /// Holds each hash beside its term, so that growing does not visit the nodes.
    table: HashTable<(TermId, u32)>,
    integers: OrderedSet<BigInt>,
    rationals: OrderedSet<BigRational>,
    irrationals: OrderedSet<Algebraic>,
    steps: Cell<u32>,
    pub deadline: Deadline,
    pub macros: Macros,
}

impl Deref for Store {
    type Target = Signature;

    fn deref(&self) -> &Signature {
        &self.signature
    }
}

impl DerefMut for Store {
    fn deref_mut(&mut self) -> &mut Signature {
        &mut self.signature
    }
}

impl Default for Store {
    fn default() -> Self {
        let mut store = Self {
            signature: Signature::default(),
            nodes: Vec::new(),
            contents: Vec::new(),
            arguments: Vec::new(),
            table: HashTable::new(),
            integers: OrderedSet::default(),
            rationals: OrderedSet::default(),
            irrationals: OrderedSet::default(),
            steps: Cell::new(0),
            deadline: Deadline::default(),
            macros: Macros::default(),
        };
        store.intern(Op::Bool(false), &[], SortId::BOOL);
        store.intern(Op::Bool(true), &[], SortId::BOOL);
        store
    }
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Store {
    /// The term with exactly this operator, these arguments and this sort.
    pub fn intern(&mut self, op: Op, args: &[TermId], sort: SortId) -> TermId {
        let is_it = |term: TermId| -> bool {
            self.op(term) == op && self.sort_of(term) == sort && self.args(term).iter().eq(args)
        };
        if let Some(youngest) = args.iter().max().map(|arg| arg.index()) {
            match self.nodes[youngest].first_parent {
                TermId::FALSE => {
                    self.nodes[youngest].first_parent = TermId(self.nodes.len() as u32);
                    return self.append(op, args, sort);
                }
                parent if is_it(parent) => return parent,
                _ => {}
            }
        }
        let hash = FxBuildHasher.hash_one((op, sort, args)) as u32;
        let found = self.table.find(widen(hash), |&(term, known)| known == hash && is_it(term));
        if let Some(&(term, _)) = found {
            return term;
        }
        let term = self.append(op, args, sort);
        self.table.insert_unique(widen(hash), (term, hash), |&(_, hash)| widen(hash));
        term
    }

    fn append(&mut self, op: Op, args: &[TermId], sort: SortId) -> TermId {
        let mut contents = match op {
            Op::Bool(_)
            | Op::Integer(_)
            | Op::Rational(_)
            | Op::Literal(_)
            | Op::Algebraic(_)
            | Op::Element(_)
            | Op::Construct(_) => 0,
            Op::Variable(_) => VARIABLE | NON_VALUE,
            Op::Forall(_) => QUANTIFIER | NON_VALUE,
            _ => NON_VALUE,
        };
        for arg in args {
            contents |= self.contents[arg.index()];
        }
        let term = TermId(self.nodes.len() as u32);
        let first_argument = self.arguments.len() as u32;
        self.nodes.push(Node { op, sort, first_argument, first_parent: TermId::FALSE });
        self.contents.push(contents);
        self.arguments.extend_from_slice(args);
        term
    }

    /// `term` with other arguments.
    pub fn with_args(&mut self, term: TermId, args: &[TermId]) -> TermId {
        if self.args(term).iter().eq(args) {
            term
        } else {
            self.intern(self.op(term), args, self.sort_of(term))
        }
    }

    /// A literal of sort `Int`, or of a bit-vector sort that `value` fits into.
    pub fn integer_of(&mut self, value: BigInt, sort: SortId) -> TermId {
        let place = self.integers.insert_full(value).0;
        self.intern(Op::Integer(place as u32), &[], sort)
    }

    pub fn real(&mut self, value: BigRational) -> TermId {
        let place = self.rationals.insert_full(value).0;
        self.intern(Op::Rational(place as u32), &[], SortId::REAL)
    }

    /// The value of sort `Real` that is this number. A rational one is an ordinary literal.
    pub fn algebraic(&mut self, value: Algebraic) -> TermId {
        if let Some(rational) = value.as_rational() {
            return self.real(rational);
        }
        let place = self.irrationals.insert_full(value).0;
        self.intern(Op::Algebraic(place as u32), &[], SortId::REAL)
    }

    /// Any value of sort `Int` or `Real` as a number.
    pub fn as_algebraic(&self, term: TermId) -> Option<Algebraic> {
        match self.op(term) {
            Op::Algebraic(place) => Some(self.irrationals[place as usize].clone()),
            _ => self.as_rational(term).map(Algebraic::from),
        }
    }

    pub fn as_integer(&self, term: TermId) -> Option<&BigInt> {
        if let Op::Integer(place) = self.op(term) {
            Some(&self.integers[place as usize])
        } else {
            None
        }
    }

    /// The value of an integer or real literal.
    pub fn as_rational(&self, term: TermId) -> Option<BigRational> {
        match self.op(term) {
            Op::Rational(place) => Some(self.rationals[place as usize].clone()),
            _ => self.as_integer(term).cloned().map(BigRational::from),
        }
    }

    pub fn term_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn op(&self, term: TermId) -> Op {
        self.nodes[term.index()].op
    }

    pub fn sort_of(&self, term: TermId) -> SortId {
        self.nodes[term.index()].sort
    }

    pub fn args(&self, term: TermId) -> &[TermId] {
        let first = self.nodes[term.index()].first_argument as usize;
        match self.nodes.get(term.index() + 1) {
            Some(next) => &self.arguments[first..next.first_argument as usize],
            None => &self.arguments[first..],
        }
    }

    /// The arguments, copied so that new terms can be made meanwhile.
    pub fn owned_args(&self, term: TermId) -> Terms {
        Terms::from_slice(self.args(term))
    }

    /// Whether a variable occurs in `term`, bound there or not.
    pub fn has_variable(&self, term: TermId) -> bool {
        self.contents[term.index()] & VARIABLE != 0
    }

    pub fn has_quantifier(&self, term: TermId) -> bool {
        self.contents[term.index()] & QUANTIFIER != 0
    }

    /// Whether `term` holds only literals and constructors. Two such terms denote different values.
    pub fn is_value(&self, term: TermId) -> bool {
        self.contents[term.index()] & NON_VALUE == 0
    }

    /// Whether `term` is an uninterpreted constant.
    pub fn is_constant(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::Apply(_)) && self.args(term).is_empty()
    }

    /// Called once per step of any long loop: stops it when time or space has run out.
    pub fn checkpoint(&self) -> Result<(), Halt> {
        let steps: u32 = self.steps.get().wrapping_add(1);
        self.steps.set(steps);
        if !steps.is_multiple_of(STEPS_BETWEEN_CLOCK_READINGS) {
            return Ok(());
        }
        if self.nodes.len() > MAX_TERMS || self.arguments.len() > MAX_ARGUMENTS {
            return Err(Halt::Limit("the problem grows past the limit of 24 million terms"));
        }
        self.deadline.check()
    }
}
