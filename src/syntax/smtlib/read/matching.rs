//! `match`, as a chain of `ite` over testers.

use super::arguments::{Argument, Unresolved};
use super::terms::Operand;
use super::{Checker, Read};
use crate::logic::{Set, SortId, SymbolId, TermId};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::{Located, Mistake};

impl Checker<'_> {
    /// The constructor that a pattern tests for, unless it is a variable.
    fn pattern_constructor(&self, pattern: Sexpr<'_>, sort: SortId) -> Read<Option<SymbolId>> {
        let head = pattern.items().next().unwrap_or(pattern);
        let name = head.name()?;
        let given: usize = pattern.items().count().saturating_sub(1);
        match self
            .constructor_named(name, sort)
            .map(|constructor| (constructor, self.store.selectors(constructor).len()))
        {
            Some((constructor, arity)) if arity == given => Ok(Some(constructor)),
            _ if pattern.kind() != Kind::List => Ok(None),
            Some((_, arity)) => Err(pattern.error(Mistake::arity(name, arity, given))),
            None => {
                let known = self
                    .store
                    .constructors(sort)
                    .iter()
                    .map(|&known| &*self.store.symbol(known).name);
                Err(Located::unknown("constructor", name, head.span(), known))
            }
        }
    }

    pub(super) fn bind_pattern(
        &mut self,
        pattern: Sexpr<'_>,
        subject: TermId,
        subject_text: Sexpr<'_>,
    ) -> Read<()> {
        let sort = self.store.sort_of(subject);
        if !self.store.is_datatype(sort) {
            return Err(self.mismatch(subject_text, "a datatype", sort));
        }
        let bindings = match self.pattern_constructor(pattern, sort)? {
            Some(constructor) => {
                pattern.items().skip(1).zip(self.store.fields(constructor, subject)).collect()
            }
            None => vec![(pattern, subject)],
        };
        for (name, value) in bindings.into_iter().filter(|(name, _)| name.word() != "_") {
            self.scope.bind(name.name()?, Operand::Term(value));
        }
        Ok(())
    }

    /// `parts` holds the subject, then the body of each case.
    pub(super) fn finish_match<'a>(
        &mut self,
        whole: Sexpr<'a>,
        parts: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<TermId> {
        let subject = self.settle(parts[0], None, unresolved)?;
        let sort = self.store.sort_of(subject);
        let cases =
            whole.items().skip(2).flat_map(Sexpr::items).flat_map(|case| case.items().next());
        let mut tests: Vec<Option<SymbolId>> =
            cases.map(|pattern| self.pattern_constructor(pattern, sort)).collect::<Read<_>>()?;
        let covered: Set<Option<SymbolId>> = tests.iter().copied().collect();
        let missing = self
            .store
            .constructors(sort)
            .iter()
            .find(|&&constructor| !covered.contains(&Some(constructor)));
        if let Some(&constructor) = missing.filter(|_| !covered.contains(&None)) {
            let name = self.store.symbol(constructor).name.clone();
            return Err(whole
                .error(Mistake::MissingCase(name))
                .hint("add that case, or a last one with the pattern `_`"));
        }
        let bodies = self.settle_alike(&parts[1..], unresolved)?;
        tests.truncate(
            tests.iter().position(Option::is_none).map_or(tests.len(), |catch_all| catch_all + 1),
        );
        let mut cases = tests.into_iter().zip(bodies).rev();
        let (_, last) = cases.next().ok_or_else(|| whole.expected("at least one case"))?;
        Ok(cases.fold(last, |otherwise, (constructor, body)| {
            let test = constructor
                .map_or(TermId::TRUE, |constructor| self.store.test(constructor, subject));
            self.store.ite(test, body, otherwise)
        }))
    }
}
