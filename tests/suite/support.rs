//! Runs the program and the other solvers.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_adt2euf");
pub const YICES: &str = "yices-smt2 --incremental";
pub const LIST: &str =
    "(set-logic ALL)(declare-datatype List ((nil) (cons (head Int) (tail List))))";

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn verdicts(&self) -> String {
        let words = ["sat", "unsat", "unknown", "VALID", "INVALID", "UNKNOWN"];
        self.out.lines().filter(|line| words.contains(line)).collect::<Vec<_>>().join(",")
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}\n{}", self.out, self.err);
        self
    }
}

pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Run {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command
        .spawn()
        .unwrap_or_else(|error| panic!("{command:?}: {error}; scripts/test installs the solvers"));
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    let writer = std::thread::spawn(move || stdin.write_all(&input).is_ok());
    let output = child.wait_with_output().unwrap();
    writer.join().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn adt2euf(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    run(Command::new(PROGRAM).args(args), input)
}

/// Runs the program on a file with this name, in a folder of its own.
pub fn on_file(args: &[&str], name: &str, contents: impl AsRef<[u8]>) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), contents).unwrap();
    run(Command::new(PROGRAM).current_dir(&folder).args(args).arg(name), "")
}

#[track_caller]
pub fn solve(input: &str) -> String {
    adt2euf(&["--solve", "--timeout", "20"], input).succeeded().verdicts()
}

/// Z3's own datatype theory, as an oracle.
#[track_caller]
pub fn z3(script: &str) -> String {
    run(Command::new("z3").args(["-in", "-t:10000"]), script).succeeded().verdicts()
}

#[track_caller]
pub fn yices(script: &str) -> String {
    let result = run(Command::new("yices-smt2").arg("--incremental"), script);
    assert!(!result.out.contains("(error"), "{}\n{script}", result.out);
    result.verdicts()
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub struct Known {
    pub path: PathBuf,
    pub text: String,
    pub verdicts: String,
    pub needs: String,
}

/// The papers' examples and the pitfalls, with their answers.
pub fn known_problems() -> Vec<Known> {
    problems_in(&["papers", "pitfalls"])
}

/// The problems in these folders of `tests/problems`, with their answers.
pub fn problems_in(folders: &[&str]) -> Vec<Known> {
    let folder = root().join("tests/problems");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let known = |line: &str| {
        let [file, verdicts, needs] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let path = folder.join(file);
        Known {
            text: std::fs::read_to_string(&path).unwrap(),
            path,
            verdicts: verdicts.to_owned(),
            needs: needs.to_owned(),
        }
    };
    table
        .lines()
        .filter(|line| folders.iter().any(|&folder| line.split('/').next() == Some(folder)))
        .map(known)
        .collect()
}

/// Compares with the file of this name in `snapshots/`.
#[track_caller]
pub fn snapshot(name: &str, text: &str) {
    insta::with_settings!({snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}

/// Checks that each input gets its verdicts, from every route that decides quantifier-free problems.
#[track_caller]
pub fn all_routes_give(rows: impl IntoIterator<Item = (String, &'static str)>) {
    let mut faults = String::new();
    for (input, expected) in rows {
        for flags in [&["--simplify"][..], &["--no-simplify"], &["--encoding", "paper"]] {
            let result = adt2euf(&[flags, &["--solve", "--timeout", "20"]].concat(), &input);
            if result.verdicts() != expected || result.status != Some(0) {
                faults += &format!(
                    "{input}\nwith {flags:?} should be {expected}: {}{}\n",
                    result.out, result.err
                );
                break;
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
}
