//! Operators that become an uninterpreted function with axioms.
//!
//! The operator itself satisfies the axioms, so they cannot cause a wrong `unsat`. They say all
//! that is known of it, so a model of them is a model of the script.

use super::checker::{Checker, Read};
use super::declared::AuxiliaryKey;
use crate::logic::{SortId, SymbolId, TermId, Terms};
use crate::syntax::Mistake;
use crate::syntax::smtlib::sexpr::Sexpr;

impl Checker<'_> {
    /// The function for the operator `name` on these sorts, and whether this is its first use.
    pub(super) fn auxiliary(
        &mut self,
        name: &str,
        parameters: &[SortId],
        sort: SortId,
    ) -> (SymbolId, bool) {
        let key = AuxiliaryKey::Operator(name.to_owned(), [parameters, &[sort]].concat());
        if let Some(function) = self.scope.declared.auxiliary(&key) {
            return (function, false);
        }
        let function = self.store.fresh(name, parameters.to_vec(), sort);
        self.scope.declared.add_auxiliary(key, function);
        (function, true)
    }

    /// The axioms are stated for one sort, so they would be missing for the instances of a parameter.
    pub(super) fn refuse_sort_parameters(&self, terms: &[TermId], place: Sexpr<'_>) -> Read<()> {
        if terms.iter().all(|&term| self.sort_parameters_of(term).is_empty()) {
            return Ok(());
        }
        let feature = format!("`{}` on terms with sort parameters", place.text());
        Err(place.error(Mistake::Unsupported(feature)))
    }

    /// The variables of an axiom, and the arguments to state it for. Ground arguments stay, which
    /// often spares a quantifier; a variable takes the place of any other.
    pub(super) fn axiom_arguments(&mut self, args: &[TermId]) -> (Terms, Terms) {
        let mut variables = Terms::new();
        let mut general = Terms::from_slice(args);
        for arg in &mut general {
            if self.store.has_variable(*arg) {
                *arg = self.store.fresh_variable("x", self.store.sort_of(*arg));
                variables.push(*arg);
            }
        }
        (variables, general)
    }

    /// States `body` for all values of `variables`, with these triggers.
    pub(super) fn add_axiom(&mut self, variables: &[TermId], body: TermId, triggers: &[&[TermId]]) {
        let patterns: Terms = triggers.iter().map(|terms| self.store.pattern(terms)).collect();
        let axiom = self.store.forall(variables, body, &patterns);
        self.scope.declared.add_axiom(axiom);
    }

    /// Reads a term that is not asserted. Nothing could state new axioms for it, and without them
    /// its value would be wrong.
    pub(super) fn without_new_axioms(
        &mut self,
        text: Sexpr<'_>,
        read: impl FnOnce(&mut Self) -> Read<TermId>,
    ) -> Read<TermId> {
        let count = self.scope.declared.axioms().len();
        let term = read(self)?;
        self.check_monomorphic(term, text)?;
        if self.scope.declared.axioms().len() > count {
            let feature = "an order, a root or a map that no assertion of the script uses";
            let error = text.error(Mistake::Unsupported(feature.to_owned()));
            return Err(error.hint("assert that a new constant equals it"));
        }
        Ok(term)
    }
}
