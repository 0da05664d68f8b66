//! Proves one claim: by a scheme, by splitting its cases, and by lemmas that generalise the cases
//! where rewriting gets stuck.

use super::library::Library;
use super::schemes::{Scheme, schemes};
use crate::induction::proof::{Instance, Source};
use crate::induction::rewriting::{Entry, Goal, Rewriter, Split, Status};
use crate::induction::terms::{Binding, Claim, bound_to};
use crate::induction::testing::{Finding, Tester};
use crate::logic::{Map, OrderedSet, TermId, Terms};

/// How many splits of any kind may lie on one path.
const MAX_PATH: u32 = 40;
/// A larger lemma serves only the case that asked for it.
const MAX_RULE_SIZE: u32 = 120;
const THOROUGH_TESTS: usize = 500;
const MAX_STUCK_TERMS: usize = 3000;
/// How often a case asks for further instances of the hypothesis.
const HYPOTHESIS_ROUNDS: u8 = 2;

/// How far an attempt may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// How many optional splits may lie on one path.
    pub splits: u8,
    /// How deeply lemmas may be nested.
    pub lemmas: u8,
}

impl Effort {
    fn includes(self, other: Self) -> bool {
        self.splits >= other.splits && self.lemmas >= other.lemmas
    }

    /// The efforts to try on the way up to this one, the cheapest first.
    fn ladder(self) -> Vec<Self> {
        let steps = [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (1, 2), (1, 3)];
        let mut ladder: Vec<Self> = steps.map(|(splits, lemmas)| Self { splits, lemmas }).into();
        ladder.retain(|&step| self.includes(step) && step != self);
        ladder.push(self);
        ladder
    }
}

/// What is known of a claim that is not proved.
#[derive(Clone, Copy)]
enum Setback {
    Refuted,
    Failed { effort: Effort, known_lemmas: usize },
}

/// One try at a claim.
pub struct Attempt {
    pub claim: Claim,
    pub scheme: Scheme,
    /// The calls of the claim, by which a case finds instances of the hypothesis.
    pub triggers: Vec<TermId>,
}

impl Attempt {
    pub fn binding(&self, values: &[TermId]) -> Binding {
        self.claim.variables.iter().copied().zip(values.iter().copied()).collect()
    }

    /// What `binding` gives for the claim's variables. One that it leaves out keeps its value.
    pub fn arguments(&self, binding: &Binding, goal: &Goal) -> Terms {
        let pairs = self.claim.variables.iter().zip(&goal.values);
        pairs.map(|(&own, &value)| bound_to(binding, own).unwrap_or(value)).collect()
    }
}

/// Where a case is in its proof.
#[derive(Clone, Copy)]
struct Position {
    effort: Effort,
    path: u32,
    /// How often hypotheses were assumed on the way here. After the first time there are no
    /// optional splits.
    rounds: u8,
}

pub struct Prover {
    pub rewriter: Rewriter,
    pub tester: Tester,
    pub library: Library,
    setbacks: Map<Claim, Setback>,
    /// The claims whose proofs are under way, the outermost first.
    pending: Vec<Claim>,
    /// Set when a test refutes a case of the innermost of those.
    is_refuted: bool,
    /// The calls in the cases that stayed open. A lemma about one of them may help.
    pub stuck: OrderedSet<TermId>,
    /// The amount of work at which all attempts stop.
    limit: u64,
    /// Cleared for the test of soundness, so that false claims get as far as possible.
    pub is_testing: bool,
}

impl Prover {
    pub fn new(rewriter: Rewriter, tester: Tester) -> Self {
        Self {
            rewriter,
            tester,
            library: Library::default(),
            setbacks: Map::default(),
            pending: Vec::new(),
            is_refuted: false,
            stuck: OrderedSet::default(),
            limit: 0,
            is_testing: true,
        }
    }

    /// The steps of rewriting and testing so far. Unlike time, this is the same in every run.
    pub fn work(&self) -> u64 {
        self.rewriter.steps + self.tester.calls() / 4
    }

    pub fn allow(&mut self, work: u64) {
        self.limit = self.work() + work;
    }

    pub fn is_spent(&self) -> bool {
        self.work() > self.limit || self.rewriter.bank.deadline.check().is_err()
    }

    pub fn test(&mut self, literals: &[TermId], count: usize) -> Finding {
        if !self.is_testing {
            return Finding::Passed;
        }
        self.rewriter.steps += u64::from(self.rewriter.bank.total_size(literals).min(1000));
        self.tester.test(&self.rewriter.bank, literals, count)
    }

    /// Makes rules of a statement that is known to hold.
    pub fn adopt(&mut self, source: Source, claim: &Claim) {
        if self.rewriter.bank.total_size(&claim.literals) > MAX_RULE_SIZE {
            return;
        }
        let mark = self.rewriter.mark();
        // The order of a rule's variables says nothing about the terms that they will stand for.
        self.rewriter.permutes = false;
        let normal = self.normal_literals(&claim.literals);
        self.rewriter.permutes = true;
        let mut log = self.rewriter.take_since(mark);
        let Some(literals) = normal.filter(|own| !own.contains(&TermId::FALSE)) else { return };
        let normal = Claim { variables: claim.variables.clone(), literals };
        if log.is_empty() || normal == *claim {
            self.rewriter.learn(source, &normal);
            return;
        }
        log.push(Entry::Instance(Instance { source, arguments: claim.variables.clone() }));
        let place = self.library.add(&normal, &[], log);
        self.rewriter.learn(Source::Lemma(place), &normal);
    }

    /// The normal form of each literal by itself.
    fn normal_literals(&mut self, literals: &[TermId]) -> Option<Vec<TermId>> {
        let normal: Option<Vec<TermId>> =
            literals.iter().map(|&literal| self.rewriter.normalize(literal)).collect();
        Some(self.rewriter.bank.conjuncts(&normal?))
    }

    /// What is left of these literals after simplification, unless the rules alone refute them.
    pub fn simplified(&mut self, literals: &[TermId]) -> Option<Vec<TermId>> {
        let mut goal = Goal { literals: literals.to_vec(), values: Terms::new() };
        (self.rewriter.simplify(&mut goal) == Status::Open).then_some(goal.literals)
    }

    /// The place of the claim in the library, if it can be proved with this effort.
    pub fn prove(&mut self, claim: &Claim, effort: Effort) -> Option<usize> {
        if let Some(place) = self.library.find(claim) {
            return Some(place);
        }
        let earlier = match self.setbacks.get(claim) {
            Some(Setback::Refuted) => return None,
            Some(&Setback::Failed { effort, known_lemmas })
                if known_lemmas == self.library.len() =>
            {
                Some(effort)
            }
            _ => None,
        };
        let mark = self.rewriter.mark();
        self.pending.push(claim.clone());
        let mut proved = None;
        for step in effort.ladder() {
            if proved.is_none() && !self.is_refuted && earlier.is_none_or(|old| !old.includes(step))
            {
                proved = self.try_schemes(claim, step);
            }
        }
        self.pending.pop();
        self.rewriter.undo(mark);
        if std::mem::take(&mut self.is_refuted) {
            self.setbacks.insert(claim.clone(), Setback::Refuted);
        } else if let Some(place) = proved {
            self.adopt(Source::Lemma(place), claim);
        } else if !self.is_spent() && earlier.is_none_or(|old| !old.includes(effort)) {
            let known_lemmas = self.library.len();
            self.setbacks.insert(claim.clone(), Setback::Failed { effort, known_lemmas });
        }
        proved
    }

    fn try_schemes(&mut self, claim: &Claim, effort: Effort) -> Option<usize> {
        self.rewriter.next_variable = claim.variables.len();
        let mark = self.rewriter.mark();
        let literals = self.normal_literals(&claim.literals)?;
        let mut triggers = self.rewriter.bank.calls_in(&[&claim.literals[..], &literals].concat());
        triggers.reverse();
        let normal = Goal { literals, values: claim.variables.clone() };
        let mut all = schemes(&mut self.rewriter, claim, &normal);
        let splits = if all.is_empty() { effort.splits } else { 0 };
        all.insert(0, Scheme::default());
        let mut attempt = Attempt { claim: claim.clone(), scheme: Scheme::default(), triggers };
        for scheme in all {
            self.rewriter.undo(mark);
            attempt.scheme = scheme;
            let mut position = Position { effort, path: 0, rounds: 0 };
            let is_proved = if let Some(split) = attempt.scheme.split {
                self.refute_cases(&attempt, &Goal::of(claim), split, position)
            } else {
                position.effort.splits = splits;
                self.refute(&attempt, Goal::of(claim), position)
            };
            if is_proved {
                let log = self.rewriter.take_since(mark);
                return Some(self.library.add(claim, &attempt.scheme.measure, log));
            }
        }
        self.rewriter.undo(mark);
        None
    }

    fn refute_cases(&mut self, attempt: &Attempt, goal: &Goal, split: Split, at: Position) -> bool {
        let mark = self.rewriter.mark();
        let below = Position { path: at.path + 1, ..at };
        let cases = self.rewriter.cases(goal, split);
        let is_refuted = cases.into_iter().all(|case| self.refute(attempt, case, below));
        if !is_refuted {
            self.rewriter.undo(mark);
        }
        is_refuted
    }

    /// Whether the goal's literals contradict each other. If not, the log may hold rubbish.
    fn refute(&mut self, attempt: &Attempt, mut goal: Goal, at: Position) -> bool {
        if self.is_refuted || at.path > MAX_PATH || self.is_spent() {
            return false;
        }
        match self.rewriter.simplify(&mut goal) {
            Status::Refuted => return true,
            Status::TooLarge => return false,
            Status::Open => {}
        }
        if let Some(split) = self.rewriter.forced_split(&goal) {
            return self.refute_cases(attempt, &goal, split, at);
        }
        if at.rounds > 0 {
            return self.refute_by_hypotheses(attempt, &goal, at);
        }
        // Lemmas are dear, so everything else comes first.
        let plain =
            Position { effort: Effort { lemmas: 0, splits: at.effort.splits.max(1) }, ..at };
        let mut succeeds = |at: Position| {
            self.refute_by_hypotheses(attempt, &goal, at)
                || self.refute_by_splitting(attempt, &goal, at)
        };
        at.effort.lemmas > 0 && succeeds(plain) || succeeds(at)
    }

    fn refute_by_splitting(&mut self, attempt: &Attempt, goal: &Goal, mut at: Position) -> bool {
        let Some(splits) = at.effort.splits.checked_sub(1) else { return false };
        let breadth = if at.effort.lemmas == 0 { 3 } else { 2 };
        for (rank, split) in self.rewriter.useful_splits(goal).into_iter().take(breadth).enumerate()
        {
            // The further down the list a split is, the less may follow it.
            at.effort.splits = if rank == 0 { splits } else { splits / 2 };
            if self.refute_cases(attempt, goal, split, at) {
                return true;
            }
        }
        false
    }

    fn refute_by_hypotheses(&mut self, attempt: &Attempt, goal: &Goal, at: Position) -> bool {
        let mark = self.rewriter.mark();
        let mut stronger = goal.clone();
        if at.rounds < HYPOTHESIS_ROUNDS {
            for arguments in self.hypotheses(attempt, goal) {
                self.assume_hypothesis(attempt, &mut stronger, arguments);
            }
        }
        let is_refuted = if stronger.literals.len() == goal.literals.len() {
            self.refute_by_lemma(goal, at.effort)
        } else if at.rounds == 0 {
            self.refute(attempt, stronger, Position { rounds: 1, ..at })
        } else {
            // A later round counts only if it ends the case at once.
            let is_ended = self.rewriter.simplify(&mut stronger) == Status::Refuted;
            is_ended || {
                self.rewriter.undo(mark);
                self.refute_by_lemma(goal, at.effort)
            }
        };
        if !is_refuted {
            self.rewriter.undo(mark);
        }
        is_refuted
    }

    fn refute_by_lemma(&mut self, goal: &Goal, effort: Effort) -> bool {
        if self.stuck.len() < MAX_STUCK_TERMS {
            self.stuck.extend(self.rewriter.bank.calls_in(&goal.literals));
        }
        let Some(lemmas) = effort.lemmas.checked_sub(1) else { return false };
        if self.test(&goal.literals, 40) == Finding::Refuted {
            self.is_refuted = true;
            return false;
        }
        for candidate in self.generalizations(goal) {
            let bank = &mut self.rewriter.bank;
            let (claim, arguments): (Claim, Terms) = Claim::canonical(bank, &candidate.literals);
            // To prove an instance of a pending claim is no progress.
            if self.pending.iter().any(|pending| claim.is_instance_of(bank, pending))
                || self.test(&claim.literals, THOROUGH_TESTS) != Finding::Passed
            {
                continue;
            }
            if let Some(place) =
                self.prove(&claim, Effort { lemmas, splits: effort.splits.clamp(1, 2) })
            {
                let source = Source::Lemma(place);
                self.rewriter.log.extend(candidate.log);
                self.rewriter.log.push(Entry::Instance(Instance { source, arguments }));
                return true;
            }
        }
        false
    }
}
