//! Turns values that refute the goal in a test into a model, and checks that model.

use std::rc::Rc;
use std::time::Duration;

use super::InductionProver;
use super::definitions::total_definitions;
use super::premises::Premises;
use super::testing::{Counterexample, Hunter, Value};
use crate::datatypes::{Facts, Universes};
use crate::logic::{Map, Op, Sort, SortId, Step, Store, TermId, TermMap, Terms};
use crate::model::{Evaluator, Model};
use crate::quantified::Session;
use crate::solve::{Outcome, Setup, Stop};

/// The time for each way of completing the values to a model of the axioms.
const COMPLETION: Duration = Duration::from_millis(700);

/// Writes the interpreter's values as terms.
struct Exporter<'a> {
    hunter: &'a Hunter,
    terms: Map<(SortId, Value), TermId>,
}

impl Exporter<'_> {
    /// `None` for a closure, or for a value of a theory that the interpreter lacks.
    fn term(&mut self, store: &mut Store, sort: SortId, value: Value) -> Option<TermId> {
        if let Some(&known) = self.terms.get(&(sort, value)) {
            return Some(known);
        }
        let term = match store.sort(sort) {
            Sort::Bool => TermId::of_bool(value != 0),
            Sort::Int => store.int(value),
            kind => match (kind, self.hunter.parts(value)) {
                (_, (Op::Construct(constructor), fields)) => {
                    let sorts = store.symbol(constructor).parameters.clone();
                    let fields = self.terms(store, &sorts, fields)?;
                    store.apply(constructor, &fields)
                }
                (Sort::Uninterpreted { .. }, (op @ Op::Element(_), _)) => {
                    store.intern(op, &[], sort)
                }
                (Sort::Real, (Op::Element(number), _)) => {
                    store.real(num_bigint::BigInt::from(number).into())
                }
                (Sort::BitVec(width), (Op::Element(number), _)) => {
                    store.bit_vector(&number.into(), width)
                }
                _ => return None,
            },
        };
        self.terms.insert((sort, value), term);
        Some(term)
    }

    fn terms(&mut self, store: &mut Store, sorts: &[SortId], values: &[Value]) -> Option<Terms> {
        sorts.iter().zip(values).map(|(&sort, &value)| self.term(store, sort, value)).collect()
    }
}

/// A model of `formulas` in which `unknowns` have the values that a test found, if there is one.
pub fn confirm(
    store: &mut Store,
    setup: &Setup,
    formulas: &[TermId],
    premises: &Premises,
    unknowns: &[TermId],
    hunter: &Hunter,
    found: &Counterexample,
) -> Result<Option<Box<Model>>, Stop> {
    let mut exporter = Exporter { hunter, terms: Map::default() };
    let mut model = Model::new(Rc::new(Facts::new(store, Universes::default())));
    for (&unknown, &value) in unknowns.iter().zip(&found.values) {
        if let Some(value) = exporter.term(store, store.sort_of(unknown), value) {
            model.points.insert(unknown, value);
        }
    }
    let assignment = model.points.clone();
    for point in &found.points {
        let symbol = store.symbol(point.symbol).clone();
        if let Some(arguments) = exporter.terms(store, &symbol.parameters, &point.arguments)
            && let Some(result) = exporter.term(store, symbol.sort, point.result)
        {
            model.points.insert(store.apply(point.symbol, &arguments), result);
        }
    }
    model.close_universes(store)?;
    let mut evaluator = Evaluator::new(&model).with_witnesses(&premises.witnesses);
    if evaluator.all_hold(store, formulas)? == Some(true) {
        return Ok(Some(Box::new(model)));
    }
    if let Some(model) = with_definitions(store, setup, premises, model)? {
        return Ok(Some(model));
    }
    complete(store, setup, premises, &assignment)
}

/// Gives the functions that axioms define total definitions. That makes a model if the quantified
/// formulas can be proved from those definitions, and the others evaluate to true.
fn with_definitions(
    store: &mut Store,
    setup: &Setup,
    premises: &Premises,
    mut model: Model,
) -> Result<Option<Box<Model>>, Stop> {
    let Some(definitions) = total_definitions(store, &premises.statements, &model)? else {
        return Ok(None);
    };
    model.definitions = definitions;
    let conjuncts = store.conjuncts(&premises.skolemized).into_iter();
    let (axioms, ground): (Vec<TermId>, Vec<TermId>) =
        conjuncts.partition(|&own| store.has_quantifier(own));
    if axioms.is_empty() || Evaluator::new(&model).all_hold(store, &ground)? != Some(true) {
        return Ok(None);
    }
    let mut defined = store.clone();
    defined.definitions.extend(model.definitions.clone());
    let all = defined.and(&axioms);
    let denial = defined.not(all);
    let proof =
        InductionProver::new(&mut defined, setup, &[denial])?.prove(store.deadline, COMPLETION)?;
    Ok(proof.map(|_| Box::new(model)))
}

/// Leaves it to a session to satisfy the axioms, with the unknowns fixed.
fn complete(
    store: &mut Store,
    setup: &Setup,
    premises: &Premises,
    assignment: &TermMap<TermId>,
) -> Result<Option<Box<Model>>, Stop> {
    let mut equations = Vec::new();
    for (unknown, &value) in assignment.iter() {
        equations.push(store.eq(unknown, value));
    }
    let mut name_elements = |store: &mut Store, term: TermId| {
        let is_element = matches!(store.op(term), Op::Element(_));
        is_element.then(|| Step::Done(store.fresh_constant("element", store.sort_of(term))))
    };
    let equations = store.rewrite_all(&equations, &mut name_elements)?;
    let mut session =
        Session::of(setup.clone(), &[equations, premises.skolemized.clone()].concat());
    let deadline = store.deadline;
    store.deadline = deadline.within(COMPLETION);
    let outcome = session.check(store, &[]);
    store.deadline = deadline;
    Ok(if let Outcome::Sat(model) = outcome? { Some(model) } else { None })
}
