//! Reads the records of a table of known form into series.

pub mod mixture;
pub mod plain;
pub mod remarks;
pub mod rows;
pub mod series;
pub mod sorter;
