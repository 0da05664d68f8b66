//! Which theories a script uses, and the smallest logic that has them.

use num_traits::Zero;

use super::{Carrier, Dialect};
use crate::logic::{BitOp, CarriedSort, Literal, Op, Set, Sort, SortId, Store, TermId};

/// Numbering a string takes quadratic time.
const MAX_NUMBERED_LENGTH: usize = 10_000;

/// The carried sorts whose values a solver gets as their numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbering {
    Nothing,
    /// Operators then need the numbers turned back into modes.
    RoundingModes,
    /// They are only compared.
    All,
}

/// What occurs in some terms.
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
    /// `div` or `mod`, which the linear logics lack even for a constant divisor.
    integer_division: bool,
    strings: bool,
    floats: bool,
    /// A rounding mode that is no literal.
    open_rounding_modes: bool,
    sequences: bool,
    /// A carried value is used for more than comparing it with others.
    needs_carried_theory: bool,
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
        self.nonlinear || self.bit_vectors || self.arrays || self.quantifiers || self.has_carried()
    }

    fn has_carried(&self) -> bool {
        self.strings || self.floats || self.sequences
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
        if sort != SortId::BOOL && self.last_sort != Some(sort) {
            self.last_sort = Some(sort);
            self.note_sort(store, sort);
        }
        self.open_rounding_modes |=
            store.sort(sort) == Sort::Carried(CarriedSort::RoundingMode) && !store.is_value(term);
        let is_number = |arg: TermId| matches!(store.op(arg), Op::Integer(_) | Op::Rational(_));
        match store.op(term) {
            Op::Forall(_) => self.quantifiers = true,
            Op::Mul => self.nonlinear |= args.iter().filter(|&&arg| !is_number(arg)).count() > 1,
            op if op.is_division() => {
                self.integer_division |= op != Op::RealDiv;
                self.nonlinear |=
                    store.as_rational(args[1]).is_none_or(|divisor| divisor.is_zero());
            }
            Op::ConstArray | Op::Pointwise(_) | Op::Bits(BitOp::ToNat | BitOp::FromInt) => {
                self.extensions = true;
            }
            Op::Carried(_) => self.needs_carried_theory = true,
            Op::Literal(_) => {
                if let Some(Literal::String(characters)) = store.as_literal(term) {
                    self.needs_carried_theory |= characters.len() > MAX_NUMBERED_LENGTH;
                }
            }
            op => self.functions |= op.symbol().is_some() && !args.is_empty(),
        }
    }

    fn note_sort(&mut self, store: &Store, sort: SortId) {
        let mut pending = vec![sort];
        while let Some(sort) = pending.pop() {
            if !self.sorts.insert(sort) {
                continue;
            }
            match store.sort(sort) {
                Sort::Bool => {}
                Sort::Int => self.integers = true,
                Sort::Real => self.reals = true,
                Sort::BitVec(_) => self.bit_vectors = true,
                Sort::Uninterpreted { .. } => self.user_sorts = true,
                Sort::Datatype { .. } => self.datatypes = true,
                Sort::Carried(CarriedSort::String) => self.strings = true,
                Sort::Carried(CarriedSort::RegLan) => {
                    self.strings = true;
                    self.needs_carried_theory = true;
                }
                Sort::Carried(CarriedSort::Float(_) | CarriedSort::RoundingMode) => {
                    self.floats = true;
                }
                Sort::Seq(element) => {
                    self.sequences = true;
                    self.needs_carried_theory = true;
                    pending.push(element);
                }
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

    /// Which values a solver can be given as their numbers.
    ///
    /// Numbering maps a model of the reduct to one of the numbered reduct, so `unsat` is right.
    /// That fails if a quantifier or an operator on whole arrays can see the integers that
    /// number nothing.
    pub fn numbering(&self) -> Numbering {
        if !self.has_carried() || self.quantifiers || self.extensions {
            Numbering::Nothing
        } else if !self.needs_carried_theory {
            Numbering::All
        } else if self.open_rounding_modes {
            Numbering::RoundingModes
        } else {
            Numbering::Nothing
        }
    }

    /// How to write a reduct for a solver that may lack the carried theories.
    pub fn solver_dialect(&self, carrier: Carrier) -> Dialect {
        match self.numbering() {
            Numbering::All => Dialect::Numbered(carrier),
            Numbering::RoundingModes | Numbering::Nothing => Dialect::Reduct(carrier),
        }
    }

    /// The name of a logic in which a script with these features is legal.
    pub fn logic(&self, dialect: Dialect) -> String {
        let theories = match dialect {
            Dialect::Answer | Dialect::Datatypes => None,
            Dialect::Reduct(carrier) => self.theories(carrier),
            Dialect::Numbered(carrier) => {
                Self { integers: true, strings: false, floats: false, ..self.clone() }
                    .theories(carrier)
            }
        };
        match theories {
            Some(theories) if self.quantifiers => theories,
            Some(theories) => format!("QF_{theories}"),
            None => "ALL".to_owned(),
        }
    }

    /// The letters of a logic's name, unless only `ALL` will do.
    fn theories(&self, carrier: Carrier) -> Option<String> {
        if self.extensions || self.sequences || (self.integer_division && !self.nonlinear) {
            return None;
        }
        let integers = self.integers || (self.datatypes && carrier == Carrier::Integers);
        let bit_vectors = self.bit_vectors || matches!(carrier, Carrier::BitVectors(_));
        let sorts = self.user_sorts || (self.datatypes && carrier == Carrier::Sorts);
        let uf = if self.functions || sorts { "UF" } else { "" };
        let arithmetic = match (integers, self.reals, self.nonlinear) {
            (false, false, _) => "",
            (true, false, false) => "LIA",
            (true, false, true) => "NIA",
            (false, true, false) => "LRA",
            (false, true, true) => "NRA",
            (true, true, false) => "LIRA",
            (true, true, true) => "NIRA",
        };
        if self.has_carried() {
            return match (self.strings, self.floats, arithmetic) {
                _ if self.arrays || bit_vectors || self.quantifiers => None,
                // Z3 takes the name `QF_UFSLIA`, and then has no strings.
                (true, false, "" | "LIA") if uf.is_empty() => Some("SLIA".to_owned()),
                (false, true, "") => Some(format!("{uf}FP")),
                _ => None,
            };
        }
        // The logics of arrays over integers or bit-vectors have arrays of nothing else.
        let numeric_arrays =
            !(self.others_in_arrays || self.datatypes_in_arrays && carrier == Carrier::Sorts);
        match (self.arrays, bit_vectors, arithmetic) {
            (false, false, "") => Some("UF".to_owned()),
            (false, false, _) => Some(format!("{uf}{arithmetic}")),
            (false, true, "") => Some(format!("{uf}BV")),
            (true, false, "") if !self.functions && !self.quantifiers => Some("AX".to_owned()),
            (true, false, "LIA" | "NIA") if numeric_arrays => Some(format!("A{uf}{arithmetic}")),
            (true, true, "") if numeric_arrays => Some(format!("A{uf}BV")),
            _ => None,
        }
    }
}
