//! Random signatures and formulas. Every choice is read from a tape of bytes, which proptest shrinks.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// The choices that are still to be made.
pub struct Tape(std::vec::IntoIter<u8>);

impl Tape {
    pub fn below(&mut self, bound: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) % bound
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }
}

/// Checks a property on `cases` tapes. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override the defaults.
pub fn for_all_tapes(cases: u32, property: impl Fn(&mut Tape)) {
    let mut config =
        Config { failure_persistence: None, max_shrink_time: 10_000, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(2017);
    }
    let result = TestRunner::new(config).run(&prop::collection::vec(any::<u8>(), 500), |bytes| {
        property(&mut Tape(bytes.into_iter()));
        Ok(())
    });
    if let Err(error) = result {
        panic!("{}", error.to_string().split("minimal failing input").next().unwrap());
    }
}

#[derive(Clone)]
pub struct Constructor {
    pub name: String,
    /// Each selector with its sort.
    pub fields: Vec<(String, String)>,
}

/// An operator, or a constant, with its sorts.
#[derive(Clone)]
pub struct Function {
    pub head: String,
    pub parameters: Vec<String>,
    pub sort: String,
}

fn function(head: &str, parameters: &[&str], sort: &str) -> Function {
    let parameters = parameters.iter().map(|&sort| sort.to_owned()).collect();
    Function { head: head.to_owned(), parameters, sort: sort.to_owned() }
}

/// What a script declares, and so what its terms are made of.
pub struct Signature {
    pub datatypes: Vec<(String, Vec<Constructor>)>,
    /// The sorts that have constants.
    pub sorts: Vec<String>,
    /// The declared functions, and the operators of arrays and of carried theories.
    pub functions: Vec<Function>,
    pub declarations: String,
    /// The constants of each sort that formulas may use, by number.
    pub constants: std::ops::Range<usize>,
}

const BITS: &str = "(_ BitVec 2)";
const FLOAT: &str = "(_ FloatingPoint 2 3)";
const MODE: &str = "RoundingMode";

/// The operators of each theory besides the carried ones: their sort, arity and names.
const OPERATORS: [(&str, usize, &[&str]); 5] = [
    ("Int", 0, &["0", "1", "(- 2)"]),
    ("Int", 2, &["+", "-"]),
    ("Int", 1, &["* 2"]),
    (BITS, 0, &["#b01", "#b10"]),
    (BITS, 2, &["bvadd", "bvmul", "bvudiv", "bvsmod", "bvsdiv", "bvsrem", "bvashr", "bvshl"]),
];

fn carried_literals() -> Vec<Function> {
    let literals = [
        ("String", &["\"\"", "\"a\"", "\"ab\""][..]),
        (MODE, &["RNE", "RTZ", "roundTowardPositive"]),
        (FLOAT, &["(_ NaN 2 3)", "(_ -zero 2 3)", "(fp #b0 #b11 #b01)", "((_ to_fp 2 3) RNE 0.7)"]),
    ];
    let of_sort = |(sort, heads): (&'static str, &'static [&str])| {
        heads.iter().map(move |head| function(head, &[], sort))
    };
    literals.into_iter().flat_map(of_sort).collect()
}

fn carried_operators() -> Vec<Function> {
    vec![
        function("str.++", &["String", "String"], "String"),
        function("str.at", &["String", "Int"], "String"),
        function("str.len", &["String"], "Int"),
        function("str.prefixof", &["String", "String"], "Bool"),
        function("fp.add", &[MODE, FLOAT, FLOAT], FLOAT),
        function("fp.neg", &[FLOAT], FLOAT),
        function("fp.leq", &[FLOAT, FLOAT], "Bool"),
    ]
}

fn sequence_operators(sequence: &str, element: &str) -> Vec<Function> {
    vec![
        function(&format!("(as seq.empty {sequence})"), &[], sequence),
        function("seq.unit", &[element], sequence),
        function("seq.unit", &[element], sequence),
        function("seq.++", &[sequence, sequence], sequence),
        function("seq.len", &[sequence], "Int"),
        function("seq.nth", &[sequence, "Int"], element),
        function("seq.prefixof", &[sequence, sequence], "Bool"),
    ]
}

impl Signature {
    /// Mutually recursive datatypes `D0`.., whose other fields have one of the `base` sorts.
    pub fn datatypes(
        tape: &mut Tape,
        base: &[&str],
        prefix: &str,
    ) -> Vec<(String, Vec<Constructor>)> {
        let names: Vec<String> =
            (0..1 + tape.below(3)).map(|number| format!("{prefix}{number}")).collect();
        let mut datatypes = Vec::new();
        for (place, name) in names.iter().enumerate() {
            let mut constructors = Vec::new();
            for case in 0..tape.pick(&[1, 2, 2, 2, 3, 3, 8]) {
                // The first constructor uses only earlier sorts, so that a finite value exists.
                let own = if case == 0 || tape.below(3) == 0 { &names[..place] } else { &names };
                let sorts: Vec<&str> =
                    base.iter().copied().chain(own.iter().chain(own).map(String::as_str)).collect();
                let arity = if sorts.is_empty() { 0 } else { tape.pick(&[0, 0, 1, 1, 2]) };
                let fields = (0..arity)
                    .map(|field| (format!("s{name}_{case}_{field}"), tape.pick(&sorts).to_owned()))
                    .collect();
                constructors.push(Constructor { name: format!("c{name}_{case}"), fields });
            }
            datatypes.push((name.clone(), constructors));
        }
        datatypes
    }

    pub fn declare(datatypes: &[(String, Vec<Constructor>)]) -> String {
        let constructor = |constructor: &Constructor| {
            let fields: String = constructor
                .fields
                .iter()
                .map(|(selector, sort)| format!(" ({selector} {sort})"))
                .collect();
            format!("({}{fields})", constructor.name)
        };
        let heads: String = datatypes.iter().map(|(name, _)| format!("({name} 0)")).collect();
        let bodies: String = datatypes
            .iter()
            .map(|(_, all)| format!("({})", all.iter().map(constructor).collect::<String>()))
            .collect();
        format!("(declare-datatypes ({heads}) ({bodies}))\n")
    }

    /// Datatypes over `Bool`, `Int` and an uninterpreted sort; with `theories`, also over
    /// bit-vectors and an array.
    pub fn random(tape: &mut Tape, theories: bool) -> Self {
        let mut signature = Self::of_sorts(&["Bool"]);
        signature.add_some_sorts(tape, &["Int", "U"]);
        if theories {
            signature.sorts.push(BITS.to_owned());
        }
        signature.add_datatypes(tape, "D");
        if theories {
            signature.add_array(tape);
            signature.add_datatypes(tape, "E");
        }
        signature.with_symbols(tape)
    }

    /// Datatypes over strings, floats and rounding modes that are only compared; with
    /// `operators`, also their operators and a sequence.
    pub fn carried(tape: &mut Tape, operators: bool) -> Self {
        let mut signature = Self::of_sorts(&["Bool", tape.pick(&["String", FLOAT, MODE])]);
        signature.add_some_sorts(tape, &["String", MODE]);
        signature.functions = carried_literals();
        signature.add_datatypes(tape, "D");
        if operators {
            let element = tape.pick(&signature.sorts);
            let sequence = format!("(Seq {element})");
            signature.functions.extend(carried_operators());
            signature.functions.extend(sequence_operators(&sequence, &element));
            signature.sorts.extend(["Int".to_owned(), sequence]);
            signature.add_datatypes(tape, "E");
        }
        signature.with_symbols(tape)
    }

    fn of_sorts(sorts: &[&str]) -> Self {
        Self {
            datatypes: Vec::new(),
            sorts: sorts.iter().map(|&sort| sort.to_owned()).collect(),
            functions: Vec::new(),
            declarations: "(declare-sort U 0)\n".to_owned(),
            constants: 0..3,
        }
    }

    fn has_sort(&self, sort: &str) -> bool {
        self.sorts.iter().any(|known| known == sort)
    }

    fn add_some_sorts(&mut self, tape: &mut Tape, sorts: &[&str]) {
        for &sort in sorts {
            if tape.below(2) == 0 && !self.has_sort(sort) {
                self.sorts.push(sort.to_owned());
            }
        }
    }

    fn add_datatypes(&mut self, tape: &mut Tape, prefix: &str) {
        let base: Vec<&str> = self.sorts.iter().map(String::as_str).collect();
        let group = Self::datatypes(tape, &base, prefix);
        self.declarations += &Self::declare(&group);
        self.sorts.extend(group.iter().map(|(name, _)| name.clone()));
        self.datatypes.extend(group);
    }

    fn add_array(&mut self, tape: &mut Tape) {
        let index = tape.pick(&self.sorts);
        let element = tape.pick(&self.sorts);
        let array = format!("(Array {index} {element})");
        self.functions.push(function("select", &[&array, &index], &element));
        // Several times, so that writes are common.
        self.functions.extend(vec![function("store", &[&array, &index, &element], &array); 3]);
        if tape.below(2) == 0 {
            self.functions.push(function(&format!("(as const {array})"), &[&element], &array));
        }
        self.sorts.push(array);
    }

    /// Declares two functions, and six constants of each sort.
    fn with_symbols(mut self, tape: &mut Tape) -> Self {
        for name in ["f0", "f1"] {
            let parameter = tape.pick(&self.sorts);
            let sort = tape.pick(&self.sorts);
            self.declarations += &format!("(declare-fun {name} ({parameter}) {sort})\n");
            self.functions.push(function(name, &[&parameter], &sort));
        }
        for (place, sort) in self.sorts.iter().enumerate() {
            for number in 0..6 {
                self.declarations += &format!("(declare-const v{place}_{number} {sort})");
            }
        }
        self.declarations.push('\n');
        self
    }

    fn constructors(&self, sort: &str) -> &[Constructor] {
        self.datatypes
            .iter()
            .find(|(name, _)| name == sort)
            .map_or(&[], |(_, constructors)| constructors)
    }

    fn call(&self, tape: &mut Tape, head: &str, sorts: &[impl AsRef<str>], depth: usize) -> String {
        let args: String = sorts
            .iter()
            .map(|sort| format!(" {}", self.term(tape, sort.as_ref(), depth)))
            .collect();
        if args.is_empty() { head.to_owned() } else { format!("({head}{args})") }
    }

    /// Everything but a constant that can stand at the head of a term of this sort.
    fn heads(&self, sort: &str) -> Vec<Function> {
        let mut heads = vec![function("ite", &["Bool", sort, sort], sort)];
        heads.extend(self.functions.iter().cloned());
        for (datatype, constructors) in &self.datatypes {
            for Constructor { name, fields } in constructors {
                let parameters: Vec<&str> = fields.iter().map(|(_, sort)| sort.as_str()).collect();
                heads.push(function(name, &parameters, datatype));
                heads.extend(fields.iter().map(|(name, sort)| function(name, &[datatype], sort)));
            }
        }
        for (sort, arity, names) in OPERATORS {
            heads.extend(names.iter().map(|name| function(name, &vec![sort; arity], sort)));
        }
        heads.retain(|head| {
            head.sort == sort && head.parameters.iter().all(|own| self.has_sort(own))
        });
        heads
    }

    pub fn term(&self, tape: &mut Tape, sort: &str, depth: usize) -> String {
        let place = self.sorts.iter().position(|known| known == sort).unwrap();
        let constant =
            format!("v{place}_{}", self.constants.start + tape.below(self.constants.len()));
        let Some(depth) = depth.checked_sub(1) else { return constant };
        if sort == "Bool" && tape.below(2) == 0 {
            return self.atom(tape, depth);
        }
        let mut heads = vec![function(&constant, &[], sort); 2];
        heads.extend(self.heads(sort));
        let Function { head, parameters, .. } = tape.pick(&heads);
        self.call(tape, &head, &parameters, depth)
    }

    fn atom(&self, tape: &mut Tape, depth: usize) -> String {
        let mut sort =
            if tape.below(3) == 0 { tape.pick(&self.sorts) } else { tape.pick(&self.datatypes).0 };
        let is_container = |sort: &&String| sort.starts_with("(Array") || sort.starts_with("(Seq");
        if let Some(container) = self.sorts.iter().find(is_container)
            && tape.below(3) == 0
        {
            sort.clone_from(container);
        }
        let (head, arity) = match (tape.below(6), sort.as_str(), self.constructors(&sort)) {
            (0 | 1, _, constructors @ [_, ..]) => {
                (format!("(_ is {})", tape.pick(constructors).name), 1)
            }
            (0..=2, "Int", _) => ("<".to_owned(), 2),
            (0..=2, BITS, _) => ("bvslt".to_owned(), 2),
            (2, ..) => ("distinct".to_owned(), 3 + tape.below(3)),
            _ => ("=".to_owned(), 2),
        };
        self.call(tape, &head, &vec![sort; arity], depth)
    }

    pub fn formula(&self, tape: &mut Tape, depth: usize) -> String {
        let (connective, arity) = tape.pick(&[
            ("", 0),
            ("", 0),
            ("", 0),
            ("not", 1),
            ("not", 1),
            ("and", 2),
            ("or", 2),
            ("=", 2),
            ("ite", 3),
        ]);
        if arity == 0 || depth == 0 {
            let depth = tape.pick(&[0, 1, 1, 2, 3]);
            return self.atom(tape, depth);
        }
        format!(
            "({connective}{})",
            (0..arity).map(|_| format!(" {}", self.formula(tape, depth - 1))).collect::<String>()
        )
    }

    /// Assertions and checks, in and out of scopes.
    pub fn script(&self, tape: &mut Tape) -> String {
        let mut script = self.declarations.clone();
        let mut depth = 0;
        for _ in 0..3 + tape.below(10) {
            script += &match tape.below(12) {
                0 => {
                    depth += 1;
                    "(push 1)\n".to_owned()
                }
                1 if depth > 0 => {
                    depth -= 1;
                    "(check-sat)\n(pop 1)\n".to_owned()
                }
                2 => "(check-sat)\n".to_owned(),
                3 => format!("(check-sat-assuming (v0_0 {}))\n", self.formula(tape, 1)),
                _ => format!("(assert {})\n", self.formula(tape, 2)),
            };
        }
        script + "(check-sat)\n"
    }
}
