//! Literals, constants, and the abstract values of a model.

use super::arguments::{Call, Operand};
use super::checker::{Checker, Read};
use super::sort_expr::SortDefinition;
use crate::logic::{Op, Sort, SortId, TermId};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::{Mistake, numerals};

impl Checker<'_> {
    pub(super) fn atom(&mut self, text: Sexpr<'_>) -> Read<Operand> {
        let literal = match text.kind() {
            Kind::Symbol | Kind::Quoted => {
                let name = text.name()?;
                if let Some(local) = self.locals.get(name) {
                    return Ok(local);
                }
                let call =
                    Call { name, head: text, whole: text, indices: &[], args: &[], result: None };
                return self.apply_name(&call);
            }
            Kind::Number => self.number(text.text()),
            Kind::Bits => numerals::bits(text.text())
                .map(|(value, width)| self.store.bit_vector(&value, width)),
            Kind::String => Ok(self.string_literal(text)),
            Kind::Keyword | Kind::List => return Err(text.expected("a term")),
        };
        literal.map(Operand::Term).map_err(|error| text.error(error))
    }

    fn number(&mut self, digits: &str) -> Result<TermId, Mistake> {
        if self.scope.real_numerals || digits.contains('.') {
            numerals::decimal(digits).map(|value| self.store.real(value))
        } else {
            numerals::integer(digits, 10).map(|value| self.store.int(value))
        }
    }

    /// Like [`Checker::term`], for a term whose value in the current model is asked for.
    pub(super) fn value_term(&mut self, text: Sexpr<'_>) -> Read<TermId> {
        self.takes_abstract_values = true;
        let term = self.without_new_axioms(text, |checker| checker.term(text, None));
        self.takes_abstract_values = false;
        term
    }

    /// The literals that look like names: `-5`, which solvers accept, and abstract values.
    pub(super) fn literal_symbol(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        if !call.args.is_empty() {
            return Ok(None);
        }
        if let Some(digits) = call.head.word().strip_prefix('-')
            && digits.starts_with(|first: char| first.is_ascii_digit())
        {
            let magnitude = self.number(digits).map_err(|error| call.head.error(error))?;
            return Ok(Some(self.store.neg(magnitude)));
        }
        let Some((sort, number)) = self.abstract_value(call) else { return Ok(None) };
        if !self.takes_abstract_values {
            let problem = format!("the abstract value `{}` belongs to one model", call.name);
            let hint = "use it in `get-value` only, or declare a constant";
            return Err(call.head.error(Mistake::Invalid(problem)).hint(hint));
        }
        Ok(Some(self.store.intern(Op::Element(number), &[], sort)))
    }

    /// The sort and the number of an element, written `@U_0` or, as by Z3, `U!val!0`.
    fn abstract_value(&self, call: &Call<'_>) -> Option<(SortId, u32)> {
        let (word, digits) = match call.name.rsplit_once("!val!") {
            Some(parts) => parts,
            None => call.name.strip_prefix('@')?.rsplit_once('_')?,
        };
        let is_meant = |&sort: &SortId| {
            matches!(self.store.sort(sort), Sort::Uninterpreted { .. })
                && (self.store.sort_word(sort) == word || self.store.sort_name(sort) == word)
        };
        let sort = match (call.result, self.scope.declared.sort(word)) {
            (Some(sort), _) | (None, Some(&SortDefinition::Plain(sort))) => sort,
            _ => self.scope.instances.sorts.values().rev().copied().find(is_meant)?,
        };
        is_meant(&sort).then_some((sort, digits.parse().ok()?))
    }
}
