//! One snapshot per kind of error, with an input of each language.

use crate::support::{LIST, on_file, snapshot};

fn refused(kind: &str, smtlib: &[&str], princess: &[&str]) {
    let scripts =
        smtlib.iter().map(|text| ("input.smt2", format!("{LIST}(declare-const x List)\n{text}\n")));
    let sorts = r"\sorts { List { nil; cons(int head, List tail); }; } \functions { List x; }";
    let queries = princess.iter().map(|text| ("input.pri", format!("{sorts}\n{text}\n")));
    let messages: Vec<String> = scripts
        .chain(queries)
        .map(|(name, text)| {
            let result = on_file(&[], name, &text);
            assert_eq!((result.status, &*result.out), (Some(1), ""), "{text}");
            result.err
        })
        .collect();
    snapshot(&format!("error-{kind}"), &messages.join("\n"));
}

#[test]
fn syntax() {
    refused(
        "syntax",
        &[
            "(assert (= x nil)",
            "(assert (= x nil)))",
            "(echo \"open)",
            "(assert (let (y nil) true))",
        ],
        &[
            r"\problem { x = }",
            r"\problem { 1 < 2 < 3 }",
            r"\functions { int f(int) } \problem { true }",
            "",
        ],
    );
}

#[test]
fn unknown_name() {
    refused(
        "unknown-name",
        &[
            "(assert (= (tial x) nil))",
            "(declare-const y Lst)",
            "(asert true)",
            "(assert ((_ is snoc) x))",
            "(assert (at-most true))",
        ],
        &[r"\problem { x.haed = 1 }", r"\problem { \part[a] true } \interpolant { a; b }"],
    );
}

#[test]
fn redeclared() {
    refused(
        "redeclared",
        &["(declare-const x List)", "(define-fun a () Bool false)(assert (! true :named a))"],
        &[r"\predicates { head; } \problem { true }"],
    );
}

#[test]
fn sort_mismatch() {
    refused(
        "sort-mismatch",
        &["(assert (= x (cons true nil)))", "(assert x)"],
        &[r"\problem { x = cons(nil, x) }", r"\problem { x.head<-3 }"],
    );
}

#[test]
fn arity() {
    refused("arity", &["(assert (= x (cons 1)))"], &[r"\problem { head(x, x) = 1 }"]);
}

#[test]
fn no_finite_value() {
    refused(
        "no-finite-value",
        &["(declare-datatype Stream ((next (rest Stream))))"],
        &[r"\sorts { A { a(B b); }; B { c(A d); }; } \problem { true }"],
    );
}

#[test]
fn missing_case() {
    refused("missing-case", &["(assert (match x ((nil true))))"], &[]);
}

#[test]
fn unsupported() {
    refused(
        "unsupported",
        &[
            "(assert (= (sin 1.0) 0.0))",
            "(assert (select (lambda ((i Int)) true) 0))",
            "(maximize (head x))",
            "(assert (forall ((i Int)) (set.member i (set.singleton 1))))",
            "(assert (match x (((cons h (cons a b)) true) (_ false))))",
            "(declare-const s (Bag Int))",
            "(declare-codatatypes ((S 0)) (((next (rest S)))))",
            "(declare-datatype T ((leaf) (node (kids (Array T Int)))))",
        ],
        &[],
    );
}

#[test]
fn limit() {
    refused(
        "limit",
        &[
            "(declare-datatype N (par (T) ((end) (more (rest (N (N T)))))))(declare-const n (N Int))",
        ],
        &[r"\problem { 2^99999999999 > 0 }"],
    );
}

#[test]
fn invalid() {
    refused(
        "invalid",
        &[
            "(pop 1)",
            "(declare-sort U 0)(declare-const u U)(assert (= u (as @U_0 U)))",
            "(declare-sort-parameter T)(declare-datatype Box ((box (item T))))",
            "(declare-sort-parameter T)(define-fun p () Bool (forall ((a T) (b T)) (= a b)))",
        ],
        &[
            r"\functions { int[3, 1] n; } \problem { true }",
            r"\functions { int f(int n) { f(n) }; } \problem { f(1) = 1 }",
        ],
    );
}

#[test]
fn a_file_gives_no_verdict_after_an_error() {
    let result = on_file(&["--solve"], "a.smt2", "(check-sat)\n(assert missing)\n(check-sat)");
    assert_eq!((result.status, &*result.verdicts()), (Some(1), "sat"));
    assert!(result.out.contains("(error \"line 2 column 9: unknown"), "{}", result.out);
}
