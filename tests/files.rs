//! Models on their way through `.ron` and SCADE's files, version control, and crashes.

use std::process::Command;
use std::time::Duration;

use crate::support::Scratch;

/// It uses every construct of the language.
const KIT: &str = include_str!("../model/src/storage/tests/kit.scade");

#[test]
fn every_construct_survives_every_format() {
    let scratch = Scratch::with(&[("kit.scade", KIT)]);
    scratch.succeed(&["convert", "kit.scade", "-o", "kit.ron"]);
    scratch.succeed(&["convert", "kit.ron", "-o", "drawn.scade"]);
    let expected = scratch.read("drawn.scade");
    for part in ["group Pair", "(m match Idle)", "private Row", "is unsigned", "returns on;", "The end of the file."] {
        assert!(expected.contains(part), "{part} is not in\n{expected}");
    }
    for name in ["project/kit.etp", "lone/kit.xscade"] {
        scratch.succeed(&["convert", "kit.ron", "-o", name]);
        assert_eq!(scratch.run(&["check", name]).status, 0);
        scratch.succeed(&["convert", name, "-o", "back.scade"]);
        assert_eq!(scratch.read("back.scade"), expected, "{name}");
        scratch.succeed(&["convert", name, "-o", "back.ron"]);
        assert!(!scratch.read("back.ron").contains("change: Replace"), "what we write reads back with no patch");
    }
    assert!(!scratch.read("project/kit.xscade").contains("NullRef"), "every wire has a type");
}

#[test]
fn branches_that_add_to_different_operators_merge() {
    let text = |first: &str, second: &str| {
        format!(
            "function A(i: int32) returns (o: int32) o = {first};\nfunction B(i: int32) returns (o: int32) o = {second};\n"
        )
    };
    let scratch = Scratch::with(&[]);
    let git = |arguments: &[&str]| {
        let mut command = Command::new("git");
        command.env("GIT_CONFIG_GLOBAL", "/dev/null").env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
        command.args(["-c", "user.name=test", "-c", "user.email=test@example.com"]).args(arguments);
        let output = command.current_dir(scratch.path("")).output().unwrap();
        assert!(output.status.success(), "git {arguments:?}: {output:?}");
    };
    let commit = |first, second| {
        scratch.write("m.scade", text(first, second));
        scratch.succeed(&["convert", "m.scade", "-o", "m.ron"]);
        git(&["add", "m.ron"]);
        git(&["commit", "-m", "Change"]);
    };
    git(&["init", "-b", "main"]);
    commit("i", "i");
    git(&["checkout", "-b", "other"]);
    commit("i + 1", "i");
    git(&["checkout", "main"]);
    commit("i", "i * 2");
    git(&["merge", "other"]);

    let check = scratch.run(&["check", "m.ron"]);
    assert!(check.status == 0 && !check.stderr.contains("warning"), "{}", check.stderr);
    let merged = scratch.read("m.ron");
    scratch.succeed(&["convert", "m.ron", "-o", "again.ron"]);
    assert_eq!(scratch.read("again.ron"), merged, "no id had to be replaced");
    scratch.succeed(&["convert", "m.ron", "-o", "merged.scade"]);
    assert!(["o = i + 1;", "o = i * 2;"].iter().all(|part| scratch.read("merged.scade").contains(part)));
}

#[test]
fn a_killed_save_leaves_each_file_old_or_new() {
    const FILES: usize = 24;
    let scratch = Scratch::with(&[]);
    for version in ["old", "new"] {
        let names: Vec<String> = (0..FILES).map(|index| format!("{version}/p{index}.scade")).collect();
        for (index, name) in names.iter().enumerate() {
            scratch.write(name, format!("package P{index} const {version}: int32 = {index}; end;"));
        }
        let out = format!("{version}/m.etp");
        scratch
            .succeed(&["convert", "-o", &out].into_iter().chain(names.iter().map(String::as_str)).collect::<Vec<_>>());
    }
    let names: Vec<String> = (0..FILES).map(|index| format!("p{index}.xscade")).chain(["m.etp".to_owned()]).collect();
    let version_of = |name: &str| {
        let text = scratch.read(&format!("work/{name}"));
        ["old", "new"].into_iter().find(|version| scratch.read(&format!("{version}/{name}")) == text)
    };
    // Each save is killed when it has got so far: with some files staged, or with the first in its place.
    for staged in [1, 2, FILES / 2, FILES - 1, FILES, usize::MAX] {
        let _ = std::fs::remove_dir_all(scratch.path("work"));
        names.iter().for_each(|name| scratch.write(&format!("work/{name}"), scratch.read(&format!("old/{name}"))));
        let mut save = scratch.command(&["convert", "new/m.etp", "-o", "work/m.etp"]).spawn().unwrap();
        let temporary_files = || scratch.path("work").read_dir().unwrap().count().saturating_sub(names.len());
        while save.try_wait().unwrap().is_none() && temporary_files() < staged && version_of(&names[0]) == Some("old") {
            std::thread::sleep(Duration::from_micros(50));
        }
        let _ = save.kill();
        save.wait().unwrap();
        assert!(names.iter().all(|name| version_of(name).is_some()));
        scratch.succeed(&["check", "work/m.etp"]);
    }
}
