//! `match`, as a chain of `ite` over testers.

use super::arguments::{Argument, Operand};
use super::checker::{Checker, Read};
use crate::logic::{Set, SortId, SymbolId, TermId};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::{Located, Mistake};

/// Also takes the cases without a list around them, as in `(match x (case nil 0) ...)`, which
/// Z3 accepts.
pub fn subject_and_cases(whole: Sexpr<'_>) -> Read<(Sexpr<'_>, Vec<Sexpr<'_>>)> {
    let mut items = whole.items().skip(1);
    if let Some(subject) = items.next()
        && items.clone().next().is_some_and(|first| first.head() == "case")
    {
        return Ok((subject, items.collect()));
    }
    let [_, subject, cases] = whole.shaped("(match TERM ((PATTERN TERM) ...))")?;
    Ok((subject, cases.list("a list of cases")?.collect()))
}

pub fn pattern_and_body(case: Sexpr<'_>) -> Read<[Sexpr<'_>; 2]> {
    match case.exactly() {
        Some([keyword, pattern, body]) if keyword.word() == "case" => Ok([pattern, body]),
        _ => case.shaped("(PATTERN TERM)"),
    }
}

impl<'a> Checker<'a> {
    /// The constructor that a pattern tests for, unless it is a variable.
    fn pattern_constructor(&self, pattern: Sexpr<'_>, sort: SortId) -> Read<Option<SymbolId>> {
        let head = pattern.items().next().unwrap_or(pattern);
        let name = head.name()?;
        let given = pattern.items().count().saturating_sub(1);
        let constructor = self.constructor_named(name, sort);
        match constructor.map(|constructor| self.store.selectors(constructor).len()) {
            Some(arity) if arity == given => Ok(constructor),
            _ if pattern.kind() != Kind::List => Ok(None),
            Some(arity) => Err(pattern.error(Mistake::arity(name, arity, given))),
            None => {
                let constructors = self.store.constructors(sort).iter();
                let known = constructors.map(|&known| &*self.store.symbol(known).name);
                Err(Located::unknown("constructor", name, head.span(), known))
            }
        }
    }

    pub(super) fn bind_pattern(&mut self, pattern: Sexpr<'a>, subject: Argument<'a>) -> Read<()> {
        let subject = self.datatype_term(subject)?;
        let bindings = match self.pattern_constructor(pattern, self.store.sort_of(subject))? {
            Some(constructor) => {
                pattern.items().skip(1).zip(self.store.fields(constructor, subject)).collect()
            }
            None => vec![(pattern, subject)],
        };
        for (name, value) in bindings {
            if name.kind() == Kind::List {
                let error = name.error(Mistake::Unsupported("nested patterns".to_owned()));
                return Err(error.hint("bind a variable here, and match on it in the body"));
            }
            if name.word() != "_" {
                self.locals.bind(name.name()?, Operand::Term(value));
            }
        }
        Ok(())
    }

    /// `parts` holds the subject, then the body of each case.
    pub(super) fn finish_match(
        &mut self,
        whole: Sexpr<'a>,
        parts: &[Argument<'a>],
    ) -> Read<TermId> {
        let subject = self.settle(parts[0], None)?;
        let sort = self.store.sort_of(subject);
        // The constructors that are tested for, up to the first case that takes everything.
        let mut tested = Vec::new();
        let mut has_default = false;
        for case in subject_and_cases(whole)?.1 {
            let [pattern, _] = pattern_and_body(case)?;
            match self.pattern_constructor(pattern, sort)? {
                Some(constructor) => tested.push(constructor),
                None => {
                    has_default = true;
                    break;
                }
            }
        }
        if !has_default {
            self.check_coverage(whole, sort, &tested)?;
            // The cases cover the datatype, so what fails all other tests belongs to the last.
            tested.pop().ok_or_else(|| whole.expected("at least one case"))?;
        }
        let bodies = self.settle_alike(&parts[1..])?;
        let mut term = bodies[tested.len()];
        for (&constructor, &body) in tested.iter().zip(&bodies).rev() {
            let test = self.store.test(constructor, subject);
            term = self.store.ite(test, body, term);
        }
        Ok(term)
    }

    fn check_coverage(&self, whole: Sexpr<'_>, sort: SortId, tested: &[SymbolId]) -> Read<()> {
        let covered: Set<SymbolId> = tested.iter().copied().collect();
        let constructors = self.store.constructors(sort);
        let Some(&missing) = constructors.iter().find(|own| !covered.contains(own)) else {
            return Ok(());
        };
        let error = whole.error(Mistake::MissingCase(self.store.symbol(missing).name.clone()));
        Err(error.hint("add that case, or a last one with the pattern `_`"))
    }
}
