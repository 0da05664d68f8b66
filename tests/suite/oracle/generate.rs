//! Random problems, of the kind in which it matters how many values a sort has.

use std::rc::Rc;

use fastrand::Rng;

use super::problem::{Datatype, Language, MAX_ELEMENTS, Op, Problem, Sort, Symbol, Term};

/// The most values that a sort may have.
const MAX_VALUES: i64 = 27;
const CONSTANTS_PER_SORT: usize = 3;

/// The signature so far, and the variables in scope.
pub struct Generator<'a> {
    random: &'a mut Rng,
    language: Language,
    sorts: Vec<Sort>,
    symbols: Vec<Symbol>,
    variables: Vec<Symbol>,
    /// Whether a selector may meet another constructor.
    has_open_selectors: bool,
}

impl<'a> Generator<'a> {
    pub fn problem(random: &'a mut Rng, language: Language) -> Problem {
        let has_existentials = language == Language::Princess && random.usize(..3) == 1;
        let mut generator = Self {
            random,
            language,
            sorts: vec![Sort::Bool],
            symbols: Vec::new(),
            variables: Vec::new(),
            // Who chooses their results depends on which other symbols occur.
            has_open_selectors: !has_existentials,
        };
        generator.declare_sorts();
        let mut existentials = Vec::new();
        let mut innermost = Vec::new();
        if has_existentials {
            existentials = generator.bind_constants("w", 2);
            let count = generator.pick(&[0, 0, 1]);
            innermost = generator.bind_constants("y", count);
        }
        if !has_existentials || generator.below(2) == 1 {
            generator.declare_symbols(!has_existentials);
        }
        let count = 1 + generator.below(if has_existentials { 2 } else { 4 });
        let assertions = (0..count).map(|_| generator.assertion()).collect();
        let depth = if language == Language::SmtLib { generator.below(3) } else { 0 };
        let scopes = (0..depth).map(|_| generator.assertion()).collect();
        let datatypes = generator.sorts.iter().filter_map(|sort| match sort {
            Sort::Datatype(datatype) => Some(datatype.clone()),
            _ => None,
        });
        Problem {
            language,
            datatypes: datatypes.collect(),
            symbols: generator.symbols,
            assertions,
            scopes,
            existentials,
            innermost,
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.usize(..bound)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    fn declare_sorts(&mut self) {
        if self.below(4) > 0 {
            self.sorts.push(Sort::Element);
        }
        let numbers = match self.language {
            Language::SmtLib => {
                vec![None, None, Some(Sort::Modular(0, 1)), Some(Sort::Modular(0, 3))]
            }
            Language::Princess => vec![
                None,
                Some(Sort::Interval(1, 2)),
                Some(Sort::Interval(-1, 1)),
                Some(Sort::Modular(0, 2)),
                Some(Sort::Modular(0, 3)),
                Some(Sort::Modular(-2, 1)),
            ],
        };
        let numbers = self.pick(&numbers);
        self.sorts.extend(numbers);
        for number in 0..1 + self.below(3) {
            let sort = if self.language == Language::SmtLib && self.below(5) < 2 {
                let index = self.sort();
                let element = if self.below(2) == 0 { Sort::Bool } else { self.sort() };
                Sort::Array(Rc::new(index), Rc::new(element))
            } else {
                self.datatype(number)
            };
            if sort.count(MAX_ELEMENTS) <= MAX_VALUES && !self.sorts.contains(&sort) {
                self.sorts.push(sort);
            }
        }
    }

    fn datatype(&mut self, number: usize) -> Sort {
        let mut constructors = Vec::new();
        for _ in 0..self.pick(&[1, 1, 2, 2, 3]) {
            let arity = self.pick(&[0, 0, 1, 1, 1, 2]);
            constructors.push((0..arity).map(|_| self.sort()).collect::<Vec<Sort>>());
        }
        let is_parametric = self.below(2) == 1;
        let argument = if is_parametric { constructors.concat().pop() } else { None };
        Sort::Datatype(Rc::new(Datatype { name: format!("D{number}"), constructors, argument }))
    }

    /// Some sort, the later ones more often.
    fn sort(&mut self) -> Sort {
        let count = self.sorts.len();
        let place = self.below(count).max(self.below(count));
        self.sorts[place].clone()
    }

    fn declare_symbols(&mut self, has_functions: bool) {
        for sort in self.sorts.clone() {
            for _ in 0..CONSTANTS_PER_SORT {
                let name = format!("k{}", self.symbols.len());
                self.symbols.push(Symbol { name, parameter: None, sort: sort.clone() });
            }
        }
        for number in 0..if has_functions { self.below(3) } else { 0 } {
            let (parameter, sort) = (Some(self.sort()), self.sort());
            self.symbols.push(Symbol { name: format!("f{number}"), parameter, sort });
        }
    }

    /// Constants that the enumeration treats as variables.
    fn bind_constants(&mut self, stem: &str, count: usize) -> Vec<Symbol> {
        let sort = self.sort();
        let constant =
            |place| Symbol { name: format!("{stem}{place}"), parameter: None, sort: sort.clone() };
        let constants: Vec<Symbol> = (0..count).map(constant).collect();
        self.variables.extend(constants.clone());
        constants
    }

    fn assertion(&mut self) -> Term {
        match self.below(6) {
            1 if self.sorts.contains(&Sort::Element) => {
                let elements = self.pick(&[1, 1, 2, MAX_ELEMENTS]);
                if self.language == Language::Princess || self.below(2) == 0 {
                    return Term::size_bound(elements);
                }
                self.covering(&Sort::Element, elements)
            }
            2 => self.different_terms(),
            3 => self.quantifier(2),
            4 if self.language == Language::SmtLib => {
                let (sort, count) = (self.sort(), self.pick(&[1, 2, 2, 3, 4]));
                // Z3 5.5 can crash when it instantiates a quantifier over arrays that are indices.
                let sort = if let Sort::Array(index, _) = &sort { (**index).clone() } else { sort };
                let covering = self.covering(&sort, count);
                if self.below(3) == 0 { Term::formula(Op::Not, vec![covering]) } else { covering }
            }
            _ => self.formula(2),
        }
    }

    fn covering(&mut self, sort: &Sort, count: i64) -> Term {
        Term::covering(sort, (0..count).map(|_| self.leaf(sort)).collect())
    }

    fn different_terms(&mut self) -> Term {
        let sort = self.sort();
        let mut terms = Vec::new();
        for _ in 0..2 + self.below(4) {
            let depth = self.pick(&[0, 0, 1]);
            let term = self.term(&sort, depth);
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
        if terms.len() < 2 {
            terms.push(self.term(&sort, 1));
        }
        self.closed(Term::formula(Op::Distinct, terms))
    }

    /// Binds the variable that stands in where `U` has no constant.
    fn closed(&mut self, formula: Term) -> Term {
        let spare = spare_element();
        let mut pending = vec![&formula];
        while let Some(term) = pending.pop() {
            if *term == Term::variable(&spare) {
                let op = if self.below(2) == 0 { Op::Forall } else { Op::Exists };
                return Term::formula(op(spare), vec![formula]);
            }
            if term.op != Op::Forall(spare.clone()) && term.op != Op::Exists(spare.clone()) {
                pending.extend(&term.args);
            }
        }
        formula
    }

    fn quantifier(&mut self, depth: usize) -> Term {
        let name = format!("x{}", self.variables.len());
        let variable = Symbol { name, parameter: None, sort: self.sort() };
        self.variables.push(variable.clone());
        let body = if self.below(2) == 0 {
            let sides = vec![Term::variable(&variable), self.term(&variable.sort, depth - 1)];
            let equation = Term::formula(Op::Equal, sides);
            let disjunction = Term::formula(Op::Or, vec![equation, self.formula(depth - 1)]);
            self.closed(disjunction)
        } else {
            self.formula(depth)
        };
        self.variables.pop();
        let op = if self.below(3) == 1 { Op::Exists } else { Op::Forall };
        Term::formula(op(variable), vec![body])
    }

    fn formula(&mut self, depth: usize) -> Term {
        let below = depth.saturating_sub(1);
        let sort = self.sort();
        let formula = match (self.below(10), &sort) {
            (1, _) if depth > 0 => {
                let op = self.pick(&[Op::Or, Op::Or, Op::And, Op::Equal]);
                Term::formula(op, vec![self.formula(below), self.formula(below)])
            }
            (2, _) if depth > 0 && self.variables.len() < 3 => self.quantifier(below.max(1)),
            (3, Sort::Datatype(datatype)) => {
                let case = self.below(datatype.constructors.len());
                Term::formula(Op::Test(case), vec![self.term(&sort, depth)])
            }
            (4 | 5, _) if self.language == Language::Princess => {
                let op = self.pick(&[Op::Equal, Op::AtMost]);
                Term::formula(op, vec![self.number(depth), self.number(depth)])
            }
            (6, _) => self.term(&Sort::Bool, below),
            _ => Term::formula(Op::Equal, vec![self.term(&sort, depth), self.term(&sort, below)]),
        };
        let formula = self.closed(formula);
        if self.below(5) < 2 { Term::formula(Op::Not, vec![formula]) } else { formula }
    }

    /// A term of exactly this sort.
    fn term(&mut self, sort: &Sort, depth: usize) -> Term {
        if depth == 0 {
            return self.leaf(sort);
        }
        let below = depth - 1;
        let term = match self.below(8) {
            1..=3 => Some(self.built(sort, below)),
            4 | 5 => self.extracted(sort, below),
            6 => {
                let args = vec![self.formula(0), self.term(sort, below), self.term(sort, below)];
                Some(Term::new(Op::Ite, sort, args))
            }
            _ => None,
        };
        term.unwrap_or_else(|| self.leaf(sort))
    }

    fn leaf(&mut self, sort: &Sort) -> Term {
        let mut leaves = Vec::new();
        for symbol in &self.symbols {
            if symbol.sort == *sort && symbol.parameter.is_none() {
                leaves.push(Term::new(Op::Apply(symbol.name.clone()), sort, Vec::new()));
            }
        }
        for variable in self.variables.iter().filter(|variable| variable.sort == *sort) {
            leaves.extend(vec![Term::variable(variable); CONSTANTS_PER_SORT]);
        }
        if leaves.is_empty() && *sort == Sort::Element {
            return Term::variable(&spare_element());
        }
        if leaves.is_empty() || (*sort != Sort::Element && self.below(4) == 1) {
            return self.built(sort, 0);
        }
        self.pick(&leaves)
    }

    /// A term that starts with an operator of the sort itself.
    fn built(&mut self, sort: &Sort, depth: usize) -> Term {
        let (op, sorts) = match sort {
            Sort::Element => return self.leaf(sort),
            Sort::Datatype(datatype) => {
                let case = self.below(datatype.constructors.len());
                (Op::Construct(case), datatype.constructors[case].clone())
            }
            Sort::Array(index, element) => match self.below(5) {
                1 | 2 => (Op::Write, vec![sort.clone(), (**index).clone(), (**element).clone()]),
                3 if **element == Sort::Bool => match self.below(3) {
                    0 => (Op::Complement, vec![sort.clone()]),
                    1 => (Op::Union, vec![sort.clone(); 2]),
                    _ => (Op::Intersection, vec![sort.clone(); 2]),
                },
                _ => (Op::ConstArray, vec![(**element).clone()]),
            },
            Sort::Modular(..) if self.below(3) == 1 => (Op::Add, vec![sort.clone(); 2]),
            _ => {
                let place = self.below(sort.count(1) as usize) as i64;
                (Op::Literal(sort.first() + place), Vec::new())
            }
        };
        Term::new(op, sort, sorts.iter().map(|sort| self.term(sort, depth)).collect())
    }

    /// An application, a selector or a read that gives this sort.
    fn extracted(&mut self, sort: &Sort, depth: usize) -> Option<Term> {
        let mut ways = Vec::new();
        for symbol in self.symbols.iter().filter(|symbol| symbol.sort == *sort) {
            if let Some(parameter) = &symbol.parameter {
                ways.push((Op::Apply(symbol.name.clone()), vec![parameter.clone()]));
            }
        }
        for whole in &self.sorts {
            match whole {
                Sort::Array(index, element) if **element == *sort => {
                    ways.push((Op::Read, vec![whole.clone(), (**index).clone()]));
                }
                Sort::Datatype(datatype)
                    if self.has_open_selectors || datatype.constructors.len() == 1 =>
                {
                    for (case, fields) in datatype.constructors.iter().enumerate() {
                        for field in (0..fields.len()).filter(|&field| fields[field] == *sort) {
                            ways.push((Op::Select(case, field), vec![whole.clone()]));
                        }
                    }
                }
                _ => {}
            }
        }
        if ways.is_empty() {
            return None;
        }
        let (op, sorts) = self.pick(&ways);
        let mut args = Vec::new();
        for parameter in &sorts {
            // Princess lets any integer be the argument of a function.
            let takes_any = self.language == Language::Princess && parameter.is_number();
            args.push(if takes_any { self.number(depth) } else { self.term(parameter, depth) });
        }
        Some(Term::new(op, sort, args))
    }

    /// A Princess term of any numeric sort. Arithmetic wraps if an operand is modular, and an `\if`
    /// is modular only if both branches are.
    fn number(&mut self, depth: usize) -> Term {
        let own = self.sorts.iter().find(|sort| sort.is_number()).cloned();
        let is_modular = |term: &Term| matches!(term.sort, Sort::Modular(..));
        let literal = Term::new(Op::Literal(self.below(9) as i64 - 3), &Sort::Int, Vec::new());
        let below = depth.saturating_sub(1);
        let (op, args) = match (self.below(10), self.sort()) {
            (1 | 2, _) if depth > 0 => (Op::Add, vec![self.number(below), self.number(below)]),
            (3, _) if depth > 0 => (Op::Multiply, vec![literal, self.number(below)]),
            (4, _) if depth > 0 => (Op::Abs, vec![self.number(below)]),
            (5, _) if depth > 0 => {
                (Op::Ite, vec![self.formula(0), self.number(below), self.number(below)])
            }
            (6, _) if depth > 0 => {
                let target = own.filter(|sort| matches!(sort, Sort::Modular(..)));
                let target = self.pick(&[Sort::Int, target.unwrap_or(Sort::Int)]);
                return Term::new(Op::Cast, &target, vec![self.number(below)]);
            }
            (7, sort @ Sort::Datatype(_)) => (Op::Size, vec![self.term(&sort, depth)]),
            (0, _) => return literal,
            _ => return own.map_or(literal, |sort| self.term(&sort, depth)),
        };
        let modular = args.iter().find(|arg| is_modular(arg)).map(|arg| arg.sort.clone());
        let wraps = op != Op::Ite || args[1..].iter().all(is_modular);
        Term::new(op, &modular.filter(|_| wraps).unwrap_or(Sort::Int), args)
    }
}

fn spare_element() -> Symbol {
    Symbol { name: "spare".to_owned(), parameter: None, sort: Sort::Element }
}
