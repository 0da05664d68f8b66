//! The arguments of `get-interpolants`.

use super::checker::{Checker, Read};
use crate::logic::{OrderedMap, Set, TermId};
use crate::syntax::smtlib::sexpr::{Items, Kind, Sexpr};
use crate::syntax::{Located, Mistake, Partition};

/// The assertions that have each name.
type Parts<'a> = OrderedMap<&'a str, Vec<TermId>>;

/// A list of the tree that is being read.
struct OpenList<'a> {
    text: Sexpr<'a>,
    items: Items<'a>,
    /// The subtrees in it that still wait for a parent.
    waiting: Vec<usize>,
}

impl<'a> OpenList<'a> {
    fn new(text: Sexpr<'a>) -> Self {
        Self { text, items: text.items(), waiting: Vec::new() }
    }
}

impl Checker<'_> {
    /// The tree of partitions. Assertions that it does not mention go to its root, as do axioms.
    pub(super) fn partitions(&self, command: Sexpr<'_>) -> Read<Vec<Partition>> {
        let mut parts = Parts::default();
        for assertion in self.scope.assertions.iter() {
            if let Some(name) = &assertion.name {
                parts.entry(name).or_default().push(assertion.formula);
            }
        }
        let mut rest = Vec::new();
        let mut nodes = if command.items().count() == 1 {
            self.partitions_in_order(&parts)
        } else {
            let mut mentioned = Set::default();
            let nodes = tree(command, &parts, &mut mentioned)?;
            for assertion in self.scope.assertions.iter() {
                if !assertion.name.as_deref().is_some_and(|name| mentioned.contains(name)) {
                    rest.push(assertion.formula);
                }
            }
            nodes
        };
        if let Some(root) = nodes.last_mut() {
            root.formulas.extend(rest);
            root.formulas.extend(self.scope.axioms());
        }
        Ok(nodes)
    }

    /// A sequence with one partition per name, and one per unnamed assertion.
    fn partitions_in_order(&self, parts: &Parts<'_>) -> Vec<Partition> {
        let mut seen = Set::default();
        let mut groups = Vec::new();
        for assertion in self.scope.assertions.iter() {
            match assertion.name.as_deref() {
                Some(name) if seen.insert(name) => groups.push(parts[name].clone()),
                Some(_) => {}
                None => groups.push(vec![assertion.formula]),
            }
        }
        Partition::sequence(groups)
    }
}

fn tree<'a>(
    command: Sexpr<'a>,
    parts: &Parts<'_>,
    mentioned: &mut Set<&'a str>,
) -> Read<Vec<Partition>> {
    let mut nodes = Vec::new();
    let mut outer = Vec::new();
    let mut list = OpenList::new(command);
    list.items.next();
    loop {
        match list.items.next() {
            Some(item) if item.kind() == Kind::List && item.head() != "and" => {
                outer.push(std::mem::replace(&mut list, OpenList::new(item)));
            }
            Some(item) => {
                let formulas = node_formulas(item, parts, mentioned)?;
                let children = std::mem::replace(&mut list.waiting, vec![nodes.len()]);
                nodes.push(Partition { formulas, children });
            }
            None => match outer.pop() {
                // An inner list may hold several trees, which all wait for the next name.
                Some(mut parent) if !list.waiting.is_empty() => {
                    parent.waiting.append(&mut list.waiting);
                    list = parent;
                }
                None if list.waiting.len() == 1 => return Ok(nodes),
                _ => return Err(list.text.expected("a tree that ends with the name of its root")),
            },
        }
    }
}

/// The assertions of a node, which is a name or `(and NAME ...)`.
fn node_formulas<'a>(
    node: Sexpr<'a>,
    parts: &Parts<'_>,
    mentioned: &mut Set<&'a str>,
) -> Read<Vec<TermId>> {
    let members =
        if node.kind() == Kind::List { node.items().skip(1).collect() } else { vec![node] };
    let mut formulas = Vec::new();
    for member in members {
        let name = member.name()?;
        let unknown = || Located::unknown("part", name, member.span(), parts.keys().copied());
        formulas.extend(parts.get(name).ok_or_else(unknown)?);
        if !mentioned.insert(name) {
            return Err(member.error(Mistake::Invalid(format!("the part `{name}` is named twice"))));
        }
    }
    Ok(formulas)
}
