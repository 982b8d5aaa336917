//! What a path leads to.

use std::path::{Path, PathBuf};
use std::{fs, io};

use same_file::Handle;

use crate::command::failure::{Result, misuse};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Target {
    Stdout,
    Stderr,
    /// A device, a pipe or an open descriptor.
    Channel(PathBuf),
    /// An ordinary file at the end of all links, which may not be there yet.
    File(PathBuf),
}

/// `None` for anything but an ordinary file: opening a pipe would wait for its other end.
fn identity(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

fn ordinary(stream: io::Result<Handle>) -> Option<Handle> {
    stream.ok().filter(|handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file()))
}

impl Target {
    pub fn of(given: &Path) -> io::Result<Self> {
        match identity(given) {
            file @ Some(_) if file == ordinary(Handle::stdout()) => return Ok(Self::Stdout),
            file @ Some(_) if file == ordinary(Handle::stderr()) => return Ok(Self::Stderr),
            _ if given.exists() && !given.is_file() => return Ok(Self::Channel(given.to_owned())),
            _ => {}
        }
        let mut path = std::path::absolute(given)?;
        for _ in 0..MOST_LINKS {
            let is_folder =
                path.as_os_str().as_encoded_bytes().last().is_some_and(|&end| std::path::is_separator(end.into()));
            let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), is_folder) else {
                return Err(io::ErrorKind::IsADirectory.into());
            };
            let folder = fs::canonicalize(folder)?;
            if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd")) {
                return Ok(Self::Channel(given.to_owned()));
            }
            match fs::read_link(folder.join(name)) {
                Ok(next) => path = folder.join(next),
                Err(_) => return Ok(Self::File(folder.join(name))),
            }
        }
        Err(io::Error::other("its links go round in a circle"))
    }
}

/// Refuses a run that would write over its input, or write two results to one file.
pub fn check_distinct(input: &Path, output: Option<&Path>, plot: Option<&Path>) -> Result<()> {
    let describe = |path: Option<&Path>, stream: fn() -> io::Result<Handle>| match path {
        Some(path) if path != Path::new("-") => match Target::of(path) {
            Ok(Target::File(file)) => (identity(path), Some(file)),
            _ => (identity(path), None),
        },
        _ => (ordinary(stream()), None),
    };
    let mut files =
        vec![("the input", describe(Some(input), Handle::stdin)), ("the output", describe(output, Handle::stdout))];
    files.extend(plot.map(|plot| ("--plot", describe(Some(plot), Handle::stdout))));
    for (index, (later, (handle, path))) in files.iter().enumerate() {
        for (earlier, other) in &files[..index] {
            if (handle.is_some() && *handle == other.0) || (path.is_some() && *path == other.1) {
                return misuse(format!("{earlier} and {later} are the same file, and must be different files"));
            }
        }
    }
    Ok(())
}
