//! Bounded runs of small programs, and dialogues that grow a step at a time.

use crate::random::{Tape, for_all_tapes};
use crate::support::{LIST, YICES, adt2euf, solve, z3};

/// The ways to write a step.
#[derive(Clone, Copy, Debug)]
enum Style {
    Ite,
    Implications,
    Cases,
    NestedIte,
}

const STYLES: [Style; 4] = [Style::Ite, Style::Implications, Style::Cases, Style::NestedIte];

/// The state is two lists `a` and `b` and a number `n`, and the input a number `v`. In a formula,
/// `@` stands for the number of the step.
#[derive(Clone)]
struct Program {
    start: String,
    /// Each guard with the next values of `a`, `b` and `n`.
    cases: Vec<(String, [String; 3])>,
    goal: String,
}

const STATE: [&str; 3] = ["a", "b", "n"];
const EMPTY: &str = "(and (= a@ nil) (= b@ nil) (= n@ 0))";
const CAN_POP: &str = "(and (<= v@ 0) ((_ is cons) a@))";

impl Program {
    /// A program that does nothing where no guard holds.
    fn new(start: &str, cases: &[(&str, [&str; 3])], goal: &str) -> Self {
        let guards: Vec<&str> = cases.iter().map(|&(guard, _)| guard).collect();
        let idle = format!("(not (or false {}))", guards.join(" "));
        let all = cases.iter().copied().chain([(idle.as_str(), ["a@", "b@", "n@"])]);
        let cases = all.map(|(guard, next)| (guard.to_owned(), next.map(str::to_owned))).collect();
        Self { start: start.to_owned(), cases, goal: goal.to_owned() }
    }

    fn step(&self, style: Style, number: usize) -> String {
        let update = |next: &[String; 3]| {
            let equation = |(name, value)| format!("(= {name}{} {value})", number + 1);
            format!("(and {})", STATE.iter().zip(next).map(equation).collect::<String>())
        };
        let chain = |branch: &dyn Fn(&[String; 3]) -> String| {
            let ((_, last), others) = self.cases.split_last().unwrap();
            let nest = |rest, (guard, next): &(String, _)| {
                format!("(ite {guard} {} {rest})", branch(next))
            };
            others.iter().rev().fold(branch(last), nest)
        };
        let each = |op: &str| -> String {
            self.cases
                .iter()
                .map(|(guard, next)| format!("({op} {guard} {})", update(next)))
                .collect()
        };
        let formula = match style {
            Style::Ite => update(&[0, 1, 2].map(|place| chain(&|next| next[place].clone()))),
            Style::Implications => format!("(and true {})", each("=>")),
            Style::Cases => format!("(or false {})", each("and")),
            Style::NestedIte => chain(&update),
        };
        declarations(number + 1) + &assertion(&formula, number)
    }

    fn run(&self, style: Style, steps: usize) -> String {
        let body: String = (0..steps).map(|number| self.step(style, number)).collect();
        let ends = assertion(&self.start, 0) + &assertion(&self.goal, steps);
        format!("{LIST}{}{body}{ends}(check-sat)", declarations(0))
    }

    /// Checks the goal after each step.
    fn dialogue(&self, style: Style, steps: usize) -> String {
        let mut script = format!("{LIST}{}{}", declarations(0), assertion(&self.start, 0));
        for number in 0..steps {
            script += &self.step(style, number);
            script += &format!("(push 1){}(check-sat)(pop 1)", assertion(&self.goal, number + 1));
        }
        script
    }
}

fn declarations(number: usize) -> String {
    let all = "(declare-const a@ List)(declare-const b@ List)(declare-const n@ Int)(declare-const v@ Int)";
    all.replace('@', &number.to_string())
}

fn assertion(formula: &str, number: usize) -> String {
    format!("(assert {})\n", formula.replace('@', &number.to_string()))
}

fn counter(goal: &str) -> Program {
    let push = ("(> v@ 0)", ["(cons v@ a@)", "b@", "(+ n@ 1)"]);
    Program::new(EMPTY, &[push, (CAN_POP, ["(tail a@)", "b@", "(- n@ 1)"])], goal)
}

/// A figure from the row of `--stats` for a pass: 0 is the number of runs, and 2 that of terms.
fn statistic(script: &str, pass: &str, column: usize) -> usize {
    let result = adt2euf(&["--solve", "--stats", "--timeout", "60"], script).succeeded();
    assert!(!result.verdicts().contains("unknown"), "{}", result.err);
    let row = result.err.lines().find_map(|line| line.strip_prefix(pass));
    row.map_or(0, |row| row.split_whitespace().nth(column).unwrap().parse().unwrap())
}

#[test]
fn a_long_run_is_proved_by_invariants_in_every_style() {
    let safe = counter("(ite (= a@ nil) (distinct n@ 0) (or (<= n@ 0) (<= (head a@) 0)))");
    for style in STYLES {
        assert_eq!(solve(&safe.run(style, 60)), "unsat", "{style:?}");
    }
    let through_yices = adt2euf(&["--solve", "--solver", YICES], safe.run(Style::Cases, 60));
    assert_eq!(through_yices.succeeded().verdicts(), "unsat");
}

#[test]
fn a_reachable_goal_is_reached_in_every_style() {
    let reachable = counter("(and (= n@ 10) (= (head a@) 77))");
    for style in STYLES {
        assert_eq!(solve(&reachable.run(style, 12)), "sat", "{style:?}");
    }
}

#[test]
fn a_list_that_grows_in_every_case_is_not_itself() {
    let cases = [
        ("(> v@ 0)", ["(cons v@ a@)", "b@", "n@"]),
        ("(<= v@ 0)", ["(cons 0 (cons 1 a@))", "b@", "n@"]),
    ];
    let mut growth = Program::new("true", &cases, "(= a@ a0)");
    growth.cases.pop();
    for style in STYLES {
        let script = growth.run(style, 200);
        assert_eq!((solve(&script).as_str(), statistic(&script, "solver", 0)), ("unsat", 0));
    }
}

/// Its guards may overlap or leave gaps, and its selectors may meet the empty list.
fn random_program(tape: &mut Tape) -> Program {
    let conditions = [
        "(> v@ 0)",
        "(<= v@ 0)",
        "(= v@ 0)",
        "(< v@ 0)",
        "(< n@ v@)",
        "(>= n@ v@)",
        "(= a@ nil)",
        "((_ is cons) a@)",
        "((_ is cons) b@)",
        "((_ is cons) (tail a@))",
        "(> (head a@) 1)",
        "true",
    ];
    let lists = [
        "a@",
        "b@",
        "nil",
        "(tail a@)",
        "(tail b@)",
        "(cons v@ a@)",
        "(cons (head a@) b@)",
        "(cons 1 (tail (tail a@)))",
    ];
    let numbers = ["n@", "(+ n@ 1)", "(- n@ 1)", "0", "1", "(head a@)"];
    let goals = [
        "(= a@ b@)",
        "(= a@ a0)",
        "(= a@ (cons 1 nil))",
        "(distinct b@ nil)",
        "(= n@ 2)",
        "(< (head b@) 1)",
        "(distinct (tail a@) nil)",
    ];
    let start = tape.pick(&[
        EMPTY,
        "(= b@ nil)",
        "(and (= a@ (cons 2 (cons 1 nil))) (= b@ nil) (<= 0 v@))",
    ]);
    let goal = format!("(and {} {})", tape.pick(&goals), tape.pick(&goals));
    let mut guards = Vec::new();
    for _ in 0..2 {
        guards.push(format!("(and {} {})", tape.pick(&conditions), tape.pick(&conditions)));
    }
    if tape.below(2) == 0 {
        guards[1] = format!("(and (not {}) {})", guards[0], guards[1]);
    }
    let case = |guard| (guard, [tape.pick(&lists), tape.pick(&lists), tape.pick(&numbers)]);
    let cases: Vec<(&str, [&str; 3])> = guards.iter().map(String::as_str).map(case).collect();
    let mut program = Program::new(start, &cases, &goal);
    if tape.below(4) == 0 {
        program.cases.pop();
    }
    program
}

#[test]
fn random_runs_agree_with_z3() {
    for_all_tapes(60, |tape| {
        let script = random_program(tape).run(tape.pick(&STYLES), 2 + tape.below(6));
        // A later check must still see all values of what the first one has encoded.
        let later = format!("(assert (= v0 {}))(check-sat)", tape.pick(&["0", "5", "(- 5)"]));
        let script = script + &later;
        assert_eq!(solve(&script), z3(&script), "{script}");
    });
}

#[test]
fn random_dialogues_agree_with_z3() {
    for_all_tapes(25, |tape| {
        let script = random_program(tape).dialogue(tape.pick(&STYLES), 8);
        assert_eq!(solve(&script), z3(&script), "{script}");
    });
}

#[test]
fn a_growing_dialogue_extends_its_model_without_the_solver() {
    let script = counter("(and ((_ is cons) a@) (= (head a@) @))").dialogue(Style::Ite, 300);
    assert!(statistic(&script, "solver", 0) < 10);
}

#[test]
fn an_extended_model_keeps_what_a_division_by_zero_gave() {
    let mut script = format!("{LIST}(declare-fun f (Int) Int)(declare-const x Int)");
    script += "(assert (= (div x 0) 5))(assert (= (f (div x 0)) 0))";
    script += &"(check-sat)".repeat(5);
    script += "(assert (= (f 0) 1))(check-sat)(assert (= (div x 0) 0))(check-sat)";
    assert_eq!(solve(&script), "sat,".repeat(6) + "unsat");
}

#[test]
fn a_constant_that_became_booleans_keeps_its_other_values() {
    for (sort, [one, two, other, another]) in
        [("Int", ["1", "2", "100", "(- 7)"]), ("E", ["p", "q", "r", "s"])]
    {
        let script = format!(
            "{LIST}(declare-datatype E ((p) (q) (r) (s)))(declare-const k {sort})(declare-const j {sort})\
             (declare-const x List)(assert (= x (ite (= k {one}) (cons 1 nil) nil)))\
             (assert ((_ is cons) (ite (= j {two}) (cons 2 x) x)))\
             (check-sat-assuming ((= k {other})))(assert (= k {another}))(check-sat)\
             (assert (distinct j {two}))(check-sat)"
        );
        assert_eq!(solve(&script), "sat,sat,unsat", "{script}");
    }
}

#[test]
fn a_very_long_run_with_an_easy_model_needs_no_solver() {
    let mut script = format!("{LIST}(declare-const s0 List)");
    for old in 0..3000 {
        let new = old + 1;
        script += &format!(
            "(declare-const s{new} List)(assert (or (= s{new} s{old})\
             (and ((_ is cons) s{old}) (< {old} (head s{old})) (= s{new} (tail s{old})))))"
        );
    }
    let flags = ["--solve", "--timeout", "20", "--solver", "false"];
    let result = adt2euf(&flags, script + "(check-sat)");
    assert_eq!(result.succeeded().verdicts(), "sat");
}

/// The dialogue of a hardware model checker, for a counter that wraps around at 100.
fn hardware_dialogue(steps: usize) -> String {
    let mut script = "(set-logic ALL)(declare-datatype S ((state (count (_ BitVec 8)) (enable Bool))))\
        (define-fun next ((s S)) (_ BitVec 8) (ite (enable s) (ite (= (count s) #x63) #x00 (bvadd (count s) #x01)) (count s)))\
        (declare-const s0 S)(assert (= (count s0) #x00))"
        .to_owned();
    for number in 1..=steps {
        let safe = format!("(bvult (count s{number}) #x64)");
        script += &format!(
            "(declare-const s{number} S)(assert (= (next s{}) (count s{number})))",
            number - 1
        );
        script += &format!("(push 1)(assert (not {safe}))(check-sat)(pop 1)(assert {safe})");
    }
    script
}

#[test]
fn a_state_is_not_substituted_into_all_later_steps() {
    assert_eq!(solve(&hardware_dialogue(60)), ["unsat"; 60].join(","));
    let [short, long] = [30, 60].map(|steps| statistic(&hardware_dialogue(steps), "simplify", 2));
    assert!(long < short * 5 / 2, "{short} terms became {long}");
}
