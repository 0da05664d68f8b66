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
    /// Whether the result of the last check is out of date after this command.
    pub fn outdates_last_check(&self) -> bool {
        matches!(
            self,
            Self::Assert(_)
                | Self::Push(_)
                | Self::Pop(_)
                | Self::Check(_)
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
