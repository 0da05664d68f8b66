//! Writes a problem in Princess's language. It is `VALID` if its assertions have no model.

use super::problem::{Datatype, Op, Problem, Sort, Symbol, Term};

pub fn file(problem: &Problem) -> String {
    let datatypes: String =
        problem.datatypes.iter().map(|datatype| declaration(datatype)).collect();
    let mut blocks = vec![format!(r"\sorts {{ U; {datatypes}}}")];
    if problem.existentials.is_empty() {
        blocks.push(block(r"\functions", &problem.symbols));
    } else {
        blocks.push(block(r"\universalConstants", &problem.symbols));
        blocks.push(block(r"\existentialConstants", &problem.existentials));
        blocks.push(block(r"\functions", &problem.innermost));
    }
    let assertions: Vec<String> = problem.assertions.iter().map(term).collect();
    blocks.push(format!(r"\problem {{ {} -> false }}", assertions.join("\n & ")));
    blocks.join("\n")
}

fn declaration(datatype: &Datatype) -> String {
    let mut constructors = String::new();
    for (case, fields) in datatype.constructors.iter().enumerate() {
        let field = |(place, field)| format!("{} {}", sort(field), datatype.selector(case, place));
        let fields: Vec<String> = fields.iter().enumerate().map(field).collect();
        constructors += &format!("{}; ", call(&datatype.constructor(case), &fields));
    }
    format!("{} {{ {constructors}}}; ", datatype.name)
}

fn block(keyword: &str, symbols: &[Symbol]) -> String {
    let mut declarations = String::new();
    for symbol in symbols {
        let parameters: Vec<String> = symbol.parameter.iter().map(sort).collect();
        declarations += &format!("{} {}; ", sort(&symbol.sort), call(&symbol.name, &parameters));
    }
    format!("{keyword} {{ {declarations}}}")
}

fn call(name: &str, args: &[String]) -> String {
    if args.is_empty() { name.to_owned() } else { format!("{name}({})", args.join(", ")) }
}

fn sort(of: &Sort) -> String {
    match of {
        Sort::Bool => "bool".to_owned(),
        Sort::Element => "U".to_owned(),
        Sort::Int => "int".to_owned(),
        Sort::Interval(low, high) => format!("int[{low}, {high}]"),
        Sort::Modular(0, 3) => "bv[2]".to_owned(),
        Sort::Modular(-2, 1) => "signed bv[2]".to_owned(),
        Sort::Modular(low, high) => format!("mod[{low}, {high}]"),
        Sort::Datatype(datatype) => datatype.name.clone(),
        Sort::Array(..) => panic!("Princess has no arrays"),
    }
}

fn term(of: &Term) -> String {
    let args: Vec<String> = of.args.iter().map(term).collect();
    let subject = || of.args[0].sort.datatype();
    let infix = |symbol: &str| format!("({})", args.join(symbol));
    let binder = |word: &str, variable: &Symbol| {
        format!("({word} {} {}; {})", sort(&variable.sort), variable.name, args[0])
    };
    match &of.op {
        Op::Literal(value) => match of.sort {
            Sort::Bool => (*value == 1).to_string(),
            Sort::Modular(..) => format!(r"({value}).\as[{}]", sort(&of.sort)),
            _ => format!("({value})"),
        },
        Op::Apply(name) | Op::Variable(name) => call(name, &args),
        &Op::Construct(case) => call(&of.sort.datatype().constructor(case), &args),
        &Op::Select(case, field) => call(&subject().selector(case, field), &args),
        &Op::Test(case) => format!("{}.is_{}", args[0], subject().constructor(case)),
        Op::Size => call(r"\size", &args),
        Op::Not => format!("(!{})", args[0]),
        Op::And => infix(" & "),
        Op::Or => infix(" | "),
        Op::Equal => infix(" = "),
        Op::Distinct => call(r"\distinct", &args),
        Op::Ite => format!(r"\if ({}) \then ({}) \else ({})", args[0], args[1], args[2]),
        Op::Forall(variable) => binder(r"\forall", variable),
        Op::Exists(variable) => binder(r"\exists", variable),
        Op::Add => infix(" + "),
        Op::Multiply => infix(" * "),
        Op::Abs => call(r"\abs", &args),
        Op::Cast => format!(r"{}.\as[{}]", args[0], sort(&of.sort)),
        Op::AtMost => infix(" <= "),
        _ => panic!("Princess has no arrays"),
    }
}
