//! The live dialogue on standard input.

use std::process::Command;

use easy_smt::{ContextBuilder, Response};

use crate::support::{LIST, PROGRAM, adt2euf, on_file, run, snapshot};

#[test]
fn a_real_client_drives_the_program() -> std::io::Result<()> {
    for args in [&["--solve"][..], &["--solve", "--solver", crate::support::YICES]] {
        let mut smt = ContextBuilder::new().solver(PROGRAM).solver_args(args).build()?;
        let field = |name, sort| smt.list(vec![smt.atom(name), smt.atom(sort)]);
        let constructors = smt.list(vec![
            smt.list(vec![smt.atom("nil")]),
            smt.list(vec![smt.atom("cons"), field("head", "Int"), field("tail", "List")]),
        ]);
        smt.declare_datatype("List", constructors)?;
        let x = smt.declare_const("x", smt.atom("List"))?;
        let [head, tail, size] =
            ["head", "tail", "_size"].map(|name| smt.list(vec![smt.atom(name), x]));
        smt.assert(smt.named("long", smt.eq(size, smt.numeral(2))))?;
        smt.assert(smt.named("seven", smt.eq(head, smt.numeral(7))))?;
        assert_eq!(smt.check()?, Response::Sat);
        let value = smt.get_value(vec![x])?[0].1;
        assert_eq!(smt.display(value).to_string(), "(cons 7 nil)");

        smt.push()?;
        smt.assert(smt.named("cycle", smt.eq(tail, x)))?;
        assert_eq!(smt.check()?, Response::Unsat);
        let core = smt.get_unsat_core()?;
        assert_eq!(smt.display(core).to_string(), "(long cycle)");
        smt.pop()?;

        assert!(smt.assert(smt.atom("undeclared")).is_err());
        assert_eq!(smt.check()?, Response::Sat);
    }
    Ok(())
}

#[test]
fn each_command_gets_the_response_of_the_standard() {
    let commands = [
        "(set-option :print-success true)",
        "(set-option :made-up 1)",
        "(get-option :print-success)",
        "(get-option :made-up)",
        "(get-info :error-behavior)",
        "(get-info :reason-unknown)",
        "(echo \"a \"\"quoted\"\" word\")",
        "(declare-datatype Bit ((lo) (hi)))",
        "(declare-const b Bit)",
        "(declare-const p Bool)",
        "(declare-const q Bool)",
        "(get-model)",
        "(assert (! (= p (! (= b hi) :named high)) :named link))",
        "(assert (and (! q :named lost) missing))",
        "(assert lost)",
        "(check-sat-assuming (q (not p) high))",
        "(get-unsat-assumptions)",
        "(get-unsat-core)",
        "(push 1)",
        "(assert (and p (not q)))",
        "(get-info :assertion-stack-levels)",
        "(check-sat)",
        "(get-assignment)",
        "(get-value (b (not p)))",
        "(get-model)",
        "(get-assertions)",
        "(pop 2)",
        "(pop 1)",
        "(get-value (b))",
        "(reset-assertions)",
        "(assert p)",
        "(get-proof)",
        "(exit)",
    ];
    let result = adt2euf(&["--solve"], commands.join("\n"));
    assert_eq!(result.status, Some(1));
    snapshot("dialogue", &format!("{}\n\n{}", commands.join("\n"), result.out));
}

#[test]
fn a_failed_declaration_leaves_no_trace() {
    let script = format!(
        "{LIST}(declare-datatypes ((A 0) (B 0)) (((a)) ((b (f Missing)))))\n(declare-datatype A ((a) (b)))(assert (= a b))(check-sat)"
    );
    let result = adt2euf(&["--solve"], script);
    assert_eq!((result.out.matches("(error").count(), &*result.verdicts()), (1, "unsat"));
}

/// A check that gives `unknown` at once, with a note about it.
const UNDECIDED: &str = "(set-option :smt.mbqi false)(declare-fun f (Int) Int)(declare-const n Int)\
    (assert (forall ((x Int)) (! (< (f x) (f (+ x (f x)))) :pattern ((f (f x))))))\
    (assert (= (+ n 1) 8))(check-sat)";

#[test]
fn both_channels_go_to_files_and_back() {
    let folder = tempfile::tempdir().unwrap();
    let [responses, notes] = ["responses", "notes"].map(|name| folder.path().join(name));
    std::fs::write(&responses, "old\n").unwrap();
    let script = format!(
        "(set-option :regular-output-channel {responses:?})\
         (set-option :diagnostic-output-channel {notes:?}){UNDECIDED}\
         (set-option :regular-output-channel \"stderr\")(echo \"aside\")\
         (reset)(get-option :regular-output-channel)"
    );
    let result = adt2euf(&["--solve"], script).succeeded();
    assert_eq!((&*result.out, &*result.err), ("\"stdout\"\n", "\"aside\"\n"));
    assert_eq!(std::fs::read_to_string(responses).unwrap(), "old\nunknown\n");
    assert!(std::fs::read_to_string(notes).unwrap().contains("the verdict is unknown"));
}

#[test]
fn a_bad_channel_is_an_error_and_changes_nothing() {
    for channel in ["\"missing/folder\"", "stdout", "\"script.smt2\""] {
        let script = format!("(set-option :regular-output-channel {channel})(check-sat)");
        let result = on_file(&["--solve"], "script.smt2", script);
        assert!(result.out.starts_with("(error ") && result.out.ends_with("\nsat\n"), "{result:?}");
        assert_eq!(result.status, Some(1));
    }
    let result =
        adt2euf(&["--solve"], "(set-option :regular-output-channel \"/dev/full\")(check-sat)");
    assert!(result.status == Some(3) && result.err.contains("cannot write"), "{result:?}");
}

#[test]
fn diagnostics_among_the_responses_are_comments_or_absent() {
    let script = format!("(set-option :diagnostic-output-channel \"stdout\"){UNDECIDED}");
    let result = adt2euf(&["--solve"], &script).succeeded();
    assert!(result.out.starts_with("unknown\n; note: ") && result.err.is_empty(), "{result:?}");
    let result = adt2euf(&["--solve"], format!("(set-option :print-success true){script}"));
    assert!(result.out.ends_with("success\nunknown\n") && result.err.is_empty(), "{result:?}");
}

#[test]
fn values_after_unknown_come_from_the_candidate() {
    let result = adt2euf(&["--solve"], format!("{UNDECIDED}(get-value (n))")).succeeded();
    assert_eq!(result.out, "unknown\n((n 7))\n");
}

#[test]
fn only_the_options_with_an_effect_succeed() {
    for (option, response) in [
        (":timeout 1000", "success"),
        (":rlimit 0", "success"),
        (":smt.random_seed 3", "success"),
        (":random-seed 99999999999", "success"),
        (":reproducible-resource-limit 1000", "success"),
        (":global-decls true", "success"),
        (":timeout 1.5", "unsupported"),
        (":pp.max_depth 9", "unsupported"),
        (":smt.made_up 1", "unsupported"),
        (":made-up", "unsupported"),
    ] {
        let script = format!("(set-option :print-success true)(set-option {option})");
        assert_eq!(adt2euf(&["--solve"], script).succeeded().out, format!("success\n{response}\n"));
    }
}

#[test]
fn a_reset_ends_the_options_except_in_the_z3_mode() {
    let script = "(set-option :timeout 70)(reset)(get-option :timeout)";
    assert_eq!(adt2euf(&["--solve"], script).out, "4294967295\n");
    assert_eq!(adt2euf(&["-in"], script).out, "70\n");
}

#[test]
fn statistics_are_a_list_of_numbers() {
    let result = adt2euf(&["--solve"], "(check-sat)(check-sat)(get-info :all-statistics)");
    let list = result.out.strip_prefix("sat\nsat\n(").and_then(|rest| rest.strip_suffix(")\n"));
    let words: Vec<&str> = list.expect(&result.out).split_whitespace().collect();
    assert!(words.chunks(2).all(|pair| pair[0].starts_with(':') && pair[1].parse::<f64>().is_ok()));
    assert!(words.chunks(2).any(|pair| pair == [":checks", "2"]), "{words:?}");
}

#[test]
fn a_model_shows_the_open_results_that_it_relies_on() {
    let comments = |formula: &str| -> Vec<String> {
        let script =
            format!("{LIST}(declare-const x List)(assert (= x nil))(assert {formula})(check-sat)");
        let model = adt2euf(&["--model"], script).succeeded().out;
        model.lines().filter_map(|line| line.strip_prefix("  ; ")).map(str::to_owned).collect()
    };
    assert_eq!(comments("(= (head x) 0)"), ["(= (head nil) 0)"]);
    assert_eq!(comments("(= (div 7 0) 2)"), ["(= (div 7 0) 2)"]);
    assert_eq!(comments("(forall ((n Int)) (=> (< 4 n 6) (= (head x) n)))"), ["(= (head nil) 5)"]);
    assert!(comments("(ite ((_ is cons) x) (= (head x) 1) true)").is_empty());
}

/// Definitions that double a term 30 times, and so outgrow the reader's limit if they are read.
fn doubling_definitions() -> String {
    let mut script =
        "(declare-fun g (Int Int) Int)(define-fun f0 ((x Int)) Int (g x 0))".to_owned();
    for level in 0..30 {
        let next = level + 1;
        script += &format!("(define-fun f{next} ((x Int)) Int (f{level} (f{level} x)))");
    }
    script + "(assert (= (f30 1) 2))"
}

#[test]
fn the_timeout_covers_reading_until_its_level_ends() {
    let script = format!(
        "(declare-const p Bool)(assert p)(push 1){}(check-sat)(get-info :reason-unknown)\
         (check-sat-assuming ((= (f30 1) 3)))(pop 1)(assert (not p))(check-sat)",
        doubling_definitions()
    );
    let result = on_file(&["--solve", "--timeout", "0.2"], "slow.smt2", script).succeeded();
    assert_eq!(result.out, "unknown\n(:reason-unknown \"timeout\")\nunknown\nunsat\n");
}

#[test]
fn the_z3_mode_responds_as_z3_does() {
    let start = "(set-option :produce-unsat-cores true)(declare-sort U 0)(declare-const u U)\
        (declare-datatypes ((R 1)) ((par (T) ((ok (val T)) (err (code Int))))))\
        (declare-const e (R Bool))(declare-const v (_ BitVec 8))(declare-const r Real)\
        (declare-const p Bool)(declare-const q Bool)\
        (assert (and ((_ is err) e) (= (code e) (- 2)) (= v #x0f) (= r (- (/ 1 3)))))";
    for commands in [
        "(check-sat)(get-value (u e v r ((_ extract 2 0) v)))(eval e :completion true)",
        "(set-option :pp.bv_literals false)(set-option :PP.DECIMAL true)(check-sat)(get-value (v r))",
        "(reset)(declare-const s Real)(assert (and (= (* s s) 2) (< s 0)))(check-sat)(get-value (s))\
         (set-option :pp.decimal true)(set-option :pp.decimal_precision 16)(get-value (s (- s)))",
        "(get-info :name)(get-info :version)(echo \"a \"\"b\"\"\")(get-option :made-up)",
        "(set-option :smtlib2_compliant true)(echo \"a \"\"b\"\"\")(push)(exit)",
        "(assert (! (not (and p q)) :named n))(check-sat p q)(get-unsat-core)",
        "(push)(declare-const s Bool)(assert false)(reset-assertions)(check-sat s p)(pop)(check-sat)",
        "(simplify (and p (not p)))(simplify (code (ite true e e)))(simplify (+ 1 2) :som true)",
        "(simplify (concat v (bvadd #x01 #x02)))(simplify (div 7 0))",
        "(declare-const s Bool)(assert (=> p (not q)))(get-consequences (p) (q s))",
        "(display (or p q))(apply simplify :print false)(check-sat-using smt)",
    ] {
        let script = format!("{start}{commands}");
        let expected = run(Command::new("z3").arg("-in"), &script).succeeded();
        let result = adt2euf(&["-in"], &script).succeeded();
        assert_eq!((result.out, &*result.err), (expected.out, ""), "{commands}");
    }
}

#[test]
fn the_z3_mode_writes_both_kinds_of_model() {
    let script = "(declare-sort U 0)(declare-const u U)(declare-fun f (U Int) Int)\
        (assert (= (f u 1) 5))(check-sat)(get-model)(get-value (f))\
        (set-option :model.v2 true)(get-model)";
    let lines = [
        "sat",
        "(",
        "  (declare-fun U!val!0 () U)",
        "  (define-fun u () U",
        "    U!val!0)",
        "  (define-fun f ((x!0 U) (x!1 Int)) Int",
        "    (ite (and (= x!0 U!val!0) (= x!1 1)) 5 0))",
        ")",
        "((f (store ((as const (Array U Int Int)) 0) U!val!0 1 5)))",
        "\"u -> U!val!0",
        "f -> {",
        "  U!val!0 1 -> 5",
        "  else -> 0",
        "}\"",
    ];
    assert_eq!(adt2euf(&["-in"], script).succeeded().out.lines().collect::<Vec<_>>(), lines);
}

#[test]
fn the_z3_mode_says_nothing_on_standard_error_unless_asked() {
    let script = format!("{UNDECIDED}(get-info :reason-unknown)(assert nope)");
    let result = adt2euf(&["-in"], &script);
    assert!(
        result.out.starts_with("unknown\n(:reason-unknown \"(incomplete quantifiers)\")\n(error")
    );
    assert_eq!(result.err, "");
    assert!(adt2euf(&["-in", "-v:1"], script).err.contains("the verdict is unknown"));
}

#[test]
fn the_z3_mode_gives_no_sat_while_it_lacks_what_z3_would_read() {
    let script = "(declare-const p Bool)(push)(declare-codatatypes ((S 0)) (((next (rest S)))))\
        (check-sat)(labels)(check-sat p (not p))(pop)(check-sat)";
    assert!(adt2euf(&["-in"], script).out.ends_with("\nunknown\n(labels)\nunsat\nsat\n"));
}

#[test]
fn an_unknown_without_a_candidate_is_not_called_incomplete() {
    let script = "(declare-const x Int)(declare-const y Int)(assert (< 0 (+ (* 2 x) (* 4 y)) 2))\
        (check-sat)(get-info :reason-unknown)(labels)";
    // Z3, with its proof turned into `unknown`.
    let solver = r#"sh -c 'z3 -in | sed -u "s/^unsat$/unknown/"'"#;
    let result = adt2euf(&["-in", "--no-simplify", "--solver", solver], script);
    assert_eq!(result.out, "unknown\n(:reason-unknown \"canceled\")\n(labels)\n");
}

#[test]
fn labels_name_one_path_to_an_assertion_that_is_not_proved() {
    // As Boogie writes two branches, of which only the second assertion of the second can fail.
    let script = |first: &str, second: &str| {
        format!(
            "(set-option :smt.mbqi false)(declare-fun f (Int) Int)(declare-const c Bool)\
             (declare-const l1 Bool)(declare-const l2 Bool)(declare-const l3 Bool)\
             (assert (forall ((x Int)) (! (> (f x) 1) :pattern ((f x)))))\
             (assert (not (and (=> (! c :lblpos +1) (! (or l1 {first}) :lblneg @1))\
               (=> (! (not c) :lblpos +2) (and (! (or l2 {first}) :lblneg @2)\
                 (=> {first} (! (or l3 {second}) :lblneg @3)))))))\
             (check-sat)(labels)(get-value (c))"
        )
    };
    let everywhere =
        |bound: u8| format!("(forall ((y Int)) (! (> (f y) {bound}) :pattern ((f y))))");
    for script in [script("(> (f 0) 0)", "(> (f 1) 2)"), script(&everywhere(0), &everywhere(2))] {
        let result = adt2euf(&["-in"], &script).succeeded();
        assert!(result.out.ends_with("\n(labels +2 @3)\n((c false))\n"), "{script}\n{result:?}");
    }
}
