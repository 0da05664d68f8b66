//! Answers a Princess file as Princess would.

use super::{Check, Reply, Runner};
use crate::backend::SolverError;
use crate::interpolate::{Failure, interpolate};
use crate::logic::{Deadline, Store};
use crate::model::princess_model;
use crate::quantified::Session;
use crate::solve::Outcome;
use crate::syntax::princess::{Goal, Query, formula_text};

/// The verdict first, and then each further section, so that a slow one holds nothing up.
pub fn answer_query(
    store: &mut Store,
    runner: &Runner,
    query: &Query,
    mut reply: impl FnMut(Reply),
) -> Result<(), SolverError> {
    store.deadline = Deadline::after(runner.timeout);
    let outcome = Session::of(runner.setup.clone(), &query.assertions).check(store, &[])?;
    let mut check = Check::of(&outcome, query.goal);
    let mut text = check.verdict.to_owned();
    store.deadline = Deadline::after(runner.timeout);
    if let (Outcome::Sat(model), true) = (&outcome, runner.shows_models) {
        let heading = match query.goal {
            Goal::Countermodel => "Countermodel:",
            Goal::Witness => "Under the assignment:",
            Goal::Model => "Model:",
        };
        match princess_model(store, model, &query.symbols, &query.assertions) {
            Ok(model) => text += &format!("\n\n{heading}\n{}", check.model.insert(model)),
            Err(halt) => reply(Reply::Note(format!("the model cannot be shown: {halt}"))),
        }
    }
    reply(Reply::Verdict(check, text));
    if query.interpolations.is_empty() {
        return Ok(());
    } else if !matches!(outcome, Outcome::Unsat(_)) {
        reply(Reply::Note("no interpolants: only a problem that is proved has any".to_owned()));
        return Ok(());
    }
    let mut lines = "\nInterpolants:".to_owned();
    for tree in &query.interpolations {
        match interpolate(store, &runner.setup, tree, &query.background) {
            Ok(interpolants) => {
                for interpolant in interpolants {
                    lines += &format!("\n{}", formula_text(store, interpolant));
                }
            }
            Err(Failure::Solver(error)) => return Err(error),
            Err(failure) => {
                reply(Reply::Note(failure.to_string()));
                return Ok(());
            }
        }
    }
    reply(Reply::Text(lines));
    Ok(())
}
