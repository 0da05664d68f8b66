//! Polymorphic assertions, which hold for all sorts.
//!
//! Such an assertion becomes a Boolean constant. Before each check, that constant is made to imply
//! the instances for the sorts in use. Each follows from the assertion, so `unsat` is right. Other
//! sorts go unchecked, so the constant is noted as an omission, and `sat` becomes `unknown`.

use super::checker::{Checker, Read};
use super::scope::Schema;
use super::sort_expr::Substitution;
use crate::logic::{Definition, Op, OrderedSet, SortId, SymbolId, TermId};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::{Command, Mistake};

/// Instances bring new sorts into use, which are followed this often.
const MAX_ROUNDS: usize = 3;
/// For each assertion and round.
const MAX_INSTANCES: usize = 200;

const OMISSION: &str = "a polymorphic assertion is instantiated only for the sorts in use";

/// The sorts and the instances of polymorphic functions that occur in some formulas.
#[derive(Default)]
struct Usage {
    sorts: OrderedSet<SortId>,
    functions: OrderedSet<SymbolId>,
}

impl Checker<'_> {
    /// Leaves no sort parameter in a command.
    pub(super) fn monomorphize(&mut self, command: Command, text: Sexpr<'_>) -> Read<Command> {
        if !self.scope.features.sort_parameters {
            return Ok(command);
        }
        match &command {
            &Command::Assert(formula) if !self.sort_parameters_of(formula).is_empty() => {
                return self.add_schema(formula, text).map(Command::Assert);
            }
            Command::Check(assumptions) => {
                let terms: Vec<TermId> =
                    assumptions.iter().map(|assumption| assumption.term).collect();
                for &term in &terms {
                    self.check_monomorphic(term, text)?;
                }
                if !self.scope.schemas.is_empty() {
                    self.instantiate_schemas(terms, text)?;
                }
            }
            _ => {}
        }
        Ok(command)
    }

    pub(super) fn check_monomorphic(&self, term: TermId, text: Sexpr<'_>) -> Read<()> {
        if self.sort_parameters_of(term).is_empty() {
            return Ok(());
        }
        let problem = "a sort parameter belongs in a declaration or an assertion";
        Err(text.error(Mistake::Invalid(problem.to_owned())))
    }

    fn add_schema(&mut self, formula: TermId, text: Sexpr<'_>) -> Read<TermId> {
        if self.scope.horn {
            return Err(text.error(Mistake::Unsupported("polymorphic Horn clauses".to_owned())));
        }
        let guard = self.store.fresh_constant("polymorphic", SortId::BOOL);
        self.store.omissions.insert(guard, OMISSION);
        self.scope.schemas.add(Schema { guard, formula });
        if let Some(assertion) = self.scope.assertions.last_mut() {
            assertion.formula = guard;
        }
        Ok(guard)
    }

    fn instantiate_schemas(&mut self, mut formulas: Vec<TermId>, text: Sexpr<'_>) -> Read<()> {
        formulas.extend(self.scope.assertions.iter().map(|assertion| assertion.formula));
        let schemas = self.scope.schemas.to_vec();
        for _ in 0..MAX_ROUNDS {
            let usage = self.usage(&formulas);
            for &schema in &schemas {
                for substitution in self.substitutions(schema.formula, &usage) {
                    formulas.push(self.instantiate_schema(schema, &substitution, text)?);
                }
            }
        }
        Ok(())
    }

    /// Each instance is made once, so that a later check finds its axiom stated already.
    fn instantiate_schema(
        &mut self,
        schema: Schema,
        substitution: &Substitution,
        text: Sexpr<'_>,
    ) -> Read<TermId> {
        let key = (schema.guard, substitution.values().copied().collect());
        if let Some(instance) = self.scope.declared.schema_instance(&key) {
            return Ok(instance);
        }
        let general = Definition { parameters: Vec::new(), body: schema.formula };
        let instance = self.specialize_definition(&general, substitution, text)?.body;
        self.scope.declared.add_schema_instance(key, instance);
        self.scope.declared.add_axiom(self.store.implies(schema.guard, instance));
        Ok(instance)
    }

    fn usage(&self, formulas: &[TermId]) -> Usage {
        let lookup = |function: SymbolId| self.store.definitions.get(&function).cloned();
        let called = self.store.called_definitions(formulas, lookup);
        let bodies = called.values().map(|definition| definition.body);
        let roots: Vec<TermId> = formulas.iter().copied().chain(bodies).collect();
        let mut usage = Usage::default();
        usage.sorts.insert(SortId::BOOL);
        for &term in self.store.subterms(&roots).keys() {
            usage.sorts.insert(self.store.sort_of(term));
            if let Op::Apply(function) | Op::Measure(function) = self.store.op(term)
                && self.scope.polymorphic.bases.contains_key(&function)
            {
                usage.functions.insert(function);
            }
        }
        usage
    }

    /// The sorts to try for a formula's parameters: those at which its functions are used, and
    /// for a parameter that gets none that way, those that make one of its sorts a used one.
    fn substitutions(&self, formula: TermId, usage: &Usage) -> Vec<Substitution> {
        let own = self.usage(&[formula]);
        let bases = &self.scope.polymorphic.bases;
        let mut by_function = Vec::new();
        for general in &own.functions {
            for used in usage.functions.iter().filter(|used| bases[*used] == bases[general]) {
                by_function.push(self.match_signature(*general, *used));
            }
        }
        let mut by_sort = Vec::new();
        for &pattern in &own.sorts {
            for &sort in &usage.sorts {
                let mut substitution = Substitution::default();
                if self.match_sort(pattern, sort, &mut substitution) {
                    by_sort.push(substitution);
                }
            }
        }
        let mut substitutions = vec![Substitution::default()];
        for parameter in self.sort_parameters_of(formula) {
            let choices = |matches: &[Substitution]| -> OrderedSet<SortId> {
                matches.iter().filter_map(|found| found.get(&parameter).copied()).collect()
            };
            let mut sorts = choices(&by_function);
            if sorts.is_empty() {
                sorts = choices(&by_sort);
            }
            let mut extended = Vec::new();
            for substitution in &substitutions {
                for &sort in &sorts {
                    let mut substitution = substitution.clone();
                    substitution.insert(parameter, sort);
                    extended.push(substitution);
                }
            }
            extended.truncate(MAX_INSTANCES);
            substitutions = extended;
        }
        substitutions
    }
}
