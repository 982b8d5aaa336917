//! `--format windows`: a row for each window of a fit.

use l1spline::WindowRecord;

use super::csv;
use crate::command::failure::Result;
use crate::command::output::Output;
use crate::command::table::Axis;
use crate::command::table::values::number::exact;

pub const HEADER: &str = "from,to,kept_from,kept_to,status,error,lower_bound,solves,knots,values,slopes";

/// `names` starts each row. A window's own spline is three lists in JSON.
pub fn write(output: &mut Output, names: &str, records: &[WindowRecord], axis: Axis) -> Result<()> {
    for record in records {
        let (spline, kept) = (record.spline(), record.kept_knots());
        let (from, to) = spline.domain();
        let places =
            [Some(&from), Some(&to), kept.first(), kept.last()].map(|x| x.map_or(String::new(), |&x| axis.write(x)));
        let list =
            |all: &[f64]| format!("\"[{}]\"", all.iter().map(|&number| exact(number)).collect::<Vec<_>>().join(","));
        let lists = [spline.knots(), spline.values(), spline.slopes()].map(list);
        let errors = csv::cell(Some(record.error())) + &csv::cell(record.lower_bound());
        output.line(format_args!(
            "{names}{},{}{errors},{},{}",
            places.join(","),
            record.status(),
            record.solves(),
            lists.join(",")
        ))?;
    }
    Ok(())
}
