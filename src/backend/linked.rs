//! The Z3 library.

use z3::ast::{Ast, Bool, Dynamic};
use z3::{FuncDecl, Params, SatResult};

use super::z3_terms::Converter;
use super::{Answer, Backend, SolverError, UNREADABLE, Workload};
use crate::logic::{Map, Set, Store, TermId};
use crate::syntax::smtlib::Carrier;

/// Z3 recurses on deep terms, so it runs on a stack of its own. Untouched pages cost nothing.
const STACK_BYTES: usize = 512 << 20;

pub struct LinkedZ3 {
    solver: z3::Solver,
    converter: Converter,
    model: Option<z3::Model>,
    has_timeout: bool,
}

fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

fn rejected() -> SolverError {
    SolverError::Failed { program: "Z3".to_owned(), what: "rejected a term".to_owned() }
}

/// Z3 forgets all subterms between two evaluations, so one term is made to hold them all.
fn all_evaluated(model: &z3::Model, terms: Vec<Dynamic>) -> impl Iterator<Item = Option<Dynamic>> {
    let sorts: Vec<z3::Sort> = terms.iter().map(Ast::get_sort).collect();
    let tuple =
        FuncDecl::new("tuple", &sorts.iter().collect::<Vec<&z3::Sort>>(), &z3::Sort::bool());
    let tuple: Dynamic =
        tuple.apply(&terms.iter().map(|term| term as &dyn Ast).collect::<Vec<&dyn Ast>>());
    let parts = model.eval(&tuple, false).filter(Ast::is_app).map(|tuple| tuple.children());
    // What the model does not constrain is still open, and gets its value now.
    parts
        .filter(|parts| parts.len() == terms.len())
        .unwrap_or(terms)
        .into_iter()
        .map(|part| evaluated(model, &part))
}

/// Z3 may leave a comparison of two array values standing. They are then taken to differ, which
/// the model check puts to the test like the rest.
fn evaluated(model: &z3::Model, term: &Dynamic) -> Option<Dynamic> {
    let value = model.eval(term, true)?;
    if !value.is_app() || value.num_children() == 0 {
        return Some(value);
    }
    let mut pending = vec![value.clone()];
    let mut seen = Set::default();
    let mut comparisons = Vec::new();
    while let Some(part) = pending.pop() {
        if !part.is_app() || !seen.insert(part.clone()) {
            continue;
        }
        let on_arrays = part.nth_child(0).is_some_and(|first| first.as_array().is_some());
        match part.decl().name().as_str() {
            name @ ("=" | "distinct") if on_arrays => {
                comparisons.push((part, Bool::from_bool(name != "=").into()));
            }
            _ => pending.extend(part.children()),
        }
    }
    let pairs: Vec<(&Dynamic, &Dynamic)> =
        comparisons.iter().map(|(old, new)| (old, new)).collect();
    if pairs.is_empty() { Some(value) } else { model.eval(&value.substitute(&pairs), true) }
}

impl LinkedZ3 {
    pub fn new(carrier: Carrier, workload: Workload) -> Self {
        let solver = z3::Solver::new();
        let mut params = Params::new();
        // Ctrl-C is to end the program, not just the check.
        params.set_bool("ctrl_c", false);
        if workload == Workload::LargeLinear {
            // Z3's older simplex is faster on these, but weak on anything nonlinear.
            params.set_u32("arith.solver", 2);
            params.set_bool("arith.propagate_eqs", false);
        }
        solver.set_params(&params);
        if workload == Workload::LargeLinear {
            // A scope selects the incremental mode, whose lighter preprocessing pays here.
            solver.push();
        }
        Self { solver, converter: Converter::new(carrier), model: None, has_timeout: false }
    }

    fn formulas(&mut self, store: &Store, formulas: &[TermId]) -> Result<Vec<Bool>, SolverError> {
        formulas
            .iter()
            .map(|&formula| {
                self.converter.term(store, formula).and_then(Dynamic::as_bool).ok_or_else(rejected)
            })
            .collect()
    }
}

impl Backend for LinkedZ3 {
    fn push(&mut self) {
        on_large_stack(|| self.solver.push());
    }

    fn pop(&mut self) {
        self.solver.pop(1);
    }

    fn assert(&mut self, store: &Store, formulas: &[TermId]) -> Result<(), SolverError> {
        on_large_stack(|| {
            self.formulas(store, formulas)
                .map(|formulas| formulas.iter().for_each(|formula| self.solver.assert(formula)))
        })
    }

    fn check(
        &mut self,
        store: &Store,
        assumptions: &[TermId],
        _observed: &[TermId],
    ) -> Result<Answer, SolverError> {
        let assumptions = self.formulas(store, assumptions)?;
        let milliseconds = store
            .deadline
            .remaining()
            .map(|left| u32::try_from(left.as_millis() + 1).unwrap_or(u32::MAX));
        if std::mem::replace(&mut self.has_timeout, milliseconds.is_some()) || self.has_timeout {
            let mut params = Params::new();
            params.set_u32("timeout", milliseconds.unwrap_or(u32::MAX));
            self.solver.set_params(&params);
        }
        self.model = None;
        Ok(match on_large_stack(|| self.solver.check_assumptions(&assumptions)) {
            SatResult::Sat => Answer::Sat,
            SatResult::Unsat if assumptions.is_empty() => Answer::Unsat(Vec::new()),
            SatResult::Unsat => {
                let places: Map<&Bool, usize> = assumptions.iter().zip(0..).collect();
                let core: Option<Vec<usize>> = self
                    .solver
                    .get_unsat_core()
                    .iter()
                    .map(|literal| places.get(literal).copied())
                    .collect();
                Answer::Unsat(core.unwrap_or_else(|| (0..assumptions.len()).collect()))
            }
            SatResult::Unknown if store.deadline.check().is_err() => {
                Answer::Unknown("timeout".to_owned())
            }
            SatResult::Unknown => Answer::Unknown(format!(
                "Z3 gave up: {}",
                self.solver.get_reason_unknown().unwrap_or_default()
            )),
        })
    }

    fn values(
        &mut self,
        store: &mut Store,
        terms: &[TermId],
    ) -> Result<Result<Vec<TermId>, String>, SolverError> {
        on_large_stack(|| {
            self.model = self.model.take().or_else(|| self.solver.get_model());
            let Some(model) = &self.model else { return Ok(Err("Z3 gave no model".to_owned())) };
            let converted = terms.iter().map(|&term| self.converter.term(store, term).cloned());
            let converted = converted.collect::<Option<_>>().ok_or_else(rejected)?;
            let mut values = Vec::with_capacity(terms.len());
            for (&term, value) in terms.iter().zip(all_evaluated(model, converted)) {
                match (
                    store.checkpoint(),
                    value.and_then(|value| self.converter.value(store, value, store.sort_of(term))),
                ) {
                    (Err(halt), _) => return Ok(Err(halt.to_string())),
                    (_, Some(value)) => values.push(value),
                    (_, None) => return Ok(Err(UNREADABLE.to_owned())),
                }
            }
            Ok(Ok(values))
        })
    }
}
