//! Random problems that look like the steps of a program. The simplifier has rules for those, and
//! later scopes then ask about the constants that it has eliminated.

use std::rc::Rc;

use fastrand::Rng;

use super::problem::{Datatype, Language, Op, Problem, Sort, Symbol, Term};

const INPUTS: usize = 3;
const STATES: usize = 3;
const COMMANDS: usize = 4;

/// Steps over an optional command, which enumerated inputs choose between.
struct Writer<'a> {
    random: &'a mut Rng,
    command: Sort,
    state: Sort,
}

fn datatype(name: &str, constructors: Vec<Vec<Sort>>) -> Rc<Datatype> {
    Rc::new(Datatype { name: name.to_owned(), constructors, argument: None })
}

fn constant(stem: &str, place: usize, sort: &Sort) -> Term {
    Term::new(Op::Apply(format!("{stem}{place}")), sort, Vec::new())
}

fn equal(left: Term, right: Term) -> Term {
    Term::formula(Op::Equal, vec![left, right])
}

fn not(formula: Term) -> Term {
    Term::formula(Op::Not, vec![formula])
}

pub fn program(random: &mut Rng) -> Problem {
    let commands = datatype("C", vec![Vec::new(); COMMANDS]);
    let command = Sort::Datatype(commands.clone());
    let states = datatype("S", vec![Vec::new(), vec![command.clone()]]);
    let state = Sort::Datatype(states.clone());
    let mut symbols = Vec::new();
    for (stem, count, sort) in [("i", INPUTS, &command), ("s", STATES, &state)] {
        for place in 0..count {
            let name = format!("{stem}{place}");
            symbols.push(Symbol { name, parameter: None, sort: sort.clone() });
        }
    }
    let mut writer = Writer { random, command, state };
    let mut assertions: Vec<Term> = (0..STATES).flat_map(|place| writer.step(place)).collect();
    assertions.push(writer.literal(STATES));
    // The first scope adds nothing, so that the steps are checked alone before the questions come.
    let nothing = Term::formula(Op::Literal(1), Vec::new());
    let scopes = vec![nothing, writer.literal(STATES), writer.literal(STATES)];
    Problem {
        language: Language::SmtLib,
        datatypes: vec![commands, states],
        symbols,
        assertions,
        scopes,
        existentials: Vec::new(),
        innermost: Vec::new(),
    }
}

impl Writer<'_> {
    fn input(&mut self) -> Term {
        constant("i", self.random.usize(..INPUTS), &self.command)
    }

    fn command(&mut self) -> Term {
        Term::new(Op::Construct(self.random.usize(..COMMANDS)), &self.command, Vec::new())
    }

    /// One of the first `known` states, of which there is at least one.
    fn state(&mut self, known: usize) -> Term {
        constant("s", self.random.usize(..known), &self.state)
    }

    fn field(&mut self, known: usize) -> Term {
        let state = self.state(known);
        Term::new(Op::Select(1, 0), &self.command, vec![state])
    }

    fn literal(&mut self, known: usize) -> Term {
        let atom = match self.random.usize(..6) {
            0 if known > 0 => Term::formula(Op::Test(1), vec![self.state(known)]),
            1 if known > 0 => equal(self.field(known), self.command()),
            2 if known > 0 => equal(self.state(known), self.value(known)),
            _ => equal(self.input(), self.command()),
        };
        if self.random.usize(..3) == 0 { not(atom) } else { atom }
    }

    fn value(&mut self, known: usize) -> Term {
        let field = match self.random.usize(..8) {
            0 | 1 => return Term::new(Op::Construct(0), &self.state, Vec::new()),
            2 if known > 0 => return self.state(known),
            3 if known > 0 => self.field(known),
            4 => self.input(),
            _ => self.command(),
        };
        Term::new(Op::Construct(1), &self.state, vec![field])
    }

    /// An update of one state in one of three styles. The guards need not be opposites.
    fn step(&mut self, place: usize) -> Vec<Term> {
        let target = constant("s", place, &self.state);
        let guard = self.literal(place);
        let other = if self.random.bool() { not(guard.clone()) } else { self.literal(place) };
        let (then, otherwise) = (self.value(place), self.value(place));
        let first = equal(target.clone(), then.clone());
        let second = equal(target.clone(), otherwise.clone());
        let or = |left, right| Term::formula(Op::Or, vec![left, right]);
        let and = |left, right| Term::formula(Op::And, vec![left, right]);
        match self.random.usize(..4) {
            0 => vec![or(not(guard), first), or(not(other), second)],
            1 => vec![or(and(guard, first), and(other, second))],
            _ => vec![equal(target, Term::new(Op::Ite, &self.state, vec![guard, then, otherwise]))],
        }
    }
}
