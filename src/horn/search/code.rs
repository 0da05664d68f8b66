//! Clauses as the machine runs them.

use num_traits::ToPrimitive;

use super::heap::Cell;
use crate::horn::clause::{Clause, predicate_of};
use crate::horn::modes::{Action, Modes, as_offset};
use crate::logic::{Map, Op, SortId, Store, SymbolId, TermId, TermMap};

/// The machine recurses on the terms of a clause, so it takes none that are larger than this when
/// written out.
const MAX_TERM_SIZE: u64 = 500;

/// A term over the variables of one clause, which are numbered.
pub enum Expression {
    Variable(u32),
    /// An integer, or a truth value as 0 or 1.
    Number(i64),
    Construct(SymbolId, Vec<Expression>),
    Operation(Op, Vec<Expression>),
}

/// One step of a body.
pub enum Goal {
    Call { procedure: usize, arguments: Vec<Expression> },
    Unify(Expression, Expression),
}

/// One clause.
pub struct Rule {
    /// The cells that its variables start as. It may have more of them than its clause.
    pub frame: Vec<Cell>,
    /// The patterns of the head's inputs, each with its place.
    pub inputs: Vec<(usize, Expression)>,
    pub result: Option<(usize, Expression)>,
    pub goals: Vec<Goal>,
}

/// The rules of one predicate.
#[derive(Default)]
pub struct Procedure {
    pub rules: Vec<usize>,
    /// Whether known inputs leave nothing to choose.
    pub is_deterministic: bool,
}

/// A rule for each clause. Procedure 0 holds the queries.
pub struct Code {
    pub rules: Vec<Rule>,
    pub procedures: Vec<Procedure>,
}

/// Compiles one clause.
struct Compiler<'a> {
    store: &'a Store,
    variables: TermMap<u32>,
    frame: Vec<Cell>,
}

pub fn is_supported(store: &Store, sort: SortId) -> bool {
    sort == SortId::BOOL || sort == SortId::INT || store.is_datatype(sort)
}

impl Code {
    /// `None` if a clause has more than datatypes, Booleans and small integers.
    pub fn compile(store: &mut Store, clauses: &[Clause], modes: &Modes) -> Option<Self> {
        let mut code = Self { rules: Vec::new(), procedures: vec![Procedure::default()] };
        let mut numbers = Map::default();
        for &predicate in modes.groups.iter().flatten() {
            numbers.insert(predicate, code.procedures.len());
            let is_deterministic = modes.modes.contains_key(&predicate);
            code.procedures.push(Procedure { rules: Vec::new(), is_deterministic });
        }
        for (place, clause) in clauses.iter().enumerate() {
            if clause.parts().into_iter().any(|part| store.tree_size(&[part]) > MAX_TERM_SIZE) {
                return None;
            }
            let actions = modes.schedule(store, clause).actions;
            let mut compiler = Compiler { store, variables: TermMap::default(), frame: Vec::new() };
            code.rules.push(compiler.rule(clause, &actions, modes, &numbers)?);
            let procedure = clause.head_predicate(store).map_or(0, |own| numbers[&own]);
            code.procedures[procedure].rules.push(place);
        }
        Some(code)
    }
}

impl Compiler<'_> {
    fn rule(
        &mut self,
        clause: &Clause,
        actions: &[Action],
        modes: &Modes,
        numbers: &Map<SymbolId, usize>,
    ) -> Option<Rule> {
        let store = self.store;
        for &variable in &clause.variables {
            let number = self.add_variable(store.sort_of(variable));
            self.variables.insert(variable, number);
        }
        let mut rule =
            Rule { frame: Vec::new(), inputs: Vec::new(), result: None, goals: Vec::new() };
        let mut at_end = Vec::new();
        if let Some(head) = clause.head {
            let predicate = predicate_of(store, head);
            for (place, &argument) in store.args(head).iter().enumerate() {
                if modes.result_place(predicate) == Some(place) {
                    rule.result = Some((place, self.pattern(argument, &mut at_end, false)?));
                } else if modes.modes.contains_key(&predicate) {
                    rule.inputs.push((place, self.pattern(argument, &mut rule.goals, true)?));
                } else {
                    rule.inputs.push((place, self.pattern(argument, &mut at_end, false)?));
                }
            }
        }
        for &action in actions {
            match action {
                Action::Check(formula) => {
                    rule.goals.push(match (store.op(formula), store.args(formula)) {
                        (Op::Eq, &[left, right]) => {
                            Goal::Unify(self.expression(left)?, self.expression(right)?)
                        }
                        _ => Goal::Unify(self.expression(formula)?, Expression::Number(1)),
                    });
                }
                Action::Call(atom) => {
                    let predicate = predicate_of(store, atom);
                    let mut afterwards = Vec::new();
                    let mut arguments = Vec::new();
                    for (place, &argument) in store.args(atom).iter().enumerate() {
                        let is_input = modes.modes.contains_key(&predicate)
                            && modes.result_place(predicate) != Some(place);
                        arguments.push(if is_input {
                            self.pattern(argument, &mut rule.goals, false)?
                        } else {
                            self.pattern(argument, &mut afterwards, true)?
                        });
                    }
                    rule.goals.push(Goal::Call { procedure: numbers[&predicate], arguments });
                    rule.goals.extend(afterwards);
                }
            }
        }
        rule.goals.extend(at_end);
        rule.frame = std::mem::take(&mut self.frame);
        Some(rule)
    }

    fn add_variable(&mut self, sort: SortId) -> u32 {
        self.frame.push(Cell::Free(sort));
        self.frame.len() as u32 - 1
    }

    /// `term` with a new variable for each operation, and a goal that ties the two. With
    /// `is_received`, the new variable is the one that will be known first.
    fn pattern(
        &mut self,
        term: TermId,
        goals: &mut Vec<Goal>,
        is_received: bool,
    ) -> Option<Expression> {
        let store = self.store;
        if let Op::Construct(constructor) = store.op(term) {
            let fields =
                store.args(term).iter().map(|&field| self.pattern(field, goals, is_received));
            return Some(Expression::Construct(constructor, fields.collect::<Option<_>>()?));
        }
        let expression = self.expression(term)?;
        if !matches!(expression, Expression::Operation(..)) {
            return Some(expression);
        }
        let name = self.add_variable(store.sort_of(term));
        goals.push(match as_offset(store, term).filter(|_| is_received) {
            Some((variable, offset)) => {
                let back = Expression::Operation(Op::Neg, vec![self.expression(offset)?]);
                let difference =
                    Expression::Operation(Op::Add, vec![Expression::Variable(name), back]);
                Goal::Unify(self.expression(variable)?, difference)
            }
            None => Goal::Unify(Expression::Variable(name), expression),
        });
        Some(Expression::Variable(name))
    }

    fn expression(&self, term: TermId) -> Option<Expression> {
        let store = self.store;
        if !is_supported(store, store.sort_of(term)) {
            return None;
        }
        let args = store.args(term).iter().map(|&arg| self.expression(arg));
        Some(match store.op(term) {
            Op::Apply(_) => Expression::Variable(*self.variables.get(term)?),
            Op::Bool(value) => Expression::Number(value.into()),
            Op::Integer(_) => Expression::Number(store.as_integer(term)?.to_i64()?),
            Op::Construct(constructor) => {
                Expression::Construct(constructor, args.collect::<Option<_>>()?)
            }
            op @ (Op::Not
            | Op::And
            | Op::Or
            | Op::Ite
            | Op::Eq
            | Op::Test(_)
            | Op::Select(_)
            | Op::Add
            | Op::Neg
            | Op::Mul
            | Op::Div
            | Op::Mod
            | Op::Le
            | Op::Lt) => Expression::Operation(op, args.collect::<Option<_>>()?),
            _ => return None,
        })
    }
}
