//! The reductions. A reduct is a formula of the same arena, read with its datatypes as
//! uninterpreted sorts or integers, and with their functions as uninterpreted functions.

mod arrays;
mod axioms;
mod carrier;
mod compact;
mod depth;
mod fidelity;
mod finite;
mod paper;
mod parikh;
mod patterns;
mod quantified;
mod sizes;

pub use carrier::CarrierNeeds;
pub use fidelity::Gap;
pub use quantified::definition_axioms;
pub use sizes::{MAX_COMPARED, at_most_different};

use crate::datatypes::{Facts, Measures};
use crate::logic::{Backtrack, Halt, SortId, Stats, Store, TermId};
use crate::syntax::smtlib::Carrier;

/// How datatypes are removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Encoding {
    /// Uninterpreted sorts, with axioms once per distinct term
    #[default]
    Compact,
    /// Tables I and II of Hojjat and Rümmer, to the letter
    Paper,
}

/// What becomes of the formulas after the passes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Purpose {
    /// They are printed, so every axiom has to be there from the start.
    #[default]
    Printing,
    /// They go to a solver that instantiates their quantifiers, likewise.
    SolvingQuantified,
    /// They have no quantifiers, and axioms can wait until a model shows the need for them.
    /// Recursive functions count as uninterpreted.
    SolvingQuantifierFree,
}

/// A term whose value in a model of the reduct counts, provided that `guard` holds there.
#[derive(Clone, Copy)]
pub struct Observation {
    pub guard: TermId,
    pub term: TermId,
}

/// Axioms that can wait until a model shows the need for them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Refinement {
    /// No value of this component of the sort graph contains itself.
    Acyclicity(usize),
    /// This sort has only so many values of each size.
    Counting(SortId),
}

/// Reduces a script's formulas a batch at a time.
pub trait Reducer: Backtrack {
    /// The reducts of `formulas`, with all the axioms that have become due.
    fn reduce(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt>;

    /// Makes a refinement due at the next reduction, and tells whether it is new.
    fn refine(&mut self, refinement: Refinement) -> bool;

    /// The terms from which a model is lifted.
    fn observations(&self) -> &[Observation];

    /// Succeeds if every model of the printed reducts, which have these terms, gives one of the input.
    fn justify_sat(&self, store: &Store, facts: &Facts, terms: &[TermId]) -> Result<(), Gap>;
}

impl Encoding {
    pub(crate) fn carrier(self) -> Carrier {
        if self == Self::Paper { Carrier::Integers } else { Carrier::Sorts }
    }

    /// A reducer for formulas with at most these measures.
    pub(crate) fn reducer(
        self,
        measures: Measures,
        purpose: Purpose,
        stats: Stats,
    ) -> Box<dyn Reducer> {
        match self {
            Self::Compact => Box::new(compact::Compact::new(measures, purpose)),
            Self::Paper => Box::new(paper::Paper::new(measures, purpose, stats)),
        }
    }
}

/// Unfolding, as in Section VI-A of the paper: `term` starts with one of its constructors.
pub fn unfolding(store: &mut Store, term: TermId) -> TermId {
    let mut cases = Vec::new();
    for constructor in store.constructors(store.sort_of(term)).to_vec() {
        let rebuilt = store.rebuilt(constructor, term);
        cases.push(store.eq(rebuilt, term));
    }
    store.or(&cases)
}
