//! Flags, files and exit status.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{LIST, PROGRAM, Run, YICES, adt2euf, root, run};

const VALID: &str = r"\problem { 1 < 2 }";

fn in_folder(folder: &Path, args: &[&str]) -> Run {
    run(Command::new(PROGRAM).current_dir(folder).args(args), "")
}

fn folder_of_problems() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("{LIST}(declare-const x List)(assert (= x (cons 1 nil)))(check-sat)");
    for (name, text) in [
        ("a.smt2", &*script),
        ("b.pri", VALID),
        ("bad.smt2", "(check-sat)(assert oops)"),
        ("out", "old"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn bad_usage_has_status_2() {
    for args in [
        &["--nonsense"][..],
        &["--timeout", "-1"],
        &["--solve", "--emit", "flat"],
        &["a", "b"],
        &["--solver", "z3"],
        &["--solve", "--jobs", "0"],
        &["-in", "-T:soon"],
        &["-in", "made_up=1"],
        &["-in", "smt.mbqi=perhaps"],
        &["-in", "--analyze"],
    ] {
        let result = adt2euf(args, "");
        assert_eq!((result.status, &*result.out), (Some(2), ""), "{args:?}");
    }
}

#[test]
fn the_output_is_replaced_only_on_success() {
    let folder = folder_of_problems();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    for args in [&["bad.smt2"][..], &["--solve", "bad.smt2"], &["missing.smt2"]] {
        assert_eq!(in_folder(folder.path(), &[args, &["-o", "out"]].concat()).status, Some(1));
        assert_eq!(read("out"), "old");
    }
    assert_eq!(in_folder(folder.path(), &["a.smt2", "-o", "nowhere/out"]).status, Some(3));
    assert_eq!(in_folder(folder.path(), &["a.smt2", "-o", "out"]).succeeded().out, "");
    assert_eq!(read("out"), in_folder(folder.path(), &["a.smt2"]).out);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 4, "no temporary file may stay");
}

#[test]
fn the_input_is_not_overwritten_under_any_name() {
    let folder = folder_of_problems();
    fs::hard_link(folder.path().join("b.pri"), folder.path().join("link")).unwrap();
    for output in ["b.pri", "./b.pri", "link"] {
        assert_eq!(in_folder(folder.path(), &["b.pri", "-o", output]).status, Some(2));
    }
    assert_eq!(fs::read_to_string(folder.path().join("b.pri")).unwrap(), VALID);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for args in [&[][..], &["--solve"]] {
        let mut child = Command::new(PROGRAM)
            .args(args)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(b"(check-sat)").unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn many_files_are_labelled_in_order_past_a_bad_one() {
    let folder = folder_of_problems();
    for jobs in ["1", "3"] {
        let result =
            in_folder(folder.path(), &["--solve", "-j", jobs, "missing", "a.smt2", "b.pri"]);
        let lines: Vec<&str> = result.out.lines().collect();
        assert!(lines[0].starts_with("missing: error: cannot read"), "{lines:?}");
        assert_eq!((result.status, &lines[1..]), (Some(1), &["a.smt2: sat", "b.pri: VALID"][..]));
        assert_eq!(result.err.lines().count(), 1, "no progress bar without a terminal");
    }
}

#[test]
fn json_has_one_record_per_file() {
    let result = in_folder(folder_of_problems().path(), &["--json", "a.smt2", "bad.smt2", "b.pri"]);
    let records: Vec<Value> =
        result.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let column = |key: &str| records.iter().map(|record| record[key].clone()).collect::<Value>();
    assert_eq!(column("file"), json!(["a.smt2", "bad.smt2", "b.pri"]));
    assert_eq!(column("verdict"), json!(["sat", "error", "VALID"]));
    assert!(records[0]["model"].as_str().unwrap().contains("(define-fun x () List (cons 1 nil))"));
    assert!(records[1]["reason"].as_str().unwrap().contains("`oops`"));
    assert!(records.iter().all(|record| record["times"]["total"].is_f64()));
}

#[test]
fn a_timeout_is_per_check_and_has_a_reason() {
    let cubes = "(declare-const a Int)(declare-const b Int)(declare-const c Int)(push 1)\
        (assert (= (+ (* a a a) (* b b b) (* c c c)) 114))(check-sat)(get-info :reason-unknown)(pop 1)(assert (> a b c))(check-sat)";
    assert_eq!(
        adt2euf(&["--solve", "--timeout", "1"], cubes).succeeded().out,
        "unknown\n(:reason-unknown \"timeout\")\nsat\n"
    );
}

#[test]
fn a_file_without_a_check_says_so() {
    let result = crate::support::on_file(&["--solve"], "empty.smt2", "").succeeded();
    assert!(result.out.is_empty() && result.err.contains("no `(check-sat)`"), "{result:?}");
}

#[test]
fn stats_go_to_standard_error() {
    let result = adt2euf(&["--solve", "--stats", "--no-simplify"], VALID).succeeded();
    assert!(result.out == "VALID\n" && result.err.contains("read"), "{result:?}");
}

#[test]
fn the_program_needs_no_environment_and_names_its_z3() {
    let result =
        run(Command::new(PROGRAM).env_clear().current_dir("/").arg("--version"), "").succeeded();
    assert!(
        result.out.starts_with(concat!("adt2euf ", env!("CARGO_PKG_VERSION"), " (Z3 ")),
        "{result:?}"
    );
}

#[test]
fn the_shipped_completions_and_man_page_are_current() {
    for (flag, file) in [
        ("--man", "adt2euf.1"),
        ("--completions=bash", "adt2euf.bash"),
        ("--completions=zsh", "_adt2euf"),
        ("--completions=fish", "adt2euf.fish"),
    ] {
        let shipped = fs::read_to_string(root().join("share").join(file)).unwrap();
        assert!(adt2euf(&[flag], "").out == shipped, "run `scripts/run {flag} > share/{file}`");
    }
}

#[test]
fn any_flag_of_z3_chooses_the_z3_mode() {
    let flags =
        ["-in", "-smt2", "--smt2", "-nw", "-T:60", "-t:9000", "-memory:900", "AUTO_CONFIG=false"];
    for flag in flags {
        assert_eq!(
            adt2euf(&[flag], "(echo \"hi\")(check-sat)").succeeded().out,
            "hi\nsat\n",
            "{flag}"
        );
    }
    let result = adt2euf(&["-in", "-t:700", "-model", "-st"], "(get-option :timeout)(check-sat)");
    assert!(result.out.starts_with("700\nsat\n(\n)\n(:") && result.out.contains(":rlimit-count "));
}

#[test]
fn a_file_or_a_value_that_looks_like_an_option_of_z3_is_none() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("n=3"), "(echo \"hi\")").unwrap();
    assert_eq!(in_folder(folder.path(), &["--solve", "n=3"]).out, "\"hi\"\n");
    assert_eq!(in_folder(folder.path(), &["--solve", "n=4.smt2"]).status, Some(1));
    in_folder(folder.path(), &["--solve", "n=3", "-o", "m=5"]).succeeded();
    assert_eq!(fs::read_to_string(folder.path().join("m=5")).unwrap(), "\"hi\"\n");
}

#[test]
fn the_limit_for_the_whole_run_ends_a_wait_for_input() {
    let mut command = Command::new(PROGRAM);
    command.args(["-in", "-T:1"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let _still_open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"timeout\n"[..]));
}

#[test]
fn under_the_name_z3_the_version_line_is_that_of_z3() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("z3");
    std::os::unix::fs::symlink(PROGRAM, &link).unwrap();
    let of_z3 = run(Command::new("z3").arg("-version"), "").out;
    let expected = format!("{} - adt2euf {}\n", of_z3.trim_end(), env!("CARGO_PKG_VERSION"));
    assert_eq!(run(Command::new(&link).arg("--version"), "").succeeded().out, expected);
    assert_eq!(adt2euf(&["-version"], "").succeeded().out, expected);
}

#[test]
fn a_variable_names_the_solver_unless_a_flag_does() {
    let script = "(declare-const x Int)(declare-const y Int)\
        (assert (or (< 0 (* 3 x) 3) (< 0 (+ (* 2 x) (* 4 y)) 2)))(check-sat)";
    let with = |solver: &str, args: &[&str]| {
        let mut command = Command::new(PROGRAM);
        run(command.env("ADT2EUF_SOLVER", solver).arg("--no-simplify").args(args), script)
    };
    for args in [&["-in"], &["--solve"]] {
        let result = with("no-such-solver", args);
        assert!(result.status == Some(3) && result.out.contains("no-such-solver"), "{result:?}");
    }
    assert_eq!(with("no-such-solver", &["-in", "--solver", YICES]).out, "unsat\n");
    assert_eq!(with("'unbalanced", &["-in"]).status, Some(2));
    with("'unbalanced", &[]).succeeded();
    // The solver that is started does not see the variable, and so starts no further one.
    assert_eq!(with(&format!("'{PROGRAM}' -in"), &["-in"]).out, "unsat\n");
}
