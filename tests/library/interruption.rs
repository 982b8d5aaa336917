//! Work that is stopped.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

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

#[test]
fn a_time_limit_gives_the_best_curve_so_far_and_says_so() {
    let series = Series::random(2, 13, 30);
    let norms: [&dyn Norm; 3] = [&L1, &Huber::new(0.1).unwrap(), &Minimax];
    for norm in norms {
        let method = || Approximator::new(norm, Interpolants(L1), Global);
        let [whole, never, late] =
            [method(), method().with_time_limit(Duration::MAX), method().with_time_limit(Duration::ZERO)]
                .map(|method| method.fit(&series.knots, &series.data()).unwrap());
        assert_eq!(whole, never);
        assert_eq!(late.report().status(), Status::Budget);
        assert!(late.report().solves() < whole.report().solves() / 4, "{late:?} {whole:?}");
        assert_in_f_x(late.spline());
        assert_relative(late.report().objective(), series.error(norm, late.spline()), 1e-9);
        assert!(late.report().lower_bound().is_none_or(|bound| bound <= whole.report().objective()));
    }
}
