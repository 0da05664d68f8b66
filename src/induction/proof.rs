//! A proof by induction, as the checker takes it and as the user reads it.

use crate::logic::{Store, TermId};
use crate::syntax::Format;
use crate::syntax::princess::formula_text;
use crate::syntax::smtlib::{Names, term_text};

/// Lemmas, each of which follows from the assertions and from those before it.
pub struct Proof {
    pub lemmas: Vec<TermId>,
}

impl Proof {
    /// The lemmas in the input's language, with no newline at the end.
    pub fn text(&self, store: &mut Store, format: Format) -> String {
        let mut names = Names::default();
        let lines = self.lemmas.iter().map(|&lemma| match format {
            Format::SmtLib => term_text(store, &mut names, lemma),
            Format::Princess => formula_text(store, lemma),
        });
        lines.collect::<Vec<_>>().join("\n")
    }
}
