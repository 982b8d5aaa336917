//! Where results go.
//!
//! A file is written as a draft, and replaced only when the run has succeeded. What is no file of ours to replace is
//! written as it is: a device, a pipe, or a descriptor that the shell opened.

mod draft;
mod overwrite;
pub mod progress;
#[cfg(unix)]
mod signals;
mod target;

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use draft::Draft;
use target::Target;
pub use target::check_distinct;

use crate::command::failure::{Failure, Result};

/// Spells out the control characters in a name, which a terminal would obey.
fn harmless(text: impl std::fmt::Display) -> String {
    text.to_string().chars().fold(String::new(), |mut text, letter| {
        if letter.is_control() && letter != '\n' {
            text.extend(letter.escape_debug())
        } else {
            text.push(letter)
        }
        text
    })
}

/// Prints to standard error, and does not mind if that is closed.
pub fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{}", harmless(message));
}

pub struct Output {
    writer: BufWriter<Box<dyn Write>>,
    name: String,
    draft: Option<Draft>,
    is_terminal: bool,
}

fn refusal(name: &str) -> impl Fn(io::Error) -> Failure {
    move |failure| Failure::io(&format!("write {name}"), &failure)
}

impl Output {
    /// No path, or `-`, is standard output.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let path = path.filter(|path| *path != Path::new("-"));
        let name = path.map_or("standard output".to_owned(), |path| path.display().to_string());
        let open = || -> io::Result<(Box<dyn Write>, _, bool)> {
            Ok(match path.map_or(Ok(Target::Stdout), Target::of)? {
                Target::Stdout => (Box::new(io::stdout()), None, io::stdout().is_terminal()),
                Target::Stderr => (Box::new(io::stderr()), None, io::stderr().is_terminal()),
                Target::Channel(path) => {
                    let channel = File::options().append(true).open(path)?;
                    let is_terminal = channel.is_terminal();
                    (Box::new(channel), None, is_terminal)
                }
                Target::File(path) => {
                    let draft = Draft::new(path)?;
                    (Box::new(draft.clone()), Some(draft), false)
                }
            })
        };
        let (writer, draft, is_terminal) = open().map_err(refusal(&name))?;
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, writer), name, draft, is_terminal })
    }

    /// Finds out before any work is done whether a file can be written. A pipe is not opened, which would end it.
    pub fn check(path: &Path) -> Result<()> {
        match Target::of(path) {
            Ok(Target::Channel(_)) if !path.is_dir() => Ok(()),
            _ => Self::create(Some(path)).map(drop),
        }
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(refusal(&self.name))
    }

    pub fn line(&mut self, text: impl std::fmt::Display) -> Result<()> {
        if self.is_terminal { writeln!(self.writer, "{}", harmless(text)) } else { writeln!(self.writer, "{text}") }
            .map_err(refusal(&self.name))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.writer.flush().map_err(refusal(&self.name))
    }

    /// Marks what is written so far as a result in itself, which an interruption keeps.
    pub fn keep(&mut self) -> Result<()> {
        self.flush()?;
        self.draft.iter().for_each(Draft::keep);
        Ok(())
    }

    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        self.draft.as_ref().map_or(Ok(()), Draft::commit).map_err(refusal(&self.name))
    }
}
