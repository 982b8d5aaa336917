//! Where a sequence turns back.

/// The indices of the valleys and tops between which the values move by more than the `prominence`, in turn from a
/// valley. There must be a value.
pub(crate) fn turns(values: &[f64], prominence: f64) -> Vec<usize> {
    let mut turns = vec![0];
    for (index, value) in values.iter().enumerate() {
        let last = turns.len() - 1;
        let onward = (value - values[turns[last]]) * if last % 2 == 1 { 1.0 } else { -1.0 };
        if onward > 0.0 {
            turns[last] = index;
        } else if onward < -prominence {
            turns.push(index);
        }
    }
    turns
}
