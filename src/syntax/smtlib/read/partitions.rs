//! The arguments of `get-interpolants`.

use super::{Checker, Read};
use crate::logic::{OrderedMap, Set, TermId};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::{Located, Mistake, Partition};

impl Checker<'_> {
    /// The tree of partitions. Assertions that it does not mention go to its root.
    pub(super) fn partitions(&self, command: Sexpr<'_>) -> Read<Vec<Partition>> {
        let mut named: OrderedMap<&str, Vec<TermId>> = OrderedMap::default();
        let mut mentioned = Set::default();
        for assertion in &self.scope.assertions {
            for name in &assertion.name {
                named.entry(name).or_default().push(assertion.formula);
            }
        }
        if command.items().count() == 1 {
            return Ok(self.partitions_in_order(&named));
        }
        let mut nodes = Vec::new();
        // Each open list, with the subtrees in it that still wait for a parent.
        let mut open = vec![(command, command.items(), Vec::new())];
        open[0].1.next();
        while let Some((list, items, waiting)) = open.last_mut() {
            match items.next() {
                Some(item) if item.kind() == Kind::List && item.head() != "and" => {
                    open.push((item, item.items(), Vec::new()));
                }
                Some(item) => {
                    let mut formulas = Vec::new();
                    for member in
                        item.items().skip(1).chain((item.kind() != Kind::List).then_some(item))
                    {
                        let name = member.name()?;
                        let unknown =
                            || Located::unknown("part", name, member.span(), named.keys().copied());
                        formulas.extend(named.get(name).ok_or_else(unknown)?);
                        if !mentioned.insert(name) {
                            return Err(member.error(Mistake::Invalid(format!(
                                "the part `{name}` is named twice"
                            ))));
                        }
                    }
                    let children = std::mem::replace(waiting, vec![nodes.len()]);
                    nodes.push(Partition { formulas, children });
                }
                None => {
                    // An inner list may hold several trees, which all wait for the next name.
                    let list = *list;
                    let roots = std::mem::take(waiting);
                    open.pop();
                    match open.last_mut() {
                        Some((_, _, waiting)) if !roots.is_empty() => waiting.extend(roots),
                        None if roots.len() == 1 => {}
                        _ => {
                            return Err(list.expected("a tree that ends with the name of its root"));
                        }
                    }
                }
            }
        }
        let rest = self.scope.assertions.iter().filter(|assertion| {
            !assertion.name.as_deref().is_some_and(|name| mentioned.contains(name))
        });
        if let Some(root) = nodes.last_mut() {
            root.formulas.extend(rest.map(|assertion| assertion.formula));
        }
        Ok(nodes)
    }

    /// A sequence with one partition per name, and one per unnamed assertion.
    fn partitions_in_order(&self, named: &OrderedMap<&str, Vec<TermId>>) -> Vec<Partition> {
        let mut seen = Set::default();
        let groups =
            self.scope.assertions.iter().filter_map(|assertion| match assertion.name.as_deref() {
                Some(name) => seen.insert(name).then(|| named[name].clone()),
                None => Some(vec![assertion.formula]),
            });
        Partition::sequence(groups)
    }
}
