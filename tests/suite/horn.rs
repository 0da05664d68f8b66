//! Horn clauses: verdicts, solutions, derivations, and the printed clauses.

use std::collections::HashSet;

use adt2euf::{Datatype, Error, Format, HornVerdict, Options, Problem, Stage, Verdict};

use crate::support::{adt2euf, root, solve, z3};

const TYPES: &str = "(declare-datatype List ((nil) (cons (head Int) (tail List))))
    (declare-datatype Nat ((zero) (succ (pred Nat))))
    (declare-datatype Pair ((pair (left Int) (right Int))))
    (declare-datatype Option ((none) (some (value Pair))))";

const APPEND: &str = "(declare-fun C (List List List) Bool)
    (assert (forall ((y List)) (C nil y y)))
    (assert (forall ((c Int) (x List) (y List) (r List)) (=> (C x y r) (C (cons c x) y (cons c r)))))";

/// `p` holds for 0, 1, 2 and so on, as reals, which only the solver's methods can handle.
const COUNTER: &str = "(declare-fun p (Real) Bool)(assert (p 0.0))
    (assert (forall ((x Real)) (=> (p x) (p (+ x 1.0)))))";

fn script(clauses: &str) -> String {
    format!("(set-logic HORN){TYPES}{clauses}(check-sat)")
}

/// The lines of the response to `--proof`.
#[track_caller]
fn trace(clauses: &str) -> Vec<String> {
    let result = adt2euf(&["--proof", "--timeout", "20"], script(clauses)).succeeded();
    assert!(result.out.starts_with("unsat\n(derivation"), "{clauses}\n{}", result.out);
    result.out.lines().skip(2).map(|line| line.trim().to_owned()).collect()
}

/// Solves `clauses`, and has Z3 confirm the printed solution with its own datatypes.
#[track_caller]
fn assert_solution_holds(declarations: &str, clauses: &[&str]) {
    let asserted = format!("(assert {})", clauses.join(")(assert "));
    let input = script(&format!("{declarations}{asserted}"));
    let result = adt2euf(&["--model", "--timeout", "20"], &input).succeeded();
    let model = result.out.strip_prefix("sat\n(").unwrap_or_else(|| panic!("{input}\n{result:?}"));
    let definitions = model.trim_end().strip_suffix(')').unwrap();
    let check = format!(
        "(set-logic ALL){TYPES}{definitions}(assert (not (and {})))(check-sat)",
        clauses.join(" ")
    );
    // Which method wins varies, and a recursive solution may take induction, which Z3 lacks.
    let verdict = match z3(&check).as_str() {
        "unknown" if definitions.contains("define-fun-rec") => solve(&check),
        verdict => verdict.to_owned(),
    };
    assert_eq!(verdict, "unsat", "{check}");
}

#[test]
fn the_papers_example_is_solved_in_both_forms() {
    let heads = "(assert (forall ((x List) (y List) (r List))
        (=> (distinct r nil) (C x y r) (or (= (head r) (head x)) (= (head r) (head y))))))";
    assert_eq!(solve(&script(&format!("{APPEND}{heads}"))), "sat");
    let lengths = std::fs::read_to_string(root().join("examples/horn-concatenation.smt2")).unwrap();
    assert_eq!(solve(&lengths), "sat");
    assert_eq!(solve(&lengths.replace("(+ i j)", "(+ i j 1)")), "unsat");
}

#[test]
fn solutions_hold_for_another_solver() {
    // Records, also inside an array.
    assert_solution_holds(
        "(declare-fun p (Pair (Array Int Option)) Bool)",
        &[
            "(p (pair 0 0) ((as const (Array Int Option)) (some (pair 0 0))))",
            "(forall ((i Int) (j Int) (a (Array Int Option)))
               (=> (p (pair i j) a) (p (pair (+ i 1) (+ j 2)) (store a 0 (some (pair j i))))))",
            "(forall ((x Pair) (a (Array Int Option))) (=> (p x a) (<= (left x) (right x))))",
            "(forall ((x Pair) (a (Array Int Option))) (=> (p x a) (distinct (select a 0) none)))",
        ],
    );
    // Predicates that are resolved away, and one that no clause derives.
    assert_solution_holds(
        "(declare-fun p (Int) Bool)(declare-fun q (Int) Bool)(declare-fun never (List) Bool)",
        &[
            "(forall ((x Int)) (=> (> x 0) (p x)))",
            "(forall ((x Int) (l List)) (=> (or (p x) (never l)) (q x)))",
            "(not (exists ((x Int)) (and (q x) (< x 0))))",
        ],
    );
    // Two lists that stay equal, which no fold can say.
    assert_solution_holds(
        "(declare-fun p (List List Int) Bool)",
        &[
            "(forall ((x List) (n Int)) (p x x n))",
            "(forall ((x List) (y List) (n Int) (m Int)) (=> (p x y n) (p (cons n x) (cons n y) m)))",
            "(forall ((x List) (y List) (n Int)) (=> (p x y n) (= x y)))",
        ],
    );
}

#[test]
fn folds_and_induction_solve_recursive_datatypes() {
    let rows = [
        // The sum of the elements, after the length has given a spurious counterexample.
        "(declare-fun p (List Int) Bool)(declare-fun sum (List Int) Bool)
         (assert (p nil 0))(assert (sum nil 0))
         (assert (forall ((l List) (s Int) (x Int)) (=> (p l s) (p (cons x l) (- s x)))))
         (assert (forall ((l List) (s Int) (x Int)) (=> (sum l s) (sum (cons x l) (+ s x)))))
         (assert (forall ((l List) (s Int) (t Int)) (=> (p l s) (sum l t) (= (+ s t) 0))))"
            .to_owned(),
        "(declare-fun even (Nat) Bool)(assert (even zero))
         (assert (forall ((n Nat)) (=> (even n) (even (succ (succ n))))))
         (assert (forall ((n Nat)) (=> (even n) (even (succ n)) false)))"
            .to_owned(),
        format!(
            "{APPEND}(assert (forall ((x List) (y List) (r List))
               (=> (C x y r) (<= (_size x) (_size r)))))"
        ),
        format!(
            "{APPEND}(assert (forall ((x List) (y List) (z List) (a List) (b List) (c List) (d List))
               (=> (C x y a) (C a z b) (C y z c) (C x c d) (= b d))))"
        ),
    ];
    for clauses in rows {
        assert_eq!(solve(&script(&clauses)), "sat", "{clauses}");
    }
}

#[test]
fn a_derivation_names_its_clauses_premises_and_values() {
    let clauses = "(declare-fun p (List) Bool)(declare-fun q (Int) Bool)(assert (p nil))
        (assert (forall ((l List)) (=> (p l) (p (cons 7 l)))))
        (assert (forall ((x Int)) (=> (p (cons x nil)) (q x))))
        (assert (not (q 7)))";
    let expected = [
        "(1 (p nil) :clause 1)",
        "(2 (p (cons 7 nil)) :clause 2 :from (1) :with ((l nil)))",
        "(3 (q 7) :clause 3 :from (2) :with ((x 7)))",
        "(4 false :clause 4 :from (3)))",
    ];
    assert_eq!(trace(clauses), expected);
    let asked = adt2euf(&["--solve"], script(clauses) + "(get-proof)").succeeded();
    assert!(asked.out.contains(expected[2]), "{}", asked.out);
    assert_eq!(trace(&format!("{COUNTER}(assert (not (p 12.0)))")).len(), 14);
}

#[test]
fn no_derivation_rests_on_a_result_that_the_theories_leave_open() {
    let rows = [
        ("Int", "(head nil)", "0"),
        ("Int", "(div 1 0)", "0"),
        ("Int", "(seq.nth (as seq.empty (Seq Int)) 0)", "0"),
        ("Real", "(fp.to_real (_ +oo 8 24))", "0.0"),
        ("Int", "(second (cons 1 nil))", "0"),
    ];
    for (sort, open, default) in rows {
        let clauses = format!(
            "(define-fun-rec second ((l List)) Int (head (tail l)))
             (declare-fun p ({sort}) Bool)(assert (p {open}))(assert (not (p {default})))"
        );
        let result = adt2euf(&["--solve", "--timeout", "1"], script(&clauses)).succeeded();
        assert_ne!(result.verdicts(), "unsat", "{clauses}");
    }
}

#[test]
fn other_formulas_keep_their_verdicts_under_the_logic() {
    let rows = [
        (
            "(define-fun p ((x Int)) Bool (> x 0))(assert (not (forall ((x Int)) (=> (p x) (p (+ x 1))))))",
            "unsat",
        ),
        (
            "(define-fun p ((x Int)) Bool (> x 0))(assert (not (forall ((x Int)) (=> (p x) (p (- x 1))))))",
            "sat",
        ),
        ("(declare-fun p (Int) Bool)(assert (or (p 0) (p 1)))(assert (not (p 0)))", "sat"),
        (
            "(declare-const k Int)(declare-fun p (Int) Bool)(assert (p k))(assert (not (p 0)))",
            "sat",
        ),
        (
            "(declare-fun p (Int) Bool)(assert (p (head nil)))(assert (forall ((x Int)) (not (p x))))",
            "unsat",
        ),
    ];
    for (formulas, expected) in rows {
        assert_eq!(solve(&script(formulas)), expected, "{formulas}");
    }
}

#[test]
fn checks_follow_scopes_and_give_values() {
    let input = format!(
        "(set-logic HORN){COUNTER}(push)(assert (not (p 2.0)))(check-sat)(pop)
         (assert (not (p (- 1.0))))(check-sat)(get-value ((p 3.0) (p (- 1.0))))"
    );
    let result = adt2euf(&["--solve", "--timeout", "20"], input).succeeded();
    assert_eq!(result.out, "unsat\nsat\n(((p 3.0) true)\n ((p (- 1.0)) false))\n");
}

#[test]
fn a_query_is_answered_as_z3_does() {
    let rules = "(declare-rel p (Int))(declare-rel bad (Int))(declare-var x Int)
        (rule (p 0) start)(rule (=> (and (p x) (< x 5)) (p (+ x 1))))
        (rule (=> (and (p x) (> x 5)) (bad x)))";
    let queries = format!("{rules}(query p)(query bad)");
    assert_eq!((solve(&queries), z3(&queries)), ("sat,unsat".to_owned(), "sat,unsat".to_owned()));
    let formula = format!("{rules}(query (and (p x) (= x 2)) :print-certificate true)");
    let result = adt2euf(&["--solve"], formula).succeeded();
    assert!(result.out.starts_with("sat\n(derivation\n  (1 (p 0) :clause 1)"), "{}", result.out);
    assert_eq!(z3(&adt2euf(&["--emit", "horn"], queries).succeeded().out), "unsat,sat");
    let faulty = adt2euf(&["--solve"], "(declare-rel p (Int))\n(rule (p true))");
    assert!(faulty.status == Some(1) && faulty.err.contains(":2:"), "{faulty:?}");
}

#[test]
#[cfg(unix)]
fn a_horn_solver_that_lies_crashes_or_hangs_changes_no_verdict() {
    let lies = [
        "echo 'sat ((define-fun s1 ((x Real)) Bool false))'",
        "echo 'sat ((define-fun s1 ((x Real)) Bool true))'",
        "echo 'unsat ((proof ((_ hyper-res 0 0 0 1) (asserted a) ((_ hyper-res 0 0) (asserted b) (s1 0.0)) s2)))'",
        "echo 'unsat (proof (('",
        "kill -SEGV $$",
        "exec sleep 100",
    ];
    let folder = tempfile::tempdir().unwrap();
    let mock = folder.path().join("mock.sh");
    let used = folder.path().join("used");
    for lie in lies {
        // Only a script of Horn clauses starts by asking for proofs. All else goes to Z3.
        let text = format!(
            "read -r line\ncase $line in *produce-proofs*) touch '{}'; {lie};;\n\
             *) {{ echo \"$line\"; cat; }} | z3 -in;; esac",
            used.display()
        );
        std::fs::write(&mock, text).unwrap();
        let solver = format!("sh '{}'", mock.display());
        // Without an honest Spacer, nothing finds the solution of the second.
        for (goal, limit, expected) in
            [("(p 3.0)", "20", "unsat"), ("(p (- 1.0))", "0.4", "unknown")]
        {
            let input = script(&format!("{COUNTER}(assert (not {goal}))"));
            let result = adt2euf(&["--solve", "--timeout", limit, "--solver", &solver], input);
            assert_eq!(result.succeeded().verdicts(), expected, "{lie}");
        }
        std::fs::remove_file(&used).expect("the mock was asked");
    }
}

#[test]
fn printed_clauses_have_no_datatypes_and_say_what_carries_over() {
    let indexed = "(declare-fun p ((Array Option Pair)) Bool)
        (assert (forall ((a (Array Option Pair))) (p (store a none (pair 1 2)))))";
    let rows = [
        (
            format!(
                "{indexed}(assert (forall ((a (Array Option Pair))) (=> (p a) (= (left (select a none)) 1))))"
            ),
            "Both",
            "sat",
        ),
        (
            format!(
                "{indexed}(assert (forall ((a (Array Option Pair))) (=> (p a) (= (right (select a none)) 1))))"
            ),
            "Both",
            "unsat",
        ),
        (
            format!("{APPEND}(assert (forall ((x List) (y List)) (=> (C x y nil) (= x nil))))"),
            "Only sat",
            "sat",
        ),
        // The input is `sat`, but lengths cannot tell.
        (
            format!("{APPEND}(assert (forall ((x List) (y List)) (=> (C nil x y) (= x y))))"),
            "Only sat",
            "unsat",
        ),
    ];
    for (clauses, header, expected) in rows {
        let printed = adt2euf(&["--emit", "horn"], script(&clauses)).succeeded().out;
        assert!(printed.starts_with(&format!("; {header}")), "{printed}");
        assert!(!printed.contains("declare-datatype") && !printed.contains("declare-sort"));
        let mut declarations = printed.lines().filter(|line| line.starts_with("(declare-fun"));
        assert!(declarations.all(|line| line.ends_with(") Bool)")), "{printed}");
        assert_eq!(z3(&printed), expected, "{printed}");
    }
    let plain = adt2euf(&[], script(APPEND)).succeeded();
    assert!(plain.err.contains("--emit horn") && !plain.out.contains("HORN"), "{plain:?}");
    let refused =
        adt2euf(&["--emit", "horn"], script("(declare-fun p (Int) Bool)(assert (or (p 0) (p 1)))"));
    assert_eq!((refused.status, &*refused.out), (Some(1), ""));
    assert!(refused.err.contains("assertion 1 is not a Horn clause"), "{}", refused.err);
}

#[test]
fn printed_clauses_leave_out_the_sorts_that_their_logic_lacks() {
    let clauses = r#"(declare-datatype Log ((log (text String) (lines Int))))(declare-fun p (Log) Bool)
        (assert (p (log "" 0)))
        (assert (forall ((l Log)) (=> (p l) (p (log (str.++ (text l) "a") (+ (lines l) 1))))))"#;
    for (bad, of_printed, expected) in
        [("(< (lines l) 0)", "sat", "sat"), (r#"(= (text l) "aa")"#, "unsat", "unsat")]
    {
        let input =
            script(&format!("{clauses}(assert (forall ((l Log)) (not (and (p l) {bad}))))"));
        let printed = adt2euf(&["--emit", "horn"], &input).succeeded().out;
        assert!(printed.starts_with("; Only sat") && !printed.contains("String"), "{printed}");
        assert_eq!(z3(&printed), of_printed, "{printed}");
        assert_eq!(solve(&input), expected, "{input}");
    }
}

#[test]
fn the_library_builds_and_solves_clauses() -> Result<(), Error> {
    let mut problem = Problem::new();
    let list = Datatype::new("List")
        .constructor("nil", &[])
        .constructor("cons", &[("head", "Int"), ("tail", "List")]);
    problem.declare_datatypes(&[list])?;
    problem.declare_function("p", &["List"], "Bool")?;
    let l = problem.declare_constant("l", "List")?;
    let [empty, any, longer, starts_with_two, two] =
        ["(p nil)", "(p l)", "(p (cons 1 l))", "(p (cons 2 l))", "(p (cons 2 nil))"]
            .map(|text| problem.term(text).unwrap());
    problem.assert_clause(&[], &[], Some(empty))?;
    problem.assert_clause(&[l], &[any], Some(longer))?;
    problem.assert_clause(&[l], &[starts_with_two], None)?;
    let options = Options::default();
    let HornVerdict::Sat(solution) = problem.solve_horn(&options)? else { panic!("it is sat") };
    assert!(solution.to_string().contains("(define-fun p ("), "{solution}");
    let meaning = problem.interpret(&solution, two)?;
    assert!(!problem.display(meaning)?.contains("(p "));
    let mut printing = Options::default();
    printing.stage = Stage::Horn;
    assert!(problem.reduce(&printing)?.caveat().is_some());

    problem.assert_clause(&[l], &[longer], None)?;
    let HornVerdict::Unsat(derivation) = problem.solve_horn(&options)? else {
        panic!("it is unsat")
    };
    let steps = derivation.inferences();
    assert_eq!(steps.iter().map(|step| step.clause).collect::<Vec<_>>(), [0, 1, 3]);
    assert_eq!(problem.display(steps[1].fact)?, "(p (cons 1 nil))");

    assert!(matches!(problem.assert_clause(&[any], &[], None), Err(Error::Misuse(_))));
    problem.assert(any)?;
    assert!(matches!(problem.solve_horn(&options), Err(Error::Misuse(_))));
    let parsed = script(&format!("{COUNTER}(assert (not (p (- 1.0))))"));
    assert!(matches!(Problem::parse(&parsed, Format::SmtLib)?.solve(&options)?, Verdict::Sat(_)));
    Ok(())
}

/// The finite sorts of the random systems. A value is its own text.
const FINITE_TYPES: &str = "(declare-datatype Colour ((red) (green) (blue)))
    (declare-datatype Slot ((free) (full (content Colour))))
    (declare-datatype Cell ((cell (slot Slot) (marked Bool))))";
const SORTS: [&str; 4] = ["Bool", "Colour", "Slot", "Cell"];
const CONSTRUCTORS: [&[(&str, &[usize])]; 4] = [
    &[("false", &[]), ("true", &[])],
    &[("red", &[]), ("green", &[]), ("blue", &[])],
    &[("free", &[]), ("full", &[1])],
    &[("cell", &[2, 0])],
];
/// The sorts of each clause's variables, and of each predicate's arguments.
const VARIABLES: [usize; 5] = [0, 1, 1, 2, 3];
const PREDICATES: [(&str, &[usize]); 3] = [("p", &[1, 1]), ("q", &[3]), ("r", &[2, 1])];

fn application(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("({name} {})", arguments.join(" ")) }
}

fn tuples(sorts: &[usize]) -> Vec<Vec<String>> {
    let mut all = vec![Vec::new()];
    for &sort in sorts {
        let mut values = Vec::new();
        for (name, fields) in CONSTRUCTORS[sort] {
            values.extend(tuples(fields).iter().map(|fields| application(name, fields)));
        }
        let longer = |tuple: &Vec<String>| {
            values
                .iter()
                .map(|value| [&tuple[..], std::slice::from_ref(value)].concat())
                .collect::<Vec<_>>()
        };
        all = all.iter().flat_map(longer).collect();
    }
    all
}

/// A term of constructors and the variables `v0` to `v4`.
fn random_term(random: &mut fastrand::Rng, sort: usize) -> String {
    if random.u8(..5) < 3 {
        let places: Vec<_> =
            (0..VARIABLES.len()).filter(|&place| VARIABLES[place] == sort).collect();
        return format!("v{}", places[random.usize(..places.len())]);
    }
    let (name, fields) = CONSTRUCTORS[sort][random.usize(..CONSTRUCTORS[sort].len())];
    application(name, &fields.iter().map(|&field| random_term(random, field)).collect::<Vec<_>>())
}

fn random_atom(random: &mut fastrand::Rng) -> String {
    let (name, sorts) = PREDICATES[random.usize(..PREDICATES.len())];
    application(name, &sorts.iter().map(|&sort| random_term(random, sort)).collect::<Vec<_>>())
}

/// Atoms and comparisons of terms that imply an atom, or `false`.
struct RandomClause {
    body: Vec<String>,
    comparisons: Vec<(bool, [String; 2])>,
    head: String,
}

impl RandomClause {
    fn new(random: &mut fastrand::Rng, atoms: usize, is_query: bool) -> Self {
        let mut comparisons = Vec::new();
        for _ in 0..random.usize(1..4) {
            let sort = random.usize(1..SORTS.len());
            let sides = [random_term(random, sort), random_term(random, sort)];
            comparisons.push((random.u8(..3) > 0, sides));
        }
        let body = (0..atoms).map(|_| random_atom(random)).collect();
        Self {
            body,
            comparisons,
            head: if is_query { "false".to_owned() } else { random_atom(random) },
        }
    }

    fn text(&self) -> String {
        let variables =
            VARIABLES.iter().enumerate().map(|(i, &sort)| format!("(v{i} {})", SORTS[sort]));
        let mut premises = self.body.clone();
        for (is_equal, sides) in &self.comparisons {
            premises.push(application(if *is_equal { "=" } else { "distinct" }, sides));
        }
        let variables: String = variables.collect();
        format!(
            "(assert (forall ({variables}) (=> (and true {}) {})))\n",
            premises.join(" "),
            self.head
        )
    }

    /// The instances whose comparisons hold, each as its atoms with the head last.
    fn instances(&self, assignments: &[Vec<String>]) -> Vec<Vec<String>> {
        let mut instances = Vec::new();
        for values in assignments {
            let ground = |term: &String| {
                let replace = |term: String, (i, value): (usize, &String)| {
                    term.replace(&format!("v{i}"), value)
                };
                values.iter().enumerate().fold(term.clone(), replace)
            };
            if self.comparisons.iter().all(|(equal, [a, b])| (ground(a) == ground(b)) == *equal) {
                instances.push(self.body.iter().chain([&self.head]).map(ground).collect());
            }
        }
        instances
    }
}

fn least_model(clauses: &[RandomClause]) -> HashSet<String> {
    let assignments = tuples(&VARIABLES);
    let instances: Vec<_> =
        clauses.iter().flat_map(|clause| clause.instances(&assignments)).collect();
    let mut facts = HashSet::new();
    loop {
        let known = facts.len();
        for (head, body) in instances.iter().filter_map(|atoms| atoms.split_last()) {
            if body.iter().all(|atom| facts.contains(atom)) {
                facts.insert(head.clone());
            }
        }
        if facts.len() == known {
            return facts;
        }
    }
}

#[test]
fn finite_systems_agree_with_their_least_models() {
    let mut counts = [0; 2];
    for seed in 0..50 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut clauses: Vec<_> =
            [0, 0, 1, 1, 1, 1, 2, 2].map(|atoms| RandomClause::new(random, atoms, false)).into();
        clauses.push(RandomClause::new(random, 1 + seed as usize % 2, true));
        let mut input = format!("(set-logic HORN){FINITE_TYPES}");
        for (name, sorts) in PREDICATES {
            let sorts: Vec<_> = sorts.iter().map(|&sort| SORTS[sort]).collect();
            input += &format!("(declare-fun {name} ({}) Bool)\n", sorts.join(" "));
        }
        input.extend(clauses.iter().map(RandomClause::text));
        input += "(check-sat)";

        let facts = least_model(&clauses);
        let is_unsat = facts.contains("false");
        counts[usize::from(is_unsat)] += 1;
        let expected = if is_unsat { "unsat" } else { "sat" };
        let printed = adt2euf(&["--emit", "horn"], &input).succeeded().out;
        assert!(printed.starts_with("; Both"), "{input}\n{printed}");
        assert_eq!(z3(&printed), expected, "{input}\n{printed}");

        // A derivation stays within the least model, and a solution contains it.
        let all: Vec<_> = facts.iter().map(String::as_str).collect();
        let request = if is_unsat {
            "(get-proof)".to_owned()
        } else {
            format!("(get-value (true {}))", all.join(" "))
        };
        let result =
            adt2euf(&["--solve", "--timeout", "20"], format!("{input}{request}")).succeeded();
        assert_eq!(result.verdicts(), expected, "{input}");
        for line in result.out.lines().skip(if is_unsat { 2 } else { 1 }) {
            match line.trim().split_once(" :clause") {
                Some((step, _)) => {
                    assert!(facts.contains(step.split_once(' ').unwrap().1), "{input}{line}");
                }
                None => assert!(line.trim_end_matches(')').ends_with(" true"), "{input}{line}"),
            }
        }
        assert!(result.out.lines().count() > 1 + usize::from(is_unsat), "{input}{}", result.out);
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}
