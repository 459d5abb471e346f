use kinobox::{Loader, Run, Summary};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A path within the repository.
pub fn shipped(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The text of a robot in `worlds/robots`.
pub fn urdf(name: &str) -> String {
    std::fs::read_to_string(shipped(&format!("worlds/robots/{name}.urdf"))).unwrap()
}

/// Runs a world of `tests/cases`.
pub fn case(name: &str, loader: Loader, run: Run) -> Summary {
    loader.load(shipped(&format!("tests/cases/{name}.ron"))).unwrap().run(&run).unwrap()
}

/// Sends a signal such as `-INT` to a program that is still running.
#[cfg(unix)]
pub fn signal(child: &std::process::Child, signal: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap().success());
}

/// An empty folder to run the program in.
pub struct Sandbox(tempfile::TempDir);

pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kinobox"));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("RUST_LOG")
            .env("KINOBOX_CACHE", self.path(".cache"));
        command
    }

    pub fn kinobox(&self, arguments: &[&str]) -> Output {
        Output::of(&mut self.command(arguments))
    }

    /// Runs a shell script in which `$0` is the program.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Output {
        Output::of(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_kinobox")]).current_dir(self.0.path()))
    }

    /// Runs a mission into the folder `run`, without pictures, and returns its summary.
    pub fn run(&self, world: &str, flags: &[&str]) -> Value {
        let output =
            self.kinobox(&[&["run", world, "--out", "run", "--force", "--no-report", "--json"], flags].concat());
        let summary = output.json();
        assert_eq!(output.code, i32::from(summary["outcome"] != "reached"));
        summary
    }

    /// A column of the trajectory in the folder `run`.
    pub fn column(&self, name: &str) -> Vec<f64> {
        let text = self.read("run/trajectory.csv");
        let index = text.lines().next().unwrap().split(',').position(|title| title == name).unwrap();
        text.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().parse().unwrap()).collect()
    }
}

impl Output {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {}{}", self.stdout, self.stderr))
    }

    /// Asserts exit 2 and a message that holds each of `parts`.
    #[track_caller]
    pub fn assert_refused(&self, parts: &[&str]) {
        assert_eq!(self.code, 2, "{}{}", self.stdout, self.stderr);
        for part in parts {
            assert!(self.stderr.contains(part), "`{part}` is missing from:\n{}", self.stderr);
        }
    }
}
