//! What one cell can mean: a number, a unit, a date, a time or a name. It knows nothing of tables.

pub mod axis;
pub mod cell;
pub mod clock;
pub mod content;
pub mod date;
pub mod names;
pub mod number;
pub mod unit;
pub mod zone;
