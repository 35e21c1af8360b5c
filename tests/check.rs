//! `syncline check`: its exit statuses and its two forms of output.

use crate::support::Scratch;

const TWO_FAULTS: &str = "\
function Half(x: int32) returns (y: int32)
let
  y = x / twoo;
tel

node Loop(x: int32) returns (y: int32)
let
  y = x + y;
tel

node Late(x: int32) returns (y: int32)
let
  y = 0 -> pre x;
tel
const two: int32 = 2;
";

#[test]
fn json_has_one_object_for_each_independent_error() {
    let run = Scratch::with(&[("m.scade", TWO_FAULTS)]).run(&["check", "m.scade", "--message-format", "json"]);
    assert_eq!(run.status, 1);
    let errors: Vec<_> = run.messages().into_iter().filter(|message| message["severity"] == "error").collect();
    let places: Vec<_> =
        errors.iter().map(|it| (it["analysis"].as_str().unwrap(), it["line"].as_u64().unwrap())).collect();
    assert_eq!(places, [("name", 3), ("causality", 8)]);
    assert!(errors.iter().all(|it| it["file"].as_str().unwrap().ends_with("m.scade") && it["code"].is_string()));
}

#[test]
fn text_goes_to_standard_error_with_the_excerpt_and_the_nearest_name() {
    let run = Scratch::with(&[("m.scade", TWO_FAULTS)]).run(&["check", "m.scade"]);
    assert_eq!((run.status, run.stdout.as_str()), (1, ""));
    for part in ["m.scade:3:11", "y = x / twoo;", "`two`", "2 errors"] {
        assert!(run.stderr.contains(part), "{part} is not in\n{}", run.stderr);
    }
}

#[test]
fn a_root_limits_the_check_to_what_it_uses() {
    let scratch = Scratch::with(&[("m.scade", TWO_FAULTS)]);
    assert_eq!(scratch.run(&["check", "m.scade", "--root", "Late"]).status, 0);
    assert_eq!(scratch.run(&["check", "m.scade", "--root", "Loop"]).status, 1);
}

#[test]
fn a_missing_file_is_a_fault_and_a_missing_argument_is_wrong_usage() {
    let scratch = Scratch::with(&[]);
    let run = scratch.run(&["check", "absent.etp"]);
    assert!(run.status == 1 && run.stderr.contains("absent.etp"), "{}", run.stderr);
    assert_eq!(scratch.run(&["check"]).status, 2);
}

#[test]
fn an_error_in_a_drawing_names_its_operator_state_and_block() {
    let text = "package P node N(x: int32) returns (y: int32)
        let automaton Modes initial state Busy let y = (x * x) + true; tel returns ..; tel end;";
    let scratch = Scratch::with(&[("m.scade", text)]);
    scratch.succeed(&["convert", "m.scade", "-o", "m.ron"]);
    let run = scratch.run(&["check", "m.ron"]);
    for part in ["m.ron:", "operator P::N", "state Busy", "the `+` block"] {
        assert!(run.stderr.contains(part), "{part} is not in\n{}", run.stderr);
    }
    assert!(!run.stderr.contains("_L"), "{}", run.stderr);
}
