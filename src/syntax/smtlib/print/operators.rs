//! Prints sorts, and the operators at the heads of terms.

use std::fmt::Write;

use super::literals::{write_literal, write_number};
use super::names::Named;
use super::term::Printer;
use super::{Carrier, Dialect};
use crate::logic::{
    BitOp, CarriedSort, Instance, Op, SetOp, Sort, SortId, Store, SymbolId, TermId,
};
use crate::syntax::smtlib::vocabulary::{BIT_OPERATORS, symbol_text};

impl Printer<'_> {
    /// Sorts nest only as deep as the reader allows.
    pub fn sort(&mut self, out: &mut String, sort: SortId) {
        let store = self.store;
        match (store.sort(sort), self.dialect.carrier()) {
            (Sort::Datatype { .. }, Some(Carrier::Integers)) => out.push_str("Int"),
            (Sort::Carried(_), _) if self.dialect.is_numbered() => out.push_str("Int"),
            (Sort::BitVec(width), _)
            | (Sort::Datatype { .. }, Some(Carrier::BitVectors(width))) => {
                let _ = write!(out, "(_ BitVec {width})");
            }
            (Sort::Carried(CarriedSort::Float(format)), _) => {
                let _ = write!(out, "(_ FloatingPoint {} {})", format.exponent, format.significand);
            }
            _ if store.is_opaque(sort) && self.dialect != Dialect::Answer => {
                self.names.write(store, Named::Sort(sort), out);
            }
            _ if store.sort_arguments(sort).is_empty() => {
                out.push_str(&symbol_text(store.sort_name(sort)));
            }
            _ => {
                let _ = write!(out, "({}", symbol_text(store.sort_name(sort)));
                for &argument in store.sort_arguments(sort) {
                    out.push(' ');
                    self.sort(out, argument);
                }
                out.push(')');
            }
        }
    }

    pub fn symbol(&mut self, out: &mut String, symbol: SymbolId) {
        if self.dialect == Dialect::Answer && !self.store.symbol(symbol).generated {
            out.push_str(&symbol_text(&self.store.symbol(symbol).name));
        } else {
            self.names.write(self.store, Named::Symbol(symbol), out);
        }
    }

    /// Writes a term's operator, which for a constant is all of it.
    pub(super) fn head(&mut self, out: &mut String, term: TermId) {
        if let Some(text) = self.spelling.and_then(|spell| spell(term)) {
            return out.push_str(&text);
        }
        let store = self.store;
        let sort = store.sort_of(term);
        let is_reduct = self.dialect.carrier().is_some();
        match store.op(term) {
            Op::Integer(_) | Op::Rational(_) => write_number(out, store, term),
            Op::Algebraic(_) => {
                if let Some(root) = store.as_algebraic(term) {
                    out.push_str(&root.to_string());
                }
            }
            Op::Literal(_) | Op::Carried(_) => self.carried(out, term),
            Op::Construct(symbol) => self.constructor(out, symbol),
            Op::Element(number) if self.dialect == Dialect::Answer => {
                let name = format!("@{}_{number}", store.sort_word(sort));
                self.ascribed(out, &symbol_text(&name), sort);
            }
            Op::Element(number) => self.names.write(store, Named::Element(sort, number), out),
            Op::ConstArray => self.ascribed(out, "const", sort),
            Op::Sequence if store.args(term).is_empty() => self.ascribed(out, "seq.empty", sort),
            Op::Measure(symbol) if !is_reduct && store.is_size(symbol) => out.push_str("_size"),
            Op::Apply(symbol) | Op::Variable(symbol) | Op::Select(symbol) | Op::Measure(symbol) => {
                self.symbol(out, symbol);
            }
            Op::Test(symbol) if is_reduct => self.names.write(store, Named::Tester(symbol), out),
            Op::Test(symbol) => {
                out.push_str("(_ is ");
                self.symbol(out, symbol);
                out.push(')');
            }
            Op::Extract(low) => {
                let high = low + store.width(sort).unwrap_or(1) - 1;
                let _ = write!(out, "(_ extract {high} {low})");
            }
            Op::Bits(op) => self.bit_operator(out, op, term),
            op => out.push_str(operator_name(op)),
        }
    }

    fn constructor(&mut self, out: &mut String, symbol: SymbolId) {
        let store = self.store;
        let sort = store.symbol(symbol).sort;
        if self.dialect.carrier() == Some(Carrier::Integers) && store.is_enumeration(sort) {
            let _ = write!(out, "{}", store.position(symbol));
        } else if self.dialect == Dialect::Answer && needs_ascription(store, symbol) {
            self.ascribed(out, &symbol_text(&store.symbol(symbol).name), sort);
        } else {
            self.symbol(out, symbol);
        }
    }

    fn carried(&self, out: &mut String, term: TermId) {
        if let Some(instance) = self.store.instance(term) {
            out.push_str(&instance_text(instance));
        } else if let Some(literal) = self.store.as_literal(term) {
            if self.dialect.is_numbered() {
                let _ = write!(out, "{}", literal.number());
            } else {
                write_literal(out, literal);
            }
        }
    }

    fn bit_operator(&self, out: &mut String, op: BitOp, term: TermId) {
        let width_of = |term: TermId| self.store.width(self.store.sort_of(term)).unwrap_or(0);
        let added = || width_of(term) - width_of(self.store.args(term)[0]);
        // A solver that we talk to may predate the standard's names, and all know the old ones.
        let is_standard = self.dialect != Dialect::Datatypes && !self.names.is_anonymous();
        let _ = match op {
            BitOp::FromInt if is_standard => write!(out, "(_ int_to_bv {})", width_of(term)),
            BitOp::FromInt => write!(out, "(_ int2bv {})", width_of(term)),
            BitOp::ToNat => out.write_str(if is_standard { "ubv_to_int" } else { "bv2nat" }),
            BitOp::ZeroExtend => write!(out, "(_ zero_extend {})", added()),
            BitOp::SignExtend => write!(out, "(_ sign_extend {})", added()),
            _ => {
                let row = BIT_OPERATORS.iter().find(|(_, known)| *known == op);
                out.write_str(row.map_or("", |(name, _)| name))
            }
        };
    }

    fn ascribed(&mut self, out: &mut String, name: &str, sort: SortId) {
        let _ = write!(out, "(as {name} ");
        self.sort(out, sort);
        out.push(')');
    }
}

/// A carried operator with its indices, such as `(_ to_fp 8 24)`.
pub fn instance_text(instance: &Instance) -> String {
    let name = instance.operator.name;
    if instance.indices.is_empty() {
        return name.to_owned();
    }
    let indices: Vec<String> = instance.indices.iter().map(u32::to_string).collect();
    format!("(_ {name} {})", indices.join(" "))
}

/// Whether a constructor's arguments may leave its sort open.
fn needs_ascription(store: &Store, constructor: SymbolId) -> bool {
    let sort = store.symbol(constructor).sort;
    let fields = &store.symbol(constructor).parameters;
    let arguments = store.sort_arguments(sort);
    let is_open = |(place, argument): (usize, &SortId)| {
        arguments[..place].contains(argument) || !fields.contains(argument)
    };
    store.is_ambiguous(constructor)
        || (!fields.contains(&sort) && arguments.iter().enumerate().any(is_open))
}

fn operator_name(op: Op) -> &'static str {
    match op {
        Op::Bool(true) => "true",
        Op::Bool(false) => "false",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::Distinct => "distinct",
        Op::Add => "+",
        Op::Neg => "-",
        Op::Mul => "*",
        Op::Div => "div",
        Op::Mod => "mod",
        Op::RealDiv => "/",
        Op::Le => "<=",
        Op::Lt => "<",
        Op::ToReal => "to_real",
        Op::ToInt => "to_int",
        Op::Read => "select",
        Op::Write => "store",
        Op::Pointwise(SetOp::Not) => "(_ map not)",
        Op::Pointwise(SetOp::And) => "(_ map and)",
        Op::Pointwise(SetOp::Or) => "(_ map or)",
        Op::Sequence => "seq.unit",
        _ => "",
    }
}
