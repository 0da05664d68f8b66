//! Carried sorts and operators in the linked Z3. They go through Z3's own reader, so that the
//! table of operators is all that has to name them.

use std::ffi::CString;
use std::ptr::null;

use num_bigint::BigUint;
use z3::ast::{Ast, Dynamic, Int};
use z3_sys::{
    Z3_ast_vector_dec_ref, Z3_ast_vector_get, Z3_ast_vector_inc_ref, Z3_ast_vector_size,
    Z3_parse_smtlib2_string,
};

use super::z3_guard::guarded_until;
use crate::logic::{
    CarriedSort, Instance, Literal, Meaning, RoundingMode, SequenceOp, Set, Sort, SortId, Store,
    TermId, TermSet,
};
use crate::syntax::smtlib::{
    Elements, Features, Lexer, Names, Numbering, instance_text, read_value, term_text,
};

/// Z3 recurses on regular expressions, so it is not asked for the value of a larger term.
const MAX_CALCULATED_TERMS: usize = 5000;

/// cvc5's `seq.update`, which Z3 lacks.
const UPDATE: &str = "(ite (and (<= 0 x1) (< x1 (seq.len x0)))
    (seq.++ (seq.extract x0 0 x1) (seq.extract x2 0 (- (seq.len x0) x1))
        (seq.extract x0 (+ x1 (seq.len x2)) (seq.len x0)))
    x0)";

/// Finds out whether Z3 can be given numbers for strings and floats. That spares it their
/// theories: Z3 5.5 can hang, or abort for lack of memory, where a function gives a rounding mode.
#[derive(Default)]
pub struct CarriedUse {
    terms: TermSet,
    features: Features,
}

impl CarriedUse {
    pub fn note(&mut self, store: &Store, formulas: &[TermId]) {
        // Formulas that are older than every carried sort cannot see its values.
        if !store.has_carried() {
            return;
        }
        let first = self.terms.len();
        for &formula in formulas {
            store.collect(formula, &mut self.terms, |_| true);
        }
        self.features.note(store, &self.terms.keys()[first..]);
    }

    pub fn numbering(&self) -> Numbering {
        self.features.numbering()
    }
}

/// `number` if it is that of some value of `sort`, and otherwise the first number.
pub fn in_range(number: &Int, sort: CarriedSort) -> Option<Int> {
    let zero = Int::from_u64(0);
    let mut is_valid = number.ge(&zero);
    if let Some(count) = sort.cardinality() {
        is_valid &= number.lt(integer(&count)?);
    }
    Some(is_valid.ite(number, &zero))
}

/// The rounding mode with this number.
pub fn rounding_mode(number: &Int) -> Option<Dynamic> {
    let mut modes = RoundingMode::ALL.into_iter().rev();
    let mut result = parse("", modes.next()?.names()[0])?;
    for mode in modes {
        let is_it = number.eq(integer(&Literal::RoundingMode(mode).number())?);
        result = is_it.ite(&parse("", mode.names()[0])?, &result);
    }
    Some(result)
}

pub fn integer(number: &BigUint) -> Option<Int> {
    number.to_string().parse().ok()
}

/// The term that Z3 reads from `text`, if it accepts it. The `z3` crate parses only into a solver,
/// which takes five times as long.
pub fn parse(declarations: &str, text: &str) -> Option<Dynamic> {
    let script = CString::new(format!("{declarations}(assert (let ((t {text})) (= t t)))")).ok()?;
    let owner = z3::Context::thread_local();
    let context = owner.get_z3_context();
    // SAFETY: the context and the script are alive, the four arrays have no entries, and the
    // assertion has a reference of its own before the vector loses its last.
    let assertion = unsafe {
        let assertions = Z3_parse_smtlib2_string(
            context,
            script.as_ptr(),
            0,
            null(),
            null(),
            0,
            null(),
            null(),
        )?;
        Z3_ast_vector_inc_ref(context, assertions);
        let first = match Z3_ast_vector_size(context, assertions) {
            0 => None,
            _ => Z3_ast_vector_get(context, assertions, 0).map(|ast| Dynamic::wrap(&owner, ast)),
        };
        Z3_ast_vector_dec_ref(context, assertions);
        first
    };
    assertion?.nth_child(0)
}

/// An operator applied to constants that stand for its arguments.
pub struct Template {
    application: Dynamic,
    parameters: Vec<Dynamic>,
}

impl Template {
    /// `declared` are the uninterpreted sorts that `domain` mentions. `None` if Z3 lacks the operator.
    pub fn new(instance: &Instance, domain: &[z3::Sort], declared: &[z3::Sort]) -> Option<Self> {
        let mut declarations = String::new();
        for sort in declared {
            declarations += &format!("(declare-sort {sort} 0)");
        }
        let mut names = String::new();
        let mut parameters = Vec::new();
        for (place, sort) in domain.iter().enumerate() {
            declarations += &format!("(declare-const x{place} {sort})");
            names += &format!(" x{place}");
            parameters.push(Dynamic::new_const(format!("x{place}"), sort));
        }
        let text = match instance.operator.meaning {
            Meaning::Sequence(SequenceOp::Update) => UPDATE.to_owned(),
            // Z3 lacks this one too. Leaving it uninterpreted only adds models, and the evaluator
            // works out its true result.
            Meaning::Sequence(SequenceOp::Reverse) => {
                declarations += &format!("(declare-fun reverse ({0}) {0})", domain[0]);
                "(reverse x0)".to_owned()
            }
            _ if domain.is_empty() => instance_text(instance),
            _ => format!("({}{names})", instance_text(instance)),
        };
        Some(Self { application: parse(&declarations, &text)?, parameters })
    }

    pub fn apply(&self, args: &[Dynamic]) -> Dynamic {
        let pairs: Vec<_> = self.parameters.iter().zip(args).collect();
        self.application.substitute(&pairs)
    }
}

/// The datatypes and uninterpreted sorts that the arguments of `term` are made of.
pub fn opaque_sorts(store: &Store, term: TermId) -> Vec<SortId> {
    let mut pending: Vec<SortId> = store.args(term).iter().map(|&arg| store.sort_of(arg)).collect();
    let mut seen = Set::default();
    let mut opaque = Vec::new();
    while let Some(sort) = pending.pop() {
        match store.sort(sort) {
            _ if !seen.insert(sort) => {}
            Sort::Datatype { .. } | Sort::Uninterpreted { .. } => opaque.push(sort),
            _ => pending.extend(store.sort_arguments(sort)),
        }
    }
    opaque
}

/// The literal that Z3 simplifies a term of literals and carried operators to.
pub fn calculate(store: &mut Store, term: TermId) -> Option<TermId> {
    if !store.is_small(&[term], MAX_CALCULATED_TERMS) {
        return None;
    }
    let text = term_text(store, &mut Names::default(), term);
    let sort = store.sort_of(term);
    let simplify = |store: &mut Store| {
        let result = parse("", &text)?.simplify();
        if sort == SortId::BOOL {
            return result.as_bool()?.as_bool().map(TermId::of_bool);
        }
        let value = read_back(store, &result, sort, &mut Elements::default())?;
        (store.as_literal(value).is_some() || store.as_rational(value).is_some()).then_some(value)
    };
    guarded_until(store.deadline, || simplify(store)).ok()?
}

/// Reads a value from the text that Z3 gives it.
pub fn read_back(
    store: &mut Store,
    value: &Dynamic,
    sort: SortId,
    elements: &mut Elements,
) -> Option<TermId> {
    let mut lexer = Lexer::default();
    lexer.append(value.to_string());
    lexer.finish();
    lexer.advance().ok()?;
    read_value(store, lexer.current(), sort, elements)
}
