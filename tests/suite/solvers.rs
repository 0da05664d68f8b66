//! External solvers: real ones, and shell scripts that misbehave.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{LIST, PROGRAM, YICES, adt2euf, root, run, yices};

/// The flags keep the simplifier from answering in the solver's place.
fn with_solver(solver: &str, flags: &[&str]) -> crate::support::Run {
    adt2euf(&[&["--solve", "--no-simplify", "--solver", solver], flags].concat(), script())
}

fn script() -> String {
    format!(
        "{LIST}(declare-const x List)(assert (= (head x) 3))(assert (= (_size x) 2))(check-sat)"
    )
}

#[test]
fn a_failing_solver_gives_a_message_and_no_verdict() {
    for (solver, message) in [
        ("no-such-solver", "cannot start the solver `no-such-solver`"),
        ("sh -c 'echo out of luck >&2; exit 4'", "out of luck"),
        ("sh -c 'kill -9 $$'", "ended without an answer"),
        (r#"sh -c 'echo "(error \"no logic\")"; echo unsat; cat >/dev/null'"#, "no logic"),
        ("sh -c 'echo maybe; cat >/dev/null'", "unexpected answer `maybe`"),
        ("sh -c 'echo \")\"; cat >/dev/null'", "not SMT-LIB"),
        ("sh -c 'echo sat; echo \"()\"; cat >/dev/null'", "unexpected answer `()`"),
        ("sh -c 'echo sat'", "ended without an answer"),
    ] {
        let result = with_solver(solver, &[]);
        assert_eq!((result.status, &*result.verdicts()), (Some(3), ""), "{solver}");
        assert!(result.err.contains(message), "{solver}: {}", result.err);
    }
}

#[test]
fn a_sat_with_a_wrong_model_is_not_passed_on() {
    let liar = "sh -c 'grep --line-buffered -v \"^(assert\" | z3 -in'";
    assert_eq!(with_solver(liar, &[]).succeeded().verdicts(), "unknown");
}

/// A solver that never answers, and that leaves the number of a process it has started in `file`.
fn sleeper(file: &Path) -> String {
    format!("sh -c 'sleep 600 & echo $! >\"$0\"; wait' {}", file.display())
}

fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let happened = (0..3000).any(|_| {
        holds() || {
            std::thread::sleep(Duration::from_millis(10));
            false
        }
    });
    assert!(happened, "{what}");
}

fn assert_ended(file: &Path) {
    let process = std::fs::read_to_string(file).unwrap().trim().parse::<u32>().unwrap();
    eventually("the solver's child must end", || {
        std::fs::read_to_string(format!("/proc/{process}/stat"))
            .map_or(true, |stat| stat.contains(") Z "))
    });
}

#[test]
#[cfg(target_os = "linux")]
fn no_child_survives_a_timeout() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let result = with_solver(&sleeper(file.path()), &["--timeout", "1"]).succeeded();
    assert!(result.out == "unknown\n" && result.err.contains("timeout"), "{result:?}");
    assert_ended(file.path());
}

#[test]
#[cfg(target_os = "linux")]
fn no_child_survives_a_signal() {
    use std::os::unix::process::ExitStatusExt;
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let (file, input) =
            (tempfile::NamedTempFile::new().unwrap(), tempfile::NamedTempFile::new().unwrap());
        std::fs::write(&input, script()).unwrap();
        let mut program = Command::new(PROGRAM)
            .args(["--solve", "--no-simplify", "--solver", &sleeper(file.path())])
            .arg(input.path())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        eventually("the solver must start", || {
            std::fs::read_to_string(&file).unwrap().ends_with('\n')
        });
        // SAFETY: the process is this test's own child, and has not been waited for.
        unsafe { libc::kill(program.id() as i32, signal) };
        assert_eq!(program.wait().unwrap().signal(), Some(signal));
        assert_ended(file.path());
    }
}

#[test]
fn the_build_without_z3_translates_and_drives_a_solver() {
    let program = std::env::var("ADT2EUF_WITHOUT_Z3").expect("scripts/test makes this build");
    let call = |args: &[&str]| run(Command::new(&program).args(args), script());
    assert!(call(&["--version"]).out.contains("no Z3"));
    assert_eq!(call(&[]).succeeded().out, adt2euf(&[], script()).out);
    assert!(call(&["--model", "--solver", YICES]).succeeded().out.contains("(cons 3 nil)"));
    let refused = call(&["--solve"]);
    assert!(refused.status == Some(2) && refused.err.contains("--solver"), "{refused:?}");
}

#[test]
fn hardware_records_come_out_as_pure_bit_vectors() {
    let design = "(declare-datatype Mode ((idle) (load (address (_ BitVec 4))) (halt)))\
        (declare-datatype State ((state (mode Mode) (pc (_ BitVec 8)) (memory (Array (_ BitVec 4) (_ BitVec 8))))))\
        (declare-const s State)(declare-const t State)\
        (assert (= t (match (mode s) (((load a) (state idle (select (memory s) a) (memory s))) (_ s)))))";
    let wrapper = root().join("scripts/bitwuzla_smt2.py");
    let back_end = format!("python3 \"{}\"", wrapper.display());
    for (formula, expected) in [
        ("(distinct (pc s) (pc t))", "sat"),
        ("(and (distinct s t) (distinct (mode t) idle))", "unsat"),
    ] {
        for simplifier in ["--simplify", "--no-simplify"] {
            let script = format!("{design}(assert {formula})(check-sat)");
            let reduct = adt2euf(&[simplifier], &script).succeeded().out;
            assert!(!reduct.contains("Int") && !reduct.contains("declare-sort"), "{reduct}");
            assert_eq!(yices(&reduct), expected);
            let bitwuzla = run(Command::new("python3").arg(&wrapper), &reduct);
            assert_eq!(bitwuzla.succeeded().verdicts(), expected);
            let solved = adt2euf(&["--solve", simplifier, "--solver", &back_end], &script);
            assert_eq!(solved.succeeded().verdicts(), expected);
        }
    }
}
