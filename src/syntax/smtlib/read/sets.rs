//! Sets, as arrays of `Bool`.
//!
//! That is what Z3's sets are. Those of cvc5, with the operators `set.*`, are finite. Without
//! quantifiers and complements a formula tells sets apart at finitely many elements only, so a
//! model stays one if all others are taken out. Then the two kinds of set give the same verdict.

use super::arguments::{Argument, Call};
use super::checker::{Checker, Read};
use super::operators::fold_left;
use crate::logic::{Op, SetOp, Sort, SortId, Store, TermId, Terms};
use crate::syntax::Mistake;
use crate::syntax::smtlib::sexpr::Sexpr;

fn pointwise(store: &mut Store, op: SetOp, sets: &[TermId]) -> TermId {
    store.operation(Op::Pointwise(op), sets)
}

fn difference(store: &mut Store, left: TermId, right: TermId) -> TermId {
    let outside = pointwise(store, SetOp::Not, &[right]);
    pointwise(store, SetOp::And, &[left, outside])
}

fn empty(store: &mut Store, sort: SortId) -> TermId {
    store.intern(Op::ConstArray, &[TermId::FALSE], sort)
}

fn is_empty(store: &mut Store, set: TermId) -> TermId {
    let empty = empty(store, store.sort_of(set));
    store.eq(set, empty)
}

fn with_element(store: &mut Store, set: TermId, element: TermId) -> TermId {
    store.operation(Op::Write, &[set, element, TermId::TRUE])
}

impl Checker<'_> {
    pub(super) fn apply_set(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        let term = match call.name {
            "union" | "set.union" => self.combine_sets(call, SetOp::Or)?,
            "intersection" | "set.inter" | "set.intersect" => {
                self.combine_sets(call, SetOp::And)?
            }
            "complement" => {
                let sets = self.sets(&call.exactly::<1>()?)?;
                pointwise(self.store, SetOp::Not, &sets)
            }
            "setminus" | "set.minus" | "set.difference" => {
                let sets = self.sets(&call.exactly::<2>()?)?;
                difference(self.store, sets[0], sets[1])
            }
            "subset" | "set.subset" => {
                let sets = self.sets(&call.exactly::<2>()?)?;
                let surplus = difference(self.store, sets[0], sets[1]);
                is_empty(self.store, surplus)
            }
            "set.is_empty" => {
                let sets = self.sets(&call.exactly::<1>()?)?;
                is_empty(self.store, sets[0])
            }
            "set.empty" => {
                call.arity(0..=0)?;
                let sort = call.result.filter(|&sort| self.element_sort(sort).is_some());
                let sort =
                    sort.ok_or_else(|| call.whole.expected("`(as set.empty (Set SORT))`"))?;
                empty(self.store, sort)
            }
            "set.singleton" => {
                let [element] = call.exactly()?;
                let element = self.settle(element, None)?;
                let sort = Sort::Array(self.store.sort_of(element), SortId::BOOL);
                let sort = self.theory_sort(sort).map_err(|error| call.whole.error(error))?;
                let empty = empty(self.store, sort);
                with_element(self.store, empty, element)
            }
            "set.member" | "set.in" => {
                let (set, elements) = self.elements_and_set(&call.exactly::<2>()?)?;
                self.store.read(set, elements[0])
            }
            "set.insert" => {
                call.arity(2..)?;
                let (set, elements) = self.elements_and_set(call.args)?;
                elements
                    .into_iter()
                    .fold(set, |set, element| with_element(self.store, set, element))
            }
            _ => return Ok(None),
        };
        if call.name.starts_with("set.") {
            self.note_finite_sets(call.head)?;
        }
        Ok(Some(term))
    }

    fn element_sort(&self, sort: SortId) -> Option<SortId> {
        match self.store.array_sorts(sort)? {
            (element, SortId::BOOL) => Some(element),
            _ => None,
        }
    }

    /// One or more arguments, as sets of one sort.
    pub(super) fn sets(&mut self, args: &[Argument<'_>]) -> Read<Terms> {
        let sets = self.settle_alike(args)?;
        let sort = self.store.sort_of(sets[0]);
        match self.element_sort(sort) {
            Some(_) => Ok(sets),
            None => Err(self.mismatch(args[0].text, "an array of `Bool`", sort)),
        }
    }

    fn combine_sets(&mut self, call: &Call<'_>, op: SetOp) -> Read<TermId> {
        call.arity(1..)?;
        let sets = self.sets(call.args)?;
        Ok(fold_left(&sets, |left, right| pointwise(self.store, op, &[left, right])))
    }

    /// The last argument as a set, and the others as its elements.
    fn elements_and_set(&mut self, args: &[Argument<'_>]) -> Read<(TermId, Terms)> {
        let (elements, last) = args.split_at(args.len() - 1);
        self.sets(last)?;
        let set = self.array(last[0])?;
        Ok((set.term, self.settle_all(elements, set.index)?))
    }

    pub(super) fn note_finite_sets(&mut self, place: Sexpr<'_>) -> Read<()> {
        self.scope.features.finite_sets = true;
        self.check_finite_sets(place)
    }

    pub(super) fn note_quantifier_or_recursion(&mut self, place: Sexpr<'_>) -> Read<()> {
        self.scope.features.quantifiers_or_recursion = true;
        self.check_finite_sets(place)
    }

    fn check_finite_sets(&self, place: Sexpr<'_>) -> Read<()> {
        let features = self.scope.features;
        if features.finite_sets && features.quantifiers_or_recursion {
            let feature = "finite sets (`set.*`) together with quantifiers or recursion";
            let error = place.error(Mistake::Unsupported(feature.to_owned()));
            return Err(error.hint("use arrays of `Bool`, which may be infinite"));
        }
        Ok(())
    }
}
