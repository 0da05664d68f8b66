//! What the search tries, in which order: the goal, then ever larger conjectures, and the goal
//! again whenever they may have helped.

use std::collections::VecDeque;
use std::rc::Rc;

use super::conjectures::{Conjectures, bounds};
use super::explore::Explorer;
use super::prover::{Effort, Prover};
use crate::induction::premises::Premise;
use crate::induction::program::{Program, clauses};
use crate::induction::proof::{Instance, Lemma, Source};
use crate::induction::rewriting::{Entry, Rewriter};
use crate::induction::terms::{Bank, Binding, Claim};
use crate::induction::testing::Tester;
use crate::logic::{OrderedSet, TermId, Terms};

const MAX_ROUNDS: u32 = 12;
/// Up to this size, conjectures are proved whether or not they speak of a stuck term.
const ALWAYS_RELEVANT: usize = 5;
const MAX_TERM_SIZE: usize = 9;
/// Keeps the search within about half a gigabyte.
const MAX_TERMS: usize = 8_000_000;
const TERMS_PER_STEP: usize = 500;

#[derive(Clone, Copy, Debug)]
enum Task {
    Goal {
        effort: Effort,
        work: u64,
    },
    /// Enumerates the terms up to this size.
    Explore(usize),
    /// Goes through the conjectures from the place `next` on.
    Conjectures {
        next: usize,
        most_failures: u8,
        only_relevant: bool,
    },
}

pub enum Progress {
    /// Lemmas that end in a contradiction, if the search is right.
    Found(Vec<Lemma>),
    Ongoing,
    Exhausted,
}

/// A search that can be left between any two steps, and taken up again.
pub struct Search {
    prover: Prover,
    /// Lists of literals over the problem's constants. The premises make one of them all true.
    goals: Vec<Vec<TermId>>,
    /// The lemmas for the first few of those.
    instances: Vec<Entry>,
    stuck: OrderedSet<TermId>,
    explorer: Option<Explorer>,
    found: Vec<Vec<TermId>>,
    conjectures: Conjectures,
    tasks: VecDeque<Task>,
    round: u32,
}

impl Search {
    pub fn new(mut bank: Bank, program: Rc<Program>, premises: &[Premise]) -> Self {
        let mut literals: Vec<TermId> =
            program.goal.iter().map(|&place| premises[place].body).collect();
        for &unknown in &program.unknowns {
            if let Some(symbol) = bank.op(unknown).symbol() {
                literals.insert(0, bank.in_range_of(unknown, symbol));
            }
        }
        let literals = bank.conjuncts(&literals);
        let goals = match literals[..] {
            [only] => {
                let statement = bank.not(only);
                clauses(&mut bank, statement)
            }
            _ => vec![literals],
        };
        let mut conjectures = Conjectures::default();
        let first = bounds(&mut bank, &program);
        for literals in first {
            conjectures.extend(&mut bank, vec![literals]);
        }
        let tester = Tester::new(&bank, program.clone());
        let mut prover = Prover::new(Rewriter::new(bank, program.clone()), tester);
        for fact in &program.facts {
            prover.adopt(fact.source, &fact.claim);
        }
        Self {
            prover,
            goals,
            instances: Vec::new(),
            stuck: OrderedSet::default(),
            explorer: None,
            found: Vec::new(),
            conjectures,
            tasks: VecDeque::new(),
            round: 0,
        }
    }

    pub fn bank(&mut self) -> &mut Bank {
        &mut self.prover.rewriter.bank
    }

    #[cfg(test)]
    pub fn stop_testing(&mut self) {
        self.prover.is_testing = false;
    }

    /// Does a bounded amount of work.
    pub fn step(&mut self) -> Progress {
        if self.tasks.is_empty() && self.round < MAX_ROUNDS {
            self.tasks = plan(self.round).into();
            self.round += 1;
        }
        let Some(task) = self.tasks.pop_front() else { return Progress::Exhausted };
        if self.bank().term_count() > MAX_TERMS {
            return Progress::Exhausted;
        }
        match task {
            Task::Goal { effort, work } => {
                self.prover.allow(work);
                return self.attempt_goal(effort).map_or(Progress::Ongoing, Progress::Found);
            }
            Task::Explore(size) => self.explore(size),
            Task::Conjectures { next, most_failures, only_relevant } => {
                let mut places = next..self.conjectures.len();
                let is_due = |&place: &usize| {
                    self.conjectures.is_due(place, most_failures, &self.prover)
                        && (!only_relevant
                            || self.conjectures.is_relevant(
                                place,
                                &self.prover.rewriter.bank,
                                &self.stuck,
                            ))
                };
                if let Some(place) = places.find(is_due) {
                    self.conjectures.attempt(place, &mut self.prover);
                    self.tasks.push_front(Task::Conjectures {
                        next: place + 1,
                        most_failures,
                        only_relevant,
                    });
                }
            }
        }
        Progress::Ongoing
    }

    fn explore(&mut self, size: usize) {
        let Rewriter { bank, program, .. } = &mut self.prover.rewriter;
        let explorer =
            self.explorer.get_or_insert_with(|| Explorer::new(bank, program, &self.goals.concat()));
        if explorer.is_level_done() && (explorer.size >= size || !explorer.start_level(bank)) {
            return;
        }
        self.found.extend(explorer.conjectures(bank, TERMS_PER_STEP));
        if explorer.is_level_done() {
            self.conjectures.extend(bank, std::mem::take(&mut self.found));
        }
        self.tasks.push_front(Task::Explore(size));
    }

    fn attempt_goal(&mut self, effort: Effort) -> Option<Vec<Lemma>> {
        self.prover.stuck.clear();
        while let Some(literals) = self.goals.get(self.instances.len()).cloned() {
            let (claim, arguments) = self.generalized(&literals);
            let proved = self.prover.prove(&claim, effort);
            self.stuck.extend(self.prover.stuck.drain(..));
            self.instances
                .push(Entry::Instance(Instance { source: Source::Lemma(proved?), arguments }));
        }
        let mut log = self.instances.clone();
        for &place in &self.prover.rewriter.program.goal {
            log.push(Entry::Instance(Instance {
                source: Source::Premise(place),
                arguments: Terms::new(),
            }));
        }
        let contradiction = Claim { variables: Terms::new(), literals: Vec::new() };
        let last = self.prover.library.add(&contradiction, &[], log);
        Some(self.prover.library.proof_of(&mut self.prover.rewriter.bank, last))
    }

    /// The claim that no values of the unknown constants make `literals` true, and those constants.
    fn generalized(&mut self, literals: &[TermId]) -> (Claim, Terms) {
        let Rewriter { bank, program, .. } = &mut self.prover.rewriter;
        let mut variables = Binding::new();
        for (number, &unknown) in program.unknowns.iter().enumerate() {
            let sort = bank.sort_of(unknown);
            variables.push((unknown, bank.variable(sort, number)));
        }
        let literals = bank.replace_all(literals, &variables);
        let (claim, originals) = Claim::canonical(bank, &literals);
        let constants: Binding = variables.iter().map(|&(unknown, own)| (own, unknown)).collect();
        (claim, bank.replace_all(&originals, &constants).into())
    }
}

/// The tasks of a round. Each round allows larger terms, deeper proofs and more work.
fn plan(round: u32) -> Vec<Task> {
    let goal =
        |splits: u8, lemmas: u8, work: u64| Task::Goal { effort: Effort { splits, lemmas }, work };
    let conjectures = |most_failures: u8, only_relevant: bool| Task::Conjectures {
        next: 0,
        most_failures,
        only_relevant,
    };
    if round == 0 {
        return vec![goal(2, 0, 30_000), conjectures(0, false), goal(2, 1, 100_000)];
    }
    let size = round as usize + 3;
    let work = 100_000 << round.min(8);
    let mut tasks = vec![Task::Explore(size.min(MAX_TERM_SIZE))];
    tasks.push(conjectures(0, size > ALWAYS_RELEVANT));
    tasks.push(goal(7, 0, work / 2));
    tasks.push(goal(2, 2, work));
    if round >= 2 {
        tasks.push(conjectures(1, true));
        tasks.push(goal(2 + u8::from(round >= 4), 3 + u8::from(round >= 5), work));
    }
    if round >= 4 {
        tasks.push(conjectures(round as u8 - 4, false));
        tasks.push(conjectures(round as u8 - 2, true));
    }
    tasks
}
