//! Prints the declarations of a script.

use std::fmt::Write;

use super::names::Named;
use super::{Carrier, Dialect, ScriptWriter};
use crate::logic::{Op, OrderedMap, OrderedSet, Sort, SortId, Store, SymbolId, TermId};

impl ScriptWriter {
    /// Declares the sort and the symbol of one term, unless they are in scope.
    pub(super) fn declare_for(&mut self, store: &Store, term: TermId) {
        let op = store.op(term);
        let sort = store.sort_of(term);
        if sort != SortId::BOOL {
            self.declare_sort(store, sort);
        }
        let named = match (op, self.dialect) {
            (Op::Element(number), _) => Named::Element(sort, number),
            (Op::Apply(symbol), _) => Named::Symbol(symbol),
            (Op::Measure(symbol), Dialect::Datatypes) if !store.is_size(symbol) => {
                return self.define_measure(store, symbol);
            }
            (_, Dialect::Datatypes | Dialect::Answer) => return,
            (Op::Construct(_), Dialect::Reduct(Carrier::Integers))
                if store.is_enumeration(sort) =>
            {
                return;
            }
            (Op::Test(symbol), _) => Named::Tester(symbol),
            (Op::Construct(symbol) | Op::Select(symbol) | Op::Measure(symbol), _) => {
                Named::Symbol(symbol)
            }
            _ => return,
        };
        if self.declared.insert(named) {
            let name = self.names.of(store, named);
            let (mut printer, out) = self.printer(store);
            let _ = write!(out, "(declare-fun {name} (");
            for (place, &arg) in store.args(term).iter().enumerate() {
                out.push_str(if place == 0 { "" } else { " " });
                printer.sort(out, store.sort_of(arg));
            }
            out.push_str(") ");
            printer.sort(out, sort);
            out.push_str(")\n");
        }
    }

    fn declare_sort(&mut self, store: &Store, root: SortId) {
        if self.declared.contains(&Named::Sort(root)) {
            return;
        }
        let mut datatypes = Vec::new();
        let mut pending = vec![root];
        while let Some(sort) = pending.pop() {
            match (store.sort(sort), self.dialect) {
                _ if !self.declared.insert(Named::Sort(sort)) => {}
                (Sort::Array(index, element), _) => pending.extend([element, index]),
                (Sort::Datatype { .. }, Dialect::Datatypes) => {
                    datatypes.push(sort);
                    pending.extend(
                        store
                            .constructors(sort)
                            .iter()
                            .flat_map(|&constructor| &store.symbol(constructor).parameters),
                    );
                }
                (Sort::Uninterpreted { .. }, _)
                | (Sort::Datatype { .. }, Dialect::Reduct(Carrier::Sorts)) => {
                    let _ = writeln!(
                        self.out,
                        "(declare-sort {} 0)",
                        self.names.of(store, Named::Sort(sort))
                    );
                }
                _ => {}
            }
        }
        for group in declaration_groups(store, datatypes) {
            self.declare_datatypes(store, &group);
        }
    }

    fn declare_datatypes(&mut self, store: &Store, group: &[SortId]) {
        let heads =
            group.iter().map(|&sort| format!("({} 0)", self.names.of(store, Named::Sort(sort))));
        let heads = heads.collect::<Vec<String>>().join(" ");
        let (mut printer, out) = self.printer(store);
        let _ = write!(out, "(declare-datatypes ({heads}) (");
        for &sort in group {
            out.push_str("\n  (");
            for (place, &constructor) in store.constructors(sort).iter().enumerate() {
                out.push_str(if place == 0 { "(" } else { " (" });
                printer.symbol(out, constructor);
                for &selector in store.selectors(constructor) {
                    out.push_str(" (");
                    printer.symbol(out, selector);
                    out.push(' ');
                    printer.sort(out, store.symbol(selector).sort);
                    out.push(')');
                }
                out.push(')');
            }
            out.push(')');
        }
        out.push_str("))\n");
    }

    /// Writes a measure, with those that it relies on, as recursive functions again.
    fn define_measure(&mut self, store: &Store, root: SymbolId) {
        let mut heads = Vec::new();
        let mut bodies = Vec::new();
        let mut pending = vec![root];
        while let Some(measure) = pending.pop() {
            if store.is_size(measure) || !self.declared.insert(Named::Symbol(measure)) {
                continue;
            }
            let sort = store.symbol(measure).parameters[0];
            let variable = self.names.numbered("x");
            let mut name = |named: Named| match named {
                Named::Symbol(symbol) if store.is_size(symbol) => "_size".into(),
                _ => self.names.of(store, named),
            };
            heads.push(format!(
                "({} (({variable} {})) Int)",
                name(Named::Symbol(measure)),
                name(Named::Sort(sort))
            ));
            let mut body = String::new();
            let cases = store.constructors(sort).len();
            for (place, (&constructor, case)) in
                store.constructors(sort).iter().zip(store.measure_cases(measure)).enumerate()
            {
                let mut sum = case.weight.to_string();
                for (&selector, &part) in store.selectors(constructor).iter().zip(&case.fields) {
                    pending.extend(part);
                    sum = part.into_iter().fold(sum, |sum, part| {
                        format!(
                            "(+ {sum} ({} ({} {variable})))",
                            name(Named::Symbol(part)),
                            name(Named::Symbol(selector))
                        )
                    });
                }
                let is_last = place + 1 == cases;
                body += &if is_last {
                    sum
                } else {
                    format!("(ite ((_ is {}) {variable}) {sum} ", name(Named::Symbol(constructor)))
                };
            }
            bodies.push(body + &")".repeat(cases - 1));
        }
        if !heads.is_empty() {
            let _ = writeln!(
                self.out,
                "(define-funs-rec ({}) ({}))",
                heads.join(" "),
                bodies.join(" ")
            );
        }
    }
}

/// Splits datatypes into declarations, keeping the input's groups where they do not need each other.
fn declaration_groups(store: &Store, mut datatypes: Vec<SortId>) -> Vec<Vec<SortId>> {
    datatypes.sort_unstable();
    let mut groups: OrderedMap<Sort, Vec<SortId>> = OrderedMap::default();
    for &sort in &datatypes {
        groups.entry(store.sort(sort)).or_default().push(sort);
    }
    let mut needs = OrderedSet::default();
    for (place, group) in groups.values().enumerate() {
        let constructors = group.iter().flat_map(|&sort| store.constructors(sort));
        let mut fields: Vec<SortId> = constructors
            .flat_map(|&constructor| &store.symbol(constructor).parameters)
            .copied()
            .collect();
        while let Some(field) = fields.pop() {
            fields.extend(store.array_sorts(field).into_iter().flat_map(<[SortId; 2]>::from));
            needs.extend(groups.get_index_of(&store.sort(field)).map(|other| (place, other)));
        }
    }
    let components = crate::datatypes::components(groups.len(), needs).into_iter();
    components
        .map(|members| members.into_iter().flat_map(|member| groups[member].clone()).collect())
        .collect()
}
