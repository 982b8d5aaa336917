//! From a path to text or a workbook, through any packing. The first bytes tell the kind, and the name does not count.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use zip::ZipArchive;

use super::unpacking::{Gzip, MAX_UNPACKED, measure, too_large, unreadable, whole};
use super::workbook::{self, Format};
use crate::command::failure::{Failure, Result, fail, listed};
use crate::command::table::room::Room;

/// Deflate shrinks nothing by more than this.
const BEST_COMPRESSION: u64 = 1032;
/// An archive can hold itself, so unpacking must stop somewhere.
const MOST_PACKINGS: usize = 3;
/// The first bytes of formats that only Python reads, their names, and the function that reads them.
const PYTHON_FORMATS: [(&[u8], &str, &str); 4] = [
    (b"PAR1\x15", "a Parquet file", "pandas.read_parquet"),
    (b"\x93NUMPY", "a NumPy file (.npy or .npz)", "numpy.load"),
    (b"ARROW1", "an Arrow or Feather file", "pandas.read_feather"),
    (b"\x89HDF", "an HDF5 or netCDF file", "xarray.open_dataset"),
];

pub enum Contents {
    Text(Box<dyn Read>),
    Workbook(Vec<u8>, Format),
}

/// The file that was taken from an archive, and the others there.
type Members = Option<(String, Vec<String>)>;

/// Its name for messages, and its bytes. `-` is standard input.
pub fn open(path: &Path) -> Result<(String, Box<dyn Read>)> {
    if path == Path::new("-") {
        return Ok(("standard input".to_owned(), Box::new(io::stdin().lock())));
    }
    let name = path.display().to_string();
    let file = File::open(path).map_err(|failure| Failure::io(&format!("open {name}"), &failure))?;
    Ok((name, Box::new(file)))
}

/// `member` names a file in a zip. A stream of gzip keeps nothing, and so has no limit on its size.
pub fn unpack(mut bytes: Box<dyn Read>, member: Option<&str>, is_stream: bool) -> Result<(Contents, Members)> {
    let mut members = None;
    for _ in 0..=MOST_PACKINGS {
        let mut magic = Vec::new();
        bytes.by_ref().take(6).read_to_end(&mut magic).map_err(unreadable)?;
        if let Some((_, name, function)) = PYTHON_FORMATS.iter().find(|format| magic.starts_with(format.0)) {
            return fail(format!(
                "it is {name}, which the command does not read: in Python, open it with {function} and call l1spline.fit"
            ));
        }
        let all = Cursor::new(magic.clone()).chain(bytes);
        bytes = match magic[..] {
            [b'P', b'K', 3, 4, ..] => {
                let packed = whole(all)?;
                let mut archive = checked_archive(&packed)?;
                if let Some(format) = Format::of_archive(&archive) {
                    // Its shared text is held whole, before any cell is read.
                    let text = archive.by_name("xl/sharedStrings.xml").map_or(0, |member| member.size());
                    Room::default().take(4 * text as usize)?;
                    return Ok((Contents::Workbook(packed, format), members));
                }
                let (chosen, others) = choose_member(&archive, member.filter(|_| members.is_none()))?;
                let unpacked = whole(archive.by_name(&chosen).map_err(damaged)?)?;
                members = members.or(Some((chosen, others)));
                Box::new(Cursor::new(unpacked))
            }
            [0xD0, 0xCF, 0x11, 0xE0, ..] => return Ok((Contents::Workbook(whole(all)?, Format::Xls), members)),
            [0xFD, b'7', b'z', b'X', ..] | [0x28, 0xB5, 0x2F, 0xFD, ..] | [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                return fail("it is compressed, and not by gzip or zip: unpack it first");
            }
            [0x1F, 0x8B, ..] if is_stream => Box::new(Gzip::new(all)),
            [0x1F, 0x8B, ..] => {
                let packed = whole(all)?;
                if packed.len() as u64 * BEST_COMPRESSION > MAX_UNPACKED {
                    measure(Gzip::new(&packed[..]), &mut { MAX_UNPACKED })?;
                }
                Box::new(Gzip::new(Cursor::new(packed)))
            }
            _ => return Ok((Contents::Text(Box::new(all)), members)),
        };
    }
    fail(format!("it is packed more than {MOST_PACKINGS} times over: unpack it first"))
}

fn damaged(reason: impl std::fmt::Display) -> Failure {
    Failure::Message(format!("it is no whole .xlsx, .ods or zip file ({reason}): save it as CSV"))
}

fn checked_archive(bytes: &[u8]) -> Result<ZipArchive<Cursor<&[u8]>>> {
    let (mut archive, mut allowance) = (ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, MAX_UNPACKED);
    if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED.into()) {
        return too_large();
    }
    (0..archive.len()).try_for_each(|index| measure(archive.by_index(index).map_err(damaged)?, &mut allowance))?;
    Ok(archive)
}

/// The `wanted` file, or else the only one that may be a table; and the others that may.
fn choose_member(archive: &ZipArchive<Cursor<&[u8]>>, wanted: Option<&str>) -> Result<(String, Vec<String>)> {
    let is_hidden = |path: &str| path.split('/').any(|part| part.is_empty() || part.starts_with(['.', '_']));
    let is_about_data = |path: &String| {
        let name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
        ["readme", "licen", "metadata"].iter().any(|start| name.starts_with(start))
            || [".md", ".pdf", ".html", ".xml", ".png", ".jpg"].iter().any(|end| name.ends_with(end))
    };
    let mut names: Vec<String> = archive.file_names().flatten().map(|name| name.to_string()).collect();
    if names.len() > 1 {
        names.retain(|name| !is_hidden(name));
    }
    if wanted.is_none() && !names.iter().all(is_about_data) {
        names.retain(|name| !is_about_data(name));
    }
    let index = match (wanted, names.len()) {
        (_, 0) => return fail("it is a zip that holds no table"),
        (Some(wanted), _) => workbook::find_sheet(&names, wanted)?,
        (None, 1) => 0,
        (None, _) => {
            return fail(format!("it is a zip of several files: choose one of {} with --sheet", listed(names)));
        }
    };
    Ok((names.remove(index), names))
}
