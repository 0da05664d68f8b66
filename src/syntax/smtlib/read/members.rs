//! Constructors and selectors by name, for testers, updates and `match`.

use super::arguments::{Argument, Call};
use super::checker::{Checker, Read};
use super::declared::Entry;
use crate::datatypes::size_function;
use crate::logic::{SortId, SymbolId, SymbolKind, TermId};
use crate::syntax::smtlib::sexpr::Sexpr;

/// The two kinds of function that a datatype declares.
#[derive(Clone, Copy, PartialEq)]
enum Member {
    Constructor,
    Selector,
}

/// The name of a function that is used as an index. Z3 may spell it with its sorts, as in
/// `(_ is (cons (Int List) List))`, or as `(_ is (as nil (List Int)))`.
pub fn function_index<'a>(call: &Call<'a>) -> Read<Sexpr<'a>> {
    let index = call.index("NAME")?;
    let skipped = usize::from(index.head() == "as");
    Ok(index.items().nth(skipped).unwrap_or(index))
}

impl Checker<'_> {
    /// The constructor or selector that `entry` stands for in this datatype.
    pub(super) fn member_of(&self, entry: &Entry, sort: SortId) -> Option<SymbolId> {
        let instance = |template: usize, constructor: usize| {
            if self.scope.instances.template_of(sort) != Some(template) {
                return None;
            }
            self.store.constructors(sort).get(constructor).copied()
        };
        match *entry {
            Entry::Constructor { template, constructor } => instance(template, constructor),
            Entry::Selector { template, constructor, field } => {
                Some(self.store.selectors(instance(template, constructor)?)[field])
            }
            Entry::Symbol(symbol) => {
                self.member_kind(symbol)?;
                (self.store.symbol(self.store.owner(symbol)).sort == sort).then_some(symbol)
            }
            _ => None,
        }
    }

    fn member_kind(&self, symbol: SymbolId) -> Option<Member> {
        match self.store.symbol(symbol).kind {
            SymbolKind::Constructor { .. } => Some(Member::Constructor),
            SymbolKind::Selector { .. } => Some(Member::Selector),
            _ => None,
        }
    }

    fn member_named(&self, kind: Member, name: &str, sort: SortId) -> Option<SymbolId> {
        let entries = self.scope.all_entries(name);
        let mut members = entries.filter_map(|entry| self.member_of(entry, sort));
        members.find(|&member| self.member_kind(member) == Some(kind))
    }

    pub(super) fn constructor_named(&self, name: &str, sort: SortId) -> Option<SymbolId> {
        self.member_named(Member::Constructor, name, sort)
    }

    pub(super) fn datatype_term(&mut self, subject: Argument<'_>) -> Read<TermId> {
        let term = self.settle(subject, None)?;
        let sort = self.store.sort_of(term);
        if !self.store.is_datatype(sort) {
            return Err(self.mismatch(subject.text, "a datatype", sort));
        }
        Ok(term)
    }

    /// The member of the subject's datatype with this name, and the subject.
    fn member(
        &mut self,
        kind: Member,
        name: &str,
        place: Sexpr<'_>,
        subject: Argument<'_>,
    ) -> Read<(SymbolId, TermId)> {
        let term = self.datatype_term(subject)?;
        let sort = self.store.sort_of(term);
        match self.member_named(kind, name, sort) {
            Some(member) => Ok((member, term)),
            None if !self.is_known(name) => Err(self.unknown_name(place, name)),
            None => {
                Err(self.mismatch(subject.text, &format!("the datatype that has `{name}`"), sort))
            }
        }
    }

    fn is_known(&self, name: &str) -> bool {
        self.scope.all_entries(name).next().is_some()
    }

    pub(super) fn tester(
        &mut self,
        name: &str,
        place: Sexpr<'_>,
        subject: Argument<'_>,
    ) -> Read<TermId> {
        let (constructor, term) = self.member(Member::Constructor, name, place, subject)?;
        Ok(self.store.test(constructor, term))
    }

    /// The constructor of `selector`, applied to the fields of `subject` but for one new value.
    fn rebuild(
        &mut self,
        selector: SymbolId,
        subject: TermId,
        value: Argument<'_>,
    ) -> Read<TermId> {
        let constructor = self.store.owner(selector);
        let mut fields = self.store.fields(constructor, subject);
        fields[self.store.position(selector)] =
            self.settle(value, Some(self.store.symbol(selector).sort))?;
        Ok(self.store.apply(constructor, &fields))
    }

    /// `(_ is c)`.
    pub(super) fn apply_tester(&mut self, call: &Call<'_>) -> Read<TermId> {
        let [subject] = call.exactly()?;
        let constructor = function_index(call)?;
        self.tester(constructor.name()?, constructor, subject)
    }

    /// `(_ update-field s)`, which leaves a value of another constructor as it is.
    pub(super) fn apply_update(&mut self, call: &Call<'_>) -> Read<TermId> {
        let [subject, value] = call.exactly()?;
        let name = function_index(call)?;
        let (selector, subject) = self.member(Member::Selector, name.name()?, name, subject)?;
        let updated = self.rebuild(selector, subject, value)?;
        let applies = self.store.test(self.store.owner(selector), subject);
        Ok(self.store.ite(applies, updated, subject))
    }

    /// `is-c`, and Princess's `_size` and `update-s`.
    pub(super) fn apply_datatype_shorthand(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        if call.name == "_size" {
            let [subject] = call.exactly()?;
            let subject = self.datatype_term(subject)?;
            let sort = self.store.sort_of(subject);
            let size = size_function(self.store, sort);
            return Ok(Some(self.store.apply(size, &[subject])));
        }
        match (call.name.split_once('-'), call.args) {
            (Some(("is", name)), &[subject]) if self.is_known(name) => {
                self.tester(name, call.head, subject).map(Some)
            }
            (Some(("update", name)), &[subject, value]) if self.is_known(name) => {
                let (selector, subject) =
                    self.member(Member::Selector, name, call.head, subject)?;
                self.rebuild(selector, subject, value).map(Some)
            }
            _ => Ok(None),
        }
    }
}
