//! Constant arrays and set operators, for a solver that has only reads and writes.
//!
//! An uninterpreted function stands for each such operator, and gets its elements at the indices in
//! use. That says less than the operator does, so `unsat` carries over; a model is checked anyway.

use super::{Answer, Backend, SolverError, Values};
use crate::logic::{
    Backtrack, Halt, Map, Op, OrderedSet, Rewrite, Scoped, SetOp, Sort, SortId, Step, Store,
    SymbolId, TermId, TermMap, TermSet, Terms, backtrack,
};

/// Bit-vectors of this width have more values than a problem can have terms.
const AMPLE_WIDTH: u32 = 32;
/// Beyond this many pairs of an array and an index, no more are stated.
const MAX_PAIRS: usize = 200_000;

/// An index that is used on arrays of this sort.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Index {
    sort: SortId,
    term: TermId,
}

/// Rewrites the operators that the solver lacks.
struct StandIns {
    has_constant_arrays: bool,
    functions: Map<(Op, SortId), SymbolId>,
}

/// What the axioms in scope are about.
#[derive(Default)]
struct Known {
    terms: Scoped<TermSet>,
    /// The terms with a stand-in.
    arrays: Scoped<Vec<TermId>>,
    indices: Scoped<OrderedSet<Index>>,
    /// The indices that are stated to differ from the spare one.
    avoided: Scoped<OrderedSet<Index>>,
    /// Per array sort, an index that tells constant arrays apart.
    spare: Map<SortId, TermId>,
}

backtrack!(Known { scoped: terms, arrays, indices, avoided; kept: spare });

/// A back end around another, which never sees the operators that it lacks.
pub struct PlainArrays {
    inner: Box<dyn Backend>,
    stand_ins: StandIns,
    rewritten: TermMap<TermId>,
    known: Known,
    /// Why some formula could not be passed on.
    halt: Option<Halt>,
}

impl StandIns {
    fn is_lacking(&self, op: Op) -> bool {
        matches!(op, Op::Pointwise(_)) || op == Op::ConstArray && !self.has_constant_arrays
    }
}

impl Rewrite for StandIns {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let (op, sort) = (store.op(term), store.sort_of(term));
        if !self.is_lacking(op) {
            return Ok(Step::Done(store.with_args(term, args)));
        }
        let function = *self.functions.entry((op, sort)).or_insert_with(|| {
            let parameters = args.iter().map(|&arg| store.sort_of(arg)).collect();
            store.fresh("array", parameters, sort)
        });
        Ok(Step::Done(store.apply(function, args)))
    }
}

/// That a constant array or a set operator has the right element at `index`.
fn element_axiom(store: &mut Store, array: TermId, index: TermId) -> TermId {
    let args = store.owned_args(array);
    let element = if let Op::Pointwise(op) = store.op(array) {
        let members: Terms = args.into_iter().map(|set| store.read(set, index)).collect();
        match op {
            SetOp::Not => store.not(members[0]),
            SetOp::And => store.and(&members),
            SetOp::Or => store.or(&members),
        }
    } else {
        args[0]
    };
    let read = store.read(array, index);
    store.eq(read, element)
}

impl Known {
    /// The axioms that the new terms of `formulas` call for.
    fn axioms(
        &mut self,
        store: &mut Store,
        stand_ins: &StandIns,
        formulas: &[TermId],
    ) -> Vec<TermId> {
        let (old_arrays, old_indices) = (self.arrays.len(), self.indices.len());
        self.note(store, stand_ins, formulas);
        let mut axioms = Vec::new();
        if self.arrays.len() * self.indices.len() > MAX_PAIRS {
            return axioms;
        }
        for place in 0..self.arrays.len() {
            let array = self.arrays[place];
            let first = if place < old_arrays { old_indices } else { 0 };
            for place in first..self.indices.len() {
                let index = self.indices[place];
                if index.sort == store.sort_of(array) {
                    axioms.push(element_axiom(store, array, index.term));
                    axioms.extend(self.avoid(store, index));
                }
            }
        }
        axioms
    }

    fn note(&mut self, store: &mut Store, stand_ins: &StandIns, formulas: &[TermId]) {
        let first = self.terms.len();
        for &formula in formulas {
            store.collect(formula, &mut self.terms, |_| true);
        }
        for &term in &self.terms.keys()[first..] {
            let (op, sort) = (store.op(term), store.sort_of(term));
            if store.has_variable(term) {
                continue;
            } else if let (Op::Read | Op::Write, &[array, index, ..]) = (op, store.args(term)) {
                self.indices.insert(Index { sort: store.sort_of(array), term: index });
            } else if stand_ins.is_lacking(op)
                && let Some((index, _)) = store.array_sorts(sort)
            {
                self.arrays.add(term);
                let spare =
                    self.spare.entry(sort).or_insert_with(|| store.fresh_constant("i", index));
                self.indices.insert(Index { sort, term: *spare });
            }
        }
    }

    /// That the spare index is another one. This is safe only where some value is always left.
    fn avoid(&mut self, store: &mut Store, index: Index) -> Option<TermId> {
        let spare = self.spare[&index.sort];
        let is_ample = matches!(
            store.sort(store.sort_of(spare)),
            Sort::Int | Sort::Real | Sort::BitVec(AMPLE_WIDTH..)
        );
        let is_due = is_ample && index.term != spare && self.avoided.insert(index);
        is_due.then(|| store.ne(index.term, spare))
    }
}

impl PlainArrays {
    pub fn new(inner: Box<dyn Backend>, has_constant_arrays: bool) -> Self {
        Self {
            inner,
            stand_ins: StandIns { has_constant_arrays, functions: Map::default() },
            rewritten: TermMap::default(),
            known: Known::default(),
            halt: None,
        }
    }

    fn rewrite(&mut self, store: &mut Store, terms: &[TermId]) -> Result<Vec<TermId>, Halt> {
        if self.known.spare.is_empty() {
            return Ok(terms.to_vec());
        }
        terms
            .iter()
            .map(|&term| store.rewrite(term, &mut self.rewritten, &mut self.stand_ins))
            .collect()
    }
}

impl Backend for PlainArrays {
    fn push(&mut self) {
        self.known.push();
        self.inner.push();
    }

    fn pop(&mut self) {
        self.known.pop();
        self.inner.pop();
    }

    fn assert(&mut self, store: &mut Store, formulas: &[TermId]) -> Result<(), SolverError> {
        let axioms = self.known.axioms(store, &self.stand_ins, formulas);
        // This is linear work, and giving up on it would leave the solver out of step.
        let deadline = std::mem::take(&mut store.deadline);
        let rewritten = self.rewrite(store, &[formulas, &axioms].concat());
        store.deadline = deadline;
        match rewritten {
            Ok(formulas) => self.inner.assert(store, &formulas),
            Err(halt) => {
                self.halt = Some(halt);
                Ok(())
            }
        }
    }

    fn check(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
        observed: &[TermId],
    ) -> Result<Answer, SolverError> {
        // An observed term need not be part of any formula.
        let axioms = self.known.axioms(store, &self.stand_ins, observed);
        self.assert(store, &axioms)?;
        match self.halt.clone().map_or_else(|| self.rewrite(store, observed), Err) {
            Ok(observed) => self.inner.check(store, assumptions, &observed),
            Err(halt) => Ok(Answer::Unknown(halt.to_string())),
        }
    }

    fn values(&mut self, store: &mut Store, terms: &[TermId]) -> Result<Values, SolverError> {
        match self.rewrite(store, terms) {
            Ok(terms) => self.inner.values(store, &terms),
            Err(halt) => Ok(Err(halt.to_string())),
        }
    }
}
