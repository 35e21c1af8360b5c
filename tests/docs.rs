//! The commands and the models that the manual shows.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Scratch, blocks, files_in};

const COMMANDS: &[&str] = &["check", "convert", "gen", "sim", "test", "render", "fmt", "explain"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<(PathBuf, String)> {
    let mut paths = files_in(&root().join("docs"));
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.extend(["README.md", "samples/README.md"].map(|name| root().join(name)));
    paths.into_iter().map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// A block that names no sample shows a form, with files of the reader's own.
#[test]
fn the_commands_on_the_samples_succeed() {
    let mut count = 0;
    for (_, page) in pages() {
        for block in blocks(&page, "sh").filter(|block| block.contains("samples/")) {
            let scratch = Scratch::with(&[]);
            for file in files_in(&root().join("samples")) {
                scratch.write(file.strip_prefix(root()).unwrap().to_str().unwrap(), fs::read(&file).unwrap());
            }
            for line in block.replace("\\\n", " ").lines() {
                let words: Vec<_> =
                    line.split_whitespace().take_while(|word| !["#", ">", "|"].contains(word)).collect();
                if matches!(words[..], ["syncline", command, ..] if COMMANDS.contains(&command)) {
                    scratch.succeed(&words[1..]);
                    count += 1;
                }
            }
        }
    }
    assert!(count >= 8, "only {count} commands were found");
}

#[test]
fn the_models_check() {
    let pages = pages();
    let models: Vec<_> = pages.iter().flat_map(|(_, page)| blocks(page, "scade")).collect();
    assert!(!models.is_empty());
    for model in models {
        Scratch::with(&[("shown.scade", model)]).succeed(&["check", "shown.scade"]);
    }
}

#[test]
fn the_links_lead_to_files() {
    for (path, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(path.with_file_name(target).exists(), "{} links to {target}", path.display());
        }
    }
}
