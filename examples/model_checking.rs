//! Proves a list program safe by interpolation-based model checking.
//!
//! ```text
//! work = [1]; log = []
//! loop { either { push(log, top(work)); push(work, top(work) + 1) }
//!        or     { if log is not empty { log = [top(log)] } } }
//! assert log is empty or 0 < top(log) < top(work)
//! ```
//!
//! The assertion is not inductive: it says nothing about `work` while the log is empty.

use adt2euf::{Datatype, Error, Options, Problem, Term, Verdict};

const START: &str = "(and (= work (cons 1 nil)) (= log nil))";
const STEP: &str = "(or (and (= next_log (cons (head work) log)) (= next_work (cons (+ (head work) 1) work)))
                        (and (distinct log nil) (= next_log (cons (head log) nil)) (= next_work work)))";
const SAFE: &str = "(or (= log nil) (< 0 (head log) (head work)))";
const STATE: [&str; 2] = ["work", "log"];

#[derive(Debug, PartialEq)]
enum Finding {
    /// With an inductive invariant.
    Safe(String),
    /// Within this many steps.
    Unsafe(usize),
}

struct Checker {
    problem: Problem,
    options: Options,
    /// The variables at each time. The formulas above speak of times 0 and 1.
    states: Vec<Vec<Term>>,
}

impl Checker {
    fn new() -> Result<Self, Error> {
        let mut problem = Problem::new();
        let list = Datatype::new("List")
            .constructor("nil", &[])
            .constructor("cons", &[("head", "Int"), ("tail", "List")]);
        problem.declare_datatypes(&[list])?;
        let mut checker = Self { problem, options: Options::default(), states: Vec::new() };
        checker.add_state("")?;
        checker.add_state("next_")?;
        Ok(checker)
    }

    fn add_state(&mut self, prefix: &str) -> Result<(), Error> {
        let variables = STATE
            .iter()
            .map(|name| self.problem.declare_constant(&format!("{prefix}{name}"), "List"));
        self.states.push(variables.collect::<Result<_, Error>>()?);
        Ok(())
    }

    /// `formula` with time `from` renamed to `to`, and the later times in step.
    fn shifted(&mut self, formula: Term, from: usize, to: usize) -> Result<Term, Error> {
        let old = self.states[from..].concat();
        let new = self.states[to..].concat();
        self.problem.substitute(formula, &old.into_iter().zip(new).collect::<Vec<(Term, Term)>>())
    }

    fn implies(&mut self, premise: Term, conclusion: Term) -> Result<bool, Error> {
        let denial = self.problem.apply("not", &[conclusion])?;
        match self.problem.solve_assuming(&[premise, denial], &self.options)? {
            Verdict::Unknown(reason) => Err(Error::GaveUp(reason)),
            verdict => Ok(matches!(verdict, Verdict::Unsat)),
        }
    }

    fn check(&mut self, start: &str, step: &str, safe: &str) -> Result<Finding, Error> {
        let start = self.problem.term(start)?;
        let step = self.problem.term(step)?;
        let safe = self.problem.term(safe)?;
        if !self.implies(start, safe)? {
            return Ok(Finding::Unsafe(0));
        }
        let bad = self.problem.apply("not", &[safe])?;
        // That a bad state is at most `depth` steps away.
        let mut doomed = bad;
        let mut depth = 0;
        loop {
            let doomed_next = self.shifted(doomed, 0, 1)?;
            let mut reached = start;
            loop {
                let advance = self.problem.apply("and", &[reached, step])?;
                let Some(found) =
                    self.problem.interpolate(&[advance, doomed_next], &self.options)?
                else {
                    break;
                };
                // The interpolant holds after one more step, and rules out a bad state soon after.
                let image = self.shifted(found[0], 1, 0)?;
                if self.implies(image, reached)? {
                    return Ok(Finding::Safe(self.problem.display(reached)?));
                }
                reached = self.problem.apply("or", &[reached, image])?;
            }
            depth += 1;
            if reached == start {
                return Ok(Finding::Unsafe(depth));
            }
            // The bad state may be an artefact of the interpolants, so look further ahead.
            self.add_state(&format!("time{}_", depth + 1))?;
            let later = self.problem.apply("and", &[step, doomed_next])?;
            doomed = self.problem.apply("or", &[bad, later])?;
        }
    }
}

fn main() -> Result<(), Error> {
    match Checker::new()?.check(START, STEP, SAFE)? {
        Finding::Safe(invariant) => println!("safe, by the invariant\n{invariant}"),
        Finding::Unsafe(steps) => println!("unsafe within {steps} steps"),
    }
    Ok(())
}

#[test]
fn the_invariant_is_inductive_and_the_assertion_alone_is_not() -> Result<(), Error> {
    let mut checker = Checker::new()?;
    let Finding::Safe(invariant) = checker.check(START, STEP, SAFE)? else { panic!("it is safe") };
    let [invariant, start, step, safe] =
        [&invariant, START, STEP, SAFE].map(|text| checker.problem.term(text).unwrap());
    assert!(checker.implies(start, invariant)? && checker.implies(invariant, safe)?);
    for (formula, is_inductive) in [(invariant, true), (safe, false)] {
        let advance = checker.problem.apply("and", &[formula, step])?;
        let next = checker.shifted(formula, 0, 1)?;
        assert_eq!(checker.implies(advance, next)?, is_inductive);
    }
    Ok(())
}

#[test]
fn a_false_assertion_is_refuted() -> Result<(), Error> {
    assert_eq!(Checker::new()?.check(START, STEP, "(< (head work) 4)")?, Finding::Unsafe(3));
    Ok(())
}
