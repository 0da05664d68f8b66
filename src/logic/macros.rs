//! Functions from `define-fun` that a printed reduct keeps as definitions.
//!
//! The passes take a call of one as a call of an uninterpreted function. That is right if the
//! body makes no new value of a datatype from the parameters, and looks into none: then every
//! term that needs an axiom is an argument of the call, or a ground part of the body.

use num_traits::Zero;

use super::{
    Definition, Halt, Op, OrderedMap, Rewrite, Sort, SortId, Step, Store, Symbol, SymbolId, TermId,
};

/// Empty unless `is_enabled` was set before reading.
#[derive(Clone, Default)]
pub struct Macros {
    pub is_enabled: bool,
    pub definitions: OrderedMap<SymbolId, Definition>,
}

impl Store {
    /// What to expand in the place of `definition`: a call of a new macro if it can stay one.
    pub fn keep_as_macro(&mut self, name: &str, definition: Definition) -> Definition {
        if !self.macros.is_enabled || !self.can_stay(&definition) {
            return definition;
        }
        let parameters = definition.parameters.clone();
        let sorts = parameters.iter().map(|&parameter| self.sort_of(parameter)).collect();
        let sort = self.sort_of(definition.body);
        let symbol = self.declare(Symbol::function(name, sorts, sort));
        self.macros.definitions.insert(symbol, definition);
        Definition { body: self.apply(symbol, &parameters), parameters }
    }

    fn can_stay(&self, Definition { parameters, body }: &Definition) -> bool {
        let is_opaque_or_plain = |&term: &TermId| {
            self.is_opaque(self.sort_of(term)) || self.is_plain(self.sort_of(term))
        };
        !parameters.is_empty()
            && parameters.iter().all(is_opaque_or_plain)
            && self.is_plain(self.sort_of(*body))
            && self.subterms(&[*body]).keys().iter().all(|term| {
                is_opaque_or_plain(term)
                    && (!self.has_variable(*term) || self.needs_no_axiom(*term))
            })
    }

    /// Whether every solver knows the values of `sort` as they are.
    fn is_plain(&self, sort: SortId) -> bool {
        match self.sort(sort) {
            Sort::Bool | Sort::Int | Sort::Real | Sort::BitVec(_) => true,
            // Sorts nest only as deep as the reader allows.
            Sort::Array(index, element) => self.is_plain(index) && self.is_plain(element),
            _ => false,
        }
    }

    fn needs_no_axiom(&self, term: TermId) -> bool {
        let args = self.args(term);
        match self.op(term) {
            Op::Variable(_) | Op::Ite | Op::Eq | Op::Distinct | Op::Not | Op::And | Op::Or => true,
            Op::Apply(_) => self.is_plain(self.sort_of(term)),
            Op::Add | Op::Neg | Op::Le | Op::Lt | Op::ToReal | Op::ToInt => true,
            Op::Read | Op::Write | Op::Bits(_) | Op::Extract(_) => true,
            // Expanded at literals, these may be linear; as definitions they would never be.
            Op::Mul => args.iter().filter(|&&arg| !self.is_value(arg)).count() < 2,
            op if op.is_division() => {
                self.as_rational(args[1]).is_some_and(|divisor| !divisor.is_zero())
            }
            _ => false,
        }
    }

    /// The macros that these terms call at their heads, and those that their bodies call in turn.
    /// Each comes after the ones that it needs. The search ends at those that `is_known` holds of.
    pub fn called_macros(
        &self,
        terms: &[TermId],
        is_known: impl Fn(SymbolId) -> bool,
    ) -> OrderedMap<SymbolId, Definition> {
        if self.macros.definitions.is_empty() {
            return OrderedMap::default();
        }
        let lookup =
            |symbol: SymbolId| self.macros.definitions.get(&symbol).filter(|_| !is_known(symbol));
        let mut calls = terms.to_vec();
        calls.retain(|&term| self.op(term).symbol().and_then(lookup).is_some());
        let mut called = self.called_definitions(&calls, |symbol| lookup(symbol).cloned());
        called.sort_unstable_keys();
        called
    }

    /// These terms with every macro replaced by its body.
    pub fn expand_macros(&mut self, terms: &[TermId]) -> Result<Vec<TermId>, Halt> {
        if self.macros.definitions.is_empty() {
            return Ok(terms.to_vec());
        }
        self.rewrite_all(terms, &mut Expansion)
    }
}

struct Expansion;

impl Rewrite for Expansion {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let definition =
            store.op(term).symbol().and_then(|symbol| store.macros.definitions.get(&symbol));
        Ok(match definition.cloned() {
            Some(definition) => Step::Again(store.expand(&definition, args)?),
            None => Step::Done(store.with_args(term, args)),
        })
    }
}
