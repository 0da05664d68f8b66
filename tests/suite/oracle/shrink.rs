//! Makes a problem that shows a fault as small as it can.

use super::problem::{Op, Problem, Term};

/// Takes single steps for as long as `is_faulty` holds.
pub fn shrunk(mut problem: Problem, is_faulty: impl Fn(&Problem) -> bool) -> Problem {
    while let Some(smaller) = smaller_problems(&problem).into_iter().find(&is_faulty) {
        problem = smaller;
    }
    problem
}

fn smaller_problems(problem: &Problem) -> Vec<Problem> {
    let mut found = Vec::new();
    if !problem.scopes.is_empty() {
        let assertions = [&problem.assertions[..], &problem.scopes].concat();
        found.push(Problem { assertions, scopes: Vec::new(), ..problem.clone() });
    }
    for scopes in smaller_lists(&problem.scopes, 0) {
        found.push(Problem { scopes, ..problem.clone() });
    }
    for assertions in smaller_lists(&problem.assertions, 1) {
        found.push(Problem { assertions, ..problem.clone() });
    }
    found
}

/// The lists that lack one term but keep `min_length`, or that have a smaller term in its place.
fn smaller_lists(terms: &[Term], min_length: usize) -> Vec<Vec<Term>> {
    let mut found = Vec::new();
    if terms.len() > min_length {
        for place in 0..terms.len() {
            found.push([&terms[..place], &terms[place + 1..]].concat());
        }
    }
    for (place, term) in terms.iter().enumerate() {
        for smaller in smaller_terms(term) {
            found.push([&terms[..place], &[smaller], &terms[place + 1..]].concat());
        }
    }
    found
}

fn smaller_terms(term: &Term) -> Vec<Term> {
    let mut found = Vec::new();
    // The body of a quantifier needs its variable.
    if !matches!(term.op, Op::Forall(_) | Op::Exists(_)) {
        found.extend(term.args.iter().filter(|arg| arg.sort == term.sort).cloned());
    }
    let min_length = if term.op == Op::Distinct { 2 } else { term.args.len() };
    for args in smaller_lists(&term.args, min_length) {
        found.push(Term { args, ..term.clone() });
    }
    found
}
