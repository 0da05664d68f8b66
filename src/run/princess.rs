//! Answers a Princess file as Princess would.

use super::reply::{Check, Reply};
use super::runner::Runner;
use crate::backend::SolverError;
use crate::induction::{self, Answer};
use crate::interpolate::{Failure, confirm, interpolate};
use crate::logic::{Deadline, Store};
use crate::model::princess_model;
use crate::quantified::Session;
use crate::solve::{Outcome, Setup};
use crate::syntax::princess::{Goal, Query, Reading, formula_text};
use crate::syntax::{Format, Partition};

/// The verdict first, and then each further section, so that a slow one holds nothing up.
pub fn answer_query(
    store: &mut Store,
    runner: &Runner,
    query: &Query,
    mut reply: impl FnMut(Reply),
) -> Result<(), SolverError> {
    store.deadline = Deadline::after(runner.timeout);
    let mut session = Session::of(runner.setup.clone(), &query.assertions);
    let Answer { outcome, proof, witnesses } = induction::check(store, &mut session, &[])?;
    drop(session);
    let mut check = Check::of(&outcome, query.goal);
    let mut text = check.verdict.to_owned();
    store.deadline = Deadline::after(runner.timeout);
    if let Outcome::Sat(model) = &outcome
        && runner.shows_models
    {
        let heading = match query.goal {
            Goal::Countermodel => "Countermodel:",
            Goal::Witness => "Under the assignment:",
            Goal::Model => "Model:",
        };
        let symbols = [&query.symbols[..], &witnesses].concat();
        match princess_model(store, model, &symbols, &query.assertions) {
            Ok(model) => {
                text += &format!("\n\n{heading}\n{model}");
                check.model = Some(model);
            }
            Err(halt) => reply(Reply::Note(format!("the model cannot be shown: {halt}"))),
        }
    }
    if let Some(proof) = proof
        && runner.shows_proofs
    {
        let proof = proof.text(Format::Princess);
        text += &format!("\n\nProof:\n{proof}");
        check.proof = Some(proof);
    }
    reply(Reply::Verdict(check, text));
    if query.interpolations.is_empty() {
        return Ok(());
    }
    if !matches!(outcome, Outcome::Unsat(_)) {
        reply(Reply::Note("no interpolants: only a problem that is proved has any".to_owned()));
        return Ok(());
    }
    match interpolants_section(store, &runner.setup, query) {
        Ok(section) => reply(Reply::Text(section)),
        Err(Failure::Solver(error)) => return Err(error),
        Err(failure) => reply(Reply::Note(failure.to_string())),
    }
    Ok(())
}

fn interpolants_section(
    store: &mut Store,
    setup: &Setup,
    query: &Query,
) -> Result<String, Failure> {
    let mut lines = vec!["\nInterpolants:".to_owned()];
    for sequence in &query.interpolations {
        lines.extend(printed_interpolants(store, setup, query, sequence)?);
    }
    Ok(lines.join("\n"))
}

/// It is the text that the user gets, and Princess's operators are not quite ours: they wrap by
/// the sorts of their operands, and may have no value. So the text is read back and checked.
fn printed_interpolants(
    store: &mut Store,
    setup: &Setup,
    query: &Query,
    sequence: &[Partition],
) -> Result<Vec<String>, Failure> {
    let mut lines = Vec::new();
    let mut readings = Vec::new();
    let mut is_unchanged = true;
    for interpolant in interpolate(store, setup, sequence, &query.background)? {
        let line = formula_text(store, interpolant);
        let reading = query.read_back(store, &line).ok_or_else(|| {
            Failure::NotFound("the one that was found cannot be written in Princess".to_owned())
        })?;
        is_unchanged &= reading == Reading::exact(store, interpolant);
        lines.push(line);
        readings.push(reading);
    }
    if !is_unchanged {
        confirm(store, setup, sequence, &query.background, &readings)?;
    }
    Ok(lines)
}
