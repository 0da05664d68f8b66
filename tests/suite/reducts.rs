//! A printed reduct is legal in the logic that it names, whichever solver reads it.

use std::cell::RefCell;
use std::process::Command;

use crate::support::{adt2euf, known_problems, root, run, yices, z3};

/// Scripts that are gathered for one run of cvc5's parser, which is slow to start.
#[derive(Default)]
pub struct Scripts(RefCell<Vec<String>>);

impl Scripts {
    pub fn add(&self, script: &str) {
        self.0.borrow_mut().push(script.to_owned());
    }

    /// Sequences are not standard, so they are parsed leniently. Scripts with Z3's operators on
    /// whole arrays, which come from the input, are left out.
    #[track_caller]
    pub fn assert_legal(self) {
        let mut scripts = self.0.into_inner();
        scripts.retain(|script| !script.contains("(as const") && !script.contains("(_ map"));
        scripts.sort_unstable();
        scripts.dedup();
        assert!(!scripts.is_empty());
        let (lenient, strict): (Vec<String>, _) = scripts
            .into_iter()
            .partition(|script| script.contains("(Seq ") || script.contains("(seq."));
        parse_with_cvc5(&lenient, &[]);
        parse_with_cvc5(&strict, &["--strict-parsing"]);
    }
}

#[track_caller]
fn parse_with_cvc5(scripts: &[String], flags: &[&str]) {
    if scripts.is_empty() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new("python3");
    command.current_dir(&folder).arg(root().join("scripts/cvc5_smt2.py"));
    command.arg("--parse-only").args(flags);
    for (number, script) in scripts.iter().enumerate() {
        std::fs::write(folder.path().join(number.to_string()), script).unwrap();
        command.arg(number.to_string());
    }
    let result = run(&mut command, "");
    let faulty = result.err.lines().find_map(|line| line.split(':').next()?.parse::<usize>().ok());
    let script = faulty.map_or("", |number| &scripts[number]);
    assert_eq!(result.status, Some(0), "{}\n{script}", result.err);
}

fn problem(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("tests/problems/reducts/{name}.smt2"))).unwrap()
}

fn reduct(input: &str, flags: &[&str]) -> String {
    adt2euf(flags, input).succeeded().out
}

const ROUTES: [&[&str]; 3] = [&["--simplify"], &["--no-simplify"], &["--encoding", "paper"]];

#[test]
fn the_parser_rejects_what_a_logic_lacks() {
    let scripts = Scripts::default();
    scripts.add("(set-logic QF_LIA)(declare-fun x () Int)(assert (= (mod x 2) 1))");
    let check = std::panic::AssertUnwindSafe(|| scripts.assert_legal());
    assert!(std::panic::catch_unwind(check).is_err());
}

#[test]
fn reducts_that_were_wrong_or_illegal() {
    let scripts = Scripts::default();
    let rows = [
        ("logic-too-small", "unsat"),
        ("mod-outside-its-logic", "sat"),
        ("reserved-by-cvc5", "sat"),
        ("reserved-by-z3", "unsat"),
        ("standard-conversions", "sat"),
    ];
    for flags in ROUTES {
        for (name, verdict) in rows {
            let printed = reduct(&problem(name), flags);
            assert_eq!(z3(&printed), verdict, "{name} with {flags:?}\n{printed}");
            scripts.add(&printed);
        }
        assert!(reduct(&problem("logic-too-small"), flags).contains("(set-logic ALL)"));
    }
    assert_eq!(yices(&reduct(&problem("narrow-carrier"), &[])), "sat");
    scripts.assert_legal();
}

#[test]
fn a_header_claims_only_what_holds() {
    for (name, verdict) in [("one-element-field", "unsat"), ("one-element-index", "sat")] {
        let printed = reduct(&problem(name), &[]);
        let found = run(Command::new("z3").args(["-in", "-t:1000"]), &printed).verdicts();
        let is_claimed = found == "unsat" || (found == "sat" && printed.starts_with("; Both"));
        assert!(!is_claimed || found == verdict, "{name}\n{printed}");
    }
}

#[test]
fn the_known_problems_have_legal_reducts() {
    let scripts = Scripts::default();
    for known in known_problems() {
        for flags in ROUTES {
            let result = adt2euf(&[flags, &[known.path.to_str().unwrap()]].concat(), "");
            if result.status == Some(0) {
                scripts.add(&result.out);
            }
        }
    }
    scripts.assert_legal();
}

#[test]
fn names_that_a_solver_reserves_give_way() {
    let scripts = Scripts::default();
    let names = "choice root-obj case-def sec bag tuple wand eqrange set.union set.intersect \
        int.pow2 piand mod_total roundTowardZero log ln acos mkbv array-ext partial-order ** \
        Relation Table Unicode RegEx FiniteSet UnitTuple";
    // The array of datatypes makes the logic `ALL`.
    for wider in
        ["", "(declare-const a (Array Int S))(assert (distinct (select a 0) (select a 1)))"]
    {
        let mut input = format!("(declare-datatype S ((s (n Int))))(declare-const x Real){wider}");
        for name in names.split_whitespace() {
            input += &format!(
                "(push 1)(declare-sort {name} 0)(declare-const u {name})
                (declare-fun {name} (Real) {name})(assert (distinct u ({name} x)))(check-sat)
                (assert (= u ({name} x)))(check-sat)(pop 1)\n"
            );
        }
        let expected = vec!["sat,unsat"; names.split_whitespace().count()].join(",");
        for flags in [&["--no-simplify"][..], &["--emit", "flat"]] {
            let printed = reduct(&input, flags);
            assert_eq!(z3(&printed), expected, "{printed}");
            scripts.add(&printed);
        }
    }
    scripts.assert_legal();
}

#[test]
fn a_constructor_may_be_named_tuple() {
    let input = "(declare-datatype Pair ((tuple (first Int) (second Int))))(declare-const p Pair)
        (assert (= p (tuple 1 2)))(check-sat)";
    let printed = reduct(input, &["--emit", "flat"]);
    assert!(printed.contains("(tuple (first Int)"), "{printed}");
    let scripts = Scripts::default();
    scripts.add(&printed);
    scripts.assert_legal();
}

#[test]
fn a_name_stays_where_its_logic_leaves_it_free() {
    let input = "(declare-datatype Time ((never) (at (sec Int))))(declare-const log Time)
        (assert (> (sec log) 0))(check-sat)";
    let printed = reduct(input, &["--encoding", "paper"]);
    assert!(printed.contains("(declare-fun sec ") && printed.contains("(declare-fun log "));
}

#[test]
fn quantifiers_keep_their_attributes() {
    let input = "(declare-fun f (Int) Int)
        (assert (forall ((x Int)) (! (> (f x) x) :pattern ((f x)) :qid |f grows| :weight 3)))
        (assert (< (f 0) 0))(check-sat)";
    let printed = reduct(input, &[]);
    assert!(printed.contains(":pattern ((f x)) :qid |f grows| :weight 3)"), "{printed}");
    assert_eq!(z3(&printed), "unsat");
}

#[test]
fn an_answer_qualifies_a_constructor_whose_sort_is_open() {
    let declarations =
        "(declare-datatype Result (par (T E) ((ok (value T)) (both (left T) (right E))
        (failed (code Int) (cause E)))))(check-sat)";
    let rows = [
        "((as ok (Result Int Bool)) 0)",
        "((as failed (Result Int Bool)) 0 true)",
        "(both 0 true)",
    ];
    for value in rows {
        let result = adt2euf(&["--solve"], format!("{declarations}(get-value ({value}))"));
        assert_eq!(result.succeeded().out, format!("sat\n(({value} {value}))\n"));
    }
}
