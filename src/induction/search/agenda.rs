//! What the search tries, in which order: the goal, then ever larger conjectures, and the goal
//! again whenever they may have helped.

use std::collections::VecDeque;
use std::rc::Rc;

use super::conjectures::{Conjectures, Kind, Pass, Selection};
use super::explore::Explorer;
use super::prover::{Effort, Prover};
use super::{descent, templates};
use crate::induction::premises::Premise;
use crate::induction::program::{Program, clauses};
use crate::induction::proof::{Instance, Lemma, Source};
use crate::induction::rewriting::{Entry, Rewriter};
use crate::induction::terms::{Bank, Binding, Claim};
use crate::induction::testing::Tester;
use crate::logic::{OrderedSet, TermId, Terms};

const MAX_ROUNDS: u8 = 12;
/// Up to this size of terms, conjectures are tried whether or not they speak of a stuck term.
const BASIC_SIZE: usize = 5;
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
    /// Makes rules of the axioms that define nothing.
    Facts,
    Descent,
    Templates,
    /// Enumerates ever larger terms, as long as there are at most this many of a size.
    Explore(usize),
    /// Goes through the conjectures from this place on.
    Conjectures(usize, Pass),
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
    round: u8,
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
        let tester = Tester::new(&bank, program.clone());
        let prover = Prover::new(Rewriter::new(bank, program.clone()), tester);
        Self {
            prover,
            goals,
            instances: Vec::new(),
            stuck: OrderedSet::default(),
            explorer: None,
            found: Vec::new(),
            conjectures: Conjectures::default(),
            tasks: VecDeque::new(),
            round: 0,
        }
    }

    pub fn bank(&mut self) -> &mut Bank {
        &mut self.prover.rewriter.bank
    }

    #[cfg(all(test, feature = "z3"))]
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
                // The goal gets its share, however long the conjectures have taken.
                self.prover.allow(work.max(self.prover.work() / 3));
                return self.attempt_goal(effort).map_or(Progress::Ongoing, Progress::Found);
            }
            Task::Facts => {
                for fact in &self.prover.rewriter.program.clone().facts {
                    self.prover.adopt(fact.source, &fact.claim);
                }
            }
            Task::Descent => {
                let Prover { rewriter, tester, .. } = &mut self.prover;
                let found = descent::conjectures(&mut rewriter.bank, &rewriter.program, tester);
                self.conjectures.extend(rewriter, found, Kind::Basic);
            }
            Task::Templates => {
                let found = templates::conjectures(&mut self.prover);
                self.conjectures.extend(&mut self.prover.rewriter, found, Kind::Law);
            }
            Task::Explore(most) => self.explore(most),
            Task::Conjectures(start, pass) => {
                let tried =
                    self.conjectures.attempt_next(start, pass, &self.stuck, &mut self.prover);
                if let Some(place) = tried {
                    self.tasks.push_front(Task::Conjectures(place + 1, pass));
                }
            }
        }
        Progress::Ongoing
    }

    fn explore(&mut self, most: usize) {
        let Rewriter { bank, program, .. } = &mut self.prover.rewriter;
        let explorer =
            self.explorer.get_or_insert_with(|| Explorer::new(bank, program, &self.goals.concat()));
        if explorer.waiting() == 0
            && (explorer.size == MAX_TERM_SIZE || !explorer.start_level(bank))
            || explorer.waiting() > most
        {
            return;
        }
        self.found.extend(explorer.conjectures(bank, TERMS_PER_STEP));
        if explorer.waiting() == 0 {
            let kind = if explorer.size <= BASIC_SIZE { Kind::Basic } else { Kind::Large };
            self.conjectures.extend(
                &mut self.prover.rewriter,
                std::mem::take(&mut self.found),
                kind,
            );
        }
        self.tasks.push_front(Task::Explore(most));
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
fn plan(round: u8) -> Vec<Task> {
    use Selection::{All, Relevant, RelevantOrBasic};
    let work = 25_000 << round.min(10);
    let goal = |splits: u8, lemmas: u8| Task::Goal { effort: Effort { splits, lemmas }, work };
    let pass = |level: u8, takes: Selection| Task::Conjectures(0, Pass { level, takes });
    let explore = Task::Explore(300 << (2 * round.min(5)));
    match round {
        0 => vec![Task::Facts, goal(2, 0), Task::Descent, pass(1, All), goal(2, 1)],
        1 => vec![
            Task::Templates,
            explore,
            pass(0, RelevantOrBasic),
            pass(0, RelevantOrBasic),
            goal(2, 1),
            pass(1, RelevantOrBasic),
            goal(7, 0),
            goal(2, 2),
        ],
        _ => vec![
            explore,
            pass(0, if round < 4 { RelevantOrBasic } else { All }),
            goal(2, 1),
            pass(1, if round < 5 { RelevantOrBasic } else { All }),
            goal(7, 0),
            goal(2, 2),
            pass((round / 2 + 1).min(4), if round < 4 { Relevant } else { RelevantOrBasic }),
            goal(2 + round / 4, 3 + round / 5),
        ],
    }
}
