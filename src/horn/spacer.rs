//! Asks Spacer, Z3's Horn solver, about clauses without datatypes. Its answers are only proposals.

use super::clause::{Clause, fresh_parameters};
use super::inline::predicates;
use super::print::script;
use super::solution::{Interpretation, function_name};
use super::unfold::{Skeleton, SkeletonNode};
use crate::backend::{HornRun, Solver};
use crate::logic::{Deadline, Definition, Map, OrderedMap, SortId, Store, SymbolId, TermId};
use crate::syntax::smtlib::{Lexer, Names, Next, Reader, Sexpr};

/// With any of these passes on, a proof or a model is no longer about the clauses as they were sent.
const OPTIONS: &str = "\
(set-option :produce-proofs true)
(set-option :fp.engine spacer)
(set-option :fp.xform.slice false)
(set-option :fp.xform.inline_linear false)
(set-option :fp.xform.inline_eager false)
(set-option :fp.xform.subsumption_checker false)
(set-option :fp.xform.compress_unbound false)
(set-option :fp.xform.tail_simplifier_pve false)
(set-option :memory_max_size 3000)
";

/// A derivation is written out as a tree up to this many nodes, so that each may get other values.
const MAX_TREE_NODES: usize = 400;

/// What Spacer said.
pub enum Proposal {
    Solution(Interpretation),
    Counterexample(Skeleton),
    /// Spacer gave up, crashed, or said something that makes no sense.
    Nothing,
}

/// One question to Spacer.
pub struct Spacer {
    run: HornRun,
    /// The predicates by their names in the script.
    predicates: OrderedMap<String, SymbolId>,
    /// The predicate that stands for `false`, so that all queries are one.
    goal: SymbolId,
}

impl Spacer {
    pub fn start(
        store: &mut Store,
        solver: &Solver,
        clauses: &[Clause],
        options: &str,
        deadline: Deadline,
    ) -> Option<Self> {
        let goal = store.fresh("goal", Vec::new(), SortId::BOOL);
        let reached = store.apply(goal, &[]);
        let mut clauses = clauses.to_vec();
        for clause in &mut clauses {
            clause.head.get_or_insert(reached);
        }
        clauses.push(Clause {
            variables: Vec::new(),
            constraint: TermId::TRUE,
            body: vec![reached],
            head: None,
            sources: Vec::new(),
        });
        let mut names = Names::anonymous();
        let script = script(store, &mut names, &clauses);
        let script = format!("{OPTIONS}{options}{script}(get-model)\n(get-proof)\n");
        let predicates = predicates(store, &clauses).into_iter();
        let predicates =
            predicates.map(|own| (function_name(store, &mut names, own), own)).collect();
        Some(Self { run: HornRun::start(solver, &script, deadline)?, predicates, goal })
    }

    /// `None` if Spacer is still at work at the store's deadline.
    pub fn resume(&mut self, store: &mut Store) -> Option<Proposal> {
        let mut lexer = Lexer::default();
        lexer.append(self.run.resume(store.deadline)?);
        lexer.finish();
        // The answer is there now, and must not be lost to the end of a time slice.
        let deadline = std::mem::take(&mut store.deadline);
        let proposal = self.read(store, &mut lexer);
        store.deadline = deadline;
        Some(proposal.unwrap_or(Proposal::Nothing))
    }

    fn read(&self, store: &mut Store, lexer: &mut Lexer) -> Option<Proposal> {
        let mut is_sat = None;
        while let Next::Item(()) = lexer.advance().ok()? {
            let response = lexer.current();
            match (response.word(), is_sat) {
                (verdict @ ("sat" | "unsat"), None) => is_sat = Some(verdict == "sat"),
                _ if response.head() == "error" => {}
                (_, Some(true)) => return self.solution(store, response).map(Proposal::Solution),
                (_, Some(false)) => return self.skeleton(response).map(Proposal::Counterexample),
                (_, None) => {}
            }
        }
        None
    }

    fn solution(&self, store: &mut Store, model: Sexpr<'_>) -> Option<Interpretation> {
        let mut reader = Reader::default();
        let mut solution = Interpretation::default();
        for definition in model.items().filter(|item| item.head() == "define-fun") {
            let name = definition.items().nth(1)?.text();
            if let Some(&predicate) = self.predicates.get(name) {
                reader.command(store, definition.text()).ok()?;
                let parameters = fresh_parameters(store, predicate);
                let body = reader.apply(store, name, &parameters).ok()?;
                let is_formula = store.sort_of(body) == SortId::BOOL;
                solution.insert(predicate, is_formula.then_some(Definition { parameters, body })?);
            }
        }
        Some(solution)
    }

    /// The predicates of a proof's `hyper-res` steps, each with the steps that it uses.
    fn skeleton(&self, response: Sexpr<'_>) -> Option<Skeleton> {
        let proof = response.items().find(|item| item.head() == "proof")?;
        let mut text = proof.items().nth(1)?;
        // Z3 names the parts of a proof with `let`s at its top, each name once.
        let mut named = Map::default();
        while let Some([_, bindings, body]) = text.exactly().filter(|_| text.head() == "let") {
            for binding in bindings.items() {
                let [name, value] = binding.exactly()?;
                named.insert(name.text(), value);
            }
            text = body;
        }
        let resolved = |text| resolve(&named, text);
        let mut nodes = Skeleton::new();
        let mut places: Map<*const u8, Option<usize>> = Map::default();
        let key = |text: Sexpr<'_>| text.text().as_ptr();
        let mut stack = vec![(resolved(text), false)];
        while let Some((step, is_ready)) = stack.pop() {
            let mut premises: Vec<_> = step.items().skip(1).map(resolved).collect();
            let conclusion = premises.pop()?;
            if !is_ready {
                if places.insert(key(step), None).is_none() {
                    stack.push((step, true));
                    stack.extend(premises.into_iter().rev().map(|premise| (premise, false)));
                }
                continue;
            }
            let name = conclusion.items().next().unwrap_or(conclusion).text();
            let Some(&predicate) = self.predicates.get(name) else { continue };
            let premises = premises.into_iter().filter_map(|premise| places[&key(premise)]);
            let predicate = Some(predicate).filter(|&own| own != self.goal);
            nodes.push(SkeletonNode { predicate, premises: premises.collect() });
            if predicate.is_none() && step.head() != "asserted" {
                return Some(as_tree(&nodes).unwrap_or(nodes));
            }
            if step.head() == "asserted" {
                nodes.pop();
            } else {
                places.insert(key(step), Some(nodes.len() - 1));
            }
        }
        None
    }
}

fn resolve<'a>(named: &Map<&str, Sexpr<'a>>, text: Sexpr<'a>) -> Sexpr<'a> {
    named.get(text.word()).copied().unwrap_or(text)
}

/// The skeleton with a copy of a node for each of its uses, unless that is too large.
fn as_tree(shared: &Skeleton) -> Option<Skeleton> {
    // Built from the root down, and turned round at the end.
    let mut tree = vec![shared.last()?.clone()];
    let mut next = 0;
    while let Some(node) = tree.get_mut(next) {
        let originals = std::mem::take(&mut node.premises);
        tree[next].premises = (tree.len()..tree.len() + originals.len()).collect();
        tree.extend(originals.into_iter().map(|original| shared[original].clone()));
        next += 1;
        if tree.len() > MAX_TREE_NODES {
            return None;
        }
    }
    tree.reverse();
    for premise in tree.iter_mut().flat_map(|node| &mut node.premises) {
        *premise = next - 1 - *premise;
    }
    Some(tree)
}
