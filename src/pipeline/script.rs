//! Translates a whole script, keeping its checks and scopes.

use crate::datatypes::{Facts, Measures, Universes};
use crate::logic::{Halt, Op, OrderedSet, SortId, Store, SymbolId, TermId, TermMap, TermSet};
use crate::normalize::{Flattener, Witnesses, negation_normal_form, skolemize};
use crate::reduce::{Encoding, Reducer, Settings, definition_axioms, unfolding};
use crate::simplify::{Effort, Simplifier, as_literals};
use crate::syntax::Command;
use crate::syntax::smtlib::{Dialect, Features, Names, ScriptWriter};

const MAX_UNFOLDED: usize = 1_000_000;

/// The last pass of a translation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Stage {
    /// Constructors and selectors only in equations between variables
    Flat,
    /// The flat form with negations only on atoms
    Nnf,
    /// No datatypes
    #[default]
    Reduct,
}

#[derive(Clone, Debug)]
pub struct Translation {
    pub text: String,
    /// Why `sat` may not carry over to the input.
    pub caveat: Option<&'static str>,
}

enum Line<'a> {
    Assert(Vec<TermId>),
    Check(Vec<TermId>),
    Push(usize),
    Pop(usize),
    /// Everything is forgotten, as by `reset` or `reset-assertions`.
    Reset,
    Echo(&'a str),
}

/// The passes, with what they remember about the formulas in scope.
struct Passes<'a> {
    settings: &'a Settings,
    stage: Stage,
    unfold: usize,
    simplifier: Simplifier,
    flattener: Flattener,
    reducer: Box<dyn Reducer>,
    defined: OrderedSet<SymbolId>,
    levels: Vec<usize>,
}

/// `unfold` is the depth to which measured terms are unfolded.
pub fn translate(
    store: &mut Store,
    commands: &[Command],
    settings: &Settings,
    stage: Stage,
    unfold: usize,
) -> Result<Translation, Halt> {
    let facts = Facts::new(store, Universes::default());
    let measures = measures_of(store, commands);
    let start = || Passes {
        settings,
        stage,
        unfold,
        simplifier: Simplifier::default(),
        flattener: Flattener::default(),
        reducer: settings.encoding.reducer(measures.clone(), true, settings.stats.clone()),
        defined: OrderedSet::default(),
        levels: Vec::new(),
    };
    let mut passes = start();
    let mut caveat = None;
    let mut lines = Vec::new();
    let mut pending = Vec::new();
    for command in commands.iter().chain([&Command::Exit]) {
        match command {
            Command::Assert(formula) => pending.push(*formula),
            Command::Echo(text) => lines.push(Line::Echo(text)),
            Command::Declare | Command::Inform | Command::SetOption { .. } | Command::Ask(_) => {}
            _ => {
                lines.push(Line::Assert(passes.assert(
                    store,
                    &facts,
                    &std::mem::take(&mut pending),
                )?));
                match command {
                    Command::Check(assumptions) => {
                        let assumptions: Vec<TermId> =
                            assumptions.iter().map(|assumption| assumption.term).collect();
                        lines.extend(passes.check(store, &facts, &assumptions)?);
                    }
                    &Command::Push(count) => {
                        lines.push(Line::Push((0..count).map(|_| passes.push(store)).count()))
                    }
                    &Command::Pop(count) => {
                        lines.push(Line::Pop((0..count).map(|_| passes.pop()).count()))
                    }
                    _ => {
                        caveat =
                            caveat.or(std::mem::replace(&mut passes, start()).reducer.caveat());
                        lines.extend((!matches!(command, Command::Exit)).then_some(Line::Reset));
                    }
                }
            }
        }
    }
    let text =
        settings.stats.time("print", || print(store, &lines, settings.encoding, stage, caveat));
    Ok(Translation { text, caveat })
}

fn measures_of(store: &Store, commands: &[Command]) -> Measures {
    let mut measures = Measures::default();
    if store.has_measures() {
        let mut formulas: Vec<TermId> = store
            .symbols()
            .filter_map(|symbol| Some(store.definitions.get(&symbol)?.body))
            .collect();
        for command in commands {
            match command {
                Command::Assert(formula) => formulas.push(*formula),
                Command::Check(assumptions) => {
                    formulas.extend(assumptions.iter().map(|assumption| assumption.term))
                }
                _ => {}
            }
        }
        measures.gather(store, store.subterms(&formulas).keys());
    }
    measures
}

impl Passes<'_> {
    fn push(&mut self, store: &Store) {
        self.levels.push(self.defined.len());
        self.simplifier.push(store);
        self.flattener.push();
        self.reducer.push();
    }

    fn pop(&mut self) {
        self.defined.truncate(self.levels.pop().unwrap_or(0));
        self.simplifier.pop();
        self.flattener.pop();
        self.reducer.pop();
    }

    fn assert(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        if formulas.is_empty() {
            return Ok(Vec::new());
        }
        let stats = &self.settings.stats;
        stats.produced("read", store, formulas);
        let mut formulas = formulas.to_vec();
        if !store.definitions.is_empty() {
            let axioms = definition_axioms(store, &formulas, &mut self.defined, |store, symbol| {
                store.definitions.get(&symbol).cloned()
            });
            formulas.extend(axioms);
        }
        formulas = stats
            .time("skolemize", || skolemize(store, facts, &formulas, &mut Witnesses::default()))?;
        if self.settings.simplify {
            formulas = stats.time("simplify", || {
                self.simplifier.run(store, facts, &formulas, Effort::Printing)
            })?;
            stats.produced("simplify", store, &formulas);
        }
        formulas.extend(unfoldings(store, &formulas, self.unfold)?);
        if self.stage == Stage::Reduct {
            formulas = stats.time("reduce", || self.reducer.reduce(store, facts, &formulas))?;
            stats.produced("reduce", store, &formulas);
            return Ok(formulas);
        }
        if formulas.iter().any(|&formula| store.has_quantifier(formula)) {
            return Err(Halt::Limit("only quantifier-free formulas have a flat form"));
        }
        formulas = stats.time("flatten", || self.flattener.run(store, &formulas))?;
        if self.stage == Stage::Nnf {
            formulas = stats.time("nnf", || negation_normal_form(store, &formulas))?;
        }
        formulas.extend(range_constraints(store, &formulas));
        Ok(formulas)
    }

    fn check(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        assumptions: &[TermId],
    ) -> Result<[Line<'static>; 2], Halt> {
        let simplifier = self.settings.simplify.then_some(&mut self.simplifier);
        let (literals, implications) =
            as_literals(store, simplifier, assumptions, &mut TermMap::default());
        Ok([Line::Assert(self.assert(store, facts, &implications)?), Line::Check(literals)])
    }
}

/// Unfolds each measured term, and its fields in turn, down to this depth.
fn unfoldings(store: &mut Store, formulas: &[TermId], depth: usize) -> Result<Vec<TermId>, Halt> {
    if depth == 0 {
        return Ok(Vec::new());
    }
    let all = store.subterms(formulas);
    let measured = all
        .keys()
        .iter()
        .filter(|&&term| matches!(store.op(term), Op::Measure(_)) && !store.has_variable(term));
    let mut terms: TermSet = measured.map(|&term| store.args(term)[0]).collect();
    let mut lemmas = Vec::new();
    for _ in 0..depth {
        let level = terms.keys()[lemmas.len()..].to_vec();
        if level.is_empty() {
            break;
        }
        for term in level {
            if lemmas.len() > MAX_UNFOLDED {
                return Err(Halt::Limit("unfolding to this depth takes over a million terms"));
            }
            lemmas.push(unfolding(store, term));
            for constructor in store.constructors(store.sort_of(term)).to_vec() {
                let fields = store.fields(constructor, term).into_iter();
                for field in fields.filter(|&field| store.is_datatype(store.sort_of(field))) {
                    terms.add(field);
                }
            }
        }
    }
    Ok(lemmas)
}

/// SMT-LIB has no intervals, so a script that keeps its datatypes states the ranges it can.
fn range_constraints(store: &mut Store, formulas: &[TermId]) -> Vec<TermId> {
    let terms = store.subterms(formulas);
    let integers = terms
        .keys()
        .iter()
        .copied()
        .filter(|&term| store.sort_of(term) == SortId::INT)
        .collect::<Vec<TermId>>();
    let bounds = integers
        .into_iter()
        .filter_map(|term| Some(store.in_range_of(term, store.op(term).symbol()?)));
    bounds.filter(|&bound| bound != TermId::TRUE).collect()
}

fn print(
    store: &Store,
    lines: &[Line<'_>],
    encoding: Encoding,
    stage: Stage,
    caveat: Option<&str>,
) -> String {
    let mut terms = TermSet::default();
    for line in lines {
        if let Line::Assert(formulas) = line {
            for &formula in formulas.iter() {
                store.collect(formula, &mut terms, |_| true);
            }
        }
    }
    let features = Features::of(store, terms.keys());
    drop(terms);
    let dialect = if stage == Stage::Reduct {
        Dialect::Reduct(features.best_carrier(encoding.carrier()))
    } else {
        Dialect::Datatypes
    };
    let logic = format!("(set-logic {})\n", features.logic(dialect));
    let mut writer = ScriptWriter::new(dialect, Names::default());
    writer.out = match (stage, caveat) {
        (Stage::Reduct, None) => {
            "; Both sat and unsat carry over from this reduct to its input.\n".to_owned()
        }
        (Stage::Reduct, Some(caveat)) => {
            format!("; Only unsat carries over from this reduct to its input:\n; {caveat}.\n")
        }
        _ => String::new(),
    } + &logic;
    for line in lines {
        match line {
            Line::Assert(formulas) => writer.assert(store, formulas),
            Line::Check(literals) => drop(writer.check(store, literals)),
            Line::Push(count) => writer.push(*count),
            Line::Pop(count) => writer.pop(*count),
            Line::Echo(text) => writer.out += &format!("(echo {text})\n"),
            Line::Reset => {
                writer.reset();
                writer.out += &logic;
            }
        }
    }
    writer.out
}
