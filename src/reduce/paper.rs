//! Tables I and II of Hojjat and Rümmer, with both optimisations of their Section IV-C.

use super::arrays::Arrays;
use super::axioms::helper;
use super::sizes::Sizes;
use super::{Observation, Reducer, Refinement};
use crate::datatypes::{Cardinality, Facts, Measures};
use crate::logic::{
    Halt, Map, Op, Range, SortId, Stats, Store, SymbolId, TermId, TermMap, TermSet, Terms,
};
use crate::normalize::{Flattener, negation_normal_form};

const NEEDS_QUANTIFIER_FREE: Halt = Halt::Limit(
    "the paper's encoding has no rule for a universal quantifier or a recursive function; use the compact encoding",
);

#[derive(Default)]
pub struct Paper {
    stats: Stats,
    flattener: Flattener,
    sizes: Sizes,
    arrays: Arrays,
    constructor_ids: Map<SortId, SymbolId>,
    depths: Map<SortId, SymbolId>,
    /// The terms whose arrays have their axioms, and the flat terms that have their ranges.
    screened: TermSet,
    confined: TermSet,
    /// `ExCtorSpec` for each tester term. Its Skolem constants are the fields, so it can be shared.
    existentials: TermMap<TermId>,
    observations: Vec<Observation>,
    /// Skolem constants whose sort needs axioms of its own.
    unscreened: Vec<TermId>,
    levels: Vec<[usize; 4]>,
}

/// The variable whose constructor a literal makes explicit, which guards the selectors on it.
fn guarded_variable(store: &Store, literal: TermId) -> Option<TermId> {
    match (store.op(store.atom_of(literal).0), store.op(literal), store.args(literal)) {
        (Op::Test(_), ..) => Some(store.args(store.atom_of(literal).0)[0]),
        (_, Op::Eq, &[application, result])
            if matches!(store.op(application), Op::Construct(_)) =>
        {
            Some(result)
        }
        _ => None,
    }
}

impl Paper {
    pub fn new(measures: Measures, stats: Stats) -> Self {
        Self { stats, sizes: Sizes::new(measures, false), ..Self::default() }
    }

    fn observe(&mut self, guard: TermId, term: TermId) {
        self.observations.push(Observation { guard, term });
    }

    /// Rewrites the literals of flat conjuncts in negation normal form.
    fn apply_rules(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        conjuncts: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let top_guards: TermSet =
            conjuncts.iter().filter_map(|&conjunct| guarded_variable(store, conjunct)).collect();
        let is_junction = |store: &Store, term: TermId| matches!(store.op(term), Op::And | Op::Or);
        let junctions: TermSet = store.subterms_where(conjuncts, |term| is_junction(store, term));
        let mut reducts: TermMap<TermId> = TermMap::default();
        let mut parts = |store: &mut Store,
                         reducts: &TermMap<TermId>,
                         formulas: &[TermId],
                         guards: &TermSet|
         -> Result<Vec<TermId>, Halt> {
            let is_guarded =
                |variable: TermId| guards.contains(variable) || top_guards.contains(variable);
            formulas
                .iter()
                .map(|&formula| {
                    reducts.get(formula).map_or_else(
                        || self.literal(store, facts, formula, is_guarded),
                        |&reduct| Ok(reduct),
                    )
                })
                .collect()
        };
        for &junction in junctions.keys() {
            let args: Terms = store.owned_args(junction);
            let guards = args
                .iter()
                .filter(|_| store.op(junction) == Op::And)
                .filter_map(|&arg| guarded_variable(store, arg));
            let guards: TermSet = guards.collect();
            let args: Vec<TermId> = parts(store, &reducts, &args, &guards)?;
            reducts.insert(junction, store.with_args(junction, &args));
        }
        parts(store, &reducts, conjuncts, &top_guards)
    }

    fn literal(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        literal: TermId,
        is_guarded: impl Fn(TermId) -> bool,
    ) -> Result<TermId, Halt> {
        store.checkpoint()?;
        let (atom, positive) = store.atom_of(literal);
        let args: Terms = store.owned_args(atom);
        let function: Option<Op> =
            args.first().filter(|_| store.op(literal) == Op::Eq).map(|&left| store.op(left));
        match (store.op(atom), function) {
            (_, Some(Op::Construct(_))) if store.is_enumeration(store.sort_of(args[0])) => {
                Ok(literal)
            } // Rule (1')
            (_, Some(Op::Construct(_))) => {
                // Rule (1)
                let spec: TermId = self.constructor_spec(store, facts, args[0], args[1])?;
                self.observe(spec, args[0]);
                Ok(spec)
            }
            (_, Some(Op::Select(_))) => {
                // Rules (2) and (2')
                let subject: TermId = store.args(args[0])[0];
                let some_constructor: TermId = if is_guarded(subject) {
                    TermId::TRUE
                } else {
                    self.any_constructor(store, facts, subject, None)?
                };
                let reduct: TermId = store.and(&[literal, some_constructor]);
                self.observe(reduct, args[0]);
                Ok(reduct)
            }
            (_, Some(Op::Measure(measure))) => {
                // Rule (7)
                let subject: TermId = store.args(args[0])[0];
                let images: TermId = match self.sizes.on(store.sort_of(subject))[..] {
                    [_] => self.sizes.in_image(store, facts, measure, args[1])?,
                    _ => self.sizes.images(store, facts, subject)?,
                };
                let reduct: TermId = store.and(&[literal, images]);
                self.observe_measures(store, reduct, subject);
                Ok(reduct)
            }
            (Op::Test(constructor), _) if store.is_enumeration(store.sort_of(args[0])) => {
                let constant: TermId = store.apply(constructor, &[]);
                let equation: TermId = store.eq(constant, args[0]);
                Ok(store.signed(equation, positive))
            }
            (Op::Test(constructor), _) if positive => {
                self.existential_spec(store, facts, constructor, args[0])
            } // Rule (3)
            (Op::Test(constructor), _) => {
                self.any_constructor(store, facts, args[0], Some(constructor))
            } // Rule (4)
            _ => Ok(literal), // Rules (5) and (6)
        }
    }

    fn observe_measures(&mut self, store: &mut Store, guard: TermId, term: TermId) {
        for measure in self.sizes.on(store.sort_of(term)) {
            self.sizes.note(term);
            self.observe(guard, store.apply(measure, &[term]));
        }
    }

    /// `CtorSpec` of Table I; for the fields that size counts, `CtorSpec'` of Table II.
    fn constructor_spec(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        application: TermId,
        result: TermId,
    ) -> Result<TermId, Halt> {
        let (Op::Construct(constructor), sort) = (store.op(application), store.sort_of(result))
        else {
            return Ok(TermId::TRUE);
        };
        let function: SymbolId = helper(store, &mut self.constructor_ids, "ctorId", sort);
        let (own_id, id) =
            (store.apply(function, &[result]), store.int(store.position(constructor)));
        let mut parts: Vec<TermId> = vec![store.eq(application, result), store.eq(own_id, id)];
        let (measures, mut measured): (Vec<SymbolId>, Terms) =
            (self.sizes.on(sort), smallvec::smallvec![result]);
        let size_orders: bool =
            measures.iter().any(|&measure| store.is_size(measure)) && facts.is_one_group(sort);
        for (place, (field, arg)) in store
            .fields(constructor, result)
            .into_iter()
            .zip(store.owned_args(application))
            .enumerate()
        {
            parts.push(store.eq(field, arg));
            if measures.iter().any(|&measure| {
                store.measure_cases(measure)[store.position(constructor)].fields[place].is_some()
            }) {
                parts.push(self.sizes.images(store, facts, arg)?);
                measured.push(arg);
            }
            if store.is_datatype(store.sort_of(arg)) && !size_orders {
                let [inner, outer] = [arg, result].map(|term| {
                    let depth: SymbolId =
                        helper(store, &mut self.depths, "depth", store.sort_of(term));
                    store.apply(depth, &[term])
                });
                parts.push(store.lt(inner, outer));
            }
        }
        parts.extend(self.sizes.equations(store, result, application));
        let spec: TermId = store.and(&parts);
        measured.into_iter().for_each(|term| self.observe_measures(store, spec, term));
        Ok(spec)
    }

    /// `ExCtorSpec`, with Skolem constants for its quantifier.
    fn existential_spec(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        constructor: SymbolId,
        subject: TermId,
    ) -> Result<TermId, Halt> {
        let key: TermId = store.test(constructor, subject);
        if !self.existentials.contains(key) {
            let fields: Terms = store
                .selectors(constructor)
                .to_vec()
                .into_iter()
                .map(|selector| store.fresh_field("s", selector))
                .collect();
            let mut parts: Terms =
                fields.iter().map(|&field| within_sort(store, facts, field)).collect();
            self.unscreened.extend(
                fields.iter().filter(|&&field| store.array_sorts(store.sort_of(field)).is_some()),
            );
            let application: TermId = store.apply(constructor, &fields);
            parts.push(self.constructor_spec(store, facts, application, subject)?);
            let spec: TermId = store.and(&parts);
            self.observe(spec, application);
            self.existentials.insert(key, spec);
        }
        Ok(self.existentials[key])
    }

    fn any_constructor(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        subject: TermId,
        except: Option<SymbolId>,
    ) -> Result<TermId, Halt> {
        let constructors = store
            .constructors(store.sort_of(subject))
            .to_vec()
            .into_iter()
            .filter(|&constructor| Some(constructor) != except);
        let cases: Vec<TermId> = constructors
            .map(|constructor| self.existential_spec(store, facts, constructor, subject))
            .collect::<Result<_, _>>()?;
        Ok(store.or(&cases))
    }

    /// Adds the axioms of arrays, for `formulas` and for the Skolem constants of earlier rules.
    fn with_array_axioms(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let mut formulas: Vec<TermId> =
            self.arrays.replace_whole_array_operators(store, facts, formulas)?;
        let (mut next_term, mut next_formula): (usize, usize) = (self.screened.len(), 0);
        self.unscreened.drain(..).for_each(|constant| _ = self.screened.add(constant));
        loop {
            formulas[next_formula..]
                .iter()
                .for_each(|&formula| store.collect(formula, &mut self.screened, |_| true));
            next_formula = formulas.len();
            let Some(&term) = self.screened.keys().get(next_term) else { return Ok(formulas) };
            self.arrays.describe(store, facts, term, &mut formulas)?;
            next_term += 1;
        }
    }

    /// `In` for each new variable, and what else holds of a flat term wherever it stands.
    fn confine(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        flat: &[TermId],
        out: &mut Vec<TermId>,
    ) {
        let first: usize = self.confined.len();
        flat.iter().for_each(|&formula| store.collect(formula, &mut self.confined, |_| true));
        for place in first..self.confined.len() {
            let mut term: TermId = self.confined.keys()[place];
            if let Op::Test(constructor) = store.op(term) {
                term = if store.is_enumeration(store.symbol(constructor).sort) {
                    store.apply(constructor, &[])
                } else {
                    continue;
                };
            }
            match (store.op(term), store.sort_of(term)) {
                (Op::Construct(_), sort) if store.is_enumeration(sort) => {
                    out.extend(self.sizes.equations(store, term, term));
                    self.observe_measures(store, TermId::TRUE, term);
                }
                (Op::Construct(_) | Op::Measure(_), _) => continue,
                (Op::Select(selector), _) => {
                    out.push(store.in_range_of(term, selector));
                    continue;
                }
                (Op::Apply(_), _) => out.push(within_sort(store, facts, term)),
                (op, sort)
                    if op == Op::Read
                        || op.is_division()
                        || store.is_opaque(sort)
                        || store.array_sorts(sort).is_some() => {}
                _ => continue,
            }
            self.observe(TermId::TRUE, term);
        }
    }
}

/// `In`: a variable of a finite datatype is the number of one of its values.
fn within_sort(store: &mut Store, facts: &Facts, term: TermId) -> TermId {
    let sort: SortId = store.sort_of(term);
    match (facts.cardinality(sort), store.op(term)) {
        (Cardinality::Finite(count), _) if store.is_datatype(sort) && store.is_constant(term) => {
            let (code, count) =
                (store.intern(Op::Code, &[term], SortId::INT), store.int(count.clone()));
            let bounds: [TermId; 2] = [
                store.in_range(code, &Range { low: Some(0.into()), high: None }),
                store.lt(code, count),
            ];
            store.and(&bounds)
        }
        (_, op) => op.symbol().map_or(TermId::TRUE, |symbol| store.in_range_of(term, symbol)),
    }
}

impl Reducer for Paper {
    fn reduce(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        if formulas.iter().any(|&formula| store.has_quantifier(formula)) {
            return Err(NEEDS_QUANTIFIER_FREE);
        }
        let (mut out, mut formulas): (Vec<TermId>, Vec<TermId>) = (Vec::new(), formulas.to_vec());
        while !formulas.is_empty() || !self.unscreened.is_empty() {
            let complete: Vec<TermId> =
                self.with_array_axioms(store, facts, &std::mem::take(&mut formulas))?;
            let flat: Vec<TermId> =
                self.stats.time("flatten", || self.flattener.run(store, &complete))?;
            self.stats.produced("flatten", store, &flat);
            let normal: Vec<TermId> =
                self.stats.time("nnf", || negation_normal_form(store, &flat))?;
            self.stats.produced("nnf", store, &normal);
            let conjuncts: Vec<TermId> = store.conjuncts(&normal);
            out.extend(self.apply_rules(store, facts, &conjuncts)?);
            self.confine(store, facts, &conjuncts, &mut out);
        }
        self.sizes.count_values(store, facts, &mut out)?;
        out.retain(|&formula| formula != TermId::TRUE);
        Ok(out)
    }

    fn push(&mut self) {
        self.levels.push([
            self.screened.len(),
            self.confined.len(),
            self.existentials.len(),
            self.observations.len(),
        ]);
        self.flattener.push();
        self.sizes.push();
        self.arrays.push();
    }

    fn pop(&mut self) {
        let Some([screened, confined, existentials, observations]) = self.levels.pop() else {
            return;
        };
        self.screened.truncate(screened);
        self.confined.truncate(confined);
        self.existentials.truncate(existentials);
        self.observations.truncate(observations);
        self.flattener.pop();
        self.sizes.pop();
        self.arrays.pop();
    }

    fn refine(&mut self, refinement: Refinement) -> bool {
        matches!(refinement, Refinement::Counting(sort) if self.sizes.start_counting(sort))
    }

    fn observations(&self) -> &[Observation] {
        &self.observations
    }

    fn caveat(&self) -> Option<&'static str> {
        (!self.sizes.is_empty())
            .then_some("Table II does not say how many values there are of each size")
    }
}
