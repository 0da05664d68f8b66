//! Turns predicates that are functions in disguise back into functions.
//!
//! If the clauses of `p(x, y)` compute `y` from `x`, then `y = f(x)` is a candidate for `p`, with
//! `f` defined by those clauses. Its queries are then theorems about `f`, for the induction prover.

mod closed_forms;
mod denotations;
mod rows;
mod termination;

use self::denotations::Denotations;
use super::inline::Program;
use super::modes::Modes;
use super::solution::{Interpretation, Solution};
use super::strategy::{Context, Method, Progress};
use crate::logic::Store;
use crate::solve::Stop;

/// Proposes the functions as total ones. Where that fails, it keeps them to their domains.
#[derive(Default)]
pub struct Functions {
    attempts: usize,
}

impl Method for Functions {
    fn run(&mut self, store: &mut Store, context: &Context<'_>) -> Result<Progress, Stop> {
        if self.attempts == 2 {
            return Ok(Progress::Exhausted);
        }
        let program = Program::as_written(store, &context.facts, context.system)?;
        let modes = Modes::infer(store, &program.clauses)?;
        if !modes.is_complete() {
            return Ok(Progress::Exhausted);
        }
        let mut denotations = Denotations::new(modes, context.facts.clone(), self.attempts > 0);
        let mut found = Interpretation::default();
        for group in denotations.modes.groups.clone() {
            if !denotations.define(store, &program.clauses, &group)? {
                return Ok(Progress::Exhausted);
            }
            for predicate in group {
                found.insert(predicate, denotations.graph(store, predicate)?);
            }
        }
        let solution = Solution::new(store, context.system, &program, &found)?;
        self.attempts += 1;
        Ok(Progress::Conjecture(solution))
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;
    use crate::datatypes::{Facts, Universes};
    use crate::horn::recognize;
    use crate::syntax::smtlib::Reader;

    /// Whether `f` becomes a function, given its clause for `nil` and this one.
    fn ends(premise: &str, conclusion: &str) -> bool {
        let (mut store, mut reader) = (Store::default(), Reader::default());
        let list = "(declare-datatype List ((nil) (cons (head Int) (tail List))))";
        for declaration in [list, "(declare-fun f (List Int List) Bool)"] {
            reader.command(&mut store, declaration).unwrap();
        }
        let variables = "((a Int) (b Int) (n Int) (l List) (r List))";
        let clauses = [
            "(f nil n nil)".to_owned(),
            format!("(=> {premise} {conclusion})"),
            "(not (f l n r))".to_owned(),
        ];
        let formulas = clauses.map(|clause| {
            reader.term(&mut store, &format!("(forall {variables} {clause})")).unwrap()
        });
        let system = recognize(&mut store, &formulas).unwrap();
        let facts = Rc::new(Facts::new(&store, Universes::default()));
        let program = Program::as_written(&mut store, &facts, &system).unwrap();
        let modes = Modes::infer(&mut store, &program.clauses).unwrap();
        let group = modes.groups[0].clone();
        assert_eq!(modes.result_place(group[0]), Some(2), "{premise}");
        Denotations::new(modes, facts, false).define(&mut store, &program.clauses, &group).unwrap()
    }

    #[test]
    fn only_recursion_that_ends_makes_a_function() {
        let rows = [
            ("(f l n r)", "(f (cons a l) n (cons a r))", true),
            ("(f (cons a l) n r)", "(f (cons a l) n (cons 0 r))", false),
            ("(f (cons a l) n r)", "(f (cons a (cons b l)) n (cons 0 r))", true),
            ("(f (cons b (cons a l)) n r)", "(f (cons a (cons b l)) n (cons 0 r))", false),
            ("(and (> n 0) (f (cons a l) (- n 1) r))", "(f (cons a l) n (cons 0 r))", true),
            ("(and (< n 0) (f (cons a l) (- n 1) r))", "(f (cons a l) n (cons 0 r))", false),
        ];
        for (premise, conclusion, expected) in rows {
            assert_eq!(ends(premise, conclusion), expected, "{premise} {conclusion}");
        }
    }
}
