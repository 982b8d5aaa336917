//! Nothing is lost on the way out.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;
use std::process::Command;

use crate::{command, empty_folder, output, run_in, table};

fn write_to(folder: &Path, target: &str) {
    let run = run_in(folder, &format!("fit - --knots 3 -o {target}"), table(20));
    assert!(run.is_success, "{}", run.err);
}

fn holds_the_result(path: impl AsRef<Path>) -> bool {
    fs::read_to_string(path).unwrap() == output("fit - --knots 3", table(20))
}

#[test]
fn files_are_replaced_and_keep_their_links_owner_and_mode() {
    let (folder, long) = (empty_folder("replaced"), "n".repeat(255));
    symlink("not-yet", folder.join("dangling")).unwrap();
    for name in ["linked", "private"] {
        fs::write(folder.join(name), "old ".repeat(999)).unwrap();
    }
    fs::hard_link(folder.join("linked"), folder.join("twin")).unwrap();
    fs::set_permissions(folder.join("private"), fs::Permissions::from_mode(0o640)).unwrap();
    // Only root can give a file away.
    let _ = chown(folder.join("private"), Some(12_345), Some(12_345));
    let standing = || fs::metadata(folder.join("private")).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = standing();
    for (target, result) in [("dangling", "not-yet"), ("linked", "twin"), ("private", "private"), (&long, &long)] {
        write_to(&folder, target);
        assert!(holds_the_result(folder.join(result)), "{target}");
    }
    assert!(folder.join("dangling").is_symlink() && standing() == before);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 6);

    if let Ok(shared) = tempfile::NamedTempFile::new_in("/dev/shm") {
        (0..2).for_each(|_| write_to(&folder, shared.path().to_str().unwrap()));
        assert!(holds_the_result(shared.path()));
    }
}

#[test]
fn a_redirected_log_is_added_to_and_the_input_is_safe() {
    let folder = empty_folder("redirected");
    let (log, data) = (folder.join("log"), folder.join("data.csv"));
    fs::write(&data, table(20)).unwrap();
    symlink("/dev/stdout", folder.join("link")).unwrap();
    let succeeds = |target: &str| {
        let mut run = command(&format!("fit - --knots 3 -o {target}"));
        run.current_dir(&folder).stdin(File::open(&data).unwrap());
        run.stdout(File::options().append(true).open(&log).unwrap()).output().unwrap().status.success()
    };
    for target in ["/proc/self/fd/1", "/dev/stdout", "link"] {
        fs::write(&log, "earlier\n").unwrap();
        assert!(succeeds(target));
        assert_eq!(fs::read_to_string(&log).unwrap(), "earlier\n".to_owned() + &output("fit - --knots 3", table(20)));
    }
    assert!(!succeeds("data.csv"));
    assert_eq!(fs::read_to_string(&data).unwrap(), table(20));
}

#[test]
fn an_interrupted_stream_keeps_what_was_finished() {
    let folder = empty_folder("interrupted");
    let mut child = command("fit - --stream --spacing 5 --format knots -o out").current_dir(&folder).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // A pipe holds far less than this, so most of it is fitted before the last of it is taken.
    input.write_all(table(30_000).as_bytes()).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert!(!child.wait().unwrap().success());
    let kept = fs::read_to_string(folder.join("out")).unwrap();
    assert!(kept.ends_with('\n') && kept.lines().count() > 100);
    assert!(output("fit - --stream --spacing 5", table(30_000)).starts_with(&kept));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
