//! The ways to make a value from smaller ones.

use crate::logic::{Op, Signature, SortId, SymbolId};

/// A constructor, or an operator that plays one's part where a datatype recurs through a container.
#[derive(Clone, Copy)]
pub struct Builder {
    pub op: Op,
    pub sort: SortId,
    /// For a container, the sort of its one argument. The empty sequence has none.
    element: Option<SortId>,
}

impl Builder {
    pub fn constructor(signature: &Signature, constructor: SymbolId) -> Self {
        Self {
            op: Op::Construct(constructor),
            sort: signature.symbol(constructor).sort,
            element: None,
        }
    }

    /// For a datatype these make every value. For containers they make some, and no two alike.
    pub fn all(signature: &Signature, sort: SortId) -> Vec<Self> {
        if let Some((_, element)) = signature.array_sorts(sort) {
            return vec![Self { op: Op::ConstArray, sort, element: Some(element) }];
        }
        if let Some(element) = signature.sequence_element(sort) {
            return [None, Some(element)]
                .map(|element| Self { op: Op::Sequence, sort, element })
                .into();
        }
        let constructors = signature.constructors(sort).iter();
        constructors.map(|&constructor| Self::constructor(signature, constructor)).collect()
    }

    /// The sorts of its arguments.
    pub fn parts(self, signature: &Signature) -> Vec<SortId> {
        match self.op {
            Op::Construct(constructor) => signature.symbol(constructor).parameters.clone(),
            _ => self.element.into_iter().collect(),
        }
    }
}
