//! Which theories a script uses, and the smallest logic that has them.

use super::{Carrier, Dialect};
use crate::logic::{BitOp, Op, Set, Sort, SortId, Store, TermId};

#[derive(Clone, Default)]
pub struct Features {
    sorts: Set<SortId>,
    last_sort: Option<SortId>,

    quantifiers: bool,
    functions: bool,
    user_sorts: bool,
    datatypes: bool,
    arrays: bool,
    bit_vectors: bool,
    integers: bool,
    reals: bool,
    nonlinear: bool,
    /// Something that no standard logic but `ALL` has.
    extensions: bool,
    /// Among the indices and elements of arrays: a datatype, or a sort that is not numeric.
    datatypes_in_arrays: bool,
    others_in_arrays: bool,
}

impl Features {
    pub fn has_arithmetic(&self) -> bool {
        self.integers || self.reals
    }

    /// Whether there is more than linear arithmetic, datatypes and uninterpreted functions.
    pub fn has_other_theories(&self) -> bool {
        self.nonlinear || self.bit_vectors || self.arrays || self.quantifiers
    }

    /// The features of these terms, but not of their arguments.
    pub fn of(store: &Store, terms: &[TermId]) -> Self {
        let mut features = Self::default();
        features.note(store, terms);
        features
    }

    /// Takes in more terms, but not their arguments.
    pub fn note(&mut self, store: &Store, terms: &[TermId]) {
        for &term in terms {
            self.note_term(store, term);
        }
    }

    fn note_term(&mut self, store: &Store, term: TermId) {
        let sort = store.sort_of(term);
        let args = store.args(term);

        if sort != SortId::BOOL && self.last_sort.replace(sort) != Some(sort) {
            self.note_sort(store, sort);
        }
        let is_variable =
            |arg: &&TermId| !matches!(store.op(**arg), Op::Integer(_) | Op::Rational(_));
        match store.op(term) {
            Op::Forall(_) => self.quantifiers = true,
            Op::Mul => self.nonlinear |= args.iter().filter(is_variable).count() > 1,
            op if op.is_division() => {
                self.nonlinear |= store
                    .as_rational(args[1])
                    .is_none_or(|divisor| num_traits::Zero::is_zero(&divisor));
            }
            Op::ConstArray | Op::Pointwise(_) | Op::Bits(BitOp::ToNat | BitOp::FromInt) => {
                self.extensions = true;
            }
            op => self.functions |= op.symbol().is_some() && !args.is_empty(),
        }
    }

    fn note_sort(&mut self, store: &Store, sort: SortId) {
        let mut pending = vec![sort];
        while let Some(sort) = pending.pop() {
            match store.sort(sort) {
                _ if !self.sorts.insert(sort) => {}
                Sort::Bool => {}
                Sort::Int => self.integers = true,
                Sort::Real => self.reals = true,
                Sort::BitVec(_) => self.bit_vectors = true,
                Sort::Uninterpreted { .. } => self.user_sorts = true,
                Sort::Datatype { .. } => self.datatypes = true,
                Sort::Array(index, element) => {
                    self.arrays = true;
                    for part in [index, element] {
                        self.datatypes_in_arrays |= store.is_datatype(part);
                        self.others_in_arrays |= !matches!(
                            store.sort(part),
                            Sort::Int | Sort::BitVec(_) | Sort::Datatype { .. }
                        );
                    }
                    pending.extend([index, element]);
                }
            }
        }
    }

    pub fn logic(&self, dialect: Dialect) -> String {
        let Dialect::Reduct(carrier) = dialect else { return "ALL".to_owned() };
        let integers = self.integers || (self.datatypes && carrier == Carrier::Integers);
        let bit_vectors = self.bit_vectors || matches!(carrier, Carrier::BitVectors(_));
        let sorts = self.user_sorts || (self.datatypes && carrier == Carrier::Sorts);
        let arithmetic = match (integers, self.reals, self.nonlinear) {
            (false, false, _) => "",
            (true, false, false) => "LIA",
            (true, false, true) => "NIA",
            (false, true, false) => "LRA",
            (false, true, true) => "NRA",
            (true, true, false) => "LIRA",
            (true, true, true) => "NIRA",
        };
        // The logics of arrays over integers or bit-vectors have arrays of nothing else.
        let numeric_arrays =
            !(self.others_in_arrays || self.datatypes_in_arrays && carrier == Carrier::Sorts);
        let uninterpreted = self.functions || sorts;
        let theories = match (self.arrays, bit_vectors, arithmetic) {
            _ if self.extensions => return "ALL".to_owned(),
            (false, false, "") => "UF".to_owned(),
            (true, false, "") if !self.functions && !self.quantifiers => "AX".to_owned(),
            (false, false, _) | (false, true, "") => {
                format!("{}{arithmetic}", if uninterpreted { "UF" } else { "" })
            }
            (true, true, "") | (true, false, "LIA" | "NIA") if numeric_arrays => {
                format!("A{}{arithmetic}", if uninterpreted { "UF" } else { "" })
            }
            // The nearest logic for solvers that have only bit-vectors; they take such arrays too.
            (true, true, "") if !sorts => "AUF".to_owned(),
            _ => return "ALL".to_owned(),
        };
        format!(
            "{}{theories}{}",
            if self.quantifiers { "" } else { "QF_" },
            if bit_vectors { "BV" } else { "" }
        )
    }
}
