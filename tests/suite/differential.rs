//! Compares our verdicts on random scripts with those of Z3's own datatype theory.

use std::cell::Cell;
use std::process::Command;

use crate::random::{Signature, Tape, for_all_tapes};
use crate::reducts::Scripts;
use crate::support::{LIST, YICES, adt2euf, run, solve, yices, z3};

/// Compares the verdicts of random scripts on every route, and has cvc5 parse each reduct.
fn all_agree_with_z3(cases: u32, script: impl Fn(&mut Tape) -> String) {
    let reducts = Scripts::default();
    for_all_tapes(cases, |tape| agrees_with_z3(&script(tape), &reducts));
    reducts.assert_legal();
}

fn agrees_with_z3(script: &str, reducts: &Scripts) {
    let expected = z3(script);
    if expected.contains("unknown") {
        return;
    }
    let suits_yices = !script.contains("as const");
    for encoding in ["compact", "paper"] {
        for simplifier in ["--simplify", "--no-simplify"] {
            let flags = ["--encoding", encoding, simplifier];
            let solved = adt2euf(&[&flags[..], &["--solve", "--timeout", "20"]].concat(), script);
            assert_eq!(
                solved.verdicts(),
                expected,
                "solving with {flags:?}: {}\n{script}",
                solved.err
            );
            let reduct = adt2euf(&flags, script).succeeded().out;
            assert!(!reduct.contains("declare-datatype"));
            reducts.add(&reduct);
            let printed = if suits_yices { yices(&reduct) } else { z3(&reduct) };
            assert_eq!(printed, expected, "printing with {flags:?}\n{script}\n{reduct}");
        }
    }
    let external = adt2euf(
        &["--solve", "--no-simplify", "--solver", if suits_yices { YICES } else { "z3 -in" }],
        script,
    );
    assert_eq!(
        external.verdicts(),
        expected,
        "with an external solver: {}\n{script}",
        external.err
    );
}

#[test]
fn datatypes_integers_and_functions() {
    all_agree_with_z3(150, |tape| Signature::random(tape, false).script(tape));
}

#[test]
fn arrays_and_bit_vectors() {
    all_agree_with_z3(150, |tape| Signature::random(tape, true).script(tape));
}

/// Z3 is incomplete on sequences and can hang on rounding modes, so it gets little time, and a
/// verdict may be missing. Gives the share of our checks on `routes` that were left open.
fn carried_agree_with_z3(cases: u32, operators: bool, routes: &[&[&str]]) -> f64 {
    let reducts = Scripts::default();
    let checks = Cell::new(0);
    let open = Cell::new(0);

    for_all_tapes(cases, |tape| {
        let script = Signature::carried(tape, operators).script(tape);
        let Some(expected) = hasty_z3(&script) else { return };
        let compare = |verdicts: String| {
            assert_eq!(verdicts.split(',').count(), expected.split(',').count(), "{script}");
            for pair in verdicts.split(',').zip(expected.split(',')) {
                assert!(
                    !matches!(pair, ("sat", "unsat") | ("unsat", "sat")),
                    "{verdicts}\n{script}"
                );
            }
        };
        for &flags in routes {
            let flags = [flags, &["--solve", "--timeout", "2"]].concat();
            let verdicts = adt2euf(&flags, &script).succeeded().verdicts();
            checks.set(checks.get() + verdicts.split(',').count());
            open.set(open.get() + verdicts.matches("unknown").count());
            compare(verdicts);
        }
        let reduct =
            adt2euf(&["--encoding", tape.pick(&["compact", "paper"])], &script).succeeded().out;
        reducts.add(&reduct);
        if !reduct.contains("RoundingMode")
            && let Some(verdicts) = hasty_z3(&reduct)
        {
            compare(if reduct.starts_with("; Both") { verdicts } else { without_sat(&verdicts) });
        }
    });
    reducts.assert_legal();
    open.get() as f64 / checks.get() as f64
}

/// `None` if Z3 overran its limit on a check, and had to be stopped.
fn hasty_z3(script: &str) -> Option<String> {
    let result = run(Command::new("z3").args(["-in", "-t:200", "-T:5"]), script);
    assert!(!result.out.contains("(error"), "{}\n{script}", result.out);
    (result.status == Some(0) && !result.out.contains("timeout")).then(|| result.verdicts())
}

fn without_sat(verdicts: &str) -> String {
    let kept =
        verdicts.split(',').map(|verdict| if verdict == "sat" { "unknown" } else { verdict });
    kept.collect::<Vec<_>>().join(",")
}

#[test]
fn strings_and_floats_that_are_only_compared() {
    let routes = [&[][..], &["--encoding", "paper"], &["--no-simplify", "--solver", YICES]];
    assert_eq!(carried_agree_with_z3(15, false, &routes), 0.0);
}

#[test]
fn strings_floats_and_sequences() {
    let routes = [&[][..], &["--no-simplify"], &["--encoding", "paper"]];
    let open = carried_agree_with_z3(15, true, &routes);
    assert!(open < 0.1, "{open} of the checks are open");
}

/// Two stacks start from ground values, and each step may move, drop or push an element. Some
/// selectors have no guard, so that they can meet the wrong constructor.
fn bounded_run(tape: &mut Tape) -> String {
    let ground = |tape: &mut Tape| {
        (0..tape.below(4))
            .fold("nil".to_owned(), |rest, _| format!("(cons {} {rest})", tape.below(2)))
    };
    let mut script = LIST.to_owned();
    let mut state = [ground(tape), ground(tape)];
    for step in 0..2 + tape.below(4) {
        script += &format!("(declare-const c{step} Int)");
        let mut next = state.clone();
        for choice in 0..3 {
            let source = tape.below(2);
            let (from, to) = (&state[source], &state[1 - source]);
            let guard = tape.pick(&[from, from, from, to, &"(cons 0 nil)".to_owned()]).clone();
            let condition = format!("(and (= c{step} {choice}) ((_ is cons) {guard}))");
            let popped = tape.pick(&[format!("(tail {from})"), from.clone()]);
            let pushed = tape.pick(&[
                format!("(cons (head {from}) {to})"),
                format!("(cons 1 {to})"),
                to.clone(),
            ]);
            for (stack, value) in [(source, popped), (1 - source, pushed)] {
                next[stack] = format!("(ite {condition} {value} {})", next[stack]);
            }
        }
        state = [format!("a{step}"), format!("b{step}")];
        for (name, value) in state.iter().zip(next) {
            script += &format!("(declare-const {name} List)(assert (= {name} {value}))\n");
        }
    }
    let [a, b] = state;
    format!("{script}(assert (and (= {a} {}) (= {b} {})))(check-sat)", ground(tape), ground(tape))
}

#[test]
fn bounded_runs() {
    all_agree_with_z3(60, bounded_run);
}

#[test]
fn printed_passes_read_back_with_the_same_verdicts() {
    for_all_tapes(60, |tape| {
        let theories = tape.below(2) == 0;
        let script = Signature::random(tape, theories).script(tape);
        let expected = solve(&script);
        for stage in ["flat", "nnf", "reduct"] {
            let printed = adt2euf(&["--emit", stage], &script).succeeded().out;
            // Z3 is slow on arrays that are spelled out over wide bit-vectors, so those are only read.
            if theories && stage == "reduct" {
                adt2euf(&[], &printed).succeeded();
            } else {
                assert_eq!(solve(&printed), expected, "{stage}\n{script}\n{printed}");
            }
            assert_eq!(
                adt2euf(&["--emit", stage], &script).out,
                printed,
                "the output must not vary"
            );
        }
    });
}

#[test]
fn z3_confirms_printed_models() {
    for_all_tapes(100, |tape| {
        let theories = tape.below(2) == 0;
        let signature = Signature::random(tape, theories);
        let assertions: String =
            (0..3).map(|_| format!("(assert {})\n", signature.formula(tape, 2))).collect();
        let result =
            adt2euf(&["--model"], format!("{}{assertions}(check-sat)", signature.declarations))
                .succeeded();
        let Some(model) =
            result.out.strip_prefix("sat\n(").and_then(|model| model.strip_suffix(")\n"))
        else {
            return;
        };
        let datatypes: String = signature
            .declarations
            .lines()
            .take_while(|line| !line.starts_with("(declare-fun"))
            .collect();
        let elements: Vec<String> = (0..40).map(|number| format!("@U_{number}")).collect();
        let declared: String =
            elements.iter().map(|element| format!("(declare-const {element} U)")).collect();
        let script = format!(
            "{datatypes}{declared}(assert (distinct {})){model}{assertions}(check-sat)",
            elements.join(" ")
        );
        assert_eq!(z3(&script), "sat", "{script}");
    });
}
