//! What solving one file has to say, and its layout among several files or as JSON.

use serde_json::{Value, json};

use super::status::Status;
use crate::run::Check;

/// Something that solving has to say.
pub enum Event {
    /// For standard output.
    Response(String),
    Check(Check),
    /// For standard error.
    Note(String),
    /// What went wrong, in one line.
    Error(String),
    /// The same in full, for standard error.
    Complaint(String),
}

/// All the events of one file.
#[derive(Default)]
pub struct Report {
    name: String,
    pub status: Status,
    responses: Vec<String>,
    checks: Vec<Check>,
    errors: Vec<String>,
    /// For standard error, each with the file's name.
    pub diagnostics: Vec<String>,
    /// The milliseconds spent in each pass.
    pub times: Vec<(&'static str, f64)>,
}

impl Report {
    pub fn new(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn add(&mut self, event: Event) {
        match event {
            Event::Response(text) => self.responses.push(text),
            Event::Check(check) => self.checks.push(check),
            Event::Error(summary) => self.errors.push(summary),
            Event::Complaint(text) if text.contains(&self.name) => self.diagnostics.push(text),
            Event::Note(text) | Event::Complaint(text) => {
                self.diagnostics.push(format!("{}: {text}", self.name));
            }
        }
    }

    /// The responses, with the file's name before each line.
    pub fn labelled_lines(&self) -> String {
        let mut responses = self.responses.clone();
        if !responses.iter().any(|response| response.starts_with("(error")) {
            responses.extend(self.errors.iter().map(|error| format!("error: {error}")));
        }
        responses
            .iter()
            .flat_map(|response| response.lines())
            .filter(|line| !line.is_empty())
            .map(|line| format!("{}: {line}\n", self.name))
            .collect()
    }

    /// One line of JSON.
    pub fn json(&self) -> String {
        let mut record = check_record(self.checks.last());
        if self.status != Status::Answered {
            // A file that failed has no verdict of its own, whatever its earlier checks gave.
            record = check_record(None);
            record["verdict"] = json!("error");
            record["reason"] = json!(self.errors.first());
        }
        record["file"] = json!(self.name);
        record["checks"] = self.checks.iter().map(Some).map(check_record).collect();
        record["output"] = json!(self.responses.join("\n"));
        record["times"] = json!({});
        for (pass, milliseconds) in &self.times {
            record["times"][pass] = json!((milliseconds * 1e3).round() / 1e6);
        }
        format!("{record}\n")
    }
}

fn check_record(check: Option<&Check>) -> Value {
    json!({
        "verdict": check.map(|check| check.verdict),
        "reason": check.and_then(|check| check.reason.as_ref()),
        "model": check.and_then(|check| check.model.as_ref()),
        "proof": check.and_then(|check| check.proof.as_ref()),
    })
}
