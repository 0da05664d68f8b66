//! Prints the definitions that a reduct keeps.

use std::fmt::Write;

use super::ScriptWriter;
use super::names::Named;
use crate::logic::{Store, TermId};

impl ScriptWriter {
    /// Defines the macros that these terms need and that are not in scope.
    pub(super) fn define_macros(&mut self, store: &Store, terms: &[TermId]) {
        let is_in_scope = |symbol| self.scope.declared.contains(&Named::Symbol(symbol));
        for (symbol, definition) in store.called_macros(terms, is_in_scope) {
            let roots = [&definition.parameters[..], &[definition.body]].concat();
            for &term in store.subterms(&roots).keys() {
                self.declare_for(store, term);
            }
            self.scope.declared.insert(Named::Symbol(symbol));
            let name = self.names.of(store, Named::Symbol(symbol));
            let (mut printer, out) = self.printer(store);
            let _ = write!(out, "(define-fun {name} (");
            for (place, &parameter) in definition.parameters.iter().enumerate() {
                out.push_str(if place == 0 { "(" } else { " (" });
                printer.term(out, parameter);
                out.push(' ');
                printer.sort(out, store.sort_of(parameter));
                out.push(')');
            }
            out.push_str(") ");
            printer.sort(out, store.sort_of(definition.body));
            out.push(' ');
            printer.term_with_lets(out, definition.body);
            out.push_str(")\n");
        }
    }
}
