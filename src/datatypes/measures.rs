//! Additive measures: Princess's size, and the recursive functions that have the same form.

use num_traits::ToPrimitive;

use crate::logic::{
    Definition, MeasureCase, Op, OrderedMap, OrderedSet, Signature, SortId, Store, SymbolId,
    TermId, TermMap,
};

/// The size function of a datatype: it counts the constructors of the datatype's own group.
pub fn size_function(signature: &mut Signature, sort: SortId) -> SymbolId {
    fn declared(signature: &mut Signature, sort: SortId, undefined: &mut Vec<SortId>) -> SymbolId {
        if let Some(&size) = signature.sizes.get(&sort) {
            return size;
        }
        let name = format!("size_{}", signature.sort_word(sort));
        let size = signature.fresh(&name, vec![sort], SortId::INT);
        signature.sizes.insert(sort, size);
        undefined.push(sort);
        size
    }
    let mut undefined = Vec::new();
    let root = declared(signature, sort, &mut undefined);
    while let Some(sort) = undefined.pop() {
        let mut cases = Vec::new();
        for constructor in signature.constructors(sort).to_vec() {
            let sorts = signature.symbol(constructor).parameters.clone().into_iter();
            let fields = sorts.map(|field| {
                let same_group = signature.sort(field) == signature.sort(sort);
                same_group.then(|| declared(signature, field, &mut undefined))
            });
            cases.push(MeasureCase { weight: 1, fields: fields.collect() });
        }
        let size = signature.sizes[&sort];
        signature.define_measure(size, cases);
    }
    root
}

/// The measures that a problem uses, with those that they rely on.
#[derive(Clone, Default)]
pub struct Measures {
    by_sort: OrderedMap<SortId, OrderedSet<SymbolId>>,
}

impl Measures {
    pub fn on(&self, sort: SortId) -> Vec<SymbolId> {
        self.by_sort.get(&sort).map_or_else(Vec::new, |measures| measures.iter().copied().collect())
    }

    pub fn is_empty(&self) -> bool {
        self.by_sort.is_empty()
    }

    pub fn sorts(&self) -> impl Iterator<Item = SortId> {
        self.by_sort.keys().copied()
    }

    /// Adds the measures that occur among `terms`, and tells whether any is new.
    pub fn gather(&mut self, store: &Store, terms: &[TermId]) -> bool {
        let used = |&term: &TermId| {
            if let Op::Measure(measure) = store.op(term) { Some(measure) } else { None }
        };
        let mut pending: Vec<SymbolId> = terms.iter().rev().filter_map(used).collect();
        let mut grew = false;
        while let Some(measure) = pending.pop() {
            if self.by_sort.entry(store.symbol(measure).parameters[0]).or_default().insert(measure)
            {
                grew = true;
                pending.extend(
                    store
                        .measure_cases(measure)
                        .iter()
                        .flat_map(|case| case.fields.iter().flatten()),
                );
            }
        }
        grew
    }
}

/// What a subterm of a definition comes to, once the parameter's constructor is known.
#[derive(Clone)]
enum Reading {
    Truth(bool),
    Parameter,
    Field(usize),
    Sum { weight: i64, parts: Vec<(usize, SymbolId)> },
    Other,
}

/// The cases of each of these mutually recursive functions, if all of them are measures.
pub fn recognize_measures(
    store: &Store,
    group: &[(SymbolId, Definition)],
) -> Option<Vec<Vec<MeasureCase>>> {
    let members: OrderedSet<SymbolId> = group.iter().map(|&(function, _)| function).collect();
    let cases_of = |(function, definition): &(SymbolId, Definition)| -> Option<Vec<MeasureCase>> {
        let [parameter] = definition.parameters[..] else { return None };
        let sort = store.sort_of(parameter);
        if !store.is_datatype(sort) || store.symbol(*function).sort != SortId::INT {
            return None;
        }
        let terms = store.subterms(&[definition.body]);
        let case = |&constructor: &SymbolId| -> Option<MeasureCase> {
            let mut readings = TermMap::default();
            for &term in terms.keys() {
                store.checkpoint().ok()?;
                let reading = read(store, term, constructor, &members, &readings);
                let reading = reading.unwrap_or(Reading::Other);
                readings.insert(term, if term == parameter { Reading::Parameter } else { reading });
            }
            let Reading::Sum { weight, parts } = &readings[definition.body] else { return None };
            let mut fields = vec![None; store.selectors(constructor).len()];
            for &(field, measure) in parts {
                fields[field] = Some(measure);
            }
            Some(MeasureCase { weight: weight.to_u32()?.into(), fields })
        };
        store.constructors(sort).iter().map(case).collect()
    };
    group.iter().map(cases_of).collect()
}

fn read(
    store: &Store,
    term: TermId,
    constructor: SymbolId,
    members: &OrderedSet<SymbolId>,
    readings: &TermMap<Reading>,
) -> Option<Reading> {
    let args: Vec<&Reading> = store.args(term).iter().map(|&arg| &readings[arg]).collect();
    let truth =
        |reading: &&Reading| if let Reading::Truth(value) = **reading { Some(value) } else { None };
    Some(match (store.op(term), &args[..]) {
        (Op::Bool(value), _) => Reading::Truth(value),
        (Op::Integer(_), _) => {
            Reading::Sum { weight: store.as_integer(term)?.to_i64()?, parts: Vec::new() }
        }
        (Op::Test(tested), [Reading::Parameter]) => Reading::Truth(tested == constructor),
        (Op::Eq, [Reading::Parameter, _] | [_, Reading::Parameter]) => {
            let constant = store.args(term).iter().find_map(|&side| match store.op(side) {
                Op::Construct(other) if store.args(side).is_empty() => Some(other),
                _ => None,
            });
            Reading::Truth(constant? == constructor)
        }
        (Op::Not, [Reading::Truth(value)]) => Reading::Truth(!value),
        (Op::And, _) => {
            Reading::Truth(!args.iter().map(truth).collect::<Option<Vec<bool>>>()?.contains(&false))
        }
        (Op::Or, _) => {
            Reading::Truth(args.iter().map(truth).collect::<Option<Vec<bool>>>()?.contains(&true))
        }
        (Op::Ite, [Reading::Truth(value), then, otherwise]) => {
            (*if *value { then } else { otherwise }).clone()
        }
        (Op::Select(selector), [Reading::Parameter]) if store.owner(selector) == constructor => {
            Reading::Field(store.position(selector))
        }
        (op @ (Op::Apply(function) | Op::Measure(function)), [Reading::Field(field)])
            if op == Op::Measure(function) || members.contains(&function) =>
        {
            Reading::Sum { weight: 0, parts: vec![(*field, function)] }
        }
        (Op::Add, _) => {
            let mut total: i64 = 0;
            let mut all = OrderedMap::default();
            for arg in args {
                let Reading::Sum { weight, parts } = arg else { return None };
                total = total.checked_add(*weight)?;
                // A field that counts twice makes the function exponential, not additive.
                if parts.iter().any(|&(field, measure)| all.insert(field, measure).is_some()) {
                    return None;
                }
            }
            Reading::Sum { weight: total, parts: all.into_iter().collect() }
        }
        _ => return None,
    })
}
