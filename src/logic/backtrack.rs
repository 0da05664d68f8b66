//! Containers that undo themselves when a scope ends.
//!
//! What is derived inside a `push` must be gone after its `pop`, or a later verdict rests on
//! assertions that no longer hold. So state of that kind lives in a [`Scoped`] or a [`Saved`],
//! and the struct around it follows by [`backtrack!`].

use std::ops::{Deref, DerefMut};

use super::{OrderedMap, OrderedSet, TermMap};

/// State that follows the assertion stack. A `pop` without a `push` does nothing.
pub trait Backtrack {
    fn push(&mut self);

    fn pop(&mut self);
}

/// Implements [`Backtrack`] for a struct, field by field. Each field must be listed, either as
/// `scoped` or as `kept` across a `pop`, so a forgotten one does not compile.
macro_rules! backtrack {
    ($name:ident { scoped: $($scoped:ident),+ $(; kept: $($kept:ident),+)? $(;)? }) => {
        impl $crate::logic::Backtrack for $name {
            fn push(&mut self) {
                let Self { $($scoped,)+ $($($kept: _,)+)? } = self;
                $($crate::logic::Backtrack::push($scoped);)+
            }

            fn pop(&mut self) {
                $($crate::logic::Backtrack::pop(&mut self.$scoped);)+
            }
        }
    };
}
pub(crate) use backtrack;

/// A collection that remembers the order in which it grew.
pub trait Truncate {
    fn length(&self) -> usize;

    fn cut_to(&mut self, length: usize);
}

/// A collection that loses, at each `pop`, what was added since the matching `push`. Changes to
/// older entries are not undone.
#[derive(Clone, Default)]
pub struct Scoped<C> {
    collection: C,
    lengths: Vec<usize>,
}

impl<C: Truncate> Scoped<C> {
    /// The number of entries at each `push` that is still open.
    pub fn lengths(&self) -> &[usize] {
        &self.lengths
    }

    /// How many entries belong to the outer scopes.
    pub fn outer_len(&self) -> usize {
        self.lengths.last().copied().unwrap_or(0)
    }
}

impl<T> Scoped<Vec<T>> {
    /// `Vec::push`, under a name that cannot be taken for the start of a scope.
    pub fn add(&mut self, item: T) {
        self.collection.push(item);
    }
}

impl<C: Truncate> Backtrack for Scoped<C> {
    fn push(&mut self) {
        self.lengths.push(self.collection.length());
    }

    fn pop(&mut self) {
        if let Some(length) = self.lengths.pop() {
            self.collection.cut_to(length);
        }
    }
}

/// A small value that returns, at each `pop`, to what it was at the matching `push`.
#[derive(Clone, Default)]
pub struct Saved<T> {
    value: T,
    copies: Vec<T>,
}

impl<T: Clone> Backtrack for Saved<T> {
    fn push(&mut self) {
        self.copies.push(self.value.clone());
    }

    fn pop(&mut self) {
        if let Some(copy) = self.copies.pop() {
            self.value = copy;
        }
    }
}

/// A scoped map whose values have scopes of their own.
pub struct ScopedEntries<K, V>(Scoped<OrderedMap<K, V>>);

impl<K, V> Default for ScopedEntries<K, V> {
    fn default() -> Self {
        Self(Scoped::default())
    }
}

impl<K, V: Backtrack> Backtrack for ScopedEntries<K, V> {
    fn push(&mut self) {
        self.0.push();
        for value in self.0.values_mut() {
            value.push();
        }
    }

    fn pop(&mut self) {
        // The entries that are left were there at the `push`, and so have a scope to end.
        self.0.pop();
        for value in self.0.values_mut() {
            value.pop();
        }
    }
}

impl<K, V> Deref for ScopedEntries<K, V> {
    type Target = OrderedMap<K, V>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<K, V> DerefMut for ScopedEntries<K, V> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<B: Backtrack + ?Sized> Backtrack for Box<B> {
    fn push(&mut self) {
        B::push(self);
    }

    fn pop(&mut self) {
        B::pop(self);
    }
}

impl<C> Deref for Scoped<C> {
    type Target = C;

    fn deref(&self) -> &C {
        &self.collection
    }
}

impl<C> DerefMut for Scoped<C> {
    fn deref_mut(&mut self) -> &mut C {
        &mut self.collection
    }
}

impl<T> Deref for Saved<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Saved<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T> Truncate for Vec<T> {
    fn length(&self) -> usize {
        self.len()
    }

    fn cut_to(&mut self, length: usize) {
        self.truncate(length);
    }
}

impl<V> Truncate for TermMap<V> {
    fn length(&self) -> usize {
        self.len()
    }

    fn cut_to(&mut self, length: usize) {
        self.truncate(length);
    }
}

impl<K, V> Truncate for OrderedMap<K, V> {
    fn length(&self) -> usize {
        self.len()
    }

    fn cut_to(&mut self, length: usize) {
        self.truncate(length);
    }
}

impl<K> Truncate for OrderedSet<K> {
    fn length(&self) -> usize {
        self.len()
    }

    fn cut_to(&mut self, length: usize) {
        self.truncate(length);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Default)]
    struct Pass {
        seen: Scoped<Vec<u8>>,
        done: Saved<usize>,
        runs: usize,
    }

    backtrack!(Pass { scoped: seen, done; kept: runs });

    #[test]
    fn a_pop_undoes_the_scoped_fields_only() {
        let mut pass = Pass::default();
        pass.seen.add(1);
        *pass.done = 1;
        pass.push();
        pass.seen.add(2);
        *pass.done = 2;
        pass.runs = 2;
        assert_eq!(pass.seen.outer_len(), 1);
        pass.pop();
        pass.pop();
        assert_eq!((&pass.seen[..], *pass.done, pass.runs), (&[1][..], 1, 2));
    }
}
