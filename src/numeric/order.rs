//! Sorting by a number. The standard sort is compiled anew for each closure, so callers that are not hot share one.

/// The indices of the keys in ascending order. Equal keys keep their order.
#[inline(never)]
fn ascending(keys: Vec<f64>) -> Vec<usize> {
    let mut indexed: Vec<(f64, usize)> = keys.into_iter().zip(0..).collect();
    indexed.sort_by(|a, b| a.0.total_cmp(&b.0));
    indexed.into_iter().map(|(_, index)| index).collect()
}

/// A stable sort. Negate the key for descending order.
pub(crate) fn sort_by_number<T>(items: &mut [T], key: impl FnMut(&T) -> f64) {
    let mut sources = ascending(items.iter().map(key).collect());
    for start in 0..items.len() {
        // Follows one cycle of the permutation, and marks each place as settled.
        let mut place = start;
        while sources[place] != start {
            items.swap(place, sources[place]);
            place = std::mem::replace(&mut sources[place], place);
        }
        sources[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        for count in 0..40 {
            let mut items: Vec<(usize, usize)> = (0..count).map(|index| (index * index * 7 % 11, index)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            sort_by_number(&mut items, |item| item.0 as f64);
            assert_eq!(items, expected);
        }
    }
}
