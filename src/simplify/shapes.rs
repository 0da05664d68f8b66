//! Works out terms that are only choices between constructors.
//!
//! The states of a bounded run that starts from a ground term are such terms. Pushing testers,
//! selectors and equations into them leaves formulas over the conditions alone, and shows which
//! lengths and values each step can have, so that no datatype is left to reason about.

use smallvec::SmallVec;

use super::Effort;
use super::rewriter::{normal_test, oriented};
use crate::logic::{
    Halt, Map, Op, Rewrite, Step, Store, SymbolId, TermId, TermMap, TermSet, Terms,
};

const OUT_OF_FUEL: Halt = Halt::Limit("the shapes grow too large");
const MAX_ANSWERS: usize = 3_000_000;
/// How far below an `ite` a selector can be and still count as guarded by its condition.
const GUARD_REACH: u8 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Test(SymbolId, TermId),
    Equal(TermId, TermId),
    /// A field, supposing that the term has the selector's constructor.
    Field(SymbolId, TermId),
}

#[derive(Default)]
struct Shapes {
    /// The `ite` terms whose leaves all start with a constructor.
    choices: TermSet,
    /// `None` is the answer for a field that the term never has.
    answers: Map<Question, Option<TermId>>,
    /// For a selector applied to a choice: the condition under which it fits, and the field then.
    guarded: TermMap<(TermId, TermId)>,
    fuel: usize,
}

/// `None` if there is nothing to work out, or if the result would be too large.
pub fn expand_shapes(
    store: &mut Store,
    conjuncts: &[TermId],
    effort: Effort,
) -> Result<Option<Vec<TermId>>, Halt> {
    let terms = store.subterms(conjuncts);
    let is_seed = |&term: &TermId| {
        store.op(term) == Op::Ite
            && store.args(term)[1..]
                .iter()
                .all(|&branch| matches!(store.op(branch), Op::Construct(_)))
    };
    if !terms.keys().iter().any(is_seed) {
        return Ok(None);
    }
    let growth: usize = if effort == Effort::Solving { 1000 } else { 30 };
    let mut shapes = Shapes { fuel: (growth * terms.len()).min(MAX_ANSWERS), ..Shapes::default() };
    match store.rewrite_all(conjuncts, &mut shapes) {
        Err(halt) if halt == OUT_OF_FUEL => Ok(None),
        result => Ok(Some(result?).filter(|expanded| expanded != conjuncts)),
    }
}

impl Rewrite for Shapes {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let rebuilt = store.with_args(term, args);
        let result = match (store.op(term), args) {
            (Op::Ite, &[condition, then, otherwise]) => {
                let negated = store.not(condition);
                let then = self.assuming(store, condition, then, GUARD_REACH);
                let otherwise = self.assuming(store, negated, otherwise, GUARD_REACH);
                Some(self.choice(store, condition, then, otherwise))
            }
            (Op::Select(selector), &[subject]) if self.is_shaped(store, subject) => {
                let test = normal_test(store, store.owner(selector), subject);
                let (atom, positive) = store.atom_of(test);
                let fits =
                    self.atom(store, atom)?.map_or(test, |atom| store.signed(atom, positive));
                self.answer(store, Question::Field(selector, subject))?.map(|field| {
                    let value = store.ite(fits, field, rebuilt);
                    self.guarded.insert(value, (fits, field));
                    value
                })
            }
            (Op::Not, &[formula]) => Some(store.not(formula)),
            (op @ (Op::And | Op::Or), _) => Some(store.junction(op, args)),
            _ => self.atom(store, rebuilt)?,
        };
        Ok(Step::Done(result.unwrap_or(rebuilt)))
    }
}

impl Shapes {
    fn is_shaped(&self, store: &Store, term: TermId) -> bool {
        matches!(store.op(term), Op::Construct(_)) || self.choices.contains(term)
    }

    fn choice(
        &mut self,
        store: &mut Store,
        condition: TermId,
        then: TermId,
        otherwise: TermId,
    ) -> TermId {
        let result = store.ite(condition, then, otherwise);
        if store.op(result) == Op::Ite
            && self.is_shaped(store, then)
            && self.is_shaped(store, otherwise)
        {
            self.choices.add(result);
        }
        result
    }

    fn atom(&mut self, store: &mut Store, atom: TermId) -> Result<Option<TermId>, Halt> {
        match (store.op(atom), store.args(atom)) {
            (Op::Test(constructor), &[subject]) => {
                self.answer(store, Question::Test(constructor, subject))
            }
            (Op::Eq, &[left, right]) if self.is_shaped(store, left) => {
                self.answer(store, Question::Equal(left, right))
            }
            _ => Ok(None),
        }
    }

    /// `term`, with the selectors near its top that `condition` guards replaced by their fields.
    fn assuming(
        &mut self,
        store: &mut Store,
        condition: TermId,
        term: TermId,
        reach: u8,
    ) -> TermId {
        if let Some(&(fits, field)) = self.guarded.get(term) {
            let is_conjunct =
                store.op(condition) == Op::And && store.args(condition).contains(&fits);
            return if condition == fits || is_conjunct { field } else { term };
        }
        let mut args = store.owned_args(term);
        match store.op(term) {
            _ if reach == 0 || self.guarded.is_empty() => term,
            Op::Construct(_) => {
                for arg in &mut args {
                    *arg = self.assuming(store, condition, *arg, reach - 1);
                }
                store.with_args(term, &args)
            }
            Op::Ite if !self.choices.contains(term) => {
                let [then, otherwise] = [args[1], args[2]]
                    .map(|branch| self.assuming(store, condition, branch, reach - 1));
                self.choice(store, args[0], then, otherwise)
            }
            _ => term,
        }
    }

    fn answer(&mut self, store: &mut Store, root: Question) -> Result<Option<TermId>, Halt> {
        let mut stack = vec![root];
        while let Some(&question) = stack.last() {
            if self.answers.contains_key(&question) {
                stack.pop();
                continue;
            }
            let (condition, parts) = self.parts(store, question);
            let height = stack.len();
            stack.extend(parts.iter().filter(|part| !self.answers.contains_key(part)));
            if stack.len() == height {
                store.checkpoint()?;
                self.fuel = self.fuel.checked_sub(1).ok_or(OUT_OF_FUEL)?;
                let known: Terms = parts.iter().filter_map(|part| self.answers[part]).collect();
                let answer = match (condition, &known[..]) {
                    (Some(condition), &[then, otherwise]) => {
                        Some(self.choice(store, condition, then, otherwise))
                    }
                    (Some(_), _) => known.first().copied(),
                    (None, []) => leaf(store, question),
                    (None, _) => Some(store.and(&known)),
                };
                self.answers.insert(question, answer);
            }
        }
        Ok(self.answers[&root])
    }

    /// The questions that settle this one: by cases on a condition, or else all together.
    fn parts(
        &self,
        store: &Store,
        question: Question,
    ) -> (Option<TermId>, SmallVec<[Question; 2]>) {
        let by_cases = |choice: TermId, ask: &dyn Fn(TermId) -> Question| {
            (
                Some(store.args(choice)[0]),
                store.args(choice)[1..].iter().map(|&branch| ask(branch)).collect(),
            )
        };
        let is_constructed = |term: TermId| matches!(store.op(term), Op::Construct(_));
        match question {
            Question::Test(constructor, term) if self.choices.contains(term) => {
                by_cases(term, &|branch| Question::Test(constructor, branch))
            }
            Question::Field(selector, term) if self.choices.contains(term) => {
                by_cases(term, &|branch| Question::Field(selector, branch))
            }
            Question::Equal(left, right) if left == right => (None, SmallVec::new()),
            Question::Equal(left, right)
                if self.choices.contains(left) && is_constructed(right) =>
            {
                by_cases(left, &|branch| Question::Equal(branch, right))
            }
            Question::Equal(left, right)
                if self.choices.contains(right) && is_constructed(left) =>
            {
                by_cases(right, &|branch| Question::Equal(branch, left))
            }
            Question::Equal(left, right)
                if is_constructed(left) && store.op(left) == store.op(right) =>
            {
                (
                    None,
                    store
                        .args(left)
                        .iter()
                        .zip(store.args(right))
                        .map(|(&left, &right)| Question::Equal(left, right))
                        .collect(),
                )
            }
            _ => (None, SmallVec::new()),
        }
    }
}

/// Answers a question about terms that are no choices.
fn leaf(store: &mut Store, question: Question) -> Option<TermId> {
    let constructor_of = |store: &Store, term: TermId| {
        if let Op::Construct(constructor) = store.op(term) { Some(constructor) } else { None }
    };
    match question {
        Question::Test(tested, term) => Some(
            constructor_of(store, term)
                .map_or_else(|| store.test(tested, term), |own| TermId::of_bool(own == tested)),
        ),
        Question::Field(selector, term) => (constructor_of(store, term)? == store.owner(selector))
            .then(|| store.args(term)[store.position(selector)]),
        Question::Equal(left, right) if left == right => Some(TermId::TRUE),
        Question::Equal(left, right)
            if constructor_of(store, left).and(constructor_of(store, right)).is_some() =>
        {
            Some(TermId::FALSE)
        }
        Question::Equal(left, right) => Some(oriented(store, left, right)),
    }
}
