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
    // Yices gets these sorts as numbers when it is the back end, but a printed reduct has them.
    let is_carried = ["String", "Float", "RoundingMode"].iter().any(|sort| script.contains(sort));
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
            let printed = if suits_yices && !is_carried { yices(&reduct) } else { z3(&reduct) };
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

#[test]
fn strings_and_floats_that_are_only_compared() {
    all_agree_with_z3(15, |tape| Signature::carried(tape, false).script(tape));
}

/// The theory of sequences is undecidable, so a verdict may be missing, though not wrong.
#[test]
fn strings_floats_and_sequences() {
    let reducts = Scripts::default();
    let checks = Cell::new(0);
    let open = Cell::new(0);
    for_all_tapes(25, |tape| {
        let script = Signature::carried(tape, true).script(tape);
        let expected = run(Command::new("z3").args(["-in", "-t:1000"]), &script).verdicts();
        for flags in [&["--simplify"][..], &["--no-simplify"], &["--encoding", "paper"]] {
            reducts.add(&adt2euf(flags, &script).succeeded().out);
            let solved =
                adt2euf(&[flags, &["--solve", "--timeout", "2"]].concat(), &script).succeeded();
            for (ours, theirs) in solved.verdicts().split(',').zip(expected.split(',')) {
                let is_open = ours == "unknown";
                assert!(is_open || theirs == "unknown" || ours == theirs, "{flags:?}\n{script}");
                checks.set(checks.get() + 1);
                open.set(open.get() + u32::from(is_open));
            }
        }
    });
    assert!(10 * open.get() < checks.get(), "{} of {} are open", open.get(), checks.get());
    reducts.assert_legal();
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
