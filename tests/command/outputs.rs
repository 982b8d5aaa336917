//! Nothing is lost on the way out.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::{assert_refused, command, empty_folder, file, output, run_in, table};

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
}

#[test]
#[cfg(target_os = "linux")]
fn an_ordinary_file_under_dev_is_replaced_and_not_added_to() {
    let (folder, shared) = (empty_folder("under-dev"), tempfile::NamedTempFile::new_in("/dev/shm").unwrap());
    (0..2).for_each(|_| write_to(&folder, shared.path().to_str().unwrap()));
    assert!(holds_the_result(shared.path()));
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

/// Starts the command from a shell that first runs `setup`.
fn spawn_after(setup: &str, arguments: &str, folder: &Path) -> Child {
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!("{setup}; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_l1spline")])
        .current_dir(folder);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

const STREAM: &str = "fit - --stream --spacing 5 --format knots -o out";

fn feed_and_signal(child: &mut Child, signal: &str) {
    // A pipe holds far less than this, so most of it is fitted before the last of it is taken.
    child.stdin.as_mut().unwrap().write_all(table(30_000).as_bytes()).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
}

#[test]
fn an_interrupted_stream_keeps_what_was_finished() {
    let whole = output("fit - --stream --spacing 5", table(30_000));
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let ignored =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:\t")?, 16).ok()).unwrap();
    // Under nohup or in the background, the tests ignore some signals themselves, and so would the command.
    for (signal, _) in [("HUP", 1), ("INT", 2), ("TERM", 1 << 14)].into_iter().filter(|own| ignored & own.1 == 0) {
        let folder = empty_folder("interrupted");
        let mut child = spawn_after(":", STREAM, &folder);
        feed_and_signal(&mut child, signal);
        let _open = child.stdin.take();
        assert!(!child.wait().unwrap().success());
        let kept = fs::read_to_string(folder.join("out")).unwrap();
        assert!(kept.ends_with('\n') && kept.lines().count() > 100 && whole.starts_with(&kept), "{signal}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
    for signal in ["HUP", "INT"] {
        let folder = empty_folder("ignored");
        let mut child = spawn_after(&format!("trap '' {signal}"), STREAM, &folder);
        feed_and_signal(&mut child, signal);
        assert!(child.wait().unwrap().success());
        assert_eq!(fs::read_to_string(folder.join("out")).unwrap(), whole);
    }
}

#[test]
fn limits_on_files_and_memory_are_errors_that_lose_nothing() {
    let folder = empty_folder("limits");
    fs::write(folder.join("data"), table(16)).unwrap();
    fs::write(folder.join("out"), "old").unwrap();
    fs::hard_link(folder.join("out"), folder.join("twin")).unwrap();
    for (limit, knots, expected) in [
        ("-f 1", "1000", "cannot write out"),
        ("-v 2000000", "10000000", "MB of memory"),
        ("-v 2000000", "3000000 --window global", "MB of memory"),
        ("-v 2000000", "5000000 --norm quantile:0.1,0.9", "MB of memory"),
        ("-v 2000000", "1000000 --smooth 1", "MB of memory"),
    ] {
        let child =
            spawn_after(&format!("ulimit {limit}"), &format!("fit data --threads 2 --knots {knots} -o out"), &folder);
        let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert!(said.starts_with("error:") && said.contains(expected), "{said}");
        assert_eq!(
            (fs::read_to_string(folder.join("twin")).unwrap(), fs::read_dir(&folder).unwrap().count()),
            ("old".into(), 3)
        );
    }
}

#[test]
fn messages_are_true_and_harmless() {
    let folder = empty_folder("messages");
    assert!(
        run_in(&folder, "fit - --denoise --band 0.95 -o fit.json -q", table(60))
            .err
            .contains("warning: fit.json holds CSV")
    );
    assert_refused("eval -", fs::read(folder.join("fit.json")).unwrap(), "it is CSV");
    let tiny = run_in(&folder, "fit - --period 1e-9", table(16));
    assert!(tiny.is_success && !tiny.err.contains("optimal: there is no bound"), "{}", tiny.err);
    fs::write(folder.join("a\u{1b}[2J"), "g\u{1b},x,y\n\u{9b}1m,0,1\n\u{9b}1m,1,2\nb,0,1\n").unwrap();
    for flags in ["a\u{1b}[2J --by 1", "a\u{1b}[2J --y 9", "absent\u{1b}[2J"] {
        let said = run_in(&folder, &format!("fit {flags}"), "").err;
        assert!(said.contains("\\u{1b}[2J") && !said.contains(['\u{1b}', '\u{9b}']), "{said}");
    }
    for input in [file("huge_x.csv"), b"-8e307,1\n0,2\n8e307,3\n".to_vec()] {
        assert!(run_in(&folder, "fit - --knots 2 --plot h.svg", input).is_success);
        assert!(fs::read_to_string(folder.join("h.svg")).is_ok_and(|svg| svg.len() < 100_000 && !svg.contains("NaN")));
    }
}

#[test]
fn a_file_that_would_exhaust_the_memory_is_refused() {
    let folder = empty_folder("memory");
    for (bytes, expected) in [
        (crate::file("repeats.ods"), "1000000 rows of 64 cells"),
        (format!("[{}1]", "1,".repeat(4_000_000)).into_bytes(), "MB of memory"),
        ("[1,2]\n".repeat(2_000_000).into_bytes(), "MB of memory"),
        ("1 2\n".repeat(12_000_000).into_bytes(), "MB of memory"),
    ] {
        std::fs::write(folder.join("data"), bytes).unwrap();
        let ended = spawn_after("ulimit -v 400000", "fit data --threads 1 --x row --knots 2", &folder)
            .wait_with_output()
            .unwrap();
        let said = String::from_utf8_lossy(&ended.stderr);
        assert!(ended.status.code() == Some(1) && said.contains(expected), "{said}");
    }
}

#[test]
fn extended_attributes_are_kept() {
    let (folder, mut value) = (empty_folder("attributes"), [0; 8]);
    let path = folder.join("out");
    std::fs::write(&path, "old").unwrap();
    if rustix::fs::setxattr(&path, "user.note", b"kept", rustix::fs::XattrFlags::empty()).is_err() {
        return eprintln!("This file system has no extended attributes.");
    }
    assert!(crate::run_in(&folder, "fit - --knots 3 -o out", table(20)).is_success);
    assert_eq!(rustix::fs::getxattr(&path, "user.note", &mut value[..]), Ok(4));
    assert!(std::fs::read_to_string(&path).unwrap().contains("knots"));
}
