//! Tables I and II of Hojjat and Rümmer, with both optimisations of their Section IV-C.

use super::Paper;
use crate::datatypes::{Count, Facts};
use crate::logic::{Halt, Op, Range, SortId, Store, SymbolId, TermId, TermMap, TermSet, Terms};
use crate::reduce::axioms::helper;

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
    /// Rewrites the literals of flat conjuncts in negation normal form.
    pub(super) fn apply_rules(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        conjuncts: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let top_guards: TermSet =
            conjuncts.iter().filter_map(|&conjunct| guarded_variable(store, conjunct)).collect();
        let is_junction = |store: &Store, term: TermId| matches!(store.op(term), Op::And | Op::Or);
        let junctions = store.subterms_where(conjuncts, |term| is_junction(store, term));
        let mut reducts = TermMap::default();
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
            let args = store.owned_args(junction);
            let guards = args
                .iter()
                .filter(|_| store.op(junction) == Op::And)
                .filter_map(|&arg| guarded_variable(store, arg));
            let guards: TermSet = guards.collect();
            let args = parts(store, &reducts, &args, &guards)?;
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
        let args = store.owned_args(atom);
        let function =
            args.first().filter(|_| store.op(literal) == Op::Eq).map(|&left| store.op(left));
        match (store.op(atom), function) {
            (_, Some(Op::Construct(_))) if store.is_enumeration(store.sort_of(args[0])) => {
                // Rule (1')
                Ok(literal)
            }
            (_, Some(Op::Construct(_))) => {
                // Rule (1)
                let spec = self.constructor_spec(store, facts, args[0], args[1])?;
                self.observe(spec, args[0]);
                Ok(spec)
            }
            (_, Some(Op::Select(_))) => {
                // Rules (2) and (2')
                let subject = store.args(args[0])[0];
                let some_constructor = if is_guarded(subject) {
                    TermId::TRUE
                } else {
                    self.any_constructor(store, facts, subject, None)?
                };
                let reduct = store.and(&[literal, some_constructor]);
                self.observe(reduct, args[0]);
                Ok(reduct)
            }
            (_, Some(Op::Measure(measure))) => {
                // Rule (7)
                let subject = store.args(args[0])[0];
                let images = match self.sizes.on(store.sort_of(subject))[..] {
                    [_] => self.sizes.in_image(store, facts, measure, args[1])?,
                    _ => self.sizes.images(store, facts, subject)?,
                };
                let reduct = store.and(&[literal, images]);
                self.observe_measures(store, reduct, subject);
                Ok(reduct)
            }
            (Op::Test(constructor), _) if store.is_enumeration(store.sort_of(args[0])) => {
                let constant = store.apply(constructor, &[]);
                let equation = store.eq(constant, args[0]);
                Ok(store.signed(equation, positive))
            }
            (Op::Test(constructor), _) if positive => {
                // Rule (3)
                self.existential_spec(store, facts, constructor, args[0])
            }
            (Op::Test(constructor), _) => {
                // Rule (4)
                self.any_constructor(store, facts, args[0], Some(constructor))
            }
            _ => Ok(literal), // Rules (5) and (6)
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
        let function = helper(store, &mut self.constructor_ids, "ctorId", sort);
        let own_id = store.apply(function, &[result]);
        let id = store.int(store.position(constructor));
        let mut parts = vec![store.eq(application, result), store.eq(own_id, id)];
        let measures = self.sizes.on(sort);
        let mut measured: Terms = smallvec::smallvec![result];
        let size_orders =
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
                    let depth = helper(store, &mut self.depths, "depth", store.sort_of(term));
                    store.apply(depth, &[term])
                });
                parts.push(store.lt(inner, outer));
            }
        }
        parts.extend(self.sizes.equations(store, result, application));
        let spec = store.and(&parts);
        for term in measured {
            self.observe_measures(store, spec, term);
        }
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
        let key = store.test(constructor, subject);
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
            let application = store.apply(constructor, &fields);
            parts.push(self.constructor_spec(store, facts, application, subject)?);
            let spec = store.and(&parts);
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
}

/// `In`: a variable of a finite datatype is the number of one of its values.
pub(super) fn within_sort(store: &mut Store, facts: &Facts, term: TermId) -> TermId {
    let sort = store.sort_of(term);
    match (&facts.cardinality(sort).max, store.op(term)) {
        (Count::Finite(count), _) if store.is_datatype(sort) && store.is_constant(term) => {
            let code = store.intern(Op::Code, &[term], SortId::INT);
            let count = store.int(count.clone());
            let bounds = [
                store.in_range(code, &Range { low: Some(0.into()), high: None }),
                store.lt(code, count),
            ];
            store.and(&bounds)
        }
        (_, op) => op.symbol().map_or(TermId::TRUE, |symbol| store.in_range_of(term, symbol)),
    }
}
