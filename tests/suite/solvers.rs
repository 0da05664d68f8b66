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

/// A solver that says `sat` and gives every term this value, after these other responses.
fn stubborn(first: &str, value: &str) -> String {
    let script = "printf \"$0\"; while read -r line; do case $line in \
        \"(check-sat\"*) echo sat;; \"(get-value\"*) echo \"((x $1))\";; esac; done";
    format!("sh -c '{script}' '{first}' '{value}'")
}

#[test]
fn numbers_are_read_in_every_notation() {
    let (half, root) = ("(= (* 2 x) (- 3))", "(and (= (* x x) 2) (< x 0))");
    for (formula, value, expected) in [
        (half, "-1.5", "sat"),
        (half, "-3/2", "sat"),
        (half, "(- (/ (to_real 3) 2.0))", "sat"),
        (half, "(/ (to_real (- 3)) (to_real 2))", "sat"),
        (half, "(root-obj (+ (* 4 (^ x 2)) (- 9)) 1)", "sat"),
        (root, "(root-obj (+ (^ x 2) (- 2)) 1)", "sat"),
        (root, "(root-obj (+ (^ x 2) (- 2)) 2)", "unknown"),
        (root, "(root-obj (+ (^ x 2) (- 2)) 3)", "unknown"),
        (root, "(root-obj (+ (^ x 200) (- 2)) 1)", "unknown"),
        (root, "(_ real_algebraic_number <1*x^3 + (-2*x), (-3/2, -5/4)>)", "sat"),
        (root, "(_ real_algebraic_number <1*x^2 + (-2), (5/4, 3/2)>)", "unknown"),
        (root, "(root-of-with-interval ((- 2) 0 1) (- 2.0) 0.0)", "sat"),
        (root, "(root-of-with-ordering ((- 2) 0 1) 0)", "sat"),
        (root, "-1.414214", "unknown"),
        (root, "???", "unknown"),
        ("(< (* x x) 1)", "???", "sat"),
    ] {
        let script = format!("(declare-const x Real)(assert {formula})(check-sat)");
        let result =
            adt2euf(&["--no-simplify", "--solver", &stubborn("", value), "--solve"], script);
        assert_eq!(result.succeeded().verdicts(), expected, "{value}");
    }
}

#[test]
fn a_solver_may_refuse_an_optional_option() {
    let script = "(set-option :random-seed 3)(declare-const p Bool)(check-sat-assuming (p))";
    let solver = stubborn(r"unsupported\nunsupported\n", "true");
    let result = adt2euf(&["--solve", "--no-simplify", "--solver", &solver], script);
    assert_eq!(result.succeeded().verdicts(), "sat");
}

#[test]
fn a_solver_without_cores_still_takes_assumptions() {
    let script = "(declare-const i Int)(declare-const j Int)(assert (> (* i j) 0))(push 1)\
        (check-sat-assuming ((> i 0) (< j 0)))(check-sat-assuming ((> i 0)))(pop 1)\
        (check-sat-assuming ((< i 0)))(assert (= j 0))(check-sat)";
    let result = adt2euf(&["--solve", "--no-simplify", "--solver", YICES], script);
    assert_eq!(result.succeeded().verdicts(), "unsat,sat,sat,unsat");
}

#[test]
fn irrational_models_are_checked_exactly() {
    let reals = "(declare-datatype P ((p (x Real) (y Real))))(declare-const a P)\
        (declare-fun f (Real) Int)(define-const u Real (x a))(define-const v Real (y a))";
    for formula in [
        "(and (= (+ (* u u) (* v v)) 1) (> u 0.1) (> v 0.1))",
        "(and (= (* u u) 2) (= (* v v v) 3) (> (+ u v) (* u v) 0))",
        "(and (= (* u u) 2) (= (* v v) 8) (= (/ v u) (- 2)))",
    ] {
        let script = format!("{reals}(assert {formula})(check-sat)");
        for solver in [&[][..], &["--solver", "z3 -in"]] {
            let result = adt2euf(&[&["--solve", "--timeout", "20"], solver].concat(), &script);
            assert_eq!(result.succeeded().verdicts(), "sat", "{formula}");
        }
    }
    let script = "(declare-const r Real)(assert (= (* r r) 2))(assert (> r 0))(check-sat)\
        (get-value (r (to_int (- r)) (* r r r r) (/ 1 r)))";
    let values = adt2euf(&["--solve"], script).succeeded().out;
    for value in
        ["(r (root-obj (+ (^ x 2) (- 2)) 2))", "(- 2))\n", " 4.0)", "(* 2 (^ x 2)) (- 1)) 2)"]
    {
        assert!(values.contains(value), "{values}");
    }
}

#[test]
fn yices_gets_by_without_constant_arrays_and_sets() {
    let prelude = "(define-sort A () (Array Int Int))(define-sort S () (Array Int Bool))\
        (declare-datatype Box ((box (content A))))(declare-const b Box)(declare-const i Int)\
        (declare-const s S)(declare-const t S)(define-fun all ((v Int)) A ((as const A) v))\
        (define-sort Bits () (Array Bool Int))";
    let rows = [
        ("(and (= b (box (store (all 7) i 4))) (= (select (content b) 3) 4))", "sat"),
        ("(and (= b (box (store (all 7) i 4))) (= (select (content b) 3) 5))", "unsat"),
        ("(= (store (all 0) i 1) (all 1))", "unsat"),
        ("(distinct (store (all 0) i 0) (all 0))", "unsat"),
        ("(= (all i) (content b) (all 3))", "sat"),
        ("(and (select (intersection s t) i) (not (select (union s t) i)))", "unsat"),
        ("(and (select (intersection s t) i) (not (select s 0)))", "sat"),
    ];
    let mut script = prelude.to_owned();
    for (formula, _) in rows {
        script += &format!("(push 1)(assert {formula})(check-sat)(pop 1)");
    }
    // Writes can cover a small sort, so no index is left that tells these apart.
    script += "(assert (= (store (store ((as const Bits) 0) true 1) false 1) ((as const Bits) 1)))\
        (check-sat)";
    let result = adt2euf(&["--solve", "--no-simplify", "--solver", YICES], script).succeeded();
    assert_eq!(result.verdicts(), rows.map(|(_, verdict)| verdict).join(",") + ",sat");
}

/// Ten pigeons in nine holes, which takes Z3 many steps.
fn pigeons() -> String {
    let names: Vec<String> = (0..10).map(|number| format!("p{number}")).collect();
    let mut script = String::new();
    for name in &names {
        script += &format!("(declare-const {name} Int)(assert (< 0 (* 2 {name}) 19))");
    }
    script + &format!("(assert (distinct {}))", names.join(" "))
}

#[test]
fn limits_change_between_checks() {
    for solver in [&[][..], &["--solver", "z3 -in"]] {
        let script = format!(
            "(declare-const i Int)(assert (< 0 (* 3 i) 4))(push 1){}\
            (set-option :rlimit 2000)(check-sat)(get-info :reason-unknown)(set-option :rlimit 0)\
            (set-option :timeout 50)(check-sat)(get-info :reason-unknown)(set-option :timeout 0)\
            (pop 1)(check-sat)(assert (distinct i 1))(check-sat)",
            pigeons()
        );
        let result = adt2euf(&[&["--solve", "--no-simplify"], solver].concat(), script).succeeded();
        assert_eq!(result.verdicts(), "unknown,unknown,sat,unsat");
        assert!(
            result.out.contains("resource limit") && result.out.contains("timeout"),
            "{result:?}"
        );
    }
}

#[test]
fn tuning_options_reach_an_external_z3() {
    let heard = tempfile::NamedTempFile::new().unwrap();
    let solver = format!("sh -c 'tee -a \"$0\" | z3 -in' {}", heard.path().display());
    let options = "(set-option :random-seed 7)(set-option :SMT.QI.EAGER_THRESHOLD 100)\
        (set-option :pp.decimal true)(set-option :smt.qi.profile true)";
    let flags = ["--solve", "--no-simplify", "--solver", &solver];
    assert_eq!(adt2euf(&flags, options.to_owned() + &script()).succeeded().verdicts(), "sat");
    let heard = std::fs::read_to_string(&heard).unwrap();
    assert!(heard.contains(":smt.random_seed 7") && heard.contains(":smt.qi.eager_threshold 100"));
    assert!(!heard.contains("pp.") && !heard.contains("profile"), "{heard}");
}

#[test]
fn a_dialogue_may_outgrow_its_bit_vectors() {
    let script = "(declare-const b (_ BitVec 4))(declare-fun f ((_ BitVec 4)) Int)\
        (assert (= (bvmul b b) #x9))(push 1)(assert (bvult b #x3))(check-sat)(pop 1)\
        (push 1)(assert (bvult b #x4))(check-sat)(assert (< (f b) (f #x3)))(check-sat)(pop 1)\
        (assert (< (f b) (f #x3)))(check-sat)";
    let result = adt2euf(&["--solve", "--no-simplify"], script);
    assert_eq!(result.succeeded().verdicts(), "unsat,sat,unsat,sat");
}

/// A solver that never answers, and that leaves the number of a process it has started in `file`.
fn sleeper(file: &Path) -> String {
    format!("sh -c 'sleep 600 & echo $! >\"$0\"; wait' {}", file.display())
}

fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..3000 {
        if holds() {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("{what}");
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
