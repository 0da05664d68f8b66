//! Turns a file into one question of satisfiability, minding Princess's polarity.

use super::grammar::{Piece, Rule, parse};
use super::{Read, Reader};
use crate::datatypes::components;
use crate::logic::{
    Definition, Halt, Map, Op, OrderedMap, Rewrite, Set, Step, Store, Symbol, SymbolId, TermId,
    TermMap, Terms,
};
use crate::syntax::{Located, MAX_INPUT_BYTES, Mistake, Partition, Span, check_growth};

/// What a model of the assertions means to the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The problem is invalid.
    Countermodel,
    /// The problem, which has only existential constants, is valid.
    Witness,
    /// A `\satisfiable` block is satisfiable.
    Model,
}

#[derive(Clone)]
pub struct Query {
    pub goal: Goal,
    pub assertions: Vec<TermId>,
    /// The symbols that a model shows.
    pub symbols: Vec<SymbolId>,
    /// The assertions without a `\part` label.
    pub background: Vec<TermId>,
    /// One sequence per `\interpolant` block.
    pub interpolations: Vec<Vec<Partition>>,
}

/// The uninterpreted symbols, from the outermost to the innermost.
#[derive(Default)]
struct Prefix {
    universal: Vec<SymbolId>,
    existential: Vec<SymbolId>,
    functions: Vec<SymbolId>,
}

/// Rebuilds applications through a function that sees their symbol and their new arguments.
struct Applications<F>(F);

impl<F: FnMut(&mut Store, SymbolId, &[TermId]) -> Result<Option<TermId>, Halt>> Rewrite
    for Applications<F>
{
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let replaced = if let Op::Apply(symbol) = store.op(term) {
            self.0(store, symbol, args)?
        } else {
            None
        };
        Ok(Step::Done(replaced.unwrap_or_else(|| store.with_args(term, args))))
    }
}

pub fn read(store: &mut Store, text: &str) -> Read<Query> {
    if text.len() > MAX_INPUT_BYTES {
        return Err(Mistake::Limit("the input is over 1 GiB".to_owned()).at(Span::default()));
    }
    let blocks = parse(Rule::file, text, Span::new(0, text.len()))?;
    let (sorts, globals, locals, wrapping, macros, relational, markers) = Default::default();
    Reader { store, text, sorts, globals, locals, wrapping, macros, relational, markers }
        .query(&blocks)
}

impl<'a> Reader<'a> {
    fn query(&mut self, blocks: &[Piece<'a>]) -> Read<Query> {
        let mut problems =
            blocks.iter().filter(|block| matches!(block.rule(), Rule::problem | Rule::satisfiable));
        let missing = || {
            Mistake::Invalid("the file has no `\\problem`".to_owned())
                .at(Span::new(self.text.len(), self.text.len()))
        };
        let problem = problems.next().ok_or_else(missing)?;
        if let Some(second) = problems.next() {
            return Err(second.error(Mistake::Invalid(
                "a file has only one `\\problem` or `\\satisfiable`".to_owned(),
            )));
        }
        let prefix = self.declarations(blocks)?;
        let body = problem.part(Rule::body).span();
        let formula = self.expression(body)?;
        let formula = self.formula(&formula)?;
        let formula = self.expand_definitions(formula, body)?;
        let formula = self.separate_relational(formula, body)?;
        let is_validity = problem.rule() == Rule::problem;
        let asserted = self.store.signed(formula, !is_validity);
        let used: Set<SymbolId> = self
            .store
            .subterms(&[asserted])
            .keys()
            .iter()
            .filter_map(|&term| self.store.op(term).symbol())
            .collect();
        let occurs = |symbols: &[SymbolId]| symbols.iter().any(|symbol| used.contains(symbol));
        let requests: Vec<&Piece<'a>> =
            blocks.iter().filter(|block| block.rule() == Rule::interpolant).collect();
        let mut query = Query {
            goal: if is_validity { Goal::Countermodel } else { Goal::Model },
            assertions: self
                .markers
                .resolve(self.store, &[asserted])
                .map_err(|halt| problem.error(halt))?,
            symbols: [&prefix.universal[..], &prefix.existential, &prefix.functions].concat(),
            background: Vec::new(),
            interpolations: Vec::new(),
        };
        if !is_validity || !occurs(&prefix.existential) {
            if !requests.is_empty() {
                self.partition(asserted, &requests, &mut query)?;
            }
        } else if let Some(request) = requests.first() {
            return Err(request.error(Mistake::Unsupported(
                "interpolation with existential constants".to_owned(),
            )));
        } else if occurs(&prefix.universal)
            || occurs(&prefix.functions)
            || used.iter().any(|symbol| self.relational.contains(symbol))
        {
            query.assertions[0] = self
                .for_all_existentials(query.assertions[0], &prefix)
                .map_err(|halt| problem.error(halt))?;
            query.symbols = prefix.universal;
        } else {
            (query.goal, query.assertions[0], query.symbols) =
                (Goal::Witness, self.store.not(query.assertions[0]), prefix.existential);
        }
        Ok(query)
    }

    fn declarations(&mut self, blocks: &[Piece<'a>]) -> Read<Prefix> {
        let is_declaration = |piece: &Piece<'a>| {
            !matches!(piece.rule(), Rule::semicolon | Rule::brace_open | Rule::brace_close)
        };
        let sorts =
            blocks.iter().filter(|block| block.rule() == Rule::sorts).flat_map(Piece::parts);
        self.declare_sorts(&sorts.filter(is_declaration).collect::<Vec<Piece<'a>>>())?;
        let mut prefix = Prefix::default();
        let mut pending = Vec::new();
        for block in blocks {
            let level = match block.rule() {
                Rule::universal => &mut prefix.universal,
                Rule::existential => &mut prefix.existential,
                Rule::functions | Rule::predicates => &mut prefix.functions,
                _ => continue,
            };
            for declaration in block.parts().filter(is_declaration) {
                level.extend(self.declare_symbols(&declaration, &mut pending)?);
            }
        }
        pending.into_iter().try_for_each(|definition| self.read_definition(definition))?;
        Ok(prefix)
    }

    fn expand_definitions(&mut self, formula: TermId, place: Span) -> Read<TermId> {
        if self.macros.is_empty() {
            return Ok(formula);
        }
        let mut calls = Vec::new();
        for (caller, (definition, _)) in self.macros.values().enumerate() {
            let terms = self.store.subterms(&[definition.body]);
            let callees = terms
                .keys()
                .iter()
                .filter_map(|&term| self.macros.get_index_of(&self.store.op(term).symbol()?));
            calls.extend(callees.map(|callee| (caller, callee)));
        }
        let self_calling: Set<usize> = calls
            .iter()
            .filter(|(caller, callee)| caller == callee)
            .map(|&(caller, _)| caller)
            .collect();
        let terms_before = self.store.term_count();
        let length = self.text.len();
        let mut expanded = Map::default();
        let expand = |store: &mut Store,
                      expanded: &Map<SymbolId, Definition>,
                      term: TermId,
                      span: Span|
         -> Read<TermId> {
            let mut rules = Applications(|store: &mut Store, symbol: SymbolId, args: &[TermId]| {
                let within_limit = check_growth(store, terms_before, length, span).is_ok();
                expanded
                    .get(&symbol)
                    .filter(|_| within_limit)
                    .map(|definition| store.expand(definition, args))
                    .transpose()
            });
            let result = store
                .rewrite(term, &mut TermMap::default(), &mut rules)
                .map_err(|halt| Mistake::from(halt).at(span))?;
            check_growth(store, terms_before, length, span).map(|()| result)
        };
        for members in components(self.macros.len(), calls) {
            let Some((&symbol, (definition, span))) = self.macros.get_index(members[0]) else {
                continue;
            };
            if members.len() > 1 || self_calling.contains(&members[0]) {
                let error = Mistake::Invalid(format!(
                    "the definition of `{}` is recursive",
                    span.of(self.text)
                ));
                return Err(error
                    .at(*span)
                    .hint("declare it without a body, and state the recursion with `\\forall`"));
            }
            let body = expand(self.store, &expanded, definition.body, *span)?;
            expanded.insert(symbol, Definition { parameters: definition.parameters.clone(), body });
        }
        expand(self.store, &expanded, formula, place)
    }

    /// A `\relational` function has no congruence, so each application gets a symbol of its own.
    fn separate_relational(&mut self, formula: TermId, place: Span) -> Read<TermId> {
        if self.relational.is_empty() {
            return Ok(formula);
        }
        let mut quantified = false;
        let mut rules = Applications(|store: &mut Store, symbol: SymbolId, args: &[TermId]| {
            if !self.relational.contains(&symbol) {
                return Ok(None);
            }
            quantified |= args.iter().any(|&arg| store.has_variable(arg));
            let copy = store.symbol(symbol).clone();
            let copy = store.declare(copy);
            self.relational.insert(copy);
            Ok(Some(store.apply(copy, args)))
        });
        let result = self
            .store
            .rewrite(formula, &mut TermMap::default(), &mut rules)
            .map_err(|halt| Mistake::from(halt).at(place))?;
        if quantified {
            Err(Mistake::Unsupported("a `\\relational` function of a bound variable".to_owned())
                .at(place))
        } else {
            Ok(result)
        }
    }

    /// Negates "for all U there is E such that for all F". F may then depend on E: its constants
    /// are bound inside, and its functions take the existential constants as further arguments.
    fn for_all_existentials(&mut self, negated: TermId, prefix: &Prefix) -> Result<TermId, Halt> {
        let mut variables = OrderedMap::default();
        let mut outside = Terms::new();
        for &constant in &prefix.existential {
            let Symbol { name, sort, .. } = self.store.symbol(constant).clone();
            let variable = self.store.fresh_variable(&name, sort);
            let inside = self.store.in_range_of(variable, constant);
            outside.push(self.store.not(inside));
            variables.insert(constant, variable);
        }
        let bound: Terms = variables.values().copied().collect();
        let mut inner = Terms::new();
        let mut conjuncts = Terms::new();
        for &constant in &prefix.functions {
            let Symbol { name, sort, parameters, .. } = self.store.symbol(constant).clone();
            if parameters.is_empty() {
                let variable = self.store.fresh_variable(&name, sort);
                conjuncts.push(self.store.in_range_of(variable, constant));
                variables.insert(constant, variable);
                inner.push(variable);
            }
        }
        let outer: Set<SymbolId> = prefix.universal.iter().copied().collect();
        let mut widened = Map::default();
        let mut rules = Applications(|store: &mut Store, symbol: SymbolId, args: &[TermId]| {
            if outer.contains(&symbol) || variables.contains_key(&symbol) {
                return Ok(variables.get(&symbol).copied());
            }
            let args = [&bound[..], args].concat();
            let wide = *widened.entry(symbol).or_insert_with(|| {
                let wide = Symbol {
                    parameters: args.iter().map(|&arg| store.sort_of(arg)).collect(),
                    ..store.symbol(symbol).clone()
                };
                store.declare(wide)
            });
            Ok(Some(store.apply(wide, &args)))
        });
        conjuncts.push(self.store.rewrite(negated, &mut TermMap::default(), &mut rules)?);
        let refuted = self.store.and(&conjuncts);
        outside.push(self.store.exists(&inner, refuted, &[]));
        let body = self.store.or(&outside);
        Ok(self.store.forall(&bound, body, &[]))
    }

    /// Splits the asserted formula at its labels, and reads the `\interpolant` blocks.
    fn partition(
        &mut self,
        asserted: TermId,
        requests: &[&Piece<'a>],
        query: &mut Query,
    ) -> Read<()> {
        let mut parts = OrderedMap::default();
        query.assertions.clear();
        for conjunct in self.store.conjuncts(&[asserted]) {
            let (atom, _) = self.store.atom_of(conjunct);
            let label = self.markers.label(self.store, atom).map(|(name, _)| name.to_owned());
            let inside = self.store.subterms(if label.is_some() {
                self.store.args(atom)
            } else {
                std::slice::from_ref(&atom)
            });
            if let Some((name, span)) =
                inside.keys().iter().find_map(|&term| self.markers.label(self.store, term))
            {
                let error = Mistake::Invalid(format!(
                    "the label `{name}` is not on a conjunct of the negated problem"
                ))
                .at(span);
                return Err(error.hint("write `\\part[a] (A) & \\part[b] (B) -> false`"));
            }
            let formula = self
                .markers
                .resolve(self.store, &[conjunct])
                .map_err(|halt| requests[0].error(halt))?[0];
            label
                .map_or(&mut query.background, |label| parts.entry(label).or_default())
                .push(formula);
            query.assertions.push(formula);
        }
        for request in requests {
            let mut unnamed = parts.clone();
            let mut groups = Vec::new();
            for group in request.all(Rule::group) {
                let formulas =
                    group.all(Rule::name).map(|name| match unnamed.shift_remove(name.text()) {
                        Some(formulas) => Ok(formulas),
                        None if parts.contains_key(name.text()) => Err(name.error(
                            Mistake::Invalid(format!("the part `{}` is named twice", name.text())),
                        )),
                        // A part beside a plain `false` has dropped out of the formula.
                        None if self.markers.has_part(name.text()) => Ok(Vec::new()),
                        None => Err(Located::unknown(
                            "part",
                            name.text(),
                            name.span(),
                            parts.keys().map(String::as_str),
                        )),
                    });
                groups.push(formulas.collect::<Read<Vec<Vec<TermId>>>>()?.concat());
            }
            if let Some(name) = unnamed.keys().next() {
                return Err(request.error(Mistake::Invalid(format!(
                    "this block does not name the part `{name}`"
                ))));
            }
            query.interpolations.push(Partition::sequence(groups));
        }
        Ok(())
    }
}
