//! Turns a file into one question of satisfiability, minding Princess's polarity.

use super::existential::{Method, Prefix, for_all_existentials, method};
use super::grammar::{Piece, Rule, parse};
use super::reader::{Mode, Read, Reader, Scope};
use crate::logic::{Set, Store, SymbolId, TermId};
use crate::syntax::{MAX_INPUT_BYTES, Mistake, Partition, Span};

/// What a model of the assertions means to the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The problem is invalid.
    Countermodel,
    /// The problem, which has only existential constants, is valid.
    Witness,
    /// A `\satisfiable` block is satisfiable.
    Model,
}

/// What a file asks.
#[derive(Clone)]
pub struct Query {
    pub goal: Goal,
    pub assertions: Vec<TermId>,
    /// The symbols that a model shows.
    pub symbols: Vec<SymbolId>,
    /// The assertions without a `\part` label.
    pub background: Vec<TermId>,
    /// One sequence per `\interpolant` block.
    pub interpolations: Vec<Vec<Partition>>,
    scope: Scope,
}

/// What it means to assume a formula, and to deny it. A term that has no value makes both false,
/// and one with several values may make both true.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reading {
    pub holds: TermId,
    pub fails: TermId,
}

impl Reading {
    /// The reading of a formula in which each term has one value.
    pub fn exact(store: &mut Store, formula: TermId) -> Self {
        Self { holds: formula, fails: store.not(formula) }
    }
}

pub fn read(store: &mut Store, text: &str) -> Read<Query> {
    if text.len() > MAX_INPUT_BYTES {
        return Err(Mistake::Limit("the input is over 1 GiB".to_owned()).at(Span::default()));
    }
    let blocks = parse(Rule::file, text, Span::new(0, text.len()))?;
    let untouched = store.clone();
    let mut mode = Mode::default();
    // Each of the mode's two settings changes at most once.
    loop {
        let mut reader = Reader::new(store, text, Scope { mode, ..Scope::default() });
        let query = reader.query(&blocks);
        if reader.needed_mode == mode {
            return query;
        }
        mode = reader.needed_mode;
        store.clone_from(&untouched);
    }
}

impl Query {
    /// Reads a formula that we printed, as if it stood in the file. `None` if it could not.
    pub fn read_back(&self, store: &mut Store, text: &str) -> Option<Reading> {
        let mut reader = Reader::new(store, text, self.scope.clone());
        let formula = reader.expanded_formula(Span::new(0, text.len())).ok()?;
        let Reader { markers, needed_mode, .. } = reader;
        if needed_mode != self.scope.mode {
            return None;
        }
        let negated = store.not(formula);
        let holds = markers.resolve(store, formula).ok()?;
        let fails = markers.resolve(store, negated).ok()?;
        Some(Reading { holds, fails })
    }
}

impl<'a> Reader<'a> {
    fn query(&mut self, blocks: &[Piece<'a>]) -> Read<Query> {
        let problem = self.problem_block(blocks)?;
        let prefix = self.declarations(blocks)?;
        let formula = self.expanded_formula(problem.part(Rule::body).span())?;
        let is_validity = problem.rule() == Rule::problem;
        let asserted = self.store.signed(formula, !is_validity);
        let resolved =
            self.markers.resolve(self.store, asserted).map_err(|halt| problem.error(halt))?;
        let mut query = Query {
            goal: if is_validity { Goal::Countermodel } else { Goal::Model },
            assertions: vec![resolved],
            symbols: [&prefix.universal[..], &prefix.existential, &prefix.functions].concat(),
            background: Vec::new(),
            interpolations: Vec::new(),
            scope: self.scope.clone(),
        };
        let requests: Vec<&Piece<'a>> =
            blocks.iter().filter(|block| block.rule() == Rule::interpolant).collect();
        if is_validity && self.has_existentials(asserted, &prefix) {
            if let Some(request) = requests.first() {
                let what = "interpolation with existential constants".to_owned();
                return Err(request.error(Mistake::Unsupported(what)));
            }
            match method(self.store, resolved, &prefix) {
                Method::Witness => {
                    query.goal = Goal::Witness;
                    query.assertions = vec![self.store.not(resolved)];
                    query.symbols = prefix.existential;
                }
                Method::WitnessOverSingletons => self.needed_mode.has_singletons = true,
                Method::Quantifiers => {
                    let formula = for_all_existentials(self.store, resolved, &prefix);
                    query.assertions = vec![formula.map_err(|halt| problem.error(halt))?];
                    query.symbols = prefix.universal;
                }
            }
        } else if let Some(first) = requests.first() {
            let parts = self.parts(asserted, first)?;
            for request in requests {
                query.interpolations.push(self.sequence(request, &parts)?);
            }
            query.assertions = parts.all;
            query.background = parts.unlabelled;
        }
        Ok(query)
    }

    fn problem_block(&self, blocks: &[Piece<'a>]) -> Read<Piece<'a>> {
        let mut problems =
            blocks.iter().filter(|block| matches!(block.rule(), Rule::problem | Rule::satisfiable));
        match (problems.next(), problems.next()) {
            (Some(only), None) => Ok(only.clone()),
            (_, Some(second)) => Err(second.error(Mistake::Invalid(
                "a file has only one `\\problem` or `\\satisfiable`".to_owned(),
            ))),
            (None, None) => Err(Mistake::Invalid("the file has no `\\problem`".to_owned())
                .at(Span::new(self.text.len(), self.text.len()))),
        }
    }

    /// The formula at `body`, without definitions and `\relational` functions.
    fn expanded_formula(&mut self, body: Span) -> Read<TermId> {
        let expression = self.expression(body)?;
        let formula = self.formula(&expression)?;
        let formula = self.expand_definitions(formula, body)?;
        self.separate_relational(formula, body)
    }

    fn has_existentials(&self, formula: TermId, prefix: &Prefix) -> bool {
        let existential: Set<SymbolId> = prefix.existential.iter().copied().collect();
        let is_existential = |&term: &TermId| {
            self.store.op(term).symbol().is_some_and(|symbol| existential.contains(&symbol))
        };
        !existential.is_empty() && self.store.subterms(&[formula]).keys().iter().any(is_existential)
    }
}
