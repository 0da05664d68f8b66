//! The commands that ask a question.

use super::checker::{Checker, Read};
use crate::logic::SortId;
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::smtlib::symbol_text;
use crate::syntax::{Labelled, Request, Subject, ValueQuery};

/// Commands of other solvers that only report something, so that skipping them changes no verdict.
const IGNORED_QUESTIONS: [&str; 5] =
    ["get-statistics", "get-learned-literals", "get-difficulty", "display", "help"];

pub(super) fn keyword(text: Sexpr<'_>) -> Read<String> {
    if text.kind() == Kind::Keyword {
        Ok(text.text().to_owned())
    } else {
        Err(text.expected("a keyword such as `:name`"))
    }
}

/// The term of a command such as `eval`. Z3 takes options after it, which change nothing here.
fn first_argument(command: Sexpr<'_>) -> Read<Sexpr<'_>> {
    let mut arguments = command.items().skip(1);
    match (arguments.next(), arguments.next().map(Sexpr::kind)) {
        (Some(term), None | Some(Kind::Keyword)) => Ok(term),
        _ => Err(command.expected(&format!("`({} TERM)`", command.head()))),
    }
}

impl Checker<'_> {
    /// `None` if the command is no question.
    pub(super) fn request(&mut self, command: Sexpr<'_>, head: Sexpr<'_>) -> Read<Option<Request>> {
        Ok(Some(match head.word() {
            // The terms may use names that were skipped, and there is no result to ask about.
            "get-value" | "eval" | "simplify" | "display" | "get-interpolants"
            | "get-consequences"
                if self.scope.skims =>
            {
                Request::Values(Vec::new())
            }
            "get-model" => Request::Model(self.scope.functions().to_vec()),
            "get-value" => {
                let [_, terms] = command.shaped("(get-value (TERM ...))")?;
                let queries = terms.list("a list of terms")?.map(|text| self.value_query(text));
                Request::Values(queries.collect::<Read<_>>()?)
            }
            "get-assignment" => self.assignment(),
            "get-unsat-core" => self.unsat_core(),
            "get-proof" => Request::Proof,
            "get-unsat-assumptions" => Request::UnsatAssumptions,
            "get-assertions" => {
                let spans = self.scope.assertions.iter().map(|assertion| assertion.span);
                Request::Assertions(spans.map(|span| command.source(span).to_owned()).collect())
            }
            "get-interpolants" => Request::Interpolants(self.partitions(command)?),
            "get-info" => Request::Info(keyword(command.shaped::<2>("(get-info :NAME)")?[1])?),
            "get-option" => {
                Request::Option(keyword(command.shaped::<2>("(get-option :NAME)")?[1])?)
            }
            "eval" => Request::Eval(self.value_query(first_argument(command)?)?),
            "simplify" => Request::Simplify(self.value_term(first_argument(command)?)?),
            "display" if self.scope.follows_z3 => {
                Request::Display(self.value_term(first_argument(command)?)?)
            }
            "get-consequences" => self.consequences(command)?,
            "labels" => Request::Labels(self.scope.labels.to_vec()),
            word if IGNORED_QUESTIONS.contains(&word) => Request::Unsupported,
            _ => return Ok(None),
        }))
    }

    fn value_query(&mut self, text: Sexpr<'_>) -> Read<ValueQuery> {
        let subject = match self.function_named(text) {
            Some(function) if self.scope.follows_z3 => Subject::Function(function),
            _ => Subject::Term(self.value_term(text)?),
        };
        Ok(ValueQuery { label: text.tidy_text(), subject })
    }

    fn consequences(&mut self, command: Sexpr<'_>) -> Read<Request> {
        let [_, literals, terms] = command.shaped("(get-consequences (LITERAL ...) (TERM ...))")?;
        let mut assumptions = Vec::new();
        for text in literals.list("a list of assumptions")? {
            // A question asserts nothing, and so not the axioms that an operator may bring.
            let term =
                self.without_new_axioms(text, |checker| checker.term(text, Some(SortId::BOOL)))?;
            assumptions.push(Labelled { label: text.tidy_text(), term });
        }
        let terms = terms
            .list("a list of terms")?
            .map(|text| self.without_new_axioms(text, |checker| checker.term(text, None)));
        Ok(Request::Consequences { assumptions, terms: terms.collect::<Read<_>>()? })
    }

    fn assignment(&self) -> Request {
        let mut queries = Vec::new();
        for Labelled { label, term } in self.scope.named_terms() {
            if self.store.sort_of(*term) == SortId::BOOL {
                queries.push(ValueQuery { label: label.clone(), subject: Subject::Term(*term) });
            }
        }
        Request::Values(queries)
    }

    fn unsat_core(&self) -> Request {
        let mut unnamed = self.scope.axioms();
        let mut named = Vec::new();
        for assertion in self.scope.assertions.iter() {
            let term = assertion.formula;
            match &assertion.name {
                Some(name) => named.push(Labelled { label: symbol_text(name).into_owned(), term }),
                None => unnamed.push(term),
            }
        }
        Request::UnsatCore { unnamed, named }
    }
}
