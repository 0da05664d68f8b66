//! The `\part` labels and the `\interpolant` blocks.

use super::grammar::{Piece, Rule};
use super::reader::{Read, Reader};
use crate::logic::{OrderedMap, TermId};
use crate::syntax::{Located, Mistake, Partition};

/// The conjuncts of the asserted formula, sorted by their labels.
#[derive(Default)]
pub struct Parts {
    pub all: Vec<TermId>,
    pub unlabelled: Vec<TermId>,
    labelled: OrderedMap<String, Vec<TermId>>,
}

impl Reader<'_> {
    /// Splits the asserted formula at its labels, on behalf of `request`.
    pub(super) fn parts(&mut self, asserted: TermId, request: &Piece<'_>) -> Read<Parts> {
        let mut parts = Parts::default();
        for conjunct in self.store.conjuncts(&[asserted]) {
            let (atom, _) = self.store.atom_of(conjunct);
            let label = self.markers.label(self.store, atom).map(|(name, _)| name.to_owned());
            self.reject_labels(if label.is_some() { self.store.args(atom)[0] } else { atom })?;
            let formula =
                self.markers.resolve(self.store, conjunct).map_err(|halt| request.error(halt))?;
            match label {
                Some(label) => parts.labelled.entry(label).or_default().push(formula),
                None => parts.unlabelled.push(formula),
            }
            parts.all.push(formula);
        }
        Ok(parts)
    }

    fn reject_labels(&self, formula: TermId) -> Read<()> {
        for &term in self.store.subterms(&[formula]).keys() {
            if let Some((name, span)) = self.markers.label(self.store, term) {
                let message =
                    format!("the label `{name}` is not on a conjunct of the negated problem");
                return Err(Mistake::Invalid(message)
                    .at(span)
                    .hint("write `\\part[a] (A) & \\part[b] (B) -> false`"));
            }
        }
        Ok(())
    }

    /// The sequence that an `\interpolant` block asks for.
    pub(super) fn sequence(&self, request: &Piece<'_>, parts: &Parts) -> Read<Vec<Partition>> {
        let mut unnamed = parts.labelled.clone();
        let mut groups = Vec::new();
        for group in request.all(Rule::group) {
            let mut formulas = Vec::new();
            for piece in group.all(Rule::name) {
                let name = piece.text();
                match unnamed.shift_remove(name) {
                    Some(part) => formulas.extend(part),
                    None if parts.labelled.contains_key(name) => {
                        let message = format!("the part `{name}` is named twice");
                        return Err(piece.error(Mistake::Invalid(message)));
                    }
                    // A part beside a plain `false` has dropped out of the formula.
                    None if self.markers.has_part(name) => {}
                    None => {
                        let known = parts.labelled.keys().map(String::as_str);
                        return Err(Located::unknown("part", name, piece.span(), known));
                    }
                }
            }
            groups.push(formulas);
        }
        if let Some(name) = unnamed.keys().next() {
            let message = format!("this block does not name the part `{name}`");
            return Err(request.error(Mistake::Invalid(message)));
        }
        Ok(Partition::sequence(groups))
    }
}
