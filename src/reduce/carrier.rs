//! Whether bit-vectors can stand for the datatypes of a printed reduct, and how wide they must be.

use crate::logic::{Op, Sort, SortId, Store, TermId};
use crate::syntax::smtlib::Carrier;

/// Z3 spells out a constant array over an index of 12 bits, and is then very slow.
const MIN_INDEX_WIDTH: u32 = 16;

/// What the terms of a reduct ask of its carrier.
#[derive(Default)]
pub struct CarrierNeeds {
    /// How many different values of datatypes a model may need.
    values: u64,
    has_bit_vectors: bool,
    has_other_theories: bool,
    has_datatype_index: bool,
}

impl CarrierNeeds {
    /// Takes in more terms, but not their arguments.
    pub fn note(&mut self, store: &Store, terms: &[TermId]) {
        for &term in terms {
            if self.has_other_theories {
                return;
            }
            self.has_other_theories = matches!(store.op(term), Op::Forall(_));
            let values = self.values_for_one(store, store.sort_of(term));
            self.values = self.values.saturating_add(values);
        }
    }

    /// A model of the input becomes one of the reduct if the carrier can keep apart the values of
    /// all terms, and those that tell arrays apart. For `n` arrays, fewer than `n` indices do that,
    /// with two elements at each. A narrower carrier could make a satisfiable input `unsat`.
    fn values_for_one(&mut self, store: &Store, sort: SortId) -> u64 {
        match store.sort(sort) {
            Sort::Bool => 0,
            Sort::Datatype { .. } => 1,
            Sort::BitVec(_) => {
                self.has_bit_vectors = true;
                0
            }
            // Sorts nest only as deep as the reader allows.
            Sort::Array(index, element) => {
                let elements = self.values_for_one(store, element).saturating_mul(2);
                let indices = self.values_for_one(store, index);
                self.has_datatype_index |= indices > 0;
                indices.saturating_add(elements)
            }
            _ => {
                self.has_other_theories = true;
                0
            }
        }
    }

    /// `carrier`, unless bit-vectors in place of its sorts spare a solver every other theory. The
    /// width leaves most values unused, so that writes never cover them all.
    pub fn best_carrier(&self, carrier: Carrier) -> Carrier {
        let is_usable = self.has_bit_vectors && !self.has_other_theories && self.values < u64::MAX;
        if carrier != Carrier::Sorts || !is_usable {
            return carrier;
        }
        let width = (self.values.max(1).ilog2() + 3).next_multiple_of(4);
        Carrier::BitVectors(if self.has_datatype_index {
            width.max(MIN_INDEX_WIDTH)
        } else {
            width
        })
    }
}
