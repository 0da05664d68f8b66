//! Random signatures and formulas. Every choice is read from a tape of bytes, which proptest shrinks.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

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

pub struct Signature {
    pub datatypes: Vec<(String, Vec<Constructor>)>,
    /// The sorts that have constants.
    pub sorts: Vec<String>,
    pub functions: Vec<(String, String, String)>,
    pub declarations: String,
    /// The constants of each sort that formulas may use, by number.
    pub constants: std::ops::Range<usize>,
    pub has_constant_arrays: bool,
}

const BITS: &str = "(_ BitVec 2)";

fn array_sorts(sort: &str) -> Option<(&str, &str)> {
    let inside = sort.strip_prefix("(Array ")?.strip_suffix(')')?;
    inside.strip_prefix(BITS).map(|rest| (BITS, rest.trim())).or(inside.split_once(' '))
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
        let datatype = |(place, name): (usize, &String)| {
            let count = tape.pick(&[1, 2, 2, 2, 3, 3, 8]);
            let constructor = |case: usize| {
                // The first constructor uses only earlier sorts, so that a finite value exists.
                let own =
                    &names[..if case == 0 || tape.below(3) == 0 { place } else { names.len() }];
                let sorts: Vec<&str> =
                    base.iter().copied().chain(own.iter().chain(own).map(String::as_str)).collect();
                let arity = if sorts.is_empty() { 0 } else { tape.pick(&[0, 0, 1, 1, 2]) };
                let fields = (0..arity)
                    .map(|field| (format!("s{name}_{case}_{field}"), tape.pick(&sorts).to_owned()));
                Constructor { name: format!("c{name}_{case}"), fields: fields.collect() }
            };
            (name.clone(), (0..count).map(constructor).collect())
        };
        names.iter().enumerate().map(datatype).collect()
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

    pub fn random(tape: &mut Tape, theories: bool) -> Self {
        let mut sorts: Vec<String> = vec!["Bool".to_owned()];
        sorts.extend(
            ["Int", "U"].iter().filter(|_| tape.below(2) == 0).map(|&sort| sort.to_owned()),
        );
        sorts.extend(theories.then(|| BITS.to_owned()));
        let (mut datatypes, mut declarations) = (Vec::new(), "(declare-sort U 0)\n".to_owned());
        for prefix in ["D", "E"].iter().take(1 + usize::from(theories)) {
            let group = Self::datatypes(
                tape,
                &sorts.iter().map(String::as_str).collect::<Vec<_>>(),
                prefix,
            );
            declarations += &Self::declare(&group);
            sorts.extend(group.iter().map(|(name, _)| name.clone()));
            datatypes.extend(group);
            if theories && *prefix == "D" {
                let plain = sorts.clone();
                let array = format!("(Array {} {})", tape.pick(&plain), tape.pick(&plain));
                sorts.push(array);
            }
        }
        let functions: Vec<_> = (0..2)
            .map(|number| (format!("f{number}"), tape.pick(&sorts), tape.pick(&sorts)))
            .collect();
        for (name, parameter, sort) in &functions {
            declarations += &format!("(declare-fun {name} ({parameter}) {sort})\n");
        }
        for (place, sort) in sorts.iter().enumerate() {
            declarations
                .extend((0..6).map(|number| format!("(declare-const v{place}_{number} {sort})")));
        }
        Self {
            datatypes,
            sorts,
            functions,
            declarations: declarations + "\n",
            constants: 0..3,
            has_constant_arrays: tape.below(2) == 0,
        }
    }

    fn constructors(&self, sort: &str) -> &[Constructor] {
        self.datatypes
            .iter()
            .find(|(name, _)| name == sort)
            .map_or(&[], |(_, constructors)| constructors)
    }

    fn call(&self, tape: &mut Tape, head: &str, sorts: &[&str], depth: usize) -> String {
        let args: String =
            sorts.iter().map(|sort| format!(" {}", self.term(tape, sort, depth))).collect();
        if args.is_empty() { head.to_owned() } else { format!("({head}{args})") }
    }

    pub fn term(&self, tape: &mut Tape, sort: &str, depth: usize) -> String {
        let place = self.sorts.iter().position(|known| known == sort).unwrap();
        let constant =
            format!("v{place}_{}", self.constants.start + tape.below(self.constants.len()));
        let Some(depth) = depth.checked_sub(1) else { return constant };
        let mut heads: Vec<(String, Vec<&str>)> = vec![
            (constant.clone(), vec![]),
            (constant, vec![]),
            ("ite".to_owned(), vec!["Bool", sort, sort]),
        ];
        heads.extend(
            self.functions
                .iter()
                .filter(|function| function.2 == sort)
                .map(|(name, parameter, _)| (name.clone(), vec![&**parameter])),
        );
        heads.extend(
            self.constructors(sort).iter().map(|own| {
                (own.name.clone(), own.fields.iter().map(|(_, sort)| &**sort).collect())
            }),
        );
        for (owner, constructors) in &self.datatypes {
            let selectors = constructors
                .iter()
                .flat_map(|constructor| &constructor.fields)
                .filter(|(_, own)| own == sort);
            heads.extend(selectors.map(|(selector, _)| (selector.clone(), vec![&**owner])));
        }
        for (array, (index, element)) in
            self.sorts.iter().filter_map(|array| Some((array, array_sorts(array)?)))
        {
            heads.extend((element == sort).then(|| ("select".to_owned(), vec![&**array, index])));
            heads.extend(
                (0..3)
                    .filter(|_| array == sort)
                    .map(|_| ("store".to_owned(), vec![sort, index, element])),
            );
            heads.extend(
                (array == sort && self.has_constant_arrays)
                    .then(|| (format!("(as const {sort})"), vec![element])),
            );
        }
        let named = |names: &[&str], arity: usize| {
            names.iter().map(|&name| (name.to_owned(), vec![sort; arity])).collect::<Vec<_>>()
        };
        match sort {
            "Int" => heads.extend(
                [named(&["0", "1", "(- 2)"], 0), named(&["+", "-"], 2), named(&["* 2"], 1)]
                    .concat(),
            ),
            BITS => heads.extend(
                [
                    named(&["#b01", "#b10"], 0),
                    named(
                        &[
                            "bvadd", "bvmul", "bvudiv", "bvsmod", "bvsdiv", "bvsrem", "bvashr",
                            "bvshl",
                        ],
                        2,
                    ),
                ]
                .concat(),
            ),
            "Bool" if tape.below(2) == 0 => return self.atom(tape, depth),
            _ => {}
        }
        let (head, sorts) = tape.pick(&heads);
        self.call(tape, &head, &sorts, depth)
    }

    fn atom(&self, tape: &mut Tape, depth: usize) -> String {
        let sort =
            if tape.below(3) == 0 { tape.pick(&self.sorts) } else { tape.pick(&self.datatypes).0 };
        let sort = self
            .sorts
            .iter()
            .find(|array| array_sorts(array).is_some() && tape.below(3) == 0)
            .unwrap_or(&sort);
        match (tape.below(6), &**sort, self.constructors(sort)) {
            (0 | 1, _, constructors @ [_, ..]) => {
                let tester = format!("(_ is {})", tape.pick(constructors).name);
                self.call(tape, &tester, &[sort], depth)
            }
            (0..=2, "Int", _) => self.call(tape, "<", &[sort, sort], depth),
            (0..=2, BITS, _) => self.call(tape, "bvslt", &[sort, sort], depth),
            (2, ..) => {
                let count = 3 + tape.below(3);
                self.call(tape, "distinct", &vec![&**sort; count], depth)
            }
            _ => self.call(tape, "=", &[sort, sort], depth),
        }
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
        let (mut script, mut depth) = (self.declarations.clone(), 0);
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
