//! Infers a table's form from a sample of its first records: its layout, its columns, and how it writes its values.

pub mod abscissa;
pub mod columns;
pub mod delimiting;
pub mod foreign;
mod header;
pub mod layout;
mod measurement;
pub mod notation;
pub mod profile;
mod sample;
pub mod wide;
