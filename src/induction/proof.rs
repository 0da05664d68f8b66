//! A proof by induction, as the checker takes it and as the user reads it.

use crate::logic::{Op, Store, SymbolId, TermId, Terms};
use crate::syntax::Format;
use crate::syntax::princess::formula_text;
use crate::syntax::smtlib::{Names, term_text};

/// A universal statement that a lemma's cases may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// An assertion, by its place among the premises.
    Premise(usize),
    /// The equation that defines a recursive function.
    Definition(SymbolId),
    /// An earlier lemma, by its place.
    Lemma(usize),
    /// The lemma itself, for values that are smaller.
    Hypothesis,
}

/// A statement for these values of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub source: Source,
    pub arguments: Terms,
}

/// That `statement` holds for all values of `variables`, with the reasons.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub variables: Terms,
    pub statement: TermId,
    /// The scheme: integer terms that decrease lexicographically from the lemma to each of its
    /// hypotheses. It is empty where the lemma takes no induction.
    pub measure: Terms,
    pub instances: Vec<Instance>,
}

/// Checked lemmas, each of which follows from the assertions and from those before it. The last
/// one is `false`.
pub struct Proof {
    /// The terms of a proof stay out of the problem's own store.
    pub(super) store: Store,
    pub(super) lemmas: Vec<Lemma>,
    /// The functions that the search made up to count a value's constructors.
    pub(super) sizes: Vec<SymbolId>,
}

impl Proof {
    /// The lemmas and their schemes in the input's language, with no newline at the end.
    pub fn text(&self, format: Format) -> String {
        let mut store = self.store.clone();
        let mut lines = Vec::new();
        for (place, lemma) in self.lemmas.iter().enumerate() {
            let statement = store.forall(&lemma.variables, lemma.statement, &[]);
            let mut names = Names::default();
            let mut text = |term: TermId| match format {
                Format::SmtLib => term_text(&store, &mut names, term),
                Format::Princess => formula_text(&store, term),
            };
            let statement = text(statement);
            let mut parts = Vec::new();
            for &part in &lemma.measure {
                parts.push(self.measure_text(part, &mut text));
            }
            let mut reason = if parts.is_empty() {
                "by cases".to_owned()
            } else {
                format!("by induction on {}", parts.join(", then "))
            };
            let used: Vec<String> =
                lemma.used().iter().map(|used| (used + 1).to_string()).collect();
            if !used.is_empty() {
                reason += &format!(", from {}", used.join(", "));
            }
            lines.push(match format {
                Format::SmtLib => format!("; {}: {reason}\n{statement}", place + 1),
                Format::Princess => format!("// {}: {reason}\n{statement}", place + 1),
            });
        }
        lines.join("\n")
    }

    fn measure_text(&self, part: TermId, text: &mut impl FnMut(TermId) -> String) -> String {
        let sized = |term: TermId| match (self.store.op(term), self.store.args(term)) {
            (Op::Measure(size), &[subject]) if self.sizes.contains(&size) => Some(subject),
            _ => None,
        };
        if let Some(subject) = sized(part) {
            return text(subject);
        }
        let summands: Option<Terms> = self.store.args(part).iter().map(|&arg| sized(arg)).collect();
        match summands {
            Some(summands) if self.store.op(part) == Op::Add => {
                let summands: Vec<String> = summands.into_iter().map(text).collect();
                format!("the total size of {}", summands.join(" and "))
            }
            _ => text(part),
        }
    }
}

impl Lemma {
    /// The places of the lemmas that this one uses, in order.
    pub fn used(&self) -> Vec<usize> {
        let mut used = Vec::new();
        for instance in &self.instances {
            if let Source::Lemma(place) = instance.source {
                used.push(place);
            }
        }
        used.sort_unstable();
        used.dedup();
        used
    }
}
