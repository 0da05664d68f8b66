//! Verdicts against an enumeration of all interpretations, which needs no solver's opinion.
//!
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` apply here too. `ADT2EUF_PROGRAM` names another build
//! to put to this test.

mod enumerate;
mod generate;
mod princess;
mod problem;
mod programs;
mod shrink;
mod smtlib;

use std::process::Command;

use fastrand::Rng;

use self::enumerate::{Truth, depends_on_size, truth};
use self::generate::Generator;
use self::problem::{Language, Problem};
use self::shrink::shrunk;
use crate::support::{PROGRAM, Run, run};

const DEFAULT_SEED: u64 = 2017;
/// How many problems are drawn, at most, to find one in which the size of `U` matters.
const MAX_DRAWS: usize = 30;

/// Some problems stay open, and that is no fault. These limits keep them short.
const TIMEOUT: &str = "0.5";
const Z3_STEPS: &str = "rlimit=100000";

/// A way to a verdict.
#[derive(Clone, Copy, Debug)]
enum Route {
    Solve(&'static [&'static str]),
    /// Z3 on the printed reduct, believed as far as the reduct's header says.
    Reduct(&'static [&'static str]),
}

const ROUTES: [Route; 6] = [
    Route::Solve(&[]),
    Route::Solve(&["--no-simplify"]),
    Route::Solve(&["--encoding", "paper"]),
    Route::Reduct(&[]),
    Route::Reduct(&["--no-simplify"]),
    Route::Reduct(&["--encoding", "paper"]),
];

/// For each check, whether it is said to have a model. It is empty where a route says nothing.
type Claims = Vec<Option<bool>>;

/// What went wrong, for the failure message.
type Fault = String;

fn claims(result: &Run) -> Claims {
    let claim = |verdict| match verdict {
        "sat" | "INVALID" => Some(true),
        "unsat" | "VALID" => Some(false),
        _ => None,
    };
    result.verdicts().split(',').map(claim).collect()
}

fn claims_of_reduct(reduct: &str) -> Result<Claims, Fault> {
    let result = run(Command::new("z3").args(["-in", "-t:2000", Z3_STEPS]), reduct);
    // Out of steps, Z3 also refuses the commands that follow.
    if result.out.contains("canceled") || result.out.contains("resource limit") {
        return Ok(Claims::new());
    }
    if result.out.contains("(error") {
        return Err(format!("Z3 rejects the reduct: {}", result.out));
    }
    let sat_carries_over = reduct.contains("; Both sat and unsat carry over");
    let is_witness = reduct.contains("; The problem asks for a witness");
    let claim = |answer: Option<bool>| {
        answer.filter(|&is_sat| !is_sat || sat_carries_over).map(|is_sat| is_sat != is_witness)
    };
    Ok(claims(&result).into_iter().map(claim).collect())
}

impl Route {
    fn claims(self, input: &str) -> Result<Claims, Fault> {
        let path = std::env::var("ADT2EUF_PROGRAM").unwrap_or_else(|_| PROGRAM.to_owned());
        let mut command = Command::new(path);
        match self {
            Route::Solve(flags) => command.args(flags).args(["--solve", "--timeout", TIMEOUT]),
            Route::Reduct(flags) => command.args(flags),
        };
        let result = run(&mut command, input);
        match self {
            _ if result.err.contains("the paper's encoding has no rule") => Ok(Claims::new()),
            _ if result.status != Some(0) => Err(format!("it fails: {result:?}")),
            Route::Solve(_) => Ok(claims(&result)),
            Route::Reduct(_) => claims_of_reduct(&result.out),
        }
    }

    /// The claims that the enumeration bears out, unless it refutes one.
    fn confirmed(self, problem: &Problem, truths: &[Truth]) -> Result<Vec<bool>, Fault> {
        let mut confirmed = Vec::new();
        if truths.iter().all(|&truth| truth == Truth::Open) {
            return Ok(confirmed);
        }
        let claims = self.claims(&text(problem))?;
        for (&truth, &claim) in truths.iter().zip(&claims) {
            match (truth, claim) {
                (Truth::Open, _) | (_, None) => {}
                (Truth::Model { .. }, Some(true)) => confirmed.push(true),
                (Truth::NoModel, Some(false)) => confirmed.push(false),
                _ => return Err(format!("wrong verdict: {claims:?}, but we found {truths:?}")),
            }
        }
        Ok(confirmed)
    }

    /// The message for a problem on which this route goes wrong.
    fn report(self, problem: Problem) -> String {
        let fault = |problem: &Problem| self.confirmed(problem, &truths(problem)).err();
        let problem = shrunk(problem, |smaller| fault(smaller).is_some());
        format!("{self:?}: {}\n{}", fault(&problem).unwrap_or_default(), text(&problem))
    }
}

fn text(problem: &Problem) -> String {
    match problem.language {
        Language::SmtLib => smtlib::script(problem),
        Language::Princess => princess::file(problem),
    }
}

fn truths(problem: &Problem) -> Vec<Truth> {
    problem.checks().iter().map(|check| truth(check)).collect()
}

/// Enumerating is cheap beside solving, so every other problem is chosen for being delicate.
fn draw(random: &mut Rng, language: Language, is_delicate: bool) -> Problem {
    let mut problem = Generator::problem(random, language);
    for _ in 0..MAX_DRAWS {
        if !is_delicate || problem.checks().iter().any(|check| depends_on_size(check)) {
            break;
        }
        problem = Generator::problem(random, language);
    }
    problem
}

fn agrees_with_enumeration(cases: u64, routes: &[Route], draw: impl Fn(&mut Rng, u64) -> Problem) {
    let setting = |name| std::env::var(name).ok().map(|number| number.parse().unwrap());
    let cases = setting("PROPTEST_CASES").unwrap_or(cases);
    let mut random = Rng::with_seed(setting("PROPTEST_RNG_SEED").unwrap_or(DEFAULT_SEED));
    let mut confirmed = Vec::new();
    for case in 0..cases {
        let problem = draw(&mut random, case);
        let truths = truths(&problem);
        for route in routes {
            match route.confirmed(&problem, &truths) {
                Ok(claims) => confirmed.extend(claims),
                Err(fault) => panic!("case {case}: {fault}\nshrunk, {}", route.report(problem)),
            }
        }
    }
    let sat = confirmed.iter().filter(|&&has_model| has_model).count();
    let unsat = confirmed.len() - sat;
    println!("confirmed {sat} sat and {unsat} unsat");
    assert!(sat.min(unsat) as u64 >= cases / 2, "too few verdicts were put to the test");
}

#[test]
fn smtlib_verdicts_agree_with_enumeration() {
    agrees_with_enumeration(30, &ROUTES, |random, case| {
        draw(random, Language::SmtLib, case % 2 == 0)
    });
}

#[test]
fn princess_verdicts_agree_with_enumeration() {
    agrees_with_enumeration(30, &ROUTES, |random, case| {
        draw(random, Language::Princess, case % 2 == 0)
    });
}

#[test]
fn verdicts_on_programs_agree_with_enumeration() {
    agrees_with_enumeration(150, &[Route::Solve(&[])], |random, _| programs::program(random));
}
