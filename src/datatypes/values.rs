//! Builds value number `n` of a sort, or of those with given measures. Different numbers give
//! different values.

use num_bigint::BigInt;

use super::counting::Goal;
use super::{Builder, Facts, Node, NodeId, Series, ValueCounter, Weight};
use crate::logic::{Halt, Map, Op, Range, Set, Sort, SortId, Store, SymbolId, TermId, Terms};

/// From this weight on, finding the period of the counts is faster than counting up.
const MIN_PERIODIC_WEIGHT: u64 = 2000;
const DEFAULT_CAP: u64 = 64;
const MISCOUNTED: Halt = Halt::Limit("no value has the measures that the model needs");

#[derive(Clone, PartialEq, Eq, Hash)]
enum Request {
    Any(SortId, u64),
    Weighed(Goal, u64),
}

enum Task {
    Make(Request),
    /// A value for this selector's field, minding its range.
    Field(SymbolId, u64),
    Build {
        op: Op,
        sort: SortId,
        arity: usize,
    },
    Remember(Request),
}

/// The values of one weight, which take the numbers from `first` on.
#[derive(Clone, Copy)]
struct WeightClass {
    weight: u64,
    first: u64,
    count: u64,
}

/// Numbers the values of each sort. A sort of unknown size is taken to be infinite.
pub struct Values {
    pub counter: ValueCounter,
    with_period: Set<NodeId>,
    made: Map<Request, TermId>,
    /// For a recursive sort, the weights that have values, lightest first.
    weight_classes: Map<SortId, Vec<WeightClass>>,
}

impl Default for Values {
    fn default() -> Self {
        Self::new(DEFAULT_CAP)
    }
}

/// Integer number `number` of a range, counting from its end nearest to zero.
fn integer_in(range: &Range, number: u64) -> BigInt {
    match (&range.low, &range.high) {
        (Some(low), _) => low + number,
        (None, Some(high)) => high - number,
        (None, None) => number.into(),
    }
}

impl Values {
    /// The most assignments that are listed for some variables.
    pub const MAX_ASSIGNMENTS: u64 = 4096;

    /// Values of given measures can be numbered below `cap`.
    pub fn new(cap: u64) -> Self {
        Self {
            counter: ValueCounter::new(cap),
            with_period: Set::default(),
            made: Map::default(),
            weight_classes: Map::default(),
        }
    }

    /// `number` must be below the sort's cardinality.
    pub fn of_sort(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        sort: SortId,
        number: u64,
    ) -> Result<TermId, Halt> {
        self.run(store, facts, Task::Make(Request::Any(sort, number)))
    }

    /// A value that `symbol` may give; `number` must be below the count of those.
    pub fn result_of(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        symbol: SymbolId,
        number: u64,
    ) -> Result<TermId, Halt> {
        self.run(store, facts, Task::Field(symbol, number))
    }

    /// All values of a small finite sort.
    pub fn all(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        sort: SortId,
    ) -> Result<Vec<TermId>, Halt> {
        (0..facts.max_values(sort)).map(|number| self.of_sort(store, facts, sort, number)).collect()
    }

    /// Every assignment of values to `variables`, unless there are too many.
    pub fn assignments(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        variables: &[TermId],
    ) -> Result<Option<Vec<Terms>>, Halt> {
        let sorts: Vec<SortId> =
            variables.iter().map(|&variable| store.sort_of(variable)).collect();
        if sorts.iter().fold(1, |count: u64, &sort| count.saturating_mul(facts.max_values(sort)))
            > Self::MAX_ASSIGNMENTS
        {
            return Ok(None);
        }
        let mut tuples = vec![Terms::new()];
        for sort in sorts {
            let domain = self.all(store, facts, sort)?;
            tuples = tuples
                .iter()
                .flat_map(|tuple| {
                    domain.iter().map(|&value| tuple.iter().copied().chain([value]).collect())
                })
                .collect();
        }
        Ok(Some(tuples))
    }

    /// How many values of a node have this weight, up to the cap.
    pub fn count(&mut self, store: &Store, node: NodeId, weight: Weight) -> Result<u64, Halt> {
        if matches!(weight[..], [own] if own >= MIN_PERIODIC_WEIGHT)
            && self.with_period.insert(node)
        {
            Series::learn(store, &mut self.counter, node)?;
        }
        self.counter.count(store, node, weight)
    }

    /// `number` must be below the counter's count for this node and weight.
    pub fn weighing(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        node: NodeId,
        weight: Weight,
        number: u64,
    ) -> Result<TermId, Halt> {
        self.run(store, facts, Task::Make(Request::Weighed(Goal::new(node, weight), number)))
    }

    fn run(&mut self, store: &mut Store, facts: &Facts, first: Task) -> Result<TermId, Halt> {
        let mut tasks = vec![first];
        let mut values = Vec::new();
        while let Some(task) = tasks.pop() {
            store.checkpoint()?;
            let steps = match task {
                Task::Build { op, sort, arity } => {
                    let start = values.len() - arity;
                    let value = store.intern(op, &values[start..], sort);
                    values.truncate(start);
                    values.push(value);
                    continue;
                }
                Task::Remember(request) => {
                    if let Some(&value) = values.last() {
                        self.made.insert(request, value);
                    }
                    continue;
                }
                Task::Field(symbol, number) => match store.symbol(symbol).range.clone() {
                    Some(range) => {
                        values.push(store.int(integer_in(&range, number)));
                        continue;
                    }
                    None => vec![Task::Make(Request::Any(store.symbol(symbol).sort, number))],
                },
                Task::Make(request) => match (self.made.get(&request), request) {
                    (Some(&value), _) => {
                        values.push(value);
                        continue;
                    }
                    (None, Request::Any(sort, number)) => match atom(store, sort, number) {
                        Some(value) => {
                            values.push(value);
                            continue;
                        }
                        None => self.plan_any(store, facts, sort, number)?,
                    },
                    (None, Request::Weighed(goal, number)) => {
                        self.plan_weighed(store, goal, number)?
                    }
                },
            };
            tasks.extend(steps.into_iter().rev());
        }
        values.pop().ok_or(MISCOUNTED)
    }

    fn plan_any(
        &mut self,
        store: &Store,
        facts: &Facts,
        sort: SortId,
        number: u64,
    ) -> Result<Vec<Task>, Halt> {
        let mut steps = if let Some((index, element)) = store.array_sorts(sort) {
            plan_array(facts, sort, index, element, number)
        } else if facts.is_recursive(sort) {
            vec![Task::Make(self.by_increasing_weight(store, facts, sort, number)?)]
        } else if let Some(element) = store.sequence_element(sort) {
            plan_sequence(facts, sort, element, number)
        } else {
            plan_constructor(store, facts, sort, number)?
        };
        steps.push(Task::Remember(Request::Any(sort, number)));
        Ok(steps)
    }

    fn by_increasing_weight(
        &mut self,
        store: &Store,
        facts: &Facts,
        sort: SortId,
        number: u64,
    ) -> Result<Request, Halt> {
        let node = self.counter.grammar.by_recursion(store, facts, sort);
        let mut weight = self.counter.grammar.bounds(node)[0].least;
        let classes = self.weight_classes.entry(sort).or_default();
        let mut end: u64 = 0;
        if let Some(last) = classes.last() {
            (weight, end) = (last.weight.saturating_add(1), last.first + last.count);
        }
        while end <= number {
            let count = self.counter.count(store, node, smallvec::smallvec![weight])?;
            if count > 0 {
                classes.push(WeightClass { weight, first: end, count });
            }
            (weight, end) = (weight.checked_add(1).ok_or(MISCOUNTED)?, end + count);
        }
        let WeightClass { weight, first, .. } =
            classes[classes.partition_point(|class| class.first <= number) - 1];
        Ok(Request::Weighed(Goal::new(node, smallvec::smallvec![weight]), number - first))
    }

    fn plan_weighed(&mut self, store: &Store, goal: Goal, number: u64) -> Result<Vec<Task>, Halt> {
        let node = goal.node as NodeId;
        match *self.counter.grammar.node(node) {
            Node::Empty => return Ok(Vec::new()),
            Node::Free { selector, .. } => return Ok(vec![Task::Field(selector, number)]),
            _ => {}
        }
        let mut rest = number;
        'ways: for place in 0..self.counter.way_count(&goal) {
            store.checkpoint()?;
            let Some(way) = self.counter.way(&goal, place) else { continue };
            let mut steps = Vec::with_capacity(way.len() + 2);
            let mut digits = rest;
            let mut product: u64 = 1;
            for part in way {
                let count = self.counter.count_goal(store, &part)?;
                let Some(digit) = digits.checked_rem(count) else { continue 'ways };
                steps.push(Task::Make(Request::Weighed(part, digit)));
                (digits, product) = (digits / count, product.saturating_mul(count));
            }
            if rest >= product {
                rest -= product;
                continue;
            }
            if let Node::Choice(alternatives) = self.counter.grammar.node(node) {
                steps.push(build(store, alternatives[place as usize].builder));
                steps.push(Task::Remember(Request::Weighed(goal, number)));
            }
            return Ok(steps);
        }
        Err(MISCOUNTED)
    }
}

/// The value itself, for sorts whose values have no parts.
fn atom(store: &mut Store, sort: SortId, number: u64) -> Option<TermId> {
    Some(match store.sort(sort) {
        Sort::Bool => TermId::of_bool(number > 0),
        Sort::Int | Sort::BitVec(_) => store.integer_of(number.into(), sort),
        Sort::Real => store.real(BigInt::from(number).into()),
        Sort::Uninterpreted { .. } => store.intern(Op::Element(number as u32), &[], sort),
        Sort::Datatype { .. } if store.is_enumeration(sort) => {
            let constructor = *store.constructors(sort).get(number as usize)?;
            store.apply(constructor, &[])
        }
        Sort::Carried(carried) => store.carried_value(carried, &number.into()),
        Sort::Datatype { .. } | Sort::Array(..) | Sort::Seq(_) => return None,
    })
}

fn build(store: &Store, builder: Builder) -> Task {
    Task::Build { op: builder.op, sort: builder.sort, arity: builder.parts(store).len() }
}

fn plan_constructor(
    store: &Store,
    facts: &Facts,
    sort: SortId,
    mut number: u64,
) -> Result<Vec<Task>, Halt> {
    let constructors = store.constructors(sort).iter().copied();
    let is_constant = |constructor: &SymbolId| store.selectors(*constructor).is_empty();
    for constructor in
        constructors.clone().filter(is_constant).chain(constructors.filter(|c| !is_constant(c)))
    {
        let count = facts.constructor_cardinality(store, constructor).max.saturated();
        if number >= count {
            number -= count;
            continue;
        }
        let mut steps = Vec::new();
        for &selector in store.selectors(constructor) {
            let base = facts.result_cardinality(store, selector).max.saturated().max(1);
            steps.push(Task::Field(selector, number % base));
            number /= base;
        }
        steps.push(build(store, Builder::constructor(store, constructor)));
        return Ok(steps);
    }
    Err(MISCOUNTED)
}

/// The elements are the digits of `number` in bijective numeration, which has no leading zeros.
fn plan_sequence(facts: &Facts, sort: SortId, element: SortId, mut number: u64) -> Vec<Task> {
    let base = facts.max_values(element);
    let mut steps = Vec::new();
    while let Some(rest) = number.checked_sub(1) {
        steps.push(Task::Make(Request::Any(element, rest % base)));
        number = rest / base;
    }
    steps.push(Task::Build { op: Op::Sequence, sort, arity: steps.len() });
    steps
}

/// The digits of `number` become the elements at the first indices.
fn plan_array(
    facts: &Facts,
    sort: SortId,
    index: SortId,
    element: SortId,
    mut number: u64,
) -> Vec<Task> {
    let base = facts.max_values(element).max(2);
    let mut steps = vec![
        Task::Make(Request::Any(element, 0)),
        Task::Build { op: Op::ConstArray, sort, arity: 1 },
    ];
    for place in 0.. {
        if number == 0 {
            break;
        }
        if !number.is_multiple_of(base) {
            steps.push(Task::Make(Request::Any(index, place)));
            steps.push(Task::Make(Request::Any(element, number % base)));
            steps.push(Task::Build { op: Op::Write, sort, arity: 3 });
        }
        number /= base;
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::datatypes::Universes;
    use crate::datatypes::testing::recursive_sort;

    #[test]
    fn different_numbers_give_different_values_shortest_first() {
        let mut store = Store::default();
        let list = recursive_sort(&mut store, &[SortId::BOOL], 1);
        let facts = Facts::new(&store, Universes::default());
        let mut values = Values::default();
        let lists: Vec<TermId> = (0..7)
            .map(|number| values.of_sort(&mut store, &facts, list, number).unwrap())
            .collect();
        assert_eq!(lists.iter().collect::<Set<_>>().len(), 7);
        let sizes: Vec<u64> = lists.iter().map(|&list| store.tree_size(&[list])).collect();
        assert_eq!(sizes, [1, 3, 3, 5, 5, 5, 5]);
    }
}
