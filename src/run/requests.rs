//! The questions about the last check: models, values, cores and interpolants.

use super::dialogue::{Dialogue, LastCheck};
use super::reply::{Failure, Reply};
use super::simplify::simplified;
use crate::interpolate::{self, interpolate};
use crate::logic::{OrderedSet, Store, SymbolId, TermId};
use crate::model::{Evaluator, Model};
use crate::quantified::Session;
use crate::solve::Outcome;
use crate::syntax::{Labelled, Partition, Request, Subject, ValueQuery};

const NO_MODEL: &str =
    "there is no model: the last command that mattered was not a check that gave `sat`";

fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<T> = items.into_iter().collect();
    let texts: Vec<&str> = items.iter().map(T::as_ref).collect();
    format!("({})", texts.join(separator))
}

/// The items at these places, in their own order.
fn chosen(items: &[Labelled], places: &[usize]) -> Vec<Labelled> {
    let mut places = places.to_vec();
    places.sort_unstable();
    places.into_iter().map(|place| items[place].clone()).collect()
}

/// Several assertions may have one name, which is listed once.
fn label_list(items: &[Labelled]) -> String {
    let labels: OrderedSet<&str> = items.iter().map(|item| item.label.as_str()).collect();
    list(labels, " ")
}

/// The model of a `sat`, or the unchecked candidate of an `unknown`.
pub(super) fn last_model<'a>(
    last: &'a mut Option<LastCheck>,
    session: &mut Session,
    store: &mut Store,
) -> Result<&'a Model, Failure> {
    let model = match last {
        Some(LastCheck { outcome: Outcome::Sat(model), .. }) => model,
        Some(LastCheck { outcome: Outcome::Unknown(_), candidate, .. }) => {
            if candidate.is_none()
                && let Some(mut model) = session.take_candidate(store)
            {
                // A constant whose term has no value in the candidate gets an arbitrary one.
                model.settle_bindings(store)?;
                *candidate = Some(model);
            }
            candidate.as_mut().ok_or_else(|| {
                Failure::Unanswered("there is no model: the check found no candidate".to_owned())
            })?
        }
        _ => return Err(Failure::Request(NO_MODEL.to_owned())),
    };
    model.notice_new_sorts(store);
    Ok(model)
}

impl Dialogue {
    pub(super) fn answer(&mut self, request: Request) -> Result<Reply, Failure> {
        let unsupported = || "unsupported".to_owned();
        Ok(Reply::Text(match request {
            Request::Model(functions) => self.model_text(&functions)?,
            Request::Values(queries) => {
                let values = self.values(&queries)?;
                let pairs = queries.iter().zip(values);
                list(pairs.map(|(query, value)| format!("({} {value})", query.label)), "\n ")
            }
            Request::Eval(query) => self.values(&[query])?.concat(),
            Request::Simplify(term) => {
                let term = simplified(&mut self.store, term)?;
                self.writer.term(&self.store, term)
            }
            Request::Display(term) => self.writer.term(&self.store, term),
            Request::Labels(labels) => self.labels(&labels)?,
            Request::UnsatCore { unnamed, named } => self.unsat_core(unnamed, &named)?,
            Request::UnsatAssumptions => {
                label_list(&self.refutation("are no unsat assumptions")?.needed())
            }
            Request::Assertions(texts) => list(texts, "\n "),
            Request::Interpolants(tree) => self.interpolants(tree)?,
            Request::Info(name) => self.info(&name)?.unwrap_or_else(unsupported),
            Request::Option(name) => self.options.get(&name).unwrap_or_else(unsupported),
            Request::Consequences { assumptions, terms } => {
                return self.consequences(assumptions, &terms);
            }
            Request::Proof => self.derivation_text().unwrap_or_else(unsupported),
            Request::Unsupported => unsupported(),
        }))
    }

    /// The assertions and the assumptions of the last check.
    pub(super) fn checked_formulas(&self) -> Vec<TermId> {
        let assumptions = self.last.iter().flat_map(|last| &last.assumptions);
        let assumed = assumptions.map(|assumption| assumption.term);
        self.session.formulas().iter().copied().chain(assumed).collect()
    }

    pub(super) fn model_text(&mut self, functions: &[SymbolId]) -> Result<String, Failure> {
        if let Some(text) = self.solution_text(functions) {
            return Ok(text);
        }
        let formulas = self.checked_formulas();
        let model = last_model(&mut self.last, &mut self.session, &mut self.store)?;
        Ok(self.writer.model(&mut self.store, model, functions, &formulas)?)
    }

    fn values(&mut self, queries: &[ValueQuery]) -> Result<Vec<String>, Failure> {
        let store = &mut self.store;
        let model = last_model(&mut self.last, &mut self.session, store)?;
        let mut evaluator = Evaluator::new(model);
        let mut texts = Vec::new();
        for ValueQuery { label, subject } in queries {
            texts.push(match *subject {
                Subject::Function(function) => self.writer.function(store, model, function)?,
                Subject::Term(term) => {
                    let Some(value) = self.session.value(store, model, &mut evaluator, term)?
                    else {
                        let problem = format!("the value of {label} could not be worked out");
                        return Err(Failure::Unanswered(problem));
                    };
                    self.writer.term(store, value)
                }
            });
        }
        Ok(texts)
    }

    fn refutation(&self, what: &str) -> Result<Refutation<'_>, Failure> {
        match &self.last {
            Some(LastCheck { outcome: Outcome::Unsat(core), assumptions, .. }) => {
                Ok(Refutation { assumptions, core })
            }
            _ => Err(Failure::Request(format!(
                "there {what}: the last command that mattered was not a check that gave `unsat`"
            ))),
        }
    }

    /// The check itself took the named assertions as facts, which is faster but leaves no trace.
    /// So a second one takes them as assumptions.
    fn unsat_core(
        &mut self,
        mut facts: Vec<TermId>,
        named: &[Labelled],
    ) -> Result<String, Failure> {
        // The standard wants the core to be unsatisfiable together with the answer to
        // `get-unsat-assumptions`, so no other assumption may help here.
        let assumptions = self.refutation("is no unsat core")?.needed();
        facts.extend(assumptions.iter().map(|assumption| assumption.term));
        let terms: Vec<TermId> = named.iter().map(|assertion| assertion.term).collect();
        // All the names are a core in any case, also if the second check fails.
        let mut core = named.to_vec();
        if !named.is_empty() && !self.last.as_ref().is_some_and(|last| last.has_proof) {
            self.store.deadline = self.runner.setup.solver.options.deadline(self.store.deadline);
            let mut session = Session::of(self.runner.setup.clone(), &facts);
            if let Ok(Outcome::Unsat(places)) = session.check(&mut self.store, &terms) {
                core = chosen(named, &places);
            }
        }
        // Z3 lists the assumptions too.
        Ok(label_list(&if self.follows_z3() { [assumptions, core].concat() } else { core }))
    }

    fn interpolants(&mut self, mut tree: Vec<Partition>) -> Result<String, Failure> {
        let assumptions = self.refutation("are no interpolants")?.assumptions;
        if let Some(root) = tree.last_mut() {
            root.formulas.extend(assumptions.iter().map(|assumption| assumption.term));
        }
        match interpolate(&mut self.store, &self.runner.setup, &tree, &[]) {
            Ok(interpolants) => {
                let texts = interpolants.iter().map(|&term| self.writer.term(&self.store, term));
                Ok(list(texts, "\n"))
            }
            Err(interpolate::Failure::Solver(error)) => Err(error.into()),
            Err(failure) => Err(Failure::Unanswered(failure.to_string())),
        }
    }
}

/// A check that gave `unsat`.
struct Refutation<'a> {
    assumptions: &'a [Labelled],
    /// The places of assumptions that suffice for it.
    core: &'a [usize],
}

impl Refutation<'_> {
    fn needed(&self) -> Vec<Labelled> {
        chosen(self.assumptions, self.core)
    }
}
