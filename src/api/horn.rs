//! Horn clauses, their solutions, and derivations of `false`.

use std::fmt;

use super::{Error, Options, Problem, Term};
use crate::horn::{self, Evidence, NotHorn};
use crate::logic::TermId;

/// Whether the predicates of Horn clauses have a solution.
#[derive(Debug)]
pub enum HornVerdict {
    /// They have, and every clause has been proved under it.
    Sat(Solution),
    /// They have none, and this derivation of `false` has been replayed.
    Unsat(Derivation),
    /// No verdict, for this reason.
    Unknown(String),
}

/// A definition of each predicate. It displays as the response to `get-model`.
#[derive(Clone, Debug)]
pub struct Solution {
    problem: u64,
    definitions: horn::Interpretation,
    text: String,
}

/// A proof of `false` from ground instances of the clauses. It displays as a trace.
#[derive(Clone, Debug)]
pub struct Derivation {
    inferences: Vec<Inference>,
    text: String,
}

/// One use of a clause in a [`Derivation`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The clause's place among the assertions, from 0.
    pub clause: usize,
    /// The name and the value of each of its variables.
    pub bindings: Vec<(String, Term)>,
    /// The places of the earlier inferences that give the atoms of its body.
    pub premises: Vec<usize>,
    /// A predicate applied to values, or `false`.
    pub fact: Term,
}

impl Derivation {
    /// Each inference after its premises. The last one gives `false`.
    pub fn inferences(&self) -> &[Inference] {
        &self.inferences
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl fmt::Display for Derivation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl From<NotHorn> for Error {
    fn from(fault: NotHorn) -> Self {
        match fault {
            NotHorn::Halt(halt) => halt.into(),
            _ => Self::Misuse(fault.to_string()),
        }
    }
}

impl Problem {
    /// Asserts that the formulas of `body` imply `head`, for all values of `variables`, which are
    /// declared constants. A head of `None` is `false`.
    pub fn assert_clause(
        &mut self,
        variables: &[Term],
        body: &[Term],
        head: Option<Term>,
    ) -> Result<(), Error> {
        let constants = self.terms(variables)?;
        if !constants.iter().all(|&constant| self.store.is_constant(constant)) {
            return Err(Error::Misuse("a variable of a clause must be a constant".to_owned()));
        }
        let body = self.formulas(body)?;
        let head = self.formulas(head.as_slice())?.pop().unwrap_or(TermId::FALSE);
        let body = self.store.and(&body);
        let counterexample = [body, self.store.not(head)];
        let counterexample = self.store.and(&counterexample);
        let is_violated = horn::exists(&mut self.store, &constants, counterexample)?;
        let clause = self.store.not(is_violated);
        self.assert(self.handle(clause))
    }

    /// Solves the assertions as Horn clauses, whose predicates are the declared functions.
    /// Other assertions are an [`Error::Misuse`].
    pub fn solve_horn(&mut self, options: &Options) -> Result<HornVerdict, Error> {
        let setup = self.setup(options);
        let assertions = self.assertions();
        let result = self.timed(options, |store| {
            store.deadline = setup.solver.options.deadline(store.deadline);
            let system = horn::recognize(store, assertions.formulas())?;
            Ok(horn::solve(store, &setup, &system)?)
        });
        Ok(match result {
            Ok(Ok(Evidence::Solution(solution))) => HornVerdict::Sat(self.solution(solution)),
            Ok(Ok(Evidence::Derivation(own))) => HornVerdict::Unsat(self.derivation(&own)),
            Ok(Err(reason)) | Err(Error::GaveUp(reason)) => HornVerdict::Unknown(reason),
            Err(error) => return Err(error),
        })
    }

    /// `term` with each predicate replaced by its definition in `solution`.
    pub fn interpret(&mut self, solution: &Solution, term: Term) -> Result<Term, Error> {
        if solution.problem != self.identity {
            return Err(Error::Misuse("the solution belongs to another problem".to_owned()));
        }
        let term = self.term_id(term)?;
        let id = horn::interpreted(&mut self.store, &solution.definitions, term)?;
        Ok(self.handle(id))
    }

    fn solution(&mut self, solution: horn::Solution) -> Solution {
        let predicates: Vec<_> = solution.definitions.keys().copied().collect();
        let text = solution.text(&mut self.store, &predicates);
        Solution { problem: self.identity, definitions: solution.definitions, text }
    }

    fn derivation(&self, derivation: &horn::Derivation) -> Derivation {
        let mut inferences = Vec::new();
        for inference in &derivation.inferences {
            let named =
                |&(variable, value)| (self.store.name_of(variable).to_owned(), self.handle(value));
            inferences.push(Inference {
                clause: inference.assertion,
                bindings: inference.bindings.iter().map(named).collect(),
                premises: inference.premises.clone(),
                fact: self.handle(inference.fact),
            });
        }
        Derivation { inferences, text: derivation.text(&self.store) }
    }
}
