//! From a path to the bytes of a text: as they are, unpacked from gzip, or written out from a workbook.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::unpacking::{MAX_UNPACKED, measure, unreadable, whole};
use super::workbook;
use crate::failure::{Failure, Result, fail, misuse};

/// Deflate shrinks nothing by more than this.
const BEST_COMPRESSION: u64 = 1032;

pub struct Source {
    pub bytes: Box<dyn Read>,
    /// For messages.
    pub name: String,
    /// Of a workbook: the sheet that is read, and the others.
    pub sheets: Option<(String, Vec<String>)>,
}

impl Source {
    /// `-` is standard input. A stream keeps nothing, and so has no limit on its size.
    pub fn open(path: &Path, sheet: Option<&str>, is_stream: bool) -> Result<Self> {
        let (bytes, name): (Box<dyn Read>, _) = if path == Path::new("-") {
            (Box::new(io::stdin().lock()), "standard input".to_owned())
        } else {
            let name = path.display().to_string();
            (Box::new(File::open(path).map_err(|failure| Failure::io(&format!("open {name}"), &failure))?), name)
        };
        Self { bytes, name: name.clone(), sheets: None }.unpack(sheet, is_stream).map_err(|failure| failure.at(name))
    }

    fn unpack(mut self, sheet: Option<&str>, is_stream: bool) -> Result<Self> {
        let mut magic = Vec::new();
        self.bytes.by_ref().take(4).read_to_end(&mut magic).map_err(unreadable)?;
        let bytes = Cursor::new(magic.clone()).chain(self.bytes);
        self.bytes = match magic[..] {
            [b'P', b'K', 3, 4] => {
                let (text, chosen, others) = workbook::read(&whole(bytes)?, sheet)?;
                self.sheets = Some((chosen, others));
                Box::new(Cursor::new(text))
            }
            [0xD0, 0xCF, 0x11, 0xE0] => return fail("it is an old or locked workbook: save it as CSV or .xlsx"),
            [0xFD, b'7', b'z', b'X'] | [0x28, 0xB5, 0x2F, 0xFD] | [b'B', b'Z', b'h', b'1'..=b'9'] => {
                return fail("it is compressed, and not by gzip: unpack it first");
            }
            _ if sheet.is_some() => return misuse("--sheet is for .xlsx workbooks"),
            [0x1F, 0x8B, ..] if is_stream => Box::new(MultiGzDecoder::new(bytes)),
            [0x1F, 0x8B, ..] => {
                let packed = whole(bytes)?;
                if packed.len() as u64 * BEST_COMPRESSION > MAX_UNPACKED {
                    measure(MultiGzDecoder::new(&packed[..]), &mut { MAX_UNPACKED })?;
                }
                Box::new(MultiGzDecoder::new(Cursor::new(packed)))
            }
            _ => Box::new(bytes),
        };
        Ok(self)
    }
}
