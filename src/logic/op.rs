//! The operators of the term language. The readers express all others through these.

use super::SymbolId;

/// What stands at the head of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Bool(bool),
    /// An integer or bit-vector literal, by its place in the store's table.
    Integer(u32),
    /// A real literal, likewise.
    Rational(u32),
    /// An irrational value of a model, likewise.
    Algebraic(u32),
    /// A numbered element of an uninterpreted sort. Different numbers are different elements.
    Element(u32),

    Apply(SymbolId),
    Variable(SymbolId),
    Construct(SymbolId),
    Select(SymbolId),
    Test(SymbolId),
    Measure(SymbolId),
    /// The integer that stands for a datatype value in the paper's encoding.
    Code,

    Not,
    And,
    Or,
    Ite,
    Eq,
    Distinct,
    /// Arguments: this many variables, the body, then any patterns.
    Forall(u32),
    Pattern,

    Add,
    Neg,
    Mul,
    Div,
    Mod,
    RealDiv,
    Le,
    Lt,
    ToReal,
    ToInt,

    Read,
    Write,
    ConstArray,
    /// A connective applied at every index of Boolean arrays.
    Pointwise(SetOp),

    Bits(BitOp),
    /// Holds the lowest bit; the sort gives the width.
    Extract(u32),

    /// A string, a float or a rounding mode, by its place in the table of literals.
    Literal(u32),
    /// An operator of a carried theory, by its place in the table of instances.
    Carried(u32),
    /// The sequence whose elements are the arguments.
    Sequence,
}

impl Op {
    /// The symbol that a solver without datatypes has to be told about.
    pub fn symbol(self) -> Option<SymbolId> {
        match self {
            Op::Apply(symbol)
            | Op::Construct(symbol)
            | Op::Select(symbol)
            | Op::Test(symbol)
            | Op::Measure(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// SMT-LIB leaves the result of these open when the divisor is zero.
    pub fn is_division(self) -> bool {
        matches!(self, Op::Div | Op::Mod | Op::RealDiv)
    }
}

/// The connectives that are lifted to Boolean arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetOp {
    Not,
    And,
    Or,
}

/// Bit-vector operators. Where SMT-LIB has an index, the result's sort gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitOp {
    Not,
    Neg,
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    Udiv,
    Urem,
    Sdiv,
    Srem,
    Smod,
    Shl,
    Lshr,
    Ashr,
    Ult,
    Ule,
    Slt,
    Sle,
    Concat,
    ZeroExtend,
    SignExtend,
    ToNat,
    FromInt,
}
