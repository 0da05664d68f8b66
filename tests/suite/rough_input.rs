//! Files as people save them, awkward names, and damaged input.

use adt2euf::{Format, Options, Problem};

use crate::random::for_all_tapes;
use crate::support::{adt2euf, known_problems, on_file, yices, z3};

const SCRIPT: &str = "; Größe\n(declare-datatype |Größe| ((klein) (|groß| (wert Int))))\n(declare-const x |Größe|)\n(assert (= x (|groß| 2)))\n(check-sat) ; end\n";
const QUERY: &str = "// Größe\n\\sorts { Größe { klein; groß(int wert); }; }\n\\functions { Größe x; }\n\\problem { x != groß(2) } // end\n";

fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
        text.trim_end().into(),
    ]
}

#[test]
fn the_way_a_file_is_saved_or_named_does_not_matter() {
    for (text, extension) in [(SCRIPT, "smt2"), (QUERY, "pri")] {
        for flag in ["--model", "--no-simplify"] {
            let clean = on_file(&[flag], &format!("a.{extension}"), text).succeeded().out;
            assert!(clean.contains("groß"), "{clean}");
            for bytes in ways_to_save(text) {
                for name in [&format!("A.{}", extension.to_uppercase()), "a.txt", "a"] {
                    assert_eq!(on_file(&[flag], name, &bytes).out, clean, "{name}: {bytes:?}");
                }
                assert_eq!(adt2euf(&[flag], &bytes).out, clean, "{bytes:?}");
            }
        }
    }
}

#[test]
fn awkward_names_stay_names() {
    for name in [
        "a b",
        "let",
        "assert",
        "x) (assert false",
        "; comment",
        "line\n(assert false)",
        "1st",
        "",
        "\"",
        "#b1",
        ":key",
        "@value",
        "depth_T",
        "is_c",
        "日本",
    ] {
        for role in 0..4 {
            let mut names = ["T", "c", "s", "x"].map(str::to_owned);
            names[role] = format!("|{name}|");
            let [sort, constructor, selector, constant] = names;
            let declaration =
                format!("(declare-datatype {sort} ((end) ({constructor} ({selector} {sort}))))");
            let check = format!(
                "(assert (and (distinct {constant} end) (= ({selector} {constant}) ({constructor} end))))(check-sat)"
            );
            let script = format!("{declaration}(declare-const {constant} {sort}){check}");
            for encoding in ["compact", "paper"] {
                let reduct =
                    adt2euf(&["--no-simplify", "--encoding", encoding], &script).succeeded().out;
                assert_eq!((&*yices(&reduct), &*z3(&reduct)), ("sat", "sat"), "{reduct}");
            }
            let answer = adt2euf(&["--model"], &script).succeeded().out;
            let model = answer.strip_prefix("sat\n(").unwrap().strip_suffix(")\n").unwrap();
            assert_eq!(
                adt2euf(&["--solve"], format!("{declaration}{model}{check}")).out,
                "sat\n",
                "{model}"
            );
        }
    }
}

#[test]
fn princess_names_that_smtlib_reserves_are_renamed() {
    let query = r"\sorts { Int { and; let(Int select, int div); }; } \functions { Int not, x'; int abs; } \satisfiable { not = let(x', abs) & x' != and }";
    let reduct = adt2euf(&["--no-simplify"], query).succeeded().out;
    assert_eq!((&*yices(&reduct), &*z3(&reduct)), ("sat", "sat"), "{reduct}");
}

#[test]
fn damaged_input_is_refused_or_gives_a_reduct_that_reads_back() {
    let problems = known_problems();
    for_all_tapes(1500, |tape| {
        let known = &problems[tape.below(problems.len())];
        let mut words: Vec<&str> = known.text.split_inclusive([' ', '(', ')', ';']).collect();
        for _ in 0..1 + tape.below(2) {
            let [from, to] =
                [(); 2].map(|()| (tape.below(256) * 256 + tape.below(256)) % words.len());
            match tape.below(3) {
                0 => words[to] = "",
                1 => words[to] = words[from],
                _ => words.swap(from, to),
            }
        }
        let format = if known.path.extension().unwrap() == "pri" {
            Format::Princess
        } else {
            Format::SmtLib
        };
        match Problem::parse(&words.concat(), format)
            .and_then(|mut problem| problem.reduce(&Options::default()))
        {
            Ok(reduct) => {
                assert!(Problem::parse(reduct.text(), Format::SmtLib).is_ok(), "{reduct}");
            }
            Err(error) => assert!(error.to_string().contains("<input>:"), "{error}"),
        }
    });
}
