//! Streams and shards have the same bits as the batch fit.

use std::sync::atomic::{AtomicUsize, Ordering};

use l1spline::*;

use crate::support::*;

/// Some have gaps at the start, middle or end, points on knots, and repeated x.
fn awkward(seed: u64) -> Series {
    let (mut random, mut series) = (Random(seed), Series::random(seed, 2 + (seed % 37) as usize, 6));
    for _ in 0..seed / 37 % 4 {
        let start = random.uniform(-10.0, series.x.len() as f64).max(0.0) as usize;
        let end = series.x.len().min(start + random.uniform(0.0, 70.0) as usize).min(start + series.x.len() - 4);
        series.x.drain(start..end);
        series.y.drain(start..end);
    }
    for index in 1..series.x.len() - 2 {
        let knot = series.knots[series.knots.partition_point(|&knot| knot <= series.x[index]) - 1];
        if random.uniform(0.0, 1.0) < 0.2 {
            series.x[index] = knot.max(series.x[index - 1]);
        }
    }
    series
}

fn joined(stretches: &[Spline]) -> Spline {
    let join = |part: fn(&Spline) -> &[f64]| {
        assert!(stretches.windows(2).all(|pair| part(&pair[0]).last() == part(&pair[1]).first()));
        part(&stretches[0])[..1]
            .iter()
            .chain(stretches.iter().flat_map(|stretch| &part(stretch)[1..]))
            .copied()
            .collect()
    };
    Spline::new(join(Spline::knots), join(Spline::values), join(Spline::slopes)).unwrap()
}

#[test]
fn a_stream_equals_the_batch_fit() {
    for_all(200, |seed| {
        let (series, batch) = (awkward(seed), [1, 7, 1000][(seed / 5 % 3) as usize]);
        let weights = (seed / 15 % 2 == 0)
            .then(|| (0..series.x.len()).map(|index| [1.0, 2.5, 0.5, 0.0, 1.0][index % 5]).collect::<Vec<_>>());
        let norm: &dyn Norm = if seed / 30 % 4 == 0 { &L2 } else { &L1 };
        let method = Approximator::new(norm, Interpolants(L1), SLIDING[(seed % 5) as usize]);
        let data = weights
            .as_ref()
            .map_or(Ok(series.data()), |weights| Discrete::weighted(&series.x, &series.y, weights))
            .unwrap();
        let (expected, mut stream, mut stretches) =
            (method.fit(&series.knots, &data).unwrap(), method.stream(series.knots.clone()).unwrap(), Vec::new());
        for points in (0..series.x.len()).step_by(batch).map(|start| start..series.x.len().min(start + batch)) {
            let weights = weights.as_ref().map(|weights| &weights[points.clone()]);
            stretches.extend(stream.extend(&series.x[points.clone()], &series.y[points], weights).unwrap());
        }
        let (rest, report) = stream.finish().unwrap();
        stretches.push(rest);
        assert_eq!(&joined(&stretches), expected.spline());
        assert_eq!(&report, expected.report());
    });
}

#[test]
fn an_endless_stream_lags_by_one_window_and_ends_with_its_data() {
    let (method, x) = (Approximator::default(), grid(0.0, 2003.0, 2004));
    let (y, mut stream, mut stretches) =
        (map(&x, |x| (x / 40.0).sin()), method.stream_every(0.0, 10.0).unwrap(), Vec::new());
    for (&x, &y) in x.iter().zip(&y) {
        stretches.extend(stream.push(x, y).unwrap());
        assert!(x - stretches.last().map_or(0.0, |stretch: &Spline| stretch.domain().1) <= 60.0);
    }
    stretches.push(stream.finish().unwrap().0);
    assert_eq!(
        &joined(&stretches),
        method.fit(&grid(0.0, 2010.0, 202), &Discrete::new(&x, &y).unwrap()).unwrap().spline()
    );
}

#[test]
fn a_stream_names_a_bad_point_and_goes_on() {
    let (series, method) = (Series::random(1, 20, 6), Approximator::default());
    let mut stream = method.stream(series.knots.clone()).unwrap();
    let mut stretches = Vec::from_iter(stream.extend(&series.x[..50], &series.y[..50], None).unwrap());
    assert!(matches!(stream.push(0.0, 1.0), Err(Error::Unsorted { index: 50, .. })));
    assert!(matches!(stream.push(series.x[50], f64::NAN), Err(Error::NotFinite { index: 50, .. })));
    assert!(matches!(stream.push(1e6, 1.0), Err(Error::DataOutsideKnots { index: 50, .. })));
    for (&x, &y) in series.x.iter().zip(&series.y).skip(50) {
        stretches.extend(stream.push(x, y).unwrap());
    }
    stretches.push(stream.finish().unwrap().0);
    assert_eq!(&joined(&stretches), series.fit(Sliding::SFL7_3, 1e-3).spline());

    assert!(matches!(method.stream([0.0, 1.0]).unwrap().finish(), Err(Error::TooFewPoints { .. })));
    assert!(method.stream_every(0.0, 1.0).unwrap().push(1e300, 0.0).unwrap_err().to_string().contains("at once"));
    assert!(method.stream_every(1e20, 1.0).is_err() && method.stream_every(0.0, -1.0).is_err());
}

#[test]
fn shards_equal_the_batch_fit_from_their_own_data() {
    static JOINED_ALONE: AtomicUsize = AtomicUsize::new(0);
    for_all(150, |seed| {
        let (series, size) = (awkward(seed), 1 + (seed / 5 % 12) as usize);
        let (knots, window) = (&series.knots, SLIDING[(seed % 5) as usize]);
        let (method, expected) =
            (Approximator::new(L1, Interpolants(L1), window), series.fit(window, 1e-3).into_spline());
        let shard = |start: usize| {
            let range = start..knots.len().min(start + size);
            let (from, to) = method.shard_reach(knots, range.clone()).unwrap();
            assert!(
                from >= knots[start.saturating_sub(window.size() - 1)]
                    && to <= knots[(range.end + window.size() - 2).min(knots.len() - 1)]
            );
            let own = series.x.partition_point(|&x| x < from)..series.x.partition_point(|&x| x <= to);
            let shard = method.fit_shard(knots, range, &series.x[own.clone()], &series.y[own], None).unwrap();
            serde_json::from_str::<Shard>(&serde_json::to_string(&shard).unwrap()).unwrap()
        };
        let shards: Vec<Shard> = (0..knots.len()).step_by(size).map(shard).collect();
        assert_eq!(Shard::join(&shards).unwrap(), expected);
        assert_eq!(method.join_shards(&shards).unwrap(), series.fit(window, 1e-3));
        assert!(shards.len() == 1 || method.join_shards(&shards[1..]).is_err());
        for shard in &shards {
            // This fails for a single knot, and for a shard that ends within a gap.
            let Ok(alone) = Shard::join(std::slice::from_ref(shard)) else { continue };
            assert_eq!(alone.values(), &expected.values()[shard.range()]);
            assert_eq!(alone.slopes(), &expected.slopes()[shard.range()]);
            JOINED_ALONE.fetch_add(1, Ordering::Relaxed);
        }
    });
    assert!(JOINED_ALONE.load(Ordering::Relaxed) >= 100);
}

#[test]
fn what_cannot_be_had_in_parts_is_refused() {
    let (series, method) = (Series::random(1, 20, 6), Approximator::default());
    let shaped = Approximator::new(L1, Shaped::new(Hermite).increasing(), Sliding::SFL7_3);
    assert!(shaped.stream(series.knots.clone()).is_err());
    assert!(shaped.fit_shard(&series.knots, 0..5, &series.x, &series.y, None).is_err());
    let shard = |range| method.fit_shard(&series.knots, range, &series.x, &series.y, None);
    assert!(shard(5..21).is_err() && shard(5..5).is_err());
    assert!(Shard::join(&[shard(0..5).unwrap(), shard(6..9).unwrap()]).is_err() && Shard::<f64>::join(&[]).is_err());
}
