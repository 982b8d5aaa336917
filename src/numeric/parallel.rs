//! A parallel map over tasks. Rayon's iterators are compiled anew for each closure, so all callers share the one here.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Light work on this many items is one task. It is fixed, so that sums do not depend on the number of threads.
pub(crate) const BLOCK: usize = 8192;

/// The results in the order of the items. Each item is a task of its own, and so should take microseconds at least.
pub(crate) fn map<I: Send, R: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) -> R + Sync) -> Vec<R> {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each_index(slots.len(), &|index| {
        let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner).1).collect()
}

/// The value at each index below `count`, for work that takes nanoseconds.
pub(crate) fn tabulate<R: Clone + Default + Send>(count: usize, value: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let mut values = vec![R::default(); count];
    map(values.chunks_mut(BLOCK).enumerate(), |(block, own)| {
        own.iter_mut().zip(block * BLOCK..).for_each(|(entry, index)| *entry = value(index));
    });
    values
}

/// The sums in each of so many bins. Each index below `count` gives a bin, and what to add there.
pub(crate) fn sums_by_bin<const N: usize>(
    count: usize,
    bins: usize,
    terms: impl Fn(usize) -> (usize, [f64; N]) + Sync,
) -> Vec<[f64; N]> {
    let add = |sums: &mut [f64; N], terms: [f64; N]| sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    let of_block = |start: usize| {
        let mut sums = vec![[0.0; N]; bins];
        (start..count.min(start + BLOCK)).map(&terms).for_each(|(bin, terms)| add(&mut sums[bin], terms));
        sums
    };
    let mut total = vec![[0.0; N]; bins];
    for sums in map((0..count).step_by(BLOCK), of_block) {
        total.iter_mut().zip(sums).for_each(|(total, own)| add(total, own));
    }
    total
}

#[inline(never)]
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    if count == 1 { work(0) } else { (0..count).into_par_iter().with_max_len(1).for_each(work) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_cover_every_index_once() {
        let count = 3 * BLOCK + 6;
        assert!(tabulate(count, |index| index).into_iter().eq(0..count));
        // The first n odd numbers add up to n², and the first n even ones to n less.
        let half = (count / 2) as f64;
        let sums = sums_by_bin(count, 2, |index| (index % 2, [index as f64, 1.0]));
        assert_eq!(sums, [[half * half - half, half], [half * half, half]]);
    }
}
