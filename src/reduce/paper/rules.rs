//! Tables I and II of Hojjat and Rümmer, with both optimisations of their Section IV-C.

use super::Paper;
use super::literals::Literal;
use crate::datatypes::{Count, Facts};
use crate::logic::{Halt, Op, Range, SortId, Store, SymbolId, TermId, Terms};
use crate::reduce::axioms::helper;

impl Paper {
    /// The reduct of one literal. `is_guarded` tells whether a variable's constructor is known.
    pub(super) fn rule(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        literal: TermId,
        is_guarded: impl Fn(TermId) -> bool,
    ) -> Result<TermId, Halt> {
        let is_enumeration = |x: TermId| store.is_enumeration(store.sort_of(x));
        Ok(match Literal::of(store, literal) {
            // (1')  f = x0  =>  Id_f = x0, as the printer writes an enumeration's constants
            Literal::Constructor { x0, .. } if is_enumeration(x0) => literal,
            Literal::Tester { f, x, positive } if is_enumeration(x) => {
                let id = store.apply(f, &[]);
                let equation = store.eq(id, x);
                store.signed(equation, positive)
            }

            // (1)  f(x1, .., xn) = x0  =>  CtorSpec_f(x0, .., xn)
            Literal::Constructor { application, x0 } => {
                let spec = self.ctor_spec(store, facts, application, x0)?;
                self.observe(spec, application);
                spec
            }

            // (2')  f^j(x) = y  =>  f^j(x) = y, if x is guarded
            Literal::Selector { application, x } if is_guarded(x) => {
                self.observe(literal, application);
                literal
            }

            // (2)  f^j(x) = y  =>  f^j(x) = y and, for some g, ExCtorSpec_g(x)
            Literal::Selector { application, x } => {
                let cases = self.some_ex_ctor_spec(store, facts, x, None)?;
                let reduct = store.and(&[literal, cases]);
                self.observe(reduct, application);
                reduct
            }

            // (3)  is_f(x)  =>  ExCtorSpec_f(x)
            Literal::Tester { f, x, positive: true } => self.ex_ctor_spec(store, facts, f, x)?,

            // (4)  not is_f(x)  =>  for some g other than f, ExCtorSpec_g(x)
            Literal::Tester { f, x, positive: false } => {
                self.some_ex_ctor_spec(store, facts, x, Some(f))?
            }

            // (5) and (6)  x = y and its negation stay as they are
            Literal::Other => literal,

            // (7), of Table II  |x| = y  =>  size(x) = y, and y is the size of some value
            Literal::Size { measure, x, y } => {
                let images = match self.sizes.on(store.sort_of(x))[..] {
                    [_] => self.sizes.in_image(store, facts, measure, y)?,
                    _ => self.sizes.images(store, facts, x)?,
                };
                let reduct = store.and(&[literal, images]);
                self.observe_measures(store, reduct, x);
                reduct
            }
        })
    }

    /// `CtorSpec` of Table I; for the fields that size counts, `CtorSpec'` of Table II.
    fn ctor_spec(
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
        // Where size grows along every cycle, it forbids them in the place of depth.
        let size_orders =
            measures.iter().any(|&measure| store.is_size(measure)) && facts.is_one_group(sort);
        let fields = store.fields(constructor, result);
        for (place, (field, arg)) in
            fields.into_iter().zip(store.owned_args(application)).enumerate()
        {
            parts.push(store.eq(field, arg));
            if measures.iter().any(|&measure| {
                store.measure_cases(measure)[store.position(constructor)].fields[place].is_some()
            }) {
                parts.push(self.sizes.images(store, facts, arg)?);
                measured.push(arg);
            }
            let field_sort = store.sort_of(arg);
            if (store.is_datatype(field_sort) || facts.is_recursive(field_sort)) && !size_orders {
                parts.push(self.depths.below(store, arg, result));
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
    fn ex_ctor_spec(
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
            self.pending_arrays.extend(
                fields.iter().filter(|&&field| store.array_sorts(store.sort_of(field)).is_some()),
            );
            let application = store.apply(constructor, &fields);
            parts.push(self.ctor_spec(store, facts, application, subject)?);
            let spec = store.and(&parts);
            self.observe(spec, application);
            self.existentials.insert(key, spec);
        }
        Ok(self.existentials[key])
    }

    /// The disjunction of `ExCtorSpec` over the constructors of a sort, but for `except`.
    fn some_ex_ctor_spec(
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
            .map(|constructor| self.ex_ctor_spec(store, facts, constructor, subject))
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
