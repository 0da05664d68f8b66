//! The normal forms: skolemization, flattening and NNF. They keep the datatypes.

mod flatten;
mod nnf;
mod skolemize;

pub use flatten::Flattener;
pub use nnf::negation_normal_form;
pub use skolemize::{
    Witnesses, counterexample, has_universal, replace_quantifiers, skolemize,
    skolemize_without_expanding,
};
