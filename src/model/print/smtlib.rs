//! Values and models as SMT-LIB responses.

use super::z3::{self, Z3Notation};
use crate::logic::{Definition, Halt, Op, Store, SymbolId, TermId, TermMap, Terms};
use crate::model::{Evaluator, Model, is_open_point};
use crate::syntax::smtlib::{Names, sort_text, symbol_text, term_text, term_text_with};

pub(super) const UNKNOWN_VALUE: Halt =
    Halt::Limit("the value of a constant could not be worked out");

/// The standard's response to `get-model`, with just the functions.
pub fn smtlib_model(
    store: &mut Store,
    model: &Model,
    functions: &[SymbolId],
) -> Result<String, Halt> {
    ModelWriter::new(None).model(store, model, functions, &[])
}

/// Writes the terms and models of one dialogue.
pub struct ModelWriter {
    /// `None` for the standard's notation.
    pub notation: Option<Z3Notation>,
    names: Names,
}

impl ModelWriter {
    pub fn new(notation: Option<Z3Notation>) -> Self {
        Self { notation, names: Names::default() }
    }

    pub fn term(&mut self, store: &Store, term: TermId) -> String {
        self.term_over(store, term, &[])
    }

    /// Z3 calls the `parameters` `x!0`, `x!1` and so on.
    fn term_over(&mut self, store: &Store, term: TermId, parameters: &[TermId]) -> String {
        let Some(notation) = self.notation else { return term_text(store, &mut self.names, term) };
        let spelling = |part: TermId| match parameters.iter().position(|&own| own == part) {
            Some(place) => Some(format!("x!{place}")),
            None => notation.spelling(store, part),
        };
        term_text_with(store, &mut self.names, term, &spelling)
    }

    /// The response to `get-model`, for a model of `formulas`.
    pub fn model(
        &self,
        store: &mut Store,
        model: &Model,
        functions: &[SymbolId],
        formulas: &[TermId],
    ) -> Result<String, Halt> {
        // Each model numbers its parameters afresh.
        let mut writer = Self::new(self.notation);
        if self.notation.is_some_and(|notation| notation.has_tables) {
            return z3::tables(&mut writer, store, model, functions);
        }
        let definitions = definitions(store, model, functions)?;
        let mut text = "(\n".to_owned();
        if self.notation.is_some() {
            let bodies: Vec<TermId> =
                definitions.iter().map(|definition| definition.body).collect();
            text += &z3::element_declarations(&mut writer, store, &bodies);
        }
        for (&function, definition) in functions.iter().zip(&definitions) {
            let is_recursive = model.definitions.contains_key(&function);
            let command = if is_recursive { "define-fun-rec" } else { "define-fun" };
            text += &writer.definition(store, command, function, definition);
        }
        // No command can define these, so they go into comments.
        for (point, &value) in chosen_results(store, model, formulas)?.iter() {
            let fact = format!("(= {} {})", writer.term(store, point), writer.term(store, value));
            text += &format!("  ; {}\n", fact.replace('\n', " "));
        }
        Ok(text + ")")
    }

    fn definition(
        &mut self,
        store: &Store,
        command: &str,
        function: SymbolId,
        definition: &Definition,
    ) -> String {
        let symbol = store.symbol(function);
        let name = symbol_text(&symbol.name);
        let parameters = self.parameters(store, &definition.parameters);
        let sort = sort_text(store, symbol.sort);
        // Scripts that read Z3's models look for the body in the next line.
        let gap = if self.notation.is_some() { "\n    " } else { " " };
        let body = self.term_over(store, definition.body, &definition.parameters);
        format!("  ({command} {name} {parameters} {sort}{gap}{body})\n")
    }

    /// A list such as `((x Int) (y Bool))`.
    fn parameters(&mut self, store: &Store, parameters: &[TermId]) -> String {
        if !parameters.is_empty() {
            self.names.reserve(store);
        }
        let mut texts = Vec::new();
        for &parameter in parameters {
            let name = self.term_over(store, parameter, parameters);
            texts.push(format!("({name} {})", sort_text(store, store.sort_of(parameter))));
        }
        format!("({})", texts.join(" "))
    }

    /// A function as a value, which only Z3 has: an array with an index for each parameter.
    pub fn function(
        &mut self,
        store: &mut Store,
        model: &Model,
        function: SymbolId,
    ) -> Result<String, Halt> {
        let Some(Definition { parameters, body }) = model.definition(store, function).cloned()
        else {
            return z3::array(self, store, model, function);
        };
        let list = self.parameters(store, &parameters);
        Ok(format!("(lambda {list} {})", self.term_over(store, body, &parameters)))
    }
}

/// What each function is in the model.
fn definitions(
    store: &mut Store,
    model: &Model,
    functions: &[SymbolId],
) -> Result<Vec<Definition>, Halt> {
    let mut evaluator = Evaluator::new(model);
    let mut specializer = model.specializer(store);
    let mut definitions = Vec::new();
    for &function in functions {
        if let Some(definition) = model.definitions.get(&function) {
            definitions.push(definition.clone());
            continue;
        }
        let sorts = store.symbol(function).parameters.clone();
        let parameters: Vec<TermId> =
            sorts.into_iter().map(|sort| store.fresh_variable("x", sort)).collect();
        let body = if parameters.is_empty() {
            let constant = store.apply(function, &[]);
            evaluator.value(store, constant)?.ok_or(UNKNOWN_VALUE)?
        } else {
            let default = evaluator.default(store, function)?;
            specializer.lookup(store, Op::Apply(function), &parameters, default)
        };
        definitions.push(Definition { parameters, body });
    }
    Ok(definitions)
}

/// The results that the theories leave to the model and that `formulas` rely on: those of
/// selectors on the wrong constructor, and of operators such as division by zero.
fn chosen_results(
    store: &mut Store,
    model: &Model,
    formulas: &[TermId],
) -> Result<TermMap<TermId>, Halt> {
    let mut evaluator = Evaluator::new(model);
    let is_decided = evaluator.all_hold(store, formulas)? == Some(true);
    // Evaluation skips a selector that a tester guards, which keeps the list short.
    let mut terms = evaluator.evaluated().to_vec();
    if !is_decided {
        // What a quantifier relies on is not known, so all that the model fixes is shown.
        terms.extend(model.points.keys());
    }
    let mut results = TermMap::default();
    for term in terms {
        if matches!(store.op(term), Op::Apply(_)) || store.has_variable(term) {
            continue;
        }
        // Only arguments that evaluation has reached are asked for, since others may not end.
        if matches!(store.op(term), Op::Ite | Op::And | Op::Or) {
            continue;
        }
        let mut args = Terms::new();
        for arg in store.owned_args(term) {
            args.extend(evaluator.value(store, arg)?);
        }
        if args.len() < store.args(term).len() {
            continue;
        }
        let point = store.with_args(term, &args);
        if is_open_point(store, point)
            && let Some(value) = evaluator.value(store, term)?
        {
            results.insert(point, value);
        }
    }
    Ok(results)
}
