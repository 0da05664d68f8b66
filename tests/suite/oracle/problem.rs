//! Problems over finite sorts. They share nothing with the program's own terms.

use std::rc::Rc;

/// The most elements that the uninterpreted sort is given.
pub const MAX_ELEMENTS: i64 = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    SmtLib,
    Princess,
}

#[derive(Clone, PartialEq)]
pub enum Sort {
    Bool,
    /// The uninterpreted sort `U`.
    Element,
    /// The sort of sums and literals. No symbol has it, so it is never enumerated.
    Int,
    Interval(i64, i64),
    Modular(i64, i64),
    Array(Rc<Sort>, Rc<Sort>),
    Datatype(Rc<Datatype>),
}

/// A datatype without recursion.
#[derive(PartialEq)]
pub struct Datatype {
    pub name: String,
    /// The sorts of each constructor's fields.
    pub constructors: Vec<Vec<Sort>>,
    /// If there is one, SMT-LIB gets a parametric datatype, and this instance of it.
    pub argument: Option<Sort>,
}

impl Datatype {
    pub fn constructor(&self, case: usize) -> String {
        format!("c{}_{case}", self.name)
    }

    pub fn selector(&self, case: usize, field: usize) -> String {
        format!("s{}_{case}_{field}", self.name)
    }
}

impl Sort {
    /// The number of values, if `U` has this many.
    pub fn count(&self, elements: i64) -> i64 {
        match self {
            Sort::Bool => 2,
            Sort::Element => elements,
            Sort::Int => i64::MAX,
            Sort::Interval(low, high) | Sort::Modular(low, high) => high - low + 1,
            Sort::Array(index, element) => {
                element.count(elements).saturating_pow(index.count(elements) as u32)
            }
            Sort::Datatype(datatype) => {
                datatype.constructors.iter().map(|fields| tuple_count(fields, elements)).sum()
            }
        }
    }

    /// Values are numbered from here, so that a number is its own value.
    pub fn first(&self) -> i64 {
        match self {
            Sort::Interval(low, _) | Sort::Modular(low, _) => *low,
            _ => 0,
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Sort::Int | Sort::Interval(..) | Sort::Modular(..))
    }

    pub fn datatype(&self) -> &Datatype {
        let Sort::Datatype(datatype) = self else { panic!("not a datatype") };
        datatype
    }
}

pub fn tuple_count(sorts: &[Sort], elements: i64) -> i64 {
    sorts.iter().map(|sort| sort.count(elements)).product()
}

/// A constant, a function or a variable.
#[derive(Clone, PartialEq)]
pub struct Symbol {
    pub name: String,
    pub parameter: Option<Sort>,
    pub sort: Sort,
}

#[derive(Clone, PartialEq)]
pub enum Op {
    /// A number; for `Bool`, 1 is true.
    Literal(i64),
    Apply(String),
    Variable(String),
    Construct(usize),
    Select(usize, usize),
    Test(usize),
    Size,
    Not,
    And,
    Or,
    Equal,
    Distinct,
    Ite,
    Forall(Symbol),
    Exists(Symbol),
    Read,
    Write,
    ConstArray,
    Complement,
    Union,
    Intersection,
    /// These four wrap if the term's sort is modular.
    Add,
    Multiply,
    Abs,
    Cast,
    AtMost,
}

#[derive(Clone, PartialEq)]
pub struct Term {
    pub op: Op,
    pub sort: Sort,
    pub args: Vec<Term>,
}

impl Term {
    pub fn new(op: Op, sort: &Sort, args: Vec<Term>) -> Self {
        Self { op, sort: sort.clone(), args }
    }

    pub fn formula(op: Op, args: Vec<Term>) -> Self {
        Self::new(op, &Sort::Bool, args)
    }

    pub fn variable(symbol: &Symbol) -> Self {
        Self::new(Op::Variable(symbol.name.clone()), &symbol.sort, Vec::new())
    }

    /// "`U` has at most this many elements".
    pub fn size_bound(elements: i64) -> Self {
        let symbol = |name: String| Symbol { name, parameter: None, sort: Sort::Element };
        let any = symbol("any".to_owned());
        let members: Vec<Symbol> = (0..elements).map(|place| symbol(format!("e{place}"))).collect();
        let is_member =
            |member| Term::formula(Op::Equal, [&any, member].map(Term::variable).into());
        let cases = Term::formula(Op::Or, members.iter().map(is_member).collect());
        let mut bound = Term::formula(Op::Forall(any), vec![cases]);
        for member in members {
            bound = Term::formula(Op::Exists(member), vec![bound]);
        }
        bound
    }

    /// "`index` has no other values", with no quantifier: the set of `members` is the full set.
    pub fn covering(index: &Sort, members: Vec<Term>) -> Self {
        let sort = Sort::Array(Rc::new(index.clone()), Rc::new(Sort::Bool));
        let truth = |value| Term::formula(Op::Literal(value), Vec::new());
        let mut set = Term::new(Op::ConstArray, &sort, vec![truth(0)]);
        for member in members {
            set = Term::new(Op::Write, &sort, vec![set, member, truth(1)]);
        }
        Term::formula(Op::Equal, vec![set, Term::new(Op::ConstArray, &sort, vec![truth(1)])])
    }

    /// Whether this is one of those two formulas, for at most [`MAX_ELEMENTS`] elements of `U`.
    pub fn is_size_bound(&self) -> bool {
        let mut members = Vec::new();
        let mut set = self.args.first().unwrap_or(self);
        while set.op == Op::Write {
            members.insert(0, set.args[1].clone());
            set = &set.args[0];
        }
        (members.len() as i64 <= MAX_ELEMENTS && *self == Self::covering(&Sort::Element, members))
            || (1..=MAX_ELEMENTS).any(|elements| *self == Self::size_bound(elements))
    }
}

/// A script or a Princess file.
#[derive(Clone)]
pub struct Problem {
    pub language: Language,
    pub datatypes: Vec<Rc<Datatype>>,
    pub symbols: Vec<Symbol>,
    /// The assertions of all checks. A Princess file claims that they do not all hold.
    pub assertions: Vec<Term>,
    /// For SMT-LIB: the assertions of nested scopes. There is a check after each `push` and `pop`.
    pub scopes: Vec<Term>,
    /// For Princess: existential constants. With them, `symbols` are universal constants.
    pub existentials: Vec<Symbol>,
    /// The constants in `\functions`, which the existential ones may not depend on.
    pub innermost: Vec<Symbol>,
}

impl Problem {
    /// The formulas of each check.
    pub fn checks(&self) -> Vec<Vec<Term>> {
        if !self.existentials.is_empty() {
            let mut formula = Term::formula(Op::And, self.assertions.clone());
            for constant in &self.innermost {
                formula = Term::formula(Op::Exists(constant.clone()), vec![formula]);
            }
            for constant in &self.existentials {
                formula = Term::formula(Op::Forall(constant.clone()), vec![formula]);
            }
            // In Princess a bound on `U` has no free variable, so it may be said again outside.
            let bounds = self.assertions.iter().filter(|formula| formula.is_size_bound()).cloned();
            return vec![bounds.chain([formula]).collect()];
        }
        let depths = (1..=self.scopes.len()).chain((0..self.scopes.len().max(1)).rev());
        depths.map(|depth| [&self.assertions[..], &self.scopes[..depth]].concat()).collect()
    }
}
