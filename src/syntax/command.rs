//! What a script asks for, once it is read and checked.

use super::Label;
use crate::logic::{Backtrack, Stack, SymbolId, TermId};

/// A term with the text by which the user knows it.
#[derive(Clone, Debug)]
pub struct Labelled {
    pub label: String,
    pub term: TermId,
}

/// A node of an interpolation tree. Nodes are listed children first, so the root is last.
#[derive(Clone, Debug, Default)]
pub struct Partition {
    pub formulas: Vec<TermId>,
    pub children: Vec<usize>,
}

impl Partition {
    /// The tree in which each group is the only child of the next.
    pub fn sequence(groups: impl IntoIterator<Item = Vec<TermId>>) -> Vec<Self> {
        let mut nodes = Vec::new();
        for (place, formulas) in groups.into_iter().enumerate() {
            let children = if place == 0 { Vec::new() } else { vec![place - 1] };
            nodes.push(Self { formulas, children });
        }
        nodes
    }
}

/// One command of a script.
#[derive(Clone, Debug)]
pub enum Command {
    Assert(TermId),
    Push(usize),
    Pop(usize),
    /// A check under these assumptions.
    Check(Vec<Labelled>),
    /// Z3's `query`: a check with this further clause, whose `sat` means that the clause fails.
    Query {
        clause: Labelled,
        shows_evidence: bool,
    },
    ResetAssertions,
    Reset,
    /// A declaration, which the reader has dealt with.
    Declare,
    /// Information or a logic, neither of which changes anything.
    Inform,
    SetOption {
        name: String,
        value: String,
    },
    Echo(String),
    Ask(Request),
    Exit,
}

impl Command {
    /// Does to `stack` what this command does to the assertions.
    pub fn apply_to(&self, stack: &mut Stack) {
        match *self {
            Self::Assert(formula) => stack.assert(&[formula]),
            Self::Push(count) => {
                for _ in 0..count {
                    stack.push();
                }
            }
            Self::Pop(count) => {
                for _ in 0..count {
                    stack.pop();
                }
            }
            Self::Reset | Self::ResetAssertions => *stack = Stack::default(),
            _ => {}
        }
    }

    /// Whether the result of the last check is out of date after this command.
    pub fn outdates_last_check(&self) -> bool {
        matches!(
            self,
            Self::Assert(_)
                | Self::Push(_)
                | Self::Pop(_)
                | Self::Check(_)
                | Self::Query { .. }
                | Self::ResetAssertions
                | Self::Reset
        )
    }
}

/// A question that leaves the assertions as they are.
#[derive(Clone, Debug)]
pub enum Request {
    Model(Vec<SymbolId>),
    /// `get-value`, or `get-assignment` with the named formulas.
    Values(Vec<ValueQuery>),
    /// With the assertions that are in scope.
    UnsatCore {
        unnamed: Vec<TermId>,
        named: Vec<Labelled>,
    },
    UnsatAssumptions,
    Assertions(Vec<String>),
    Interpolants(Vec<Partition>),
    Info(String),
    Option(String),
    /// Z3's `eval`: one value, without its term.
    Eval(ValueQuery),
    /// Z3's `simplify`: an equivalent term, whatever is asserted.
    Simplify(TermId),
    /// Z3's `display`: the term as it was read.
    Display(TermId),
    /// Z3's `labels`, with the labels that are in scope.
    Labels(Vec<Label>),
    /// Z3's `get-consequences`: a check, and the values that it forces on the terms.
    Consequences {
        assumptions: Vec<Labelled>,
        terms: Vec<TermId>,
    },
    /// `get-proof`, which only Horn clauses have an answer to.
    Proof,
    Unsupported,
}

/// Something whose value is asked for, with the text by which the user knows it.
#[derive(Clone, Debug)]
pub struct ValueQuery {
    pub label: String,
    pub subject: Subject,
}

/// What can have a value.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    Term(TermId),
    /// A function with parameters, in the Z3 mode.
    Function(SymbolId),
}
