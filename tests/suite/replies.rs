//! The files of `tests/problems/replies`, whose fault was no verdict. Each begins with its answer.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use crate::support::{PROGRAM, Run, YICES, adt2euf, root, run};

const SOLVE: &[&str] = &["--solve"];
const AS_Z3: &[&str] = &["-smt2"];

/// A file, the flags for it, and all that it prints.
type Case = (&'static str, &'static [&'static str], &'static str);

const EXACT: [Case; 19] = [
    ("abstract-value-read-back", SOLVE, "sat\n((u (as @U_0 U)))\n(((f (as @U_0 U)) 3))\n"),
    ("ambiguous-constructor", SOLVE, "sat\n((r ((as err (Result Int)) 0)))\n"),
    ("bare-option", SOLVE, "sat\n"),
    ("core-from-yices", &["--solve", "--solver", YICES], "unsat\n(a b)\n"),
    ("huge-rotation", SOLVE, "unsat\n"),
    ("output-channels", SOLVE, "success\nsuccess\n"),
    ("patterns-only", SOLVE, "unknown\n"),
    ("timeout-in-push", &["--solve", "--timeout", "0.5"], "unknown\n"),
    ("timeout-option", SOLVE, "unknown\n"),
    ("unknown-without-simplifier", SOLVE, "sat\n"),
    ("unknown-without-simplifier", &["--solve", "--no-simplify"], "sat\n"),
    (
        "wrong-selector-in-model",
        SOLVE,
        "sat\n(\n  (define-fun t () Trip walk)\n  ; (= (fare walk) 3)\n)\n",
    ),
    ("z3-core-of-assumptions", AS_Z3, "unsat\n(p q)\n"),
    ("z3-echo", AS_Z3, "<<DONE>>\n"),
    ("z3-elements", AS_Z3, "sat\n((a U!val!0))\n"),
    ("z3-eval", AS_Z3, "sat\namber\nunsat\n"),
    ("z3-labels", AS_Z3, "sat\n(labels @1)\n"),
    ("z3-options", AS_Z3, "success\nsuccess\nsuccess\nsuccess\nsuccess\n"),
    ("z3-reason-after-sat", AS_Z3, "sat\n(:reason-unknown \"\")\n"),
];

fn folder() -> PathBuf {
    root().join("tests/problems/replies")
}

fn path(name: &str) -> String {
    folder().join(format!("{name}.smt2")).display().to_string()
}

fn text(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

fn reply(flags: &[&str], name: &str) -> Run {
    adt2euf(&[flags, &[&path(name)]].concat(), "")
}

fn with_address_space(kilobytes: u32, name: &str) -> Run {
    let script = format!("ulimit -v {kilobytes}; exec \"$0\" --solve --timeout 3 \"$1\"");
    run(Command::new("sh").args(["-c", &script, PROGRAM, &path(name)]), "")
}

#[test]
fn every_file_is_tested() {
    let source = include_str!("replies.rs");
    for entry in std::fs::read_dir(folder()).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(source.contains(&format!("\"{name}")), "{name} has no test");
    }
}

#[test]
fn the_replies_are_those_of_the_first_lines() {
    let mut faults = String::new();
    for (name, flags, expected) in EXACT {
        let result = reply(flags, name);
        if result.out != expected || result.status != Some(0) {
            faults += &format!("{name} with {flags:?}: {result:?}\n");
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn an_accidental_constructor_gets_a_warning() {
    let result = reply(SOLVE, "accidental-constructor").succeeded();
    assert_eq!(result.out, "sat\n");
    assert!(result.err.contains("warning") && result.err.contains("`Gear`"), "{}", result.err);
}

#[test]
fn a_core_and_the_unsat_assumptions_are_unsatisfiable_together() {
    let result = reply(SOLVE, "core-with-assumptions").succeeded();
    let names: BTreeSet<&str> = result.out.split(['(', ')', ' ', '\n']).collect();
    let has = |name: &str| names.contains(name);
    assert!(has("unsat") && (has("A") && has("p") || has("B") && has("q")), "{}", result.out);
}

#[test]
fn the_error_behavior_is_the_real_one() {
    let ends = reply(SOLVE, "error-behavior");
    assert!(ends.out.starts_with("(:error-behavior immediate-exit)\n(error "), "{ends:?}");
    assert_eq!((ends.status, &*ends.verdicts()), (Some(1), ""));
    for goes_on in [adt2euf(SOLVE, text("error-behavior")), reply(AS_Z3, "error-behavior")] {
        assert!(goes_on.out.starts_with("(:error-behavior continued-execution)\n(error "));
        assert_eq!((goes_on.status, &*goes_on.verdicts()), (Some(1), "sat"));
    }
}

#[test]
fn an_unproved_check_gives_up_without_a_timeout() {
    let script = text("give-up-at-once") + "(get-info :reason-unknown)";
    let result = adt2euf(&["-in", "--timeout", "15"], script).succeeded();
    let answers = [
        "unknown\n(:reason-unknown \"(incomplete quantifiers)\")\n",
        "sat\n(:reason-unknown \"\")\n",
    ];
    assert!(answers.contains(&&*result.out), "{}", result.out);
}

#[test]
fn a_label_must_be_fresh() {
    let result = reply(SOLVE, "label-not-fresh");
    assert!(result.out.starts_with("(error \"line 4 "), "{result:?}");
    assert_eq!(result.status, Some(1));
}

#[test]
fn a_modular_interpolant_keeps_its_casts() {
    let file = folder().join("modular-interpolant.pri");
    let result = adt2euf(&["--solve", file.to_str().unwrap()], "").succeeded();
    let interpolant = result.out.strip_prefix("VALID\n\nInterpolants:\n").expect(&result.out);
    let claim = format!(
        r"\functions {{ mod[0,4] x, y; }} \problem {{ ({interpolant}) <-> x.\as[int] + y.\as[int] >= 5 }}"
    );
    assert_eq!(adt2euf(SOLVE, claim).succeeded().out, "VALID\n", "{interpolant}");
}

#[test]
fn a_push_that_runs_out_of_memory_proves_nothing() {
    let verdicts = with_address_space(1_000_000, "out-of-memory-in-push").verdicts();
    assert!(verdicts.ends_with(",sat") || verdicts.ends_with(",unknown"), "{verdicts}");
}

#[test]
fn a_small_problem_needs_little_address_space() {
    assert_eq!(with_address_space(300_000, "small-address-space").succeeded().out, "unsat\n");
}

#[test]
fn a_candidate_answers_after_unknown() {
    let result = reply(SOLVE, "value-after-unknown").succeeded();
    assert!(["unknown,unsat", "sat,unsat"].contains(&&*result.verdicts()), "{}", result.out);
    assert!(result.out.contains("(define-fun x () Bag ") && !result.out.contains("(error"));
}

#[test]
fn all_values_come_from_one_model() {
    let result = reply(SOLVE, "values-of-one-model").succeeded();
    let values = result.out.lines().skip(1).take(3);
    let values: Vec<&str> =
        values.map(|line| line.trim_end_matches(')').rsplit(' ').next().unwrap()).collect();
    assert_eq!(values, ["true", "true", "false"], "{}", result.out);
}

#[test]
fn a_function_has_a_value_in_the_z3_mode() {
    let result = reply(AS_Z3, "z3-function-value").succeeded();
    let array = result.out.strip_prefix("sat\n((f ").and_then(|rest| rest.strip_suffix("))\n"));
    let check = format!(
        "(declare-datatype C ((r) (g)))(define-const f (Array C Int) {})\
         (assert (= (select f r) (select f g)))(check-sat)",
        array.expect(&result.out)
    );
    assert_eq!(crate::support::z3(&check), "unsat");
}
