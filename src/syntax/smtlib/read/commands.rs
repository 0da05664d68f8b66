//! The commands of a script.

use super::annotations::attribute_values;
use super::checker::{Checker, Read};
use super::scope::Assertion;
use crate::logic::{Backtrack, SortId};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::smtlib::symbol_text;
use crate::syntax::smtlib::unsupported::unsupported_command;
use crate::syntax::{Command, Labelled, Located, Mistake, Request, Span};

const MAX_LEVELS: u64 = 1_000_000;

const COMMANDS: [&str; 31] = [
    "assert",
    "check-sat",
    "check-sat-assuming",
    "declare-const",
    "declare-datatype",
    "declare-datatypes",
    "declare-fun",
    "declare-sort",
    "define-const",
    "define-fun",
    "define-fun-rec",
    "define-funs-rec",
    "define-sort",
    "echo",
    "exit",
    "get-assertions",
    "get-assignment",
    "get-info",
    "get-interpolants",
    "get-model",
    "get-option",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value",
    "pop",
    "push",
    "reset",
    "reset-assertions",
    "set-info",
    "set-logic",
    "set-option",
];

/// Commands of other solvers that only report something, so that skipping them changes no verdict.
const IGNORED_QUESTIONS: [&str; 6] =
    ["get-proof", "get-statistics", "get-learned-literals", "get-difficulty", "display", "help"];

fn keyword(text: Sexpr<'_>) -> Read<String> {
    if text.kind() == Kind::Keyword {
        Ok(text.text().to_owned())
    } else {
        Err(text.expected("a keyword such as `:name`"))
    }
}

impl Checker<'_> {
    pub(super) fn command(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let head =
            command.items().next().ok_or_else(|| command.expected("a command in parentheses"))?;
        let alone =
            |result: Command| command.shaped::<1>(&format!("({})", head.word())).map(|_| result);
        match head.word() {
            "assert" => self.assert(command),
            // Z3 takes assumptions here too, and a tactic, which is only advice, in `check-sat-using`.
            "check-sat" => {
                self.labelled(command.items().skip(1), Some(SortId::BOOL)).map(Command::Check)
            }
            "check-sat-using" => Ok(Command::Check(Vec::new())),
            "check-sat-assuming" => {
                let [_, assumptions] = command.shaped("(check-sat-assuming (LITERAL ...))")?;
                self.labelled(assumptions.list("a list of assumptions")?, Some(SortId::BOOL))
                    .map(Command::Check)
            }
            "push" | "pop" => self.change_level(command),
            "reset-assertions" => {
                let command = alone(Command::ResetAssertions)?;
                self.scope.reset_assertions();
                Ok(command)
            }
            "reset" => {
                let command = alone(Command::Reset)?;
                self.scope.reset();
                Ok(command)
            }
            "exit" => alone(Command::Exit),
            "set-info" => Ok(Command::Inform),
            "set-logic" => {
                let logic = command.shaped::<2>("(set-logic NAME)")?[1].name()?;
                self.scope.real_numerals =
                    ["LRA", "NRA", "RDL"].iter().any(|reals| logic.ends_with(reals));
                self.scope.horn = logic == "HORN";
                Ok(Command::Inform)
            }
            "set-option" => {
                let [_, name, value] = command.shaped("(set-option :NAME VALUE)")?;
                if matches!(name.text(), ":global-declarations" | ":global-decls") {
                    let is_global =
                        value.word().parse().map_err(|_| value.expected("`true` or `false`"))?;
                    self.scope.set_global_declarations(is_global);
                }
                Ok(Command::SetOption { name: keyword(name)?, value: value.tidy_text() })
            }
            "echo" => match command.exactly() {
                Some([_, text]) if text.kind() == Kind::String => {
                    Ok(Command::Echo(text.text().to_owned()))
                }
                _ => Err(command.expected("`(echo \"TEXT\")`")),
            },
            _ => match self.declaration(command, head)? {
                Some(declaration) => Ok(declaration),
                None => self.request(command, head).map(Command::Ask),
            },
        }
    }

    fn assert(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let [_, body] = command.shaped("(assert FORMULA)")?;
        let formula = self.term(body, Some(SortId::BOOL))?;
        let name = attribute_values(body, ":named").next().and_then(Sexpr::symbol);
        self.scope.assertions.add(Assertion {
            formula,
            name: name.map(Box::from),
            span: body.span(),
        });
        Ok(Command::Assert(formula))
    }

    fn labelled<'a>(
        &mut self,
        terms: impl Iterator<Item = Sexpr<'a>>,
        sort: Option<SortId>,
    ) -> Read<Vec<Labelled>> {
        terms
            .map(|text| Ok(Labelled { term: self.term(text, sort)?, label: text.tidy_text() }))
            .collect()
    }

    fn change_level(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let count: u64 = match command.exactly::<1>() {
            Some(_) => 1,
            None => command.shaped::<2>(&format!("({} NUMERAL)", command.head()))?[1].numeral()?,
        };
        let depth = self.scope.depth();
        if command.head() == "push" {
            if count > MAX_LEVELS - depth as u64 {
                return Err(command
                    .error(Mistake::Limit(format!("more than {MAX_LEVELS} assertion levels"))));
            }
            for _ in 0..count {
                self.scope.push();
            }
            return Ok(Command::Push(count as usize));
        }
        if count > depth as u64 {
            return Err(
                command.error(Mistake::Invalid(format!("cannot pop {count} of {depth} levels")))
            );
        }
        for _ in 0..count {
            self.scope.pop();
        }
        Ok(Command::Pop(count as usize))
    }

    fn request(&mut self, command: Sexpr<'_>, head: Sexpr<'_>) -> Read<Request> {
        let assertions = self.scope.assertions.iter();
        Ok(match head.word() {
            "get-model" => Request::Model(self.scope.functions().to_vec()),
            "get-value" => {
                let [_, terms] = command.shaped("(get-value (TERM ...))")?;
                let mut values = Vec::new();
                for text in terms.list("a list of terms")? {
                    values.push(Labelled { term: self.value_term(text)?, label: text.tidy_text() });
                }
                Request::Values(values)
            }
            "get-assignment" => {
                let formulas = self
                    .scope
                    .named_terms()
                    .iter()
                    .filter(|named| self.store.sort_of(named.term) == SortId::BOOL);
                Request::Values(formulas.cloned().collect())
            }
            "get-unsat-core" => {
                let unnamed = assertions.clone().filter(|assertion| assertion.name.is_none());
                let named = assertions.filter_map(|assertion| {
                    Some(Labelled {
                        label: symbol_text(assertion.name.as_ref()?).into_owned(),
                        term: assertion.formula,
                    })
                });
                Request::UnsatCore(
                    unnamed.map(|assertion| assertion.formula).chain(self.scope.axioms()).collect(),
                    named.collect(),
                )
            }
            "get-unsat-assumptions" => Request::UnsatAssumptions,
            "get-assertions" => {
                let source = |span: Span| command.source(span).to_owned();
                Request::Assertions(assertions.map(|assertion| source(assertion.span)).collect())
            }
            "get-interpolants" => Request::Interpolants(self.partitions(command)?),
            "get-info" => Request::Info(keyword(command.shaped::<2>("(get-info :NAME)")?[1])?),
            "get-option" => {
                Request::Option(keyword(command.shaped::<2>("(get-option :NAME)")?[1])?)
            }
            word if IGNORED_QUESTIONS.contains(&word) => Request::Unsupported,
            _ => return Err(unknown_command(head)),
        })
    }
}

fn unknown_command(head: Sexpr<'_>) -> Located {
    let name = head.symbol().unwrap_or(head.text());
    if let Some(feature) = unsupported_command(name) {
        return head.error(Mistake::Unsupported(format!("{feature} (`{name}`)")));
    }
    if COMMANDS.iter().any(|known| name.len() < 40 && strsim::osa_distance(known, name) <= 2) {
        return Located::unknown("command", name, head.span(), COMMANDS.into_iter());
    }
    head.error(Mistake::Unsupported(format!(
        "the command `{name}`, which is not part of SMT-LIB 2.6"
    )))
}
