//! Copies new content into a file that cannot be renamed over, so that a full disk leaves the old content.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

pub trait Storage: Read + Write + Seek {
    fn resize(&mut self, length: u64) -> io::Result<()>;
    fn sync(&mut self) -> io::Result<()>;
}

impl Storage for File {
    fn resize(&mut self, length: u64) -> io::Result<()> {
        self.set_len(length)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.sync_all()
    }
}

/// What makes the file longer is written first, since that is what needs room. Writing over old bytes can need room
/// too, in a sparse file or on a file system that copies on write, so those are held in memory until it is done.
pub fn overwrite(file: &mut impl Storage, new: &mut (impl Read + Seek)) -> io::Result<()> {
    let (old_length, new_length) = (file.seek(SeekFrom::End(0))?, new.seek(SeekFrom::End(0))?);
    let (shared, mut replaced) = (old_length.min(new_length), Vec::new());
    file.rewind()?;
    // A file that may be written but not read has no copy.
    match Read::take(&mut *file, shared).read_to_end(&mut replaced) {
        Err(failure) if failure.kind() == io::ErrorKind::OutOfMemory => return Err(failure),
        _ => {}
    }
    let mut copy = |from: u64, to: u64| {
        file.seek(SeekFrom::Start(from))?;
        new.seek(SeekFrom::Start(from))?;
        io::copy(&mut Read::take(&mut *new, to - from), file)?;
        file.sync()
    };
    if let Err(failure) = copy(shared, new_length).and_then(|()| copy(0, shared)) {
        // The first failure is the one to report.
        let _ = file.resize(old_length).and_then(|()| file.rewind()).and_then(|()| file.write_all(&replaced));
        return Err(failure);
    }
    file.resize(new_length)?;
    file.sync()
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    /// A file that refuses to write one of its bytes, or any beyond it.
    struct Cramped(Cursor<Vec<u8>>, u64);

    impl Read for Cramped {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            self.0.read(bytes)
        }
    }

    impl Seek for Cramped {
        fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
            self.0.seek(place)
        }
    }

    impl Write for Cramped {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if self.0.position() < self.1 { self.0.write(&bytes[..1]) } else { Err(io::ErrorKind::StorageFull.into()) }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    impl Storage for Cramped {
        fn resize(&mut self, length: u64) -> io::Result<()> {
            self.0.get_mut().resize(length as usize, 0);
            Ok(())
        }

        fn sync(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn a_file_holds_all_of_the_new_content_or_all_of_the_old() {
        for (new, room) in
            ["new", "much longer than before"].into_iter().flat_map(|new| (0..30).map(move |room| (new, room)))
        {
            let mut file = Cramped(Cursor::new(b"old content".to_vec()), room);
            let is_written = overwrite(&mut file, &mut Cursor::new(new)).is_ok();
            assert_eq!(is_written, room >= new.len() as u64);
            assert_eq!(file.0.into_inner(), if is_written { new } else { "old content" }.as_bytes());
        }
    }
}
