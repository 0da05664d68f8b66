//! Z3's `(labels)`, from which Boogie learns which assertion fails, and on which path.
//!
//! A label is listed if its formula has the label's value, and the assertions need it to. So of
//! each disjunction only one true part is followed: two paths at once would make no trace.

use super::dialogue::Dialogue;
use super::reply::Failure;
use super::requests::last_model;
use crate::logic::{Op, OrderedSet, SortId, Store, TermId, TermSet};
use crate::model::{Evaluator, Model};
use crate::solve::Outcome;
use crate::syntax::Label;
use crate::syntax::smtlib::symbol_text;

/// The search for the formulas that make the assertions true.
struct Justification {
    /// The terms that hold a labelled one. No others are looked into.
    relevant: TermSet,
    /// Formulas that must be true, and have yet to be looked into.
    pending: Vec<TermId>,
    seen: TermSet,
    /// The assumptions of the check, and the part that was taken of each disjunction.
    choices: Vec<TermId>,
}

impl Justification {
    fn new(store: &Store, formulas: Vec<TermId>, labels: &[Label], choices: Vec<TermId>) -> Self {
        let mut relevant: TermSet =
            labels.iter().map(|label| store.atom_of(label.term).0).collect();
        for &term in store.subterms(&formulas).keys() {
            if store.args(term).iter().any(|&arg| relevant.contains(arg)) {
                relevant.add(term);
            }
        }
        Self { relevant, pending: formulas, seen: TermSet::default(), choices }
    }

    /// Follows all that is forced, up to a disjunction, whose parts it returns.
    fn next_disjunction(&mut self, store: &mut Store) -> Option<Vec<TermId>> {
        while let Some(term) = self.pending.pop() {
            let (atom, positive) = store.atom_of(term);
            if !self.relevant.contains(atom) || !self.seen.add(term) {
                continue;
            }
            let args = store.owned_args(atom);
            match store.op(atom) {
                op @ (Op::And | Op::Or) => {
                    let parts = args.iter().map(|&arg| store.signed(arg, positive)).collect();
                    if (op == Op::Or) == positive {
                        return Some(parts);
                    }
                    self.pending.extend(parts);
                }
                Op::Forall(_) => {}
                _ => {
                    for arg in args {
                        self.add_argument(store, arg);
                    }
                }
            }
        }
        None
    }

    /// Under any other operator a formula is needed with whichever value it has.
    fn add_argument(&mut self, store: &mut Store, arg: TermId) {
        if store.sort_of(arg) != SortId::BOOL {
            self.pending.push(arg);
        } else if self.relevant.contains(arg) {
            let negation = store.not(arg);
            let either = store.or(&[arg, negation]);
            self.relevant.add(either);
            self.pending.push(either);
        }
    }

    fn choose(&mut self, part: TermId) {
        self.choices.push(part);
        self.pending.push(part);
    }
}

impl Dialogue {
    pub(super) fn labels(&mut self, labels: &[Label]) -> Result<String, Failure> {
        let formulas = self.checked_formulas();
        let assumptions = formulas[self.session.formulas().len()..].to_vec();
        let mut justification = Justification::new(&self.store, formulas, labels, assumptions);
        let mut model = match last_model(&mut self.last, &mut self.session, &mut self.store) {
            // Boogie asks after a timeout too, and an error would keep it from counting that.
            Err(Failure::Unanswered(_)) => return Ok("(labels)".to_owned()),
            model => model?.clone(),
        };
        while let Some(next) = self.justify(&mut justification, &model)? {
            model = next;
        }
        // The model that Boogie asks for next has to be one of this path.
        if let Some(last) = &mut self.last {
            last.candidate = Some(Box::new(model));
        }
        let mut names = OrderedSet::default();
        for label in labels {
            let formula = self.store.signed(label.term, label.positive);
            if formula == TermId::TRUE || justification.seen.contains(formula) {
                names.insert(format!(" {}", symbol_text(&label.name)));
            }
        }
        Ok(format!("(labels{})", String::from_iter(names)))
    }

    /// Goes on until the justification is complete, or has to go on in another model.
    fn justify(
        &mut self,
        justification: &mut Justification,
        model: &Model,
    ) -> Result<Option<Model>, Failure> {
        let is_checked =
            self.last.as_ref().is_some_and(|last| matches!(last.outcome, Outcome::Sat(_)));
        let mut evaluator = Evaluator::new(model);
        while let Some(parts) = justification.next_disjunction(&mut self.store) {
            let mut true_parts = Vec::new();
            let mut open_parts = Vec::new();
            for &part in &parts {
                match evaluator.value(&mut self.store, part)? {
                    Some(TermId::FALSE) => {}
                    Some(_) => true_parts.push(part),
                    None => open_parts.push(part),
                }
            }
            if is_checked && let Some(&part) = true_parts.first() {
                justification.choose(part);
                continue;
            }
            let possible = [true_parts, open_parts].concat();
            let next = match possible[..] {
                [only] => {
                    justification.choose(only);
                    None
                }
                [] => self.choose_by_checks(justification, &parts)?,
                _ => self.choose_by_checks(justification, &possible)?,
            };
            if next.is_some() {
                return Ok(next);
            }
        }
        Ok(None)
    }

    /// Takes the first part that the solver cannot refute, and returns its model if it has one.
    /// A candidate does not tell the value of a quantifier, and a guess would make Boogie blame
    /// an assertion that holds.
    fn choose_by_checks(
        &mut self,
        justification: &mut Justification,
        parts: &[TermId],
    ) -> Result<Option<Model>, Failure> {
        for &part in parts {
            let assumptions = [&justification.choices[..], &[part]].concat();

            let model = match self.check_aside(&assumptions)? {
                Outcome::Unsat(_) => continue,
                Outcome::Sat(model) => Some(model),
                Outcome::Unknown(_) => self.session.take_candidate(&mut self.store),
            };
            justification.choose(part);
            return Ok(model.map(|model| *model));
        }
        // These checks have proved more than the first did. Its `unknown` stands, and needs a path.
        justification.choose(parts[0]);
        Ok(None)
    }
}
