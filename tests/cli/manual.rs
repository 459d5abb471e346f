//! Every command and file in the manual works.
//!
//! Lines of `sh` blocks that start kinobox are run, a page at a time. Those of `console` blocks are slow
//! or need outside files, so only their arguments are parsed. `ron` blocks are checked.
//! A line that is run must exit with 0, or with 1 if it ends in the comment `# exits with 1`.

use crate::support::{Sandbox, shipped};
use std::path::{Path, PathBuf};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(shipped("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([shipped("README.md").into()]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Each fenced block's language and content.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap_or((block, "")))
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for path in std::fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path()) {
        let copy = to.join(path.file_name().unwrap());
        if path.is_dir() { copy_folder(&path, &copy) } else { std::fs::copy(&path, copy).map(drop).unwrap() }
    }
}

#[cfg(unix)]
#[test]
fn its_commands_run_and_its_files_are_sound() {
    let mut tried = 0;
    for (path, page) in pages() {
        let sandbox = Sandbox::new();
        for folder in ["worlds", "controllers"] {
            copy_folder(Path::new(&shipped(folder)), &sandbox.path(folder));
        }
        for (language, content) in blocks(&page) {
            let content = content.replace("\\\n", " ").replace("cargo run --release --", "kinobox");
            let commands =
                content.lines().map(|line| line.trim_start_matches("$ ")).filter(|line| line.starts_with("kinobox "));
            let scripts: Vec<String> = match language {
                "sh" => commands.map(|line| format!("kinobox() {{ \"$0\" \"$@\"; }}\n{line}")).collect(),
                "console" => commands
                    .map(|line| {
                        format!("kinobox() {{ \"$0\" \"$@\" --help; }}\n{}", line.split(['>', '|']).next().unwrap())
                    })
                    .collect(),
                "ron" => {
                    sandbox.write("worlds/example.ron", &content);
                    vec!["\"$0\" check worlds/example.ron".into()]
                }
                _ => Vec::new(),
            };
            for script in scripts {
                let output = sandbox.shell(&script);
                let expected = i32::from(language == "sh" && script.trim_end().ends_with("# exits with 1"));
                assert_eq!(output.code, expected, "{}: {script}\n{}{}", path.display(), output.stdout, output.stderr);
                tried += 1;
            }
        }
    }
    assert!(tried > 20);
}

#[test]
fn its_links_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(shipped("README.md")).unwrap();
    for (path, page) in pages() {
        for link in page
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.contains("://"))
        {
            assert!(path.parent().unwrap().join(link).exists(), "{}: {link}", path.display());
        }
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("(docs/{name})")), "{name}");
    }
}
