//! The lemmas that have been proved, and the proof that some of them make.

use crate::induction::proof::{Instance, Lemma, Source};
use crate::induction::rewriting::Entry;
use crate::induction::terms::{Bank, Binding, Claim, bound_to};
use crate::logic::{Map, OrderedSet, TermId, Terms};

/// A claim with the log of its proof.
struct Proved {
    claim: Claim,
    measure: Terms,
    log: Vec<Entry>,
}

#[derive(Default)]
pub struct Library {
    lemmas: Vec<Proved>,
    places: Map<Claim, usize>,
}

impl Library {
    pub fn len(&self) -> usize {
        self.lemmas.len()
    }

    pub fn find(&self, claim: &Claim) -> Option<usize> {
        self.places.get(claim).copied()
    }

    pub fn add(&mut self, claim: &Claim, measure: &[TermId], log: Vec<Entry>) -> usize {
        let mut needed = 0;
        for entry in &log {
            if let Entry::Descent(part) = entry {
                needed = needed.max(part + 1);
            }
        }
        let measure = measure.iter().copied().take(needed).collect();
        self.places.insert(claim.clone(), self.lemmas.len());
        self.lemmas.push(Proved { claim: claim.clone(), measure, log });
        self.lemmas.len() - 1
    }

    /// The lemma at `last` with those that it rests on, numbered anew.
    pub fn proof_of(&self, bank: &mut Bank, last: usize) -> Vec<Lemma> {
        let mut needed: OrderedSet<usize> = [last].into_iter().collect();
        let mut next = 0;
        while let Some(&place) = needed.get_index(next) {
            next += 1;
            for entry in &self.lemmas[place].log {
                if let Entry::Instance(Instance { source: Source::Lemma(used), .. }) = entry {
                    needed.insert(*used);
                }
            }
        }
        needed.sort_unstable();
        needed.iter().map(|&place| self.lemmas[place].lemma(bank, &needed)).collect()
    }
}

impl Proved {
    /// Writes the instances over the claim's own variables.
    fn lemma(&self, bank: &mut Bank, numbering: &OrderedSet<usize>) -> Lemma {
        let mut names = Binding::new();
        let mut instances: OrderedSet<Instance> = OrderedSet::default();
        for entry in &self.log {
            match entry {
                Entry::Descent(_) => {}
                Entry::Name { variable, term } => {
                    let term = bank.replace(*term, &names);
                    names.push((*variable, term));
                }
                Entry::Instance(Instance { source, arguments }) => {
                    let source = match *source {
                        Source::Lemma(used) => {
                            Source::Lemma(numbering.get_index_of(&used).unwrap_or(usize::MAX))
                        }
                        other => other,
                    };
                    // A variable that the instance does not depend on may have been left as it was.
                    for stray in bank.variables_of(arguments) {
                        if !self.claim.variables.contains(&stray)
                            && bound_to(&names, stray).is_none()
                        {
                            let sort = bank.sort_of(stray);
                            names.push((stray, bank.fresh_constant("any", sort)));
                        }
                    }
                    let arguments = bank.replace_all(arguments, &names).into();
                    instances.insert(Instance { source, arguments });
                }
            }
        }
        Lemma {
            variables: self.claim.variables.clone(),
            statement: self.claim.formula(bank),
            measure: self.measure.clone(),
            instances: instances.into_iter().collect(),
        }
    }
}
