//! Every command and file in the manual works.
//!
//! Lines of `sh` blocks that start kinobox are run, each page in an empty folder. Those of `console` blocks are slow
//! or need outside files, so only their arguments are parsed. `ron` blocks are checked,
//! and saved under the name in their first line if they have one.
//! A line that is run must exit with 0, or with 1 if it ends in the comment `# exits with 1`.

use crate::support::{Sandbox, shipped};
use std::path::PathBuf;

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

#[cfg(unix)]
#[test]
fn its_commands_run_and_its_files_are_sound() {
    let mut tried = 0;
    for (path, page) in pages() {
        let sandbox = Sandbox::new();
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
                    let named = content.lines().next().and_then(|line| line.strip_prefix("// "));
                    let name = named.filter(|name| name.ends_with(".ron")).unwrap_or("example.ron");
                    sandbox.write(name, &content);
                    vec![format!("\"$0\" check {name}")]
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
