//! From a file to its text, its records and their cells.

pub mod cells;
pub mod records;
pub mod source;
pub mod unpacking;
pub mod workbook;
