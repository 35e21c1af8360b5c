use crate::support::Scratch;

const UNTIDY: &str = "-- Adds one.\nfunction Next(x:int32)returns(y:int32)let y=(x+1);tel";
const TIDY: &str = "-- Adds one.\nfunction Next(x: int32) returns (y: int32)\nlet\n  y = x + 1;\ntel\n";

#[test]
fn check_lists_an_untidy_file_and_formatting_mends_it() {
    let scratch = Scratch::with(&[("a.scade", UNTIDY), ("b.scade", TIDY)]);
    let run = scratch.run(&["fmt", "--check", "a.scade", "b.scade"]);
    assert_eq!((run.status, run.stdout.as_str(), scratch.read("a.scade").as_str()), (1, "a.scade\n", UNTIDY));
    scratch.succeed(&["fmt", "a.scade"]);
    assert_eq!(scratch.read("a.scade"), TIDY);
    scratch.succeed(&["fmt", "--check", "a.scade"]);
}

#[test]
fn a_file_with_errors_is_left_alone_and_the_others_are_done() {
    let wrong = "const A: int32 = 1\nconst B:int32=2;";
    let scratch = Scratch::with(&[("wrong.scade", wrong), ("a.scade", UNTIDY)]);
    let run = scratch.run(&["fmt", "wrong.scade", "absent.scade", "a.scade"]);
    assert_eq!(run.status, 1);
    assert!(run.stderr.contains("E0102") && run.stderr.contains("absent.scade"), "{}", run.stderr);
    assert_eq!([scratch.read("wrong.scade"), scratch.read("a.scade")], [wrong, TIDY]);
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let scratch = Scratch::with(&[]);
    scratch.write("A.SCADE", b"-- d\xe9bit\r\nconst A:int32=1;\r\n");
    scratch.succeed(&["fmt", "A.SCADE"]);
    assert_eq!(std::fs::read(scratch.path("A.SCADE")).unwrap(), b"-- d\xe9bit\r\nconst A: int32 = 1;\r\n");
}

#[test]
fn another_format_is_wrong_usage() {
    assert_eq!(Scratch::with(&[("a.lus", "")]).run(&["fmt", "a.lus"]).status, 2);
}
