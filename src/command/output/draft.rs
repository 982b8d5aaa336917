//! A file in the making. It takes its target's place whole or not at all, and no signal leaves it behind.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tempfile::{Builder, NamedTempFile};

use super::overwrite::overwrite;

static DRAFTS: Mutex<Vec<Weak<Mutex<Option<State>>>>> = Mutex::new(Vec::new());

/// Dropping the last clone removes the file.
#[derive(Clone)]
pub struct Draft(Arc<Mutex<Option<State>>>);

struct State {
    file: NamedTempFile,
    target: PathBuf,
    /// The target itself, where renaming would lose its owner or its other names, or its folder is closed to us.
    in_place: Option<File>,
    written: u64,
    /// The bytes that an interruption keeps.
    finished: u64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the draft the owner and permissions of the `old` file. False if it cannot stand in for it.
fn take_over(draft: &File, old_file: &File) -> bool {
    let Ok(old) = old_file.metadata() else { return false };
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let is_owned = draft.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()));
        if old.nlink() > 1 || !(is_owned || fchown(draft, Some(old.uid()), Some(old.gid())).is_ok()) {
            return false;
        }
    }
    // Some file systems have no permissions to copy.
    let _ = draft.set_permissions(old.permissions());
    attributes(draft) == attributes(old_file)
}

/// The names and values of a file's extended attributes, which on Linux hold its ACL.
#[cfg(target_os = "linux")]
fn attributes(file: &File) -> Option<Vec<(Vec<u8>, Vec<u8>)>> {
    /// Linux allows no longer list or value.
    const MAX_BYTES: usize = 1 << 16;
    let (mut names, mut value) = (vec![0; MAX_BYTES], vec![0; MAX_BYTES]);
    let length = rustix::fs::flistxattr(file, &mut names[..]).ok()?;
    let with_value = |name: &[u8]| {
        let length = rustix::fs::fgetxattr(file, name, &mut value[..]).unwrap_or(0);
        (name.to_vec(), value[..length].to_vec())
    };
    Some(names[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(with_value).collect())
}

#[cfg(not(target_os = "linux"))]
fn attributes(_file: &File) -> Option<()> {
    None
}

/// For reading too where that is allowed, so that its content can be put back.
fn open_to_change(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).open(path).or_else(|_| File::options().write(true).open(path))
}

impl State {
    fn new(target: PathBuf) -> io::Result<Self> {
        // Opening it shows that it may be written.
        let old = match open_to_change(&target) {
            Err(failure) if failure.kind() == io::ErrorKind::NotFound => None,
            opened => Some(opened?),
        };
        let mut builder = Builder::new();
        builder.prefix(".l1spline-").suffix(".part");
        #[cfg(unix)]
        if old.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let (file, in_place) = match (builder.tempfile_in(target.parent().unwrap_or(Path::new("."))), old) {
            (Ok(file), Some(old)) if take_over(file.as_file(), &old) => (file, None),
            (Ok(file), old) => (file, old),
            (Err(_), Some(old)) => (builder.tempfile()?, Some(old)),
            (Err(failure), None) => return Err(failure.kind().into()),
        };
        Ok(Self { file, target, in_place, written: 0, finished: 0 })
    }

    fn commit(mut self) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        let mut old = match self.in_place {
            Some(old) => old,
            None => match self.file.persist(&self.target) {
                Ok(_) => {
                    // Not every system can sync a folder.
                    let _ = self.target.parent().map(|folder| File::open(folder)?.sync_all());
                    return Ok(());
                }
                // A file that is mounted on its own cannot be renamed over.
                Err(refused) => {
                    self.file = refused.file;
                    open_to_change(&self.target).map_err(|_| refused.error)?
                }
            },
        };
        overwrite(&mut old, &mut self.file)
    }
}

impl Draft {
    pub fn new(target: PathBuf) -> io::Result<Self> {
        #[cfg(unix)]
        super::signals::watch(keep_finished);
        // A signal must find every file that exists.
        let mut drafts = lock(&DRAFTS);
        let draft = Self(Arc::new(Mutex::new(Some(State::new(target)?))));
        drafts.push(Arc::downgrade(&draft.0));
        Ok(draft)
    }

    pub fn keep(&self) {
        lock(&self.0).iter_mut().for_each(|state| state.finished = state.written);
    }

    pub fn commit(&self) -> io::Result<()> {
        lock(&self.0).take().map_or(Ok(()), State::commit)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = lock(&self.0);
        let state = state.as_mut().ok_or(io::ErrorKind::NotConnected)?;
        state.file.as_file().write(bytes).inspect(|&count| state.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Commits what is finished of each draft, removes the rest, and then calls `end`, which is to end the process.
#[cfg(unix)]
fn keep_finished(end: &dyn Fn()) {
    // The locks are held to the end, so that nothing more is written.
    let list = lock(&DRAFTS);
    let drafts: Vec<_> = list.iter().filter_map(Weak::upgrade).collect();
    let mut states: Vec<_> = drafts.iter().map(|draft| lock(draft)).collect();
    for state in states.iter_mut().filter_map(|state| state.take()).filter(|state| state.finished > 0) {
        let name = state.target.display().to_string();
        super::tell(match state.file.as_file().set_len(state.finished).and_then(|()| state.commit()) {
            Ok(()) => format!("Interrupted: {name} holds what was finished."),
            Err(failure) => format!("error: cannot write {name}: {failure}"),
        });
    }
    end();
}
