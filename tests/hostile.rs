//! Names and texts in a model stay data: they pick no file outside the output folder, and run nothing.

use crate::support::{Scratch, files_in};

const PACKAGE: &str = "../../up";
const OPERATOR: &str = "$(touch ran);/x";

const MODEL: &str = r#"package `../../up`
  -- */ </text><script>alert(1)</script> ]]> &amp;
  node #pragma kcg C:name ../../pragma #end `$(touch ran);/x`(`débit`: bool) returns (`x'`: bool)
  var `<i>`: bool;
  let `<i>` = not `débit`; `x'` = true -> `<i>` and pre `<i>`; tel
end;"#;

#[test]
fn names_and_paths_write_only_into_the_output_folder() {
    let scratch = Scratch::with(&[("m.scade", MODEL)]);
    scratch.succeed(&["convert", "m.scade", "-o", "m.ron"]);
    let stored = scratch.read("m.ron");
    assert!(stored.contains(r#"path: "m.scade""#));
    scratch.write("m.ron", stored.replace(r#"path: "m.scade""#, r#"path: "../../unit.xscade""#));

    let root = format!("{PACKAGE}::{OPERATOR}");
    scratch.succeed(&["convert", "m.ron", "-o", "a/b/out/p.etp"]);
    scratch.succeed(&["render", "m.ron", "-o", "a/b/out/pictures"]);
    scratch.succeed(&["gen", "m.ron", "--root", &root, "-o", "a/b/out/c", "--main", "--validate"]);
    scratch.succeed(&["gen", "m.ron", "--root", &root, "-o", "a/b/out/kcg", "--api", "kcg"]);

    let mut outside = files_in(&scratch.path(""));
    outside.retain(|file| !file.starts_with(scratch.path("a/b/out")));
    outside.sort();
    assert_eq!(outside, ["m.ron", "m.scade"].map(|name| scratch.path(name)));
    let pictures = files_in(&scratch.path("a/b/out/pictures"));
    let picture = std::fs::read_to_string(&pictures[0]).unwrap();
    assert!(picture.contains("&lt;i&gt;") && !picture.contains("<script"), "{picture}");
    scratch.succeed(&["check", "a/b/out/p.etp"]);
    serde_json::from_str::<serde_json::Value>(&scratch.read("a/b/out/c/syncline_map.json")).unwrap();
}

#[test]
fn both_engines_keep_the_names_of_columns() {
    let scratch = Scratch::with(&[("m.scade", MODEL), ("in.csv", "débit\nfalse\ntrue\n")]);
    let root = format!("{PACKAGE}::{OPERATOR}");
    for engine in ["interp", "c"] {
        let trace = scratch.succeed(&["sim", "m.scade", "--root", &root, "--inputs", "in.csv", "--engine", engine]);
        assert_eq!(trace, "x'\ntrue\nfalse\n", "{engine}");
    }
}

#[test]
fn a_name_that_would_split_a_cell_or_be_a_formula_is_refused() {
    for name in ["a,b", "=1+1", "a\"b"] {
        let model = format!("type E = enum {{`{name}`}}; function Main() returns (y: E) y = `{name}`;");
        let run = Scratch::with(&[("m.scade", &model)]).run(&["sim", "m.scade", "--root", "Main", "--cycles", "1"]);
        assert!(run.status == 1 && run.stdout.is_empty() && run.stderr.contains("m.scade:1"), "{}", run.stderr);
    }
}
