//! Z3's `get-consequences`: the terms that have the same value in every model.

use super::dialogue::Dialogue;
use super::reply::{Failure, Reply};
use crate::logic::{Op, TermId};
use crate::model::Evaluator;
use crate::solve::Outcome;
use crate::syntax::Labelled;

impl Dialogue {
    /// The verdict, then an implication from some of the assumptions for each term that they fix.
    pub(super) fn consequences(
        &mut self,
        assumptions: Vec<Labelled>,
        terms: &[TermId],
    ) -> Result<Reply, Failure> {
        let assumed: Vec<TermId> = assumptions.iter().map(|assumption| assumption.term).collect();
        let deadline = self.store.deadline;
        let mut reply = self.check(assumptions)?;
        self.store.deadline = deadline;
        let Reply::Verdict(_, text) = &mut reply else { return Ok(reply) };
        text.push('\n');
        for literal in self.true_literals(terms)? {
            let negation = self.store.not(literal);
            let Outcome::Unsat(core) = self.check_aside(&[&assumed[..], &[negation]].concat())?
            else {
                continue;
            };
            let needed = (0..assumed.len()).filter(|place| core.contains(place));
            let premise = self.store.and(&needed.map(|place| assumed[place]).collect::<Vec<_>>());
            let premise = self.writer.term(&self.store, premise);
            *text += &format!("\n(=> {premise} {})", self.writer.term(&self.store, literal));
        }
        Ok(reply)
    }

    /// Says of each term that it has its value in the last model, if there is one.
    fn true_literals(&mut self, terms: &[TermId]) -> Result<Vec<TermId>, Failure> {
        let Some(Outcome::Sat(model)) = self.last.as_ref().map(|last| &last.outcome) else {
            return Ok(Vec::new());
        };
        let store = &mut self.store;
        let mut evaluator = Evaluator::new(model);
        let mut literals = Vec::new();
        for &term in terms {
            let Some(value) = evaluator.value(store, term)? else { continue };
            // An element of an uninterpreted sort means nothing outside its model.
            let parts = store.subterms(&[value]);
            if parts.keys().iter().any(|&part| matches!(store.op(part), Op::Element(_))) {
                continue;
            }
            literals.push(match value.as_bool() {
                Some(holds) => store.signed(term, holds),
                None => store.eq(term, value),
            });
        }
        Ok(literals)
    }
}
