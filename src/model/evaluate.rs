//! Evaluates terms in a model. Every `sat` rests on this, so it uses nothing of the simplifier or
//! the reductions, and it runs the user's own definitions.

use num_bigint::BigInt;

use super::arithmetic::calculate;
use super::arrays::{Table, element_at};
use super::carried::compare_regexes;
use super::{Model, is_open_point};
use crate::datatypes::Values;
use crate::logic::{Halt, Map, Op, Store, SymbolId, TermId, TermMap, TermSet, Terms};
use crate::normalize::Witnesses;

/// A recursive function that takes more calls than this may well never end.
const MAX_CALLS: u32 = 200_000;

/// What a term still needs.
enum Next {
    Done(Option<TermId>),
    /// The value of this other term.
    Value(TermId),
}

/// A term that is being evaluated.
struct Frame {
    term: TermId,
    /// The arguments before this one have their values.
    next: usize,
    /// A term whose value decides this one's, such as a function's body.
    deputy: Option<TermId>,
}

/// Values are three-valued: `None` is unknown, which a quantifier or an endless recursion causes.
pub struct Evaluator<'a> {
    pub(super) model: &'a Model,
    runs_definitions: bool,
    calls: u32,
    known: TermMap<Option<TermId>>,
    measures: Map<(SymbolId, TermId), Option<u128>>,
    pub(super) values: Values,
    /// Values that hold no regular expression without a canonical form.
    pub(super) comparable: TermSet,
    witnesses: Option<&'a Witnesses>,
    /// The quantifiers that were met and could not be decided.
    pub undecided: Vec<TermId>,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { runs_definitions: true, ..Self::by_tables(model) }
    }

    /// An evaluator that takes recursive functions as uninterpreted.
    pub fn by_tables(model: &'a Model) -> Self {
        Self {
            model,
            runs_definitions: false,
            calls: 0,
            known: TermMap::default(),
            measures: Map::default(),
            values: Values::default(),
            comparable: TermSet::default(),
            witnesses: None,
            undecided: Vec::new(),
        }
    }

    /// Tries these constants first as counterexamples of their quantifiers. A wrong one does no harm.
    pub fn with_witnesses(self, witnesses: &'a Witnesses) -> Self {
        Self { witnesses: Some(witnesses), ..self }
    }

    /// Takes a quantifier's truth as established.
    pub fn settle(&mut self, quantifier: TermId, holds: bool) {
        self.known.insert(quantifier, Some(TermId::of_bool(holds)));
    }

    /// How many terms have been evaluated.
    pub fn work(&self) -> usize {
        self.known.len()
    }

    /// The terms that have been evaluated, which leaves out those that a condition made needless.
    pub fn evaluated(&self) -> &[TermId] {
        self.known.keys()
    }

    /// The conjunction of `formulas`.
    pub fn all_hold(
        &mut self,
        store: &mut Store,
        formulas: &[TermId],
    ) -> Result<Option<bool>, Halt> {
        let mut result = Some(true);
        for &formula in formulas {
            match self.value(store, formula)? {
                Some(TermId::FALSE) => return Ok(Some(false)),
                Some(_) => {}
                None => result = None,
            }
        }
        Ok(result)
    }

    /// The canonical form of a term of values and array operators.
    pub fn canonical(&mut self, store: &mut Store, term: TermId) -> Result<TermId, Halt> {
        Ok(self.value(store, term)?.unwrap_or(term))
    }

    /// The points of the model that the applications among `terms` come to.
    pub fn points_of(
        &mut self,
        store: &mut Store,
        terms: &[TermId],
    ) -> Result<TermMap<TermId>, Halt> {
        let mut points = TermMap::default();
        for &term in terms {
            if !matches!(store.op(term), Op::Apply(_) | Op::Select(_)) {
                continue;
            }
            let args: Option<Terms> = store
                .owned_args(term)
                .into_iter()
                .map(|arg| self.value(store, arg))
                .collect::<Result<_, Halt>>()?;
            let Some(args) = args else { continue };
            let point = store.with_args(term, &args);
            if is_open_point(store, point)
                && let Some(value) = self.value(store, term)?
            {
                points.insert(point, value);
            }
        }
        Ok(points)
    }

    pub fn value(&mut self, store: &mut Store, root: TermId) -> Result<Option<TermId>, Halt> {
        let mut stack: smallvec::SmallVec<[Frame; 16]> = smallvec::SmallVec::new();
        let mut wanted = Some(root);
        loop {
            if let Some(term) = wanted.take()
                && self.result(store, term).is_none()
            {
                // Until it is done the term counts as unknown, which ends any circular definition.
                self.known.insert(term, None);
                stack.push(Frame { term, next: 0, deputy: None });
            }
            let Some(frame) = stack.last_mut() else {
                return Ok(self.result(store, root).flatten());
            };
            store.checkpoint()?;
            match self.advance(store, frame)? {
                Next::Value(term) => wanted = Some(term),
                Next::Done(value) => {
                    self.known.insert(frame.term, value);
                    stack.pop();
                }
            }
        }
    }

    /// A term's value, if it has been worked out.
    fn result(&self, store: &Store, term: TermId) -> Option<Option<TermId>> {
        if store.is_value(term) { Some(Some(term)) } else { self.known.get(term).copied() }
    }

    fn advance(&mut self, store: &mut Store, frame: &mut Frame) -> Result<Next, Halt> {
        let term = frame.term;
        let op = store.op(frame.term);
        if let Op::Forall(_) = op {
            return self.quantifier(store, frame);
        } else if let Some(deputy) = frame.deputy {
            return Ok(self.result(store, deputy).map_or(Next::Value(deputy), Next::Done));
        }
        while let Some(&arg) = store.args(term).get(frame.next) {
            let Some(value) = self.result(store, arg) else { return Ok(Next::Value(arg)) };
            match (op, value) {
                (Op::And, Some(TermId::FALSE)) | (Op::Or, Some(TermId::TRUE)) => {
                    return Ok(Next::Done(value));
                }
                (Op::Ite, Some(condition)) => {
                    let branch = if condition == TermId::TRUE { 1 } else { 2 };
                    return Ok(delegate(frame, store.args(term)[branch]));
                }
                (Op::And | Op::Or, _) | (_, Some(_)) => frame.next += 1,
                (_, None) => return Ok(Next::Done(None)),
            }
        }
        let args: Option<Terms> =
            store.args(term).iter().map(|&arg| self.result(store, arg).flatten()).collect();
        let Some(args) = args else { return Ok(Next::Done(None)) };
        if let Op::Apply(function) = op {
            if let Some(&bound) = self.model.bindings.get(term) {
                return Ok(delegate(frame, bound));
            }
            if self.runs_definitions
                && let Some(definition) = self.model.definition(store, function)
            {
                let definition = definition.clone();
                // All calls with the same values share the result of one.
                let point = store.with_args(term, &args);
                if point != term {
                    return Ok(delegate(frame, point));
                }
                if self.calls == MAX_CALLS {
                    return Ok(Next::Done(None));
                }
                self.calls += 1;
                return Ok(delegate(frame, store.expand(&definition, &args)?));
            }
        }
        self.operate(store, term, &args).map(Next::Done)
    }

    /// Tries the witness, and then every value if there are few. `next` counts the attempts.
    fn quantifier(&mut self, store: &mut Store, frame: &mut Frame) -> Result<Next, Halt> {
        let outcome: Option<TermId> =
            frame.deputy.take().and_then(|deputy| self.result(store, deputy)).flatten();
        frame.next += 1;
        match (frame.next, outcome) {
            (1, _) => {
                let witness: Option<&Terms> =
                    self.witnesses.and_then(|witnesses| witnesses.get(frame.term));
                let instance: TermId = witness
                    .map_or(Ok(TermId::TRUE), |witness| store.instantiate(frame.term, witness))?;
                Ok(delegate(frame, instance))
            }
            (2, Some(TermId::FALSE)) | (3.., Some(_)) => Ok(Next::Done(outcome)),
            (2, _) => {
                let variables: Terms = store
                    .quantifier(frame.term)
                    .map(|(variables, ..)| variables.into())
                    .unwrap_or_default();
                let Some(tuples) = self.values.assignments(store, &self.model.facts, &variables)?
                else {
                    self.undecided.push(frame.term);
                    return Ok(Next::Done(None));
                };
                let cases: Vec<TermId> = tuples
                    .iter()
                    .map(|tuple| store.instantiate(frame.term, tuple))
                    .collect::<Result<_, Halt>>()?;
                Ok(delegate(frame, store.and(&cases)))
            }
            _ => Ok(Next::Done(None)),
        }
    }

    fn operate(
        &mut self,
        store: &mut Store,
        term: TermId,
        args: &[TermId],
    ) -> Result<Option<TermId>, Halt> {
        let op = store.op(term);
        let sort = store.sort_of(term);
        if self.compares_regexes(store, term, args) {
            let point = store.with_args(term, args);
            return Ok(compare_regexes(store, point));
        }
        let facts = &self.model.facts;
        Ok(Some(match op {
            Op::Variable(_) | Op::Pattern | Op::Code | Op::Forall(_) | Op::Ite => return Ok(None),
            Op::And | Op::Or => TermId::of_bool(op == Op::And),
            Op::Not => TermId::of_bool(args[0] == TermId::FALSE),
            Op::Eq => TermId::of_bool(args[0] == args[1]),
            Op::Distinct => {
                TermId::of_bool(args.iter().copied().collect::<TermSet>().len() == args.len())
            }
            Op::Construct(constructor) => {
                // A field outside its range would be no value of the sort.
                let mut fields = store.selectors(constructor).iter().zip(args);
                if !fields.all(|(&selector, &field)| is_in_range(store, selector, field)) {
                    return Ok(None);
                }
                store.with_args(term, args)
            }
            Op::ConstArray | Op::Sequence => store.with_args(term, args),
            Op::Carried(_) => {
                let point = store.with_args(term, args);
                return self.carried(store, point);
            }
            Op::Test(constructor) => {
                TermId::of_bool(store.op(args[0]) == Op::Construct(constructor))
            }
            Op::Select(selector) if store.op(args[0]) == Op::Construct(store.owner(selector)) => {
                store.args(args[0])[store.position(selector)]
            }
            Op::Select(symbol) | Op::Apply(symbol) => {
                let value = match self.model.points.get(store.with_args(term, args)) {
                    Some(&value) => value,
                    None => self.default(store, symbol)?,
                };
                return Ok(is_in_range(store, symbol, value).then_some(value));
            }
            Op::Measure(measure) => {
                return Ok(self.measure(store, measure, args[0])?.map(|value| store.int(value)));
            }
            Op::Read => element_at(store, args[0], args[1]),
            Op::Write => {
                let mut table = Table::of(store, args[0]);
                table.entries.insert(args[1], args[2]);
                table.canonical(store, facts, &mut self.values, sort)?
            }
            Op::Pointwise(op) => {
                Table::pointwise(store, op, args).canonical(store, facts, &mut self.values, sort)?
            }
            _ => match calculate(store, op, args, sort)? {
                Some(value) => value,
                None if op.is_division() => {
                    let zero = store.number(BigInt::ZERO.into(), sort);
                    self.model.points.get(store.with_args(term, args)).copied().unwrap_or(zero)
                }
                None => return Ok(None),
            },
        }))
    }

    /// A function's result outside its table.
    pub fn default(&mut self, store: &mut Store, symbol: SymbolId) -> Result<TermId, Halt> {
        match self.model.defaults.get(&symbol) {
            Some(&value) => Ok(value),
            // The first value of a sort holds only constant arrays, so it is canonical.
            None => self.values.result_of(store, &self.model.facts, symbol, 0),
        }
    }

    /// `None` if the result is beyond 128 bits.
    fn measure(
        &mut self,
        store: &Store,
        measure: SymbolId,
        value: TermId,
    ) -> Result<Option<u128>, Halt> {
        let mut stack = vec![(measure, value)];
        while let Some(&(measure, value)) = stack.last() {
            store.checkpoint()?;
            let Op::Construct(constructor) = store.op(value) else { return Ok(None) };
            let case = &store.measure_cases(measure)[store.position(constructor)];
            let parts = case
                .fields
                .iter()
                .zip(store.args(value))
                .filter_map(|(&part, &field)| Some((part?, field)));
            match parts.clone().find(|part| !self.measures.contains_key(part)) {
                Some(part) => stack.push(part),
                None => {
                    let sum = parts.into_iter().try_fold(case.weight.into(), |sum: u128, part| {
                        sum.checked_add(self.measures[&part]?)
                    });
                    self.measures.insert((measure, value), sum);
                    stack.pop();
                }
            }
        }
        Ok(self.measures[&(measure, value)])
    }
}

fn delegate(frame: &mut Frame, deputy: TermId) -> Next {
    frame.deputy = Some(deputy);
    Next::Value(deputy)
}

pub fn is_in_range(store: &Store, symbol: SymbolId, value: TermId) -> bool {
    store
        .symbol(symbol)
        .range
        .as_ref()
        .is_none_or(|range| store.as_integer(value).is_some_and(|value| range.contains(value)))
}
