//! Interpolants of a problem's formulas.

use super::{Error, Options, Problem, Term};
use crate::interpolate::{Failure, interpolate};
use crate::syntax::Partition;

impl Problem {
    /// A checked interpolant after each of `parts` but the last, or `None` if the parts are
    /// satisfiable together. Each interpolant and the next part imply the next interpolant. The
    /// problem's assertions are background, which all parts may use.
    pub fn interpolate(
        &mut self,
        parts: &[Term],
        options: &Options,
    ) -> Result<Option<Vec<Term>>, Error> {
        let tree = Partition::sequence(self.formulas(parts)?.into_iter().map(|part| vec![part]));
        self.interpolate_partitions(&tree, options)
    }

    /// Like [`Problem::interpolate`] for a tree. Each node is a formula and its number of
    /// children, and comes right after its subtrees; the last is the root and gets no interpolant.
    pub fn interpolate_tree(
        &mut self,
        nodes: &[(Term, usize)],
        options: &Options,
    ) -> Result<Option<Vec<Term>>, Error> {
        let mut tree = Vec::new();
        let mut roots = Vec::new();
        let not_a_tree = || Error::Misuse("the nodes do not form one tree".to_owned());
        for &(formula, children) in nodes {
            let children =
                roots.split_off(roots.len().checked_sub(children).ok_or_else(not_a_tree)?);
            roots.push(tree.len());
            tree.push(Partition { formulas: self.formulas(&[formula])?, children });
        }
        if roots.len() == 1 {
            self.interpolate_partitions(&tree, options)
        } else {
            Err(not_a_tree())
        }
    }

    fn interpolate_partitions(
        &mut self,
        tree: &[Partition],
        options: &Options,
    ) -> Result<Option<Vec<Term>>, Error> {
        let setup = self.setup(options);
        let background = self.assertions();
        match self.timed(options, |store| interpolate(store, &setup, tree, background.formulas())) {
            Ok(interpolants) => {
                Ok(Some(interpolants.into_iter().map(|id| self.handle(id)).collect()))
            }
            Err(Failure::Satisfiable) => Ok(None),
            Err(Failure::Solver(error)) => Err(error.into()),
            Err(failure) => Err(Error::GaveUp(failure.to_string())),
        }
    }
}
