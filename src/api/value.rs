//! Models, and the values in them.

use std::fmt;

use super::{Error, Problem, Term};
use crate::logic::{Op, Store, SymbolId, TermId};
use crate::model::{self, Evaluator, princess_model, smtlib_model};
use crate::syntax::Format;
use crate::syntax::princess::formula_text;
use crate::syntax::smtlib::{Names, term_text};

/// A model of a problem as it was when it was solved.
pub struct Model(Box<Parts>);

/// A model with its own copy of the terms, so that it outlives changes to the problem.
struct Parts {
    problem: u64,
    /// How many terms the problem had; later ones mean nothing here.
    terms: usize,
    format: Format,
    store: Store,
    model: model::Model,
    functions: Vec<SymbolId>,
    formulas: Vec<TermId>,
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Model").finish_non_exhaustive()
    }
}

impl Model {
    pub(super) fn new(problem: &Problem, model: model::Model, formulas: Vec<TermId>) -> Self {
        let store = problem.store.clone();
        let terms = problem.store.term_count();
        let functions = problem.reader.functions();
        Self(Box::new(Parts {
            problem: problem.identity,
            terms,
            format: problem.format,
            store,
            model,
            functions,
            formulas,
        }))
    }

    /// The value of a quantifier-free term that was made before the problem was solved.
    pub fn value(&mut self, term: Term) -> Result<Value<'_>, Error> {
        let Parts { problem, terms, format, store, model, .. } = &mut *self.0;
        if term.problem != *problem || term.id.index() >= *terms {
            return Err(Error::Misuse(
                "the term is younger than the model, or belongs to another problem".to_owned(),
            ));
        }
        let id = Evaluator::new(model).value(store, term.id)?;
        Ok(Value {
            id: id.ok_or_else(|| Error::GaveUp("the value could not be worked out".to_owned()))?,
            store,
            format: *format,
        })
    }

    /// The whole model, in the problem's own language.
    pub fn text(&mut self) -> Result<String, Error> {
        let Parts { format, store, model, functions, formulas, .. } = &mut *self.0;
        Ok(if *format == Format::Princess {
            princess_model(store, model, functions, formulas)
        } else {
            smtlib_model(store, model, functions)
        }?)
    }
}

/// A ground value. It displays in the problem's own language.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    store: &'a Store,
    id: TermId,
    format: Format,
}

impl<'a> Value<'a> {
    /// The value of a formula.
    pub fn as_bool(self) -> Option<bool> {
        self.id.as_bool()
    }

    /// The value of an integer or of an unsigned bit-vector, if it fits.
    pub fn as_integer(self) -> Option<i128> {
        self.store.as_integer(self.id)?.try_into().ok()
    }

    /// The name of a datatype value's constructor, and its fields.
    pub fn as_constructor(self) -> Option<(&'a str, Vec<Value<'a>>)> {
        let Op::Construct(constructor) = self.store.op(self.id) else { return None };
        Some((
            &self.store.symbol(constructor).name,
            self.store.args(self.id).iter().map(|&id| Self { id, ..self }).collect(),
        ))
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.format {
            Format::Princess => out.write_str(&formula_text(self.store, self.id)),
            Format::SmtLib => out.write_str(&term_text(self.store, &mut Names::default(), self.id)),
        }
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
