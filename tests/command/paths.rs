//! `--path` and `--angle`.

use std::f64::consts::TAU;

use l1spline::Spline;

use crate::random::Random;
use crate::{assert_refused, column, empty_folder, output, run, run_in};

const TRIANGLE: [(f64, f64); 4] = [(0.0, 0.0), (1.0, 0.0), (0.5, 0.866), (0.0, 0.0)];

fn on_triangle(along: f64) -> (f64, f64) {
    let (side, share) = (along as usize % 3, along.fract());
    let (from, to) = (TRIANGLE[side], TRIANGLE[side + 1]);
    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
}

/// In Student's noise with two degrees of freedom, by its quantile function.
fn triangle(seed: u64) -> String {
    let mut random = Random(seed);
    let mut noise = || Some(random.uniform(-1.0, 1.0)).map_or(0.0, |u| 0.02 * u * (2.0 / (1.0 - u * u)).sqrt());
    let row = |step: i32| {
        let (along, (east, north)) = (f64::from(step) / 120.0, on_triangle(f64::from(step) / 120.0));
        format!("{along},{},{}\n", east + noise(), north + noise())
    };
    format!("t,east,north\n{}", (0..360).map(row).collect::<String>())
}

fn furthest(from: &[(f64, f64)], to: &[(f64, f64)]) -> f64 {
    let nearest = |a: &(f64, f64)| to.iter().map(|b| (a.0 - b.0).hypot(a.1 - b.1)).fold(f64::MAX, f64::min);
    from.iter().map(nearest).fold(0.0, f64::max)
}

#[test]
fn a_noisy_triangle_keeps_its_corners() {
    let truth: Vec<(f64, f64)> = (0..900).map(|step| on_triangle(f64::from(step) / 300.0)).collect();
    for (seed, flags) in (0..12).zip(["--x t --period 3", "--period 1", "--x t", "--period 3 --denoise"].iter().cycle())
    {
        let saved = output(&format!("fit - --path east,north {flags}"), triangle(seed));
        let splines: Vec<Spline> = saved.lines().map(|line| Spline::from_json(line).unwrap()).collect();
        assert_eq!(splines[0].knots(), splines[1].knots());
        let (first, last) = splines[0].domain();
        let places = l1spline::knots::even(first, last, 900).unwrap();
        let curve: Vec<(f64, f64)> =
            places.iter().map(|&t| (splines[0].eval(t).unwrap(), splines[1].eval(t).unwrap())).collect();
        let distance = furthest(&curve, &truth).max(furthest(&truth, &curve));
        assert!(distance < 0.08, "{seed} {flags}: {distance}");
    }
}

#[test]
fn a_path_has_its_rows_its_length_and_its_plot() {
    // A straight track with uneven steps, one wild coordinate and one missing.
    let row = |step: u32| {
        let along = f64::from(step + step / 2);
        let north = [(20, "900".to_owned()), (30, String::new())].into_iter().find(|own| own.0 == step);
        format!("{},{},{}\n", 2.0 * along, north.map_or((3.0 * along).to_string(), |own| own.1), 6.0 * along)
    };
    let (table, folder) = (format!("east,north,up\n{}", (0..61).map(row).collect::<String>()), empty_folder("path"));
    let run = run_in(&folder, "fit - --path east,north,up --outliers --plot path.svg", &table);
    assert!(
        run.out.starts_with("x,east,north,up,fitted_east,fitted_north,fitted_up,distance,outlier\n"),
        "{}",
        run.err
    );
    assert!(run.err.contains("length 630 ") && run.err.contains("Skipped 1 row"), "{}", run.err);
    let [x, east, distance, outlier] = ["x", "east", "distance", "outlier"].map(|name| column(&run.out, name));
    for at in (0..60).filter(|&at| at != 20) {
        assert!((x[at].unwrap() - 3.5 * east[at].unwrap()).abs() < 1e-9 && distance[at].unwrap() < 1e-6);
    }
    assert!(outlier[20] == Some(1.0) && std::fs::read_to_string(folder.join("path.svg")).unwrap().contains(">north<"));
    assert!(output("eval - --curve up --at 7", output("fit - --path east,north,up", &table)).contains("\n7,"));

    let two = "g,a,b\np,0,0\nq,0,0\np,3,4\nq,1,0\nr,5,5\n";
    assert!(output("fit - --path a,b --by g --format csv", two).contains("\np,5,3,4,"));
    for (flags, expected) in
        [("a", "two or more"), ("a,z", "--path: no column"), ("a,b --min 0", "--min"), ("a,b --y a", "--y")]
    {
        assert_refused(&format!("fit - --path {flags}"), two, expected);
    }
    assert_refused("fit - --path a,b", "a,b\n1,1\n1,1\n1,1\n", "length");
}

#[test]
fn a_heading_is_fitted_across_north() {
    let rows = output("fit - --denoise --angle 360 --format csv", include_str!("../data/faults/heading.csv"));
    assert!((0.0..5.0).contains(&column(&rows, "fitted")[180].unwrap()));
    assert!(column(&rows, "residual").iter().all(|residual| residual.unwrap().abs() < 60.0));
}

#[test]
fn outliers_add_no_turn_however_fast_the_phase_goes() {
    for rate in [0.0, 0.02, -0.4, 2.0] {
        let mut random = Random(4);
        let row = |step: u32| {
            let wild = if [10, 37, 51, 98, 140, 171].contains(&(step / 2)) {
                TAU / 3.0 * f64::from(1 + step % 2)
            } else {
                0.0
            };
            format!(
                "{step},{}\n",
                (rate * f64::from(step) + 3.0 + wild + random.normal(0.1)).rem_euclid(TAU) - TAU / 2.0
            )
        };
        let table: String = (0..400).map(row).collect();
        let spline: Spline = Spline::from_json(&output(&format!("fit - --angle {TAU}"), &table)).unwrap();
        assert!((spline.eval(390.0).unwrap() - spline.eval(10.0).unwrap() - 380.0 * rate).abs() < 0.3, "{rate}");
        let fitted = column(&output(&format!("fit - --angle {TAU} --format csv"), &table), "fitted");
        assert!(fitted.iter().all(|angle| angle.unwrap().abs() <= TAU / 2.0));
        assert_eq!(run(&format!("fit - --angle {TAU} --period 400"), &table).is_success, rate == 0.0);
    }
    assert_refused("fit - --angle 1e-300", "0,1.5\n1,2\n", "angle");
    assert_refused("fit - --angle 0", "0,1.5\n1,2\n", "angle");
    assert_refused("fit - --angle 360 --stream --spacing 1", "0,1.5\n1,2\n", "--angle");
}

#[test]
fn a_few_exact_points_keep_their_outline_and_its_ends() {
    for (name, thickness, length) in [("cosine", 0.182, "2.04"), ("stations", 0.26, "2.08")] {
        let found = run(&format!("fit tests/data/faults/airfoil_{name}.csv --path x,y --format json"), "");
        assert!(found.err.contains("no outliers") && found.err.contains(&format!("length {length}")), "{}", found.err);
        let splines: Vec<Spline> = found.out.lines().map(|line| Spline::from_json(line).unwrap()).collect();
        let places = l1spline::knots::even(0.0, splines[0].domain().1, 500).unwrap();
        let drawn: Vec<(f64, f64)> =
            places.iter().map(|&at| (splines[0].eval(at).unwrap(), splines[1].eval(at).unwrap())).collect();
        let outline = (-2000..=2000).map(|step| f64::from(step) / 2000.0).map(|root| {
            let x = root * root;
            (x, (0.04 * x + thickness * root) * (1.0 - x))
        });
        assert!(furthest(&drawn, &outline.collect::<Vec<_>>()) < 0.005, "{name}");
        assert!(furthest(&[drawn[0], drawn[499]], &[(1.0, 0.0)]) < 0.001, "{name}");
    }
}
