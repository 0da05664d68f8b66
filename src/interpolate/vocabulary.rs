//! Which terms an interpolant may use.

use crate::logic::{Op, Set, Store, SymbolId, TermId, TermMap};

/// The shared uninterpreted symbols. Those of theories and datatypes are free to all.
pub struct Vocabulary {
    symbols: Set<SymbolId>,
    is_shared: TermMap<bool>,
}

impl Vocabulary {
    pub fn new(symbols: Set<SymbolId>) -> Self {
        Self { symbols, is_shared: TermMap::default() }
    }

    pub fn allows(&self, op: Op) -> bool {
        match op {
            Op::Apply(symbol) => self.symbols.contains(&symbol),
            op => !matches!(op, Op::Variable(_) | Op::Element(_)),
        }
    }

    /// Whether every operator in `root` is allowed.
    pub fn covers(&mut self, store: &Store, root: TermId) -> bool {
        for &term in store.subterms_where(&[root], |term| !self.is_shared.contains(term)).keys() {
            let is_shared = self.allows(store.op(term))
                && store.args(term).iter().all(|&arg| self.is_shared[arg]);
            self.is_shared.insert(term, is_shared);
        }
        self.is_shared[root]
    }
}

/// The uninterpreted symbols of `formulas`, and of the definitions that they use.
pub fn symbols(store: &Store, formulas: &[TermId]) -> Set<SymbolId> {
    let mut found = Set::default();
    store.called_definitions(formulas, |symbol| {
        found.insert(symbol);
        store.definitions.get(&symbol).cloned()
    });
    found
}
