//! Evaluates terms in a model. Every `sat` rests on this, so it uses nothing of the simplifier or
//! the reductions, and it runs the user's own definitions.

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
    pub(super) measures: Map<(SymbolId, TermId), Option<u128>>,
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

    /// Tries the witness, and then every value if there are few. `next` counts the visits: the
    /// second has the value of the witness's instance, and the third that of all instances.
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
}

fn delegate(frame: &mut Frame, deputy: TermId) -> Next {
    frame.deputy = Some(deputy);
    Next::Value(deputy)
}
