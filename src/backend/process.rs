//! Any SMT-LIB solver, driven through standard commands.
//!
//! A solver must be told its logic first, and some take only the one that fits exactly. So the
//! process starts at the first check, and starts afresh when later formulas need a larger logic.

use super::child::{Child, Silence};
use super::{Answer, Backend, SolverError, UNREADABLE};
use crate::logic::{Advance, Backtrack, Cursor, Map, Stack, Store, TermId, TermSet};
use crate::reduce::CarrierNeeds;
use crate::syntax::smtlib::{
    Carrier, Dialect, Elements, Features, Names, ScriptWriter, Sexpr, read_value,
};

struct Running {
    child: Child,
    /// The commands that it was started with, and how terms are written for it.
    setup: (String, Dialect),
    writer: ScriptWriter,
    cursor: Cursor,
}

pub struct Process {
    command: Vec<String>,
    carrier: Carrier,
    stack: Stack,
    terms: TermSet,
    features: Features,
    carrier_needs: CarrierNeeds,
    uses_assumptions: bool,
    elements: Elements,
    running: Option<Running>,
}

fn unexpected(response: Sexpr<'_>) -> Silence {
    let text: String = response
        .tidy_text()
        .chars()
        .take(300)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect();
    Silence::Broken(if response.head() == "error" {
        format!("reported {text}")
    } else {
        format!("gave the unexpected answer `{text}`")
    })
}

impl Running {
    fn ask(&mut self, store: &Store, command: &str) -> Result<Sexpr<'_>, Silence> {
        self.child.send(std::mem::take(&mut self.writer.out) + command);
        self.child.receive(store.deadline)
    }

    fn check(
        &mut self,
        store: &Store,
        stack: &Stack,
        assumptions: &[TermId],
        observed: &[TermId],
    ) -> Result<Answer, Silence> {
        while let Some(step) = self.cursor.advance(stack) {
            match step {
                Advance::Push => self.writer.push(1),
                Advance::Assert(formulas) => self.writer.assert(store, formulas),
            }
        }
        // Declaring anything after the check would cost its model.
        self.writer.name_all(store, observed);
        let literals = self.writer.check(store, assumptions);
        let response = self.ask(store, "")?;
        match response.word() {
            "sat" => Ok(Answer::Sat),
            "unknown" => Ok(Answer::Unknown("the solver answered unknown".to_owned())),
            "unsat" if literals.is_empty() => Ok(Answer::Unsat(Vec::new())),
            "unsat" => {
                let places: Map<String, usize> = literals.into_iter().zip(0..).collect();
                let core = self.ask(store, "(get-unsat-assumptions)\n")?;
                let places: Option<Vec<usize>> =
                    core.items().map(|literal| places.get(&literal.tidy_text()).copied()).collect();
                // A solver without cores still has its verdict.
                Ok(Answer::Unsat(
                    places
                        .filter(|_| core.word().is_empty())
                        .unwrap_or_else(|| (0..assumptions.len()).collect()),
                ))
            }
            _ => Err(unexpected(response)),
        }
    }

    fn values(
        &mut self,
        store: &mut Store,
        terms: &[TermId],
        elements: &mut Elements,
    ) -> Result<Result<Vec<TermId>, String>, Silence> {
        let texts: Vec<String> = terms.iter().map(|&term| self.writer.text(store, term)).collect();
        let response = self.ask(store, &format!("(get-value ({}))\n", texts.join(" ")))?;
        let pairs: Option<Vec<[Sexpr<'_>; 2]>> = response.items().map(Sexpr::exactly).collect();
        let pairs =
            pairs.filter(|pairs| pairs.len() == terms.len()).ok_or_else(|| unexpected(response))?;
        let mut values = Vec::with_capacity(terms.len());
        for (&term, [_, text]) in terms.iter().zip(pairs) {
            match read_value(store, text, store.sort_of(term), elements) {
                Some(value) => values.push(value),
                None if !text.head().is_empty() => {
                    return Ok(Err(UNREADABLE.to_owned()));
                }
                None => return Err(unexpected(text)),
            }
        }
        Ok(Ok(values))
    }
}

impl Process {
    pub fn new(command: Vec<String>, carrier: Carrier) -> Self {
        let (stack, terms, features, elements) = Default::default();
        Self {
            command,
            carrier,
            stack,
            terms,
            features,
            carrier_needs: CarrierNeeds::default(),
            uses_assumptions: false,
            elements,
            running: None,
        }
    }

    fn program(&self) -> String {
        self.command.first().cloned().unwrap_or_default()
    }

    fn note(&mut self, store: &Store, roots: &[TermId]) {
        let first = self.terms.len();
        for &root in roots {
            store.collect(root, &mut self.terms, |_| true);
        }
        self.features.note(store, &self.terms.keys()[first..]);
        self.carrier_needs.note(store, &self.terms.keys()[first..]);
    }

    fn start(&mut self) -> Result<&mut Running, SolverError> {
        let dialect = Dialect::Reduct(self.carrier_needs.best_carrier(self.carrier));
        let cores = if self.uses_assumptions {
            "(set-option :produce-unsat-assumptions true)\n"
        } else {
            ""
        };
        let setup = (
            format!(
                "(set-option :produce-models true)\n{cores}(set-logic {})\n",
                self.features.logic(dialect)
            ),
            dialect,
        );
        let running = match self.running.take().filter(|running| running.setup == setup) {
            Some(running) => running,
            None => {
                let spawned =
                    Child::spawn(&self.program(), self.command.get(1..).unwrap_or_default());
                let child = spawned.map_err(|cause| SolverError::Start {
                    program: self.program(),
                    cause: cause.to_string(),
                })?;
                let mut writer = ScriptWriter::new(dialect, Names::anonymous());
                writer.out.clone_from(&setup.0);
                Running { child, setup, writer, cursor: Cursor::default() }
            }
        };
        Ok(self.running.insert(running))
    }

    /// Ends the process; a timeout is a reason for `unknown`, and anything else is a failure.
    fn give_up(&mut self, silence: Silence) -> Result<String, SolverError> {
        self.running = None;
        match silence {
            Silence::Timeout => Ok("timeout".to_owned()),
            Silence::Broken(what) => Err(SolverError::Failed { program: self.program(), what }),
        }
    }
}

impl Backend for Process {
    fn push(&mut self) {
        self.stack.push();
    }

    fn pop(&mut self) {
        self.stack.pop();
        if let Some(running) = &mut self.running
            && running.cursor.retreat(&self.stack)
        {
            running.writer.pop(1);
        }
    }

    fn assert(&mut self, store: &Store, formulas: &[TermId]) -> Result<(), SolverError> {
        self.note(store, formulas);
        self.stack.assert(formulas);
        Ok(())
    }

    fn check(
        &mut self,
        store: &Store,
        assumptions: &[TermId],
        observed: &[TermId],
    ) -> Result<Answer, SolverError> {
        self.uses_assumptions |= !assumptions.is_empty();
        self.note(store, observed);
        let stack = std::mem::take(&mut self.stack);
        let answer =
            self.start().map(|running| running.check(store, &stack, assumptions, observed));
        self.stack = stack;
        answer?.or_else(|silence| self.give_up(silence).map(Answer::Unknown))
    }

    fn values(
        &mut self,
        store: &mut Store,
        terms: &[TermId],
    ) -> Result<Result<Vec<TermId>, String>, SolverError> {
        match &mut self.running {
            Some(running) if !terms.is_empty() => running
                .values(store, terms, &mut self.elements)
                .or_else(|silence| self.give_up(silence).map(Err)),
            _ => Ok(Ok(Vec::new())),
        }
    }
}
