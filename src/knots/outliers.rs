//! Tells outliers from signal, by running medians.

/// This many outliers in one run are a burst.
const BURST: usize = 3;
/// Half the width of the median that stands in where the wide one finds too much.
const NARROW_REACH: usize = 3;
/// The wide median is judged on blocks of this many points, together with their neighbours.
const BLOCK: usize = 64;

pub(super) struct Verdict {
    /// The data, with each outlier replaced by a median.
    pub y: Vec<f64>,
    /// The outliers, and the points beside a burst, where a knot would let the fit follow it.
    pub is_doubtful: Vec<bool>,
}

/// An outlier lies more than its `limit` from the median of `2·reach + 1` points, which `medians` holds.
///
/// Outliers are rare. Where a fifth of the points seem to be, the signal swings faster than that median can follow.
pub(super) fn judge(y: &[f64], medians: Vec<f64>, reach: usize, limit: impl Fn(usize) -> f64) -> Verdict {
    let mut verdict = replace(y, medians, reach, &limit);
    let changed =
        |(given, cleaned): (&[f64], &[f64])| given.iter().zip(cleaned).filter(|pair| pair.0 != pair.1).count();
    let counts: Vec<usize> = y.chunks(BLOCK).zip(verdict.y.chunks(BLOCK)).map(changed).collect();
    let is_busy = |&block: &usize| {
        counts[block.saturating_sub(1)..counts.len().min(block + 2)].iter().sum::<usize>() > 3 * BLOCK / 5
    };
    let busy: Vec<usize> = (0..counts.len()).filter(is_busy).collect();
    if reach > NARROW_REACH && !busy.is_empty() {
        let narrow = replace(y, running_median(y, NARROW_REACH), NARROW_REACH, &limit);
        for points in busy.into_iter().map(|block| BLOCK * block..y.len().min(BLOCK * (block + 1))) {
            // Heavy-tailed noise troubles both medians alike, and the wide one handles it better.
            if 2 * changed((&y[points.clone()], &narrow.y[points.clone()])) <= counts[points.start / BLOCK] {
                verdict.y[points.clone()].copy_from_slice(&narrow.y[points.clone()]);
                verdict.is_doubtful[points.clone()].copy_from_slice(&narrow.is_doubtful[points]);
            }
        }
    }
    verdict
}

fn replace(y: &[f64], mut medians: Vec<f64>, reach: usize, limit: &impl Fn(usize) -> f64) -> Verdict {
    let is_outlier = |index: usize| {
        let (side, median) = ((y[index] - medians[index]).signum(), |other: usize| medians[other.min(y.len() - 1)]);
        // The median clips the top of a real peak, by less than it falls away on both sides.
        let fall = |other: usize| side * (medians[index] - median(other));
        let limit = limit(index) + fall(index.saturating_sub(2 * reach)).min(fall(index + 2 * reach)).max(0.0);
        let miss = |other: usize| (y[index] - median(other)).abs();
        // Beside a step the median leans towards the other level, so a near case may appeal to its own side.
        let is_far = miss(index) > 2.0 * limit
            || [index, index.saturating_sub(reach), index + reach].iter().all(|&other| miss(other) > limit);
        // Outliers nearby can tip the median over to the other level. Then the point leads a run on its own.
        let leads = |next: usize, beyond: usize| {
            y.get(next).is_some_and(|next| (next - y[index]).abs().max(miss(beyond)) < 0.1 * miss(index))
        };
        is_far && !leads(index + 1, index + reach) && !leads(index.wrapping_sub(1), index.saturating_sub(reach))
    };
    let mut is_replaced: Vec<bool> = (0..y.len()).map(is_outlier).collect();
    let (mut is_doubtful, mut start, mut has_burst) = (is_replaced.clone(), 0, false);
    while start < y.len() {
        let side = |index: usize| y[index].total_cmp(&medians[index]);
        let end = (start..y.len()).find(|&index| side(index) != side(start)).unwrap_or(y.len());
        if is_replaced[start..end].iter().filter(|&&mark| mark).count() >= BURST {
            let margin = (end - start).min(reach);
            is_replaced[start..end].fill(true);
            is_doubtful[start.saturating_sub(margin)..y.len().min(end + margin)].fill(true);
            has_burst = true;
        }
        start = end;
    }
    let restore = |medians: &mut [f64]| {
        (0..y.len()).filter(|&index| !is_replaced[index]).for_each(|index| medians[index] = y[index])
    };
    restore(&mut medians);
    if has_burst {
        // A burst drags the median towards itself. A second one, without the burst, is nearly free of that.
        medians = running_median(&medians, reach);
        restore(&mut medians);
    }
    Verdict { y: medians, is_doubtful }
}

/// Medians of `2·reach + 1` points, and of fewer towards the ends. They keep steps sharp and monotone runs whole.
pub(super) fn running_median(y: &[f64], reach: usize) -> Vec<f64> {
    let (mut medians, mut sorted, mut held) = (Vec::with_capacity(y.len()), Vec::<f64>::new(), 0..0);
    let rank = |sorted: &[f64], value: f64| sorted.iter().filter(|&&other| other < value).count();
    for index in 0..y.len() {
        let half = reach.min(index).min(y.len() - 1 - index);
        while held.end <= index + half {
            sorted.insert(rank(&sorted, y[held.end]), y[held.end]);
            held.end += 1;
        }
        while held.start < index - half {
            sorted.remove(rank(&sorted, y[held.start]));
            held.start += 1;
        }
        medians.push(sorted[half]);
    }
    // Tukey's rule: an outermost point is believed as far as the trend inside it reaches.
    if reach >= 2 {
        let last = y.len() - 1;
        for (outer, near, far) in [(0, 1, 3), (last, last - 1, last - 3)] {
            let (inner, trend) = (medians[near], 2.0 * medians[near] - medians[far]);
            medians[outer] = y[outer].max(inner.min(trend)).min(inner.max(trend));
        }
    }
    medians
}
