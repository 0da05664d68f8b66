//! The library's interface.

use adt2euf::{Datatype, Encoding, Error, Format, Options, Problem, SolverError, Verdict};

use crate::support::{LIST, adt2euf};

#[test]
fn a_model_can_be_taken_apart() -> Result<(), Error> {
    let mut problem = Problem::new();
    problem.declare_datatypes(&[
        Datatype::new("Tree").constructor("node", &[("label", "Int"), ("kids", "Forest")]),
        Datatype::new("Forest")
            .constructor("no trees", &[])
            .constructor("more", &[("first", "Tree"), ("rest", "Forest")]),
    ])?;
    let tree = problem.declare_constant("tree", "Tree")?;
    let formula = problem.term("(and (= (label tree) (- 4)) (< (_size tree) 3))")?;
    problem.assert(formula)?;
    let Verdict::Sat(mut model) = problem.solve(&Options::default())? else { panic!("it is sat") };
    assert_eq!(model.value(formula)?.as_bool(), Some(true));
    let (name, fields) = model.value(tree)?.as_constructor().unwrap();
    assert_eq!(
        (name, fields[0].as_integer(), &*fields[1].to_string()),
        ("node", Some(-4), "|no trees|")
    );

    let branches = problem.term("((_ is more) (kids tree))")?;
    assert!(matches!(problem.solve_assuming(&[branches], &Options::default())?, Verdict::Unsat));
    assert!(matches!(problem.solve(&Options::default())?, Verdict::Sat(_)));
    Ok(())
}

#[test]
fn a_reduct_is_what_the_program_prints() -> Result<(), Error> {
    let script = format!("{LIST}(declare-const x List)(assert (> (head x) 0))(check-sat)");
    let mut options = Options::default();
    options.encoding = Encoding::Paper;
    let mut problem = Problem::parse(&script, Format::SmtLib)?;
    for _ in 0..2 {
        assert_eq!(
            problem.reduce(&options)?.text(),
            adt2euf(&["--encoding", "paper"], &script).out
        );
    }
    Ok(())
}

#[test]
fn a_princess_problem_is_valid_or_not() -> Result<(), Error> {
    for (block, expected) in [("functions", false), ("existentialConstants", true)] {
        let mut problem = Problem::parse(
            &format!("\\{block} {{ int k; }} \\problem {{ k > 0 }}"),
            Format::Princess,
        )?;
        let verdict = problem.solve(&Options::default())?;
        assert_eq!(problem.is_valid(&verdict), Some(expected));
    }
    Ok(())
}

#[test]
fn trees_of_parts_get_interpolants() -> Result<(), Error> {
    let mut problem = Problem::parse(
        &format!("{LIST}(declare-const x List)(declare-const y List)(declare-const k Int)"),
        Format::SmtLib,
    )?;
    let [left, right, root] =
        ["(= x (cons k nil))", "(= y nil)", "(= x y)"].map(|text| problem.term(text).unwrap());
    let found = problem
        .interpolate_tree(&[(left, 0), (right, 0), (root, 2)], &Options::default())?
        .unwrap();
    assert!(matches!(
        problem.solve_assuming(&[found[0], found[1], root], &Options::default())?,
        Verdict::Unsat
    ));
    assert!(!problem.display(found[0])?.contains('k'));
    assert_eq!(problem.interpolate(&[left, right], &Options::default())?, None);
    Ok(())
}

#[test]
fn errors_are_typed() {
    let Err(Error::Input(error)) = Problem::parse("\n(assert oops)", Format::SmtLib) else {
        panic!("it is bad input")
    };
    assert_eq!(error.position(), (2, 9));

    let (mut problem, mut other) = (Problem::new(), Problem::new());
    let (number, foreign) = (problem.integer(1), other.term("true").unwrap());
    assert!(matches!(problem.assert(number), Err(Error::Misuse(_))));
    assert!(matches!(problem.assert(foreign), Err(Error::Misuse(_))));
    assert!(matches!(problem.apply("not", &[number]), Err(Error::Input(_))));
    assert!(matches!(problem.declare_constant("x", "Int) (assert false"), Err(Error::Input(_))));

    let mut options = Options::default();
    (options.solver, options.simplify) = (Some(vec!["no-such-solver".to_owned()]), Some(false));
    assert!(matches!(problem.solve(&options), Err(Error::Solver(SolverError::Start { .. }))));
}
