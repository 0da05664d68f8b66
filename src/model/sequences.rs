//! The operators of sequences and strings on values, by the SMT-LIB theory of strings.

use num_traits::{Signed, ToPrimitive};

use crate::logic::{Halt, Literal, Op, SequenceOp, SortId, Store, TermId};

const MAX_LENGTH: usize = 1 << 22;
const TOO_LONG: Halt =
    Halt::Limit("the model has a string or a sequence that is too long to check");

/// An argument or a result. The items are characters, or the values of elements.
enum Operand<T> {
    Items(Vec<T>),
    /// `None` for any negative number. A number beyond `usize` is its largest value.
    Number(Option<usize>),
    Truth(bool),
}

use Operand::{Items, Number, Truth};

/// The result of `op` on values, with the index of `Nth` in range.
pub fn calculate(
    store: &mut Store,
    op: SequenceOp,
    args: &[TermId],
    sort: SortId,
) -> Result<Option<TermId>, Halt> {
    if store.op(args[0]) == Op::Sequence {
        let elements = |arg: TermId| Some(store.args(arg).to_vec());
        let result = apply(op, &operands(store, args, elements))?;
        Ok(result.map(|result| {
            term_of(store, result, |store, elements| match op {
                SequenceOp::Nth => elements[0],
                _ => store.intern(Op::Sequence, &elements, sort),
            })
        }))
    } else {
        let characters = |arg: TermId| match store.as_literal(arg)? {
            Literal::String(characters) => Some(characters.clone()),
            _ => None,
        };
        let result = apply(op, &operands(store, args, characters))?;
        let string = |store: &mut Store, characters| store.literal(Literal::String(characters));
        Ok(result.map(|result| term_of(store, result, string)))
    }
}

/// Empty if some argument is no value of the right kind.
fn operands<T>(
    store: &Store,
    args: &[TermId],
    items: impl Fn(TermId) -> Option<Vec<T>>,
) -> Vec<Operand<T>> {
    let operand = |&arg: &TermId| match store.as_integer(arg) {
        Some(number) if number.is_negative() => Some(Number(None)),
        Some(number) => Some(Number(Some(number.to_usize().unwrap_or(usize::MAX)))),
        None => items(arg).map(Items),
    };
    args.iter().map(operand).collect::<Option<_>>().unwrap_or_default()
}

fn term_of<T>(
    store: &mut Store,
    result: Operand<T>,
    of_items: impl FnOnce(&mut Store, Vec<T>) -> TermId,
) -> TermId {
    match result {
        Items(items) => of_items(store, items),
        Number(Some(number)) => store.int(number),
        Number(None) => store.int(-1),
        Truth(holds) => TermId::of_bool(holds),
    }
}

fn apply<T: Copy + Eq>(op: SequenceOp, args: &[Operand<T>]) -> Result<Option<Operand<T>>, Halt> {
    let [Items(first), rest @ ..] = args else { return Ok(None) };
    Ok(Some(match (op, rest) {
        (SequenceOp::Concat, _) => {
            let mut joined = first.clone();
            for part in rest {
                let Items(part) = part else { return Ok(None) };
                append(&mut joined, part)?;
            }
            Items(joined)
        }
        (SequenceOp::Length, []) => Number(Some(first.len())),
        (SequenceOp::Extract, &[Number(start), Number(length)]) => {
            Items(extract(first, start, length.unwrap_or(0)))
        }
        (SequenceOp::At | SequenceOp::Nth, &[Number(index)]) => Items(extract(first, index, 1)),
        (SequenceOp::Contains, [Items(part)]) => Truth(find(first, part, 0).is_some()),
        (SequenceOp::PrefixOf, [Items(whole)]) => Truth(whole.starts_with(first)),
        (SequenceOp::SuffixOf, [Items(whole)]) => Truth(whole.ends_with(first)),
        (SequenceOp::IndexOf, [Items(part), Number(start)]) => {
            Number(start.and_then(|start| find(first, part, start)))
        }
        (SequenceOp::Replace, [Items(old), Items(new)]) => Items(replace(first, old, new, 1)?),
        (SequenceOp::ReplaceAll, [Items(old), Items(new)]) => {
            Items(replace(first, old, new, if old.is_empty() { 0 } else { usize::MAX })?)
        }
        (SequenceOp::Reverse, []) => Items(first.iter().rev().copied().collect()),
        (SequenceOp::Update, [Number(start), Items(new)]) => {
            let mut updated = first.clone();
            for (slot, &item) in updated.iter_mut().skip(start.unwrap_or(usize::MAX)).zip(new) {
                *slot = item;
            }
            Items(updated)
        }
        _ => return Ok(None),
    }))
}

fn append<T: Copy>(items: &mut Vec<T>, more: &[T]) -> Result<(), Halt> {
    if items.len() + more.len() > MAX_LENGTH {
        return Err(TOO_LONG);
    }
    items.extend_from_slice(more);
    Ok(())
}

fn extract<T: Copy>(items: &[T], start: Option<usize>, length: usize) -> Vec<T> {
    items.iter().skip(start.unwrap_or(usize::MAX)).take(length).copied().collect()
}

/// The first place of `part` in `items`, from `start` on.
fn find<T: Eq>(items: &[T], part: &[T], start: usize) -> Option<usize> {
    (start..=items.len()).find(|&place| items[place..].starts_with(part))
}

/// Replaces the first `count` occurrences of `old` that do not overlap.
fn replace<T: Copy + Eq>(items: &[T], old: &[T], new: &[T], count: usize) -> Result<Vec<T>, Halt> {
    let mut result = Vec::new();
    let mut start = 0;
    for _ in 0..count {
        let Some(place) = find(items, old, start) else { break };
        append(&mut result, &items[start..place])?;
        append(&mut result, new)?;
        start = place + old.len();
    }
    append(&mut result, &items[start..])?;
    Ok(result)
}
