//! The attributes of `(! TERM :KEY VALUE ...)`. Those that we do not know are only advice.

use super::arguments::Argument;
use super::checker::{Checker, Read};
use super::declared::Entry;
use super::scope::Label;
use crate::logic::{Op, SortId, Store, TermId, TermSet};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::smtlib::symbol_text;
use crate::syntax::{Labelled, Mistake};

/// Each keyword with its value, if the term is annotated at all.
fn attributes(term: Sexpr<'_>) -> impl Iterator<Item = (&str, Sexpr<'_>)> {
    let skipped = if term.head() == "!" { 2 } else { usize::MAX };
    let items = term.items().skip(skipped);
    let pairs = items.clone().zip(items.skip(1));
    pairs
        .filter(|(key, value)| key.kind() == Kind::Keyword && value.kind() != Kind::Keyword)
        .map(|(key, value)| (key.text(), value))
}

pub fn attribute_values<'a>(term: Sexpr<'a>, keyword: &str) -> impl Iterator<Item = Sexpr<'a>> {
    attributes(term).filter(move |&(key, _)| key == keyword).map(|(_, value)| value)
}

/// Whether no variable occurs in `term` outside its quantifier.
pub fn is_closed(store: &Store, term: TermId) -> bool {
    if !store.has_variable(term) {
        return true;
    }
    let parts = store.subterms_where(&[term], |part| store.has_variable(part));
    let binders = parts.keys().iter().filter_map(|&part| store.quantifier(part));
    let bound: TermSet = binders.flat_map(|(variables, ..)| variables).copied().collect();
    let is_free =
        |&part: &TermId| matches!(store.op(part), Op::Variable(_)) && !bound.contains(part);
    !parts.keys().iter().any(is_free)
}

impl Checker<'_> {
    pub(super) fn annotate(&mut self, whole: Sexpr<'_>, inner: Argument<'_>) -> Read<()> {
        for (key, value) in attributes(whole) {
            match key {
                ":named" => {
                    let term = self.settle(inner, None)?;
                    self.name_term(value, term)?;
                }
                ":lblpos" | ":lblneg" => {
                    let term = self.settle(inner, Some(SortId::BOOL))?;
                    let name = value.symbol().unwrap_or(value.text()).to_owned();
                    // A label on an open formula has no value in a model.
                    if !self.locals.has_variables() || is_closed(self.store, term) {
                        self.scope.labels.add(Label { name, term, positive: key == ":lblpos" });
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn name_term(&mut self, text: Sexpr<'_>, term: TermId) -> Read<()> {
        if self.locals.has_variables() && !is_closed(self.store, term) {
            let problem = "a named term may not hold a bound variable";
            return Err(text.error(Mistake::Invalid(problem.to_owned())));
        }
        let name = text.name()?;
        let sort = self.store.sort_of(term);
        // Princess gives one name to several assertions to make them one partition.
        let continues_partition = matches!(
            self.scope.entries(name),
            &[.., Entry::Named(first)] if sort == SortId::BOOL && self.store.sort_of(first) == sort
        );
        if !continues_partition {
            self.new_name(text, &[], sort)?;
            self.scope.declared.define(name, Entry::Named(term));
        }
        let label = symbol_text(name).into_owned();
        self.scope.declared.add_named_term(Labelled { label, term });
        Ok(())
    }

    /// Keeps the `:qid` and the `:weight` of a quantifier for the solver.
    pub(super) fn keep_quantifier_attributes(&mut self, body: Sexpr<'_>, variables: &[TermId]) {
        let mut id = None;
        let mut weight = None;
        for (key, value) in attributes(body) {
            match key {
                ":qid" => id = value.symbol(),
                ":weight" => {
                    weight = value.numeral().ok().and_then(|wide| u32::try_from(wide).ok());
                }
                _ => {}
            }
        }
        if id.is_some() || weight.is_some() {
            self.store.set_attributes(variables, id, weight);
        }
    }
}
