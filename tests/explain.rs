//! `syncline explain`: each code has its section, and each example does what it says.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::Scratch;

fn listed_codes(scratch: &Scratch) -> Vec<String> {
    scratch.succeed(&["explain"]).lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

/// The indented lines under a caption.
fn example(explanation: &str, caption: &str) -> Option<String> {
    let (_, rest) = explanation.split_once(&format!("\n{caption}\n"))?;
    let lines = rest.lines().take_while(|line| line.is_empty() || line.starts_with("    "));
    Some(lines.map(|line| format!("{}\n", line.get(4..).unwrap_or_default())).collect())
}

/// The codes that `check` gives for a program, whose root is `Main` if it has one.
fn codes_of(scratch: &Scratch, program: &str) -> Vec<String> {
    scratch.write("example.scade", program);
    let mut arguments = vec!["check", "example.scade", "--message-format", "json"];
    if program.contains(" Main(") || program.contains(" Main<") {
        arguments.extend(["--root", "Main"]);
    }
    scratch.run(&arguments).messages().iter().map(|message| message["code"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_wrong_example_gives_its_code_and_each_right_one_is_clean() {
    let scratch = Scratch::with(&[]);
    let mut faults = Vec::new();
    for code in listed_codes(&scratch) {
        let explanation = scratch.succeed(&["explain", &code]);
        let (Some(wrong), Some(right)) = (example(&explanation, "Wrong:"), example(&explanation, "Right:")) else {
            // The codes from E0490 are about Lustre, whose own tests have the examples.
            let is_about_a_program = ("04".."07").contains(&&code[1..3]) && !code.starts_with("E049");
            faults.extend(is_about_a_program.then(|| format!("{code} lacks its examples")));
            continue;
        };
        // In a whole file, the loader finds a merge conflict before the parser does.
        let code = if code == "E0109" { "E0006".to_owned() } else { code };
        // The codes of generation and simulation come after a clean check.
        let expected = (code[1..] < *"07").then_some(&code);
        let mut found = codes_of(&scratch, &wrong);
        found.retain(|other| *other == code || other.starts_with('E'));
        found.dedup();
        if !found.iter().eq(expected) {
            faults.push(format!("the wrong example of {code} gives {found:?}"));
        }
        let found = codes_of(&scratch, &right);
        if !found.is_empty() {
            faults.push(format!("the right example of {code} gives {found:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Adds each string literal of the form of a code, in the product's own sources under `path`.
fn collect_codes(path: &Path, codes: &mut BTreeSet<String>) {
    let name = path.file_name().unwrap().to_string_lossy();
    if name.contains("test") {
        return;
    }
    if path.is_dir() {
        std::fs::read_dir(path).unwrap().for_each(|entry| collect_codes(&entry.unwrap().path(), codes));
    } else if name.ends_with(".rs") {
        let text = std::fs::read_to_string(path).unwrap();
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let is_code = |word: &&str| matches!(word.as_bytes(), [b'E' | b'W', digits @ ..] if digits.len() == 4 && digits.iter().all(u8::is_ascii_digit));
        codes.extend(product.split('"').filter(is_code).map(str::to_owned));
    }
}

#[test]
fn the_codes_that_are_raised_are_those_that_are_explained() {
    let mut raised = BTreeSet::new();
    for folder in ["model", "importer", "codegen", "editor", "src"] {
        collect_codes(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut raised);
    }
    let listed = listed_codes(&Scratch::with(&[]));
    assert_eq!(listed.windows(2).find(|pair| pair[0] == pair[1]), None, "a code is explained twice");
    let listed = BTreeSet::from_iter(listed);
    assert_eq!(Vec::from_iter(raised.difference(&listed)), Vec::<&String>::new(), "raised, but not explained");
    assert_eq!(Vec::from_iter(listed.difference(&raised)), Vec::<&String>::new(), "explained, but never raised");
}

#[test]
fn a_code_may_be_typed_loosely_and_an_unknown_one_is_wrong_usage() {
    let scratch = Scratch::with(&[]);
    assert!(scratch.succeed(&["explain", "e501"]).starts_with("E0501: "));
    let run = scratch.run(&["explain", "E9999"]);
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("`E9999`"), "{}", run.stderr);
}
