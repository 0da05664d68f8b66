//! Translates one clause into components.
//!
//! The translation commutes with taking components: every ground instance of the clause gives one
//! of the result. So a solution of the results is one of the clauses. What the components do not
//! determine becomes a new variable, which adds instances and is noted as a [`Loss`].

use super::Loss;
use super::datatype::Fields;
use super::layout::{Coding, Equality, Layouts};
use crate::horn::clause::{Clause, is_call, predicate_of};
use crate::logic::{
    Halt, Map, Op, OrderedMap, Polarity, SortId, Store, SymbolId, TermId, TermMap, TermSet,
};
use crate::simplify::normal_test;

/// The components of the terms that have been translated, and what the clause gains by them.
struct Translator<'a> {
    layouts: &'a Layouts,
    parts: TermMap<Vec<TermId>>,
    opened: Map<(TermId, SymbolId), Fields>,
    polarities: TermMap<Polarity>,
    /// The conjuncts of the clause's constraint.
    given: TermSet,
    variables: Vec<TermId>,
    /// What holds for the components of all values.
    axioms: Vec<TermId>,
    loss: Loss,
}

/// The clause over the counterparts of its predicates, and what that loses.
pub fn translate(
    store: &mut Store,
    layouts: &Layouts,
    counterparts: &OrderedMap<SymbolId, SymbolId>,
    clause: &Clause,
) -> Result<(Clause, Loss), Halt> {
    let mut roots = vec![clause.constraint];
    for atom in clause.atoms() {
        roots.extend(store.args(atom));
    }
    let mut signed = roots.clone();
    for &argument in &roots[1..] {
        if store.sort_of(argument) == SortId::BOOL {
            signed.push(store.not(argument));
        } else {
            signed.push(store.eq(argument, argument));
        }
    }
    let mut translator = Translator {
        layouts,
        parts: TermMap::default(),
        opened: Map::default(),
        polarities: store.polarities(&signed, |_| true),
        given: store.conjuncts(&[clause.constraint]).into_iter().collect(),
        variables: Vec::new(),
        axioms: Vec::new(),
        loss: Loss::Nothing,
    };
    let is_outside = |term: TermId| store.quantifier(term).is_none();
    let terms = store.subterms_where(&roots, is_outside);
    let below = terms.keys().iter().flat_map(|&term| store.args(term)).chain(&roots);
    let quantifiers: TermSet = below.copied().filter(|&term| !is_outside(term)).collect();
    for &term in quantifiers.keys().iter().chain(terms.keys()) {
        store.checkpoint()?;
        let parts = translator.components(store, term)?;
        translator.parts.insert(term, parts);
    }
    let mut atoms = Vec::new();
    for atom in clause.atoms() {
        let arguments = store.args(atom).iter().flat_map(|&arg| &translator.parts[arg]);
        let arguments: Vec<_> = arguments.copied().collect();
        atoms.push(store.apply(counterparts[&predicate_of(store, atom)], &arguments));
    }
    translator.axioms.push(translator.parts[clause.constraint][0]);
    let translated = Clause {
        variables: translator.variables,
        constraint: store.and(&translator.axioms),
        head: atoms.split_off(clause.body.len()).pop(),
        body: atoms,
        sources: Vec::new(),
    };
    Ok((translated, translator.loss))
}

impl Translator<'_> {
    /// New variables for any value of a sort.
    fn any(&mut self, store: &mut Store, name: &str, sort: SortId) -> Result<Vec<TermId>, Halt> {
        let layout = &self.layouts[sort];
        let mut parts = Vec::new();
        for &slot in &layout.slots {
            parts.push(store.fresh_constant(name, store.sort_of(slot)));
        }
        self.variables.extend(&parts);
        self.axioms.push(layout.valid(store, &parts)?);
        Ok(parts)
    }

    fn give_up(
        &mut self,
        store: &mut Store,
        sort: SortId,
        loss: Loss,
    ) -> Result<Vec<TermId>, Halt> {
        self.loss = self.loss.max(loss);
        self.any(store, "any", sort)
    }

    fn components(&mut self, store: &mut Store, term: TermId) -> Result<Vec<TermId>, Halt> {
        let layouts = self.layouts;
        let sort = store.sort_of(term);
        let args = store.owned_args(term);
        if layouts[sort].coding == Coding::Lossy {
            self.loss = self.loss.max(Loss::Values);
        }
        let is_plain = |term: &TermId| layouts[store.sort_of(*term)].is_plain;
        Ok(match store.op(term) {
            Op::Forall(_) => self.give_up(store, sort, Loss::Constraints)?,
            Op::Apply(_) if is_call(store, term) => self.give_up(store, sort, Loss::Constraints)?,
            Op::Apply(_) if layouts[sort].is_plain => {
                self.variables.push(term);
                vec![term]
            }
            Op::Apply(_) => {
                let name = store.name_of(term).to_owned();
                self.any(store, &name, sort)?
            }
            _ if is_plain(&term) && args.iter().all(is_plain) => {
                let args: Vec<_> = args.iter().map(|&arg| self.parts[arg][0]).collect();
                vec![store.with_args(term, &args)]
            }
            Op::Construct(constructor) => {
                let fields = args.iter().map(|&arg| Some(self.parts[arg].clone())).collect();
                layouts.construct(store, constructor, &fields)
            }
            Op::Test(constructor) => vec![self.test(store, constructor, args[0])?],
            Op::Select(selector) => self.select(store, selector, args[0])?,
            Op::Measure(measure) => match layouts.folds.position(store.sort_of(args[0]), measure) {
                Some(place) => vec![self.parts[args[0]][place]],
                None => self.give_up(store, sort, Loss::Constraints)?,
            },
            Op::Ite => {
                let condition = self.parts[args[0]][0];
                let pairs = self.parts[args[1]].iter().zip(&self.parts[args[2]]);
                pairs.map(|(&then, &otherwise)| store.ite(condition, then, otherwise)).collect()
            }
            Op::Eq => {
                let is_positive = self.polarities.get(term) == Some(&Polarity::Positive);
                vec![self.equal(store, args[0], args[1], is_positive)?]
            }
            Op::Distinct => {
                let mut differences = Vec::new();
                for (place, &left) in args.iter().enumerate() {
                    for &right in &args[..place] {
                        let equal = self.equal(store, left, right, false)?;
                        differences.push(store.not(equal));
                    }
                }
                vec![store.and(&differences)]
            }
            Op::Read | Op::Write | Op::ConstArray => self.array_operation(store, term)?,
            _ => self.give_up(store, sort, Loss::Constraints)?,
        })
    }

    fn test(
        &self,
        store: &mut Store,
        constructor: SymbolId,
        subject: TermId,
    ) -> Result<TermId, Halt> {
        self.layouts[store.sort_of(subject)].test(store, constructor, &self.parts[subject])
    }

    fn select(
        &mut self,
        store: &mut Store,
        selector: SymbolId,
        subject: TermId,
    ) -> Result<Vec<TermId>, Halt> {
        let constructor = store.owner(selector);
        let is_own = self.test(store, constructor, subject)?;
        if !self.opened.contains_key(&(subject, constructor)) {
            let parts = self.parts[subject].clone();
            let layout = &self.layouts[store.sort_of(subject)];
            let mut fields = layout.kept_fields(store.position(constructor), &parts);
            if fields.contains(&None) {
                for (field, sort) in
                    fields.iter_mut().zip(store.symbol(constructor).parameters.clone())
                {
                    if field.is_none() {
                        *field = Some(self.any(store, "field", sort)?);
                    }
                }
                let agree = self.layouts.folds_agree(store, constructor, &parts, &fields);
                self.axioms.push(store.implies(is_own, agree));
            }
            self.opened.insert((subject, constructor), fields);
        }
        let field = self.opened[&(subject, constructor)][store.position(selector)].clone();
        let field = field.unwrap_or_default();
        if is_own == TermId::TRUE || self.given.contains(normal_test(store, constructor, subject)) {
            return Ok(field);
        }
        let other = self.give_up(store, store.symbol(selector).sort, Loss::OpenSelectors)?;
        Ok(field.into_iter().zip(other).map(|(own, other)| store.ite(is_own, own, other)).collect())
    }

    /// `is_positive` says that the result may as well be true where the terms differ.
    fn equal(
        &mut self,
        store: &mut Store,
        left: TermId,
        right: TermId,
        is_positive: bool,
    ) -> Result<TermId, Halt> {
        for (subject, constant) in [(left, right), (right, left)] {
            if let (Op::Construct(constructor), []) = (store.op(constant), store.args(constant)) {
                return self.test(store, constructor, subject);
            }
        }
        let layout = &self.layouts[store.sort_of(left)];
        let equal = layout.equal(store, &self.parts[left], &self.parts[right])?;
        Ok(match layout.equality {
            Equality::Exact => equal,
            Equality::Sufficient if is_positive => equal,
            Equality::Sufficient => {
                self.loss = self.loss.max(Loss::Constraints);
                equal
            }
            Equality::Necessary => {
                let rest = self.give_up(store, SortId::BOOL, Loss::Constraints)?[0];
                store.and(&[equal, if is_positive { TermId::TRUE } else { rest }])
            }
        })
    }

    fn array_operation(&mut self, store: &mut Store, term: TermId) -> Result<Vec<TermId>, Halt> {
        let (op, args) = (store.op(term), store.owned_args(term));
        let sort = store.sort_of(if op == Op::Read { args[0] } else { term });
        let Some((index, element)) = store.array_sorts(sort) else { return Ok(Vec::new()) };
        let (index, element) = (&self.layouts[index], &self.layouts[element]);
        if self.layouts[sort].slots.is_empty() {
            return self.any(store, "cell", store.sort_of(term));
        }
        if op == Op::ConstArray {
            let values = self.parts[args[0]].iter();
            return Ok(values.map(|&value| index.constant_array(store, value)).collect());
        }
        let indices = index.normal(store, &self.parts[args[1]])?;
        let mut results = Vec::new();
        for (place, &array) in self.parts[args[0]].iter().enumerate() {
            // The array, its row at the first index, and so on down to the cell.
            let mut rows = vec![array];
            for (depth, &index) in indices.iter().enumerate() {
                rows.push(store.read(rows[depth], index));
            }
            if op == Op::Read {
                results.push(rows[indices.len()]);
                continue;
            }
            let mut value = self.parts[args[2]][place];
            for (&row, &index) in rows.iter().zip(&indices).rev() {
                value = store.operation(Op::Write, &[row, index, value]);
            }
            results.push(value);
        }
        if op == Op::Read {
            self.axioms.push(element.valid(store, &results)?);
        }
        Ok(results)
    }
}
