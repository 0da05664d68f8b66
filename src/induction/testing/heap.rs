//! The values of the interpreter.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::logic::Op;

/// By its sort: an integer, 0 or 1 for a truth value, or else the place of a cell. Equal values
/// are the same number.
pub type Value = i64;

struct Cell {
    head: Op,
    first_field: u32,
    arity: u32,
}

/// Constructors applied to values, each stored once. Elements and closures are cells too.
#[derive(Default)]
pub struct Heap {
    cells: Vec<Cell>,
    fields: Vec<Value>,
    table: HashTable<(u32, u32)>,
}

impl Heap {
    pub fn cell(&mut self, head: Op, fields: &[Value]) -> Value {
        let hash = FxBuildHasher.hash_one((head, fields)) as u32;
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_it = |&(place, known): &(u32, u32)| {
            known == hash && self.head(place.into()) == head && self.fields(place.into()) == fields
        };
        if let Some(&(place, _)) = self.table.find(widen(hash), is_it) {
            return place.into();
        }
        let place = self.cells.len() as u32;
        let (first_field, arity) = (self.fields.len() as u32, fields.len() as u32);
        self.cells.push(Cell { head, first_field, arity });
        self.fields.extend_from_slice(fields);
        self.table.insert_unique(widen(hash), (place, hash), |&(_, hash)| widen(hash));
        place.into()
    }

    #[inline]
    pub fn head(&self, value: Value) -> Op {
        self.cells[value as usize].head
    }

    #[inline]
    pub fn fields(&self, value: Value) -> &[Value] {
        let cell = &self.cells[value as usize];
        &self.fields[cell.first_field as usize..][..cell.arity as usize]
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }
}
