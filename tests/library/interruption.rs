//! Work that is stopped.

use std::sync::atomic::{AtomicBool, Ordering};

use l1spline::*;

use crate::support::*;

#[test]
fn every_kind_of_work_stops_and_the_pool_goes_on() {
    let series = Series::random(1, 20, 20);
    let (x, y, knots, data) = (&series.x, &series.y, &series.knots, series.data());
    let jobs: [&(dyn Fn() -> Result<()> + Sync); 6] = [
        &|| Pilot::new(&data, Dials::default()).map(drop),
        &|| Approximator::default().fit(knots, &data).map(drop),
        &|| Approximator::new(Huber::new(0.1)?, Hermite, Global).fit(knots, &data).map(drop),
        &|| Approximator::default().fit(knots, &Continuous::new(f64::sin)).map(drop),
        &|| smooth(knots, &data, 1.0).map(drop),
        &|| interpolate(x, y).map(drop),
    ];
    let mut pool = Interruptible::new(2).unwrap();
    for job in jobs {
        // Only a stop from within the job can leave this false.
        let has_run_out = AtomicBool::new(false);
        let again_and_again = || {
            (0..100_000).try_for_each(|_| job())?;
            has_run_out.store(true, Ordering::Relaxed);
            Ok(())
        };
        assert_eq!(pool.run(again_and_again, || true), Err(Error::Interrupted));
        assert!(!has_run_out.into_inner());
    }
    assert_eq!(pool.run(|| fit(x, y), || false), fit(x, y));
}
