//! Models over constructor terms: how one is lifted from a reduct's, and how terms are evaluated in it.
//!
//! A value is a term of literals, elements and constructors, with arrays in one canonical form, so
//! that equal values are the same term.

mod arithmetic;
mod arrays;
mod carried;
mod classes;
mod evaluate;
mod lift;
mod nested;
mod observe;
mod operate;
pub mod print;
mod probe;
mod sequences;
mod specialize;

use std::rc::Rc;

use num_traits::Zero;

pub use evaluate::Evaluator;
pub use lift::{CardinalityConflict, Conflict, lift};
pub use observe::{Observed, observed_terms};
pub use operate::is_in_range;
pub use print::{princess_model, smtlib_model};

use crate::datatypes::{Facts, Universes};
use crate::logic::{
    Definition, Halt, Map, Op, OrderedMap, Store, SymbolId, TermId, TermMap, Terms,
};

/// The points of one operator: its arguments, and its result there.
pub type Rows = Vec<(Terms, TermId)>;

/// An interpretation of all that the theories leave open.
#[derive(Clone)]
pub struct Model {
    pub facts: Rc<Facts>,
    /// Results of functions, of selectors on the wrong constructor, of division by zero and of
    /// carried operators, keyed by their application to values.
    pub points: TermMap<TermId>,
    /// Results at all other points; without one, the first value of the sort.
    pub defaults: Map<SymbolId, TermId>,
    /// Constants that the simplifier replaced, with their terms.
    pub bindings: TermMap<TermId>,
    /// Functions that axioms define.
    pub definitions: OrderedMap<SymbolId, Definition>,
}

/// Whether the result of this application to values is the model's to choose.
pub fn is_open_point(store: &Store, point: TermId) -> bool {
    match (store.op(point), store.args(point)) {
        (Op::Apply(_), _) => true,
        (Op::Select(selector), &[subject]) => {
            store.op(subject) != Op::Construct(store.owner(selector))
        }
        (op, &[_, divisor]) if op.is_division() => {
            store.as_rational(divisor).is_some_and(|divisor| divisor.is_zero())
        }
        _ => false,
    }
}

impl Model {
    pub fn new(facts: Rc<Facts>) -> Self {
        Self {
            facts,
            points: TermMap::default(),
            defaults: Map::default(),
            bindings: TermMap::default(),
            definitions: OrderedMap::default(),
        }
    }

    pub fn definition<'a>(
        &'a self,
        store: &'a Store,
        function: SymbolId,
    ) -> Option<&'a Definition> {
        self.definitions.get(&function).or_else(|| store.definitions.get(&function))
    }

    /// Lets the model give values of sorts that were declared after it was found.
    pub fn notice_new_sorts(&mut self, store: &Store) {
        if !self.facts.is_current(store) {
            Rc::make_mut(&mut self.facts).update(store);
        }
    }

    /// The points of each operator.
    pub fn tables(&self, store: &Store) -> OrderedMap<Op, Rows> {
        let mut tables: OrderedMap<Op, Rows> = OrderedMap::default();
        for (point, &value) in self.points.iter() {
            tables.entry(store.op(point)).or_default().push((store.owned_args(point), value));
        }
        tables
    }

    /// Turns the bindings into points, with defined functions read from their tables.
    pub fn settle_bindings(&mut self, store: &mut Store) -> Result<(), Halt> {
        let mut evaluator = Evaluator::by_tables(self);
        let mut values = TermMap::default();
        for &constant in self.bindings.keys() {
            if let Some(value) = evaluator.value(store, constant)? {
                values.insert(constant, value);
            }
        }
        self.bindings = TermMap::default();
        for (constant, &value) in values.iter() {
            self.points.insert(constant, value);
        }
        Ok(())
    }

    /// Makes each uninterpreted sort hold just the elements that the model mentions.
    pub fn close_universes(&mut self, store: &mut Store) -> Result<(), Halt> {
        self.close_universes_with(store, 0)
    }

    /// Like [`Self::close_universes`], with this many further elements in each sort.
    pub fn close_universes_with(&mut self, store: &mut Store, spare: u32) -> Result<(), Halt> {
        let is_open = |sort| self.facts.is_open(store, sort);
        let mut universes: Universes =
            store.sorts_from(0).filter(|&sort| is_open(sort)).map(|sort| (sort, 1)).collect();
        if universes.is_empty() {
            return Ok(());
        }
        let mentioned: Vec<TermId> =
            self.points.iter().flat_map(|(point, &value)| [point, value]).collect();
        let terms = store.subterms(&mentioned);
        for &term in terms.keys() {
            if let (Op::Element(number), Some(size)) =
                (store.op(term), universes.get_mut(&store.sort_of(term)))
            {
                *size = (*size).max(number + 1);
            }
        }
        for size in universes.values_mut() {
            *size += spare;
        }
        universes.extend(self.facts.universes().clone());
        self.facts = Rc::new(Facts::new(store, universes));
        // The canonical form of an array depends on how many indices there are.
        let blank = Self::new(self.facts.clone());
        let points = std::mem::take(&mut self.points);
        let mut evaluator = Evaluator::by_tables(&blank);
        for (point, &value) in points.iter() {
            let args: Terms = store
                .owned_args(point)
                .into_iter()
                .map(|arg| evaluator.canonical(store, arg))
                .collect::<Result<_, Halt>>()?;
            self.points.insert(store.with_args(point, &args), evaluator.canonical(store, value)?);
        }
        Ok(())
    }

    /// Gives each function its most frequent result as its default, which suits quantifiers best.
    pub fn generalize(&mut self, store: &Store) {
        for (op, table) in self.tables(store) {
            let mut counts: OrderedMap<TermId, usize> = OrderedMap::default();
            for &(_, value) in &table {
                *counts.entry(value).or_default() += 1;
            }
            let commonest =
                counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(value, _)| value);
            if let (Some(symbol), Some(value)) = (op.symbol(), commonest) {
                self.defaults.insert(symbol, value);
            }
        }
    }
}
