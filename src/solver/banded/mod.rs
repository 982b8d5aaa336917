//! Linear algebra on bands, whose rows reach over three knots.

mod ldl;
mod projection;
mod qr;

pub(super) use ldl::Band;
pub(super) use projection::{BandRow, project};
pub(super) use qr::{BandedQr, Stack};

const WIDTH: usize = super::Constraint::WIDTH;
