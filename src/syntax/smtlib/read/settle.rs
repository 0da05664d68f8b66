//! Gives arguments their sorts. Some, such as a parametric `nil`, get theirs from the context.

use super::arguments::{Argument, Call, OpenApplication, Operand};
use super::checker::{Checker, Read};
use super::declared::Entry;
use crate::logic::{Op, SortId, TermId, Terms};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::smtlib::sort_text;
use crate::syntax::{Located, Mistake};

/// Settling recurses through applications whose sort is open, so their nesting is bounded.
const MAX_OPEN_DEPTH: usize = 64;

pub fn ambiguous(head: Sexpr<'_>) -> Located {
    let error = head.error(Mistake::Invalid(format!("the sort of `{}` is ambiguous", head.text())));
    error.hint(format!("write `(as {} SORT)`", head.text()))
}

impl Checker<'_> {
    pub(super) fn known_sort(&self, argument: &Argument<'_>) -> Option<SortId> {
        match argument.operand {
            Operand::Term(term) => Some(self.store.sort_of(term)),
            Operand::Open(_) => None,
        }
    }

    /// The argument as a term, of `sort` if that is given.
    pub(super) fn settle(&mut self, argument: Argument<'_>, sort: Option<SortId>) -> Read<TermId> {
        let term = match argument.operand {
            Operand::Term(term) => term,
            Operand::Open(number) => self.resolve(number as usize, sort)?,
        };
        match sort {
            Some(wanted) if wanted != self.store.sort_of(term) => {
                self.convert(term, wanted, argument.text)
            }
            _ => Ok(term),
        }
    }

    /// Whether a term of one sort may stand where another is wanted. An integer is a real
    /// everywhere; Z3 also rounds a real down.
    pub(super) fn converts(&self, found: SortId, wanted: SortId) -> bool {
        match (found, wanted) {
            (SortId::INT, SortId::REAL) => true,
            (SortId::REAL, SortId::INT) => self.scope.follows_z3,
            _ => found == wanted,
        }
    }

    fn convert(&mut self, term: TermId, wanted: SortId, text: Sexpr<'_>) -> Read<TermId> {
        let found = self.store.sort_of(term);
        if !self.converts(found, wanted) {
            let expected = format!("sort `{}`", sort_text(self.store, wanted));
            return Err(self.mismatch(text, &expected, found));
        }
        Ok(match wanted {
            SortId::REAL => self.as_real(term),
            _ => self.store.intern(Op::ToInt, &[term], SortId::INT),
        })
    }

    pub(super) fn as_real(&mut self, integer: TermId) -> TermId {
        match self.store.as_rational(integer) {
            Some(value) => self.store.real(value),
            None => self.store.intern(Op::ToReal, &[integer], SortId::REAL),
        }
    }

    /// The arguments as terms of this sort.
    pub(super) fn settle_all(&mut self, args: &[Argument<'_>], sort: SortId) -> Read<Terms> {
        let mut terms = Terms::with_capacity(args.len());
        for &arg in args {
            terms.push(self.settle(arg, Some(sort))?);
        }
        Ok(terms)
    }

    /// The arguments as terms of one sort.
    pub(super) fn settle_alike(&mut self, args: &[Argument<'_>]) -> Read<Terms> {
        let mut sorts = args.iter().filter_map(|arg| self.known_sort(arg));
        let mut sort = sorts.next();
        if sort == Some(SortId::INT) && sorts.any(|other| other == SortId::REAL) {
            sort = Some(SortId::REAL);
        }
        let mut terms = Terms::with_capacity(args.len());
        for &arg in args {
            let term = self.settle(arg, sort)?;
            sort = Some(self.store.sort_of(term));
            terms.push(term);
        }
        Ok(terms)
    }

    /// Leaves an application open until its context gives it a sort.
    pub(super) fn postpone(&mut self, call: &Call<'_>) -> Read<Operand> {
        let mut depth = 1;
        let mut args = Vec::new();
        for &Argument { operand, text } in call.args {
            if let Operand::Open(number) = operand {
                depth = depth.max(self.open[number as usize].depth + 1);
            }
            args.push(Argument { operand, text: self.at(text.place()) });
        }
        if depth > MAX_OPEN_DEPTH {
            return Err(ambiguous(call.head));
        }
        let head = self.at(call.head.place());
        let whole = self.at(call.whole.place());
        self.open.push(OpenApplication { head, whole, args, depth, settled: Vec::new() });
        Ok(Operand::Open(self.open.len() as u32 - 1))
    }

    fn resolve(&mut self, number: usize, sort: Option<SortId>) -> Read<TermId> {
        let OpenApplication { head, whole, args, settled, .. } = self.open[number].clone();
        let name = head.name()?;
        let sort = sort.or_else(|| self.only_instance(name)).ok_or_else(|| ambiguous(head))?;
        if let Some(&term) = settled.iter().find(|&&term| self.store.sort_of(term) == sort) {
            return Ok(term);
        }
        let call = Call { name, head, whole, indices: &[], args: &args, result: Some(sort) };
        let Operand::Term(term) = self.apply_name(&call)? else { return Err(ambiguous(head)) };
        self.open[number].settled.push(term);
        Ok(term)
    }

    /// The sort of a parametric constructor, if its datatype has just one instance so far.
    fn only_instance(&self, name: &str) -> Option<SortId> {
        let entries = match self.scope.entries(name) {
            [] => self.scope.predefined_entries(name),
            own => own,
        };
        let &[Entry::Constructor { template, .. }] = entries else { return None };
        let all = self.scope.instances.sorts.iter();
        let mut instances = all.filter(|((origin, _), _)| *origin == template);
        let (_, &sort) = instances.next()?;
        instances.next().is_none().then_some(sort)
    }
}
