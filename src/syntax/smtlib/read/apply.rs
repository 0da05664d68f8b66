//! Finds what the head of an application means. The user's names come first, then the
//! predefined datatypes, then the theories.

use smallvec::SmallVec;

use super::arguments::{Argument, Call, Operand};
use super::checker::{Checker, Read};
use super::declared::Entry;
use crate::logic::{SymbolId, TermId, Terms};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::smtlib::unsupported::{misused_operator, unsupported_function};
use crate::syntax::{Located, Mistake};

/// Offered as corrections of unknown names.
const COMMON_NAMES: [&str; 10] =
    ["true", "false", "not", "and", "ite", "distinct", "div", "mod", "select", "store"];

impl Checker<'_> {
    pub(super) fn apply_to_terms(&mut self, head: Sexpr<'_>, terms: &[TermId]) -> Read<TermId> {
        if terms.is_empty() {
            return self.term(head, None);
        }
        let argument = |&term: &TermId| Argument { operand: Operand::Term(term), text: head };
        let args: Vec<Argument<'_>> = terms.iter().map(argument).collect();
        let operand = self.apply(head, head, &args)?;
        self.settle(Argument { operand, text: head }, None)
    }

    /// Applies a name, which may have indices and a sort for its result.
    pub(super) fn apply(
        &mut self,
        mut head: Sexpr<'_>,
        whole: Sexpr<'_>,
        args: &[Argument<'_>],
    ) -> Read<Operand> {
        if let Some(name) = head.symbol() {
            return self.apply_name(&Call { name, head, whole, indices: &[], args, result: None });
        }
        let mut result = None;
        if head.head() == "as" {
            let [_, identifier, sort] = head.shaped("(as NAME SORT)")?;
            result = Some(self.sort(sort)?);
            head = identifier;
        }
        let mut indices: SmallVec<[Sexpr<'_>; 2]> = SmallVec::new();
        if head.head() == "_" {
            indices.extend(head.items().skip(2));
            let name = head.items().nth(1).filter(|_| !indices.is_empty());
            head = name.ok_or_else(|| head.expected("`(_ NAME INDEX ...)`"))?;
        } else if head.head() == "lambda" {
            return Err(self.unknown_name(head, "lambda"));
        }
        let name = head.symbol().ok_or_else(|| head.expected("the name of a function"))?;
        let call = Call { name, head, whole, indices: &indices, args, result };
        let operand =
            if indices.is_empty() { self.apply_name(&call)? } else { self.apply_indexed(&call)? };
        if result.is_none() {
            return Ok(operand);
        }
        self.settle(Argument { operand, text: whole }, result).map(Operand::Term)
    }

    pub(super) fn apply_name(&mut self, call: &Call<'_>) -> Read<Operand> {
        let entries = self.scope.entries(call.name);
        if let &[Entry::Symbol(symbol)] = entries
            && let Some(terms) = self.exact_arguments(symbol, call)
        {
            return Ok(Operand::Term(self.store.apply(symbol, &terms)));
        }
        let is_declared = !entries.is_empty();
        let predefined = self.scope.predefined_entries(call.name);
        if is_declared || !predefined.is_empty() {
            let mut fits = self.fits(entries, call);
            if fits.is_empty() {
                fits = self.fits(predefined, call);
            }
            if let Some(operand) = self.apply_fits(&fits, call)? {
                return Ok(operand);
            }
        }
        let builtin = self.apply_builtin(call);
        match (builtin, self.scope.entries(call.name)) {
            (Ok(Some(operand)), _) => Ok(operand),
            // Where neither fits, the error is about the user's declaration.
            (_, [entry]) => self.apply_entry(&entry.clone(), call).map(Operand::Term),
            (_, [_, ..]) => Err(self.no_meaning(call)),
            (Err(error), []) => Err(error),
            _ if !self.scope.predefined_entries(call.name).is_empty() => Err(self.no_meaning(call)),
            _ => Err(self.unknown_name(call.head, call.name)),
        }
    }

    /// The common case: arguments that have just the sorts that `symbol` takes.
    fn exact_arguments(&self, symbol: SymbolId, call: &Call<'_>) -> Option<Terms> {
        let parameters = &self.store.symbol(symbol).parameters;
        if parameters.len() != call.args.len() || call.result.is_some() {
            return None;
        }
        let mut terms = Terms::new();
        for (arg, &sort) in call.args.iter().zip(parameters) {
            match arg.operand {
                Operand::Term(term) if self.store.sort_of(term) == sort => terms.push(term),
                _ => return None,
            }
        }
        Some(terms)
    }

    fn apply_builtin(&mut self, call: &Call<'_>) -> Read<Option<Operand>> {
        if let Some(term) = self.apply_operator(call)? {
            return Ok(Some(Operand::Term(term)));
        }
        match self.apply_carried(call)? {
            None => self.apply_predefined(call),
            carried => Ok(carried),
        }
    }

    /// Applies an identifier of the form `(_ NAME INDEX ...)`.
    fn apply_indexed(&mut self, call: &Call<'_>) -> Read<Operand> {
        // Z3 prints a call of the recursive function `f` as `(_ f 0)`.
        let is_call = matches!(call.indices, [index] if index.text() == "0");
        let plain = Call { indices: &[], ..*call };
        if is_call {
            let fits = self.fits(self.scope.entries(call.name), &plain);
            if let Some(operand) = self.apply_fits(&fits, &plain)? {
                return Ok(operand);
            }
        }
        if let Some(operand) = self.apply_carried(call)? {
            return Ok(operand);
        }
        match self.apply_indexed_operator(call)? {
            Some(term) => Ok(Operand::Term(term)),
            None if self.scope.entries(call.name).is_empty() => {
                Err(self.unknown_name(call.head, call.name))
            }
            None if is_call => self.apply_name(&plain),
            None => {
                Err(call.head.error(Mistake::Invalid(format!("`{}` takes no index", call.name))))
            }
        }
    }

    /// The one declared function with parameters that has this name.
    pub(super) fn function_named(&self, text: Sexpr<'_>) -> Option<SymbolId> {
        let &[Entry::Symbol(symbol)] = self.scope.entries(text.symbol()?) else { return None };
        (!self.store.symbol(symbol).parameters.is_empty()).then_some(symbol)
    }

    pub(super) fn unknown_name(&self, place: Sexpr<'_>, name: &str) -> Located {
        if self.locals.get(name).is_some() {
            let problem = format!("`{name}` is a variable, and takes no arguments");
            return place.error(Mistake::Invalid(problem));
        }
        if let Some(feature) = unsupported_function(name) {
            return place.error(Mistake::Unsupported(format!("{feature} (`{name}`)")));
        }
        if let Some(form) = misused_operator(name).filter(|_| place.kind() == Kind::Symbol) {
            return Mistake::Unknown { kind: "name", name: name.to_owned() }
                .at(place.span())
                .hint(format!("declare it, or write the operator as `{form}`"));
        }
        let known = self.scope.declared.function_names().chain(self.locals.names());
        Located::unknown("name", name, place.span(), known.chain(COMMON_NAMES))
    }
}
