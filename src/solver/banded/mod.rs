//! Linear algebra on bands, whose rows reach over three knots.

mod ldl;
mod projection;
mod qr;
mod riccati;

pub(crate) use ldl::Band;
pub(super) use projection::{BandRow, project};
pub(super) use qr::{BandedQr, Stack};

pub(super) use riccati::Riccati;

const WIDTH: usize = super::Constraint::WIDTH;
