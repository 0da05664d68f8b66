//! One step of a local search: follows a false formula down one path, to a point of the model
//! whose change may make it true.

use fastrand::Rng;
use num_rational::BigRational;

use crate::datatypes::{Facts, Values};
use crate::logic::{Halt, Op, Store, SymbolId, TermId, Terms};
use crate::model::Evaluator;
use crate::model::is_in_range;

/// Arbitrary values are chosen among this many of each sort's first ones.
const SMALL_VALUES: u64 = 12;

/// A term, and the value that it should have.
type Demand = (TermId, TermId);

pub struct Repair<'a, 'm> {
    pub store: &'a mut Store,
    pub facts: &'a Facts,
    pub evaluator: &'a mut Evaluator<'m>,
    pub values: &'a mut Values,
    pub random: &'a mut Rng,
}

impl Repair<'_, '_> {
    /// A point with its new value, unless the path that was drawn leads nowhere.
    pub fn of(&mut self, formula: TermId) -> Result<Option<Demand>, Halt> {
        let mut next = Some((formula, TermId::TRUE));
        while let Some((term, wanted)) = next.filter(|&(term, _)| !self.store.is_value(term)) {
            let args = self.store.owned_args(term);
            if matches!(self.store.op(term), Op::Forall(_)) {
                break;
            }
            let values: Option<Terms> = args
                .iter()
                .map(|&arg| self.evaluator.value(self.store, arg))
                .collect::<Result<_, Halt>>()?;
            let Some(values) = values else { break };
            if let Op::Apply(symbol) | Op::Select(symbol) = self.store.op(term) {
                if !is_in_range(self.store, symbol, wanted) {
                    break;
                }
                let point = self.store.with_args(term, &values);
                // Now and then it is the argument that has to give way.
                if crate::model::is_open_point(self.store, point)
                    && (args.is_empty() || self.random.u8(..4) > 0)
                {
                    return Ok(Some((point, wanted)));
                }
            }
            next = self
                .of_arguments(term, wanted, &values)?
                .map(|(place, value)| (args[place], value));
        }
        Ok(None)
    }

    /// The place of an argument, and the value for it that brings `term` closer to `wanted`.
    fn of_arguments(
        &mut self,
        term: TermId,
        wanted: TermId,
        values: &[TermId],
    ) -> Result<Option<(usize, TermId)>, Halt> {
        let op = self.store.op(term);
        let holds = wanted == TermId::TRUE;
        let Some(any) = self.open_place(term, |_| true) else { return Ok(None) };
        let other = values[values.len() - 1 - any];
        Ok(match op {
            Op::Not => Some((0, TermId::of_bool(!holds))),
            Op::And | Op::Or => {
                self.open_place(term, |place| values[place] != wanted).map(|place| (place, wanted))
            }
            Op::Ite => {
                let (taken, left) = if values[0] == TermId::TRUE { (1, 2) } else { (2, 1) };
                let is_stuck = self.store.is_value(self.store.args(term)[taken]);
                let switches =
                    is_stuck || self.random.u8(..4) < if values[left] == wanted { 2 } else { 1 };
                Some(if switches { (0, TermId::of_bool(taken == 2)) } else { (taken, wanted) })
            }
            Op::Eq if holds => Some((any, other)),
            Op::Test(constructor) if holds => Some((0, self.starting_with(constructor)?)),
            Op::Select(selector) => {
                let owner = self.store.owner(selector);
                let fits = self.store.op(values[0]) == Op::Construct(owner);
                let whole = if fits { values[0] } else { self.starting_with(owner)? };
                let mut fields = self.store.owned_args(whole);
                fields[self.store.position(selector)] = wanted;
                // A point on the wrong constructor is another way to get there.
                let is_recursive = self.store.sort_of(wanted) == self.store.sort_of(whole);
                Some((
                    0,
                    if fits && is_recursive && self.random.u8(..4) == 0 {
                        self.unlike(whole)?
                    } else {
                        self.store.with_args(whole, &fields)
                    },
                ))
            }
            Op::Construct(_) if self.store.op(wanted) == op => {
                let fields = self.store.owned_args(wanted);
                self.open_place(term, |place| values[place] != fields[place])
                    .map(|place| (place, fields[place]))
            }
            Op::Construct(_) => None,
            Op::Le | Op::Lt => {
                let gap =
                    i32::from(holds == (op == Op::Lt)) * if holds == (any == 0) { -1 } else { 1 };
                self.shifted(other, BigRational::from_integer(gap.into())).map(|value| (any, value))
            }
            Op::Add | Op::Neg => {
                let now = self.evaluator.value(self.store, term)?;
                let gap = self
                    .store
                    .as_rational(wanted)
                    .zip(now.and_then(|now| self.store.as_rational(now)));
                gap.and_then(|(wanted, now)| {
                    self.shifted(
                        values[any],
                        if op == Op::Add { wanted - now } else { now - wanted },
                    )
                })
                .map(|value| (any, value))
            }
            _ => Some((any, self.unlike(values[any])?)),
        })
    }

    /// A random place that suits, and whose argument is not a value already.
    fn open_place(&mut self, term: TermId, suits: impl Fn(usize) -> bool) -> Option<usize> {
        let args = self.store.args(term);
        let start: usize = self.random.usize(..args.len().max(1));
        (start..args.len())
            .chain(0..start)
            .find(|&place| suits(place) && !self.store.is_value(args[place]))
    }

    fn shifted(&mut self, number: TermId, gap: BigRational) -> Option<TermId> {
        let sum = self.store.as_rational(number)? + gap;
        Some(self.store.number(sum, self.store.sort_of(number)))
    }

    fn starting_with(&mut self, constructor: SymbolId) -> Result<TermId, Halt> {
        let mut fields = Terms::new();
        for selector in self.store.selectors(constructor).to_vec() {
            let number: u64 = self
                .random
                .u64(..self.facts.result_cardinality(self.store, selector).max.saturated().min(3));
            fields.push(self.values.result_of(self.store, self.facts, selector, number)?);
        }
        let value = self.store.apply(constructor, &fields);
        self.evaluator.canonical(self.store, value)
    }

    /// Another value of the same sort, if a few draws find one.
    fn unlike(&mut self, value: TermId) -> Result<TermId, Halt> {
        let sort = self.store.sort_of(value);
        for _ in 0..4 {
            let drawn = match self.random.choice(self.store.constructors(sort)) {
                Some(&constructor) => self.starting_with(constructor)?,
                None => {
                    let number = self.random.u64(..self.facts.max_values(sort).min(SMALL_VALUES));
                    let drawn = self.values.of_sort(self.store, self.facts, sort, number)?;
                    self.evaluator.canonical(self.store, drawn)?
                }
            };
            if drawn != value {
                return Ok(drawn);
            }
        }
        Ok(value)
    }
}
