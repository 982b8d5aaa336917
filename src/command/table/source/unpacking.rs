//! Gzip, and the limit on what a compressed file may unpack to.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use crate::command::failure::{Failure, Result, fail};

/// The most bytes that a compressed file, a workbook or a JSON document may unpack to.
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

/// Reads the members of a gzip file in turn, and passes over the zeros that pad one to a whole block.
pub struct Gzip<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Gzip<R> {
    pub fn new(packed: R) -> Self {
        Self(Some(GzDecoder::new(BufReader::new(packed))))
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.as_mut().map_or(Ok(0), |member| member.read(buffer))?;
            let Some(ended) = self.0.take_if(|_| count == 0 && !buffer.is_empty()) else { return Ok(count) };
            let mut rest = ended.into_inner();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            self.0 = (!rest.fill_buf()?.is_empty()).then(|| GzDecoder::new(rest));
        }
    }
}
