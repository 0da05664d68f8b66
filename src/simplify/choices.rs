//! Answers questions about `ite` terms over constructors, by asking them of each branch.

use smallvec::{SmallVec, smallvec};

use super::rewriter::oriented;
use crate::logic::{Halt, Map, Op, Store, SymbolId, TermId, TermSet, Terms};

pub const OUT_OF_FUEL: Halt = Halt::Limit("the shapes grow too large");

/// Each answer is a term that equals what was asked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Question {
    Test(SymbolId, TermId),
    Equal(TermId, TermId),
    /// A field, supposing that the term has the selector's constructor.
    Field(SymbolId, TermId),
}

/// How the answer to a question follows from those to others.
enum Split {
    /// One question for each branch under this condition.
    Cases(TermId, [Question; 2]),
    /// The conjunction of the answers.
    All(SmallVec<[Question; 4]>),
    Leaf,
}

/// The choices that are known, and the answers so far.
pub struct Choices {
    /// The `ite` terms whose leaves all start with a constructor, or some if unknowns are allowed.
    choices: TermSet,
    allows_unknowns: bool,
    /// `None` is the answer for a field that the term never has.
    answers: Map<Question, Option<TermId>>,
    fuel: usize,
}

fn constructor_of(store: &Store, term: TermId) -> Option<SymbolId> {
    if let Op::Construct(constructor) = store.op(term) { Some(constructor) } else { None }
}

impl Choices {
    /// Gives `OUT_OF_FUEL` after this many answers.
    pub fn new(fuel: usize, allows_unknowns: bool) -> Self {
        Self { choices: TermSet::default(), allows_unknowns, answers: Map::default(), fuel }
    }

    pub fn is_shaped(&self, store: &Store, term: TermId) -> bool {
        constructor_of(store, term).is_some() || self.choices.contains(term)
    }

    /// Makes an `ite`, and notes if it is a choice.
    pub fn choose(
        &mut self,
        store: &mut Store,
        condition: TermId,
        then: TermId,
        otherwise: TermId,
    ) -> TermId {
        let result = store.ite(condition, then, otherwise);
        let shaped = [then, otherwise].map(|branch| self.is_shaped(store, branch));
        let is_choice =
            if self.allows_unknowns { shaped != [false; 2] } else { shaped == [true; 2] };
        if is_choice && result != then && result != otherwise {
            self.choices.add(result);
        }
        result
    }

    pub fn test(
        &mut self,
        store: &mut Store,
        constructor: SymbolId,
        term: TermId,
    ) -> Result<TermId, Halt> {
        let answer = self.answer(store, Question::Test(constructor, term))?;
        Ok(answer.unwrap_or_else(|| store.test(constructor, term)))
    }

    /// Two choices are equal if they start with the same constructor and its fields are equal.
    /// That takes one question for each field, where going by cases takes one for each pair of them.
    pub fn equate(
        &mut self,
        store: &mut Store,
        left: TermId,
        right: TermId,
    ) -> Result<TermId, Halt> {
        let mut stack = vec![(left, right)];
        while let Some(&(left, right)) = stack.last() {
            let question = Question::Equal(left, right);
            let are_choices = self.choices.contains(left) && self.choices.contains(right);
            if !are_choices || left == right || self.answers.contains_key(&question) {
                self.answer(store, question)?;
                stack.pop();
                continue;
            }
            self.spend(store)?;
            let height = stack.len();
            let mut cases = Terms::new();
            for constructor in store.constructors(store.sort_of(left)).to_vec() {
                let mut case: Terms = smallvec![
                    self.test(store, constructor, left)?,
                    self.test(store, constructor, right)?
                ];
                for selector in store.selectors(constructor).to_vec() {
                    let left = self.answer(store, Question::Field(selector, left))?;
                    let right = self.answer(store, Question::Field(selector, right))?;
                    // Without the field, one of the tests is false.
                    let Some((left, right)) = left.zip(right) else { break };
                    match self.answers.get(&Question::Equal(left, right)) {
                        Some(answer) => case.extend(*answer),
                        None => stack.push((left, right)),
                    }
                }
                cases.push(store.and(&case));
            }
            if stack.len() == height {
                self.answers.insert(question, Some(store.or(&cases)));
            }
        }
        Ok(self.answers[&Question::Equal(left, right)].unwrap_or_else(|| store.eq(left, right)))
    }

    pub fn answer(&mut self, store: &mut Store, root: Question) -> Result<Option<TermId>, Halt> {
        let mut stack = vec![root];
        while let Some(&question) = stack.last() {
            if self.answers.contains_key(&question) {
                stack.pop();
                continue;
            }
            let split = self.split(store, question);
            let parts: &[Question] = match &split {
                Split::Cases(_, parts) => parts,
                Split::All(parts) => parts,
                Split::Leaf => &[],
            };
            let height = stack.len();
            stack.extend(parts.iter().filter(|part| !self.answers.contains_key(part)));
            if stack.len() > height {
                continue;
            }
            self.spend(store)?;
            let known: Terms = parts.iter().filter_map(|part| self.answers[part]).collect();
            let answer = match (split, &known[..]) {
                (Split::Cases(condition, _), &[then, otherwise]) => {
                    Some(self.choose(store, condition, then, otherwise))
                }
                // A branch without the field is not the one taken, by what the question supposes.
                (Split::Cases(..), _) => known.first().copied(),
                (Split::All(_), _) => Some(store.and(&known)),
                (Split::Leaf, _) => leaf(store, question),
            };
            self.answers.insert(question, answer);
        }
        Ok(self.answers[&root])
    }

    fn spend(&mut self, store: &Store) -> Result<(), Halt> {
        self.fuel = self.fuel.checked_sub(1).ok_or(OUT_OF_FUEL)?;
        store.checkpoint()
    }

    fn split(&self, store: &mut Store, question: Question) -> Split {
        match question {
            Question::Test(constructor, term) if self.choices.contains(term) => {
                by_cases(store, term, |branch| Question::Test(constructor, branch))
            }
            Question::Field(selector, term) if self.choices.contains(term) => {
                by_cases(store, term, |branch| Question::Field(selector, branch))
            }
            Question::Equal(left, right) if left != right => {
                self.split_equation(store, left, right)
            }
            _ => Split::Leaf,
        }
    }

    fn split_equation(&self, store: &mut Store, left: TermId, right: TermId) -> Split {
        for (one, other) in [(left, right), (right, left)] {
            let is_comparable = constructor_of(store, other).is_some()
                || (self.allows_unknowns && !self.choices.contains(other));
            if self.choices.contains(one) && is_comparable {
                return by_cases(store, one, |branch| Question::Equal(branch, other));
            }
        }
        for (one, other) in [(left, right), (right, left)] {
            let Some(constructor) = constructor_of(store, one) else { continue };
            let fields = store.owned_args(one);
            let holds_choice = fields.iter().any(|&field| self.choices.contains(field));
            let (test, others) = match constructor_of(store, other) {
                Some(same) if same == constructor => (None, store.owned_args(other)),
                None if self.allows_unknowns && holds_choice => {
                    (Some(Question::Test(constructor, other)), store.fields(constructor, other))
                }
                _ => continue,
            };
            let equations = fields.into_iter().zip(others).map(|(a, b)| Question::Equal(a, b));
            return Split::All(test.into_iter().chain(equations).collect());
        }
        Split::Leaf
    }
}

fn by_cases(store: &Store, choice: TermId, ask: impl Fn(TermId) -> Question) -> Split {
    let args = store.args(choice);
    Split::Cases(args[0], [ask(args[1]), ask(args[2])])
}

/// Answers a question that does not split.
fn leaf(store: &mut Store, question: Question) -> Option<TermId> {
    match question {
        Question::Test(tested, term) => Some(match constructor_of(store, term) {
            Some(own) => TermId::of_bool(own == tested),
            None => store.test(tested, term),
        }),
        Question::Field(selector, term) => match constructor_of(store, term) {
            Some(own) if own != store.owner(selector) => None,
            Some(_) => Some(store.args(term)[store.position(selector)]),
            None => Some(store.apply(selector, &[term])),
        },
        Question::Equal(left, right) if left == right => Some(TermId::TRUE),
        // Terms with the same constructor would have split.
        Question::Equal(left, right)
            if constructor_of(store, left).is_some() && constructor_of(store, right).is_some() =>
        {
            Some(TermId::FALSE)
        }
        Question::Equal(left, right) => Some(oriented(store, left, right)),
    }
}
