//! Prints the declarations of a script.

use std::fmt::Write;
use std::rc::Rc;

use super::names::Named;
use super::{Carrier, Dialect, ScriptWriter};
use crate::datatypes::components;
use crate::logic::{
    MeasureCase, Op, OrderedMap, OrderedSet, Sort, SortId, Store, SymbolId, TermId,
};

impl ScriptWriter {
    /// Declares the sort and the symbol of one term, unless they are in scope.
    pub(super) fn declare_for(&mut self, store: &Store, term: TermId) {
        let sort = store.sort_of(term);
        if sort != SortId::BOOL {
            self.declare_sort(store, sort);
        }
        let named = match (store.op(term), self.dialect.carrier()) {
            (Op::Element(number), _) => Named::Element(sort, number),
            (Op::Apply(symbol), _) => Named::Symbol(symbol),
            (Op::Measure(symbol), None) => return self.define_measure(store, symbol),
            (_, None) => return,
            (Op::Construct(_), Some(Carrier::Integers)) if store.is_enumeration(sort) => return,
            (Op::Test(symbol), _) => Named::Tester(symbol),
            (Op::Construct(symbol) | Op::Select(symbol) | Op::Measure(symbol), _) => {
                Named::Symbol(symbol)
            }
            _ => return,
        };
        if self.scope.declared.insert(named) {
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
        if self.scope.declared.contains(&Named::Sort(root)) {
            return;
        }
        let mut datatypes = Vec::new();
        let mut pending = vec![root];
        while let Some(sort) = pending.pop() {
            if !self.scope.declared.insert(Named::Sort(sort)) {
                continue;
            }
            match (store.sort(sort), self.dialect.carrier()) {
                _ if store.is_container(sort) => {
                    pending.extend(store.sort_arguments(sort).iter().rev());
                }
                (Sort::Datatype { .. }, _) if self.dialect == Dialect::Datatypes => {
                    datatypes.push(sort);
                    pending.extend(field_sorts(store, sort));
                }
                (Sort::Uninterpreted { .. }, _) | (Sort::Datatype { .. }, Some(Carrier::Sorts)) => {
                    let name = self.names.of(store, Named::Sort(sort));
                    let _ = writeln!(self.out, "(declare-sort {name} 0)");
                }
                _ => {}
            }
        }
        for group in declaration_groups(store, datatypes) {
            self.declare_datatypes(store, &group);
        }
    }

    fn declare_datatypes(&mut self, store: &Store, group: &[SortId]) {
        let heads: Vec<String> = group
            .iter()
            .map(|&sort| format!("({} 0)", self.names.of(store, Named::Sort(sort))))
            .collect();
        let (mut printer, out) = self.printer(store);
        let _ = write!(out, "(declare-datatypes ({}) (", heads.join(" "));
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
            if store.is_size(measure) || !self.scope.declared.insert(Named::Symbol(measure)) {
                continue;
            }
            let variable = self.names.numbered("x");
            let name = self.function_name(store, measure);
            let sort = self.names.of(store, Named::Sort(store.symbol(measure).parameters[0]));
            heads.push(format!("({name} (({variable} {sort})) Int)"));
            bodies.push(self.measure_body(store, measure, &variable));
            for case in store.measure_cases(measure) {
                pending.extend(case.fields.iter().flatten());
            }
        }
        if !heads.is_empty() {
            let (heads, bodies) = (heads.join(" "), bodies.join(" "));
            let _ = writeln!(self.out, "(define-funs-rec ({heads}) ({bodies}))");
        }
    }

    /// A chain of `ite`s with one case per constructor.
    fn measure_body(&mut self, store: &Store, measure: SymbolId, variable: &str) -> String {
        let constructors = store.constructors(store.symbol(measure).parameters[0]);
        let mut body = String::new();
        for (&constructor, case) in constructors.iter().zip(store.measure_cases(measure)) {
            let sum = self.measure_sum(store, constructor, case, variable);
            if constructors.last() == Some(&constructor) {
                body += &sum;
            } else {
                let name = self.function_name(store, constructor);
                let _ = write!(body, "(ite ((_ is {name}) {variable}) {sum} ");
            }
        }
        body + &")".repeat(constructors.len() - 1)
    }

    fn measure_sum(
        &mut self,
        store: &Store,
        constructor: SymbolId,
        case: &MeasureCase,
        variable: &str,
    ) -> String {
        let mut sum = case.weight.to_string();
        for (&selector, &part) in store.selectors(constructor).iter().zip(&case.fields) {
            if let Some(part) = part {
                let part = self.function_name(store, part);
                let selector = self.function_name(store, selector);
                sum = format!("(+ {sum} ({part} ({selector} {variable})))");
            }
        }
        sum
    }

    fn function_name(&mut self, store: &Store, symbol: SymbolId) -> Rc<str> {
        if store.is_size(symbol) {
            "_size".into()
        } else {
            self.names.of(store, Named::Symbol(symbol))
        }
    }
}

fn field_sorts(store: &Store, datatype: SortId) -> impl Iterator<Item = SortId> {
    let constructors = store.constructors(datatype).iter();
    constructors.flat_map(|&constructor| &store.symbol(constructor).parameters).copied()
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
        let mut fields: Vec<SortId> =
            group.iter().flat_map(|&sort| field_sorts(store, sort)).collect();
        while let Some(field) = fields.pop() {
            if store.is_container(field) {
                fields.extend(store.sort_arguments(field));
            } else if let Some(other) = groups.get_index_of(&store.sort(field)) {
                needs.insert((place, other));
            }
        }
    }
    components(groups.len(), needs)
        .into_iter()
        .map(|members| members.into_iter().flat_map(|member| groups[member].clone()).collect())
        .collect()
}
