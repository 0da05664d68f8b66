//! Prints clauses without datatypes, in the format of CHC-COMP.

use std::fmt::Write;

use super::abstraction::{Abstraction, Loss};
use super::clause::{Clause, all_equal, fresh_copy};
use super::inline::{Program, predicates};
use super::recognize::{NotHorn, recognize};
use super::solution::{function_name, sorted_variables};
use crate::datatypes::{Facts, Universes};
use crate::logic::{Stack, Store, TermId, TermSet};
use crate::pipeline::Translation;
use crate::syntax::Command;
use crate::syntax::smtlib::{Names, sort_text, term_text};

/// The script that `--emit horn` prints: the clauses of each check, with a `reset` in between.
pub fn emit(store: &mut Store, commands: &[Command]) -> Result<Translation, NotHorn> {
    let mut checks = Vec::new();
    let mut stack = Stack::default();
    for command in commands {
        command.apply_to(&mut stack);
        if let Command::Check(assumptions) = command {
            let assumed = assumptions.iter().map(|assumption| assumption.term);
            checks.push(stack.formulas().iter().copied().chain(assumed).collect());
        }
    }
    if checks.is_empty() {
        checks.push(stack.formulas().to_vec());
    }
    let facts = Facts::new(store, Universes::default());
    let mut scripts = Vec::new();
    let mut loss = Loss::Nothing;
    for formulas in checks {
        let system = recognize(store, &formulas)?;
        let program = Program::new(store, &facts, &system)?;
        let mut abstraction = Abstraction::new(store, &facts, &program.clauses, &[])?;
        abstraction.slice(store, &facts)?;
        loss = loss.max(abstraction.loss);
        let clauses = abstraction.clauses.iter().map(|clause| with_plain_atoms(store, clause));
        let clauses: Vec<_> = clauses.collect();
        scripts.push(script(store, &mut Names::default(), &clauses));
    }
    let caveat = match loss {
        Loss::Nothing => None,
        Loss::OpenSelectors => {
            Some("a selector that is applied to another constructor gives any value")
        }
        Loss::Constraints => Some("some constraints are weakened"),
        Loss::Values => {
            Some("values are known only by their size and top constructor, or not at all")
        }
    };
    let header = match caveat {
        None => "; Both sat and unsat carry over from these clauses to their input.\n".to_owned(),
        Some(caveat) => {
            format!("; Only sat carries over from these clauses to their input:\n; {caveat}.\n")
        }
    };
    Ok(Translation::of_text(header + &scripts.join("(reset)\n"), caveat))
}

/// The same clause with only variables as arguments, and different ones in the head.
fn with_plain_atoms(store: &mut Store, clause: &Clause) -> Clause {
    let mut plain = clause.clone();
    let variables: TermSet = clause.variables.iter().copied().collect();
    let mut constraints = vec![clause.constraint];
    for atom in plain.body.iter_mut().chain(&mut plain.head) {
        let given = store.owned_args(*atom);
        let mut arguments = given.clone();
        let mut seen = TermSet::default();
        for argument in &mut arguments {
            if !variables.contains(*argument) || !seen.add(*argument) {
                *argument = fresh_copy(store, *argument);
                plain.variables.push(*argument);
            }
        }
        constraints.push(all_equal(store, &arguments, &given));
        *atom = store.with_args(*atom, &arguments);
    }
    plain.constraint = store.and(&constraints);
    plain
}

/// The logic, the declarations, the clauses and a check.
pub fn script(store: &mut Store, names: &mut Names, clauses: &[Clause]) -> String {
    let mut text = "(set-logic HORN)\n".to_owned();
    for predicate in predicates(store, clauses) {
        let parameters = store.symbol(predicate).parameters.iter();
        let sorts: Vec<_> = parameters.map(|&sort| sort_text(store, sort)).collect();
        let name = function_name(store, names, predicate);
        let _ = writeln!(text, "(declare-fun {name} ({}) Bool)", sorts.join(" "));
    }
    for clause in clauses {
        let mut premises = Vec::new();
        for &atom in &clause.body {
            premises.push(term_text(store, names, atom));
        }
        if clause.constraint != TermId::TRUE || premises.is_empty() {
            let conjuncts = store.conjuncts(&[clause.constraint]);
            let constraint = store.and(&conjuncts);
            premises.push(term_text(store, names, constraint));
        }
        let body = match &premises[..] {
            [only] => only.clone(),
            _ => format!("(and {})", premises.join(" ")),
        };
        let head = term_text(store, names, clause.head.unwrap_or(TermId::FALSE));
        let _ = match sorted_variables(store, names, &clause.variables).as_str() {
            "()" => writeln!(text, "(assert (=> {body} {head}))"),
            variables => writeln!(text, "(assert (forall {variables} (=> {body} {head})))"),
        };
    }
    text + "(check-sat)\n"
}
