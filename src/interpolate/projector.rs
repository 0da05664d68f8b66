//! The state of model-based projection. The neighbouring files each add one of its steps.

use super::vocabulary::Vocabulary;
use crate::logic::{Halt, Store, TermId};
use crate::model::Evaluator;

/// A model, and the vocabulary to describe it in.
pub struct Projector<'a> {
    pub store: &'a mut Store,
    pub evaluator: Evaluator<'a>,
    pub vocabulary: &'a mut Vocabulary,
}

impl Projector<'_> {
    pub fn value(&mut self, term: TermId) -> Result<Option<TermId>, Halt> {
        self.evaluator.value(self.store, term)
    }

    pub fn is_shared(&mut self, term: TermId) -> bool {
        self.vocabulary.covers(self.store, term)
    }
}
