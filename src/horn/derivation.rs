//! Derivations of `false`, and the replay that every `unsat` rests on.

use std::fmt::Write;
use std::rc::Rc;

use super::clause::{Instance, Substitution, System};
use super::definedness::Definedness;
use crate::datatypes::Facts;
use crate::logic::{Halt, Map, OrderedSet, Store, TermId, TermMap};
use crate::model::{Evaluator, Model};
use crate::syntax::smtlib::{Names, symbol_text, term_text};

/// One use of a given clause, on ground terms.
#[derive(Clone, Debug)]
pub struct Inference {
    /// The place of the clause's assertion.
    pub assertion: usize,
    /// The variables of the clause, with their values.
    pub bindings: Vec<(TermId, TermId)>,
    /// The places of the earlier inferences that give the atoms of its body.
    pub premises: Vec<usize>,
    /// An atom over values, or `false`.
    pub fact: TermId,
}

/// Inferences, each from earlier ones. The last gives `false`.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub inferences: Vec<Inference>,
}

/// An instance whose constraint evaluates to true, with its atoms evaluated.
struct GroundClause {
    instance: Instance,
    body: Vec<TermId>,
    head: TermId,
}

/// Evaluates instances of the given clauses, in any order, and chains those whose constraint
/// holds. `None` if they do not lead to `false`. Nothing here trusts where the instances came from.
pub fn replay(
    store: &mut Store,
    facts: &Rc<Facts>,
    system: &System,
    instances: Vec<Instance>,
) -> Result<Option<Derivation>, Halt> {
    // A variable that was simplified away may have any value, and gets the model's default.
    let model = Model::new(facts.clone());
    let mut evaluator = Evaluator::new(&model);
    let mut definedness = Definedness::default();
    let mut conditions = Map::default();
    let mut ground = Vec::new();
    for instance in instances.into_iter().collect::<OrderedSet<_>>() {
        let clause = &system.clauses[instance.clause];
        let Some(values) = evaluated(store, &mut evaluator, &instance.values)? else { continue };
        let is_fixed =
            *conditions.entry(instance.clause).or_insert_with(|| definedness.of(store, clause));
        let mut substitution = Substitution::new(&clause.variables, &values);
        let demands = substitution.apply_all(store, &[clause.constraint, is_fixed])?;
        if evaluator.all_hold(store, &demands)? != Some(true) {
            continue;
        }
        let mut atoms = Vec::new();
        for atom in clause.atoms() {
            let arguments = substitution.apply_all(store, &store.owned_args(atom))?;
            let Some(arguments) = evaluated(store, &mut evaluator, &arguments)? else { break };
            atoms.push(store.with_args(atom, &arguments));
        }
        if atoms.len() == clause.atoms().count() {
            let head = atoms.split_off(clause.body.len()).pop().unwrap_or(TermId::FALSE);
            let instance = Instance { clause: instance.clause, values };
            ground.push(GroundClause { instance, body: atoms, head });
        }
    }
    let derived = chain_forward(&ground);
    Ok(derived.contains(TermId::FALSE).then(|| trimmed(system, &ground, &derived)))
}

fn evaluated(
    store: &mut Store,
    evaluator: &mut Evaluator<'_>,
    terms: &[TermId],
) -> Result<Option<Vec<TermId>>, Halt> {
    terms.iter().map(|&term| evaluator.value(store, term)).collect()
}

/// Each fact that follows, after its premises, with the place of the clause that gives it.
fn chain_forward(clauses: &[GroundClause]) -> TermMap<usize> {
    let mut missing: Vec<_> = clauses.iter().map(|clause| clause.body.len()).collect();
    let mut waiting: Map<TermId, Vec<usize>> = Map::default();
    let mut ready = std::collections::VecDeque::new();
    for (place, clause) in clauses.iter().enumerate() {
        for &atom in &clause.body {
            waiting.entry(atom).or_default().push(place);
        }
        if clause.body.is_empty() {
            ready.push_back(place);
        }
    }
    let mut derived = TermMap::default();
    while let Some(place) = ready.pop_front() {
        let fact = clauses[place].head;
        if derived.contains(fact) {
            continue;
        }
        derived.insert(fact, place);
        for user in waiting.remove(&fact).unwrap_or_default() {
            missing[user] -= 1;
            if missing[user] == 0 {
                ready.push_back(user);
            }
        }
    }
    derived
}

/// The inferences that `false` depends on.
fn trimmed(system: &System, clauses: &[GroundClause], derived: &TermMap<usize>) -> Derivation {
    let mut needed: OrderedSet<TermId> = [TermId::FALSE].into_iter().collect();
    for &fact in derived.keys().iter().rev() {
        if needed.contains(&fact) {
            needed.extend(&clauses[derived[fact]].body);
        }
    }
    let mut places = TermMap::default();
    let mut inferences = Vec::new();
    for (fact, &place) in derived.iter().filter(|(fact, _)| needed.contains(fact)) {
        let GroundClause { instance, body, .. } = &clauses[place];
        let variables = system.clauses[instance.clause].variables.iter().copied();
        places.insert(fact, inferences.len());
        inferences.push(Inference {
            assertion: system.assertions[instance.clause],
            bindings: variables.zip(instance.values.iter().copied()).collect(),
            premises: body.iter().map(|&atom| places[atom]).collect(),
            fact,
        });
    }
    Derivation { inferences }
}

impl Derivation {
    /// The trace: one S-expression with a line per inference. All numbers count from 1.
    pub fn text(&self, store: &Store) -> String {
        let mut names = Names::default();
        let mut text = "(derivation".to_owned();
        for (place, inference) in self.inferences.iter().enumerate() {
            let fact = term_text(store, &mut names, inference.fact);
            let _ = write!(text, "\n  ({} {fact} :clause {}", place + 1, inference.assertion + 1);
            if !inference.premises.is_empty() {
                let numbers: Vec<_> =
                    inference.premises.iter().map(|premise| (premise + 1).to_string()).collect();
                let _ = write!(text, " :from ({})", numbers.join(" "));
            }
            if !inference.bindings.is_empty() {
                let mut pairs = Vec::new();
                for &(variable, value) in &inference.bindings {
                    let name = symbol_text(store.name_of(variable));
                    pairs.push(format!("({name} {})", term_text(store, &mut names, value)));
                }
                let _ = write!(text, " :with ({})", pairs.join(" "));
            }
            text.push(')');
        }
        text + ")"
    }
}
