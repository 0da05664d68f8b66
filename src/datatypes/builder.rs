//! The ways to make a value from smaller ones.

use crate::logic::{Op, Signature, SortId, SymbolId};

/// A constructor, or an operator that plays one's part where a datatype recurs through an array.
#[derive(Clone, Copy)]
pub struct Builder {
    pub op: Op,
    pub sort: SortId,
}

impl Builder {
    pub fn constructor(signature: &Signature, constructor: SymbolId) -> Self {
        Self { op: Op::Construct(constructor), sort: signature.symbol(constructor).sort }
    }

    /// For a datatype these make every value. For arrays they make some, and no two alike.
    pub fn all(signature: &Signature, sort: SortId) -> Vec<Self> {
        if signature.array_sorts(sort).is_some() {
            return vec![Self { op: Op::ConstArray, sort }];
        }
        let constructors = signature.constructors(sort).iter();
        constructors.map(|&constructor| Self::constructor(signature, constructor)).collect()
    }

    /// The sorts of its arguments.
    pub fn parts(self, signature: &Signature) -> Vec<SortId> {
        match (self.op, signature.array_sorts(self.sort)) {
            (Op::Construct(constructor), _) => signature.symbol(constructor).parameters.clone(),
            (_, Some((_, element))) => vec![element],
            _ => Vec::new(),
        }
    }
}
