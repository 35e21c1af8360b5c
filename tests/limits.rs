//! Input past a limit is refused, and large input below them is not, under a cap on memory and on processor time.

#![cfg(unix)]

use std::process::Command;

use crate::support::Scratch;

/// In kilobytes of address space and seconds. Each case takes a small part of both.
const CAPS: &str = "ulimit -v 4000000 && ulimit -t 60";

fn capped(caps: &str, scratch: &Scratch, arguments: &str) -> (Option<i32>, String) {
    let script = format!("{caps} && exec \"$0\" {arguments}");
    let mut shell = Command::new("sh");
    let output = shell.args(["-c", &script, env!("CARGO_BIN_EXE_syncline")]).current_dir(scratch.path("")).output();
    let output = output.unwrap();
    (output.status.code(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

/// `gen` of the first file must fail with `code`.
#[track_caller]
fn assert_refused(files: &[(&str, &str)], code: &str) {
    let (status, output) = capped(CAPS, &Scratch::with(files), &format!("gen {} --root Main -o c", files[0].0));
    assert!(status == Some(1) && output.contains(&format!("[{code}]")), "{status:?} {output:.2000}");
}

fn main_of(value: &str) -> String {
    format!("node Main(x: int32) returns (y: int32) y = {value};\n")
}

/// `first`, then `next` with each `#` a level and each `~` the one before.
fn tower(first: &str, next: &str, levels: usize) -> String {
    let level = |n: usize| next.replace('#', &n.to_string()).replace('~', &(n - 1).to_string()) + "\n";
    format!("{first}\n") + &(1..=levels).map(level).collect::<String>()
}

fn xscade(declarations: &str) -> String {
    format!(
        r#"<File xmlns="http://www.esterel-technologies.com/ns/scade/6"><declarations>{declarations}</declarations></File>"#
    )
}

#[test]
fn endless_nesting_is_refused_by_every_reader() {
    let open = "(".repeat(1_000_000);
    assert_refused(&[("m.scade", &main_of(&open))], "E0110");
    assert_refused(&[("m.lus", &format!("node Main(x: int) returns (y: int); let y = {open}"))], "E0191");
    assert_refused(&[("m.ron", &format!("(format: 1, units: {}", "[".repeat(1_000_000)))], "E0008");
    assert_refused(&[("m.xscade", &xscade(&"<a>".repeat(1_000_000)))], "E0008");
}

#[test]
fn entities_are_not_expanded() {
    let entities = tower(r#"<!ENTITY e0 "text">"#, r#"<!ENTITY e# "&e~;&e~;&e~;&e~;">"#, 30);
    assert_refused(
        &[("m.xscade", &format!("<!DOCTYPE File [{entities}]>{}", xscade(r#"<Package name="&e30;"/>"#)))],
        "E0007",
    );
}

#[test]
fn files_that_name_each_other_are_followed_once() {
    let package = |own: &str, other: &str| {
        let inner = format!(r#"<declarations><Package href="{other}.xscade"/></declarations>"#);
        format!(r#"<Package xmlns="http://www.esterel-technologies.com/ns/scade/6" name="{own}">{inner}</Package>"#)
    };
    let top = xscade(r#"<Package href="A.xscade"/>"#);
    assert_refused(&[("m.xscade", &top), ("A.xscade", &package("A", "B")), ("B.xscade", &package("B", "A"))], "E0009");
}

#[test]
fn sizes_that_multiply_are_refused() {
    let instances = tower(
        "function G0<<n>>(x: int32) returns (y: int32) y = x + n;",
        "function G#<<n>>(x: int32) returns (y: int32) y = (G~<<2 * n>>)(x) + (G~<<2 * n + 1>>)(x);",
        27,
    );
    let memories = tower(
        "node N0(x: int32) returns (y: int32) y = 0 -> pre x;",
        "node N#(x: int32) returns (y: int32) y = N~(x) + N~(x + 1);",
        80,
    );
    let fields = tower("type T0 = int32;", "type T# = {a: T~, b: T~};", 24);
    let cases = [
        (main_of("((x^100000)^100000)[0][0]"), "E0318"),
        (main_of("fby(x; 2000000000; 0)"), "E0318"),
        (instances + &main_of("(G27<<1>>)(x)"), "E0318"),
        (fields + "function Main(x: T24) returns (y: bool) y = x.a = x.b;", "E0318"),
        (memories.clone() + &main_of("N80(x)"), "E0706"),
    ];
    for (model, code) in cases {
        assert_refused(&[("m.scade", &model)], code);
    }
    let scratch = Scratch::with(&[("m.scade", &(memories + &main_of("N80(x)")))]);
    let (status, output) = capped(CAPS, &scratch, "sim m.scade --root Main --cycles 1");
    assert!(status == Some(1) && output.contains("[E0802]"), "{output}");
}

#[test]
fn a_file_past_the_limit_is_not_read() {
    let scratch = Scratch::with(&[]);
    std::fs::File::create(scratch.path("m.scade")).unwrap().set_len(2 << 30).unwrap();
    let (status, output) = capped(CAPS, &scratch, "check m.scade");
    assert!(status == Some(1) && output.contains("larger than the limit"), "{output}");
}

#[test]
fn chains_of_thousands_of_terms_run_and_compile() {
    for (chain, expected) in [(" + x", "y\n15003\n"), (" - x", "y\n-14997\n")] {
        let model = main_of(&format!("x{} -> 0", chain.repeat(5000)));
        let scratch = Scratch::with(&[("m.scade", &model), ("in.csv", "x\n3\n")]);
        assert_eq!(capped(CAPS, &scratch, "sim m.scade --root Main --inputs in.csv"), (Some(0), expected.into()));
        assert_eq!(capped(CAPS, &scratch, "gen m.scade --root Main -o c").0, Some(0));
    }
}

#[test]
fn a_small_model_compiles_in_a_small_address_space() {
    let scratch = Scratch::with(&[("m.scade", &main_of("x"))]);
    for kilobytes in [500_000, 1_000_000, 1_500_000, 2_000_000] {
        let (status, output) = capped(&format!("ulimit -v {kilobytes}"), &scratch, "gen m.scade --root Main -o c");
        assert_eq!(status, Some(0), "{kilobytes}: {output}");
    }
}
