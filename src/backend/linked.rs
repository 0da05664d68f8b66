//! The Z3 library.
//!
//! Z3 hears of scopes and assertions only at a check. If any call fails, its solver is dropped, the
//! check is `unknown`, and the next one starts a new solver from the whole stack.

use std::rc::Rc;

use z3::ast::{Bool, Dynamic};
use z3::{SatResult, StatisticsValue};

use super::statistics::Counters;
use super::z3_carried::CarriedUse;
use super::z3_guard::{Fault, guarded, guarded_until, guarded_with, has_failed};
use super::z3_model::evaluate_all;
use super::z3_setup::{Configuration, is_propositional, is_wide, is_wide_product, new_solver};
use super::z3_terms::Converter;
use super::z3_watchdog::Remedy;
use super::{Answer, Backend, Solver, SolverError, Statistic, Values, Workload, reason};
use crate::logic::{Advance, Backtrack, Cursor, Deadline, Map, Stack, Store, TermId, TermSet};
use crate::syntax::smtlib::Carrier;

/// The linked Z3 as a back end.
pub struct LinkedZ3 {
    solver: Solver,
    carrier: Carrier,
    workload: Workload,
    stack: Stack,
    /// All terms so far, as long as a SAT solver can take them.
    propositional: Option<TermSet>,
    carried: CarriedUse,
    has_wide_product: bool,
    step_limit: Option<u64>,
    running: Option<Running>,
}

/// One of Z3's solvers, which follows the stack.
struct Running {
    configuration: Configuration,
    solver: Rc<z3::Solver>,
    converter: Converter,
    cursor: Cursor,
    /// The scopes that have ended since the last check.
    pending_pops: u32,
    /// Whether it has had a scope or an assumption. Until then Z3 solves by a tactic, which can
    /// give a wrong answer after it was cut short once.
    is_incremental: bool,
    was_cut_short: bool,
    model: Option<z3::Model>,
}

fn rejected() -> Fault {
    Fault::Error("a term is beyond its theories".to_owned())
}

impl Counters for z3::Solver {
    fn counters(&self) -> Vec<Statistic> {
        let statistic = |entry: z3::StatisticsEntry| Statistic {
            name: entry.key.replace(' ', "-"),
            value: match entry.value {
                StatisticsValue::UInt(count) => count.to_string(),
                StatisticsValue::Double(number) => format!("{number:.2}"),
            },
        };
        guarded(|| self.get_statistics().entries().map(statistic).collect()).unwrap_or_default()
    }
}

/// Setting this on the context is free, where a solver would check all its parameters again.
fn set_step_limit(steps: u32) {
    z3::Context::thread_local().update_param_value("rlimit", &steps.to_string());
}

impl Running {
    fn formulas(&mut self, store: &Store, formulas: &[TermId]) -> Result<Vec<Bool>, Fault> {
        let mut converted = Vec::with_capacity(formulas.len());
        for &formula in formulas {
            store.deadline.check().map_err(|_| Fault::Timeout)?;
            let formula = self.converter.term(store, formula).and_then(Dynamic::as_bool);
            converted.push(formula.ok_or_else(rejected)?);
        }
        Ok(converted)
    }

    /// Brings the solver up to date with the stack. It stops early if a call fails.
    fn catch_up(&mut self, store: &Store, stack: &Stack) -> Result<(), Fault> {
        self.model = None;
        if self.pending_pops > 0 {
            self.solver.pop(std::mem::take(&mut self.pending_pops));
        }
        while !has_failed()
            && let Some(step) = self.cursor.advance(stack)
        {
            match step {
                Advance::Push => {
                    self.solver.push();
                    self.is_incremental = true;
                }
                Advance::Assert(formulas) => {
                    for formula in self.formulas(store, formulas)? {
                        self.solver.assert(formula);
                    }
                }
            }
        }
        Ok(())
    }

    fn search(
        &self,
        assumptions: &[Bool],
        deadline: Deadline,
        steps: Option<u32>,
    ) -> Result<Answer, Fault> {
        if let Some(steps) = steps {
            set_step_limit(steps);
        }
        let result = self.solver.check_assumptions(assumptions);
        if steps.is_some() {
            set_step_limit(0);
        }
        Ok(match result {
            SatResult::Sat => Answer::Sat,
            SatResult::Unsat => Answer::Unsat(self.core(assumptions)),
            SatResult::Unknown => {
                let words = self.solver.get_reason_unknown().unwrap_or_default();
                let reason = reason::from_z3(&words, steps.is_some());
                let is_late = deadline.check().is_err();
                if reason == reason::MEMORY {
                    return Err(if is_late { Fault::Starved } else { Fault::Memory });
                }
                Answer::Unknown(if is_late { reason::TIMEOUT.to_owned() } else { reason })
            }
        })
    }

    fn core(&self, assumptions: &[Bool]) -> Vec<usize> {
        if assumptions.is_empty() {
            return Vec::new();
        }
        let places: Map<&Bool, usize> = assumptions.iter().zip(0..).collect();
        let literals = self.solver.get_unsat_core();
        let core: Option<Vec<usize>> =
            literals.iter().map(|literal| places.get(literal).copied()).collect();
        core.unwrap_or_else(|| (0..assumptions.len()).collect())
    }

    fn values(&mut self, store: &mut Store, terms: &[TermId]) -> Values {
        if self.model.is_none() {
            self.model = self.solver.get_model();
        }
        let model = self.model.as_ref().ok_or("Z3 gave no model")?;
        let converted: Option<Vec<Dynamic>> =
            terms.iter().map(|&term| self.converter.term(store, term).cloned()).collect();
        let converted = converted.ok_or_else(|| rejected().reason())?;
        let evaluated = evaluate_all(model, converted).ok_or(reason::UNREADABLE)?;
        let mut values = Vec::with_capacity(terms.len());
        for (&term, value) in terms.iter().zip(evaluated) {
            store.checkpoint().map_err(|halt| halt.to_string())?;
            let value = self.converter.value(store, value, store.sort_of(term));
            values.push(value.ok_or(reason::UNREADABLE)?);
        }
        Ok(values)
    }
}

impl LinkedZ3 {
    pub fn new(solver: Solver, carrier: Carrier, workload: Workload) -> Self {
        Self {
            solver,
            carrier,
            workload,
            stack: Stack::default(),
            propositional: (workload == Workload::QuantifierFree).then(TermSet::default),
            carried: CarriedUse::default(),
            has_wide_product: false,
            step_limit: None,
            running: None,
        }
    }

    fn note(&mut self, store: &Store, formulas: &[TermId]) {
        if !self.has_wide_product && store.sorts_from(0).any(|sort| is_wide(store, sort)) {
            let terms = store.subterms(formulas);
            self.has_wide_product = terms.keys().iter().any(|&term| is_wide_product(store, term));
        }
        self.carried.note(store, formulas);
        for &formula in formulas {
            let Some(terms) = &mut self.propositional else { return };
            let first = terms.len();
            store.collect(formula, terms, |_| true);
            if !terms.keys()[first..].iter().all(|&term| is_propositional(store, term)) {
                self.propositional = None;
            }
        }
    }

    /// Z3's SAT solver heeds interrupts, and its tactics cannot be denied memory.
    fn remedy(&self, is_incremental: bool) -> Remedy {
        if self.has_wide_product && self.propositional.is_none() && is_incremental {
            Remedy::InterruptThenDenyMemory
        } else {
            Remedy::Interrupt
        }
    }

    /// The solver for the next check, which is out of `self` until that check has gone well.
    fn take_solver(&mut self) -> Result<Running, Fault> {
        let configuration = Configuration {
            workload: self.workload,
            is_propositional: self.propositional.is_some(),
            numbering: self.carried.numbering(),
            revision: self.solver.options.revision(),
        };
        let is_usable = |old: &mut Running| {
            old.configuration == configuration && (old.is_incremental || !old.was_cut_short)
        };
        if let Some(running) = self.running.take_if(is_usable) {
            return Ok(running);
        }
        self.running = None;
        let solver = new_solver(configuration, &self.solver.options)?;
        Ok(Running {
            configuration,
            solver: Rc::new(solver),
            converter: Converter::new(self.carrier, configuration.numbering),
            cursor: Cursor::default(),
            pending_pops: 0,
            is_incremental: configuration.starts_incremental(),
            was_cut_short: false,
            model: None,
        })
    }

    fn try_check(&mut self, store: &Store, assumptions: &[TermId]) -> Result<Answer, Fault> {
        let mut running = self.take_solver()?;
        let answer = self.ask(&mut running, store, assumptions);
        match answer {
            Ok(_) => self.running = Some(running),
            // Z3 was stopped at an arbitrary point, so even taking its solver apart is unsafe.
            Err(Fault::Starved) => std::mem::forget(running),
            Err(_) => {}
        }
        answer
    }

    fn ask(
        &self,
        running: &mut Running,
        store: &Store,
        assumptions: &[TermId],
    ) -> Result<Answer, Fault> {
        // Only the incremental solver does any work before a check.
        let assumptions = guarded_with(store.deadline, self.remedy(true), || {
            running.catch_up(store, &self.stack)?;
            running.formulas(store, assumptions)
        })??;
        // An interrupt may have cut a call short without an error.
        store.deadline.check().map_err(|_| Fault::Timeout)?;
        let options = &self.solver.options;
        let deadline = options.timeout().map_or(store.deadline, |time| store.deadline.within(time));
        let own_limit = self.step_limit.map(|steps| steps.clamp(1, u32::MAX.into()) as u32);
        let steps = [own_limit, options.step_limit()].into_iter().flatten().min();
        running.is_incremental |= !assumptions.is_empty();
        let remedy = self.remedy(running.is_incremental);
        let answer =
            guarded_with(deadline, remedy, || running.search(&assumptions, deadline, steps))??;
        running.was_cut_short = answer.is_cut_short();
        Ok(answer)
    }
}

impl Backend for LinkedZ3 {
    fn push(&mut self) {
        self.stack.push();
    }

    fn pop(&mut self) {
        self.stack.pop();
        if let Some(running) = &mut self.running
            && running.cursor.retreat(&self.stack)
        {
            running.pending_pops += 1;
        }
    }

    fn assert(&mut self, store: &mut Store, formulas: &[TermId]) -> Result<(), SolverError> {
        self.note(store, formulas);
        self.stack.assert(formulas);
        Ok(())
    }

    fn check(
        &mut self,
        store: &mut Store,
        assumptions: &[TermId],
        _observed: &[TermId],
    ) -> Result<Answer, SolverError> {
        self.note(store, assumptions);
        let answer = self.try_check(store, assumptions);
        let counters = self.running.as_ref().map(|running| running.solver.clone() as _);
        self.solver.statistics.note_check(counters);
        Ok(answer.unwrap_or_else(|fault| Answer::Unknown(fault.reason())))
    }

    fn values(&mut self, store: &mut Store, terms: &[TermId]) -> Result<Values, SolverError> {
        let Some(running) = &mut self.running else { return Ok(Err("Z3 gave no model".into())) };
        // Reading a model leaves the solver as it is, even if it fails.
        let values = guarded_until(store.deadline, || running.values(store, terms));
        Ok(values.unwrap_or_else(|fault| Err(fault.reason())))
    }

    fn limit_steps(&mut self, steps: Option<u64>) {
        self.step_limit = steps;
    }
}
