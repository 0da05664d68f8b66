//! The problems with known answers in `tests/problems`.

use crate::support::{YICES, adt2euf, known_problems, problems_in, snapshot, yices, z3};

#[test]
fn every_route_gives_the_known_verdict() {
    for known in known_problems() {
        for flags in [
            &[][..],
            &["--no-simplify"],
            &["--encoding", "paper"],
            &["--solver", YICES],
            &["--solver", "z3 -in"],
        ] {
            if flags.contains(&YICES) && known.needs.contains("quantifiers") {
                continue;
            }
            let args =
                [flags, &["--solve", "--timeout", "60", known.path.to_str().unwrap()]].concat();
            assert_eq!(adt2euf(&args, "").succeeded().verdicts(), known.verdicts, "{args:?}");
        }
    }
}

#[test]
fn yices_solves_the_printed_reducts() {
    for known in known_problems().iter().filter(|known| !known.needs.contains("quantifiers")) {
        let expected = known.verdicts.replace("INVALID", "sat").replace("VALID", "unsat");
        for encoding in ["compact", "paper"] {
            let reduct = adt2euf(&["--encoding", encoding], &known.text).succeeded().out;
            let is_exact = reduct.contains("; Both sat and unsat carry over");
            assert!(is_exact || (encoding == "paper" && known.needs == "size"), "{:?}", known.path);
            if is_exact || expected == "sat" {
                assert_eq!(yices(&reduct), expected, "{:?} with {encoding}", known.path);
            }
        }
    }
}

#[test]
fn each_pass_on_the_examples_of_the_papers() {
    let is_example = |known: &&crate::support::Known| {
        known.path.parent().unwrap().ends_with("papers") && !known.needs.contains("quantifiers")
    };
    for known in known_problems().iter().filter(is_example) {
        let section = |flags: &str| {
            let args: Vec<&str> = flags.split(' ').collect();
            format!("$ adt2euf {flags}\n{}\n", adt2euf(&args, &known.text).succeeded().out)
        };
        let passes = ["--emit flat", "--emit nnf", "--encoding paper", "--no-simplify", "--model"];
        let analysis = (known.needs == "size").then_some("--analyze");
        let text: String = passes.into_iter().chain(analysis).map(section).collect();
        snapshot(known.path.file_stem().unwrap().to_str().unwrap(), &text);
    }
}

#[test]
fn inputs_that_once_failed_get_their_verdicts() {
    let problems = problems_in(&["faults", "foreign"]);
    assert_eq!(problems.len(), 30);
    for known in problems {
        for flags in [&[][..], &["--no-simplify"], &["--solver", "z3 -in"]] {
            let args =
                [flags, &["--solve", "--timeout", "60", known.path.to_str().unwrap()]].concat();
            assert_eq!(adt2euf(&args, "").succeeded().verdicts(), known.verdicts, "{args:?}");
        }
    }
}

#[test]
fn their_reducts_keep_what_the_header_promises() {
    for known in problems_in(&["faults", "foreign"]) {
        let reduct = adt2euf(&[known.path.to_str().unwrap()], "").succeeded().out;
        let [valid, invalid] = if reduct.contains("sat means VALID, and unsat") {
            ["sat", "unsat"]
        } else {
            ["unsat", "sat"]
        };
        let expected = known.verdicts.replace("INVALID", invalid).replace("VALID", valid);
        let verdicts = z3(&reduct);
        assert_eq!(verdicts.split(',').count(), expected.split(',').count(), "{:?}", known.path);
        for (verdict, expected) in verdicts.split(',').zip(expected.split(',')) {
            if verdict == "unsat" || verdict == "sat" && reduct.contains("; Both sat and unsat") {
                assert_eq!(verdict, expected, "{:?}", known.path);
            }
        }
    }
}
