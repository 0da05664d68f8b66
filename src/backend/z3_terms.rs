//! Converts terms to Z3's, and its values back.

use num_bigint::BigInt;
use smallvec::SmallVec;
use z3::ast::{self, Array, Ast, Bool, Dynamic, Int, Seq};
use z3::{FuncDecl, Pattern};

use super::z3_carried::{
    Template, in_range, integer, opaque_sorts, parse, read_back, rounding_mode,
};
use super::z3_terms_operators::interpreted;
use crate::logic::{CarriedSort, Map, Op, Sort, SortId, Store, TermId, TermMap};
use crate::syntax::smtlib::{Carrier, Elements, Names, Numbering, sort_text, term_text};

/// The weight that Z3 gives a quantifier that it reads from a script.
const DEFAULT_WEIGHT: u32 = 1;

/// Remembers all that it has converted, in either direction.
pub struct Converter {
    carrier: Carrier,
    numbering: Numbering,
    sorts: Map<SortId, z3::Sort>,
    functions: Map<(Op, SortId), FuncDecl>,
    templates: Map<Op, Template>,
    terms: TermMap<Dynamic>,
    rounding_modes: TermMap<Dynamic>,
    elements: Elements,
    values: Map<(Dynamic, SortId), TermId>,
}

/// By name, because the numbers of `DeclKind` differ between versions of Z3.
fn applies(term: &Dynamic, name: &str) -> bool {
    term.safe_decl().is_ok_and(|function| function.name() == name)
}

impl Converter {
    pub fn new(carrier: Carrier, numbering: Numbering) -> Self {
        Self {
            carrier,
            numbering,
            sorts: Map::default(),
            functions: Map::default(),
            templates: Map::default(),
            terms: TermMap::default(),
            rounding_modes: TermMap::default(),
            elements: Elements::default(),
            values: Map::default(),
        }
    }

    /// The carried sort that `id` is, if Z3 gets numbers for its values.
    fn numbered(&self, store: &Store, id: SortId) -> Option<CarriedSort> {
        match (store.sort(id), self.numbering) {
            (Sort::Carried(sort), Numbering::All)
            | (Sort::Carried(sort @ CarriedSort::RoundingMode), Numbering::RoundingModes) => {
                Some(sort)
            }
            _ => None,
        }
    }

    /// Sorts nest only as deep as the reader allows.
    fn sort(&mut self, store: &Store, id: SortId) -> Option<z3::Sort> {
        if let Some(sort) = self.sorts.get(&id) {
            return Some(sort.clone());
        }
        let sort = match store.sort(id) {
            Sort::Bool => z3::Sort::bool(),
            Sort::Int => z3::Sort::int(),
            Sort::Real => z3::Sort::real(),
            Sort::BitVec(width) => z3::Sort::bitvector(width),
            Sort::Array(index, element) => {
                z3::Sort::array(&self.sort(store, index)?, &self.sort(store, element)?)
            }
            Sort::Seq(element) => z3::Sort::seq(&self.sort(store, element)?),
            Sort::Carried(_) if self.numbered(store, id).is_some() => z3::Sort::int(),
            Sort::Carried(_) => {
                parse(&format!("(declare-const x {})", sort_text(store, id)), "x")?.get_sort()
            }
            Sort::Datatype { .. } if self.carrier == Carrier::Integers => z3::Sort::int(),
            Sort::Datatype { .. } | Sort::Uninterpreted { .. } => {
                z3::Sort::uninterpreted(format!("S{}", id.index()).into())
            }
        };
        self.sorts.insert(id, sort.clone());
        Some(sort)
    }

    fn arguments(&self, store: &Store, term: TermId) -> SmallVec<[&Dynamic; 4]> {
        store.args(term).iter().map(|&arg| &self.terms[arg]).collect()
    }

    /// `None` if Z3 lacks an operator, or rejects a part.
    pub fn term(&mut self, store: &Store, root: TermId) -> Option<&Dynamic> {
        if !self.terms.contains(root) {
            let new = store.subterms_where(&[root], |term| !self.terms.contains(term));
            for &term in new.keys().iter().filter(|&&term| store.op(term) != Op::Pattern) {
                let mut converted = self.convert(store, term)?;
                if let Some(sort) = self.numbered(store, store.sort_of(term))
                    && !matches!(store.op(term), Op::Literal(_) | Op::Ite)
                {
                    converted = in_range(&converted.as_int()?, sort)?.into();
                }
                self.terms.insert(term, converted);
            }
        }
        self.terms.get(root)
    }

    fn convert(&mut self, store: &Store, term: TermId) -> Option<Dynamic> {
        let sort = store.sort_of(term);
        match store.op(term) {
            Op::Construct(constant)
                if self.carrier == Carrier::Integers && store.is_enumeration(sort) =>
            {
                Some(Int::from_u64(store.position(constant) as u64).into())
            }
            Op::Variable(_) | Op::Element(_) => self.uninterpreted(store, term),
            op if op.symbol().is_some() => self.uninterpreted(store, term),
            Op::ConstArray => {
                let index = self.sort(store, store.array_sorts(sort)?.0)?;
                Some(Array::const_array(&index, &self.terms[store.args(term)[0]]).into())
            }
            Op::Forall(_) => self.quantifier(store, term).map(Dynamic::from),
            Op::Literal(_) if self.numbered(store, sort).is_some() => {
                integer(&store.as_literal(term)?.number()).map(Dynamic::from)
            }
            Op::Literal(_) => parse("", &term_text(store, &mut Names::default(), term)),
            Op::Carried(_) => self.carried(store, term),
            Op::Sequence => self.sequence(store, term).map(Dynamic::from),
            _ => interpreted(store, term, &self.arguments(store, term)),
        }
    }

    fn uninterpreted(&mut self, store: &Store, term: TermId) -> Option<Dynamic> {
        let key = (store.op(term), store.sort_of(term));
        if !self.functions.contains_key(&key) {
            let domain: Vec<z3::Sort> =
                self.arguments(store, term).into_iter().map(Ast::get_sort).collect();
            let range = self.sort(store, store.sort_of(term))?;
            let name = format!("f{}", self.functions.len());
            let function = FuncDecl::new(name, &domain.iter().collect::<Vec<_>>(), &range);
            self.functions.insert(key, function);
        }
        let args: Vec<&dyn Ast> =
            store.args(term).iter().map(|&arg| &self.terms[arg] as &dyn Ast).collect();
        Some(self.functions[&key].apply(&args))
    }

    fn carried(&mut self, store: &Store, term: TermId) -> Option<Dynamic> {
        let op = store.op(term);
        let mut args = Vec::new();
        for &arg in store.args(term) {
            args.push(match self.numbered(store, store.sort_of(arg)) {
                Some(_) => self.rounding_mode(arg)?,
                None => self.terms[arg].clone(),
            });
        }
        if !self.templates.contains_key(&op) {
            let domain: Vec<z3::Sort> = args.iter().map(Ast::get_sort).collect();
            let mut declared = Vec::new();
            for sort in opaque_sorts(store, term) {
                if self.carrier != Carrier::Integers || !store.is_datatype(sort) {
                    declared.push(self.sort(store, sort)?);
                }
            }
            self.templates.insert(op, Template::new(store.instance(term)?, &domain, &declared)?);
        }
        Some(self.templates[&op].apply(&args))
    }

    /// A numbered term as the rounding mode that an operator takes.
    fn rounding_mode(&mut self, term: TermId) -> Option<Dynamic> {
        if !self.rounding_modes.contains(term) {
            self.rounding_modes.insert(term, rounding_mode(&self.terms[term].as_int()?)?);
        }
        self.rounding_modes.get(term).cloned()
    }

    fn sequence(&mut self, store: &Store, term: TermId) -> Option<Seq> {
        let element = self.sort(store, store.sequence_element(store.sort_of(term))?)?;
        let mut units: Vec<Seq> = self.arguments(store, term).into_iter().map(Seq::unit).collect();
        match units.len() {
            0 => Some(Seq::empty(&element)),
            1 => units.pop(),
            _ => Some(Seq::concat(&units)),
        }
    }

    fn quantifier(&self, store: &Store, term: TermId) -> Option<Bool> {
        let (variables, body, patterns) = store.quantifier(term)?;
        let converted = |terms: &[TermId]| -> Vec<&dyn Ast> {
            terms.iter().map(|&term| &self.terms[term] as &dyn Ast).collect()
        };
        let patterns: Vec<Pattern> =
            patterns.iter().map(|&pattern| Pattern::new(&converted(store.args(pattern)))).collect();
        let attributes = store.attributes(variables).cloned().unwrap_or_default();
        // Z3 has no symbol for the empty name.
        let id = match attributes.id.filter(|id| !id.is_empty()) {
            Some(id) => z3::Symbol::String(id.replace('\0', "_")),
            None => z3::Symbol::Int(0),
        };
        Some(ast::quantifier_const(
            true,
            attributes.weight.unwrap_or(DEFAULT_WEIGHT),
            id,
            z3::Symbol::Int(0),
            &converted(variables),
            &patterns.iter().collect::<Vec<&Pattern>>(),
            &[],
            &self.terms[body].as_bool()?,
        ))
    }

    /// `None` for an irrational number. Recurses on the nesting of sorts only.
    pub fn value(&mut self, store: &mut Store, value: Dynamic, sort: SortId) -> Option<TermId> {
        if sort == SortId::BOOL {
            return value.as_bool()?.as_bool().map(TermId::of_bool);
        }
        if let Some(&known) = self.values.get(&(value.clone(), sort)) {
            return Some(known);
        }
        let small_integer = match store.sort(sort) {
            Sort::Int => value.as_int()?.as_i64().map(BigInt::from),
            Sort::BitVec(_) => value.as_bv()?.as_u64().map(BigInt::from),
            _ => None,
        };
        let term = match (small_integer, store.sort(sort)) {
            (Some(number), _) => store.integer_of(number, sort),
            (_, Sort::Array(..)) => self.array_value(store, value.clone(), sort)?,
            (_, Sort::Seq(element)) => self.sequence_value(store, value.clone(), element)?,
            _ if store.is_opaque(sort) => self.new_element(store, sort),
            _ => read_back(store, &value, sort, &mut self.elements)?,
        };
        self.values.insert((value, sort), term);
        Some(term)
    }

    fn new_element(&mut self, store: &mut Store, sort: SortId) -> TermId {
        self.elements.named(store, self.values.len().to_string(), sort)
    }

    fn array_value(
        &mut self,
        store: &mut Store,
        mut array: Dynamic,
        sort: SortId,
    ) -> Option<TermId> {
        let (index, element) = store.array_sorts(sort)?;
        let mut writes = Vec::new();
        while applies(&array, "store") {
            writes.push([
                self.value(store, array.nth_child(1)?, index)?,
                self.value(store, array.nth_child(2)?, element)?,
            ]);
            array = array.nth_child(0)?;
        }
        if !applies(&array, "const") {
            return Some(self.new_element(store, sort));
        }
        let default = self.value(store, array.nth_child(0)?, element)?;
        Some(store.filled_array(sort, default, writes.into_iter().rev()))
    }

    fn sequence_value(
        &mut self,
        store: &mut Store,
        sequence: Dynamic,
        element: SortId,
    ) -> Option<TermId> {
        let mut elements = Vec::new();
        let mut pending = vec![sequence];
        while let Some(part) = pending.pop() {
            if applies(&part, "seq.++") {
                pending.extend(part.children().into_iter().rev());
            } else if applies(&part, "seq.unit") {
                elements.push(self.value(store, part.nth_child(0)?, element)?);
            } else if !applies(&part, "seq.empty") {
                return None;
            }
        }
        Some(store.sequence(&elements, element))
    }
}
