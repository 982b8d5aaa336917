//! Where results go. A file is replaced only when the whole run has succeeded.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result, fail};

/// Prints to standard error, and does not mind if that is closed.
pub fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub struct Output {
    writer: BufWriter<Box<dyn Write>>,
    name: String,
    /// The file that is being written, and the one that it will replace.
    draft: Option<(PathBuf, PathBuf)>,
}

/// The file that a path leads to, even if it is not there yet.
fn resolve(path: &Path) -> PathBuf {
    let beside = || {
        Some(
            fs::canonicalize(path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new(".")))
                .ok()?
                .join(path.file_name()?),
        )
    };
    fs::canonicalize(path).ok().or_else(beside).unwrap_or_else(|| path.to_owned())
}

/// Refuses a run that would write over its input, or write two results to one file.
pub fn check_distinct(paths: &[Option<&Path>]) -> Result<()> {
    let files = paths.iter().flatten().filter(|path| **path != Path::new("-") && (path.is_file() || !path.exists()));
    let files: Vec<PathBuf> = files.map(|path| resolve(path)).collect();
    match (1..files.len()).find(|&index| files[..index].contains(&files[index])) {
        Some(index) => fail(format!(
            "{} is named twice: the input, --output and --plot must be different files",
            files[index].display()
        )),
        None => Ok(()),
    }
}

impl Output {
    /// No path, or `-`, is standard output.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let output = |writer, name, draft| Self { writer: BufWriter::with_capacity(1 << 16, writer), name, draft };
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(output(Box::new(io::stdout()), "standard output".to_owned(), None));
        };
        let name = path.display().to_string();
        let refusal = |failure: io::Error| Failure::io(&format!("write {name}"), &failure);
        let existing = fs::metadata(path).ok();
        if let Some(metadata) = &existing {
            // Opening it shows that it may be written. A device or a pipe is written as it is.
            let file = File::options().append(true).open(path).map_err(refusal)?;
            if !metadata.is_file() || path.starts_with("/dev") {
                return Ok(output(Box::new(file), name, None));
            }
        }
        let target = resolve(path);
        let draft = target.with_file_name(format!(
            ".{}.{}.part",
            target.file_name().unwrap_or_default().display(),
            std::process::id()
        ));
        let file = File::create_new(&draft).map_err(refusal)?;
        // Some file systems have no permissions to copy.
        let _ = existing.map(|metadata| file.set_permissions(metadata.permissions()));
        Ok(output(Box::new(file), name, Some((draft, target))))
    }

    fn checked(&self, result: io::Result<()>) -> Result<()> {
        result.map_err(|failure| Failure::io(&format!("write {}", self.name), &failure))
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        let result = self.writer.write_all(bytes);
        self.checked(result)
    }

    pub fn line(&mut self, text: impl std::fmt::Display) -> Result<()> {
        let result = writeln!(self.writer, "{text}");
        self.checked(result)
    }

    pub fn flush(&mut self) -> Result<()> {
        let result = self.writer.flush();
        self.checked(result)
    }

    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        if let Some((draft, target)) = &self.draft {
            self.checked(fs::rename(draft, target))?;
        }
        self.draft = None;
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let Some((draft, _)) = &self.draft {
            let _ = fs::remove_file(draft);
        }
    }
}
