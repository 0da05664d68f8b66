//! Answers SMT-LIB commands one at a time.

use super::{Check, Runner};
use crate::backend::SolverError;
use crate::interpolate::{self, interpolate};
use crate::logic::{Deadline, Halt, OrderedMap, OrderedSet, Store, SymbolId, TermId};
use crate::model::{Evaluator, Model, smtlib_model};
use crate::quantified::Session;
use crate::solve::Outcome;
use crate::syntax::princess::Goal;
use crate::syntax::smtlib::{Names, quoted_string, term_text};
use crate::syntax::{Command, Labelled, Partition, Request};

/// The standard's options with their first values. All that they enable is always available.
const OPTIONS: [(&str, &str); 15] = [
    (":diagnostic-output-channel", "\"stderr\""),
    (":global-declarations", "false"),
    (":incremental", "true"),
    (":interactive-mode", "false"),
    (":print-success", "false"),
    (":produce-assertions", "false"),
    (":produce-assignments", "false"),
    (":produce-interpolants", "false"),
    (":produce-models", "false"),
    (":produce-unsat-assumptions", "false"),
    (":produce-unsat-cores", "false"),
    (":random-seed", "0"),
    (":regular-output-channel", "\"stdout\""),
    (":reproducible-resource-limit", "0"),
    (":verbosity", "0"),
];

pub enum Reply {
    Text(String),
    /// A check's result, with its text.
    Verdict(Check, String),
    /// For standard error.
    Note(String),
}

pub enum Failure {
    /// The command makes no sense now. Nothing has changed.
    Request(String),
    /// The question was fair, but has no answer.
    Unanswered(String),
    Solver(SolverError),
}

impl From<SolverError> for Failure {
    fn from(error: SolverError) -> Self {
        Self::Solver(error)
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Self::Unanswered(halt.to_string())
    }
}

pub struct Dialogue {
    runner: Runner,
    session: Session,
    options: OrderedMap<&'static str, String>,
    /// The last check and its assumptions, while the assertions are as they were then.
    last: Option<(Outcome, Vec<Labelled>)>,
    names: Names,
}

fn list(items: impl Iterator<Item = String>, separator: &str) -> String {
    format!("({})", items.collect::<Vec<String>>().join(separator))
}

impl Dialogue {
    pub fn new(runner: Runner) -> Self {
        let options = OPTIONS.iter().map(|&(name, value)| (name, value.to_owned())).collect();
        Self {
            session: Session::new(runner.setup.clone()),
            runner,
            options,
            last: None,
            names: Names::default(),
        }
    }

    /// `functions` gives the declared functions, for a model that follows its verdict.
    pub fn execute(
        &mut self,
        store: &mut Store,
        command: Command,
        functions: impl FnOnce() -> Vec<SymbolId>,
    ) -> Result<Option<Reply>, Failure> {
        let mut prints_success = self.options[":print-success"] == "true";
        if matches!(
            command,
            Command::Assert(_)
                | Command::Push(_)
                | Command::Pop(_)
                | Command::ResetAssertions
                | Command::Check(_)
        ) {
            self.last = None;
        }
        match command {
            Command::Assert(formula) => self.session.assert(formula),
            Command::Push(count) => {
                for _ in 0..count {
                    self.session.push();
                }
            }
            Command::Pop(count) => {
                for _ in 0..count {
                    self.session.pop();
                }
            }
            Command::ResetAssertions => self.session = Session::new(self.runner.setup.clone()),
            Command::Reset => {
                *store = Store::default();
                *self = Self::new(self.runner.clone());
            }
            Command::Declare | Command::Inform | Command::Exit => {}
            Command::SetOption { name, value } => {
                let is_supported = self.set_option(&name, value)?;
                prints_success = self.options[":print-success"] == "true";
                // Files set options for other solvers, and expect only their verdicts in return.
                if !is_supported && prints_success {
                    return Ok(Some(Reply::Text("unsupported".to_owned())));
                }
            }
            Command::Echo(text) => return Ok(Some(Reply::Text(text))),
            Command::Check(assumptions) => {
                return self
                    .timed(store, |dialogue, store| dialogue.check(store, assumptions, functions));
            }
            Command::Ask(request) => {
                return self.timed(store, |dialogue, store| {
                    dialogue.answer(store, request).map(Reply::Text)
                });
            }
        }
        Ok(prints_success.then(|| Reply::Text("success".to_owned())))
    }

    fn timed(
        &mut self,
        store: &mut Store,
        work: impl FnOnce(&mut Self, &mut Store) -> Result<Reply, Failure>,
    ) -> Result<Option<Reply>, Failure> {
        store.deadline = Deadline::after(self.runner.timeout);
        let reply = work(self, store);
        store.deadline = Deadline::default();
        reply.map(Some)
    }

    fn set_option(&mut self, name: &str, value: String) -> Result<bool, Failure> {
        let Some(current) = self.options.get_mut(name) else { return Ok(false) };
        let is_flag = |value: &str| matches!(value, "true" | "false");
        if is_flag(current) && !is_flag(&value) {
            return Err(Failure::Request(format!("the option `{name}` takes `true` or `false`")));
        }
        let is_fixed = name.ends_with("-channel") || name.ends_with("-limit");
        if !is_fixed {
            current.clone_from(&value);
        }
        Ok(*current == value)
    }

    fn check(
        &mut self,
        store: &mut Store,
        assumptions: Vec<Labelled>,
        functions: impl FnOnce() -> Vec<SymbolId>,
    ) -> Result<Reply, Failure> {
        let terms: Vec<TermId> = assumptions.iter().map(|assumption| assumption.term).collect();
        let outcome = self.session.check(store, &terms)?;
        let mut check = Check::of(&outcome, Goal::Model);
        let mut text = check.verdict.to_owned();
        if let (Outcome::Sat(model), true) = (&outcome, self.runner.shows_models) {
            store.deadline = Deadline::default();
            let model = smtlib_model(store, model, &functions())
                .unwrap_or_else(|halt| format!("(error {})", quoted_string(&halt.to_string())));
            text += &format!("\n{}", check.model.insert(model));
        }
        self.last = Some((outcome, assumptions));
        Ok(Reply::Verdict(check, text))
    }

    fn model(&mut self, store: &Store) -> Result<&Model, Failure> {
        let Some((Outcome::Sat(model), _)) = &mut self.last else {
            return Err(Failure::Request(
                "there is no model: the last command that mattered was not a check that gave `sat`"
                    .to_owned(),
            ));
        };
        model.notice_new_sorts(store);
        Ok(model)
    }

    /// The assumptions of the last check, and the places of those that made it `unsat`.
    fn refutation(&self, what: &str) -> Result<(&[Labelled], &[usize]), Failure> {
        match &self.last {
            Some((Outcome::Unsat(core), assumptions)) => Ok((assumptions, core)),
            _ => Err(Failure::Request(format!(
                "there {what}: the last command that mattered was not a check that gave `unsat`"
            ))),
        }
    }

    fn answer(&mut self, store: &mut Store, request: Request) -> Result<String, Failure> {
        Ok(match request {
            Request::Model(functions) => smtlib_model(store, self.model(store)?, &functions)?,
            Request::Values(terms) => self.values(store, &terms)?,
            Request::UnsatCore(mut unnamed, named) => {
                unnamed.extend(
                    self.refutation("is no unsat core")?.0.iter().map(|assumption| assumption.term),
                );
                let terms: Vec<TermId> = named.iter().map(|assertion| assertion.term).collect();
                // The check itself took the named assertions as facts, which is faster but leaves no trace.
                let core: Vec<usize> =
                    match Session::of(self.runner.setup.clone(), &unnamed).check(store, &terms)? {
                        Outcome::Unsat(core) => core,
                        _ => (0..named.len()).collect(),
                    };
                labels(&named, &core)
            }
            Request::UnsatAssumptions => self
                .refutation("are no unsat assumptions")
                .map(|(assumptions, core)| labels(assumptions, core))?,
            Request::Assertions(texts) => list(texts.into_iter(), "\n "),
            Request::Interpolants(tree) => self.interpolants(store, tree)?,
            Request::Info(name) => self.info(&name)?,
            Request::Option(name) => {
                self.options.get(name.as_str()).map_or("unsupported", String::as_str).to_owned()
            }
            Request::Unsupported => "unsupported".to_owned(),
        })
    }

    fn values(&mut self, store: &mut Store, terms: &[Labelled]) -> Result<String, Failure> {
        let model = self.model(store)?.clone();
        let mut evaluator = Evaluator::new(&model);
        let mut pairs = Vec::new();
        for Labelled { label, term } in terms {
            let value = self.session.value(store, &model, &mut evaluator, *term)?;
            let value = value.ok_or_else(|| {
                Failure::Unanswered(format!("the value of {label} could not be worked out"))
            })?;
            pairs.push(format!("({label} {})", term_text(store, &mut self.names, value)));
        }
        Ok(list(pairs.into_iter(), "\n "))
    }

    fn interpolants(
        &mut self,
        store: &mut Store,
        mut tree: Vec<Partition>,
    ) -> Result<String, Failure> {
        let (assumptions, _) = self.refutation("are no interpolants")?;
        if let Some(root) = tree.last_mut() {
            root.formulas.extend(assumptions.iter().map(|assumption| assumption.term));
        }
        match interpolate(store, &self.runner.setup, &tree, &[]) {
            Ok(interpolants) => Ok(list(
                interpolants
                    .into_iter()
                    .map(|interpolant| term_text(store, &mut self.names, interpolant)),
                "\n",
            )),
            Err(interpolate::Failure::Solver(error)) => Err(error.into()),
            Err(failure) => Err(Failure::Unanswered(failure.to_string())),
        }
    }

    fn info(&self, name: &str) -> Result<String, Failure> {
        let value = match (name, &self.last) {
            (":name", _) => quoted_string(env!("CARGO_PKG_NAME")),
            (":version", _) => quoted_string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => quoted_string("The adt2euf authors"),
            (":error-behavior", _) => "continued-execution".to_owned(),
            (":assertion-stack-levels", _) => self.session.depth().to_string(),
            (":reason-unknown", Some((Outcome::Unknown(reason), _))) => quoted_string(reason),
            (":reason-unknown", _) => {
                return Err(Failure::Request("the last check did not give `unknown`".to_owned()));
            }
            _ => return Ok("unsupported".to_owned()),
        };
        Ok(format!("({name} {value})"))
    }
}

fn labels(all: &[Labelled], core: &[usize]) -> String {
    let mut places = core.to_vec();
    places.sort_unstable();
    let labels: OrderedSet<&str> =
        places.into_iter().map(|place| all[place].label.as_str()).collect();
    list(labels.into_iter().map(str::to_owned), " ")
}
