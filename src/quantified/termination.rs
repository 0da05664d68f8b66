//! Recognises axioms that are definitions by structural recursion. Such a definition has exactly
//! one solution, so running it is all that it takes to satisfy the axioms.

use smallvec::smallvec;

use super::recursion::{Recursion, calls_with_conditions};
use crate::datatypes::recognize_measures;
use crate::logic::{
    Definition, Halt, Op, OrderedMap, SortId, Store, SymbolId, TermId, TermMap, TermSet, Terms,
};
use crate::simplify::rewrite_plainly;

/// `forall xs. f(ps) = body`, where each of `ps` is a variable or a constructor applied to
/// variables, and no variable comes twice.
struct Clause {
    axiom: TermId,
    call: TermId,
    body: TermId,
}

/// A function that some axioms seem to define.
pub struct Candidate {
    pub function: SymbolId,
    pub axioms: Vec<TermId>,
    pub definition: Definition,
}

fn clause(store: &mut Store, axiom: TermId) -> Result<Option<Clause>, Halt> {
    let (variables, statement) = store
        .quantifier(axiom)
        .map_or((Terms::new(), axiom), |(variables, body, _)| (variables.into(), body));
    let statement = rewrite_plainly(store, statement)?;
    // A definition by cases may state the function anew in each case.
    let mut first_case = statement;
    while store.op(first_case) == Op::Ite {
        first_case = store.args(first_case)[1];
    }
    let (atom, _) = store.atom_of(first_case);
    let calls =
        if store.op(first_case) == Op::Eq { store.owned_args(atom) } else { smallvec![atom] };
    let is_head = |call: TermId| -> bool {
        let leaves = store.args(call).iter().flat_map(|arg| {
            if let Op::Construct(_) = store.op(*arg) {
                store.args(*arg)
            } else {
                std::slice::from_ref(arg)
            }
        });
        let mut leaves: Terms = leaves.copied().collect();
        let mut expected: Terms = variables.clone();
        leaves.sort_unstable();
        expected.sort_unstable();
        matches!(store.op(call), Op::Apply(function) if store.symbol(function).range.is_none())
            && !store.args(call).is_empty()
            && leaves == expected
    };
    let heads: Terms = calls.into_iter().filter(|&call| is_head(call)).collect();
    for call in heads {
        if let Some(body) = stated_value(store, statement, call)
            && !store.has_quantifier(body)
        {
            return Ok(Some(Clause { axiom, call, body }));
        }
    }
    Ok(None)
}

/// The term `body` for which `statement` says just that `call = body`.
fn stated_value(store: &mut Store, statement: TermId, call: TermId) -> Option<TermId> {
    let mut cases = TermSet::default();
    let mut pending = vec![statement];
    while let Some(case) = pending.pop() {
        if cases.add(case) && store.op(case) == Op::Ite {
            pending.extend(&store.args(case)[1..]);
        }
    }
    let mut children_first = cases.keys().to_vec();
    children_first.sort_unstable();
    let mut values = TermMap::default();
    for case in children_first {
        let value = match (store.op(case), store.args(case)) {
            (Op::Ite, &[condition, then, otherwise]) => {
                store.ite(condition, values[then], values[otherwise])
            }
            (Op::Eq, &[left, right]) if left == call => right,
            (Op::Eq, &[left, right]) if right == call => left,
            _ if store.atom_of(case).0 == call => TermId::of_bool(case == call),
            _ => return None,
        };
        values.insert(case, value);
    }
    Some(values[statement])
}

/// The functions for which `conjuncts` hold one general equation, or one per constructor. Exactly one
/// of those applies to any arguments, so together they say the same as the definition.
pub fn candidates(store: &mut Store, conjuncts: &[TermId]) -> Result<Vec<Candidate>, Halt> {
    let mut clauses: OrderedMap<SymbolId, Vec<Clause>> = OrderedMap::default();
    for &conjunct in conjuncts {
        if let Some(clause) = clause(store, conjunct)?
            && let Op::Apply(function) = store.op(clause.call)
        {
            clauses.entry(function).or_default().push(clause);
        }
    }
    let mut candidates: Vec<Candidate> = Vec::new();
    for (function, clauses) in clauses {
        let sorts = store.symbol(function).parameters.clone();
        let Some(cases) = covering(store, &clauses, &sorts) else { continue };
        let parameters: Vec<TermId> =
            sorts.into_iter().map(|sort| store.fresh_variable("x", sort)).collect();
        let mut body = None;
        for clause in cases.iter().rev() {
            let mut variables = Terms::new();
            let mut values = Terms::new();
            let mut test = TermId::TRUE;
            for (pattern, &parameter) in store.owned_args(clause.call).into_iter().zip(&parameters)
            {
                if let Op::Construct(constructor) = store.op(pattern) {
                    variables.extend_from_slice(store.args(pattern));
                    values.extend(store.fields(constructor, parameter));
                    test = store.test(constructor, parameter);
                } else {
                    variables.push(pattern);
                    values.push(parameter);
                }
            }
            let case = store.substitute(clause.body, &variables, &values)?;
            body = Some(body.map_or(case, |otherwise| store.ite(test, case, otherwise)));
        }
        let axioms: Vec<TermId> = cases.iter().map(|clause| clause.axiom).collect();
        let is_quantified = axioms.iter().any(|&axiom| store.has_quantifier(axiom));
        if is_quantified && let Some(body) = body {
            candidates.push(Candidate {
                function,
                axioms,
                definition: Definition { parameters, body },
            });
        }
    }
    Ok(candidates)
}

/// Clauses of which exactly one applies to any arguments.
fn covering<'a>(store: &Store, clauses: &'a [Clause], sorts: &[SortId]) -> Option<Vec<&'a Clause>> {
    let matching = |place: usize, wanted: Option<SymbolId>| {
        clauses.iter().find(|clause| {
            store.args(clause.call).iter().enumerate().all(|(own, &pattern)| {
                match store.op(pattern) {
                    Op::Construct(constructor) => own == place && Some(constructor) == wanted,
                    _ => own != place || wanted.is_none(),
                }
            })
        })
    };
    matching(0, None).map(|general| vec![general]).or_else(|| {
        let mut datatypes = sorts.iter().enumerate().filter(|&(_, &sort)| store.is_datatype(sort));
        datatypes.find_map(|(place, &sort)| {
            store
                .constructors(sort)
                .iter()
                .map(|&constructor| matching(place, Some(constructor)))
                .collect()
        })
    })
}

impl Candidate {
    fn is_own_call(&self, store: &Store, term: TermId) -> bool {
        store.op(term) == Op::Apply(self.function)
    }

    /// Whether the function is defined already, or a function that it calls leads back to it.
    pub fn is_entangled(&self, store: &Store, recursion: &Recursion) -> bool {
        let called = store.called_definitions(&[self.definition.body], |function| {
            recursion.definition(store, function)
        });
        let bodies: Vec<_> = called.values().map(|definition| definition.body).collect();
        recursion.definition(store, self.function).is_some()
            || store.subterms(&bodies).keys().iter().any(|&term| self.is_own_call(store, term))
    }

    /// For each parameter, a formula that is unsatisfiable if every recursive call passes a proper
    /// part of that parameter in its place. The function is uninterpreted there, so that holds
    /// whatever it returns, and the definition has exactly one solution.
    pub fn ways_not_to_end(&self, store: &mut Store) -> Result<Vec<TermId>, Halt> {
        let Definition { parameters, body } = &self.definition;
        let constants: Terms = parameters
            .iter()
            .map(|&parameter| store.fresh_constant("x", store.sort_of(parameter)))
            .collect();
        let body = store.substitute(*body, parameters, &constants)?;
        let calls = calls_with_conditions(store, body, |store, term| self.is_own_call(store, term));
        let mut ways = Vec::new();
        for (place, &constant) in constants.iter().enumerate() {
            let mut failures = Terms::new();
            for &(call, reached) in &calls {
                let mut part = store.args(call)[place];
                let mut fits = Terms::new();
                while let Op::Select(selector) = store.op(part) {
                    part = store.args(part)[0];
                    fits.push(store.test(store.owner(selector), part));
                }
                let shrinks = if part == constant && !fits.is_empty() {
                    store.and(&fits)
                } else {
                    TermId::FALSE
                };
                let fails = store.not(shrinks);
                failures.push(store.and(&[reached, fails]));
            }
            ways.push(store.or(&failures));
        }
        Ok(ways)
    }

    /// The same function as a measure, if it is one: measures are decided, not just unfolded.
    pub fn as_measure(&self, store: &mut Store) -> Option<Definition> {
        let mut cases =
            recognize_measures(store, &[(self.function, self.definition.clone())])?.pop()?;
        let own = store.symbol(self.function).clone();
        let measure = store.fresh(&own.name, own.parameters, own.sort);
        for part in cases
            .iter_mut()
            .flat_map(|case| case.fields.iter_mut().flatten())
            .filter(|part| **part == self.function)
        {
            *part = measure;
        }
        store.define_measure(measure, cases);
        Some(Definition {
            body: store.apply(measure, &self.definition.parameters),
            ..self.definition.clone()
        })
    }
}
