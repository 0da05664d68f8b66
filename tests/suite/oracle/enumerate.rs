//! Goes through all interpretations in which `U` has one, two or three elements.
//!
//! A value is its number among those of its sort. An array is a numeral with one digit per index,
//! and a constructor term one with a digit per field. A point of a function gets a result only when
//! the evaluation asks for it, so one run stands for all interpretations that agree on those points.

use super::problem::{MAX_ELEMENTS, Op, Sort, Term, tuple_count};

/// How many terms may be evaluated for one size of `U`.
const MAX_STEPS: u64 = 100_000;

/// What the enumeration shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truth {
    Model {
        elements: i64,
    },
    /// There is none of any size.
    NoModel,
    /// There may be a larger model, or the enumeration took too long.
    Open,
}

pub fn truth(formulas: &[Term]) -> Truth {
    let mut is_exhaustive = small_models_suffice(formulas);
    for elements in 1..=MAX_ELEMENTS {
        match Search::new(elements).has_model(formulas) {
            Some(true) => return Truth::Model { elements },
            Some(false) => {}
            None => is_exhaustive = false,
        }
    }
    if is_exhaustive { Truth::NoModel } else { Truth::Open }
}

/// Whether it depends on the size of `U` if there is a model, even apart from the bounds on it.
pub fn depends_on_size(formulas: &[Term]) -> bool {
    let others: Vec<Term> =
        formulas.iter().filter(|formula| !formula.is_size_bound()).cloned().collect();
    let [least, greatest] = [1, MAX_ELEMENTS].map(|size| Search::new(size).has_model(&others));
    least.is_some() && greatest.is_some() && least != greatest
}

/// Whether formulas that have a model have one with at most [`MAX_ELEMENTS`] elements.
///
/// They may say so themselves. Or else only a few terms bring elements in, and nothing can see the
/// others: no quantifier over them, and no array. A model then stays one without those others.
fn small_models_suffice(formulas: &[Term]) -> bool {
    if formulas.iter().any(Term::is_size_bound) {
        return true;
    }
    let mut pending: Vec<&Term> = formulas.iter().collect();
    let mut sources: Vec<&Term> = Vec::new();
    let mut mentioned = 0;
    let mut is_quantified = false;
    while let Some(term) = pending.pop() {
        pending.extend(&term.args);
        let Some(elements) = elements_in_value(&term.sort) else { return false };
        match &term.op {
            Op::Forall(variable) | Op::Exists(variable) => {
                if elements_in_value(&variable.sort) != Some(0) {
                    return false;
                }
                is_quantified = true;
            }
            Op::Apply(_) | Op::Select(..) if elements > 0 && !sources.contains(&term) => {
                sources.push(term);
                mentioned += elements;
            }
            _ => {}
        }
    }
    // Under a quantifier, an application may bring in other elements at each instance.
    let is_repeated = is_quantified && sources.iter().any(|source| !source.args.is_empty());
    mentioned <= MAX_ELEMENTS && !is_repeated
}

/// The most elements of `U` in one value; `None` for an array that has to do with `U`.
fn elements_in_value(sort: &Sort) -> Option<i64> {
    match sort {
        Sort::Element => Some(1),
        Sort::Array(index, element) => {
            (elements_in_value(index)? + elements_in_value(element)? == 0).then_some(0)
        }
        Sort::Datatype(datatype) => {
            let mut most = 0;
            for fields in &datatype.constructors {
                most = most.max(fields.iter().map(elements_in_value).sum::<Option<i64>>()?);
            }
            Some(most)
        }
        _ => Some(0),
    }
}

/// The result of a function, or of a selector on another constructor, for one argument.
struct Point {
    function: String,
    argument: Option<i64>,
    result: i64,
    last_result: i64,
}

/// The search among the interpretations for one size of `U`.
struct Search {
    elements: i64,
    /// In the order in which they were asked for.
    points: Vec<Point>,
    variables: Vec<(String, i64)>,
    steps: u64,
}

impl Search {
    fn new(elements: i64) -> Self {
        Self { elements, points: Vec::new(), variables: Vec::new(), steps: 0 }
    }

    fn has_model(&mut self, formulas: &[Term]) -> Option<bool> {
        while self.steps < MAX_STEPS {
            if formulas.iter().all(|formula| self.holds(formula)) {
                return Some(true);
            }
            // Like an odometer: the latest point that has results left takes its next one.
            while self.points.last().is_some_and(|point| point.result == point.last_result) {
                self.points.pop();
            }
            let Some(point) = self.points.last_mut() else { return Some(false) };
            point.result += 1;
        }
        None
    }

    fn point(&mut self, function: &str, argument: Option<i64>, sort: &Sort) -> i64 {
        let is_it = |point: &&Point| point.argument == argument && point.function == function;
        if let Some(point) = self.points.iter().find(is_it) {
            return point.result;
        }
        let values = self.values(sort);
        let function = function.to_owned();
        self.points.push(Point {
            function,
            argument,
            result: values.start,
            last_result: values.end - 1,
        });
        values.start
    }

    fn values(&self, sort: &Sort) -> std::ops::Range<i64> {
        sort.first()..sort.first() + sort.count(self.elements)
    }

    fn holds(&mut self, formula: &Term) -> bool {
        self.value(formula) == 1
    }

    /// The operators that need not look at all their arguments.
    fn value(&mut self, term: &Term) -> i64 {
        self.steps += 1;
        let args = &term.args;
        match &term.op {
            Op::And => args.iter().all(|arg| self.holds(arg)).into(),
            Op::Or => args.iter().any(|arg| self.holds(arg)).into(),
            Op::Ite => {
                let branch = if self.holds(&args[0]) { &args[1] } else { &args[2] };
                self.value(branch)
            }
            Op::Forall(variable) | Op::Exists(variable) => {
                let decisive = i64::from(matches!(term.op, Op::Exists(_)));
                for value in self.values(&variable.sort) {
                    self.variables.push((variable.name.clone(), value));
                    let body = self.value(&args[0]);
                    self.variables.pop();
                    if body == decisive {
                        return decisive;
                    }
                }
                1 - decisive
            }
            _ => {
                let values: Vec<i64> = args.iter().map(|arg| self.value(arg)).collect();
                self.operation(term, &values)
            }
        }
    }

    fn operation(&mut self, term: &Term, values: &[i64]) -> i64 {
        let sort = &term.sort;
        let wrapped = |exact: i64| match *sort {
            Sort::Modular(low, high) => low + (exact - low).rem_euclid(high - low + 1),
            _ => exact,
        };
        let subject = || &term.args[0].sort;
        match &term.op {
            Op::Literal(value) => *value,
            Op::Apply(name) => self.point(name, values.first().copied(), sort),
            Op::Variable(name) => self.variables.iter().rfind(|(own, _)| own == name).unwrap().1,
            &Op::Construct(case) => {
                let constructors = &sort.datatype().constructors;
                let earlier = constructors[..case].iter();
                earlier.map(|fields| tuple_count(fields, self.elements)).sum::<i64>()
                    + self.pack(&constructors[case], values)
            }
            &Op::Select(case, field) => match self.destruct(subject(), values[0]) {
                (own, fields) if own == case => fields[field],
                _ => self.point(&subject().datatype().selector(case, field), Some(values[0]), sort),
            },
            &Op::Test(case) => (self.destruct(subject(), values[0]).0 == case).into(),
            Op::Size => self.size(subject(), values[0]),
            Op::Not => 1 - values[0],
            Op::Equal => (values[0] == values[1]).into(),
            Op::Distinct => {
                (0..values.len()).all(|place| !values[..place].contains(&values[place])).into()
            }
            Op::Add => wrapped(values[0] + values[1]),
            Op::Multiply => wrapped(values[0] * values[1]),
            Op::Abs => wrapped(values[0].abs()),
            Op::Cast => wrapped(values[0]),
            Op::AtMost => (values[0] <= values[1]).into(),
            Op::Read => self.array_operation(&term.op, subject(), values),
            op => self.array_operation(op, sort, values),
        }
    }

    fn array_operation(&self, op: &Op, sort: &Sort, values: &[i64]) -> i64 {
        let Sort::Array(index, element) = sort else { panic!("not an array") };
        let cells = vec![(**element).clone(); index.count(self.elements) as usize];
        let place = || (values[1] - index.first()) as usize;
        match op {
            Op::Read => self.unpack(&cells, values[0])[place()],
            Op::Write => {
                let mut contents = self.unpack(&cells, values[0]);
                contents[place()] = values[2];
                self.pack(&cells, &contents)
            }
            Op::ConstArray => self.pack(&cells, &vec![values[0]; cells.len()]),
            // The digits of a set are bits.
            Op::Complement => sort.count(self.elements) - 1 - values[0],
            Op::Union => values[0] | values[1],
            Op::Intersection => values[0] & values[1],
            _ => panic!("not an operator on arrays"),
        }
    }

    /// The number of a tuple.
    fn pack(&self, sorts: &[Sort], values: &[i64]) -> i64 {
        let mut number = 0;
        for (sort, value) in sorts.iter().zip(values).rev() {
            assert!(self.values(sort).contains(value));
            number = number * sort.count(self.elements) + value - sort.first();
        }
        number
    }

    fn unpack(&self, sorts: &[Sort], mut number: i64) -> Vec<i64> {
        let mut values = Vec::new();
        for sort in sorts {
            values.push(sort.first() + number % sort.count(self.elements));
            number /= sort.count(self.elements);
        }
        values
    }

    /// The constructor and the fields of a value.
    fn destruct(&self, sort: &Sort, mut value: i64) -> (usize, Vec<i64>) {
        for (case, fields) in sort.datatype().constructors.iter().enumerate() {
            let count = tuple_count(fields, self.elements);
            if value < count {
                return (case, self.unpack(fields, value));
            }
            value -= count;
        }
        panic!("not a value of this datatype")
    }

    /// As in a Princess file, where all datatypes are one group.
    fn size(&self, sort: &Sort, value: i64) -> i64 {
        let Sort::Datatype(datatype) = sort else { return 0 };
        let (case, values) = self.destruct(sort, value);
        let fields = datatype.constructors[case].iter().zip(values);
        1 + fields.map(|(sort, value)| self.size(sort, value)).sum::<i64>()
    }
}

#[test]
fn no_model_is_claimed_only_where_three_elements_suffice() {
    let distinct = |count: usize| {
        let constant =
            |place| Term::new(Op::Apply(format!("k{place}")), &Sort::Element, Vec::new());
        Term::formula(Op::Distinct, (0..count).map(constant).collect())
    };
    let more_than_three = Term::formula(Op::Not, vec![Term::size_bound(3)]);
    let contradiction = [distinct(3), Term::formula(Op::Not, vec![distinct(3)])];
    assert_eq!(truth(&[distinct(3)]), Truth::Model { elements: 3 });
    assert_eq!(truth(&[distinct(3), Term::size_bound(2)]), Truth::NoModel);
    assert_eq!(truth(&contradiction), Truth::NoModel);
    assert_eq!(truth(&[distinct(4)]), Truth::Open);
    assert_eq!(truth(&[more_than_three]), Truth::Open);
}
