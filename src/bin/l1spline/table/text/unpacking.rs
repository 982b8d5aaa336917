//! The limit on what a compressed file may unpack to.

use std::io::{self, Read};

use crate::failure::{Failure, Result, fail};

/// The most bytes that a compressed file or a workbook may unpack to.
pub const MAX_UNPACKED: u64 = 1 << 30;

pub fn unreadable(failure: io::Error) -> Failure {
    Failure::io("read it", &failure)
}

pub fn too_large<T>() -> Result<T> {
    fail(format!("it unpacks to more than the limit of {} GiB: unpack it yourself, as CSV", MAX_UNPACKED >> 30))
}

/// Unpacks without keeping anything, since a declared size may be false, and takes the size from `allowance`.
pub fn measure(packed: impl Read, allowance: &mut u64) -> Result<()> {
    let size = io::copy(&mut packed.take(*allowance + 1), &mut io::sink()).map_err(unreadable)?;
    *allowance = allowance.checked_sub(size).map_or_else(too_large, Ok)?;
    Ok(())
}

pub fn whole(bytes: impl Read) -> Result<Vec<u8>> {
    let mut all = Vec::new();
    bytes.take(MAX_UNPACKED + 1).read_to_end(&mut all).map_err(unreadable)?;
    if all.len() as u64 > MAX_UNPACKED { too_large() } else { Ok(all) }
}
