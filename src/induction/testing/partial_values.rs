//! Values with holes in them, and the tables that share them between the runs of a search.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::heap::Value;

/// A bit for each choice that something depends on.
pub type Reasons = u128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    /// An integer, a truth value or the number of an element.
    Scalar(Value),
    Cell(usize),
    /// Nothing is known until this hole is filled.
    Waits(usize),
    /// A slot whose shared term has not been evaluated.
    Unset,
}

/// A value as far as it is known, with the choices that gave it its shape. The fields of a cell
/// have reasons of their own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Partial {
    pub shape: Shape,
    pub reasons: Reasons,
}

pub const FALSE: Shape = Shape::Scalar(0);
pub const TRUE: Shape = Shape::Scalar(1);

impl Partial {
    pub fn plain(shape: Shape) -> Self {
        Self { shape, reasons: 0 }
    }

    pub fn truth(holds: bool, reasons: Reasons) -> Self {
        Self { shape: Shape::Scalar(holds.into()), reasons }
    }

    pub fn because(self, reasons: Reasons) -> Self {
        Self { reasons: self.reasons | reasons, ..self }
    }

    pub fn and(self, other: Self) -> Self {
        match (self.shape, other.shape) {
            (TRUE, TRUE) => other.because(self.reasons),
            (FALSE, _) => self,
            (TRUE, _) | (_, FALSE) => other,
            _ => self,
        }
    }
}

/// A head on some arguments, with what is kept about it.
pub struct Application<Head, Data> {
    pub head: Head,
    arguments: Range<usize>,
    hash: u64,
    pub data: Data,
}

/// Gives each application of a constructor or a function one number.
pub struct Applications<Head, Data> {
    entries: Vec<Application<Head, Data>>,
    arguments: Vec<Partial>,
    index: HashTable<usize>,
}

impl<Head: Copy + Eq + Hash, Data> Applications<Head, Data> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), arguments: Vec::new(), index: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.arguments.clear();
        self.index.clear();
    }

    pub fn get(&self, number: usize) -> &Application<Head, Data> {
        &self.entries[number]
    }

    pub fn arguments(&self, number: usize) -> &[Partial] {
        &self.arguments[self.entries[number].arguments.clone()]
    }

    pub fn find(&self, head: Head, arguments: &[Partial]) -> Option<usize> {
        let is_same =
            |&number: &usize| self.get(number).head == head && self.arguments(number) == arguments;
        self.index.find(FxBuildHasher.hash_one((head, arguments)), is_same).copied()
    }

    /// For an application that `find` does not know.
    pub fn insert(&mut self, head: Head, arguments: &[Partial], data: Data) -> usize {
        let number = self.entries.len();
        let hash = FxBuildHasher.hash_one((head, arguments));
        let places = self.arguments.len()..self.arguments.len() + arguments.len();
        self.arguments.extend_from_slice(arguments);
        self.entries.push(Application { head, arguments: places, hash, data });
        self.index.insert_unique(hash, number, |&other| self.entries[other].hash);
        number
    }
}
