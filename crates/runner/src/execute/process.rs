//! A program that ends when its time is up or the harness dies, and takes its own children with it.

use std::io;
use std::path::{self, Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use trustspa_lasso::Cancellation;
use wait_timeout::ChildExt;

/// A running program is stopped within this time of a cancellation.
const POLL_PERIOD: Duration = Duration::from_millis(100);

/// A name without a separator is left to the PATH. A spec may name a virtual environment's programs
/// as Unix lays them out or as Windows does, and runs on both.
pub fn locate(name: &str, home: &Path) -> PathBuf {
    if !name.contains(path::is_separator) {
        return name.into();
    }
    let named = home.join(name);
    let (Some(folder), Some(file)) = (named.parent(), named.file_name()) else {
        return named;
    };
    let environment = folder
        .parent()
        .filter(|parent| parent.join("pyvenv.cfg").is_file() && !folder.exists());
    let Some(environment) = environment else {
        return named;
    };
    let file = file.to_string_lossy();
    let program = file.trim_end_matches(".exe");
    if cfg!(windows) {
        let program = if program == "python3" {
            "python"
        } else {
            program
        };
        environment.join("Scripts").join(format!("{program}.exe"))
    } else {
        environment.join("bin").join(program)
    }
}

/// `None` if it was stopped at the limit.
///
/// The program gets a process group, so that its children can be stopped with it. But then it
/// misses Ctrl-C. So the group's leader is a watchdog, which kills the group if the pipe from this
/// process closes without a word. That covers every way to die, on every Unix.
#[cfg(unix)]
pub fn run(command: &mut Command, limit: Duration) -> io::Result<Option<ExitStatus>> {
    use std::io::Write;
    use std::os::unix::process::CommandExt;

    let mut watchdog = Command::new("/bin/sh");
    watchdog
        .args(["-c", "read -r _ || kill -s KILL 0"])
        .process_group(0);
    let mut watchdog = watchdog
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let ended = command
        .process_group(watchdog.id() as i32)
        .spawn()
        .and_then(|child| wait(child, limit, |_| {}));
    // A program that ended by itself may leave a server running for its next cell.
    if let (Ok(Some(_)), Some(pipe)) = (&ended, &mut watchdog.stdin) {
        let _ = pipe.write_all(b"\n");
    }
    // Waiting closes the pipe.
    watchdog.wait()?;
    ended
}

/// `None` if it was stopped at the limit. Ctrl-C reaches every program of the console by itself.
#[cfg(not(unix))]
pub fn run(command: &mut Command, limit: Duration) -> io::Result<Option<ExitStatus>> {
    wait(command.spawn()?, limit, |child| {
        let mut stop_tree = Command::new("taskkill");
        stop_tree.args(["/F", "/T", "/PID", &child.id().to_string()]);
        let _ = stop_tree
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status();
    })
}

fn wait(mut child: Child, limit: Duration, at_limit: fn(&Child)) -> io::Result<Option<ExitStatus>> {
    let started = Instant::now();
    let cancellation = Cancellation::current();
    let mut status = None;
    while status.is_none() && !cancellation.is_cancelled() {
        let Some(remaining) = limit.checked_sub(started.elapsed()) else {
            break;
        };
        status = child.wait_timeout(remaining.min(POLL_PERIOD))?;
    }
    if status.is_none() {
        at_limit(&child);
        let _ = child.kill();
        child.wait()?;
    }
    Ok(status)
}

#[test]
fn either_layout_names_this_systems_python() {
    let home = tempfile::tempdir().unwrap();
    let python = home.path().join(if cfg!(windows) {
        ".venv/Scripts/python.exe"
    } else {
        ".venv/bin/python"
    });
    std::fs::create_dir_all(python.parent().unwrap()).unwrap();
    std::fs::write(home.path().join(".venv/pyvenv.cfg"), "").unwrap();
    for name in [".venv/bin/python", ".venv/Scripts/python.exe"] {
        assert_eq!(locate(name, home.path()), python);
    }
    assert_eq!(
        locate("tools/bin/solver", home.path()),
        home.path().join("tools/bin/solver")
    );
    assert_eq!(locate("python", home.path()), Path::new("python"));
}
