//! Where a goal that no rule simplifies can be split into cases.

use super::{Goal, Rewriter};
use crate::induction::terms::{Bank, Binding, called};
use crate::logic::{Op, OrderedMap, SortId, TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Split {
    /// A case for each constructor of this term.
    Constructors(TermId),
    /// A case in which this formula holds, and one in which it does not.
    Condition(TermId),
}

/// What keeps a call from being unfolded.
#[derive(Default)]
pub struct Obstacles {
    /// Terms whose constructor is needed.
    pub subjects: Terms,
    /// Open conditions of the cases whose patterns match.
    pub conditions: Terms,
    /// Those of them that lead to recursion.
    pub guards: Terms,
    /// Whether the recursion behind those conditions may go on without end.
    pub is_endless: bool,
}

enum Fit {
    Matches,
    Clashes,
    Needs(TermId),
}

impl Rewriter {
    /// The goals for the cases of a split, the simplest first.
    pub fn cases(&mut self, goal: &Goal, split: Split) -> Vec<Goal> {
        let subject = match split {
            Split::Constructors(subject) => subject,
            Split::Condition(condition) => {
                let literals = [condition, self.bank.not(condition)];
                let with = |literal: TermId| Goal {
                    literals: [&[literal], &goal.literals[..]].concat(),
                    values: goal.values.clone(),
                };
                return literals.map(with).into();
            }
        };
        let mut constructors = self.bank.constructors(self.bank.sort_of(subject)).to_vec();
        constructors.sort_by_key(|&constructor| self.bank.selectors(constructor).len());
        let mut cases = Vec::new();
        for constructor in constructors {
            let mut case = goal.clone();
            let mut fields = self.bank.fields(constructor, subject);
            for (place, field) in fields.iter_mut().enumerate() {
                *field = self.name(*field);
                let selector = self.bank.selectors(constructor)[place];
                if self.bank.symbol(selector).range.is_some() {
                    case.literals.insert(0, self.bank.in_range_of(*field, selector));
                }
            }
            let value = self.bank.apply(constructor, &fields);
            self.substitute(&mut case, subject, value);
            if !self.bank.is_variable(subject) {
                case.literals.insert(0, self.bank.eq(subject, value));
            }
            cases.push(case);
        }
        cases
    }

    /// A split that only takes the goal's own structure apart, so that there is no choice in it.
    pub fn forced_split(&mut self, goal: &Goal) -> Option<Split> {
        let parts = self.bank.subterms(&goal.literals);
        let bank = &self.bank;
        for &term in parts.keys() {
            if let Some(subject) = bank.inspected_by(term)
                && !bank.is_constructed(subject)
                && (bank.op(term) != Op::Eq || bank.constructors(bank.sort_of(subject)).len() == 2)
            {
                return Some(Split::Constructors(subject));
            }
        }
        let is_compound = |&term: &TermId| match (bank.op(term), bank.args(term)) {
            (Op::Ite | Op::And | Op::Or, _) => true,
            (Op::Eq, &[left, right]) if bank.sort_of(left) == SortId::BOOL => {
                called(bank, bank.atom_of(left).0).is_none()
                    || called(bank, bank.atom_of(right).0).is_none()
            }
            _ => false,
        };
        // Parents come after their parts, and an outer condition may make the inner ones moot.
        for &literal in &goal.literals {
            if let Some(&compound) =
                bank.subterms(&[literal]).keys().iter().rev().find(|term| is_compound(term))
            {
                return Some(Split::Condition(first_atom(bank, compound)));
            }
        }
        self.assume(&goal.literals);
        for &call in parts.keys() {
            let obstacles = self.obstacles(call);
            let is_record =
                |&term: &TermId| self.bank.constructors(self.bank.sort_of(term)).len() == 1;
            match (obstacles.subjects.first(), obstacles.conditions.first()) {
                (Some(subject), _) if is_record(subject) && self.bank.is_variable(*subject) => {
                    return Some(Split::Constructors(*subject));
                }
                (None, Some(&condition)) if !obstacles.is_endless => {
                    return Some(Split::Condition(first_atom(&self.bank, condition)));
                }
                _ => {}
            }
        }
        None
    }

    /// The splits that would let some call unfold, the most promising first.
    pub fn useful_splits(&mut self, goal: &Goal) -> Vec<Split> {
        self.assume(&goal.literals);
        let mut scores: OrderedMap<Split, i32> = OrderedMap::default();
        for call in self.bank.calls_in(&goal.literals) {
            let obstacles = self.obstacles(call);
            for (place, &subject) in obstacles.subjects.iter().enumerate() {
                let score = match (self.bank.is_variable(subject), place) {
                    (true, 0) => 16,
                    (true, _) => 6,
                    (false, _) => 1,
                };
                *scores.entry(Split::Constructors(subject)).or_default() += score;
            }
            if let Some(&condition) = obstacles.conditions.first() {
                *scores.entry(Split::Condition(first_atom(&self.bank, condition))).or_default() +=
                    8;
            }
        }
        for &literal in &goal.literals {
            let atom = self.bank.atom_of(literal).0;
            if let (Op::Eq, &[left, _]) = (self.bank.op(atom), self.bank.args(atom))
                && self.bank.sort_of(left) == SortId::BOOL
            {
                *scores.entry(Split::Condition(left)).or_default() += 7;
            }
        }
        scores.sort_by(|_, own, _, other| other.cmp(own));
        scores.into_keys().collect()
    }

    /// What keeps a normal term from being unfolded, under the assumed literals.
    pub fn obstacles(&mut self, call: TermId) -> Obstacles {
        let mut obstacles = Obstacles::default();
        let program = self.program.clone();
        let Some(function) = program.function(&self.bank, call) else { return obstacles };
        for case in &function.cases {
            match fit_arguments(&self.bank, case.left, call) {
                Fit::Needs(subject) if !obstacles.subjects.contains(&subject) => {
                    obstacles.subjects.push(subject);
                }
                Fit::Needs(_) | Fit::Clashes => {}
                Fit::Matches => {
                    let mut binding = Binding::new();
                    self.bank.matches(case.left, call, &mut binding);
                    let conditions = self.bank.and(&case.conditions);
                    let conditions = self.bank.replace(conditions, &binding);
                    let open = self.normal(conditions);
                    if open.as_bool().is_some() {
                        continue;
                    }
                    obstacles.conditions.push(open);
                    if !function.is_structural(&mut self.bank, case) {
                        obstacles.is_endless = true;
                        obstacles.guards.push(open);
                    }
                }
            }
        }
        obstacles
    }
}

/// The formula on which the value of a compound term depends first.
fn first_atom(bank: &Bank, mut term: TermId) -> TermId {
    loop {
        term = match (bank.op(term), bank.args(term)) {
            (Op::Ite | Op::And | Op::Or | Op::Not, &[first, ..]) => first,
            (Op::Eq, &[left, right]) if bank.sort_of(left) == SortId::BOOL => {
                if called(bank, left).is_some() { right } else { left }
            }
            _ => {
                let parts = bank.subterms(bank.args(term));
                match parts.keys().iter().rev().find(|&&part| bank.op(part) == Op::Ite) {
                    Some(&inner) => inner,
                    None => return term,
                }
            }
        };
    }
}

fn fit_arguments(bank: &Bank, pattern: TermId, term: TermId) -> Fit {
    let mut result = Fit::Matches;
    for (&part, &arg) in bank.args(pattern).iter().zip(bank.args(term)) {
        let fit = if bank.is_variable(part) {
            Fit::Matches
        } else if bank.op(part) == bank.op(arg) {
            fit_arguments(bank, part, arg)
        } else if bank.is_constructed(part) && !bank.is_constructed(arg) {
            Fit::Needs(arg)
        } else {
            Fit::Clashes
        };
        match (&result, fit) {
            (_, Fit::Clashes) => return Fit::Clashes,
            (Fit::Matches, fit) => result = fit,
            _ => {}
        }
    }
    result
}
