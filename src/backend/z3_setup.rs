//! Chooses and configures Z3's solver for the formulas at hand.

use std::sync::Mutex;

use z3::Params;

use super::parameters::Overrides;
use super::z3_guard::{Fault, guarded};
use super::{SolverOptions, Workload, parameters};
use crate::logic::{BitOp, Op, SortId, Store, TermId};
use crate::syntax::smtlib::Numbering;

const WIDE_BITS: u32 = 256;

/// Held while a solver is made, so that it takes up no options of another thread.
static MAKING: Mutex<()> = Mutex::new(());

/// All that a solver is made from. When any of it changes, a new solver takes over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Configuration {
    pub workload: Workload,
    /// Whether all terms are `is_propositional`.
    pub is_propositional: bool,
    pub numbering: Numbering,
    /// That of the options.
    pub revision: u64,
}

impl Configuration {
    /// The lighter preprocessing of Z3's incremental mode pays on large linear problems, and leaves
    /// the terms that patterns are to match as they are.
    pub fn starts_incremental(self) -> bool {
        matches!(self.workload, Workload::LargeLinear | Workload::Patterns)
    }
}

/// Whether a SAT solver can take this term, if it can take its arguments.
pub fn is_propositional(store: &Store, term: TermId) -> bool {
    let sort = store.sort_of(term);
    let has_bits = sort == SortId::BOOL || store.width(sort).is_some();
    let is_connective = matches!(
        store.op(term),
        Op::Bool(_) | Op::Not | Op::And | Op::Or | Op::Ite | Op::Eq | Op::Distinct
    );
    let is_on_bits = matches!(store.op(term), Op::Integer(_) | Op::Bits(_) | Op::Extract(_));
    has_bits && (is_connective || is_on_bits || store.is_constant(term))
}

/// Whether bit-blasting this one term can take Z3 long past a deadline.
pub fn is_wide_product(store: &Store, term: TermId) -> bool {
    use BitOp::{Mul, Sdiv, Smod, Srem, Udiv, Urem};
    matches!(store.op(term), Op::Bits(Mul | Udiv | Urem | Sdiv | Srem | Smod))
        && is_wide(store, store.sort_of(term))
}

pub fn is_wide(store: &Store, sort: SortId) -> bool {
    store.width(sort).is_some_and(|width| width >= WIDE_BITS)
}

pub fn new_solver(
    configuration: Configuration,
    options: &SolverOptions,
) -> Result<z3::Solver, Fault> {
    let workload = configuration.workload;
    let _making = MAKING.lock();
    guarded(|| {
        // Unless it is told the logic, Z3 leaves a dialogue to its general solver.
        let for_logic = configuration.is_propositional.then(|| z3::Solver::new_for_logic("QF_BV"));
        let solver = for_logic.flatten().unwrap_or_default();
        // Compacting a model takes as long as building it, and gains nothing for reading values.
        z3::set_global_param("model.compact", "false");
        let mut params = Params::new();
        // Ctrl-C is to end the program, not just the check.
        params.set_bool("ctrl_c", false);
        if workload == Workload::LargeLinear {
            // Z3's older simplex is faster on these, but weak on anything nonlinear.
            params.set_u32("arith.solver", 2);
            params.set_bool("arith.propagate_eqs", false);
        }
        // Z3 reads some options, such as `smt.qi.eager_threshold`, only while it builds the solver,
        // and only from those of the process.
        let mut overrides = Overrides::default();
        for (name, value) in options.tuning() {
            if !parameters::is_process_wide(&name) {
                set_parameter(&mut params, &name, &value);
                overrides.set(&name, &value);
            }
        }
        solver.set_params(&params);
        if configuration.starts_incremental() {
            // A scope selects that mode.
            solver.push();
        } else {
            // Z3 builds the solver at its first use.
            solver.get_statistics();
        }
        solver
    })
}

/// Z3 insists on the type, which shows in the parameter's default.
fn set_parameter(params: &mut Params, name: &str, value: &str) {
    let default = parameters::default_value(name).unwrap_or_default();
    if let (Ok(_), Ok(flag)) = (default.parse::<bool>(), value.parse()) {
        params.set_bool(name, flag);
    } else if let (Ok(_), Ok(count)) = (default.parse::<u32>(), value.parse()) {
        params.set_u32(name, count);
    } else if let (Ok(_), Ok(number)) = (default.parse::<f64>(), value.parse()) {
        params.set_f64(name, number);
    } else {
        params.set_symbol(name, value);
    }
}
