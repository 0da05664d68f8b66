//! Craig interpolants, in the input's own vocabulary.
//!
//! An interpolant of `A` and `B` is built as a disjunction of cubes: take a model of `A` that no
//! cube covers yet, project it onto the shared symbols, and shrink that against `B`. The same from
//! `B`'s side gives its negation. Nothing of the reduct enters, so nothing has to be translated back.

mod binary;
mod constraint;
mod equalities;
mod implicant;
mod linear;
mod project;
mod tree;
mod widen;

pub use tree::{Failure, interpolate};

use crate::logic::{Halt, Op, Set, Store, SymbolId, TermId, TermMap};
use crate::model::Evaluator;

/// The uninterpreted symbols that an interpolant may use. Those of theories and datatypes are free to all.
struct Vocabulary {
    symbols: Set<SymbolId>,
    known: TermMap<bool>,
}

impl Vocabulary {
    fn new(symbols: Set<SymbolId>) -> Self {
        Self { symbols, known: TermMap::default() }
    }

    fn allows(&self, op: Op) -> bool {
        match op {
            Op::Apply(symbol) => self.symbols.contains(&symbol),
            op => !matches!(op, Op::Variable(_) | Op::Element(_)),
        }
    }

    fn covers(&mut self, store: &Store, root: TermId) -> bool {
        for &term in store.subterms_where(&[root], |term| !self.known.contains(term)).keys() {
            let is_shared =
                self.allows(store.op(term)) && store.args(term).iter().all(|&arg| self.known[arg]);
            self.known.insert(term, is_shared);
        }
        self.known[root]
    }
}

/// A model and a vocabulary to describe it in.
struct Scene<'a> {
    store: &'a mut Store,
    evaluator: Evaluator<'a>,
    vocabulary: &'a mut Vocabulary,
}

impl Scene<'_> {
    fn value(&mut self, term: TermId) -> Result<Option<TermId>, Halt> {
        self.evaluator.value(self.store, term)
    }

    fn is_shared(&mut self, term: TermId) -> bool {
        self.vocabulary.covers(self.store, term)
    }

    /// `formula` or its negation, whichever is true.
    fn literal(&mut self, formula: TermId) -> Result<Option<TermId>, Halt> {
        Ok(self.value(formula)?.map(|value| self.store.signed(formula, value == TermId::TRUE)))
    }
}
