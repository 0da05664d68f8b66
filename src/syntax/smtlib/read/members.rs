//! Constructors and selectors by name, for testers, updates and `match`.

use super::arguments::{Argument, Unresolved};
use super::scope::Entry;
use super::{Checker, Read};
use crate::logic::{SortId, SymbolId, SymbolKind, TermId};
use crate::syntax::smtlib::sexpr::Sexpr;

impl Checker<'_> {
    /// The constructor or selector that `entry` stands for in this datatype.
    pub(super) fn member_of(&self, entry: &Entry, sort: SortId) -> Option<SymbolId> {
        let instance = |template: usize, constructor: usize| {
            self.store
                .constructors(sort)
                .get(constructor)
                .copied()
                .filter(|_| self.template_of(sort) == Some(template))
        };
        match *entry {
            Entry::Constructor { template, constructor } => instance(template, constructor),
            Entry::Selector { template, constructor, field } => {
                Some(self.store.selectors(instance(template, constructor)?)[field])
            }
            Entry::Symbol(symbol) => {
                let is_member = matches!(
                    self.store.symbol(symbol).kind,
                    SymbolKind::Constructor { .. } | SymbolKind::Selector { .. }
                );
                (is_member && self.store.symbol(self.store.owner(symbol)).sort == sort)
                    .then_some(symbol)
            }
            Entry::Macro(_) => None,
        }
    }

    fn member_named(&self, name: &str, sort: SortId, is_constructor: bool) -> Option<SymbolId> {
        let mut members =
            self.scope.entries(name).iter().filter_map(|entry| self.member_of(entry, sort));
        members.find(|&member| (self.store.owner(member) == member) == is_constructor)
    }

    pub(super) fn constructor_named(&self, name: &str, sort: SortId) -> Option<SymbolId> {
        self.member_named(name, sort, true)
    }

    pub(super) fn datatype_term<'a>(
        &mut self,
        subject: Argument<'a>,
        unresolved: &mut Unresolved<'a>,
    ) -> Read<TermId> {
        let term = self.settle(subject, None, unresolved)?;
        let sort = self.store.sort_of(term);
        if self.store.is_datatype(sort) {
            Ok(term)
        } else {
            Err(self.mismatch(subject.text, "a datatype", sort))
        }
    }

    fn member<'a>(
        &mut self,
        name: &str,
        place: Sexpr<'a>,
        is_constructor: bool,
        subject: Argument<'a>,
        unresolved: &mut Unresolved<'a>,
    ) -> Read<(SymbolId, TermId)> {
        let term = self.datatype_term(subject, unresolved)?;
        match self.member_named(name, self.store.sort_of(term), is_constructor) {
            Some(member) => Ok((member, term)),
            None if self.scope.entries(name).is_empty() => Err(self.unknown_name(place, name)),
            None => Err(self.mismatch(
                subject.text,
                &format!("the datatype that has `{name}`"),
                self.store.sort_of(term),
            )),
        }
    }

    pub(super) fn tester<'a>(
        &mut self,
        name: &str,
        place: Sexpr<'a>,
        subject: Argument<'a>,
        unresolved: &mut Unresolved<'a>,
    ) -> Read<TermId> {
        let (constructor, term) = self.member(name, place, true, subject, unresolved)?;
        Ok(self.store.test(constructor, term))
    }

    /// The subject rebuilt with one new field, the constructor used for that, and the subject.
    pub(super) fn updated<'a>(
        &mut self,
        name: &str,
        place: Sexpr<'a>,
        [subject, value]: [Argument<'a>; 2],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<(TermId, SymbolId, TermId)> {
        let (selector, term) = self.member(name, place, false, subject, unresolved)?;
        let constructor = self.store.owner(selector);
        let mut fields = self.store.fields(constructor, term);
        fields[self.store.position(selector)] =
            self.settle(value, Some(self.store.symbol(selector).sort), unresolved)?;
        Ok((self.store.apply(constructor, &fields), constructor, term))
    }
}
