//! Sorts whose size depends on an uninterpreted sort.
//!
//! Most problems cannot keep such a sort from being infinite, and then it needs no axiom. A
//! quantifier can, and so can an equation between constant arrays. From then on, a datatype over
//! it may run out of values, so its terms are unfolded. Every axiom here holds at any size.

use super::may_be_small;
use super::stand_ins::StandIns;
use crate::datatypes::Facts;
use crate::logic::{
    Map, Op, OrderedSet, Saved, Scoped, ScopedEntries, SortId, Store, SymbolId, TermId, TermSet,
    Terms, backtrack,
};
use crate::reduce::unfolding;

/// The instances of stand-ins are quadratic in number. Leaving some out costs only completeness.
const MAX_INSTANCES: usize = 200_000;

/// The ground terms of one sort of unknown size, and the arrays that it indexes.
#[derive(Default)]
struct Members {
    terms: Scoped<Vec<TermId>>,
    unfolded: Saved<usize>,
    stand_ins: Scoped<Vec<TermId>>,
    /// The stand-ins and the terms before these places have been paired with each other.
    paired_stand_ins: Saved<usize>,
    paired_terms: Saved<usize>,
    /// Comparisons of such arrays, and how many have an index to show for a difference.
    comparisons: Scoped<Vec<TermId>>,
    witnessed: Saved<usize>,
}

backtrack!(Members {
    scoped: terms, unfolded, stand_ins, paired_stand_ins, paired_terms, comparisons, witnessed;
});

/// The terms in scope whose sort has an unknown size, and the axioms that they have.
#[derive(Default)]
pub struct OpenSorts {
    sorts: ScopedEntries<SortId, Members>,
    /// Whether something may bound the size of an uninterpreted sort.
    is_bounded: Saved<bool>,
    is_quantified: Saved<bool>,
    /// The functions that are stand-ins, and how many of them have a quantified axiom.
    functions: Scoped<OrderedSet<SymbolId>>,
    axiomatized: Saved<usize>,
    /// The terms that instances have brought in. They get no instances, so that these end.
    derived: Scoped<TermSet>,
    /// For a selector of an index sort, how many terms have been put in its field.
    wrapped: Saved<Map<SymbolId, usize>>,
    /// For such a selector, a constant that fills its field meanwhile.
    fillers: Map<SymbolId, TermId>,
}

backtrack!(OpenSorts {
    scoped: sorts, is_bounded, is_quantified, functions, axiomatized, derived, wrapped;
    kept: fillers;
});

impl OpenSorts {
    /// Takes in a ground term, and tells whether axioms may have become due.
    pub fn note(
        &mut self,
        store: &Store,
        facts: &Facts,
        stand_ins: &StandIns,
        term: TermId,
    ) -> bool {
        let (op, args, sort) = (store.op(term), store.args(term), store.sort_of(term));
        let open_index = |sort: SortId| {
            store
                .array_sorts(sort)
                .map(|(index, _)| index)
                .filter(|&index| may_be_small(facts, index))
        };
        if let Op::Apply(function) = op
            && stand_ins.is_stand_in(op)
        {
            self.functions.insert(function);
            if let Some(index) = open_index(sort) {
                self.sorts.entry(index).or_default().stand_ins.add(term);
                *self.is_bounded = true;
            }
        }
        if matches!(op, Op::Eq | Op::Distinct)
            && let Some(index) = open_index(store.sort_of(args[0]))
        {
            self.sorts.entry(index).or_default().comparisons.add(term);
        }
        let is_derived = *self.is_bounded
            && (op == Op::Read && stand_ins.is_stand_in(store.op(args[0]))
                || args.iter().any(|&arg| self.derived.contains(arg)));
        if is_derived || self.derived.contains(term) {
            self.derived.add(term);
        } else if facts.has_uninterpreted_part(sort) && may_be_small(facts, sort) && op != Op::Ite {
            self.sorts.entry(sort).or_default().terms.add(term);
        }
        *self.is_bounded || *self.is_quantified && *self.axiomatized < self.functions.len()
    }

    /// Keeps a constant that need not be a real value from getting axioms.
    pub fn ignore(&mut self, constant: TermId) {
        self.derived.add(constant);
    }

    /// Takes in a term with a bound variable.
    pub fn note_bound(&mut self, store: &Store, facts: &Facts, stand_ins: &StandIns, term: TermId) {
        *self.is_quantified = true;
        match store.op(term) {
            Op::Variable(_) => {
                *self.is_bounded |= facts.has_uninterpreted_part(store.sort_of(term));
            }
            op @ Op::Apply(function) if stand_ins.is_stand_in(op) => {
                self.functions.insert(function);
            }
            _ => {}
        }
    }

    pub fn emit(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        stand_ins: &StandIns,
        out: &mut Vec<TermId>,
    ) {
        while *self.is_quantified && *self.axiomatized < self.functions.len() {
            out.push(quantified_meaning(store, stand_ins, self.functions[*self.axiomatized]));
            *self.axiomatized += 1;
        }
        if !*self.is_bounded {
            return;
        }
        self.wrap_terms(store, out);
        for (&sort, members) in self.sorts.iter_mut() {
            if store.is_datatype(sort) && members.terms.len() as u64 > facts.min_values(sort) {
                members.unfold(store, out);
            }
            if !members.stand_ins.is_empty() {
                members.witness_differences(store, sort, out);
                members.instantiate(store, stand_ins, out);
            }
        }
    }

    /// Where the indices are a datatype, makes one from each term that fits a field. A stand-in's
    /// instances at those show that the datatype has as many values as its fields have.
    fn wrap_terms(&mut self, store: &mut Store, out: &mut Vec<TermId>) {
        let indexed = self.sorts.iter().filter(|(_, members)| !members.stand_ins.is_empty());
        let constructors: Vec<SymbolId> =
            indexed.flat_map(|(&sort, _)| store.constructors(sort)).copied().collect();
        for constructor in constructors {
            let selectors = store.selectors(constructor).to_vec();
            for (place, &selector) in selectors.iter().enumerate() {
                let Some(members) = self.sorts.get(&store.symbol(selector).sort) else { continue };
                let done = self.wrapped.insert(selector, members.terms.len()).unwrap_or(0);
                for &term in &members.terms[done..] {
                    let mut fields = Terms::new();
                    for (other, &selector) in selectors.iter().enumerate() {
                        fields.push(if other == place {
                            term
                        } else {
                            *self
                                .fillers
                                .entry(selector)
                                .or_insert_with(|| store.fresh_field("field", selector))
                        });
                    }
                    let index = store.apply(constructor, &fields);
                    out.push(store.eq(index, index));
                }
            }
        }
    }
}

impl Members {
    fn unfold(&mut self, store: &mut Store, out: &mut Vec<TermId>) {
        for &term in &self.terms[*self.unfolded..] {
            if !matches!(store.op(term), Op::Construct(_)) {
                out.push(unfolding(store, term));
            }
        }
        *self.unfolded = self.terms.len();
    }

    /// A solver's own witnesses of extensionality are no terms of ours, and so get no instances.
    fn witness_differences(&mut self, store: &mut Store, index: SortId, out: &mut Vec<TermId>) {
        for &comparison in &self.comparisons[*self.witnessed..] {
            if let [left, right] = *store.args(comparison) {
                let witness = store.fresh_constant("difference", index);
                let elements = [store.read(left, witness), store.read(right, witness)];
                let cases = [store.eq(left, right), store.ne(elements[0], elements[1])];
                out.push(store.or(&cases));
            }
        }
        *self.witnessed = self.comparisons.len();
    }

    fn instantiate(&mut self, store: &mut Store, stand_ins: &StandIns, out: &mut Vec<TermId>) {
        if self.stand_ins.len() * self.terms.len() > MAX_INSTANCES
            || (*self.paired_stand_ins, *self.paired_terms)
                == (self.stand_ins.len(), self.terms.len())
        {
            return;
        }
        for (place, &array) in self.stand_ins.iter().enumerate() {
            let first = if place < *self.paired_stand_ins { *self.paired_terms } else { 0 };
            for &index in &self.terms[first..] {
                let read = store.read(array, index);
                let element = stand_ins.element(store, array, index);
                out.push(store.eq(read, element));
            }
        }
        *self.paired_stand_ins = self.stand_ins.len();
        *self.paired_terms = self.terms.len();
    }
}

/// What a stand-in holds at each index, for the terms that a solver makes by instantiation.
fn quantified_meaning(store: &mut Store, stand_ins: &StandIns, function: SymbolId) -> TermId {
    let symbol = store.symbol(function).clone();
    let Some((index, _)) = store.array_sorts(symbol.sort) else { return TermId::TRUE };
    // Z3 5.5 can crash when it instantiates such an axiom at an index that is itself an array.
    if store.array_sorts(index).is_some() {
        return TermId::TRUE;
    }
    let mut variables: Terms =
        symbol.parameters.iter().map(|&sort| store.fresh_variable("x", sort)).collect();
    let array = store.apply(function, &variables);
    let index = store.fresh_variable("i", index);
    variables.push(index);
    let read = store.read(array, index);
    let element = stand_ins.element(store, array, index);
    let equation = store.eq(read, element);
    let pattern = store.pattern(&[read]);
    store.forall(&variables, equation, &[pattern])
}
