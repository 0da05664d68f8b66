//! Writes a problem in SMT-LIB.

use super::problem::{Datatype, Op, Problem, Sort, Term};

pub fn script(problem: &Problem) -> String {
    let mut lines = vec!["(declare-sort U 0)".to_owned()];
    lines.extend(problem.datatypes.iter().map(|datatype| declaration(datatype)));
    for symbol in &problem.symbols {
        let parameter = symbol.parameter.as_ref().map(sort).unwrap_or_default();
        lines.push(format!("(declare-fun {} ({parameter}) {})", symbol.name, sort(&symbol.sort)));
    }
    for assertion in &problem.assertions {
        lines.push(format!("(assert {})", term(assertion)));
    }
    for assertion in &problem.scopes {
        lines.push(format!("(push 1) (assert {}) (check-sat)", term(assertion)));
    }
    lines.extend(vec!["(pop 1) (check-sat)".to_owned(); problem.scopes.len()]);
    if problem.scopes.is_empty() {
        lines.push("(check-sat)".to_owned());
    }
    lines.join("\n")
}

fn declaration(datatype: &Datatype) -> String {
    let mut constructors = String::new();
    for (case, fields) in datatype.constructors.iter().enumerate() {
        constructors += &format!("({}", datatype.constructor(case));
        for (place, field) in fields.iter().enumerate() {
            let is_parameter = datatype.argument.as_ref() == Some(field);
            let field = if is_parameter { "T".to_owned() } else { sort(field) };
            constructors += &format!(" ({} {field})", datatype.selector(case, place));
        }
        constructors += ")";
    }
    match datatype.argument {
        Some(_) => format!("(declare-datatype {} (par (T) ({constructors})))", datatype.name),
        None => format!("(declare-datatype {} ({constructors}))", datatype.name),
    }
}

fn width(bits: &Sort) -> u32 {
    bits.count(1).ilog2()
}

fn sort(of: &Sort) -> String {
    match of {
        Sort::Bool => "Bool".to_owned(),
        Sort::Element => "U".to_owned(),
        Sort::Modular(..) => format!("(_ BitVec {})", width(of)),
        Sort::Array(index, element) => format!("(Array {} {})", sort(index), sort(element)),
        Sort::Datatype(datatype) => match &datatype.argument {
            Some(argument) => format!("({} {})", datatype.name, sort(argument)),
            None => datatype.name.clone(),
        },
        Sort::Int | Sort::Interval(..) => panic!("only Princess has ranges"),
    }
}

fn term(of: &Term) -> String {
    let args: Vec<String> = of.args.iter().map(term).collect();
    let subject = || of.args[0].sort.datatype();
    let head = match &of.op {
        Op::Literal(value) if of.sort == Sort::Bool => (*value == 1).to_string(),
        Op::Literal(value) => format!("(_ bv{value} {})", width(&of.sort)),
        Op::Apply(name) | Op::Variable(name) => name.clone(),
        &Op::Construct(case) if of.sort.datatype().argument.is_some() => {
            format!("(as {} {})", of.sort.datatype().constructor(case), sort(&of.sort))
        }
        &Op::Construct(case) => of.sort.datatype().constructor(case),
        &Op::Select(case, field) => subject().selector(case, field),
        &Op::Test(case) => format!("(_ is {})", subject().constructor(case)),
        Op::Forall(variable) => format!("forall (({} {}))", variable.name, sort(&variable.sort)),
        Op::Exists(variable) => format!("exists (({} {}))", variable.name, sort(&variable.sort)),
        Op::ConstArray => format!("(as const {})", sort(&of.sort)),
        Op::And | Op::Or if args.len() == 1 => return args[0].clone(),
        op => operator(op).to_owned(),
    };
    if args.is_empty() { head } else { format!("({head} {})", args.join(" ")) }
}

fn operator(op: &Op) -> &'static str {
    match op {
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Equal => "=",
        Op::Distinct => "distinct",
        Op::Ite => "ite",
        Op::Read => "select",
        Op::Write => "store",
        Op::Complement => "(_ map not)",
        Op::Union => "(_ map or)",
        Op::Intersection => "(_ map and)",
        Op::Add => "bvadd",
        _ => panic!("only Princess has this operator"),
    }
}
