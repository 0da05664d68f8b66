//! Translates a whole script, keeping its checks and scopes.

use std::io::{self, Write};

use super::macros::{CalledMacros, expand_if_needed, ground_parts};
use super::{Lowering, Preprocessor, Settings, Stage, tuning};
use crate::datatypes::{Facts, Measures, Universes};
use crate::logic::{Backtrack, Halt, Store, TermId, TermSet, backtrack};
use crate::normalize::has_universal;
use crate::reduce::{CarrierNeeds, Gap, Purpose};
use crate::syntax::Command;
use crate::syntax::smtlib::{Dialect, Features, Names, ScriptWriter};

/// A reduct that is ready to be printed. It may be many times as long as its input, so its text is
/// made only on the way out.
pub struct Translation {
    /// The start of the text, or all of it.
    pub text: String,
    /// Why `sat` may not carry over to the input.
    pub caveat: Option<&'static str>,
    rest: Option<Script>,
}

impl Translation {
    pub fn of_text(text: String, caveat: Option<&'static str>) -> Self {
        Self { text, caveat, rest: None }
    }

    /// Only `out` can make this fail.
    pub fn write(&self, store: &Store, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.text.as_bytes())?;
        match &self.rest {
            Some(script) => script.settings.stats.time("print", || print(store, script, out)),
            None => Ok(()),
        }
    }
}

/// All that printing needs besides the store.
struct Script {
    lines: Vec<Line>,
    settings: Settings,
    header: Header,
}

enum Line {
    Assert(Vec<TermId>),
    Check(Vec<TermId>),
    Push(usize),
    Pop(usize),
    /// Everything is forgotten, as by `reset` or `reset-assertions`.
    Reset,
    Echo(String),
    /// An option by its canonical name, with its value.
    SetOption(String, String),
}

/// The passes, with what they remember about the formulas in scope.
struct Passes {
    preprocessor: Preprocessor,
    macros: CalledMacros,
    lowering: Lowering,
}

backtrack!(Passes { scoped: preprocessor, macros, lowering });

impl Passes {
    fn new(store: &Store, settings: &Settings, measures: &Measures) -> Self {
        let mut preprocessor = Preprocessor::new(settings.clone(), Purpose::Printing);
        // The simplifier does not look into a macro, so it must leave the constants there alone.
        for definition in store.macros.definitions.values() {
            preprocessor.simplifier.keep(&ground_parts(store, definition));
        }
        let lowering = Lowering::new(settings.clone(), Purpose::Printing, measures.clone());
        Self { preprocessor, macros: CalledMacros::default(), lowering }
    }

    fn assert(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Line, Halt> {
        if formulas.is_empty() {
            return Ok(Line::Assert(Vec::new()));
        }
        let formulas = self.preprocessor.run(store, facts, formulas)?;
        let mentions = self.macros.mentions(store, &formulas);
        let mut reduct = self.lowering.run(store, facts, &[&formulas[..], &mentions].concat())?;
        let mentions: TermSet = mentions.into_iter().collect();
        reduct.retain(|&formula| !mentions.contains(formula));
        Ok(Line::Assert(reduct))
    }
}

pub fn translate(
    store: &mut Store,
    commands: &[Command],
    settings: &Settings,
) -> Result<Translation, Halt> {
    let commands = &expand_if_needed(store, commands, &formulas_of(commands))?;
    let patterns_only =
        commands.iter().any(asks_for_patterns_only) && has_universal(store, &formulas_of(commands));
    let settings = &Settings { patterns_only, ..settings.clone() };
    let facts = Facts::new(store, Universes::default());
    let measures = measures_of(store, commands);
    let mut passes = Passes::new(store, settings, &measures);
    let mut header = Header::default();
    let mut lines = Vec::new();
    let mut pending = Vec::new();
    let mut first_line = 0;
    for command in commands.iter().chain([&Command::Exit]) {
        if ends_batch(command) && !pending.is_empty() {
            settings.stats.produced("read", store, &pending);
            header.gap = header.gap.or(store.omission_in(&pending));
            lines.push(passes.assert(store, &facts, &std::mem::take(&mut pending))?);
        }
        match command {
            Command::Assert(formula) => pending.push(*formula),
            Command::Echo(text) => lines.push(Line::Echo(text.clone())),
            Command::SetOption { name, value } => {
                if asks_for_patterns_only(command) {
                    // Left to configure itself, Z3 turns `smt.mbqi` on again.
                    lines.push(Line::SetOption("auto_config".to_owned(), "false".to_owned()));
                }
                let name = tuning::canonical(name);
                if tuning::affects_checks(&name) && !(patterns_only && name == "auto_config") {
                    lines.push(Line::SetOption(name, value.clone()));
                }
            }
            Command::Check(assumptions) => {
                let assumptions: Vec<_> =
                    assumptions.iter().map(|assumption| assumption.term).collect();
                let (literals, implications) = passes.preprocessor.literals(store, &assumptions);
                lines.push(passes.assert(store, &facts, &implications)?);
                lines.push(Line::Check(literals));
            }
            &Command::Push(count) => {
                for _ in 0..count {
                    passes.push();
                }
                lines.push(Line::Push(count));
            }
            &Command::Pop(count) => {
                for _ in 0..count {
                    passes.pop();
                }
                lines.push(Line::Pop(count));
            }
            Command::Reset | Command::ResetAssertions => {
                header.note(store, &facts, &passes, &lines[first_line..]);
                first_line = lines.len();
                passes = Passes::new(store, settings, &measures);
                lines.push(Line::Reset);
            }
            _ => {}
        }
    }
    header.note(store, &facts, &passes, &lines[first_line..]);
    let caveat = header.gap;
    let rest = Some(Script { lines, settings: settings.clone(), header });
    Ok(Translation { text: String::new(), caveat, rest })
}

/// Whether the assertions so far have to be translated before this command.
fn ends_batch(command: &Command) -> bool {
    matches!(
        command,
        Command::Check(_)
            | Command::Push(_)
            | Command::Pop(_)
            | Command::Reset
            | Command::ResetAssertions
            | Command::Exit
    )
}

fn measures_of(store: &Store, commands: &[Command]) -> Measures {
    let mut measures = Measures::default();
    if !store.has_measures() {
        return measures;
    }
    let mut formulas = formulas_of(commands);
    // Unused definitions count too: the paper's reduct of a script depends on its measures.
    let bodies = store.symbols().filter_map(|symbol| Some(store.definitions.get(&symbol)?.body));
    formulas.splice(0..0, bodies);
    measures.gather(store, store.subterms(&formulas).keys());
    measures
}

fn formulas_of(commands: &[Command]) -> Vec<TermId> {
    let mut formulas = Vec::new();
    for command in commands {
        match command {
            Command::Assert(formula) => formulas.push(*formula),
            Command::Check(assumptions) => {
                formulas.extend(assumptions.iter().map(|assumption| assumption.term));
            }
            _ => {}
        }
    }
    formulas
}

fn asks_for_patterns_only(command: &Command) -> bool {
    matches!(command, Command::SetOption { name, value } if tuning::asks_for_patterns_only(name, value))
}

/// What the first lines of a reduct say about all that follows.
#[derive(Default)]
struct Header {
    features: Features,
    carrier: CarrierNeeds,
    has_quantifier: bool,
    gap: Option<Gap>,
}

impl Header {
    /// Takes in all the lines that `passes` have made.
    fn note(&mut self, store: &Store, facts: &Facts, passes: &Passes, lines: &[Line]) {
        let mut terms = TermSet::default();
        for line in lines {
            if let Line::Assert(formulas) = line {
                for &formula in formulas {
                    store.collect(formula, &mut terms, |_| true);
                    self.has_quantifier |= store.has_quantifier(formula);
                }
            }
        }
        let macros = store.called_macros(terms.keys(), |_| false);
        for part in macros.values().flat_map(|definition| ground_parts(store, definition)) {
            store.collect(part, &mut terms, |_| true);
        }
        self.gap = self.gap.or(passes.lowering.justify_sat(store, facts, terms.keys()).err());
        for definition in macros.values() {
            store.collect(definition.body, &mut terms, |_| true);
        }
        self.features.note(store, terms.keys());
        self.carrier.note(store, terms.keys());
    }
}

fn print(store: &Store, script: &Script, out: &mut dyn Write) -> io::Result<()> {
    let Script { lines, settings, header } = script;
    let dialect = match settings.stage {
        Stage::Reduct => Dialect::Reduct(header.carrier.best_carrier(settings.encoding.carrier())),
        _ => Dialect::Datatypes,
    };
    let logic = header.features.logic(dialect);
    let mut names = Names::for_logic(&logic);
    names.keeps_datatypes = dialect == Dialect::Datatypes;
    let mut writer = ScriptWriter::new(dialect, names);
    let logic = format!("(set-logic {logic})\n");
    writer.out = match (settings.stage, header.gap) {
        (Stage::Reduct, None) => {
            "; Both sat and unsat carry over from this reduct to its input.\n".to_owned()
        }
        (Stage::Reduct, Some(caveat)) => {
            format!("; Only unsat carries over from this reduct to its input:\n; {caveat}.\n")
        }
        _ => String::new(),
    };
    // Options decide what Z3 proves about quantifiers. Other reducts stay fit for any solver.
    let keeps_options = settings.stage == Stage::Reduct && header.has_quantifier;
    let mut has_logic = false;
    for line in lines {
        if !has_logic && !matches!(line, Line::SetOption(..)) {
            writer.out += &logic;
            has_logic = true;
        }
        match line {
            Line::SetOption(name, value) if keeps_options => {
                writer.out += &format!("(set-option :{name} {value})\n");
            }
            Line::SetOption(..) => {}
            Line::Assert(formulas) => writer.assert_to(store, formulas, out)?,
            Line::Check(literals) => {
                writer.check(store, literals);
            }
            Line::Push(count) => writer.push(*count),
            Line::Pop(count) => writer.pop(*count),
            Line::Echo(text) => writer.out += &format!("(echo {text})\n"),
            Line::Reset => {
                writer.reset();
                has_logic = false;
            }
        }
    }
    if !has_logic {
        writer.out += &logic;
    }
    out.write_all(writer.out.as_bytes())
}
