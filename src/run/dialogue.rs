//! Answers SMT-LIB commands one at a time.

use std::time::Instant;

use super::info::Counters;
use super::options::{Options, Refusal};
use super::reading::Reading;
use super::reply::{Check, Failure, Reply};
use super::runner::{Convention, Runner};
use crate::backend::reason;
use crate::horn::{self, Evidence};
use crate::induction::{self, Answer};
use crate::logic::{Deadline, Store, SymbolId, TermId};
use crate::model::Model;
use crate::model::print::ModelWriter;
use crate::quantified::Session;
use crate::solve::Outcome;
use crate::syntax::princess::Goal;
use crate::syntax::smtlib::{Reader, quoted_string};
use crate::syntax::{Command, Format, Labelled};

/// A check, for as long as the assertions are as they were then.
pub(super) struct LastCheck {
    pub outcome: Outcome,
    pub assumptions: Vec<Labelled>,
    /// Whether it took induction, which leaves no trace of the assertions that it needs.
    pub has_proof: bool,
    /// After `unknown`, the unchecked model that answers come from, once one was asked for.
    pub candidate: Option<Box<Model>>,
    /// The solution or the derivation behind a verdict on Horn clauses.
    pub evidence: Option<Evidence>,
}

/// A script that is being read and answered.
pub struct Dialogue {
    pub reader: Reader,
    pub(super) store: Store,
    pub(super) runner: Runner,
    pub(super) session: Session,
    pub(super) options: Options,
    pub(super) last: Option<LastCheck>,
    pub(super) writer: ModelWriter,
    pub(super) counters: Counters,
    /// Whether the input is read past an error, unless the script says otherwise.
    is_resilient: bool,
    pub(super) reading: Reading,
}

impl Dialogue {
    pub fn new(runner: Runner, is_resilient: bool) -> Self {
        let mut options = Options::new(&runner);
        // `Runner::check_settings` has already reported any fault in them.
        let _ = options.set_all(&runner.settings);
        let mut reader = Reader::default();
        if runner.convention == Convention::Z3 {
            reader.follow_z3();
        }
        Self {
            reader,
            store: Store::default(),
            session: Session::new(runner.setup.clone()),
            writer: ModelWriter::new(options.notation()),
            options,
            runner,
            last: None,
            counters: Counters::new(),
            is_resilient,
            reading: Reading::default(),
        }
    }

    pub fn prints_success(&self) -> bool {
        self.options.is_on(":print-success")
    }

    pub fn continues_after_errors(&self) -> bool {
        self.is_resilient && !self.options.is(":error-behavior", "immediate-exit")
    }

    pub fn has_checked(&self) -> bool {
        self.counters.checks > 0
    }

    /// What Z3's `-st` prints at the end.
    pub fn closing_statistics(&self) -> Option<String> {
        self.options.is_on(":stats").then(|| self.statistics())
    }

    pub(super) fn follows_z3(&self) -> bool {
        self.runner.convention == Convention::Z3
    }

    pub fn execute(&mut self, command: Command) -> Result<Option<Reply>, Failure> {
        if command.outdates_last_check() {
            self.last = None;
        }
        // A `reset` is answered under the options that it ends.
        let prints_success = self.prints_success() && !self.reader.is_implicit();
        match command {
            Command::Assert(formula) => self.session.assert(formula),
            Command::Push(count) => {
                for _ in 0..count {
                    self.session.push();
                }
            }
            Command::Pop(count) => self.pop(count),
            Command::ResetAssertions => self.reset_assertions(),
            Command::Reset => self.reset(),
            Command::Declare | Command::Inform | Command::Exit => {}
            Command::SetOption { name, value } => return self.set_option(&name, &value),
            Command::Echo(text) => return Ok(Some(Reply::Text(self.echo(text)))),
            Command::Check(assumptions) => {
                return self.timed(|dialogue| dialogue.check(assumptions));
            }
            Command::Query { clause, shows_evidence } => {
                return self.timed(|dialogue| dialogue.query(clause, shows_evidence));
            }
            Command::Ask(request) => return self.timed(|dialogue| dialogue.answer(request)),
        }
        Ok(prints_success.then(success))
    }

    fn timed(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Reply, Failure>,
    ) -> Result<Option<Reply>, Failure> {
        self.store.deadline = self.take_deadline();
        let reply = work(self);
        self.store.deadline = Deadline::default();
        reply.map(Some)
    }

    fn pop(&mut self, count: usize) {
        for _ in 0..count {
            self.session.pop();
        }
        self.close_gap_from(self.session.depth() + 1);
    }

    fn reset_assertions(&mut self) {
        let depth = self.session.depth();
        self.session = Session::new(self.runner.setup.clone());
        // Z3 keeps the levels, and what was declared in them.
        if self.follows_z3() {
            for _ in 0..depth {
                self.session.push();
            }
        } else {
            self.close_gap_from(0);
        }
    }

    fn reset(&mut self) {
        self.close_gap();
        self.store = Store::default();
        self.session = Session::new(self.runner.setup.clone());
        // Z3 keeps the options.
        if !self.follows_z3() {
            self.options = Options::new(&self.runner);
        }
        self.writer = ModelWriter::new(self.options.notation());
    }

    fn set_option(&mut self, name: &str, value: &str) -> Result<Option<Reply>, Failure> {
        let result = self.options.set(name, value);
        self.writer.notation = self.options.notation();
        Ok(match result {
            Ok(()) => self.prints_success().then(success),
            Err(Refusal::Error(message)) => return Err(Failure::Request(message)),
            Err(Refusal::Unsupported(_)) if self.prints_success() => {
                Some(Reply::Text("unsupported".to_owned()))
            }
            // Files set options for other solvers, and expect only their verdicts in return.
            Err(Refusal::Unsupported(remark)) => remark.map(Reply::Note),
        })
    }

    /// The standard repeats the literal, and Z3 the text in it.
    fn echo(&self, literal: String) -> String {
        if self.follows_z3() && !self.options.is_on(":smtlib2-compliant") {
            literal[1..literal.len() - 1].replace("\"\"", "\"")
        } else {
            literal
        }
    }

    pub(super) fn check(&mut self, assumptions: Vec<Labelled>) -> Result<Reply, Failure> {
        let start = Instant::now();
        let terms: Vec<TermId> = assumptions.iter().map(|assumption| assumption.term).collect();
        self.store.deadline = self.runner.setup.solver.options.deadline(self.store.deadline);
        self.counters.checks += 1;
        let (Answer { outcome, proof, witnesses }, evidence) = self.decide(&terms)?;
        self.counters.checking_time += start.elapsed();
        let (outcome, candidate) = match outcome {
            Outcome::Sat(model) if self.reading.has_gap() => {
                let reason = "a command that is not supported was left out";
                (Outcome::Unknown(reason.to_owned()), Some(model))
            }
            outcome => (outcome, None),
        };

        // The verdict has been found in time, and what follows it is not held to the limit.
        self.store.deadline = Deadline::default();
        let mut check = Check::of(&outcome, Goal::Model);
        let is_sat = matches!(outcome, Outcome::Sat(_));
        let has_proof = proof.is_some() || evidence.is_some();
        self.last = Some(LastCheck { outcome, assumptions, has_proof, candidate, evidence });
        if is_sat && (self.runner.shows_models || self.options.is_on(":dump-models")) {
            check.model = Some(self.model_after_verdict(witnesses)?);
        }
        if self.runner.shows_proofs {
            let proof = proof.map(|proof| proof.text(Format::SmtLib));
            check.proof = proof.or_else(|| self.derivation_text());
        }
        let mut text = check.verdict.to_owned();
        for evidence in check.model.iter().chain(&check.proof) {
            text += &format!("\n{evidence}");
        }
        Ok(Reply::Verdict(check, text))
    }

    fn decide(&mut self, assumptions: &[TermId]) -> Result<(Answer, Option<Evidence>), Failure> {
        Ok(if self.reader.is_skimming() {
            let outcome = Outcome::Unknown(reason::TIMEOUT.to_owned());
            (Answer { outcome, proof: None, witnesses: Vec::new() }, None)
        } else if self.reader.is_horn() {
            horn::check(&mut self.store, &mut self.session, assumptions)?
        } else {
            (induction::check(&mut self.store, &mut self.session, assumptions)?, None)
        })
    }

    /// A short check of the assertions on behalf of a question, which is not the last check.
    pub(super) fn check_aside(&mut self, assumptions: &[TermId]) -> Result<Outcome, Failure> {
        let deadline = self.store.deadline;
        self.store.deadline = self.runner.setup.solver.options.deadline(deadline);
        let outcome = self.session.check_cheaply(&mut self.store, assumptions);
        self.store.deadline = deadline;
        Ok(outcome?)
    }

    /// The model for `--model`, which also shows the values that refute a quantified goal.
    fn model_after_verdict(&mut self, witnesses: Vec<SymbolId>) -> Result<String, Failure> {
        match self.model_text(&[self.reader.functions(), witnesses].concat()) {
            Err(Failure::Unanswered(message)) => Ok(format!("(error {})", quoted_string(&message))),
            result => result,
        }
    }
}

fn success() -> Reply {
    Reply::Text("success".to_owned())
}
