//! Arguments whose sort comes from their context, such as a parametric `nil`.

use super::scope::Entry;
use super::terms::Operand;
use super::{Checker, Read};
use crate::logic::{SortId, TermId, Terms};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::smtlib::sort_text;
use crate::syntax::{Located, Mistake};

/// Settling recurses through applications whose sort is open, so their nesting is bounded.
const MAX_OPEN_DEPTH: usize = 64;

#[derive(Clone, Copy)]
pub struct Argument<'a> {
    pub operand: Operand,
    pub text: Sexpr<'a>,
}

/// An application whose arguments do not determine its sort.
#[derive(Clone)]
pub struct OpenApplication<'a> {
    head: Sexpr<'a>,
    whole: Sexpr<'a>,
    args: Vec<Argument<'a>>,
    depth: usize,
    settled: Vec<TermId>,
}

pub type Unresolved<'a> = Vec<OpenApplication<'a>>;

impl Checker<'_> {
    pub(super) fn known_sort(&self, argument: &Argument<'_>) -> Option<SortId> {
        if let Operand::Term(term) = argument.operand {
            Some(self.store.sort_of(term))
        } else {
            None
        }
    }

    /// The argument as a term, of `sort` if that is given.
    pub(super) fn settle<'a>(
        &mut self,
        argument: Argument<'a>,
        sort: Option<SortId>,
        unresolved: &mut Unresolved<'a>,
    ) -> Read<TermId> {
        let term = match argument.operand {
            Operand::Term(term) => term,
            Operand::Unresolved(place) => self.resolve(place, sort, unresolved)?,
        };
        match (self.store.sort_of(term), sort) {
            (SortId::INT, Some(SortId::REAL)) => Ok(self.as_real(term)),
            (found, Some(wanted)) if found != wanted => Err(self.mismatch(
                argument.text,
                &format!("sort `{}`", sort_text(self.store, wanted)),
                found,
            )),
            _ => Ok(term),
        }
    }

    fn resolve(
        &mut self,
        place: usize,
        sort: Option<SortId>,
        unresolved: &mut Unresolved<'_>,
    ) -> Read<TermId> {
        let OpenApplication { head, whole, args, settled, .. } = unresolved[place].clone();
        let sort = sort.or_else(|| self.only_instance(head)).ok_or_else(|| ambiguous(head))?;
        if let Some(&term) = settled.iter().find(|&&term| self.store.sort_of(term) == sort) {
            return Ok(term);
        }
        let Operand::Term(term) = self.apply_name(head, whole, &args, Some(sort), unresolved)?
        else {
            return Err(ambiguous(head));
        };
        unresolved[place].settled.push(term);
        Ok(term)
    }

    /// The sort of a parametric constructor, if its datatype has just one instance so far.
    fn only_instance(&self, head: Sexpr<'_>) -> Option<SortId> {
        let &[Entry::Constructor { template, .. }] = self.scope.entries(head.symbol()?) else {
            return None;
        };
        let mut instances =
            self.scope.instances.iter().filter(|((origin, _), _)| *origin == template);
        instances.next().filter(|_| instances.next().is_none()).map(|(_, &sort)| sort)
    }

    /// The arguments as terms of one sort.
    pub(super) fn settle_alike<'a>(
        &mut self,
        args: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<Terms> {
        let mut sorts = args.iter().filter_map(|arg| self.known_sort(arg));
        let mut sort = sorts.next();
        if sort == Some(SortId::INT) && sorts.any(|other| other == SortId::REAL) {
            sort = Some(SortId::REAL);
        }
        let mut terms = Terms::with_capacity(args.len());
        for &arg in args {
            terms.push(self.settle(arg, sort, unresolved)?);
            sort = Some(self.store.sort_of(terms[0]));
        }
        Ok(terms)
    }
}

pub fn ambiguous(head: Sexpr<'_>) -> Located {
    let error = head.error(Mistake::Invalid(format!("the sort of `{}` is ambiguous", head.text())));
    error.hint(format!("write `(as {} SORT)`", head.text()))
}

/// Leaves an application open until its context gives it a sort.
pub fn postpone<'a>(
    head: Sexpr<'a>,
    whole: Sexpr<'a>,
    args: &[Argument<'a>],
    unresolved: &mut Unresolved<'a>,
) -> Read<Operand> {
    let depth_of = |arg: &Argument<'_>| {
        if let Operand::Unresolved(place) = arg.operand { unresolved[place].depth } else { 0 }
    };
    let depth: usize = args.iter().map(depth_of).max().unwrap_or(0) + 1;
    if depth > MAX_OPEN_DEPTH {
        return Err(ambiguous(head));
    }
    unresolved.push(OpenApplication {
        head,
        whole,
        args: args.to_vec(),
        depth,
        settled: Vec::new(),
    });
    Ok(Operand::Unresolved(unresolved.len() - 1))
}
