//! What a script asks for, once it is read and checked.

use crate::logic::{SymbolId, TermId};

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
        let node = |(place, formulas): (usize, _)| Self {
            formulas,
            children: place.checked_sub(1).into_iter().collect(),
        };
        groups.into_iter().enumerate().map(node).collect()
    }
}

#[derive(Clone, Debug)]
pub enum Command {
    Assert(TermId),
    Push(usize),
    Pop(usize),
    /// A check under these assumptions.
    Check(Vec<Labelled>),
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

/// A question that leaves the assertions as they are.
#[derive(Clone, Debug)]
pub enum Request {
    Model(Vec<SymbolId>),
    /// `get-value`, or `get-assignment` with the named formulas.
    Values(Vec<Labelled>),
    /// The assertions without a name, and those with one.
    UnsatCore(Vec<TermId>, Vec<Labelled>),
    UnsatAssumptions,
    Assertions(Vec<String>),
    Interpolants(Vec<Partition>),
    Info(String),
    Option(String),
    Unsupported,
}
