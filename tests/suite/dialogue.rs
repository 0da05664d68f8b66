//! The live dialogue on standard input.

use easy_smt::{ContextBuilder, Response};

use crate::support::{LIST, PROGRAM, adt2euf, snapshot};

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
