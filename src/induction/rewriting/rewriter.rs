//! Rewrites a term to its normal form, under some assumed literals.

use std::rc::Rc;

use super::builtin;
use super::linear::System;
use super::rules::{LemmaRule, Rules};
use crate::induction::program::{Program, Rule};
use crate::induction::proof::{Instance, Source};
use crate::induction::terms::{Bank, Binding, Claim, Polynomial, bound_to};
use crate::logic::{Map, Op, SortId, TermId, Terms};

const MAX_DEPTH: u32 = 600;
const MAX_TERM_SIZE: u32 = 3000;
/// The steps that one normal form may take.
const FUEL: u64 = 60_000;
/// How deeply the conditions of lemmas are proved by lemmas with conditions.
const MAX_BACKCHAINING: usize = 2;

/// Something that the checker needs to know.
#[derive(Clone)]
pub enum Entry {
    Instance(Instance),
    /// A hypothesis is smaller by this part of the measure.
    Descent(usize),
    /// A new variable stands for this term, such as a field of a value that was split.
    Name {
        variable: TermId,
        term: TermId,
    },
}

/// A point to which the log can be taken back.
#[derive(Clone, Copy)]
pub struct Mark {
    entries: usize,
    variables: usize,
}

/// What follows from the assumed literals.
#[derive(Default)]
pub(super) struct Context {
    literals: Vec<TermId>,
    equations: Map<TermId, TermId>,
    pub arithmetic: System,
    pub bounds: Map<TermId, Rc<[Polynomial]>>,
    /// The normal forms so far, for each depth of backchaining.
    normal: [Map<TermId, TermId>; MAX_BACKCHAINING + 1],
}

pub struct Rewriter {
    pub bank: Bank,
    pub program: Rc<Program>,
    pub(super) rules: Rc<Rules>,
    pub(super) context: Context,
    pub log: Vec<Entry>,
    /// The number of the next variable that the current proof has not used.
    pub next_variable: usize,
    /// The work done so far.
    pub steps: u64,
    last_step: u64,
    depth: u32,
    backchaining: usize,
    /// Set when a term was left as it is, because rewriting it took too long.
    pub(super) is_exhausted: bool,
    /// Whether rules such as commutativity are used.
    pub permutes: bool,
}

impl Rewriter {
    pub fn new(bank: Bank, program: Rc<Program>) -> Self {
        Self {
            bank,
            program,
            rules: Rc::default(),
            context: Context::default(),
            log: Vec::new(),
            next_variable: 0,
            steps: 0,
            last_step: 0,
            depth: 0,
            backchaining: 0,
            is_exhausted: false,
            permutes: true,
        }
    }

    /// Uses a claim with normal literals from now on.
    pub fn learn(&mut self, source: Source, claim: &Claim) {
        Rc::make_mut(&mut self.rules).add(&mut self.bank, &self.program.order, source, claim);
    }

    pub fn mark(&self) -> Mark {
        Mark { entries: self.log.len(), variables: self.next_variable }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.log.truncate(mark.entries);
        self.next_variable = mark.variables;
    }

    /// Takes what was logged since `mark` out of the log.
    pub fn take_since(&mut self, mark: Mark) -> Vec<Entry> {
        self.log.split_off(mark.entries)
    }

    /// A new variable that stands for `term`.
    pub fn name(&mut self, term: TermId) -> TermId {
        let sort = self.bank.sort_of(term);
        let variable = self.bank.variable(sort, self.next_variable);
        self.next_variable += 1;
        self.log.push(Entry::Name { variable, term });
        variable
    }

    /// The normal form of `term` with nothing assumed, unless that takes too long.
    pub fn normalize(&mut self, term: TermId) -> Option<TermId> {
        self.assume(&[]);
        let normal = self.normal(term);
        (!self.is_exhausted).then_some(normal)
    }

    /// Makes these normal literals the only ones that are assumed.
    pub fn assume(&mut self, literals: &[TermId]) {
        (self.last_step, self.is_exhausted) = (self.steps + FUEL, false);
        let context = &mut self.context;
        context.literals.clear();
        context.equations.clear();
        context.arithmetic = System::default();
        context.bounds.clear();
        for known in &mut context.normal {
            known.clear();
            known.shrink_to(256);
        }
        for &literal in literals {
            self.assume_literal(literal);
        }
    }

    fn assume_literal(&mut self, literal: TermId) {
        let (atom, positive) = self.bank.atom_of(literal);
        self.context.literals.push(literal);
        self.context.equations.insert(atom, TermId::of_bool(positive));
        let is_equation = self.bank.op(atom) == Op::Eq;
        if let Some(gap) = self.gap_of(atom) {
            let system = &mut self.context.arithmetic;
            match (is_equation, positive) {
                (true, true) => {
                    system.inequalities.extend(Polynomial::default().plus(-1, &gap));
                    system.inequalities.push(gap);
                }
                (true, false) => system.disequations.push(gap),
                (false, true) => system.inequalities.push(gap),
                (false, false) => system.inequalities.extend(gap.complement()),
            }
        }
        if is_equation
            && positive
            && let [left, right] = *self.bank.args(atom)
        {
            let (from, to) =
                if self.bank.contains(right, left) { (right, left) } else { (left, right) };
            self.context.equations.entry(from).or_insert(to);
        }
    }

    /// The normal form of `term` under the assumed literals.
    pub fn normal(&mut self, term: TermId) -> TermId {
        if self.bank.is_value(term) {
            return term;
        } else if let Some(&known) = self.context.normal[self.backchaining].get(&term) {
            return known;
        }
        self.steps += 1;
        self.is_exhausted |= self.steps > self.last_step || self.depth == MAX_DEPTH;
        if self.is_exhausted {
            return term;
        }
        self.depth += 1;
        let normal = self.normal_uncached(term);
        self.depth -= 1;
        self.is_exhausted |= self.bank.size(normal) > MAX_TERM_SIZE;
        let known = &mut self.context.normal[self.backchaining];
        known.insert(term, normal);
        known.insert(normal, normal);
        normal
    }

    fn normal_uncached(&mut self, term: TermId) -> TermId {
        let op = self.bank.op(term);
        let mut args = self.bank.owned_args(term);
        for place in 0..args.len() {
            args[place] = self.normal(args[place]);
            match (op, args[place].as_bool()) {
                (Op::Ite, Some(holds)) if place == 0 => {
                    return self.normal(args[if holds { 1 } else { 2 }]);
                }
                (Op::And, Some(false)) | (Op::Or, Some(true)) => return args[place],
                _ => {}
            }
        }
        let rebuilt = builtin::rebuilt(&mut self.bank, &self.program.order, term, &args);
        if self.bank.op(rebuilt) != op || self.bank.args(rebuilt) != &args[..] {
            return self.normal(rebuilt);
        }
        match self.rewritten(rebuilt) {
            Some(next) => self.normal(next),
            None => rebuilt,
        }
    }

    /// One step at the top of a term whose arguments are normal.
    fn rewritten(&mut self, term: TermId) -> Option<TermId> {
        if let Some(&value) = self.context.equations.get(&term) {
            return Some(value);
        }
        let op = self.bank.op(term);
        if let Op::Le | Op::Eq = op
            && self.bank.sort_of(self.bank.args(term)[0]) == SortId::INT
            && let Some(holds) = self.decide_comparison(term)
        {
            return Some(TermId::of_bool(holds));
        }
        self.unfolded(term).or_else(|| self.by_lemma(term))
    }

    fn unfolded(&mut self, call: TermId) -> Option<TermId> {
        let program = self.program.clone();
        for case in &program.function(&self.bank, call)?.cases {
            let mut binding = Binding::new();
            if self.bank.matches(case.left, call, &mut binding)
                && case.conditions.iter().all(|&condition| self.holds(condition, &binding))
            {
                return Some(self.apply(case, &binding));
            }
        }
        None
    }

    fn by_lemma(&mut self, term: TermId) -> Option<TermId> {
        let rules = self.rules.clone();
        let lemmas = rules.rewrites.get(&self.bank.op(term))?;
        self.steps += lemmas.len() as u64 / 4;
        for lemma in lemmas {
            let mut binding = Binding::new();
            if lemma.is_unordered && !self.permutes
                || !self.bank.matches(lemma.rule.left, term, &mut binding)
                || !self.conditions_hold(lemma, &mut binding)
            {
                continue;
            }
            if lemma.is_unordered {
                let result = self.bank.replace(lemma.rule.right, &binding);
                self.steps += 2;
                if !self.program.order.is_greater(&self.bank, term, result) {
                    continue;
                }
            }
            return Some(self.apply(&lemma.rule, &binding));
        }
        None
    }

    /// Logs the rule's instance, and gives its right side.
    pub(super) fn apply(&mut self, rule: &Rule, binding: &Binding) -> TermId {
        if let Some(source) = rule.source {
            let arguments: Terms =
                rule.arguments.iter().map(|&term| self.bank.replace(term, binding)).collect();
            self.log.push(Entry::Instance(Instance { source, arguments }));
        }
        self.bank.replace(rule.right, binding)
    }

    fn holds(&mut self, condition: TermId, binding: &Binding) -> bool {
        let instance = self.bank.replace(condition, binding);
        self.normal(instance) == TermId::TRUE
    }

    pub(super) fn conditions_hold(&mut self, lemma: &LemmaRule, binding: &mut Binding) -> bool {
        let deepest = if lemma.is_shrinking { MAX_BACKCHAINING } else { 1 };
        if lemma.rule.conditions.is_empty() {
            return true;
        } else if self.backchaining >= deepest {
            return false;
        }
        self.backchaining += 1;
        let hold = self.all_hold(&lemma.rule.conditions, binding);
        self.backchaining -= 1;
        hold
    }

    /// A variable that only the conditions have gets its value from an assumed literal.
    fn all_hold(&mut self, conditions: &[TermId], binding: &mut Binding) -> bool {
        let mut open = Terms::new();
        for &condition in conditions {
            if !is_bound(&self.bank, condition, binding) {
                open.push(condition);
            } else if !self.holds(condition, binding) {
                return false;
            }
        }
        for place in 0..open.len() {
            for literal in 0..self.context.literals.len() {
                let mut extended = binding.clone();
                if self.bank.matches(open[place], self.context.literals[literal], &mut extended) {
                    let rest = [&open[..place], &open[place + 1..]].concat();
                    if self.all_hold(&rest, &mut extended) {
                        *binding = extended;
                        return true;
                    }
                }
            }
        }
        open.is_empty()
    }
}

fn is_bound(bank: &Bank, term: TermId, binding: &Binding) -> bool {
    if bank.is_variable(term) {
        return bound_to(binding, term).is_some();
    }
    bank.args(term).iter().all(|&arg| is_bound(bank, arg, binding))
}
